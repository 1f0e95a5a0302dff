//! Plan: the length of the step to try, and where the vertices go in it.

use super::growth::longest_step_for_growth;
use super::metric::{limit_shrinkage, metric};
use super::movement::vertex_velocity;
use super::predict::predict;
use super::{Control, Motion};
use crate::discretisation::Discretisation;
use crate::present::Present;
use crate::task::Task;
use crate::view::View;
use crate::{Settings, phase};
use undular_fem::FemError;
use undular_radau::span_towards;

/// On a line, where steps cost little, a run takes at least so many unless a tolerance or the longest step is set. Its history then
/// has rows enough to draw, and the errors in time of a short run stay far below those in space.
const FEWEST_STEPS: f64 = 20.0;

pub struct Plan<const D: usize> {
    /// The time at which the step must end at the latest.
    pub stop: f64,
    /// The longest step that all limits allow.
    pub longest: f64,
    /// That length, shortened so that whole steps reach the stop.
    pub dt: f64,
    /// On a moving mesh: that of each vertex, and what was found on the way to it.
    pub velocity: Option<Vec<[f64; D]>>,
    pub motion: Option<Motion>,
}

/// The longest step that error control and the settings allow.
pub fn longest_step<const D: usize>(task: &Task<D>, present: &Present<D>) -> f64 {
    let Settings { max_step, rtol, end, .. } = task.settings;
    present.next_dt.min(max_step.unwrap_or(if D == 1 && rtol.is_none() {
        end / FEWEST_STEPS
    } else {
        f64::INFINITY
    }))
}

pub fn plan<const D: usize>(
    task: &Task<D>,
    discretisation: &mut Discretisation<D>,
    control: &Control<D>,
    present: &Present<D>,
    stop: f64,
) -> Result<Plan<D>, FemError> {
    let Discretisation { elements, meter, stepper, mover, frozen, .. } = discretisation;
    let view = View { task, elements, present };
    let (t, mesh) = (present.time(), &present.mesh);
    let mut longest = longest_step(task, present).min(longest_step_for_growth(view));
    let (Some(mover), Some(frozen)) = (mover, frozen) else {
        return Ok(Plan { stop, longest, dt: span_towards(stop - t, longest), velocity: None, motion: None });
    };

    // Predict.
    frozen.set_mesh(mesh, t, longest.min(stop - t));
    let travels = task.method.predict;
    let follower = travels.then_some(&mut *mover);
    let prediction = phase!(
        "mesh",
        predict(mesh, frozen, meter, follower, view.all_fields(), &present.signals.least_moving_ranges())
    )?;
    if task.method.has_additions {
        longest = longest.min(prediction.longest_step(control.nodal_rate.filter(|_| travels && t > 0.0)));
    }

    // Metric. An error below the absolute tolerance is not worth adapting to.
    let curvature = phase!("metric", view.curvature());
    let mut metric = phase!("metric", metric(&task.method, mesh, &curvature, view.noise()));
    limit_shrinkage(&mut metric);

    // Move.
    let method = control.slowdown.applied_to(task.method);
    let dt = span_towards(stop - t, longest);
    let velocity = phase!("mesh", vertex_velocity(&method, mover, mesh, &metric, &prediction, dt));
    longest = longest.min(stepper.longest_step(mesh, &velocity));

    let interpolation_error = phase!("measure", view.interpolation_error(&curvature));
    let motion = Some(Motion { interpolation_error, rate: prediction.rate });
    Ok(Plan { stop, longest, dt: span_towards(stop - t, longest), velocity: Some(velocity), motion })
}
