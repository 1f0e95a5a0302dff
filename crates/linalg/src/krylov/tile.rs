//! Arithmetic on tiles.

use super::graph::Tile;
use crate::Scalar;
use std::array::from_fn;

#[inline(always)]
pub(super) fn zero<T: Scalar, const W: usize>() -> [T; W] {
    [T::from(0.0); W]
}

/// `A x`
#[inline(always)]
pub(super) fn apply<T: Scalar, const W: usize>(a: &Tile<T, W>, x: &[T; W]) -> [T; W] {
    let mut y = zero();
    for i in 0..W {
        y[i] = a[i][0] * x[0];
        for j in 1..W {
            y[i] += a[i][j] * x[j];
        }
    }
    y
}

/// `y −= x`
#[inline(always)]
pub(super) fn subtract<T: Scalar, const W: usize>(y: &mut [T; W], x: [T; W]) {
    for i in 0..W {
        y[i] -= x[i];
    }
}

/// `Σ A_k x[column_k]` over a stretch of one row.
#[inline(always)]
pub(super) fn row_sum<T: Scalar, const W: usize>(
    tiles: &[Tile<T, W>],
    columns: &[u32],
    x: &[[T; W]],
) -> [T; W] {
    let mut sum = zero();
    for (tile, &column) in tiles.iter().zip(columns) {
        let term = apply(tile, &x[column as usize]);
        for i in 0..W {
            sum[i] += term[i];
        }
    }
    sum
}

#[inline(always)]
pub(super) fn transpose<T: Scalar, const W: usize>(a: &Tile<T, W>) -> Tile<T, W> {
    let mut transposed = *a;
    for i in 0..W {
        for j in 0..W {
            transposed[i][j] = a[j][i];
        }
    }
    transposed
}

/// `A B`
#[inline(always)]
pub(super) fn product<T: Scalar, const W: usize>(a: &Tile<T, W>, b: &Tile<T, W>) -> Tile<T, W> {
    let columns = transpose(b);
    let mut rows = *a;
    for row in &mut rows {
        *row = apply(&columns, row);
    }
    rows
}

/// `A⁻¹` by Gauss-Jordan steps down the diagonal, unless a pivot is zero or not finite.
#[inline(always)]
pub(super) fn inverse<T: Scalar, const W: usize>(a: &Tile<T, W>) -> Option<Tile<T, W>> {
    let mut a = *a;
    for k in 0..W {
        if !a[k][k].size().is_normal() {
            return None;
        }
        let reciprocal = std::mem::replace(&mut a[k][k], T::from(1.0)).reciprocal();
        a[k] = a[k].map(|entry| entry * reciprocal);
        let pivot_row = a[k];
        for i in (0..W).filter(|&i| i != k) {
            let multiple = std::mem::replace(&mut a[i][k], T::from(0.0));
            subtract(&mut a[i], pivot_row.map(|entry| entry * multiple));
        }
    }
    Some(a)
}

/// `C⁻¹` for the lower triangle with `C Cᵀ = A`, unless `A` is not positive definite.
#[inline(always)]
pub(super) fn inverse_cholesky<const W: usize>(a: &Tile<f64, W>) -> Option<Tile<f64, W>> {
    let mut c: Tile<f64, W> = from_fn(|_| zero());
    for i in 0..W {
        for j in 0..=i {
            let rest = a[i][j] - (0..j).map(|k| c[i][k] * c[j][k]).sum::<f64>();
            c[i][j] = if i == j { rest.sqrt() } else { rest / c[j][j] };
        }
    }
    inverse(&c)
}
