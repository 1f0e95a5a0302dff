//! The sections of format 4.1.

use std::collections::BTreeMap;

use undular_input::ContentError;

use super::contents::{Contents, Link};
use super::cursor::Cursor;

/// The physical groups of each point, curve, surface and volume, by dimension and tag.
pub(super) type Entities = BTreeMap<(i32, i32), Vec<u32>>;

fn read_four(cursor: &mut Cursor<'_>) -> Result<[u64; 4], ContentError> {
    Ok([cursor.size()?, cursor.size()?, cursor.size()?, cursor.size()?])
}

/// A counted list of tags. Their signs give orientations, which do not matter here.
fn read_tags(cursor: &mut Cursor<'_>) -> Result<Vec<u32>, ContentError> {
    (0..cursor.size()?).map(|_| cursor.int().map(i32::unsigned_abs)).collect()
}

pub(super) fn read_entities(cursor: &mut Cursor<'_>, entities: &mut Entities) -> Result<(), ContentError> {
    for (dim, count) in (0..).zip(read_four(cursor)?) {
        for _ in 0..count {
            let tag = cursor.int()?;
            // A point has a position; the others have a bounding box, and after the groups a boundary.
            cursor.skip_floats(if dim == 0 { 3 } else { 6 })?;
            entities.insert((dim, tag), read_tags(cursor)?);
            if dim > 0 {
                read_tags(cursor)?;
            }
        }
    }
    Ok(())
}

pub(super) fn read_nodes(cursor: &mut Cursor<'_>, contents: &mut Contents) -> Result<(), ContentError> {
    let [blocks, ..] = read_four(cursor)?;
    for _ in 0..blocks {
        let (dim, _entity, parametric) = (cursor.int()?, cursor.int()?, cursor.int()? != 0);
        let first = contents.nodes.len();
        for _ in 0..cursor.size()? {
            contents.nodes.push((cursor.size()?, [0.0; 3]));
        }
        for (_, point) in &mut contents.nodes[first..] {
            *point = cursor.point()?;
            cursor.skip_floats(if parametric { dim } else { 0 })?;
        }
    }
    Ok(())
}

pub(super) fn read_elements(
    cursor: &mut Cursor<'_>,
    entities: &Entities,
    contents: &mut Contents,
) -> Result<(), ContentError> {
    let [blocks, ..] = read_four(cursor)?;
    for _ in 0..blocks {
        let (dim, entity, kind) = (cursor.int()?, cursor.int()?, cursor.int()?);
        let groups = entities.get(&(dim, entity)).map_or(&[][..], Vec::as_slice);
        for _ in 0..cursor.size()? {
            let _tag = cursor.size()?;
            contents.read_element(cursor, kind, groups)?;
        }
    }
    Ok(())
}

pub(super) fn read_links(cursor: &mut Cursor<'_>, contents: &mut Contents) -> Result<(), ContentError> {
    for _ in 0..cursor.size()? {
        let dim = cursor.int()?;
        let entities = [cursor.int()?, cursor.int()?];
        // The nodes themselves show the transformation.
        (0..cursor.size()?).try_for_each(|_| cursor.float().map(drop))?;
        let pairs = (0..cursor.size()?).map(|_| Ok([cursor.size()?, cursor.size()?]));
        contents.links.push(Link { dim, entities, nodes: pairs.collect::<Result<_, ContentError>>()? });
    }
    Ok(())
}
