//! ESRI ASCII grids: a few keys, then the cells row by row from north to south.

use std::collections::BTreeMap;

use undular_input::{ContentError, excerpt};

use super::gaps::{self, Marks, Value};
use super::number;
use super::raster::{Node, Raster};
use super::selection::Selection;

const KEYS: [&str; 10] = [
    "ncols",
    "nrows",
    "xllcorner",
    "yllcorner",
    "xllcenter",
    "yllcenter",
    "cellsize",
    "dx",
    "dy",
    "nodata_value",
];

/// A key in lower case and its value. GeoClaw writes the value first.
fn entry(line: &str) -> Option<(&'static str, &str)> {
    let mut words = line.split_whitespace();
    let [first, second] = [words.next()?, words.next()?];
    let key = |word: &str| {
        let word = word.to_lowercase().replace("centre", "center").replace("lower", "llcenter");
        KEYS.into_iter().find(|key| *key == word)
    };
    key(first).map(|key| (key, second)).or_else(|| Some((key(second)?, first)))
}

fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty() && !line.starts_with('#'))
}

/// Whether the text starts as such a grid does.
pub(super) fn is_grid(text: &str) -> bool {
    lines(text).take(2).filter(|(_, line)| entry(line).is_some()).count() == 2
}

/// Each key with its line and its value.
struct Keys<'a>(BTreeMap<&'static str, (usize, &'a str)>);

impl Keys<'_> {
    /// The first of `keys` that is present, and its value.
    fn number(
        &self,
        keys: &[&'static str],
        what: &str,
        is_valid: fn(f64) -> bool,
    ) -> Result<(&'static str, f64), ContentError> {
        let Some((&key, &(line, text))) = keys.iter().find_map(|key| self.0.get_key_value(key)) else {
            return Err(ContentError::new(format!(
                "the header of this ESRI grid lacks {}",
                keys.join(" or ")
            )));
        };
        let number = number::parse(text).filter(|&number| is_valid(number));
        Ok((
            key,
            number.ok_or_else(|| {
                ContentError::on_line(line, format!("{key} must be {what}, not '{}'", excerpt(text)))
            })?,
        ))
    }

    fn count(&self, key: &'static str) -> Result<usize, ContentError> {
        let (_, count) = self.number(&[key], "a whole number above 1", |n| n >= 2.0 && n.fract() == 0.0)?;
        Ok(count as usize)
    }

    /// The centres of `count` cells along an axis, and the span of the cells themselves.
    fn axis(&self, axis: usize, count: usize) -> Result<(Vec<f64>, [f64; 2]), ContentError> {
        let [corner, centre, step] =
            [["xllcorner", "xllcenter", "dx"], ["yllcorner", "yllcenter", "dy"]][axis];
        let (_, size) = self.number(&[step, "cellsize"], "a positive number", |size| size > 0.0)?;
        let (key, origin) = self.number(&[corner, centre], "a number", |_| true)?;
        let shift = if key == corner { 0.5 } else { 0.0 };
        let at = |cells: f64| origin + (cells + shift) * size;
        Ok(((0..count).map(|k| at(k as f64)).collect(), [at(-0.5), at(count as f64 - 0.5)]))
    }
}

pub(super) fn read(text: &str, selection: &Selection) -> Result<Raster, ContentError> {
    let header: Vec<_> =
        lines(text).map_while(|(line, text)| entry(text).map(|(key, value)| (key, (line, value)))).collect();
    let body = || lines(text).skip(header.len());
    let keys = Keys(header.iter().copied().collect());
    let columns = keys.count("ncols")?;
    let rows = keys.count("nrows")?;
    // The cells are counted before any memory is set aside for them.
    let found: usize = body().map(|(_, text)| text.split_whitespace().count()).sum();
    if Some(found) != columns.checked_mul(rows) {
        let odd = body().find(|(_, text)| text.split_whitespace().count() != columns).map(|(line, _)| line);
        let problem =
            format!("the grid has {found} values, not {rows} rows of {columns}; the file may not be whole");
        let mut error = ContentError::new(problem);
        error.line = odd;
        return Err(error);
    }
    let (x, x_extent) = keys.axis(0, columns)?;
    let (y, y_extent) = keys.axis(1, rows)?;

    let no_data = keys.0.get("nodata_value").map(|&(_, mark)| mark.to_owned());
    let marks = Marks::new(selection.missing.iter().flatten().chain(&no_data));
    // Writers round a huge mark differently in the header and in the cells.
    let rounded = no_data.as_deref().and_then(number::parse).filter(|mark| mark.abs() >= gaps::HUGE);
    let value = |cell: &str| match number::parse(cell) {
        _ if marks.contain(cell) => Value::Gap,
        Some(number) if rounded.is_some_and(|mark| number / mark > 0.5) => Value::Gap,
        Some(number) => Value::Number(number),
        None => Value::Fault(format!("'{}' is not a finite number; correct it", excerpt(cell)).into()),
    };
    let mut nodes: Vec<Node> = (0..found).map(|_| Node { value: Value::Gap, line: None }).collect();
    let cells = body().flat_map(|(line, text)| text.split_whitespace().map(move |cell| (line, cell)));
    for (k, (line, cell)) in cells.enumerate() {
        nodes[k % columns * rows + rows - 1 - k / columns] = Node { value: value(cell), line: Some(line) };
    }
    gaps::mark_fill_values(&mut Vec::from_iter(nodes.iter_mut().map(|node| &mut node.value)), selection);
    Ok(Raster { knots: [x, y], extent: [x_extent, y_extent], nodes })
}
