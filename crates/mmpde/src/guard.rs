//! Smoothing and shortening a move until no element collapses on the way.

use undular_mesh::algebra::{difference, dot, shifted};
use undular_mesh::{Mesh, Simplex};

/// How often a move is smoothed before it is shortened instead.
const SMOOTHING_ROUNDS: usize = 8;
/// Smoothing takes in one more ring of vertices after this many rounds.
const ROUNDS_PER_RING: usize = 3;
/// Each round shortens the move by this factor. One nearer to 1 would keep more of it, for more rounds.
const SHORTENING: f64 = 0.7;
/// After these rounds 2e-5 of the move is left, and it is given up.
const SHORTENING_ROUNDS: usize = 30;
/// More elements at fault than this fraction mean that the move is too long, not too rough.
const LOCAL_FRACTION: f64 = 0.03;

/// The mesh at `base + displacement`, or as near it as is safe: on the straight way there from `start`,
/// every element keeps the fraction `floor` of its volume. `base` must itself be that safe.
///
/// Vertices may travel many elements' widths, so holding back a few would crush their neighbours. The
/// displacement is smoothed around the elements at fault, and then shortened everywhere alike.
pub fn advance_safely<const D: usize>(
    start: &Mesh<D>,
    base: &Mesh<D>,
    displacement: &[[f64; D]],
    floor: f64,
) -> Mesh<D> {
    let mut displacement = displacement.to_vec();
    let mut reach = 1.0;
    let mut smoothings = 0;
    for _ in 0..SHORTENING_ROUNDS + SMOOTHING_ROUNDS {
        let mut end: Vec<_> =
            base.vertices().iter().zip(&displacement).map(|(x, way)| shifted(x, reach, way)).collect();
        start.keep_to_curves(&mut end);
        let collapses = |&element: &usize| {
            let simplex = start.simplex(element);
            simplex.least_volume_towards(&Simplex::new(&end, start.element(element)))
                < floor * simplex.volume()
        };
        let at_fault: Vec<usize> = (0..start.element_count()).filter(collapses).collect();
        if at_fault.is_empty() {
            return start.with_vertices(end);
        }
        let is_local = at_fault.len() as f64 <= LOCAL_FRACTION * start.element_count() as f64;
        if D > 1 && is_local && smoothings < SMOOTHING_ROUNDS {
            smoothings += 1;
            smooth_around(start, &at_fault, smoothings.div_ceil(ROUNDS_PER_RING), &mut displacement);
        } else {
            reach *= SHORTENING;
        }
    }
    base.clone()
}

/// Gives the vertices within some rings of the elements the mean displacement of their neighbours, with
/// the nearer ones counting more.
fn smooth_around<const D: usize>(
    mesh: &Mesh<D>,
    elements: &[usize],
    rings: usize,
    displacement: &mut [[f64; D]],
) {
    let mut vertices: Vec<usize> =
        elements.iter().flat_map(|&element| mesh.element(element)).copied().collect();
    for ring in 0..rings {
        if ring > 0 {
            vertices = vertices
                .iter()
                .flat_map(|vertex| mesh.ring(*vertex).iter().chain([vertex]))
                .copied()
                .collect();
        }
        vertices.sort_unstable();
        vertices.dedup();
    }
    // Two Gauss-Seidel sweeps for each ring.
    let x = mesh.vertices();
    for &vertex in vertices.iter().cycle().take(2 * rings * vertices.len()) {
        let mut sum = [0.0; D];
        let mut total = 0.0;
        for &other in mesh.ring(vertex) {
            let edge = difference(&x[other], &x[vertex]);
            let weight = 1.0 / dot(&edge, &edge).sqrt();
            sum = shifted(&sum, weight, &displacement[other]);
            total += weight;
        }
        displacement[mesh.twin(vertex)] = mesh.freedom(vertex).allow(&sum.map(|c| c / total));
        displacement[vertex] = displacement[mesh.twin(vertex)];
    }
    (0..displacement.len()).for_each(|vertex| displacement[vertex] = displacement[mesh.twin(vertex)]);
}
