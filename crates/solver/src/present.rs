//! Where a run stands.

use crate::discretisation::Elements;
use crate::signals::Signals;
use crate::step::integrate::Solution;
use crate::stored::checkpointed;
use crate::task::Task;
use ndarray::ArrayView2;
use undular_fem::Layout;
use undular_mesh::Mesh;

/// The state at the end of the last step.
pub struct Present<const D: usize> {
    pub solution: Solution,
    pub mesh: Mesh<D>,
    pub signals: Signals,
    /// The length of step to try next.
    pub next_dt: f64,
    /// The equation's invariants.
    pub invariants: Vec<f64>,
    /// Whether the last step's energy was restored.
    pub is_energy_kept: bool,
    pub steps: usize,
    pub rejected: usize,
    pub seconds: f64,
    /// Over all steps.
    pub min_element_size: f64,
}

checkpointed!(Present<D>, required {
    "time" => solution.time,
    "unknowns" => solution.y,
    "rates" => solution.rate,
    "vertices" => mesh,
    "next_step" => next_dt,
    "invariants" => invariants,
    "targets_met" => is_energy_kept,
    "steps" => steps,
    "rejected" => rejected,
    "seconds" => seconds,
    "min_element_size" => min_element_size,
});

impl<const D: usize> Present<D> {
    /// Zeros, in the shapes that a problem needs.
    pub fn blank(task: &Task<D>, Elements { reference, layout, .. }: &Elements<D>) -> Self {
        Self {
            solution: Solution::zero(layout.unknowns()),
            mesh: reference.clone(),
            signals: Signals::new(&task.survey.scales, layout.evolving_fields()),
            next_dt: 0.0,
            invariants: vec![0.0; task.problem.equation.signature().invariants.len()],
            is_energy_kept: false,
            steps: 0,
            rejected: 0,
            seconds: 0.0,
            min_element_size: 0.0,
        }
    }

    /// Call this whenever the solution has changed.
    pub fn update_signals(&mut self, layout: Layout) {
        let u = ArrayView2::from_shape((layout.fields(), layout.dofs()), &self.solution.y[layout.u_block()]);
        self.signals.update(u.expect("the block has that size"));
    }

    pub fn time(&self) -> f64 {
        self.solution.time
    }
}
