//! Gauss-Jordan steps on eight matrices that are stored by rows. Each exchanges the unknown and the right side of one row.

use crate::numbers::{Numbers, Row, keep_loop};
use crate::{Scalar, Singular};

/// A smaller matrix stays in the first cache, and its rows are too short for several steps at once to pay.
const SMALLEST_BLOCKED: usize = 16;

/// Takes the steps of the first `pivots` rows, in a matrix of order `size`.
#[inline(always)]
pub(super) fn gauss_jordan<T: Scalar, const FUSES: bool>(
    matrix: &mut [Row],
    size: usize,
    pivots: usize,
) -> Result<(), Singular> {
    let mut done = 0;
    while size >= SMALLEST_BLOCKED && pivots - done >= 4 / T::PARTS {
        // As many as have room in the registers.
        done += match const { T::PARTS } {
            1 => steps::<T, FUSES, 4>(matrix, size, done)?,
            _ => steps::<T, FUSES, 2>(matrix, size, done)?,
        };
    }
    while done < pivots {
        done += steps::<T, FUSES, 1>(matrix, size, done)?;
    }
    Ok(())
}

/// Takes `COUNT` steps from the `first` on, and returns that count. They are taken among their own rows first, so that
/// one pass over the other rows serves all.
#[inline(always)]
fn steps<T: Scalar, const FUSES: bool, const COUNT: usize>(
    matrix: &mut [Row],
    size: usize,
    first: usize,
) -> Result<usize, Singular> {
    let len = size * T::PARTS;
    let (above, rest) = matrix[..size * len].split_at_mut(first * len);
    let (pivot_rows, below) = rest.split_at_mut(COUNT * len);
    for step in 0..COUNT {
        let (before, rest) = pivot_rows.split_at_mut(step * len);
        let (pivot_row, after) = rest.split_at_mut(len);
        let reciprocal = Numbers::<T>::load(pivot_row, first + step).reciprocal().ok_or(Singular)?;
        Numbers::<T>::ONE.store(pivot_row, first + step);
        for entry in pivot_row.chunks_exact_mut(T::PARTS) {
            Numbers::load(entry, 0).times(reciprocal).store(entry, 0);
        }
        for others in [before, after] {
            subtract_multiples::<T, FUSES, 1>(others, size, first + step, pivot_row);
        }
    }
    for others in [above, below] {
        subtract_multiples::<T, FUSES, COUNT>(others, size, first, pivot_rows);
    }
    Ok(COUNT)
}

/// Takes the entries in `COUNT` columns from the `first` on out of some rows, and subtracts those multiples of the pivots' rows.
#[inline(always)]
fn subtract_multiples<T: Scalar, const FUSES: bool, const COUNT: usize>(
    rows: &mut [Row],
    size: usize,
    first: usize,
    pivot_rows: &[Row],
) {
    let len = size * T::PARTS;
    let mut of_pivots = [pivot_rows; COUNT];
    for k in 0..COUNT {
        of_pivots[k] = &pivot_rows[k * len..][..len];
    }
    for row in rows.chunks_exact_mut(len) {
        let mut multiples = [Numbers::<T>::ZERO; COUNT];
        for k in 0..COUNT {
            multiples[k] = Numbers::load(row, first + k).negated();
            Numbers::<T>::ZERO.store(row, first + k);
        }
        for column in 0..size {
            let mut entry = Numbers::<T>::load(row, column);
            for k in 0..COUNT {
                keep_loop();
                entry = entry.plus_product::<FUSES>(multiples[k], Numbers::load(of_pivots[k], column));
            }
            entry.store(row, column);
        }
    }
}
