//! The eigenvalues of a small complex matrix.

use crate::linearised::Matrix;
use undular_linalg::Complex64;

/// Enough rounds of the Durand-Kerner iteration for multiple roots, to which it converges only linearly.
const ROOT_ROUNDS: usize = 100;

/// There are none if they are all zero or not finite.
pub fn eigenvalues(matrix: &Matrix) -> Vec<Complex64> {
    roots(&characteristic_polynomial(matrix))
}

/// `c_1` to `c_n` of `det(λ − A) = λⁿ + c_1 λⁿ⁻¹ + … + c_n`, by the Faddeev-LeVerrier recursion.
fn characteristic_polynomial(matrix: &Matrix) -> Vec<Complex64> {
    let n = matrix.len();
    let mut product = matrix.clone();
    let mut coefficients = Vec::new();
    for degree in 1..=n {
        let coefficient = -(0..n).map(|i| product[i][i]).sum::<Complex64>() / degree as f64;
        (0..n).for_each(|i| product[i][i] += coefficient);
        let row_of = |i: usize| (0..n).map(|j| (0..n).map(|l| matrix[i][l] * product[l][j]).sum()).collect();
        product = (0..n).map(row_of).collect();
        coefficients.push(coefficient);
    }
    coefficients
}

/// The roots of such a polynomial.
fn roots(coefficients: &[Complex64]) -> Vec<Complex64> {
    let powers = || coefficients.iter().zip(1..);
    let scale = powers().map(|(c, power)| c.norm().powf(1.0 / f64::from(power))).fold(0.0, f64::max);
    if !scale.is_normal() || coefficients.iter().any(|c| !c.is_finite()) {
        return Vec::new();
    }
    let scaled: Vec<Complex64> = powers().map(|(c, power)| c / scale.powi(power)).collect();
    // The start must be neither real nor symmetric.
    let mut roots: Vec<Complex64> = powers().map(|(_, power)| Complex64::new(0.4, 0.9).powi(power)).collect();
    for _ in 0..ROOT_ROUNDS {
        let mut largest_change = 0f64;
        for i in 0..roots.len() {
            let value = scaled.iter().fold(Complex64::ONE, |sum, c| sum * roots[i] + c);
            let others: Complex64 =
                (0..roots.len()).filter(|&j| j != i).map(|j| roots[i] - roots[j]).product();
            let change = Some(value / others).filter(|change| change.is_finite()).unwrap_or_default();
            roots[i] -= change;
            largest_change = largest_change.max(change.norm_sqr());
        }
        if largest_change < f64::EPSILON {
            break;
        }
    }
    roots.into_iter().map(|root| root * scale).collect()
}
