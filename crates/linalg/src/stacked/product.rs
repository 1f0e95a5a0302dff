//! Eight products of a matrix and a vector.

use crate::Scalar;
use crate::numbers::{Kept, Numbers, Row, keep_loop};

/// A way in which the matrices are stored.
pub(super) trait Matrix: Copy {
    /// `HEIGHT` entries of `A x`, from the `first` on.
    fn strip<T: Scalar, const FUSES: bool, const HEIGHT: usize>(
        self,
        x: &[Row],
        first: usize,
    ) -> [Numbers<T>; HEIGHT];
}

/// Entry `(i, j)` is number `i + j · stride`.
#[derive(Clone, Copy)]
pub(super) struct ByColumns<'a, K> {
    pub entries: &'a [K],
    pub stride: usize,
}

/// Entry `(i, j)` is number `i · stride + j`.
#[derive(Clone, Copy)]
pub(super) struct ByRows<'a, K> {
    pub entries: &'a [K],
    pub stride: usize,
}

impl<K: Kept> Matrix for ByColumns<'_, K> {
    #[inline(always)]
    fn strip<T: Scalar, const FUSES: bool, const HEIGHT: usize>(
        self,
        x: &[Row],
        first: usize,
    ) -> [Numbers<T>; HEIGHT] {
        let mut sums = [Numbers::ZERO; HEIGHT];
        for (column, x) in x.chunks_exact(T::PARTS).enumerate() {
            let entries = &self.entries[(column * self.stride + first) * T::PARTS..][..HEIGHT * T::PARTS];
            let x = Numbers::load(x, 0);
            for i in 0..HEIGHT {
                keep_loop();
                sums[i] = sums[i].plus_product::<FUSES>(Numbers::load(entries, i), x);
            }
        }
        sums
    }
}

impl<K: Kept> Matrix for ByRows<'_, K> {
    #[inline(always)]
    fn strip<T: Scalar, const FUSES: bool, const HEIGHT: usize>(
        self,
        x: &[Row],
        first: usize,
    ) -> [Numbers<T>; HEIGHT] {
        // Rows that are as long as `x` need no checks of their bounds in the loop.
        let mut rows = [self.entries; HEIGHT];
        for i in 0..HEIGHT {
            rows[i] = &self.entries[(first + i) * self.stride * T::PARTS..][..x.len()];
        }
        let mut sums = [Numbers::ZERO; HEIGHT];
        for column in 0..x.len() / T::PARTS {
            let x = Numbers::load(x, column);
            for i in 0..HEIGHT {
                keep_loop();
                sums[i] = sums[i].plus_product::<FUSES>(Numbers::load(rows[i], column), x);
            }
        }
        sums
    }
}

/// `y = A x`, or `y += A x`
#[inline(always)]
pub(super) fn multiply<T: Scalar, const FUSES: bool, const IS_WIDE: bool, const ADDS: bool>(
    matrix: impl Matrix,
    x: &[Row],
    y: &mut [Row],
) {
    // Rows go in strips whose sums stay in registers. Eight keep the processor busy, and a number takes two of them
    // unless it is real and they are wide.
    let rows = y.len() / T::PARTS;
    let mut first = 0;
    while first < rows {
        first += match rows - first {
            5 | 9 | 10 if const { IS_WIDE && T::PARTS == 1 } => {
                multiply_strip::<T, FUSES, ADDS, 5>(matrix, x, y, first)
            }
            8.. if const { IS_WIDE && T::PARTS == 1 } => {
                multiply_strip::<T, FUSES, ADDS, 8>(matrix, x, y, first)
            }
            1 => multiply_strip::<T, FUSES, ADDS, 1>(matrix, x, y, first),
            2 => multiply_strip::<T, FUSES, ADDS, 2>(matrix, x, y, first),
            3 | 5 | 6 => multiply_strip::<T, FUSES, ADDS, 3>(matrix, x, y, first),
            _ => multiply_strip::<T, FUSES, ADDS, 4>(matrix, x, y, first),
        };
    }
}

/// Does `HEIGHT` rows from the `first` on, and returns that height.
#[inline(always)]
fn multiply_strip<T: Scalar, const FUSES: bool, const ADDS: bool, const HEIGHT: usize>(
    matrix: impl Matrix,
    x: &[Row],
    y: &mut [Row],
    first: usize,
) -> usize {
    let sums = matrix.strip::<T, FUSES, HEIGHT>(x, first);
    let y = &mut y[first * T::PARTS..][..HEIGHT * T::PARTS];
    for i in 0..HEIGHT {
        if ADDS { sums[i].plus(Numbers::load(y, i)) } else { sums[i] }.store(y, i);
    }
    HEIGHT
}
