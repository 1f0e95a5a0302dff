//! The semi-discrete system as a DAE for Radau IIA.

use super::{Point, Stepper, Tolerance};
use crate::phase;
use undular_fem::{FemError, Operator};
use undular_linalg::{Complex64, Factors, Ordering, Symbolic, Symmetry};
use undular_radau::{Attempt, Radau, System};

/// Below this many unknowns the real and the complex system share a thread.
const PARALLEL_UNKNOWNS: usize = 4000;

pub struct Implicit {
    radau: Radau,
    newton: Newton,
}

/// The linearisation and its two factorisations.
struct Newton {
    by_rate: Vec<f64>,
    by_value: Vec<f64>,
    real: Factors<f64>,
    complex: Factors<Complex64>,
}

struct Dae<'a, const D: usize> {
    operator: &'a mut Operator<D>,
    newton: &'a mut Newton,
    tolerance: &'a Tolerance,
}

impl Implicit {
    pub fn new<const D: usize>(operator: &Operator<D>, ordering: &Ordering) -> Self {
        let pattern = operator.pattern();
        let (symbolic, zeros) =
            (Symbolic::new(&pattern, ordering, Symmetry::General), || vec![0.0; pattern.entries()]);
        let newton = Newton {
            by_rate: zeros(),
            by_value: zeros(),
            real: symbolic.rough_factors(),
            complex: symbolic.rough_factors(),
        };
        Self { radau: Radau::new(pattern.unknowns()), newton }
    }
}

impl<const D: usize> Stepper<D> for Implicit {
    fn attempt(
        &mut self,
        operator: &mut Operator<D>,
        tolerance: &Tolerance,
        from: &Point,
        span: f64,
        to: &mut Point,
    ) -> Result<Attempt, FemError> {
        let mut dae = Dae { operator, newton: &mut self.newton, tolerance };
        let attempt = self.radau.attempt(&mut dae, from.time, span, &from.y, &from.rate)?;
        to.y.copy_from_slice(self.radau.solution());
        to.rate.copy_from_slice(self.radau.rate());
        Ok(attempt)
    }
}

fn both<A: Send, B: Send>(
    unknowns: usize,
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    if unknowns < PARALLEL_UNKNOWNS { (a(), b()) } else { rayon::join(a, b) }
}

impl<const D: usize> System for Dae<'_, D> {
    type Error = FemError;

    fn residual(&mut self, t: f64, y: &[f64], rate: &[f64], out: &mut [f64]) -> Result<(), FemError> {
        phase!("residual", self.operator.residual(t, y, rate, out))
    }

    fn factor(&mut self, t: f64, y: &[f64], shifts: (f64, Complex64)) -> Result<bool, FemError> {
        let Newton { by_rate, by_value, real, complex } = self.newton;
        phase!("jacobian", self.operator.jacobians(t, y, by_rate, by_value))?;
        let complex = || complex.factor(&[(shifts.1, by_rate), (Complex64::ONE, by_value)]).is_ok();
        let real = || real.factor(&[(shifts.0, by_rate), (1.0, by_value)]).is_ok();
        Ok(phase!("factor", both(y.len(), complex, real)) == (true, true))
    }

    fn solve(&mut self, x: &mut [f64], z: &mut [Complex64]) {
        let Newton { real, complex, .. } = self.newton;
        phase!("solve", both(x.len(), || complex.solve(z), || real.solve(x)));
    }

    fn norm(&self, error: &[f64], y: &[f64]) -> f64 {
        self.tolerance.norm(error, y)
    }
}
