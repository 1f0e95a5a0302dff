//! What undular's own crates ask of a solver beyond its public methods.

use super::{AnyRun, Solver};
use crate::method::Method;
use crate::monitors::{ProbeRecords, ProbeRow, ProbeStatistics};
use crate::readout::compare;
use crate::{Domain, Problem, Settings, SolverError, State};

/// Has a solver go on from where it stands on another mesh of its domain, with the same labels. The solution is interpolated.
pub fn remesh(solver: &mut Solver, domain: &Domain) -> Result<(), SolverError> {
    match (&mut **solver.0, domain) {
        (AnyRun::Line(run), Domain::Line(mesh)) => run.remesh(mesh),
        (AnyRun::Plane(run), Domain::Plane(mesh)) => run.remesh(mesh),
        (AnyRun::Space(run), Domain::Space(mesh)) => run.remesh(mesh),
        _ => Err(SolverError::input("domain", "the new mesh has another dimension")),
    }
}

/// A state from which a solver resumes with the polynomial of its last step.
pub fn state_with_step(solver: &Solver) -> State {
    with_run!(&**solver.0, run => run.state_with_step())
}

/// The values at the settings' probes at these times within the last step, and at those that it takes to draw them.
pub fn probe_rows(solver: &Solver, times: &[f64]) -> Vec<ProbeRow> {
    with_run!(&**solver.0, run => {
        run.monitor::<ProbeRecords>().map(|records| records.rows(run.view(), &run.polynomial(), times)).unwrap_or_default()
    })
}

/// As `[probe][field]`, unless the run was begun without them.
pub fn probe_statistics(solver: &Solver) -> Option<Vec<ProbeStatistics>> {
    with_run!(&**solver.0, run => run.monitor::<ProbeRecords>()?.statistics())
}

/// The error with which the mesh shows the initial values, relative to their signal. Call it before the first step.
pub fn initial_error(solver: &Solver) -> f64 {
    with_run!(&**solver.0, run => compare::initial_error(run))
}

/// The relative tolerance in time that a run of these settings has.
pub fn rtol(problem: &Problem, settings: &Settings) -> f64 {
    Method::new(settings, problem.equation.signature().dim).rtol
}

/// For each field that results show, the range that it has had or is expected to have.
pub fn signals(solver: &Solver) -> Vec<f64> {
    with_run!(&**solver.0, run => {
        let view = run.view();
        view.task.roles.shown().iter().map(|&field| view.present.signals.lasting(field)).collect()
    })
}
