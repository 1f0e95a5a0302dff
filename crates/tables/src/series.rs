//! Records in time and profiles in space: which rows are needed, and what is done about the bad ones.

use undular_input::ContentError;
use undular_input::internal::decode;

use super::clock::Clock;
use super::columns::Variable;
use super::curve::Curve;
use super::gaps::{self, Marks, Value};
use super::limiter::extremes;
use super::reading::{self, Point, Reading, short};
use super::rows::{self, Position, Sample, Samples};
use super::selection::{Selection, Start};
use super::spline::Axis;

/// A table is in order, or evenly spaced, if all but one in this many of its steps are.
const EXCEPTIONS: usize = 8;
/// A step of a logger that is this many times the usual one has lost rows.
const LOST_ROW: f64 = 1.5;

impl Curve {
    /// A record in time, which must cover the span `need`. Rows outside that span may be faulty.
    pub fn record(
        bytes: &[u8],
        selection: &Selection,
        need: [f64; 2],
    ) -> Result<Reading<Self>, ContentError> {
        read(bytes, Variable::time(selection), selection, need)
    }

    /// A profile along x, which must cover the span `need`. Rows outside that span may be faulty.
    pub fn profile(
        bytes: &[u8],
        selection: &Selection,
        need: [f64; 2],
    ) -> Result<Reading<Self>, ContentError> {
        read(bytes, Variable::axis(0, selection), selection, need)
    }
}

fn read(
    bytes: &[u8],
    variable: Variable<'_>,
    selection: &Selection,
    need: [f64; 2],
) -> Result<Reading<Curve>, ContentError> {
    let marks = Marks::new(selection.missing.iter().flatten());
    let Samples { mut rows, clock, mut warnings } =
        rows::read(&decode(bytes)?, [variable], selection, &marks)?;
    if !rows.iter().any(|row| row.point().is_some()) {
        return Err(rows
            .iter()
            .find_map(Sample::error)
            .unwrap_or_else(|| ContentError::new("the column has only gaps")));
    }
    if variable.is_time() {
        shift_times(&mut rows, clock.as_ref(), selection)?;
        warnings.extend(step_back(&rows, need));
    }
    if clock.as_ref().is_some_and(Clock::has_passed_midnight) {
        warnings.push("the time of day starts again, which is taken for the next day".into());
    }
    check_faults(&rows, need, selection.start == Some(Start::First))?;
    gaps::mark_fill_values(&mut Vec::from_iter(rows.iter_mut().map(|row| &mut row.value)), selection);
    let points = points(&rows, variable.name, need)?;
    let knots: Vec<f64> = points.iter().map(|point| point.position[0]).collect();
    let axis = Axis::new(variable.name, knots.clone())?;
    if !reading::covers(axis.range(), need) {
        return Err(uncovered(&rows, &variable, axis.range(), need));
    }

    // From the last sample before the span to the first one after it.
    let first = knots.partition_point(|&x| x <= need[0]).saturating_sub(1);
    let last = knots.partition_point(|&x| x < need[1]).min(knots.len() - 1);
    let is_logged = clock.as_ref().is_some_and(Clock::has_dates);
    warnings.extend(gap_warnings(&rows, &knots[first..=last.max(first)], variable.name, is_logged));
    let cells: Vec<f64> = points.iter().map(|point| point.value).collect();
    warnings.extend(gaps::constant_fill_warning(&cells, selection));
    let values = cells.into_iter().map(|cell| selection.convert(cell)).collect();
    Ok(Reading { function: Curve::new(axis, values, selection.interpolation)?, warnings })
}

fn positions(rows: &[Sample<1>]) -> impl Iterator<Item = f64> {
    rows.iter().filter_map(|row| Some(row.known()?[0]))
}

/// `t = time_scale × (time − start)`
fn shift_times(
    rows: &mut [Sample<1>],
    clock: Option<&Clock>,
    selection: &Selection,
) -> Result<(), ContentError> {
    let start = match (selection.start, clock) {
        (Some(Start::First), _) => extremes(positions(rows))[0],
        (Some(Start::Timestamp(start)), Some(clock)) => clock.of_start(&start)?,
        (Some(Start::Timestamp(_)), None) => {
            return Err(ContentError::new(
                "the times are plain numbers, so start must be a number or \"first\"",
            ));
        }
        (_, Some(clock)) if clock.has_dates() => {
            return Err(ContentError::new(
                "the times are dates; say which is t = 0, with start = \"first\" or a timestamp such as \
                 start = \"2024-03-01 12:00\" beside file",
            ));
        }
        (Some(Start::Number(start)), _) => start,
        (None, _) => 0.0,
    };
    for row in rows {
        if let Position::Known([time]) | Position::Likely([time]) = &mut row.position {
            *time = selection.time_scale * (*time - start);
        }
    }
    Ok(())
}

/// +1 if the rows are mostly in rising order, −1 if in falling order.
fn direction(rows: &[Sample<1>]) -> Option<f64> {
    let steps = || positions(rows).zip(positions(rows).skip(1)).map(|(a, b)| b - a);
    let is_usual =
        |sign: &f64| EXCEPTIONS * steps().filter(|step| step * sign < 0.0).count() <= steps().count();
    [1.0, -1.0].into_iter().find(is_usual)
}

/// A time that goes back in an ordered record shows a clock that was reset, or a line that is no sample.
fn step_back(rows: &[Sample<1>], need: [f64; 2]) -> Option<String> {
    let sign = direction(rows)?;
    let known = || rows.iter().filter_map(|row| Some((row.known()?[0], row.line)));
    let is_back = |a: f64, b: f64| (b - a) * sign < 0.0 && a.min(b) <= need[1] && a.max(b) >= need[0];
    let (_, (_, line)) = known().zip(known().skip(1)).find(|((a, _), (b, _))| is_back(*a, *b))?;
    Some(format!("line {line}: the time is out of order here; the rows were sorted"))
}

/// Refuses the first faulty row that may lie in the span `need`. A row without a position lies between its
/// neighbours if the table is in order, and else anywhere.
fn check_faults(rows: &[Sample<1>], need: [f64; 2], starts_at_first: bool) -> Result<(), ContentError> {
    let direction = direction(rows);
    let mut before = None;
    for run in rows.chunk_by(|a, _| a.known().is_none()) {
        let after = run.last().and_then(Sample::known).map(|[x]| x);
        let [low, high] = match direction {
            Some(sign) => {
                extremes([before.unwrap_or(-sign * f64::INFINITY), after.unwrap_or(sign * f64::INFINITY)])
            }
            None => [f64::NEG_INFINITY, f64::INFINITY],
        };
        let is_needed = |row: &&Sample<1>| match row.position {
            Position::Known([x]) => (need[0]..=need[1]).contains(&x),
            // The row may be the one that says when t is 0.
            _ if starts_at_first && low == f64::NEG_INFINITY => true,
            Position::Likely([x]) if direction.is_some() && low < x && x < high => {
                (need[0]..=need[1]).contains(&x)
            }
            _ => low < need[1] && high > need[0],
        };
        if let Some(error) = run.iter().filter(is_needed).find_map(Sample::error) {
            return Err(error);
        }
        before = after;
    }
    Ok(())
}

/// The samples in order. Two values at one position are refused in the span `need`, and dropped outside it.
fn points(rows: &[Sample<1>], variable: &str, need: [f64; 2]) -> Result<Vec<Point<1>>, ContentError> {
    let mut points: Vec<_> = rows.iter().filter_map(Sample::point).collect();
    reading::sort(&mut points);
    let mut single = Vec::with_capacity(points.len());
    for run in points.chunk_by(|a, b| a.position == b.position) {
        match run {
            [point] => single.push(*point),
            [a, b, ..] if (need[0]..=need[1]).contains(&a.position[0]) => {
                return Err(reading::conflict(a, b, [variable]));
            }
            _ => {}
        }
    }
    Ok(single)
}

fn uncovered(rows: &[Sample<1>], variable: &Variable<'_>, have: [f64; 2], need: [f64; 2]) -> ContentError {
    let mut problem = reading::shortfall(variable.name, have, need);
    if variable.is_time() && have[0] > need[0] {
        problem += ", or say which time is t = 0 with start = beside file";
    }
    let is_lacking = |row: &&Sample<1>| {
        row.known()
            .is_some_and(|[x]| (x < have[0] && have[0] > need[0]) || (x > have[1] && have[1] < need[1]))
    };
    match rows.iter().find(is_lacking) {
        Some(&Sample { line, value: Value::Fill(number), .. }) => {
            problem += &format!(". On {}", gaps::fill_warning(line, number))
        }
        Some(row) => {
            problem +=
                &format!(". Line {} has no usable value, and a gap at an end cannot be bridged", row.line)
        }
        None => {}
    }
    ContentError::new(problem)
}

/// About the intervals between `knots` in which values are lacking. In a record from a logger, rows may be too.
fn gap_warnings(rows: &[Sample<1>], knots: &[f64], variable: &str, is_logged: bool) -> Vec<String> {
    let interval = |row: &Sample<1>| {
        let [x] = row.known().filter(|_| row.value.number().is_none())?;
        let after = knots.partition_point(|&knot| knot < x);
        (after > 0 && *knots.get(after)? > x).then(|| after - 1)
    };
    let lacking: Vec<(usize, &Sample<1>)> =
        rows.iter().filter_map(|row| Some((interval(row)?, row))).collect();
    let mut gaps: Vec<usize> = lacking.iter().map(|&(interval, _)| interval).collect();
    if is_logged {
        gaps.extend(lost_rows(knots));
    }
    gaps.sort_unstable();
    gaps.dedup();
    let width = |interval: usize| knots[interval + 1] - knots[interval];
    let Some(&longest) = gaps.iter().max_by(|&&a, &&b| width(a).total_cmp(&width(b))) else {
        return Vec::new();
    };
    let fill = lacking.iter().find_map(|(_, row)| match row.value {
        Value::Fill(number) => Some(gaps::fill_warning(row.line, number)),
        _ => None,
    });
    let line = lacking
        .iter()
        .find(|&&(interval, _)| interval == longest)
        .map(|(_, row)| format!(" (line {})", row.line));
    let summary = format!(
        "{}, {}from {variable} = {} to {}{}",
        gaps::bridged(gaps.len()),
        if gaps.len() > 1 { "the longest " } else { "" },
        short(knots[longest]),
        short(knots[longest + 1]),
        line.unwrap_or_default()
    );
    fill.into_iter().chain([summary]).collect()
}

/// The long intervals between `knots` that are otherwise evenly spaced.
fn lost_rows(knots: &[f64]) -> Vec<usize> {
    let steps: Vec<f64> = knots.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let mut sorted = steps.clone();
    sorted.sort_unstable_by(f64::total_cmp);
    let Some(&usual) = sorted.get(sorted.len() / 2) else { return Vec::new() };
    let long: Vec<usize> = (0..steps.len()).filter(|&interval| steps[interval] > LOST_ROW * usual).collect();
    if EXCEPTIONS * long.len() <= steps.len() { long } else { Vec::new() }
}
