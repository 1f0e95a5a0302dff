//! How many waves of a system of first order come in through a side. It takes as many conditions there.

use crate::system::{Jet, System};

/// A coefficient is zero if it is below this share of the terms that it is the sum of.
const CANCELLED: f64 = 1e-10;

type Matrix = Vec<Vec<f64>>;

/// The number of negative eigenvalues of `Aₙ` in `u_t + Aₙ ∂u/∂n = ...`, among some fields, where all have these values.
pub(super) fn incoming(
    system: &System,
    members: &[usize],
    (point, normal, t): (&[f64], &[f64], f64),
    values: &[f64],
) -> Option<usize> {
    let jets: Vec<Jet> = values.iter().map(|&value| Jet::of_slots(&[value])).collect();
    let row = |&field: &usize| {
        let (_, slopes) = system.residual(field, point, t, &jets, &Jet::UNKNOWN);
        let [a, _] = system.coefficients(field, point);
        let across = |&other: &usize| {
            normal.iter().zip(&slopes[other * (1 + point.len()) + 1..]).map(|(n, slope)| n * slope / a).sum()
        };
        members.iter().map(across).collect()
    };
    let matrix: Matrix = members.iter().map(row).collect();
    matrix.iter().flatten().all(|entry| entry.is_finite()).then(|| negative_roots(&matrix))
}

/// The eigenvalues of a hyperbolic system are real, so Descartes's rule of signs counts them exactly.
fn negative_roots(matrix: &Matrix) -> usize {
    let magnitudes: Matrix = matrix.iter().map(|row| row.iter().map(|entry| entry.abs()).collect()).collect();
    let coefficients = symmetric_sums(matrix, -1.0).into_iter().zip(symmetric_sums(&magnitudes, 1.0));
    let signs: Vec<bool> =
        coefficients.filter(|(own, size)| own.abs() > CANCELLED * size).map(|(own, _)| own > 0.0).collect();
    signs.windows(2).filter(|pair| pair[0] != pair[1]).count()
}

/// The coefficients of `det(λ + A)` by Newton's identities, `k eₖ = Σ signⁱ⁻¹ eₖ₋ᵢ tr Aⁱ`, with the sign −1. With +1 nothing
/// cancels, which gives their sizes.
fn symmetric_sums(matrix: &Matrix, sign: f64) -> Vec<f64> {
    let size = matrix.len();
    let times_matrix = |power: &Matrix| {
        let row =
            |row: &Vec<f64>| (0..size).map(|j| (0..size).map(|k| row[k] * matrix[k][j]).sum()).collect();
        Some(power.iter().map(row).collect())
    };
    let powers = std::iter::successors(Some(matrix.clone()), times_matrix).take(size);
    let traces: Vec<f64> = powers.map(|power| (0..size).map(|i| power[i][i]).sum()).collect();
    let mut sums = vec![1.0];
    for k in 1..=size {
        sums.push((0..k).map(|i| sign.powi(i as i32) * sums[k - 1 - i] * traces[i]).sum::<f64>() / k as f64);
    }
    sums
}
