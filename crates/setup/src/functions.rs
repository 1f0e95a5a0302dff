//! The solver's functions, from a case's numbers, formulas and tables.

use std::sync::Arc;

use undular_formula::internal::{Reading as Read, Vocabulary};
use undular_formula::{Formula, FormulaError, Input};
use undular_io::case::{Case, CaseError, Data, Varying};
use undular_io::limits::CSV_BYTES;
use undular_io::samples::{Curve, Reading, Selection, Surface, Volume};
use undular_io::text::ContentError;
use undular_solver::{Bounds, Domain, Function, Variable};

use crate::domain::Region;
use crate::files::Reader;

/// Those of a formula in three dimensions, and the index of the time among them.
pub(crate) const VARIABLES: [&str; 4] = ["t", "x", "y", "z"];
const TIME: usize = 0;
/// A stretch of a curve is bounded in this many parts. A pulse shows if it is higher than the curve's change over one.
const PARTS: u32 = 32;

/// What the samples in a table are a function of.
#[derive(Clone, Copy)]
pub(crate) enum Over {
    Space,
    Time,
}

pub(crate) struct Functions<'a, 'b> {
    pub case: &'a Case,
    pub region: &'a Region,
    pub reader: &'a mut Reader<'b>,
    /// About the tables that were read.
    pub warnings: Vec<String>,
}

impl Functions<'_, '_> {
    /// The function that the case gives under the dotted `key`.
    pub fn build(&mut self, key: &str, data: &Data, over: Over) -> Result<Function, CaseError> {
        match data {
            Data::Number(value) => Ok(Function::constant(*value)),
            Data::Formula(text) => self.formula(key, text),
            Data::File { path, column } => {
                let selection =
                    self.case.tables.get(key).cloned().unwrap_or_else(|| Selection::of_field(column));
                self.table(key, path, &selection, over)
            }
        }
    }

    fn formula(&self, key: &str, text: &str) -> Result<Function, CaseError> {
        let supplied = &self.reader.files.supplied;
        if let Some(function) = supplied.function(key, text, &self.region.bounds, self.case.time.end) {
            return function;
        }
        let dim = self.region.bounds.len();
        let formula = self
            .with_parameters(text)
            .and_then(|text| Formula::parse(&text, &VARIABLES[..=dim], &self.case.constants));
        let formula = formula.map_err(|error| CaseError::new(key, error.to_string()))?;
        Ok(function_of(formula, dim))
    }

    /// A formula's text, with the formula of each parameter that varies in place of its name. A constant hides one.
    fn with_parameters(&self, text: &str) -> Result<String, FormulaError> {
        let parameters = parameter_formulas(self.case);
        if parameters.is_empty() {
            return Ok(text.into());
        }
        let names = parameters.iter().map(|&(name, _)| name);
        let variables: Vec<&str> =
            VARIABLES[..=self.region.bounds.len()].iter().copied().chain(names).collect();
        let plain = |text: &str| {
            Ok(Read::of_formula(text, Vocabulary::plain(&variables, &self.case.constants))?.text())
        };
        let is_in_name = |c: char| c.is_alphanumeric() || "_\\{}".contains(c);
        let replaced = |piece: &str| {
            let name = piece.trim_end_matches(|c| !is_in_name(c));
            match parameters.iter().find(|(known, _)| *known == name) {
                Some((_, own)) => Ok(format!("({}){}", plain(own)?, &piece[name.len()..])),
                None => Ok(piece.to_owned()),
            }
        };
        plain(text)?.split_inclusive(|c| !is_in_name(c)).map(replaced).collect()
    }

    /// A function of the position alone.
    pub fn build_steady(&mut self, key: &str, data: &Data) -> Result<Function, CaseError> {
        let variables = &VARIABLES[..=self.region.bounds.len()];
        if let Data::Formula(text) = data
            && Formula::parse(text, variables, &self.case.constants).is_ok_and(|formula| formula.uses(TIME))
        {
            return Err(CaseError::new(key, "may depend on the position, but not on t"));
        }
        self.build(key, data, Over::Space)
    }

    fn table(
        &mut self,
        key: &str,
        path: &str,
        selection: &Selection,
        over: Over,
    ) -> Result<Function, CaseError> {
        let region = self.region;
        match (over, &region.domain) {
            (Over::Time, _) => {
                let run = [0.0, self.case.time.end];
                self.read(key, path, |bytes| Curve::record(bytes, selection, run)).map(function_of_time)
            }
            (Over::Space, Domain::Plane(mesh)) => {
                let surface = self.read(key, path, |bytes| Surface::over(bytes, selection, mesh))?;
                Ok(Function::pointwise(move |[x, y], _| surface.at(x, y)))
            }
            (Over::Space, Domain::Space(mesh)) => {
                let volume = self.read(key, path, |bytes| Volume::over(bytes, selection, mesh.bounds()))?;
                Ok(Function::pointwise(move |point, _| volume.at(point)))
            }
            (Over::Space, _) => {
                let curve =
                    self.read(key, path, |bytes| Curve::profile(bytes, selection, region.bounds[0]))?;
                let curve = Arc::new(curve);
                let bounded = Arc::clone(&curve);
                let function = Function::pointwise(move |[x], _| curve.at(x));
                Ok(function.with_bounds(move |region, _| bounds_of(&bounded, region[0])))
            }
        }
    }

    fn read<T>(
        &mut self,
        key: &str,
        path: &str,
        parse: impl FnOnce(&[u8]) -> Result<Reading<T>, ContentError>,
    ) -> Result<T, CaseError> {
        let reading = self.reader.parse(key, path, CSV_BYTES, parse)?;
        self.warnings.extend(reading.warnings.iter().map(|warning| format!("{key}: {path}: {warning}")));
        Ok(reading.function)
    }
}

/// A record, with its bounds.
pub(crate) fn function_of_time(curve: Curve) -> Function {
    let curve = Arc::new(curve);
    let bounded = Arc::clone(&curve);
    let function = Function::batched(move |_, t, values| values.fill(curve.at(t)));
    function.with_bounds(move |_, time| bounds_of(&bounded, time))
}

/// The name and the formula of each parameter that varies by one, unless a constant has that name.
pub(crate) fn parameter_formulas(case: &Case) -> Vec<(&str, &str)> {
    let formulas = case.varying.iter().filter_map(|(key, varying)| match varying {
        Varying::Given(Data::Formula(text)) => Some((key.rsplit('.').next()?, text.as_str())),
        _ => None,
    });
    formulas.filter(|(name, _)| case.constants.get(name).is_none()).collect()
}

/// A formula of the time and `dim` axes, with its bounds and derivatives.
pub(crate) fn function_of(formula: Formula, dim: usize) -> Function {
    function_with(formula, dim, Arc::new([]), 1.0)
}

/// The same times a factor, for a formula whose further variables are held at some values.
pub(crate) fn function_with(formula: Formula, dim: usize, held: Arc<[f64]>, factor: f64) -> Function {
    let parts = Arc::new((formula, held));
    let [bounded, differentiated] = [(); 2].map(|()| Arc::clone(&parts));
    let function = Function::batched(move |points, t, values| {
        let (formula, held) = &*parts;
        let row = |axis: usize| Input::Row(points.get(axis * values.len()..).unwrap_or_default());
        let place = &[Input::Scalar(t), row(0), row(1), row(2)][..=dim];
        if held.is_empty() {
            formula.evaluate(place, values);
        } else {
            formula.evaluate(
                &[place, &Vec::from_iter(held.iter().copied().map(Input::Scalar))].concat(),
                values,
            );
        }
        if factor != 1.0 {
            values.iter_mut().for_each(|value| *value *= factor);
        }
    });
    function
        .with_bounds(move |region, time| {
            let (formula, held) = &*bounded;
            let place = &[time, region[0], region[dim / 2], region[dim - 1]][..=dim];
            let bounds = match held.is_empty() {
                true => formula.bounds(place, TIME),
                false => formula
                    .bounds(&[place, &Vec::from_iter(held.iter().map(|&value| [value; 2]))].concat(), TIME),
            };
            let [low, high] = [bounds.low, bounds.high].map(|end| factor * end);
            Bounds::new(low.min(high), low.max(high)).jumping(bounds.may_jump)
        })
        .with_derivatives(move |variable| {
            let (formula, held) = &*differentiated;
            let index = if let Variable::Axis(axis) = variable { 1 + axis } else { TIME };
            function_with(formula.derivative(index), dim, Arc::clone(held), factor)
        })
}

/// The value at one point.
pub(crate) fn value_at(function: &Function, point: &[f64], t: f64) -> f64 {
    let mut value = [0.0];
    function.evaluate(point, t, &mut value);
    value[0]
}

/// Bounds on a curve that show a pulse on a slope too. The tightest would not, if the slope's end is higher than
/// the pulse. So what the curve exceeds the ends of any part by is added to the ends of the whole.
fn bounds_of(curve: &Curve, [from, to]: [f64; 2]) -> Bounds {
    let ends = |from: f64, to: f64| {
        let [first, last] = [from, to].map(|place| curve.at(place));
        [first.min(last), first.max(last)]
    };
    let [least, greatest] = ends(from, to);
    if from == to {
        return Bounds::new(least, greatest);
    }
    let [mut low, mut high] = curve.bounds(from, to);
    let cut = |part: u32| from + (to - from) * f64::from(part) / f64::from(PARTS);
    for part in 0..PARTS {
        let [part_low, part_high] = curve.bounds(cut(part), cut(part + 1));
        let [part_least, part_greatest] = ends(cut(part), cut(part + 1));
        low = low.min(least - (part_least - part_low));
        high = high.max(greatest + (part_high - part_greatest));
    }
    Bounds::new(low, high)
}
