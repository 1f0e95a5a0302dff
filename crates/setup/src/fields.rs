//! Each field's initial values, exact solution, source and boundary conditions.

use std::collections::BTreeMap;

use undular_formula::{Formula, Input};
use undular_io::case::{Case, CaseError, Data, unknown};
use undular_io::limits::CSV_BYTES;
use undular_io::samples::{Curve, Surface};
use undular_solver::{Condition, Field, Function};

use crate::domain::Region;
use crate::files::Reader;

/// The label of all the boundary that has no condition of its own.
const DEFAULT: &str = "default";
/// Samples may fall short of what they must cover by this fraction of it, as rounded numbers do.
const SHORTFALL: f64 = 1e-5;

pub(crate) fn build(
    case: &Case,
    names: &[String],
    region: &mut Region,
    reader: &mut Reader<'_>,
) -> Result<Vec<Field>, CaseError> {
    for (table, entries) in [("initial", &case.initial), ("exact", &case.exact), ("source", &case.source)] {
        check_fields(table, entries, names)?;
    }
    for (label, entries) in &case.boundary {
        check_label(label, region)?;
        check_fields(&format!("boundary.{label}"), entries, names)?;
    }
    let mut builder = Builder { case, region, reader };
    names.iter().map(|name| builder.field(name)).collect()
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
        Some((_, labels)) if labels.is_empty() => Err(CaseError::new(
            key,
            "no part of the mesh's boundary is in this group; it lies inside the domain, or the mesh was \
             saved in format 2.2 with Mesh.SaveAll, which loses groups (use -format msh41)",
        )),
        Some(_) => Ok(()),
        None => {
            let known: Vec<&str> =
                region.groups.iter().map(|(name, _)| name.as_str()).chain([DEFAULT]).collect();
            Err(CaseError::new(key, unknown("boundary label", label, &known)))
        }
    }
}

/// What the samples in a CSV file are a function of.
#[derive(Clone, Copy)]
enum Over {
    Space,
    Time,
}

struct Builder<'a, 'b> {
    case: &'a Case,
    region: &'a Region,
    reader: &'a mut Reader<'b>,
}

impl Builder<'_, '_> {
    fn field(&mut self, name: &str) -> Result<Field, CaseError> {
        let case = self.case;
        let mut given = |table: &str, entries: &BTreeMap<String, Data>| {
            entries
                .get(name)
                .map(|data| self.function(&format!("{table}.{name}"), data, Over::Space))
                .transpose()
        };
        let (exact, source) = (given("exact", &case.exact)?, given("source", &case.source)?);
        let initial = given("initial", &case.initial)?.or_else(|| exact.clone()).ok_or_else(|| {
            let problem = format!("is missing; add `{name} = \"FORMULA\"` under [initial] or under [exact]");
            CaseError::new(format!("initial.{name}"), problem)
        })?;
        let initial = initial.frozen_at(0.0);
        let held = Condition::Dirichlet(exact.clone().unwrap_or_else(|| initial.clone()));
        let mut field = Field::new(initial, self.boundary(name, held)?);
        (field.exact, field.source) = (exact, source);
        Ok(field)
    }

    /// One condition for each label of the mesh.
    fn boundary(&mut self, field: &str, mut fallback: Condition) -> Result<Vec<Condition>, CaseError> {
        let (case, region) = (self.case, self.region);
        let mut given: Vec<(&str, &[usize], Condition)> = Vec::new();
        for (name, entries) in &case.boundary {
            let Some(entry) = entries.get(field) else { continue };
            let function = self.function(&format!("boundary.{name}.{field}"), &entry.data, Over::Time)?;
            let condition =
                if entry.neumann { Condition::Neumann(function) } else { Condition::Dirichlet(function) };
            match region.groups.iter().find(|(group, _)| group == name && name != DEFAULT) {
                Some((_, labels)) => given.push((name, labels, condition)),
                None => fallback = condition,
            }
        }
        // Where groups overlap, the one that lies within all the others counts.
        given.sort_by_key(|(_, labels, _)| labels.len());
        let condition_of = |label: usize| {
            let mut covering = given.iter().filter(|(_, labels, _)| labels.contains(&label));
            let Some((name, inner, condition)) = covering.next() else { return Ok(fallback.clone()) };
            let surrounds =
                |outer: &[usize]| outer.len() > inner.len() && inner.iter().all(|l| outer.contains(l));
            let data = |name: &str| &case.boundary[name][field];
            match covering.find(|(other, outer, _)| !surrounds(outer) && data(other) != data(name)) {
                None => Ok(condition.clone()),
                Some((other, ..)) => Err(CaseError::new(
                    format!("boundary.{other}.{field}"),
                    format!(
                        "the groups '{name}' and '{other}' overlap and have different conditions; remove one"
                    ),
                )),
            }
        };
        (0..region.label_count).map(condition_of).collect()
    }

    fn function(&mut self, key: &str, data: &Data, over: Over) -> Result<Function, CaseError> {
        let (path, column) = match data {
            Data::Number(value) => return Ok(Function::constant(*value)),
            Data::Formula(text) => return self.formula(key, text),
            Data::File { path, column } => (path, column),
        };
        let covers = |variable: &str, have: [f64; 2], need: [f64; 2]| {
            let slack = SHORTFALL * (need[1] - need[0]);
            if have[0] <= need[0] + slack && have[1] >= need[1] - slack {
                return Ok(());
            }
            let ([from, to], [low, high]) = (have, need);
            let problem =
                format!("{path} covers {variable} from {from} to {to}; add rows to cover {low} to {high}");
            Err(CaseError::new(key, problem))
        };
        let mut curve = |variable: &str, need: [f64; 2]| {
            let curve =
                self.reader.parse(key, path, CSV_BYTES, |bytes| Curve::parse(bytes, variable, column))?;
            covers(variable, curve.range(), need).map(|()| curve)
        };
        match (over, &self.region.bounds[..]) {
            (Over::Time, _) => {
                let curve = curve("t", [0.0, self.case.time.end])?;
                Ok(Function::batched(move |_, t, values| values.fill(curve.at(t))))
            }
            (Over::Space, &[x, y]) => {
                let surface =
                    self.reader.parse(key, path, CSV_BYTES, |bytes| Surface::parse(bytes, column))?;
                covers("x", surface.ranges()[0], x)?;
                covers("y", surface.ranges()[1], y)?;
                Ok(Function::pointwise(move |[x, y], _| surface.at(x, y)))
            }
            (Over::Space, bounds) => {
                let curve = curve("x", bounds[0])?;
                Ok(Function::pointwise(move |[x], _| curve.at(x)))
            }
        }
    }

    fn formula(&self, key: &str, text: &str) -> Result<Function, CaseError> {
        let dim = self.region.bounds.len();
        let formula = Formula::parse(text, &["t", "x", "y"][..=dim], &self.case.constants);
        let formula = formula.map_err(|error| CaseError::new(key, error.to_string()))?;
        Ok(Function::batched(move |points, t, values| {
            let (x, y) = points.split_at(values.len());
            formula.evaluate(&[Input::Scalar(t), Input::Row(x), Input::Row(y)][..=dim], values);
        }))
    }
}
