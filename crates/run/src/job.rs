//! A run under way: all that its checkpoint holds.

use serde::{Deserialize, Serialize};
use undular_io::results::{Status, Summary};
use undular_setup::Setup;
use undular_solver::Solver;

use crate::checkpoints::Checkpoint;
use crate::estimate::{Companion, Estimate, WRONG};
use crate::revision::Revision;
use crate::stepping::state_for;
use crate::summary;

/// The name of a part of a checkpoint.
const EARLIER_WORK: &str = "briefing";

pub(crate) struct Job {
    pub solver: Solver,
    /// There is none if the error is not wanted, or is known already.
    pub companion: Option<Companion>,
    pub earlier: EarlierWork,
}

/// What earlier work has settled about a run. For a plain run of a case that is nothing.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct EarlierWork {
    /// How the run differs from the case in its folder.
    pub revision: Revision,
    /// Whether the folder's case is to become that of the run, once it has ended.
    pub replaces_case: bool,
    /// For the summary.
    pub note: Option<String>,
    /// The estimated error, and its details. An earlier release kept none of those.
    pub estimate: Option<f64>,
    pub details: Estimate,
    /// Why the run does not do what was asked, even if it reaches its end.
    pub shortfall: Option<String>,
    /// The cause of its failure, if that is known to be a blow-up.
    pub blow_up: Option<String>,
    /// The time that the earlier work took, and the part of it that went into the estimate.
    pub seconds: f64,
    pub estimate_seconds: f64,
}

impl Job {
    pub fn new(setup: &Setup, solver: Solver, earlier: EarlierWork) -> Self {
        let is_wanted = setup.case.output.estimate && earlier.revision.is_empty();
        Self { solver, companion: is_wanted.then(|| Companion::new(setup)), earlier }
    }

    /// A run that has a companion, whatever its case says.
    pub fn estimated(setup: &Setup, solver: Solver) -> Self {
        Self { solver, companion: Some(Companion::new(setup)), earlier: EarlierWork::default() }
    }

    /// Whether the run and its companion have reached the end.
    pub fn has_ended(&self, setup: &Setup) -> bool {
        self.solver.time() >= setup.settings.end
            && !self.companion.as_ref().is_some_and(|companion| companion.is_behind(&self.solver))
    }

    /// The time that both have taken.
    pub fn seconds(&self) -> f64 {
        self.solver.seconds() + self.companion.as_ref().map_or(0.0, Companion::seconds)
    }

    pub fn checkpoint(&self) -> Checkpoint {
        let mut checkpoint =
            Checkpoint::new(state_for(&self.solver, self.companion.as_ref().and_then(Companion::next_time)));
        checkpoint.put(EARLIER_WORK, &self.earlier, Default::default());
        self.companion.iter().for_each(|companion| companion.save(&mut checkpoint));
        checkpoint
    }

    /// The earlier work of the run that a checkpoint holds.
    pub fn earlier(checkpoint: &Checkpoint) -> Result<EarlierWork, String> {
        Ok(checkpoint.part(EARLIER_WORK)?.map(|(earlier, _)| earlier).unwrap_or_default())
    }

    /// The run that a checkpoint holds, or why that does not fit. `setup` has had the revision of the earlier work. `make` is
    /// what made the job, given its solver.
    pub fn restore(
        setup: &Setup,
        checkpoint: &Checkpoint,
        make: impl FnOnce(Solver) -> Self,
    ) -> Result<Self, String> {
        let solver = Solver::resume(&setup.problem, &setup.settings, &checkpoint.arrays);
        let mut job = make(solver.map_err(|error| error.to_string())?);
        job.companion.iter_mut().try_for_each(|companion| companion.restore(setup, checkpoint))?;
        Ok(job)
    }

    /// The summary of a run that ended with this status, and the solver.
    pub fn conclude(self, setup: &Setup, status: Status, cause: Option<String>) -> (Summary, Solver) {
        let Self { solver, companion, earlier } = self;
        let (mut summary, symptoms) = summary::of(setup, &solver);
        summary.status = status;
        summary.cause = cause;
        match companion.filter(|_| status == Status::Ok) {
            Some(companion) => {
                match companion.estimate(&solver) {
                    Ok(estimate) => estimate.enter(setup, &mut summary),
                    Err(obstacle) => summary.warnings.push(obstacle),
                }
                summary.estimate_seconds = Some(companion.seconds());
            }
            None if !setup.case.output.estimate && earlier.estimate.is_none() => {
                summary.notes.push("the error was not estimated, since output.estimate is false".into());
            }
            None => {}
        }
        earlier.complete(setup, &mut summary, &symptoms);
        (summary, solver)
    }
}

impl EarlierWork {
    /// Adds what is known from earlier work to a run's summary, and lets the estimate speak. `symptoms` are the
    /// warnings that are only signs of a large error.
    pub fn complete(self, setup: &Setup, summary: &mut Summary, symptoms: &[String]) {
        summary.notes.extend(self.note);
        summary.seconds += self.seconds;
        if summary.status == Status::Failed && self.blow_up.is_some() {
            summary.cause = self.blow_up;
        }
        if summary.status == Status::Ok {
            if let Some(worst) = self.estimate {
                Estimate { worst, ..self.details }.enter(setup, summary);
                summary.estimate_seconds = Some(self.estimate_seconds);
            }
            if self.shortfall.is_some() {
                summary.status = Status::Failed;
                summary.cause = self.shortfall;
            }
        }
        match summary.estimated_error {
            Some(estimate) if estimate > WRONG => summary.warnings.insert(0, too_wrong(estimate)),
            Some(_) => summary.warnings.retain(|warning| !symptoms.contains(warning)),
            None => {}
        }
        let warnings = &summary.warnings;
        summary.notes.retain(|note| !warnings.contains(note));
    }
}

fn too_wrong(estimate: f64) -> String {
    let size = if estimate < 1.0 { format!("{:.0}%", 100.0 * estimate) } else { "100% or more".into() };
    format!(
        "the result may be wrong by {size}; use more domain.elements or a higher method.degree, or let undular \
         choose them with --accuracy 1e-2"
    )
}
