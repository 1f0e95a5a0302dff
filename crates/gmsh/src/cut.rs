//! Cutting a mesh open along facets inside it, so that both sides of them are boundaries.

use std::array::from_fn;
use std::collections::{BTreeMap, BTreeSet};

use super::draft::{Draft, facets_of, sorted};

/// Gives each vertex of the facets `cuts` one copy for each sector that they divide its elements into.
pub(super) fn open<const D: usize>(draft: &mut Draft<D>, mut cuts: BTreeSet<[usize; D]>) {
    if D == 2 {
        halve_lone_edges(draft, &mut cuts);
    }
    let closed = draft.elements.clone();
    let corners = |element: usize| &closed[element * (D + 1)..][..=D];
    let mut patches: BTreeMap<usize, Vec<usize>> =
        cuts.iter().flatten().map(|&vertex| (vertex, Vec::new())).collect();
    for (place, vertex) in closed.iter().enumerate() {
        patches.entry(*vertex).and_modify(|patch| patch.push(place / (D + 1)));
    }
    let are_joined = |a: usize, b: usize| {
        facets_of::<D>(corners(a))
            .any(|facet| !cuts.contains(&facet) && facet.iter().all(|v| corners(b).contains(v)))
    };
    for (vertex, mut patch) in patches {
        // The first sector keeps the vertex.
        take_sector(&mut patch, are_joined);
        while !patch.is_empty() {
            let copy = draft.points.len();
            draft.points.push(draft.points[vertex]);
            draft.origins.push(vertex);
            for element in take_sector(&mut patch, are_joined) {
                replace(&mut draft.elements[element * (D + 1)..][..=D], vertex, copy);
            }
        }
    }
}

/// Removes from a patch its last element and all that are joined to it, and returns them.
fn take_sector(patch: &mut Vec<usize>, are_joined: impl Fn(usize, usize) -> bool) -> Vec<usize> {
    let mut sector = Vec::from_iter(patch.pop());
    let mut done = 0;
    while let Some(&element) = sector.get(done) {
        sector.extend(patch.extract_if(.., |other| are_joined(element, *other)));
        done += 1;
    }
    sector
}

/// The tips of a cut are not split, so a cut of one edge could not open. It gets a vertex in its middle.
fn halve_lone_edges<const D: usize>(draft: &mut Draft<D>, cuts: &mut BTreeSet<[usize; D]>) {
    let mut walls_at = vec![0_usize; draft.points.len()];
    draft.boundary().iter().chain(cuts.iter()).flatten().for_each(|&vertex| walls_at[vertex] += 1);
    let lone: Vec<_> =
        cuts.iter().copied().filter(|edge| edge.iter().all(|&end| walls_at[end] == 1)).collect();
    let mut halves_of = BTreeMap::new();
    for edge in lone {
        let middle = draft.points.len();
        draft.points.push(from_fn(|k| edge.iter().map(|&end| draft.points[end][k] / 2.0).sum()));
        draft.origins.push(middle);
        let halves = edge.map(|end| sorted(edge.map(|vertex| if vertex == end { end } else { middle })));
        cuts.remove(&edge);
        cuts.extend(halves);
        halves_of.insert(edge, (middle, halves));
    }
    // Lone edges share no vertex, so a triangle has at most one.
    let mut added = Vec::new();
    for element in draft.elements.chunks_mut(D + 1) {
        let Some((edge, &(middle, _))) = facets_of(element).find_map(|edge| halves_of.get_key_value(&edge))
        else {
            continue;
        };
        let mut other = element.to_vec();
        replace(element, edge[0], middle);
        replace(&mut other, edge[D - 1], middle);
        added.extend(other);
    }
    draft.elements.extend(added);
    let halves = |&(edge, tag): &([usize; D], u32)| Some(halves_of.get(&edge)?.1.map(|half| (half, tag)));
    let members: Vec<_> = draft.members.iter().filter_map(halves).flatten().collect();
    draft.members.extend(members);
}

fn replace(corners: &mut [usize], old: usize, new: usize) {
    corners.iter_mut().filter(|corner| **corner == old).for_each(|corner| *corner = new);
}
