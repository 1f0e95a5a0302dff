//! Filter: remove from `v` the oscillations that the mesh's motion would amplify.
//!
//! Oscillations that the mesh cannot resolve stay with its nodes, and grow in `u` where the elements expand.
//! The mesh then chases them, which feeds them further. The filter is one explicit step of a jump penalty
//! `J`, which upwinds the mesh-velocity term:
//!
//! ```text
//! v −= α M⁻¹ J v,      u −= α K⁻¹ J v
//! ```

use super::renew::renew;
use super::{Changes, Correction, Ending, Upcoming};
use crate::discretisation::Discretisation;
use crate::discretisation::frozen::FrozenSystem;
use crate::sizes::{inner, magnitude, ranges};
use crate::step::movement::scaled;
use crate::stored::checkpointed;
use crate::task::Task;
use crate::view::View;
use crate::{Form, Report};
use undular_fem::{FemError, Meter, Scheme};

/// The fraction of a conserved energy that the conservative form may filter away, and restore, in a whole run.
/// What is restored goes to other scales than it came from, so there may be little of it.
const FILTERED_ENERGY: f64 = 1e-4;
/// This filter belongs to the moving mesh, and acts in all its steps. That is worth a note once it has changed a value by this
/// fraction of the range, which a plot can show.
const NOTABLE: f64 = 1e-3;
/// The largest eigenvalue of `M⁻¹ J` grows about as this power of the elements' degree.
const DEGREE_EXPONENT: f64 = 3.5;

pub struct MeshFilter {
    /// The largest `α`.
    strength: f64,
    /// Whether `v` is [renewed](super::renew) first.
    renews: bool,
    changes: Changes,
}

checkpointed!(MeshFilter, { "mesh_filter" => changes.largest });

impl MeshFilter {
    pub fn new<const D: usize>(task: &Task<D>) -> Option<Self> {
        let strength = task.method.damping / (task.settings.degree as f64).powf(DEGREE_EXPONENT);
        let renews = task.scheme == Scheme::TwoField && task.problem.diffuses();
        (task.has_moving_mesh() && (renews || strength > 0.0)).then(|| Self {
            strength,
            renews,
            changes: Changes::default(),
        })
    }

    /// Filters one field, and takes no more than the spare energy from it. Returns the largest change of `u`.
    fn apply<const D: usize>(
        &self,
        frozen: &mut FrozenSystem<D>,
        field: usize,
        u: &mut [f64],
        v: &mut [f64],
        spare_energy: f64,
    ) -> Result<f64, FemError> {
        let penalty = frozen.penalty(v);
        let mut v_change = penalty.clone();
        frozen.solve_mass(&mut v_change)?;
        // The α that minimises vᵀ J v along this direction. A larger one would overshoot.
        let smoothest = inner(&penalty, &v_change) / inner(&v_change, &frozen.penalty(&v_change));
        if smoothest.is_nan() || smoothest <= 0.0 {
            return Ok(0.0);
        }
        // To first order the energy changes by −2 α uᵀ J v.
        let affordable = 0.5 * spare_energy / inner(u, &penalty).abs();
        let alpha = smoothest.min(self.strength).min(affordable);
        let mut u_change = penalty;
        frozen.solve_energy(field, &mut u_change)?;
        u.iter_mut().zip(&u_change).for_each(|(u, change)| *u -= alpha * change);
        v.iter_mut().zip(v_change).for_each(|(v, change)| *v -= alpha * change);
        Ok(alpha * magnitude(&u_change))
    }
}

/// The fraction of the energy `uᵀ K u` that a scheme without `v` may lose before a step.
fn energy_allowance<const D: usize>(&Upcoming { task, present, dt, .. }: &Upcoming<'_, D>) -> f64 {
    let keeps_energy = task.settings.form == Form::Conservative
        && task.problem.conserved("energy").is_some()
        && (present.time() == 0.0 || present.is_energy_kept);
    if keeps_energy { FILTERED_ENERGY * dt / task.settings.end } else { f64::INFINITY }
}

impl<const D: usize> Correction<D> for MeshFilter {
    fn correct_start(
        &mut self,
        upcoming: &Upcoming<'_, D>,
        discretisation: &mut Discretisation<D>,
        y: &mut [f64],
    ) -> Result<bool, FemError> {
        let _entered = tracing::info_span!("damping").entered();
        let (Some(frozen), Some(velocity)) = (&mut discretisation.frozen, upcoming.velocity) else {
            return Ok(false);
        };
        let (layout, mesh) = (discretisation.elements.layout, &upcoming.present.mesh);
        let has_v = upcoming.task.scheme == Scheme::TwoField;
        frozen.set_displacement(mesh, &scaled(velocity, upcoming.dt));
        self.changes.pending = 0.0;
        for (field, range) in
            ranges(layout.u(y), &upcoming.present.signals.least_moving_ranges()).into_iter().enumerate()
        {
            let (u, v) = layout.field_mut(y, field);
            if self.renews {
                renew(frozen, mesh, field, u, v)?;
            }
            let change = if self.strength == 0.0 {
                0.0
            } else if has_v {
                self.apply(frozen, field, u, v, f64::INFINITY)?
            } else {
                let energy = inner(u, &frozen.multiply_energy(field, u)?);
                let mut v = frozen.implied_v(mesh, field, u)?;
                self.apply(frozen, field, u, &mut v, energy_allowance(upcoming) * energy)?
            };
            self.changes.pending = self.changes.pending.max(change / range);
        }
        frozen.impose_walls(y, layout, has_v)?;
        Ok(true)
    }

    fn correct_end(&mut self, _: View<'_, D>, _: &mut Meter<D>, _: &mut Ending<'_>) -> Result<(), FemError> {
        self.changes.accept();
        Ok(())
    }

    fn report(&self, report: &mut Report) {
        if self.changes.largest > NOTABLE {
            report.notes.push(format!(
                "a filter removed what the moving mesh could not resolve, by up to {:.1e} of the range in a step; \
                 method.damping sets its strength",
                self.changes.largest
            ));
        }
    }
}
