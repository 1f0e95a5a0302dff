//! Watching for a drift of the invariants that an equation declares conserved.

use super::{Findings, Monitor, Observation};
use crate::corrections::MOST_RESTORED;
use crate::sizes::magnitude;
use crate::stored::checkpointed;
use crate::task::Task;
use crate::view::View;
use crate::{Form, InvariantReport};
use std::sync::Arc;
use undular_fem::{FemError, Meter};
use undular_pde::{Batch, Equation, EquationError, Signature};

/// The relative drift of a conserved invariant that is worth a warning.
const DRIFT: f64 = 0.01;
/// The equation is to blame for a drift if its own rate of change would explain this fraction of it.
const EXPLAINED: f64 = 0.1;
/// That rate is a central difference over a change of the solution by this fraction of its size.
const DIFFERENCE_STEP: f64 = 1e-4;

pub struct Invariants {
    initial: Vec<f64>,
    /// Steps in which something could enter the domain.
    open_steps: usize,
    /// `∫ |u|` of the first field at the start.
    gross_mass: f64,
}

checkpointed!(Invariants, { "initial_invariants" => initial, "open_steps" => open_steps, "gross_mass" => gross_mass });

impl Invariants {
    pub fn new<const D: usize>(task: &Task<D>) -> Self {
        let initial = vec![0.0; task.problem.equation.signature().invariants.len()];
        Self { initial, open_steps: 0, gross_mass: 0.0 }
    }

    /// An invariant's change so far, relative to its size, and that size.
    ///
    /// The invariant itself may be zero, with crests and troughs that cancel, and so may its density at the start. So its size
    /// is the larger of what it was, and of the integral of its density's magnitude now.
    fn drift<const D: usize>(&self, view: View<'_, D>, index: usize) -> (f64, f64) {
        let change = view.present.invariants[index] - self.initial[index];
        let is_mass = view.task.problem.conserved("mass") == Some(index);
        let mut size = if is_mass { self.gross_mass } else { self.initial[index].abs() };
        if change.abs() > DRIFT * size {
            let magnitudes = Arc::new(Magnitudes(Arc::clone(&view.task.problem.equation)));
            let mut meter = Meter::for_integrals(&view.present.mesh, &view.elements.space, magnitudes);
            size =
                meter.invariants(view.time(), view.all_fields()).map_or(size, |gross| gross[index].max(size));
        }
        (if change == 0.0 { 0.0 } else { change / size }, size)
    }

    fn remark_on<const D: usize>(&self, view: View<'_, D>, index: usize, findings: &mut Findings) {
        let Findings { report, has_quiet_sides } = findings;
        let invariant = &view.task.problem.equation.signature().invariants[index];
        let name = invariant.name.as_str();
        let is_energy = name == "energy";
        // Only the energy is sure to stay inside a side that is held at zero.
        let should_stay = invariant.conserved
            && self.open_steps == 0
            && (is_energy || view.is_periodic() || *has_quiet_sides);
        let restored = report.energy_restored.filter(|_| is_energy).unwrap_or(0.0);
        let gave_up = restored.abs() > MOST_RESTORED;
        if !gave_up && !should_stay {
            return;
        }
        let (drift, size) = self.drift(view, index);
        let drift = drift - restored;
        if !gave_up && drift.abs() <= DRIFT {
            return;
        }
        let percent = 100.0 * drift.abs();
        // The rates of constraints are not known, and an invariant may read them.
        let has_constraints = view.task.problem.has_constraints();
        let own_rate = if has_constraints { 0.0 } else { own_rate_of(view, index).unwrap_or(0.0) };
        let own_drift = own_rate * view.time() / size;
        if is_energy && own_drift / drift > EXPLAINED {
            report.warnings.push(format!(
                "the equation declares its energy conserved, but its own terms changed it by {percent:.1}%; \
                 remove that claim (pde.conserves_energy, in a custom equation){}",
                if restored == 0.0 {
                    String::new()
                } else {
                    format!(", for which {:.2}% was wrongly put back", 100.0 * restored.abs())
                }
            ));
        } else if gave_up {
            report.warnings.push(format!(
                "the steps changed the energy by {percent:.1}%, too much to go on restoring it; lower time.rtol or use \
                 more elements"
            ));
        } else {
            let can_conserve = is_energy && !has_constraints && view.task.settings.form != Form::Conservative;
            let other_fix = if can_conserve { " or method.form = \"conservative\"" } else { "" };
            report.symptoms.push(format!(
                "{name} should be conserved but drifted by {percent:.1}%; try more elements{other_fix}"
            ));
        }
    }
}

impl<const D: usize> Monitor<D> for Invariants {
    fn observe(&mut self, step: &Observation<'_, D>, meter: &mut Meter<D>) {
        self.open_steps += usize::from(!step.outcome.is_closed);
        if step.is_start() {
            self.initial.clone_from(&step.view.present.invariants);
            if let Some(mass) = step.view.task.problem.conserved("mass") {
                let magnitudes: Vec<f64> = step.view.all_fields().iter().map(|value| value.abs()).collect();
                self.gross_mass = meter.invariants(0.0, &magnitudes).map_or(0.0, |gross| gross[mass]);
            }
        }
    }

    fn report(&self, view: View<'_, D>, findings: &mut Findings) {
        for (index, invariant) in view.task.problem.equation.signature().invariants.iter().enumerate() {
            let (name, initial, last) =
                (invariant.name.clone(), self.initial[index], view.present.invariants[index]);
            findings.report.invariants.push(InvariantReport { name, initial, last });
            self.remark_on(view, index, findings);
        }
    }
}

/// How fast the equation itself changes an invariant now, on a mesh at rest and with no error in time.
fn own_rate_of<const D: usize>(view: View<'_, D>, index: usize) -> Result<f64, FemError> {
    let u = view.all_fields();
    let u_t = view.freeze(view.time())?.time_derivative(u)?;
    let mut meter = view.meter();
    let dt = DIFFERENCE_STEP * magnitude(u) / magnitude(&u_t);
    let mut after = |dt: f64| {
        let moved: Vec<f64> = u.iter().zip(&u_t).map(|(u, u_t)| u + dt * u_t).collect();
        meter.invariants(view.time(), &moved).map(|invariants| invariants[index])
    };
    Ok((after(dt)? - after(-dt)?) / (2.0 * dt))
}

/// An equation with the magnitudes of another's densities.
struct Magnitudes(Arc<dyn Equation>);

impl Equation for Magnitudes {
    fn signature(&self) -> &Signature {
        self.0.signature()
    }

    fn coefficients(&self, x: &[f64], a: &mut [f64], mu: &mut [f64]) -> Result<(), EquationError> {
        self.0.coefficients(x, a, mu)
    }

    fn terms(&self, batch: &Batch<'_>, out: &mut [f64]) -> Result<(), EquationError> {
        self.0.terms(batch, out)
    }

    fn derivatives(&self, batch: &Batch<'_>, out: &mut [f64]) -> Result<(), EquationError> {
        self.0.derivatives(batch, out)
    }

    fn densities(&self, batch: &Batch<'_>, out: &mut [f64]) -> Result<(), EquationError> {
        self.0.densities(batch, out)?;
        out.iter_mut().for_each(|density| *density = density.abs());
        Ok(())
    }
}
