//! What a number depends on. An author's code cannot branch on a [`Real`], so one run with shapes in
//! place of values finds the structure of the terms at every point and time.

use super::{Block, Real, Sealed, Source, arithmetic};
use crate::Coefficient;

#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub is_zero: bool,
    pub reads_gradient: bool,
    pub reads_position: bool,
    pub reads_time: bool,
    /// For each parameter that varies, the order of the highest derivative that it reads.
    pub orders: [u8; Coefficient::MOST_VARYING],
    /// The degree in `u` and `∇u`, if it is a polynomial in them whose coefficients ignore `x`.
    pub degree: Option<u32>,
}

impl Shape {
    fn joined(self, other: Self, is_zero: bool, degree: Option<u32>) -> Self {
        Self {
            is_zero,
            reads_gradient: self.reads_gradient || other.reads_gradient,
            reads_position: self.reads_position || other.reads_position,
            reads_time: self.reads_time || other.reads_time,
            orders: std::array::from_fn(|index| self.orders[index].max(other.orders[index])),
            degree,
        }
    }

    fn sum(self, other: Self) -> Self {
        let degree = self.degree.zip(other.degree).map(|(a, b)| a.max(b));
        self.joined(other, self.is_zero && other.is_zero, degree)
    }

    fn product(self, other: Self) -> Self {
        let is_zero = self.is_zero || other.is_zero;
        let degree = self.degree.zip(other.degree).and_then(|(a, b)| a.checked_add(b));
        // Zero times a polynomial is zero for any input. Other factors may need the true input to be finite.
        if is_zero && degree.is_some() { 0.0.into() } else { self.joined(other, is_zero, degree) }
    }

    /// Some function of `self` that is no polynomial.
    fn opaque(self) -> Self {
        Self { is_zero: false, degree: self.degree.filter(|&degree| degree == 0), ..self }
    }
}

impl From<f64> for Shape {
    fn from(value: f64) -> Self {
        Self {
            is_zero: value == 0.0,
            reads_gradient: false,
            reads_position: false,
            reads_time: false,
            orders: [0; Coefficient::MOST_VARYING],
            degree: Some(0),
        }
    }
}

arithmetic!(Shape, |a, b| + a.sum(b), - a.sum(b), * a.product(b), / a.product(b.opaque()));

impl Sealed for Shape {
    fn input(source: Source, _: impl FnOnce() -> Block, _: bool) -> Self {
        let number = Self::from(1.0);
        match source {
            Source::Value => Self { degree: Some(1), ..number },
            Source::Gradient => Self { degree: Some(1), reads_gradient: true, ..number },
            Source::Position => Self { degree: None, reads_position: true, ..number },
            Source::Time => Self { reads_time: true, ..number },
            Source::Coefficient { index, order } => {
                let orders = std::array::from_fn(|other| if other == index { order } else { 0 });
                Self { degree: None, reads_position: true, orders, ..number }
            }
        }
    }
}

impl Real for Shape {
    fn apply(self, _: impl Fn(f64) -> f64, _: impl Fn(f64) -> f64) -> Self {
        self.opaque()
    }

    fn if_positive(self, then: Self, otherwise: Self) -> Self {
        self.opaque() * (then + otherwise)
    }
}
