//! From physical groups, which may overlap, to the labels of a mesh's boundary, which may not.

use std::collections::{BTreeMap, BTreeSet};

use super::contents::Contents;
use super::draft::Draft;

/// The label of the boundary that is in no group.
pub(super) const DEFAULT: &str = "default";

/// A physical group of points in 1D, of curves in 2D, or of surfaces in 3D.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Group {
    /// Its name, or its number if it has none.
    pub name: String,
    /// The mesh's labels that make it up: several where groups overlap, none if it is off the boundary.
    pub labels: Vec<usize>,
    /// Whether some of it has elements on both sides in the file, as a breakwater has.
    pub is_inside: bool,
}

/// One label for each combination of groups that occurs on the boundary.
pub(super) struct Labels<const D: usize> {
    pub names: Vec<String>,
    pub facets: Vec<([usize; D], usize)>,
    /// In the order of their numbers. Groups of one name are one.
    pub groups: Vec<Group>,
}

impl<const D: usize> Labels<D> {
    /// `inside` has the tags of the groups that are not wholly on the boundary of the uncut mesh.
    pub fn new(contents: &Contents, draft: &Draft<D>, inside: &BTreeSet<u32>) -> Self {
        let mut tags_of: BTreeMap<[usize; D], BTreeSet<u32>> = BTreeMap::new();
        draft.members.iter().for_each(|&(facet, tag)| _ = tags_of.entry(facet).or_default().insert(tag));
        let tags = |facet| tags_of.get(&draft.uncut(facet)).cloned().unwrap_or_default();
        let sides: Vec<_> = draft.boundary().into_iter().map(|facet| (facet, tags(facet))).collect();
        let combinations = Vec::from_iter(sides.iter().map(|(_, set)| set).collect::<BTreeSet<_>>());
        let facets = sides
            .iter()
            .map(|(facet, set)| (*facet, combinations.partition_point(|other| *other < set)))
            .collect();

        let name = |tag: u32| contents.group_name(D - 1, tag);
        let named = contents.names.keys().filter(|&&(dim, _)| dim == D as i32 - 1).map(|&(_, tag)| tag);
        let all_tags: BTreeSet<u32> =
            named.chain(contents.memberships[D - 1].iter().map(|&(_, tag)| tag)).collect();
        let mut groups: Vec<Group> = Vec::new();
        let mut group_named = BTreeMap::new();
        for tag in all_tags {
            let group = *group_named.entry(name(tag)).or_insert_with(|| {
                groups.push(Group { name: name(tag), labels: Vec::new(), is_inside: false });
                groups.len() - 1
            });
            groups[group].is_inside |= inside.contains(&tag);
        }
        let mut names = Vec::new();
        for (label, set) in combinations.iter().enumerate() {
            let parts: BTreeSet<String> = set.iter().map(|&tag| name(tag)).collect();
            parts.iter().for_each(|part| groups[group_named[part]].labels.push(label));
            names.push(if set.is_empty() { DEFAULT.into() } else { Vec::from_iter(parts).join(" + ") });
        }
        Self { names, facets, groups }
    }
}
