//! One candidate of a search: ever finer runs with one kind of mesh and one integrator.

use std::time::Instant;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use undular_setup::Setup;
use undular_solver::internal::initial_error;
use undular_solver::{Failure, Integrator, MeshMode, Solver, SolverError};

use super::activity::{Activity, Focus};
use super::buffer::{Buffer, Recording};
use super::candidates::{Candidate, Costs};
use super::forecast::Forecast;
use super::levels::{Level, UNRESOLVED};
use crate::checkpoints::Checkpoint;
use crate::estimate::Estimate;
use crate::job::Job;
use crate::revision::{Revision, integrator_name, mesh_name};
use crate::stepping::{self, new_solver};
use crate::summary::number;
use crate::{Hooks, RunError};

/// Coarse runs may fail for being coarse. A sequence gives up after this many failures in a row...
const MOST_FAILURES: usize = 5;
/// ...or after two whose times differ by less than this fraction, which shows that the problem itself fails there.
const SAME_TIME: f64 = 0.02;
/// Within this factor of the accuracy, the next run or two will do, and a new focus would only put them off.
const NEARLY_MET: f64 = 10.0;

pub(super) struct Sequence {
    /// That of its part of a checkpoint.
    name: String,
    mesh: MeshMode,
    integrator: Integrator,
    costs: Costs,
    /// Whether it may choose where the elements crowd.
    may_focus: bool,
    level: Level,
    /// The run that is under way.
    trial: Option<Box<Trial>>,
    progress: Progress,
}

struct Trial {
    setup: Setup,
    job: Job,
    buffer: Buffer,
}

/// What a checkpoint keeps of a sequence, beside its run.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
struct Progress {
    /// An earlier release kept it among the arrays.
    level: Option<Level>,
    forecast: Forecast,
    /// Whether any run has been set up.
    has_begun: bool,
    /// The time spent, but for that of the solver under way.
    seconds: f64,
    focus: Focus,
    /// While there is one, the number of elements that the next uniform mesh would have had.
    uniform_elements: Option<usize>,
    /// Whether a focus has been tried, and did not serve.
    has_left_focus: bool,
    /// That of the run under way.
    activity: Activity,
    /// The times at which the last runs failed, if they did.
    failures: Vec<f64>,
    /// Why it has given up.
    obstacle: Option<String>,
}

/// A run that has ended.
pub(super) struct EndedRun {
    pub revision: Revision,
    pub estimate: Option<Estimate>,
    /// The time that it reached.
    pub reached: f64,
    /// What to say if it has shown that the solution blows up.
    pub blow_up: Option<String>,
    pub recording: Option<Box<Recording>>,
}

impl Sequence {
    pub fn new(case: &Setup, candidate: Candidate) -> Self {
        let costs = candidate.costs(case);
        let Candidate { mesh, integrator, first: level } = candidate;
        // On a given mesh the name is that of degree 1, at which earlier releases began.
        let degree = level.elements.map_or(1, |_| level.degree);
        let name = format!("{}-{}-{degree}", mesh_name(mesh), integrator_name(integrator));
        let may_focus = mesh == MeshMode::Fixed
            && level.elements.is_some()
            && case.case.focus.iter().all(Option::is_none);
        Self { name, mesh, integrator, costs, may_focus, level, trial: None, progress: Progress::default() }
    }

    /// Why it has given up, if it has.
    pub fn obstacle(&self) -> Option<String> {
        self.progress
            .obstacle
            .as_ref()
            .map(|obstacle| format!("on a {} mesh, {obstacle}", mesh_name(self.mesh)))
    }

    /// The time that it has spent. As in any run, recording and the errors against an exact solution do not count.
    pub fn seconds(&self) -> f64 {
        self.progress.seconds + self.trial.as_ref().map_or(0.0, |trial| trial.job.seconds())
    }

    /// A guess at the work that it will have done when it meets the accuracy, unless it has given up.
    pub fn expected_work(&self, case: &Setup, accuracy: f64) -> Option<f64> {
        let done = self.trial.as_ref().map_or(0.0, |trial| trial.job.solver.time() / case.settings.end);
        let elements = self.level.elements.unwrap_or(case.problem.domain.element_count());
        let work = self.progress.forecast.total_work(
            accuracy,
            done,
            self.costs.of_shortest_run(elements),
            &self.costs,
        );
        self.progress.obstacle.is_none().then_some(work)
    }

    /// Starts a run, or takes a step of one. Returns the run if it has ended.
    pub fn advance(
        &mut self,
        hooks: &dyn Hooks,
        case: &Setup,
        accuracy: f64,
    ) -> Result<Option<EndedRun>, RunError> {
        let Some(trial) = &mut self.trial else { return self.start(case, accuracy).map(|()| None) };
        let Trial { setup, job, buffer } = &mut **trial;
        let before = job.solver.time();
        let outcome = stepping::step(hooks, setup, job, buffer)?;
        if let Ok(solves) = outcome {
            self.progress.forecast.add_work(solves * self.costs.of_step(job.solver.unknowns() as f64));
            if self.may_focus && !self.progress.has_left_focus && job.solver.time() > before {
                let clock = Instant::now();
                self.progress.activity.watch(setup, &job.solver);
                self.progress.seconds += clock.elapsed().as_secs_f64();
            }
            if !job.has_ended(setup) {
                return Ok(None);
            }
        }
        Ok(self.trial.take().map(|trial| self.conclude(hooks, *trial, outcome.err(), accuracy)))
    }

    fn start(&mut self, case: &Setup, accuracy: f64) -> Result<(), RunError> {
        let clock = Instant::now();
        let started = self.revision().apply(case).and_then(|setup| Ok((new_solver(&setup)?, setup)));
        self.progress.forecast.add_start();
        match started {
            Ok((solver, _)) if self.is_futile(&solver, accuracy) => self.refine(None, accuracy),
            Ok((solver, setup)) => {
                self.progress.seconds -= solver.seconds();
                let buffer = Buffer::start(&setup, &solver);
                self.trial = Some(Box::new(Trial { buffer, job: Job::estimated(&setup, solver), setup }));
            }
            // The first run is the smallest, so what refuses it is a fault of the case.
            Err(refusal) if refusal.is_refusal() && !self.progress.has_begun => return Err(refusal),
            Err(error) => self.progress.obstacle = Some(error.to_string()),
        }
        self.progress.has_begun = true;
        self.progress.seconds += clock.elapsed().as_secs_f64();
        Ok(())
    }

    /// Whether a first run is too coarse for its initial values. A moving mesh has done what it can for them, and may round them.
    fn is_futile(&self, solver: &Solver, accuracy: f64) -> bool {
        let may_pass_over = self.mesh == MeshMode::Fixed
            && self.level.elements.is_some()
            && self.progress.forecast.has_no_runs();
        may_pass_over
            && Some(initial_error(solver))
                .is_some_and(|error| error.is_finite() && error > UNRESOLVED.max(accuracy))
    }

    /// Judges a run that has ended, and moves on to the next level or gives up.
    fn conclude(
        &mut self,
        hooks: &dyn Hooks,
        trial: Trial,
        failure: Option<SolverError>,
        accuracy: f64,
    ) -> EndedRun {
        let Trial { setup, job, buffer } = trial;
        let solver = &job.solver;
        let mut ended = EndedRun {
            revision: self.revision(),
            estimate: None,
            reached: solver.time(),
            blow_up: None,
            recording: None,
        };
        let heading = format!(
            "{} {} elements of degree {}{}, {} steps, {:.3} s",
            setup.problem.domain.element_count(),
            mesh_name(self.mesh),
            self.level.degree,
            if self.progress.focus.is_empty() { "" } else { " with a focus" },
            solver.steps(),
            job.seconds()
        );
        self.progress.seconds += job.seconds();
        let activity = std::mem::take(&mut self.progress.activity);

        if let Some(failure) = failure {
            let has_blown_up = matches!(failure, SolverError::Failed { cause: Failure::BlowUp(_), .. });
            let cause = RunError::solver(&setup.document, failure).to_string();
            hooks.note(&format!("{heading}: {cause}"));
            if self.note_failure(ended.reached, cause.clone(), has_blown_up) && has_blown_up {
                ended.blow_up = Some(format!(
                    "the solution blows up at t = {}, as two resolutions agree",
                    number(ended.reached)
                ));
            }
            ended.recording = buffer.finish(&setup, solver, Some(cause));
            self.refine(None, accuracy);
            self.leave_focus_if_stuck();
            return ended;
        }

        ended.estimate = job.companion.as_ref().and_then(|companion| companion.estimate(solver).ok());
        let estimate = ended.estimate.as_ref().map(|estimate| estimate.worst);
        self.progress.failures.clear();
        self.progress.forecast.conclude(false, estimate);
        hooks.note(&format!(
            "{heading}{}",
            estimate.map(|estimate| format!(": estimated error {estimate:.1e}")).unwrap_or_default()
        ));

        let error = estimate.unwrap_or(f64::INFINITY);
        if error > accuracy {
            self.refine(ended.estimate.as_ref(), accuracy);
            if self.leave_focus_if_stuck() {
                return ended;
            }
        }
        if error <= accuracy || self.progress.obstacle.is_some() {
            // Only a run after which the search may end is worth its summary. Any other can be solved again.
            ended.recording = buffer.finish(&setup, solver, None);
        } else if let Some((focus, share)) =
            activity.better_focus(&setup).filter(|_| error > NEARLY_MET * accuracy)
        {
            self.progress.uniform_elements = self.progress.uniform_elements.or(self.level.elements);
            self.change_focus(focus, share);
        }
        ended
    }

    /// Goes back to uniform meshes if the focused ones get no further, as when a weak wave lies outside the focus.
    fn leave_focus_if_stuck(&mut self) -> bool {
        let is_stuck = self.progress.obstacle.is_some() || self.progress.forecast.has_stalled();
        let Some(uniform) = self.progress.uniform_elements.take_if(|_| is_stuck) else { return false };
        self.progress.has_left_focus = true;
        self.progress.obstacle = None;
        self.progress.failures.clear();
        let present = self.level.elements.unwrap_or(uniform);
        self.change_focus(Focus::new(), uniform as f64 / present as f64);
        true
    }

    /// The next run has this focus, and this share of the elements that it would have had.
    fn change_focus(&mut self, focus: Focus, share: f64) {
        self.progress.focus = focus;
        self.progress.forecast.restart(share);
        self.level.restart(share);
    }

    /// Returns whether the run before failed at the same time. One that may have blown up is no reason to wait with the next.
    fn note_failure(&mut self, time: f64, cause: String, has_blown_up: bool) -> bool {
        let progress = &mut self.progress;
        let is_repeated =
            progress.failures.last().is_some_and(|last| (time - last).abs() <= SAME_TIME * time);
        progress.failures.push(time);
        progress.forecast.conclude(!has_blown_up, None);
        progress.obstacle = (is_repeated || progress.failures.len() >= MOST_FAILURES).then_some(cause);
        is_repeated
    }

    /// Moves on to the next level, or gives up.
    fn refine(&mut self, estimate: Option<&Estimate>, accuracy: f64) {
        let Level { elements, degree, .. } = self.level;
        if !self.level.refine(estimate, accuracy) {
            self.progress.obstacle.get_or_insert_with(|| match elements {
                Some(_) => "the solutions have stopped converging".into(),
                None => format!("degree {degree} is not enough; refine the mesh in Gmsh"),
            });
        }
    }

    /// The settings that turn the case into the run of the present level.
    fn revision(&self) -> Revision {
        Revision {
            is_single_run: true,
            mesh: Some(self.mesh),
            integrator: Some(self.integrator),
            degree: Some(self.level.degree),
            rtol: Some(self.level.rtol),
            elements: self.level.elements,
            focus: std::array::from_fn(|axis| self.progress.focus.get(axis).copied().flatten()),
            estimate: None,
        }
    }

    pub fn save(&self, checkpoint: &mut Checkpoint) {
        let progress = Progress { level: Some(self.level), ..self.progress.clone() };
        checkpoint.put(&format!("{}-ladder", self.name), &progress, Default::default());
        if let Some(trial) = &self.trial {
            let Checkpoint { arrays, notes } = trial.job.checkpoint();
            checkpoint.put(&format!("{}-trial", self.name), &notes, arrays);
        }
    }

    /// Goes back to where [`Self::save`] found it. A run that was under way has lost its buffer.
    pub fn restore(&mut self, case: &Setup, checkpoint: &Checkpoint) -> Result<(), String> {
        // An earlier release may have had other candidates.
        let Some((progress, arrays)) = checkpoint.part::<Progress>(&format!("{}-ladder", self.name))? else {
            return Ok(());
        };
        let of_earlier_release = || self.level.of_earlier_release(arrays.get("refinement")?);
        self.level =
            progress.level.or_else(of_earlier_release).ok_or("it holds no search for an accuracy")?;
        self.progress = progress;
        if let Some((notes, arrays)) =
            checkpoint.part::<Option<Map<String, Value>>>(&format!("{}-trial", self.name))?
        {
            let setup = self.revision().apply(case).map_err(|error| error.to_string())?;
            let own = Checkpoint { arrays, notes: notes.unwrap_or_default() };
            let job = Job::restore(&setup, &own, |solver| Job::estimated(&setup, solver))?;
            self.trial = Some(Box::new(Trial { setup, job, buffer: Buffer::Lost }));
        }
        Ok(())
    }
}
