//! From the initial data to the present at `t = 0`.

use super::adapt::Adapter;
use super::posedness::check_posedness;
use super::values::{guess_constraints, interpolate, interpolate_v, project, second_field};
use crate::discretisation::Discretisation;
use crate::monitors::fatal_breach;
use crate::present::Present;
use crate::sizes::NEARLY_ZERO;
use crate::step::impulse::Before;
use crate::step::jump::meet_boundary_data;
use crate::stored::checkpointed;
use crate::task::Task;
use crate::view::View;
use crate::{Function, Report, SolverError};
use undular_fem::{FemError, Inspection, Meter, Scheme};

/// The first step that is tried, as a fraction of the end time. A rejection or two cost less than growing
/// from a tiny step.
const FIRST_STEP: f64 = 0.02;
/// Boundary data that differ from the initial values by this fraction of the field's signal are worth a note.
const NOTABLE_JUMP: f64 = 0.01;

/// What was done to the initial values.
pub struct Beginning {
    /// The width over which they were rounded, or 0.
    rounding: f64,
    /// Per field, the square of the L2 norm of what that took from it for good.
    pub lost: Vec<f64>,
    /// Whether the boundary data differed from them.
    pub has_jumped: bool,
}

checkpointed!(Beginning, { "rounding" => rounding, "lost_to_rounding" => lost, "started_with_jump" => has_jumped });

impl Beginning {
    pub fn blank<const D: usize>(task: &Task<D>) -> Self {
        Self { rounding: 0.0, lost: vec![0.0; task.roles.len()], has_jumped: false }
    }

    pub fn report(&self, report: &mut Report) {
        if self.rounding > 0.0 {
            let remark = format!(
                "the initial values have a jump or a kink, which was rounded over a width of {:.2e}; \
                 to choose the width, write it with tanh",
                self.rounding
            );
            // An estimate counts the rounding's error, but it is still worth knowing of.
            report.symptoms.push(remark.clone());
            report.notes.push(remark);
        }
        if self.has_jumped {
            report.notes.push(
                "the boundary data differ from the initial values; the result is the limit of a fast ramp between them".into(),
            );
        }
    }
}

/// Fills in a blank present. Initial values that have to be rounded are replaced in the task.
pub fn begin<const D: usize>(
    task: &mut Task<D>,
    discretisation: &mut Discretisation<D>,
    present: &mut Present<D>,
) -> Result<(Beginning, Inspection), SolverError> {
    let failed = SolverError::evaluation(0.0);
    let mut beginning = Beginning::blank(task);
    let unrounded: Vec<Function> =
        task.problem.evolving().iter().map(|field| field.initial.clone()).collect();
    if let Discretisation { mover: Some(mover), elements, .. } = discretisation {
        let mut adapter = Adapter {
            method: &task.method,
            space: &elements.space,
            recovery: elements.recovery(),
            mover,
            interfaces: &elements.interfaces,
            narrow_features: &task.survey.narrow_features,
            least_ranges: task.survey.scales.iter().map(|scale| NEARLY_ZERO * scale.induced).collect(),
        };
        let first = adapter.first_mesh(&mut task.problem, &elements.reference)?;
        (present.mesh, beginning.rounding) = (first.mesh, first.rounding);
        discretisation.set_mesh(&present.mesh);
    }
    present.next_dt = FIRST_STEP * task.settings.end;
    present.min_element_size = present.mesh.min_volume();
    set_interpolant(task, discretisation, present)?;
    beginning.has_jumped = complete_u(task, discretisation, present)? > NOTABLE_JUMP;
    set_first_v(task, discretisation, present).map_err(&failed)?;

    let Discretisation { elements, meter, .. } = discretisation;
    let view = View { task, elements, present };
    // What rounding takes shrinks too slowly with the elements to show in full in a comparison of two runs, and only diffusion
    // makes it fade.
    if beginning.rounding > 0.0 && !task.problem.diffuses() {
        for (field, initial) in unrounded.iter().enumerate() {
            let lost = meter.distance(0.0, view.field(field), initial).l2;
            beginning.lost[field] = if lost.is_finite() { lost * lost } else { 0.0 };
        }
    }
    let inspection = meter.inspect(0.0, view.all_fields()).map_err(&failed)?;
    present.invariants.clone_from(&inspection.invariants);
    Ok((beginning, inspection))
}

/// Takes the initial values at the nodes, unless the equation cannot start from them.
fn set_interpolant<const D: usize>(
    task: &Task<D>,
    Discretisation { elements, meter, .. }: &mut Discretisation<D>,
    present: &mut Present<D>,
) -> Result<(), SolverError> {
    let interpolant = interpolate(&task.problem, &present.mesh, &elements.space)?;
    elements.layout.u_mut(&mut present.solution.y).assign(&interpolant);
    // The constraints have no values yet, and their guesses are no signal.
    present.signals.update(interpolant.view());
    check_limits(View { task, elements, present }, meter)?;
    check_posedness(&task.problem, &present.mesh, &elements.space, interpolant.view())?;
    guess_constraints(
        &task.problem,
        &present.mesh,
        &elements.space,
        elements.layout,
        &mut present.solution.y,
    );
    Ok(())
}

/// Refuses initial values that are beyond a fatal limit.
fn check_limits<const D: usize>(view: View<'_, D>, meter: &mut Meter<D>) -> Result<(), SolverError> {
    if !view.task.problem.equation.features().limits.iter().any(|limit| limit.is_fatal) {
        return Ok(());
    }
    let inspection = meter.inspect(0.0, view.all_fields()).map_err(SolverError::evaluation(0.0))?;
    match fatal_breach(view, &view.present.mesh, &inspection) {
        Some(breach) => Err(SolverError::input("initial", format!("at t = 0 {breach}"))),
        None => Ok(()),
    }
}

/// From the interpolant to values that meet the boundary data and the constraints. Returns the largest change that the
/// boundary data made.
fn complete_u<const D: usize>(
    task: &Task<D>,
    Discretisation { elements, operator, frozen, .. }: &mut Discretisation<D>,
    present: &mut Present<D>,
) -> Result<f64, SolverError> {
    operator.set_interval(0.0, task.settings.end);
    let mut y = present.solution.y.clone();
    if let Some(frozen) = frozen
        && task.has_moving_mesh()
        && task.method.has_additions
    {
        project(&task.problem, &present.mesh, &elements.space, frozen, &mut y)
            .map_err(SolverError::evaluation(0.0))?;
    }
    let change =
        meet_boundary_data(View { task, elements, present }, operator, Before::Initial, 0.0, &mut y)?;
    present.solution.y = y;
    present.update_signals(elements.layout);
    Ok(change)
}

fn set_first_v<const D: usize>(
    task: &Task<D>,
    Discretisation { elements, operator, frozen, .. }: &mut Discretisation<D>,
    present: &mut Present<D>,
) -> Result<(), FemError> {
    let (problem, mesh, y) = (&task.problem, &present.mesh, &mut present.solution.y);
    match frozen {
        _ if task.scheme != Scheme::TwoField => Ok(()),
        Some(frozen) if !task.method.has_additions => {
            interpolate_v(problem, mesh, &elements.space, frozen, operator, y)
        }
        _ => second_field(problem, mesh, &elements.space, &elements.ordering, operator, y),
    }
}
