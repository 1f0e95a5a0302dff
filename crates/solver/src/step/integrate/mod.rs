//! Integrate: one step in time of the semi-discrete system, by either method.

mod anderson;
mod explicit;
mod implicit;
mod stage_constraints;
mod tolerance;
mod tsitouras;

pub use tolerance::Tolerance;

use crate::Integrator;
use crate::discretisation::Elements;
use crate::task::Task;
use explicit::Explicit;
use implicit::Implicit;
use undular_fem::{FemError, Operator};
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

impl Solution {
    pub fn zero(unknowns: usize) -> Self {
        Self { time: 0.0, y: vec![0.0; unknowns], rate: vec![0.0; unknowns] }
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.time = other.time;
        self.y.copy_from_slice(&other.y);
        self.rate.copy_from_slice(&other.rate);
    }
}

/// A step to try.
#[derive(Clone, Copy)]
pub struct Span<'a> {
    pub from: &'a Solution,
    pub dt: f64,
    /// Whether it starts just where the last ended: on a fixed mesh, with no filter.
    pub is_seamless: bool,
}

/// The continuous extension of a step: at the fraction `s` of a length `dt`, `y` has changed by `Σ weights(s, dt) · vectors`.
pub struct Extension<'a> {
    pub vectors: Vec<&'a [f64]>,
    pub weights: fn(f64, f64) -> Weights,
}

/// As many as any method has vectors.
pub type Weights = [f64; 7];

impl Extension<'_> {
    /// The weights of fewer vectors than that.
    pub fn padded(weights: &[f64]) -> Weights {
        std::array::from_fn(|k| weights.get(k).copied().unwrap_or(0.0))
    }
}

/// A method in time. All that it carries from step to step is in the [`Solution`], so that a run can go on
/// from a checkpoint bit for bit.
pub trait Stepper<const D: usize>: Send + Sync {
    /// Tries a step along the operator's present motion, and writes `y` and `rate` at its end.
    fn attempt(
        &mut self,
        operator: &mut Operator<D>,
        tolerance: &Tolerance,
        span: Span<'_>,
        to: &mut Solution,
    ) -> Result<Attempt, FemError>;

    /// Readies the [`Self::extension`] of the last attempt, which has been accepted.
    fn finish(
        &mut self,
        _operator: &mut Operator<D>,
        _from: &Solution,
        _to: &Solution,
    ) -> Result<(), FemError> {
        Ok(())
    }

    fn extension(&self) -> Extension<'_>;

    /// The longest step that is stable when the vertices have these velocities.
    fn longest_step(&self, _mesh: &Mesh<D>, _velocity: &[[f64; D]]) -> f64 {
        f64::INFINITY
    }
}

/// A problem in space, for which a method in time is to be made.
#[derive(Clone, Copy)]
pub struct System<'a, const D: usize> {
    pub task: &'a Task<D>,
    pub elements: &'a Elements<D>,
    pub operator: &'a Operator<D>,
    /// Where the vertices are, which decides whether a fixed mesh's elements are alike.
    pub mesh: &'a Mesh<D>,
}

/// The method that the task's settings name.
pub fn stepper<const D: usize>(system: System<'_, D>) -> Box<dyn Stepper<D>> {
    match system.task.settings.integrator {
        Integrator::Radau => Box::new(Implicit::new(system)),
        Integrator::Explicit => Box::new(Explicit::new(system)),
    }
}
