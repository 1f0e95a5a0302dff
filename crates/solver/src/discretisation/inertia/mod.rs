//! Solves with one field's mass matrix `M` or energy matrix `K`.

mod coupling;
mod repetition;

pub use repetition::period_of_energy;

use crate::phase;
use coupling::Couplings;
use std::ops::Range;
use undular_fem::{FemError, Inertia, Operator, Space};
use undular_linalg::{Factors, Ordering, Pattern, Reuse, Symbolic, Symmetry};

/// One such matrix with its factors, which are kept while the time stays the same.
pub struct InertiaSolver {
    inertia: Inertia,
    field: usize,
    /// The dofs whose rows and columns are left out.
    held: Vec<usize>,
    /// The entries in their columns and the other rows.
    couplings: Couplings,
    /// The matrix, as a block for each element, or for the first few if the others repeat those.
    blocks: Vec<f64>,
    pattern: Pattern,
    symbolic: Symbolic,
    /// Unless another kind has been asked for, full factors get their memory when they are first needed.
    factors: Option<Factors<f64>>,
    /// While factors in single precision are on trial, the relative error that they may make.
    trial: Option<f64>,
    factored_at: Option<f64>,
}

impl InertiaSolver {
    /// For `M`, which all fields share, without the dofs that are `held`.
    pub fn mass<const D: usize>(space: &Space<D>, ordering: &Ordering, held: Option<&[bool]>) -> Self {
        Self::new(space, ordering, Inertia::Mass, 0, held, Reuse::Step, None)
    }

    /// For `K` of each field, without the dofs that a Dirichlet condition prescribes. `period` gives the number of
    /// elements after which a field's blocks repeat, if they always do.
    pub fn energies<const D: usize>(
        space: &Space<D>,
        ordering: &Ordering,
        operator: &Operator<D>,
        reuse: Reuse,
        period: impl Fn(usize) -> Option<usize>,
    ) -> Vec<Self> {
        let layout = operator.layout();
        let of_field = |field| {
            let held = &operator.prescribed()[layout.u_of(field)];
            Self::new(space, ordering, Inertia::Energy, field, Some(held), reuse, period(field))
        };
        (0..layout.evolving_fields()).map(of_field).collect()
    }

    fn new<const D: usize>(
        space: &Space<D>,
        ordering: &Ordering,
        inertia: Inertia,
        field: usize,
        held: Option<&[bool]>,
        reuse: Reuse,
        period: Option<usize>,
    ) -> Self {
        let is_held = |dof: usize| held.is_some_and(|held| held[dof]);
        let pattern = pattern_of(space, is_held).repeating(period.unwrap_or(usize::MAX));
        let symbolic = Symbolic::quickest(&pattern, ordering, Symmetry::Definite, reuse);
        Self {
            inertia,
            couplings: Couplings::new(space, is_held),
            field,
            held: (0..space.dof_count()).filter(|&dof| is_held(dof)).collect(),
            blocks: vec![0.0; pattern.entries()],
            pattern,
            factors: None,
            symbolic,
            trial: None,
            factored_at: None,
        }
    }

    /// Keeps the factors in single precision if a solve then errs by less than this fraction. Large factors take longer
    /// to read than to use, so that makes solves much quicker. An iteration stops at this residual. The matrix must not change.
    pub fn allow_error(&mut self, error: f64) {
        if let Some(iteration) = self.symbolic.iteration(error) {
            self.factors = Some(iteration);
            return;
        }
        self.factors = Some(self.symbolic.rough_factors());
        self.trial = Some(error);
    }

    /// The error of solving for a field of ones. That is the smoothest field, which round-off disturbs most.
    fn error_of_solve(&mut self) -> f64 {
        let mut x = vec![0.0; self.pattern.unknowns()];
        self.pattern.multiply_add(&self.blocks, &vec![1.0; x.len()], &mut x);
        self.factors().solve(&mut x);
        self.held.iter().for_each(|&dof| x[dof] = 1.0);
        (x.iter().map(|x| (x - 1.0).powi(2)).sum::<f64>() / x.len() as f64).sqrt()
    }

    fn factors(&mut self) -> &mut Factors<f64> {
        self.factors.get_or_insert_with(|| self.symbolic.factors())
    }

    pub fn field(&self) -> usize {
        self.field
    }

    /// Discards the factors, because the mesh has taken another course.
    pub fn forget(&mut self) {
        self.factored_at = None;
    }

    /// Assembles and factors the matrix at time `t`, unless that is done. Returns whether it is regular.
    fn factor<const D: usize>(&mut self, operator: &mut Operator<D>, t: f64) -> Result<bool, FemError> {
        if self.factored_at.take() != Some(t) {
            phase!("jacobian", operator.inertia(t, self.inertia, self.field, &mut self.blocks))?;
            self.couplings.copy_entries(&self.blocks);
            let factors = self.factors.get_or_insert_with(|| self.symbolic.factors());
            if phase!("factor", factors.factor(&[(1.0, &self.blocks)])).is_err() {
                return Ok(false);
            }
            if let Some(allowed) = self.trial.take()
                && !(0.0..allowed).contains(&self.error_of_solve())
            {
                self.factors = None;
                return self.factor(operator, t);
            }
        }
        self.factored_at = Some(t);
        Ok(true)
    }

    /// The whole matrix at time `t`, held dofs included, times `x`.
    pub fn multiply<const D: usize>(
        &mut self,
        operator: &mut Operator<D>,
        space: &Space<D>,
        t: f64,
        x: &[f64],
    ) -> Result<Vec<f64>, FemError> {
        self.factor(operator, t)?;
        let nodes = space.nodes_per_element();
        let mut product = vec![0.0; x.len()];
        for (element, block) in
            (0..space.element_count()).zip(self.blocks.chunks_exact(nodes * nodes).cycle())
        {
            for (i, row) in space.element_dofs(element).zip(block.chunks_exact(nodes)) {
                product[i] +=
                    space.element_dofs(element).zip(row).map(|(j, entry)| entry * x[j]).sum::<f64>();
            }
        }
        Ok(product)
    }

    /// Solves with the matrix at time `t`, in place. The solution is zero at held dofs, and NaN if there is
    /// none, which makes the step fail and a shorter one be tried.
    pub fn solve<const D: usize>(
        &mut self,
        operator: &mut Operator<D>,
        t: f64,
        x: &mut [f64],
    ) -> Result<(), FemError> {
        if self.factor(operator, t)? {
            self.held.iter().for_each(|&dof| x[dof] = 0.0);
            phase!("solve", self.factors().solve(x));
        } else {
            x.fill(f64::NAN);
        }
        Ok(())
    }

    /// `x −= A⁻¹ load`. The load is overwritten.
    pub fn subtract_solution<const D: usize>(
        &mut self,
        operator: &mut Operator<D>,
        t: f64,
        load: &mut [f64],
        x: &mut [f64],
    ) -> Result<(), FemError> {
        self.solve(operator, t, load)?;
        x.iter_mut().zip(load).for_each(|(x, solution)| *x -= *solution);
        Ok(())
    }
}

/// The same for `K` of all components of a vector, which slanted walls tie together.
pub struct VectorSolver {
    /// The field of its first component, and its place in `y`.
    first: usize,
    block: Range<usize>,
    blocks: Vec<f64>,
    factors: Factors<f64>,
    factored_at: Option<f64>,
}

impl VectorSolver {
    /// Factors that are `rough` are kept in single precision, which suits a `K` that is only a mass matrix.
    pub fn new<const D: usize>(
        operator: &Operator<D>,
        ordering: &Ordering,
        first: usize,
        rough: bool,
    ) -> Self {
        let pattern = operator.pattern_of_fields(first..first + D);
        let symbolic = Symbolic::condensing(&pattern, ordering, Symmetry::General);
        let layout = operator.layout();
        Self {
            first,
            block: layout.u_of(first).start..layout.u_of(first + D - 1).end,
            blocks: vec![0.0; pattern.entries()],
            factors: if rough { symbolic.rough_factors() } else { symbolic.factors() },
            factored_at: None,
        }
    }

    pub fn block(&self) -> Range<usize> {
        self.block.clone()
    }

    pub fn forget(&mut self) {
        self.factored_at = None;
    }

    /// `x −= K⁻¹ rows` in the vector's block, for rows that the operator has constrained. They are overwritten.
    pub fn subtract_solution<const D: usize>(
        &mut self,
        operator: &mut Operator<D>,
        t: f64,
        rows: &mut [f64],
        x: &mut [f64],
    ) -> Result<(), FemError> {
        let rows = &mut rows[self.block()];
        if self.factored_at != Some(t) {
            phase!("jacobian", operator.vector_energy(t, self.first, &mut self.blocks))?;
            self.factored_at = phase!("factor", self.factors.factor(&[(1.0, &self.blocks)])).ok().map(|()| t);
        }
        match self.factored_at {
            Some(_) => phase!("solve", self.factors.solve(rows)),
            None => rows.fill(f64::NAN),
        }
        x[self.block()].iter_mut().zip(rows).for_each(|(x, solution)| *x -= *solution);
        Ok(())
    }
}

/// That of one field's matrix without the dofs that are held.
fn pattern_of<const D: usize>(space: &Space<D>, is_held: impl Fn(usize) -> bool) -> Pattern {
    let dofs = (0..space.element_count()).flat_map(|element| space.element_dofs(element));
    let free_dofs = dofs.map(|dof| (!is_held(dof)).then_some(dof));
    Pattern::new(space.dof_count(), space.nodes_per_element(), free_dofs)
}

/// Completes `K rate = −load` for each field, given the rates of the prescribed values and zero for the others.
pub fn solve_for_rates<const D: usize>(
    energies: &mut [InertiaSolver],
    operator: &mut Operator<D>,
    t: f64,
    load: &mut [f64],
    rate: &mut [f64],
) -> Result<(), FemError> {
    let layout = operator.layout();
    for energy in energies {
        let (load, rate) = (&mut load[layout.u_of(energy.field)], &mut rate[layout.u_of(energy.field)]);
        energy.factor(operator, t)?;
        energy.couplings.multiply_add(rate, load);
        energy.subtract_solution(operator, t, load, rate)?;
    }
    Ok(())
}

/// `x −= K⁻¹ load` in the block of `u`, with the [`InertiaSolver::energies`] of the operator's fields.
pub fn subtract_energy_solutions<const D: usize>(
    energies: &mut [InertiaSolver],
    operator: &mut Operator<D>,
    t: f64,
    load: &mut [f64],
    x: &mut [f64],
) -> Result<(), FemError> {
    let layout = operator.layout();
    energies.iter_mut().try_for_each(|energy| {
        let field = layout.u_of(energy.field);
        energy.subtract_solution(operator, t, &mut load[field.clone()], &mut x[field])
    })
}
