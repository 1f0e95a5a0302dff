//! Integrate: one step in time of the semi-discrete system, by either method.

mod anderson;
mod explicit;
mod implicit;
mod stage_constraints;
mod tolerance;
mod tsitouras;

pub use tolerance::Tolerance;

use crate::{Integrator, Problem};
use explicit::Explicit;
use implicit::Implicit;
use undular_fem::{FemError, Operator, Scheme, Space};
use undular_linalg::Ordering;
use undular_mesh::Mesh;
use undular_radau::Attempt;

/// The unknowns at one time, in the operator's layout.
#[derive(Clone, Debug)]
pub struct Solution {
    pub time: f64,
    pub y: Vec<f64>,
    /// The derivative of `y` that the last step ended with.
    pub rate: Vec<f64>,
}

/// A method in time. All that it carries from step to step is in the [`Solution`], so that a run can go on
/// from a checkpoint bit for bit.
pub trait Stepper<const D: usize>: Send + Sync {
    /// Tries a step of length `dt` along the operator's present motion, and writes `y` and `rate` at its end.
    fn attempt(
        &mut self,
        operator: &mut Operator<D>,
        tolerance: &Tolerance,
        from: &Solution,
        dt: f64,
        to: &mut Solution,
    ) -> Result<Attempt, FemError>;

    /// The longest step that is stable when the vertices have these velocities.
    fn longest_step(&self, _mesh: &Mesh<D>, _velocity: &[[f64; D]]) -> f64 {
        f64::INFINITY
    }
}

/// A problem in space, for which a method in time is to be made.
#[derive(Clone, Copy)]
pub struct Discretisation<'a, const D: usize> {
    pub problem: &'a Problem,
    pub scheme: Scheme,
    pub mesh: &'a Mesh<D>,
    pub space: &'a Space<D>,
    pub ordering: &'a Ordering,
    pub operator: &'a Operator<D>,
    /// Whether a step starts just where the last ended: on a fixed mesh, with no filter.
    pub is_seamless: bool,
}

/// The method of that name.
pub fn stepper<const D: usize>(
    integrator: Integrator,
    system: Discretisation<'_, D>,
    rtol: f64,
) -> Box<dyn Stepper<D>> {
    match integrator {
        Integrator::Radau => Box::new(Implicit::new(system.problem, system.operator, system.ordering)),
        Integrator::Explicit => Box::new(Explicit::new(system, rtol)),
    }
}
