//! What a case means.

use std::collections::BTreeMap;

use undular_formula::Constants;

use super::output::Output;
use super::varying::Varying;
use crate::samples::Selection;

/// The relative errors that can be asked for. Below them, round-off takes over.
pub const ACCURACIES: std::ops::Range<f64> = 1e-11..1.0;

/// A case, with every number worked out.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Case {
    /// `pde.name`.
    pub pde: String,
    /// The rest of `[pde]`, which only the equation can judge.
    pub parameters: toml::Table,
    /// The parameters that vary in space, which [`Self::parameters`] leaves out. One within a table has a dotted name.
    pub varying: Vec<(String, Varying)>,
    /// `[constants]`, and the equation's numeric parameters.
    pub constants: Constants,
    /// `[domain]`.
    pub domain: Domain,
    /// Whether a box wraps round along z.
    pub periodic_z: bool,
    /// `domain.focus_x` and so on: for each axis of a box, the stretch that gets most of the elements.
    pub focus: Vec<Option<[f64; 2]>>,
    /// `domain.symmetry`, if x is a radius: `cylindrical` or `spherical`.
    pub symmetry: Option<&'static str>,
    /// `[initial]`, by field.
    pub initial: BTreeMap<String, Data>,
    /// `[exact]`, by field.
    pub exact: BTreeMap<String, Data>,
    /// `[source]`, by field.
    pub source: BTreeMap<String, Data>,
    /// `[boundary]`, by label and field.
    pub boundary: BTreeMap<String, BTreeMap<String, Boundary>>,
    /// The labels under `[boundary]` that are walls. [`Self::boundary`] has them too, with no conditions.
    pub walls: Vec<String>,
    /// `[wave_maker]`.
    pub wave_maker: Option<WaveMaker>,
    /// `[sponge]`: the width of the layer along each label.
    pub sponges: BTreeMap<String, f64>,
    /// `[invariants]`: further integrands by name, in the case's order.
    pub invariants: Vec<(String, Data)>,
    /// How each [`Data::File`] is read, by its field's dotted key: `initial.u` or `boundary.left.u`. That of a
    /// [`Boundary::value`] ends in `.value`.
    pub tables: BTreeMap<String, Selection>,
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
    /// An interval, a rectangle or a cuboid.
    Box {
        /// The extent along each axis.
        extents: Vec<[f64; 2]>,
        /// The number of elements wanted.
        elements: usize,
        /// Whether x and y wrap round. For z, see [`Case::periodic_z`].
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
    /// Samples in a file. [`Case::tables`] says how it is read.
    File {
        /// The path, as written.
        path: String,
        /// The name or the number of the column of values. By default it has the field's name.
        column: String,
    },
}

/// A line from which waves go out both ways.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct WaveMaker {
    /// The axis along which the waves go.
    pub axis: usize,
    /// Where the line crosses that axis.
    pub position: f64,
    /// What it makes.
    pub waves: Waves,
}

/// What a [`WaveMaker`] makes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Waves {
    /// Waves of one frequency.
    #[non_exhaustive]
    Regular {
        /// From trough to crest.
        height: f64,
        /// The time from one crest to the next.
        period: f64,
    },
    /// Those that a gauge on the line would record as this function of time.
    Recorded(Data),
}

/// The condition on one field on one part of the boundary.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Boundary {
    /// Whether `data` is the outward normal derivative, not the value.
    pub neumann: bool,
    /// The function prescribed.
    pub data: Data,
    /// The value, where it is prescribed as well as the normal derivative.
    pub value: Option<Data>,
    /// `r`, where it is `∂u/∂n + r u` that is prescribed.
    pub robin: Option<Data>,
    /// The condition as an equation, which then stands in place of all the above.
    pub equation: Option<String>,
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
    /// The relative L2 error to solve to, with settings that are found by a search.
    pub accuracy: Option<f64>,
    /// `default`, or `paper` for the scheme of the paper with nothing added.
    pub preset: &'static str,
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
