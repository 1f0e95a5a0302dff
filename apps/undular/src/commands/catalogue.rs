//! `undular list`, `describe` and `init`.

use std::path::Path;

use undular_io::case::unknown;
use undular_pde::{Plugin, Registry};

use crate::error::AppError;
use crate::{console, examples, source};

const FURTHER_KEYS: &str = include_str!("../../cases/further-keys.txt");

pub fn list(registry: &Registry) -> Result<(), AppError> {
    let equation = |plugin: &Plugin| {
        let about = plugin.about.lines().next().unwrap_or_default();
        vec![format!("  {}", plugin.name), plugin.origin.to_string(), about.into()]
    };
    let example = |example: &examples::Example| vec![format!("  {}", example.name), example.about().into()];
    console::print(format_args!(
        "Equations (undular describe NAME):\n{}\n\nExamples (undular run NAME):\n{}",
        console::table(&registry.plugins().map(equation).collect::<Vec<_>>()),
        console::table(&examples::ALL.iter().map(example).collect::<Vec<_>>())
    ))
}

pub fn describe(name: &str, registry: &Registry) -> Result<(), AppError> {
    let Ok(plugin) = registry.find(name) else {
        return describe_case(name, registry);
    };
    let mut rows = vec![["  parameter", "default", "meaning"].map(String::from).to_vec()];
    rows.extend(
        plugin
            .parameters
            .iter()
            .map(|p| vec![format!("  {}", p.name), p.default.to_string(), p.help.clone()]),
    );
    let mut table = if rows.len() > 1 { console::table(&rows) } else { "It has no parameters.".into() };
    let varying: Vec<&str> = plugin.parameters.iter().filter(|p| p.may_vary).map(|p| &*p.name).collect();
    if !varying.is_empty() {
        table +=
            &format!("\n\nMay vary in space, as a formula, a table or the mesh's z: {}", varying.join(", "));
    }
    let (origin, about) = (&plugin.origin, plugin.about.trim_end());
    console::print(format_args!(
        "{name} ({origin})\n\n{about}\n\n{table}\n\nA case to start from: undular init {name}"
    ))
}

/// A case's system as the solver sees it, after the case itself if that is a bundled example.
fn describe_case(name: &str, registry: &Registry) -> Result<(), AppError> {
    let is_path = name.contains(['.', '/', '\\']) || Path::new(name).is_file();
    let text = if is_path { None } else { Some(example(name, registry)?.text.trim_end()) };
    let source = source::find(Path::new(name), registry)?;
    let setup = undular_setup::prepare(&source.document, &source.files, registry)
        .map_err(|error| AppError::Input(source.document.explain(&error)))?;
    let equation = &setup.problem.equation;
    let signature = equation.signature();
    let rows: Vec<Vec<String>> = equation
        .description()
        .lines()
        .map(|line| format!("  {line}").split('\t').map(String::from).collect())
        .collect();
    let system =
        if rows.is_empty() { setup.plugin.about.trim_end().to_owned() } else { console::table(&rows) };
    let (evolving, constraints) = signature.fields.split_at(signature.evolving_fields());
    let mut lines =
        vec![format!("{} in {}D", signature.name, signature.dim), String::new(), system, String::new()];
    lines.push(format!("Fields that evolve: {}", evolving.join(", ")));
    lines.extend((!constraints.is_empty()).then(|| format!("Constraints: {}", constraints.join(", "))));
    lines.push(format!("Results show: {}", signature.shown_names().join(", ")));
    let readings = undular_setup::internal::readings(&setup);
    if !readings.is_empty() {
        let rows: Vec<Vec<String>> =
            readings.into_iter().map(|[key, text]| vec![format!("  {key}"), text]).collect();
        lines.push(format!("\nRead as:\n{}", console::table(&rows)));
    }
    let remarks = [("Note", &setup.notes), ("Warning", &setup.warnings)];
    lines.extend(
        remarks.iter().flat_map(|(kind, all)| all.iter().map(move |remark| format!("{kind}: {remark}"))),
    );
    let summary = lines.join("\n");
    match text {
        // As comments, so that the whole is still a case.
        Some(text) => {
            let comments: Vec<String> =
                summary.lines().map(|line| format!("# {line}").trim_end().into()).collect();
            console::print(format_args!("{text}\n\n{}", comments.join("\n")))
        }
        None => console::print(summary),
    }
}

pub fn init(name: &str, registry: &Registry) -> Result<(), AppError> {
    let text = match registry.find(name) {
        Ok(plugin) if plugin.case.trim().is_empty() => blank_case(plugin),
        Ok(plugin) => plugin.case.clone(),
        Err(_) => {
            let example = example(name, registry)?;
            for (file, _) in example.files {
                console::note(format_args!(
                    "this case needs {file}; `undular run {name}` leaves a copy in its results"
                ));
            }
            example.text.to_owned()
        }
    };
    console::print(format_args!("{}\n\n{}", text.trim_end(), FURTHER_KEYS.trim_end()))
}

fn example(name: &str, registry: &Registry) -> Result<&'static examples::Example, AppError> {
    examples::find(name).ok_or_else(|| {
        let equations = registry.plugins().map(|plugin| plugin.name.as_str());
        let others =
            examples::ALL.iter().map(|example| example.name).filter(|name| registry.find(name).is_err());
        AppError::Input(unknown("equation or example", name, &equations.chain(others).collect::<Vec<_>>()))
    })
}

/// For a plugin that brings no case of its own.
fn blank_case(plugin: &Plugin) -> String {
    let mut text = format!("[pde]\nname = {}\n", serde_json::Value::from(plugin.name.as_str()));
    for parameter in plugin.parameters.iter().filter(|parameter| !parameter.default.is_null()) {
        text += &format!("{} = {}\n", parameter.name, parameter.default);
    }
    text + "\n[domain]\nx = [-20, 20]\nelements = 200\n\n[initial]\nu = \"exp(-x^2)\"\n\n[time]\nend = 1\n"
}
