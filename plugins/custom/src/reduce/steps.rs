//! Steep steps under a derivative in time, such as the latent heat in `dt(u + tanh(u / 0.001))`.
//!
//! The chain rule makes a narrow peak of such a step, which can lie between the points of the quadrature. A coarser run misses it
//! too, so the estimate of the error cannot tell. The equation therefore declares a limit, which the solver watches.

use crate::algebra::{Expression, Variable};

/// What the run's warning says.
pub const MISSED: &str = "a step under dt(...) is far narrower than an element, so what it stores may be lost; widen it, or use more elements";
/// A change across an element is missed if its slope tells of a change that differs by this share of their sum: one is then nine
/// times the other...
const MISMATCH: f64 = 0.8;
/// ...and by this share of the step's own values, so that its tails do not count.
const SIGNIFICANT: f64 = 0.01;

/// For a quantity under `dt`, margins that are negative where elements of this size miss a step in it. There is one for each axis,
/// or none if it has no step.
pub fn margins(quantity: &Expression, dim: usize, element_size: f64) -> Vec<Expression> {
    let step = quantity.steep_terms();
    if step.is_zero() {
        return Vec::new();
    }
    let (stored, _) = quantity.partition(|term| !term.reads_derivative() && term.reads(|_| true));
    let magnitude = |value: Expression| Expression::call("abs", &[value]);
    let along = |axis: usize| {
        let rise = |field| &Expression::from(Variable::Axis(axis).raise(field)) * element_size;
        let at_ends = |of: &Expression| {
            [-0.5, 0.5].map(|way| {
                of.substitute(&|field| (Expression::from(field) + &rise(field) * way).in_brackets())
            })
        };
        let [first, last] = at_ends(&stored);
        let change = last - first;
        let by_field =
            |field| Some(&stored.differentiate_between_jumps(Variable::Field(field)).ok()? * &rise(field));
        let by_slope: Expression = stored.derivatives().into_iter().map(by_field).sum::<Option<_>>()?;
        let mismatch = magnitude(change.clone() - by_slope.clone());
        let own_size: Expression = at_ends(&step).into_iter().map(magnitude).sum();
        Some(&(magnitude(change) + magnitude(by_slope)) * MISMATCH + &own_size * SIGNIFICANT - mismatch)
    };
    (0..dim).filter_map(along).collect()
}
