//! Watching for features that the elements do not resolve.

use super::{Findings, Monitor, Observation};
use crate::phase;
use crate::stored::{Stored, checkpointed};
use crate::view::View;
use undular_fem::Meter;

/// The interpolation error, relative to the field's range, that is worth a warning.
pub const UNRESOLVED: f64 = 0.05;
/// A reaction or a diffusion can pin such a feature to the mesh, in a run and its companion alike, so their agreement proves
/// nothing. A wave is not pinned, and the estimate is believed unless the interpolation error is above this.
const UNRESOLVED_WAVE: f64 = 0.2;
/// A feature that is resolved by now is worth one only if it was not for this fraction of the time.
const LASTING: f64 = 0.1;
/// A fixed mesh needs no curvature, so its resolution is checked only once in this many steps.
const INTERVAL: usize = 32;

#[derive(Default)]
pub struct Resolution {
    worst: Sample,
    /// For how long a feature has been under-resolved, in all.
    unresolved_time: f64,
}

/// The largest estimated interpolation error at some time, relative to the fields' ranges.
#[derive(Clone, Copy, Default)]
struct Sample {
    error: f64,
    time: f64,
}

checkpointed!(Resolution, { "worst_resolution" => worst, "unresolved_time" => unresolved_time });

impl Sample {
    fn now<const D: usize>(view: View<'_, D>) -> Self {
        Self { error: view.interpolation_error(&view.curvature()), time: view.time() }
    }
}

impl<const D: usize> Monitor<D> for Resolution {
    fn observe(&mut self, step: &Observation<'_, D>, _: &mut Meter<D>) {
        let Observation { view, outcome, .. } = *step;
        let steps = view.present.steps;
        let (sample, duration) = match outcome.motion {
            Some(motion) => {
                (Sample { error: motion.interpolation_error, time: view.time() - outcome.size }, outcome.size)
            }
            None if outcome.error.is_some() && (steps + 1).is_multiple_of(INTERVAL) => (
                phase!("metric", Sample::now(view)),
                INTERVAL as f64 * outcome.size.min(view.time() / steps as f64),
            ),
            None => return,
        };
        if sample.error > self.worst.error {
            self.worst = sample;
        }
        if sample.error > UNRESOLVED {
            self.unresolved_time += duration;
        }
    }

    fn report(&self, view: View<'_, D>, findings: &mut Findings) {
        let present = Sample::now(view);
        let has_lasted = self.unresolved_time > LASTING * view.time();
        let Sample { error, time } =
            if has_lasted && self.worst.error > present.error { self.worst } else { present };
        if error > UNRESOLVED {
            let (problem, report) = (&view.task.problem, &mut findings.report);
            let structure = problem.equation.signature().structure;
            let may_be_pinned = structure.reads_gradient || structure.has_source;
            let list = if may_be_pinned || error > UNRESOLVED_WAVE {
                &mut report.warnings
            } else {
                &mut report.symptoms
            };
            list.push(format!(
                "a feature is under-resolved: at t = {time:.4} the elements miss about {:.0}% of the solution's range; \
                 use more elements or a higher degree",
                100.0 * error.min(1.0)
            ));
        }
    }
}

impl Stored for Sample {
    fn write(&self, numbers: &mut Vec<f64>) {
        numbers.extend([self.error, self.time]);
    }

    fn read(&mut self, numbers: &mut dyn Iterator<Item = f64>) -> Option<()> {
        self.error.read(numbers)?;
        self.time.read(numbers)
    }
}
