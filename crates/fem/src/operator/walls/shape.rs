//! The shape of a wall at one node: the facets that meet there, their normals, and the angle between them.

use crate::Space;
use crate::quadrature::Rule;
use std::collections::BTreeMap;
use undular_mesh::algebra::{difference, dot, shifted};
use undular_mesh::{Facet, Mesh, Simplex};

/// Water stands still in a hollow corner where the wall turns by more than this. A hexagon still stands for a circle.
pub const CORNER: f64 = 65_f64.to_radians();
/// A unit normal has no part along an axis if it has less than this. The two normals at the tip of a slit cancel as well.
const NEGLIGIBLE: f64 = 1e-9;

/// A facet of a wall on which a node lies.
#[derive(Clone, Copy)]
pub struct Touch {
    pub facet: Facet,
    /// The node's number in the facet's element.
    pub node: usize,
    /// `∮ φ` over the facet, divided by its measure.
    pub weight: f64,
}

/// The facets on which each dof lies.
pub fn touches<'a, const D: usize>(
    space: &Space<D>,
    facets: impl Iterator<Item = &'a Facet>,
) -> BTreeMap<usize, Vec<Touch>> {
    let means_on = |corner: usize| {
        let rule = Rule::<D>::facet(corner, space.degree());
        let total: f64 = rule.weights.iter().sum();
        let mut means = vec![0.0; space.nodes_per_element()];
        for (point, weight) in rule.points.iter().zip(&rule.weights) {
            means.iter_mut().zip(space.basis(point)).for_each(|(mean, phi)| *mean += phi * weight / total);
        }
        means
    };
    let mut means = BTreeMap::new();
    let mut touches = BTreeMap::<usize, Vec<Touch>>::new();
    for &facet in facets {
        let means = means.entry(facet.corner).or_insert_with(|| means_on(facet.corner));
        for (node, dof) in space.element_dofs(facet.element).enumerate() {
            if space.element.is_on_facet(node, facet.corner) {
                touches.entry(dof).or_default().push(Touch { facet, node, weight: means[node] });
            }
        }
    }
    touches
}

/// The components that are prescribed at a node, if that is all its condition comes to.
pub fn held_axes<const D: usize>(mesh: &Mesh<D>, touches: &[Touch]) -> Option<Vec<usize>> {
    let normal = |touch: &Touch| mesh.simplex(touch.facet.element).facet(touch.facet.corner).0;
    let sum = touches.iter().fold([0.0; D], |sum, touch| shifted(&sum, 1.0, &normal(touch)));
    let is_along = |axis: &usize| touches.iter().any(|touch| normal(touch)[*axis].abs() > NEGLIGIBLE);
    let axes: Vec<usize> = (0..D).filter(is_along).collect();
    let slides = |touch: &Touch| {
        let corners = mesh.element(touch.facet.element);
        (0..=D).any(|corner| corner != touch.facet.corner && mesh.slides_on_curve(corners[corner]))
    };
    if dot(&sum, &sum).sqrt() < NEGLIGIBLE {
        // Water flows freely round the tip of a slit.
        Some(Vec::new())
    } else if touches.len() > D || turn(mesh, touches) > CORNER {
        Some((0..D).collect())
    } else {
        (axes.len() == 1 && !touches.iter().any(slides)).then_some(axes)
    }
}

/// The angle by which the wall turns at a node: positive where the domain is convex.
pub fn turn<const D: usize>(mesh: &Mesh<D>, touches: &[Touch]) -> f64 {
    let [first, second] = touches else { return 0.0 };
    let normal = |touch: &Touch| mesh.simplex(touch.facet.element).facet(touch.facet.corner).0;
    // From the node towards the middle of the second facet. An element's first nodes are its corners.
    let x = mesh.vertices();
    let ends = mesh.facet_vertices(&second.facet);
    let node = x[mesh.element(second.facet.element)[second.node.min(D)]];
    let onwards = ends.iter().fold([0.0; D], |sum, &end| shifted(&sum, 1.0, &difference(&x[end], &node)));
    let gap = difference(&normal(first), &normal(second));
    let angle = 2.0 * (0.5 * dot(&gap, &gap).sqrt()).min(1.0).asin();
    angle.copysign(-dot(&onwards, &normal(first)))
}

/// A facet's outward normal times its measure, with these positions of the vertices.
pub fn area_vector<const D: usize>(mesh: &Mesh<D>, vertices: &[[f64; D]], facet: &Facet) -> [f64; D] {
    let cofactors =
        undular_mesh::algebra::cofactors(&Simplex::new(vertices, mesh.element(facet.element)).edges);
    let scale = -(D as f64) * Simplex::<D>::UNIT_VOLUME;
    Simplex::corner_gradient(&cofactors, facet.corner).map(|inward| scale * inward)
}
