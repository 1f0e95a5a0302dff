//! The names that formulas can use: `[constants]`, and the equation's numeric parameters.

use toml::{Table, Value};
use undular_formula::{Constants, Definition};

use super::entry::{Entry, Section};
use super::error::CaseError;

const VARIABLES: [&str; 3] = ["x", "y", "t"];

fn definition(entry: &Entry<'_>) -> Result<Definition, CaseError> {
    match entry.value {
        Value::String(_) => Ok(Definition::Formula(entry.text("a number or a formula")?.to_owned())),
        _ => entry.number(&Constants::new()).map(Definition::Number),
    }
}

/// The constants, and `[pde]` without its name and with formulas replaced by their values. `numeric`
/// lists the parameters that are numbers, with their defaults, and `varying` those to leave out. A constant hides a
/// parameter.
pub(super) fn resolve(
    constants: &Section<'_>,
    pde: &Section<'_>,
    numeric: &[(&str, f64)],
    varying: &[&str],
) -> Result<(Constants, Table), CaseError> {
    let mut definitions = Vec::new();
    let is_usable =
        |name: &str| Constants::resolve([(name.into(), Definition::Number(0.0))], &VARIABLES).is_ok();
    for &(name, default) in numeric.iter().filter(|(name, _)| is_usable(name) && !varying.contains(name)) {
        definitions
            .push((name.to_owned(), pde.optional(name, definition)?.unwrap_or(Definition::Number(default))));
    }
    for (name, entry) in constants.entries() {
        definitions.push((name.to_owned(), definition(&entry)?));
    }
    let values = Constants::resolve(definitions, &VARIABLES).map_err(|error| {
        let table = if constants.get(&error.name).is_some() { "constants" } else { "pde" };
        let is_unknown = |name: &&&str| error.problem.contains(&format!("unknown name '{name}'"));
        let hint = match varying.iter().find(is_unknown) {
            Some(name) => format!("; pde.{name} varies in space, so it has no one value"),
            None if VARIABLES.iter().any(|name| is_unknown(&name)) => "; this must be one number".into(),
            None => String::new(),
        };
        CaseError::new(format!("{table}.{}", error.name), error.problem + &hint)
    })?;

    let mut parameters = Table::new();
    for (name, entry) in pde.entries().filter(|&(name, _)| name != "name" && !varying.contains(&name)) {
        let mut value = entry.value.clone();
        if numeric.iter().any(|&(known, _)| known == name) {
            // A parameter that takes any number takes a whole one too, but not the other way round.
            let number = entry.number(&values)?;
            let is_whole = number.fract() == 0.0 && number.abs() < 1e15;
            value = if is_whole { Value::Integer(number as i64) } else { Value::Float(number) };
        }
        parameters.insert(name.to_owned(), value);
    }
    Ok((values, parameters))
}
