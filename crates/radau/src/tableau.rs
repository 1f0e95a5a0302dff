//! The coefficients of three-stage Radau IIA.

use std::array::from_fn;
use std::sync::LazyLock;
use undular_linalg::Complex64;

const ROOT_6: f64 = 2.449489742783178;

/// The stage times, as fractions of the step.
pub const NODES: [f64; 3] = [(4.0 - ROOT_6) / 10.0, (4.0 + ROOT_6) / 10.0, 1.0];

/// `A⁻¹`: from the stages' increments to `h` times their derivatives.
pub const DIFFERENTIATE: [[f64; 3]; 3] = [
    [2.0 + ROOT_6 / 2.0, -1.2 + 29.0 * ROOT_6 / 30.0, 0.4 - 4.0 * ROOT_6 / 15.0],
    [-1.2 - 29.0 * ROOT_6 / 30.0, 2.0 - ROOT_6 / 2.0, 0.4 + 4.0 * ROOT_6 / 15.0],
    [-1.0 + 8.0 * ROOT_6 / 3.0, -1.0 - 8.0 * ROOT_6 / 3.0, 5.0],
];

/// The real eigenvalue of `A⁻¹`, and its right and left eigenvectors.
pub const REAL: f64 = 3.6378342527444962;
pub const REAL_RIGHT: [f64; 3] = [0.09443876248897452, 0.2502131229653318, 1.0];
pub const REAL_LEFT: [f64; 3] = [4.178718591551919, 0.32768282076106287, 0.5233764454994515];

/// One of the complex pair. The right eigenvector is doubled, to stand for its conjugate too.
pub const COMPLEX: Complex64 = Complex64::new(2.6810828736277514, 3.0504301992474043);
pub const COMPLEX_RIGHT: [Complex64; 3] = [
    Complex64::new(-0.2825105900419082, 0.060058388210294675),
    Complex64::new(0.40825870458759805, -0.7658842255145232),
    Complex64::new(2.0, 0.0),
];
pub const COMPLEX_LEFT: [Complex64; 3] = [
    Complex64::new(-2.08935929577596, -0.2514363174728911),
    Complex64::new(-0.16384141038053138, 1.285963474927804),
    Complex64::new(0.23831177725027428, -0.2980196024141113),
];

/// The estimator of González-Pinto, Montijano and Pérez-Rodríguez: weights of the stage derivatives of
/// two equal steps. They annihilate cubics, so `h Σ b Y'` is `O(h⁵)`.
pub const ESTIMATOR: [[f64; 3]; 2] = [
    [19.0 - 14.0 * ROOT_6, 19.0 + 14.0 * ROOT_6, 52.0],
    [-29.0 - 51.0 * ROOT_6, -29.0 + 51.0 * ROOT_6, -32.0],
];
pub const ESTIMATOR_SCALE: f64 = 0.8 * 5.29585077e-5;

/// The weights of the increments in the collocation polynomial at a fraction `s` of the step.
pub fn collocation(s: f64) -> [f64; 3] {
    from_fn(|i| {
        let others = (0..3).filter(|&j| j != i).map(|j| (s - NODES[j]) / (NODES[i] - NODES[j]));
        s / NODES[i] * others.product::<f64>()
    })
}

/// The weights of the increments of two equal steps in the change of the solution, at a fraction `s` of the way through both.
///
/// The change is the integral of the quintic through the six stage derivatives. Those err by `O(h⁴)`, so it errs by
/// `O(h⁵)`, which is one order better than each step's own collocation polynomial.
pub fn dense_weights(s: f64) -> [f64; 6] {
    /// The coefficients of `s` to `s⁶` in each weight.
    static COEFFICIENTS: LazyLock<[[f64; 6]; 6]> = LazyLock::new(|| {
        let integrals: [[f64; 6]; 6] = from_fn(integral_of_basis);
        from_fn(|k| {
            from_fn(|power| (0..3).map(|i| integrals[k / 3 * 3 + i][power] * DIFFERENTIATE[i][k % 3]).sum())
        })
    });
    COEFFICIENTS
        .map(|coefficients| coefficients.iter().rfold(0.0, |sum, coefficient| (sum + coefficient) * s))
}

/// The coefficients of `s` to `s⁶` in the integral, over `2 s` steps, of the quintic that is 1 at one stage and 0 at the others.
fn integral_of_basis(stage: usize) -> [f64; 6] {
    let time = |stage: usize| 0.5 * ((stage / 3) as f64 + NODES[stage % 3]);
    let mut quintic = [1.0, 0.0, 0.0, 0.0, 0.0, 0.0];
    for root in (0..6).filter(|&other| other != stage).map(time) {
        let lower = |power: usize| if power == 0 { 0.0 } else { quintic[power - 1] };
        quintic = from_fn(|power| (lower(power) - root * quintic[power]) / (time(stage) - root));
    }
    from_fn(|power| 2.0 * quintic[power] / (power + 1) as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn eigenvectors_rebuild_the_matrix() {
        for (i, j) in (0..9).map(|k| (k / 3, k % 3)) {
            let rebuilt =
                REAL_RIGHT[i] * REAL * REAL_LEFT[j] + (COMPLEX_RIGHT[i] * COMPLEX * COMPLEX_LEFT[j]).re;
            assert!((rebuilt - DIFFERENTIATE[i][j]).abs() < 1e-13);
        }
    }

    #[test]
    fn estimator_annihilates_cubics() {
        for power in 0..4 {
            let moments =
                (0..6).map(|k| ESTIMATOR[k / 3][k % 3] * (NODES[k % 3] + (k / 3) as f64).powi(power));
            assert!(moments.sum::<f64>().abs() < 1e-12);
        }
    }
}
