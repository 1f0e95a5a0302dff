//! The sections of format 2.2.

use undular_input::ContentError;

use super::contents::{Contents, Link};
use super::cursor::{Cursor, Encoding};

fn read_count(cursor: &mut Cursor<'_>) -> Result<u64, ContentError> {
    let count = cursor.spelled()?;
    cursor.rest_of_line();
    Ok(count)
}

pub(super) fn read_nodes(
    cursor: &mut Cursor<'_>,
    contents: &mut Contents,
    parametric: bool,
) -> Result<(), ContentError> {
    for _ in 0..read_count(cursor)? {
        contents.nodes.push((cursor.size()?, cursor.point()?));
        if parametric {
            let (dim, _entity) = (cursor.int()?, cursor.int()?);
            cursor.skip_floats(if dim == 3 { 0 } else { dim })?;
        }
    }
    Ok(())
}

pub(super) fn read_elements(cursor: &mut Cursor<'_>, contents: &mut Contents) -> Result<(), ContentError> {
    let mut left = read_count(cursor)?;
    while left > 0 {
        if cursor.encoding == Encoding::Text {
            let (_tag, kind, tags) = (cursor.size()?, cursor.int()?, cursor.size()?);
            read_element(cursor, contents, kind, tags)?;
            left -= 1;
            continue;
        }
        let (kind, count, tags) = (cursor.int()?, cursor.size()?, cursor.size()?);
        left = left
            .checked_sub(count)
            .ok_or_else(|| cursor.error("$Elements holds more than its count says"))?;
        for _ in 0..count {
            let _tag = cursor.size()?;
            read_element(cursor, contents, kind, tags)?;
        }
    }
    Ok(())
}

/// The first tag is the physical group. An element in several groups is listed once for each.
fn read_element(
    cursor: &mut Cursor<'_>,
    contents: &mut Contents,
    kind: i32,
    tags: u64,
) -> Result<(), ContentError> {
    let group = if tags > 0 { cursor.int()?.unsigned_abs() } else { 0 };
    (1..tags).try_for_each(|_| cursor.int().map(drop))?;
    contents.read_element(cursor, kind, &[group])
}

/// This section is text even in a binary file.
pub(super) fn read_links(cursor: &mut Cursor<'_>, contents: &mut Contents) -> Result<(), ContentError> {
    for _ in 0..cursor.spelled::<u64>()? {
        let dim = cursor.spelled()?;
        let entities = [cursor.spelled()?, cursor.spelled()?];
        // The nodes themselves show the transformation.
        if cursor.next_is(b"Affine") {
            cursor.rest_of_line();
        }
        let pairs = (0..cursor.spelled::<u64>()?).map(|_| Ok([cursor.spelled()?, cursor.spelled()?]));
        contents.links.push(Link { dim, entities, nodes: pairs.collect::<Result<_, ContentError>>()? });
    }
    Ok(())
}
