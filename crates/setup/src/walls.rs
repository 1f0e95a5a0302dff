//! The sides of a domain for an equation with a vector, such as the velocity of water.

use undular_io::case::{Case, CaseError, Data};
use undular_pde::Equation;
use undular_solver::{Condition, Field, Function, Variable};

use crate::domain::{DEFAULT, Region};

/// Gives all fields the condition of a wall on the labels that the case calls so.
pub(crate) fn build(
    case: &Case,
    equation: &dyn Equation,
    region: &Region,
    fields: &mut [Field],
) -> Result<(), CaseError> {
    if let Some(name) = case.walls.first().filter(|_| equation.features().vectors.is_empty()) {
        let field = &equation.signature().fields[0];
        let problem = format!(
            "a wall is for an equation with a velocity that can slip along it; give this one a condition such as \
             `{field} = {{ neumann = 0 }}` under [boundary.{name}]"
        );
        return Err(CaseError::new(format!("boundary.{name}"), problem));
    }
    for label in 0..region.label_count {
        // Where groups overlap, the smallest counts.
        let named =
            case.boundary.iter().filter(|(name, given)| !given.is_empty() || case.walls.contains(name));
        let covering = named
            .map(|(name, _)| name)
            .filter(|name| *name != DEFAULT && region.labels_of(name).contains(&label));
        let name = covering.min_by_key(|name| region.labels_of(name).len()).map_or(DEFAULT, String::as_str);
        if case.walls.iter().any(|wall| wall == name) {
            for field in fields.iter_mut() {
                field.boundary[label] = Condition::Wall(Function::constant(0.0));
                field.walls.push(label);
            }
        } else if equation.signature().structure.constraints > 0 {
            open_side(case, equation, name, label, fields)?;
        }
    }
    Ok(())
}

/// A side where the case gives the velocity. Without a mixed derivative of its own, a scalar such as the water's elevation
/// follows from that, and cannot drive it.
fn open_side(
    case: &Case,
    equation: &dyn Equation,
    name: &str,
    label: usize,
    fields: &mut [Field],
) -> Result<(), CaseError> {
    let signature = equation.signature();
    let features = equation.features();
    let (Some(given), Some(&first)) = (case.boundary.get(name), features.vectors.first()) else {
        return Ok(());
    };
    let velocity = first..first + signature.dim;
    let is_given = |field: usize| fields[field].walls.contains(&label);
    let has_velocity = velocity.clone().any(is_given);
    let refusal = |field: usize, problem: &str| {
        let advice = "to make waves, use [wave_maker]";
        Err(CaseError::new(
            format!("boundary.{name}.{}", signature.fields[field]),
            format!("{problem}; {advice}"),
        ))
    };
    let is_unsteady = |field: &usize| {
        let is_number =
            given.get(&signature.fields[*field]).is_none_or(|given| matches!(given.data, Data::Number(_)));
        !is_number && fields[*field].boundary[label].value().is_none_or(changes_in_time)
    };
    if let Some(field) = velocity.clone().filter(|_| features.material_rates).find(is_unsteady) {
        return refusal(
            field,
            "may not change in time, since the water's acceleration there would not be known",
        );
    }
    for field in (0..first).filter(|&field| !has_mixed_derivative(equation, field)) {
        match (fields[field].walls.contains(&label), has_velocity) {
            (true, false) => return refusal(field, "drives no water unless the velocity is given there too"),
            (false, true) => fields[field].boundary[label] = Condition::Free,
            _ => {}
        }
    }
    Ok(())
}

fn changes_in_time(function: &Function) -> bool {
    let rate = function.derivative(Variable::Time);
    let bounds = rate.and_then(|rate| rate.bounds(&[[f64::MIN, f64::MAX]; 2], [0.0, f64::MAX]));
    bounds.is_none_or(|bounds| bounds.low != 0.0 || bounds.high != 0.0)
}

fn has_mixed_derivative(equation: &dyn Equation, field: usize) -> bool {
    let signature = equation.signature();
    let mut a = vec![0.0; signature.fields.len()];
    let mut mu = a.clone();
    signature.structure.coefficients_vary
        || equation.coefficients(&vec![0.0; signature.dim], &mut a, &mut mu).is_ok() && mu[field] > 0.0
}
