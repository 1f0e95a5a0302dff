//! From equations as they are printed to the solver's form. `docs/method.md` has the rules.
//!
//! 1. [`read`] each as `rest + ∇·flux = 0`.
//! 2. Find the [`laplacians`], and move what can go there into the flux ([`balance`]).
//! 3. Give each field its equation ([`roles`]).
//! 4. Add a field for each derivative that is still too high ([`system`]).

mod balance;
mod invariants;
mod laplacians;
mod read;
mod roles;
mod system;

pub use system::{System, field_of, own_value};

use undular_pde::{Context, Derivative, PluginError};

use crate::coefficients::Named;
use read::Reader;

/// More fields than this would not fit in a formula's variables once derivatives are added.
const MOST_FIELDS: usize = 12;

/// The reduced system of some equations in some fields.
pub fn reduce(
    equations: &[String],
    fields: &[String],
    coefficients: &Named,
    context: &Context,
) -> Result<System, PluginError> {
    check_fields(fields, equations.len(), context.dim)?;
    let refusal = |equation: Option<usize>, problem: String| {
        let subject = match equation {
            Some(index) if equations.len() > 1 => format!("equations: number {}", index + 1),
            _ => "equations".into(),
        };
        PluginError::at("equations", format!("{subject}: {problem}"))
    };
    let reader = Reader { fields, coefficients, dim: context.dim, constants: &context.constants };
    let mut balances = Vec::new();
    for (index, text) in equations.iter().enumerate() {
        let mut balance = reader.equation(text).map_err(|problem| refusal(Some(index), problem))?;
        balance.gather_linear_terms();
        roles::check_orders(&balance, fields).map_err(|problem| refusal(Some(index), problem))?;
        balances.push(laplacians::with_laplacians(balance).in_divergence_form());
    }
    let roles = roles::assign(&balances, fields).map_err(|(equation, problem)| refusal(equation, problem))?;
    Ok(System::new(&roles, fields, context))
}

fn check_fields(fields: &[String], equations: usize, dim: usize) -> Result<(), PluginError> {
    let refusal = |problem: String| Err(PluginError::at("fields", format!("fields: {problem}")));
    if fields.len() != equations {
        let count = fields.len();
        return refusal(format!(
            "names {count} for {equations} equations; list one for each, as in fields = [\"u\", \"rho\"]"
        ));
    } else if fields.len() > MOST_FIELDS {
        return refusal(format!("there may be {MOST_FIELDS} at most"));
    }
    for (index, name) in fields.iter().enumerate() {
        if !crate::is_free_name(name, dim) || fields[..index].contains(name) {
            return refusal(format!(
                "{name:?} must be a name of letters, digits and '_' that is not yet taken"
            ));
        } else if Derivative::parse(name, fields, dim).is_some() {
            return refusal(format!("{name} would be read as a derivative of another field; rename it"));
        }
    }
    Ok(())
}
