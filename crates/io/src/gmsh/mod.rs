//! Meshes from Gmsh: formats 2.2 and 4.1, text and binary.

mod assemble;
mod cursor;
mod v2;
mod v4;

use std::collections::BTreeMap;

use undular_mesh::Mesh;

use crate::limits;
use crate::text::{self, ContentError, excerpt};
use cursor::{Cursor, Encoding};

/// A mesh of either dimension.
#[derive(Clone)]
pub enum AnyMesh {
    /// Intervals on the x axis.
    Line(Mesh<1>),
    /// Triangles in the xy plane.
    Plane(Mesh<2>),
}

/// A physical group of curves, or in 1D of points.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Group {
    /// Its name, or its number if it has none.
    pub name: String,
    /// The mesh's labels that make it up: several where groups overlap, none if it is off the boundary.
    pub labels: Vec<usize>,
}

/// What a Gmsh file describes.
#[derive(Clone)]
#[non_exhaustive]
pub struct Import {
    /// The mesh. It has one boundary label for each combination of groups that occurs.
    pub mesh: AnyMesh,
    /// The groups, in the order of their numbers.
    pub groups: Vec<Group>,
    /// What is allowed but probably not meant.
    pub warnings: Vec<String>,
}

/// The file as it stands, with its own tags.
#[derive(Default)]
struct Contents {
    /// By dimension and physical tag.
    names: BTreeMap<(i32, u32), String>,
    nodes: Vec<(u64, [f64; 3])>,
    /// Node tags of the points, lines and triangles.
    elements: [Vec<u64>; 3],
    /// For points and lines: the element's position, and a physical group that it is in.
    memberships: [Vec<(usize, u32)>; 2],
}

/// Reads the contents of a `.msh` file.
pub fn parse(bytes: &[u8]) -> Result<Import, ContentError> {
    // Only a text mesh can have been through an editor or a PowerShell redirection.
    let decoded = if matches!(bytes, [0xEF | 0xFE | 0xFF, ..]) { Some(text::decode(bytes)?) } else { None };
    let mut cursor = Cursor::new(decoded.as_ref().map_or(bytes, String::as_bytes));
    let version = read_format(&mut cursor)?;
    let mut contents = Contents::default();
    let mut entities = v4::Entities::new();
    loop {
        let word = String::from_utf8_lossy(cursor.word());
        if word.is_empty() {
            return assemble::import(contents);
        }
        let Some(section) = word.strip_prefix('$') else {
            return Err(cursor.error(format!("expected a section such as $Nodes, not '{}'", excerpt(&word))));
        };
        cursor.rest_of_line();
        match (section, version) {
            ("PhysicalNames", _) => read_names(&mut cursor, &mut contents)?,
            ("Nodes", 2) => v2::read_nodes(&mut cursor, &mut contents, false)?,
            ("ParametricNodes", 2) => v2::read_nodes(&mut cursor, &mut contents, true)?,
            ("Elements", 2) => v2::read_elements(&mut cursor, &mut contents)?,
            ("Entities", 4) => v4::read_entities(&mut cursor, &mut entities)?,
            ("Nodes", 4) => v4::read_nodes(&mut cursor, &mut contents)?,
            ("Elements", 4) => v4::read_elements(&mut cursor, &entities, &mut contents)?,
            ("PartitionedEntities", 4) => {
                return Err(ContentError::new("the mesh is partitioned; save it without -part"));
            }
            _ => {
                cursor.skip_section(section)?;
                continue;
            }
        }
        cursor.end_section(section)?;
    }
}

/// Sets the cursor's encoding and returns the major version.
fn read_format(cursor: &mut Cursor<'_>) -> Result<u8, ContentError> {
    let mut first = cursor.word();
    while first == b"$Comments" {
        cursor.skip_section("Comments")?;
        first = cursor.word();
    }
    if first != b"$MeshFormat" {
        let problem =
            "this is not a Gmsh mesh, which starts with $MeshFormat; make one with `gmsh -2 FILE.geo`";
        return Err(ContentError::new(problem));
    }
    let version = match cursor.word() {
        b"2" | b"2.0" | b"2.1" | b"2.2" => 2,
        b"4.1" => 4,
        other => {
            let other = excerpt(&String::from_utf8_lossy(other));
            return Err(cursor.error(format!("format {other} is not read; save with -format msh41 or msh22")));
        }
    };
    let (binary, size_bytes): (u8, usize) = (cursor.spelled()?, cursor.spelled()?);
    cursor.rest_of_line();
    if binary != 0 {
        let one = cursor.raw::<4>()?;
        if !matches!(one, [1, 0, 0, 0] | [0, 0, 0, 1]) || !matches!((version, size_bytes), (_, 8) | (4, 4)) {
            return Err(cursor.error("the binary header is damaged; copy the file again, not as text"));
        }
        // In format 2.2 the size is that of a float, and every tag has four bytes.
        let size_bytes = if version == 2 { 4 } else { size_bytes };
        cursor.encoding = Encoding::Binary { big_endian: one[0] == 0, size_bytes };
    }
    cursor.end_section("MeshFormat")?;
    Ok(version)
}

fn read_names(cursor: &mut Cursor<'_>, contents: &mut Contents) -> Result<(), ContentError> {
    for _ in 0..cursor.spelled::<u64>()? {
        let (dim, tag): (i32, i32) = (cursor.spelled()?, cursor.spelled()?);
        let name = String::from_utf8_lossy(cursor.rest_of_line()).trim_matches('"').to_owned();
        if !name.is_empty() {
            contents.names.insert((dim, tag.unsigned_abs()), name);
        }
    }
    Ok(())
}

impl Contents {
    /// Reads the nodes of one element of Gmsh's type `kind`, which is in the physical groups `groups`.
    fn read_element(
        &mut self,
        cursor: &mut Cursor<'_>,
        kind: i32,
        groups: &[u32],
    ) -> Result<(), ContentError> {
        let dim = dimension(kind)?;
        let position = self.elements[dim].len() / (dim + 1);
        let limit = limits::elements(dim.max(1), 1, 1);
        if position >= limit || self.memberships.iter().any(|list| list.len() > limits::elements(1, 1, 1)) {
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
        3 | 10 | 16 | 36..=41 | 47..=51 => {
            "the mesh has quadrilaterals; remove Recombine (set Mesh.RecombineAll = 0) to get triangles"
                .into()
        }
        8 | 9 | 20..=28 | 42..=46 | 62..=66 => {
            "the mesh has curved elements; save it with -order 1, and set method.degree for a higher order"
                .into()
        }
        4..=7 | 11..=14 | 17..=19 | 29..=33 | 92 | 93 => {
            "the mesh is three-dimensional; mesh a surface in the xy plane with `gmsh -2`".into()
        }
        _ => format!("elements of type {kind} are not read; save first-order triangles (`gmsh -2 -order 1`)"),
    };
    Err(ContentError::new(problem))
}
