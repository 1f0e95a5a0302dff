//! The solution at given points.

use crate::view::View;
use std::any::Any;
use std::panic::RefUnwindSafe;
use std::sync::{Arc, Weak};
use undular_mesh::{Location, Mesh};

/// A point is on a facet if a barycentric coordinate is below this: well above the slack of [`Mesh::locate`].
///
/// [`Mesh::locate`]: undular_mesh::Mesh::locate
const ON_FACET: f64 = 1e-6;

/// Points at which one solver is read again and again. They remember where in its mesh they lie.
#[derive(Clone, Debug)]
pub struct Probes {
    probes: Vec<Probe>,
    /// The space on whose fixed mesh they have been found.
    settled_in: Option<Weak<dyn Any + Send + Sync + RefUnwindSafe>>,
}

#[derive(Clone, Debug)]
struct Probe {
    point: Vec<f64>,
    /// The element that held it last. The next search starts there, and so is short.
    element: usize,
    /// The basis functions there, unless it is outside.
    weights: Option<Vec<f64>>,
}

impl Probes {
    /// From each point's coordinates.
    pub fn new(points: &[Vec<f64>]) -> Self {
        let probes = points.iter().map(|point| Probe { point: point.clone(), element: 0, weights: None });
        Self { probes: probes.collect(), settled_in: None }
    }

    /// The values as `[point][field]`.
    pub(crate) fn read<const D: usize>(&mut self, view: View<'_, D>) -> Vec<f64> {
        let mut values = Vec::with_capacity(self.probes.len() * view.task.roles.shown().len());
        let space = Arc::downgrade(&view.elements.space) as Weak<dyn Any + Send + Sync + RefUnwindSafe>;
        let are_settled = self.settled_in.as_ref().is_some_and(|known| known.ptr_eq(&space));
        for Probe { point, element, weights } in &mut self.probes {
            if !are_settled {
                *weights = locate(&view.present.mesh, point, element)
                    .map(|found| view.elements.space.basis(&found.local));
            }
            let value = |field: &[f64]| {
                let Some(weights) = weights else { return f64::NAN };
                view.elements
                    .space
                    .element_dofs(*element)
                    .zip(weights.iter())
                    .map(|(dof, phi)| field[dof] * phi)
                    .sum()
            };
            values.extend(view.shown_fields().map(value));
        }
        self.settled_in = (!view.task.has_moving_mesh()).then_some(space);
        values
    }
}

/// Each field's value at a point. The search starts at the element `hint`, which becomes the point's own.
pub fn probe<const D: usize>(view: View<'_, D>, point: &[f64], hint: &mut usize) -> Option<Vec<f64>> {
    let found = locate(&view.present.mesh, point, hint)?;
    Some(view.shown_fields().map(|field| view.elements.space.value(field, &found)).collect())
}

fn locate<const D: usize>(mesh: &Mesh<D>, point: &[f64], hint: &mut usize) -> Option<Location<D>> {
    let point: [f64; D] = point.try_into().ok()?;
    let mut found = mesh.locate(point, *hint)?;
    // A point on a facet is in several elements, whose values differ by round-off. The one that holds it most
    // firmly is taken, so that the value does not depend on the hint, which a resumed run has lost.
    if (0..=D).any(|corner| found.weight(corner) < ON_FACET) {
        let depth = |element: usize| {
            let local = mesh.simplex(element).local(&point);
            local.into_iter().fold(1.0 - local.iter().sum::<f64>(), f64::min)
        };
        let around = mesh.element(found.element).iter().flat_map(|&vertex| mesh.patch(vertex)).copied();
        let firmest = around.max_by(|&a, &b| depth(a).total_cmp(&depth(b)).then(a.cmp(&b)))?;
        found = mesh.locate(point, firmest)?;
    }
    *hint = found.element;
    Some(found)
}
