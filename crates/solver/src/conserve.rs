//! Removing the drift of a conserved energy.

use undular_fem::{FemError, Meter};

/// A larger change of the solution would hide a failure, not correct a drift.
const LARGEST_CORRECTION: f64 = 1e-2;

/// The invariants to be met, as their place in the equation's list and their value.
pub struct Targets {
    pub energy: (usize, f64),
    /// On a periodic domain.
    pub mass: Option<(usize, f64)>,
}

/// Scales `u` so that it has the wanted energy, and returns the relative size of that change. To keep the
/// mass too, the first field is shifted by a constant and all are scaled about their means. If no small
/// change will do, `u` stays as it is.
pub fn restore<const D: usize>(
    meter: &mut Meter<D>,
    t: f64,
    targets: &Targets,
    dofs: usize,
    u: &mut [f64],
) -> Result<Option<f64>, FemError> {
    let (mut centres, mut shift) = (vec![0.0; u.len() / dofs], 0.0);
    if let Some((index, mass)) = targets.mass {
        let unit_mass = meter.invariants(t, &vec![1.0; u.len()])?[index];
        for (field, centre) in centres.iter_mut().enumerate() {
            *centre = meter.mean(field, &u[field * dofs..][..dofs])?;
        }
        shift = mass / unit_mass - centres[0];
    }
    let (index, energy) = targets.energy;
    let mut trial = u.to_vec();
    let mut excess = |stretch: f64| {
        for (field, (trial, u)) in trial.chunks_exact_mut(dofs).zip(u.chunks_exact(dofs)).enumerate() {
            let shift = if field == 0 { shift } else { 0.0 };
            trial
                .iter_mut()
                .zip(u)
                .for_each(|(trial, u)| *trial = u + shift + stretch * (u - centres[field]));
        }
        Ok::<_, FemError>(meter.invariants(t, &trial)?[index] - energy)
    };
    // The secant method, from the guess that is exact for a quadratic energy.
    let mut last = (0.0, excess(0.0)?);
    let (mut stretch, mut slope) = ((energy / (energy + last.1)).sqrt() - 1.0, f64::NAN);
    for _ in 0..8 {
        if last.1.abs() <= 5e-14 * energy.abs() {
            u.copy_from_slice(&trial);
            return Ok(Some(f64::abs(last.0)));
        }
        if stretch.is_nan() || stretch.abs() > LARGEST_CORRECTION {
            break;
        }
        let next = (stretch, excess(stretch)?);
        if slope.is_nan() || (next.1 - last.1).abs() > 1e-11 * energy.abs() {
            slope = (next.1 - last.1) / (next.0 - last.0);
        }
        (stretch, last) = (stretch - next.1 / slope, next);
    }
    Ok(None)
}
