//! Crossing a jump of the data in time.

use super::Run;
use crate::constraints::Constraints;
use crate::frozen::FrozenSystem;
use crate::reduction::{may_jump, ramp, rate_constraint};
use crate::sizes::magnitude;
use crate::stages::impulse::{Before, Impulse};
use crate::start::complete_v;
use crate::{Problem, SolverError};
use undular_fem::{FemError, Scheme};

/// Any field may jump by this fraction of the data's size, as the tail of a wave does at a
/// side that is held at zero.
const HARMLESS_JUMP: f64 = 1e-3;
/// The steps of the classical Runge-Kutta method in which a ramp is followed. One is exact unless the coefficients of
/// the time derivative depend on the solution.
const RAMP_STEPS: usize = 8;

impl<const D: usize> Run<D> {
    /// Goes on to a time that is a few instants away, without integrating.
    pub(super) fn leap(&mut self, time: f64) -> Result<(), SolverError> {
        let failed = SolverError::evaluation(self.time());
        let mut y = self.now.solution.y.clone();
        self.meet_boundary_data(Before::Time(self.time()), time, &mut y)?;
        let u = &y[self.layout.u_block()];
        let invariants = self.meter.invariants(time, u).map_err(&failed)?;
        if self.scheme == Scheme::Fixed {
            // An explicit step starts from this rate.
            self.now.solution.rate =
                self.freeze(time).and_then(|mut frozen| frozen.time_derivative(u)).map_err(&failed)?;
        }
        if y != self.now.solution.y {
            self.now.ledger.record(&invariants, false, None);
        }
        self.now.solution.y = y;
        self.now.solution.time = time;
        // The last step says nothing of how fast the solution will change now.
        self.now.nodal_rate = None;
        Ok(())
    }

    /// Changes the unknowns `y` from boundary data that they meet to those at time `t`, and solves the constraints
    /// there. Returns the largest change of a value of a field that evolves.
    pub(super) fn meet_boundary_data(
        &mut self,
        before: Before,
        t: f64,
        y: &mut [f64],
    ) -> Result<f64, SolverError> {
        let failed = SolverError::evaluation(self.time());
        let old = self.layout.u(y).to_owned();
        let ramp = ramp(&self.problem, &self.now.mesh, self.settings.end, before, t)?;
        if let Some(ramp) = &ramp {
            self.follow_ramp(&ramp.problem, ramp.duration, t, y)?;
        }
        self.apply_impulses(before, t, y).map_err(&failed)?;
        // At the start there is no v yet.
        if ramp.is_some() && self.scheme == Scheme::TwoField && matches!(before, Before::Time(_)) {
            complete_v(&self.space, &self.ordering, &mut self.operator, t, y).map_err(&failed)?;
        }
        let changes = &self.layout.u(y) - &old;
        for (field, change) in changes.outer_iter().enumerate() {
            if magnitude(change) > HARMLESS_JUMP * self.survey.size
                && !may_jump(&self.problem, &self.now.mesh, self.settings.end, field)
            {
                let name = self.problem.name(field);
                let problem = format!(
                    "the data of {name} jump at t = {t}, or differ from the initial values, which the term {name}_tt \
                     does not allow in this equation; let them rise smoothly, as with tanh(t / 0.1)^2"
                );
                return Err(SolverError::input("boundary", problem));
            }
        }
        if self.problem.has_constraints() {
            let u = &mut y[self.layout.u_block()];
            self.constraints(&self.problem, t)?.solve(u)?;
        }
        Ok(magnitude(&changes))
    }

    /// Sets the prescribed values, and gives each field with a `v` of its own the layer that keeps that `v`.
    fn apply_impulses(&mut self, before: Before, t: f64, y: &mut [f64]) -> Result<(), FemError> {
        self.operator.set_mesh(&self.now.mesh, None);
        let mut changes = vec![0.0; self.layout.u_block().len()];
        self.operator.boundary_values(t, |unknown, value| {
            changes[unknown] = value - y[unknown];
            y[unknown] = value;
        })?;
        let signature = self.problem.equation.signature();
        let mut impulses = Vec::new();
        for field in
            (0..self.layout.evolving_fields()).filter(|&field| rate_constraint(signature, field).is_none())
        {
            let values = changes[self.layout.u_of(field)].to_vec();
            impulses.push(Impulse::new(
                &self.problem,
                &self.now.mesh,
                &self.space,
                field,
                values,
                before,
                t,
            )?);
        }
        impulses.retain(|impulse| impulse.exceeds(self.tolerance().atol));
        if !impulses.is_empty() {
            let mut frozen = self.freeze(t)?;
            impulses.into_iter().try_for_each(|impulse| impulse.apply(&mut frozen, y))?;
        }
        // What a ramp leaves of a flow through a wall is no more than the error of the elements.
        self.operator.impose_walls(t, y);
        self.operator.update_jumps(t, y)
    }

    /// Takes the fields whose rate is a constraint through a [ramp](crate::reduction::ramp).
    fn follow_ramp(&self, ramp: &Problem, duration: f64, t: f64, y: &mut [f64]) -> Result<(), SolverError> {
        let layout = self.layout;
        let signature = ramp.equation.signature();
        let mut constraints = self.constraints(ramp, t)?;
        let mut stage = y[layout.u_block()].to_vec();
        let evolving = ..layout.constraint_block().start;
        // The change of each field over one step, at `u` plus a share of the last such change.
        let mut change_at = |u: &[f64], share: f64, last: &[f64]| {
            stage[evolving]
                .iter_mut()
                .zip(u)
                .zip(last)
                .for_each(|((stage, u), last)| *stage = u + share * last);
            constraints.solve(&mut stage)?;
            let mut change = vec![0.0; u.len()];
            for field in 0..layout.evolving_fields() {
                let rates =
                    rate_constraint(signature, field).map_or(&[][..], |rate| &stage[layout.u_of(rate)]);
                for (change, rate) in change[layout.u_of(field)].iter_mut().zip(rates) {
                    *change = rate * duration / RAMP_STEPS as f64;
                }
            }
            Ok::<_, SolverError>(change)
        };
        let u = &mut y[evolving];
        for _ in 0..RAMP_STEPS {
            let k1 = change_at(u, 0.0, u)?;
            if magnitude(&k1) <= self.tolerance().atol {
                break;
            }
            let k2 = change_at(u, 0.5, &k1)?;
            let k3 = change_at(u, 0.5, &k2)?;
            let k4 = change_at(u, 1.0, &k3)?;
            (0..u.len()).for_each(|i| u[i] += (k1[i] + 2.0 * (k2[i] + k3[i]) + k4[i]) / 6.0);
        }
        Ok(())
    }

    fn constraints(&self, problem: &Problem, t: f64) -> Result<Constraints<D>, SolverError> {
        Constraints::new(problem, &self.now.mesh, &self.space, &self.ordering, t, self.settings.end)
            .map_err(SolverError::evaluation(self.time()))
    }

    /// The problem on the present mesh at a time. Making it costs about a step, so this is for rare events.
    pub(super) fn freeze(&self, t: f64) -> Result<FrozenSystem<D>, FemError> {
        let mut frozen = FrozenSystem::new(&self.problem, &self.now.mesh, &self.space, &self.ordering)?;
        frozen.set_mesh(&self.now.mesh, t, self.now.next_dt.min(self.settings.end - t));
        Ok(frozen)
    }
}
