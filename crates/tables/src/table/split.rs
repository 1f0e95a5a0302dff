//! Splitting text into rows of cells, and finding out what separates them.

use std::ops::Range;

use csv::{ReaderBuilder, StringRecord, Trim};

use crate::number;
use crate::timestamp::Timestamp;

/// What starts a comment.
pub(super) const COMMENT_SIGNS: [&str; 5] = ["#", "%", "!", "//", "```"];
/// The rows from which the layout is judged: room for a long preamble, and enough data below it.
const JUDGED_ROWS: usize = 1000;

/// The [`Row::likeness`] of a row that has two values after a label, or a position and a gap.
pub(super) const LIKELY: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Separator {
    /// One of these stands between any two cells, so a cell may be empty.
    Each(u8),
    /// Any run of tabs, as typed to line up the columns.
    Tabs,
    /// Any run of spaces and tabs.
    Blanks,
}

/// A line that is not blank.
#[derive(Clone)]
pub(crate) struct Row<'a> {
    pub(super) cells: StringRecord,
    pub(super) text: &'a str,
    pub line: usize,
}

impl Row<'_> {
    /// A cell past the end of the row is empty.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or_default()
    }

    /// The number of cells up to the last that is not empty.
    pub(super) fn width(&self) -> usize {
        self.cells.len() - self.cells.iter().rev().take_while(|cell| cell.is_empty()).count()
    }

    pub(super) fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().filter(|cell| !cell.is_empty())
    }

    pub(super) fn is_comment(&self) -> bool {
        let first = self.cell(0);
        let is_error = first.strip_prefix('#').is_some_and(is_spreadsheet_error);
        COMMENT_SIGNS.iter().any(|sign| first.starts_with(sign)) && !(is_error && self.filled().any(is_value))
    }

    /// How much the row looks like a position and a value, from 0 to 16. Having a second value and starting
    /// with a value each count four times.
    pub(super) fn likeness(&self) -> usize {
        // Several numbers in one cell show a wrong separator.
        let is_lump = |cell: &str| {
            let mut parts = cell.split([' ', '\t', ';', '|']).filter(|part| !part.is_empty());
            parts.clone().count() > 1 && parts.all(is_value) && !is_value(cell)
        };
        if self.is_comment() || self.cells.len() < 2 || self.filled().any(is_lump) {
            return 0;
        }
        let values = self.filled().filter(|cell| is_value(cell)).take(2).count();
        let weight = if self.filled().next().is_some_and(is_value) { 2 * values } else { values };
        weight * weight
    }
}

/// Whether a cell is a number, a date or a time.
pub(super) fn is_value(cell: &str) -> bool {
    // A comma at the end separates cells, and is no decimal mark.
    if cell.ends_with(',') {
        return false;
    }
    number::parse(cell).is_some()
        || Timestamp::parse_any(cell).or_else(|| Timestamp::from_compact(cell)).is_some()
}

/// What follows the sign in `#N/A`, `#DIV/0!` or `####`.
fn is_spreadsheet_error(rest: &str) -> bool {
    rest.starts_with(|c: char| c.is_uppercase() || c == '#')
        && !rest.contains(|c: char| c.is_lowercase() || c.is_whitespace())
}

/// The first separator that makes the rows look at least half as much like data as the best does. Commas come
/// late because they may be decimal marks, and blanks last because they also stand in titles and timestamps.
pub(super) fn separator(text: &str) -> Separator {
    let candidates = [b';', b'\t', b'|', b','].map(Separator::Each).into_iter().chain([Separator::Blanks]);
    let score = |separator| top(text, separator).map(|row| row.likeness()).sum::<usize>();
    let scores: Vec<_> = candidates.map(|separator| (separator, score(separator))).collect();
    let best = scores.iter().map(|&(_, score)| score).max().unwrap_or(0);
    scores
        .into_iter()
        .find(|&(_, score)| 2 * score >= best)
        .map_or(Separator::Blanks, |(separator, _)| separator)
}

/// The rows from which the layout is judged, and the comments among them.
pub(super) fn top(text: &str, separator: Separator) -> impl Iterator<Item = Row<'_>> {
    let mut count = 0;
    rows(text, separator).take_while(move |row| {
        count += usize::from(!row.is_comment());
        count <= JUDGED_ROWS
    })
}

pub(super) fn rows(text: &str, separator: Separator) -> Box<dyn Iterator<Item = Row<'_>> + '_> {
    let lines = (1..).zip(text.lines());
    let rows: Box<dyn Iterator<Item = Row<'_>>> = match separator {
        Separator::Each(byte) => Box::new(delimited(text, byte)),
        Separator::Tabs => {
            Box::new(delimited(text, b'\t').map(|row| Row { cells: row.filled().collect(), ..row }))
        }
        Separator::Blanks => Box::new(lines.map(|(line, text)| Row {
            cells: words(text).into_iter().map(|word| unquoted(&text[word])).collect(),
            text,
            line,
        })),
    };
    Box::new(rows.filter(|row| row.width() > 0))
}

fn delimited(text: &str, separator: u8) -> impl Iterator<Item = Row<'_>> {
    let mut builder = ReaderBuilder::new();
    builder.has_headers(false).flexible(true).trim(Trim::All).delimiter(separator);
    // Splitting valid text at ASCII characters into rows of any length cannot fail.
    builder.from_reader(text.as_bytes()).into_records().flatten().map(|cells| {
        // A record's position is before the blank lines that precede it.
        let (offset, line) = cells.position().map_or((0, 1), |start| (start.byte(), start.line()));
        let rest = text.get(offset as usize..).unwrap_or_default();
        let own = rest.trim_start_matches('\n');
        Row {
            cells,
            text: own.lines().next().unwrap_or_default(),
            line: line as usize + rest.len() - own.len(),
        }
    })
}

pub(super) fn unquoted(word: &str) -> &str {
    word.trim_matches('"').trim()
}

/// The bytes of each cell of a line in which blanks separate them, up to a comment at its end.
pub(super) fn words(line: &str) -> Vec<Range<usize>> {
    let mut words: Vec<Range<usize>> = Vec::new();
    let mut rest = line.trim_start();
    while !rest.is_empty() {
        let start = line.len() - rest.len();
        let word = &rest[..word_length(rest)];
        if COMMENT_SIGNS.contains(&word) && words.first().is_some_and(|first| is_value(&line[first.clone()]))
        {
            break;
        }
        match words.last_mut() {
            Some(last) if line[last.clone()].contains(':') && ends_a_time(word) => {
                last.end = start + word.len()
            }
            _ => words.push(start..start + word.len()),
        }
        rest = rest[word.len()..].trim_start();
    }
    words
}

fn word_length(text: &str) -> usize {
    if let Some(closing) = text.strip_prefix('"').and_then(|inner| inner.find('"')) {
        return closing + 2;
    }
    let word = text.split(char::is_whitespace).next().unwrap_or_default();
    // In fields of fixed width a minus sign may take the only blank, as in 0.15E+01-0.25E+00.
    let starts_number = |&sign: &usize| {
        let (before, after) = word.split_at(sign);
        before.ends_with(|c: char| c.is_ascii_digit())
            && before.contains('.')
            && after[1..].trim_start_matches(|c: char| c.is_ascii_digit()).starts_with('.')
            && number::parse(before).is_some()
    };
    word.match_indices('-').map(|(sign, _)| sign).take(3).find(starts_number).unwrap_or(word.len())
}

/// `AM`, `PM` or an offset such as `+01:00`.
fn ends_a_time(word: &str) -> bool {
    ["AM", "PM"].iter().any(|half| word.eq_ignore_ascii_case(half))
        || word.starts_with(['+', '-']) && word.contains(':')
}
