//! Solving the constraints for their fields, with the fields that evolve held.
//!
//! A step does that along the way. It is needed on its own only at the start, and where the data jump.

use super::balance::Balance;
use crate::sizes::magnitude;
use crate::{Problem, SolverError};
use std::sync::Arc;
use undular_fem::{FemError, Operator, Scheme, Space};
use undular_linalg::{Factors, Ordering, Pattern, Reuse, Symbolic, Symmetry};
use undular_mesh::Mesh;

/// Newton's method has converged when its correction is this fraction of each field's size...
const CONVERGED: f64 = 1e-10;
/// ...or this fraction and no longer falling. High derivatives on small elements keep no more digits.
const ROUND_OFF: f64 = 1e-5;
/// A constraint that is linear, as most are, takes two iterations.
const MOST_ITERATIONS: usize = 50;

/// The symbolic work for a matrix that has the rows of a problem's constraints. The rows of a field that evolves have the
/// mass or the energy matrix on their diagonal, and so have those of a rate. Any other constraint may need pivoting.
pub fn analyse(problem: &Problem, pattern: &Pattern, ordering: &Ordering) -> Symbolic {
    let signature = problem.equation.signature();
    if signature.constraints_are_rates() {
        Symbolic::quickest(pattern, ordering, Symmetry::General, Reuse::Step)
    } else if signature.constraints_are_unmixed() && ordering.iterates(pattern.unknowns(), Reuse::Step) {
        Symbolic::iterative(pattern, Symmetry::General)
    } else {
        Symbolic::new(pattern, ordering, Symmetry::General)
    }
}

pub struct Constraints<const D: usize> {
    /// Those of the fields that are solved for.
    names: String,
    operator: Operator<D>,
    factors: Factors<f64>,
    jacobian: Vec<f64>,
    balance: Balance,
    /// Of each field.
    signals: Vec<f64>,
    t: f64,
}

impl<const D: usize> Constraints<D> {
    /// Those of a problem on a mesh at time `t`.
    pub fn new(
        problem: &Problem,
        mesh: &Mesh<D>,
        space: &Arc<Space<D>>,
        ordering: &Ordering,
        signals: Vec<f64>,
        [t, end]: [f64; 2],
    ) -> Result<Self, FemError> {
        let equation = Arc::clone(&problem.equation);
        let mut operator =
            Operator::new(mesh, Arc::clone(space), equation, problem.forcing(), Scheme::Fixed)?;
        operator.set_interval(0.0, end);
        let pattern = operator.constraint_pattern();
        Ok(Self {
            factors: analyse(problem, &pattern, ordering).factors(),
            jacobian: vec![0.0; pattern.entries()],
            balance: Balance::of_constraints(&operator, &pattern),
            signals,
            names: problem.constraint_names(),
            operator,
            t,
        })
    }

    /// Solves in `u` of all fields, by Newton's method from the values that are there.
    pub fn solve(&mut self, u: &mut [f64]) -> Result<(), SolverError> {
        if self.iterate(u).map_err(SolverError::evaluation(self.t))? {
            return Ok(());
        }
        let problem = format!(
            "the equations cannot be solved for {} at t = {}; they must determine that from the other fields, and the \
             boundary conditions must leave no constant free",
            self.names, self.t
        );
        Err(SolverError::input("pde", problem))
    }

    /// Returns whether the iteration converged.
    fn iterate(&mut self, u: &mut [f64]) -> Result<bool, FemError> {
        let layout = self.operator.layout();
        let block = layout.constraint_block();
        let at_rest = vec![0.0; u.len()];
        let mut residual = vec![0.0; u.len()];
        let mut last_size = f64::INFINITY;
        for _ in 0..MOST_ITERATIONS {
            self.operator.residual(self.t, u, &at_rest, &mut residual)?;
            // Once the corrections are small, the last factors serve.
            if last_size > ROUND_OFF {
                self.operator.constraint_jacobian(self.t, u, &mut self.jacobian)?;
                self.balance.apply(&self.signals, &mut [(1.0, &mut self.jacobian)]);
                if self.factors.factor(&[(1.0, &self.jacobian)]).is_err() {
                    break;
                }
            }
            let correction = &mut residual[block.clone()];
            self.balance.solve(&mut self.factors, correction);
            if correction.iter().any(|value| !value.is_finite()) {
                break;
            }
            u[block.clone()].iter_mut().zip(&*correction).for_each(|(u, correction)| *u -= correction);
            // A constraint that should be zero is all round-off, so its signal counts in its size.
            let relative = |field: usize| {
                let size = magnitude(&u[layout.u_of(field)]).max(self.signals[field]).max(f64::MIN_POSITIVE);
                magnitude(&residual[layout.u_of(field)]) / size
            };
            let size = (layout.evolving_fields()..layout.fields()).map(relative).fold(0.0, f64::max);
            if size <= CONVERGED || size <= ROUND_OFF && size > 0.5 * last_size {
                return Ok(true);
            }
            last_size = size;
        }
        Ok(false)
    }
}
