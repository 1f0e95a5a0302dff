//! The equations that a program can choose from.

use std::collections::BTreeMap;

use undular_formula::nearest;

use crate::plugin::is_plain_name;
use crate::{Plugin, PluginError, linked};

/// Plugins by name.
#[derive(Clone, Debug, Default)]
pub struct Registry(BTreeMap<String, Plugin>);

impl Registry {
    /// The equations compiled into this program.
    pub fn linked() -> Result<Self, PluginError> {
        let mut registry = Self::default();
        linked::plugins().try_for_each(|plugin| registry.insert(plugin?))?;
        Ok(registry)
    }

    /// Adds a plugin, whose name must be new.
    pub fn insert(&mut self, plugin: Plugin) -> Result<(), PluginError> {
        let Plugin { name, origin, .. } = &plugin;
        if !is_plain_name(name) {
            return Err(PluginError::new(format!(
                "the equation name {name:?} ({origin}) must start with a letter and have only ASCII letters, \
                 digits, '_' and '-'"
            )));
        } else if let Some(first) = self.0.get(name) {
            let first = &first.origin;
            return Err(PluginError::new(format!("duplicate equation name '{name}': {first} and {origin}")));
        }
        self.0.insert(name.clone(), plugin);
        Ok(())
    }

    /// Takes a plugin out.
    pub fn remove(&mut self, name: &str) -> Option<Plugin> {
        self.0.remove(name)
    }

    /// All plugins, sorted by name.
    pub fn plugins(&self) -> impl Iterator<Item = &Plugin> {
        self.0.values()
    }

    /// The plugin called `name`. The error suggests the nearest.
    pub fn find(&self, name: &str) -> Result<&Plugin, PluginError> {
        self.0.get(name).ok_or_else(|| {
            let names: Vec<&str> = self.0.keys().map(String::as_str).collect();
            let advice = match nearest(name, names.iter().copied()) {
                Some(near) => format!("did you mean '{near}'?"),
                None if names.is_empty() => "none is linked or loaded".into(),
                None => format!("load its plugin, or choose from {}", names.join(", ")),
            };
            PluginError::at("name", format!("unknown equation '{name}'; {advice}"))
        })
    }
}
