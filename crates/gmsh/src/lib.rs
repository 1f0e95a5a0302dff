//! Meshes from Gmsh: formats 2.2 and 4.1, text and binary.

mod contents;
mod cursor;
mod cut;
mod draft;
mod flat;
mod import;
mod labels;
mod links;
mod seams;
mod v2;
mod v4;

pub use flat::{AnyMesh, Import, parse};
pub use import::{MeshFile, Simplices};
pub use labels::Group;

use undular_input::internal::decode;
use undular_input::{ContentError, excerpt};

use contents::Contents;
use cursor::{Cursor, Encoding};

/// Whether a file starts as a Gmsh mesh does.
pub fn is_mesh(bytes: &[u8]) -> bool {
    /// Enough for a byte-order mark, blank lines and the name of a section.
    const START: usize = 64;
    let letters: Vec<u8> = bytes.iter().take(START).copied().filter(u8::is_ascii_graphic).collect();
    letters.starts_with(b"$MeshFormat") || letters.starts_with(b"$Comments")
}

/// Reads the contents of a `.msh` file. The mesh is neither cut nor periodic: see [`MeshFile::with_conditions`].
pub fn read(bytes: &[u8]) -> Result<MeshFile, ContentError> {
    // Only a text mesh can have been through an editor or a PowerShell redirection.
    let decoded = if matches!(bytes, [0xEF | 0xFE | 0xFF, ..]) { Some(decode(bytes)?) } else { None };
    let mut cursor = Cursor::new(decoded.as_ref().map_or(bytes, String::as_bytes));
    let version = read_format(&mut cursor)?;
    let mut contents = Contents::default();
    let mut entities = v4::Entities::new();
    loop {
        let word = String::from_utf8_lossy(cursor.word());
        if word.is_empty() {
            return MeshFile::new(contents);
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
            ("Periodic", 2) => v2::read_links(&mut cursor, &mut contents)?,
            ("Periodic", 4) => v4::read_links(&mut cursor, &mut contents)?,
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
    let spelling = String::from_utf8_lossy(cursor.word());
    // Other programs write the version as any float, such as 2.200000.
    let version = match spelling.parse::<f64>() {
        Ok(2.0..=2.2) => 2,
        Ok(4.1) => 4,
        _ => {
            let other = excerpt(&spelling);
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
