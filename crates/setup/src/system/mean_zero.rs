//! Constraints that fix their field only up to a constant, as that of a stream function does on a periodic box. The
//! solver gives such a field the mean zero.

use std::sync::Arc;

use undular_io::case::CaseError;
use undular_pde::{Batch, Equation};
use undular_solver::{Condition, Domain, Field, Function};

use super::{Side, System, family, meaning, owner, places, scattered};
use crate::functions::value_at;
use crate::layer::{self, Done, Layer};

/// The mean of the right side is taken on this many points...
const POINTS: usize = 20_000;
/// ...and counts if it is this share of the mean magnitude, which is well above the error of that sum.
const NOTABLE_MEAN: f64 = 0.03;

/// Such fields, each with the `shift` of its condition.
struct Floating(Vec<(usize, f64)>);

impl Layer for Floating {
    fn derivatives(&self, inner: &dyn Equation, batch: &Batch<'_>, out: &mut [f64]) -> Done {
        inner.derivatives(batch, out)?;
        let slots = 1 + inner.signature().dim;
        let rows = inner.signature().fields.len() * slots;
        for &(field, shift) in &self.0 {
            out[field * slots * (rows + 1) * batch.len..][..batch.len]
                .iter_mut()
                .for_each(|own| *own -= shift);
        }
        Ok(())
    }
}

/// Gives those fields their condition and a note. Returns the final form of the system's equation, with their shifts.
pub(crate) fn fix_levels(
    equation: Arc<dyn Equation>,
    system: &System,
    (domain, sides): (&Domain, &[Side]),
    fields: &mut [Field],
    notes: &mut Vec<String>,
) -> Result<Arc<dyn Equation>, CaseError> {
    let signature = system.signature();
    let constraints = signature.evolving_fields()..signature.fields.len();
    let mut floating = Vec::new();
    for (index, field) in signature.shown_fields().into_iter().enumerate() {
        // With `Δψ_t = ...` it is the rate that has a constraint.
        let row = owner(signature, field);
        let data = &fields[index];
        let gives_only_slope = |side: &Side| {
            let condition = &data.boundary[side.label];
            condition.slope().is_some() && condition.value().is_none() && condition.robin().is_none()
        };
        // The row's own field, or a derivative of that in space, whose slope is in the flux.
        let is_diffused = |&own: &usize| {
            meaning(signature, own).time == meaning(signature, row).time
                && system.couplings.full_order(row, own) == Some(2)
        };
        let diffused = Vec::from_iter(family(signature, field).filter(is_diffused));
        let is_of_high_order = diffused.iter().any(|&own| own != row);
        if constraints.contains(&row)
            && !diffused.is_empty()
            && !system.couplings.reads_value(row, row)
            && sides.iter().all(|side| gives_only_slope(side) && !is_of_high_order)
        {
            check_mean(system, row, (domain, sides), fields)?;
            // About a fortieth of the row's symbol for the longest wave, or less.
            let symbol = |&own: &usize| {
                let halves = meaning(signature, own).order() as i32 / 2;
                -diffusivity(&*equation, [row, own], domain) * (-system.length().powi(-2)).powi(1 + halves)
            };
            let shift = diffused.iter().map(symbol).sum();
            for condition in &mut fields[index].boundary {
                *condition = Condition::Floating {
                    slope: condition.slope().cloned().unwrap_or(Function::constant(0.0)),
                    shift,
                };
            }
            floating.push((row, shift));
            notes.push(format!(
                "{} is fixed only up to a constant, so it has the mean zero",
                signature.fields[row]
            ));
        }
    }
    Ok(if floating.is_empty() {
        equation
    } else {
        layer::cover(&equation, equation.signature().clone(), Floating(floating))
    })
}

/// The mean of `−∂F/∂u_x` in one field's equation, for the u of another.
fn diffusivity(equation: &dyn Equation, [row, input]: [usize; 2], domain: &Domain) -> f64 {
    let slots = 1 + equation.signature().dim;
    let rows = equation.signature().fields.len() * slots;
    let state: Vec<f64> = (0..rows).map(scattered).collect();
    let at = |(x, _): &(Vec<f64>, f64)| {
        let mut derivatives = vec![0.0; rows * rows];
        let done = equation.derivatives(&Batch { len: 1, t: 0.0, x, state: &state }, &mut derivatives);
        done.map_or(0.0, |()| -derivatives[(input * slots + 1) * rows + row * slots + 1])
    };
    let places = places::inside(domain, 16);
    places.iter().map(at).sum::<f64>() / places.len() as f64
}

/// With nothing flowing through the sides, `∇·F = S` has a solution only if S has the mean zero.
fn check_mean(
    system: &System,
    row: usize,
    (domain, sides): (&Domain, &[Side]),
    fields: &[Field],
) -> Result<(), CaseError> {
    let signature = system.signature();
    let shown = signature.shown_fields();
    let data = |field: usize| shown.iter().position(|&own| own == field).map(|index| &fields[index]);
    let is_sealed = |side: &Side| {
        let slope = data(row).and_then(|own| own.boundary[side.label].slope());
        side.samples.iter().all(|(point, _)| slope.is_none_or(|slope| value_at(slope, point, 0.0) == 0.0))
    };
    let is_known = |field: usize| {
        meaning(signature, field).field == row
            || field < signature.evolving_fields() && meaning(signature, field).time == 0
    };
    let reads_unknown = (0..signature.fields.len())
        .any(|field| !is_known(field) && system.couplings.full_order(row, field).is_some());
    if reads_unknown || !shown.contains(&row) || !sides.iter().all(is_sealed) {
        return Ok(());
    }
    let level = Function::constant(0.0);
    let trial = system.trial(row, |field| {
        if field == row { Some(level.clone()) } else { Some(data(field)?.initial.clone()) }
    });
    let [mut total, mut magnitude] = [0.0; 2];
    for (point, volume) in places::inside(domain, POINTS) {
        let (jets, rate) = trial.at(&point, 0.0);
        let share = volume
            * point[0].powf(system.radial_power)
            * system.residual(row, &point, 0.0, &jets, &rate).0.value;
        (total, magnitude) = (total + share, magnitude + share.abs());
    }
    if total.abs() > NOTABLE_MEAN * magnitude {
        let name = &signature.fields[row];
        let problem = format!(
            "the equation of {name} has no solution: with no side that gives its value, the terms without {name} must \
             have the mean zero; subtract their mean in that equation"
        );
        return Err(CaseError::new("initial", problem));
    }
    Ok(())
}
