//! A run in `D` dimensions, which holds the parts and passes each what it may touch.

use crate::corrections::{self, Correction};
use crate::discretisation::Discretisation;
use crate::monitors::{self, Findings, Monitor, Observation};
use crate::pool::in_pool;
use crate::present::Present;
use crate::start::{self, Beginning};
use crate::step::{self, Control, Outcome, Polynomial};
use crate::stored::{Checkpointed, without_needless_v};
use crate::task::Task;
use crate::view::View;
use crate::{Problem, Report, Settings, SolverError, State, Step, phase, readout, reduction};
use std::any::Any;
use std::time::Instant;
use undular_fem::Scheme;
use undular_mesh::Mesh;

/// A step depends only on the task and on what a checkpoint holds.
pub struct Run<const D: usize> {
    task: Task<D>,
    discretisation: Discretisation<D>,
    pub beginning: Beginning,
    present: Present<D>,
    control: Control<D>,
    corrections: Vec<Box<dyn Correction<D>>>,
    monitors: Vec<Box<dyn Monitor<D>>>,
}

impl<const D: usize> Run<D> {
    /// The run at a stored state, or else at `t = 0`.
    pub fn open(
        problem: &Problem,
        mesh: &Mesh<D>,
        settings: &Settings,
        state: Option<&State>,
    ) -> Result<Self, SolverError> {
        settings.check()?;
        problem.check(mesh)?;
        settings.check_for(problem)?;
        let problem = reduction::complete(problem, mesh, settings.end)?;
        let nodes = mesh.element_count() * settings.degree.pow(D as u32) * (D + 1);
        in_pool(nodes, || {
            let clock = Instant::now();
            let mut run = phase!("setup", Self::blank(Task::new(problem, mesh, settings), mesh))?;
            match state {
                Some(state) => run.load(state)?,
                None => run.begin(clock)?,
            }
            Ok(run)
        })
    }

    fn blank(task: Task<D>, mesh: &Mesh<D>) -> Result<Self, SolverError> {
        let discretisation = Discretisation::new(&task, mesh).map_err(SolverError::evaluation(0.0))?;
        let elements = &discretisation.elements;
        Ok(Self {
            beginning: Beginning::blank(&task),
            present: Present::blank(&task, elements),
            control: Control::new(elements.layout),
            corrections: corrections::all(&task, &discretisation),
            monitors: monitors::all(&task, elements),
            discretisation,
            task,
        })
    }

    fn begin(&mut self, clock: Instant) -> Result<(), SolverError> {
        let Self { task, discretisation, present, .. } = self;
        let (beginning, inspection) = phase!("setup", start::begin(task, discretisation, present))?;
        self.beginning = beginning;
        self.control.begin(self.discretisation.elements.layout.u(&self.present.solution.y));
        self.observe(&Outcome::at_start(inspection), clock);
        self.monitor::<monitors::ExactErrors>().map_or(Ok(()), |errors| errors.check(&self.task.problem))
    }

    fn load(&mut self, state: &State) -> Result<(), SolverError> {
        let state = &without_needless_v(state, self.task.scheme, self.discretisation.elements.layout);
        self.present.load(state)?;
        self.present.signals.load(state)?;
        self.present.update_signals(self.discretisation.elements.layout);
        self.beginning.load(state)?;
        self.control.load(state)?;
        self.control.load_step(state, &self.present)?;
        self.corrections.iter_mut().try_for_each(|correction| correction.load(state))?;
        self.monitors.iter_mut().try_for_each(|monitor| monitor.load(state))?;
        self.discretisation.resume_on(&self.task, &self.present.mesh);
        // Releases that stored no signals gave a wave without a mixed term another μ, and so another v.
        let is_wave = self.task.problem.equation.signature().structure.second_order;
        if is_wave && self.task.scheme == Scheme::TwoField && !state.contains_key("extremes") {
            let Discretisation { elements, operator, .. } = &mut self.discretisation;
            let (t, y) = (self.present.time(), &mut self.present.solution.y);
            operator.set_interval(t, self.present.next_dt);
            start::complete_v(&elements.space, &elements.ordering, operator, t, y)
                .map_err(SolverError::evaluation(t))?;
        }
        Ok(())
    }

    pub fn state(&self) -> State {
        let mut state = State::new();
        self.present.save(&mut state);
        self.present.signals.save(&mut state);
        self.beginning.save(&mut state);
        self.control.save(&mut state);
        self.corrections.iter().for_each(|correction| correction.save(&mut state));
        self.monitors.iter().for_each(|monitor| monitor.save(&mut state));
        state
    }

    /// The same with the polynomial of the last step.
    pub fn state_with_step(&self) -> State {
        let mut state = self.state();
        self.control.save_step(&*self.discretisation.stepper, &mut state);
        state
    }

    /// Takes one step towards `stop`.
    pub fn step(&mut self, stop: f64) -> Result<Step, SolverError> {
        let time = self.present.time();
        if !(stop > time && stop.is_finite()) {
            return Err(SolverError::input(
                "output.times",
                format!("{stop} is not after the time reached, {time}"),
            ));
        }
        let clock = Instant::now();
        in_pool(self.discretisation.elements.space.cells().len(), || {
            let Self { task, discretisation, present, control, corrections, .. } = self;
            let outcome = step::take(task, discretisation, corrections, control, present, stop)?;
            self.observe(&outcome, clock);
            let Outcome { size, rejected, min_element_size, .. } = outcome;
            let Present { solution, invariants, .. } = &self.present;
            Ok(Step { time: solution.time, size, rejected, min_element_size, invariants: invariants.clone() })
        })
    }

    /// Shows a step to the monitors, and counts the time that it took since the `clock` was started.
    fn observe(&mut self, outcome: &Outcome, clock: Instant) {
        let _entered = tracing::info_span!("measure").entered();
        let Discretisation { elements, meter, stepper, .. } = &mut self.discretisation;
        let view = View { task: &self.task, elements, present: &self.present };
        let polynomial = &self.control.polynomial(&**stepper, &self.present);
        let observation = Observation { view, outcome, polynomial };
        let mut seconds = clock.elapsed().as_secs_f64();
        for monitor in &mut self.monitors {
            let clock = Instant::now();
            monitor.observe(&observation, meter);
            seconds += if monitor.is_timed() { clock.elapsed().as_secs_f64() } else { 0.0 };
        }
        self.present.seconds += seconds;
    }

    /// Goes on from here on another mesh of the domain, with the same labels. After an error nothing has changed.
    pub fn remesh(&mut self, mesh: &Mesh<D>) -> Result<(), SolverError> {
        self.task.problem.check(mesh)?;
        let failed = SolverError::evaluation(self.present.time());
        let mut discretisation = Discretisation::new(&self.task, mesh).map_err(failed)?;
        let present = start::transfer(self.view(), &mut discretisation)?;
        let mut corrections = corrections::all(&self.task, &discretisation);
        let mut control = Control::new(discretisation.elements.layout);
        let state = self.state();
        corrections.iter_mut().try_for_each(|correction| correction.load(&state))?;
        control.load(&state)?;
        (self.discretisation, self.present, self.control, self.corrections) =
            (discretisation, present, control, corrections);
        Ok(())
    }

    pub fn view(&self) -> View<'_, D> {
        View { task: &self.task, elements: &self.discretisation.elements, present: &self.present }
    }

    /// The solution through the last step.
    pub fn polynomial(&self) -> Polynomial<'_, D> {
        self.control.polynomial(&*self.discretisation.stepper, &self.present)
    }

    /// The monitor of a type, if the run has one.
    pub fn monitor<M: Monitor<D>>(&self) -> Option<&M> {
        self.monitors.iter().find_map(|monitor| (&**monitor as &dyn Any).downcast_ref())
    }

    /// The same of a correction.
    pub fn correction<C: Correction<D>>(&self) -> Option<&C> {
        self.corrections.iter().find_map(|correction| (&**correction as &dyn Any).downcast_ref())
    }

    pub fn report(&self) -> Report {
        let mut findings = Findings { report: readout::report(self.view()), has_quiet_sides: false };
        self.beginning.report(&mut findings.report);
        self.control.report(&mut findings.report);
        self.corrections.iter().for_each(|correction| correction.report(&mut findings.report));
        self.monitors.iter().for_each(|monitor| monitor.report(self.view(), &mut findings));
        let mut report = findings.report;
        report.warnings.splice(..0, report.symptoms.iter().cloned());
        report
    }
}
