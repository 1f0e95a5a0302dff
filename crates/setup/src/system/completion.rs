//! Data for a field that the case leaves out, from an equation that gives it point by point. `m = u − u_xx` gives the
//! initial values of m, and `u_t = v` gives v on a side where u is known.

use std::sync::Arc;

use undular_solver::Function;

use super::differences::Differences;
use super::jet::{rate, scaled};
use super::{Jet, SIZES, System, family, inside, scattered};
use crate::domain::Region;
use crate::functions::value_at;

const MOST_ITERATIONS: usize = 60;
/// Newton's method ends when the residual is this share of its terms.
const SOLVED: f64 = 1e-13;

/// The data of a shown field, by its place among those, and the equation that gave them.
pub(super) struct Found {
    pub index: usize,
    pub row: usize,
    pub function: Function,
}

impl System {
    /// Whether a field's equation has a shown field's value, and no derivative of that.
    pub fn gives_pointwise(&self, row: usize, unknown: usize) -> bool {
        let mut derivatives = family(self.signature(), unknown).filter(|&own| own != unknown);
        self.couplings.full_order(row, unknown) == Some(0)
            && (row != unknown || row >= self.signature().evolving_fields())
            && derivatives.all(|own| own != row && self.couplings.full_order(row, own).is_none())
    }

    /// If a field's equation is just `u_t = c v` with a constant c: what makes the data of v from those of u.
    pub fn as_rate(&self, v: usize, u: usize) -> Option<impl Fn(&Function) -> Function + use<>> {
        let signature = self.signature();
        let reads_only_v = (0..signature.fields.len())
            .all(|own| self.couplings.full_order(u, own) == (own == v).then_some(0));
        let factor = |(index, &size): (usize, &f64)| {
            let point =
                Vec::from_iter(self.bounds.iter().map(|[low, high]| low + scattered(index) * (high - low)));
            let jets = vec![Jet::of_slots(&[size]); signature.fields.len()];
            let (at_rest, _) =
                self.residual(u, &point, scattered(index + 1) * self.end, &jets, &Jet::of_slots(&[0.0]));
            -size * self.coefficients(u, &point)[0] / at_rest.value
        };
        let factors = Vec::from_iter(SIZES.iter().enumerate().map(factor));
        let is_constant = factors.iter().all(|own| (own / factors[0] - 1.0).abs() <= SOLVED);
        let (factor, end) = (factors[0], self.end);
        (reads_only_v && is_constant && u < signature.evolving_fields() && !self.couplings.has_mu[u])
            .then_some(move |data: &Function| scaled(rate(data, end), factor))
    }

    /// Changes one value among the jets until a field's equation holds. It becomes NaN if that fails.
    fn solve_at(&self, row: usize, unknown: usize, point: &[f64], t: f64, jets: &mut [Jet], rate: &Jet) {
        for iteration in 0..MOST_ITERATIONS {
            let (residual, slopes) = self.residual(row, point, t, jets, rate);
            if residual.value.abs() <= SOLVED * residual.size {
                return;
            }
            let step = residual.value / slopes[unknown * (1 + point.len())];
            jets[unknown].value -= match step.is_finite() {
                true => step,
                // The guess may be a zero at which the slope vanishes, or the equation is not defined.
                false if iteration == 0 => -1.0,
                false => break,
            };
        }
        jets[unknown].value = f64::NAN;
    }

    /// The function that a field's equation gives for a shown field, with those that are `given` for the others.
    pub fn solved_for(
        self: &Arc<Self>,
        row: usize,
        unknown: usize,
        guess: Function,
        given: impl Fn(usize) -> Option<Function>,
    ) -> Function {
        let (system, trial) =
            (Arc::clone(self), self.trial(row, |field| given(field).filter(|_| field != unknown)));
        Function::batched(move |x, t, values| {
            let len = values.len();
            for (index, value) in values.iter_mut().enumerate() {
                let point: Vec<f64> = (0..system.bounds.len()).map(|axis| x[axis * len + index]).collect();
                let (mut jets, rate) = trial.at(&point, t);
                jets[unknown].value = value_at(&guess, &point, t);
                system.solve_at(row, unknown, &point, t, &mut jets, &rate);
                *value = jets[unknown].value;
            }
        })
    }

    /// A shown field that is not `known`, and that one of the equations in `rows` gives from those that are.
    pub(super) fn find_missing(
        self: &Arc<Self>,
        region: &Region,
        rows: &[usize],
        known: &[Option<Function>],
    ) -> Option<Found> {
        let shown = self.signature().shown_fields();
        let differences = Differences::new(region, self.end);
        let given = |field: usize| {
            Some(differences.lend_to(known[shown.iter().position(|&own| own == field)?].clone()?))
        };
        let (somewhere, _) = inside(&region.domain, 1).pop()?;
        let missing = (0..shown.len()).filter(|&index| known[index].is_none());
        let pairs = missing.flat_map(|index| rows.iter().map(move |&row| (index, row)));
        pairs.filter(|&(index, row)| self.gives_pointwise(row, shown[index])).find_map(|(index, row)| {
            let function = self.solved_for(row, shown[index], Function::constant(0.0), given);
            value_at(&function, &somewhere, 0.0).is_finite().then_some(Found { index, row, function })
        })
    }
}
