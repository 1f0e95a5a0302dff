//! A file's nodes and elements with indices in place of tags, before they are checked as a mesh.

use std::array::from_fn;
use std::collections::HashSet;

use undular_input::ContentError;

use super::contents::Contents;

/// The y of a mesh of lines may vary by this fraction of its length.
const FLATNESS: f64 = 1e-9;

pub(super) struct Draft<const D: usize> {
    /// x, y and z of each vertex.
    pub points: Vec<[f64; 3]>,
    pub elements: Vec<usize>,
    /// The facets that are in physical groups, [`sorted`], each with the tag of one group.
    pub members: Vec<([usize; D], u32)>,
    /// The midpoints of those that are no side of an element, with their tags.
    pub strays: Vec<([f64; 3], u32)>,
    /// The vertex of each of the file's nodes. Some, such as the centres of arcs, are in no element.
    pub vertex_of: Vec<Option<usize>>,
    /// For each vertex, itself or the vertex that a cut has split it from.
    pub origins: Vec<usize>,
}

impl<const D: usize> Draft<D> {
    pub fn new(contents: &Contents) -> Result<Self, ContentError> {
        let elements = node_positions(contents, &contents.elements[D])?;
        let point = |node: usize| contents.nodes[node].1;
        let mut used = elements.clone();
        used.sort_unstable();
        used.dedup();
        if D == 1 {
            used.sort_by(|&a, &b| point(a)[0].total_cmp(&point(b)[0]));
        }
        let points: Vec<[f64; 3]> = used.iter().map(|&node| point(node)).collect();
        check_points::<D>(&points)?;
        let mut vertex_of = vec![None; contents.nodes.len()];
        used.iter().enumerate().for_each(|(vertex, &node)| vertex_of[node] = Some(vertex));
        let elements =
            without_repeats::<D>(&Vec::from_iter(elements.iter().filter_map(|&node| vertex_of[node])));

        let sides = facets::<D>(&elements);
        let facet_nodes = node_positions(contents, &contents.elements[D - 1])?;
        let mut members = Vec::new();
        let mut strays = Vec::new();
        for &(facet, tag) in &contents.memberships[D - 1] {
            let nodes = &facet_nodes[facet * D..][..D];
            let vertices: Vec<usize> = nodes.iter().filter_map(|&node| vertex_of[node]).collect();
            match vertices.try_into().ok().map(sorted).filter(|facet| sides.binary_search(facet).is_ok()) {
                Some(facet) => members.push((facet, tag)),
                None => {
                    strays.push((from_fn(|k| nodes.iter().map(|&node| point(node)[k] / D as f64).sum()), tag))
                }
            }
        }
        Ok(Self { origins: (0..points.len()).collect(), points, elements, members, strays, vertex_of })
    }

    /// The facets that belong to just one element, in order.
    pub fn boundary(&self) -> Vec<[usize; D]> {
        facets::<D>(&self.elements)
            .chunk_by(|a, b| a == b)
            .filter(|run| run.len() == 1)
            .map(|run| run[0])
            .collect()
    }

    /// A facet as it was before any cut.
    pub fn uncut(&self, facet: [usize; D]) -> [usize; D] {
        sorted(facet.map(|vertex| self.origins[vertex]))
    }
}

/// A facet's vertices in the order that identifies it.
pub(super) fn sorted<const D: usize>(mut facet: [usize; D]) -> [usize; D] {
    facet.sort_unstable();
    facet
}

pub(super) fn facets_of<const D: usize>(element: &[usize]) -> impl Iterator<Item = [usize; D]> {
    (0..=D).map(|first| sorted(from_fn(|i| element[(first + i) % (D + 1)])))
}

/// The facets of all elements, in order. Those inside the mesh come twice.
fn facets<const D: usize>(elements: &[usize]) -> Vec<[usize; D]> {
    let mut facets: Vec<_> = elements.chunks(D + 1).flat_map(facets_of).collect();
    facets.sort_unstable();
    facets
}

fn node_positions(contents: &Contents, tags: &[u64]) -> Result<Vec<usize>, ContentError> {
    let lacking = |tag| ContentError::new(format!("an element uses node {tag}, which the file lacks"));
    tags.iter().map(|&tag| contents.node(tag).ok_or_else(|| lacking(tag))).collect()
}

fn check_points<const D: usize>(points: &[[f64; 3]]) -> Result<(), ContentError> {
    if !points.as_flattened().iter().all(|x| x.is_finite()) {
        return Err(ContentError::new("a node's coordinates are not finite"));
    }
    let reach =
        |axis: usize| points.iter().map(|point| (point[axis] - points[0][axis]).abs()).fold(0.0, f64::max);
    if D == 1 && (reach(0) == 0.0 || reach(1) > FLATNESS * reach(0)) {
        return Err(ContentError::new(
            "the mesh has no triangles; mesh with `gmsh -2`, and if there are physical groups add a \
             Physical Surface, since Gmsh saves only what is in a group",
        ));
    }
    Ok(())
}

/// Format 2.2 lists an element once for each group that it is in.
fn without_repeats<const D: usize>(elements: &[usize]) -> Vec<usize> {
    let mut seen = HashSet::new();
    let is_new = |element: &&[usize]| {
        let mut key = [0; 4];
        key[..=D].copy_from_slice(element);
        seen.insert(sorted(key))
    };
    elements.chunks(D + 1).filter(is_new).flatten().copied().collect()
}
