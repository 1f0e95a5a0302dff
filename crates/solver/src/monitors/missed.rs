//! What the nodes miss of the narrow features of the data.

use super::{Monitor, Observation};
use crate::stored::checkpointed;
use crate::task::Task;
use undular_fem::Meter;

pub struct MissedFeatures {
    /// Per field, the square of the L2 norm of what it lacks.
    pub squares: Vec<f64>,
}

checkpointed!(MissedFeatures, { "missed" => squares });

impl MissedFeatures {
    pub fn new<const D: usize>(task: &Task<D>) -> Self {
        Self { squares: vec![0.0; task.roles.len()] }
    }
}

impl<const D: usize> Monitor<D> for MissedFeatures {
    /// Each feature is judged on the mesh of the step in which its time comes.
    fn observe(&mut self, step: &Observation<'_, D>, _: &mut Meter<D>) {
        let view = step.view;
        for feature in &view.task.survey.narrow_features {
            if step.outcome.since.is_none_or(|since| since < feature.time) && feature.time <= view.time() {
                self.squares[feature.field] +=
                    feature.missed_by(&view.present.mesh, &view.elements.space).powi(2);
            }
        }
    }
}
