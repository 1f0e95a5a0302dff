//! Shortening a move until no element collapses on the way.

use undular_mesh::algebra::shifted;
use undular_mesh::{Mesh, Simplex};

/// Rounds that shorten the move only near the elements at fault, before all of it is shortened.
const LOCAL_ROUNDS: usize = 12;
const ROUNDS: usize = 40;

/// The mesh at `base + displacement`, or as far towards it as is safe: on the straight way there from
/// `start`, every element keeps the fraction `floor` of its volume. `base` must itself be that safe.
pub fn advance_safely<const D: usize>(
    start: &Mesh<D>,
    base: &Mesh<D>,
    displacement: &[[f64; D]],
    floor: f64,
) -> Mesh<D> {
    let mut reach = vec![1.0; displacement.len()];
    let mut at_fault = vec![false; displacement.len()];
    let mut suspects: Vec<usize> = (0..start.element_count()).collect();
    for round in 0..ROUNDS {
        let moved = |vertex: usize| {
            shifted(&base.vertices()[vertex], reach[start.twin(vertex)], &displacement[vertex])
        };
        let end: Vec<_> = (0..reach.len()).map(moved).collect();
        suspects.retain(|&element| {
            let simplex = start.simplex(element);
            simplex.least_volume_towards(&Simplex::new(&end, start.element(element)))
                < floor * simplex.volume()
        });
        if suspects.is_empty() {
            return start.with_vertices(end);
        }
        at_fault.fill(round >= LOCAL_ROUNDS);
        // One ring further with each round, so that the shortening has no sharp edge.
        let mut front: Vec<usize> =
            suspects.iter().flat_map(|&element| start.element(element)).copied().collect();
        for _ in 0..=round.min(LOCAL_ROUNDS) {
            front.retain(|&vertex| !std::mem::replace(&mut at_fault[start.twin(vertex)], true));
            front = front.iter().flat_map(|&vertex| start.ring(vertex)).copied().collect();
        }
        reach
            .iter_mut()
            .zip(&at_fault)
            .filter(|(_, at_fault)| **at_fault)
            .for_each(|(reach, _)| *reach *= 0.7);
        let is_affected =
            |element: &usize| start.element(*element).iter().any(|&vertex| at_fault[start.twin(vertex)]);
        suspects = (0..start.element_count()).filter(is_affected).collect();
    }
    base.clone()
}
