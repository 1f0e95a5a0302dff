//! Upwinding of the mesh-velocity term, as a filter on `v` before each step.
//!
//! Oscillations that the mesh cannot resolve stay with its nodes, and grow in `u` where the elements expand.
//! The mesh then chases them, which feeds them further.

use super::at_rest::AtRest;
use crate::integrate::InertiaSolver;
use std::sync::Arc;
use undular_fem::{FemError, Inertia, Roughness, Space};
use undular_linalg::Ordering;
use undular_mesh::Mesh;
use undular_pde::Equation;

pub struct Damping<const D: usize> {
    equation: Arc<dyn Equation>,
    strength: f64,
    roughness: Roughness<D>,
    mass: InertiaSolver,
}

impl<const D: usize> Damping<D> {
    pub fn new(
        equation: Arc<dyn Equation>,
        mesh: &Mesh<D>,
        space: &Space<D>,
        ordering: &Ordering,
        strength: f64,
    ) -> Self {
        Self {
            equation,
            // The penalty's largest eigenvalue grows about so with the degree.
            strength: strength / (space.degree() as f64).powf(3.5),
            roughness: Roughness::new(mesh, space),
            mass: InertiaSolver::new(space, ordering, (Inertia::Mass, 0), None),
        }
    }

    /// `v −= α M⁻¹ J v`, and `u` to match. `v` is empty in a scheme without it, and is then recovered from
    /// `u`. `α` is the strength, but less if that would overshoot the smoothest field in this direction, or
    /// change `uᵀ K u` by more than the fraction `allowance`.
    pub fn apply(
        &mut self,
        (mesh, space): (&Mesh<D>, &Space<D>),
        at_rest: &mut AtRest<D>,
        (displacement, allowance): (&[[f64; D]], f64),
        (u, v): (&mut [f64], &mut [f64]),
    ) -> Result<(), FemError> {
        self.roughness.set_mesh(mesh, displacement);
        self.mass.forget();
        let mut stored = v.chunks_exact_mut(space.dof_count());
        for (field, u) in u.chunks_exact_mut(space.dof_count()).enumerate() {
            let (mut recovered, mut spare_energy) = (Vec::new(), f64::INFINITY);
            let mut v = stored.next();
            if v.is_none() || self.equation.signature().structure.reads_gradient {
                recovered = at_rest.energy[field].multiply(space, u);
                let energy = inner(u, &recovered);
                self.roughness.subtract_boundary_flux(
                    (mesh, space),
                    (&*self.equation, field),
                    u,
                    &mut recovered,
                )?;
                at_rest.solve_with(&mut self.mass, &mut recovered)?;
                match &mut v {
                    Some(v) => self.renew_boundary(space, at_rest, field, &recovered, v)?,
                    None => spare_energy = allowance * energy,
                }
            }
            let v = v.unwrap_or(&mut recovered);
            let moments = self.roughness.moments(space, v);
            let (mut of_u, mut of_v) = (moments.clone(), moments.clone());
            at_rest.solve_with(&mut self.mass, &mut of_v)?;
            let best = inner(&moments, &of_v) / inner(&of_v, &self.roughness.moments(space, &of_v));
            if best > 0.0 {
                at_rest.solve_energy(field, &mut of_u)?;
                let length = best.min(self.strength).min(0.5 * spare_energy / inner(u, &moments).abs());
                u.iter_mut()
                    .chain(v)
                    .zip(of_u.iter().chain(&of_v))
                    .for_each(|(value, change)| *value -= length * change);
            }
        }
        Ok(())
    }

    /// Changes `v` on Dirichlet sides towards what `u` implies there, and leaves `u` as it is. Diffusion
    /// should make that `v` decay, but its weak form cannot show this on the boundary.
    fn renew_boundary(
        &mut self,
        space: &Space<D>,
        at_rest: &mut AtRest<D>,
        field: usize,
        implied: &[f64],
        v: &mut [f64],
    ) -> Result<(), FemError> {
        let gap: Vec<f64> = implied.iter().zip(&*v).map(|(implied, v)| implied - v).collect();
        let mut change = self.mass.multiply(space, &gap);
        change
            .iter_mut()
            .zip(&at_rest.prescribed()[field * v.len()..])
            .for_each(|(row, &held)| *row *= f64::from(held));
        at_rest.solve_with(&mut self.mass, &mut change)?;
        v.iter_mut().zip(change).for_each(|(v, change)| *v += change);
        Ok(())
    }
}

fn inner(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
