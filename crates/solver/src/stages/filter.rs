//! Filter: remove from `v` the oscillations that the mesh's motion would amplify.
//!
//! Oscillations that the mesh cannot resolve stay with its nodes, and grow in `u` where the elements expand.
//! The mesh then chases them, which feeds them further. The filter is one explicit step of a jump penalty
//! `J`, which upwinds the mesh-velocity term:
//!
//! ```text
//! v −= α M⁻¹ J v,      u −= α K⁻¹ J v
//! ```

use crate::frozen::FrozenSystem;
use crate::sizes::inner;
use undular_fem::FemError;
use undular_mesh::Mesh;

/// The largest eigenvalue of `M⁻¹ J` grows about as this power of the elements' degree.
const DEGREE_EXPONENT: f64 = 3.5;

/// How hard to filter in one step.
#[derive(Clone, Copy, Debug)]
pub struct Filter {
    /// The largest `α`.
    strength: f64,
    /// The fraction of the energy `uᵀ K u` that a scheme without `v` may lose.
    energy_allowance: f64,
}

impl Filter {
    pub fn new(damping: f64, degree: usize, energy_allowance: f64) -> Self {
        Self { strength: damping / (degree as f64).powf(DEGREE_EXPONENT), energy_allowance }
    }

    /// Filters one field of the two-field form.
    pub fn apply_to_pair<const D: usize>(
        &self,
        frozen: &mut FrozenSystem<D>,
        field: usize,
        u: &mut [f64],
        v: &mut [f64],
    ) -> Result<(), FemError> {
        self.apply(frozen, field, u, v, f64::INFINITY)
    }

    /// Filters one field of the conservative form, whose `v` is recovered from `u`.
    pub fn apply_to_u<const D: usize>(
        &self,
        frozen: &mut FrozenSystem<D>,
        mesh: &Mesh<D>,
        field: usize,
        u: &mut [f64],
    ) -> Result<(), FemError> {
        let energy = inner(u, &frozen.multiply_energy(field, u)?);
        let mut v = frozen.implied_v(mesh, field, u)?;
        self.apply(frozen, field, u, &mut v, self.energy_allowance * energy)
    }

    fn apply<const D: usize>(
        &self,
        frozen: &mut FrozenSystem<D>,
        field: usize,
        u: &mut [f64],
        v: &mut [f64],
        spare_energy: f64,
    ) -> Result<(), FemError> {
        let penalty = frozen.penalty(v);
        let mut v_change = penalty.clone();
        frozen.solve_mass(&mut v_change)?;
        // The α that minimises vᵀ J v along this direction. A larger one would overshoot.
        let smoothest = inner(&penalty, &v_change) / inner(&v_change, &frozen.penalty(&v_change));
        if smoothest > 0.0 {
            // To first order the energy changes by −2 α uᵀ J v.
            let affordable = 0.5 * spare_energy / inner(u, &penalty).abs();
            let alpha = smoothest.min(self.strength).min(affordable);
            let mut u_change = penalty;
            frozen.solve_energy(field, &mut u_change)?;
            u.iter_mut().zip(u_change).for_each(|(u, change)| *u -= alpha * change);
            v.iter_mut().zip(v_change).for_each(|(v, change)| *v -= alpha * change);
        }
        Ok(())
    }
}
