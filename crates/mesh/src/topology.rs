//! Which elements and vertices touch which.

use crate::MeshError;
use crate::boundary::{Facet, Freedom};
use crate::tracks::Track;
use std::array::from_fn;

/// All that stays the same while a mesh moves.
#[derive(Clone, Debug)]
pub(crate) struct Topology<const D: usize> {
    pub elements: Vec<usize>,
    /// Per element and corner, the element across the opposite facet.
    pub neighbours: Vec<Option<u32>>,
    pub patches: Lists,
    pub rings: Lists,
    pub facets: Vec<Facet>,
    pub labels: Vec<String>,
    pub freedom: Vec<Freedom<D>>,
    /// The axes along which a generated box wraps round.
    pub periodic: [bool; D],
    /// The periodic facets of any other mesh.
    pub links: Vec<Link>,
    pub twins: Vec<usize>,
    /// The curves along which vertices slide, and for each vertex whether it does. Both are empty without any.
    pub tracks: Vec<Track<D>>,
    pub is_on_track: Vec<bool>,
}

/// Two boundary facets that are joined.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    /// Their places among the facets.
    pub facets: [usize; 2],
    /// A vertex of the first, and its image in the second.
    pub anchors: [usize; 2],
}

/// Lists of indices, stored end to end.
#[derive(Clone, Debug)]
pub(crate) struct Lists {
    starts: Vec<usize>,
    items: Vec<usize>,
}

impl Lists {
    #[inline]
    pub fn get(&self, list: usize) -> &[usize] {
        &self.items[self.starts[list]..self.starts[list + 1]]
    }
}

/// The elements around each vertex.
pub(crate) fn patches<const D: usize>(elements: &[usize], vertex_count: usize) -> Lists {
    let mut starts = vec![0; vertex_count + 1];
    for &vertex in elements {
        starts[vertex + 1] += 1;
    }
    for vertex in 0..vertex_count {
        starts[vertex + 1] += starts[vertex];
    }
    let (mut next, mut items) = (starts.clone(), vec![0; elements.len()]);
    for (position, &vertex) in elements.iter().enumerate() {
        items[next[vertex]] = position / (D + 1);
        next[vertex] += 1;
    }
    Lists { starts, items }
}

/// The vertices that share an edge with each vertex.
pub(crate) fn rings<const D: usize>(elements: &[usize], patches: &Lists) -> Lists {
    let (mut starts, mut items) = (vec![0], Vec::new());
    for vertex in 0..patches.starts.len() - 1 {
        for &element in patches.get(vertex) {
            for &other in &elements[element * (D + 1)..][..=D] {
                if other != vertex && !items[starts[vertex]..].contains(&other) {
                    items.push(other);
                }
            }
        }
        starts.push(items.len());
    }
    Lists { starts, items }
}

/// The vertices of the facet opposite a corner, in the element's order.
pub(crate) fn facet_vertices<const D: usize>(element: &[usize], corner: usize) -> [usize; D] {
    from_fn(|i| element[i + usize::from(i >= corner)])
}

/// Pairs up the facets of positively oriented elements. Two that lie on opposite sides of a facet
/// give it opposite orientations.
pub(crate) fn neighbours<const D: usize>(elements: &[usize]) -> Result<Vec<Option<u32>>, MeshError> {
    let mut sides: Vec<([usize; D], bool, usize)> = (0..elements.len())
        .map(|position| {
            let corner = position % (D + 1);
            let mut key = facet_vertices::<D>(&elements[position - corner..], corner);
            let inversions: usize = (0..D).map(|i| key[..i].iter().filter(|&&v| v > key[i]).count()).sum();
            key.sort_unstable();
            (key, (corner + inversions) % 2 == 1, position)
        })
        .collect();
    sides.sort_unstable();
    let mut neighbours = vec![None; elements.len()];
    for pair in sides.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
        let (first, second) = (pair[0].2 / (D + 1), pair[1].2 / (D + 1));
        if pair[0].1 == pair[1].1 {
            return Err(MeshError::Overlap(first, second));
        }
        neighbours[pair[0].2] = Some(second as u32);
        neighbours[pair[1].2] = Some(first as u32);
    }
    Ok(neighbours)
}
