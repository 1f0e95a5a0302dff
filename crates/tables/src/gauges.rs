//! The records of several gauges, as measured: no gap is bridged, and nothing is interpolated.

use undular_input::ContentError;
use undular_input::internal::decode;

use super::columns::Variable;
use super::gaps::{self, Marks};
use super::limiter::extremes;
use super::rows::{self, Sample, Samples};
use super::selection::{Column, Selection, Start};
use super::{Overview, Reading};

/// The times and the values of each column that is named, or given by its number from 1. Without any, those are all columns
/// of numbers after the first. Timestamps count in seconds from the first. A gap has the value NaN.
pub fn gauges(bytes: &[u8], columns: &[String]) -> Result<Reading<Vec<Vec<[f64; 2]>>>, ContentError> {
    let chosen = |text: &String| {
        text.parse().ok().filter(|&number| number > 0).map_or(Column::Named(text.clone()), Column::Numbered)
    };
    let mut columns: Vec<Column> = columns.iter().map(chosen).collect();
    if columns.is_empty() {
        let all = Overview::of(bytes)?.columns;
        columns.extend(
            (1..all.len())
                .filter(|&index| all[index].numbers > all[index].others)
                .map(|index| Column::Numbered(index + 1)),
        );
    }
    let text = decode(bytes)?;
    let mut reading = Reading { function: Vec::new(), warnings: Vec::new() };
    for column in columns {
        let selection = Selection {
            column,
            is_default_column: false,
            start: Some(Start::First),
            ..Selection::of_field("")
        };
        let Samples { mut rows, clock, warnings } =
            rows::read(&text, [Variable::time(&selection)], &selection, &Marks::new([]))?;
        if let Some(error) = rows.iter().find_map(Sample::error) {
            return Err(error);
        }
        gaps::mark_fill_values(&mut Vec::from_iter(rows.iter_mut().map(|row| &mut row.value)), &selection);
        let [first, _] = extremes(rows.iter().filter_map(|row| Some(row.known()?[0])));
        let start = if clock.is_some_and(|clock| clock.has_dates()) { first } else { 0.0 };
        let sample =
            |row: &Sample<1>| Some([row.known()?[0] - start, row.value.number().unwrap_or(f64::NAN)]);
        reading.function.push(rows.iter().filter_map(sample).collect());
        reading.warnings.extend(warnings);
    }
    reading.warnings.dedup();
    Ok(reading)
}
