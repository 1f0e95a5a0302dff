//! Solves with one field's mass or energy matrix.

use crate::phase;
use undular_fem::{FemError, Inertia, Operator, Space};
use undular_linalg::{Factors, Ordering, Pattern, Symbolic, Symmetry};

pub struct InertiaSolver {
    which: (Inertia, usize),
    held: Vec<usize>,
    blocks: Vec<f64>,
    factors: Factors<f64>,
    /// The time of the factors.
    factored: Option<f64>,
}

impl InertiaSolver {
    /// For the matrix of a field, without the rows and columns of the dofs that are `held`.
    pub fn new<const D: usize>(
        space: &Space<D>,
        ordering: &Ordering,
        which: (Inertia, usize),
        held: Option<&[bool]>,
    ) -> Self {
        let is_held = |dof: usize| held.is_some_and(|held| held[dof]);
        let dofs = (0..space.element_count()).flat_map(|element| space.element_dofs(element));
        let pattern = Pattern::new(
            space.dof_count(),
            space.nodes_per_element(),
            dofs.map(|dof| (!is_held(dof)).then_some(dof)),
        );
        Self {
            which,
            held: (0..space.dof_count()).filter(|&dof| is_held(dof)).collect(),
            blocks: vec![0.0; pattern.entries()],
            factors: Symbolic::new(&pattern, ordering, Symmetry::Definite).factors(),
            factored: None,
        }
    }

    /// A solver for `K` of each field, on the dofs that are not prescribed.
    pub fn of_energy<const D: usize>(
        space: &Space<D>,
        ordering: &Ordering,
        operator: &Operator<D>,
    ) -> Vec<Self> {
        let of_field = |(field, held)| Self::new(space, ordering, (Inertia::Energy, field), Some(held));
        operator.prescribed().chunks_exact(space.dof_count()).enumerate().map(of_field).collect()
    }

    /// The whole matrix of the last solve, held dofs included, times `x`.
    pub fn multiply<const D: usize>(&self, space: &Space<D>, x: &[f64]) -> Vec<f64> {
        let (n, mut product) = (space.nodes_per_element(), vec![0.0; x.len()]);
        for (element, block) in self.blocks.chunks_exact(n * n).enumerate() {
            for (i, row) in space.element_dofs(element).zip(block.chunks_exact(n)) {
                product[i] +=
                    space.element_dofs(element).zip(row).map(|(j, entry)| entry * x[j]).sum::<f64>();
            }
        }
        product
    }

    /// Discards the factors, because the mesh has taken another course.
    pub fn forget(&mut self) {
        self.factored = None;
    }

    /// Solves with the matrix at time `t`. The solution is zero at held dofs, and NaN if there is none.
    pub fn solve<const D: usize>(
        &mut self,
        operator: &mut Operator<D>,
        t: f64,
        x: &mut [f64],
    ) -> Result<(), FemError> {
        if self.factored.take() != Some(t) {
            phase!("jacobian", operator.inertia(t, self.which.0, self.which.1, &mut self.blocks))?;
            if phase!("factor", self.factors.factor(&[(1.0, &self.blocks)])).is_err() {
                x.fill(f64::NAN);
                return Ok(());
            }
        }
        self.factored = Some(t);
        self.held.iter().for_each(|&dof| x[dof] = 0.0);
        phase!("solve", self.factors.solve(x));
        Ok(())
    }

    /// `x −= A⁻¹ load`, with one matrix `A` for each field of `load`.
    pub fn subtract_solutions<const D: usize>(
        solvers: &mut [Self],
        operator: &mut Operator<D>,
        t: f64,
        load: &mut [f64],
        x: &mut [f64],
    ) -> Result<(), FemError> {
        for (load, solver) in load.chunks_exact_mut(load.len() / solvers.len()).zip(solvers) {
            solver.solve(operator, t, load)?;
        }
        x.iter_mut().zip(load).for_each(|(x, solution)| *x -= *solution);
        Ok(())
    }
}
