//! The sizes and the curvature of a solution, given as `[field][dof]`.

use undular_fem::Space;
use undular_mesh::Mesh;
use undular_mesh::algebra::{add_scaled, product, trace};
use undular_metric::{Curvature, Recovery};

/// A field this much smaller than the largest is taken for noise.
pub const NEGLIGIBLE: f64 = 1e-6;

pub fn magnitude(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| if value.abs() > largest { value.abs() } else { largest })
}

pub fn extremes(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let widen =
        |(low, high): (f64, f64), v: f64| (if v < low { v } else { low }, if v > high { v } else { high });
    values.into_iter().fold((f64::INFINITY, f64::NEG_INFINITY), widen)
}

/// The range of each field's values, but no less than noise. Always positive.
pub fn ranges(u: &[f64], dofs: usize) -> Vec<f64> {
    let of_field = |field: &[f64]| {
        let (low, high) = extremes(field.iter().copied());
        (high - low).max(NEGLIGIBLE * high.abs())
    };
    let ranges: Vec<f64> = u.chunks_exact(dofs).map(of_field).collect();
    let floor = (NEGLIGIBLE * magnitude(&ranges)).max(1e-150);
    ranges.into_iter().map(|range| range.max(floor)).collect()
}

/// The curvature of all fields, each divided by its size.
pub fn curvature<const D: usize>(
    recovery: &Recovery<D>,
    mesh: &Mesh<D>,
    space: &Space<D>,
    u: &[f64],
    sizes: &[f64],
) -> Curvature<D> {
    let mut sum = vec![[[0.0; D]; D]; mesh.vertices().len()];
    for (field, size) in u.chunks_exact(space.dof_count()).zip(sizes) {
        let field: Vec<f64> = field.iter().map(|value| value / size).collect();
        let squares = if space.degree() == 1 {
            recovery
                .hessians(mesh, &space.to_nodes(&field))
                .iter()
                .map(|hessian| product(hessian, hessian))
                .collect()
        } else {
            let mut squares = recovery.gradient_squares(mesh, &space.top_derivatives(mesh, &field));
            // A derivative of order m magnifies round-off by about (10 / h)^m.
            let noise = 1e-15 * magnitude(&field);
            for (vertex, square) in squares.iter_mut().enumerate() {
                let steepness = mesh
                    .simplex(mesh.patch(vertex)[0])
                    .gradients()
                    .as_flattened()
                    .iter()
                    .map(|c| c * c)
                    .sum::<f64>();
                if trace(square) <= noise * noise * (100.0 * steepness).powi(space.degree() as i32 + 1) {
                    *square = [[0.0; D]; D];
                }
            }
            squares
        };
        sum.iter_mut().zip(&squares).for_each(|(sum, square)| *sum = add_scaled(sum, 1.0, square));
    }
    Curvature::new(space.degree(), &sum)
}
