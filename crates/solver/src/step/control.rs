//! What one step passes on to the next, beside the present itself.

use super::health::Health;
use super::integrate::{Solution, Stepper};
use super::plan::Plan;
use super::polynomial::Polynomial;
use super::slowdown::Slowdown;
use crate::present::Present;
use crate::stored::{self, checkpointed};
use crate::task::Task;
use crate::{Report, SolverError, State};
use ndarray::ArrayView2;
use undular_fem::Layout;
use undular_radau::Accepted;

/// Below this fraction of the longest step, the error estimate is mostly round-off and says little of that step.
const CUT_SHORT: f64 = 0.1;

pub struct Control<const D: usize> {
    /// How fast the nodal values changed in the last step on a moving mesh, in ranges per unit time. There is
    /// none at the start, or after a jump of the data.
    pub(super) nodal_rate: Option<f64>,
    pub(super) health: Health,
    pub(super) slowdown: Slowdown,
    /// The two ends of the step that is being tried. Its start stays until the next step.
    pub(super) start: Solution,
    pub(super) end: Solution,
    /// There is none unless a step has just been integrated.
    pub(super) path: Option<Path<D>>,
}

/// The way from a step's start to its end.
pub struct Path<const D: usize> {
    /// Of the vertices, if they moved.
    velocity: Option<Vec<[f64; D]>>,
    /// Those of the continuous extension, if they come from a checkpoint. Otherwise the stepper still has them.
    vectors: Option<Vec<f64>>,
}

checkpointed!(Control<D>, {
    "nodal_pace" => nodal_rate,
    "short_steps" => health.short_steps,
    "was_positive" => health.was_positive,
    "calm_mood" => slowdown.phase,
    "calm_steps" => slowdown.steps,
    "calm_covered" => slowdown.covered,
    "calm_errors" => slowdown.errors,
    "calm_normal_error" => slowdown.normal_error,
    "calm_failures" => slowdown.failures,
    "calm_wait" => slowdown.wait,
    "calm_since" => slowdown.since,
});

impl<const D: usize> Control<D> {
    pub fn new(layout: Layout) -> Self {
        Self {
            nodal_rate: None,
            health: Health { short_steps: 0, was_positive: vec![false; layout.evolving_fields()] },
            slowdown: Slowdown::default(),
            start: Solution::zero(layout.unknowns()),
            end: Solution::zero(layout.unknowns()),
            path: None,
        }
    }

    /// Takes note of the first values, `u[[field, dof]]`.
    pub fn begin(&mut self, u: ArrayView2<'_, f64>) {
        self.health.begin(u);
    }

    /// The solution through the step that ended in the present. If there is none, it has no length.
    pub fn polynomial<'a>(
        &'a self,
        stepper: &'a dyn Stepper<D>,
        present: &'a Present<D>,
    ) -> Polynomial<'a, D> {
        let Some(Path { velocity, vectors }) = &self.path else { return Polynomial::constant(present) };
        let mut extension = stepper.extension();
        if let Some(vectors) = vectors {
            extension.vectors = vectors.chunks_exact(self.start.y.len()).collect();
        }
        Polynomial::new(&self.start, extension, velocity.as_deref(), present)
    }

    /// Adds that polynomial to a state. No later step needs it, and it is several times as large as the rest.
    pub fn save_step(&self, stepper: &dyn Stepper<D>, state: &mut State) {
        let Some(Path { velocity, vectors }) = &self.path else { return };
        stored::save(state, "step_start_time", &self.start.time);
        stored::save(state, "step_start", &self.start.y);
        state.insert(
            "step_extension".into(),
            vectors.clone().unwrap_or_else(|| stepper.extension().vectors.concat()),
        );
        velocity.iter().for_each(|velocity| stored::save(state, "step_velocity", velocity));
    }

    /// Takes it back, if the state has it.
    pub fn load_step(&mut self, state: &State, present: &Present<D>) -> Result<(), SolverError> {
        let Some(vectors) = state.get("step_extension") else { return Ok(()) };
        stored::load(state, "step_start_time", &mut self.start.time, true)?;
        stored::load(state, "step_start", &mut self.start.y, true)?;
        let mut velocity = state.contains_key("step_velocity").then(|| present.mesh.vertices().to_vec());
        velocity.iter_mut().try_for_each(|velocity| stored::load(state, "step_velocity", velocity, true))?;
        self.path = Some(Path { velocity, vectors: Some(vectors.clone()) });
        Ok(())
    }

    /// After a step that was accepted: sets the length to try next, and watches for a run that stalls or crawls.
    pub(super) fn choose_next_step(
        &mut self,
        task: &Task<D>,
        present: &mut Present<D>,
        plan: Plan<D>,
        accepted: &Accepted,
    ) {
        let Plan { longest, velocity, motion, .. } = plan;
        self.path = Some(Path { velocity, vectors: None });
        let next = accepted.next(longest);
        // A step that a near stop cut far short, and that went well, is no reason to take a short one after it.
        let was_cut = accepted.rejected == 0 && accepted.span < CUT_SHORT * longest && next >= accepted.span;
        present.next_dt = if was_cut { longest } else { next };
        self.health.count_step(present, task.settings.end);
        let Some(motion) = motion else { return };
        if self.health.short_steps > 0 {
            // A run that is stalling has met a shock or the like, and a slower mesh would only lose it.
            if self.slowdown.is_slow() {
                self.slowdown.give_up();
            }
        } else if task.method.has_additions && task.settings.tau.is_none() {
            // A response time that the user chose is left alone.
            let allowed = if accepted.rejected > 0 { accepted.span } else { longest };
            self.slowdown.record(allowed, motion.interpolation_error, present.time(), task.settings.end);
        }
    }

    pub fn report(&self, report: &mut Report) {
        report.notes.extend(self.slowdown.since.map(|time| {
            format!("the mesh's own motion kept the steps short, so from t = {time:.4} it was made to respond more slowly")
        }));
    }
}
