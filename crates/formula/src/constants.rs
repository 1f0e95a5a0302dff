//! Named numbers, which may be defined through each other in any order.

use std::collections::BTreeMap;

use crate::Formula;
use crate::reading::{self, Vocabulary, is_name};

/// Names that formulas can use for numbers.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Constants(BTreeMap<String, f64>);

/// How a constant is given.
#[derive(Clone, Debug, PartialEq)]
pub enum Definition {
    /// By its value.
    Number(f64),
    /// By a formula of other constants.
    Formula(String),
}

/// A constant has no value.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("constant '{name}': {problem}")]
#[non_exhaustive]
pub struct ConstantError {
    /// The constant at fault.
    pub name: String,
    /// What is wrong with it.
    pub problem: String,
}

fn refuse<T>(name: &str, problem: impl ToString) -> Result<T, ConstantError> {
    Err(ConstantError { name: name.into(), problem: problem.to_string() })
}

impl Constants {
    /// No constants. `pi` and `e` are always known.
    pub fn new() -> Self {
        Self::default()
    }

    /// Evaluates `definitions`, given in any order. None may be called `pi` or one of `reserved`.
    /// Of two with the same name, the later counts.
    pub fn resolve(
        definitions: impl IntoIterator<Item = (String, Definition)>,
        reserved: &[&str],
    ) -> Result<Self, ConstantError> {
        let definitions: BTreeMap<String, Definition> = definitions.into_iter().collect();
        for name in definitions.keys() {
            if !is_name(name) {
                return refuse(name, "a name has only letters, digits and '_', and starts with no digit");
            } else if ["pi", "π", "\\pi"].iter().chain(reserved).any(|taken| taken == name) {
                return refuse(name, "formulas already use this name; choose another");
            }
        }
        // All names are known from the start, for the sake of suggestions.
        let mut constants = Self(definitions.keys().map(|name| (name.clone(), f64::NAN)).collect());
        for name in evaluation_order(&definitions, &constants.clone())? {
            let value = match &definitions[name] {
                Definition::Number(value) => *value,
                Definition::Formula(text) => {
                    Formula::parse(text, &[], &constants).or_else(|error| refuse(name, error))?.value(&[])
                }
            };
            if !value.is_finite() {
                return refuse(name, format!("its value is {value}, not a finite number"));
            }
            constants.insert(name, value);
        }
        Ok(constants)
    }

    /// Adds or replaces a constant.
    pub fn insert(&mut self, name: impl Into<String>, value: f64) {
        self.0.insert(name.into(), value);
    }

    /// The value of `name`.
    pub fn get(&self, name: &str) -> Option<f64> {
        self.0.get(name).copied()
    }

    pub(crate) fn entry(&self, name: &str) -> Option<(&str, f64)> {
        self.0.get_key_value(name).map(|(name, &value)| (name.as_str(), value))
    }

    /// Names and values, sorted by name.
    pub fn iter(&self) -> impl Iterator<Item = (&str, f64)> {
        self.0.iter().map(|(name, &value)| (name.as_str(), value))
    }
}

/// The constants that a definition mentions. A syntax error is left for the parser to report.
fn mentions<'a>(definition: &'a Definition, names: &'a Constants) -> Vec<&'a str> {
    let Definition::Formula(text) = definition else { return Vec::new() };
    let mentioned = reading::mentions(text, Vocabulary::plain(&[], names)).unwrap_or_default();
    mentioned.into_iter().filter(|name| names.get(name).is_some()).collect()
}

/// Each name after those that it mentions. The search keeps its own stack, as chains can be long.
fn evaluation_order<'a>(
    definitions: &'a BTreeMap<String, Definition>,
    names: &'a Constants,
) -> Result<Vec<&'a str>, ConstantError> {
    let (mut order, mut finished) = (Vec::new(), BTreeMap::new());
    let mut path = vec![("", definitions.keys().rev().map(String::as_str).collect::<Vec<_>>())];
    while let Some((name, pending)) = path.last_mut() {
        let Some(next) = pending.pop() else {
            finished.insert(*name, true);
            order.push(*name);
            path.pop();
            continue;
        };
        match finished.get(next) {
            Some(true) => {}
            Some(false) => {
                let cycle = path.iter().map(|(name, _)| *name).skip_while(|name| *name != next);
                let cycle: Vec<&str> = cycle.chain([next]).collect();
                return refuse(next, format!("it is defined through itself: {}", cycle.join(" -> ")));
            }
            None => {
                finished.insert(next, false);
                path.push((next, mentions(&definitions[next], names)));
            }
        }
    }
    // The nameless root of the search comes last.
    order.pop();
    Ok(order)
}
