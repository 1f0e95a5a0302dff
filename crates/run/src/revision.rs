//! Settings that undular itself chooses for a case: for a companion run, a run of a search, or a second attempt.

use serde::{Deserialize, Serialize};
use undular_io::AXES;
use undular_setup::Setup;
use undular_solver::{Integrator, MeshMode};

use crate::RunError;

/// The settings that differ from the case's own.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(into = "Keys", try_from = "Keys")]
pub(crate) struct Revision {
    /// Whether the case's accuracy and its absolute tolerance are dropped, as for one run of a search.
    pub is_single_run: bool,
    pub mesh: Option<MeshMode>,
    pub integrator: Option<Integrator>,
    pub degree: Option<usize>,
    pub rtol: Option<f64>,
    pub elements: Option<usize>,
    /// For each axis, the stretch that gets most of the elements.
    pub focus: [Option<[f64; 2]>; 3],
    pub estimate: Option<bool>,
}

/// A revision as the dotted keys of a case, each with its new value or with none if it is removed. Checkpoints hold this.
type Keys = Vec<(String, Option<String>)>;

pub(crate) fn mesh_name(mesh: MeshMode) -> &'static str {
    if mesh == MeshMode::Fixed { "fixed" } else { "moving" }
}

pub(crate) fn integrator_name(integrator: Integrator) -> &'static str {
    if integrator == Integrator::Explicit { "explicit" } else { "radau" }
}

impl Revision {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// The changed case, with the input files that `setup` has read. Its document has the changes too, so that it can be stored.
    pub fn apply(&self, setup: &Setup) -> Result<Setup, RunError> {
        let mut document = setup.document.clone();
        for (key, value) in Keys::from(self.clone()) {
            match (value, key.split_once('.')) {
                (Some(value), _) => {
                    let outcome = document.set(&key, &value, &format!("undular's choice {key}={value}"));
                    outcome.map_err(|error| RunError::case(&document, error))?;
                }
                (None, Some((table, key))) => document.remove(table, key),
                (None, None) => {}
            }
        }
        setup.revised(&document).map_err(|error| RunError::case(&document, error))
    }
}

impl From<Revision> for Keys {
    fn from(revision: Revision) -> Self {
        let removed: &[&str] = if revision.is_single_run { &["method.accuracy", "time.atol"] } else { &[] };
        let mut keys: Self = removed.iter().map(|&key| (key.into(), None)).collect();
        let mut set =
            |key: &str, value: Option<String>| keys.extend(value.map(|value| (key.into(), Some(value))));
        set("method.mesh", revision.mesh.map(|mesh| mesh_name(mesh).into()));
        set("method.integrator", revision.integrator.map(|integrator| integrator_name(integrator).into()));
        set("method.degree", revision.degree.map(|degree| degree.to_string()));
        set("time.rtol", revision.rtol.map(|rtol| format!("{rtol:.3e}")));
        set("domain.elements", revision.elements.map(|elements| elements.to_string()));
        for (axis, focus) in AXES.iter().zip(revision.focus) {
            set(&format!("domain.focus_{axis}"), focus.map(|focus| format!("{focus:?}")));
        }
        set("output.estimate", revision.estimate.map(|estimate| estimate.to_string()));
        keys
    }
}

impl TryFrom<Keys> for Revision {
    type Error = String;

    fn try_from(keys: Keys) -> Result<Self, String> {
        let mut revision = Self::default();
        for (key, value) in &keys {
            let Some(text) = value else {
                revision.is_single_run = true;
                continue;
            };
            let is_read = match key.as_str() {
                "method.mesh" => {
                    revision.mesh =
                        [MeshMode::Moving, MeshMode::Fixed].into_iter().find(|&mesh| mesh_name(mesh) == text);
                    revision.mesh.is_some()
                }
                "method.integrator" => {
                    let all = [Integrator::Radau, Integrator::Explicit];
                    revision.integrator =
                        all.into_iter().find(|&integrator| integrator_name(integrator) == text);
                    revision.integrator.is_some()
                }
                "method.degree" => read(text, &mut revision.degree),
                "time.rtol" => read(text, &mut revision.rtol),
                "domain.elements" => read(text, &mut revision.elements),
                "domain.focus_x" => read(text, &mut revision.focus[0]),
                "domain.focus_y" => read(text, &mut revision.focus[1]),
                "domain.focus_z" => read(text, &mut revision.focus[2]),
                "output.estimate" => read(text, &mut revision.estimate),
                _ => false,
            };
            if !is_read {
                return Err(format!("the setting {key} = {text} is not known"));
            }
        }
        Ok(revision)
    }
}

/// Numbers, flags and their lists are spelled alike in TOML and in JSON. Returns whether the text is one.
fn read<T: for<'a> Deserialize<'a>>(text: &str, setting: &mut Option<T>) -> bool {
    *setting = serde_json::from_str(text).ok();
    setting.is_some()
}
