//! Which of an equation's terms read which of the fields and their slopes.
//!
//! A derivative of zero would not show it, since a coefficient may vanish at the state that is tried. But a NaN in
//! one slot of the state reaches every term that reads the slot, unless it is in a branch that is not taken.

use undular_pde::{Batch, Equation};

use super::{Place, scattered};

/// The states that are tried have these sizes, so that they take both branches of any threshold.
pub(crate) const SIZES: [f64; 6] = [1.0, -1.0, 1e-30, 1e5, 1e15, -1e15];

pub(crate) struct Couplings {
    slots: usize,
    /// `[row of the terms][row of the state]`
    reads: Vec<Vec<bool>>,
    /// For each field, whether its μ is anywhere above zero.
    pub has_mu: Vec<bool>,
}

impl Couplings {
    /// As they are at some places, during a run.
    pub fn new(equation: &dyn Equation, places: &[Place], end: f64) -> Self {
        let signature = equation.signature();
        let (slots, fields, len) = (1 + signature.dim, signature.fields.len(), places.len() * SIZES.len());
        let rows = fields * slots;
        let x: Vec<f64> =
            (0..signature.dim * len).map(|index| places[index % len / SIZES.len()][index / len]).collect();
        let state: Vec<f64> =
            (0..rows * len).map(|index| scattered(index) * SIZES[index % SIZES.len()]).collect();
        let mut reads = vec![vec![false; rows]; rows];
        for t in [0.0, scattered(0) * end, end].into_iter().take(if signature.structure.reads_time {
            3
        } else {
            1
        }) {
            let terms_at = |state: &[f64]| {
                let mut terms = vec![0.0; rows * len];
                equation
                    .terms(&Batch { len, t, x: &x, state }, &mut terms)
                    .map_or(vec![f64::NAN; rows * len], |()| terms)
            };
            let sound = terms_at(&state);
            for input in (0..rows).filter(|row| signature.structure.reads_gradient || row % slots == 0) {
                let mut marked = state.clone();
                marked[input * len..][..len].fill(f64::NAN);
                let terms = terms_at(&marked);
                for (row, (terms, sound)) in terms.chunks(len).zip(sound.chunks(len)).enumerate() {
                    // A term that is nowhere defined may read anything.
                    reads[row][input] |= sound.iter().all(|own| own.is_nan())
                        || terms.iter().zip(sound).any(|(term, sound)| term != sound && !sound.is_nan());
                }
            }
        }
        let (mut a, mut mu) = (vec![0.0; fields * len], vec![0.0; fields * len]);
        let is_known = equation.coefficients(&x, &mut a, &mut mu).is_ok();
        let has_mu = |field: usize| {
            field < signature.evolving_fields()
                && (!is_known || mu[field * len..][..len].iter().any(|&mu| mu != 0.0))
        };
        Self { slots, reads, has_mu: (0..fields).map(has_mu).collect() }
    }

    /// The highest order in which one field's `∇·F − S` differentiates another along some axes, if it reads that at all.
    pub fn order(&self, field: usize, input: usize, counts: impl Fn(usize) -> bool) -> Option<usize> {
        let weight = |slot: usize| usize::from(slot > 0 && counts(slot - 1));
        let pairs = (0..self.slots).flat_map(|slot| (0..self.slots).map(move |by| (slot, by)));
        let read = pairs.filter(|&(slot, by)| self.reads[field * self.slots + slot][input * self.slots + by]);
        read.map(|(slot, by)| weight(slot) + weight(by)).max()
    }

    /// The same along all axes.
    pub fn full_order(&self, field: usize, input: usize) -> Option<usize> {
        self.order(field, input, |_| true)
    }

    /// Whether a field's terms read another's value.
    pub fn reads_value(&self, field: usize, input: usize) -> bool {
        self.reads[field * self.slots..][..self.slots].iter().any(|row| row[input * self.slots])
    }

    /// Whether any flux reads a field's slope.
    pub fn is_slope_in_flux(&self, input: usize) -> bool {
        (0..self.has_mu.len()).any(|field| self.full_order(field, input) == Some(2))
    }

    /// The highest derivative in space in a field's equation.
    pub fn highest_order(&self, field: usize) -> usize {
        let orders = (0..self.has_mu.len()).filter_map(|input| self.full_order(field, input));
        orders.fold(if self.has_mu[field] { 2 } else { 0 }, usize::max)
    }
}
