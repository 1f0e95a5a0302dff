//! Bounds on the special functions. Those that oscillate are bounded through their steepest slope.

use super::{ANYTHING, Range, contains, hull, is_point, magnitudes};
use crate::operation::{Binary, Unary};
use crate::special;

/// Where Γ is least on the positive axis.
const GAMMA_TROUGH: f64 = 1.461_632_144_968_362_2;

/// The range of a function whose slope is at most `steepest`, and whose magnitude is at most `highest`.
fn by_slope(function: impl Fn(f64) -> f64, [low, high]: Range, steepest: f64, highest: f64) -> Range {
    let (middle, reach) = (function(0.5 * (low + high)), 0.5 * (high - low) * steepest);
    // `max` and `min` drop a NaN, which an infinite range gives.
    [(middle - reach).max(-highest), (middle + reach).min(highest)]
}

/// Γ or `ln |Γ|`. Between two poles `|Γ|` is convex, and so is its logarithm, whose slope ψ is steepest at an end.
pub(super) fn gamma(operation: Unary, x: Range) -> Range {
    let function = |x| operation.apply(x);
    if x[0] > 0.0 || is_point(x) {
        return hull([x[0], x[1], GAMMA_TROUGH.clamp(x[0], x[1])].map(function));
    } else if x[0].ceil() <= x[1] {
        return ANYTHING;
    }
    let scale = if operation == Unary::Gamma { magnitudes(hull(x.map(function)))[1] } else { 1.0 };
    by_slope(function, x, scale * magnitudes(x.map(|x| special::polygamma(0.0, x)))[1], f64::INFINITY)
}

/// On the positive axis all four are monotonic. On the negative one, the modulus `hypot(Ai, Bi)` falls away from zero, and
/// that of the slopes rises.
pub(super) fn airy(operation: Unary, x: Range) -> Range {
    let function = |x| operation.apply(x);
    let positive = hull(x.map(|end| function(end.max(0.0))));
    if x[0] >= 0.0 {
        return positive;
    }
    let negative = [x[0], x[1].min(0.0)];
    let [far, near] = negative.map(special::airy);
    let (modulus, of_slopes) = (near[0].hypot(near[2]), far[1].hypot(far[3]));
    let oscillating = match operation {
        Unary::AiryAi | Unary::AiryBi => by_slope(function, negative, of_slopes, modulus),
        _ => by_slope(function, negative, -x[0] * modulus, of_slopes),
    };
    if x[1] > 0.0 { hull([oscillating, positive].concat()) } else { oscillating }
}

pub(super) fn bessel(operation: Binary, order: f64, x: Range) -> Range {
    let function = |x| operation.apply(order, x);
    let is_whole = order.fract() == 0.0;
    let positive = x.map(|end| end.max(0.0));
    match operation {
        Binary::BesselK => hull(positive.map(function)),
        Binary::BesselI if is_whole => hull([x[0], x[1], 0f64.clamp(x[0], x[1])].map(function)),
        Binary::BesselI if order > 0.0 => hull(positive.map(function)),
        // The slope is the mean of the orders on either side, and each of those is at most I + K of its magnitude.
        Binary::BesselI => {
            let most =
                |order: f64| special::bessel_i(order.abs(), x[1]) + special::bessel_k(order, positive[0]);
            by_slope(function, positive, most(order - 1.0).max(most(order + 1.0)), f64::INFINITY)
        }
        Binary::BesselJ if is_whole || order >= 1.0 => by_slope(function, x, 1.0, 1.0),
        // Up to its first crest, which lies beyond its order, J rises.
        Binary::BesselJ if x[1] <= order => hull(positive.map(function)),
        _ if contains(positive, 0.0) => ANYTHING,
        // The modulus hypot(J, Y) falls with x, and rises with the order.
        _ => {
            let modulus = |order| special::bessel_j(order, x[0]).hypot(special::bessel_y(order, x[0]));
            by_slope(function, x, modulus(order.abs() + 1.0), modulus(order.abs()))
        }
    }
}

/// All three have slopes of at most 1 in `u`. In `m` they have at most `(|u| + 1) / (1 − m)`.
pub(super) fn jacobi(operation: Binary, u: Range, m: Range) -> Range {
    let [low, high] = by_slope(|u| operation.apply(u, 0.5 * (m[0] + m[1])), u, 1.0, 1.0);
    let reach =
        if is_point(m) { 0.0 } else { (m[1] - m[0]) * (magnitudes(u)[1] + 1.0) / (1.0 - m[1]).max(0.0) };
    [(low - reach).max(-1.0), (high + reach).min(1.0)]
}
