//! Equations compiled into this program or library. `inventory` lists them, and `typetag` turns a name
//! and parameters into the author's own type.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::guard::catch;
use crate::{Coefficient, Context, Equation, Origin, Parameter, Parameters, Plugin, PluginError};

/// Parameters that make an [`Equation`]. Every [`Pde`](crate::Pde) is one. Implement it yourself only
/// to work on whole batches and supply the derivatives too.
pub trait Factory: Default + Serialize + DeserializeOwned + 'static {
    /// As [`Pde::ABOUT`](crate::Pde::ABOUT).
    const ABOUT: &str;
    /// As [`Pde::CASE`](crate::Pde::CASE).
    const CASE: &str = "";
    /// As [`Pde::HELP`](crate::Pde::HELP).
    const HELP: &[(&str, &str)] = &[];
    /// Whether [`Self::build`] may be asked for three dimensions.
    const WORKS_IN_3D: bool = false;

    /// Checks the parameters and makes the equation, with `name` in its signature.
    fn build(self, name: &str, context: &Context) -> Result<Box<dyn Equation>, PluginError>;
}

/// Makes a [`Pde`](crate::Pde) or [`Factory`] known by a name: `register!("rlw", Rlw);`
///
/// A program that links the crate has to mention it, as in `use my_plugin as _;`, or the linker
/// drops it. Built as a `cdylib`, the crate offers everything that it registers.
#[macro_export]
macro_rules! register {
    ($name:literal, $equation:ty) => {
        const _: () = {
            use $crate::__private::{Entry, Tagged, inventory, typetag};

            #[typetag::serde(name = $name)]
            impl Tagged for $equation {
                fn build_tagged(
                    self: ::std::boxed::Box<Self>,
                    context: &$crate::Context,
                ) -> ::std::result::Result<::std::boxed::Box<dyn $crate::Equation>, $crate::PluginError>
                {
                    $crate::Factory::build(*self, $name, context)
                }
            }

            inventory::submit!(Entry::new::<$equation>($name));
        };
    };
}

/// A [`Factory`] as a trait object that is chosen by name.
#[typetag::serde(tag = "name")]
pub trait Tagged {
    /// [`Factory::build`], under the registered name.
    fn build_tagged(self: Box<Self>, context: &Context) -> Result<Box<dyn Equation>, PluginError>;
}

/// One use of [`register!`].
pub struct Entry {
    name: &'static str,
    about: &'static str,
    case: &'static str,
    help: &'static [(&'static str, &'static str)],
    works_in_3d: bool,
    default: fn() -> Box<dyn Tagged>,
}

inventory::collect!(Entry);

impl Entry {
    /// The entry for `F`.
    pub const fn new<F: Factory + Tagged>(name: &'static str) -> Self {
        Self {
            name,
            about: F::ABOUT,
            case: F::CASE,
            help: F::HELP,
            works_in_3d: F::WORKS_IN_3D,
            default: || Box::new(F::default()),
        }
    }

    fn plugin(&self) -> Result<Plugin, PluginError> {
        let name = self.name;
        let serialise = || serde_json::to_value((self.default)()).and_then(Parameters::deserialize);
        let defaults = catch(serialise).and_then(|result| result.map_err(|error| error.to_string()));
        let defaults = defaults.map_err(|problem| {
            PluginError::new(format!("equation '{name}' has no usable default parameters: {problem}"))
        })?;
        let help = |key: &str| self.help.iter().find(|(known, _)| *known == key).map_or("", |(_, help)| help);
        let parameters = defaults.iter().filter(|(key, _)| *key != "name");
        let parameter = |(key, value): (&String, &Value)| Parameter {
            may_vary: is_coefficient(&defaults, key),
            ..Parameter::new(key, value.clone(), help(key))
        };
        let parameters = parameters.map(parameter).collect();

        let mut plugin = Plugin::new(name, Origin::Linked, move |given, context| {
            select(&defaults, given)?.build_tagged(context)
        });
        (plugin.about, plugin.case, plugin.parameters) = (self.about.into(), self.case.into(), parameters);
        plugin.works_in_3d = self.works_in_3d;
        Ok(plugin)
    }
}

/// Whether a parameter is a [`Coefficient`], or a map of them: it takes what stands for one that varies, but not just
/// any table.
fn is_coefficient(defaults: &Parameters, key: &str) -> bool {
    let takes = |value: Value| {
        let mut table = defaults.clone();
        let value = if table[key].is_object() { serde_json::json!({ "c": value }) } else { value };
        table.insert(key.to_owned(), value);
        catch(|| serde_json::from_value::<Box<dyn Tagged>>(Value::Object(table)).is_ok()) == Ok(true)
    };
    takes(Coefficient::varying(0, [1.0; 2])) && !takes(Value::Object(Parameters::new()))
}

/// Deserialises `defaults`, which hold the name, with `given` laid over them.
fn select(defaults: &Parameters, given: &Parameters) -> Result<Box<dyn Tagged>, PluginError> {
    let with_first = |count: usize| {
        let mut table = defaults.clone();
        table.extend(given.clone().into_iter().take(count));
        serde_json::from_value::<Box<dyn Tagged>>(Value::Object(table))
    };
    with_first(given.len()).map_err(|whole| {
        // serde does not say which key it stumbled on, so add them one by one.
        let culprit = given.keys().enumerate().find_map(|(i, key)| Some((key, with_first(i + 1).err()?)));
        let Some((key, error)) = culprit else { return PluginError::new(whole.to_string()) };
        let plain =
            [("expected i32", "expected a whole number"), ("expected u32", "expected a whole number >= 0")];
        let problem = plain.iter().fold(error.to_string(), |text, (from, to)| text.replace(from, to));
        PluginError::at(key, format!("{key}: {problem}"))
    })
}

/// Every registered equation, in no fixed order.
pub(crate) fn plugins() -> impl Iterator<Item = Result<Plugin, PluginError>> {
    inventory::iter::<Entry>.into_iter().map(Entry::plugin)
}
