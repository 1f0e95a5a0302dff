//! The peaks of a given function in space and time, by branch and bound.

use super::jumps::grid_point;
use crate::Function;
use crate::sizes::extremes;
use std::array::from_fn;
use std::collections::BinaryHeap;
use undular_fem::Bounds;

/// A peak of less than this fraction of the function's range is not looked for.
pub const LEAST_PEAK: f64 = 0.01;
/// Cells are halved this often at most. That is enough to go down to round-off along three axes twice.
const MOST_HALVINGS: usize = 300;
/// The points are also sampled after these fractions of the end time. Halving meets only the zeros of a wave that runs for whole periods.
const ODD_TIMES: [f64; 2] = [std::f64::consts::FRAC_1_PI, std::f64::consts::LN_2];
/// A function without bounds is sampled at about this many points instead.
const SAMPLES: f64 = 16_384.0;
/// A width is sought down to 2^−50 of the range, which is round-off.
const WIDTH_HALVINGS: i32 = 50;

/// A box in space and time. Axis number `D` is the time.
#[derive(Clone, Copy, Debug)]
pub struct Cell<const D: usize> {
    pub region: [[f64; 2]; D],
    pub time: [f64; 2],
}

/// A function's value at a place and a time.
#[derive(Clone, Copy, Debug)]
pub struct Sample<const D: usize> {
    pub point: [f64; D],
    pub time: f64,
    pub value: f64,
}

pub struct Peaks<const D: usize> {
    /// The largest absolute value that was found, and about how long it lasts.
    pub magnitude: f64,
    pub duration: f64,
    /// The least and the greatest value, and their difference.
    pub extremes: [f64; 2],
    pub range: f64,
    /// Samples that went beyond all that was known around them.
    pub surprises: Vec<Sample<D>>,
}

impl<const D: usize> Cell<D> {
    /// The least box around some points, from `t = 0` to `end`.
    pub fn around(points: &[[f64; D]], end: f64) -> Self {
        Self {
            region: from_fn(|axis| extremes(points.iter().map(|point| point[axis])).into()),
            time: [0.0, end],
        }
    }

    pub fn extent(&self, axis: usize) -> [f64; 2] {
        if axis < D { self.region[axis] } else { self.time }
    }

    pub fn length(&self, axis: usize) -> f64 {
        self.extent(axis)[1] - self.extent(axis)[0]
    }

    /// The axis of space along which the cell is longest, unless it is a point.
    pub fn longest_axis(&self) -> Option<usize> {
        (0..D)
            .filter(|&axis| self.length(axis) > 0.0)
            .max_by(|&a, &b| self.length(a).total_cmp(&self.length(b)))
    }

    pub fn halves(&self, axis: usize) -> [Self; 2] {
        let [low, high] = self.extent(axis);
        let middle = 0.5 * (low + high);
        [[low, middle], [middle, high]].map(|extent| {
            let mut half = *self;
            *half.region.get_mut(axis).unwrap_or(&mut half.time) = extent;
            half
        })
    }

    pub fn bounds(&self, function: &Function) -> Option<Bounds> {
        function.bounds(&self.region, self.time)
    }

    /// The finite values at the corners.
    fn corners(&self, function: &Function) -> Vec<Sample<D>> {
        // Bit number `axis` of a corner says at which end of that axis it is.
        let is_distinct =
            |corner: &usize| (0..=D).all(|axis| corner >> axis & 1 == 0 || self.length(axis) > 0.0);
        let sample = |corner: usize| {
            Sample::of(
                function,
                from_fn(|axis| self.region[axis][corner >> axis & 1]),
                self.time[corner >> D],
            )
        };
        (0..2 << D).filter(is_distinct).map(sample).filter(|sample| sample.value.is_finite()).collect()
    }
}

impl<const D: usize> Sample<D> {
    fn of(function: &Function, point: [f64; D], time: f64) -> Self {
        let mut value = [0.0];
        function.evaluate(&point, time, &mut value);
        Self { point, time, value: value[0] }
    }

    /// The function's value a distance away along an axis, but within the cell.
    pub fn beside(&self, function: &Function, cell: &Cell<D>, axis: usize, distance: f64) -> f64 {
        let mut moved = *self;
        let coordinate = moved.point.get_mut(axis).unwrap_or(&mut moved.time);
        let [low, high] = cell.extent(axis);
        *coordinate = (*coordinate + distance).clamp(low, high);
        Self::of(function, moved.point, moved.time).value
    }

    /// About how far along an axis the function stays within `change` of this value.
    pub fn width(&self, function: &Function, cell: &Cell<D>, axis: usize, change: f64) -> f64 {
        let reach = |sign: f64| {
            let distances =
                (0..=WIDTH_HALVINGS).rev().map(|halvings| cell.length(axis) * 0.5f64.powi(halvings));
            let is_near = |distance: &f64| {
                (self.beside(function, cell, axis, sign * distance) - self.value).abs() < change
            };
            let [low, high] = cell.extent(axis);
            let here = self.point.get(axis).copied().unwrap_or(self.time);
            distances.take_while(is_near).last().unwrap_or(0.0).min(if sign < 0.0 {
                here - low
            } else {
                high - here
            })
        };
        reach(-1.0) + reach(1.0)
    }
}

impl<const D: usize> Peaks<D> {
    /// Searches a cell. `points` are places within it, and `busiest` is the time at which to look at a function
    /// that has no bounds.
    pub fn search(function: &Function, cell: &Cell<D>, points: &[[f64; D]], busiest: f64) -> Self {
        let odd_times = ODD_TIMES.iter().map(|share| share * cell.time[1]).filter(|&time| time > 0.0);
        let mut seen = Vec::new();
        for time in odd_times.chain([busiest]) {
            let at_points = points.iter().zip(function.at(points, time)).map(|(&point, value)| Sample {
                point,
                time,
                value,
            });
            seen.extend(at_points.filter(|sample| sample.value.is_finite()));
        }
        let surprises = match cell.bounds(function) {
            Some(bounds) if (bounds.high - bounds.low).is_finite() => {
                branch_and_bound(function, cell, &mut seen)
            }
            _ => scan(function, cell, busiest),
        };
        seen.extend(&surprises);
        let (low, high) = extremes(seen.iter().map(|sample| sample.value));
        let largest = seen.iter().max_by(|a, b| a.value.abs().total_cmp(&b.value.abs()));
        let magnitude = largest.map_or(0.0, |sample| sample.value.abs());
        let duration = largest.map_or(0.0, |sample| sample.width(function, cell, D, 0.5 * magnitude));
        Self { magnitude, duration, extremes: [low, high], range: (high - low).max(0.0), surprises }
    }
}

/// Halves the cells whose bounds reach furthest beyond the values at their corners. Returns the corners that went
/// beyond those of the cell that they cut, and adds the first corners to `seen`.
fn branch_and_bound<const D: usize>(
    function: &Function,
    whole: &Cell<D>,
    seen: &mut Vec<Sample<D>>,
) -> Vec<Sample<D>> {
    let range_of = |samples: &[Sample<D>]| extremes(samples.iter().map(|sample| sample.value));
    let spread = |bounds: &Option<Bounds>| bounds.map_or(0.0, |bounds| bounds.high - bounds.low);
    let excess = |bounds: Option<Bounds>, (low, high): (f64, f64)| {
        bounds.map_or(0.0, |bounds| (bounds.high - high).max(low - bounds.low).max(0.0))
    };
    let corners = whole.corners(function);
    seen.extend(&corners);
    let (mut least, mut greatest) = range_of(seen);
    let mut cells = vec![(*whole, range_of(&corners))];
    // The bits of positive floats are ordered as their values are. Among equals the newest cell comes first.
    let mut queue = BinaryHeap::from([(excess(whole.bounds(function), range_of(&corners)).to_bits(), 0)]);
    let mut surprises = Vec::new();
    for _ in 0..MOST_HALVINGS {
        let Some((bits, index)) = queue.pop() else { break };
        if f64::from_bits(bits) <= LEAST_PEAK * (greatest - least) {
            break;
        }
        let (cell, (low, high)) = cells[index];
        // Cut where that tightens the bounds most; among equals, where the cell has been cut least.
        let cut = |axis: usize| {
            let bounds = cell.halves(axis).map(|half| half.bounds(function));
            let tightened: f64 = bounds.iter().map(spread).sum();
            ((tightened, -cell.length(axis) / whole.length(axis)), axis, bounds)
        };
        let cuts = (0..=D).filter(|&axis| cell.length(axis) > 0.0).map(cut);
        let best = cuts.min_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));
        let Some((_, axis, bounds)) = best else { continue };
        for (half, bounds) in cell.halves(axis).into_iter().zip(bounds) {
            let corners = half.corners(function);
            let range = range_of(&corners);
            least = least.min(range.0);
            greatest = greatest.max(range.1);
            surprises.extend(corners.iter().filter(|corner| corner.value < low || corner.value > high));
            queue.push((excess(bounds, range).to_bits(), cells.len()));
            cells.push((half, range));
        }
    }
    surprises
}

/// Samples a grid at one time, and returns the samples that are a strict extreme along some axis.
fn scan<const D: usize>(function: &Function, cell: &Cell<D>, time: f64) -> Vec<Sample<D>> {
    let dimensions = (0..D).filter(|&axis| cell.length(axis) > 0.0).count().max(1);
    let per_axis = SAMPLES.powf(1.0 / dimensions as f64) as usize;
    let counts: [usize; D] = from_fn(|axis| if cell.length(axis) > 0.0 { per_axis } else { 1 });
    let strides: [usize; D] = from_fn(|axis| counts[..axis].iter().product());
    let place = |index: usize, axis: usize| index / strides[axis] % counts[axis];
    let point = |index| from_fn(|axis| grid_point(cell.region[axis], place(index, axis), per_axis - 1));
    let points: Vec<[f64; D]> = (0..counts.iter().product()).map(point).collect();
    let values = function.at(&points, time);
    let is_extreme = |index: &usize| {
        (0..D).filter(|&axis| (1..counts[axis] - 1).contains(&place(*index, axis))).any(|axis| {
            (values[*index] - values[index - strides[axis]])
                * (values[*index] - values[index + strides[axis]])
                > 0.0
        })
    };
    let extremes = (0..points.len()).filter(is_extreme).filter(|&index| values[index].is_finite());
    extremes.map(|index| Sample { point: points[index], time, value: values[index] }).collect()
}
