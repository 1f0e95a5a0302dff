//! What a run hands over to be stored.

use serde::{Deserialize, Serialize};

/// A way to export the solution at the output times.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
    /// `solution.csv` for the last time, and `frames/N.csv`.
    Csv,
    /// `frames/N.vtu`, and the time series `solution.pvd`.
    Vtu,
    /// `solution.npz`, with all output times.
    Npz,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[Self::Csv, Self::Vtu, Self::Npz];

    /// Its name in `output.formats`, which is also its file extension.
    pub fn name(self) -> &'static str {
        match self {
            Self::Csv => "csv",
            Self::Vtu => "vtu",
            Self::Npz => "npz",
        }
    }

    /// The inverse of [`Format::name`].
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|format| format.name() == name)
    }
}

/// What is known of a run before it starts. It is stored as `run.json`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Layout {
    /// The equation's name.
    pub pde: String,
    /// The names of the fields.
    pub fields: Vec<String>,
    /// The names of the invariants.
    pub invariants: Vec<String>,
    /// The position of each probe.
    pub probes: Vec<Vec<f64>>,
    /// The time at which the run is to end.
    pub end: f64,
    /// The exports to write.
    pub formats: Vec<Format>,
    /// The columns of `envelope.csv` after the position, if the run writes that: the greatest and the least value that the
    /// first field has had, and then the equation's coefficients.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub envelope: Vec<String>,
}

impl Layout {
    /// A run without invariants or probes that exports CSV.
    pub fn new(pde: &str, fields: Vec<String>, end: f64) -> Self {
        let formats = vec![Format::Csv];
        Self {
            pde: pde.to_owned(),
            fields,
            invariants: Vec::new(),
            probes: Vec::new(),
            end,
            formats,
            envelope: Vec::new(),
        }
    }
}

/// The mesh and the solution at one time.
#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    /// The time.
    pub time: f64,
    /// The number of space dimensions.
    pub dim: usize,
    /// The degree of the elements.
    pub degree: usize,
    /// The first so many nodes are the vertices of the mesh.
    pub vertex_count: usize,
    /// The nodes, `[node][axis]`.
    pub points: Vec<f64>,
    /// `[element][node]`: equispaced Lagrange nodes in VTK's order. Constant over a run.
    pub cells: Vec<u32>,
    /// `[field][node]`.
    pub values: Vec<Vec<f64>>,
}

impl Frame {
    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.points.len() / self.dim.max(1)
    }

    /// The number of nodes in each element.
    pub fn nodes_per_cell(&self) -> usize {
        nodes_per_cell(self.dim, self.degree)
    }
}

/// The binomial coefficient `(degree + dim) over dim`.
pub(super) fn nodes_per_cell(dim: usize, degree: usize) -> usize {
    (1..=dim).fold(1, |count, axis| count * (degree + axis) / axis)
}

/// One row of the history.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    /// The time at the step's end.
    pub time: f64,
    /// Its length; 0 in the row of the initial state, and in one [within a step](Self::is_within_step).
    pub size: f64,
    /// The solver's count of rejected attempts.
    pub rejected: usize,
    /// The least length or area of an element.
    pub min_element_size: f64,
    /// In the order of [`Layout::invariants`].
    pub invariants: Vec<f64>,
    /// `[probe][field]`.
    pub probes: Vec<Vec<f64>>,
}

impl Step {
    /// Whether the row is no step's end, and is there only for the probes. Its invariants are interpolated.
    pub fn is_within_step(&self) -> bool {
        self.size == 0.0 && self.time > 0.0
    }
}
