//! Extremes and sums of arrays.

use ndarray::{ArrayView, ArrayView2, AsArray, Dimension};

/// A range of this fraction of the values themselves is taken for their noise.
pub const NEGLIGIBLE: f64 = 1e-8;
/// A field with this fraction of its signal, beside one that has all of its own, may be nothing but the other's error, as is
/// the cross flow of a plane wave. It counts as being that large, so that the mesh does not chase it.
pub const NEARLY_ZERO: f64 = 0.02;
/// The round-off that many steps leave in a value, relative to it.
pub const ROUND_OFF: f64 = 1e-11;
/// The least range that a field is given: the reciprocal of its square is still finite.
const LEAST_RANGE: f64 = 1e-150;

/// Independent partial results let the compiler use vector instructions.
const PARTIAL_RESULTS: usize = 8;

/// The largest absolute value.
pub fn magnitude<'a, Shape: Dimension>(values: impl AsArray<'a, f64, Shape>) -> f64 {
    let (low, high) = extremes_of(values.into());
    high.max(-low).max(0.0)
}

/// [`extremes`] of an array, which is quicker.
pub fn extremes_of<Shape: Dimension>(values: ArrayView<'_, f64, Shape>) -> (f64, f64) {
    let Some(values) = values.as_slice() else { return extremes(values.iter().copied()) };
    let (chunks, rest) = values.as_chunks::<PARTIAL_RESULTS>();
    let mut lows = [f64::INFINITY; PARTIAL_RESULTS];
    let mut highs = [f64::NEG_INFINITY; PARTIAL_RESULTS];
    for chunk in chunks {
        for i in 0..PARTIAL_RESULTS {
            (lows[i], highs[i]) = widened((lows[i], highs[i]), chunk[i]);
        }
    }
    rest.iter().copied().fold((extremes(lows).0, extremes(highs).1), widened)
}

/// A range that takes in one more value, unless that is NaN.
#[inline]
fn widened((low, high): (f64, f64), value: f64) -> (f64, f64) {
    (if value < low { value } else { low }, if value > high { value } else { high })
}

/// The sum of products, as far as the shorter goes.
pub fn inner(a: &[f64], b: &[f64]) -> f64 {
    let len = a.len().min(b.len());
    let [(a_chunks, a_rest), (b_chunks, b_rest)] =
        [a, b].map(|values| values[..len].as_chunks::<PARTIAL_RESULTS>());
    let mut sums = [0.0; PARTIAL_RESULTS];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        (0..PARTIAL_RESULTS).for_each(|i| sums[i] += a[i] * b[i]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// The least and the greatest value.
pub fn extremes(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    values.into_iter().fold((f64::INFINITY, f64::NEG_INFINITY), widened)
}

/// The range of each field of `u[[field, dof]]`, but no less than its noise, nor than its floor. Always positive.
pub fn ranges(u: ArrayView2<'_, f64>, floors: &[f64]) -> Vec<f64> {
    u.outer_iter().zip(floors).map(|(field, floor)| range_of(extremes_of(field).into()).max(*floor)).collect()
}

/// The same from the least and the greatest value, with no floor.
pub fn range_of([low, high]: [f64; 2]) -> f64 {
    if high < low { LEAST_RANGE } else { (high - low).max(NEGLIGIBLE * high.abs()).max(LEAST_RANGE) }
}

/// The root mean square of the values' differences from a level.
pub fn deviation(values: &[f64], level: f64) -> f64 {
    let (chunks, rest) = values.as_chunks::<PARTIAL_RESULTS>();
    let mut sums = [0.0; PARTIAL_RESULTS];
    for chunk in chunks {
        (0..PARTIAL_RESULTS).for_each(|i| sums[i] += (chunk[i] - level).powi(2));
    }
    let sum = sums.iter().sum::<f64>() + rest.iter().map(|value| (value - level).powi(2)).sum::<f64>();
    (sum / values.len() as f64).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_largest_value_is_found_in_every_place_and_nan_is_passed_over() {
        assert_eq!(magnitude(&[0.0; 0][..]), 0.0);
        for len in 2..3 * PARTIAL_RESULTS {
            for (place, sign) in (0..len).flat_map(|place| [(place, 1.0), (place, -1.0)]) {
                let mut values = vec![0.5; len];
                values[place] = 2.0 * sign;
                values[(place + 1) % len] = f64::NAN;
                assert_eq!(magnitude(&values), 2.0);
            }
        }
    }
}
