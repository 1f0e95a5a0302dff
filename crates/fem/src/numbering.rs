//! Global numbers for points that are given on the reference element and shared between neighbours.

use crate::lattice::barycentric;
use ndarray::Array2;
use std::collections::HashMap;
use undular_mesh::Mesh;

/// Barycentric coordinates are compared as whole multiples of `1 / WHOLE`. That is far coarser than their
/// rounding errors, and far finer than the distance between two nodes or quadrature points.
const WHOLE: u32 = 1 << 16;

/// A number for each of the same reference points of every element. Coinciding points get the same.
#[derive(Clone, Debug)]
pub struct Numbering {
    /// `[[element, point]]`
    pub numbers: Array2<u32>,
    /// How many different numbers there are.
    pub count: usize,
}

impl Numbering {
    /// For points that include the corners. A vertex keeps the number that it has in the mesh.
    pub fn of_nodes<const D: usize>(mesh: &Mesh<D>, points: &[[f64; D]]) -> Self {
        Self::new(mesh, points, mesh.vertices().len())
    }

    /// For points inside the facets.
    pub fn of_facet_points<const D: usize>(mesh: &Mesh<D>, points: &[[f64; D]]) -> Self {
        // On a line the facets are the vertices.
        Self::new(mesh, points, if D == 1 { mesh.vertices().len() } else { 0 })
    }

    /// Points that are no vertices are numbered from `first` on, in the order in which they are met.
    fn new<const D: usize>(mesh: &Mesh<D>, points: &[[f64; D]], first: usize) -> Self {
        let weights: Vec<Vec<u32>> = points.iter().map(corner_weights).collect();
        let mut next = first as u32;
        let mut fresh = || {
            next += 1;
            next - 1
        };
        // Most points on an element's boundary are in two elements.
        let is_shared = |weights: &&Vec<u32>| weights.contains(&0) && !weights.contains(&WHOLE);
        let mut shared =
            HashMap::with_capacity(mesh.element_count() * weights.iter().filter(is_shared).count() / 2);
        let mut numbers = Array2::zeros((mesh.element_count(), points.len()));
        for ((element, point), number) in numbers.indexed_iter_mut() {
            let corners = mesh.element(element);
            let weights = &weights[point];
            *number = if let Some(corner) = weights.iter().position(|&weight| weight == WHOLE) {
                corners[corner] as u32
            } else if weights.contains(&0) {
                // On the element's boundary, where a neighbour may have been first.
                *shared.entry(shared_key::<D>(corners, weights)).or_insert_with(&mut fresh)
            } else {
                fresh()
            };
        }
        Self { numbers, count: next as usize }
    }
}

/// A point's barycentric coordinates, in units of `1 / WHOLE`.
fn corner_weights<const D: usize>(point: &[f64; D]) -> Vec<u32> {
    (0..=D).map(|corner| (barycentric(point, corner) * f64::from(WHOLE)).round() as u32).collect()
}

/// A name for a point on a facet that is the same from every element: the vertices between which it
/// lies, each with its weight, in sorted order.
fn shared_key<const D: usize>(corners: &[usize], weights: &[u32]) -> [u64; D] {
    let mut key = [0; D];
    let support = corners.iter().zip(weights).filter(|(_, weight)| **weight > 0);
    for (entry, (&vertex, &weight)) in key.iter_mut().zip(support) {
        *entry = (vertex as u64) << u32::BITS | u64::from(weight);
    }
    key.sort_unstable();
    key
}
