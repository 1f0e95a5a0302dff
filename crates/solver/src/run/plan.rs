//! Before a step: its length, and where the mesh goes.

use super::Run;
use crate::fields::{magnitude, ranges};
use crate::{Form, phase, trust};
use undular_fem::FemError;
use undular_radau::span_towards;

/// The fraction of a conserved energy that the conservative form may damp, and restore, in a whole run.
const DAMPED_ENERGY: f64 = 1e-4;
/// A fixed mesh needs no curvature, so its resolution is checked only once in this many steps.
const RESOLUTION_INTERVAL: f64 = 32.0;

/// The step to try.
pub struct Plan<const D: usize> {
    /// Its length, before and after fitting it to the output time.
    pub wanted: f64,
    pub span: f64,
    /// Of the vertices, if they move.
    pub velocity: Option<Vec<[f64; D]>>,
}

impl<const D: usize> Run<D> {
    /// Chooses the step to try, and sets the operator's mesh on its way.
    pub(super) fn plan(&mut self, stop: f64) -> Result<Plan<D>, FemError> {
        let (t, len) = (self.time(), self.u_len());
        let wanted = self.now.next_span.min(self.settings.max_step.unwrap_or(f64::INFINITY));
        let is_due = self.motion.is_some() || (self.now.steps + 1.0) % RESOLUTION_INTERVAL == 0.0;
        let curvature = is_due.then(|| phase!("metric", self.curvature()));
        let (atol, now) = (self.tolerance().atol, &mut self.now);
        if let Some(curvature) = &curvature {
            now.note_resolution(phase!("measure", trust::resolution(&now.mesh, curvature)));
        }
        let (Some(motion), Some(curvature)) = (&mut self.motion, curvature) else {
            return Ok(Plan { wanted, span: span_towards(stop - t, wanted), velocity: None });
        };
        let trend =
            motion.foresee(&now.mesh, &mut self.meter, (t, wanted.min(stop - t)), &now.point.y[..len])?;
        let wanted = wanted.min(motion.longest_step(&trend, (t > 0.0).then_some(now.nodal_pace)));
        let span = span_towards(stop - t, wanted);
        let noise = atol / magnitude(&ranges(&now.point.y[..len], self.space.dof_count()));
        let metric = phase!("metric", motion.metric(&now.mesh, &curvature, noise));
        let mut velocity = motion.plan(&now.mesh, &metric, &trend, span);
        velocity.as_flattened_mut().iter_mut().for_each(|component| *component /= span);
        let wanted = wanted.min(self.stepper.longest_step(&now.mesh, &velocity));
        let span = span_towards(stop - t, wanted);
        // Energy that is damped away and then restored moves between scales, so there may be little of it.
        let keeps_energy = self.problem.conserved("energy").is_some() && (t == 0.0 || now.targets_met > 0.0);
        let allowance = if keeps_energy { DAMPED_ENERGY * span / self.settings.end } else { f64::INFINITY };
        let (u, others) = now.point.y.split_at_mut(len);
        let v = if self.settings.form == Form::TwoField { others } else { &mut [] };
        let displacement: Vec<_> =
            velocity.iter().map(|speed| speed.map(|component| component * span)).collect();
        motion.damp(&now.mesh, &displacement, allowance, (u, v))?;
        self.operator.set_mesh(&now.mesh, Some(&velocity));
        Ok(Plan { wanted, span, velocity: Some(velocity) })
    }
}
