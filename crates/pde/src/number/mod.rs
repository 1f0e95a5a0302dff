//! The number types that run through an author's `F` and `S`: eight values at a time for the terms,
//! dual numbers for their derivatives, and a symbolic shape for their structure.

mod dual;
mod lanes;
mod shape;

use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

pub(crate) use dual::Dual;
pub use lanes::Lanes;
pub(crate) use shape::Shape;

/// The number of points that one number stands for.
pub const LANES: usize = 8;

/// The values of one quantity at [`LANES`] points.
pub(crate) type Block = [f64; LANES];

/// Where an input comes from.
#[derive(Clone, Copy)]
pub enum Source {
    Value,
    Gradient,
    Position,
    Time,
    /// A derivative of some order of a parameter that varies.
    Coefficient {
        index: usize,
        order: u8,
    },
}

/// The part of [`Real`] that only this crate can name, which also keeps others from implementing it.
pub trait Sealed {
    /// An input. `seeded` marks the one by which a derivative is being taken.
    fn input(source: Source, values: impl FnOnce() -> Block, seeded: bool) -> Self;
}

/// A number in an equation's terms.
///
/// It mixes with `f64` on its right, as in `u * 2.0 + 1.0`; on the left, write `T::from(1.0) / u`. It
/// stands for several points at once, so it cannot be compared: choose with [`Real::if_positive`].
pub trait Real:
    Sealed
    + Copy
    + From<f64>
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
{
    /// Any function of one variable, given with its derivative.
    fn apply(self, function: impl Fn(f64) -> f64, derivative: impl Fn(f64) -> f64) -> Self;

    /// `then` where `self > 0`, and `otherwise` elsewhere.
    fn if_positive(self, then: Self, otherwise: Self) -> Self;

    /// An integer power, as products.
    #[inline(always)]
    fn powi(self, exponent: i32) -> Self {
        let Some(top) = exponent.unsigned_abs().checked_ilog2() else { return Self::from(1.0) };
        let mut product = self;
        for bit in (0..top).rev() {
            product *= product;
            if exponent.unsigned_abs() >> bit & 1 == 1 {
                product *= self;
            }
        }
        if exponent < 0 { Self::from(1.0) / product } else { product }
    }

    /// A real power.
    #[inline(always)]
    fn powf(self, exponent: f64) -> Self {
        self.apply(
            |u| u.powf(exponent),
            |u| if exponent == 0.0 { 0.0 } else { exponent * u.powf(exponent - 1.0) },
        )
    }

    /// The square root.
    #[inline(always)]
    fn sqrt(self) -> Self {
        self.apply(f64::sqrt, |u| 0.5 / u.sqrt())
    }

    /// The exponential.
    #[inline(always)]
    fn exp(self) -> Self {
        self.apply(f64::exp, f64::exp)
    }

    /// The natural logarithm.
    #[inline(always)]
    fn ln(self) -> Self {
        self.apply(f64::ln, f64::recip)
    }

    /// The sine.
    #[inline(always)]
    fn sin(self) -> Self {
        self.apply(f64::sin, f64::cos)
    }

    /// The cosine.
    #[inline(always)]
    fn cos(self) -> Self {
        self.apply(f64::cos, |u| -u.sin())
    }

    /// The hyperbolic tangent.
    #[inline(always)]
    fn tanh(self) -> Self {
        self.apply(f64::tanh, |u| u.cosh().powi(-2))
    }

    /// The absolute value.
    #[inline(always)]
    fn abs(self) -> Self {
        self.apply(f64::abs, f64::signum)
    }

    /// The larger of the two.
    #[inline(always)]
    fn max(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        (self - other).if_positive(self, other)
    }

    /// The smaller of the two.
    #[inline(always)]
    fn min(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        (other - self).if_positive(self, other)
    }
}

/// Implements all operators from the four rules and `From<f64>`.
macro_rules! arithmetic {
    ($number:ty, |$a:ident, $b:ident| + $sum:expr, - $difference:expr, * $product:expr, / $quotient:expr $(,)?) => {
        arithmetic!($number, Add add, $a $b $sum, AddAssign add_assign);
        arithmetic!($number, Sub sub, $a $b $difference, SubAssign sub_assign);
        arithmetic!($number, Mul mul, $a $b $product, MulAssign mul_assign);
        arithmetic!($number, Div div, $a $b $quotient);

        impl std::ops::Neg for $number {
            type Output = Self;
            #[inline(always)]
            fn neg(self) -> Self {
                self * -1.0
            }
        }
    };
    ($number:ty, $trait:ident $method:ident, $a:ident $b:ident $rule:expr $(, $assign:ident $in_place:ident)?) => {
        impl std::ops::$trait for $number {
            type Output = Self;
            #[inline(always)]
            #[allow(clippy::suspicious_arithmetic_impl)]
            fn $method(self, $b: Self) -> Self {
                let $a = self;
                $rule
            }
        }

        impl std::ops::$trait<f64> for $number {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                std::ops::$trait::$method(self, Self::from(other))
            }
        }

        $(impl std::ops::$assign for $number {
            #[inline(always)]
            fn $in_place(&mut self, other: Self) {
                *self = std::ops::$trait::$method(*self, other);
            }
        })?
    };
}
use arithmetic;
