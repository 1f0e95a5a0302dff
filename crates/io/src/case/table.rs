//! The keys beside `file`, which say how a table is read.

use toml::Value;
use undular_formula::Constants;

use super::entry::{Entry, Section};
use super::error::CaseError;
use super::keys::{PROFILE, RECORD, TABLE};
use super::model::Data;
use crate::samples::{Column, DateOrder, Interpolation, Selection, Start, Timestamp};

/// A date and a time have six parts, from the year to the second.
const TIME_COLUMNS: usize = 6;
/// More than any spreadsheet has.
const COLUMNS: usize = 1_000_000;

/// What the values in a table depend on.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Over {
    Space,
    Time,
}

impl Over {
    /// The keys of such a table.
    pub fn keys(self) -> Vec<&'static str> {
        [TABLE, if self == Self::Time { RECORD } else { PROFILE }].concat()
    }
}

/// The file that a table of keys names, and how it is read. By default the column has the name `field`.
pub(super) fn read(
    entry: &Entry<'_>,
    field: &str,
    over: Over,
    constants: &Constants,
) -> Result<(Data, Selection), CaseError> {
    let section = entry.section()?;
    if over == Over::Space
        && let Some(key) = RECORD.iter().find_map(|key| section.get(key))
    {
        return Err(key.error("is for a record in time; the positions of a profile are chosen with x and y"));
    }
    let section = section.only(&over.keys())?;
    let path = section.require("file", "\"profile.csv\"")?.text("the path of a table")?;
    let selection = selection(&section, field, constants)?;
    let column = match &selection.column {
        Column::Named(name) => name.clone(),
        Column::Numbered(number) => number.to_string(),
    };
    Ok((Data::File { path: path.to_owned(), column }, selection))
}

fn selection(section: &Section<'_>, field: &str, constants: &Constants) -> Result<Selection, CaseError> {
    let mut selection = Selection::of_field(field);
    let number = |key: &str| section.optional(key, |entry| entry.number(constants));
    let chosen = section.optional("column", column)?;
    let order = section.optional("date_order", |entry| entry.choice(&DateOrder::NAMES))?;
    let interpolation = section.optional("interpolation", |entry| entry.choice(&["cubic", "linear"]))?;
    selection.is_default_column = chosen.is_none();
    selection.column = chosen.unwrap_or(selection.column);
    selection.time = section.optional("time", time_columns)?.unwrap_or_default();
    selection.axes =
        [section.optional("x", column)?, section.optional("y", column)?, section.optional("z", column)?];
    selection.start = section.optional("start", |entry| start(entry, constants))?;
    selection.date_order =
        DateOrder::NAMES.iter().position(|&name| Some(name) == order).map(|k| DateOrder::ALL[k]);
    let time_scale = section.optional("time_scale", |entry| entry.above(0.0, constants))?;
    selection.time_scale = time_scale.unwrap_or(selection.time_scale);
    selection.scale = number("scale")?.unwrap_or(selection.scale);
    selection.offset = number("offset")?.unwrap_or(selection.offset);
    selection.missing = section.optional("missing", |entry| one_or_many(entry, mark))?;
    if interpolation == Some("linear") {
        selection.interpolation = Interpolation::Linear;
    }
    Ok(selection)
}

fn one_or_many<T>(
    entry: &Entry<'_>,
    read: fn(&Entry<'_>) -> Result<T, CaseError>,
) -> Result<Vec<T>, CaseError> {
    if entry.value.is_array() { entry.items("")?.iter().map(read).collect() } else { Ok(vec![read(entry)?]) }
}

fn column(entry: &Entry<'_>) -> Result<Column, CaseError> {
    match entry.value {
        Value::Integer(_) => entry.count(1..=COLUMNS, &Constants::new()).map(Column::Numbered),
        _ => Ok(Column::Named(entry.text("a column's name, or its number from 1")?.to_owned())),
    }
}

fn time_columns(entry: &Entry<'_>) -> Result<Vec<Column>, CaseError> {
    let columns = one_or_many(entry, column)?;
    if (1..=TIME_COLUMNS).contains(&columns.len()) {
        return Ok(columns);
    }
    Err(entry.expected("a column, or a list of those that hold the date and the time"))
}

fn start(entry: &Entry<'_>, constants: &Constants) -> Result<Start, CaseError> {
    let expected = || entry.expected("a number, \"first\", or a timestamp such as \"2024-03-01 12:00:00\"");
    let text = match entry.value {
        Value::Datetime(timestamp) => timestamp.to_string(),
        Value::String(text) => text.trim().to_owned(),
        _ => return entry.number(constants).map(Start::Number).map_err(|_| expected()),
    };
    match Timestamp::parse(&text, None) {
        _ if text == "first" => Ok(Start::First),
        Some(timestamp) => Ok(Start::Timestamp(timestamp)),
        // As a formula, 01/03/2024 would be a small number.
        None if Timestamp::parse_any(&text).is_some() => Err(expected()),
        None => entry.number(constants).map(Start::Number).map_err(|_| expected()),
    }
}

/// A cell that marks a gap.
fn mark(entry: &Entry<'_>) -> Result<String, CaseError> {
    match entry.value {
        Value::Integer(number) => Ok(number.to_string()),
        Value::Float(number) => Ok(format!("{number:e}")),
        Value::String(text) => Ok(text.trim().to_owned()),
        _ => Err(entry.expected("a number, a text in quotes, or a list of those")),
    }
}
