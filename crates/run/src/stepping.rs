//! The loop of every run: step, record, and now and then save a checkpoint.

use undular_io::results::Status;
use undular_setup::Setup;
use undular_solver::internal::state_with_step;
use undular_solver::{Solver, SolverError, State};

use crate::job::{EarlierWork, Job};
use crate::record::{Observer, Recorder};
use crate::store::Store;
use crate::{Hooks, Outcome, RunError, Runner, summary};

/// The name by which `RUST_LOG` selects the log of steps and frames.
pub(crate) const LOG: &str = "undular::simulation";
/// An output time that is less than this fraction of the end time away may lie within a jump of the data.
const INSTANTS: f64 = 1e-12;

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

/// Steps to the case's end. An error is the observer's: it could not write.
pub(crate) fn advance(
    hooks: &dyn Hooks,
    setup: &Setup,
    job: &mut Job,
    observer: &mut dyn Observer,
) -> Result<Stop, RunError> {
    hooks.stepping_begins();
    while !job.has_ended(setup) {
        let is_cancelled = hooks.is_cancelled();
        if is_cancelled || observer.checkpoint_is_due() {
            observer.save(job.checkpoint())?;
        }
        if is_cancelled {
            return Ok(Stop::Cancelled);
        }
        if let Err(error) = step(hooks, setup, job, observer)? {
            return Ok(Stop::Failed(error));
        }
    }
    Ok(Stop::AtEnd)
}

/// Takes one step of the companion if that is behind, or else one of the run, which it shows to the observer. Returns how many
/// times over it has solved for the run's unknowns. The outer error is the observer's.
pub(crate) fn step(
    hooks: &dyn Hooks,
    setup: &Setup,
    Job { solver, companion, .. }: &mut Job,
    observer: &mut dyn Observer,
) -> Result<Result<f64, SolverError>, RunError> {
    if let Some(companion) = companion.as_mut().filter(|companion| companion.is_behind(solver)) {
        return Ok(Ok(companion.step(setup, solver)));
    }
    let to_come = times_after(setup, solver.time());
    let step = match solver.step(next_stop(setup, solver)) {
        Ok(step) => step,
        Err(error) => return Ok(Err(error)),
    };
    let undular_solver::Step { time, size, rejected, min_element_size, .. } = step;
    tracing::debug!(target: LOG, time, size, rejected, min_element_size, "step");
    observer.observe(solver, step, &to_come[..to_come.partition_point(|&output| output <= time)])?;
    companion.iter_mut().for_each(|companion| companion.compare(solver));
    hooks.stepped(time, setup.settings.end);
    Ok(Ok((1 + rejected) as f64))
}

fn times_after(setup: &Setup, time: f64) -> &[f64] {
    let times = &setup.case.output.times;
    &times[times.partition_point(|&output| output <= time)..]
}

/// Where a solver's next step must end. Frames come from the steps' polynomials, so that is the end of the run. But a jump of the
/// data is crossed in no time, and only the data tell on which side of it an output time lies.
pub(crate) fn next_stop(setup: &Setup, solver: &Solver) -> f64 {
    let end = setup.settings.end;
    times_after(setup, solver.time())
        .first()
        .copied()
        .filter(|output| output - solver.time() < INSTANTS * end)
        .unwrap_or(end)
}

/// A solver's state, with its last step if a time that is still needed lies within that.
pub(crate) fn state_for(solver: &Solver, needed: Option<f64>) -> State {
    if needed.is_some_and(|time| time < solver.time()) { state_with_step(solver) } else { solver.state() }
}
