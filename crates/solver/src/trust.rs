//! Signs that a run cannot be trusted.

use crate::fields::{extremes, magnitude};
use crate::{Condition, Problem};
use undular_fem::Space;
use undular_mesh::Mesh;
use undular_mesh::algebra::{apply, dot, transpose};
use undular_metric::Curvature;

/// The relative drift of a conserved invariant that is worth a warning.
pub const DRIFT: f64 = 0.01;
/// The same for the interpolation error, relative to the field's range.
pub const UNRESOLVED: f64 = 0.05;
/// A side is calm, or struck, if its steepest slope is this fraction of the steepest anywhere.
const CALM: f64 = 0.005;
const STRUCK: f64 = 0.05;

/// The largest estimated interpolation error, relative to the fields' ranges.
pub fn resolution<const D: usize>(mesh: &Mesh<D>, curvature: &Curvature<D>) -> f64 {
    (0..mesh.element_count()).map(|element| curvature.error(mesh, element)).fold(0.0, f64::max)
}

/// One field on one side with Dirichlet data.
#[derive(Clone, Copy, Debug)]
pub struct Side {
    /// The level at which the side is held, while it has been calm and at rest from the start; else NaN.
    pub level: f64,
    /// When a wave struck it, or NaN.
    pub struck: f64,
}

/// Brings the sides, `[field][label]`, up to date at time `t`. The first call finds the calm ones.
pub fn watch_sides<const D: usize>(
    problem: &Problem,
    (mesh, space): (&Mesh<D>, &Space<D>),
    t: f64,
    u: &[f64],
    sides: &mut [Side],
) {
    let of_fields = sides.chunks_exact_mut(mesh.labels().len()).zip(u.chunks_exact(space.dof_count()));
    for ((sides, u), field) in of_fields.zip(&problem.fields).filter(|(_, field)| field.exact.is_none()) {
        let corner_values = |element: usize| {
            let mut values = [0.0; 4];
            values
                .iter_mut()
                .zip(space.element_dofs(element))
                .take(D + 1)
                .for_each(|(value, dof)| *value = u[dof]);
            values
        };
        let slope = |element: usize| {
            let values = corner_values(element);
            let gradient = apply(
                &transpose(&mesh.simplex(element).gradients()),
                &std::array::from_fn(|i| values[i + 1] - values[0]),
            );
            dot(&gradient, &gradient)
        };
        let (mut steepest, size) = (None, magnitude(u));
        for (label, side) in sides.iter_mut().enumerate() {
            let facets = || mesh.facets().iter().filter(move |facet| facet.label == label && !facet.periodic);
            let is_watched = t == 0.0 || side.level.is_finite() && side.struck.is_nan();
            if !is_watched
                || !matches!(field.boundary[label], Condition::Dirichlet(_))
                || facets().next().is_none()
            {
                continue;
            }
            let (low, high) =
                extremes(facets().map(|facet| corner_values(facet.element)[(facet.corner + 1) % (D + 1)]));
            let level = if t == 0.0 { low } else { side.level };
            let here = facets().map(|facet| slope(facet.element)).fold(0.0, f64::max).sqrt();
            let rise = here
                * mesh
                    .simplex(facets().next().map_or(0, |facet| facet.element))
                    .volume()
                    .powf(1.0 / D as f64);
            let mut exceeds = |fraction: f64| {
                rise > 1e-7 * size
                    && here
                        > fraction
                            * *steepest.get_or_insert_with(|| {
                                (0..mesh.element_count()).map(slope).fold(0.0, f64::max).sqrt()
                            })
            };
            let has_moved = (high - level).max(level - low) > 1e-6 * size;
            side.level = if has_moved || t == 0.0 && exceeds(CALM) { f64::NAN } else { level };
            if side.level.is_finite() && exceeds(STRUCK) {
                side.struck = t;
            }
        }
    }
}
