//! What the steps' own estimates of their errors add up to.

use super::{Monitor, Observation};
use crate::sizes::{ROUND_OFF, magnitude};
use crate::step::integrate::Tolerance;
use crate::stored::checkpointed;
use crate::view::View;
use undular_fem::Meter;

/// How much the steps' errors grow each time that the solution changes by its own range. About 0.02 was measured
/// on a solitary wave that went 6000 widths; this errs on the high side.
const PHASE_DRIFT: f64 = 0.05;
/// Error control aims at steps that err by this fraction of the tolerance.
const USUAL_ERROR: f64 = 0.44;

#[derive(Default)]
pub struct StepErrors {
    /// The sum of the steps' estimated relative errors, and that of their squares.
    sum: f64,
    squares: f64,
    /// On a moving mesh, how many times the solution has changed by its own range at a fixed point.
    turnovers: f64,
}

checkpointed!(StepErrors, { "step_errors" => sum, "squared_step_errors" => squares, "turnovers" => turnovers });

impl StepErrors {
    /// What they may add up to in the solution.
    pub fn total<const D: usize>(&self, view: View<'_, D>) -> f64 {
        let problem = &view.task.problem;
        match (problem.diffuses(), problem.equation.signature().structure.has_source) {
            // Diffusion keeps them from adding in full, unless a reaction makes them grow.
            (true, false) => self.squares.sqrt(),
            (true, true) => self.sum,
            // An error in a wave's height changes its speed, so its phase drifts with each width that it goes.
            (false, _) => self.sum * (1.0 + PHASE_DRIFT * self.turnovers),
        }
    }

    /// The tolerance at which error control would have chosen the steps that were taken. It is below the one that was
    /// set if other limits made them shorter.
    pub fn effective_tolerance<const D: usize>(&self, view: View<'_, D>) -> f64 {
        view.task.method.rtol.min(self.sum / (USUAL_ERROR * view.present.steps as f64))
    }
}

impl<const D: usize> Monitor<D> for StepErrors {
    fn observe(&mut self, step: &Observation<'_, D>, _: &mut Meter<D>) {
        let Observation { view, outcome, polynomial } = step;
        let Some(error) = outcome.error else { return };
        let Tolerance { rtol, atol, layout } = view.tolerance();
        let size = magnitude(view.u());
        let before = polynomial.at(polynomial.span()[0]).values(0..layout.constraint_block().start);
        // The absolute tolerance matters to a solution that has decayed. One that starts from rest outgrows it.
        let is_decaying = size < magnitude(&before);
        let unit = rtol + if is_decaying { atol / size.max(ROUND_OFF * view.task.survey.size) } else { 0.0 };
        self.sum += error * unit;
        self.squares += (error * unit).powi(2);
        self.turnovers += outcome.motion.map_or(0.0, |motion| motion.rate * outcome.size);
    }
}
