//! One step: predict, metric, move, renew, filter, integrate, measure.

use super::calm::SLOWER;
use super::{Motion, Run};
use crate::data::Event;
use crate::pool::in_pool;
use crate::sizes::{magnitude, ranges};
use crate::stages::filter::Filter;
use crate::stages::metric::{limit_shrinkage, metric};
use crate::stages::movement::{scaled, vertex_velocity};
use crate::stages::predict::predict;
use crate::stages::renew::renew;
use crate::{Failure, Form, SolverError, Step, phase};
use std::time::Instant;
use undular_fem::{FemError, Scheme};
use undular_radau::{Accepted, Attempt, StepError, control, span_towards};

/// The fraction of a conserved energy that the conservative form may filter away, and restore, in a whole run.
/// What is restored goes to other scales than it came from, so there may be little of it.
const FILTERED_ENERGY: f64 = 1e-4;
/// A gap of fewer instants than this is crossed without integrating.
const LEAST_STEP: f64 = 4.0;
/// Below this fraction of the longest step, the error estimate is mostly round-off and says little of that step.
const CUT_SHORT: f64 = 0.1;

/// The step to try.
struct Plan<const D: usize> {
    /// The longest step that all limits allow.
    longest: f64,
    /// That length, shortened so that whole steps reach the next stop.
    dt: f64,
    /// There is none on a fixed mesh.
    movement: Option<Movement<D>>,
}

/// How the mesh moves in a step, and what was found on the way to that.
struct Movement<const D: usize> {
    /// Of the vertices.
    velocity: Vec<[f64; D]>,
    /// The interpolation error at the start, and the reciprocal of the time in which the solution changes.
    interpolation_error: f64,
    rate: f64,
}

impl<const D: usize> Run<D> {
    /// Takes one step towards `stop`.
    pub fn step(&mut self, stop: f64) -> Result<Step, SolverError> {
        if !(stop > self.time() && stop.is_finite()) {
            let problem = format!("{stop} is not after the time reached, {}", self.time());
            return Err(SolverError::input("output.times", problem));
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
        let start = self.time();
        let failed = SolverError::evaluation(start);
        self.check_health()?;
        let stop = self.approach(stop)?;
        self.watch_spots(start);
        if self.time() == stop {
            return Ok(Step { size: stop - start, ..self.standing() });
        }

        let plan = self.plan(stop).map_err(&failed)?;
        let velocity = plan.movement.as_ref().map(|movement| &movement.velocity[..]);
        if let Some(velocity) = velocity {
            self.renew_and_filter(velocity, plan.dt).map_err(&failed)?;
            self.operator.set_mesh(&self.now.mesh, Some(velocity));
        }
        self.filter_waves(plan.dt).map_err(&failed)?;
        let accepted = self.integrate(plan.dt, stop)?;
        let step = self.accept(velocity, &accepted)?;

        self.choose_next_step(&accepted, &plan);
        Ok(step)
    }

    /// The time at which this step must end at the latest: the stop, or an event of the data before it. Jumps
    /// that are due now are crossed on the way, and so is the gap to a stop that is only instants away.
    fn approach(&mut self, stop: f64) -> Result<f64, SolverError> {
        let instant = self.survey.instant;
        while stop - self.time() > LEAST_STEP * instant {
            let reach = stop.min(self.time() + self.longest_step());
            match self.survey.next_event(self.time(), reach) {
                None => return Ok(stop),
                Some(Event::Pulse { time }) => return Ok(time.max(self.time() + LEAST_STEP * instant)),
                Some(Event::Jump { before, .. }) if before - self.time() > LEAST_STEP * instant => {
                    return Ok(before.min(stop));
                }
                Some(Event::Jump { after, .. }) => self.leap(after.min(stop))?,
            }
        }
        if self.time() < stop {
            self.leap(stop)?;
        }
        Ok(stop)
    }

    /// The longest step that error control and the settings allow.
    fn longest_step(&self) -> f64 {
        self.now.next_dt.min(self.settings.max_step.unwrap_or(f64::INFINITY))
    }

    /// Chooses the step's length, and where the vertices go.
    fn plan(&mut self, stop: f64) -> Result<Plan<D>, FemError> {
        let t = self.time();
        let mut longest = self.longest_step().min(self.longest_step_for_growth());
        let resolution = self.watch_resolution();
        // An error below the absolute tolerance is not worth adapting to.
        let noise = self.tolerance().atol / magnitude(&ranges(self.u(), 0.0));
        let still_range = self.still_range();
        let (Some(Motion { mover, frozen }), Some((curvature, interpolation_error))) =
            (&mut self.motion, resolution)
        else {
            return Ok(Plan { longest, dt: span_towards(stop - t, longest), movement: None });
        };
        let mesh = &self.now.mesh;
        let u = &self.now.solution.y[self.layout.u_block()];

        // Predict.
        frozen.set_mesh(mesh, t, longest.min(stop - t));
        let travels = self.method.predict;
        let prediction =
            phase!("mesh", predict(mesh, frozen, &mut self.meter, travels.then_some(mover), u, still_range))?;
        if self.method.has_additions {
            longest =
                longest.min(prediction.longest_step(self.now.nodal_rate.filter(|_| travels && t > 0.0)));
        }

        // Metric.
        let mut metric = phase!("metric", metric(&self.method, mesh, &curvature, noise));
        limit_shrinkage(&mut metric);

        // Move.
        let dt = span_towards(stop - t, longest);
        let method = if self.now.calm.is_calm() { self.method.slowed(SLOWER) } else { self.method };
        let velocity = phase!("mesh", vertex_velocity(&method, mover, mesh, &metric, &prediction, dt));
        longest = longest.min(self.stepper.longest_step(mesh, &velocity));
        let movement = Movement { velocity, interpolation_error, rate: prediction.rate };
        Ok(Plan { longest, dt: span_towards(stop - t, longest), movement: Some(movement) })
    }

    /// Readies the solution for a step in which the vertices have these velocities.
    fn renew_and_filter(&mut self, velocity: &[[f64; D]], dt: f64) -> Result<(), FemError> {
        let _entered = tracing::info_span!("damping").entered();
        let is_two_field = self.scheme == Scheme::TwoField;
        let renews = is_two_field && self.problem.diffuses();
        let filter = self.filter(dt);
        let Some(Motion { frozen, .. }) = self.motion.as_mut().filter(|_| renews || filter.is_some()) else {
            return Ok(());
        };
        let mesh = &self.now.mesh;
        frozen.set_displacement(mesh, &scaled(velocity, dt));
        for field in 0..self.layout.evolving_fields() {
            let (u, v) = self.layout.field_mut(&mut self.now.solution.y, field);
            if renews {
                renew(frozen, mesh, field, u, v)?;
            }
            match filter {
                Some(filter) if is_two_field => filter.apply_to_pair(frozen, field, u, v)?,
                Some(filter) => filter.apply_to_u(frozen, mesh, field, u)?,
                None => {}
            }
        }
        frozen.impose_walls(&mut self.now.solution.y, self.layout, is_two_field)
    }

    fn filter_waves(&mut self, dt: f64) -> Result<(), FemError> {
        let Some(filter) = &mut self.wave_filter else { return Ok(()) };
        let _entered = tracing::info_span!("damping").entered();
        let frozen = match (&mut self.motion, &mut self.at_rest) {
            (Some(Motion { frozen, .. }), _) => {
                filter.set_mesh(&self.now.mesh, &self.space);
                frozen
            }
            (None, Some(frozen)) => frozen,
            (None, None) => return Ok(()),
        };
        self.operator.set_interval(self.now.solution.time, dt);
        let step = [self.now.solution.time, dt];
        filter.apply(frozen, &mut self.operator, &self.space, step, &mut self.now.solution.y)
    }

    /// The filter for a step of length `dt`, unless it is switched off.
    fn filter(&self, dt: f64) -> Option<Filter> {
        let keeps_energy = self.settings.form == Form::Conservative
            && self.problem.conserved("energy").is_some()
            && (self.time() == 0.0 || self.now.ledger.was_rescaled);
        let allowance = if keeps_energy { FILTERED_ENERGY * dt / self.settings.end } else { f64::INFINITY };
        (self.method.damping > 0.0).then(|| Filter::new(self.method.damping, self.space.degree(), allowance))
    }

    /// Tries a step of length `dt`, and shorter ones until one meets the tolerance. Its end is left in `trial`.
    /// The vertices keep their velocities, so a shorter step cuts the mesh's move back with it.
    fn integrate(&mut self, dt: f64, stop: f64) -> Result<Accepted, SolverError> {
        let t = self.time();
        let tolerance = self.tolerance();
        let mut last_error = 0.0;
        let accepted = control(t, dt, |dt| {
            self.operator.set_interval(t, dt);
            let attempt =
                self.stepper.attempt(&mut self.operator, &tolerance, &self.now.solution, dt, &mut self.trial);
            if let Ok(Attempt::Solved { error, .. }) = attempt {
                last_error = error;
            }
            attempt
        });
        let accepted = accepted.map_err(|error| {
            self.failure(match error {
                StepError::Collapse { span, .. } => {
                    Failure::StepCollapse { size: span, magnitude: magnitude(self.u()) }
                }
                StepError::System { cause, .. } => Failure::Evaluation(cause.to_string()),
            })
        })?;
        self.note_step_error(last_error);
        // t + (stop − t) may miss the stop by round-off.
        self.trial.time = if accepted.span == stop - t { stop } else { t + accepted.span };
        Ok(accepted)
    }

    /// Sets the length to try next, and watches for a run that stalls or crawls.
    fn choose_next_step(&mut self, accepted: &Accepted, plan: &Plan<D>) {
        let longest = plan.longest;
        let next = accepted.next(longest);
        // A step that a near stop cut far short, and that went well, is no reason to take a short one after it.
        let was_cut = accepted.rejected == 0 && accepted.span < CUT_SHORT * longest && next >= accepted.span;
        self.now.next_dt = if was_cut { longest } else { next };
        self.count_short_steps();
        let Some(movement) = &plan.movement else { return };
        self.now.turnovers += movement.rate * accepted.span;
        if self.now.short_steps > 0 {
            // A run that is stalling has met a shock or the like, and a calmer mesh would only lose it.
            if self.now.calm.is_calm() {
                self.now.calm.give_up();
            }
        } else if self.method.has_additions && self.settings.tau.is_none() {
            // A response time that the user chose is left alone.
            let allowed = if accepted.rejected > 0 { accepted.span } else { longest };
            let t = self.time();
            self.now.calm.record(allowed, movement.interpolation_error, t, self.settings.end);
        }
    }
}
