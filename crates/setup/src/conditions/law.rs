//! A boundary condition as an equation `G = 0`, in the fields, their first derivatives in space, and the rates of those.

use std::sync::Arc;

use undular_formula::Formula;
use undular_formula::internal::{Reading, Vocabulary};
use undular_io::case::CaseError;
use undular_pde::Derivative;
use undular_solver::{Condition, Field, Function};

use super::{Setting, is_of_high_order};
use crate::functions::{VARIABLES, function_with, value_at};
use crate::system::{Side, System, in_time, meaning, owner, scattered};

const MOST_ITERATIONS: usize = 100;
/// Newton's method has converged when its step is this share of the value.
const CONVERGED: f64 = 1e-14;
/// A coordinate is that of a side if it is this near, as a fraction of the domain's length.
const ON_SIDE: f64 = 1e-6;

pub(super) enum Stated {
    Plain(Condition),
    Law(Box<Law>),
}

/// Something that a law reads.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Input {
    /// A shown field, by its index in the equation.
    pub field: usize,
    /// How often it is differentiated by the time.
    pub time: usize,
    pub slot: Slot,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Slot {
    Value,
    Along(usize),
    Normal,
}

impl Slot {
    /// How it changes with the slope along a normal.
    pub fn share(self, normal: &[f64]) -> f64 {
        match self {
            Self::Value => 0.0,
            Self::Along(axis) => normal[axis],
            Self::Normal => 1.0,
        }
    }
}

/// How a law gives the slope that the flux needs.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Use {
    /// It has that slope in it.
    Solved,
    /// It has the slope, and the flux needs the rate of that. So its derivative in time is solved.
    Differentiated,
    /// It has no such slope, but a value or a rate, which is this input. A slope that is far larger than G keeps G near zero.
    Penalised(usize),
}

#[derive(Clone)]
pub(super) struct Law {
    pub key: String,
    /// The shown field that it is a condition on.
    pub field: usize,
    /// The order in time of the slope that the flux needs.
    pub time: usize,
    pub usage: Use,
    /// The fields whose rates it needs, and the equation has no field for.
    pub rated: Vec<usize>,
    pub inputs: Vec<Input>,
    /// Of the time, the axes, and then the inputs.
    pub formula: Formula,
    /// The initial values of its field.
    pub initial: Function,
    /// About the slope that it would give if the fields kept their initial values.
    pub drive: Function,
}

/// Reads the condition on the shown field at an index.
pub(super) fn read(
    setting: &Setting<'_>,
    side: &Side,
    fields: &[Field],
    index: usize,
    (key, text): (&str, &str),
) -> Result<Stated, String> {
    let system = &**setting.system;
    let signature = system.signature();
    let (dim, shown, names) = (signature.dim, signature.shown_fields(), signature.shown_names());
    let functions: Vec<&str> = names.iter().map(String::as_str).collect();
    let plain = Vocabulary::plain(&VARIABLES[..=dim], &setting.case.constants);
    let vocabulary =
        Vocabulary { functions: &functions, unknowns: names.len(), dim, has_normal: true, ..plain };
    let reading = Reading::of_equation(text, vocabulary).map_err(|error| error.to_string())?;
    let (formula, quantities) = reading.formula().map_err(|error| error.to_string())?;
    let is_elsewhere = |&&(axis, value): &&(usize, f64)| {
        side.samples.iter().any(|(point, _)| (point[axis] - value).abs() > ON_SIDE * system.length())
    };
    if let Some((axis, value)) = reading.coordinates().iter().find(is_elsewhere) {
        return Err(format!(
            "it reads a field at {} = {value}, but may read them only on its own side, '{}'",
            VARIABLES[1 + axis],
            side.name
        ));
    }
    let mut inputs = Vec::new();
    for &quantity in &quantities {
        let [x, y, z, time, normal] = quantity.orders;
        let slot = match (x + y + z, normal) {
            (0, 0) => Slot::Value,
            (0, 1) => Slot::Normal,
            (1, 0) => Slot::Along(y + 2 * z),
            _ => {
                return Err(format!(
                    "it has {}, but may have only first derivatives in space",
                    vocabulary.name_of(quantity)
                ));
            }
        };
        inputs.push(Input { field: shown[quantity.function], time, slot });
    }
    let point = &side.samples[0].0;
    let at_start = |(input, function): (&Input, usize)| match (input.time, input.slot) {
        (0, Slot::Value) => value_at(&fields[function].initial, point, 0.0),
        _ => 0.0,
    };
    let start: Vec<f64> =
        inputs.iter().zip(quantities.iter().map(|own| own.function)).map(at_start).collect();
    let (field, initial) = (shown[index], fields[index].initial.clone());
    let draft = Draft { system, side, field, inputs, formula, start };
    match draft.as_plain(&initial) {
        Some(condition) => Ok(Stated::Plain(condition)),
        None => draft.into_law(key, initial).map(|law| Stated::Law(Box::new(law))),
    }
}

/// Laws are solved one by one, so none may read a slope that another gives.
pub(super) fn check_independence(laws: &[Law]) -> Result<(), CaseError> {
    let reads = |law: &Law, other: &Law| {
        law.inputs.iter().any(|own| own.field == other.field && own.slot != Slot::Value)
    };
    let tied = laws.iter().find(|law| laws.iter().any(|other| other.field != law.field && reads(law, other)));
    tied.map_or(Ok(()), |law| {
        let problem = "has the slope of another field whose condition is an equation too; solve them for one slope each";
        Err(CaseError::new(format!("{}.equation", law.key), problem))
    })
}

/// An equation that has been read.
struct Draft<'a> {
    system: &'a System,
    side: &'a Side,
    field: usize,
    inputs: Vec<Input>,
    formula: Formula,
    /// The inputs of a solution that stands still at the side's first values.
    start: Vec<f64>,
}

impl Draft<'_> {
    fn dim(&self) -> usize {
        self.system.bounds.len()
    }

    fn partial(&self, input: usize) -> Formula {
        self.formula.derivative(1 + self.dim() + input)
    }

    /// The condition that it is, if it is a value, a slope or a Robin condition.
    fn as_plain(&self, initial: &Function) -> Option<Condition> {
        let dim = self.dim();
        if self.inputs.iter().any(|input| input.field != self.field || input.time > 0) {
            return None;
        }
        let variables = Vec::from_iter((0..self.inputs.len()).map(|input| 1 + dim + input));
        let is_linear = self.formula.polynomial_degree(&variables) == Some(1);
        let value = self.inputs.iter().position(|input| input.slot == Slot::Value);
        let at_zero = |formula: &Formula, factor: f64| {
            function_with(formula.clone(), dim, vec![0.0; variables.len()].into(), factor)
        };
        if let (Some(value), 1) = (value, self.inputs.len()) {
            let factor = self.partial(value).as_constant().filter(|&factor| is_linear && factor != 0.0);
            return Some(Condition::Dirichlet(
                factor.map_or_else(|| self.root(initial.clone()), |own| at_zero(&self.formula, -1.0 / own)),
            ));
        }
        // The coefficient of the normal slope must be a number, and no slope along the side may occur.
        let normal = &self.side.samples[0].1;
        let mut factor = 0.0;
        for (index, input) in self.inputs.iter().enumerate().filter(|(_, input)| input.slot != Slot::Value) {
            let is_normal =
                input.slot == Slot::Normal || self.side.is_flat && input.slot.share(normal).abs() == 1.0;
            factor += self.partial(index).as_constant().filter(|_| is_normal)? * input.slot.share(normal);
        }
        let slope = (is_linear && factor != 0.0).then(|| at_zero(&self.formula, -1.0 / factor))?;
        match value.map(|value| self.partial(value)) {
            None => Some(Condition::Neumann(slope)),
            Some(leak) => {
                (!leak.uses(0)).then(|| Condition::Robin { coefficient: at_zero(&leak, 1.0 / factor), slope })
            }
        }
    }

    /// The value that solves an equation in that alone, by Newton's method from the initial values.
    fn root(&self, initial: Function) -> Function {
        let (formula, slope, dim) = (self.formula.clone(), self.partial(0), self.dim());
        Function::batched(move |x, t, values| {
            initial.evaluate(x, 0.0, values);
            let len = values.len();
            for (point, value) in values.iter_mut().enumerate() {
                let mut variables = Vec::from_iter(
                    std::iter::once(t).chain((0..dim).map(|axis| x[axis * len + point])).chain([*value]),
                );
                let mut has_converged = |_| {
                    let residual = formula.value(&variables);
                    // Where the slope vanishes, any step will do.
                    let step = Some(residual / slope.value(&variables)).filter(|step| step.is_finite());
                    variables[1 + dim] -= step.unwrap_or(if residual == 0.0 { 0.0 } else { -1.0 });
                    residual == 0.0
                        || step.is_some_and(|step| step.abs() <= CONVERGED * variables[1 + dim].abs())
                };
                *value =
                    if (0..MOST_ITERATIONS).any(&mut has_converged) { variables[1 + dim] } else { f64::NAN };
            }
        })
    }

    fn name(&self, field: usize, time: usize, letters: &str) -> String {
        let mut derivative = Derivative::of(field);
        derivative.time = time;
        let name = derivative.name(&self.system.signature().fields);
        match (letters, time) {
            ("", _) => name,
            (_, 0) => format!("{name}_{letters}"),
            _ => format!("{}{letters}{}", &name[..name.len() - time], "t".repeat(time)),
        }
    }

    /// The order in time of the highest slope of its field that a flux reads.
    fn time_of_flux(&self) -> usize {
        let (signature, couplings) = (self.system.signature(), &self.system.couplings);
        let own = owner(signature, self.field);
        let is_read = |time: &usize| {
            let mut rows = signature.shown_fields().into_iter().map(|field| owner(signature, field));
            in_time(signature, self.field, *time)
                .is_some_and(|rate| rows.any(|row| couplings.full_order(row, rate) == Some(2)))
        };
        if couplings.has_mu[own] {
            meaning(signature, own).time + 1
        } else {
            (0..=2).rfind(is_read).unwrap_or(0)
        }
    }

    /// Whether it depends on its field's normal slope of some order in time, all along the side.
    fn has_slope(&self, time: usize) -> bool {
        let slopes =
            self.inputs.iter().enumerate().filter(|(_, own)| (own.field, own.time) == (self.field, time));
        let slopes: Vec<(Slot, Formula)> =
            slopes.map(|(index, own)| (own.slot, self.partial(index))).collect();
        self.side.samples.iter().all(|(point, normal)| {
            let state = self
                .start
                .iter()
                .enumerate()
                .map(|(index, &own)| if own == 0.0 { scattered(index) } else { own });
            let variables = Vec::from_iter(
                std::iter::once(scattered(0) * self.system.end).chain(point.iter().copied()).chain(state),
            );
            slopes.iter().map(|(slot, partial)| slot.share(normal) * partial.value(&variables)).sum::<f64>()
                != 0.0
        })
    }

    fn into_law(self, key: &str, initial: Function) -> Result<Law, String> {
        let signature = self.system.signature();
        let name = self.name(self.field, 0, "");
        if is_of_high_order(self.system, self.field) || !self.system.equation.features().vectors.is_empty() {
            return Err(format!(
                "for this equation it must be linear in {name} and {name}_n, and have no other derivative or field"
            ));
        }
        let time = self.time_of_flux();
        let mut rated = Vec::new();
        for (field, time) in self.inputs.iter().map(|own| (own.field, own.time)).chain([(self.field, time)]) {
            let own = owner(signature, field);
            match in_time(signature, field, time) {
                Some(_) => {}
                None if own < signature.evolving_fields()
                    && meaning(signature, own).time + 1 == time
                    && !is_of_high_order(self.system, field) =>
                {
                    rated.push(own)
                }
                None => {
                    return Err(format!(
                        "it has {}, which the equation does not give",
                        self.name(field, time, "")
                    ));
                }
            }
        }
        let usage = self.usage(time)?;
        let (formula, dim) = (self.formula.clone(), self.dim());
        let drive = function_with(formula, dim, Arc::from(&self.start[..]), self.slope_per_residual(usage));
        let bounds = drive.bounds(&self.system.bounds, [0.0, self.system.end]);
        if usage == Use::Differentiated && bounds.is_some_and(|bounds| bounds.may_jump) {
            return Err(format!(
                "it may not jump in time, since the equation has {}; let it rise smoothly, as with tanh",
                self.name(self.field, 1, "xx")
            ));
        }
        let Self { field, inputs, formula, .. } = self;
        Ok(Law { key: key.into(), field, time, usage, rated, inputs, formula, initial, drive })
    }

    fn usage(&self, time: usize) -> Result<Use, String> {
        let own = || self.inputs.iter().enumerate().filter(|(_, input)| input.field == self.field);
        let wanted = self.name(self.field, time, "n");
        if let Some((_, input)) = own().find(|(_, input)| input.slot != Slot::Value && input.time > time) {
            return Err(format!(
                "it has {}, but the equation's flux has only {wanted}",
                self.name(self.field, input.time, "n")
            ));
        }
        let highest_value = own()
            .filter(|(_, input)| input.slot == Slot::Value && input.time >= time)
            .max_by_key(|(_, input)| input.time);
        let is_alone = own().count() == self.inputs.len();
        match highest_value {
            _ if self.has_slope(time) => Ok(Use::Solved),
            Some((index, _)) => Ok(Use::Penalised(index)),
            None if time == 1 && is_alone && self.has_slope(0) => Ok(Use::Differentiated),
            None => Err(format!(
                "it must have {wanted} or {} in it, since those are what the equation leaves open on a side",
                self.name(self.field, time, "")
            )),
        }
    }

    /// The slope that a G of 1 amounts to at the start. It sets only the size of the data, so a rough one will do.
    fn slope_per_residual(&self, usage: Use) -> f64 {
        let variables = [&[0.0], &self.side.samples[0].0[..], &self.start].concat();
        let (length, end) = (self.system.length(), self.system.end);
        // What each input is for a field whose slope is about 1.
        let size = |input: &Input| if input.slot == Slot::Value { length } else { 1.0 } / end.powi(input.time as i32);
        let is_lead = |index: usize, input: &Input| match usage {
            Use::Penalised(lead) => index == lead,
            _ => input.field == self.field,
        };
        let leads = self.inputs.iter().enumerate().filter(|&(index, input)| is_lead(index, input));
        let response: f64 =
            leads.map(|(index, input)| (self.partial(index).value(&variables) * size(input)).abs()).sum();
        if response.is_normal() { response.recip() } else { 1.0 }
    }
}
