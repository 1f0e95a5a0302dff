//! Dense kernels on padded columns, in tiles that stay in vector registers.
//!
//! A complex column is read as a real one of twice the length, and multiplied by the real and the
//! imaginary part of a number separately.

use super::{PANEL, padded};
use crate::scalar::{NEGLIGIBLE_FILL, Stored, multiply_add};
use crate::{Scalar, Singular};
use bytemuck::{cast_slice, cast_slice_mut};
use std::hint::black_box;
use std::ops::Range;

/// The product `A B`. `A` has `depth` columns of `rows` entries, a multiple of four; entry `(k, j)` of
/// `B` is `b[k * b_steps[0] + j * b_steps[1]]`.
pub(super) struct Product<'a, T> {
    pub a: &'a [T],
    pub rows: usize,
    pub depth: usize,
    pub b: &'a [T],
    pub b_steps: [usize; 2],
}

impl<T: Scalar> Product<'_, T> {
    /// `C −= A B` for `columns` columns of `C`, `stride` apart. With `lower`, entries above the
    /// diagonal may be skipped.
    #[inline(always)]
    pub fn subtract_from<const FUSES: bool>(&self, c: &mut [T], stride: usize, columns: usize, lower: bool) {
        let (mut column, mut packed) = (0, [T::from(0.0); 4 * PANEL]);
        while column < columns {
            let first_row = if lower { column / 4 * 4 } else { 0 };
            let target = &mut c[column * stride..];
            column += match columns - column {
                4.. if T::PARTS == 1 => {
                    self.strip::<FUSES, 4>(target, stride, first_row, column, &mut packed)
                }
                2.. => self.strip::<FUSES, 2>(target, stride, first_row, column, &mut packed),
                _ => self.strip::<FUSES, 1>(target, stride, first_row, column, &mut packed),
            };
        }
    }

    #[inline(always)]
    fn strip<const FUSES: bool, const COLUMNS: usize>(
        &self,
        c: &mut [T],
        stride: usize,
        first_row: usize,
        column: usize,
        packed: &mut [T],
    ) -> usize {
        let b: &mut [[T; COLUMNS]] = packed.as_chunks_mut().0;
        for (k, row) in b[..self.depth].iter_mut().enumerate() {
            for j in 0..COLUMNS {
                row[j] = self.b[k * self.b_steps[0] + (column + j) * self.b_steps[1]];
            }
        }
        subtract_strip::<T, f64, FUSES, COLUMNS>(
            c,
            stride,
            first_row..self.rows,
            cast_slice::<T, f64>(self.a),
            &b[..self.depth],
        );
        COLUMNS
    }
}

/// `C −= A B` on some rows, the last of which ends `A`'s columns.
#[inline(always)]
fn subtract_strip<T: Scalar, S: Stored, const FUSES: bool, const COLUMNS: usize>(
    c: &mut [T],
    stride: usize,
    rows: Range<usize>,
    a: &[S],
    b: &[[T; COLUMNS]],
) {
    let c: &mut [f64] = cast_slice_mut(c);
    let (mut row, end, stride) = (rows.start * T::PARTS, rows.end * T::PARTS, stride * T::PARTS);
    while row < end {
        row += match end - row {
            16.. if COLUMNS == 1 => tile::<T, S, FUSES, 16, COLUMNS>(c, stride, (a, end), b, row),
            8.. => tile::<T, S, FUSES, 8, COLUMNS>(c, stride, (a, end), b, row),
            _ => tile::<T, S, FUSES, 4, COLUMNS>(c, stride, (a, end), b, row),
        };
    }
}

#[inline(always)]
fn tile<T: Scalar, S: Stored, const FUSES: bool, const ROWS: usize, const COLUMNS: usize>(
    c: &mut [f64],
    stride: usize,
    (mut a, height): (&[S], usize),
    b: &[[T; COLUMNS]],
    row: usize,
) -> usize {
    let mut by_real = [[0.0; ROWS]; COLUMNS];
    let mut by_imaginary = [[0.0; ROWS]; COLUMNS];
    for b in b {
        let column;
        (column, a) = a.split_at(height);
        let a: [f64; ROWS] = widened(&column[row..]);
        for j in 0..COLUMNS {
            let [re, im] = b[j].parts();
            for i in 0..ROWS {
                by_real[j][i] = multiply_add::<FUSES>(a[i], re, by_real[j][i]);
                if T::PARTS == 2 {
                    by_imaginary[j][i] = multiply_add::<FUSES>(a[i], im, by_imaginary[j][i]);
                }
            }
        }
    }
    // Without this barrier the compiler moves the exchange of parts below into the loop above.
    let by_imaginary = if T::PARTS == 2 { black_box(by_imaginary) } else { by_imaginary };
    for j in 0..COLUMNS {
        let c = &mut c[j * stride + row..][..ROWS];
        for i in 0..ROWS {
            let turned = by_imaginary[j][i ^ 1] * if i % 2 == 0 { -1.0 } else { 1.0 };
            c[i] -= if T::PARTS == 2 { by_real[j][i] + turned } else { by_real[j][i] };
        }
    }
    ROWS
}

#[inline(always)]
fn widened<S: Stored, const N: usize>(stored: &[S]) -> [f64; N] {
    let mut wide = [0.0; N];
    for (wide, &stored) in wide.iter_mut().zip(&stored[..N]) {
        *wide = stored.into();
    }
    wide
}

/// Sets what is negligible beside `scale` to zero.
#[inline(always)]
pub(super) fn flush<T: Scalar>(values: &mut [T], scale: f64) {
    for part in cast_slice_mut::<T, f64>(values) {
        *part = if part.abs() < NEGLIGIBLE_FILL * scale { 0.0 } else { *part };
    }
}

/// `y −= A x`, for `A` in padded columns.
#[inline(always)]
pub(super) fn subtract_product<T: Scalar, S: Stored, const FUSES: bool>(
    y: &mut [T],
    a: &[S],
    rows: usize,
    x: &[T],
) {
    subtract_strip::<T, S, FUSES, 1>(y, 0, 0..padded(rows), a, x.as_chunks::<1>().0);
}

/// `y −= Aᵀ x`, for `A` in padded columns.
#[inline(always)]
pub(super) fn subtract_transposed<T: Scalar, S: Stored, const FUSES: bool>(
    y: &mut [T],
    a: &[S],
    rows: usize,
    x: &[T],
) {
    let rows = padded(rows);
    let (mut fours, mut column) = (y.chunks_exact_mut(4), 0);
    for y in &mut fours {
        subtract_dots::<T, S, FUSES, 4>(y, &a[column * rows * T::PARTS..], &x[..rows]);
        column += 4;
    }
    for y in fours.into_remainder().chunks_exact_mut(1) {
        subtract_dots::<T, S, FUSES, 1>(y, &a[column * rows * T::PARTS..], &x[..rows]);
        column += 1;
    }
}

#[inline(always)]
fn subtract_dots<T: Scalar, S: Stored, const FUSES: bool, const COLUMNS: usize>(
    y: &mut [T],
    a: &[S],
    x: &[T],
) {
    let (a, x) = (a.as_chunks::<4>().0, cast_slice::<T, f64>(x).as_chunks::<4>().0);
    let mut columns = [a; COLUMNS];
    for j in 0..COLUMNS {
        columns[j] = &a[j * x.len()..][..x.len()];
    }
    let mut straight = [[0.0; 4]; COLUMNS];
    let mut crossed = [[0.0; 4]; COLUMNS];
    for k in 0..x.len() {
        let part = &x[k];
        for j in 0..COLUMNS {
            let a: [f64; 4] = widened(&columns[j][k]);
            for i in 0..4 {
                straight[j][i] = multiply_add::<FUSES>(a[i], part[i], straight[j][i]);
                if T::PARTS == 2 {
                    crossed[j][i] = multiply_add::<FUSES>(a[i], part[i ^ 1], crossed[j][i]);
                }
            }
        }
    }
    // Without this barrier the compiler vectorises across the columns, and shuffles in the loop.
    let straight = black_box(straight);
    let crossed = if T::PARTS == 2 { black_box(crossed) } else { crossed };
    for j in 0..COLUMNS {
        let ([p, q, r, s], [t, u, v, w]) = (straight[j], crossed[j]);
        let real = if T::PARTS == 2 { (p + r) - (q + s) } else { (p + r) + (q + s) };
        y[j] -= T::from_parts([real, (t + v) + (u + w)]);
    }
}

/// Replaces a matrix of `width` padded columns by *minus* its inverse: Gauss-Jordan on the columns,
/// which are exchanged to find the largest pivot.
#[inline(always)]
pub(super) fn invert_and_negate<T: Scalar>(a: &mut [T], width: usize) -> Result<(), Singular> {
    match padded(width) {
        4 => gauss_jordan::<T, 4>(a.as_chunks_mut().0),
        8 => gauss_jordan::<T, 8>(a.as_chunks_mut().0),
        12 => gauss_jordan::<T, 12>(a.as_chunks_mut().0),
        _ => gauss_jordan::<T, PANEL>(a.as_chunks_mut().0),
    }
}

#[inline(always)]
fn gauss_jordan<T: Scalar, const ROWS: usize>(columns: &mut [[T; ROWS]]) -> Result<(), Singular> {
    let mut swaps = [0; ROWS];
    let width = columns.len().min(ROWS);
    for k in 0..width {
        // The diagonal is preferred: a modest pivot is safe enough.
        let (mut largest, mut chosen) = (4.0 * columns[k][k].size(), k);
        for j in k + 1..width {
            if columns[j][k].size() > largest {
                (largest, chosen) = (columns[j][k].size(), j);
            }
        }
        if !largest.is_normal() {
            return Err(Singular);
        }
        swaps[k] = chosen;
        if chosen != k {
            columns.swap(k, chosen);
        }
        let reciprocal = columns[k][k].reciprocal();
        let mut pivot = columns[k];
        for entry in &mut pivot {
            *entry = *entry * reciprocal;
        }
        for column in columns.iter_mut() {
            let multiple = column[k];
            for i in 0..ROWS {
                column[i] -= pivot[i] * multiple;
            }
            column[k] = -multiple * reciprocal;
        }
        columns[k] = pivot;
        columns[k][k] = reciprocal;
    }
    for k in (0..width).rev().filter(|&k| swaps[k] != k) {
        columns.iter_mut().for_each(|column| column.swap(k, swaps[k]));
    }
    for entry in columns.as_flattened_mut() {
        *entry = -*entry;
    }
    Ok(())
}
