//! All that changes during a run. `checkpoint.rs` stores it.

use super::calm::Calm;
use super::envelope::Envelope;
use super::limits::Breach;
use crate::sides::Side;
use crate::stages::integrate::Solution;
use crate::stages::rescale::Rescaling;
use crate::{Errors, Problem};
use undular_mesh::Mesh;

/// Rescaling may put back this fraction of the energy in a whole run. The steps of a sound run lose far less, so
/// more would hide a fault or real physics.
const MOST_RESTORED: f64 = 5e-3;

#[derive(Clone)]
pub struct Progress<const D: usize> {
    pub solution: Solution,
    pub mesh: Mesh<D>,
    /// The length of step to try next.
    pub next_dt: f64,
    /// How fast the nodal values changed in the last step on a moving mesh, in ranges per unit time. There is
    /// none at the start, or after a jump of the data.
    pub nodal_rate: Option<f64>,
    pub calm: Calm,
    /// On a moving mesh, how many times the solution has changed by its own range at a fixed point.
    pub turnovers: f64,
    /// The sum of the steps' estimated relative errors, and that of their squares.
    pub step_errors: f64,
    pub squared_step_errors: f64,
    /// The excess of very short steps over others, of late.
    pub short_steps: usize,
    /// The width over which the initial values were rounded, or 0.
    pub rounding: f64,
    /// Whether the boundary data at `t = 0` differed from the initial values.
    pub started_with_jump: bool,
    /// Per field that evolves, whether it began at zero or above.
    pub was_positive: Vec<bool>,
    pub steps: usize,
    pub rejected: usize,
    pub seconds: f64,
    pub min_element_size: f64,
    pub ledger: Ledger,
    /// Per field.
    pub errors: Vec<Errors>,
    pub worst_resolution: Resolution,
    /// For how long a feature has been under-resolved, in all.
    pub unresolved_time: f64,
    /// Per field, the square of the L2 norm of what it lacks because the nodes missed narrow spots of the data.
    pub missed: Vec<f64>,
    /// `[field][label]`, for the fields that evolve.
    pub sides: Vec<Side>,
    /// For each of the equation's limits.
    pub breaches: Vec<Breach>,
    pub envelope: Envelope,
}

/// The equation's invariants through the run.
#[derive(Clone, Default)]
pub struct Ledger {
    pub initial: Vec<f64>,
    pub present: Vec<f64>,
    /// What rescaling keeps: their values after the last step that was not rescaled.
    pub targets: Vec<f64>,
    /// Whether the last step was.
    pub was_rescaled: bool,
    /// The largest relative change of the solution that it made in a step.
    pub largest_stretch: Option<f64>,
    /// The energy that it has added in all, relative to the energy.
    pub restored_energy: f64,
    /// Steps in which something could enter the domain.
    pub open_steps: usize,
    /// `∫ |u|` of the first field at the start, against which a drift of the mass is judged.
    pub gross_mass: f64,
}

/// How well the mesh resolved the solution at some time.
#[derive(Clone, Copy, Default)]
pub struct Resolution {
    /// The largest estimated interpolation error, relative to the fields' ranges.
    pub error: f64,
    pub time: f64,
}

impl<const D: usize> Progress<D> {
    /// Zeros, in the shapes that a problem needs.
    pub fn blank(problem: &Problem, mesh: &Mesh<D>, unknowns: usize, envelope_points: usize) -> Self {
        Self {
            solution: Solution { time: 0.0, y: vec![0.0; unknowns], rate: vec![0.0; unknowns] },
            mesh: mesh.clone(),
            next_dt: 0.0,
            nodal_rate: None,
            calm: Calm::default(),
            turnovers: 0.0,
            step_errors: 0.0,
            squared_step_errors: 0.0,
            short_steps: 0,
            rounding: 0.0,
            started_with_jump: false,
            was_positive: vec![false; problem.evolving().len()],
            steps: 0,
            rejected: 0,
            seconds: 0.0,
            min_element_size: 0.0,
            ledger: Ledger::starting_at(vec![0.0; problem.equation.signature().invariants.len()]),
            errors: vec![Errors::default(); problem.fields.len()],
            worst_resolution: Resolution::default(),
            unresolved_time: 0.0,
            missed: vec![0.0; problem.fields.len()],
            sides: vec![Side::Unwatched; problem.evolving().len() * mesh.labels().len()],
            breaches: vec![
                Breach { time: None, point: vec![0.0; D] };
                problem.equation.features().limits.len()
            ],
            envelope: Envelope::blank(envelope_points),
        }
    }
}

impl Ledger {
    pub fn starting_at(invariants: Vec<f64>) -> Self {
        Self {
            initial: invariants.clone(),
            targets: invariants.clone(),
            present: invariants,
            ..Self::default()
        }
    }

    /// Whether rescaling has done all that it may.
    pub fn is_exhausted(&self) -> bool {
        self.restored_energy.abs() > MOST_RESTORED
    }

    /// Enters a step: the invariants after it, whether nothing entered the domain, and its rescaling.
    pub fn record(&mut self, invariants: &[f64], is_closed: bool, rescaling: Option<Rescaling>) {
        self.present.copy_from_slice(invariants);
        match rescaling {
            Some(Rescaling { change, energy }) => {
                self.largest_stretch = Some(change.max(self.largest_stretch.unwrap_or(0.0)));
                self.restored_energy += energy;
            }
            None => self.targets.copy_from_slice(invariants),
        }
        self.was_rescaled = rescaling.is_some();
        self.open_steps += usize::from(!is_closed);
    }
}
