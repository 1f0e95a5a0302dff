//! How large fields are. The solver divides by these sizes, so that nothing depends on units.

use ndarray::{ArrayView1, ArrayView2};

/// A field this much smaller than the largest is taken for noise.
pub const NEGLIGIBLE: f64 = 1e-6;
/// A field this much smaller than the largest may be nothing but the others' error, as is the cross flow of a
/// plane wave. It counts as being that large, so that the mesh does not chase it.
pub const NEARLY_ZERO: f64 = 0.02;
/// A solution that is this fraction of its data's size is zero to round-off.
pub const ROUND_OFF: f64 = 1e-13;
/// The least range that a field is given: the reciprocal of its square is still finite.
const LEAST_RANGE: f64 = 1e-150;

/// The largest absolute value.
pub fn magnitude<'a>(values: impl IntoIterator<Item = &'a f64>) -> f64 {
    values.into_iter().fold(0.0, |largest, value| if value.abs() > largest { value.abs() } else { largest })
}

/// The sum of products, as far as the shorter goes.
pub fn inner(a: &[f64], b: &[f64]) -> f64 {
    // Independent partial sums let the compiler use vector instructions.
    const PARTIAL_SUMS: usize = 8;
    let len = a.len().min(b.len());
    let [(a_chunks, a_rest), (b_chunks, b_rest)] =
        [a, b].map(|values| values[..len].as_chunks::<PARTIAL_SUMS>());
    let mut sums = [0.0; PARTIAL_SUMS];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        (0..PARTIAL_SUMS).for_each(|i| sums[i] += a[i] * b[i]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// The least and the greatest value.
pub fn extremes(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let widen =
        |(low, high): (f64, f64), v: f64| (if v < low { v } else { low }, if v > high { v } else { high });
    values.into_iter().fold((f64::INFINITY, f64::NEG_INFINITY), widen)
}

/// The range of each field of `u[[field, dof]]`, but no less than noise, nor than `least`. Always positive.
pub fn ranges(u: ArrayView2<'_, f64>, least: f64) -> Vec<f64> {
    let of_field = |field: ArrayView1<'_, f64>| {
        let (low, high) = extremes(field.iter().copied());
        (high - low).max(NEGLIGIBLE * high.abs())
    };
    let ranges: Vec<f64> = u.outer_iter().map(of_field).collect();
    let floor = (NEARLY_ZERO * magnitude(&ranges)).max(least).max(LEAST_RANGE);
    ranges.into_iter().map(|range| range.max(floor)).collect()
}
