//! Fifth-order Radau IIA for `R(t, y, y') = 0`, of index one at most.
//!
//! The mass matrix `∂R/∂y'` may be singular and may depend on time. A [`System`] brings its own linear
//! algebra; [`Dense`] makes one from a residual alone.
//!
//! ```
//! use undular_radau::{Dense, integrate};
//!
//! let mut decay = Dense::new(1, 1e-9, 1e-12, |_, y, rate, out| out[0] = rate[0] + y[0]);
//! let values = integrate(&mut decay, 0.0, &[1.0], &[0.5, 1.0]).unwrap();
//! assert!((values[1][0] - (-1f64).exp()).abs() < 1e-8);
//! ```

mod control;
mod dense;
mod step;
mod tableau;

pub use control::{Accepted, Attempt, StepError, control, span_towards};
pub use dense::Dense;
pub use step::Radau;
pub use undular_linalg::Complex64;

/// For undular's own crates. Any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::tableau::dense_weights;
}

/// A differential-algebraic system, with a solver for its linearisation.
pub trait System {
    /// Why it could not be evaluated.
    type Error;

    /// `R(t, y, rate)`
    fn residual(&mut self, t: f64, y: &[f64], rate: &[f64], out: &mut [f64]) -> Result<(), Self::Error>;

    /// Factors `λ ∂R/∂y' + ∂R/∂y` for a real and a complex `λ`. Returns whether both are regular.
    fn factor(&mut self, t: f64, y: &[f64], shifts: (f64, Complex64)) -> Result<bool, Self::Error>;

    /// Solves with both factorisations, in place.
    fn solve(&mut self, real: &mut [f64], complex: &mut [Complex64]);

    /// The size of an error in the solution `y`, with the tolerance as its unit.
    fn norm(&self, error: &[f64], y: &[f64]) -> f64;

    /// The same for a correction by Newton's method. It must cover the algebraic unknowns that [`Self::norm`]
    /// leaves out, if their equations are not linear.
    fn correction_norm(&self, correction: &[f64], y: &[f64]) -> f64 {
        self.norm(correction, y)
    }
}

/// The solution at each of the increasing `times`, which the steps meet exactly.
pub fn integrate<S: System>(
    system: &mut S,
    start: f64,
    initial: &[f64],
    times: &[f64],
) -> Result<Vec<Vec<f64>>, StepError<S::Error>> {
    let mut radau = Radau::new(initial.len());
    let (mut t, mut y, mut rate) = (start, initial.to_vec(), vec![0.0; initial.len()]);
    let mut wanted = times.iter().find(|&&time| time > start).map_or(0.0, |time| 1e-6 * (time - start));
    let mut values = Vec::new();
    for &stop in times {
        while t < stop {
            let span = span_towards(stop - t, wanted);
            let accepted = control(t, span, |span| radau.attempt(system, t, span, &y, &rate))?;
            t = if accepted.span == stop - t { stop } else { t + accepted.span };
            wanted = accepted.next(wanted);
            y.copy_from_slice(radau.solution());
            rate.copy_from_slice(radau.rate());
        }
        values.push(y.clone());
    }
    Ok(values)
}
