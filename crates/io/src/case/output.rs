//! The table `[output]`.

use undular_formula::Constants;

use super::entry::{Entry, Section};
use super::error::CaseError;
use crate::limits;
use crate::results::Format;

pub(super) const KEYS: &[&str] =
    &["times", "frames", "probes", "formats", "estimate", "envelope", "statistics"];
const DEFAULT_FRAMES: usize = 20;

/// What to write, and when.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Output {
    /// The times of the frames after the one at 0: increasing, and the last is `time.end`.
    pub times: Vec<f64>,
    /// The points at which the solution is followed.
    pub probes: Vec<Vec<f64>>,
    /// The formats of the frames.
    pub formats: Vec<Format>,
    /// Whether the error of the result is estimated.
    pub estimate: bool,
    /// Whether the extremes of the first field at each point are kept. `None` leaves that to the equation.
    pub envelope: Option<bool>,
    /// The span of time of the probes' statistics and of the envelope, unless that is the whole run.
    pub statistics: Option<[f64; 2]>,
}

pub(super) fn read(section: &Section<'_>, end: f64, constants: &Constants) -> Result<Output, CaseError> {
    let mut times = match (section.get("times"), section.get("frames")) {
        (Some(_), Some(frames)) => return Err(frames.error("does not go with output.times; remove one")),
        (Some(times), None) => listed_times(&times, end, constants)?,
        (None, frames) => {
            let frames =
                frames.map_or(Ok(DEFAULT_FRAMES), |entry| entry.count(1..=limits::FRAMES, constants))?;
            (1..frames).map(|k| end * k as f64 / frames as f64).collect()
        }
    };
    times.retain(|&time| 0.0 < time && time < end);
    times.sort_unstable_by(f64::total_cmp);
    times.dedup();
    times.push(end);
    let names: Vec<_> = Format::ALL.iter().map(|format| format.name()).collect();
    let format = |entry: &Entry<'_>| entry.choice(&names);
    let formats = section
        .optional("formats", |entry| entry.items("[\"csv\", \"vtu\"]")?.iter().map(format).collect())?;
    let chosen = formats.unwrap_or(vec![Format::Csv.name()]);
    Ok(Output {
        times,
        probes: section.optional("probes", |entry| probes(entry, constants))?.unwrap_or_default(),
        formats: Format::ALL.iter().copied().filter(|format| chosen.contains(&format.name())).collect(),
        estimate: section.optional("estimate", Entry::flag)?.unwrap_or(true),
        envelope: section.optional("envelope", Entry::flag)?,
        statistics: section.optional("statistics", |entry| {
            match entry.numbers("[20, 50]", constants)?[..] {
                [from, to] if 0.0 <= from && from < to && to <= end => Ok([from, to]),
                _ => Err(entry
                    .expected(&format!("two different times from 0 to time.end = {end}, the earlier first"))),
            }
        })?,
    })
}

fn listed_times(entry: &Entry<'_>, end: f64, constants: &Constants) -> Result<Vec<f64>, CaseError> {
    let times = entry.numbers("[5, 10]", constants)?;
    if times.len() > limits::FRAMES {
        return Err(entry.error(format!("has more than the limit of {} times", limits::FRAMES)));
    }
    match times.iter().find(|time| !(0.0..=end).contains(*time)) {
        Some(time) => Err(entry.error(format!("{time} is outside the run, from 0 to time.end = {end}"))),
        None => Ok(times),
    }
}

fn probes(entry: &Entry<'_>, constants: &Constants) -> Result<Vec<Vec<f64>>, CaseError> {
    const EXAMPLE: &str = "[[10], [20]] in 1D or [[10, 5], [20, 5]] in 2D";
    let points = entry.items(EXAMPLE)?;
    if points.len() > limits::PROBES {
        return Err(entry.error(format!("has more than the limit of {} probes", limits::PROBES)));
    }
    points.iter().map(|point| point.numbers(EXAMPLE, constants)).collect()
}
