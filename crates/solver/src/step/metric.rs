//! Metric: from the solution's curvature to the size and shape of element that is wanted at each vertex.

use crate::Function;
use crate::method::Method;
use crate::sizes::magnitude;
use ndarray::{ArrayView2, Axis, CowArray, Ix2, aview1};
use undular_fem::Space;
use undular_mesh::Mesh;
use undular_mesh::algebra::{Matrix, add_scaled, dot, eigen, from_eigen, product, trace};
use undular_metric::{Curvature, Recovery, grade, limit_anisotropy, smooth};

/// How fast the wanted element size may grow away from a compact feature, per size of the domain. With faster
/// growth the mesh twists around a pulse; slower growth takes elements from the pulse.
const GRADING: f64 = 3.0;
/// The ratio of the metric's eigenvalues is limited to this, so that elements are at most ten times as long as wide...
const ANISOTROPY: f64 = 100.0;
/// ...or to this multiple of the factor by which they are refined, if that is more. A very thin front would
/// otherwise take all elements along its length, and leave too few across it.
const ANISOTROPY_PER_REFINEMENT: f64 = 10.0;
/// No edge is asked to be shorter than this fraction of those where nothing happens. The first mesh has the same
/// limit, beyond which the initial values are rounded.
const SMALLEST_EDGE: f64 = 1e-6;
/// The round-off in a nodal value, relative to the field's largest.
const ROUND_OFF: f64 = 1e-15;
/// Each derivative magnifies round-off by about this factor over the element's size.
const MAGNIFICATION: f64 = 10.0;

/// The fields of `u[[field, dof]]` and their sizes, each followed by those of the media. A medium's size is its magnitude,
/// not its range: a bed that hardly varies hardly matters.
pub fn with_media<'a, const D: usize>(
    u: ArrayView2<'a, f64>,
    mut sizes: Vec<f64>,
    media: &[Function],
    mesh: &Mesh<D>,
    space: &Space<D>,
) -> (CowArray<'a, f64, Ix2>, Vec<f64>) {
    if media.is_empty() {
        return (u.into(), sizes);
    }
    let points = space.points(mesh);
    let mut rows = u.to_owned();
    for medium in media {
        let values = space.to_field(&medium.at(&points, 0.0));
        sizes.push(magnitude(&values).max(f64::MIN_POSITIVE));
        rows.push(Axis(0), aview1(&values)).expect("each field has one value for each dof");
    }
    (rows.into(), sizes)
}

/// The curvature of all fields of `u[[field, dof]]` together, each divided by its size. `interfaces` are
/// the vertices that are pinned where the coefficients jump.
pub fn curvature<const D: usize>(
    recovery: &Recovery<D>,
    mesh: &Mesh<D>,
    space: &Space<D>,
    u: ArrayView2<'_, f64>,
    sizes: &[f64],
    interfaces: &[usize],
) -> Curvature<D> {
    let mut sums = vec![[[0.0; D]; D]; mesh.vertices().len()];
    for (field, size) in u.outer_iter().zip(sizes) {
        let scaled: Vec<f64> = field.iter().map(|value| value / size).collect();
        let squares = squared_derivatives(recovery, mesh, space, &scaled);
        sums.iter_mut().zip(&squares).for_each(|(sum, square)| *sum = add_scaled(sum, 1.0, square));
    }
    ignore_interfaces(mesh, interfaces, &mut sums);
    Curvature::new(space.degree(), &sums)
}

/// The solution's kink at an interface needs no small elements, since the mesh follows it. So each vertex whose
/// fit reaches across takes the least curvature of its neighbours.
fn ignore_interfaces<const D: usize>(mesh: &Mesh<D>, interfaces: &[usize], squares: &mut [Matrix<D>]) {
    // On a line a fit reaches the next vertex only. In the plane it may reach one further.
    let beside = interfaces.iter().flat_map(|&vertex| mesh.ring(vertex)).copied().filter(|_| D > 1);
    for vertices in [beside.collect(), interfaces.to_vec()] {
        let least = |vertex: &usize| {
            let around = mesh.ring(*vertex).iter().map(|&other| squares[other]);
            around.min_by(|a, b| trace(a).total_cmp(&trace(b))).unwrap_or(squares[*vertex])
        };
        let replacements: Vec<_> = vertices.iter().map(least).collect();
        vertices.iter().zip(replacements).for_each(|(&vertex, square)| squares[vertex] = square);
    }
}

/// `T Tᵀ` at each vertex, where `T` holds a field's derivatives of one order above the elements' degree.
fn squared_derivatives<const D: usize>(
    recovery: &Recovery<D>,
    mesh: &Mesh<D>,
    space: &Space<D>,
    field: &[f64],
) -> Vec<Matrix<D>> {
    if space.degree() == 1 {
        let hessians = recovery.hessians(mesh, &space.to_nodes(field));
        return hessians.iter().map(|hessian| product(hessian, hessian)).collect();
    }
    // The derivatives of order p are constant on each element, and their slopes are those of order p + 1.
    let mut squares = recovery.gradient_squares(mesh, &space.top_derivatives(mesh, field));
    let noise = ROUND_OFF * magnitude(field);
    for (vertex, square) in squares.iter_mut().enumerate() {
        let gradients = mesh.simplex(mesh.patch(vertex)[0]).gradients();
        let inverse_size_squared: f64 = gradients.iter().map(|row| dot(row, row)).sum();
        let growth = (MAGNIFICATION.powi(2) * inverse_size_squared).powi(space.degree() as i32 + 1);
        if trace(square) <= noise * noise * growth {
            *square = [[0.0; D]; D];
        }
    }
    squares
}

/// The metric at each vertex. `noise` is an error, relative to the fields' ranges, that is not worth adapting to.
pub fn metric<const D: usize>(
    method: &Method,
    mesh: &Mesh<D>,
    curvature: &Curvature<D>,
    noise: f64,
) -> Vec<Matrix<D>> {
    let mut metric = curvature.metric(mesh, method.concentration, noise);
    if D > 1 && method.has_additions {
        grade(mesh, &mut metric, GRADING);
        for tensor in &mut metric {
            let ratio = ANISOTROPY.max(ANISOTROPY_PER_REFINEMENT * trace(tensor).sqrt());
            limit_anisotropy(std::slice::from_mut(tensor), ratio);
        }
    }
    smooth(mesh, &mut metric, method.smoothing);
    metric
}

/// Keeps the metric from asking for elements that are smaller than a fraction of a uniform one. At a kink the
/// curvature grows as the elements shrink, so they would not stop by themselves.
pub fn limit_shrinkage<const D: usize>(metric: &mut [Matrix<D>]) {
    // The metric is about 1 where nothing happens, and an edge goes as the inverse root of an eigenvalue.
    let largest = SMALLEST_EDGE.powi(-2);
    for tensor in metric.iter_mut().filter(|tensor| trace(tensor) > largest) {
        let (values, axes) = eigen(tensor);
        *tensor = from_eigen(&values.map(|value| value.min(largest)), &axes);
    }
}

/// The largest interpolation error that the curvature implies, relative to the fields' ranges.
pub fn interpolation_error<const D: usize>(mesh: &Mesh<D>, curvature: &Curvature<D>) -> f64 {
    (0..mesh.element_count()).map(|element| curvature.error(mesh, element)).fold(0.0, f64::max)
}
