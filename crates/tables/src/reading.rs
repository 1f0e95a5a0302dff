//! What every kind of table shares once its rows are numbers.

use undular_input::ContentError;

/// Samples may fall short of what they must cover by this fraction of it, as rounded numbers do.
pub(super) const SHORTFALL: f64 = 1e-5;

/// A function from a table, and what its user should know about it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reading<T> {
    /// The function.
    pub function: T,
    /// The gaps that were bridged, and all that was assumed.
    pub warnings: Vec<String>,
}

/// A row that has a position and a value.
#[derive(Clone, Copy)]
pub(super) struct Point<const N: usize> {
    pub position: [f64; N],
    pub value: f64,
    pub line: usize,
}

/// Sorts points by position, and drops exact repeats.
pub(super) fn sort<const N: usize>(points: &mut Vec<Point<N>>) {
    let key = |point: &Point<N>| (point.position, point.value);
    points.sort_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal));
    points.dedup_by_key(|point| key(point));
}

/// The error for two values at one position.
pub(super) fn conflict<const N: usize>(a: &Point<N>, b: &Point<N>, variables: [&str; N]) -> ContentError {
    let position: Vec<_> =
        variables.iter().zip(a.position).map(|(name, x)| format!("{name} = {}", short(x))).collect();
    let problem = format!(
        "there are two values, {} and {}, at {}, here and on line {}; keep one, or spread a jump over a short distance",
        a.value,
        b.value,
        position.join(", "),
        a.line.min(b.line)
    );
    ContentError::on_line(a.line.max(b.line), problem)
}

pub(super) fn covers(have: [f64; 2], need: [f64; 2]) -> bool {
    let slack = SHORTFALL * (need[1] - need[0]);
    have[0] <= need[0] + slack && have[1] >= need[1] - slack
}

/// Says that the samples do not cover what is needed.
pub(super) fn shortfall(variable: &str, have: [f64; 2], need: [f64; 2]) -> String {
    let [from, to] = have.map(short);
    let [low, high] = need.map(short);
    format!("it covers {variable} from {from} to {to}; add rows to cover {low} to {high}")
}

/// A computed position without the noise of its rounding, for a message.
pub(super) fn short(number: f64) -> f64 {
    format!("{number:.10e}").parse().unwrap_or(number)
}
