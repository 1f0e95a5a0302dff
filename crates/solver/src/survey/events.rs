//! Looking through a step for a jump or a pulse of the data.

use super::signal::Signal;
use undular_fem::Bounds;

/// A peak's height is taken over at most this fraction of the step to either side. What is wider, the stages see.
const WIDEST_REACH: f64 = 1.0 / 8.0;
/// A peak is smooth if its sag grows by this factor over twice that reach. A parabola's grows by 4, and that of a
/// narrow pulse not at all.
const SMOOTH: f64 = 3.0;
/// A pulse's height must account for this share of the bounds' excess, so that the step ends on the pulse and not far
/// down its tail...
const SHARE_OF_EXCESS: f64 = 0.25;
/// ...and be this share of the signal's change over the whole step. Less adds next to nothing to what the step takes in.
const SHARE_OF_CHANGE: f64 = 0.01;
/// But at a tight tolerance, one of so many times the signal's threshold always counts.
const THRESHOLDS: f64 = 1000.0;
/// The search for a pulse halves intervals this often at most: enough to go down to an instant twice.
const MOST_HALVINGS: usize = 100;
/// It ends after this many halvings that only tightened loose bounds. Under bounds that are loose all along, a
/// pulse is found if it is larger than about 1/32 of their excess over the whole step.
const MOST_TIGHTENINGS: usize = 32;
/// A halving only tightened the bounds if it left less than this fraction of their excess. A pulse keeps all.
const TIGHTENED: f64 = 0.7;
/// An implicit step has no stage in this first fraction of its length.
const BLIND_START: f64 = 1.0 / 12.0;
/// The search for a jump looks at this many intervals at most: enough for some twenty switches that change
/// nothing. The step then ends where the search did.
const MOST_INTERVALS: usize = 2000;

/// Where a step must end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    /// The data change in a way that a longer step could miss. Up to here they have no hidden peak, so error
    /// control sees whatever they do.
    Pulse { time: f64 },
    /// The data jump between these times, which are a few instants apart.
    Jump { before: f64, after: f64 },
}

/// The first event from one time to another.
pub fn next(signals: &[Signal], from: f64, to: f64, instant: f64) -> Option<Event> {
    let mut event = None;
    let mut horizon = to;
    for signal in signals {
        // A jump just after the horizon counts, since round-off could carry a stage across it.
        match first_jump(signal, from, horizon + instant, instant) {
            Some(Event::Jump { before, after }) => {
                horizon = before.max(from);
                event = Some(Event::Jump { before, after });
            }
            Some(Event::Pulse { time }) if time < horizon => {
                horizon = time;
                event = Some(Event::Pulse { time });
            }
            _ => {}
        }
        // What is found may be the far flank of a pulse, so the search goes on before it.
        while !signal.is_rate
            && horizon - from > instant
            && let Some(time) = pulse(signal, from, horizon).or_else(|| last_flank(signal, from, horizon))
        {
            horizon = time;
            event = Some(Event::Pulse { time });
        }
    }
    event
}

/// Halves the intervals in which the signal may jump, the earliest first, down to an instant.
fn first_jump(signal: &Signal, from: f64, to: f64, instant: f64) -> Option<Event> {
    let mut pending = vec![[from, to]];
    for _ in 0..MOST_INTERVALS {
        let [start, end] = pending.pop()?;
        let bounds = signal.bounds(start, end);
        if !bounds.may_jump || bounds.high - bounds.low <= signal.threshold {
            continue;
        }
        if end - start <= instant {
            return Some(Event::Jump { before: start - instant, after: end + instant });
        }
        let middle = 0.5 * (start + end);
        pending.extend([[middle, end], [start, middle]]);
    }
    pending.pop().map(|[time, _]| Event::Pulse { time })
}

/// The signal at one time: its least and its greatest value in space.
#[derive(Clone, Copy)]
struct Sample {
    time: f64,
    bounds: Bounds,
}

impl Sample {
    fn at(signal: &Signal, time: f64) -> Self {
        Self { time, bounds: signal.bounds(time, time) }
    }
}

/// An interval of time.
struct Piece {
    ends: [Sample; 2],
    /// How far the bounds over it reach beyond the values at its ends. It is zero where the signal is monotonic.
    excess: f64,
}

/// A time at which the signal has a narrow peak, if its bounds lead to one.
fn pulse(signal: &Signal, from: f64, to: f64) -> Option<f64> {
    let sample = |time: f64| Sample::at(signal, time);
    let piece = |ends: [Sample; 2]| {
        let over = signal.bounds(ends[0].time, ends[1].time);
        let [first, last] = ends.map(|end| end.bounds);
        let excess = (over.high - first.high.max(last.high)).max(first.low.min(last.low) - over.low);
        Piece { ends, excess }
    };
    let whole = piece([from, to].map(sample));
    if whole.excess.is_nan() || whole.excess <= signal.threshold {
        return None;
    }
    let widest = WIDEST_REACH * (to - from);
    let is_narrow = |time: f64| {
        let [near, far] =
            [widest, 2.0 * widest].map(|reach| sag([time - reach, time, time + reach].map(sample)));
        far <= SMOOTH * near
    };
    let [first, last] = whole.ends.map(|end| end.bounds);
    let change = (last.low - first.low).abs().max((last.high - first.high).abs());
    let unnoticed = if change.is_finite() { SHARE_OF_CHANGE * change } else { 0.0 };
    let least_height = signal.threshold + unnoticed.min(THRESHOLDS * signal.threshold);

    let mut pieces = vec![whole];
    let mut tightenings = 0;
    for _ in 0..MOST_HALVINGS {
        let worst = (0..pieces.len()).max_by(|&a, &b| pieces[a].excess.total_cmp(&pieces[b].excess))?;
        let Piece { ends: [start, end], excess } = pieces.swap_remove(worst);
        let half = 0.5 * (end.time - start.time);
        let middle = sample(start.time + half);
        if !(start.time < middle.time && middle.time < end.time) {
            continue;
        }
        // A pulse on a slope stands out only from near by, and a broad one only from afar.
        let [before, after] = [middle.time - widest, middle.time + widest].map(sample);
        let from_near = if half < widest { height([start, middle, end]) } else { 0.0 };
        let height = height([before, middle, after]).max(from_near);
        // Bounds that are infinite say nothing of a pulse's height.
        let is_near_peak = height > SHARE_OF_EXCESS * excess || excess.is_infinite();
        if is_near_peak && height > least_height && is_narrow(middle.time) {
            return Some(middle.time);
        }
        let halves = [piece([start, middle]), piece([middle, end])];
        tightenings += usize::from(halves.iter().all(|half| half.excess < TIGHTENED * excess));
        if tightenings > MOST_TIGHTENINGS {
            break;
        }
        pieces.extend(halves.into_iter().filter(|half| half.excess > signal.threshold));
    }
    None
}

/// Where a step should end if it starts on the last of a pulse's flank, which is over before its first stage.
fn last_flank(signal: &Signal, from: f64, to: f64) -> Option<f64> {
    let blind = BLIND_START * (to - from);
    let [start, seen, further, end] =
        [from, from + blind, from + 2.0 * blind, to].map(|time| Sample::at(signal, time));
    // What the stages miss is the distance from the line that they see, which is twice the sag.
    let missed = 2.0 * sag([start, seen, further]);
    let later_change =
        (end.bounds.low - seen.bounds.low).abs().max((end.bounds.high - seen.bounds.high).abs());
    let later_bend = 2.0 * sag([seen, further, Sample::at(signal, from + 3.0 * blind)]);
    (missed > signal.threshold + later_change + SMOOTH * later_bend).then_some(further.time)
}

/// How far the middle of three samples stands out above both others, or below both.
fn height(samples: [Sample; 3]) -> f64 {
    let [first, middle, last] = samples.map(|sample| sample.bounds);
    let heights = [middle.high - first.high.max(last.high), first.low.min(last.low) - middle.low];
    heights.into_iter().filter(|height| height.is_finite()).fold(0.0, f64::max)
}

/// How far the middle of three evenly spaced samples lies from the chord of the others. Zero if that is not finite.
fn sag(samples: [Sample; 3]) -> f64 {
    let [first, middle, last] = samples.map(|sample| sample.bounds);
    let sags = [middle.low - 0.5 * (first.low + last.low), middle.high - 0.5 * (first.high + last.high)];
    sags.into_iter().filter(|sag| sag.is_finite()).fold(0.0, |most, sag| sag.abs().max(most))
}
