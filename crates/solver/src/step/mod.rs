//! One step. [`take`] has its stages in their order, and `docs/method.md` explains them.

mod accept;
mod control;
mod growth;
mod health;
pub mod impulse;
pub mod integrate;
pub mod jump;
pub mod metric;
pub mod movement;
mod plan;
mod polynomial;
mod predict;
mod slowdown;

pub use control::Control;
pub use polynomial::{Instant, Polynomial};

use crate::corrections::{Correction, Upcoming};
use crate::discretisation::Discretisation;
use crate::present::Present;
use crate::sizes::magnitude;
use crate::task::Task;
use crate::view::View;
use crate::{Failure, SolverError, phase};
use integrate::{Span, Tolerance};
use plan::Plan;
use undular_fem::Inspection;
use undular_radau::{Accepted, Attempt, StepError};

/// What happened in a step.
pub struct Outcome {
    /// The time reached before it. There is none at the start of a run, which counts as a step of no length.
    pub since: Option<f64>,
    pub size: f64,
    pub rejected: usize,
    /// At its end.
    pub min_element_size: f64,
    /// Its estimated error, with the tolerance as the unit. There is none if nothing was integrated.
    pub error: Option<f64>,
    /// Whether nothing entered the domain.
    pub is_closed: bool,
    /// For each of the equation's limits, the element in which the solution is beyond it, if any.
    pub breaches: Vec<Option<usize>>,
    /// On a moving mesh, what was found at its start.
    pub motion: Option<Motion>,
}

#[derive(Clone, Copy)]
pub struct Motion {
    /// Relative to the fields' ranges.
    pub interpolation_error: f64,
    /// The reciprocal of the time in which the solution changes by its own range at a fixed point.
    pub rate: f64,
}

impl Outcome {
    pub fn at_start(inspection: Inspection) -> Self {
        Self { breaches: inspection.breaches, ..Self::standing(None, 0.0) }
    }

    fn standing(since: Option<f64>, min_element_size: f64) -> Self {
        let (size, rejected, is_closed) = (0.0, 0, true);
        Self {
            since,
            size,
            rejected,
            min_element_size,
            error: None,
            is_closed,
            breaches: Vec::new(),
            motion: None,
        }
    }
}

/// Takes the present one step towards `stop`. After an error it is still a good state.
pub fn take<const D: usize>(
    task: &Task<D>,
    discretisation: &mut Discretisation<D>,
    corrections: &mut [Box<dyn Correction<D>>],
    control: &mut Control<D>,
    present: &mut Present<D>,
    stop: f64,
) -> Result<Outcome, SolverError> {
    let since = present.time();
    control.path = None;
    control.health.check(View { task, elements: &discretisation.elements, present })?;

    // Look ahead.
    let crossing = jump::cross_due_jumps(task, discretisation, present, stop)?;
    if present.time() > since {
        // The last step says nothing of how fast the solution will change now.
        control.nodal_rate = None;
    }
    if present.time() == crossing.stop {
        let standing = Outcome::standing(Some(since), present.mesh.min_volume());
        return Ok(Outcome { size: crossing.stop - since, is_closed: !crossing.has_jumped, ..standing });
    }

    // Predict, metric and move.
    let plan = plan::plan(task, discretisation, control, present, crossing.stop);
    let plan = plan.map_err(SolverError::evaluation(since))?;

    // Filter and integrate.
    let (accepted, error) = integrate(task, discretisation, corrections, control, present, &plan)?;

    // Accept.
    let mut outcome = accept::accept(task, discretisation, corrections, control, present, &plan, &accepted)?;
    control.choose_next_step(task, present, plan, &accepted);
    outcome.is_closed &= !crossing.has_jumped;
    Ok(Outcome { since: Some(since), error: Some(error), ..outcome })
}

/// Tries the planned step, and shorter ones until one meets the tolerance. Leaves its two ends in the control, and returns
/// its estimated error. The vertices keep their velocities, so a shorter step cuts the mesh's move back with it.
fn integrate<const D: usize>(
    task: &Task<D>,
    discretisation: &mut Discretisation<D>,
    corrections: &mut [Box<dyn Correction<D>>],
    control: &mut Control<D>,
    present: &Present<D>,
    plan: &Plan<D>,
) -> Result<(Accepted, f64), SolverError> {
    let t = present.time();
    let view = View { task, elements: &discretisation.elements, present };
    let tolerance = Tolerance::new(view, growth::growth_to_come(view));
    let velocity = plan.velocity.as_deref();
    if velocity.is_some() {
        discretisation.operator.set_mesh(&present.mesh, velocity);
    }
    let Control { start, end, .. } = control;
    let mut is_retry = false;
    let mut last_error = 0.0;
    let accepted = undular_radau::control(t, plan.dt, |dt| {
        discretisation.operator.set_interval(t, dt);
        // A filter's strength goes with the length of the step, so each attempt filters the present afresh.
        start.copy_from(&present.solution);
        let upcoming = Upcoming { task, present, velocity, dt, is_retry };
        let mut is_seamless = velocity.is_none();
        for correction in corrections.iter_mut() {
            is_seamless &= !correction.correct_start(&upcoming, discretisation, &mut start.y)?;
        }
        is_retry = true;
        let Discretisation { stepper, operator, .. } = discretisation;
        let attempt = stepper.attempt(operator, &tolerance, Span { from: start, dt, is_seamless }, end)?;
        if let Attempt::Solved { error, .. } = attempt {
            last_error = error;
        }
        Ok(attempt)
    });
    let view = View { task, elements: &discretisation.elements, present };
    let accepted = accepted.map_err(|error: StepError<undular_fem::FemError>| {
        let cause = match error {
            StepError::Collapse { span, .. } => {
                Failure::StepCollapse { size: span, magnitude: magnitude(view.u()) }
            }
            StepError::System { cause, .. } => Failure::Evaluation(cause.to_string()),
        };
        control.health.failure(view, cause)
    })?;
    // t + (stop − t) may miss the stop by round-off.
    control.end.time = if accepted.span == plan.stop - t { plan.stop } else { t + accepted.span };
    let Discretisation { stepper, operator, .. } = discretisation;
    phase!("measure", stepper.finish(operator, &control.start, &control.end))
        .map_err(SolverError::evaluation(t))?;
    Ok((accepted, last_error))
}
