//! Which fluxes are integrated along a wall, and where.

use crate::Scheme;
use crate::kernel::Model;
use std::collections::{BTreeMap, BTreeSet};
use undular_mesh::algebra::dot;
use undular_mesh::{Facet, Mesh};
use undular_pde::Equation;
use undular_pde::internal::treatment_of;

/// A wall that turns by more than this at a vertex stands for no curve there.
const SHARP: f64 = 35_f64.to_radians();

/// For each field, whether its flux is integrated along a wall. Most have none there.
///
/// A vector's flux is the wall's pressure, which only the rows of `v` need. And where a wall turns, `u·n` is small but not zero
/// beside each vertex, with either sign. Up to degree 2 the two sides cancel for every basis function. Above it they would
/// leave an error of order 1 at the wall in a scalar that `u` carries and no μ smooths, so that one keeps its flux.
pub fn integrated_fluxes<const D: usize>(
    mesh: &Mesh<D>,
    equation: &dyn Equation,
    scheme: Scheme,
    degree: usize,
) -> Vec<bool> {
    let (signature, vectors) = (equation.signature(), &equation.features().vectors);
    let carried = treatment_of(equation, &mesh.simplex(0).centroid()).carried;
    let is_integrated = |field: usize| {
        if vectors.iter().any(|&first| (first..first + D).contains(&field)) {
            scheme == Scheme::TwoField
        } else {
            D > 1 && degree > 2 && carried.contains(&field)
        }
    };
    (0..signature.fields.len()).map(is_integrated).collect()
}

/// The vertices at which a wall has a true corner. `u·n` is not small beside them, and a scalar that kept its flux there
/// would gain energy.
pub fn sharp_corners<const D: usize>(mesh: &Mesh<D>, model: &Model) -> BTreeSet<usize> {
    let mut normals = BTreeMap::new();
    let mut corners = BTreeSet::new();
    let is_wall = |facet: &&Facet| !facet.periodic && model.forcing[0].boundary[facet.label].wall().is_some();
    for facet in mesh.facets().iter().filter(is_wall) {
        let (normal, _) = mesh.simplex(facet.element).facet(facet.corner);
        for vertex in mesh.facet_vertices(facet) {
            if normals.insert(vertex, normal).is_some_and(|other| dot(&other, &normal) < SHARP.cos()) {
                corners.insert(vertex);
            }
        }
    }
    corners
}
