//! Those that watch a run and change nothing: its figures, and reasons to doubt it.
//!
//! To add one, write a file that implements [`Monitor`], and list it in [`all`].

mod envelope;
mod exact;
mod invariants;
mod limits;
mod missed;
mod probes;
mod resolution;
mod sides;
mod step_errors;
mod track;

pub use envelope::Envelope;
pub use exact::ExactErrors;
pub use limits::fatal_breach;
pub use missed::MissedFeatures;
pub use probes::{ProbeRecords, ProbeRow, ProbeStatistics};
pub use resolution::UNRESOLVED;
pub use step_errors::StepErrors;

use crate::Report;
use crate::discretisation::Elements;
use crate::step::{Outcome, Polynomial};
use crate::stored::Checkpointed;
use crate::task::Task;
use crate::view::View;
use std::any::Any;
use undular_fem::Meter;

/// Those of a task, in the order in which they report.
pub fn all<const D: usize>(task: &Task<D>, elements: &Elements<D>) -> Vec<Box<dyn Monitor<D>>> {
    vec![
        Box::new(sides::Sides::new(task, elements)),
        Box::new(invariants::Invariants::new(task)),
        Box::new(resolution::Resolution::default()),
        Box::new(limits::Limits::new(task)),
        Box::new(MissedFeatures::new(task)),
        Box::new(StepErrors::default()),
        Box::new(Envelope::new(task, elements)),
        Box::new(ProbeRecords::new(task)),
        Box::new(ExactErrors::new(task)),
    ]
}

pub trait Monitor<const D: usize>: Checkpointed + Any + Send + Sync {
    /// Called at the start of a run, and after each step. The meter stands on the present mesh.
    fn observe(&mut self, step: &Observation<'_, D>, meter: &mut Meter<D>);

    /// Adds its figures and its warnings.
    fn report(&self, _view: View<'_, D>, _findings: &mut Findings) {}

    /// Whether its work counts in the run's time.
    fn is_timed(&self) -> bool {
        true
    }
}

/// A step that has been taken.
pub struct Observation<'a, const D: usize> {
    /// Of its end.
    pub view: View<'a, D>,
    pub outcome: &'a Outcome,
    pub polynomial: &'a Polynomial<'a, D>,
}

impl<const D: usize> Observation<'_, D> {
    fn is_start(&self) -> bool {
        self.outcome.since.is_none()
    }

    /// The part of the step that lies within the window of the statistics, if any does.
    fn window(&self) -> Option<[f64; 2]> {
        let [start, end] = self.polynomial.span();
        let [from, to] = self.view.task.settings.statistics.unwrap_or([start, end]);
        (from <= end && start <= to).then(|| [start.max(from), end.min(to)])
    }
}

/// A report in the making. Its symptoms are not yet among its warnings.
pub struct Findings {
    pub report: Report,
    /// Whether every side has been held at rest, and no wave has reached any.
    pub has_quiet_sides: bool,
}
