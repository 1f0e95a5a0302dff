//! The integrals that a case names, added to those of its equation.

use std::sync::Arc;

use undular_formula::internal::{Reading, Vocabulary};
use undular_formula::{Formula, Input};
use undular_io::case::{Case, CaseError, Data};
use undular_pde::{Batch, Derivative, Equation, Invariant, Signature};

use crate::functions::VARIABLES;
use crate::layer::{self, Done, Layer};

/// Columns of the table of steps, which has one for each invariant too.
const TAKEN: [&str; 4] = ["time", "step_size", "rejected", "min_element_size"];

/// The integrands, as formulas of the time, the position, and the rows of a batch's state.
struct Densities(Vec<Formula>);

/// The equation with the case's `[invariants]`.
pub(crate) fn add(equation: Arc<dyn Equation>, case: &Case) -> Result<Arc<dyn Equation>, CaseError> {
    if case.invariants.is_empty() {
        return Ok(equation);
    }
    let mut signature = equation.signature().clone();
    let variables = variables(&signature);
    let variables: Vec<&str> = variables.iter().map(String::as_str).collect();
    let shown = signature.shown_names();
    let functions: Vec<&str> = shown.iter().map(String::as_str).collect();
    let plain = Vocabulary::plain(&VARIABLES[..=signature.dim], &case.constants);
    let vocabulary =
        Vocabulary { functions: &functions, unknowns: functions.len(), dim: signature.dim, ..plain };
    let mut densities = Vec::new();
    for (name, data) in &case.invariants {
        let refusal = |problem: String| CaseError::new(format!("invariants.{name}"), problem);
        let is_plain = name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-');
        if !is_plain {
            return Err(refusal(
                "the name must start with a letter, and have only ASCII letters, digits, '_' and '-'".into(),
            ));
        } else if TAKEN.contains(&name.as_str())
            || signature.invariants.iter().any(|known| known.name == *name)
        {
            return Err(refusal("the results already have a column of that name; choose another".into()));
        }
        let text = match data {
            Data::Formula(text) => text.clone(),
            Data::Number(number) => number.to_string(),
            Data::File { .. } => return Err(refusal("must be a formula".into())),
        };
        let parse = |text: &str| Formula::parse(text, &variables, &case.constants);
        // The variables have the plain names of the derivatives, to which any other notation is brought first.
        let density = parse(&text).or_else(|error| {
            Reading::of_formula(&text, vocabulary).map_or(Err(error), |own| parse(&own.text()))
        });
        densities.push(density.map_err(|error| refusal(error.to_string()))?);
        signature.invariants.push(Invariant::reported(name));
    }
    Ok(layer::cover(&equation, signature, Densities(densities)))
}

/// The time, the axes, and each field followed by its slopes.
fn variables(signature: &Signature) -> Vec<String> {
    let mut names: Vec<String> = VARIABLES[..=signature.dim].iter().map(|&name| name.into()).collect();
    for (field, name) in signature.fields.iter().enumerate() {
        names.push(name.clone());
        for axis in 0..signature.dim {
            let mut slope = signature.stands_for(field).unwrap_or(Derivative::of(field));
            slope.space[axis] += 1;
            names.push(slope.name(&signature.fields));
        }
    }
    names
}

impl Layer for Densities {
    fn densities(&self, inner: &dyn Equation, batch: &Batch<'_>, out: &mut [f64]) -> Done {
        let Signature { dim, fields, invariants, .. } = inner.signature();
        let (own, added) = out.split_at_mut(invariants.len() * batch.len);
        inner.densities(batch, own)?;
        let len = batch.len.max(1);
        let rows = batch
            .x
            .chunks_exact(len)
            .take(*dim)
            .chain(batch.state.chunks_exact(len).take(fields.len() * (1 + dim)));
        let inputs: Vec<Input<'_>> =
            std::iter::once(Input::Scalar(batch.t)).chain(rows.map(Input::Row)).collect();
        for (density, out) in self.0.iter().zip(added.chunks_exact_mut(len)) {
            density.evaluate(&inputs, out);
        }
        Ok(())
    }
}
