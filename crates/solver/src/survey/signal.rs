//! What drives the solution, reduced to functions of time that can be bounded over any interval.

use super::Scale;
use super::jumps::{self, grid_point};
use super::peaks::Cell;
use crate::sizes::{extremes, magnitude};
use crate::{Function, Problem};
use undular_fem::{Bounds, Variable};
use undular_mesh::Mesh;
use undular_pde::Batch;

/// A region is halved this many times, so that a steady source in one part does not hide a pulse in another.
const HALVINGS: usize = 2;
/// A function that has no bounds is sampled at this many times. A shorter pulse can be missed.
const FUNCTION_SAMPLES: usize = 1 << 13;
/// The same for an equation whose own terms depend on time. It has one signal only, and is evaluated in batches.
const EQUATION_SAMPLES: usize = 1 << 16;
/// Both are sampled at up to this many vertices.
const POINTS: usize = 32;
/// Multiples of this, less their whole part, are evenly spread and follow no pattern.
const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;

type OfTime = Box<dyn Fn(f64) -> f64 + Send + Sync>;

pub struct Signal {
    /// A change by less than this does not matter.
    pub threshold: f64,
    /// Whether it is the rate of another signal. Only its jumps matter then.
    pub is_rate: bool,
    kind: Kind,
}

enum Kind {
    /// The least and the greatest value of a function within a box.
    Bounded { function: Function, region: Vec<[f64; 2]> },
    /// A weighted sum of values at some points.
    Sampled { sum: OfTime, end: f64, samples: Vec<f64>, jumps: Vec<[f64; 2]> },
}

impl Signal {
    /// A signal for each part of a cell, if the function has bounds and can change.
    pub fn bounded<const D: usize>(function: &Function, cell: &Cell<D>, threshold: f64) -> Vec<Self> {
        if cell.bounds(function).is_none_or(|bounds| bounds.low == bounds.high) {
            return Vec::new();
        }
        let mut parts = vec![*cell];
        for _ in 0..HALVINGS {
            let Some(axis) = parts[0].longest_axis() else { break };
            parts = parts.iter().flat_map(|part| part.halves(axis)).collect();
        }
        let of_parts = |function: &Function, threshold: f64, is_rate: bool| -> Vec<Self> {
            let kind =
                |part: &Cell<D>| Kind::Bounded { function: function.clone(), region: part.region.to_vec() };
            parts.iter().map(|part| Self { threshold, is_rate, kind: kind(part) }).collect()
        };
        let mut signals = of_parts(function, threshold, false);
        // A kink is a jump of the rate. Error control takes a step across one for far better than it is.
        let rate = function.derivative(Variable::Time);
        if let Some(rate) = rate.filter(|rate| cell.bounds(rate).is_some_and(|bounds| bounds.may_jump)) {
            signals.extend(of_parts(&rate, threshold / cell.length(D), true));
        }
        signals
    }

    /// A signal from samples at some of the `points`, if the function has no finite bounds within the cell.
    pub fn sampled_if_unbounded<const D: usize>(
        function: &Function,
        cell: &Cell<D>,
        points: &[[f64; D]],
        rtol: f64,
    ) -> Option<Self> {
        let end = cell.time[1];
        if end == 0.0 || cell.bounds(function).is_some_and(|bounds| (bounds.high - bounds.low).is_finite()) {
            return None;
        }
        let x = spread_sample(points, points.len().min(POINTS));
        let function = function.clone();
        let sum = move |t: f64| {
            let mut values = [0.0; POINTS];
            function.evaluate(&x, t, &mut values[..x.len() / D]);
            weighted_sum(&values)
        };
        Some(Self::sampled(Box::new(sum), end, FUNCTION_SAMPLES, rtol))
    }

    /// A signal from the equation's own terms, if they can drive a solution at rest and depend on time.
    pub fn of_equation<const D: usize>(
        problem: &Problem,
        mesh: &Mesh<D>,
        end: f64,
        scales: &[Scale],
        rtol: f64,
    ) -> Option<Self> {
        let structure = problem.equation.signature().structure;
        if !structure.reads_time || !(structure.has_source || structure.reads_position) {
            return None;
        }
        let x = spread_sample(mesh.vertices(), POINTS);
        // Values throughout each field's signal, with no slope.
        let of_field = |scale: &Scale| {
            let values = (0..POINTS).map(|i| scale.base() + scale.signal * scattered(i));
            values.chain([0.0; POINTS].repeat(D)).collect::<Vec<_>>()
        };
        let state: Vec<f64> = scales.iter().flat_map(of_field).collect();
        let equation = problem.equation.clone();
        let sum = move |t: f64| {
            let mut terms = vec![0.0; state.len()];
            // An equation that fails is reported when the run gets there.
            let outcome = equation.terms(&Batch { len: POINTS, t, x: &x, state: &state }, &mut terms);
            outcome.map_or(0.0, |()| weighted_sum(&terms))
        };
        Some(Self::sampled(Box::new(sum), end, EQUATION_SAMPLES, rtol))
    }

    fn sampled(sum: OfTime, end: f64, cells: usize, rtol: f64) -> Self {
        let samples: Vec<f64> = (0..=cells).map(|index| sum(grid_point([0.0, end], index, cells))).collect();
        // The points may see only the tail of a pulse, on top of a large steady part. So its range sets the scale.
        let (low, high) = extremes(samples.iter().copied());
        let threshold = (rtol * (high - low)).max(POINTS as f64 * f64::EPSILON * magnitude(&samples));
        let jumps = jumps::locate(&sum, [0.0, end], &samples, threshold);
        Self { threshold, is_rate: false, kind: Kind::Sampled { sum, end, samples, jumps } }
    }

    /// The time at which a sampled signal is largest.
    pub fn busiest_time(&self) -> f64 {
        let Kind::Sampled { end, samples, .. } = &self.kind else { return 0.0 };
        let largest = (0..samples.len()).max_by(|&a, &b| samples[a].abs().total_cmp(&samples[b].abs()));
        grid_point([0.0, *end], largest.unwrap_or(0), samples.len() - 1)
    }

    /// What the signal can do between two times.
    pub fn bounds(&self, from: f64, to: f64) -> Bounds {
        match &self.kind {
            Kind::Bounded { function, region } => {
                function.bounds(region, [from, to]).unwrap_or(Bounds::new(0.0, 0.0))
            }
            Kind::Sampled { sum, end, samples, jumps } => {
                // The data need not exist after the end.
                let [from, to] = [from, to].map(|t| t.clamp(0.0, *end));
                let place = |t: f64| t / end * (samples.len() - 1) as f64;
                let between = samples.get(place(from).ceil() as usize..=place(to).floor() as usize);
                // It can get no further from its first value than all its rises, or all its falls, would take it.
                // Unlike the least and the greatest sample, that shows a pulse on a slope too.
                let first = sum(from);
                let later = between.into_iter().flatten().copied().chain((from < to).then(|| sum(to)));
                let [mut low, mut high, mut last] = [first; 3];
                for value in later {
                    high += (value - last).max(0.0);
                    low += (value - last).min(0.0);
                    last = value;
                }
                let next = jumps.get(jumps.partition_point(|[_, after]| *after <= from));
                Bounds::new(low, high).jumping(next.is_some_and(|[before, _]| *before < to))
            }
        }
    }
}

/// `count` of the points, from all parts of their list, as `[axis][point]`.
pub(super) fn spread_sample<const D: usize>(points: &[[f64; D]], count: usize) -> Vec<f64> {
    let chosen = |i: usize| &points[(2 * i + 1) * points.len() / (2 * count)];
    (0..D).flat_map(|axis| (0..count).map(move |i| chosen(i)[axis])).collect()
}

/// A number from 0 to 1.
fn scattered(index: usize) -> f64 {
    (index as f64 * GOLDEN_RATIO).fract()
}

/// The weights differ, so that the two halves of an odd function do not cancel. What is not finite is left out.
fn weighted_sum(values: &[f64]) -> f64 {
    let finite = values.iter().enumerate().filter(|(_, value)| value.is_finite());
    finite.map(|(index, value)| (1.0 + scattered(index)) * value).sum()
}
