//! The loop: metric, mesh, step, measurements.

mod compare;
mod energy;
mod extrema;
mod plan;
mod progress;
mod report;
mod setup;

use crate::fields::{curvature, magnitude, ranges};
use crate::integrate::{Point, Stepper, Tolerance};
use crate::motion::{Motion, advanced, nodal_pace};
use crate::{Failure, Form, Problem, Settings, SolverError, Step, phase, trust};
use plan::Plan;
use progress::Progress;
use std::sync::{Arc, OnceLock};
use std::time::Instant;
use undular_fem::{FemError, Meter, Operator, Space};
use undular_mesh::Mesh;
use undular_metric::{Curvature, Recovery};
use undular_radau::control;

/// A run has stalled after this many short steps in a row.
const STALL: f64 = 1000.0;
/// The solution has blown up when it is this much larger than its data.
const BLOW_UP: f64 = 1e30;

pub struct Run<const D: usize> {
    problem: Problem,
    settings: Settings,
    space: Arc<Space<D>>,
    operator: Operator<D>,
    meter: Meter<D>,
    stepper: Box<dyn Stepper<D>>,
    motion: Option<Motion<D>>,
    recovery: OnceLock<Recovery<D>>,
    /// The end of the step that is being tried.
    trial: Point,
    now: Progress<D>,
}

/// Runs work that is large enough to share out on a thread of the pool, where forking is cheap.
fn in_pool<T: Send>(nodes: usize, work: impl FnOnce() -> T + Send) -> T {
    if nodes < 8000 { work() } else { rayon::scope(|_| work()) }
}

impl<const D: usize> Run<D> {
    pub fn time(&self) -> f64 {
        self.now.point.time
    }

    /// The number of values of `u`, with which the unknowns begin.
    fn u_len(&self) -> usize {
        self.problem.fields.len() * self.space.dof_count()
    }

    fn u(&self) -> &[f64] {
        &self.now.point.y[..self.u_len()]
    }

    fn curvature(&self) -> Curvature<D> {
        let (mesh, sizes) = (&self.now.mesh, ranges(self.u(), self.space.dof_count()));
        curvature(self.recovery.get_or_init(|| Recovery::new(mesh)), mesh, &self.space, self.u(), &sizes)
    }

    pub fn step(&mut self, stop: f64) -> Result<Step, SolverError> {
        if !(stop > self.time() && stop.is_finite()) {
            return Err(SolverError::input(
                "output.times",
                format!("{stop} is not after the time reached, {}", self.time()),
            ));
        }
        let clock = Instant::now();
        in_pool(self.space.cells().len(), || {
            let step = self.advance(stop)?;
            self.now.seconds += clock.elapsed().as_secs_f64();
            self.measure_errors(step.size);
            Ok(step)
        })
    }

    fn advance(&mut self, stop: f64) -> Result<Step, SolverError> {
        let (t, largest) = (self.time(), magnitude(self.u()));
        if largest > BLOW_UP * self.now.data_size {
            return Err(SolverError::Failed { time: t, cause: Failure::BlowUp(largest) });
        } else if self.now.short_steps > STALL {
            return Err(SolverError::Failed {
                time: t,
                cause: Failure::StepCollapse { size: self.now.next_span, magnitude: largest },
            });
        }
        let Plan { wanted, span, velocity } = self.plan(stop).map_err(SolverError::evaluation(t))?;

        // A rejected step keeps the velocities, which cuts the mesh's move back with it.
        let tolerance = self.tolerance();
        let accepted = control(t, span, |span| {
            self.operator.set_interval(t, span);
            self.stepper.attempt(&mut self.operator, &tolerance, &self.now.point, span, &mut self.trial)
        });
        let accepted = accepted.map_err(|error| SolverError::from_step(error, largest))?;
        self.trial.time = if accepted.span == stop - t { stop } else { t + accepted.span };
        self.accept(velocity.as_deref(), accepted.span).map_err(SolverError::evaluation(t))?;

        let now = &mut self.now;
        now.next_span = accepted.next(wanted);
        now.steps += 1.0;
        now.rejected += accepted.rejected as f64;
        // Short is hopeless against the end time, or nearly so and far below the run's mean so far.
        let short =
            (0.1 * now.point.time / now.steps).clamp(1e-9 * self.settings.end, 1e-6 * self.settings.end);
        now.short_steps = if now.next_span < short { now.short_steps + 1.0 } else { 0.0 };
        let min_element_size = if velocity.is_some() { now.mesh.min_volume() } else { now.min_element_size };
        now.min_element_size = now.min_element_size.min(min_element_size);
        let (time, invariants) = (now.point.time, now.invariants.clone());
        Ok(Step { time, size: accepted.span, rejected: accepted.rejected, min_element_size, invariants })
    }

    pub fn tolerance(&self) -> Tolerance {
        // Meshes in the plane are coarser, so their error in space is larger.
        let rtol = self.settings.rtol.unwrap_or(if D == 1 { 1e-6 } else { 1e-5 });
        // Some absolute tolerance is needed to start from rest.
        let atol = self.settings.atol.unwrap_or(1e-4 * rtol * self.now.data_size);
        Tolerance { rtol, atol, fields: self.problem.fields.len(), dofs: self.space.dof_count() }
    }

    /// Makes the trial the present, unless that fails.
    fn accept(&mut self, velocity: Option<&[[f64; D]]>, span: f64) -> Result<(), FemError> {
        let (len, moved) = (self.u_len(), velocity.map(|velocity| advanced(&self.now.mesh, velocity, span)));
        if let Some(mesh) = &moved {
            self.meter.set_mesh(mesh);
        }
        let _measuring = tracing::info_span!("measure").entered();
        let is_closed = self.is_closed(span)?;
        let correction =
            if is_closed && self.settings.form == Form::Conservative { self.restore_energy()? } else { None };
        let now = &mut self.now;
        now.invariants = self.meter.invariants(self.trial.time, &self.trial.y[..len])?;

        std::mem::swap(&mut now.point, &mut self.trial);
        if let Some(mesh) = moved {
            now.mesh = mesh;
            now.nodal_pace =
                nodal_pace(&self.trial.y[..len], &now.point.y[..len], self.space.dof_count(), span);
        }
        match correction {
            Some(correction) => now.energy_correction = now.energy_correction.max(correction),
            None => now.targets.clone_from(&now.invariants),
        }
        now.targets_met = f64::from(correction.is_some());
        now.open_steps += f64::from(!is_closed);
        trust::watch_sides(
            &self.problem,
            (&now.mesh, &self.space),
            now.point.time,
            &now.point.y[..len],
            &mut now.sides,
        );
        Ok(())
    }

    /// Measures the errors now, and adds a step of length `span` to their integrals.
    fn measure_errors(&mut self, span: f64) {
        let (Progress { point, errors, .. }, n) = (&mut self.now, self.space.dof_count());
        for ((field, errors), u) in self.problem.fields.iter().zip(errors).zip(point.y.chunks_exact(n)) {
            if let Some(exact) = &field.exact {
                let norms = phase!("measure", self.meter.distance(point.time, u, exact));
                errors.l2_integral += 0.5 * span * (errors.l2 + norms.l2);
                errors.linf_integral += 0.5 * span * (errors.linf + norms.linf);
                (errors.l2, errors.linf) = (norms.l2, norms.linf);
            }
        }
    }
}

fn is_periodic<const D: usize>(mesh: &Mesh<D>) -> bool {
    mesh.facets().iter().all(|facet| facet.periodic)
}
