//! Renew: `v` on Dirichlet sides, from `u`.
//!
//! In the two-field form, `v` on a Dirichlet side is an unknown that `u` does not determine. Diffusion should
//! make it decay with the rest, but the weak form of a diffusive flux cannot show that on the boundary. Left
//! alone it outlives a decaying solution, and the mesh's motion then carries it into `u`.

use crate::discretisation::frozen::FrozenSystem;
use undular_fem::FemError;
use undular_mesh::Mesh;

/// Moves one field's `v` towards what its `u` implies, by a change that leaves `u` as it is.
pub fn renew<const D: usize>(
    frozen: &mut FrozenSystem<D>,
    mesh: &Mesh<D>,
    field: usize,
    u: &[f64],
    v: &mut [f64],
) -> Result<(), FemError> {
    let implied = frozen.implied_v(mesh, field, u)?;
    let gap: Vec<f64> = implied.iter().zip(&*v).map(|(implied, v)| implied - v).collect();
    // u follows from the free rows of K u = M v, so M v may change in the prescribed rows only.
    let mut change = frozen.multiply_mass(&gap)?;
    change.iter_mut().zip(frozen.prescribed(field)).for_each(|(row, &held)| *row *= f64::from(held));
    frozen.solve_mass(&mut change)?;
    v.iter_mut().zip(change).for_each(|(v, change)| *v += change);
    Ok(())
}
