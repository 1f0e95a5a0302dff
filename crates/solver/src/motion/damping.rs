//! Upwinding of the two-field scheme's mesh-velocity term, as a filter before each step.
//!
//! Oscillations of `v` that the mesh cannot resolve stay with its nodes, and become oscillations of `u` where
//! the elements expand. The mesh then chases them, which feeds them further.

use super::at_rest::AtRest;
use crate::integrate::InertiaSolver;
use undular_fem::{FemError, Inertia, Roughness, Space};
use undular_linalg::Ordering;
use undular_mesh::Mesh;

pub struct Damping<const D: usize> {
    strength: f64,
    roughness: Roughness<D>,
    mass: InertiaSolver,
}

impl<const D: usize> Damping<D> {
    pub fn new(mesh: &Mesh<D>, space: &Space<D>, ordering: &Ordering, strength: f64) -> Self {
        Self {
            // The penalty's largest eigenvalue grows about so with the degree.
            strength: strength / (space.degree() as f64).powf(3.5),
            roughness: Roughness::new(mesh, space),
            mass: InertiaSolver::new(space, ordering, (Inertia::Mass, 0), None),
        }
    }

    /// `v −= α M⁻¹ J v`, and `u` to match. `α` is the strength, or less if that would overshoot the
    /// smoothest field in this direction.
    pub fn apply(
        &mut self,
        (mesh, space): (&Mesh<D>, &Space<D>),
        at_rest: &mut AtRest<D>,
        displacement: &[[f64; D]],
        y: &mut [f64],
    ) -> Result<(), FemError> {
        let (n, (u, v)) = (space.dof_count(), y.split_at_mut(y.len() / 2));
        let inner = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        self.roughness.set_mesh(mesh, displacement);
        self.mass.forget();
        for (field, (u, v)) in u.chunks_exact_mut(n).zip(v.chunks_exact_mut(n)).enumerate() {
            let mut of_u = self.roughness.moments(space, v);
            let mut of_v = of_u.clone();
            at_rest.solve_with(&mut self.mass, &mut of_v)?;
            let best = inner(&of_u, &of_v) / inner(&of_v, &self.roughness.moments(space, &of_v));
            if best > 0.0 {
                at_rest.solve_energy(field, &mut of_u)?;
                let length = best.min(self.strength);
                u.iter_mut()
                    .chain(v)
                    .zip(of_u.iter().chain(&of_v))
                    .for_each(|(value, change)| *value -= length * change);
            }
        }
        Ok(())
    }
}
