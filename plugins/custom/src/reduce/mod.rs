//! From equations as they are printed to the solver's form. `docs/method.md` has the rules.
//!
//! 1. [`read`] each as `rest + ∇·flux = 0`, on a line or along a [`radial`] axis.
//! 2. Find the [`laplacians`], and move what can go there into the flux ([`balance`]).
//! 3. Give each field its equation ([`roles`]).
//! 4. Add a field for each derivative that is still too high ([`system`]).

mod balance;
mod invariants;
mod laplacians;
mod radial;
mod read;
mod roles;
mod steps;
mod system;

pub use steps::MISSED as MISSED_STEP;
pub use system::{System, field_of, own_value};

use undular_pde::{Context, Derivative, PluginError};

use crate::algebra::Expression;
use crate::coefficients::Named;
use read::Reader;
use roles::Refusal;

/// More fields than this would not fit in a formula's variables once derivatives are added.
const MOST_FIELDS: usize = 12;

/// The reduced system of some equations in some fields. With a `radial_power` m, its divergence along x is
/// `(xᵐ F)ₓ / xᵐ`.
pub fn reduce(
    equations: &[String],
    fields: &[String],
    coefficients: &Named,
    radial_power: Option<f64>,
    context: &Context,
) -> Result<System, PluginError> {
    let mut stems: Vec<String> = fields.iter().map(|name| crate::plain_name(name)).collect();
    check_fields(&stems, equations.len(), context.dim)?;
    let refusal = |(equation, problem): Refusal| {
        let subject = match equation {
            Some(index) if equations.len() > 1 && index < equations.len() => {
                format!("equations: number {}", index + 1)
            }
            _ => "equations".into(),
        };
        PluginError::at("equations", format!("{subject}: {problem}"))
    };
    let reader =
        Reader { fields, coefficients, context, is_radial: radial_power.is_some(), radial_power: 0.0 };
    let mut read = reader.equations(equations).map_err(refusal)?;
    let literal_power = radial_power.filter(|_| !radial::is_written_for_a_line(&read.balances));
    if let Some(radial_power) = literal_power {
        read =
            radial::read_literally(Reader { radial_power, ..reader }, equations, &read).map_err(refusal)?;
    }
    stems.extend(read.further_fields);

    let mut balances = Vec::new();
    for (index, mut balance) in read.balances.into_iter().enumerate() {
        balance.cancel_poles(literal_power.unwrap_or(0.0));
        if literal_power.is_none() {
            balance.gather_linear_terms();
        }
        roles::check_orders(&balance, &stems).map_err(|problem| refusal((Some(index), problem)))?;
        balances.push(laplacians::with_laplacians(balance).in_divergence_form(literal_power.is_some()));
    }
    let mut system = System::new(&roles::assign(&balances, &stems).map_err(refusal)?, &stems, context);
    system.readings = read.texts;
    system.margin =
        read.margins.into_iter().reduce(|least, margin| Expression::call("min", &[least, margin]));
    if radial_power.is_some() {
        radial::adopt(&mut system).map_err(|problem| refusal((None, problem)))?;
    }
    Ok(system)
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
