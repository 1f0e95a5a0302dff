//! From TOML to a [`Case`], table by table.

use std::collections::BTreeMap;

use toml::Value;
use undular_formula::Constants;

use super::document::Document;
use super::entry::{Entry, Section};
use super::error::CaseError;
use super::keys::{CONDITION, DOMAIN, FORMAT, METHOD, TIME, TOP, WAVE_MAKER};
use super::model::{ACCURACIES, Boundary, Case, Data, Domain, Method, Time, WaveMaker, Waves};
use super::table::{self, Over};
use super::varying::Varying;
use super::{constants, output, varying};
use crate::samples::Selection;
use crate::{AXES, limits};

/// A case that gives no size is solved to this relative error, which is about what a plot can show.
const DEFAULT_ACCURACY: f64 = 1e-3;
/// Its search starts from a size that is usual for degree 1, in each dimension.
const USUAL_ELEMENTS: [usize; 3] = [200, 1600, 24_000];
/// A focus is at least this fraction of its axis, so that its vertices differ by more than round-off.
const NARROWEST_FOCUS: f64 = 1e-9;

impl Document {
    fn top(&self) -> Result<Section<'_>, CaseError> {
        let top = Section::top(self.table());
        // A newer format may have keys that are unknown here, so it is looked at first.
        if let Some(format) = top.get("format")
            && format.count(1..=1 << 20, &Constants::new())? > FORMAT
        {
            return Err(format.error(format!("this release reads format {FORMAT}; update undular")));
        }
        top.only(TOP)
    }

    /// The name of the equation.
    pub fn pde(&self) -> Result<&str, CaseError> {
        self.top()?.section("pde")?.require("name", "\"rlw\"")?.text("an equation's name in quotes")
    }

    /// The case that this document states. `numeric` lists the equation's parameters that are numbers,
    /// with their defaults: formulas can give them and use them.
    pub fn case(&self, numeric: &[(&str, f64)]) -> Result<Case, CaseError> {
        self.case_with_coefficients(numeric, &[])
    }

    /// The same for an equation with parameters that may vary in space.
    pub fn case_with_coefficients(
        &self,
        numeric: &[(&str, f64)],
        may_vary: &[&str],
    ) -> Result<Case, CaseError> {
        let top = self.top()?;
        let pde = top.section("pde")?;
        let coefficients = varying::Coefficients::find(&pde, &top.section("constants")?, numeric, may_vary);
        let names: Vec<&str> = coefficients.varying.iter().map(|(name, _)| name.as_str()).collect();
        let (constants, mut parameters) =
            constants::resolve(&top.section("constants")?, &pde, numeric, &names)?;
        coefficients.resolve_groups(&mut parameters, &constants)?;
        let (domain, periodic_z) = domain(&top.section("domain")?.only(DOMAIN)?, &constants)?;
        let has_size = ["elements", "file"]
            .iter()
            .any(|key| top.section("domain").is_ok_and(|domain| domain.get(key).is_some()));
        let time = time(&top.section("time")?.only(TIME)?, &constants)?;
        let sides = top.section("boundary")?;
        let mut reader = DataReader { constants: &constants, tables: BTreeMap::new() };
        Ok(Case {
            pde: self.pde()?.to_owned(),
            parameters,
            varying: coefficients
                .varying
                .iter()
                .map(|(name, entry)| Ok((name.to_string(), reader.varying(name, entry)?)))
                .collect::<Result<_, CaseError>>()?,
            focus: focus(&top.section("domain")?, &domain, &constants)?,
            domain,
            periodic_z,
            symmetry: top
                .section("domain")?
                .optional("symmetry", |entry| entry.choice(&["cylindrical", "spherical"]))?,
            initial: by_name(&top.section("initial")?, |field, entry| {
                reader.data(&entry.key, field, entry, Over::Space)
            })?,
            exact: by_name(&top.section("exact")?, |_, entry| formula(entry))?,
            source: by_name(&top.section("source")?, |_, entry| formula(entry))?,
            boundary: by_name(&sides, |_, entry| reader.side(entry))?,
            walls: sides
                .entries()
                .filter(|(_, entry)| is_wall(entry))
                .map(|(name, _)| name.to_owned())
                .collect(),
            wave_maker: top.optional("wave_maker", |entry| reader.wave_maker(entry))?,
            sponges: by_name(&top.section("sponge")?, |_, entry| entry.above(0.0, &constants))?,
            invariants: top
                .section("invariants")?
                .entries()
                .map(|(name, entry)| Ok((name.to_owned(), formula(&entry)?)))
                .collect::<Result<_, CaseError>>()?,
            tables: reader.tables,
            method: method(&top.section("method")?.only(METHOD)?, has_size, &constants)?,
            output: output::read(&top.section("output")?.only(output::KEYS)?, time.end, &constants)?,
            time,
            constants,
        })
    }
}

fn by_name<T>(
    section: &Section<'_>,
    mut read: impl FnMut(&str, &Entry<'_>) -> Result<T, CaseError>,
) -> Result<BTreeMap<String, T>, CaseError> {
    section.entries().map(|(name, entry)| Ok((name.to_owned(), read(name, &entry)?))).collect()
}

/// The domain, and whether z is periodic.
fn domain(section: &Section<'_>, constants: &Constants) -> Result<(Domain, bool), CaseError> {
    if let Some(file) = section.get("file") {
        if let Some((_, other)) = section.entries().find(|&(name, _)| name != "file" && name != "symmetry") {
            return Err(other.error("does not go with domain.file, which gives the whole mesh; remove one"));
        }
        return Ok((Domain::File(file.text("the path of a Gmsh file")?.to_owned()), false));
    }
    let extent = |entry: &Entry<'_>| match entry.numbers("[0, 100]", constants)?[..] {
        [low, high] if low < high && (high - low).is_finite() => Ok([low, high]),
        _ => Err(entry.expected("two numbers, the smaller first")),
    };
    let mut extents = vec![extent(&section.require("x", "[0, 100]")?)?];
    extents.extend(section.optional("y", extent)?);
    match section.get("z") {
        Some(z) if extents.len() < 2 => return Err(z.error("needs domain.y")),
        z => extents.extend(z.as_ref().map(extent).transpose()?),
    }
    let most = limits::elements(extents.len(), 1, 1);
    let elements = section.optional("elements", |entry| entry.count(1..=most, constants))?;
    let elements = elements.unwrap_or(USUAL_ELEMENTS[extents.len() - 1]);
    let wrapped = section.optional("periodic", |entry| entry.items("[\"x\"]"))?.unwrap_or_default();
    let wrapped =
        wrapped.iter().map(|axis| axis.choice(&AXES[..extents.len()])).collect::<Result<Vec<_>, _>>()?;
    let [x, y, z] = AXES.map(|axis| wrapped.contains(&axis));
    Ok((Domain::Box { extents, elements, periodic: [x, y] }, z))
}

fn focus(
    section: &Section<'_>,
    domain: &Domain,
    constants: &Constants,
) -> Result<Vec<Option<[f64; 2]>>, CaseError> {
    let Domain::Box { extents, .. } = domain else { return Ok(Vec::new()) };
    for axis in &AXES[extents.len()..] {
        section.optional(&format!("focus_{axis}"), |entry| {
            Err::<(), _>(entry.error(format!("needs domain.{axis}")))
        })?;
    }
    let of_axis = |(&[start, end], key): (&[f64; 2], &str)| {
        section.optional(key, |entry| match entry.numbers("[30, 50]", constants)?[..] {
            [low, high] if start <= low && high <= end && high - low >= NARROWEST_FOCUS * (end - start) => {
                Ok([low, high])
            }
            _ => {
                Err(entry
                    .expected(&format!("two different numbers from {start} to {end}, the smaller first")))
            }
        })
    };
    extents.iter().zip(["focus_x", "focus_y", "focus_z"]).map(of_axis).collect()
}

fn formula(entry: &Entry<'_>) -> Result<Data, CaseError> {
    match entry.value {
        Value::Integer(_) | Value::Float(_) => entry.number(&Constants::new()).map(Data::Number),
        _ => Ok(Data::Formula(entry.text("a number, or a formula in quotes")?.to_owned())),
    }
}

fn is_wall(entry: &Entry<'_>) -> bool {
    entry.value.as_str() == Some("wall")
}

/// Reads the functions that may come from a file, and collects how each file is read.
struct DataReader<'a> {
    constants: &'a Constants,
    tables: BTreeMap<String, Selection>,
}

impl DataReader<'_> {
    /// `key` is the dotted key of `field`.
    fn data(&mut self, key: &str, field: &str, entry: &Entry<'_>, over: Over) -> Result<Data, CaseError> {
        if !entry.value.is_table() {
            return formula(entry);
        }
        let (data, selection) = table::read(entry, field, over, self.constants)?;
        self.tables.insert(key.to_owned(), selection);
        Ok(data)
    }

    fn varying(&mut self, name: &str, entry: &Entry<'_>) -> Result<Varying, CaseError> {
        let column = name.split_once('.').map_or(name, |(_, member)| member);
        match varying::mesh_height(entry, self.constants)? {
            Some(height) => Ok(height),
            None => self.data(&entry.key, column, entry, Over::Space).map(Varying::Given),
        }
    }

    fn wave_maker(&mut self, entry: &Entry<'_>) -> Result<WaveMaker, CaseError> {
        let section = entry.section()?.only(WAVE_MAKER)?;
        let (axis, position) = match (section.get("x"), section.get("y")) {
            (Some(_), Some(y)) => {
                return Err(y.error("does not go with wave_maker.x; a wave maker is one line"));
            }
            (None, Some(y)) => (1, y),
            _ => (0, section.require("x", "0")?),
        };
        let regular = section.get("height").or(section.get("period"));
        let waves = match (section.get("record"), regular) {
            (Some(_), Some(other)) => {
                return Err(other.error("does not go with wave_maker.record; remove one"));
            }
            (Some(record), None) => Waves::Recorded(self.data(&record.key, "eta", &record, Over::Time)?),
            (None, _) => Waves::Regular {
                height: section.require("height", "0.1")?.above(0.0, self.constants)?,
                period: section.require("period", "2")?.above(0.0, self.constants)?,
            },
        };
        Ok(WaveMaker { axis, position: position.number(self.constants)?, waves })
    }

    fn side(&mut self, entry: &Entry<'_>) -> Result<BTreeMap<String, Boundary>, CaseError> {
        if is_wall(entry) {
            return Ok(BTreeMap::new());
        } else if !entry.value.is_table() {
            return Err(entry.error(
                "a condition needs a label and a field: `u = 0` under [boundary.left]; or write `left = \"wall\"`",
            ));
        }
        by_name(&entry.section()?, |field, entry| self.condition(field, entry))
    }

    fn condition(&mut self, field: &str, entry: &Entry<'_>) -> Result<Boundary, CaseError> {
        let of_value = |data| Boundary { neumann: false, data, value: None, robin: None, equation: None };
        if !entry.value.is_table() {
            return formula(entry).map(of_value);
        }
        let section = entry.section()?.only(&[CONDITION, &Over::Time.keys()].concat())?;
        let Some((part, _)) = section.entries().find(|(name, _)| CONDITION.contains(name)) else {
            return self.data(&entry.key, field, entry, Over::Time).map(of_value);
        };
        if let Some((_, other)) = section.entries().find(|(name, _)| !CONDITION.contains(name)) {
            return Err(
                other.error(format!("does not go with {part}; write {{ {part} = {{ file = \"...\" }} }}"))
            );
        }
        if let Some(equation) = section.get("equation") {
            if let Some((_, other)) = section.entries().find(|&(name, _)| name != "equation") {
                return Err(
                    other.error("does not go with equation, which is the whole condition; remove one")
                );
            }
            let equation = Some(equation.text("an equation in quotes")?.to_owned());
            return Ok(Boundary { equation, ..of_value(Data::Number(0.0)) });
        }
        let mut data = |key: &str, part: &Entry<'_>| self.data(key, field, part, Over::Time);
        match (section.get("value"), section.get("neumann"), section.get("robin")) {
            (Some(_), _, Some(robin)) => {
                Err(robin.error("does not go with value; give the slope as neumann"))
            }
            (Some(value), None, None) => data(&entry.key, &value).map(of_value),
            (value, slope, robin) => Ok(Boundary {
                neumann: true,
                data: slope.map_or(Ok(Data::Number(0.0)), |slope| data(&entry.key, &slope))?,
                value: value.map(|value| data(&value.key, &value)).transpose()?,
                robin: robin.as_ref().map(formula).transpose()?,
                equation: None,
            }),
        }
    }
}

fn time(section: &Section<'_>, constants: &Constants) -> Result<Time, CaseError> {
    let positive = |name| section.optional(name, |entry| entry.above(0.0, constants));
    Ok(Time {
        end: section.require("end", "10")?.above(0.0, constants)?,
        rtol: positive("rtol")?,
        atol: section.optional("atol", |entry| match entry.number(constants)? {
            ..0.0 => Err(entry.expected("0 or more")),
            atol => Ok(atol),
        })?,
        max_step: positive("max_step")?,
    })
}

fn method(section: &Section<'_>, has_size: bool, constants: &Constants) -> Result<Method, CaseError> {
    let choose = |name, choices: [&'static str; 2]| {
        section.optional(name, |entry| entry.choice(&choices)).map(|choice| choice.unwrap_or(choices[0]))
    };
    let accuracy = section.optional("accuracy", |entry| match entry.number(constants)? {
        accuracy if ACCURACIES.contains(&accuracy) => Ok(accuracy),
        _ => Err(entry.expected("a relative error from 1e-11 to below 1, such as 1e-4")),
    })?;
    Ok(Method {
        accuracy: accuracy.or((!has_size).then_some(DEFAULT_ACCURACY)),
        preset: choose("preset", ["default", "paper"])?,
        mesh: choose("mesh", ["moving", "fixed"])?,
        form: choose("form", ["two-field", "conservative"])?,
        degree: section.optional("degree", |entry| entry.count(1..=8, constants))?.unwrap_or(1),
        integrator: choose("integrator", ["radau", "explicit"])?,
        concentration: section.optional("concentration", |entry| entry.above(1.0, constants))?,
        smoothing: section.optional("smoothing", |entry| entry.count(0..=50, constants))?,
        tau: section.optional("tau", |entry| entry.above(0.0, constants))?,
        damping: section.optional("damping", |entry| entry.number(constants))?,
        predict: section.optional("predict", Entry::flag)?,
    })
}
