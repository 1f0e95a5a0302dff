//! Constraints that fix their field only up to a constant, as `−Δψ = ω` does on a periodic box.
//!
//! Their rows R add up to something that ψ cannot change. With `m = ∫ φ`, they become
//!
//! ```text
//! R + m (ε m·ψ − Σ R) / Σ m
//! ```
//!
//! which vanishes if ψ has the mean zero, and solves its equation but for a constant. The Jacobian has `ε M` in place of that
//! dense term. That is exact for a constant, and wrong by ε over the eigenvalue for any other mode.

use super::unknowns::UnknownMap;
use crate::batches::Batch;
use crate::kernel::Model;
use crate::quadrature::Rule;
use crate::{Condition, Forcing, Space};
use undular_pde::Derivative;

pub struct Floating {
    /// Each with its ε.
    fields: Vec<(usize, f64)>,
    /// `∫ φ` on the unit simplex, by node.
    reference: Vec<f64>,
    /// m, by dof.
    weights: Vec<f64>,
}

impl Floating {
    /// `None` if there is no such field.
    pub fn new<const D: usize>(model: &Model, space: &Space<D>) -> Option<Self> {
        let signature = model.equation.signature();
        // A field that evolves has its equation in the constraint on its rate, as with `Δψ_t = ...`.
        let constraint = |field: usize| {
            let is_rate = |own: Derivative| own.field == field && own.order() == 0;
            let mut constraints = model.evolving_fields..model.fields;
            constraints.find(|&own| own == field || signature.stands_for(own).is_some_and(is_rate))
        };
        let floating = |(field, forcing): (usize, &Forcing)| match forcing.boundary.first() {
            Some(&Condition::Floating { shift, .. }) => Some((constraint(field)?, shift)),
            _ => None,
        };
        let fields = Vec::from_iter(model.forcing.iter().enumerate().filter_map(floating));
        if fields.is_empty() {
            return None;
        }
        let rule = Rule::<D>::volume(space.degree());
        let mut reference = vec![0.0; model.nodes];
        for (point, weight) in rule.points.iter().zip(&rule.weights) {
            reference.iter_mut().zip(space.basis(point)).for_each(|(sum, phi)| *sum += weight * phi);
        }
        Some(Self { fields, reference, weights: vec![0.0; space.dof_count()] })
    }

    /// Changes the `rows` as above, on the elements as they are a time after the start of their motion.
    pub fn fix_means<const D: usize>(
        &mut self,
        batches: &[Batch<D>],
        map: &UnknownMap<D>,
        elapsed: f64,
        y: &[f64],
        rows: &mut [f64],
    ) {
        self.weights.fill(0.0);
        for batch in batches {
            for (&element, size) in
                batch.elements[..batch.count].iter().zip(batch.geometry(elapsed).determinant.0)
            {
                map.space
                    .element_dofs(element)
                    .zip(&self.reference)
                    .for_each(|(dof, share)| self.weights[dof] += size * share);
            }
        }
        let volume: f64 = self.weights.iter().sum();
        for &(field, shift) in &self.fields {
            let (values, rows) = (&y[map.global.u_of(field)], &mut rows[map.global.u_of(field)]);
            let integral: f64 = values.iter().zip(&self.weights).map(|(value, weight)| value * weight).sum();
            let correction = (shift * integral - rows.iter().sum::<f64>()) / volume;
            rows.iter_mut().zip(&self.weights).for_each(|(row, weight)| *row += correction * weight);
        }
    }
}
