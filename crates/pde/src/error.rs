//! Why an equation could not be found, loaded or set up.

/// Bad input: a name, a parameter or a library. From the host's side, the message names the plugin.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct PluginError {
    /// The key at fault in the case's `[pde]` table, if there is one.
    pub key: Option<String>,
    /// What is wrong.
    pub message: String,
}

impl PluginError {
    /// An error that no one key causes.
    pub fn new(message: impl Into<String>) -> Self {
        Self { key: None, message: message.into() }
    }

    /// An error caused by `key`.
    pub fn at(key: &str, message: impl Into<String>) -> Self {
        Self { key: Some(key.into()), message: message.into() }
    }
}

/// Refuses the parameter `key` unless `holds`: `require(self.mu >= 0.0, "mu", "must not be negative")`.
pub fn require(holds: bool, key: &str, rule: &str) -> Result<(), PluginError> {
    if holds { Ok(()) } else { Err(PluginError::at(key, format!("{key} {rule}"))) }
}
