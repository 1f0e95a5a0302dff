//! `summary.json`: how a run ended, and its figures at the last time.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use serde::{Deserialize, Deserializer, Serialize};

use super::{FORMAT, ResultsError, folder};
use crate::atomic;

/// Syncing a run's files takes some milliseconds on a fast disk and up to a second on a slow one. A run
/// shorter than this is cheaper to repeat after a power cut, and its checksums show whether it must be.
const SECONDS_WORTH_SYNCING: f64 = 1.0;

/// How a run ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// It reached its end time.
    #[default]
    Ok,
    /// The computation could not go on.
    Failed,
    /// It was asked to stop.
    Interrupted,
}

/// The figures of one run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The version of this file's layout.
    pub format: u32,
    /// The release that wrote it.
    pub version: String,
    /// How the run ended.
    pub status: Status,
    /// Why it ended early.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<String>,
    /// The equation's name.
    pub pde: String,
    /// The time reached.
    pub time: f64,
    /// The number of elements.
    pub elements: usize,
    /// The size of the discrete system.
    pub unknowns: usize,
    /// `method.degree`.
    pub degree: usize,
    /// `method.form`.
    pub form: String,
    /// `method.integrator`.
    pub integrator: String,
    /// `method.mesh`.
    pub mesh: String,
    /// Accepted steps.
    pub steps: usize,
    /// Rejected steps.
    pub rejected: usize,
    /// The time taken by the set-up and the solve, without writing files.
    pub seconds: f64,
    /// The least signed length or area of an element over the run.
    #[serde(deserialize_with = "number")]
    pub min_element_size: f64,
    /// By name.
    pub fields: BTreeMap<String, FieldSummary>,
    /// By name.
    pub invariants: BTreeMap<String, Invariant>,
    /// The largest relative change of the solution that was made to keep the energy.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub energy_correction: Option<f64>,
    /// The energy that all those changes added, relative to the energy.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub energy_restored: Option<f64>,
    /// The run's own estimate of its relative L2 error: the largest of any field at any output time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub estimated_error: Option<f64>,
    /// The time that the estimate took. It is part of `seconds` only after a search for an accuracy.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub estimate_seconds: Option<f64>,
    /// The times of each field's [`estimated_errors`](FieldSummary::estimated_errors).
    #[serde(default, deserialize_with = "numbers", skip_serializing_if = "Vec::is_empty")]
    pub estimate_times: Vec<f64>,
    /// Reasons to doubt the result.
    pub warnings: Vec<String>,
    /// What undular did unasked, or left out.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

/// One field at the last time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FieldSummary {
    /// Its least value.
    #[serde(deserialize_with = "number")]
    pub min: f64,
    /// Its greatest value.
    #[serde(deserialize_with = "number")]
    pub max: f64,
    /// Where it is greatest.
    #[serde(deserialize_with = "numbers")]
    pub max_at: Vec<f64>,
    /// Its value at each probe.
    #[serde(deserialize_with = "numbers")]
    pub probes: Vec<f64>,
    /// The greatest value of each probe's continuous record, within `output.statistics`.
    #[serde(default, deserialize_with = "numbers", skip_serializing_if = "Vec::is_empty")]
    pub probe_max: Vec<f64>,
    /// The least.
    #[serde(default, deserialize_with = "numbers", skip_serializing_if = "Vec::is_empty")]
    pub probe_min: Vec<f64>,
    /// The mean over time.
    #[serde(default, deserialize_with = "numbers", skip_serializing_if = "Vec::is_empty")]
    pub probe_mean: Vec<f64>,
    /// The standard deviation.
    #[serde(default, deserialize_with = "numbers", skip_serializing_if = "Vec::is_empty")]
    pub probe_std: Vec<f64>,
    /// The largest of its estimated relative errors.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub estimated_error: Option<f64>,
    /// Those at each output time after the start.
    #[serde(default, deserialize_with = "numbers", skip_serializing_if = "Vec::is_empty")]
    pub estimated_errors: Vec<f64>,
    /// Present when the case gives an exact solution.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<Errors>,
}

/// Norms of the difference from the exact solution.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Errors {
    /// At the last time.
    #[serde(deserialize_with = "number")]
    pub l2: f64,
    /// At the last time.
    #[serde(deserialize_with = "number")]
    pub linf: f64,
    /// Integrated over time.
    #[serde(deserialize_with = "number")]
    pub l2_integral: f64,
    /// Integrated over time.
    #[serde(deserialize_with = "number")]
    pub linf_integral: f64,
}

/// An integral at both ends of the run.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Invariant {
    /// At the start.
    #[serde(deserialize_with = "number")]
    pub initial: f64,
    /// At the last time.
    #[serde(rename = "final", deserialize_with = "number")]
    pub last: f64,
}

impl Summary {
    /// A summary of this release with status `ok`, and all figures zero.
    pub fn new(pde: &str) -> Self {
        let version = env!("CARGO_PKG_VERSION").to_owned();
        Self { format: FORMAT, version, pde: pde.to_owned(), ..Self::default() }
    }

    /// The text of `summary.json`, without its last line break.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("every key is a string")
    }

    /// Writes `summary.json` in `dir`.
    pub fn write(&self, dir: &Path) -> Result<(), ResultsError> {
        self.store(dir, self.is_worth_syncing())
    }

    pub(super) fn store(&self, dir: &Path, is_durable: bool) -> Result<(), ResultsError> {
        let write = if is_durable { atomic::write_durably } else { atomic::write };
        Ok(write(&dir.join(folder::SUMMARY), |out: &mut BufWriter<File>| {
            writeln!(out, "{}", self.to_json())
        })?)
    }

    /// Whether the run took long enough for its files to be synced to the disk when it ends.
    pub fn is_worth_syncing(&self) -> bool {
        self.seconds >= SECONDS_WORTH_SYNCING
    }

    /// Reads `summary.json` in `dir`.
    pub fn read(dir: &Path) -> Result<Self, ResultsError> {
        folder::read_json(&dir.join(folder::SUMMARY))
    }
}

impl FieldSummary {
    /// A field without probes or errors.
    pub fn new(min: f64, max: f64, max_at: Vec<f64>) -> Self {
        Self {
            min,
            max,
            max_at,
            probes: Vec::new(),
            probe_max: Vec::new(),
            probe_min: Vec::new(),
            probe_mean: Vec::new(),
            probe_std: Vec::new(),
            estimated_error: None,
            estimated_errors: Vec::new(),
            error: None,
        }
    }
}

/// JSON has no infinity or NaN: they are written as `null`, which is read back as NaN.
fn number<'de, D: Deserializer<'de>>(input: D) -> Result<f64, D::Error> {
    Ok(Option::deserialize(input)?.unwrap_or(f64::NAN))
}

fn numbers<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<f64>, D::Error> {
    Ok(Vec::<Option<f64>>::deserialize(input)?.into_iter().map(|item| item.unwrap_or(f64::NAN)).collect())
}
