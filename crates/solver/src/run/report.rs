//! What a run shows of itself.

use super::Run;
use super::extrema::peak;
use crate::{FieldReport, Frame, InvariantReport, Report, Snapshot, State, Step};
use std::sync::Arc;
use undular_fem::Space;
use undular_mesh::Mesh;

/// A frame with these values at the equispaced points.
pub fn frame_of<const D: usize>(time: f64, mesh: &Mesh<D>, space: &Space<D>, values: Vec<Vec<f64>>) -> Frame {
    Frame {
        time,
        dim: D,
        degree: space.degree(),
        vertex_count: mesh.vertices().len(),
        points: space.equispaced_points(mesh).into_flattened(),
        cells: space.cells().to_vec(),
        values,
    }
}

impl<const D: usize> Run<D> {
    pub fn state(&self) -> State {
        self.now.save()
    }

    pub fn snapshot(&self) -> Snapshot {
        let time = self.time();
        let mesh = self.now.mesh.clone();
        let space = Arc::clone(&self.space);
        let fields: Vec<Vec<f64>> = self.shown_fields().map(<[f64]>::to_vec).collect();
        let values = move |space: &Space<D>| fields.iter().map(|field| space.to_equispaced(field)).collect();
        Snapshot(Box::new(move || frame_of(time, &mesh, &space, values(&space))))
    }

    /// The present state, as a step of no length.
    pub fn standing(&self) -> Step {
        let invariants = self.now.ledger.present.clone();
        Step {
            time: self.time(),
            size: 0.0,
            rejected: 0,
            min_element_size: self.now.mesh.min_volume(),
            invariants,
        }
    }

    pub fn steps(&self) -> usize {
        self.now.steps
    }

    pub fn seconds(&self) -> f64 {
        self.now.seconds
    }

    pub fn unknowns(&self) -> usize {
        self.layout.unknowns()
    }

    pub fn element_count(&self) -> usize {
        self.now.mesh.element_count()
    }

    pub fn report(&self) -> Report {
        let now = &self.now;
        let invariants = self.problem.equation.signature().invariants.iter().enumerate();
        let invariants = invariants.map(|(index, invariant)| InvariantReport {
            name: invariant.name.clone(),
            initial: now.ledger.initial[index],
            last: now.ledger.present[index],
        });
        let remarks = self.remarks();
        Report {
            time: self.time(),
            elements: self.element_count(),
            unknowns: self.layout.unknowns(),
            steps: now.steps,
            rejected: now.rejected,
            seconds: now.seconds,
            min_element_size: now.min_element_size,
            fields: self
                .shown
                .iter()
                .zip(self.shown_fields())
                .map(|(&index, field)| self.field_report(index, field))
                .collect(),
            invariants: invariants.collect(),
            energy_correction: now.ledger.largest_stretch,
            energy_restored: now.ledger.largest_stretch.map(|_| now.ledger.restored_energy),
            warnings: [remarks.symptoms.clone(), remarks.warnings].concat(),
            symptoms: remarks.symptoms,
            notes: remarks.notes,
        }
    }

    fn field_report(&self, index: usize, field: &[f64]) -> FieldReport {
        let (min, _) = peak(&self.now.mesh, &self.space, field, -1.0);
        let (max, max_at) = peak(&self.now.mesh, &self.space, field, 1.0);
        let error = self.problem.fields[index].exact.as_ref().map(|_| self.now.errors[index]);
        FieldReport { name: self.problem.name(index).into(), min, max, max_at: max_at.to_vec(), error }
    }
}
