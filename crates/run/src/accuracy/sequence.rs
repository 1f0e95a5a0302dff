//! One candidate of a search: ever finer runs with one kind of mesh and one integrator.

use std::time::Instant;

use serde::{Deserialize, Serialize};
use undular_setup::Setup;
use undular_solver::{Integrator, Level, MeshMode, Refinement, Solver, SolverError};

use super::activity::{Activity, Focus};
use super::buffer::{Buffer, Recording};
use super::candidates::{Candidate, Costs};
use super::forecast::Forecast;
use crate::checkpoints::Checkpoint;
use crate::revision::{Revision, integrator_name, mesh_name};
use crate::stepping::{self, new_solver};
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
    refinement: Refinement,
    /// The run that is under way.
    trial: Option<Box<Trial>>,
    progress: Progress,
}

struct Trial {
    setup: Setup,
    solver: Solver,
    buffer: Buffer,
}

/// What a checkpoint keeps of a sequence, beside its solvers.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
struct Progress {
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
    pub estimate: Option<f64>,
    /// The time that it reached.
    pub reached: f64,
    /// Whether it passed over the output times, so that the same settings will not give quite the same run again.
    pub is_preliminary: bool,
    pub recording: Option<Box<Recording>>,
}

impl Sequence {
    pub fn new(case: &Setup, candidate: Candidate) -> Self {
        let costs = candidate.costs(case);
        let Candidate { mesh, integrator, refinement } = candidate;
        let name =
            format!("{}-{}-{}", mesh_name(mesh), integrator_name(integrator), refinement.level().degree);
        let may_focus = mesh == MeshMode::Fixed
            && refinement.level().elements.is_some()
            && case.case.focus.iter().all(Option::is_none);
        Self {
            name,
            mesh,
            integrator,
            costs,
            may_focus,
            refinement,
            trial: None,
            progress: Progress::default(),
        }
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
        self.progress.seconds + self.trial.as_ref().map_or(0.0, |trial| trial.solver.seconds())
    }

    /// A guess at the work that it will have done when it meets the accuracy, unless it has given up.
    pub fn expected_work(&self, case: &Setup, accuracy: f64) -> Option<f64> {
        let progress = self.trial.as_ref().map_or(0.0, |trial| trial.solver.time() / case.settings.end);
        let elements = self.refinement.level().elements.unwrap_or(case.problem.domain.element_count());
        let least_work = self.costs.of_shortest_run(elements);
        let work = self.progress.forecast.total_work(accuracy, progress, least_work, &self.costs);
        self.progress.obstacle.is_none().then_some(work)
    }

    /// Whether the present run serves only to be compared with the next. It then has no output times, and no record.
    fn is_preliminary(&self) -> bool {
        // On a given mesh there are too few runs to spare one.
        self.refinement.level().elements.is_some() && !self.refinement.may_be_met()
    }

    /// Starts a run, or takes a step of one. Returns the run if it has ended.
    pub fn advance(
        &mut self,
        hooks: &dyn Hooks,
        case: &Setup,
        accuracy: f64,
    ) -> Result<Option<EndedRun>, RunError> {
        let is_preliminary = self.is_preliminary();
        let Some(trial) = &mut self.trial else { return self.start(case).map(|()| None) };
        let Trial { setup, solver, buffer } = &mut **trial;
        let end = setup.settings.end;
        let outcome = match is_preliminary {
            true => solver.step(end).inspect(|step| hooks.stepped(step.time, end)),
            false => stepping::step(hooks, setup, solver, buffer)?,
        };
        if let Ok(step) = &outcome {
            self.progress
                .forecast
                .add_work((1 + step.rejected) as f64 * self.costs.of_step(solver.unknowns() as f64));
            if self.may_focus && !self.progress.has_left_focus {
                let clock = Instant::now();
                self.progress.activity.watch(setup, solver);
                self.progress.seconds += clock.elapsed().as_secs_f64();
            }
            if step.time < end {
                return Ok(None);
            }
        }
        Ok(self.trial.take().map(|trial| self.conclude(hooks, *trial, outcome.err(), accuracy)))
    }

    fn start(&mut self, case: &Setup) -> Result<(), RunError> {
        let clock = Instant::now();
        let started = self
            .revision(self.refinement.level())
            .apply(case)
            .and_then(|setup| Ok((new_solver(&setup)?, setup)));
        self.progress.forecast.add_start();
        match started {
            // A moving mesh has done what it can for the initial values, and may round them.
            Ok((solver, _)) if !self.refinement.admits(&solver) && self.mesh == MeshMode::Fixed => {
                self.refine()
            }
            Ok((solver, setup)) => {
                self.progress.seconds -= solver.seconds();
                let buffer =
                    if self.is_preliminary() { Buffer::Lost } else { Buffer::start(&setup, &solver) };
                self.trial = Some(Box::new(Trial { buffer, setup, solver }));
            }
            // The first run is the smallest, so what refuses it is a fault of the case.
            Err(refusal) if refusal.is_refusal() && !self.progress.has_begun => return Err(refusal),
            Err(error) => self.progress.obstacle = Some(error.to_string()),
        }
        self.progress.has_begun = true;
        self.progress.seconds += clock.elapsed().as_secs_f64();
        Ok(())
    }

    /// Judges a run that has ended, and moves on to the next level or gives up.
    fn conclude(
        &mut self,
        hooks: &dyn Hooks,
        trial: Trial,
        failure: Option<SolverError>,
        accuracy: f64,
    ) -> EndedRun {
        let Trial { setup, solver, buffer } = trial;
        let level = self.refinement.level();
        let mut ended = EndedRun {
            revision: self.revision(level),
            estimate: None,
            reached: solver.time(),
            is_preliminary: self.is_preliminary(),
            recording: None,
        };
        let heading = format!(
            "{} {} elements of degree {}{}, {} steps, {:.3} s",
            setup.problem.domain.element_count(),
            mesh_name(self.mesh),
            level.degree,
            if self.progress.focus.is_empty() { "" } else { " with a focus" },
            solver.steps(),
            solver.seconds()
        );
        self.progress.seconds += solver.seconds();
        let activity = std::mem::take(&mut self.progress.activity);

        if let Some(failure) = failure.map(|error| RunError::solver(&setup.document, error).to_string()) {
            hooks.note(&format!("{heading}: {failure}"));
            ended.recording = buffer.finish(&setup, &solver, Some(failure.clone()));
            self.note_failure(ended.reached, failure);
            self.refine();
            self.leave_focus_if_stuck();
            return ended;
        }

        let clock = Instant::now();
        ended.estimate = self.refinement.judge(solver).filter(|estimate| estimate.is_finite());
        self.progress.seconds += clock.elapsed().as_secs_f64();
        self.progress.failures.clear();
        self.progress.forecast.conclude(false, ended.estimate);
        let verdict = ended.estimate.map(|estimate| format!(": estimated error {estimate:.1e}"));
        hooks.note(&format!("{heading}{}", verdict.unwrap_or_default()));

        let error = ended.estimate.unwrap_or(f64::INFINITY);
        let is_met = error <= accuracy && !ended.is_preliminary;
        if !is_met {
            self.refine();
            if self.leave_focus_if_stuck() {
                return ended;
            }
        }
        if is_met || self.progress.obstacle.is_some() {
            // Only a run after which the search may end is worth its summary. Any other can be solved again.
            ended.recording =
                self.refinement.last_run().and_then(|solver| buffer.finish(&setup, solver, None));
        } else if let Some((focus, share)) =
            activity.better_focus(&setup).filter(|_| error > NEARLY_MET * accuracy)
        {
            self.progress.uniform_elements =
                self.progress.uniform_elements.or(self.refinement.level().elements);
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
        let present = self.refinement.level().elements.unwrap_or(uniform);
        self.change_focus(Focus::new(), uniform as f64 / present as f64);
        true
    }

    /// The next run has this focus, and this share of the elements that it would have had.
    fn change_focus(&mut self, focus: Focus, share: f64) {
        self.progress.focus = focus;
        self.progress.forecast.restart(share);
        self.refinement.restart(share);
    }

    fn note_failure(&mut self, time: f64, cause: String) {
        let progress = &mut self.progress;
        let is_repeated =
            progress.failures.last().is_some_and(|last| (time - last).abs() <= SAME_TIME * time);
        progress.failures.push(time);
        progress.forecast.conclude(true, None);
        progress.obstacle = (is_repeated || progress.failures.len() >= MOST_FAILURES).then_some(cause);
    }

    /// Moves on to the next level, or gives up.
    fn refine(&mut self) {
        let Level { elements, degree, .. } = self.refinement.level();
        if !self.refinement.refine() {
            self.progress.obstacle.get_or_insert_with(|| match elements {
                Some(_) => "the solutions have stopped converging".into(),
                None => format!("degree {degree} is not enough; refine the mesh in Gmsh"),
            });
        }
    }

    /// The settings that turn the case into the run of a level.
    fn revision(&self, level: Level) -> Revision {
        Revision {
            is_single_run: true,
            mesh: Some(self.mesh),
            integrator: Some(self.integrator),
            degree: Some(level.degree),
            rtol: Some(level.rtol),
            elements: level.elements,
            focus: std::array::from_fn(|axis| self.progress.focus.get(axis).copied().flatten()),
            estimate: None,
        }
    }

    pub fn save(&self, checkpoint: &mut Checkpoint) {
        checkpoint.put(&format!("{}-ladder", self.name), &self.progress, self.refinement.state());
        if let Some(trial) = &self.trial {
            checkpoint.put(&format!("{}-trial", self.name), &(), trial.solver.state());
        }
    }

    /// Goes back to where [`Self::save`] found it. A run that was under way has lost its buffer.
    pub fn restore(&mut self, case: &Setup, checkpoint: &Checkpoint) -> Result<(), String> {
        let (progress, state) =
            checkpoint.part(&format!("{}-ladder", self.name))?.ok_or("it is of another search")?;
        self.progress = progress;
        let resume = |sequence: &Self, level: Level, state: &_| {
            let setup = sequence.revision(level).apply(case)?;
            let solver = Solver::resume(&setup.problem, &setup.settings, state)?;
            Ok::<_, Box<dyn std::error::Error>>((setup, solver))
        };
        let refinement = self.refinement.resume(&state, |level, state| Ok(resume(self, level, state)?.1));
        self.refinement = refinement.map_err(|error: Box<dyn std::error::Error>| error.to_string())?;
        if let Some(((), state)) = checkpoint.part(&format!("{}-trial", self.name))? {
            let (setup, solver) =
                resume(self, self.refinement.level(), &state).map_err(|error| error.to_string())?;
            self.trial = Some(Box::new(Trial { setup, solver, buffer: Buffer::Lost }));
        }
        Ok(())
    }
}
