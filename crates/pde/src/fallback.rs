//! What any [`Equation`] can have for free: the standard invariants and estimated derivatives.

use std::cell::Cell;

use crate::{Batch, Equation, EquationError, Invariant, Structure};

impl Invariant {
    /// An integral that exact solutions keep, when they are periodic or vanish towards the boundary.
    pub fn conserved(name: &str) -> Self {
        Self { name: name.into(), conserved: true }
    }

    /// An integral that is only reported.
    pub fn reported(name: &str) -> Self {
        Self { name: name.into(), conserved: false }
    }

    /// `mass`, `energy`, and then the rest of `listed`. Unless they are listed, mass counts as
    /// conserved when `structure` shows that nothing makes it, and energy does not.
    pub fn with_standard(mut listed: Vec<Self>, structure: &Structure) -> Vec<Self> {
        let keeps_mass = !structure.has_source && !structure.reads_position;
        for (name, conserved) in [("energy", false), ("mass", keeps_mass)] {
            let given = listed.iter().position(|invariant| invariant.name == name).map(|i| listed.remove(i));
            listed.insert(0, given.unwrap_or(Self { name: name.into(), conserved }));
        }
        listed
    }
}

thread_local! {
    static COEFFICIENTS: Cell<Vec<f64>> = const { Cell::new(Vec::new()) };
}

/// Fills the first two rows of `out`: `a u` of the first field, and `Σ a u² + μ |∇u|²` of those that evolve.
#[multiversion::multiversion(targets("x86_64+avx2"))]
pub fn standard_densities(
    equation: &dyn Equation,
    batch: &Batch<'_>,
    out: &mut [f64],
) -> Result<(), EquationError> {
    let (len, fields, slots) = (batch.len, equation.signature().fields.len(), 1 + equation.signature().dim);
    let mut scratch = COEFFICIENTS.take();
    scratch.resize(2 * fields * len, 0.0);
    let (a, mu) = scratch.split_at_mut(fields * len);
    equation.coefficients(&batch.x[..equation.features().position_rows(slots - 1) * len], a, mu)?;

    let (mass, energy) = out[..2 * len].split_at_mut(len);
    for ((mass, a), u) in mass.iter_mut().zip(&*a).zip(batch.state) {
        *mass = a * u;
    }
    energy.fill(0.0);
    for row in 0..equation.signature().evolving_fields() * slots {
        let weights = &(if row % slots == 0 { &*a } else { &*mu })[row / slots * len..];
        for ((energy, weight), value) in energy.iter_mut().zip(weights).zip(&batch.state[row * len..]) {
            *energy += weight * value * value;
        }
    }
    COEFFICIENTS.set(scratch);
    Ok(())
}

/// [`Equation::derivatives`] by central differences of [`Equation::terms`], to about ten digits.
pub fn estimate_derivatives(
    equation: &dyn Equation,
    batch: &Batch<'_>,
    out: &mut [f64],
) -> Result<(), EquationError> {
    let (len, rows) = (batch.len, equation.signature().fields.len() * (1 + equation.signature().dim));
    let (mut state, mut below) = (batch.state.to_vec(), vec![0.0; rows * len]);
    for row in 0..rows {
        let (points, above) = (row * len..(row + 1) * len, &mut out[row * rows * len..][..rows * len]);
        let values = &batch.state[points.clone()];
        let size = values.iter().fold(0.0, |size, value| value.abs().max(size));
        // The floor keeps the step above round-off where a field is at rest.
        let step = f64::EPSILON.cbrt() * size.max(1e-3);
        for (shift, terms) in [(step, &mut *above), (-step, &mut below)] {
            state[points.clone()].iter_mut().zip(values).for_each(|(moved, value)| *moved = value + shift);
            equation.terms(&Batch { state: &state, ..*batch }, terms)?;
        }
        state[points].copy_from_slice(values);
        above.iter_mut().zip(&below).for_each(|(above, below)| *above = (*above - below) / (2.0 * step));
    }
    Ok(())
}
