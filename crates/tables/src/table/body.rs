//! The rows of data, with each cell in its column.

use std::collections::HashSet;

use super::Table;
use super::heading::Heading;
use super::split::{self, Row, Separator, is_value};
use crate::gaps::Marks;

/// A row below the header.
pub(crate) struct BodyRow<'a> {
    pub row: Row<'a>,
    /// Why its cells cannot be matched with the columns.
    pub misfit: Option<String>,
}

impl<'a> Table<'a> {
    /// The rows below `header`, or from the first full row of data, without comments, units and repeated headers.
    pub fn body<'b>(&'b self, header: Option<&'b Heading>) -> impl Iterator<Item = BodyRow<'a>> + 'b {
        let first_line = header.map_or(self.sample[0].line, |header| header.line + 1);
        let mut above = HashSet::new();
        let mut has_begun = false;
        let is_wanted = move |row: &Row<'a>| {
            if !has_begun {
                // Without a header, a first row that lacks a cell is not in the sample.
                let is_below = row.line >= first_line || header.is_none() && self.is_short_first_row(row);
                has_begun = is_below && (self.is_data(row) || self.has_lost_its_position(row));
                if !has_begun && !self.is_data(row) {
                    above.insert(row.text);
                }
            }
            has_begun && !row.is_comment() && !above.contains(row.text)
        };
        split::rows(self.text, self.shape.separator)
            .filter(is_wanted)
            .map(move |row| self.fitted(row, header))
    }

    /// Whether a row has values, but before them neither a position nor a label such as `units`.
    fn has_lost_its_position(&self, row: &Row<'_>) -> bool {
        let cell = row.cell(self.lead);
        let is_label = cell.starts_with(|c: char| c.is_alphabetic() || "[(".contains(c))
            && !Marks::new([]).contain(cell);
        !row.is_comment() && !is_label && row.filled().any(is_value)
    }

    fn is_short_first_row(&self, row: &Row<'_>) -> bool {
        let marks = Marks::new([]);
        let is_aligned = self.shape.alignment.as_ref().is_some_and(|spans| spans.cells(row.text).is_some());
        row.filled().all(|cell| is_value(cell) || marks.contain(cell))
            && (row.cells.len() == self.capacity || is_aligned)
    }

    fn fitted(&self, mut row: Row<'a>, header: Option<&Heading>) -> BodyRow<'a> {
        let cells = row.width();
        let Separator::Each(separator) = self.shape.separator else {
            let misfit = self.place_cells(&mut row).err();
            return BodyRow { row, misfit };
        };
        let width = header.map_or(self.capacity, |header| header.names.len());
        let is_shifted = |header: &Heading| {
            let is_unnamed = |k: usize| header.names[k].is_empty() && !row.cell(k).is_empty();
            let is_unfilled = |k: usize| !header.names[k].is_empty() && row.cell(k).is_empty();
            // A full row has a cell under no name only in a column of row numbers, which comes first.
            (1..width).any(is_unnamed)
                && (0..width).any(is_unfilled)
                && !self.sample.iter().any(|other| other.filled().count() >= width)
        };
        let misfit = if cells > width {
            Some(format!(
                "the row has {cells} cells, not {width}; if its numbers contain commas, put semicolons between \
                 cells, and leave out thousands separators"
            ))
        } else if separator == b'\t' && header.is_some_and(is_shifted) {
            Some("the cells do not stand under their names; put one tab between any two".to_owned())
        } else {
            None
        };
        BodyRow { row, misfit }
    }

    /// Where blanks separate the cells, a blank cell leaves no mark but its width.
    fn place_cells(&self, row: &mut Row<'a>) -> Result<(), String> {
        let cells = row.width();
        let width = self.shape.width;
        let ends_in_notes = |columns: usize| row.cells.iter().skip(columns).all(|cell| !is_value(cell));
        let has_every_value = || (0..width).all(|k| !self.has_values[k] || is_value(row.cell(k)));
        let is_a_note_absent = || cells < width && !self.has_values[cells..].contains(&true);
        if cells == width {
            return Ok(());
        }
        if let Some(placed) = self.shape.alignment.as_ref().and_then(|alignment| alignment.cells(row.text)) {
            row.cells = placed.into_iter().collect();
            return Ok(());
        }
        if (cells > width && ends_in_notes(width) || is_a_note_absent()) && has_every_value() {
            return Ok(());
        }
        Err(format!(
            "the row has {cells} cells, not {width}, so their columns are not certain; write NaN for a missing \
             value, and put text with spaces in quotes"
        ))
    }
}
