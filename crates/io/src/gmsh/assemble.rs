//! From a file's tags and lists to a checked mesh with labelled sides.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use undular_mesh::Mesh;

use super::{AnyMesh, Contents, Group, Import};
use crate::text::ContentError;

/// Coordinates that should be constant may vary by this fraction of the mesh's size.
const FLATNESS: f64 = 1e-9;

pub(super) fn import(mut contents: Contents) -> Result<Import, ContentError> {
    contents.nodes.sort_unstable_by_key(|&(tag, _)| tag);
    if let Some(pair) = contents.nodes.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        return Err(ContentError::new(format!("node {} is defined twice", pair[0].0)));
    }
    if contents.elements[2].is_empty() {
        build(&contents, AnyMesh::Line)
    } else {
        build(&contents, AnyMesh::Plane)
    }
}

fn build<const D: usize>(contents: &Contents, wrap: fn(Mesh<D>) -> AnyMesh) -> Result<Import, ContentError> {
    let mut elements = node_positions(contents, &contents.elements[D])?;
    // Nodes that no element uses, such as the centres of arcs, are left out.
    let mut used = elements.clone();
    used.sort_unstable();
    used.dedup();
    let point = |node: usize| contents.nodes[node].1;
    check_flat::<D>(used.iter().map(|&node| point(node)))?;
    if D == 1 {
        used.sort_by(|&a, &b| point(a)[0].total_cmp(&point(b)[0]));
    }
    let mut vertex_of = vec![usize::MAX; contents.nodes.len()];
    used.iter().enumerate().for_each(|(vertex, &node)| vertex_of[node] = vertex);
    elements.iter_mut().for_each(|node| *node = vertex_of[*node]);
    let elements = without_repeats::<D>(&elements);
    let vertices: Vec<[f64; D]> = used.iter().map(|&node| std::array::from_fn(|i| point(node)[i])).collect();
    let warnings = coincident(&vertices).into_iter().collect();

    let mut sides = boundary::<D>(&elements);
    let facet_nodes = node_positions(contents, &contents.elements[D - 1])?;
    let mut tags: BTreeSet<u32> =
        contents.names.keys().filter(|&&(dim, _)| dim == D as i32 - 1).map(|&(_, tag)| tag).collect();
    for &(facet, tag) in &contents.memberships[D - 1] {
        let mut facet: [usize; D] = std::array::from_fn(|i| vertex_of[facet_nodes[facet * D + i]]);
        facet.sort_unstable();
        sides.entry(facet).and_modify(|groups| _ = groups.insert(tag));
        tags.insert(tag);
    }

    let name =
        |tag: u32| contents.names.get(&(D as i32 - 1, tag)).cloned().unwrap_or_else(|| tag.to_string());
    let combinations: Vec<_> = sides.values().collect::<BTreeSet<_>>().into_iter().collect();
    let facets: Vec<_> = sides
        .iter()
        .map(|(&facet, set)| (facet, combinations.partition_point(|other| *other < set)))
        .collect();
    let mut groups: Vec<Group> = Vec::new();
    let mut group_named = BTreeMap::new();
    for &tag in &tags {
        group_named.entry(name(tag)).or_insert_with(|| {
            groups.push(Group { name: name(tag), labels: Vec::new() });
            groups.len() - 1
        });
    }
    let mut labels = Vec::new();
    for (label, set) in combinations.iter().enumerate() {
        let names: BTreeSet<String> = set.iter().map(|&tag| name(tag)).collect();
        names.iter().for_each(|name| groups[group_named[name]].labels.push(label));
        labels.push(if set.is_empty() { "default".into() } else { Vec::from_iter(names).join(" + ") });
    }
    let mesh =
        Mesh::new(vertices, elements, &facets, labels).map_err(|e| ContentError::new(e.to_string()))?;
    Ok(Import { mesh: wrap(mesh), groups, warnings })
}

fn node_positions(contents: &Contents, tags: &[u64]) -> Result<Vec<usize>, ContentError> {
    let position = |tag: &u64| {
        let found = contents.nodes.binary_search_by_key(tag, |&(tag, _)| tag);
        found.map_err(|_| ContentError::new(format!("an element uses node {tag}, which the file lacks")))
    };
    tags.iter().map(position).collect()
}

fn check_flat<const D: usize>(points: impl Iterator<Item = [f64; 3]>) -> Result<(), ContentError> {
    let (mut low, mut high) = ([f64::INFINITY; 3], [f64::NEG_INFINITY; 3]);
    for point in points {
        if !point.iter().all(|x| x.is_finite()) {
            return Err(ContentError::new("a node's coordinates are not finite"));
        }
        for axis in 0..3 {
            (low[axis], high[axis]) = (low[axis].min(point[axis]), high[axis].max(point[axis]));
        }
    }
    let size = (0..D).map(|axis| high[axis] - low[axis]).fold(0.0, f64::max);
    if size > 0.0 && (D..3).all(|axis| high[axis] - low[axis] <= FLATNESS * size) {
        return Ok(());
    }
    Err(ContentError::new(if D == 1 {
        "the mesh has no triangles; mesh with `gmsh -2`, and if there are physical groups add a \
         Physical Surface, since Gmsh saves only what is in a group"
    } else {
        "the mesh is three-dimensional or tilted; it must lie in a plane of constant z"
    }))
}

/// Format 2.2 lists an element once for each group that it is in.
fn without_repeats<const D: usize>(elements: &[usize]) -> Vec<usize> {
    let mut seen = HashSet::new();
    let is_new = |element: &&[usize]| {
        let mut key = [0; 3];
        key[..=D].copy_from_slice(element);
        key.sort_unstable();
        seen.insert(key)
    };
    elements.chunks(D + 1).filter(is_new).flatten().copied().collect()
}

/// The facets that belong to just one element, each with an empty set of groups.
fn boundary<const D: usize>(elements: &[usize]) -> BTreeMap<[usize; D], BTreeSet<u32>> {
    let mut facets = Vec::with_capacity(elements.len());
    for element in elements.chunks(D + 1) {
        for first in 0..=D {
            let mut facet: [usize; D] = std::array::from_fn(|i| element[(first + i) % (D + 1)]);
            facet.sort_unstable();
            facets.push(facet);
        }
    }
    facets.sort_unstable();
    facets.chunk_by(|a, b| a == b).filter(|run| run.len() == 1).map(|run| (run[0], BTreeSet::new())).collect()
}

/// Surfaces that touch without sharing their curves have a wall between them that is easy to miss.
fn coincident<const D: usize>(vertices: &[[f64; D]]) -> Option<String> {
    let mut seen = HashSet::new();
    let twin = vertices.iter().find(|vertex| !seen.insert(vertex.map(|x| (x + 0.0).to_bits())))?;
    Some(format!(
        "the mesh has two nodes at {twin:?}, so it is cut there and both sides of the cut are boundaries; \
         to join them, add `Coherence;` to the .geo file"
    ))
}
