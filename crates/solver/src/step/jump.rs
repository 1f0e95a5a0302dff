//! Crossing a jump of the data in time.

use super::impulse::{Before, Impulse};
use super::plan::longest_step;
use crate::discretisation::Discretisation;
use crate::discretisation::constraints::Constraints;
use crate::present::Present;
use crate::reduction::{may_jump, ramp};
use crate::sizes::magnitude;
use crate::start::complete_v;
use crate::survey::Event;
use crate::task::Task;
use crate::view::View;
use crate::{Problem, SolverError};
use undular_fem::{FemError, Operator, Scheme};

/// A gap of fewer instants than this is crossed without integrating.
const LEAST_STEP: f64 = 4.0;
/// Any field may jump by this fraction of its signal, as the tail of a wave does at a
/// side that is held at zero.
const HARMLESS_JUMP: f64 = 1e-3;
/// The steps of the classical Runge-Kutta method in which a ramp is followed. One is exact unless the coefficients of
/// the time derivative depend on the solution.
const RAMP_STEPS: usize = 8;

/// How far a step may go, once the jumps that are due have been crossed.
pub struct Crossing {
    /// The stop, or an event of the data before it.
    pub stop: f64,
    /// Whether the solution has changed.
    pub has_jumped: bool,
}

/// Takes the present across any jumps that are due now, and across the gap to a stop that is only instants away.
pub fn cross_due_jumps<const D: usize>(
    task: &Task<D>,
    discretisation: &mut Discretisation<D>,
    present: &mut Present<D>,
    stop: f64,
) -> Result<Crossing, SolverError> {
    let least = LEAST_STEP * task.survey.instant;
    let mut has_jumped = false;
    while present.time() < stop {
        let t = present.time();
        let mut beyond = stop;
        if stop - t > least {
            match task.survey.next_event(t, stop.min(t + longest_step(task, present))) {
                None => break,
                Some(Event::Pulse { time }) => return Ok(Crossing { stop: time.max(t + least), has_jumped }),
                Some(Event::Jump { before, .. }) if before - t > least => {
                    return Ok(Crossing { stop: before.min(stop), has_jumped });
                }
                Some(Event::Jump { after, .. }) => beyond = after.min(stop),
            }
        }
        has_jumped |= leap(task, discretisation, present, beyond)?;
    }
    Ok(Crossing { stop, has_jumped })
}

/// Goes on to a time that is a few instants away, without integrating. Returns whether the solution has changed.
fn leap<const D: usize>(
    task: &Task<D>,
    discretisation: &mut Discretisation<D>,
    present: &mut Present<D>,
    time: f64,
) -> Result<bool, SolverError> {
    let Discretisation { elements, operator, meter, .. } = discretisation;
    let view = View { task, elements, present };
    let failed = SolverError::evaluation(view.time());
    let mut y = present.solution.y.clone();
    meet_boundary_data(view, operator, Before::Time(view.time()), time, &mut y)?;
    let u = &y[elements.layout.u_block()];
    let invariants = meter.invariants(time, u).map_err(&failed)?;
    if task.scheme == Scheme::Fixed {
        // An explicit step starts from this rate.
        present.solution.rate =
            view.freeze(time).and_then(|mut frozen| frozen.time_derivative(u)).map_err(&failed)?;
    }
    let has_changed = y != present.solution.y;
    if has_changed {
        present.invariants = invariants;
        present.is_energy_kept = false;
    }
    present.solution.y = y;
    present.solution.time = time;
    present.update_signals(elements.layout);
    Ok(has_changed)
}

/// Changes the unknowns `y` from boundary data that they meet to those at time `t`, and solves the constraints
/// there. Returns the largest change of a value of a field that evolves, relative to that field's signal.
pub fn meet_boundary_data<const D: usize>(
    view: View<'_, D>,
    operator: &mut Operator<D>,
    before: Before,
    t: f64,
    y: &mut [f64],
) -> Result<f64, SolverError> {
    let View { task, elements, present } = view;
    let failed = SolverError::evaluation(view.time());
    let old = elements.layout.u(y).to_owned();
    let ramp = ramp(&task.problem, &present.mesh, task.settings.end, before, t)?;
    if let Some(ramp) = &ramp {
        follow_ramp(view, &ramp.problem, ramp.duration, t, y)?;
    }
    apply_impulses(view, operator, before, t, y).map_err(&failed)?;
    // At the start there is no v yet.
    if ramp.is_some() && task.scheme == Scheme::TwoField && matches!(before, Before::Time(_)) {
        complete_v(&elements.space, &elements.ordering, operator, t, y).map_err(&failed)?;
    }
    let changes = &elements.layout.u(y) - &old;
    let mut largest = 0f64;
    for (field, change) in changes.outer_iter().enumerate() {
        let change = magnitude(change) / present.signals.lasting(field);
        largest = largest.max(change);
        if change > HARMLESS_JUMP && !may_jump(&task.problem, &present.mesh, task.settings.end, field) {
            let name = task.problem.name(field);
            let problem = format!(
                "the data of {name} jump at t = {t}, or differ from the initial values, which the term {name}_tt \
                     does not allow in this equation; let them rise smoothly, as with tanh(t / 0.1)^2"
            );
            return Err(SolverError::input("boundary", problem));
        }
    }
    if task.problem.has_constraints() {
        let u = &mut y[elements.layout.u_block()];
        constraints(view, &task.problem, t)?.solve(u)?;
    }
    Ok(largest)
}

/// Sets the prescribed values, and gives each field with a `v` of its own the layer that keeps that `v`.
fn apply_impulses<const D: usize>(
    view: View<'_, D>,
    operator: &mut Operator<D>,
    before: Before,
    t: f64,
    y: &mut [f64],
) -> Result<(), FemError> {
    let View { task, elements, present } = view;
    operator.set_mesh(&present.mesh, None);
    let mut changes = vec![0.0; elements.layout.u_block().len()];
    operator.boundary_values(t, |unknown, value| {
        changes[unknown] = value - y[unknown];
        y[unknown] = value;
    })?;
    let mut impulses = Vec::new();
    for field in (0..elements.layout.evolving_fields()).filter(|&field| task.roles[field].rate.is_none()) {
        let values = changes[elements.layout.u_of(field)].to_vec();
        let impulse = Impulse::new(view, field, values, before, t)?;
        if impulse.exceeds(view.atol(field)) {
            impulses.push(impulse);
        }
    }
    if !impulses.is_empty() {
        let mut frozen = view.freeze(t)?;
        impulses.into_iter().try_for_each(|impulse| impulse.apply(&mut frozen, y))?;
    }
    // What a ramp leaves of a flow through a wall is no more than the error of the elements.
    operator.impose_walls(t, y);
    operator.update_jumps(t, y)
}

/// Takes the fields whose rate is a constraint through a [ramp](crate::reduction::ramp).
fn follow_ramp<const D: usize>(
    view: View<'_, D>,
    ramp: &Problem,
    duration: f64,
    t: f64,
    y: &mut [f64],
) -> Result<(), SolverError> {
    let layout = view.elements.layout;
    let mut constraints = constraints(view, ramp, t)?;
    let mut stage = y[layout.u_block()].to_vec();
    let evolving = ..layout.constraint_block().start;
    // The change of each field over one step, at `u` plus a share of the last such change.
    let mut change_at = |u: &[f64], share: f64, last: &[f64]| {
        stage[evolving].iter_mut().zip(u).zip(last).for_each(|((stage, u), last)| *stage = u + share * last);
        constraints.solve(&mut stage)?;
        let mut change = vec![0.0; u.len()];
        for field in 0..layout.evolving_fields() {
            let rates = view.task.roles[field].rate.map_or(&[][..], |rate| &stage[layout.u_of(rate)]);
            for (change, rate) in change[layout.u_of(field)].iter_mut().zip(rates) {
                *change = rate * duration / RAMP_STEPS as f64;
            }
        }
        Ok::<_, SolverError>(change)
    };
    let u = &mut y[evolving];
    for _ in 0..RAMP_STEPS {
        let k1 = change_at(u, 0.0, u)?;
        if (0..layout.evolving_fields()).all(|field| magnitude(&k1[layout.u_of(field)]) <= view.atol(field)) {
            break;
        }
        let k2 = change_at(u, 0.5, &k1)?;
        let k3 = change_at(u, 0.5, &k2)?;
        let k4 = change_at(u, 1.0, &k3)?;
        (0..u.len()).for_each(|i| u[i] += (k1[i] + 2.0 * (k2[i] + k3[i]) + k4[i]) / 6.0);
    }
    Ok(())
}

pub fn constraints<const D: usize>(
    view: View<'_, D>,
    problem: &Problem,
    t: f64,
) -> Result<Constraints<D>, SolverError> {
    let View { task, elements, present } = view;
    Constraints::new(
        problem,
        &present.mesh,
        &elements.space,
        &elements.ordering,
        present.signals.sizes(),
        [t, task.settings.end],
    )
    .map_err(SolverError::evaluation(view.time()))
}
