//! The problem on the present mesh, as if that stood still.

use crate::integrate::InertiaSolver;
use crate::{Problem, phase};
use std::sync::Arc;
use undular_fem::{FemError, Operator, Scheme, Space};
use undular_linalg::Ordering;
use undular_mesh::Mesh;

pub struct AtRest<const D: usize> {
    operator: Operator<D>,
    pub energy: Vec<InertiaSolver>,
    time: f64,
}

impl<const D: usize> AtRest<D> {
    pub fn new(
        problem: &Problem,
        mesh: &Mesh<D>,
        space: &Arc<Space<D>>,
        ordering: &Ordering,
    ) -> Result<Self, FemError> {
        let equation = Arc::clone(&problem.equation);
        let operator = Operator::new(mesh, Arc::clone(space), equation, problem.forcing(), Scheme::Fixed)?;
        Ok(Self { energy: InertiaSolver::of_energy(space, ordering, &operator), operator, time: 0.0 })
    }

    /// Moves to the mesh at the start of a step of about `span`.
    pub fn set_mesh(&mut self, mesh: &Mesh<D>, time: f64, span: f64) {
        self.time = time;
        self.operator.set_mesh(mesh, None);
        self.operator.set_interval(time, span);
        self.energy.iter_mut().for_each(InertiaSolver::forget);
    }

    /// For each value of `u`, whether a Dirichlet condition prescribes it.
    pub fn prescribed(&self) -> &[bool] {
        self.operator.prescribed()
    }

    /// Solves with one field's `K`, in place.
    pub fn solve_energy(&mut self, field: usize, x: &mut [f64]) -> Result<(), FemError> {
        self.energy[field].solve(&mut self.operator, self.time, x)
    }

    /// Solves with another solver's matrix on this mesh.
    pub fn solve_with(&mut self, solver: &mut InertiaSolver, x: &mut [f64]) -> Result<(), FemError> {
        solver.solve(&mut self.operator, self.time, x)
    }

    /// `u_t` from `K u_t = −f(u)`. The difference of two steps would also show what the mesh's own motion
    /// does to the solution, and a mesh that answered to that could drive itself ever faster.
    pub fn tendency(&mut self, u: &[f64]) -> Result<Vec<f64>, FemError> {
        let (mut rate, mut residual) = (vec![0.0; u.len()], vec![0.0; u.len()]);
        self.operator.add_boundary_rates(self.time, &mut rate)?;
        phase!("residual", self.operator.weak_residual(self.time, u, &rate, &mut residual))?;
        InertiaSolver::subtract_solutions(
            &mut self.energy,
            &mut self.operator,
            self.time,
            &mut residual,
            &mut rate,
        )?;
        Ok(rate)
    }
}
