//! Rescale: remove the time integrator's drift of a conserved energy.
//!
//! The conservative form keeps the energy in space. What a step loses in time is put back by
//!
//! ```text
//! u ← u + stretch · ρ (u − c),      c = ∫ a ρ u / ∫ a ρ
//! ```
//!
//! With that `c` the mass `∫ a u` of each field stays as it is. On a periodic domain `ρ = 1`, and the first field
//! is also shifted to restore its mass. Elsewhere `ρ` goes as `u²`, so that still water stays still.

use super::{Correction, Ending};
use crate::sizes::magnitude;
use crate::stored::checkpointed;
use crate::task::Task;
use crate::view::View;
use crate::{Form, Report};
use undular_fem::{FemError, Layout, Meter};

/// Rescaling may put back this fraction of the energy in a whole run. The steps of a sound run lose far less, so
/// more would hide a fault or real physics.
pub const MOST_RESTORED: f64 = 5e-3;
/// A larger change of the solution would hide a failure, not correct a drift.
const LARGEST_STRETCH: f64 = 1e-2;
/// The secant method starts from no stretch and from this one, which is far above round-off and still linear.
const TRIAL_STRETCH: f64 = 1e-6;
/// The energy counts as restored within this fraction of it: the round-off of its sum over the elements.
const RESTORED: f64 = 5e-14;
/// Two energies must differ by this fraction for their secant to be more than round-off.
const DISTINCT: f64 = 1e-11;
/// The energy is nearly linear in so small a change, so two or three iterations are usual.
const MOST_ITERATIONS: usize = 8;

pub struct EnergyRescaling {
    /// The invariants after the last step that was not rescaled.
    targets: Vec<f64>,
    /// The largest relative change of the solution that was made in a step.
    largest_stretch: Option<f64>,
    /// The energy that has been added in all, relative to the energy.
    pub restored: f64,
}

checkpointed!(EnergyRescaling, {
    "target_invariants" => targets,
    "energy_correction" => largest_stretch,
    "restored_energy" => restored,
});

impl EnergyRescaling {
    pub fn new<const D: usize>(task: &Task<D>) -> Option<Self> {
        let targets = vec![0.0; task.problem.equation.signature().invariants.len()];
        let applies = task.settings.form == Form::Conservative && task.problem.conserved("energy").is_some();
        applies.then_some(Self { targets, largest_stretch: None, restored: 0.0 })
    }
}

impl<const D: usize> Correction<D> for EnergyRescaling {
    fn correct_end(
        &mut self,
        view: View<'_, D>,
        meter: &mut Meter<D>,
        ending: &mut Ending<'_>,
    ) -> Result<(), FemError> {
        if !view.present.is_energy_kept {
            self.targets.copy_from_slice(&view.present.invariants);
        }
        let target = |name| {
            view.task.problem.conserved(name).map(|index| Target { index, value: self.targets[index] })
        };
        let may_rescale = ending.is_closed && self.restored.abs() <= MOST_RESTORED;
        let Some(energy) = target("energy").filter(|_| may_rescale) else { return Ok(()) };
        let mass = target("mass").filter(|_| view.is_periodic());
        let layout = view.elements.layout;
        let u = &mut ending.solution.y[layout.u_block()];
        if let Some(Rescaling { change, energy }) =
            rescale(meter, layout, ending.solution.time, energy, mass, u)?
        {
            self.largest_stretch = Some(change.max(self.largest_stretch.unwrap_or(0.0)));
            self.restored += energy;
            ending.is_energy_kept = true;
        }
        Ok(())
    }

    fn report(&self, report: &mut Report) {
        report.energy_correction = self.largest_stretch;
        report.energy_restored = self.largest_stretch.map(|_| self.restored);
    }
}

/// The value that an invariant should have.
#[derive(Clone, Copy, Debug)]
struct Target {
    /// Its place in the equation's list.
    index: usize,
    value: f64,
}

/// What a rescaling did.
#[derive(Clone, Copy, Debug)]
struct Rescaling {
    /// The largest change of the solution, relative to its magnitude.
    change: f64,
    /// The energy that it added, relative to the target.
    energy: f64,
}

/// Changes `u` so that it has the wanted energy, and mass if one is given, which it may be only on a periodic
/// domain. If no small change will do, `u` stays as it is.
fn rescale<const D: usize>(
    meter: &mut Meter<D>,
    layout: Layout,
    t: f64,
    energy: Target,
    mass: Option<Target>,
    u: &mut [f64],
) -> Result<Option<Rescaling>, FemError> {
    let direction = direction(meter, layout, mass.is_some(), u)?;
    let mut base = u.to_vec();
    if let Some(mass) = mass {
        let mass_of_one = meter.invariants(t, &vec![1.0; u.len()])?[mass.index];
        let shift = mass.value / mass_of_one - meter.mean(0, &u[layout.u_of(0)])?;
        base[layout.u_of(0)].iter_mut().for_each(|value| *value += shift);
    }
    let stretched =
        |stretch: f64| base.iter().zip(&direction).map(|(u, way)| u + stretch * way).collect::<Vec<_>>();
    let mut excess_at =
        |stretch| Ok::<_, FemError>(meter.invariants(t, &stretched(stretch))?[energy.index] - energy.value);

    // The secant method.
    let drift = excess_at(0.0)?;
    let mut stretch = 0.0;
    let mut excess = drift;
    let mut slope = (excess_at(TRIAL_STRETCH)? - drift) / TRIAL_STRETCH;
    for _ in 0..MOST_ITERATIONS {
        if excess.abs() <= RESTORED * energy.value.abs() {
            u.copy_from_slice(&stretched(stretch));
            let added = if stretch == 0.0 { 0.0 } else { -drift / energy.value.abs() };
            return Ok(Some(Rescaling { change: f64::abs(stretch), energy: added }));
        }
        let next = stretch - excess / slope;
        if next.is_nan() || next.abs() > LARGEST_STRETCH {
            break;
        }
        let next_excess = excess_at(next)?;
        if (next_excess - excess).abs() > DISTINCT * energy.value.abs() {
            slope = (next_excess - excess) / (next - stretch);
        }
        stretch = next;
        excess = next_excess;
    }
    Ok(None)
}

/// `ρ (u − c)` of each field, scaled so that all together are as large as `u`.
fn direction<const D: usize>(
    meter: &mut Meter<D>,
    layout: Layout,
    is_periodic: bool,
    u: &[f64],
) -> Result<Vec<f64>, FemError> {
    let mut direction = Vec::with_capacity(u.len());
    for field in 0..layout.fields() {
        let u = &u[layout.u_of(field)];
        let size = magnitude(u).max(f64::MIN_POSITIVE);
        let density: Vec<f64> =
            u.iter().map(|u| if is_periodic { 1.0 } else { (u / size).powi(2) }).collect();
        let moment: Vec<f64> = density.iter().zip(u).map(|(density, u)| density * u).collect();
        let centre = meter.mean(field, &moment)? / meter.mean(field, &density)?.max(f64::MIN_POSITIVE);
        direction.extend(density.iter().zip(u).map(|(density, u)| density * (u - centre)));
    }
    let scale = magnitude(u) / magnitude(&direction).max(f64::MIN_POSITIVE);
    direction.iter_mut().for_each(|way| *way *= scale.min(f64::MAX));
    Ok(direction)
}
