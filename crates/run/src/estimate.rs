//! How wrong a run may be, from a companion run at another resolution that keeps pace with it.

use std::time::Instant;

use serde::{Deserialize, Serialize};
use undular_io::case;
use undular_io::results::Summary;
use undular_setup::Setup;
use undular_solver::{Domain, Mesh, Solver, State};

use crate::revision::Revision;
use crate::stepping::new_solver;

/// An estimated error above this gets a warning.
pub(crate) const WRONG: f64 = 0.05;
/// A mesh is coarsened only if that leaves so many elements on a line...
const FEWEST_ELEMENTS: usize = 4;
/// ...or, beyond, at most this fraction of the cells along each axis.
const COARSER_SIDE: f64 = 0.7;
/// The companion's tolerance in time is this factor looser or tighter, as its error in space is.
const TOLERANCE_FACTOR: f64 = 8.0;
/// The companion crawls, and is given up, if it takes this many times the run's steps and so many more.
const MOST_STEPS: (usize, usize) = (3, 200);
/// On the way, the runs are compared after these fractions of the end time.
const LOOKS: [f64; 3] = [0.25, 0.5, 0.75];
/// Solutions that differ by more than their own size are out of phase.
const OUT_OF_PHASE: f64 = 1.0;

/// How the companion differs from the run.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Kind {
    /// Its elements are twice as large. This costs about half the run in 1D, a quarter in 2D, and an eighth in 3D.
    Coarser,
    LowerDegree,
    /// It costs more than the run, so it is the last resort.
    HigherDegree,
}

/// What a checkpoint keeps of a companion, beside its solver.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Progress {
    /// The kinds that are left to try, the present one first.
    kinds: Vec<Kind>,
    steps: usize,
    /// The relative differences at the looks so far.
    looks: Vec<f64>,
    seconds: f64,
    /// Why the last kind was given up.
    obstacle: String,
}

pub(crate) struct Companion {
    progress: Progress,
    /// There is none until the first step, nor once all kinds have failed.
    solver: Option<Solver>,
    /// The times at which it stops: every other output time, so that it can take longer steps than the run.
    stops: Vec<f64>,
}

impl Companion {
    /// The companion of a run of `setup`, not yet started.
    pub fn new(setup: &Setup) -> Self {
        let degree = setup.settings.degree;
        let kinds = [
            matches!(setup.case.domain, case::Domain::Box { .. }).then_some(Kind::Coarser),
            (degree > 1).then_some(Kind::LowerDegree),
            (degree < undular_fem::highest_degree(setup.problem.equation.signature().dim))
                .then_some(Kind::HigherDegree),
        ];
        let mut stops: Vec<f64> = setup.case.output.times.iter().rev().step_by(2).copied().collect();
        stops.reverse();
        Self {
            progress: Progress { kinds: kinds.into_iter().flatten().collect(), ..Progress::default() },
            solver: None,
            stops,
        }
    }

    /// What [`Self::resume`] needs.
    pub fn state(&self) -> (Progress, State) {
        (self.progress.clone(), self.solver.as_ref().map(Solver::state).unwrap_or_default())
    }

    /// Goes on from a checkpoint of the run that `main` now stands at.
    pub fn resume(setup: &Setup, main: &Solver, progress: Progress, state: &State) -> Result<Self, String> {
        let mut companion = Self { progress, ..Self::new(setup) };
        if let Some(&kind) = companion.progress.kinds.first().filter(|_| !state.is_empty()) {
            let own = kind.setup(setup, main)?;
            let solver = Solver::resume(&own.problem, &own.settings, state);
            companion.solver = Some(solver.map_err(|error| error.to_string())?);
        }
        Ok(companion)
    }

    /// Whether it has to step before the run goes on.
    pub fn is_behind(&self, main: &Solver) -> bool {
        !self.progress.kinds.is_empty() && self.solver.as_ref().map_or(0.0, Solver::time) < main.time()
    }

    /// Takes a step, or starts. If that fails, the next kind of companion starts from t = 0.
    pub fn step(&mut self, setup: &Setup, main: &Solver) {
        let clock = Instant::now();
        if let Err(obstacle) = self.try_step(setup, main) {
            let kinds = self.progress.kinds.split_off(1);
            self.progress =
                Progress { kinds, obstacle, seconds: self.progress.seconds, ..Progress::default() };
            self.solver = None;
        }
        self.progress.seconds += clock.elapsed().as_secs_f64();
    }

    fn try_step(&mut self, setup: &Setup, main: &Solver) -> Result<(), String> {
        let Some(solver) = &mut self.solver else {
            let own = self.progress.kinds[0].setup(setup, main)?;
            self.solver = Some(new_solver(&own).map_err(|error| error.to_string())?);
            return Ok(());
        };
        self.progress.steps += 1;
        if self.progress.steps > MOST_STEPS.0 * main.steps() + MOST_STEPS.1 {
            return Err("it took far more steps than the run itself".into());
        }
        let next = self.stops.partition_point(|&stop| stop <= solver.time());
        solver.step(self.stops[next]).map(drop).map_err(|error| error.to_string())
    }

    /// Compares the two runs, if they stand at one time and a look is due.
    pub fn look(&mut self, main: &Solver) {
        let end = self.stops[self.stops.len() - 1];
        let due = LOOKS.iter().filter(|&&share| share * end <= main.time()).count();
        let level = self.solver.as_ref().filter(|solver| solver.time() == main.time() && main.time() < end);
        if let Some(solver) = level.filter(|_| due > self.progress.looks.len()) {
            let clock = Instant::now();
            // Looks for which there was no stop count as agreement.
            self.progress.looks.resize(due - 1, 0.0);
            self.progress.looks.push(solver.relative_distance(main));
            self.progress.seconds += clock.elapsed().as_secs_f64();
        }
    }

    /// Enters the estimate for a run that has ended in its summary, or why there is none.
    pub fn conclude(self, main: &Solver, summary: &mut Summary) {
        let clock = Instant::now();
        match self.estimate(main, summary.degree) {
            Some(estimate) => summary.estimated_error = Some(estimate),
            None => summary.warnings.push(format!(
                "there is no estimate of the error, since no companion run could be compared with this one ({}); \
                 compare with a run on more elements",
                self.progress.obstacle
            )),
        }
        summary.estimate_seconds = Some(self.progress.seconds + clock.elapsed().as_secs_f64());
    }

    fn estimate(&self, main: &Solver, degree: usize) -> Option<f64> {
        let companion = self.solver.as_ref()?;
        let mut difference = main.relative_distance(companion);
        // Waves that were out of phase on the way may be back in phase by chance. One look alone may have caught
        // the solution near zero.
        let out_of_phase: Vec<f64> =
            self.progress.looks.iter().copied().filter(|&look| look > OUT_OF_PHASE).collect();
        if out_of_phase.len() > 1 {
            difference = difference.max(OUT_OF_PHASE);
        }
        // If the better run's error is the fraction q of the other's, the difference is 1/q − 1 times the first,
        // and 1 − q times the second. Smooth solutions have q = 2^−(degree + 1), but kinks and coarse meshes do
        // worse, so q is taken as 1/2, or as 1/3 for a coarser mesh above degree 1.
        let factor = match self.progress.kinds[0] {
            Kind::Coarser if degree > 1 => 0.5,
            Kind::Coarser | Kind::LowerDegree => 1.0,
            Kind::HigherDegree => 2.0,
        };
        Some(factor * difference + main.hidden_error(companion)).filter(|estimate| estimate.is_finite())
    }
}

impl Kind {
    /// The companion's case, or why there is none.
    fn setup(self, setup: &Setup, main: &Solver) -> Result<Setup, String> {
        let degree = setup.settings.degree;
        // It has no companion of its own to find memory for.
        let mut revision = Revision { estimate: Some(false), ..Revision::default() };
        match (self, &setup.case.domain) {
            (Self::Coarser, case::Domain::Box { extents, elements, .. }) => {
                revision.elements = Some((elements >> extents.len()).max(1));
            }
            (Self::HigherDegree, _) => revision.degree = Some(degree + 1),
            _ => revision.degree = Some(degree - 1),
        }
        let mut own = revision.apply(setup).map_err(|error| error.to_string())?;
        if self == Self::Coarser && !is_coarser(&own.problem.domain, &setup.problem.domain) {
            return Err("the mesh has too few elements to be coarsened".into());
        }
        let is_better = self == Self::HigherDegree;
        let factor = if is_better { 1.0 / TOLERANCE_FACTOR } else { TOLERANCE_FACTOR };
        let [rtol, _] = main.tolerances();
        // The solver takes tolerances from 1e-14 to below 1.
        own.settings.rtol = Some((factor * rtol).clamp(1e-14, 0.5));
        own.settings.atol = setup.settings.atol.map(|atol| factor * atol);
        own.settings.max_step = setup.settings.max_step.map(|step| if is_better { step } else { 2.0 * step });
        Ok(own)
    }
}

/// Whether one mesh of a box is coarser than another along every axis.
fn is_coarser(coarse: &Domain, fine: &Domain) -> bool {
    match (coarse, fine) {
        (Domain::Line(coarse), _) => coarse.element_count() >= FEWEST_ELEMENTS,
        (Domain::Plane(coarse), Domain::Plane(fine)) => has_fewer_cells(coarse, fine),
        (Domain::Space(coarse), Domain::Space(fine)) => has_fewer_cells(coarse, fine),
        _ => false,
    }
}

fn has_fewer_cells<const D: usize>(coarse: &Mesh<D>, fine: &Mesh<D>) -> bool {
    // The box's edge from its first corner has a vertex at the end of each cell.
    let cells = |mesh: &Mesh<D>, axis: usize| {
        let bounds = mesh.bounds();
        let is_on_edge = |x: &&[f64; D]| (0..D).all(|other| other == axis || x[other] == bounds[other][0]);
        mesh.vertices().iter().filter(is_on_edge).count() as f64 - 1.0
    };
    (0..D).all(|axis| cells(coarse, axis) <= COARSER_SIDE * cells(fine, axis))
}
