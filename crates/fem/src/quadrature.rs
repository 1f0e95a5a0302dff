//! Quadrature on the unit simplex and on its facets.

use fenris_quadrature::{polyquad, univariate};
use std::array::from_fn;
use std::ops::Range;
use undular_pde::Structure;

/// The highest degree that is tabulated for triangles.
pub const MOST_EXACT: usize = 20;

/// The highest degree that is tabulated for tetrahedra.
const MOST_EXACT_TETRAHEDRON: usize = 10;

/// Up to this degree of the elements, polynomial terms of any power are integrated exactly.
const HIGHEST_EXACT_DEGREE: usize = 4;

/// The degree of a rule that integrates the mass matrix exactly, and the terms too if they are polynomials.
pub fn quadrature_degree(structure: &Structure, degree: usize) -> usize {
    let of_terms = match structure.polynomial_degree {
        // S φ has degree (power + 1) p, and F·∇φ one less.
        Some(power) => (power as usize + 1) * degree - usize::from(!structure.has_source),
        // No rule is exact. Take the one for a quadratic source.
        None => 3 * degree,
    };
    // Above degree 4 the rule for quadratic terms serves any. What it leaves out is far below the elements'
    // own error, and an exact rule would take a third more time.
    let of_terms = if degree > HIGHEST_EXACT_DEGREE {
        of_terms.min(3 * degree - usize::from(!structure.has_source))
    } else {
        of_terms
    };
    // φ φ has degree 2p. Coefficients that vary count as quadratics.
    let of_mass = 2 * degree + if structure.coefficients_vary { 2 } else { 0 };
    of_terms.max(of_mass).min(MOST_EXACT)
}

/// Points of the unit simplex, with weights.
#[derive(Clone, Debug, Default)]
pub struct Rule<const D: usize> {
    pub points: Vec<[f64; D]>,
    pub weights: Vec<f64>,
}

impl<const D: usize> Rule<D> {
    /// Exact for polynomials up to a degree.
    pub fn volume(degree: usize) -> Self {
        let AnyRule { points, weights } = AnyRule::on_simplex(D, degree);
        Self { points: points.iter().map(|point| from_fn(|axis| point[axis])).collect(), weights }
    }

    /// The same on the facet opposite a corner, with the weights of a unit simplex of one dimension less.
    pub fn facet(corner: usize, degree: usize) -> Self {
        let AnyRule { points, weights } = AnyRule::on_simplex(D - 1, degree);
        let embed = |point: &Vec<f64>| {
            // The barycentric coordinates on the facet, and then with none for the opposite corner.
            let mut barycentric = point.clone();
            barycentric.insert(0, 1.0 - point.iter().sum::<f64>());
            barycentric.insert(corner, 0.0);
            from_fn(|axis| barycentric[axis + 1])
        };
        Self { points: points.iter().map(embed).collect(), weights }
    }

    /// The Gauss points of all facets in turn, for the jumps of elements of degree `p`.
    pub fn for_jumps(p: usize) -> Self {
        // Two derivatives of degree p − 1, and the mesh velocity, which is linear.
        let degree = 2 * p - 1;
        let mut rule = Self::default();
        (0..=D).for_each(|corner| rule.extend(Self::facet(corner, degree)));
        rule
    }

    pub fn extend(&mut self, other: Self) {
        self.points.extend(other.points);
        self.weights.extend(other.weights);
    }
}

/// Which of the `count` points of [`Rule::for_jumps`] lie on the facet opposite a corner.
#[inline(always)]
pub fn points_of_facet<const D: usize>(count: usize, corner: usize) -> Range<usize> {
    let each = count / (D + 1);
    corner * each..(corner + 1) * each
}

/// A rule whose dimension is a value, since `D − 1` cannot be a const argument.
struct AnyRule {
    points: Vec<Vec<f64>>,
    weights: Vec<f64>,
}

impl AnyRule {
    fn on_simplex(dim: usize, degree: usize) -> Self {
        const TABULATED: &str = "the degree is limited to what is tabulated";
        match dim {
            0 => Self { points: vec![vec![]], weights: vec![1.0] },
            // n Gauss points are exact up to degree 2n − 1.
            1 => Self::to_unit(univariate::gauss(degree / 2 + 1)),
            2 => Self::to_unit(polyquad::triangle(degree.min(MOST_EXACT)).expect(TABULATED)),
            _ if degree <= MOST_EXACT_TETRAHEDRON => {
                Self::to_unit(polyquad::tetrahedron(degree).expect(TABULATED))
            }
            _ => Self::on_simplex(dim - 1, degree).cone(dim, degree),
        }
    }

    /// From a rule on the base of a simplex to one on the whole: a shrunken copy at each of Gauss's heights.
    fn cone(&self, dim: usize, degree: usize) -> Self {
        // The copy at the height z has the measure (1 − z)^(dim − 1), which adds to the degree along z.
        let heights = Self::on_simplex(1, degree + dim - 1);
        let mut rule = Self { points: Vec::new(), weights: Vec::new() };
        for (z, of_height) in heights.points.iter().map(|point| point[0]).zip(heights.weights) {
            for (point, of_base) in self.points.iter().zip(&self.weights) {
                rule.points.push(point.iter().map(|c| c * (1.0 - z)).chain([z]).collect());
                rule.weights.push(of_height * of_base * (1.0 - z).powi(dim as i32 - 1));
            }
        }
        rule
    }

    /// The tabulated rules are on a simplex with corners at −1 and 1, which is 2^N times as large.
    fn to_unit<const N: usize>(rule: fenris_quadrature::Rule<N>) -> Self {
        let (weights, points) = rule;
        Self {
            points: points.iter().map(|point| point.iter().map(|c| (c + 1.0) / 2.0).collect()).collect(),
            weights: weights.iter().map(|weight| weight / f64::from(1 << N)).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn monomials_are_integrated_exactly() {
        let factorial = |n: usize| (1..=n).map(|k| k as f64).product::<f64>();
        for degree in 1..=MOST_EXACT {
            let Rule { points, weights } = Rule::<2>::volume(degree);
            let (i, j) = (degree / 3, degree - degree / 3);
            let sum: f64 =
                points.iter().zip(weights).map(|([x, y], w)| w * x.powi(i as i32) * y.powi(j as i32)).sum();
            assert!((sum * factorial(degree + 2) / (factorial(i) * factorial(j)) - 1.0).abs() < 1e-11);

            let Rule { points, weights } = Rule::<3>::volume(degree);
            let powers = [i, j - j / 2, j / 2];
            let monomial = |x: &[f64; 3]| {
                (0..3).map(|k| x[k].powi(powers[k] as i32) / factorial(powers[k])).product::<f64>()
            };
            let sum: f64 = points.iter().zip(weights).map(|(x, w)| w * monomial(x)).sum();
            assert!((sum * factorial(degree + 3) - 1.0).abs() < 1e-11, "degree {degree}");
        }
    }
}
