//! Case files. A [`Document`] is the TOML with the command line's changes; a [`Case`] is what it means.
//!
//! Only what needs no equation and no mesh is checked here. A later check reports a [`CaseError`] too,
//! and [`Document::explain`] finds its line.

mod constants;
mod document;
mod entry;
mod read;

use std::collections::BTreeMap;

use undular_formula::{Constants, nearest};

pub use document::Document;

use crate::results::Format;
use crate::text::excerpt;

/// The newest value of a case's `format` key that this release reads.
pub const FORMAT: usize = 1;

/// What is wrong with one key.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}: {problem}", excerpt(key))]
#[non_exhaustive]
pub struct CaseError {
    /// The dotted key.
    pub key: String,
    /// The cause and the fix.
    pub problem: String,
}

impl CaseError {
    /// An error about the dotted `key`.
    pub fn new(key: impl Into<String>, problem: impl Into<String>) -> Self {
        Self { key: key.into(), problem: problem.into() }
    }
}

/// Says that `name` is no known `kind` of thing, with the nearest known name and all the others.
pub fn unknown(kind: &str, name: &str, known: &[impl AsRef<str>]) -> String {
    let known: Vec<&str> = known.iter().map(AsRef::as_ref).collect();
    let name = excerpt(name);
    let is_start = |other: &&str| {
        name.len().min(other.len()) >= 3 && (other.starts_with(&name) || name.starts_with(other))
    };
    let nearest = nearest(&name, known.iter().copied()).or_else(|| known.iter().copied().find(is_start));
    let guess = nearest.map_or(".".into(), |other| format!("; did you mean '{other}'?"));
    if known.is_empty() {
        return format!("unknown {kind} '{name}'; there are none");
    }
    format!("unknown {kind} '{name}'{guess} The choices are: {}", known.join(", "))
}

/// A case, with every number worked out.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Case {
    /// `pde.name`.
    pub pde: String,
    /// The rest of `[pde]`, which only the equation can judge.
    pub parameters: toml::Table,
    /// `[constants]`, and the equation's numeric parameters.
    pub constants: Constants,
    /// `[domain]`.
    pub domain: Domain,
    /// `[initial]`, by field.
    pub initial: BTreeMap<String, Data>,
    /// `[exact]`, by field.
    pub exact: BTreeMap<String, Data>,
    /// `[source]`, by field.
    pub source: BTreeMap<String, Data>,
    /// `[boundary]`, by label and field.
    pub boundary: BTreeMap<String, BTreeMap<String, Boundary>>,
    /// `[time]`.
    pub time: Time,
    /// `[method]`.
    pub method: Method,
    /// `[output]`.
    pub output: Output,
}

/// Where the equation holds.
#[derive(Clone, Debug, PartialEq)]
pub enum Domain {
    /// An interval or a rectangle.
    Box {
        /// The extent along each axis.
        extents: Vec<[f64; 2]>,
        /// The number of elements wanted.
        elements: usize,
        /// Whether x and y wrap round.
        periodic: [bool; 2],
    },
    /// The path of a Gmsh file, as written.
    File(String),
}

/// A function of position and time, as the case gives it.
#[derive(Clone, Debug, PartialEq)]
pub enum Data {
    /// A constant.
    Number(f64),
    /// The text of a formula.
    Formula(String),
    /// Samples in a CSV file.
    File {
        /// The path, as written.
        path: String,
        /// The column of values. By default it has the field's name.
        column: String,
    },
}

/// The condition on one field on one part of the boundary.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Boundary {
    /// Whether `data` is the outward normal derivative, not the value.
    pub neumann: bool,
    /// The function prescribed.
    pub data: Data,
}

/// The span of time and the control of its steps. `None` leaves a choice to the solver.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Time {
    /// The run goes from 0 to here.
    pub end: f64,
    /// The relative tolerance of a step.
    pub rtol: Option<f64>,
    /// The absolute tolerance of a step.
    pub atol: Option<f64>,
    /// The longest step.
    pub max_step: Option<f64>,
}

/// The discretisation. `None` leaves a choice to the solver.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Method {
    /// `moving` or `fixed`.
    pub mesh: &'static str,
    /// `two-field` or `conservative`.
    pub form: &'static str,
    /// The degree of the elements.
    pub degree: usize,
    /// `radau` or `explicit`.
    pub integrator: &'static str,
    /// How strongly the mesh gathers at features.
    pub concentration: Option<f64>,
    /// Rounds of smoothing of the metric.
    pub smoothing: Option<usize>,
    /// The response time of the mesh.
    pub tau: Option<f64>,
    /// How strongly the mesh damps what it cannot resolve.
    pub damping: Option<f64>,
    /// Whether the mesh moves to where the features will be.
    pub predict: Option<bool>,
}

/// What to write, and when.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Output {
    /// The times of the frames after the one at 0: increasing, and the last is `time.end`.
    pub times: Vec<f64>,
    /// The points at which the solution is followed.
    pub probes: Vec<Vec<f64>>,
    /// The formats of the frames.
    pub formats: Vec<Format>,
}
