//! Bessel, Airy, gamma and elliptic functions. The libraries compute them; this file extends each to all its
//! arguments, and gives NaN where a library would panic or run for long.

use std::f64::consts::{FRAC_2_PI, PI};

use spec_math::cephes64 as cephes;

/// The work of the recurrences grows with the order, and beyond this they overflow for ordinary arguments.
const HIGHEST_ORDER: f64 = 100.0;
/// Beyond this argument `I` is infinite in double precision, and `K` is zero.
const EXPONENTIAL_RANGE: f64 = 740.0;
/// Below this argument, the first term of the series of `I` is exact in double precision.
const SMALL: f64 = 1e-8;

fn is_whole(number: f64) -> bool {
    number.fract() == 0.0
}

fn is_in_range(order: f64, x: f64) -> bool {
    order.abs() <= HIGHEST_ORDER && x.is_finite() && (x >= 0.0 || is_whole(order))
}

pub(crate) fn bessel_j(order: f64, x: f64) -> f64 {
    if !is_in_range(order, x) {
        f64::NAN
    } else if is_whole(order) {
        libm::jn(order as i32, x)
    } else {
        cephes::jv(order, x)
    }
}

pub(crate) fn bessel_y(order: f64, x: f64) -> f64 {
    if !is_in_range(order, x) {
        f64::NAN
    } else if is_whole(order) {
        libm::yn(order as i32, x)
    } else {
        cephes::yv(order, x)
    }
}

pub(crate) fn bessel_i(order: f64, x: f64) -> f64 {
    if !is_in_range(order, x) {
        f64::NAN
    } else if x < 0.0 {
        cephes::cospi(order) * bessel_i(order, -x)
    } else if order < 0.0 {
        // I₋ᵥ = Iᵥ + (2/π) sin(νπ) Kᵥ
        let reflected =
            if is_whole(order) { 0.0 } else { FRAC_2_PI * (-order * PI).sin() * bessel_k(order, x) };
        bessel_i(-order, x) + reflected
    } else if x < SMALL {
        (0.5 * x).powf(order) / libm::tgamma(order + 1.0)
    } else if x > EXPONENTIAL_RANGE {
        f64::INFINITY
    } else {
        puruspe::Inu_Knu(order, x).0
    }
}

pub(crate) fn bessel_k(order: f64, x: f64) -> f64 {
    if !is_in_range(order, x) || x < 0.0 {
        f64::NAN
    } else if x < f64::MIN_POSITIVE.sqrt() {
        f64::INFINITY
    } else if x > EXPONENTIAL_RANGE {
        0.0
    } else {
        puruspe::Inu_Knu(order.abs(), x).1
    }
}

/// `Ai`, `Ai'`, `Bi` and `Bi'`.
pub(crate) fn airy(x: f64) -> [f64; 4] {
    if x.is_finite() { cephes::airy(x).into() } else { [f64::NAN; 4] }
}

/// The derivative of order `n + 1` of `ln Γ`, which is `(−1)ⁿ⁺¹ n! ζ(n + 1, x)` from `n = 1` on.
pub(crate) fn polygamma(n: f64, x: f64) -> f64 {
    // The zeta function takes a step for each unit that x is below zero.
    if !(is_whole(n) && (0.0..=HIGHEST_ORDER).contains(&n) && x.is_finite() && x > -HIGHEST_ORDER) {
        f64::NAN
    } else if n == 0.0 {
        cephes::psi(x)
    } else {
        -cephes::cospi(n) * libm::tgamma(n + 1.0) * cephes::zeta(n + 1.0, x)
    }
}

/// The complete elliptic integral `K` of the parameter `m = k²`.
pub(crate) fn elliptic_k(m: f64) -> f64 {
    if m <= 1.0 { cephes::ellpk(1.0 - m) } else { f64::NAN }
}

/// The complete elliptic integral `E` of the parameter `m = k²`.
pub(crate) fn elliptic_e(m: f64) -> f64 {
    if m <= 1.0 && m.is_finite() { cephes::ellpe(m) } else { f64::NAN }
}

/// `sn`, `cn` and `dn` of the parameter `m = k²`.
pub(crate) fn jacobi(u: f64, m: f64) -> [f64; 3] {
    if m == 1.0 {
        return [u.tanh(), 1.0 / u.cosh(), 1.0 / u.cosh()];
    } else if !(u.is_finite() && (0.0..1.0).contains(&m)) {
        return [f64::NAN; 3];
    }
    // With m near 1 the library is right only for |u| < K. A shift by 2K turns the signs of sn and cn.
    let half_period = 2.0 * elliptic_k(m);
    let shifts = (u / half_period).round();
    let sign = if shifts % 2.0 == 0.0 { 1.0 } else { -1.0 };
    let (sn, cn, dn, _) = cephes::ellpj(u - shifts * half_period, m);
    [sign * sn, sign * cn, dn]
}
