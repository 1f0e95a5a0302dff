//! Each field's initial values, exact solution, source and boundary conditions.

use std::collections::{BTreeMap, BTreeSet};

use undular_io::case::{Boundary, Case, CaseError, Data, unknown};
use undular_pde::Signature;
use undular_solver::{Condition, Field, Function};

use crate::domain::{DEFAULT, Region};
use crate::files::Reader;
use crate::functions::{Functions, Over};

/// The keys under which a case can give data for one shown field.
struct Keys {
    name: String,
    /// `u_t`, for the initial rate, if the equation is of second order in time.
    rate: Option<String>,
    /// `u_xx` or the like, for boundary conditions, if the equation has one such derivative as a field.
    curvature: Option<String>,
    is_constraint: bool,
}

impl Keys {
    fn of(signature: &Signature, field: usize) -> Self {
        let hidden =
            (0..signature.fields.len()).filter_map(|other| Some((other, signature.stands_for(other)?)));
        let hidden: Vec<_> = hidden.filter(|(_, derivative)| derivative.field == field).collect();
        let rate = hidden.iter().find(|(other, _)| *other < signature.evolving_fields());
        let of_second_order = hidden.iter().filter(|(_, derivative)| derivative.order() == 2);
        let in_space = of_second_order.map(|&(_, mut derivative)| {
            derivative.time = 0;
            derivative.name(&signature.fields)
        });
        let mut curvatures: BTreeSet<String> = in_space.collect();
        Self {
            name: signature.fields[field].clone(),
            rate: rate.map(|(other, _)| signature.fields[*other].clone()),
            curvature: curvatures.pop_first().filter(|_| curvatures.is_empty()),
            is_constraint: field >= signature.evolving_fields(),
        }
    }
}

pub(crate) fn build(
    case: &Case,
    signature: &Signature,
    region: &mut Region,
    reader: &mut Reader<'_>,
) -> Result<Vec<Field>, CaseError> {
    let keys: Vec<Keys> =
        signature.shown_fields().into_iter().map(|field| Keys::of(signature, field)).collect();
    let names = signature.shown_names();
    let with = |further: fn(&Keys) -> Option<String>| -> Vec<String> {
        names.iter().cloned().chain(keys.iter().filter_map(further)).collect()
    };
    check_fields("initial", &case.initial, &with(|keys| keys.rate.clone()))?;
    check_fields("exact", &case.exact, &names)?;
    check_fields("source", &case.source, &names)?;
    for (label, entries) in &case.boundary {
        check_label(label, region)?;
        check_fields(&format!("boundary.{label}"), entries, &with(|keys| keys.curvature.clone()))?;
    }
    check_cuts(case, &names, region)?;
    let mut functions = Functions { case, region, reader, warnings: Vec::new() };
    let fields = keys.iter().map(|keys| field(keys, &mut functions)).collect();
    let warnings = functions.warnings;
    region.warnings.extend(warnings);
    fields
}

fn check_fields<T>(table: &str, entries: &BTreeMap<String, T>, names: &[String]) -> Result<(), CaseError> {
    match entries.keys().find(|field| !names.contains(field)) {
        Some(field) => Err(CaseError::new(format!("{table}.{field}"), unknown("field", field, names))),
        None => Ok(()),
    }
}

fn check_label(label: &str, region: &mut Region) -> Result<(), CaseError> {
    let key = format!("boundary.{label}");
    if region.periodic.contains(&label) {
        region.warnings.push(format!("{key} has no effect, since that side is periodic"));
    }
    match region.groups.iter().find(|(name, _)| name == label) {
        _ if label == DEFAULT => Ok(()),
        Some((_, labels)) if labels.is_empty() && !region.inside.iter().any(|name| name == label) => {
            Err(CaseError::new(
                key,
                "no part of the mesh's boundary is in this group; it lies outside the domain, or the mesh was \
             saved in format 2.2 with Mesh.SaveAll, which loses groups (use -format msh41)",
            ))
        }
        Some(_) => Ok(()),
        None => {
            let known: Vec<&str> =
                region.groups.iter().map(|(name, _)| name.as_str()).chain([DEFAULT]).collect();
            Err(CaseError::new(key, unknown("boundary label", label, &known)))
        }
    }
}

/// The mesh is cut open along a curve inside it that has a condition. No field is continuous there any more, so
/// each needs a condition.
fn check_cuts(case: &Case, fields: &[String], region: &Region) -> Result<(), CaseError> {
    let gives = |group: &str, field: &str| {
        case.walls.iter().any(|wall| wall == group)
            || case.boundary.get(group).is_some_and(|given| given.contains_key(field))
    };
    for (group, labels) in
        region.groups.iter().filter(|(name, _)| name != DEFAULT && region.inside.contains(name))
    {
        let is_given = |field: &&String| {
            let covers = |label: &usize| {
                region.groups.iter().any(|(other, all)| all.contains(label) && gives(other, field))
            };
            labels.iter().all(covers)
        };
        let is_cut = fields.iter().any(|field| gives(group, field));
        if let Some(field) = fields.iter().find(|field| is_cut && !is_given(field)) {
            let problem = format!(
                "this group has a part inside the domain, which a condition makes a wall for every field; give \
                 '{field}' a condition here too, such as {field} = {{ neumann = 0 }}"
            );
            return Err(CaseError::new(format!("boundary.{group}"), problem));
        }
    }
    Ok(())
}

fn field(keys: &Keys, functions: &mut Functions<'_, '_>) -> Result<Field, CaseError> {
    let case = functions.case;
    let name = keys.name.as_str();
    let mut given = |table: &str, name: &str, entries: &BTreeMap<String, Data>| {
        entries
            .get(name)
            .map(|data| functions.build(&format!("{table}.{name}"), data, Over::Space))
            .transpose()
    };
    let exact = given("exact", name, &case.exact)?;
    let source = given("source", name, &case.source)?;
    let initial_rate =
        keys.rate.as_ref().map(|rate| given("initial", rate, &case.initial)).transpose()?.flatten();
    // A constraint is solved for, so it needs no values of its own.
    let fallback = exact.clone().or_else(|| keys.is_constraint.then(|| Function::constant(0.0)));
    let initial = given("initial", name, &case.initial)?.or(fallback).ok_or_else(|| {
        let problem = format!("is missing; add `{name} = \"FORMULA\"` under [initial] or under [exact]");
        CaseError::new(format!("initial.{name}"), problem)
    })?;
    let initial = initial.frozen_at(0.0);
    let held = Condition::Dirichlet(exact.clone().unwrap_or_else(|| initial.clone()));
    let conditions =
        boundary(name, functions)?.into_iter().map(|given| given.unwrap_or_else(|| held.clone()));
    let mut field = Field::new(initial, conditions.collect());
    field.initial_rate = initial_rate;
    if let Some(curvature) = &keys.curvature {
        field.second_derivative = boundary(curvature, functions)?;
    }
    field.exact = exact;
    field.source = source;
    field.walls = given_labels(case, name, functions.region);
    Ok(field)
}

/// The labels on which the case itself gives a field a condition.
fn given_labels(case: &Case, field: &str, region: &Region) -> Vec<usize> {
    let gives = |group: &str| case.boundary.get(group).is_some_and(|given| given.contains_key(field));
    let is_given = |label: &usize| {
        gives(DEFAULT) || region.groups.iter().any(|(group, labels)| labels.contains(label) && gives(group))
    };
    (0..region.label_count).filter(is_given).collect()
}

fn condition(key: &str, entry: &Boundary, functions: &mut Functions<'_, '_>) -> Result<Condition, CaseError> {
    let data = functions.build(key, &entry.data, Over::Time)?;
    Ok(match (&entry.value, &entry.robin) {
        (Some(value), _) => Condition::Clamped {
            value: functions.build(&format!("{key}.value"), value, Over::Time)?,
            slope: data,
        },
        (_, Some(r)) => {
            Condition::Robin { coefficient: functions.build_steady(&format!("{key}.robin"), r)?, slope: data }
        }
        _ if entry.neumann => Condition::Neumann(data),
        _ => Condition::Dirichlet(data),
    })
}

/// For each label of the mesh, the condition that the case gives.
fn boundary(field: &str, functions: &mut Functions<'_, '_>) -> Result<Vec<Option<Condition>>, CaseError> {
    let mut fallback = None;
    let case = functions.case;
    let region = functions.region;
    let key = |group: &str| format!("boundary.{group}.{field}");
    let mut given: Vec<(&str, &[usize], Condition)> = Vec::new();
    for (name, entries) in &case.boundary {
        let Some(entry) = entries.get(field) else { continue };
        let condition = condition(&key(name), entry, functions)?;
        match region.groups.iter().find(|(group, _)| group == name && name != DEFAULT) {
            Some((_, labels)) => given.push((name, labels, condition)),
            None => fallback = Some(condition),
        }
    }
    // Where groups overlap, the one that lies within all the others counts.
    given.sort_by_key(|(_, labels, _)| labels.len());
    let condition_of = |label: usize| {
        let mut covering = given.iter().filter(|(_, labels, _)| labels.contains(&label));
        let Some((name, inner, condition)) = covering.next() else { return Ok(fallback.clone()) };
        let surrounds =
            |outer: &[usize]| outer.len() > inner.len() && inner.iter().all(|l| outer.contains(l));
        let data = |name: &str| (&case.boundary[name][field], case.tables.get(&key(name)));
        match covering.find(|(other, outer, _)| !surrounds(outer) && data(other) != data(name)) {
            None => Ok(Some(condition.clone())),
            Some((other, ..)) => Err(CaseError::new(
                key(other),
                format!(
                    "the groups '{name}' and '{other}' overlap and have different conditions; remove one"
                ),
            )),
        }
    };
    (0..region.label_count).map(condition_of).collect()
}
