//! The public face of a run, whatever its dimension.

use crate::monitors::Envelope;
use crate::readout::{self, compare};
use crate::run::Run;
use crate::{Domain, Frame, Probes, Problem, Report, Settings, Snapshot, SolverError, State, Step};
use std::fmt;
use std::ops::DerefMut;

/// A problem on its way from `t = 0` to the end time.
pub struct Solver(pub(crate) Opaque);

/// Behind a trait object, the code that drops a run is compiled here, and not in every crate that holds a solver.
type Opaque = Box<dyn DerefMut<Target = AnyRun> + Send + Sync>;

pub(crate) enum AnyRun {
    Line(Box<Run<1>>),
    Plane(Box<Run<2>>),
    Space(Box<Run<3>>),
}

macro_rules! with_run {
    ($any:expr, $run:ident => $body:expr) => {
        match $any {
            AnyRun::Line($run) => $body,
            AnyRun::Plane($run) => $body,
            AnyRun::Space($run) => $body,
        }
    };
}

/// Does something with the runs of two solvers, if they have the same dimension.
macro_rules! with_pair {
    ($first:expr, $second:expr, ($a:ident, $b:ident) => $body:expr) => {{
        use $crate::solver::AnyRun::{Line, Plane, Space};
        match (&**$first.0, &**$second.0) {
            (Line($a), Line($b)) => $body,
            (Plane($a), Plane($b)) => $body,
            (Space($a), Space($b)) => $body,
            _ => {}
        }
    }};
}
pub(crate) use with_pair;

impl fmt::Debug for Solver {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let elements = with_run!(&**self.0, run => run.view().present.mesh.element_count());
        formatter
            .debug_struct("Solver")
            .field("time", &self.time())
            .field("elements", &elements)
            .finish_non_exhaustive()
    }
}

impl Solver {
    /// Checks the problem, adapts the mesh to the initial values, and stands at `t = 0`.
    pub fn new(problem: &Problem, settings: &Settings) -> Result<Self, SolverError> {
        Self::open(problem, settings, None)
    }

    /// Goes on from the [`Self::state`] of a solver with the same problem and settings.
    pub fn resume(problem: &Problem, settings: &Settings, state: &State) -> Result<Self, SolverError> {
        Self::open(problem, settings, Some(state))
    }

    fn open(problem: &Problem, settings: &Settings, state: Option<&State>) -> Result<Self, SolverError> {
        let run = match &problem.domain {
            Domain::Line(mesh) => AnyRun::Line(Box::new(Run::open(problem, mesh, settings, state)?)),
            Domain::Plane(mesh) => AnyRun::Plane(Box::new(Run::open(problem, mesh, settings, state)?)),
            Domain::Space(mesh) => AnyRun::Space(Box::new(Run::open(problem, mesh, settings, state)?)),
        };
        Ok(Self(Box::new(Box::new(run))))
    }

    /// The time reached.
    pub fn time(&self) -> f64 {
        with_run!(&**self.0, run => run.view().time())
    }

    /// The number of steps taken.
    pub fn steps(&self) -> usize {
        with_run!(&**self.0, run => run.view().present.steps)
    }

    /// The time that it has spent on setting up and on steps.
    pub fn seconds(&self) -> f64 {
        with_run!(&**self.0, run => run.view().present.seconds)
    }

    /// The number of unknowns that the scheme solves for.
    pub fn unknowns(&self) -> usize {
        with_run!(&**self.0, run => run.view().elements.layout.unknowns())
    }

    /// Takes one step towards `stop`, and ends exactly there if it gets there. After an error the solver
    /// still holds its last good step.
    pub fn step(&mut self, stop: f64) -> Result<Step, SolverError> {
        with_run!(&mut **self.0, run => run.step(stop))
    }

    /// Steps up to `stop`, and shows each step to an observer.
    pub fn advance_to(
        &mut self,
        stop: f64,
        mut observer: impl FnMut(&Self, &Step),
    ) -> Result<(), SolverError> {
        while self.time() < stop {
            let step = self.step(stop)?;
            observer(self, &step);
        }
        Ok(())
    }

    /// What [`Self::resume`] needs.
    pub fn state(&self) -> State {
        with_run!(&**self.0, run => run.state())
    }

    /// The mesh and the solution.
    pub fn frame(&self) -> Frame {
        self.snapshot().frame()
    }

    /// The same for later. Taking it costs only a copy of the solution.
    pub fn snapshot(&self) -> Snapshot {
        self.snapshot_at(self.time())
    }

    /// The same at a time within the last step, from that step's polynomial in time. Any other time counts as the nearer end
    /// of the step. A solver that has just been made or resumed, or has failed, has only the time reached.
    pub fn snapshot_at(&self, time: f64) -> Snapshot {
        with_run!(&**self.0, run => readout::snapshot(run.view(), &run.polynomial(), time))
    }

    /// The greatest and then the least value that the first field has had so far, at the points of the mesh as it was
    /// given. There is none unless [`Settings::envelope`] was set from the start.
    pub fn envelope(&self) -> Option<Frame> {
        with_run!(&**self.0, run => run.monitor::<Envelope<_>>()?.frame(self.time()))
    }

    /// The values at some points as `[point][field]`, and NaN outside the domain.
    pub fn read(&self, probes: &mut Probes) -> Vec<f64> {
        with_run!(&**self.0, run => probes.read(run.view()))
    }

    /// The present state, as a step of no length.
    pub fn standing(&self) -> Step {
        with_run!(&**self.0, run => readout::standing(run.view()))
    }

    /// Each field's value at a point, or `None` outside the domain.
    pub fn probe(&self, point: &[f64]) -> Option<Vec<f64>> {
        with_run!(&**self.0, run => readout::probe(run.view(), point, &mut (run.view().present.mesh.element_count() / 2)))
    }

    /// The relative tolerance, and the absolute one in force for the first field.
    pub fn tolerances(&self) -> [f64; 2] {
        with_run!(&**self.0, run => [run.view().task.method.rtol, run.view().atol(0)])
    }

    /// Per field, the L2 and the maximum norm of the difference from another solution, measured on this
    /// one's mesh. NaN where the other does not cover the domain.
    pub fn distance(&self, other: &Self) -> Vec<[f64; 2]> {
        let functions = with_run!(&**other.0, run => compare::as_functions(run.view()));
        with_run!(&**self.0, run => compare::distances(run.view(), functions))
    }

    /// The L2 norm of the difference from another solution, relative to this one, of the field in which it is
    /// largest. A field that is nearly zero is measured against what the others could induce in it.
    pub fn relative_distance(&self, other: &Self) -> f64 {
        let functions = with_run!(&**other.0, run => compare::as_functions(run.view()));
        with_run!(&**self.0, run => compare::relative_distance(run.view(), &functions))
    }

    /// The relative L2 error that [`Self::relative_distance`] may not show, because the other run has it too: that
    /// of features of the data which lie between the nodes, that of rescaling the energy, and that in time unless
    /// the other run took clearly longer steps.
    pub fn hidden_error(&self, other: &Self) -> f64 {
        with_run!(&**self.0, run => compare::hidden_error(run, other.steps()))
    }

    /// The figures of the run so far. This searches for extrema, so it is not for every step.
    pub fn report(&self) -> Report {
        with_run!(&**self.0, run => run.report())
    }
}

pub mod internal;
