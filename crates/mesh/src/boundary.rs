//! Boundary facets, their labels, and the directions in which boundary vertices may move.

use crate::Simplex;
use crate::algebra::{Matrix, add_scaled, apply, dot, identity, outer, trace};
use crate::topology::facet_vertices;
use std::collections::HashMap;

/// Facets whose normals differ by a smaller angle belong to one straight side.
const STRAIGHT: f64 = 1e-7;

/// A facet on the boundary.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Facet {
    /// The element that it belongs to.
    pub element: usize,
    /// The corner of that element which lies opposite.
    pub corner: usize,
    /// An index into the mesh's labels.
    pub label: usize,
    /// Whether it is joined to its image on the far side of a periodic domain.
    pub periodic: bool,
}

/// The directions in which a vertex can move without changing the domain or its labels.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Freedom<const D: usize> {
    /// How many there are: `D` inside, `D − 1` on a flat side, 1 on a straight edge in space, 0 at a corner.
    pub directions: usize,
    /// The orthogonal projection on to them.
    pub projection: Matrix<D>,
}

impl<const D: usize> Freedom<D> {
    pub(crate) const PINNED: Self = Self { directions: 0, projection: [[0.0; D]; D] };

    /// The part of a displacement that is allowed.
    #[inline]
    pub fn allow(&self, displacement: &[f64; D]) -> [f64; D] {
        apply(&self.projection, displacement)
    }

    /// Gives up the directions that `other` lacks.
    pub(crate) fn restrict_to(&mut self, other: &Self) {
        add_scaled(&identity(), -1.0, &other.projection).iter().for_each(|blocked| self.block(blocked));
    }

    fn block(&mut self, normal: &[f64; D]) {
        let part = self.allow(normal);
        let square = dot(&part, &part);
        if square > STRAIGHT * STRAIGHT {
            self.directions -= 1;
            self.projection = add_scaled(&self.projection, -1.0 / square, &outer(&part, &part));
        }
        if trace(&self.projection) < 0.5 {
            *self = Self::PINNED;
        }
    }
}

/// The facets that have no neighbour. Those that `given` does not name are labelled `default`.
pub(crate) fn facets<const D: usize>(
    elements: &[usize],
    neighbours: &[Option<u32>],
    given: &[([usize; D], usize)],
    labels: &mut Vec<String>,
) -> Vec<Facet> {
    let sorted = |mut key: [usize; D]| {
        key.sort_unstable();
        key
    };
    let given: HashMap<_, _> = given.iter().map(|&(key, label)| (sorted(key), label)).collect();
    let mut default_label = || {
        labels.iter().position(|label| label == "default").unwrap_or_else(|| {
            labels.push("default".into());
            labels.len() - 1
        })
    };
    (0..elements.len())
        .filter(|&position| neighbours[position].is_none())
        .map(|position| {
            let (element, corner) = (position / (D + 1), position % (D + 1));
            let key = sorted(facet_vertices(&elements[position - corner..], corner));
            let label = given.get(&key).copied().unwrap_or_else(&mut default_label);
            Facet { element, corner, label, periodic: false }
        })
        .collect()
}

/// A vertex slides along its facets. Where labels meet, and at the tip of a slit, it keeps to the *ridge* between the
/// facets. That is an edge in space, and the vertex itself in the plane.
pub(crate) fn freedom<const D: usize>(
    vertices: &[[f64; D]],
    elements: &[usize],
    facets: &[Facet],
) -> Vec<Freedom<D>> {
    let mut freedom = vec![Freedom { directions: D, projection: identity() }; vertices.len()];
    let mut first_seen = HashMap::new();
    for facet in facets {
        let corners = &elements[facet.element * (D + 1)..][..=D];
        let simplex = Simplex::new(vertices, corners);
        let (normal, _) = simplex.facet(facet.corner);
        let own = facet_vertices::<D>(corners, facet.corner);
        own.iter().for_each(|&vertex| freedom[vertex].block(&normal));
        // A ridge is the facet without one of its vertices. The element's other facet there gives its second normal.
        for left_out in (0..=D).filter(|&corner| corner != facet.corner && D > 1) {
            let mut ridge = own.map(|vertex| (vertex != corners[left_out]).then_some(vertex));
            ridge.sort_unstable();
            let (label, first_normal) = *first_seen.entry(ridge).or_insert((facet.label, normal));
            if label != facet.label || dot(&normal, &first_normal) < -1.0 + STRAIGHT {
                let (across, _) = simplex.facet(left_out);
                ridge.into_iter().flatten().for_each(|vertex| freedom[vertex].block(&across));
            }
        }
    }
    freedom
}
