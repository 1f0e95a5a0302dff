//! A Gmsh file as it stands, with its own tags.

use std::collections::BTreeMap;

use undular_input::{ContentError, most_elements};

use super::cursor::Cursor;

#[derive(Default)]
pub(super) struct Contents {
    /// By dimension and physical tag.
    pub names: BTreeMap<(i32, u32), String>,
    pub nodes: Vec<(u64, [f64; 3])>,
    /// Node tags of the points, lines, triangles and tetrahedra.
    pub elements: [Vec<u64>; 4],
    /// For all but tetrahedra: the element's position, and a physical group that it is in.
    pub memberships: [Vec<(usize, u32)>; 3],
    pub links: Vec<Link>,
}

/// A point, curve or surface that is meshed as the periodic image of another.
pub(super) struct Link {
    pub dim: i32,
    /// The tags of the image and of its source.
    pub entities: [i32; 2],
    /// The same for each node.
    pub nodes: Vec<[u64; 2]>,
}

impl Contents {
    /// The place of a node among [`Self::nodes`], once they are sorted by their tags.
    pub fn node(&self, tag: u64) -> Option<usize> {
        self.nodes.binary_search_by_key(&tag, |&(tag, _)| tag).ok()
    }

    /// The name of a physical group of dimension `dim`, or else its number.
    pub fn group_name(&self, dim: usize, tag: u32) -> String {
        self.names.get(&(dim as i32, tag)).cloned().unwrap_or_else(|| tag.to_string())
    }

    /// Reads the nodes of one element of Gmsh's type `kind`, which is in the physical groups `groups`.
    pub fn read_element(
        &mut self,
        cursor: &mut Cursor<'_>,
        kind: i32,
        groups: &[u32],
    ) -> Result<(), ContentError> {
        let dim = dimension(kind)?;
        let position = self.elements[dim].len() / (dim + 1);
        let limit = most_elements(dim.max(1), 1, 1);
        if position >= limit || self.memberships.iter().any(|list| list.len() > most_elements(1, 1, 1)) {
            return Err(ContentError::new(format!("the mesh has more than the limit of {limit} elements")));
        }
        for _ in 0..=dim {
            self.elements[dim].push(cursor.size()?);
        }
        if let Some(memberships) = self.memberships.get_mut(dim) {
            memberships.extend(groups.iter().filter(|&&group| group != 0).map(|&group| (position, group)));
        }
        Ok(())
    }
}

/// The dimension of a straight simplex of Gmsh's type `kind`, or what to do about any other type.
fn dimension(kind: i32) -> Result<usize, ContentError> {
    let problem = match kind {
        15 => return Ok(0),
        1 => return Ok(1),
        2 => return Ok(2),
        4 => return Ok(3),
        3 | 10 | 16 | 36..=41 | 47..=51 => {
            "the mesh has quadrilaterals; remove Recombine (set Mesh.RecombineAll = 0) to get triangles"
                .into()
        }
        8 | 9 | 11 | 20..=33 | 42..=46 | 62..=66 | 71..=75 => {
            "the mesh has curved elements; save it with -order 1, and set method.degree for a higher order"
                .into()
        }
        5..=7 | 12..=14 | 17..=19 | 92 | 93 => {
            "the mesh has hexahedra, prisms or pyramids; remove Recombine to get tetrahedra".into()
        }
        _ => format!(
            "elements of type {kind} are not read; save first-order triangles or tetrahedra (-order 1)"
        ),
    };
    Err(ContentError::new(problem))
}
