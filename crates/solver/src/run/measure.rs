//! Measure: make a step that succeeded the present, and take the run's figures there.

use super::Run;
use super::progress::Resolution;
use super::warnings::UNRESOLVED;
use crate::sizes::{ROUND_OFF, magnitude};
use crate::stages::integrate::Tolerance;
use crate::stages::metric::interpolation_error;
use crate::stages::movement::moved;
use crate::stages::predict::nodal_rate;
use crate::stages::rescale::{Rescaling, Target, rescale};
use crate::{Form, SolverError, Step, phase, sides};
use undular_fem::FemError;
use undular_metric::Curvature;
use undular_radau::Accepted;

/// Boundary values this small, relative to the solution, let no measurable energy through.
const AT_REST: f64 = 1e-10;
/// The fractions of a step at which they are looked at. The middle one is the golden section, so that no
/// periodic forcing has a zero at all three.
const LOOKS: [f64; 3] = [0.0, 0.382, 1.0];
/// A fixed mesh needs no curvature, so its resolution is checked only once in this many steps.
const RESOLUTION_INTERVAL: usize = 32;

impl<const D: usize> Run<D> {
    /// Makes the trial the present. If that fails, the present stays.
    pub(super) fn accept(
        &mut self,
        velocity: Option<&[[f64; D]]>,
        accepted: &Accepted,
    ) -> Result<Step, SolverError> {
        let _entered = tracing::info_span!("measure").entered();
        let failed = SolverError::evaluation(self.time());
        let dt = accepted.span;
        let new_mesh = velocity.map(|velocity| moved(&self.now.mesh, velocity, dt));
        if let Some(mesh) = &new_mesh {
            self.meter.set_mesh(mesh);
        }
        let is_closed = self.is_closed(dt).map_err(&failed)?;
        let rescales =
            is_closed && self.settings.form == Form::Conservative && !self.now.ledger.is_exhausted();
        let rescaling = if rescales { self.rescale_trial().map_err(&failed)? } else { None };
        let inspection =
            self.meter.inspect(self.trial.time, &self.trial.y[self.layout.u_block()]).map_err(&failed)?;
        if let Some(cause) = self.fatal_breach(new_mesh.as_ref().unwrap_or(&self.now.mesh), &inspection) {
            self.meter.set_mesh(&self.now.mesh);
            return Err(SolverError::Failed { time: self.time(), cause });
        }

        let still_range = self.still_range();
        let now = &mut self.now;
        let mut min_element_size = now.min_element_size;
        if let Some(mesh) = new_mesh {
            now.nodal_rate = Some(nodal_rate(
                self.layout.u(&now.solution.y),
                self.layout.u(&self.trial.y),
                dt,
                still_range,
            ));
            min_element_size = mesh.min_volume();
            now.mesh = mesh;
        }
        std::mem::swap(&mut now.solution, &mut self.trial);
        now.steps += 1;
        now.rejected += accepted.rejected;
        now.min_element_size = now.min_element_size.min(min_element_size);
        now.ledger.record(&inspection.invariants, is_closed, rescaling);
        self.note_breaches(&inspection);
        self.watch_envelope();
        self.watch_sides();
        self.watch_spots(self.trial.time);
        let invariants = inspection.invariants;
        Ok(Step { time: self.time(), size: dt, rejected: accepted.rejected, min_element_size, invariants })
    }

    /// Whether nothing entered in the trial step: no source, and all sides periodic, walls, or held at zero.
    fn is_closed(&mut self, dt: f64) -> Result<bool, FemError> {
        let is_held = |label: usize| {
            let mut conditions = self.problem.evolving().iter().map(|field| &field.boundary[label]);
            conditions.all(|condition| condition.value().or(condition.wall()).is_some())
        };
        let is_walled = self.now.mesh.facets().iter().all(|facet| facet.periodic || is_held(facet.label));
        if self.problem.has_source() || !is_walled {
            return Ok(false);
        }
        let limit = AT_REST * magnitude(self.u());
        for t in LOOKS.map(|fraction| self.time() + fraction * dt) {
            let mut largest = 0f64;
            self.operator.boundary_values(t, |_, value| largest = largest.max(value.abs()))?;
            if largest > limit {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Gives the trial the energy that it should have, if the equation conserves one.
    fn rescale_trial(&mut self) -> Result<Option<Rescaling>, FemError> {
        let target = |name: &str| {
            self.problem.conserved(name).map(|index| Target { index, value: self.now.ledger.targets[index] })
        };
        let Some(energy) = target("energy") else { return Ok(None) };
        let mass = target("mass").filter(|_| self.is_periodic());
        let u = &mut self.trial.y[self.layout.u_block()];
        rescale(&mut self.meter, self.layout, self.trial.time, energy, mass, u)
    }

    /// Adds the trial step's estimated error, in units of the tolerance, to the sums of relative errors.
    pub(super) fn note_step_error(&mut self, error: f64) {
        let Tolerance { rtol, atol, .. } = self.tolerance();
        let size = magnitude(self.layout.u(&self.trial.y));
        // The absolute tolerance matters to a solution that has decayed. One that starts from rest outgrows it.
        let is_decaying = size < magnitude(self.u());
        let unit = rtol + if is_decaying { atol / size.max(ROUND_OFF * self.survey.size) } else { 0.0 };
        self.now.step_errors += error * unit;
        self.now.squared_step_errors += (error * unit).powi(2);
    }

    pub(super) fn watch_sides(&mut self) {
        let now = &mut self.now;
        let u = self.layout.u(&now.solution.y);
        sides::watch(
            &self.problem,
            &now.mesh,
            &self.space,
            now.solution.time,
            self.survey.size,
            u,
            &mut now.sides,
        );
    }

    /// Notes how well the mesh resolves the present solution, if that is due, as on a moving mesh it always
    /// is. Returns the curvature that it took, and the interpolation error.
    pub(super) fn watch_resolution(&mut self) -> Option<(Curvature<D>, f64)> {
        let interval = if self.motion.is_some() { 1 } else { RESOLUTION_INTERVAL };
        let is_due = (self.now.steps + 1).is_multiple_of(interval);
        let curvature = is_due.then(|| phase!("metric", self.curvature()))?;
        let resolution = phase!("measure", self.resolution(&curvature));
        let now = &mut self.now;
        if resolution.error > now.worst_resolution.error {
            now.worst_resolution = resolution;
        }
        if resolution.error > UNRESOLVED {
            now.unresolved_time +=
                interval as f64 * now.next_dt.min(now.solution.time / now.steps.max(1) as f64);
        }
        Some((curvature, resolution.error))
    }

    /// The present resolution, given the present curvature.
    pub(super) fn resolution(&self, curvature: &Curvature<D>) -> Resolution {
        // What lies within the absolute tolerance need not be resolved.
        let is_noise = magnitude(self.u()) < self.tolerance().atol / UNRESOLVED;
        let error = if is_noise { 0.0 } else { interpolation_error(&self.now.mesh, curvature) };
        Resolution { error, time: self.time() }
    }

    /// Adds up what the present mesh misses of the data's narrow spots, of those whose time came after `since`.
    pub(super) fn watch_spots(&mut self, since: f64) {
        let now = &mut self.now;
        for spot in
            self.survey.spots.iter().filter(|spot| since < spot.time && spot.time <= now.solution.time)
        {
            now.missed[spot.field] += spot.missed_by(&now.mesh, &self.space).powi(2);
        }
    }

    /// Measures the errors against the exact solution, and adds a step of length `dt` to their integrals.
    pub(super) fn measure_errors(&mut self, dt: f64) {
        let solution = &self.now.solution;
        for (index, (field, errors)) in self.problem.fields.iter().zip(&mut self.now.errors).enumerate() {
            let Some(exact) = &field.exact else { continue };
            let u = &solution.y[self.layout.u_of(index)];
            let norms = phase!("measure", self.meter.distance(solution.time, u, exact));
            // The trapezoidal rule.
            errors.l2_integral += 0.5 * dt * (errors.l2 + norms.l2);
            errors.linf_integral += 0.5 * dt * (errors.linf + norms.linf);
            errors.l2 = norms.l2;
            errors.linf = norms.linf;
        }
    }
}
