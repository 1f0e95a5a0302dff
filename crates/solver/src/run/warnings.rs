//! What a run has to say of itself: warnings, and notes on what it did unasked.

use super::Run;
use super::progress::Resolution;
use crate::Form;
use crate::sides::Side;
use crate::sizes::{NEARLY_ZERO, magnitude};
use undular_fem::{FemError, Meter};

/// The relative drift of a conserved invariant that is worth a warning.
const DRIFT: f64 = 0.01;
/// The same for the interpolation error, relative to the field's range.
pub const UNRESOLVED: f64 = 0.05;
/// A feature that is resolved by now is worth one only if it was not for this fraction of the time.
const LASTING: f64 = 0.1;
/// The equation is to blame for a drift if its own rate of change would explain this fraction of it.
const EXPLAINED: f64 = 0.1;
/// That rate is a central difference over a change of the solution by this fraction of its size.
const DIFFERENCE_STEP: f64 = 1e-4;

/// What a run has to say.
#[derive(Default)]
pub struct Remarks {
    /// Signs of too coarse a mesh, which an estimate of the error replaces.
    pub symptoms: Vec<String>,
    /// Reasons to doubt the result that no such estimate sees.
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
}

impl<const D: usize> Run<D> {
    pub(super) fn remarks(&self) -> Remarks {
        let mut remarks = Remarks::default();
        // An estimate counts the rounding's error, but it is still worth knowing of.
        remarks.symptoms.extend(self.rounding_warning());
        remarks.notes.extend(self.rounding_warning());
        for index in 0..self.problem.equation.signature().invariants.len() {
            self.remark_on_invariant(index, &mut remarks);
        }
        remarks.symptoms.extend(self.resolution_warning());
        remarks.warnings.extend((0..self.now.sides.len()).filter_map(|index| self.side_warning(index)));
        remarks.warnings.extend(self.limit_warnings());
        if self.now.started_with_jump {
            remarks.notes.push(
                "the boundary data differ from the initial values; the result is the limit of a fast ramp between them"
                    .into(),
            );
        }
        if let Some(time) = self.now.calm.since {
            remarks.notes.push(format!(
                "the mesh's own motion kept the steps short, so from t = {time:.4} it was made to respond more slowly"
            ));
        }
        remarks
    }

    fn rounding_warning(&self) -> Option<String> {
        (self.now.rounding > 0.0).then(|| {
            format!(
                "the initial values have a jump or a kink, which was rounded over a width of {:.2e}; \
                 to choose the width, write it with tanh",
                self.now.rounding
            )
        })
    }

    fn remark_on_invariant(&self, index: usize, remarks: &mut Remarks) {
        let ledger = &self.now.ledger;
        let invariant = &self.problem.equation.signature().invariants[index];
        let name = invariant.name.as_str();
        let is_energy = name == "energy";
        // Only the energy is sure to stay inside a side that is held at zero.
        let is_calm =
            self.is_periodic() || self.now.sides.iter().all(|side| matches!(side, Side::Calm { .. }));
        let should_stay = invariant.conserved && ledger.open_steps == 0 && (is_energy || is_calm);
        // The mass may be zero, with crests and troughs that cancel.
        let size = if name == "mass" { ledger.gross_mass } else { ledger.initial[index] };
        let restored = if is_energy { ledger.restored_energy } else { 0.0 };
        let drift = (ledger.present[index] - ledger.initial[index]) / size - restored;
        let gave_up = is_energy && ledger.is_exhausted();
        if !(gave_up || should_stay && drift.abs() > DRIFT) {
            return;
        }
        let percent = 100.0 * drift.abs();
        // The rates of constraints are not known, and an invariant may read them.
        let has_constraints = self.problem.has_constraints();
        let own_rate = if has_constraints { 0.0 } else { self.rate_of_invariant(index).unwrap_or(0.0) };
        let own_drift = own_rate * self.time() / size;
        if is_energy && own_drift / drift > EXPLAINED {
            remarks.warnings.push(format!(
                "the equation declares its energy conserved, but its own terms changed it by {percent:.1}%; \
                 remove that claim (pde.conserves_energy, in a custom equation){}",
                if restored == 0.0 {
                    String::new()
                } else {
                    format!(", for which {:.2}% was wrongly put back", 100.0 * restored.abs())
                }
            ));
        } else if gave_up {
            remarks.warnings.push(format!(
                "the steps changed the energy by {percent:.1}%, too much to go on restoring it; lower time.rtol or use \
                 more elements"
            ));
        } else {
            let can_conserve = is_energy && !has_constraints && self.settings.form != Form::Conservative;
            let other_fix = if can_conserve { " or method.form = \"conservative\"" } else { "" };
            remarks.symptoms.push(format!(
                "{name} should be conserved but drifted by {percent:.1}%; try more elements{other_fix}"
            ));
        }
    }

    /// How fast the equation itself changes an invariant now, on a mesh at rest and with no error in time.
    fn rate_of_invariant(&self, index: usize) -> Result<f64, FemError> {
        let u = &self.now.solution.y[self.layout.u_block()];
        let u_t = self.freeze(self.time())?.time_derivative(u)?;
        let mut meter = Meter::new(&self.now.mesh, &self.space, self.problem.equation.clone());
        let dt = DIFFERENCE_STEP * magnitude(u) / magnitude(&u_t);
        let mut after = |dt: f64| {
            let moved: Vec<f64> = u.iter().zip(&u_t).map(|(u, u_t)| u + dt * u_t).collect();
            meter.invariants(self.time(), &moved).map(|invariants| invariants[index])
        };
        Ok((after(dt)? - after(-dt)?) / (2.0 * dt))
    }

    fn resolution_warning(&self) -> Option<String> {
        let present = self.resolution(&self.curvature());
        let worst = self.now.worst_resolution;
        let has_lasted = self.now.unresolved_time > LASTING * self.time();
        let Resolution { error, time } =
            if has_lasted && worst.error > present.error { worst } else { present };
        (error > UNRESOLVED).then(|| {
            format!(
                "a feature is under-resolved: at t = {time:.4} the elements miss about {:.0}% of the solution's range; \
                 use more elements or a higher degree",
                100.0 * error.min(1.0)
            )
        })
    }

    fn side_warning(&self, index: usize) -> Option<String> {
        let labels = self.now.mesh.labels();
        let field = index / labels.len();
        let label = index % labels.len();
        let Side::Struck { time, .. } = self.now.sides[index] else { return None };
        let is_nearly_zero = magnitude(self.u().row(field)) < NEARLY_ZERO * magnitude(self.u());
        (!is_nearly_zero && !self.problem.fields[field].walls.contains(&label)).then(|| {
            format!(
                "a wave in {} reached the boundary '{}', which is held at rest, at t = {time:.4}; \
                 enlarge the domain or, if a wall is meant, give that side a condition",
                self.problem.name(field),
                labels[label],
            )
        })
    }
}
