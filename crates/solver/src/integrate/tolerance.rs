//! The measure of a step's error.

use crate::fields::NEGLIGIBLE;

/// A field's error is its root mean square over `atol + rtol` times that of the field. Empty space around
/// a wave therefore does not dilute it.
#[derive(Clone, Copy, Debug)]
pub struct Tolerance {
    pub rtol: f64,
    pub atol: f64,
    pub fields: usize,
    pub dofs: usize,
}

impl Tolerance {
    /// The error in the first `fields` fields of `y`, with the tolerance as its unit.
    pub fn norm(&self, error: &[f64], y: &[f64]) -> f64 {
        let rms = |values: &[f64], field: usize| root_mean_square(&values[field * self.dofs..][..self.dofs]);
        let largest = if self.fields > 1 {
            (0..self.fields).map(|field| rms(y, field)).fold(0.0, f64::max)
        } else {
            0.0
        };
        let scale =
            |field| self.atol + self.rtol * rms(y, field).max(NEGLIGIBLE * largest) + f64::MIN_POSITIVE;
        ((0..self.fields).map(|field| (rms(error, field) / scale(field)).powi(2)).sum::<f64>()
            / self.fields as f64)
            .sqrt()
    }
}

fn root_mean_square(values: &[f64]) -> f64 {
    let ((chunks, rest), mut sums) = (values.as_chunks::<8>(), [0.0; 8]);
    for chunk in chunks {
        (0..8).for_each(|i| sums[i] += chunk[i] * chunk[i]);
    }
    ((sums.iter().sum::<f64>() + rest.iter().map(|value| value * value).sum::<f64>()) / values.len() as f64)
        .sqrt()
}
