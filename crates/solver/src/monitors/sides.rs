//! Watching for waves that reach a side which is held at rest, and are reflected there.

use super::{Findings, Monitor, Observation};
use crate::discretisation::Elements;
use crate::sizes::{NEARLY_ZERO, extremes};
use crate::stored::{Stored, checkpointed};
use crate::task::Task;
use crate::view::View;
use ndarray::ArrayView1;
use std::array::from_fn;
use std::cell::LazyCell;
use undular_fem::{Meter, Space};
use undular_mesh::algebra::{apply, dot, transpose};
use undular_mesh::{Facet, Mesh};

/// A side is quiet at the start if its steepest slope is below this fraction of the steepest anywhere.
const QUIET: f64 = 0.005;
/// It is struck when that fraction passes this.
const STRUCK: f64 = 0.05;
/// A side is at rest while its value stays within this fraction of the field's signal.
const AT_REST: f64 = 1e-6;
/// A rise over one element of less than this fraction of the field's signal may be
/// the steps' own error.
const LEAST_RISE: f64 = 1e-7;

/// One field on one side of the domain.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Side {
    /// It has no Dirichlet data, was not quiet at the start, or has not stayed at rest.
    #[default]
    Unwatched,
    /// It has been held at this level from the start, and no wave has come.
    Quiet { level: f64 },
    /// A wave came at this time.
    Struck { level: f64, time: f64 },
}

pub struct Sides {
    /// `[field][label]`, for the fields that evolve.
    sides: Vec<Side>,
}

checkpointed!(Sides, { "sides" => sides });

impl Sides {
    pub fn new<const D: usize>(task: &Task<D>, elements: &Elements<D>) -> Self {
        Self {
            sides: vec![Side::Unwatched; task.problem.evolving().len() * elements.reference.labels().len()],
        }
    }
}

impl<const D: usize> Monitor<D> for Sides {
    /// At the start this finds the quiet sides.
    fn observe(&mut self, step: &Observation<'_, D>, _: &mut Meter<D>) {
        let (view, t) = (step.view, step.view.time());
        let mesh = &view.present.mesh;
        for (index, sides) in self.sides.chunks_exact_mut(mesh.labels().len()).enumerate() {
            let data = &view.task.problem.fields[index];
            let field = Slopes { mesh, space: &view.elements.space, u: view.field(index).into() };
            let size = view.present.signals.lasting(index);
            let steepest = LazyCell::new(|| field.steepest(0..mesh.element_count()));
            for (label, side) in sides.iter_mut().enumerate() {
                let is_watched = data.boundary[label].value().is_some()
                    && (step.is_start() || matches!(side, Side::Quiet { .. }));
                let facets = || mesh.facets().iter().filter(|facet| facet.label == label && !facet.periodic);
                let Some(first) = facets().next().filter(|_| is_watched) else { continue };

                let (low, high) = extremes(facets().map(|facet| field.value_on(facet)));
                let level = if let Side::Quiet { level } = *side { level } else { low };
                let is_level = |(low, high): (f64, f64)| (high - level).max(level - low) <= AT_REST * size;
                let slope = field.steepest(facets().map(|facet| facet.element));
                let rise = slope * mesh.simplex(first.element).volume().powf(1.0 / D as f64);
                let exceeds = |fraction: f64| rise > LEAST_RISE * size && slope > fraction * *steepest;
                // A side reflects nothing that is not meant, if the exact solution is at rest there too.
                let is_meant = || {
                    let points: Vec<_> = facets()
                        .flat_map(|facet| mesh.facet_vertices(facet))
                        .map(|vertex| mesh.vertices()[vertex])
                        .collect();
                    data.exact.as_ref().is_some_and(|exact| is_level(extremes(exact.at(&points, t))))
                };
                *side = if !is_level((low, high)) || step.is_start() && exceeds(QUIET) {
                    Side::Unwatched
                } else if !exceeds(STRUCK) {
                    Side::Quiet { level }
                } else if is_meant() {
                    Side::Unwatched
                } else {
                    Side::Struck { level, time: t }
                };
            }
        }
    }

    fn report(&self, view: View<'_, D>, findings: &mut Findings) {
        findings.has_quiet_sides = self.sides.iter().all(|side| matches!(side, Side::Quiet { .. }));
        let (problem, labels) = (&view.task.problem, view.present.mesh.labels());
        for (index, side) in self.sides.iter().enumerate() {
            let (field, label) = (index / labels.len(), index % labels.len());
            let Side::Struck { time, .. } = side else { continue };
            let is_nearly_zero =
                view.present.signals.reached(field) < NEARLY_ZERO * view.present.signals.lasting(field);
            if !is_nearly_zero && !problem.fields[field].walls.contains(&label) {
                findings.report.warnings.push(format!(
                    "a wave in {} reached the boundary '{}', which is held at rest, at t = {time:.4}; \
                     enlarge the domain or, if a wall is meant, give that side a condition",
                    problem.name(field),
                    labels[label],
                ));
            }
        }
    }
}

/// The level and the time of the strike, each NaN where there is none.
impl Stored for Side {
    fn write(&self, numbers: &mut Vec<f64>) {
        numbers.extend(match *self {
            Side::Unwatched => [f64::NAN, f64::NAN],
            Side::Quiet { level } => [level, f64::NAN],
            Side::Struck { level, time } => [level, time],
        });
    }

    fn read(&mut self, numbers: &mut dyn Iterator<Item = f64>) -> Option<()> {
        let level = numbers.next()?;
        let time = numbers.next()?;
        *self = if level.is_nan() {
            Side::Unwatched
        } else if time.is_nan() {
            Side::Quiet { level }
        } else {
            Side::Struck { level, time }
        };
        Some(())
    }
}

/// One field, seen as the linear interpolant of its values at the vertices.
struct Slopes<'a, const D: usize> {
    mesh: &'a Mesh<D>,
    space: &'a Space<D>,
    u: ArrayView1<'a, f64>,
}

impl<const D: usize> Slopes<'_, D> {
    /// An element's first nodes are its corners.
    fn at_corner(&self, element: usize, corner: usize) -> f64 {
        self.space.element_dofs(element).nth(corner).map_or(0.0, |dof| self.u[dof])
    }

    /// The value at one of a facet's vertices.
    fn value_on(&self, facet: &Facet) -> f64 {
        self.at_corner(facet.element, (facet.corner + 1) % (D + 1))
    }

    /// The largest `|∇u|` on some elements.
    fn steepest(&self, elements: impl Iterator<Item = usize>) -> f64 {
        let squared_slope = |element: usize| {
            let rises = from_fn(|edge| self.at_corner(element, edge + 1) - self.at_corner(element, 0));
            let gradient = apply(&transpose(&self.mesh.simplex(element).gradients()), &rises);
            dot(&gradient, &gradient)
        };
        elements.map(squared_slope).fold(0.0, f64::max).sqrt()
    }
}
