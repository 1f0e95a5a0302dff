//! Putting a run together, at the start or from a stored state.

use super::checkpoint::without_needless_v;
use super::progress::{Ledger, Progress};
use super::{Motion, Run};
use crate::data::{Interfaces, Survey};
use crate::frozen::FrozenSystem;
use crate::method::Method;
use crate::pool::{both, in_pool};
use crate::stages::impulse::Before;
use crate::stages::integrate::{Discretisation, stepper};
use crate::stages::wave_filter::WaveFilter;
use crate::start::{self, Adapter};
use crate::{Function, MeshMode, Problem, Settings, SolverError, State, reduction};
use std::sync::{Arc, OnceLock};
use std::time::Instant;
use undular_fem::{FemError, Meter, Operator, Scheme, Space};
use undular_mesh::Mesh;
use undular_metric::Recovery;
use undular_mmpde::{Mover, order_elements};

/// The first step that is tried, as a fraction of the end time. A rejection or two cost less than growing
/// from a tiny step.
const FIRST_STEP: f64 = 0.02;
/// Boundary data that differ from the initial values by this fraction of the data's size are worth a note.
const NOTABLE_JUMP: f64 = 0.01;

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
        let problem = &reduction::complete(problem, mesh, settings.end)?;
        let nodes = mesh.element_count() * settings.degree.pow(D as u32) * (D + 1);
        in_pool(nodes, || {
            let clock = Instant::now();
            let setting_up = tracing::info_span!("setup").entered();
            let mut run = Self::assemble(problem, mesh, settings, state)?;
            if state.is_some() {
                run.share_mesh();
                return Ok(run);
            }
            let unrounded: Vec<Function> =
                problem.evolving().iter().map(|field| field.initial.clone()).collect();
            run.adapt_first_mesh()?;
            run.set_first_values()?;
            run.note_rounding(&unrounded);
            run.take_first_figures().map_err(failed_start())?;
            run.now.seconds = clock.elapsed().as_secs_f64();
            drop(setting_up);
            run.measure_errors(0.0);
            run.check_exact_solution().map(|()| run)
        })
    }

    fn assemble(
        problem: &Problem,
        mesh: &Mesh<D>,
        settings: &Settings,
        state: Option<&State>,
    ) -> Result<Self, SolverError> {
        let method = Method::new(settings, D);
        // The space depends only on how the elements are joined, which the interfaces do not change.
        let (survey, space) = both(
            || Survey::new(problem, mesh, settings.degree, settings.end, method.rtol),
            || Arc::new(Space::new(mesh, settings.degree)),
        );
        let interfaces = Interfaces::find(problem, mesh, settings.end, survey.size);
        let mut sliding =
            if settings.mesh == MeshMode::Moving { problem.wall_vertices(mesh) } else { Vec::new() };
        sliding.retain(|vertex| interfaces.vertices.binary_search(vertex).is_err());
        let mesh = &interfaces.mesh.with_sliding(&sliding);
        let scheme = settings.scheme(problem);
        let equation = || Arc::clone(&problem.equation);
        let has_exact = problem.fields.iter().any(|field| field.exact.is_some());
        let new_meter = if has_exact { Meter::new } else { Meter::for_integrals };
        let (operator, (ordering, meter)) = both(
            || Operator::new(mesh, Arc::clone(&space), equation(), problem.forcing(), scheme),
            || both(|| order_elements(mesh), || new_meter(mesh, &space, equation())),
        );
        let operator = operator.map_err(failed_start())?;
        let new_frozen = || FrozenSystem::new(problem, mesh, &space, &ordering).map_err(failed_start());
        let new_mover = if method.has_additions { Mover::new } else { Mover::unmodified };
        let motion = match settings.mesh {
            MeshMode::Fixed => None,
            MeshMode::Moving => Some(Motion { mover: new_mover(mesh, &ordering), frozen: new_frozen()? }),
        };
        let envelope_points = if settings.envelope { space.equispaced_points(mesh).len() } else { 0 };
        let mut now = Progress::blank(problem, mesh, operator.unknowns(), envelope_points);
        if let Some(state) = state {
            now.load(&without_needless_v(state, scheme, operator.layout()))?;
        }
        let mut system = Discretisation {
            problem,
            scheme,
            mesh,
            space: &space,
            ordering: &ordering,
            operator: &operator,
            is_seamless: motion.is_none(),
        };
        let wave_filter = WaveFilter::new(system, method.damping);
        system.is_seamless &= wave_filter.is_none();
        // A state brings its own vertices, and they decide whether the elements are alike.
        system.mesh = &now.mesh;
        let needs_own = wave_filter.is_some() && motion.is_none();
        let at_rest = needs_own.then(new_frozen).transpose()?;
        Ok(Self {
            problem: problem.clone(),
            settings: settings.clone(),
            method,
            scheme,
            layout: operator.layout(),
            meter,
            stepper: stepper(settings.integrator, system, method.rtol),
            shown: problem.equation.signature().shown_fields(),
            reference: mesh.clone(),
            recovery: OnceLock::new(),
            trial: now.solution.clone(),
            survey,
            interfaces: interfaces.vertices,
            ordering,
            motion,
            wave_filter,
            at_rest,
            space,
            operator,
            now,
        })
    }

    /// Puts the operator and the meter on the present mesh.
    fn share_mesh(&mut self) {
        self.operator.set_mesh(&self.now.mesh, None);
        self.meter.set_mesh(&self.now.mesh);
    }

    /// Fits a moving mesh to the initial values.
    fn adapt_first_mesh(&mut self) -> Result<(), SolverError> {
        let Some(Motion { mover, .. }) = &mut self.motion else { return Ok(()) };
        let recovery = self.recovery.get_or_init(|| Recovery::new(&self.now.mesh));
        let mut adapter = Adapter {
            method: &self.method,
            space: &self.space,
            recovery,
            mover,
            interfaces: &self.interfaces,
            spots: &self.survey.spots,
        };
        let first = adapter.first_mesh(&mut self.problem, &self.now.mesh)?;
        self.now.mesh = first.mesh;
        self.now.rounding = first.rounding;
        self.share_mesh();
        Ok(())
    }

    fn set_first_values(&mut self) -> Result<(), SolverError> {
        let interpolant = start::interpolate(&self.problem, &self.now.mesh, &self.space)?;
        self.layout.u_mut(&mut self.now.solution.y).assign(&interpolant);
        self.check_first_limits()?;
        start::check_posedness(&self.problem, &self.now.mesh, &self.space, interpolant.view())?;
        start::guess_constraints(
            &self.problem,
            &self.now.mesh,
            &self.space,
            self.layout,
            &mut self.now.solution.y,
        );
        self.complete_first_values()
    }

    /// From the interpolant of the initial values to all unknowns.
    fn complete_first_values(&mut self) -> Result<(), SolverError> {
        self.now.was_positive = self.u().outer_iter().map(|field| field.iter().all(|&u| u >= 0.0)).collect();
        self.now.next_dt = FIRST_STEP * self.settings.end;
        self.operator.set_interval(0.0, self.settings.end);
        let mut y = self.now.solution.y.clone();
        if let Some(Motion { frozen, .. }) = self.motion.as_mut().filter(|_| self.method.has_additions) {
            start::project(&self.problem, &self.now.mesh, &self.space, frozen, &mut y)
                .map_err(failed_start())?;
        }
        let size = self.survey.size;
        self.now.started_with_jump =
            self.meet_boundary_data(Before::Initial { size }, 0.0, &mut y)? > NOTABLE_JUMP * size;
        self.now.solution.y = y;
        self.set_first_v().map_err(failed_start())
    }

    fn set_first_v(&mut self) -> Result<(), FemError> {
        let mesh = &self.now.mesh;
        let y = &mut self.now.solution.y;
        match &mut self.motion {
            _ if self.scheme != Scheme::TwoField => Ok(()),
            Some(Motion { frozen, .. }) if !self.method.has_additions => {
                start::interpolate_v(&self.problem, mesh, &self.space, frozen, &mut self.operator, y)
            }
            _ => start::second_field(&self.problem, mesh, &self.space, &self.ordering, &mut self.operator, y),
        }
    }

    /// Counts what the rounding of a jump took from the initial values. It shrinks too slowly with the elements to show
    /// in full in a comparison of two runs, and only diffusion makes it fade.
    fn note_rounding(&mut self, unrounded: &[Function]) {
        if self.now.rounding > 0.0 && !self.problem.diffuses() {
            for (field, initial) in unrounded.iter().enumerate() {
                let lost =
                    self.meter.distance(0.0, &self.now.solution.y[self.layout.u_of(field)], initial).l2;
                self.now.missed[field] += if lost.is_finite() { lost * lost } else { 0.0 };
            }
        }
    }

    fn take_first_figures(&mut self) -> Result<(), FemError> {
        let u = &self.now.solution.y[self.layout.u_block()];
        let inspection = self.meter.inspect(0.0, u)?;
        self.now.ledger = Ledger::starting_at(inspection.invariants.clone());
        if let Some(mass) = self.problem.conserved("mass") {
            let magnitudes: Vec<f64> = u.iter().map(|value| value.abs()).collect();
            self.now.ledger.gross_mass = self.meter.invariants(0.0, &magnitudes)?[mass];
        }
        self.now.min_element_size = self.now.mesh.min_volume();
        self.note_breaches(&inspection);
        self.watch_envelope();
        self.watch_sides();
        self.watch_spots(f64::NEG_INFINITY);
        Ok(())
    }

    fn check_exact_solution(&self) -> Result<(), SolverError> {
        match self.now.errors.iter().position(|errors| !errors.l2.is_finite()) {
            Some(field) => Err(SolverError::input(
                format!("exact.{}", self.problem.name(field)),
                "is not finite everywhere at t = 0",
            )),
            None => Ok(()),
        }
    }
}

fn failed_start() -> impl Fn(FemError) -> SolverError {
    SolverError::evaluation(0.0)
}
