//! The meshing energy of one element, as a function of its computational vertices `ξ`.
//!
//! With `J = ∂ξ/∂x`, `T = tr(J M⁻¹ Jᵀ)` and `m = det(M)^½`, it is `|K| (m T^d + w d^d det(J)² / m) / 3`:
//! the first term aligns the element with the metric, the second equidistributes.

use std::array::from_fn;
use undular_mesh::Simplex;
use undular_mesh::algebra::{Matrix, apply, cofactors, determinant, dot, inverse, product, transpose};

/// The weight of equidistribution against alignment. The paper's 1 leaves much of a plane domain's mesh
/// where nothing happens.
const WEIGHT: f64 = 2.0;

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
    #[inline(always)]
    pub fn new(physical: &Simplex<D>, computational: &Simplex<D>, metric: &Matrix<D>) -> Self {
        let (gradients, inverse) = (physical.gradients(), inverse(metric));
        let jacobian = product(&transpose(&computational.edges), &gradients);
        let cofactors = cofactors(&jacobian);
        let [mut slopes, mut weighted, mut of_trace, mut of_determinant] = [[[0.0; D]; 4]; 4];
        for corner in 0..=D {
            slopes[corner] = Simplex::corner_gradient(&gradients, corner);
            weighted[corner] = apply(&inverse, &slopes[corner]);
            of_trace[corner] = apply(&jacobian, &weighted[corner]);
            of_determinant[corner] = apply(&cofactors, &slopes[corner]);
        }
        let trace: f64 = jacobian.iter().map(|row| dot(row, &apply(&inverse, row))).sum();
        let (density, third) = (determinant(metric).sqrt(), physical.volume() / 3.0);
        Self {
            of_trace,
            of_determinant,
            determinant: determinant(&jacobian),
            alignment: third * density * trace.powi(D as i32 - 1),
            equidistribution: WEIGHT * third * (D as f64).powi(D as i32) / density,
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

    /// The derivative of corner `a`'s gradient by corner `b`, but with the second derivative of `det(J)` at
    /// weight 1, where the energy is convex. That part sums to zero over an equidistributed patch.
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
                    * (c[a][i] * c[b][j] + (c[a][i] * c[b][j] - c[b][i] * c[a][j]) / WEIGHT);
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
                let (here, c) = (at(xi), at(xi).of_determinant);
                let left_out = 2.0
                    * here.equidistribution
                    * (1.0 - 1.0 / WEIGHT)
                    * (c[a][i] * c[b][j] - c[b][i] * c[a][j]);
                assert!((difference - here.hessian(a, b)[i][j] - left_out).abs() < 1e-6);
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
