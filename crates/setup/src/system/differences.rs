//! Derivatives by differences, for data that have none of their own, and to test those of formulas.

use std::sync::Arc;

use undular_solver::{Function, Variable};

use crate::domain::Region;

/// The step in space, as a fraction of the domain's extent. With a shorter one, a fourth derivative would be round-off.
const STEP: f64 = 2.5e-4;
/// The step in time, as a fraction of the end time.
const TIME_STEP: f64 = 1e-6;
/// The points of a stencil. Its error is of fourth order.
const POINTS: usize = 5;

/// The domain's extent along one axis, and whether it wraps round.
#[derive(Clone, Copy)]
struct Span {
    range: [f64; 2],
    is_periodic: bool,
}

/// How differences are taken in a domain and during a run.
#[derive(Clone)]
pub(super) struct Differences {
    spans: Arc<[Span]>,
    /// The step, as a fraction of each span.
    fraction: f64,
    end: f64,
}

impl Differences {
    pub fn new(region: &Region, end: f64) -> Self {
        let span =
            |(&range, side): (&[f64; 2], &str)| Span { range, is_periodic: region.periodic.contains(&side) };
        let spans = region.bounds.iter().zip(["left", "bottom", "front"]).map(span).collect();
        Self { spans, fraction: STEP, end }
    }

    /// The same with a multiple of the step.
    pub fn scaled(&self, factor: f64) -> Self {
        Self { fraction: factor * self.fraction, ..self.clone() }
    }

    /// A function with differences in place of any derivatives of its own.
    pub fn impose_on(&self, function: Function) -> Function {
        let (own, inner) = (self.clone(), function.clone());
        function.with_derivatives(move |variable| {
            own.impose_on(match variable {
                Variable::Axis(axis) => slope(&inner, axis, own.spans[axis], own.fraction),
                _ => difference_in_time(&inner, own.end),
            })
        })
    }

    /// A function that has derivatives: its own, or else these.
    pub fn lend_to(&self, function: Function) -> Function {
        if function.derivative(Variable::Axis(0)).is_some() { function } else { self.impose_on(function) }
    }
}

/// Over a short time within the run.
pub(super) fn difference_in_time(function: &Function, end: f64) -> Function {
    let function = function.clone();
    Function::batched(move |x, t, values| {
        let [before, after] = [-TIME_STEP, TIME_STEP].map(|step| (t + step * end).clamp(0.0, end));
        let mut earlier = vec![0.0; values.len()];
        function.evaluate(x, before, &mut earlier);
        function.evaluate(x, after, values);
        values
            .iter_mut()
            .zip(earlier)
            .for_each(|(value, earlier)| *value = (*value - earlier) / (after - before));
    })
}

/// The function is called once for all points of all stencils, and only within the span.
fn slope(function: &Function, axis: usize, span: Span, fraction: f64) -> Function {
    let (function, [low, high]) = (function.clone(), span.range);
    let step = fraction * (high - low);
    let reach = 0.5 * (POINTS - 1) as f64 * step;
    let first =
        move |x: f64| if span.is_periodic { x - reach } else { x.clamp(low + reach, high - reach) - reach };
    Function::batched(move |x, t, values| {
        let len = values.len();
        let mut places = Vec::from_iter(x.iter().flat_map(|&own| [own; POINTS]));
        for (index, place) in places[axis * len * POINTS..][..len * POINTS].iter_mut().enumerate() {
            let moved = first(*place) + (index % POINTS) as f64 * step;
            *place = if span.is_periodic { low + (moved - low).rem_euclid(high - low) } else { moved };
        }
        let mut samples = vec![0.0; len * POINTS];
        function.evaluate(&places, t, &mut samples);
        for ((value, samples), &x) in values.iter_mut().zip(samples.chunks_mut(POINTS)).zip(&x[axis * len..])
        {
            *value = slope_of_interpolant(samples, (x - first(x)) / step) / step;
        }
    })
}

/// The slope of the polynomial through samples at 0, 1, 2 and so on, by Newton's forward differences.
fn slope_of_interpolant(samples: &mut [f64], at: f64) -> f64 {
    // The binomial coefficient of `at` over the order, and its derivative.
    let (mut binomial, mut derivative, mut sum) = (1.0, 0.0, 0.0);
    for order in 1..samples.len() {
        (0..samples.len() - order).for_each(|index| samples[index] = samples[index + 1] - samples[index]);
        let factor = at - (order - 1) as f64;
        derivative = (derivative * factor + binomial) / order as f64;
        binomial *= factor / order as f64;
        sum += derivative * samples[0];
    }
    sum
}
