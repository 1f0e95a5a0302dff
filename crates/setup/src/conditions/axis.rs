//! The conditions of a radial problem.

use undular_io::case::CaseError;
use undular_solver::{Condition, Field, Function};

use super::Setting;
use crate::functions::value_at;
use crate::radial::AtAxis;
use crate::system::{Side, family, meaning};

/// The fields that stand for a second derivative in space of a shown one.
fn curvatures(setting: &Setting<'_>, field: usize) -> Vec<usize> {
    let signature = setting.system.signature();
    family(signature, field).filter(|&own| meaning(signature, own).order() == 2).collect()
}

/// By symmetry each field is level on the axis. The axis is no boundary, so `default` does not apply there.
pub(super) fn on_axis(setting: &Setting<'_>, side: &Side, fields: &mut [Field]) -> Result<(), CaseError> {
    let system = setting.system;
    let level = Condition::Neumann(Function::constant(0.0));
    for ((own, draft), field) in system.signature().shown_fields().into_iter().zip(setting.drafts).zip(fields)
    {
        if let Some(given) = draft.given[side.label].as_ref().filter(|given| !given.is_default) {
            let is_zero = |data: &Function| {
                side.moments(system.end).all(|(point, _, t)| value_at(data, point, t) == 0.0)
            };
            // A radial flux vanishes on the axis, and so does a field with a term such as u/x².
            let may_vanish =
                system.couplings.highest_order(own) < 2 || AtAxis::of(&*system.equation).has_pole;
            let is_exact = field.exact.is_some() && setting.case.symmetry.is_none();
            // With an m below 1 there are solutions x^(1 − m), so the axis can have a value.
            let takes_value = is_exact || 0.0 < system.radial_power && system.radial_power < 1.0;
            match &given.condition {
                _ if given.equation.is_some() => return Err(refusal(&given.key)),
                Condition::Dirichlet(value) if takes_value || may_vanish && is_zero(value) => continue,
                Condition::Neumann(slope) if is_zero(slope) => {}
                _ => return Err(refusal(&given.key)),
            }
        }
        field.boundary[side.label] = level.clone();
        let is_of_fourth_order =
            curvatures(setting, own).into_iter().any(|own| system.couplings.is_slope_in_flux(own));
        field.second_derivative.resize(field.boundary.len(), None);
        field.second_derivative[side.label] = is_of_fourth_order.then(|| level.clone());
    }
    Ok(())
}

fn refusal(key: &str) -> CaseError {
    CaseError::new(key, "is on the axis, where x = 0 and the symmetry is the only condition; remove it")
}

/// On a side without a condition the solver would hold `u_xx`, but that field now stands for the radial Laplacian.
pub(super) fn hold_laplacians(setting: &Setting<'_>, side: &Side, fields: &mut [Field]) {
    let system = setting.system;
    for (own, field) in system.signature().shown_fields().into_iter().zip(fields) {
        let is_held = system.radial_power > 0.0 && !field.walls.contains(&side.label);
        let Some(&curvature) = curvatures(setting, own).first().filter(|_| is_held) else { continue };
        let mut laplacian = meaning(system.signature(), curvature);
        laplacian.time = 0;
        let held = system.derivative(field.exact.as_ref().unwrap_or(&field.initial), laplacian);
        field.second_derivative.resize(field.boundary.len(), None);
        let condition = &mut field.second_derivative[side.label];
        *condition = condition.take().or(held.map(Condition::Dirichlet));
    }
}
