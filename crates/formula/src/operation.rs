//! The elementary operations, each defined once for single values and for rows.

use crate::Input;
use crate::exponential::{exp, sech, tanh};
use crate::special;

macro_rules! unary {
    ($($name:ident => $function:expr,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Unary { $($name,)* }

        impl Unary {
            #[inline]
            pub fn apply(self, a: f64) -> f64 {
                match self { $(Self::$name => ($function)(a),)* }
            }

            #[inline(always)]
            pub fn apply_to_row(self, a: &[f64], out: &mut [f64]) {
                match self {
                    $(Self::$name => for (out, &a) in out.iter_mut().zip(a) { *out = ($function)(a) },)*
                }
            }
        }
    };
}

macro_rules! binary {
    ($($name:ident => $function:expr,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Binary { $($name,)* }

        impl Binary {
            #[inline]
            pub fn apply(self, a: f64, b: f64) -> f64 {
                match self { $(Self::$name => ($function)(a, b),)* }
            }

            #[inline(always)]
            pub fn apply_to_rows(self, a: Input<'_>, b: Input<'_>, out: &mut [f64]) {
                match self { $(Self::$name => combine(a, b, out, $function),)* }
            }
        }
    };
}

#[inline(always)]
fn combine(a: Input<'_>, b: Input<'_>, out: &mut [f64], function: impl Fn(f64, f64) -> f64) {
    match (a, b) {
        (Input::Row(a), Input::Row(b)) => {
            for ((out, &a), &b) in out.iter_mut().zip(a).zip(b) {
                *out = function(a, b);
            }
        }
        (Input::Row(a), Input::Scalar(b)) => {
            for (out, &a) in out.iter_mut().zip(a) {
                *out = function(a, b);
            }
        }
        (Input::Scalar(a), Input::Row(b)) => {
            for (out, &b) in out.iter_mut().zip(b) {
                *out = function(a, b);
            }
        }
        (Input::Scalar(a), Input::Scalar(b)) => out.fill(function(a, b)),
    }
}

unary! {
    Negate => |a: f64| -a,
    Abs => f64::abs,
    Sign => |a: f64| if a == 0.0 { 0.0 } else { a.signum() },
    Floor => f64::floor,
    Round => f64::round,
    Sqrt => f64::sqrt,
    Cbrt => f64::cbrt,
    Exp => exp,
    Expm1 => f64::exp_m1,
    Ln => f64::ln,
    Log1p => f64::ln_1p,
    Log2 => f64::log2,
    Log10 => f64::log10,
    Sin => f64::sin,
    Cos => f64::cos,
    Tan => f64::tan,
    Asin => f64::asin,
    Acos => f64::acos,
    Atan => f64::atan,
    Sinh => f64::sinh,
    Cosh => f64::cosh,
    Tanh => tanh,
    Sech => sech,
    Asinh => libm::asinh,
    Acosh => libm::acosh,
    Atanh => libm::atanh,
    Erf => libm::erf,
    Erfc => libm::erfc,
    Gamma => libm::tgamma,
    LnGamma => libm::lgamma,
    AiryAi => |a| special::airy(a)[0],
    AiryAiSlope => |a| special::airy(a)[1],
    AiryBi => |a| special::airy(a)[2],
    AiryBiSlope => |a| special::airy(a)[3],
    EllipticK => special::elliptic_k,
    EllipticE => special::elliptic_e,
}

// A NaN passes through comparisons, `min` and `max`, so that a mistake is never hidden.
binary! {
    Add => |a: f64, b: f64| a + b,
    Subtract => |a: f64, b: f64| a - b,
    Multiply => |a: f64, b: f64| a * b,
    Divide => |a: f64, b: f64| a / b,
    Power => f64::powf,
    Atan2 => f64::atan2,
    Hypot => f64::hypot,
    BesselJ => special::bessel_j,
    BesselY => special::bessel_y,
    BesselI => special::bessel_i,
    BesselK => special::bessel_k,
    Polygamma => special::polygamma,
    Sn => |u, m| special::jacobi(u, m)[0],
    Cn => |u, m| special::jacobi(u, m)[1],
    Dn => |u, m| special::jacobi(u, m)[2],
    Min => |a: f64, b: f64| if a <= b || a.is_nan() { a } else { b },
    Max => |a: f64, b: f64| if a >= b || a.is_nan() { a } else { b },
    Less => |a: f64, b: f64| truth(a < b, a, b),
    AtMost => |a: f64, b: f64| truth(a <= b, a, b),
    Equal => |a: f64, b: f64| truth(a == b, a, b),
    Unequal => |a: f64, b: f64| truth(a != b, a, b),
    // The chain rule's product: where the inner function is flat, an infinite outer slope is moot.
    Chain => |outer: f64, inner: f64| if inner == 0.0 { 0.0 } else { outer * inner },
}

#[inline(always)]
fn truth(holds: bool, a: f64, b: f64) -> f64 {
    if a.is_nan() || b.is_nan() { f64::NAN } else { f64::from(holds) }
}

#[inline(always)]
pub(crate) fn select(condition: f64, then: f64, otherwise: f64) -> f64 {
    if condition.is_nan() {
        condition
    } else if condition != 0.0 {
        then
    } else {
        otherwise
    }
}
