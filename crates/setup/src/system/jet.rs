//! A field at one point, with all the derivatives that an equation's residual can need.

use undular_pde::Derivative;
use undular_solver::{Function, Variable};

use super::differences::difference_in_time;
use crate::functions::value_at;

/// What is not known is NaN.
#[derive(Clone, Copy)]
pub(crate) struct Jet {
    pub value: f64,
    pub slopes: [f64; 3],
    pub curvatures: [[f64; 3]; 3],
}

impl Jet {
    pub const UNKNOWN: Self = Self { value: f64::NAN, slopes: [f64::NAN; 3], curvatures: [[f64::NAN; 3]; 3] };

    /// From a field's slots in a batch of one point.
    pub fn of_slots(slots: &[f64]) -> Self {
        Self {
            value: slots[0],
            slopes: std::array::from_fn(|axis| slots.get(1 + axis).copied().unwrap_or(0.0)),
            ..Self::UNKNOWN
        }
    }
}

/// A function with those of its derivatives in space that it has.
#[derive(Clone, Default)]
pub(crate) struct Smooth {
    value: Option<Function>,
    slopes: Vec<Function>,
    /// The lower triangle.
    curvatures: Vec<Vec<Function>>,
}

impl Smooth {
    /// With derivatives up to an order.
    pub fn new(value: Option<Function>, dim: usize, order: usize) -> Self {
        let along = |function: &Function, axes: usize| {
            (0..axes).map_while(|axis| function.derivative(Variable::Axis(axis))).collect()
        };
        let slopes: Vec<Function> =
            value.as_ref().filter(|_| order > 0).map_or(Vec::new(), |value| along(value, dim));
        let curvatures = slopes
            .iter()
            .enumerate()
            .filter(|_| order > 1)
            .map(|(axis, slope)| along(slope, axis + 1))
            .collect();
        Self { value, slopes, curvatures }
    }

    pub fn at(&self, point: &[f64], t: f64) -> Jet {
        let mut jet = Jet {
            value: self.value.as_ref().map_or(f64::NAN, |own| value_at(own, point, t)),
            ..Jet::UNKNOWN
        };
        jet.slopes.iter_mut().zip(&self.slopes).for_each(|(slope, own)| *slope = value_at(own, point, t));
        for (i, row) in self.curvatures.iter().enumerate() {
            for (j, own) in row.iter().enumerate() {
                jet.curvatures[i][j] = value_at(own, point, t);
                jet.curvatures[j][i] = jet.curvatures[i][j];
            }
        }
        jet
    }
}

/// A function's own derivative in time, or else a difference within the run.
pub(super) fn rate(function: &Function, end: f64) -> Function {
    function.derivative(Variable::Time).unwrap_or_else(|| difference_in_time(function, end))
}

/// The part in space of a derivative, if the function has it. With a `power` m above zero x is a radius, and two
/// derivatives by it stand for `f_xx + m f_x / x`.
pub(super) fn in_space(
    function: &Function,
    mut derivative: Derivative,
    dim: usize,
    power: f64,
) -> Option<Function> {
    let along = |function: &Function, axis| function.derivative(Variable::Axis(axis));
    if derivative.laplacians > 0 {
        derivative.laplacians -= 1;
        let term = |axis: usize| {
            let mut term = derivative;
            term.space[axis] += 2;
            in_space(function, term, dim, power)
        };
        return (0..dim).map(term).reduce(|a, b| Some(plus_over_power(a?, b?, 1.0, 0)))?;
    }
    let Some(axis) = (0..dim).find(|&axis| derivative.space[axis] > 0) else { return Some(function.clone()) };
    let slope = along(function, axis)?;
    let is_radial = axis == 0 && power > 0.0 && derivative.space[0] > 1;
    derivative.space[axis] -= 1 + usize::from(is_radial);
    let next = if is_radial { plus_over_power(along(&slope, 0)?, slope, power, 1) } else { slope };
    in_space(&next, derivative, dim, power)
}

/// A multiple of a function.
pub(super) fn scaled(function: Function, factor: f64) -> Function {
    if factor == 1.0 {
        return function;
    }
    Function::batched(move |x, t, values| {
        function.evaluate(x, t, values);
        values.iter_mut().for_each(|value| *value *= factor);
    })
}

/// `a + factor b / xⁿ`, for functions that have derivatives.
fn plus_over_power(a: Function, b: Function, factor: f64, n: i32) -> Function {
    let parts = [a.clone(), b.clone()];
    let sum = Function::batched(move |x, t, values| {
        let mut others = vec![0.0; values.len()];
        a.evaluate(x, t, values);
        b.evaluate(x, t, &mut others);
        values
            .iter_mut()
            .zip(others)
            .zip(x)
            .for_each(|((value, other), x)| *value += factor * other / x.powi(n));
    });
    sum.with_derivatives(move |variable| {
        let [a, b] =
            parts.each_ref().map(|own| own.derivative(variable).unwrap_or(Function::constant(f64::NAN)));
        let sum = plus_over_power(a, b, factor, n);
        match variable {
            Variable::Axis(0) if n > 0 => {
                plus_over_power(sum, parts[1].clone(), -factor * f64::from(n), n + 1)
            }
            _ => sum,
        }
    })
}
