//! The loop of every run: step, record, and now and then save a checkpoint.

use undular_io::results::Status;
use undular_setup::Setup;
use undular_solver::{Solver, SolverError, Step};

use crate::job::{EarlierWork, Job};
use crate::record::{Observer, Recorder};
use crate::store::Store;
use crate::{Hooks, Outcome, RunError, Runner, summary};

/// The name by which `RUST_LOG` selects the log of steps and frames.
pub(crate) const LOG: &str = "undular::simulation";

/// A run that has ended, well or not.
pub(crate) struct Ended {
    pub outcome: Outcome,
    /// Whether it is a plain run of its case that failed on its way, so that another method might succeed.
    pub may_be_rescued: bool,
}

/// Why the loop ended.
pub(crate) enum Stop {
    AtEnd,
    Cancelled,
    Failed(SolverError),
}

/// The solver at t = 0.
pub(crate) fn new_solver(setup: &Setup) -> Result<Solver, RunError> {
    Solver::new(&setup.problem, &setup.settings).map_err(|error| RunError::solver(&setup.document, error))
}

/// Runs from t = 0 into a store that has begun. `solver` is what [`new_solver`] gave: a refusal is passed
/// on, and a failure is recorded.
pub(crate) fn start(
    runner: &Runner<'_>,
    setup: &Setup,
    store: &Store,
    solver: Result<Solver, RunError>,
    earlier: EarlierWork,
) -> Result<Ended, RunError> {
    match solver {
        Ok(solver) => {
            let recorder = store.recorder(runner, setup, &solver)?;
            finish(runner, setup, store, Job::new(setup, solver, earlier), recorder)
        }
        Err(refusal) if refusal.is_refusal() => Err(refusal),
        Err(failure) => {
            let summary = summary::without_state(setup, Status::Failed, failure.to_string());
            Ok(Ended { outcome: store.record_without_state(setup, summary)?, may_be_rescued: false })
        }
    }
}

/// Steps on from wherever the job and the recorder stand, and records how that ended.
pub(crate) fn finish(
    runner: &Runner<'_>,
    setup: &Setup,
    store: &Store,
    mut job: Job,
    mut recorder: Box<dyn Recorder + '_>,
) -> Result<Ended, RunError> {
    let stop = advance(runner.hooks, setup, &mut job, recorder.as_mut())?;
    let may_be_rescued = job.earlier.revision.is_empty() && matches!(stop, Stop::Failed(_));
    let replaces_case = job.earlier.replaces_case && !matches!(stop, Stop::Cancelled);
    let (status, cause) = match stop {
        Stop::AtEnd => (Status::Ok, None),
        Stop::Cancelled => {
            (Status::Interrupted, Some(format!("interrupted at t = {}", summary::number(job.solver.time()))))
        }
        Stop::Failed(error) => (Status::Failed, Some(RunError::solver(&setup.document, error).to_string())),
    };
    let (summary, solver) = job.conclude(setup, status, cause);
    let kept = recorder.finish(&summary, &solver)?;
    if replaces_case {
        store.replace_case(setup)?;
    }
    Ok(Ended { outcome: Outcome { summary, kept }, may_be_rescued })
}

/// Solves a case to its end, with no record and no estimate. The steps are those of a run that has them.
pub(crate) fn solve_unrecorded(hooks: &dyn Hooks, setup: &Setup) -> Result<Solver, RunError> {
    let mut job = Job { solver: new_solver(setup)?, companion: None, earlier: EarlierWork::default() };
    match advance(hooks, setup, &mut job, &mut ())? {
        Stop::AtEnd => Ok(job.solver),
        Stop::Cancelled => Err(RunError::Cancelled),
        Stop::Failed(error) => Err(RunError::solver(&setup.document, error)),
    }
}

/// Steps through the case's output times. An error is the observer's: it could not write.
pub(crate) fn advance(
    hooks: &dyn Hooks,
    setup: &Setup,
    job: &mut Job,
    observer: &mut dyn Observer,
) -> Result<Stop, RunError> {
    hooks.stepping_begins();
    loop {
        let companion_is_behind =
            job.companion.as_ref().is_some_and(|companion| companion.is_behind(&job.solver));
        if job.solver.time() >= setup.settings.end && !companion_is_behind {
            return Ok(Stop::AtEnd);
        }
        let is_cancelled = hooks.is_cancelled();
        if is_cancelled || observer.checkpoint_is_due() {
            observer.save(job.checkpoint())?;
        }
        if is_cancelled {
            return Ok(Stop::Cancelled);
        }
        match &mut job.companion {
            Some(companion) if companion_is_behind => {
                companion.step(setup, &job.solver);
                continue;
            }
            Some(companion) => companion.look(&job.solver),
            None => {}
        }
        if let Err(error) = step(hooks, setup, &mut job.solver, observer)? {
            return Ok(Stop::Failed(error));
        }
    }
}

/// Takes one step towards the next output time, and shows it to the observer. The outer error is the observer's.
pub(crate) fn step(
    hooks: &dyn Hooks,
    setup: &Setup,
    solver: &mut Solver,
    observer: &mut dyn Observer,
) -> Result<Result<Step, SolverError>, RunError> {
    let times = &setup.case.output.times;
    let output_time = times[times.partition_point(|&time| time <= solver.time())];
    let outcome = solver.step(output_time);
    if let Ok(step) = &outcome {
        let &Step { time, size, rejected, min_element_size, .. } = step;
        tracing::debug!(target: LOG, time, size, rejected, min_element_size, "step");
        observer.observe(solver, step.clone(), time >= output_time)?;
        hooks.stepped(time, setup.settings.end);
    }
    Ok(outcome)
}
