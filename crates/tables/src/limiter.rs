//! Keeping a spline near the range of the two samples that it joins.
//!
//! A cubic with the values `y₀, y₁` and the slopes `m₀, m₁` lies within the range of its Bézier control
//! values `y₀, y₀ + h m₀/3, y₁ − h m₁/3, y₁`. Holding the inner two between `y₀` and `y₁` makes it monotone,
//! but would also flatten each smooth crest, at a cost of two orders. So they get an allowance where the
//! samples show such a crest.

/// The control values of a parabola with the second divided difference `d` lie `d h²/3` off its chord. Half
/// as much again leaves room for a curvature that varies.
const PARABOLA: f64 = 0.5;
/// No allowance exceeds this fraction of the range of the samples nearby. A cubic goes at most 3/4 of the
/// way to its inner control values, so it overshoots by at most 1/8 of that range.
const CEILING: f64 = 1.0 / 6.0;
/// The samples on each side of an interval that count as nearby. With 8, a smooth crest is not cut unless
/// its interval is about 10 times as wide as the others.
const NEARBY: usize = 8;

/// How far each interval's control values may lie above (if positive) or below (if negative) its samples.
pub(super) fn allowances(widths: &[f64], secants: &[f64], values: &[f64]) -> Vec<f64> {
    // `bends[k]` is the second divided difference at knot `k + 1`.
    let bends: Vec<f64> =
        secants.windows(2).zip(widths.windows(2)).map(|(s, h)| (s[1] - s[0]) / (h[0] + h[1])).collect();
    let allowance = |i: usize| {
        if bends.len() < 3 {
            return 0.0;
        }
        // The bends at the ends of the interval, with one more to the left or to the right.
        let [left, right] =
            [2, 1].map(|back| agreement(&bends[i.saturating_sub(back).min(bends.len() - 3)..][..3]));
        let smoothness = left.max(right);
        if smoothness == 0.0 {
            return 0.0;
        }
        let ends = [bends[i.saturating_sub(1)], bends[i.min(bends.len() - 1)]];
        let parabola = PARABOLA * ends[0].abs().min(ends[1].abs()) * widths[i] * widths[i];
        let [low, high] =
            extremes(values[i.saturating_sub(NEARBY)..].iter().copied().take(i.min(NEARBY) + 2 + NEARBY));
        -ends[0].signum() * parabola.min(CEILING * smoothness * (high - low))
    };
    (0..widths.len()).map(allowance).collect()
}

/// The least size over the greatest: near 1 on smooth data, and 0 if the signs differ.
fn agreement(bends: &[f64]) -> f64 {
    let [low, high] = extremes(bends.iter().copied());
    let ratio = low.abs().min(high.abs()) / low.abs().max(high.abs());
    if (low > 0.0 || high < 0.0) && ratio.is_finite() { ratio } else { 0.0 }
}

/// Cuts back each slope until the control values on both sides of it are within their allowances.
pub(super) fn limit(slopes: &mut [f64], widths: &[f64], secants: &[f64], allowances: &[f64]) {
    for i in 0..widths.len() {
        let above = 3.0 * allowances[i].max(0.0) / widths[i];
        let below = 3.0 * allowances[i].min(0.0) / widths[i];
        let rising = 3.0 * secants[i].max(0.0);
        let falling = 3.0 * secants[i].min(0.0);
        // Both ranges hold 0, so a later cut does not undo an earlier one.
        slopes[i] = slopes[i].min(rising + above).max(falling + below);
        slopes[i + 1] = slopes[i + 1].min(rising - below).max(falling - above);
    }
}

/// The least and the greatest.
pub(super) fn extremes(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let widen = |[low, high]: [f64; 2], value: f64| [low.min(value), high.max(value)];
    values.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], widen)
}
