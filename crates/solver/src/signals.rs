//! How large each field's signal is, now and in the whole run.
//!
//! Step control, the metric, the warnings and the estimate all take their sizes from here. A size is a range of values in the
//! field's own unit. Two fields are compared only by the share of its signal that each has. So nothing depends on units, on a
//! constant that is added to a field, or on a field that does nothing.

use crate::sizes::{NEARLY_ZERO, ROUND_OFF, extremes_of, range_of};
use crate::stored::checkpointed;
use crate::survey::Scale;
use ndarray::ArrayView2;

/// Below this fraction of its signal a field has faded, or has not yet begun. Its error is then no longer relative to its own
/// size. It is far below the hundredth of the signal against which the error at the end is measured.
pub const FADED: f64 = 1e-4;

/// Each list has an entry for each field.
#[derive(Clone)]
pub struct Signals {
    scales: Vec<Scale>,
    evolving: usize,
    /// The least and the greatest value: now, and so far.
    now: Vec<[f64; 2]>,
    so_far: Vec<[f64; 2]>,
}

checkpointed!(Signals, { "extremes" => so_far });

impl Signals {
    /// Before there are any values.
    pub fn new(scales: &[Scale], evolving: usize) -> Self {
        let none = vec![Scale::UNKNOWN.given; scales.len()];
        Self { scales: scales.to_vec(), evolving, now: none.clone(), so_far: none }
    }

    /// Takes the present `u[[field, dof]]` of the first few fields.
    pub fn update(&mut self, u: ArrayView2<'_, f64>) {
        for ((now, so_far), field) in self.now.iter_mut().zip(&mut self.so_far).zip(u.outer_iter()) {
            *now = extremes_of(field).into();
            *so_far = [so_far[0].min(now[0]), so_far[1].max(now[1])];
        }
    }

    pub fn extremes(&self, field: usize) -> [f64; 2] {
        self.now[field]
    }

    /// The present range.
    pub fn range(&self, field: usize) -> f64 {
        range_of(self.now[field])
    }

    /// The range of all values so far.
    pub fn reached(&self, field: usize) -> f64 {
        range_of(self.so_far[field])
    }

    /// That, or what the data are still expected to make of it.
    pub fn lasting(&self, field: usize) -> f64 {
        self.reached(field).max(self.scales[field].signal)
    }

    /// A size for every field: the same, unless that is next to nothing beside its level, as in a state of rest.
    pub fn sizes(&self) -> Vec<f64> {
        (0..self.scales.len()).map(|field| self.lasting(field).max(FADED * self.level(field))).collect()
    }

    /// The greatest share of its lasting signal that any field which evolves has now.
    fn activity(&self) -> f64 {
        let share = |field: usize| (self.now[field][1] - self.now[field][0]) / self.lasting(field);
        (0..self.evolving).map(share).fold(0.0, f64::max)
    }

    /// What the other fields can induce in a field now.
    pub fn induced(&self, field: usize) -> f64 {
        self.activity() * self.scales[field].induced
    }

    /// For each field that evolves, the range below which it is nearly zero beside the others.
    pub fn least_ranges(&self) -> Vec<f64> {
        self.shares_of_signal(NEARLY_ZERO * self.activity())
    }

    /// The same, or that below which it has faded. A mesh that travelled with such noise would amplify it, unseen by error
    /// control, while it waits for the data to arrive.
    pub fn least_moving_ranges(&self) -> Vec<f64> {
        self.shares_of_signal((NEARLY_ZERO * self.activity()).max(FADED))
    }

    fn shares_of_signal(&self, share: f64) -> Vec<f64> {
        let of_field = |field: usize| {
            let ([low, high], level) = (self.so_far[field], self.level(field));
            // A field that has nothing but round-off has no shape to follow.
            let is_round_off = (high - low).max(self.scales[field].signal) <= ROUND_OFF * level;
            if is_round_off { level } else { share * self.lasting(field) }
        };
        (0..self.evolving).map(of_field).collect()
    }

    /// The size of the values whose round-off a field takes: its own, or those of the fields that drive it.
    pub fn level(&self, field: usize) -> f64 {
        let [low, high] = self.now[field];
        self.scales[field].induced_level.max(high).max(-low)
    }

    /// Whether a field has had a signal, and has all but lost it.
    pub fn has_faded(&self, field: usize) -> bool {
        self.has_begun(field) && self.now[field][1] - self.now[field][0] < FADED.sqrt() * self.reached(field)
    }

    fn has_begun(&self, field: usize) -> bool {
        let [low, high] = self.so_far[field];
        high - low > FADED * self.lasting(field)
    }

    /// The size below which a field's error need not be small beside the field itself, if what is left of it may still grow by
    /// a factor.
    pub fn floor(&self, field: usize, growth: f64) -> f64 {
        let own =
            if self.has_begun(field) { self.reached(field) / growth } else { self.scales[field].signal };
        FADED * own.max(self.induced(field))
    }

    /// The greatest factor by which a field has outgrown what its data gave it.
    pub fn growth(&self) -> f64 {
        let of_field = |field: usize| self.range(field).max(self.reached(field)) / self.scales[field].signal;
        (0..self.evolving).filter(|&field| self.scales[field].signal > 0.0).map(of_field).fold(0.0, f64::max)
    }
}
