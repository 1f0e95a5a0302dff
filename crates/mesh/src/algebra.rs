//! Vectors and matrices of up to three dimensions, in closed form.

use std::array::from_fn;
use std::ops::{Add, Mul, Neg, Sub};

/// A matrix as its rows.
pub type Matrix<const D: usize> = [[f64; D]; D];

/// A number, or a pack of numbers that are worked on together.
pub trait Ring:
    Copy + From<f64> + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Neg<Output = Self>
{
}

impl<T: Copy + From<f64> + Add<Output = T> + Sub<Output = T> + Mul<Output = T> + Neg<Output = T>> Ring for T {}

/// `a · b`
#[inline(always)]
pub fn dot<T: Ring, const D: usize>(a: &[T; D], b: &[T; D]) -> T {
    let mut sum = a[0] * b[0];
    for i in 1..D {
        sum = sum + a[i] * b[i];
    }
    sum
}

/// `a − b`
#[inline(always)]
pub fn difference<const D: usize>(a: &[f64; D], b: &[f64; D]) -> [f64; D] {
    from_fn(|i| a[i] - b[i])
}

/// `a + s b`
#[inline(always)]
pub fn shifted<const D: usize>(a: &[f64; D], s: f64, b: &[f64; D]) -> [f64; D] {
    from_fn(|i| a[i] + s * b[i])
}

/// `A + s B`
#[inline(always)]
pub fn add_scaled<const D: usize>(a: &Matrix<D>, s: f64, b: &Matrix<D>) -> Matrix<D> {
    from_fn(|i| shifted(&a[i], s, &b[i]))
}

/// `s A`
#[inline(always)]
pub fn scaled<const D: usize>(s: f64, a: &Matrix<D>) -> Matrix<D> {
    from_fn(|i| from_fn(|j| s * a[i][j]))
}

/// `I`
#[inline(always)]
pub fn identity<const D: usize>() -> Matrix<D> {
    from_fn(|i| from_fn(|j| if i == j { 1.0 } else { 0.0 }))
}

/// `a bᵀ`
#[inline(always)]
pub fn outer<const D: usize>(a: &[f64; D], b: &[f64; D]) -> Matrix<D> {
    from_fn(|i| from_fn(|j| a[i] * b[j]))
}

/// `Aᵀ`
#[inline(always)]
pub fn transpose<const D: usize>(a: &Matrix<D>) -> Matrix<D> {
    from_fn(|i| from_fn(|j| a[j][i]))
}

/// `A x`
#[inline(always)]
pub fn apply<const D: usize>(a: &Matrix<D>, x: &[f64; D]) -> [f64; D] {
    from_fn(|i| dot(&a[i], x))
}

/// `A B`
#[inline(always)]
pub fn product<const D: usize>(a: &Matrix<D>, b: &Matrix<D>) -> Matrix<D> {
    let columns = transpose(b);
    from_fn(|i| apply(&columns, &a[i]))
}

/// `tr A`
#[inline(always)]
pub fn trace<const D: usize>(a: &Matrix<D>) -> f64 {
    (0..D).map(|i| a[i][i]).sum()
}

/// The cofactors, `det(A) A⁻ᵀ`.
#[inline(always)]
pub fn cofactors<T: Ring, const D: usize>(a: &[[T; D]; D]) -> [[T; D]; D] {
    const { assert!(1 <= D && D <= 3, "meshes have one, two or three dimensions") };
    let mut result = [[T::from(1.0); D]; D];
    for i in 0..D {
        for j in 0..D {
            let (p, q, r, s) = ((i + 1) % D, (i + 2) % D, (j + 1) % D, (j + 2) % D);
            match D {
                1 => {}
                2 if i == j => result[i][j] = a[p][r],
                2 => result[i][j] = -a[p][r],
                _ => result[i][j] = a[p][r] * a[q][s] - a[p][s] * a[q][r],
            }
        }
    }
    result
}

/// `det A`
#[inline(always)]
pub fn determinant<const D: usize>(a: &Matrix<D>) -> f64 {
    dot(&a[0], &cofactors(a)[0])
}

/// `A⁻¹`
#[inline(always)]
pub fn inverse<const D: usize>(a: &Matrix<D>) -> Matrix<D> {
    scaled(1.0 / determinant(a), &transpose(&cofactors(a)))
}

/// The eigenvalues of a symmetric matrix and its eigenvectors, as rows. Jacobi's method, whose first
/// rotation is exact in two dimensions.
#[inline]
pub fn eigen<const D: usize>(a: &Matrix<D>) -> ([f64; D], Matrix<D>) {
    /// It converges quadratically, and takes three or four sweeps.
    const MOST_SWEEPS: usize = 8;
    let (mut a, mut vectors) = (*a, identity::<D>());
    for _ in 0..if D <= 2 { 1 } else { MOST_SWEEPS } {
        for p in 0..D {
            for q in p + 1..D {
                // An entry below the round-off of both diagonal ones changes nothing.
                let negligible = if D <= 2 { 0.0 } else { f64::EPSILON * a[p][p].abs().min(a[q][q].abs()) };
                if a[p][q].abs() <= negligible {
                    continue;
                }
                let cotangent = (a[q][q] - a[p][p]) / (2.0 * a[p][q]);
                let tangent = cotangent.signum() / (cotangent.abs() + (cotangent * cotangent + 1.0).sqrt());
                let cosine = 1.0 / (tangent * tangent + 1.0).sqrt();
                let sine = tangent * cosine;
                let rotated = |x: f64, y: f64| (cosine * x - sine * y, sine * x + cosine * y);
                // R A Rᵀ changes only the rows and the columns p and q.
                for k in 0..D {
                    (a[p][k], a[q][k]) = rotated(a[p][k], a[q][k]);
                    (vectors[p][k], vectors[q][k]) = rotated(vectors[p][k], vectors[q][k]);
                }
                for row in &mut a {
                    (row[p], row[q]) = rotated(row[p], row[q]);
                }
                (a[p][q], a[q][p]) = (0.0, 0.0);
            }
        }
    }
    (from_fn(|i| a[i][i]), vectors)
}

/// The symmetric matrix with these eigenvalues and eigenvectors (rows).
#[inline]
pub fn from_eigen<const D: usize>(values: &[f64; D], vectors: &Matrix<D>) -> Matrix<D> {
    (0..D).fold([[0.0; D]; D], |sum, i| add_scaled(&sum, values[i], &outer(&vectors[i], &vectors[i])))
}
