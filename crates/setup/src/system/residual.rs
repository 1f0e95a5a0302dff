//! What is left of an equation at one point, when given functions are put in for its fields:
//!
//! ```text
//! a u_t − ∇·(μ ∇u_t) + ∇·F − S − source,      ∇·F = Σ ∂F/∂u ∇u + ∂F/∂(∇u) ∇∇u + ∂F/∂x
//! ```

use std::sync::Arc;

use undular_pde::{Batch, Derivative, Equation, Signature};
use undular_solver::Function;

use super::jet::{self, Jet, Smooth};
use super::{Couplings, Place, Side, meaning, places};
use crate::domain::Region;
use crate::functions::value_at;

/// The step of the differences along an axis, as a fraction of the domain's extent.
const SPACE_STEP: f64 = 1e-6;
/// The couplings are looked for at this many points inside the domain.
const PLACES: usize = 24;
/// The terms within a source or a flux may cancel, so this share of each counts in the size of a residual.
const INNER_SHARE: f64 = 1e-3;

/// An equation in its domain, with its sources.
pub(crate) struct System {
    pub equation: Arc<dyn Equation>,
    pub couplings: Couplings,
    /// By the field whose equation each is added to.
    pub sources: Vec<Option<Function>>,
    /// The m of the divergence `(xᵐ F)ₓ / xᵐ`.
    pub radial_power: f64,
    pub bounds: Vec<[f64; 2]>,
    pub end: f64,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Residual {
    pub value: f64,
    /// The sum of the magnitudes of its terms.
    pub size: f64,
}

impl Residual {
    /// Adds `factor × derivative`. A derivative that is not known does no harm if nothing multiplies it.
    fn add(&mut self, factor: f64, derivative: f64) {
        if factor != 0.0 {
            self.value += factor * derivative;
            self.size += (factor * derivative).abs();
        }
    }
}

/// Functions for all fields, and for the rate of one.
pub(crate) struct Trial {
    fields: Vec<Smooth>,
    rate: Smooth,
}

impl Trial {
    pub fn at(&self, point: &[f64], t: f64) -> (Vec<Jet>, Jet) {
        (self.fields.iter().map(|field| field.at(point, t)).collect(), self.rate.at(point, t))
    }
}

impl System {
    pub fn new(
        equation: &Arc<dyn Equation>,
        region: &Region,
        sides: &[Side],
        radial_power: f64,
        end: f64,
    ) -> Self {
        let mut places: Vec<Place> =
            places::inside(&region.domain, PLACES).into_iter().map(|(place, _)| place).collect();
        places.extend(sides.iter().map(|side| side.samples[0].0.clone()));
        let structure = equation.signature().structure;
        places.truncate(if structure.reads_position || structure.coefficients_vary {
            places.len()
        } else {
            2
        });
        Self {
            equation: Arc::clone(equation),
            couplings: Couplings::new(&**equation, &places, end),
            sources: vec![None; equation.signature().fields.len()],
            radial_power,
            bounds: region.bounds.clone(),
            end,
        }
    }

    pub fn signature(&self) -> &Signature {
        self.equation.signature()
    }

    /// The longest extent of the domain.
    pub fn length(&self) -> f64 {
        self.bounds.iter().map(|[low, high]| high - low).fold(0.0, f64::max)
    }

    /// A derivative of a function, if it has that.
    pub fn derivative(&self, function: &Function, derivative: Derivative) -> Option<Function> {
        let in_time = (0..derivative.time).fold(function.clone(), |own, _| jet::rate(&own, self.end));
        jet::in_space(&in_time, derivative, self.bounds.len(), self.radial_power)
    }

    /// All that one field's equation reads, from the function that `given` has for each shown field.
    pub fn trial(&self, row: usize, given: impl Fn(usize) -> Option<Function>) -> Trial {
        let (signature, dim) = (self.signature(), self.bounds.len());
        let smooth = |own: Derivative, order: usize| {
            Smooth::new(given(own.field).and_then(|stem| self.derivative(&stem, own)), dim, order)
        };
        let field = |field: usize| {
            self.couplings.full_order(row, field).map(|order| smooth(meaning(signature, field), order))
        };
        let mut rate = meaning(signature, row);
        rate.time += 1;
        let rate = (row < signature.evolving_fields())
            .then(|| smooth(rate, if self.couplings.has_mu[row] { 2 } else { 0 }));
        Trial {
            fields: (0..signature.fields.len()).map(|own| field(own).unwrap_or_default()).collect(),
            rate: rate.unwrap_or_default(),
        }
    }

    /// The residual of one field's equation, and its derivatives by the rows of the state as if its coefficients were constant.
    pub fn residual(
        &self,
        row: usize,
        point: &[f64],
        t: f64,
        jets: &[Jet],
        rate: &Jet,
    ) -> (Residual, Vec<f64>) {
        let (dim, structure) = (point.len(), self.signature().structure);
        let (slots, rows) = (1 + dim, jets.len() * (1 + dim));
        // A difference needs room on both sides, and the axis has no divergence but its limit.
        let mut point = point.to_vec();
        if self.radial_power > 0.0 {
            point[0] = point[0].max(SPACE_STEP * self.bounds[0][1]);
        }
        let state: Vec<f64> =
            jets.iter().flat_map(|jet| std::iter::once(jet.value).chain(jet.slopes).take(slots)).collect();
        let terms_at = |x: &[f64]| {
            let mut terms = vec![0.0; rows];
            let done = self.equation.terms(&Batch { len: 1, t, x, state: &state }, &mut terms);
            done.map_or(vec![f64::NAN; slots], |()| terms[row * slots..][..slots].to_vec())
        };
        let mut derivatives = vec![0.0; rows * rows];
        if self
            .equation
            .derivatives(&Batch { len: 1, t, x: &point, state: &state }, &mut derivatives)
            .is_err()
        {
            derivatives.fill(f64::NAN);
        }
        let by = |input: usize, slot: usize, term: usize| {
            derivatives[(input * slots + slot) * rows + row * slots + term]
        };

        let (terms, mut residual) = (terms_at(&point), Residual::default());
        residual.add(-1.0, terms[0]);
        residual.add(-1.0, self.sources[row].as_ref().map_or(0.0, |source| value_at(source, &point, t)));
        if self.radial_power > 0.0 {
            residual.add(self.radial_power / point[0], terms[1]);
        }
        for (input, jet) in jets.iter().enumerate() {
            let Some(order) = self.couplings.full_order(row, input) else { continue };
            residual.size += INNER_SHARE * (by(input, 0, 0) * jet.value).abs();
            for axis in (0..dim).filter(|_| order > 0) {
                residual.add(by(input, 0, 1 + axis), jet.slopes[axis]);
                for other in (0..dim).filter(|_| order > 1) {
                    residual.add(by(input, 1 + other, 1 + axis), jet.curvatures[axis][other]);
                }
            }
        }
        for axis in (0..dim).filter(|_| structure.reads_position) {
            residual.add(1.0, self.difference(&point, axis, |x| terms_at(x)[1 + axis]));
        }
        if row < self.signature().evolving_fields() {
            self.add_inertia(row, &point, rate, &mut residual);
        }
        let slope = |(input, slot): (usize, usize)| if slot > 0 { by(input, 0, slot) } else { 0.0 } - by(input, slot, 0);
        (residual, (0..rows).map(|input| slope((input / slots, input % slots))).collect())
    }

    /// Adds `a u_t − ∇·(μ ∇u_t)`.
    fn add_inertia(&self, row: usize, point: &[f64], rate: &Jet, residual: &mut Residual) {
        let [a, mu] = self.coefficients(row, point);
        residual.add(a, rate.value);
        for axis in 0..point.len() {
            residual.add(-mu, rate.curvatures[axis][axis]);
            if self.signature().structure.coefficients_vary {
                residual
                    .add(-self.difference(point, axis, |x| self.coefficients(row, x)[1]), rate.slopes[axis]);
            }
        }
        if self.radial_power > 0.0 {
            residual.add(-mu * self.radial_power / point[0], rate.slopes[0]);
        }
    }

    /// A field's `a` and `μ`.
    pub fn coefficients(&self, field: usize, point: &[f64]) -> [f64; 2] {
        let (mut a, mut mu) = (vec![0.0; self.sources.len()], vec![0.0; self.sources.len()]);
        self.equation.coefficients(point, &mut a, &mut mu).map_or([f64::NAN; 2], |()| [a[field], mu[field]])
    }

    /// The slope of a function of the position along an axis, from two points within the domain's box.
    pub fn difference(&self, point: &[f64], axis: usize, function: impl Fn(&[f64]) -> f64) -> f64 {
        let [low, high] = self.bounds[axis];
        let [behind, ahead] = [-SPACE_STEP, SPACE_STEP].map(|step| {
            let mut moved = point.to_vec();
            moved[axis] = (point[axis] + step * (high - low)).clamp(low, high);
            moved
        });
        (function(&ahead) - function(&behind)) / (ahead[axis] - behind[axis])
    }
}

/// If some residuals come to more than a share of their terms: the share that they do, and where the largest is. Those
/// that are not finite are passed over.
pub(super) fn worst_of<T>(mut residuals: Vec<(Residual, T)>, notable: f64) -> Option<(f64, T)> {
    residuals.retain(|(own, _)| own.size.is_finite());
    let [left, size] =
        residuals.iter().fold([0.0; 2], |[left, size], (own, _)| [left + own.value.abs(), size + own.size]);
    let (_, place) = residuals.into_iter().max_by(|a, b| a.0.value.abs().total_cmp(&b.0.value.abs()))?;
    (left > notable * size).then_some((left / size, place))
}
