//! The measure of a step's error.
//!
//! A field's error is its root mean square over the nodes, in units of `atol + rtol · size`. The size is the root mean square of
//! the field less its mean at the step's start. So a background does not count, and neither does empty space around a wave, which
//! thins out error and size alike. The worst field decides.

use crate::sizes::{NEARLY_ZERO, deviation};
use crate::view::View;
use undular_fem::Layout;

/// A constraint is held to no tighter a tolerance. It may be a high derivative, whose round-off is that large.
const CONSTRAINT_RTOL: f64 = 1e-7;

/// The round-off that a step may leave in a value, relative to it. The solves magnify that of a single operation.
const STEP_ROUND_OFF: f64 = 1e-12;

/// Rates count as changing the solution by at least this fraction in a step. Those of a steady state are all round-off.
const SLOWEST_CHANGE: f64 = 0.01;

pub struct Tolerance {
    rtol: f64,
    layout: Layout,
    fields: Vec<FieldTolerance>,
    /// The size of each field.
    pub signals: Vec<f64>,
}

struct FieldTolerance {
    atol: f64,
    round_off: f64,
    /// At the step's start.
    mean: f64,
    /// What the other fields can induce in it.
    induced: f64,
    /// `v` is about this many times `u`.
    a: f64,
    /// The constraint that is its rate.
    rate: Option<usize>,
}

impl Tolerance {
    /// For a step from the present, after which a field that has faded may still grow by a factor.
    pub fn new<const D: usize>(view: View<'_, D>, growth: f64) -> Self {
        let (task, signals) = (view.task, &view.present.signals);
        let rtol = task.method.rtol;
        let of_field = |field: usize| FieldTolerance {
            atol: task.settings.atol.unwrap_or(rtol * signals.floor(field, growth)),
            round_off: rtol.min(STEP_ROUND_OFF) * signals.level(field),
            mean: ndarray::aview1(view.field(field)).mean().unwrap_or(0.0),
            induced: signals.induced(field),
            a: task.roles[field].a,
            rate: task.roles[field].rate,
        };
        let fields = (0..task.roles.len()).map(of_field).collect();
        Self { rtol, layout: view.elements.layout, fields, signals: signals.sizes() }
    }

    /// The unit of a field's error. It is never below the round-off of the field's values.
    fn unit(&self, field: usize, rtol: f64, size: f64) -> f64 {
        let FieldTolerance { atol, round_off, .. } = self.fields[field];
        (atol + rtol * size).max(round_off).max(f64::MIN_POSITIVE)
    }

    fn size(&self, field: usize, y: &[f64]) -> f64 {
        deviation(&y[self.layout.u_of(field)], self.fields[field].mean)
    }

    /// The size of `error` in the block of `u`, with the tolerance as its unit. Constraints do not count,
    /// since their errors are only those of the other fields over again, magnified by any derivative.
    pub fn norm(&self, error: &[f64], y: &[f64]) -> f64 {
        let of_field = |field| {
            deviation(&error[self.layout.u_of(field)], 0.0) / self.unit(field, self.rtol, self.size(field, y))
        };
        worst((0..self.layout.evolving_fields()).map(of_field))
    }

    /// The same in the block of `v`.
    pub fn norm_of_v(&self, error: &[f64], y: &[f64]) -> f64 {
        let of_field = |field: usize| {
            let (v, FieldTolerance { a, mean, .. }) = (self.layout.auxiliary_of(field), &self.fields[field]);
            deviation(&error[v.clone()], 0.0)
                / (a * self.unit(field, self.rtol, deviation(&y[v], a * mean) / a))
        };
        worst((0..self.layout.evolving_fields()).map(of_field))
    }

    /// The same for an error in the block of the constraints, if they are rates in a step of length `dt`.
    pub fn of_rates(&self, error: &[f64], y: &[f64], dt: f64) -> f64 {
        let first = self.layout.evolving_fields();
        let of_field = |(field, own): (usize, &FieldTolerance)| {
            let rate = own.rate?;
            let speed =
                deviation(&y[self.layout.u_of(rate)], 0.0).max(NEARLY_ZERO * self.fields[rate].induced);
            let change = (dt * speed).max(SLOWEST_CHANGE * self.size(field, y).max(own.induced));
            Some(
                dt * deviation(&error[self.layout.u_of(rate - first)], 0.0)
                    / self.unit(field, self.rtol, change),
            )
        };
        worst(self.fields.iter().enumerate().filter_map(of_field))
    }

    /// The same for one constraint.
    pub fn of_constraint(&self, field: usize, error: &[f64], y: &[f64]) -> f64 {
        let size = self.size(field, y).max(NEARLY_ZERO * self.fields[field].induced);
        deviation(&error[self.layout.u_of(field)], 0.0)
            / self.unit(field, self.rtol.max(CONSTRAINT_RTOL), size)
    }
}

/// The largest of some errors, or NaN if one is.
fn worst(errors: impl Iterator<Item = f64>) -> f64 {
    errors.fold(0.0, |worst, error| if error > worst || error.is_nan() { error } else { worst })
}
