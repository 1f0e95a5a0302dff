//! The lines above the numbers, each as the names that it might give to the columns.

use super::alignment::Alignment;
use super::split::{COMMENT_SIGNS, Row, Separator, unquoted, words};

/// A title, a header or a row of units.
pub(crate) struct Heading {
    pub line: usize,
    pub names: Vec<String>,
    /// Whether it has a name for each column.
    pub fits: bool,
    /// Whether the file's own separator stands between its names, so that each is in its place for certain.
    pub is_delimited: bool,
    pub is_comment: bool,
    /// The number of rows of data above it.
    pub rows_above: usize,
}

/// What is known of the columns from the rows of data.
pub(super) struct Shape {
    pub separator: Separator,
    pub width: usize,
    pub alignment: Option<Alignment>,
    /// A column of dates that has the times of day next to it. The two may share one name.
    pub date_before_time: Option<usize>,
}

impl Heading {
    pub(super) fn of(row: &Row<'_>, rows_above: usize, shape: &Shape) -> Self {
        let is_delimited = matches!(shape.separator, Separator::Each(_)) && row.width() > 1;
        let mut cells: Vec<String> =
            row.cells.iter().take(row.width()).map(|cell| unquoted(cell).into()).collect();
        cells[0] = uncommented(&cells[0]).trim().into();
        // A comment sign that has a tab after it heads no column.
        if is_delimited && row.is_comment() && cells[0].is_empty() && cells.len() == shape.width + 1 {
            cells.remove(0);
        }
        let text = uncommented(row.text);
        let (names, fits) = if is_delimited && cells.len() >= shape.width {
            (cells, true)
        } else if let Some(names) = fitting_names(&text, shape) {
            (names, true)
        } else {
            (if is_delimited { cells } else { single_words(&text) }, false)
        };
        Self { line: row.line, names, fits, is_delimited, is_comment: row.is_comment(), rows_above }
    }
}

/// With blanks in place of the comment signs, so that each word keeps its place, and with no-break spaces made plain.
pub(super) fn uncommented(text: &str) -> String {
    let rest = text.trim_start_matches(|c| c == ' ' || COMMENT_SIGNS.iter().any(|sign| sign.contains(c)));
    " ".repeat(text.len() - rest.len()) + &rest.replace('\u{A0}', " ")
}

/// The first way to split a line that gives as many names as there are columns.
fn fitting_names(text: &str, shape: &Shape) -> Option<Vec<String>> {
    // A list may have a lead-in, as in `columns: t u` or `VARIABLES = "x", "y"`.
    let list = text.split_once([':', '=']).map(|(_, list)| list);
    let listed = |text: &str| text.split([',', ';']).map(|name| unquoted(name.trim()).to_owned()).collect();
    let splits = |text: &str| [listed(text), phrases(text), single_words(text)];
    let fitted = |mut names: Vec<String>| {
        if let Some(date) = shape.date_before_time.filter(|&date| date < names.len())
            && names.len() + 1 == shape.width
        {
            names.insert(date + 1, String::new());
        }
        (names.len() == shape.width).then_some(names)
    };
    let exact = [list.filter(|list| list.contains([',', '"'])), Some(text), list]
        .into_iter()
        .flatten()
        .flat_map(splits)
        .find_map(fitted);
    exact.or_else(|| shape.alignment.as_ref()?.names(text))
}

/// The parts between tabs, or between runs of two spaces or more.
pub(super) fn phrases(text: &str) -> Vec<String> {
    with_units(text.split('\t').flat_map(|part| part.split("  ")).map(|part| unquoted(part.trim())))
}

fn single_words(text: &str) -> Vec<String> {
    with_units(words(text).into_iter().map(|word| unquoted(&text[word])))
}

/// Joins a unit in brackets to the name before it, unless the line has only units.
fn with_units<'a>(parts: impl Iterator<Item = &'a str>) -> Vec<String> {
    let is_open = |name: &str| name.matches(['(', '[']).count() > name.matches([')', ']']).count();
    let mut names: Vec<String> = Vec::new();
    let mut is_in_brackets = false;
    for part in parts.filter(|part| !part.is_empty()) {
        match names.last_mut() {
            Some(name) if is_in_brackets || part.starts_with(['(', '[']) && !name.starts_with(['(', '[']) => {
                name.extend([" ", part]);
            }
            _ => names.push(part.to_owned()),
        }
        is_in_brackets = is_open(part) || is_in_brackets && !part.contains([')', ']']);
    }
    names
}
