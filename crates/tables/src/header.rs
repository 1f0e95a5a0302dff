//! Finding columns by their names.

use undular_input::{ContentError, excerpt};

use super::selection::Column;
use super::table::{BodyRow, Heading, Table};

/// What may follow a name as its unit, as in `time_s` or `x/m`.
const UNITS: [&str; 17] = [
    "s", "sec", "secs", "seconds", "ms", "min", "h", "hr", "hours", "days", "utc", "gmt", "m", "cm", "mm",
    "km", "ft",
];
/// The most names that a message lists.
const LISTED: usize = 20;

/// How well a header's cell matches a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Match {
    /// But for a unit that is not in brackets. Also `T` for `t`, since it may well be a temperature.
    Loose,
    /// But for letter case or a unit in brackets. Also `time` for `t`.
    Close,
    Exact,
}

/// A cell in lower case, without a unit in brackets.
pub(super) fn bare(cell: &str) -> String {
    cell.split(['(', '[']).next().unwrap_or_default().trim().to_lowercase()
}

fn matching(cell: &str, name: &str) -> Option<Match> {
    if cell == name {
        return Some(Match::Exact);
    }
    let name = name.trim().to_lowercase();
    let is_name = |text: &str| text == name || name == "t" && text == "time";
    let bare = bare(cell);
    if name == "t" && cell.starts_with('T') && bare == "t" {
        Some(Match::Loose)
    } else if is_name(&bare) || is_name(&cell.to_lowercase()) {
        Some(Match::Close)
    } else {
        let (stem, unit) = bare.rsplit_once(['_', '/', ' '])?;
        (is_name(stem.trim_end_matches([' ', ',', '/'])) && UNITS.contains(&unit)).then_some(Match::Loose)
    }
}

fn has(heading: &Heading, name: &str) -> bool {
    heading.names.iter().any(|cell| matching(cell, name).is_some())
}

/// The rows that name a table's columns.
pub(super) struct Header<'a> {
    pub table: &'a Table<'a>,
    /// The row that has the most of the wanted names, if any has one.
    pub main: Option<&'a Heading>,
    /// That row, and then the others that have a name for each column, from the bottom up.
    pub rows: Vec<&'a Heading>,
    /// The lines above the data that are neither.
    others: Vec<&'a Heading>,
}

impl<'a> Header<'a> {
    pub fn new(table: &'a Table<'a>, wanted: &[&str]) -> Self {
        let score = |heading: &Heading| {
            let found = wanted.iter().filter(|name| has(heading, name)).count();
            // Where there are more words than columns, only those before any other word are placed for certain.
            let is_wanted = |cell: &String| wanted.iter().any(|name| matching(cell, name).is_some());
            let leads =
                heading.names.len() > table.width() && heading.names.iter().take(found).all(is_wanted);
            let is_whole = found > 1 && found == wanted.len() && (heading.is_delimited || leads);
            if heading.fits || is_whole { found } else { 0 }
        };
        let best = table.headings.iter().map(score).max().unwrap_or(0).max(1);
        let candidates = || table.headings.iter().filter(|heading| score(heading) == best);
        // A title may mention the names too, so the header is the last match above the numbers.
        let block = candidates().next().map(|first| first.rows_above);
        let main = candidates().rfind(|heading| Some(heading.rows_above) == block);
        let is_above = |heading: &&Heading| match main {
            Some(main) => heading.rows_above == main.rows_above && heading.line != main.line,
            None => heading.line < table.sample[0].line,
        };
        let (fitting, others): (Vec<_>, Vec<_>) =
            table.headings.iter().rev().filter(is_above).partition(|h| h.fits);
        Self { table, main, rows: main.into_iter().chain(fitting).collect(), others }
    }

    /// The rows of data.
    pub fn body(&self) -> impl Iterator<Item = BodyRow<'a>> + 'a {
        self.table.body(self.main)
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        let filled = self.table.filled_columns().last().map_or(0, |last| last + 1);
        self.main.filter(|main| main.fits).map_or(filled, |main| main.names.len().max(filled))
    }

    /// The column that has a name, in the first row that has it.
    pub fn named(&self, name: &str) -> Result<Option<(usize, Match)>, ContentError> {
        let Some(row) = self.rows.iter().find(|row| has(row, name)) else { return Ok(None) };
        let matches: Vec<_> = row.names.iter().map(|cell| matching(cell, name)).collect();
        let best = matches.iter().copied().max().flatten();
        match (0..matches.len()).filter(|&column| matches[column] == best).collect::<Vec<_>>()[..] {
            [column] => Ok(best.map(|quality| (column, quality))),
            _ => Err(ContentError::on_line(
                row.line,
                format!(
                    "several columns are called '{}'; choose one by its number, counted from 1",
                    excerpt(name)
                ),
            )),
        }
    }

    /// The column that the case's key `key` gives.
    pub fn find(&self, column: &Column, key: &str) -> Result<usize, ContentError> {
        match column {
            Column::Named(name) => {
                self.named(name)?.map(|(column, _)| column).ok_or_else(|| self.lacks(name, key))
            }
            &Column::Numbered(number) if (1..=self.width()).contains(&number) => Ok(number - 1),
            Column::Numbered(number) => {
                Err(ContentError::new(format!("{key} = {number}, but there are {} columns", self.width())))
            }
        }
    }

    /// Whether no line names the columns for certain, and none has `name` anywhere but in place `column`.
    pub fn allows(&self, name: &str, column: usize) -> bool {
        let contradicts = |row: &&Heading| {
            has(row, name) && row.names.get(column).is_none_or(|cell| matching(cell, name).is_none())
        };
        let misfits = self.others.first().filter(|row| !row.is_comment);
        self.rows.iter().all(|row| row.is_comment) && !self.rows.iter().chain(misfits).any(contradicts)
    }

    /// Whether all the words above the data are in comments.
    pub fn is_absent(&self) -> bool {
        let has_words = |row: &&Heading| row.names.iter().any(|name| name.contains(char::is_alphabetic));
        !self.rows.iter().chain(&self.others).any(|row| !row.is_comment && has_words(row))
    }

    /// What a column is called, from the top down. A title or a unit may be among it.
    pub fn names_of(&self, column: usize) -> Vec<String> {
        let mut rows = self.rows.clone();
        rows.sort_by_key(|row| row.line);
        let names = rows.iter().filter_map(|row| row.names.get(column));
        names.filter(|name| !name.is_empty()).map(|name| excerpt(name)).collect()
    }

    /// A column as a message calls it.
    pub fn label(&self, column: usize) -> String {
        let name = self.main.and_then(|main| main.names.get(column)).filter(|name| !name.is_empty());
        name.map_or_else(|| (column + 1).to_string(), |name| excerpt(name))
    }

    /// The error for a name that no column has.
    pub fn lacks(&self, name: &str, key: &str) -> ContentError {
        let width = self.width();
        let shown = excerpt(name);
        if let Some(row) = self.others.iter().find(|row| has(row, name) && row.names.len() > 1) {
            let problem = format!(
                "these {} names cannot be matched with the {width} columns below; choose one by its number with \
                 {key} = N beside file, or put names that have spaces in quotes",
                row.names.len()
            );
            return ContentError::on_line(row.line, problem);
        }
        if self.rows.is_empty() {
            return ContentError::new(format!(
                "no header names a column '{shown}'; choose one of the {width} by its number, with {key} = N beside file"
            ));
        }
        let listed = (0..width.min(LISTED))
            .map(|column| format!("{} '{}'", column + 1, self.names_of(column).join("' or '")));
        ContentError::new(format!(
            "no column is called '{shown}'; choose one with {key} = \"NAME\" or {key} = N beside file. They are: {}{}",
            listed.collect::<Vec<_>>().join(", "),
            if width > LISTED { ", ..." } else { "" }
        ))
    }
}
