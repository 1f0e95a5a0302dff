//! The flux through a side: the equation's own, at a state that has been made to meet the side's conditions.
//!
//! Each condition moves the state along one direction d, such as a field's normal slope, until a residual R vanishes. A
//! change of the state is then moved alike, by `−d (∇R·change) / (∇R·d)`, which gives the derivatives of the flux.

use std::fmt;
use std::sync::Arc;

use undular_fem::internal::SideFlux;
use undular_formula::Formula;
use undular_pde::{Batch, Equation, EquationError};
use undular_solver::{Function, Variable};

use super::law::{Input, Law, Slot, Use};
use crate::functions::value_at;
use crate::system::{Jet, System, family, in_time, owner, place_text};

const MOST_ITERATIONS: usize = 50;
/// Newton's method has converged when a step is this share of the first, or of what it moves.
const CONVERGED: f64 = 1e-9;
/// A penalised law holds as it would this fraction of the domain's length beyond the side.
const PENALTY: f64 = 1e-7;

/// A constraint without a condition, through which the slope of another field reaches the flux.
#[derive(Clone, Copy)]
pub(super) struct Helper {
    pub field: usize,
    /// Whether its value follows from that slope, as with `q = u_x`. Otherwise its slope does, as with `w = u^3`.
    pub is_slope: bool,
}

#[derive(Clone)]
pub(super) struct Flux {
    equation: Arc<dyn Equation>,
    system: Arc<System>,
    laws: Vec<Differentiable>,
    helpers: Vec<Helper>,
    drives: Vec<Function>,
    /// The fields that only follow their rates. With no flux through the side, they do so exactly.
    sealed: Vec<usize>,
    /// The duration of the ramp in which the initial values come to meet the laws, if this is the flux during it.
    ramp: Option<f64>,
}

/// A law with its first and second derivatives, by the time and then by each input.
#[derive(Clone)]
struct Differentiable {
    law: Law,
    first: Vec<Formula>,
    second: Vec<Vec<Formula>>,
}

/// One point of the side.
struct Point<'a> {
    x: &'a [f64],
    normal: &'a [f64],
    t: f64,
    state: Vec<f64>,
    /// How the state changes with each of its rows as they came.
    changes: Vec<Vec<f64>>,
}

/// A residual, and its derivative by each row of the state.
type Linear = (f64, Vec<f64>);

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).filter(|(a, b)| **a != 0.0 && **b != 0.0).map(|(a, b)| a * b).sum()
}

fn add(sum: &mut [f64], factor: f64, vector: &[f64]) {
    sum.iter_mut().zip(vector).filter(|(_, own)| **own != 0.0).for_each(|(sum, own)| *sum += factor * own);
}

impl Point<'_> {
    /// The vector that picks a slot of a field out of the state.
    fn pick(&self, field: usize, slot: Slot) -> Vec<f64> {
        let mut vector = vec![0.0; self.state.len()];
        let own = &mut vector[field * (1 + self.x.len())..][..1 + self.x.len()];
        match slot {
            Slot::Value => own[0] = 1.0,
            Slot::Along(axis) => own[1 + axis] = 1.0,
            Slot::Normal => own[1..].copy_from_slice(self.normal),
        }
        vector
    }

    /// Moves the state along a direction until a residual vanishes. Returns whether it did.
    fn solve(&mut self, direction: &[f64], residual: impl Fn(&Self) -> Linear) -> bool {
        let mut size = 0.0;
        for _ in 0..MOST_ITERATIONS {
            let (value, gradient) = residual(self);
            let slope = dot(&gradient, direction);
            let step = if value == 0.0 { 0.0 } else { -value / slope };
            add(&mut self.state, step, direction);
            // Round-off in the residual's largest term moves the root by this much.
            let terms: f64 = gradient
                .iter()
                .zip(&self.state)
                .map(|(a, b)| (a * b / slope).abs())
                .filter(|own| own.is_finite())
                .sum();
            size = terms.max(step.abs()).max(size);
            if step.abs() <= CONVERGED * size {
                for change in &mut self.changes {
                    let factor = -dot(&gradient, change) / slope;
                    add(change, factor, direction);
                }
                return true;
            }
        }
        false
    }
}

impl Flux {
    pub fn new(
        equation: &Arc<dyn Equation>,
        system: &Arc<System>,
        laws: Vec<Law>,
        helpers: Vec<Helper>,
    ) -> Self {
        let signature = equation.signature();
        let followers = |law: &Law| {
            Vec::from_iter(family(signature, law.field).filter(|&own| own != owner(signature, law.field)))
        };
        let differentiable = |law: Law| {
            let variables = || std::iter::once(0).chain((1 + signature.dim..).take(law.inputs.len()));
            let partials =
                |formula: &Formula| variables().map(|variable| formula.derivative(variable)).collect();
            let first: Vec<Formula> = partials(&law.formula);
            Differentiable {
                second: first.iter().filter(|_| law.usage == Use::Differentiated).map(partials).collect(),
                first,
                law,
            }
        };
        Self {
            equation: Arc::clone(equation),
            system: Arc::clone(system),
            drives: laws.iter().map(|law| law.drive.clone()).collect(),
            sealed: laws.iter().flat_map(followers).collect(),
            laws: laws.into_iter().map(differentiable).collect(),
            helpers,
            ramp: None,
        }
    }

    /// The vector that picks an input out of the state, or a rate of it.
    fn pick(&self, point: &Point<'_>, input: Input, rates: usize) -> Vec<f64> {
        point.pick(
            in_time(self.equation.signature(), input.field, input.time + rates).unwrap_or(input.field),
            input.slot,
        )
    }

    fn variables(&self, law: &Law, point: &Point<'_>) -> Vec<f64> {
        let inputs = law.inputs.iter().map(|&input| dot(&self.pick(point, input, 0), &point.state));
        std::iter::once(point.t).chain(point.x.iter().copied()).chain(inputs).collect()
    }

    /// A formula in a law's variables, given with its `partials`.
    fn linear(&self, law: &Law, formula: &Formula, partials: &[Formula], point: &Point<'_>) -> Linear {
        let (variables, mut gradient) = (self.variables(law, point), vec![0.0; point.state.len()]);
        for (&input, partial) in law.inputs.iter().zip(&partials[1..]) {
            add(&mut gradient, partial.value(&variables), &self.pick(point, input, 0));
        }
        (formula.value(&variables), gradient)
    }

    /// `dG/dt`. During the ramp it is what takes G to zero.
    fn rate_of_law(
        &self,
        Differentiable { law, first, second }: &Differentiable,
        point: &Point<'_>,
    ) -> Linear {
        let (mut value, mut gradient) = self.linear(law, &first[0], &second[0], point);
        for (index, &input) in law.inputs.iter().enumerate() {
            let (partial, its_gradient) = self.linear(law, &first[1 + index], &second[1 + index], point);
            let of_rate = self.pick(point, input, 1);
            let rate = dot(&of_rate, &point.state);
            value += partial * rate;
            add(&mut gradient, partial, &of_rate);
            add(&mut gradient, rate, &its_gradient);
        }
        (value + self.ramp.map_or(0.0, |duration| self.initial_residual(law, point) / duration), gradient)
    }

    fn initial_residual(&self, law: &Law, point: &Point<'_>) -> f64 {
        let value = |x: &[f64]| value_at(&law.initial, x, 0.0);
        let slope = |axis: usize| match law.initial.derivative(Variable::Axis(axis)) {
            Some(slope) => value_at(&slope, point.x, 0.0),
            None => self.system.difference(point.x, axis, value),
        };
        let mut initial = Point { state: vec![0.0; point.state.len()], changes: Vec::new(), ..*point };
        let slots = std::iter::once(value(point.x)).chain((0..point.x.len()).map(slope));
        initial.state[law.field * (1 + point.x.len())..]
            .iter_mut()
            .zip(slots)
            .for_each(|(row, own)| *row = own);
        law.formula.value(&self.variables(law, &initial))
    }

    fn impose_law(&self, own: &Differentiable, point: &mut Point<'_>) -> bool {
        let Differentiable { law, first, .. } = own;
        let residual = |point: &Point<'_>| self.linear(law, &law.formula, first, point);
        let slope = self.pick(point, Input { field: law.field, time: law.time, slot: Slot::Normal }, 0);
        match law.usage {
            Use::Solved => point.solve(&slope, residual),
            Use::Differentiated => {
                point.solve(&point.pick(law.field, Slot::Normal), residual)
                    && point.solve(&slope, |point| self.rate_of_law(own, point))
            }
            Use::Penalised(lead) => point.solve(&slope, |point| {
                let reach = PENALTY * self.system.length()
                    / self.system.end.powi((law.inputs[lead].time - law.time) as i32);
                let weight = reach * first[1 + lead].value(&self.variables(law, point));
                let (value, mut gradient) = residual(point);
                add(&mut gradient, weight, &slope);
                (value + weight * dot(&slope, &point.state), gradient)
            }),
        }
    }

    /// Makes a helper's own equation hold, or else the derivative of that along the normal.
    fn impose_helper(&self, Helper { field, is_slope }: Helper, point: &mut Point<'_>) -> bool {
        let system = &self.system;
        let slots = 1 + point.x.len();
        let residual_at = |point: &Point<'_>, x: &[f64]| {
            let jets: Vec<Jet> =
                point.state.chunks(slots).take(system.sources.len()).map(Jet::of_slots).collect();
            let (residual, gradient) = system.residual(field, x, point.t, &jets, &Jet::UNKNOWN);
            (residual.value, gradient)
        };
        if is_slope {
            return point.solve(&point.pick(field, Slot::Value), |point| residual_at(point, point.x));
        }
        let is_placed = system.signature().structure.reads_position || system.sources[field].is_some();
        let explicit = (0..point.x.len()).filter(|_| is_placed);
        let explicit: f64 = explicit
            .map(|axis| point.normal[axis] * system.difference(point.x, axis, |x| residual_at(point, x).0))
            .sum();
        let mut gradient = vec![0.0; point.state.len()];
        for (other, by_slots) in residual_at(point, point.x).1.chunks(slots).enumerate() {
            // A root has no finite slope at zero.
            add(
                &mut gradient,
                if by_slots[0].is_finite() { by_slots[0] } else { 0.0 },
                &point.pick(other, Slot::Normal),
            );
        }
        point.solve(&point.pick(field, Slot::Normal), |point| {
            (explicit + dot(&gradient, &point.state), gradient.clone())
        })
    }

    /// The terms at a point, and after them their derivatives by each row of the state for which it has a change.
    fn evaluate(&self, point: &mut Point<'_>) -> Result<Vec<Vec<f64>>, EquationError> {
        let (given, given_changes) = (point.state.clone(), point.changes.clone());
        let (rows, slots) = (given.len(), 1 + point.x.len());
        let signature = self.equation.signature();
        // A state that is not finite is a failed iteration of the solver's, and no fault here.
        let x = point.x;
        let value = |field: usize| format!("{} = {:.3e}", signature.fields[field], given[field * slots]);
        let failure = |what: &str| match given.iter().all(|own| own.is_finite()) {
            true => Err(EquationError {
                name: signature.name.clone(),
                problem: format!(
                    "has no finite slope that meets {what} at {}, where {}",
                    place_text(x),
                    Vec::from_iter(signature.shown_fields().into_iter().map(value)).join(", ")
                ),
            }),
            false => Ok(vec![vec![f64::NAN; rows]; 1 + given_changes.len()]),
        };
        if let Some(own) = self.laws.iter().find(|own| !self.impose_law(own, point)) {
            return failure(&own.law.key);
        }
        // One helper may follow from another.
        let sweeps = std::iter::repeat_n(&self.helpers, self.helpers.len()).flatten();
        if let Some(helper) = sweeps.into_iter().find(|&&helper| !self.impose_helper(helper, point)) {
            return failure(&format!("the equation of {}", signature.fields[helper.field]));
        }

        let batch = Batch { len: 1, t: point.t, x: point.x, state: &point.state };
        let (mut terms, mut derivatives) = (vec![0.0; rows], vec![0.0; rows * rows]);
        self.equation.terms(&batch, &mut terms)?;
        self.equation.derivatives(&batch, &mut derivatives)?;
        let changed = |change: &Vec<f64>| {
            let mut sum = vec![0.0; rows];
            change
                .iter()
                .zip(derivatives.chunks(rows))
                .filter(|(own, _)| **own != 0.0)
                .for_each(|(&own, by_row)| add(&mut sum, own, by_row));
            sum
        };
        let mut outputs: Vec<Vec<f64>> =
            std::iter::once(terms).chain(point.changes.iter().map(changed)).collect();
        // A source `c q_x` would be the flux `−c q` if it were integrated by parts, so it feels a moved value too.
        let moves = std::iter::once((&point.state, &given)).chain(point.changes.iter().zip(&given_changes));
        for (output, (new, old)) in outputs.iter_mut().zip(moves) {
            for value in self.helpers.iter().filter(|own| own.is_slope).map(|own| own.field * slots) {
                for row in (0..rows).filter(|row| !row.is_multiple_of(slots)) {
                    output[row] -= derivatives[(value + row % slots) * rows + row - row % slots]
                        * (new[value] - old[value]);
                }
            }
            self.sealed.iter().for_each(|&field| output[field * slots..][..slots].fill(0.0));
        }
        Ok(outputs)
    }

    /// Fills `out` with the terms, or else with their derivatives.
    fn fill(
        &self,
        batch: &Batch<'_>,
        normals: &[f64],
        wants_derivatives: bool,
        out: &mut [f64],
    ) -> Result<(), EquationError> {
        let (len, dim) = (batch.len, self.equation.signature().dim);
        let mut last: Option<([Vec<f64>; 3], Vec<f64>)> = None;
        for index in 0..len {
            let column = |rows: &[f64]| Vec::from_iter(rows[index..].iter().step_by(len).copied());
            let inputs = [column(&batch.x[..dim * len]), column(normals), column(batch.state)];
            // A batch is filled up with copies of its last facet.
            let outputs = match last.take().filter(|(known, _)| *known == inputs) {
                Some((_, outputs)) => outputs,
                None => {
                    let [x, normal, state] = &inputs;
                    let unit = |row: usize| (0..state.len()).map(|own| f64::from(own == row)).collect();
                    let changes = (0..state.len()).filter(|_| wants_derivatives).map(unit).collect();
                    let mut point = Point { x, normal, t: batch.t, state: state.clone(), changes };
                    self.evaluate(&mut point)?[usize::from(wants_derivatives)..].concat()
                }
            };
            out[index..].iter_mut().step_by(len).zip(&outputs).for_each(|(out, own)| *out = *own);
            last = Some((inputs, outputs));
        }
        Ok(())
    }
}

impl SideFlux for Flux {
    fn terms(&self, batch: &Batch<'_>, normals: &[f64], out: &mut [f64]) -> Result<(), EquationError> {
        self.fill(batch, normals, false, out)
    }

    fn derivatives(&self, batch: &Batch<'_>, normals: &[f64], out: &mut [f64]) -> Result<(), EquationError> {
        self.fill(batch, normals, true, out)
    }

    fn drives(&self) -> &[Function] {
        &self.drives
    }

    fn during_first_ramp(&self, duration: f64) -> Arc<dyn SideFlux> {
        Arc::new(Self { ramp: Some(duration), ..self.clone() })
    }
}

impl fmt::Debug for Flux {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_list().entries(self.laws.iter().map(|own| &own.law.key)).finish()
    }
}
