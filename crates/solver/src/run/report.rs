//! What a run shows of itself.

use super::extrema::peak;
use super::{Run, is_periodic};
use crate::{FieldReport, Form, Frame, InvariantReport, Report, State, trust};

impl<const D: usize> Run<D> {
    pub(super) fn fields(&self) -> impl Iterator<Item = &[f64]> {
        self.u().chunks_exact(self.space.dof_count())
    }

    pub fn state(&self) -> State {
        self.now.save()
    }

    pub fn frame(&self) -> Frame {
        Frame {
            time: self.time(),
            dim: D,
            degree: self.space.degree(),
            vertex_count: self.now.mesh.vertices().len(),
            points: self.space.points(&self.now.mesh).into_flattened(),
            cells: self.space.cells().to_vec(),
            values: self.fields().map(|field| self.space.to_nodes(field)).collect(),
        }
    }

    pub fn probe(&self, point: &[f64]) -> Option<Vec<f64>> {
        let found = self.now.mesh.locate(point.try_into().ok()?, self.now.mesh.element_count() / 2)?;
        Some(self.fields().map(|field| self.space.value(field, &found)).collect())
    }

    pub fn report(&self) -> Report {
        let now = &self.now;
        let of_field = |(index, field): (usize, &[f64])| {
            let [(min, _), (max, at)] = [-1.0, 1.0].map(|sign| peak(&now.mesh, &self.space, field, sign));
            let error = self.problem.fields[index].exact.as_ref().map(|_| now.errors[index]);
            FieldReport { name: self.problem.name(index).into(), min, max, max_at: at.to_vec(), error }
        };
        let of_invariant = |(index, invariant): (usize, &undular_pde::Invariant)| InvariantReport {
            name: invariant.name.clone(),
            initial: now.initial_invariants[index],
            last: now.invariants[index],
        };
        Report {
            time: self.time(),
            elements: now.mesh.element_count(),
            unknowns: now.point.y.len(),
            steps: now.steps as usize,
            rejected: now.rejected as usize,
            seconds: now.seconds,
            min_element_size: now.min_element_size,
            fields: self.fields().enumerate().map(of_field).collect(),
            invariants: self
                .problem
                .equation
                .signature()
                .invariants
                .iter()
                .enumerate()
                .map(of_invariant)
                .collect(),
            energy_correction: Some(now.energy_correction).filter(|correction| !correction.is_nan()),
            warnings: self
                .rounding_warning()
                .into_iter()
                .chain(self.drift_warnings())
                .chain(self.resolution_warning())
                .chain(self.side_warnings())
                .collect(),
        }
    }

    fn rounding_warning(&self) -> Option<String> {
        (self.now.rounding > 0.0).then(|| {
            format!(
                "the initial values have a jump or a kink, which was rounded over a width of {:.2e}; \
                 to choose the width, write it with tanh",
                self.now.rounding
            )
        })
    }

    fn drift_warnings(&self) -> impl Iterator<Item = String> {
        let now = &self.now;
        // Only the energy is sure to stay inside a side that is held at zero.
        let is_calm = is_periodic(&now.mesh)
            || now.sides.iter().all(|side| side.level.is_finite() && side.struck.is_nan());
        let invariants = self.problem.equation.signature().invariants.iter().enumerate();
        invariants.filter(move |(_, invariant)| invariant.conserved && now.open_steps == 0.0).filter_map(
            move |(index, invariant)| {
                let (name, initial) = (invariant.name.as_str(), now.initial_invariants[index]);
                let drift = ((now.invariants[index] - initial)
                    / if name == "mass" { now.gross_mass } else { initial })
                .abs();
                let can_conserve = name == "energy" && self.settings.form != Form::Conservative;
                let other_fix = if can_conserve { " or method.form = \"conservative\"" } else { "" };
                (drift > trust::DRIFT && (name == "energy" || is_calm)).then(|| {
                    format!(
                        "{name} should be conserved but drifted by {:.1}%; try more elements{other_fix}",
                        100.0 * drift
                    )
                })
            },
        )
    }

    fn resolution_warning(&self) -> Option<String> {
        let (present, [worst, when]) =
            (trust::resolution(&self.now.mesh, &self.curvature()), self.now.worst_resolution);
        let (error, time) = if present > worst { (present, self.time()) } else { (worst, when) };
        (error > trust::UNRESOLVED).then(|| {
            format!(
                "a feature is under-resolved: at t = {time:.4} the elements miss about {:.0}% of the solution's range; \
                 use more elements or a higher degree",
                100.0 * error.min(1.0)
            )
        })
    }

    fn side_warnings(&self) -> impl Iterator<Item = String> {
        let labels = self.now.mesh.labels();
        self.now.sides.iter().enumerate().filter(|(_, side)| side.struck.is_finite()).map(
            move |(index, side)| {
                format!(
                    "a wave in {} reached the boundary '{}', which is held at rest, at t = {:.4}; \
                 unless a wall is meant, enlarge the domain",
                    self.problem.name(index / labels.len()),
                    labels[index % labels.len()],
                    side.struck
                )
            },
        )
    }
}
