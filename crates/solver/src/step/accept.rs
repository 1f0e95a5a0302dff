//! Accept: make a step that met the tolerance the present.

use super::movement::moved;
use super::plan::Plan;
use super::predict::nodal_rate;
use super::{Control, Outcome};
use crate::SolverError;
use crate::corrections::{Correction, Ending};
use crate::discretisation::Discretisation;
use crate::monitors::fatal_breach;
use crate::present::Present;
use crate::sizes::magnitude;
use crate::task::Task;
use crate::view::View;
use undular_fem::{FemError, Operator};
use undular_radau::Accepted;

/// Boundary values this small, relative to the solution, let no measurable energy through.
const AT_REST: f64 = 1e-10;
/// The fractions of a step at which they are looked at. The middle one is the golden section, so that no
/// periodic forcing has a zero at all three.
const LOOKS: [f64; 3] = [0.0, 0.382, 1.0];

/// Corrects the end of the step that the control holds, and makes it the present. If that fails, the present stays.
pub fn accept<const D: usize>(
    task: &Task<D>,
    discretisation: &mut Discretisation<D>,
    corrections: &mut [Box<dyn Correction<D>>],
    control: &mut Control<D>,
    present: &mut Present<D>,
    plan: &Plan<D>,
    accepted: &Accepted,
) -> Result<Outcome, SolverError> {
    let _entered = tracing::info_span!("measure").entered();
    let failed = SolverError::evaluation(present.time());
    let Discretisation { elements, operator, meter, .. } = discretisation;
    let view = View { task, elements, present };
    let (layout, dt) = (elements.layout, accepted.span);
    let new_mesh = plan.velocity.as_ref().map(|velocity| moved(&present.mesh, velocity, dt));
    if let Some(mesh) = &new_mesh {
        meter.set_mesh(mesh);
    }
    let is_closed = is_closed(view, operator, dt).map_err(&failed)?;
    let mut ending = Ending { solution: &mut control.end, is_closed, is_energy_kept: false };
    for correction in corrections {
        correction.correct_end(view, meter, &mut ending).map_err(&failed)?;
    }
    let is_energy_kept = ending.is_energy_kept;
    let inspection = meter.inspect(control.end.time, &control.end.y[layout.u_block()]).map_err(&failed)?;
    if let Some(cause) = fatal_breach(view, new_mesh.as_ref().unwrap_or(&present.mesh), &inspection) {
        meter.set_mesh(&present.mesh);
        return Err(SolverError::Failed { time: present.time(), cause });
    }

    let mut min_element_size = present.min_element_size;
    if let Some(mesh) = new_mesh {
        let [before, after] = [&control.start, &control.end].map(|solution| layout.u(&solution.y));
        control.nodal_rate = Some(nodal_rate(before, after, dt, &present.signals.least_moving_ranges()));
        min_element_size = mesh.min_volume();
        present.mesh = mesh;
    }
    std::mem::swap(&mut present.solution, &mut control.end);
    present.update_signals(layout);
    present.invariants = inspection.invariants;
    present.is_energy_kept = is_energy_kept;
    present.steps += 1;
    present.rejected += accepted.rejected;
    present.min_element_size = present.min_element_size.min(min_element_size);
    Ok(Outcome {
        size: dt,
        rejected: accepted.rejected,
        is_closed,
        breaches: inspection.breaches,
        motion: plan.motion,
        ..Outcome::standing(None, min_element_size)
    })
}

/// Whether nothing enters in a step from the present: no source, and all sides periodic, walls, or held at zero.
fn is_closed<const D: usize>(
    view: View<'_, D>,
    operator: &mut Operator<D>,
    dt: f64,
) -> Result<bool, FemError> {
    let problem = &view.task.problem;
    let is_held = |label: usize| {
        let mut conditions = problem.evolving().iter().map(|field| &field.boundary[label]);
        conditions.all(|condition| condition.value().or(condition.wall()).is_some())
    };
    let is_walled = view.present.mesh.facets().iter().all(|facet| facet.periodic || is_held(facet.label));
    if problem.has_source() || !is_walled {
        return Ok(false);
    }
    let limit = AT_REST * magnitude(view.u());
    for t in LOOKS.map(|fraction| view.time() + fraction * dt) {
        let mut largest = 0f64;
        operator.boundary_values(t, |_, value| largest = largest.max(value.abs()))?;
        if largest > limit {
            return Ok(false);
        }
    }
    Ok(true)
}
