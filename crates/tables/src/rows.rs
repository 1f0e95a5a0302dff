//! From the cells of a table to positions and values. What is wrong with a row is kept with it, since that
//! only matters if the row is needed.

use undular_input::ContentError;

use super::clock::Clock;
use super::columns::{Columns, Variable};
use super::gaps::{Marks, Value};
use super::number::{self, Notation};
use super::reading::Point;
use super::selection::Selection;
use super::table::{BodyRow, Table};

/// A row of a table of `N` variables.
pub(super) struct Sample<const N: usize> {
    pub line: usize,
    pub position: Position<N>,
    pub value: Value,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Position<const N: usize> {
    Known([f64; N]),
    /// What stands in its place in a row that has too many cells or too few.
    Likely([f64; N]),
    Unknown,
}

impl<const N: usize> Sample<N> {
    pub fn known(&self) -> Option<[f64; N]> {
        if let Position::Known(position) = self.position { Some(position) } else { None }
    }

    pub fn point(&self) -> Option<Point<N>> {
        Some(Point { position: self.known()?, value: self.value.number()?, line: self.line })
    }

    pub fn error(&self) -> Option<ContentError> {
        if let Value::Fault(problem) = &self.value {
            Some(ContentError::on_line(self.line, &**problem))
        } else {
            None
        }
    }
}

/// A table's rows, in the order of the file.
pub(super) struct Samples<const N: usize> {
    pub rows: Vec<Sample<N>>,
    /// Present if the times are timestamps.
    pub clock: Option<Clock>,
    pub warnings: Vec<String>,
}

pub(super) fn read<const N: usize>(
    text: &str,
    variables: [Variable<'_>; N],
    selection: &Selection,
    marks: &Marks,
) -> Result<Samples<N>, ContentError> {
    let table = Table::new(text)?;
    let columns = Columns::find(&table, &variables, selection)?;
    let clock = match variables[0].is_time() {
        true => Clock::new(&columns.header, &columns.positions[0], selection)?,
        false => None,
    };
    let positions = columns.positions.iter().map(|position| position[0]);
    let numeric: Vec<usize> = positions.filter(|_| clock.is_none()).chain([columns.values]).collect();
    let cells = table.sample.iter().flat_map(|row| numeric.iter().map(|&column| row.cell(column)));
    let notation = Notation::of(cells.filter(|cell| !marks.contain(cell)), table.has_semicolons());
    let mut reader = Reader { columns: &columns, marks, clock, notation };

    let mut rows = Vec::new();
    let mut with_marks = Vec::new();
    let mut before_footer = 0;
    for below in columns.header.body() {
        let cell = |column: usize| below.row.cell(column);
        // A table may stand beside a longer one.
        if columns.positions.iter().flatten().chain([&columns.values]).all(|&column| cell(column).is_empty())
        {
            continue;
        }
        if numeric.iter().any(|&column| number::has_mark(cell(column)) && !marks.contain(cell(column))) {
            with_marks.push(rows.len());
        }
        let sample = reader.sample(&below);
        let is_numbered = cell(columns.positions[0][0]).contains(|c: char| c.is_ascii_digit());
        if sample.known().is_some()
            || is_numbered && !cell(columns.positions[0][0]).starts_with(char::is_alphabetic)
        {
            before_footer = rows.len() + 1;
        }
        rows.push(sample);
    }
    if let Some(doubt) = reader.notation.doubt() {
        for index in with_marks {
            let row: &mut Sample<N> = &mut rows[index];
            if !matches!(row.value, Value::Fault(_)) {
                // The position may be a thousand times what it seems.
                row.position = Position::Unknown;
                row.value = Value::Fault(doubt.as_str().into());
            }
        }
    }
    // Lines of text at the end, such as totals, are no rows. If all lines are, the first says what is wrong.
    rows.truncate(before_footer.max(1));
    let clock = reader.clock;
    Ok(Samples { rows, clock, warnings: columns.warnings })
}

struct Reader<'a> {
    columns: &'a Columns<'a>,
    marks: &'a Marks,
    clock: Option<Clock>,
    notation: Notation,
}

impl Reader<'_> {
    fn sample<const N: usize>(&mut self, below: &BodyRow<'_>) -> Sample<N> {
        let (position, value) = match (self.position(below), &below.misfit) {
            (Ok(position), None) => (Position::Known(position), self.value(below)),
            (Ok(position), Some(misfit)) => {
                (Position::Likely(position), Value::Fault(misfit.as_str().into()))
            }
            (Err(problem), misfit) => {
                (Position::Unknown, Value::Fault(misfit.clone().unwrap_or(problem).into()))
            }
        };
        Sample { line: below.row.line, position, value }
    }

    fn position<const N: usize>(&mut self, below: &BodyRow<'_>) -> Result<[f64; N], String> {
        let mut position = [0.0; N];
        for (coordinate, columns) in position.iter_mut().zip(&self.columns.positions) {
            *coordinate = match &mut self.clock {
                Some(clock) => clock.read(&below.row)?,
                None => self.number(below, columns[0])?,
            };
        }
        Ok(position)
    }

    fn value(&mut self, below: &BodyRow<'_>) -> Value {
        let cell = below.row.cell(self.columns.values);
        if self.marks.contain(cell) {
            return Value::Gap;
        }
        match self.number(below, self.columns.values) {
            Ok(number) => Value::Number(number),
            Err(problem) if number::parse(cell).is_some() || cell.is_empty() => Value::Fault(problem.into()),
            Err(problem) => Value::Fault(
                format!("{problem}, or name it with missing = beside file if it marks a gap").into(),
            ),
        }
    }

    fn number(&mut self, below: &BodyRow<'_>, column: usize) -> Result<f64, String> {
        let number = self.notation.read(below.row.cell(column));
        number.map_err(|problem| format!("column {}: {problem}", self.columns.header.label(column)))
    }
}
