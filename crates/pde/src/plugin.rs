//! A kind of equation, wherever it came from, and the checks on the way from parameters to an instance.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use serde_json::Value;
use undular_formula::{Constants, nearest};

use crate::guard::{Guarded, catch};
use crate::{Equation, Features, PluginError, Signature};

/// Values by name: a case's `[pde]` table without its `name`.
pub type Parameters = serde_json::Map<String, Value>;

type Build = dyn Fn(&Parameters, &Context) -> Result<Box<dyn Equation>, PluginError> + Send + Sync;

/// What an equation may know of its case, beside its parameters.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Context {
    /// The number of space dimensions.
    pub dim: usize,
    /// The case's constants, for parameters that are formulas.
    pub constants: Constants,
    /// How many of the parameters are [`Coefficient`](crate::Coefficient)s that vary.
    pub varying: usize,
    /// Whether a part of the boundary is a wall.
    pub has_walls: bool,
    /// About how long the elements are, or 1 if that is not known.
    pub element_size: f64,
}

impl Context {
    /// A context without constants.
    pub fn new(dim: usize) -> Self {
        Self { dim, constants: Constants::new(), varying: 0, has_walls: false, element_size: 1.0 }
    }

    /// Adds constants.
    pub fn with_constants<'a>(mut self, constants: impl IntoIterator<Item = (&'a str, f64)>) -> Self {
        constants.into_iter().for_each(|(name, value)| self.constants.insert(name, value));
        self
    }
}

/// One key of a case's `[pde]` table.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameter {
    /// The key.
    pub name: String,
    /// Its value where a case gives none.
    pub default: Value,
    /// What it means. May be empty.
    pub help: String,
    /// Whether it is a [`Coefficient`](crate::Coefficient) or a map of them, which a case may let vary in space.
    pub may_vary: bool,
}

impl Parameter {
    /// A parameter with its default and meaning.
    pub fn new(name: impl Into<String>, default: Value, help: impl Into<String>) -> Self {
        Self { name: name.into(), default, help: help.into(), may_vary: false }
    }
}

/// Where a plugin came from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// It is part of this program.
    Linked,
    /// A shared library.
    Library(PathBuf),
}

impl fmt::Display for Origin {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Linked => formatter.pad("linked"),
            Self::Library(path) => formatter.pad(&path.to_string_lossy()),
        }
    }
}

/// A named equation whose parameters are still open.
#[derive(Clone)]
pub struct Plugin {
    /// The name by which a case selects it.
    pub name: String,
    /// A summary in one line, then the equation and any notes.
    pub about: String,
    /// The text of its default case file, or nothing.
    pub case: String,
    /// Its parameters, in the author's order.
    pub parameters: Vec<Parameter>,
    /// Where it came from.
    pub origin: Origin,
    /// Whether it may be asked for three dimensions.
    pub works_in_3d: bool,
    build: Arc<Build>,
}

impl fmt::Debug for Plugin {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Plugin({}, {})", self.name, self.origin)
    }
}

impl Plugin {
    /// A plugin with no description or parameters yet. `build` is given every parameter, in order.
    pub fn new(
        name: impl Into<String>,
        origin: Origin,
        build: impl Fn(&Parameters, &Context) -> Result<Box<dyn Equation>, PluginError> + Send + Sync + 'static,
    ) -> Self {
        let (about, case, parameters) = Default::default();
        Self {
            name: name.into(),
            about,
            case,
            parameters,
            origin,
            works_in_3d: false,
            build: Arc::new(build),
        }
    }

    /// The equation with these parameters, and defaults for the rest. It reports panics as errors.
    pub fn build(&self, given: &Parameters, context: &Context) -> Result<Arc<dyn Equation>, PluginError> {
        self.build_unnamed(given, context)
            .map_err(|error| PluginError { message: format!("equation '{}': {error}", self.name), ..error })
    }

    /// [`Self::build`] for the inside of a library, whose host adds the name to errors.
    pub(crate) fn build_unnamed(
        &self,
        given: &Parameters,
        context: &Context,
    ) -> Result<Arc<dyn Equation>, PluginError> {
        if context.dim > if self.works_in_3d { 3 } else { 2 } {
            return Err(PluginError::new(format!("it is not defined in {}D", context.dim)));
        }
        let parameters = self.complete(given)?;
        let build = || -> Result<Arc<dyn Equation>, PluginError> {
            let equation = (self.build)(&parameters, context)?;
            let signature = equation.signature().clone();
            check_names(&signature)?;
            check_features(&signature, equation.features(), context)?;
            check_constant_coefficients(&*equation)?;
            let description = equation.description().to_owned();
            let features = equation.features().clone();
            Ok(Arc::new(Guarded { equation, signature, description, features }))
        };
        catch(build).map_err(PluginError::new)?
    }

    fn complete(&self, given: &Parameters) -> Result<Parameters, PluginError> {
        let mut all: Parameters =
            self.parameters.iter().map(|p| (p.name.clone(), p.default.clone())).collect();
        for (key, value) in given {
            let Some(slot) = all.get_mut(key) else { return Err(self.unknown(key)) };
            let may_vary = self.parameters.iter().any(|known| known.may_vary && known.name == *key);
            *slot = match value.as_f64() {
                None if may_vary && value.is_object() => value.clone(),
                None if slot.is_number() => {
                    // JSON has no NaN or infinity: they arrive as null.
                    let found = if value.is_null() { String::new() } else { format!(", not {value}") };
                    return Err(PluginError::at(key, format!("{key} must be a finite number{found}")));
                }
                // 2.0 serves where a whole number is wanted.
                Some(number) if !slot.is_f64() && value.is_f64() && f64::from(number as i32) == number => {
                    Value::from(number as i32)
                }
                _ => value.clone(),
            };
        }
        Ok(all)
    }

    fn unknown(&self, key: &str) -> PluginError {
        let names: Vec<&str> = self.parameters.iter().map(|parameter| parameter.name.as_str()).collect();
        let advice = match nearest(key, names.iter().copied()) {
            Some(near) => format!("did you mean '{near}'?"),
            None if names.is_empty() => "it has no parameters".into(),
            None => format!("it has {}", names.join(", ")),
        };
        PluginError::at(key, format!("unknown parameter '{key}'; {advice}"))
    }
}

/// Whether `name` is safe as a key in a case, a column in a table and part of a file's name.
pub(crate) fn is_plain_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-')
}

fn check_names(signature: &Signature) -> Result<(), PluginError> {
    let fields: Vec<&str> = signature.fields.iter().map(String::as_str).collect();
    let invariants: Vec<&str> =
        signature.invariants.iter().map(|invariant| invariant.name.as_str()).collect();
    if fields.is_empty() {
        return Err(PluginError::new("it has no fields"));
    } else if signature.evolving_fields() == 0 {
        return Err(PluginError::new("none of its fields has a time derivative"));
    } else if !invariants.starts_with(&["mass", "energy"]) {
        return Err(PluginError::new("its invariants must start with 'mass' and 'energy'"));
    }
    for (kind, names) in [("field", fields), ("invariant", invariants)] {
        for (index, name) in names.iter().enumerate() {
            if !is_plain_name(name)
                || ["t", "x", "y", "z"][..=signature.dim.clamp(2, 3)].contains(name)
                || names[..index].contains(name)
            {
                return Err(PluginError::new(format!(
                    "the {kind} name {name:?} must be unique, differ from t and the axes, start with a letter, \
                     and have only ASCII letters, digits, '_' and '-'"
                )));
            }
        }
    }
    Ok(())
}

fn check_features(signature: &Signature, features: &Features, context: &Context) -> Result<(), PluginError> {
    let mut first_free = 0;
    for &first in &features.vectors {
        if first < first_free || first.saturating_add(signature.dim) > signature.evolving_fields() {
            return Err(PluginError::new(
                "each of its vectors must be one field for each axis, among those that evolve, and in their order",
            ));
        }
        first_free = first + signature.dim;
    }
    let mut treated =
        features.treatment.iter().flat_map(|treatment| treatment.filtered.iter().chain(&treatment.carried));
    if treated.any(|&field| field >= signature.evolving_fields()) {
        return Err(PluginError::new("its treatment must name only fields that evolve"));
    }
    if features.derivatives_read.len() != context.varying {
        return Err(PluginError::new("it must say which derivatives it reads of each parameter that varies"));
    }
    Ok(())
}

/// Coefficients that vary can only be checked on the domain, which the solver does.
fn check_constant_coefficients(equation: &dyn Equation) -> Result<(), PluginError> {
    let Signature { dim, fields, structure, .. } = equation.signature();
    if structure.coefficients_vary {
        return Ok(());
    }
    let (mut a, mut mu) = (vec![0.0; fields.len()], vec![0.0; fields.len()]);
    equation
        .coefficients(&vec![0.0; equation.features().position_rows(*dim)], &mut a, &mut mu)
        .map_err(|error| PluginError::new(error.problem))?;
    for ((field, a), mu) in fields.iter().zip(a).zip(mu).take(equation.signature().evolving_fields()) {
        if !(a > 0.0 && mu >= 0.0 && (a + mu).is_finite()) {
            return Err(PluginError::new(format!(
                "field '{field}' has a = {a} and mu = {mu}, but needs finite a > 0 and mu >= 0"
            )));
        }
    }
    Ok(())
}
