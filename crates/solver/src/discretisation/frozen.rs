//! The problem on the present mesh, as if that stood still.
//!
//! The stages before the integration all work at the start of a step, and share these matrices.

use crate::discretisation::inertia::{InertiaSolver, solve_for_rates};
use crate::{Condition, Problem, phase};
use std::sync::Arc;
use undular_fem::{FemError, JumpPenalty, Layout, Operator, Scheme, Space, boundary_load};
use undular_linalg::{Ordering, Reuse};
use undular_mesh::{Facet, Mesh};
use undular_pde::Equation;

/// `K u̇ + f(u) = 0` at one time, with `M = ∫ φ φ` and `K = ∫ a φ φ + μ ∇φ·∇φ`.
pub struct FrozenSystem<const D: usize> {
    equation: Arc<dyn Equation>,
    /// `[field][label]`
    conditions: Vec<Vec<Condition>>,
    space: Arc<Space<D>>,
    operator: Operator<D>,
    energies: Vec<InertiaSolver>,
    mass: InertiaSolver,
    penalty: JumpPenalty<D>,
    time: f64,
}

impl<const D: usize> FrozenSystem<D> {
    pub fn new(
        problem: &Problem,
        mesh: &Mesh<D>,
        space: &Arc<Space<D>>,
        ordering: &Ordering,
    ) -> Result<Self, FemError> {
        let equation = Arc::clone(&problem.equation);
        let operator =
            Operator::new(mesh, Arc::clone(space), Arc::clone(&equation), problem.forcing(), Scheme::Fixed)?;
        Ok(Self {
            equation,
            conditions: problem.fields.iter().map(|field| field.boundary.clone()).collect(),
            space: Arc::clone(space),
            energies: InertiaSolver::energies(space, ordering, &operator, Reuse::Step, |_| None),
            mass: InertiaSolver::mass(space, ordering, None),
            penalty: JumpPenalty::new(mesh, space),
            operator,
            time: 0.0,
        })
    }

    /// Moves to the mesh at the start of a step of about `dt`.
    pub fn set_mesh(&mut self, mesh: &Mesh<D>, time: f64, dt: f64) {
        self.time = time;
        self.operator.set_mesh(mesh, None);
        self.operator.set_interval(time, dt);
        self.energies.iter_mut().chain([&mut self.mass]).for_each(InertiaSolver::forget);
    }

    /// Takes the way that each vertex is about to go. [`Self::implied_v`] and [`Self::penalty`] need it.
    pub fn set_displacement(&mut self, mesh: &Mesh<D>, displacement: &[[f64; D]]) {
        self.penalty.set_mesh(mesh, displacement);
    }

    pub fn layout(&self) -> Layout {
        self.operator.layout()
    }

    /// For each dof of a field, whether a Dirichlet condition prescribes it.
    pub fn prescribed(&self, field: usize) -> &[bool] {
        &self.operator.prescribed()[self.layout().u_of(field)]
    }

    /// `K x`
    pub fn multiply_energy(&mut self, field: usize, x: &[f64]) -> Result<Vec<f64>, FemError> {
        self.energies[field].multiply(&mut self.operator, &self.space, self.time, x)
    }

    /// `K⁻¹ x` in place, which is zero where the field is prescribed.
    pub fn solve_energy(&mut self, field: usize, x: &mut [f64]) -> Result<(), FemError> {
        self.energies[field].solve(&mut self.operator, self.time, x)
    }

    /// `M x`
    pub fn multiply_mass(&mut self, x: &[f64]) -> Result<Vec<f64>, FemError> {
        self.mass.multiply(&mut self.operator, &self.space, self.time, x)
    }

    /// `M⁻¹ x` in place.
    pub fn solve_mass(&mut self, x: &mut [f64]) -> Result<(), FemError> {
        self.mass.solve(&mut self.operator, self.time, x)
    }

    /// `J x`, where `J` penalises the jumps of the normal derivative on the facets that the mesh sweeps.
    pub fn penalty(&self, x: &[f64]) -> Vec<f64> {
        self.penalty.moments(&self.space, x)
    }

    /// `v = a u − ∇·(μ ∇u)` of one field, from `M v = K u − ∮ μ (∂u/∂n) φ`.
    pub fn implied_v(&mut self, mesh: &Mesh<D>, field: usize, u: &[f64]) -> Result<Vec<f64>, FemError> {
        let mut v = self.multiply_energy(field, u)?;
        self.penalty.subtract_boundary_flux((mesh, &self.space), (&*self.equation, field), u, &mut v)?;
        self.subtract_robin_term(mesh, field, u, &mut v)?;
        self.solve_mass(&mut v)?;
        Ok(v)
    }

    /// Takes the `∮ μ r u φ` that a Robin condition adds to `K u` out of a load again.
    fn subtract_robin_term(
        &self,
        mesh: &Mesh<D>,
        field: usize,
        u: &[f64],
        load: &mut [f64],
    ) -> Result<(), FemError> {
        let conditions = &self.conditions[field];
        if conditions.iter().all(|condition| condition.robin().is_none()) {
            return Ok(());
        }
        let leak = |facet: &Facet, point: [f64; D]| {
            let Some(r) = conditions[facet.label].robin() else { return 0.0 };
            let phi = self.space.basis(&mesh.simplex(facet.element).local(&point));
            let value: f64 =
                self.space.element_dofs(facet.element).zip(phi).map(|(dof, phi)| u[dof] * phi).sum();
            r.at(&[point], 0.0)[0] * value
        };
        let term = boundary_load(mesh, &self.space, &*self.equation, field, leak)?;
        load.iter_mut().zip(term).for_each(|(load, term)| *load -= term);
        Ok(())
    }

    /// Removes from the vectors in `y` what goes through slanted walls, and changes their `v` alike if `y` has one.
    pub fn impose_walls(&mut self, y: &mut [f64], layout: Layout, has_v: bool) -> Result<(), FemError> {
        if !self.operator.has_slanted_walls() {
            return Ok(());
        }
        let before = y[layout.u_block()].to_vec();
        self.operator.impose_walls(self.time, y);
        for field in (0..layout.evolving_fields()).filter(|_| has_v) {
            let (u, v) = layout.field_mut(y, field);
            let change: Vec<f64> =
                u.iter().zip(&before[layout.u_of(field)]).map(|(now, before)| now - before).collect();
            let mut v_change = self.multiply_energy(field, &change)?;
            self.solve_mass(&mut v_change)?;
            v.iter_mut().zip(v_change).for_each(|(v, change)| *v += change);
        }
        Ok(())
    }

    /// `u_t` of the fields that evolve, from `K u_t = −f(u)`.
    pub fn time_derivative(&mut self, u: &[f64]) -> Result<Vec<f64>, FemError> {
        let mut rate = vec![0.0; u.len()];
        let mut residual = vec![0.0; u.len()];
        // The prescribed values' rates are known, so they go to the right side.
        self.operator.add_boundary_rates(self.time, &mut rate)?;
        phase!("residual", self.operator.load(self.time, u, &mut residual))?;
        solve_for_rates(&mut self.energies, &mut self.operator, self.time, &mut residual, &mut rate)?;
        Ok(rate)
    }
}
