//! Frames, and the figures of the present.

use super::extrema::peak;
use crate::step::Polynomial;
use crate::view::View;
use crate::{FieldReport, Frame, Report, Snapshot, Step};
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

/// The mesh and the shown fields at a time within the last step.
pub fn snapshot<const D: usize>(view: View<'_, D>, polynomial: &Polynomial<'_, D>, time: f64) -> Snapshot {
    let mesh = polynomial.mesh_at(time);
    let space = Arc::clone(&view.elements.space);
    let instant = polynomial.at(time);
    let fields: Vec<_> = view
        .task
        .roles
        .shown()
        .iter()
        .map(|&field| instant.values(view.elements.layout.u_of(field)))
        .collect();
    let values = move |space: &Space<D>| fields.iter().map(|field| space.to_equispaced(field)).collect();
    Snapshot(Box::new(move || frame_of(time, &mesh, &space, values(&space))))
}

/// The present, as a step of no length.
pub fn standing<const D: usize>(View { present, .. }: View<'_, D>) -> Step {
    let invariants = present.invariants.clone();
    Step {
        time: present.time(),
        size: 0.0,
        rejected: 0,
        min_element_size: present.mesh.min_volume(),
        invariants,
    }
}

/// The figures of the present, to which the other parts of a run add theirs.
pub fn report<const D: usize>(view: View<'_, D>) -> Report {
    let View { task, elements, present } = view;
    let of_field = |&field: &usize| {
        let (min, _) = peak(&present.mesh, &elements.space, view.field(field), -1.0);
        let (max, max_at) = peak(&present.mesh, &elements.space, view.field(field), 1.0);
        FieldReport { name: task.problem.name(field).into(), min, max, max_at: max_at.to_vec(), error: None }
    };
    Report {
        time: present.time(),
        elements: present.mesh.element_count(),
        unknowns: elements.layout.unknowns(),
        steps: present.steps,
        rejected: present.rejected,
        seconds: present.seconds,
        min_element_size: present.min_element_size,
        fields: task.roles.shown().iter().map(of_field).collect(),
        invariants: Vec::new(),
        energy_correction: None,
        energy_restored: None,
        warnings: Vec::new(),
        symptoms: Vec::new(),
        notes: Vec::new(),
    }
}
