//! Reading a record's times, which are numbers or timestamps.

use undular_input::{ContentError, excerpt};

use super::header::Header;
use super::number;
use super::selection::{Selection, Start};
use super::table::Row;
use super::timestamp::{DAY, DateOrder, Timestamp};

/// Turns the timestamps in some columns into seconds since a midnight within the record.
pub(super) struct Clock {
    columns: Vec<usize>,
    order: Option<DateOrder>,
    origin: Timestamp,
    /// In a record without dates: the last time of day, and the midnights that have passed.
    last: f64,
    midnights: f64,
}

fn joined(row: &Row<'_>, columns: &[usize]) -> String {
    Vec::from_iter(columns.iter().map(|&column| row.cell(column))).join(" ")
}

fn timestamp(row: &Row<'_>, columns: &[usize], order: Option<DateOrder>) -> Option<Timestamp> {
    let parts: Vec<&str> = columns.iter().map(|&column| row.cell(column)).collect();
    let text = parts.join(" ");
    Timestamp::from_parts(&parts)
        .or_else(|| Timestamp::parse(&text, order))
        .or_else(|| Timestamp::from_compact(&text))
}

impl Clock {
    /// `None` if the times are plain numbers.
    pub fn new(
        header: &Header<'_>,
        columns: &[usize],
        selection: &Selection,
    ) -> Result<Option<Self>, ContentError> {
        let table = header.table;
        let typical = table.typical();
        // Digits such as 202403011200 are a timestamp only if those of every row are.
        let is_number = |row: &Row<'_>| {
            number::parse(row.cell(columns[0])).is_some()
                && Timestamp::from_compact(row.cell(columns[0])).is_none()
        };
        let body = || header.body().map(|below| below.row);
        if columns.len() == 1
            && number::parse(typical.cell(columns[0])).is_some()
            && body().take(table.sample.len()).any(|row| is_number(&row))
        {
            return Ok(None);
        }
        let order = match selection.date_order {
            None if timestamp(typical, columns, None).is_none() => date_order(body(), columns, selection)?,
            given => given,
        };
        let Some(origin) = timestamp(typical, columns, order) else {
            let problem = format!(
                "'{}' is not a time; write a number, or a timestamp such as 2024-03-01 12:00:00",
                excerpt(&joined(typical, columns))
            );
            return Err(ContentError::on_line(typical.line, problem));
        };
        let origin = Timestamp { seconds: None, ..origin };
        Ok(Some(Self { columns: columns.to_vec(), order, origin, last: 0.0, midnights: 0.0 }))
    }

    pub fn has_dates(&self) -> bool {
        self.origin.day.is_some()
    }

    /// Whether a record without dates was taken to go on past midnight.
    pub fn has_passed_midnight(&self) -> bool {
        self.midnights > 0.0
    }

    pub fn text(&self, row: &Row<'_>) -> String {
        excerpt(&joined(row, &self.columns))
    }

    /// The time of the next row.
    pub fn read(&mut self, row: &Row<'_>) -> Result<f64, String> {
        let stamp =
            timestamp(row, &self.columns, self.order).filter(|stamp| stamp.day.is_some() == self.has_dates());
        let stamp = stamp.ok_or_else(|| {
            format!("'{}' is not a time like the others; correct or remove the row", self.text(row))
        })?;
        let time = stamp.since(&self.origin);
        if !self.has_dates() && time < std::mem::replace(&mut self.last, time) - DAY / 2.0 {
            self.midnights += 1.0;
        }
        Ok(time + self.midnights * DAY)
    }

    /// The time of the case's `start`.
    pub fn of_start(&self, start: &Timestamp) -> Result<f64, ContentError> {
        let problem = match (start.day, self.origin.day) {
            (None, Some(_)) => "the record has dates, so start needs one too",
            (Some(_), None) => "the record has only times of day, so start must have no date",
            _ if self.origin.zone.is_none() && start.zone.is_some_and(|zone| zone != 0.0) => {
                "the record names no time zone; give start in the record's own time, without one"
            }
            _ => return Ok(start.since(&self.origin)),
        };
        Err(ContentError::new(problem))
    }
}

/// The order that makes dates of the most rows, unless two do so equally well and it matters which.
fn date_order<'a>(
    rows: impl Iterator<Item = Row<'a>>,
    columns: &[usize],
    selection: &Selection,
) -> Result<Option<DateOrder>, ContentError> {
    let mut days: Vec<[Option<i32>; 3]> = Vec::new();
    let mut example = None;
    for row in rows {
        let day =
            DateOrder::ALL.map(|order| timestamp(&row, columns, Some(order)).and_then(|stamp| stamp.day));
        if day != [None; 3] && days.last() != Some(&day) {
            days.push(day);
            example.get_or_insert(row);
        }
    }
    let Some(example) = example else { return Ok(None) };
    let counts = [0, 1, 2].map(|order| days.iter().filter(|day| day[order].is_some()).count());
    let best: Vec<usize> =
        (0..3).filter(|&order| counts.iter().all(|&other| other <= counts[order])).collect();
    let all_agree = days.iter().all(|day| best.iter().all(|&order| day[order] == day[best[0]]));
    if all_agree || days.len() == 1 && selection.start == Some(Start::First) {
        return Ok(Some(DateOrder::ALL[best[0]]));
    }
    let choices: Vec<_> =
        best.iter().map(|&order| format!("date_order = \"{}\"", DateOrder::NAMES[order])).collect();
    let problem = format!(
        "dates such as '{}' can be read in more than one way; add {} beside file",
        excerpt(&joined(&example, columns)),
        choices.join(" or ")
    );
    Err(ContentError::on_line(example.line, problem))
}
