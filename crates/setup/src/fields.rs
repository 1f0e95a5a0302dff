//! Each field's initial values, exact solution, source and boundary conditions.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use undular_io::case::{Boundary, Case, CaseError, Data, unknown};
use undular_pde::Signature;
use undular_solver::{Condition, Field, Function};

use crate::domain::{DEFAULT, Region};
use crate::files::Reader;
use crate::functions::{Functions, Over};
use crate::system::{System, initial_values};

/// The keys under which a case can give data for one shown field.
struct Keys {
    name: String,
    /// `u_t`, for the initial rate, if the equation is of second order in time.
    rate: Option<String>,
    /// `u_xx` or the like, for boundary conditions, if the equation has one such derivative as a field.
    curvature: Option<String>,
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
        }
    }
}

/// A condition that the case gives.
#[derive(Clone)]
pub(crate) struct Given {
    /// Its dotted key.
    pub key: String,
    /// Whether it is under `default`.
    pub is_default: bool,
    pub condition: Condition,
    /// Its text, if it is an equation. The condition is then still to be made.
    pub equation: Option<String>,
}

/// A shown field's data as the case gives them.
pub(crate) struct Draft {
    /// Its own, or else the exact solution's.
    initial: Option<Function>,
    initial_rate: Option<Function>,
    exact: Option<Function>,
    pub source: Option<Function>,
    /// By label.
    pub given: Vec<Option<Given>>,
    second_derivative: Vec<Option<Condition>>,
}

/// The fields, each of which is held on the sides where the case gives it no condition.
pub(crate) fn complete(
    drafts: &[Draft],
    system: &Arc<System>,
    region: &Region,
) -> Result<Vec<Field>, CaseError> {
    let signature = system.signature();
    let shown = signature.shown_fields();
    let found = initial_values(system, region, drafts.iter().map(|draft| draft.initial.clone()).collect())?;
    let field = |((draft, &field), found): ((&Draft, &usize), Option<Function>)| {
        let name = &signature.fields[field];
        // A constraint is solved for, so it needs no values of its own.
        let guess = (field >= signature.evolving_fields()).then(|| Function::constant(0.0));
        let initial = draft.initial.clone().or(guess).or(found.clone()).ok_or_else(|| {
            let problem = format!("is missing; add `{name} = \"FORMULA\"` under [initial] or under [exact]");
            CaseError::new(format!("initial.{name}"), problem)
        })?;
        let held = Condition::Dirichlet(draft.exact.clone().or(found).unwrap_or_else(|| initial.clone()));
        let conditions =
            draft.given.iter().map(|given| given.as_ref().map_or(&held, |own| &own.condition).clone());
        let mut field = Field::new(initial, conditions.collect());
        (field.initial_rate, field.exact, field.source) =
            (draft.initial_rate.clone(), draft.exact.clone(), draft.source.clone());
        field.second_derivative.clone_from(&draft.second_derivative);
        field.walls = (0..draft.given.len()).filter(|&label| draft.given[label].is_some()).collect();
        Ok(field)
    };
    drafts.iter().zip(&shown).zip(found).map(field).collect()
}

pub(crate) fn read(
    case: &Case,
    signature: &Signature,
    region: &mut Region,
    reader: &mut Reader<'_>,
) -> Result<Vec<Draft>, CaseError> {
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
    let fields = keys.iter().map(|keys| draft(keys, &mut functions)).collect();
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

fn draft(keys: &Keys, functions: &mut Functions<'_, '_>) -> Result<Draft, CaseError> {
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
    let initial = given("initial", name, &case.initial)?.or(exact.clone()).map(|own| own.frozen_at(0.0));
    let given = boundary(name, functions)?;
    let curvatures = keys.curvature.as_ref().map_or(Ok(Vec::new()), |name| boundary(name, functions))?;
    if let Some(law) = curvatures.iter().flatten().find(|given| given.equation.is_some()) {
        return Err(CaseError::new(&law.key, "cannot be an equation; give its value, or neumann"));
    }
    let second_derivative = curvatures.into_iter().map(|given| given.map(|own| own.condition)).collect();
    Ok(Draft { initial, initial_rate, exact, source, given, second_derivative })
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
fn boundary(field: &str, functions: &mut Functions<'_, '_>) -> Result<Vec<Option<Given>>, CaseError> {
    let mut fallback = None;
    let case = functions.case;
    let region = functions.region;
    let key = |group: &str| format!("boundary.{group}.{field}");
    let mut given: Vec<(&str, &[usize], Given)> = Vec::new();
    for (name, entries) in &case.boundary {
        let Some(entry) = entries.get(field) else { continue };
        let condition = Given {
            key: key(name),
            is_default: name == DEFAULT,
            condition: condition(&key(name), entry, functions)?,
            equation: entry.equation.clone(),
        };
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
