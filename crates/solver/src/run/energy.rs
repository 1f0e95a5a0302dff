//! After a step: whether the energy should have stayed, and putting it back.

use super::{Run, is_periodic};
use crate::Condition;
use crate::conserve::{self, Targets};
use crate::fields::magnitude;
use undular_fem::FemError;

/// Boundary values this small, relative to the solution, let no measurable energy through.
const AT_REST: f64 = 1e-10;

impl<const D: usize> Run<D> {
    /// Whether nothing entered in the trial step: no source, and all sides periodic or held at zero.
    pub(super) fn is_closed(&mut self, span: f64) -> Result<bool, FemError> {
        let is_held = |label: usize| {
            self.problem.fields.iter().all(|f| matches!(f.boundary[label], Condition::Dirichlet(_)))
        };
        if self.problem.has_source()
            || !self.now.mesh.facets().iter().all(|facet| facet.periodic || is_held(facet.label))
        {
            return Ok(false);
        }
        let (limit, mut largest) = (AT_REST * magnitude(self.u()), 0f64);
        for fraction in [0.0, 0.382, 1.0] {
            self.operator.boundary_values(self.time() + fraction * span, |_, value| {
                largest = largest.max(value.abs())
            })?;
            if largest > limit {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub(super) fn restore_energy(&mut self) -> Result<Option<f64>, FemError> {
        let target = |name: &str| self.problem.conserved(name).map(|index| (index, self.now.targets[index]));
        let Some(energy) = target("energy") else { return Ok(None) };
        let targets = Targets { energy, mass: target("mass").filter(|_| is_periodic(&self.now.mesh)) };
        let (t, len) = (self.trial.time, self.u_len());
        conserve::restore(&mut self.meter, t, &targets, self.space.dof_count(), &mut self.trial.y[..len])
    }
}
