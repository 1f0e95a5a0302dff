//! What a table holds, for a user who has yet to choose from it.

use undular_input::internal::decode;
use undular_input::{ContentError, excerpt};

use super::clock::Clock;
use super::columns;
use super::esri;
use super::gaps::{self, Marks, Value};
use super::header::Header;
use super::limiter::extremes;
use super::number::{self, Notation};
use super::reading::short;
use super::selection::{Selection, Start};
use super::table::Table;

/// A table or a raster as it would be read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Overview {
    /// Its kind and size, in words.
    pub layout: String,
    /// From left to right. A raster has x, y and its values.
    pub columns: Vec<ColumnOverview>,
    /// The time that timestamps span, and what would be refused or assumed.
    pub notes: Vec<String>,
}

/// One column of an [`Overview`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ColumnOverview {
    /// Its cells in the header's rows, from the top down.
    pub names: Vec<String>,
    /// The number of cells that are numbers.
    pub numbers: usize,
    /// The least and the greatest of them.
    pub range: Option<[f64; 2]>,
    /// The number of cells that mark a gap.
    pub gaps: usize,
    /// The number of other cells, such as timestamps and text.
    pub others: usize,
    /// The first of those.
    pub example: Option<String>,
}

impl Overview {
    /// Reads a table or an ESRI ASCII grid.
    pub fn of(bytes: &[u8]) -> Result<Self, ContentError> {
        let text = decode(bytes)?;
        // With this start, the order of the dates in a record of one day does not matter.
        let selection = Selection { start: Some(Start::First), ..Selection::of_field("") };
        if esri::is_grid(&text) {
            Self::of_raster(&text, &selection)
        } else {
            Self::of_table(&text, &selection)
        }
    }

    fn of_raster(text: &str, selection: &Selection) -> Result<Self, ContentError> {
        let raster = esri::read(text, selection)?;
        let [[left, right], [bottom, top]] = raster.extent.map(|span| span.map(short));
        let [columns, rows] = raster.knots.each_ref().map(Vec::len);
        let mut overview = Self {
            layout: format!(
                "an ESRI grid of {columns} by {rows} cells, which cover x from {left} to {right} and y from {bottom} to {top}"
            ),
            columns: Vec::new(),
            notes: Vec::new(),
        };
        for (name, knots) in ["x", "y"].into_iter().zip(&raster.knots) {
            let centres: Vec<Value> = knots.iter().map(|&x| Value::Number(short(x))).collect();
            overview.add(vec![name.into()], centres.iter().zip(0..));
        }
        overview
            .add(vec!["value".into()], raster.nodes.iter().map(|node| (&node.value, node.line.unwrap_or(0))));
        Ok(overview)
    }

    fn of_table(text: &str, selection: &Selection) -> Result<Self, ContentError> {
        let table = Table::new(text)?;
        let header = Header::new(&table, &["t", "x", "y"]);
        let marks = Marks::new([]);
        let notation =
            |column| Notation::of(table.sample.iter().map(|row| row.cell(column)), table.has_semicolons());
        let mut columns: Vec<(Notation, Vec<Value>)> =
            (0..header.width()).map(|k| (notation(k), Vec::new())).collect();
        let mut lines = Vec::new();
        let mut misfits = Vec::new();
        for below in header.body() {
            if let Some(misfit) = below.misfit {
                misfits.push(ContentError::on_line(below.row.line, misfit));
                continue;
            }
            lines.push(below.row.line);
            for (column, (notation, values)) in columns.iter_mut().enumerate() {
                let cell = below.row.cell(column);
                values.push(match number::parse(cell).and_then(|_| notation.read(cell).ok()) {
                    Some(number) => Value::Number(number),
                    None if marks.contain(cell) => Value::Gap,
                    None => Value::Fault(excerpt(cell).into()),
                });
            }
        }
        let first = lines.first().map(|line| format!(" from line {line}")).unwrap_or_default();
        let mut overview = Self {
            layout: format!(
                "a table of {} rows{first}, with {} between cells",
                lines.len(),
                table.separator_name()
            ),
            columns: Vec::new(),
            notes: time_note(&header, selection).into_iter().collect(),
        };
        overview.notes.extend(
            misfits
                .first()
                .map(|first| format!("{} row(s) do not fit the columns, as on {first}", misfits.len())),
        );
        for (column, (notation, mut values)) in columns.into_iter().enumerate() {
            gaps::mark_fill_values(&mut Vec::from_iter(&mut values), selection);
            overview.add(header.names_of(column), values.iter().zip(lines.iter().copied()));
            overview.notes.extend(notation.doubt().map(|doubt| format!("column {}: {doubt}", column + 1)));
        }
        Ok(overview)
    }

    /// Adds a column from its values, each with its line.
    fn add<'a>(&mut self, names: Vec<String>, values: impl Iterator<Item = (&'a Value, usize)> + Clone) {
        let numbers = values.clone().filter_map(|(value, _)| value.number());
        let others = values
            .clone()
            .filter_map(|(value, _)| if let Value::Fault(text) = value { Some(text) } else { None });
        let fill = values.clone().find_map(|(value, line)| match *value {
            Value::Fill(number) => Some(gaps::fill_warning(line, number)),
            _ => None,
        });
        self.notes.extend(fill.map(|warning| format!("column {}, {warning}", self.columns.len() + 1)));
        self.columns.push(ColumnOverview {
            names,
            numbers: numbers.clone().count(),
            range: numbers.clone().next().map(|_| extremes(numbers)),
            gaps: values.clone().filter(|(value, _)| matches!(value, Value::Gap | Value::Fill(_))).count(),
            others: others.clone().count(),
            example: others.clone().next().map(|text| text.to_string()),
        });
    }
}

/// The span of a record's timestamps, or why they cannot be read.
fn time_note(header: &Header<'_>, selection: &Selection) -> Option<String> {
    let columns = columns::date_parts(header).or_else(|| columns::only_timestamp(header.table))?;
    let mut clock = match Clock::new(header, &columns, selection) {
        Ok(clock) => clock?,
        Err(error) => return Some(error.to_string()),
    };
    let mut times: Vec<_> = header
        .body()
        .filter_map(|below| Some((clock.read(&below.row).ok()?, clock.text(&below.row))))
        .collect();
    times.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (from, first) = times.first()?;
    let (to, last) = times.last()?;
    let numbers: Vec<String> = columns.iter().map(|column| (column + 1).to_string()).collect();
    Some(format!(
        "the time in column(s) {} goes from {first} to {last}, which is {} s",
        numbers.join(", "),
        short(to - from)
    ))
}
