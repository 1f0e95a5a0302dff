//! The peak of a piecewise polynomial.

use std::array::from_fn;
use undular_fem::Space;
use undular_mesh::Mesh;

/// Peaks are climbed from this many of the highest nodes, since the highest need not be next to the peak.
const STARTS: usize = 12;
/// Rounds of the compass search. Each that finds nothing higher halves the stride.
const ROUNDS: usize = 60;
/// The first stride, as a fraction of the element's size.
const FIRST_STRIDE: f64 = 0.25;
/// Near a peak the height changes with the square of the distance, so below this fraction of that it is round-off.
const LEAST_STRIDE: f64 = 1e-8;

#[derive(Clone, Copy)]
struct Summit<const D: usize> {
    height: f64,
    point: [f64; D],
    element: usize,
}

/// The greatest value of `sign · field`, times `sign`, and where it is.
pub fn peak<const D: usize>(mesh: &Mesh<D>, space: &Space<D>, field: &[f64], sign: f64) -> (f64, [f64; D]) {
    let highest_node = |element: usize| {
        let heights = space.element_dofs(element).map(|dof| sign * field[dof]).zip(space.reference_nodes());
        let (height, local) = heights.max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(Summit { height, point: mesh.simplex(element).point(local), element })
    };
    let mut starts: Vec<_> = (0..mesh.element_count()).filter_map(highest_node).collect();
    starts.sort_by(|a, b| b.height.total_cmp(&a.height));

    // A linear element peaks at a node.
    let rounds = if space.degree() == 1 { 0 } else { ROUNDS };
    let polynomials = space.polynomials(field);
    let climb = |start: &Summit<D>| {
        let mut best = *start;
        let first_stride = FIRST_STRIDE * mesh.simplex(best.element).volume().powf(1.0 / D as f64);
        let mut stride = first_stride;
        for _ in 0..rounds {
            if stride < LEAST_STRIDE * first_stride {
                break;
            }
            let before = best;
            // The digits of `direction` in base 3 are a step back, none or a step on along each axis.
            for direction in 0..3usize.pow(D as u32) {
                let step = |axis: usize| (direction / 3usize.pow(axis as u32) % 3) as f64 - 1.0;
                let point = from_fn(|axis| before.point[axis] + stride * step(axis));
                let Some(found) = mesh.locate_nearby(point, best.element) else { continue };
                let height = sign * polynomials.value(&found);
                if height > best.height {
                    best = Summit { height, point, element: found.element };
                }
            }
            stride *= if best.height > before.height { 1.0 } else { 0.5 };
        }
        best
    };
    let best = starts.iter().take(STARTS).rev().map(climb).max_by(|a, b| a.height.total_cmp(&b.height));
    best.map_or((f64::NAN, [f64::NAN; D]), |best| (sign * best.height, best.point))
}
