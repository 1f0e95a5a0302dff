//! The measure of a step's error.

use crate::sizes::{NEARLY_ZERO, NEGLIGIBLE, inner};
use undular_fem::Layout;

/// A constraint is held to no tighter a tolerance. It may be a high derivative, whose round-off is that large.
const CONSTRAINT_RTOL: f64 = 1e-7;

/// Rates count as changing the solution by at least this fraction in a step. Those of a steady state are all round-off.
const SLOWEST_CHANGE: f64 = 0.01;

/// A field's error is its root mean square, in units of `atol + rtol` times that of the field. Empty space
/// around a wave thins out both alike, and so does not loosen the tolerance.
#[derive(Clone, Copy, Debug)]
pub struct Tolerance {
    pub rtol: f64,
    pub atol: f64,
    pub layout: Layout,
}

impl Tolerance {
    /// The size of `error` in the block of `u`, with the tolerance as its unit. Constraints do not count,
    /// since their errors are only those of the other fields over again, magnified by any derivative.
    pub fn norm(&self, error: &[f64], y: &[f64]) -> f64 {
        let fields = self.layout.evolving_fields();
        let rms = |values: &[f64], field: usize| root_mean_square(&values[self.layout.u_of(field)]);
        // A field that is zero but for round-off is measured against the largest.
        let largest =
            if fields > 1 { (0..fields).map(|field| rms(y, field)).fold(0.0, f64::max) } else { 0.0 };
        let unit =
            |field| self.atol + self.rtol * rms(y, field).max(NEGLIGIBLE * largest) + f64::MIN_POSITIVE;
        let squares = (0..fields).map(|field| (rms(error, field) / unit(field)).powi(2));
        (squares.sum::<f64>() / fields as f64).sqrt()
    }

    /// The same for an error in the block of the constraints, if they are rates in a step of length `dt`.
    pub fn of_rates(&self, error: &[f64], y: &[f64], dt: f64) -> f64 {
        let block = self.layout.constraint_block();
        let size = root_mean_square(&y[..block.start]);
        let rate = root_mean_square(&y[block]).max(SLOWEST_CHANGE * size / dt);
        root_mean_square(error) / (self.atol / dt + self.rtol * rate + f64::MIN_POSITIVE)
    }

    /// The same for one constraint.
    pub fn of_constraint(&self, field: usize, error: &[f64], y: &[f64]) -> f64 {
        let size = root_mean_square(&y[self.layout.u_of(field)]);
        let of_others = root_mean_square(&y[..self.layout.constraint_block().start]);
        let unit = self.atol
            + self.rtol.max(CONSTRAINT_RTOL) * size.max(NEARLY_ZERO * of_others)
            + f64::MIN_POSITIVE;
        root_mean_square(&error[self.layout.u_of(field)]) / unit
    }
}

fn root_mean_square(values: &[f64]) -> f64 {
    (inner(values, values) / values.len() as f64).sqrt()
}
