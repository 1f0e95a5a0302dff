//! Putting a run together, at the start or from a stored state.

use super::progress::Progress;
use super::{Run, in_pool};
use crate::fields::magnitude;
use crate::integrate::stepper;
use crate::motion::Motion;
use crate::{MeshMode, Problem, Settings, SolverError, State, start, trust};
use std::sync::{Arc, OnceLock};
use std::time::Instant;
use undular_fem::{FemError, Meter, Operator, Scheme, Space};
use undular_linalg::Ordering;
use undular_mesh::Mesh;
use undular_metric::Recovery;
use undular_mmpde::order_elements;

/// The first step that is tried, as a fraction of the end time.
const FIRST_STEP: f64 = 0.02;

impl<const D: usize> Run<D> {
    pub fn open(
        problem: &Problem,
        mesh: &Mesh<D>,
        settings: &Settings,
        state: Option<&State>,
    ) -> Result<Self, SolverError> {
        settings.check()?;
        problem.check(mesh)?;
        in_pool(mesh.element_count() * settings.degree.pow(D as u32) * (D + 1), || {
            let (clock, setting_up) = (Instant::now(), tracing::info_span!("setup").entered());
            let ordering = order_elements(mesh);
            let mut run = Self::assemble(problem, mesh, settings, &ordering)?;
            if let Some(state) = state {
                run.now.load(state)?;
                run.show_mesh();
            } else {
                run.begin(&ordering)?;
                run.now.seconds = clock.elapsed().as_secs_f64();
                drop(setting_up);
                run.measure_errors(0.0);
            }
            match run.now.errors.iter().position(|errors| !errors.l2.is_finite()).filter(|_| state.is_none())
            {
                Some(field) => Err(SolverError::input(
                    format!("exact.{}", problem.name(field)),
                    "is not finite everywhere at t = 0",
                )),
                None => Ok(run),
            }
        })
    }

    fn assemble(
        problem: &Problem,
        mesh: &Mesh<D>,
        settings: &Settings,
        ordering: &Ordering,
    ) -> Result<Self, SolverError> {
        let (space, equation) = (Arc::new(Space::new(mesh, settings.degree)), &problem.equation);
        let operator = Operator::new(
            mesh,
            Arc::clone(&space),
            Arc::clone(equation),
            problem.forcing(),
            settings.scheme(),
        );
        let operator = operator.map_err(SolverError::evaluation(0.0))?;
        let motion = (settings.mesh == MeshMode::Moving)
            .then(|| Motion::new(problem, settings, (mesh, &space, ordering)));
        let now = Progress::blank(problem, mesh, operator.unknowns());
        Ok(Self {
            problem: problem.clone(),
            settings: settings.clone(),
            meter: Meter::new(mesh, &space, Arc::clone(equation)),
            stepper: stepper(settings, &space, ordering, &operator),
            motion: motion.transpose().map_err(SolverError::evaluation(0.0))?,
            recovery: OnceLock::new(),
            trial: now.point.clone(),
            space,
            operator,
            now,
        })
    }

    fn show_mesh(&mut self) {
        self.operator.set_mesh(&self.now.mesh, None);
        self.meter.set_mesh(&self.now.mesh);
    }

    fn begin(&mut self, ordering: &Ordering) -> Result<(), SolverError> {
        if let Some(motion) = &mut self.motion {
            let recovery = self.recovery.get_or_init(|| Recovery::new(&self.now.mesh));
            (self.now.mesh, self.now.rounding) =
                start::first_mesh(&mut self.problem, (&self.now.mesh, &self.space), recovery, motion)?;
            self.show_mesh();
        }
        let u = start::sample(&self.problem, &self.now.mesh, &self.space)?;
        self.now.point.y[..u.len()].copy_from_slice(&u);
        self.complete_start(ordering).map_err(SolverError::evaluation(0.0))
    }

    fn complete_start(&mut self, ordering: &Ordering) -> Result<(), FemError> {
        let (len, now) = (self.u_len(), &mut self.now);
        let y = &mut now.point.y;
        self.operator.set_interval(0.0, self.settings.end);
        self.operator.boundary_values(0.0, |unknown, value| y[unknown] = value)?;
        if let Some(motion) = &mut self.motion {
            start::project(&self.problem, (&now.mesh, &self.space), &mut motion.at_rest, &mut y[..len])?;
        }
        self.operator.update_jumps(0.0, y)?;
        if self.settings.scheme() == Scheme::TwoField {
            start::second_field(&self.problem, (&now.mesh, &self.space, ordering), &mut self.operator, y)?;
        }
        now.invariants = self.meter.invariants(0.0, &y[..len])?;
        now.initial_invariants.clone_from(&now.invariants);
        now.targets.clone_from(&now.invariants);
        if let Some(mass) = self.problem.conserved("mass") {
            now.gross_mass =
                self.meter.invariants(0.0, &y[..len].iter().map(|u| u.abs()).collect::<Vec<_>>())?[mass];
        }
        now.min_element_size = now.mesh.min_volume();
        now.next_span = FIRST_STEP * self.settings.end;
        trust::watch_sides(&self.problem, (&now.mesh, &self.space), 0.0, &y[..len], &mut now.sides);
        self.now.data_size = self.data_size();
        Ok(())
    }

    /// The magnitude of the initial and boundary values; failing that, of what the sources can add.
    fn data_size(&mut self) -> f64 {
        let (mut size, end) = (magnitude(self.u()), self.settings.end);
        let times = || (1..=7).map(|i| end * f64::from(i) / 7.0);
        for t in times() {
            // Data that fail later are reported when the run gets there.
            _ = self.operator.boundary_values(t, |_, value| size = size.max(value.abs()));
        }
        if size == 0.0 {
            let sources = self.problem.fields.iter().filter_map(|field| field.source.as_ref());
            let sizes = sources
                .flat_map(|source| times().map(|t| end * magnitude(&source.at(self.now.mesh.vertices(), t))));
            size = sizes.filter(|size| size.is_finite()).fold(0.0, f64::max);
        }
        if size == 0.0 { 1.0 } else { size }
    }
}
