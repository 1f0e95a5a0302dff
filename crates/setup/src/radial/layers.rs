//! The changes that a radius makes to an equation.

use undular_pde::{Batch, Equation};

use super::ON_AXIS;
use crate::domain::Region;
use crate::layer::{Done, Layer};

/// Adds `m F / x` to each source, so that an equation means what it did once its divergence is the radial one.
pub(super) struct Spreading(pub Weight);

impl Spreading {
    /// For the terms, or for their derivatives, which are laid out as several sets of terms.
    fn add(&self, inner: &dyn Equation, batch: &Batch<'_>, out: &mut [f64]) {
        for of_field in out.chunks_exact_mut((1 + inner.signature().dim) * batch.len) {
            let (sources, fluxes) = of_field.split_at_mut(batch.len);
            for ((source, flux), x) in sources.iter_mut().zip(&*fluxes).zip(batch.x) {
                *source += self.0.power * flux / x;
            }
        }
    }
}

impl Layer for Spreading {
    fn terms(&self, inner: &dyn Equation, batch: &Batch<'_>, out: &mut [f64]) -> Done {
        inner.terms(batch, out).map(|()| self.add(inner, batch, out))
    }

    fn derivatives(&self, inner: &dyn Equation, batch: &Batch<'_>, out: &mut [f64]) -> Done {
        inner.derivatives(batch, out)?;
        self.add(inner, batch, out);
        // No source is integrated on the axis. A test of short waves there would take its 1/x for a leading term.
        for point in (0..batch.len).filter(|&point| batch.x[point] <= self.0.least) {
            out[point..]
                .iter_mut()
                .step_by((1 + inner.signature().dim) * batch.len)
                .for_each(|own| *own = 0.0);
        }
        Ok(())
    }
}

/// `xᵐ`
#[derive(Clone, Copy)]
pub(super) struct Weight {
    pub power: f64,
    /// The equation is evaluated no nearer to the axis than this.
    pub least: f64,
}

impl Weight {
    pub fn new(power: f64, region: &Region) -> Self {
        Self { power, least: ON_AXIS * region.bounds[0][1] }
    }

    pub fn at(self, x: f64) -> f64 {
        let x = x.max(self.least);
        if self.power.fract() == 0.0 { x.powi(self.power as i32) } else { x.powf(self.power) }
    }

    /// Multiplies rows that have one number for each radius.
    pub fn scale(self, radii: &[f64], rows: &mut [f64]) {
        for (point, &x) in radii.iter().enumerate() {
            let weight = self.at(x);
            rows[point..].iter_mut().step_by(radii.len()).for_each(|value| *value *= weight);
        }
    }

    /// Calls `work` with the `len` positions moved off the axis.
    fn off_axis<T>(self, x: &[f64], len: usize, work: impl FnOnce(&[f64]) -> T) -> T {
        if x[..len].iter().all(|&radius| radius >= self.least) {
            return work(x);
        }
        let mut moved = x.to_vec();
        moved[..len].iter_mut().for_each(|radius| *radius = radius.max(self.least));
        work(&moved)
    }

    fn fill(
        self,
        batch: &Batch<'_>,
        out: &mut [f64],
        method: impl FnOnce(&Batch<'_>, &mut [f64]) -> Done,
    ) -> Done {
        self.off_axis(batch.x, batch.len, |x| method(&Batch { x, ..*batch }, out))?;
        self.scale(&batch.x[..batch.len], out);
        Ok(())
    }
}

impl Layer for Weight {
    fn coefficients(&self, inner: &dyn Equation, x: &[f64], a: &mut [f64], mu: &mut [f64]) -> Done {
        let len = x.len() / inner.signature().dim;
        self.off_axis(x, len, |x| inner.coefficients(x, a, mu))?;
        [a, mu].into_iter().for_each(|rows| self.scale(&x[..len], rows));
        Ok(())
    }

    fn terms(&self, inner: &dyn Equation, batch: &Batch<'_>, out: &mut [f64]) -> Done {
        self.fill(batch, out, |batch, out| inner.terms(batch, out))
    }

    fn derivatives(&self, inner: &dyn Equation, batch: &Batch<'_>, out: &mut [f64]) -> Done {
        self.fill(batch, out, |batch, out| inner.derivatives(batch, out))
    }

    fn densities(&self, inner: &dyn Equation, batch: &Batch<'_>, out: &mut [f64]) -> Done {
        self.fill(batch, out, |batch, out| inner.densities(batch, out))
    }
}
