//! The semi-discrete system solved for its rates, for an explicit method.

use super::pair::Pair;
use super::{InertiaSolver, Point, Stepper, Tolerance};
use crate::phase;
use undular_fem::{FemError, Inertia, Operator, Scheme, Space};
use undular_linalg::Ordering;
use undular_mesh::algebra::dot;
use undular_mesh::{Mesh, Simplex};
use undular_radau::Attempt;

/// By degree, the highest frequency of advection through one element per unit time.
const FREQUENCIES: [f64; 4] = [1.73, 4.3, 8.7, 13.6];
/// The pair is taken as stable up to this frequency times the step.
const STABLE: f64 = 2.5;

pub struct Explicit {
    degree: usize,
    pair: Pair,
    rates: Rates,
}

struct Rates {
    scheme: Scheme,
    dofs: usize,
    /// For each field `K`, and in the two-field scheme `M`.
    energy: Vec<InertiaSolver>,
    mass: Option<InertiaSolver>,
    residual: Vec<f64>,
}

impl Explicit {
    pub fn new<const D: usize>(
        scheme: Scheme,
        space: &Space<D>,
        ordering: &Ordering,
        operator: &Operator<D>,
    ) -> Self {
        let (dofs, len) = (space.dof_count(), operator.unknowns());
        let energy = InertiaSolver::of_energy(space, ordering, operator);
        let mass = (scheme == Scheme::TwoField)
            .then(|| InertiaSolver::new(space, ordering, (Inertia::Mass, 0), None));
        Self {
            degree: space.degree(),
            pair: Pair::new(len),
            rates: Rates { scheme, dofs, energy, mass, residual: vec![0.0; len] },
        }
    }
}

impl Rates {
    /// Completes the algebraic unknowns of `y`, and finds the rates of the others.
    fn evaluate<const D: usize>(
        &mut self,
        operator: &mut Operator<D>,
        t: f64,
        y: &mut [f64],
        rate: &mut [f64],
    ) -> Result<(), FemError> {
        rate.fill(0.0);
        let Some(mass) = &mut self.mass else {
            phase!("residual", {
                operator.update_jumps(t, y)?;
                operator.add_boundary_rates(t, rate)?;
                operator.weak_residual(t, y, rate, &mut self.residual)?;
            });
            return self.subtract_energy_solutions(operator, t, rate);
        };
        phase!("residual", {
            operator.boundary_values(t, |unknown, value| y[unknown] = value)?;
            operator.weak_residual(t, y, rate, &mut self.residual)?;
        });
        let (n, first_v) = (self.dofs, y.len() / 2);
        InertiaSolver::subtract_solutions(&mut self.energy, operator, t, &mut self.residual[..first_v], y)?;
        phase!("residual", operator.weak_residual(t, y, rate, &mut self.residual))?;
        for (load, rate) in
            self.residual[first_v..].chunks_exact_mut(n).zip(rate[first_v..].chunks_exact_mut(n))
        {
            InertiaSolver::subtract_solutions(std::slice::from_mut(mass), operator, t, load, rate)?;
        }
        Ok(())
    }

    fn subtract_energy_solutions<const D: usize>(
        &mut self,
        operator: &mut Operator<D>,
        t: f64,
        rate: &mut [f64],
    ) -> Result<(), FemError> {
        // On a fixed mesh the first factors serve for ever.
        let (time, len) = (if self.scheme == Scheme::Fixed { 0.0 } else { t }, self.energy.len() * self.dofs);
        InertiaSolver::subtract_solutions(&mut self.energy, operator, time, &mut self.residual[..len], rate)
    }
}

impl<const D: usize> Stepper<D> for Explicit {
    /// Error control alone would let unstable modes grow up to the tolerance. Small as they then are, their
    /// curvature would draw the mesh to them.
    fn longest_step(&self, mesh: &Mesh<D>, velocity: &[[f64; D]]) -> f64 {
        let crossings = |element: usize| {
            let (gradients, speed) =
                (mesh.simplex(element).gradients(), Simplex::new(velocity, mesh.element(element)).centroid());
            (0..=D).map(move |corner| dot(&Simplex::corner_gradient(&gradients, corner), &speed).abs())
        };
        STABLE
            / (FREQUENCIES[self.degree - 1]
                * (0..mesh.element_count()).flat_map(crossings).fold(0.0, f64::max))
    }

    fn attempt(
        &mut self,
        operator: &mut Operator<D>,
        tolerance: &Tolerance,
        from: &Point,
        span: f64,
        to: &mut Point,
    ) -> Result<Attempt, FemError> {
        let Self { pair, rates, .. } = self;
        if rates.scheme == Scheme::Fixed && from.time > 0.0 {
            pair.rates[0].copy_from_slice(&from.rate);
        } else {
            if rates.scheme != Scheme::Fixed {
                rates.energy.iter_mut().chain(&mut rates.mass).for_each(InertiaSolver::forget);
            }
            to.y.copy_from_slice(&from.y);
            rates.evaluate(operator, from.time, &mut to.y, &mut pair.rates[0])?;
        }
        pair.step((from.time, span), &from.y, &mut to.y, |t, y, rate| rates.evaluate(operator, t, y, rate))?;
        to.rate.copy_from_slice(&pair.rates[6]);
        // Boundary values that were integrated from their rates are now set, and what they missed is an error.
        operator.boundary_values(from.time + span, |unknown, value| {
            pair.error[unknown] = std::mem::replace(&mut to.y[unknown], value) - value;
        })?;
        let evolving = if rates.scheme == Scheme::TwoField { to.y.len() / 2 } else { 0 };
        Ok(Attempt::Solved {
            error: tolerance.norm(&pair.error[evolving..], &to.y[evolving..]),
            headroom: f64::INFINITY,
        })
    }
}
