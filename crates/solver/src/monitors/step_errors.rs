//! What the steps' own estimates of their errors add up to.

use super::{Monitor, Observation};
use crate::estimate::VANISHED;
use crate::stored::checkpointed;
use crate::view::View;
use undular_fem::Meter;

/// How much the steps' errors grow each time that the solution changes by its own range. About 0.02 was measured
/// on a solitary wave that went 6000 widths; this errs on the high side.
const PHASE_DRIFT: f64 = 0.05;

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
}

impl<const D: usize> Monitor<D> for StepErrors {
    fn observe(&mut self, step: &Observation<'_, D>, _: &mut Meter<D>) {
        let Observation { view, outcome, .. } = step;
        let Some(error) = outcome.error else { return };
        // The default atol is far below any size against which the error is measured, but the user's may not be.
        let signals = &view.present.signals;
        let fields =
            || (0..view.elements.layout.evolving_fields()).filter(|&field| !view.task.roles[field].is_idle);
        let least = fields()
            .map(|field| signals.range(field).max(VANISHED * signals.lasting(field)))
            .fold(f64::INFINITY, f64::min);
        // Until the data have raised some field, an error that is large beside it is small beside its signal.
        let raised = fields()
            .map(|field| signals.reached(field) / (VANISHED * signals.lasting(field)))
            .fold(0.0, f64::max);
        let unit = raised.min(1.0) * view.task.method.rtol
            + view.task.settings.atol.map_or(0.0, |atol| atol / least);
        self.sum += error * unit;
        self.squares += (error * unit).powi(2);
        self.turnovers += outcome.motion.map_or(0.0, |motion| motion.rate * outcome.size);
    }
}
