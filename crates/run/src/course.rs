//! The course that a case takes to its results: a search or a plain run, and a second attempt if that fails.

use undular_setup::Setup;
use undular_solver::Solver;

use crate::job::EarlierWork;
use crate::stepping::{self, Ended, new_solver};
use crate::store::Store;
use crate::{Outcome, RunError, Runner, accuracy, rescue};

/// Takes a case from t = 0 to its results, in a store that has begun. `solver` is what [`new_solver`] gave, if
/// it has been called.
pub(crate) fn start(
    runner: &Runner<'_>,
    setup: &Setup,
    store: &Store,
    solver: Option<Result<Solver, RunError>>,
) -> Result<Outcome, RunError> {
    if setup.case.method.accuracy.is_some() {
        drop(solver);
        return accuracy::Search::new(setup, runner.accuracy.is_some()).run(runner, store);
    }
    let solver = solver.unwrap_or_else(|| new_solver(setup));
    let ended = stepping::start(runner, setup, store, solver, EarlierWork::default())?;
    settle(runner, setup, store, ended)
}

/// The outcome of a run that has ended, or of the second attempt that replaces it.
pub(crate) fn settle(
    runner: &Runner<'_>,
    setup: &Setup,
    store: &Store,
    ended: Ended,
) -> Result<Outcome, RunError> {
    if ended.may_be_rescued
        && let Some(earlier) = rescue::attempt(runner.hooks, setup, &ended.outcome.summary)?
    {
        let revised = earlier.revision.apply(setup)?;
        return Ok(stepping::start(runner, &revised, store, new_solver(&revised), earlier)?.outcome);
    }
    Ok(ended.outcome)
}
