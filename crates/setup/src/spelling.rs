//! One name in several spellings. `\eta`, `η` and `eta` are the same field, and results have the spelling of `pde.fields`.

use std::collections::BTreeMap;
use std::sync::Arc;

use undular_formula::internal::{Reading, Vocabulary, spelling};
use undular_io::case::{Case, CaseError, Data};
use undular_pde::Equation;

use crate::functions::{VARIABLES, parameter_formulas};
use crate::{Setup, layer};

/// The equation with its fields spelt as the case lists them. A plugin itself has only plain names.
pub(crate) fn respell_fields(equation: Arc<dyn Equation>, case: &Case) -> Arc<dyn Equation> {
    let listed = case
        .parameters
        .get("fields")
        .map_or(&[][..], |own| own.as_array().map_or(std::slice::from_ref(own), Vec::as_slice));
    let plain = equation.signature();
    let mut signature = plain.clone();
    for name in listed
        .iter()
        .filter_map(toml::Value::as_str)
        .filter(|name| !plain.fields.iter().any(|own| own == name))
    {
        let Some(field) = plain.fields.iter().position(|own| *own == spelling(name)) else { continue };
        signature.fields[field] = name.into();
    }
    if signature == *plain {
        return equation;
    }
    for field in 0..plain.fields.len() {
        if let Some(derivative) = plain.stands_for(field) {
            signature.fields[field] = derivative.name(&signature.fields);
        }
    }
    layer::cover(&equation, signature, ())
}

/// Gives the keys that name a field the spelling that the equation has for it.
pub(crate) fn respell_keys(case: &mut Case, fields: &[String]) -> Result<(), CaseError> {
    let mut moved = Vec::new();
    for (table, entries) in
        [("initial", &mut case.initial), ("exact", &mut case.exact), ("source", &mut case.source)]
    {
        moved.extend(respell(table, entries, fields)?);
    }
    for (label, entries) in &mut case.boundary {
        moved.extend(respell(&format!("boundary.{label}"), entries, fields)?);
    }
    for ([old, new], part) in moved.iter().flat_map(|keys| ["", ".value"].map(|part| (keys, part))) {
        let selection = case.tables.remove(&format!("{old}{part}"));
        case.tables.extend(selection.map(|selection| (format!("{new}{part}"), selection)));
    }
    Ok(())
}

/// Returns the old and the new dotted key of each entry that it moves.
fn respell<T>(
    table: &str,
    entries: &mut BTreeMap<String, T>,
    fields: &[String],
) -> Result<Vec<[String; 2]>, CaseError> {
    let mut moved = Vec::new();
    for key in Vec::from_iter(entries.keys().filter(|key| !fields.contains(key)).cloned()) {
        let Some(field) = fields.iter().find(|field| spelling(field) == spelling(&key)) else { continue };
        if entries.contains_key(field) {
            return Err(CaseError::new(
                format!("{table}.{key}"),
                format!("is the same name as {field}; remove one"),
            ));
        }
        let entry = entries.remove(&key);
        entries.extend(entry.map(|entry| (field.clone(), entry)));
        moved.push([&key, field].map(|name| format!("{table}.{name}")));
    }
    Ok(moved)
}

/// The key and the plain notation of each formula and condition in a case that is written otherwise.
pub fn readings(setup: &Setup) -> Vec<[String; 2]> {
    let (case, signature) = (&setup.case, setup.problem.equation.signature());
    let parameters = parameter_formulas(case);
    let variables: Vec<&str> =
        VARIABLES[..=signature.dim].iter().copied().chain(parameters.iter().map(|&(name, _)| name)).collect();
    let shown = signature.shown_names();
    let functions: Vec<&str> = shown.iter().map(String::as_str).collect();
    let plain = Vocabulary::plain(&variables, &case.constants);
    let vocabulary = Vocabulary {
        functions: &functions,
        unknowns: functions.len(),
        dim: signature.dim,
        has_normal: true,
        ..plain
    };

    let mut texts: Vec<(String, &str)> = Vec::new();
    let constants =
        setup.document.table().get("constants").and_then(toml::Value::as_table).into_iter().flatten();
    texts.extend(constants.filter_map(|(name, value)| Some((format!("constants.{name}"), value.as_str()?))));
    texts.extend(parameters.iter().map(|&(name, text)| (format!("pde.{name}"), text)));
    let mut data: Vec<(String, &Data)> = Vec::new();
    for (table, entries) in [("initial", &case.initial), ("exact", &case.exact), ("source", &case.source)] {
        data.extend(entries.iter().map(|(name, own)| (format!("{table}.{name}"), own)));
    }
    data.extend(case.invariants.iter().map(|(name, own)| (format!("invariants.{name}"), own)));
    for (label, (field, condition)) in
        case.boundary.iter().flat_map(|(label, all)| all.iter().map(move |own| (label, own)))
    {
        let key = format!("boundary.{label}.{field}");
        texts.extend(condition.equation.as_deref().map(|text| (key.clone(), text)));
        let parts = [
            ("", Some(&condition.data)),
            (".value", condition.value.as_ref()),
            (".robin", condition.robin.as_ref()),
        ];
        data.extend(parts.into_iter().filter_map(|(part, own)| Some((format!("{key}{part}"), own?))));
    }
    texts.extend(data.into_iter().filter_map(|(key, own)| {
        if let Data::Formula(text) = own { Some((key, text.as_str())) } else { None }
    }));

    let letters = |text: &str| text.replace(char::is_whitespace, "");
    let read = |(key, text): (String, &str)| {
        let reading = Reading::of_formula(text, vocabulary)
            .or_else(|_| Reading::of_equation(text, vocabulary))
            .ok()?
            .text();
        (letters(&reading) != letters(text)).then_some([key, reading])
    };
    texts.into_iter().filter_map(read).collect()
}
