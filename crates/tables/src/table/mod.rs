//! The rows and columns of a text file, whatever separates its cells and stands above them.
//!
//! The layout is judged from the rows of data. The lines above them are then tried as headers.

mod alignment;
mod body;
mod heading;
mod split;

use std::collections::BTreeMap;
use std::iter::repeat_n;

pub(super) use body::BodyRow;
pub(super) use heading::Heading;
pub(super) use split::Row;

use undular_input::{ContentError, excerpt};

use super::timestamp::Timestamp;
use alignment::Alignment;
use heading::Shape;
use split::{Separator, is_value};

pub(super) struct Table<'a> {
    text: &'a str,
    shape: Shape,
    /// The most cells that a row may have when no header says so.
    capacity: usize,
    /// Whether each column holds mostly numbers or timestamps.
    has_values: Vec<bool>,
    /// The first column that does.
    lead: usize,
    /// Rows of data from the top that have their cells in place.
    pub sample: Vec<Row<'a>>,
    /// The lines that are not data, above the longest run of those that are.
    pub headings: Vec<Heading>,
}

impl<'a> Table<'a> {
    pub fn new(text: &'a str) -> Result<Self, ContentError> {
        let Some(first) = text.lines().find(|line| !line.trim().is_empty()) else {
            return Err(ContentError::new("the file is empty"));
        };
        let no_rows = || {
            ContentError::new(format!(
                "there are no rows with a position and a value; the file starts with '{}'",
                excerpt(first)
            ))
        };
        let table = Self::split_at(text, split::separator(text)).ok_or_else(no_rows)?;
        if table.has_padding_tabs() {
            Self::split_at(text, Separator::Tabs).ok_or_else(no_rows)
        } else {
            Ok(table)
        }
    }

    fn split_at(text: &'a str, separator: Separator) -> Option<Self> {
        let top: Vec<Row<'a>> = split::top(text, separator).collect();
        let data = likely_data(&top);
        let width = usual_width(&top, &data, separator)?;
        let is_in_place = |row: &&Row<'a>| matches!(separator, Separator::Each(_)) || row.width() == width;
        let full: Vec<&Row<'a>> = data.iter().copied().filter(is_in_place).collect();
        let is_mostly_values =
            |column| 2 * full.iter().filter(|row| is_value(row.cell(column))).count() > full.len();
        let has_values: Vec<bool> = (0..width).map(is_mostly_values).collect();
        let middle = full.get(full.len() / 2)?;
        let mut table = Self {
            text,
            shape: Shape {
                separator,
                width,
                alignment: if separator == Separator::Blanks { Alignment::of(&full) } else { None },
                date_before_time: (0..width).find(|&column| is_date_before_time(middle, column)),
            },
            capacity: most_common(full.iter().map(|row| row.cells.len()))?,
            lead: has_values.iter().position(|&has| has).unwrap_or(0),
            has_values,
            sample: Vec::new(),
            headings: Vec::new(),
        };
        table.headings = table.headings_among(&top);
        table.sample = full.into_iter().filter(|row| table.is_data(row)).cloned().collect();
        (!table.sample.is_empty()).then_some(table)
    }

    fn headings_among(&self, top: &[Row<'a>]) -> Vec<Heading> {
        let runs =
            top.chunk_by(|a, b| self.is_data(a) == self.is_data(b)).filter(|run| self.is_data(&run[0]));
        let longest = runs.max_by_key(|run| run.len()).map_or(0, |run| run[0].line);
        let mut headings = Vec::new();
        let mut rows_above = 0;
        for row in top.iter().take_while(|row| row.line < longest) {
            if self.is_data(row) {
                rows_above += usize::from(row.width() == self.shape.width);
            } else {
                headings.push(Heading::of(row, rows_above, &self.shape));
            }
        }
        headings
    }

    fn is_data(&self, row: &Row<'_>) -> bool {
        // Tabs that pad may stand before the first cell too.
        let first = row.filled().next().filter(|_| self.shape.separator == Separator::Each(b'\t'));
        !row.is_comment() && (is_value(row.cell(self.lead)) || first.is_some_and(is_value))
    }

    /// Whether lines that have every cell have them after different numbers of tabs. A spreadsheet's do not.
    fn has_padding_tabs(&self) -> bool {
        if self.shape.separator != Separator::Each(b'\t') {
            return false;
        }
        let above =
            split::rows(self.text, self.shape.separator).take_while(|row| row.line < self.sample[0].line);
        let headers: Vec<Row<'_>> = above.collect();
        let fullest = self.sample.iter().map(|row| row.filled().count()).max().unwrap_or(0);
        if headers.last().is_some_and(|header| header.filled().count() > fullest && !header.is_comment()) {
            return false;
        }
        let header = headers.iter().rfind(|row| row.filled().count() == fullest);
        let full = || self.sample.iter().chain(header).filter(|row| row.filled().count() == fullest);
        let differs = |a: &Row<'_>, b: &Row<'_>| a.width() != b.width() && a.cells.len() != b.cells.len();
        full().next().is_some_and(|first| full().any(|row| differs(first, row)))
    }

    pub fn width(&self) -> usize {
        self.shape.width
    }

    /// A row from the middle of the sample.
    pub fn typical(&self) -> &Row<'a> {
        &self.sample[self.sample.len() / 2]
    }

    /// The columns that hold something in some row of the sample.
    pub fn filled_columns(&self) -> Vec<usize> {
        let is_filled = |&column: &usize| self.sample.iter().any(|row| !row.cell(column).is_empty());
        (0..self.capacity).filter(is_filled).collect()
    }

    pub fn has_semicolons(&self) -> bool {
        self.shape.separator == Separator::Each(b';')
    }

    pub fn separator_name(&self) -> &'static str {
        match self.shape.separator {
            Separator::Each(b';') => "semicolons",
            Separator::Each(b'|') => "bars",
            Separator::Each(b',') => "commas",
            Separator::Each(_) | Separator::Tabs => "tabs",
            Separator::Blanks => "blanks",
        }
    }
}

/// The rows that look as much like data as most do. A preamble may have more lines than there are rows, so each row
/// counts as often as its likeness says.
fn likely_data<'a, 'b>(top: &'b [Row<'a>]) -> Vec<&'b Row<'a>> {
    let votes = top.iter().map(Row::likeness).flat_map(|likeness| repeat_n(likeness, likeness));
    let least = most_common(votes).map_or(usize::MAX, |usual| usual.min(split::LIKELY));
    top.iter().filter(|row| row.likeness() >= least).collect()
}

fn usual_width(top: &[Row<'_>], data: &[&Row<'_>], separator: Separator) -> Option<usize> {
    let width = most_common(data.iter().flat_map(|row| repeat_n(row.width(), row.likeness())))?;
    if matches!(separator, Separator::Each(_)) {
        return Some(width);
    }
    // A column may be blank in most rows. Then the header and the fullest rows agree on the width.
    let header = top.iter().take_while(|row| row.line < data[0].line).last();
    let named = header.map_or(0, |row| heading::phrases(&heading::uncommented(row.text)).len());
    Some(if data.iter().any(|row| row.width() == named) { width.max(named) } else { width })
}

/// Whether a cell has a date alone, and the next one a time of day alone.
pub(super) fn is_date_before_time(row: &Row<'_>, column: usize) -> bool {
    Timestamp::parse_any(row.cell(column)).is_some_and(|date| date.seconds.is_none())
        && Timestamp::parse_any(row.cell(column + 1)).is_some_and(|time| time.day.is_none())
}

/// Of equally common numbers, the greatest.
fn most_common(numbers: impl Iterator<Item = usize>) -> Option<usize> {
    let mut counts = BTreeMap::new();
    numbers.for_each(|number| *counts.entry(number).or_insert(0) += 1);
    counts.into_iter().max_by_key(|&(_, count)| count).map(|(number, _)| number)
}
