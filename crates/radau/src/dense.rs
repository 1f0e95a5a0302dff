//! A small system given by its residual alone.

use crate::{Complex64, System};
use std::convert::Infallible;
use undular_linalg::{Factors, Ordering, Pattern, Symbolic, Symmetry};

/// A [`System`] with dense Jacobians from finite differences. The residual is linear in the rate.
#[derive(Debug)]
pub struct Dense<R> {
    residual: R,
    rtol: f64,
    atol: f64,
    real: Factors<f64>,
    complex: Factors<Complex64>,
}

impl<R: FnMut(f64, &[f64], &[f64], &mut [f64])> Dense<R> {
    /// `len` equations `residual(t, y, rate, out)`, to be solved within `atol + rtol |y|`.
    pub fn new(len: usize, rtol: f64, atol: f64, residual: R) -> Self {
        let pattern = Pattern::new(len, len, (0..len).map(Some));
        let symbolic = Symbolic::new(&pattern, &Ordering::new(&pattern, &[[0.0]]), Symmetry::General);
        Self { residual, rtol, atol, real: symbolic.factors(), complex: symbolic.factors() }
    }
}

impl<R: FnMut(f64, &[f64], &[f64], &mut [f64])> System for Dense<R> {
    type Error = Infallible;

    fn residual(&mut self, t: f64, y: &[f64], rate: &[f64], out: &mut [f64]) -> Result<(), Infallible> {
        (self.residual)(t, y, rate, out);
        Ok(())
    }

    fn factor(&mut self, t: f64, y: &[f64], (real, complex): (f64, Complex64)) -> Result<bool, Infallible> {
        let n = y.len();
        let (mut base, mut moved, mut rate) = (vec![0.0; n], y.to_vec(), vec![0.0; n]);
        let (mut mass, mut jacobian) = (vec![0.0; n * n], vec![0.0; n * n]);
        (self.residual)(t, y, &rate, &mut base);
        for (j, (mass, jacobian)) in mass.chunks_exact_mut(n).zip(jacobian.chunks_exact_mut(n)).enumerate() {
            let nudge = f64::EPSILON.sqrt() * (y[j].abs() + self.atol / self.rtol);
            (moved[j], rate[j]) = (y[j] + nudge, 1.0);
            (self.residual)(t, y, &rate, mass);
            rate[j] = 0.0;
            (self.residual)(t, &moved, &rate, jacobian);
            moved[j] = y[j];
            for i in 0..n {
                mass[i] -= base[i];
                jacobian[i] = (jacobian[i] - base[i]) / nudge;
            }
        }
        Ok(self.real.factor(&[(real, &mass), (1.0, &jacobian)]).is_ok()
            && self.complex.factor(&[(complex, &mass), (Complex64::ONE, &jacobian)]).is_ok())
    }

    fn solve(&mut self, real: &mut [f64], complex: &mut [Complex64]) {
        self.real.solve(real);
        self.complex.solve(complex);
    }

    fn norm(&self, error: &[f64], y: &[f64]) -> f64 {
        let squares =
            error.iter().zip(y).map(|(error, y)| (error / (self.atol + self.rtol * y.abs())).powi(2));
        (squares.sum::<f64>() / y.len() as f64).sqrt()
    }
}
