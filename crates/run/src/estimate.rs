//! The companion run at another resolution, which keeps pace with a run and shows how wrong that may be.

use std::time::Instant;

use serde::{Deserialize, Serialize};
use undular_io::case;
use undular_io::results::Summary;
use undular_setup::Setup;
use undular_solver::internal::{Comparison, Relation};
use undular_solver::{Domain, Mesh, Solver};

use crate::checkpoints::Checkpoint;
use crate::revision::Revision;
use crate::stepping::{new_solver, next_stop, state_for};

/// An estimated error above this gets a warning.
pub(crate) const WRONG: f64 = 0.05;
/// A mesh is coarsened only if that leaves so many elements on a line.
const FEWEST_ELEMENTS: usize = 4;
/// A box has whole cells. Along each axis they must grow by at least this power of the factor that was asked for...
const LEAST_COARSENING: f64 = 0.6;
/// ...or else this share of the elements is tried, up to so many times.
const FEWER: (f64, usize) = (0.8, 3);
/// The companion's tolerance in time is this factor looser or tighter, so that its error in time differs as that in space does.
const TOLERANCE_FACTOR: f64 = 8.0;
/// The companion crawls, and is given up, if it takes this many times the run's steps and so many more.
const MOST_STEPS: (usize, usize) = (3, 200);
/// The names of a checkpoint's parts. Earlier releases had a companion that was compared at the end only, under another name.
const COMPANION: &str = "second-run";
const COMPARISON: &str = "comparison";
const REPLAY: &str = "replay";

/// How the companion differs from the run.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Kind {
    Coarser,
    LowerDegree,
    /// It costs more than the run, so it is the last resort.
    HigherDegree,
}

/// What a checkpoint keeps of a companion, beside its solver.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
struct Progress {
    /// The kinds that are left to try, the present one first.
    kinds: Vec<Kind>,
    steps: usize,
    seconds: f64,
    /// Why the last kind was given up.
    obstacle: String,
}

pub(crate) struct Companion {
    progress: Progress,
    /// There is none until it starts, nor once all kinds have failed.
    solver: Option<Solver>,
    /// The run once more, for a companion that starts when the run itself has passed some output times.
    replay: Option<Solver>,
    comparison: Comparison,
}

/// A run's relative errors.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Estimate {
    /// The largest.
    pub worst: f64,
    /// `[field][output time]`
    pub errors: Vec<Vec<f64>>,
    /// The fields that are zero but for their errors.
    pub void_fields: Vec<usize>,
    /// Those whose remains at the end are too small to be judged.
    pub vanished_fields: Vec<usize>,
    /// What the steps' own estimates add up to.
    pub error_in_time: f64,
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
        let times = [&[0.0], &setup.case.output.times[..]].concat();
        Self {
            progress: Progress { kinds: kinds.into_iter().flatten().collect(), ..Progress::default() },
            solver: None,
            replay: None,
            comparison: Comparison::new(&times, setup.problem.fields.len()),
        }
    }

    /// The next time at which the run is to be compared.
    pub fn next_time(&self) -> Option<f64> {
        self.comparison.next_time()
    }

    pub fn save(&self, checkpoint: &mut Checkpoint) {
        let state = |solver: &Option<Solver>| {
            solver.as_ref().map(|solver| state_for(solver, self.next_time())).unwrap_or_default()
        };
        checkpoint.put(COMPANION, &self.progress, state(&self.solver));
        checkpoint.put(REPLAY, &(), state(&self.replay));
        checkpoint.put(COMPARISON, &(), self.comparison.state());
    }

    /// Goes on from a checkpoint of a run of `setup`. If that has no companion, this one starts anew and catches up.
    pub fn restore(&mut self, setup: &Setup, checkpoint: &Checkpoint) -> Result<(), String> {
        let Some((progress, state)) = checkpoint.part(COMPANION)? else { return Ok(()) };
        self.progress = progress;
        let resume = |setup: &Setup, state| {
            Solver::resume(&setup.problem, &setup.settings, state).map_err(|error| error.to_string())
        };
        if let Some(&kind) = self.progress.kinds.first().filter(|_| !state.is_empty()) {
            self.solver = Some(resume(&kind.setup(setup)?, &state)?);
        }
        let arrays = |name| checkpoint.part::<()>(name).map(|part| part.unwrap_or_default().1);
        let replay = arrays(REPLAY)?;
        self.replay = (!replay.is_empty()).then(|| resume(setup, &replay)).transpose()?;
        self.comparison.resume(&arrays(COMPARISON)?).map_err(|error| error.to_string())
    }

    /// Whether it has to step before the run goes on.
    pub fn is_behind(&self, main: &Solver) -> bool {
        !self.progress.kinds.is_empty()
            && (self.replay.is_some() || self.solver.as_ref().is_none_or(|own| own.time() < main.time()))
    }

    /// Takes a step, or starts. Returns how many times over it has solved for the run's unknowns. If it fails, the next kind of
    /// companion starts from t = 0.
    pub fn step(&mut self, setup: &Setup, main: &Solver) -> f64 {
        let clock = Instant::now();
        let work = self.try_step(setup, main).unwrap_or_else(|obstacle| {
            let kinds = self.progress.kinds.split_off(1);
            *self = Self {
                progress: Progress { kinds, obstacle, steps: 0, ..self.progress },
                ..Self::new(setup)
            };
            0.0
        });
        self.progress.seconds += clock.elapsed().as_secs_f64();
        self.compare(main);
        work
    }

    fn try_step(&mut self, setup: &Setup, main: &Solver) -> Result<f64, String> {
        let start = |setup: &Setup| new_solver(setup).map_err(|error| error.to_string());
        let Some(own) = &mut self.solver else {
            self.solver = Some(start(&self.progress.kinds[0].setup(setup)?)?);
            self.replay = (main.time() > 0.0).then(|| start(setup)).transpose()?;
            return Ok(0.0);
        };
        let solver = match &mut self.replay {
            Some(replay) if replay.time() <= own.time() && replay.time() < main.time() => replay,
            _ => {
                self.progress.steps += 1;
                own
            }
        };
        if self.progress.steps > MOST_STEPS.0 * main.steps() + MOST_STEPS.1 {
            return Err("it took far more steps than the run itself".into());
        }
        let step = solver.step(next_stop(setup, solver)).map_err(|error| error.to_string())?;
        Ok(((1 + step.rejected) * solver.unknowns()) as f64 / main.unknowns() as f64)
    }

    /// Compares the two runs at the output times that both have passed. Call it after each step of the run.
    pub fn compare(&mut self, main: &Solver) {
        let Some(own) = &self.solver else { return };
        let clock = Instant::now();
        self.comparison.update(self.replay.as_ref().unwrap_or(main), own);
        self.replay.take_if(|replay| replay.time().min(own.time()) >= main.time());
        self.progress.seconds += clock.elapsed().as_secs_f64();
    }

    pub fn seconds(&self) -> f64 {
        self.progress.seconds
    }

    /// That of a run which has ended, or why there is none.
    pub fn estimate(&self, main: &Solver) -> Result<Estimate, String> {
        let compared = self.solver.as_ref().zip(self.progress.kinds.first());
        match compared.and_then(|(own, kind)| self.comparison.estimate(main, own, kind.relation())) {
            Some(found) => Ok(Estimate {
                worst: found.worst(),
                errors: found.errors,
                void_fields: found.void_fields,
                vanished_fields: found.vanished_fields,
                error_in_time: found.error_in_time,
            }),
            None => Err(format!(
                "there is no estimate of the error, since no companion run could be compared with this one ({}); compare \
                 with a run on more elements",
                self.progress.obstacle
            )),
        }
    }
}

impl Estimate {
    /// Enters it in the summary of a run of `setup`.
    pub fn enter(self, setup: &Setup, summary: &mut Summary) {
        summary.estimated_error = Some(self.worst);
        let names = setup.problem.equation.signature().shown_names();
        summary.notes.extend(self.void_fields.iter().filter_map(|&field| names.get(field)).map(|name| {
            format!("at the output times {name} is zero but for its error, so that is measured against the size that {name} could have")
        }));
        summary.notes.extend(self.vanished_fields.iter().filter_map(|&field| names.get(field)).map(|name| {
            format!("{name} ends below 1% of its signal, and its error is measured against that; what is left of it may be all error")
        }));
        for (name, errors) in names.iter().zip(self.errors) {
            let Some(field) = summary.fields.get_mut(name) else { continue };
            field.estimated_error = errors.iter().copied().reduce(f64::max);
            field.estimated_errors = errors;
            summary.estimate_times.clone_from(&setup.case.output.times);
        }
    }
}

impl Kind {
    fn relation(self) -> Relation {
        match self {
            Self::Coarser => Relation::Coarser,
            Self::LowerDegree => Relation::LowerDegree,
            Self::HigherDegree => Relation::HigherDegree,
        }
    }

    /// The companion's case, or why there is none.
    fn setup(self, setup: &Setup) -> Result<Setup, String> {
        let degree = setup.settings.degree;
        let mut own = match self {
            Self::Coarser => coarser(setup)?,
            Self::LowerDegree => {
                revised(setup, Revision { degree: Some(degree - 1), ..Revision::default() })?
            }
            Self::HigherDegree => {
                revised(setup, Revision { degree: Some(degree + 1), ..Revision::default() })?
            }
        };
        let is_better = self == Self::HigherDegree;
        let factor = if is_better { 1.0 / TOLERANCE_FACTOR } else { TOLERANCE_FACTOR };
        let rtol = undular_solver::internal::rtol(&setup.problem, &setup.settings);
        // The solver takes tolerances from 1e-14 to below 1.
        own.settings.rtol = Some((factor * rtol).clamp(1e-14, 0.5));
        own.settings.atol = setup.settings.atol.map(|atol| factor * atol);
        own.settings.max_step = setup.settings.max_step.map(|step| if is_better { step } else { 2.0 * step });
        own.settings.probes.clear();
        own.settings.envelope = false;
        Ok(own)
    }
}

fn revised(setup: &Setup, revision: Revision) -> Result<Setup, String> {
    // It has no companion of its own to find memory for.
    Revision { estimate: Some(false), ..revision }.apply(setup).map_err(|error| error.to_string())
}

/// The case on elements that are so much larger that a smooth solution errs four times as much.
fn coarser(setup: &Setup) -> Result<Setup, String> {
    let dim = setup.problem.equation.signature().dim;
    let share = Relation::coarser_share(dim, setup.settings.degree);
    let factor = share.powf(-1.0 / dim as f64);
    let mut elements = share * setup.problem.domain.element_count() as f64;
    for _ in 0..FEWER.1 {
        let own =
            revised(setup, Revision { elements: Some((elements as usize).max(1)), ..Revision::default() })?;
        if is_coarser(&own.problem.domain, &setup.problem.domain, factor.powf(LEAST_COARSENING)) {
            return Ok(own);
        }
        elements *= FEWER.0;
    }
    Err("the mesh has too few elements to be coarsened".into())
}

/// Whether one mesh of a box is coarser than another by a factor, along every axis.
fn is_coarser(coarse: &Domain, fine: &Domain, factor: f64) -> bool {
    match (coarse, fine) {
        (Domain::Line(coarse), _) => coarse.element_count() >= FEWEST_ELEMENTS,
        (Domain::Plane(coarse), Domain::Plane(fine)) => has_fewer_cells(coarse, fine, factor),
        (Domain::Space(coarse), Domain::Space(fine)) => has_fewer_cells(coarse, fine, factor),
        _ => false,
    }
}

fn has_fewer_cells<const D: usize>(coarse: &Mesh<D>, fine: &Mesh<D>, factor: f64) -> bool {
    // The box's edge from its first corner has a vertex at the end of each cell.
    let cells = |mesh: &Mesh<D>, axis: usize| {
        let bounds = mesh.bounds();
        let is_on_edge = |x: &&[f64; D]| (0..D).all(|other| other == axis || x[other] == bounds[other][0]);
        mesh.vertices().iter().filter(is_on_edge).count() as f64 - 1.0
    };
    (0..D).all(|axis| factor * cells(coarse, axis) <= cells(fine, axis))
}
