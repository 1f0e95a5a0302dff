//! An equation with further fields for the rates of some that evolve, so that a condition can read them.
//!
//! The field's own equation becomes the constraint `a r − ∇·(μ ∇r) + ∇·F = S`, and the field evolves by `u_t = r`.

use std::sync::Arc;

use undular_pde::{Batch, Equation, EquationError, Features};

use crate::layer::{self, Done, Layer, within};
use crate::system::meaning;

/// The fields whose rates are added, in that order.
struct Rates(Vec<usize>);

pub(super) fn add(equation: Arc<dyn Equation>, rated: Vec<usize>) -> Arc<dyn Equation> {
    if rated.is_empty() {
        return equation;
    }
    let mut signature = equation.signature().clone();
    for &field in &rated {
        let mut rate = meaning(&signature, field);
        rate.time += 1;
        signature.fields.push(rate.name(&signature.fields));
    }
    signature.invariants[1].conserved = false;
    let structure = &mut signature.structure;
    structure.constraints += rated.len();
    (structure.reads_gradient, structure.has_source) = (true, true);
    structure.reads_position |= structure.coefficients_vary;
    structure.polynomial_degree =
        structure.polynomial_degree.filter(|_| !structure.reads_position).map(|own| own.max(1));
    layer::cover(&equation, signature, Rates(rated))
}

impl Rates {
    /// For each slot of each rate: the row of the field, the row of the rate, and the factor of the rate in its own term.
    fn rows(
        &self,
        inner: &dyn Equation,
        batch: &Batch<'_>,
    ) -> Result<Vec<(usize, usize, Vec<f64>)>, EquationError> {
        let (fields, dim, len) = (inner.signature().fields.len(), inner.signature().dim, batch.len);
        let (mut a, mut mu) = (vec![0.0; fields * len], vec![0.0; fields * len]);
        inner.coefficients(&batch.x[..dim * len], &mut a, &mut mu)?;
        let slots = self
            .0
            .iter()
            .enumerate()
            .flat_map(|(index, &field)| (0..=dim).map(move |slot| (index, field, slot)));
        let row = |(index, field, slot): (usize, usize, usize)| {
            let factor =
                (if slot == 0 { &a } else { &mu })[field * len..][..len].iter().map(|own| -own).collect();
            (field * (1 + dim) + slot, (fields + index) * (1 + dim) + slot, factor)
        };
        Ok(slots.map(row).collect())
    }
}

impl Layer for Rates {
    fn features(&self, inner: &dyn Equation) -> Features {
        let mut features = inner.features().clone();
        // The added constraints must not make it look like a model of water.
        if inner.signature().structure.constraints == 0 {
            features.treatment.get_or_insert_default();
        }
        features
    }

    fn coefficients(&self, inner: &dyn Equation, x: &[f64], a: &mut [f64], mu: &mut [f64]) -> Done {
        let len = x.len() / inner.signature().dim;
        let own = inner.signature().fields.len() * len;
        a.fill(0.0);
        mu.fill(0.0);
        inner.coefficients(x, &mut a[..own], &mut mu[..own])?;
        for &field in &self.0 {
            a[field * len..][..len].fill(1.0);
            mu[field * len..][..len].fill(0.0);
        }
        Ok(())
    }

    fn terms(&self, inner: &dyn Equation, batch: &Batch<'_>, out: &mut [f64]) -> Done {
        let (own, len, slots) = (within(inner, batch), batch.len, 1 + inner.signature().dim);
        inner.terms(&own, &mut out[..own.state.len()])?;
        for (row, of_rate, factor) in self.rows(inner, batch)? {
            for point in 0..len {
                let rate = batch.state[of_rate * len + point];
                out[of_rate * len + point] = out[row * len + point] + factor[point] * rate;
                out[row * len + point] = if row.is_multiple_of(slots) { rate } else { 0.0 };
            }
        }
        Ok(())
    }

    fn derivatives(&self, inner: &dyn Equation, batch: &Batch<'_>, out: &mut [f64]) -> Done {
        let (len, slots) = (batch.len, 1 + inner.signature().dim);
        let own_rows = inner.signature().fields.len() * slots;
        let rows = own_rows + self.0.len() * slots;
        let mut own = vec![0.0; own_rows * own_rows * len];
        inner.derivatives(&within(inner, batch), &mut own)?;
        out.fill(0.0);
        for (out, own) in out.chunks_mut(rows * len).zip(own.chunks(own_rows * len)) {
            out[..own.len()].copy_from_slice(own);
        }
        let entry = |input: usize, term: usize| (input * rows + term) * len..(input * rows + term + 1) * len;
        for (row, of_rate, factor) in self.rows(inner, batch)? {
            for input in 0..own_rows {
                out.copy_within(entry(input, row), entry(input, of_rate).start);
                out[entry(input, row)].fill(0.0);
            }
            out[entry(of_rate, of_rate)].copy_from_slice(&factor);
            out[entry(of_rate, row)].fill(f64::from(row.is_multiple_of(slots)));
        }
        Ok(())
    }
}
