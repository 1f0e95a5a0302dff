//! Choosing the columns of the positions and of the values.

use undular_input::{AXES, ContentError};

use super::header::{Header, Match, bare};
use super::selection::{Column, Selection};
use super::table::{Table, is_date_before_time};
use super::timestamp::Timestamp;

/// The names of the columns that hold a date and a time in parts, in their order.
const DATE_PARTS: [&[&str]; 6] = [
    &["yy", "yyyy", "yr", "year"],
    &["mm", "mo", "mon", "month"],
    &["dd", "dy", "day"],
    &["hh", "hr", "hour"],
    &["mm", "mn", "mi", "min", "minute"],
    &["ss", "s", "sec", "second"],
];

/// A variable that the values depend on.
#[derive(Clone, Copy)]
pub(super) struct Variable<'a> {
    /// The name of its column by default.
    pub name: &'a str,
    /// The case's key that names another column.
    pub key: &'a str,
    /// The columns that this key gives.
    pub given: &'a [Column],
}

impl<'a> Variable<'a> {
    pub fn time(selection: &'a Selection) -> Self {
        Self { name: "t", key: "time", given: &selection.time }
    }

    pub fn axis(axis: usize, selection: &'a Selection) -> Self {
        let name = AXES[axis];
        Self { name, key: name, given: selection.axes[axis].as_slice() }
    }

    pub fn is_time(&self) -> bool {
        self.key == "time"
    }
}

/// Where a table has what is wanted.
pub(super) struct Columns<'a> {
    pub header: Header<'a>,
    /// One column for each variable, or several for a time.
    pub positions: Vec<Vec<usize>>,
    pub values: usize,
    pub warnings: Vec<String>,
}

impl<'a> Columns<'a> {
    pub fn find(
        table: &'a Table<'a>,
        variables: &[Variable<'_>],
        selection: &Selection,
    ) -> Result<Self, ContentError> {
        if selection.axes[2].is_some() && variables.len() < 3 {
            return Err(ContentError::new(
                "z = beside file names a position in 3D; the values are chosen with column =",
            ));
        }
        let given = variables.iter().flat_map(|variable| variable.given).chain([&selection.column]);
        let mut wanted: Vec<&str> = given
            .filter_map(|column| if let Column::Named(name) = column { Some(name.as_str()) } else { None })
            .collect();
        wanted.extend(
            variables.iter().filter(|variable| variable.given.is_empty()).map(|variable| variable.name),
        );
        let header = Header::new(table, &wanted);
        let values = values(&header, variables.len(), selection)?;
        let mut columns = Self { header, positions: Vec::new(), values, warnings: Vec::new() };
        for (place, variable) in variables.iter().enumerate() {
            let mut found = columns.position(variable, place, selection)?;
            if variable.is_time()
                && let [column] = found[..]
            {
                found = date_with_time(table, column);
            }
            if found.contains(&values) || columns.positions.contains(&found) {
                return Err(ContentError::new(format!(
                    "column {} would be used twice; choose another with column = or {} = beside file",
                    columns.header.label(if found.contains(&values) { values } else { found[0] }),
                    variable.key
                )));
            }
            columns.positions.push(found);
        }
        Ok(columns)
    }

    /// The columns of the variable that comes at `place` in a table without a header.
    fn position(
        &mut self,
        variable: &Variable<'_>,
        place: usize,
        selection: &Selection,
    ) -> Result<Vec<usize>, ContentError> {
        let header = &self.header;
        if !variable.given.is_empty() {
            return variable.given.iter().map(|column| header.find(column, variable.key)).collect();
        }
        let named = header.named(variable.name)?;
        if variable.is_time() && named.is_none_or(|(_, quality)| quality == Match::Loose) {
            let stamped =
                || only_timestamp(header.table).filter(|_| named.is_none() || selection.start.is_some());
            if let Some(columns) = date_parts(header).or_else(stamped) {
                return Ok(columns);
            }
        }
        let filled = header.table.filled_columns();
        match (named, filled.get(place)) {
            (Some((column, _)), _) => Ok(vec![column]),
            (None, Some(&column)) if header.is_absent() && header.allows(variable.name, column) => {
                Ok(vec![column])
            }
            (None, Some(&column)) if header.rows.is_empty() && header.allows(variable.name, column) => {
                Ok(vec![column])
            }
            _ => self.remaining(variable, &filled).map(|column| vec![column]),
        }
    }

    /// In a table of two columns, the one that does not hold the values, unless it is named as another variable.
    fn remaining(&mut self, variable: &Variable<'_>, filled: &[usize]) -> Result<usize, ContentError> {
        let header = &self.header;
        let is_free = |&column: &usize| column != self.values && !is_named_as_variable(header, column);
        let Some(column) = filled.iter().copied().find(is_free).filter(|_| filled.len() == 2) else {
            return Err(header.lacks(if variable.is_time() { "time" } else { variable.name }, variable.key));
        };
        self.warnings.push(format!(
            "column '{}' is taken for {}; confirm that with {} = {} beside file",
            header.label(column),
            variable.name,
            variable.key,
            column + 1
        ));
        Ok(column)
    }
}

fn is_named_as_variable(header: &Header<'_>, column: usize) -> bool {
    ["t", "x", "y"].iter().any(|name| matches!(header.named(name), Ok(Some((found, _))) if found == column))
}

fn values(header: &Header<'_>, variables: usize, selection: &Selection) -> Result<usize, ContentError> {
    let Column::Named(name) = &selection.column else { return header.find(&selection.column, "column") };
    if let Some((column, _)) = header.named(name)? {
        return Ok(column);
    }
    let table = header.table;
    let filled = table.filled_columns();
    let position_columns = variables + usize::from(is_date_before_time(table.typical(), filled[0]));
    if let Some(&last) = filled.last().filter(|_| filled.len() == position_columns + 1) {
        let is_xyz = variables == 2 && matches!(header.named("z")?, Some((column, _)) if column == last);
        let is_bare = header.is_absent() && header.allows(name, last) && !is_named_as_variable(header, last);
        if is_bare || is_xyz && selection.is_default_column {
            return Ok(last);
        }
    }
    Err(header.lacks(name, "column"))
}

/// Columns side by side that are called year, month, day and so on.
pub(super) fn date_parts(header: &Header<'_>) -> Option<Vec<usize>> {
    let run_from = |names: &[String], first: usize| {
        let parts = names[first..].iter().zip(DATE_PARTS);
        let count = parts.take_while(|(name, known)| known.contains(&bare(name).as_str())).count();
        (count >= 3).then(|| (first..first + count).collect::<Vec<_>>())
    };
    let runs = header
        .rows
        .iter()
        .filter_map(|row| (0..row.names.len()).find_map(|first| run_from(&row.names, first)));
    runs.max_by_key(Vec::len)
}

/// The table's only column of timestamps, or its only pair of a date and a time of day.
pub(super) fn only_timestamp(table: &Table<'_>) -> Option<Vec<usize>> {
    let is_stamped = |&column: &usize| {
        let cell = table.typical().cell(column);
        Timestamp::parse_any(cell).is_some() && cell.parse::<f64>().is_err()
    };
    let stamped: Vec<usize> = (0..table.width()).filter(is_stamped).collect();
    let columns = date_with_time(table, *stamped.first()?);
    stamped.iter().all(|column| columns.contains(column)).then_some(columns)
}

/// A column, with the date or the time of day that stands beside it and completes it. The date comes first.
fn date_with_time(table: &Table<'_>, column: usize) -> Vec<usize> {
    let stamp = |column: usize| Timestamp::parse_any(table.typical().cell(column));
    let is_pair = |&[date, time]: &[usize; 2]| {
        stamp(date).is_some_and(|date| date.seconds.is_none())
            && stamp(time).is_some_and(|time| time.day.is_none())
    };
    let before = column.saturating_sub(1);
    let pairs = [[column, column + 1], [before, column], [column + 1, column], [column, before]];
    pairs.into_iter().find(is_pair).map_or(vec![column], Vec::from)
}
