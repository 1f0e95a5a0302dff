//! The semi-discrete system as a DAE for Radau IIA.

use super::{Extension, Solution, Span, Stepper, Tolerance};
use crate::discretisation::balance::Balance;
use crate::discretisation::constraints::analyse;
use crate::phase;
use undular_fem::{FemError, Operator};
use undular_linalg::internal::join;
use undular_linalg::{Complex64, Factors};
use undular_radau::internal::dense_weights;
use undular_radau::{Attempt, Radau, System};

/// Below this many unknowns the real and the complex system share a thread.
const PARALLEL_UNKNOWNS: usize = 4000;

pub struct Implicit {
    radau: Radau,
    newton: Newton,
    /// The constraints whose convergence is watched: those that results show. The others are derivatives, which
    /// are linear, or rates, whose corrections show in their fields.
    watched: Vec<usize>,
}

/// The linearisation and its two factorisations.
struct Newton {
    /// `∂R/∂y'` and `∂R/∂y`, as a block for each element.
    by_rate: Vec<f64>,
    by_value: Vec<f64>,
    real: Factors<f64>,
    complex: Factors<Complex64>,
    balance: Balance,
}

/// `R(t, y, y') = 0` as the Radau crate sees it.
struct Dae<'a, const D: usize> {
    operator: &'a mut Operator<D>,
    newton: &'a mut Newton,
    tolerance: &'a Tolerance,
    watched: &'a [usize],
}

impl Implicit {
    pub fn new<const D: usize>(super::System { task, elements, operator, .. }: super::System<'_, D>) -> Self {
        let pattern = operator.pattern();
        let symbolic = analyse(&task.problem, &pattern, &elements.ordering);
        let newton = Newton {
            by_rate: vec![0.0; pattern.entries()],
            by_value: vec![0.0; pattern.entries()],
            real: symbolic.rough_factors(),
            complex: symbolic.rough_factors(),
            balance: Balance::of_all(operator, &pattern, task.scheme),
        };
        let watched =
            task.roles.shown().iter().copied().filter(|&field| !task.roles[field].evolves).collect();
        Self { radau: Radau::new(pattern.unknowns()), newton, watched }
    }
}

impl<const D: usize> Stepper<D> for Implicit {
    fn attempt(
        &mut self,
        operator: &mut Operator<D>,
        tolerance: &Tolerance,
        Span { from, dt, .. }: Span<'_>,
        to: &mut Solution,
    ) -> Result<Attempt, FemError> {
        let mut dae = Dae { operator, newton: &mut self.newton, tolerance, watched: &self.watched };
        let attempt = self.radau.attempt(&mut dae, from.time, dt, &from.y, &from.rate)?;
        to.y.copy_from_slice(self.radau.solution());
        to.rate.copy_from_slice(self.radau.rate());
        Ok(attempt)
    }

    fn extension(&self) -> Extension<'_> {
        Extension { vectors: self.radau.increments(), weights: |s, _| Extension::padded(&dense_weights(s)) }
    }
}

/// Does two jobs, side by side if they are large enough. These are so long that waking a thread pays even in a run that
/// is too small for [`crate::pool::both`] to share any.
fn side_by_side<A: Send, B: Send>(
    unknowns: usize,
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    if unknowns < PARALLEL_UNKNOWNS { (a(), b()) } else { join(a, b) }
}

impl<const D: usize> System for Dae<'_, D> {
    type Error = FemError;

    fn residual(&mut self, t: f64, y: &[f64], rate: &[f64], out: &mut [f64]) -> Result<(), FemError> {
        phase!("residual", self.operator.residual(t, y, rate, out))
    }

    fn factor(&mut self, t: f64, y: &[f64], shifts: (f64, Complex64)) -> Result<bool, FemError> {
        let Newton { by_rate, by_value, real, complex, balance } = self.newton;
        let (real_shift, complex_shift) = shifts;
        phase!("jacobian", self.operator.jacobians(t, y, by_rate, by_value))?;
        phase!(
            "factor",
            balance.apply(&self.tolerance.signals, &mut [(real_shift, by_rate), (1.0, by_value)])
        );
        let complex = || complex.factor(&[(complex_shift, by_rate), (Complex64::ONE, by_value)]).is_ok();
        let real = || real.factor(&[(real_shift, by_rate), (1.0, by_value)]).is_ok();
        Ok(phase!("factor", side_by_side(y.len(), complex, real)) == (true, true))
    }

    fn solve(&mut self, x: &mut [f64], z: &mut [Complex64]) {
        let Newton { real, complex, balance, .. } = self.newton;
        phase!("solve", side_by_side(x.len(), || balance.solve(complex, z), || balance.solve(real, x)));
    }

    fn norm(&self, error: &[f64], y: &[f64]) -> f64 {
        self.tolerance.norm(error, y)
    }

    fn correction_norm(&self, correction: &[f64], y: &[f64]) -> f64 {
        let of_constraints =
            self.watched.iter().map(|&field| self.tolerance.of_constraint(field, correction, y));
        of_constraints.fold(self.tolerance.norm(correction, y), f64::hypot)
    }
}
