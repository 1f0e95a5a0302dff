//! The peak of a piecewise polynomial.

use undular_fem::Space;
use undular_mesh::Mesh;

/// Peaks are climbed from this many of the highest nodes.
const STARTS: usize = 12;

/// The greatest value of `sign · field`, times `sign`, and where it is.
pub fn peak<const D: usize>(mesh: &Mesh<D>, space: &Space<D>, field: &[f64], sign: f64) -> (f64, [f64; D]) {
    let highest_node = |element: usize| {
        let heights = space.element_dofs(element).map(|dof| sign * field[dof]).zip(space.reference_nodes());
        heights
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(height, local)| (height, mesh.simplex(element).point(local), element))
    };
    let mut starts: Vec<_> = (0..mesh.element_count()).filter_map(highest_node).collect();
    starts.sort_by(|a, b| b.0.total_cmp(&a.0));
    // A linear element peaks at a node.
    let rounds = if space.degree() == 1 { 0 } else { 60 };
    let climb = |&(mut height, mut point, mut element): &(f64, [f64; D], usize)| {
        let mut stride = 0.25 * mesh.simplex(element).volume().powf(1.0 / D as f64);
        for _ in 0..rounds {
            let (before, centre) = (height, point);
            for direction in 0..3usize.pow(D as u32) {
                let next = std::array::from_fn(|a| {
                    centre[a] + stride * ((direction / 3usize.pow(a as u32) % 3) as f64 - 1.0)
                });
                let Some(found) = mesh.locate_nearby(next, element) else { continue };
                let there = sign * space.value(field, &found);
                if there > height {
                    (height, point, element) = (there, next, found.element);
                }
            }
            stride *= if height > before { 1.0 } else { 0.5 };
        }
        (height, point)
    };
    let best = starts.iter().take(STARTS).rev().map(climb).max_by(|a, b| a.0.total_cmp(&b.0));
    best.map_or((f64::NAN, [f64::NAN; D]), |(height, point)| (sign * height, point))
}
