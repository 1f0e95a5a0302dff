//! Ending a run that cannot reach its end, and saying why.

use crate::present::Present;
use crate::sizes::{extremes, magnitude};
use crate::view::View;
use crate::{Failure, SolverError};
use ndarray::ArrayView2;
use undular_fem::FemError;

/// The solution has blown up when it is this much larger than its data, and than 1. A seed may grow by any factor
/// before it saturates, so its size alone is no measure.
const BLOW_UP: f64 = 1e30;
/// It has also blown up if it can go no further after outgrowing its data by this factor. No shock does that.
const OUTGROWN: f64 = 10.0;
/// Such a run can go no further once its steps are this fraction of the time. If it got past that moment, it would be because
/// the mesh had lost the peak.
const SINGULAR: f64 = 1e-12;
/// A run has stalled after this many more short steps than others. Fewer can be the crossing of one hard moment.
const STALL: usize = 1000;
/// A step is short if it is below this fraction of the mean step so far...
const SHORT_OF_MEAN: f64 = 0.1;
/// ...but always if it is below the first of these fractions of the end time, and never above the second.
const SHORT_OF_END: [f64; 2] = [1e-9, 1e-6];
/// Short steps are sound if each changes the solution by this fraction of itself: it is then simply fast, as
/// after a brief pulse in a long run.
const SOUND_CHANGE: f64 = 1e-3;
/// A field has undershot if it is further below zero than this fraction of its data's size.
const UNDERSHOOT: f64 = 1e-3;

pub struct Health {
    /// The excess of very short steps over others, of late.
    pub short_steps: usize,
    /// Per field that evolves, whether it began at zero or above.
    pub was_positive: Vec<bool>,
}

impl Health {
    /// Takes note of the first values, `u[[field, dof]]`.
    pub fn begin(&mut self, u: ArrayView2<'_, f64>) {
        let is_positive = |(least, greatest): (f64, f64)| least >= -UNDERSHOOT * greatest;
        self.was_positive =
            u.outer_iter().map(|field| is_positive(extremes(field.iter().copied()))).collect();
    }

    /// Counts the next step if it is short. Any other takes one off the count.
    pub fn count_step<const D: usize>(&mut self, present: &Present<D>, end: f64) {
        let [always, never] = SHORT_OF_END.map(|fraction| fraction * end);
        let short = (SHORT_OF_MEAN * present.time() / present.steps as f64).clamp(always, never);
        self.short_steps =
            if present.next_dt < short { self.short_steps + 1 } else { self.short_steps.saturating_sub(1) };
    }

    /// Ends a run that has blown up or stalled.
    pub fn check<const D: usize>(&mut self, view: View<'_, D>) -> Result<(), SolverError> {
        let largest = magnitude(view.u());
        let growth = view.present.signals.growth();
        let is_singular = growth > OUTGROWN && view.present.next_dt < SINGULAR * view.time();
        if is_singular || largest > BLOW_UP && growth > BLOW_UP {
            return Err(self.failure(view, Failure::BlowUp(largest)));
        }
        if self.short_steps > STALL {
            let rate = relative_rate(view).map_err(SolverError::evaluation(view.time()))?;
            let size = view.present.next_dt;
            if rate.is_nan() || rate * size < SOUND_CHANGE {
                return Err(self.failure(view, Failure::StepCollapse { size, magnitude: largest }));
            }
            self.short_steps = 0;
        }
        Ok(())
    }

    /// The error for a failure now. It names an undershoot, if that is the likely cause.
    pub fn failure<const D: usize>(&self, view: View<'_, D>, cause: Failure) -> SolverError {
        let undershoot = |field: usize| {
            let (least, greatest) = extremes(view.field(field).iter().copied());
            // Waves dip below zero of their own accord, but an instability there outgrows the rest or, with a
            // diffusion that turns negative, stops the run first.
            let is_unstable = -least > greatest || has_negative_diffusion(view, field);
            let has_undershot =
                self.was_positive[field] && least < -UNDERSHOOT * view.task.survey.scales[field].signal;
            (has_undershot && is_unstable)
                .then(|| Failure::Undershoot { field: view.task.problem.name(field).into(), least })
        };
        let cause = match cause {
            Failure::StepCollapse { magnitude, .. } if view.present.signals.growth() > OUTGROWN => {
                Failure::BlowUp(magnitude)
            }
            cause => cause,
        };
        let is_numerical = matches!(cause, Failure::BlowUp(_) | Failure::StepCollapse { .. });
        let found = (0..self.was_positive.len()).find_map(undershoot).filter(|_| is_numerical);
        SolverError::Failed { time: view.time(), cause: found.unwrap_or(cause) }
    }
}

/// `∫ |u_t| / ∫ |u − ū|` of the fastest field. A shock in tiny elements adds little to either.
fn relative_rate<const D: usize>(view: View<'_, D>) -> Result<f64, FemError> {
    let (space, layout) = (&view.elements.space, view.elements.layout);
    let u_t = view.freeze(view.time())?.time_derivative(view.all_fields())?;
    let integral = |field: &[f64], level: f64| -> f64 {
        let sum = |element| space.element_dofs(element).map(|dof| (field[dof] - level).abs()).sum::<f64>();
        view.present
            .mesh
            .simplices()
            .enumerate()
            .map(|(element, simplex)| simplex.volume() * sum(element))
            .sum()
    };
    let of_field = |field: usize| {
        let u = view.field(field);
        let least = view.present.signals.extremes(field)[0];
        let mean = least + integral(u, least) / integral(&vec![1.0; u.len()], 0.0);
        integral(&u_t[layout.u_of(field)], 0.0) / integral(u, mean)
    };
    Ok((0..layout.evolving_fields())
        .filter(|&field| !view.task.roles[field].is_idle)
        .map(of_field)
        .fold(0.0, f64::max))
}

/// Whether a field's diffusion is negative at the node where the field is least.
fn has_negative_diffusion<const D: usize>(view: View<'_, D>, field: usize) -> bool {
    let (u, space) = (view.field(field), &view.elements.space);
    let nodes = (0..space.element_count()).flat_map(|element| {
        space.element_dofs(element).enumerate().map(move |(node, dof)| (u[dof], element, node))
    });
    let least = nodes.min_by(|a, b| a.0.total_cmp(&b.0));
    let response = least.and_then(|(_, element, node)| view.linearised(element, node, view.time()));
    response.is_some_and(|terms| terms.derivative([field, 1], [field, 1]) > 0.0)
}
