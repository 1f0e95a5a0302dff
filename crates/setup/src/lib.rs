//! From a case file to a checked problem: the equation by name, the mesh, and each field's functions.
//!
//! To vary a case, clone its [`Document`], [`Document::set`] a key and [`prepare`] it again.

mod any_mesh;
mod coefficients;
mod conditions;
mod domain;
mod fields;
mod files;
mod focus;
mod functions;
mod invariants;
mod layer;
mod medium;
pub mod memory;
mod probes;
mod problem;
mod radial;
mod resolved;
mod settings;
mod spelling;
mod sponge;
mod supplied;
mod system;
#[cfg(test)]
mod tests;
mod walls;
mod wave_maker;

use std::sync::Arc;
use std::time::Instant;

use undular_io::case::{Case, CaseError, Document};
use undular_pde::{Coefficient, Context, Equation, Plugin, PluginError, Registry};
use undular_solver::{Function, Problem, Settings};

pub use files::{Files, InputFile};
pub use focus::FocusedAxis;
pub use supplied::Supplied;

/// What undular's other crates need of this one. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::spelling::readings;
}

/// All that a run needs.
#[non_exhaustive]
pub struct Setup {
    /// The case as it was given.
    pub document: Document,
    /// What it means, with each probe on a curved wall moved on to the mesh.
    pub case: Case,
    /// The plugin that provides the equation.
    pub plugin: Plugin,
    /// For the solver.
    pub problem: Problem,
    /// For the solver.
    pub settings: Settings,
    /// The meshes and tables that were read.
    pub inputs: Vec<InputFile>,
    /// What is allowed but probably not meant.
    pub warnings: Vec<String>,
    /// What was done unasked.
    pub notes: Vec<String>,
    /// The parameters that may vary in space, by name, as the equation has them.
    pub coefficients: Vec<(String, Function)>,
    /// The time that [`prepare`] took.
    pub seconds: f64,
    /// For [`Self::revised`].
    supplied: Supplied,
}

/// Checks a case against its equation and its mesh, and builds the problem. A case whose run would not fit
/// in the memory that is left is refused.
pub fn prepare(document: &Document, files: &Files, registry: &Registry) -> Result<Setup, CaseError> {
    prepare_if(document, files, registry, memory::Demand::admit)
}

/// As [`prepare`], but `admit` judges the memory that the run needs, before a mesh is generated.
pub fn prepare_if(
    document: &Document,
    files: &Files,
    registry: &Registry,
    admit: impl FnOnce(memory::Demand) -> Result<(), CaseError>,
) -> Result<Setup, CaseError> {
    let plugin =
        registry.find(document.pde()?).map_err(|error| CaseError::new("pde.name", error.to_string()))?;
    build(document, plugin, files::Reader::new(files), admit)
}

impl Setup {
    /// Prepares a changed copy of the document, with the same plugin and the input files as they were read.
    pub fn revised(&self, document: &Document) -> Result<Self, CaseError> {
        let files = Files { supplied: self.supplied.clone(), ..Files::default() };
        let mut reader = files::Reader::new(&files);
        reader.inputs.clone_from(&self.inputs);
        build(document, &self.plugin, reader, memory::Demand::admit)
    }
}

fn build(
    document: &Document,
    plugin: &Plugin,
    mut reader: files::Reader<'_>,
    admit: impl FnOnce(memory::Demand) -> Result<(), CaseError>,
) -> Result<Setup, CaseError> {
    let start = Instant::now();
    let numeric = plugin.parameters.iter().filter_map(|p| Some((p.name.as_str(), p.default.as_f64()?)));
    let may_vary: Vec<&str> =
        plugin.parameters.iter().filter(|p| p.may_vary).map(|p| p.name.as_str()).collect();
    let mut case = document
        .case_with_coefficients(&numeric.collect::<Vec<_>>(), &may_vary)
        .map_err(|error| root_cause(error, document, plugin))?;
    let outline = domain::Outline::of(&case, &mut reader)?;

    if outline.dim() == 3 && case.constants.get("z").is_some() {
        return Err(CaseError::new("constants.z", "z is an axis of this domain; choose another name"));
    }

    let mut remarks = coefficients::Remarks::default();
    let surveyed = coefficients::Surveyed::new(&case, &outline, &mut reader, &mut remarks)?;
    let with_power = |power| equation(&case, plugin, &outline, &surveyed.ranges(), power);
    let (equation, radius) = radial::equation(&case, plugin, &outline, with_power, &mut remarks.notes)?;
    let field_count = equation.signature().fields.len();
    memory::Demand::of(&case, &outline, equation.signature()).map_or(Ok(()), admit)?;
    let spacing =
        if case.varying.is_empty() { 0.0 } else { outline.element_size() / case.method.degree as f64 };
    let varying = surveyed.into_fields(&equation.features().derivatives_read, spacing, &mut remarks)?;

    let mut region = outline.mesh(case.method.degree, field_count)?;
    probes::place(&mut case.output.probes, &region)?;
    spelling::respell_keys(&mut case, &equation.signature().fields)?;
    let problem::Built { problem, fixed_mesh_reason } =
        problem::problem(&case, (&equation, radius), &varying, &mut region, &mut reader, &mut remarks)?;
    if let Some(reason) = fixed_mesh_reason {
        case.method.mesh = "fixed";
        remarks.notes.push(format!("the mesh is fixed, since {reason}"));
    }
    let is_mesh_open = document.table().get("method").is_none_or(|method| method.get("mesh").is_none());
    if is_mesh_open && (settings::is_plain_wave(&problem) || settings::is_flat(&problem.domain)) {
        case.method.mesh = "fixed";
    }
    let settings = settings::settings(&case, &problem);
    let coefficients = coefficients::by_name(plugin, &case, &varying);
    let seconds = start.elapsed().as_secs_f64();
    let (document, plugin, warnings) =
        (document.clone(), plugin.clone(), [region.warnings, remarks.warnings].concat());
    let supplied = reader.files.supplied.clone();
    Ok(Setup {
        document,
        case,
        plugin,
        problem,
        settings,
        inputs: reader.inputs,
        warnings,
        notes: remarks.notes,
        coefficients,
        seconds,
        supplied,
    })
}

/// The plugin's equation, for varying parameters that have these ranges, and for a [`radial::PARAMETER`].
fn equation(
    case: &Case,
    plugin: &Plugin,
    outline: &domain::Outline<'_>,
    ranges: &[[f64; 2]],
    radial_power: Option<f64>,
) -> Result<Arc<dyn Equation>, CaseError> {
    if ranges.len() > Coefficient::MOST_VARYING {
        return Err(CaseError::new(
            "pde",
            format!("at most {} parameters may vary", Coefficient::MOST_VARYING),
        ));
    }
    let mut parameters = as_json(case.parameters.iter());
    for (index, ((name, _), &range)) in case.varying.iter().zip(ranges).enumerate() {
        let (table, key) = match name.split_once('.') {
            Some((group, member)) => {
                (parameters.get_mut(group).and_then(|group| group.as_object_mut()), member)
            }
            None => (Some(&mut parameters), name.as_str()),
        };
        if let Some(table) = table {
            table.insert(key.to_owned(), Coefficient::varying(index, range));
        }
    }
    parameters.extend(radial_power.map(|power| (radial::PARAMETER.into(), power.into())));
    let mut context = Context::new(outline.dim()).with_constants(case.constants.iter());
    context.element_size = outline.element_size();
    context.varying = ranges.len();
    context.has_walls = !case.walls.is_empty();
    Ok(spelling::respell_fields(plugin.build(&parameters, &context).map_err(parameter_error)?, case))
}

/// Names the equation in an error about its parameters, and blames a constant that has no value, such
/// as `sqrt(mu)`, on a parameter that the equation would refuse anyway.
fn root_cause(error: CaseError, document: &Document, plugin: &Plugin) -> CaseError {
    if error.key.starts_with("pde.") {
        return CaseError::new(error.key, format!("equation '{}': {}", plugin.name, error.problem));
    }
    if !error.key.starts_with("constants.") {
        return error;
    }
    let given = document.table().get("pde").and_then(toml::Value::as_table).into_iter().flatten();
    let numbers = as_json(given.filter(|(_, value)| value.is_float() || value.is_integer()));
    let is_about_a_number =
        |refusal: &PluginError| refusal.key.as_ref().is_some_and(|key| numbers.contains_key(key));
    // The dimension is not known yet, so only a refusal in both counts.
    match [1, 2].map(|dim| plugin.build(&numbers, &Context::new(dim)).err().filter(is_about_a_number)) {
        [Some(refusal), Some(_)] => parameter_error(refusal),
        _ => error,
    }
}

fn as_json<'a>(
    entries: impl Iterator<Item = (&'a String, &'a toml::Value)>,
) -> serde_json::Map<String, serde_json::Value> {
    entries.map(|(name, value)| (name.clone(), serde_json::to_value(value).unwrap_or_default())).collect()
}

fn parameter_error(error: PluginError) -> CaseError {
    CaseError::new(error.key.as_ref().map_or("pde".into(), |key| format!("pde.{key}")), error.to_string())
}
