//! A function with two continuous derivatives that follows samples on a grid: a cubic B-spline.
//!
//! Its coefficients are `f − δ²f/6` along each axis. So it has smooth data to fourth order, and rounds a kink over about two
//! spacings.

use std::array::from_fn;
use std::sync::Arc;

use undular_solver::{Function, Variable};

use super::raster::Raster;

/// A cubic B-spline reaches over four knots.
const REACH: usize = 4;

pub(super) struct Spline<const D: usize> {
    raster: Raster<D>,
    coefficients: Vec<f64>,
}

impl<const D: usize> Spline<D> {
    /// `samples` may be NaN where they are too far from the domain to matter.
    pub fn new(raster: Raster<D>, mut samples: Vec<f64>) -> Self {
        for axis in 0..D {
            let stride = raster.stride(axis);
            let filtered = |index: usize| {
                let is_inner = (1..raster.counts[axis] - 1).contains(&raster.place(index, axis));
                let bend = is_inner
                    .then(|| samples[index - stride] - 2.0 * samples[index] + samples[index + stride]);
                samples[index] - bend.filter(|bend| bend.is_finite()).unwrap_or(0.0) / 6.0
            };
            samples = (0..samples.len()).map(filtered).collect();
        }
        // Searches look into a domain's holes too, and should find something like the rest there.
        let known = || samples.iter().filter(|sample| sample.is_finite());
        let mean = known().sum::<f64>() / known().count() as f64;
        let coefficients =
            samples.iter().map(|&sample| if sample.is_finite() { sample } else { mean }).collect();
        Self { raster, coefficients }
    }

    /// Its derivative of these orders along the axes, as a function that has derivatives of its own.
    pub fn into_function(self: Arc<Self>, orders: [usize; D]) -> Function {
        let spline = Arc::clone(&self);
        Function::pointwise(move |point, _| spline.at(point, orders)).with_derivatives(move |variable| {
            match variable {
                Variable::Axis(along) => {
                    Arc::clone(&self).into_function(from_fn(|axis| orders[axis] + usize::from(axis == along)))
                }
                _ => Function::constant(0.0),
            }
        })
    }

    fn at(&self, point: [f64; D], orders: [usize; D]) -> f64 {
        let Raster { origin, spacing, counts } = &self.raster;
        let strides: [usize; D] = from_fn(|axis| self.raster.stride(axis));
        let mut first = 0;
        let weights: [[f64; REACH]; D] = from_fn(|axis| {
            let place = ((point[axis] - origin[axis]) / spacing[axis]).clamp(1.0, (counts[axis] - 2) as f64);
            let cell = (place as usize).clamp(1, counts[axis] - 3);
            first += (cell - 1) * strides[axis];
            let scale = spacing[axis].powi(-(orders[axis] as i32));
            basis(place - cell as f64, orders[axis]).map(|weight| scale * weight)
        });
        // The digits of `knot` in base 4 say which of the four it is along each axis.
        let term = |knot: usize| {
            let digit = |axis: usize| knot / REACH.pow(axis as u32) % REACH;
            let index = first + (0..D).map(|axis| digit(axis) * strides[axis]).sum::<usize>();
            self.coefficients[index] * (0..D).map(|axis| weights[axis][digit(axis)]).product::<f64>()
        };
        (0..REACH.pow(D as u32)).map(term).sum()
    }
}

/// A derivative of the four B-splines that reach a cell, at the fraction `s` of it.
fn basis(s: f64, order: usize) -> [f64; REACH] {
    let r = 1.0 - s;
    match order {
        0 => [r * r * r, 4.0 - 3.0 * s * s * (1.0 + r), 4.0 - 3.0 * r * r * (1.0 + s), s * s * s]
            .map(|w| w / 6.0),
        1 => [-0.5 * r * r, s * (1.5 * s - 2.0), r * (2.0 - 1.5 * r), 0.5 * s * s],
        2 => [r, 3.0 * s - 2.0, 3.0 * r - 2.0, s],
        3 => [-1.0, 3.0, -3.0, 1.0],
        _ => [0.0; REACH],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cubic_and_its_derivatives_are_exact() {
        let cubic = |[x, y]: [f64; 2]| x * x * x - 2.0 * x * y * y + y;
        let raster = Raster::new([[0.0, 2.0], [-1.0, 0.5]], 0.3);
        let samples = (0..raster.len()).map(|index| cubic(raster.point(index))).collect();
        let spline = Spline::new(raster, samples);
        for [x, y] in [[0.0, -1.0], [0.77, 0.13], [2.0, 0.5]] {
            let exact = [cubic([x, y]), 3.0 * x * x - 2.0 * y * y, 6.0 * x, -4.0 * y, -4.0 * x];
            for (orders, exact) in [[0, 0], [1, 0], [2, 0], [1, 1], [0, 2]].into_iter().zip(exact) {
                assert!((spline.at([x, y], orders) - exact).abs() < 1e-11, "{orders:?} at {x}, {y}");
            }
        }
    }
}
