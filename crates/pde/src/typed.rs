//! Equations from values of an author's own type, with no registry and no JSON.

use std::sync::Arc;

use serde_json::Value;

use crate::guard::catch;
use crate::{Context, Equation, Factory, Origin, Parameter, Parameters, Plugin, PluginError};

/// The equation that a value of a [`Pde`](crate::Pde) type stands for in `dim` dimensions. Its parameters
/// are checked, and its panics become errors, as those of a registered equation do.
///
/// ```
/// # use serde::{Deserialize, Serialize};
/// # use undular_pde::{Pde, Point, Real};
/// #[derive(Clone, Default, Serialize, Deserialize)]
/// struct Advection {
///     speed: f64,
/// }
///
/// impl Pde for Advection {
///     const ABOUT: &str = "u_t + speed u_x = 0";
/// #   fn mu(&self, _: &undular_pde::Position, _field: usize) -> f64 { 0.0 }
///
///     fn flux<T: Real>(&self, p: &Point<T>, _field: usize, _axis: usize) -> T {
///         p.u(0) * self.speed
///     }
/// }
///
/// let equation = undular_pde::equation("advection", Advection { speed: 2.0 }, 1)?;
/// assert_eq!(equation.signature().structure.polynomial_degree, Some(1));
/// # Ok::<(), undular_pde::PluginError>(())
/// ```
pub fn equation<F>(name: &str, value: F, dim: usize) -> Result<Arc<dyn Equation>, PluginError>
where
    F: Factory + Clone + Send + Sync,
{
    Plugin::of(name, value)?.build(&Parameters::new(), &Context::new(dim))
}

impl Plugin {
    /// A plugin whose parameters are those of `value`. A case can read them, but cannot change them: the
    /// value is used as it is, with any fields that serde skips.
    pub fn of<F>(name: &str, value: F) -> Result<Self, PluginError>
    where
        F: Factory + Clone + Send + Sync,
    {
        let serialised = catch(|| serde_json::to_value(&value).map_err(|error| error.to_string()));
        let fixed = match serialised.and_then(|result| result) {
            Ok(Value::Object(parameters)) => parameters,
            // A unit struct has no parameters.
            Ok(_) => Parameters::new(),
            Err(problem) => {
                return Err(PluginError::new(format!(
                    "equation '{name}' has no usable parameters: {problem}"
                )));
            }
        };
        let help = |key: &str| F::HELP.iter().find(|(known, _)| *known == key).map_or("", |(_, help)| help);
        let parameters = fixed.iter().map(|(key, value)| Parameter::new(key, value.clone(), help(key)));
        let parameters = parameters.collect();
        let own_name = name.to_owned();
        let mut plugin = Self::new(name, Origin::Linked, move |given, context| {
            match fixed.iter().find(|(key, value)| given.get(*key).is_some_and(|other| differ(value, other)))
            {
                Some((key, own)) => {
                    Err(PluginError::at(key, format!("{key} is {own} in the program; change it there")))
                }
                None => value.clone().build(&own_name, context),
            }
        });
        plugin.about = F::ABOUT.into();
        plugin.case = F::CASE.into();
        plugin.parameters = parameters;
        plugin.works_in_3d = F::WORKS_IN_3D;
        Ok(plugin)
    }
}

/// JSON tells 2 from 2.0, but a case does not.
fn differ(one: &Value, other: &Value) -> bool {
    match (one.as_f64(), other.as_f64()) {
        (Some(one), Some(other)) => one != other,
        _ => one != other,
    }
}
