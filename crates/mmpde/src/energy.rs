//! The meshing energy of one element, as a function of its computational vertices `ξ`.
//!
//! With `J = ∂ξ/∂x`, `T = tr(J M⁻¹ Jᵀ)` and `m = det(M)^½`, it is `|K| (m T^d + d^d det(J)² / m) / 3`:
//! the first term aligns the element with the metric, the second equidistributes.

use std::array::from_fn;
use undular_mesh::Simplex;
use undular_mesh::algebra::{Matrix, apply, cofactors, determinant, dot, inverse, product, transpose};

static EQ: std::sync::LazyLock<f64> =
    std::sync::LazyLock::new(|| std::env::var("EQ").ok().and_then(|v| v.parse().ok()).unwrap_or(2.0));
/// The energy's derivatives by the corners.
pub struct Energy<const D: usize> {
    /// Per corner: the gradient `g` of its barycentric coordinate, `M⁻¹ g`, `½ ∂T/∂ξ` and `∂det(J)/∂ξ`.
    slopes: [[f64; D]; 4],
    weighted: [[f64; D]; 4],
    of_trace: [[f64; D]; 4],
    of_determinant: [[f64; D]; 4],
    trace: f64,
    determinant: f64,
    /// The energy is `alignment · T + equidistribution · det(J)²`.
    alignment: f64,
    equidistribution: f64,
}

impl<const D: usize> Energy<D> {
    #[inline]
    pub fn new(physical: &Simplex<D>, computational: &Simplex<D>, metric: &Matrix<D>) -> Self {
        let (gradients, inverse) = (physical.gradients(), inverse(metric));
        let jacobian = product(&transpose(&computational.edges), &gradients);
        let slopes = from_fn(|corner| Simplex::corner_gradient(&gradients, corner.min(D)));
        let weighted = slopes.map(|slope| apply(&inverse, &slope));
        let trace: f64 = jacobian.iter().map(|row| dot(row, &apply(&inverse, row))).sum();
        let (density, third, cofactors) =
            (determinant(metric).sqrt(), physical.volume() / 3.0, cofactors(&jacobian));
        Self {
            of_trace: weighted.map(|slope| apply(&jacobian, &slope)),
            of_determinant: slopes.map(|slope| apply(&cofactors, &slope)),
            determinant: determinant(&jacobian),
            alignment: third * density * trace.powi(D as i32 - 1),
            equidistribution: *EQ * third * (D as f64).powi(D as i32) / density,
            slopes,
            weighted,
            trace,
        }
    }

    /// Minus the corner's local velocity.
    #[inline]
    pub fn gradient(&self, a: usize) -> [f64; D] {
        let (by_trace, by_determinant) =
            (2.0 * D as f64 * self.alignment, 2.0 * self.equidistribution * self.determinant);
        from_fn(|i| by_trace * self.of_trace[a][i] + by_determinant * self.of_determinant[a][i])
    }

    /// The derivative of corner `a`'s gradient by corner `b`.
    #[inline]
    pub fn hessian(&self, a: usize, b: usize) -> Matrix<D> {
        let (t, c, by_trace) = (&self.of_trace, &self.of_determinant, 2.0 * D as f64 * self.alignment);
        let (diagonal, curving) = (
            by_trace * dot(&self.slopes[a], &self.weighted[b]),
            by_trace * 2.0 * (D - 1) as f64 / self.trace,
        );
        from_fn(|i| {
            from_fn(|j| {
                let volume = 2.0
                    * self.equidistribution
                    * (c[a][i] * c[b][j] + (c[a][i] * c[b][j] - c[b][i] * c[a][j]) / EQ.max(1.0));
                volume + curving * t[a][i] * t[b][j] + if i == j { diagonal } else { 0.0 }
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check_derivatives<const D: usize>(x: &[[f64; D]], xi: &[[f64; D]], metric: Matrix<D>) {
        let corners = [0, 1, 2, 3];
        let at =
            |xi: &[[f64; D]]| Energy::new(&Simplex::new(x, &corners), &Simplex::new(xi, &corners), &metric);
        let value = |e: &Energy<D>| e.alignment * e.trace + e.equidistribution * e.determinant.powi(2);
        for (b, j) in (0..=D).flat_map(|b| (0..D).map(move |j| (b, j))) {
            let [ahead, behind] = [1e-6, -1e-6].map(|nudge| {
                let mut moved = xi.to_vec();
                moved[b][j] += nudge;
                at(&moved)
            });
            assert!(((value(&ahead) - value(&behind)) / 2e-6 - at(xi).gradient(b)[j]).abs() < 1e-6);
            for (a, i) in (0..=D).flat_map(|a| (0..D).map(move |i| (a, i))) {
                let difference = (ahead.gradient(a)[i] - behind.gradient(a)[i]) / 2e-6;
                assert!((difference - at(xi).hessian(a, b)[i][j]).abs() < 1e-6);
            }
        }
    }

    #[test]
    fn derivatives_match_finite_differences() {
        check_derivatives(&[[0.2], [0.9]], &[[0.1], [1.3]], [[2.5]]);
        let (x, xi) = ([[0.0, 0.1], [1.1, 0.2], [0.3, 0.8]], [[0.1, 0.0], [0.9, -0.2], [0.2, 1.2]]);
        check_derivatives(&x, &xi, [[2.0, 0.7], [0.7, 1.5]]);
        let x = [[0.0, 0.1, 0.0], [1.1, 0.2, 0.1], [0.3, 0.8, 0.0], [0.1, 0.2, 0.9]];
        let xi = [[0.1, 0.0, 0.1], [0.9, -0.2, 0.0], [0.2, 1.0, 0.2], [0.0, 0.1, 1.1]];
        check_derivatives(&x, &xi, [[2.0, 0.7, 0.1], [0.7, 1.5, 0.2], [0.1, 0.2, 3.0]]);
    }
}
