//! Quadrature on the unit simplex and on its facets.

use fenris_quadrature::{polyquad, univariate};
use std::array::from_fn;

/// The highest degree that is tabulated for triangles.
pub const MOST_EXACT: usize = 20;

/// Points of the unit simplex, with weights.
#[derive(Clone, Debug, Default)]
pub struct Rule<const D: usize> {
    pub points: Vec<[f64; D]>,
    pub weights: Vec<f64>,
}

impl<const D: usize> Rule<D> {
    /// Exact for polynomials up to a degree.
    pub fn volume(degree: usize) -> Self {
        let (weights, points) = on_simplex(D, degree);
        Self { points: points.iter().map(|point| from_fn(|axis| point[axis])).collect(), weights }
    }

    /// The same on the facet opposite a corner, with the weights of a unit simplex of one dimension less.
    pub fn facet(corner: usize, degree: usize) -> Self {
        let (weights, points) = on_simplex(D - 1, degree);
        let embed = |point: &Vec<f64>| {
            let mut barycentric = point.clone();
            barycentric.insert(0, 1.0 - point.iter().sum::<f64>());
            barycentric.insert(corner, 0.0);
            from_fn(|axis| barycentric[axis + 1])
        };
        Self { points: points.iter().map(embed).collect(), weights }
    }

    pub fn extend(&mut self, other: Self) {
        self.points.extend(other.points);
        self.weights.extend(other.weights);
    }
}

fn on_simplex(dim: usize, degree: usize) -> (Vec<f64>, Vec<Vec<f64>>) {
    /// The tabulated rules are on a simplex with corners at −1 and 1.
    fn to_unit<const N: usize>((weights, points): fenris_quadrature::Rule<N>) -> (Vec<f64>, Vec<Vec<f64>>) {
        let points = points.iter().map(|point| point.iter().map(|c| (c + 1.0) / 2.0).collect());
        (weights.iter().map(|weight| weight / f64::from(1 << N)).collect(), points.collect())
    }
    match dim {
        0 => (vec![1.0], vec![vec![]]),
        1 => to_unit(univariate::gauss(degree / 2 + 1)),
        2 => to_unit(polyquad::triangle(degree.min(MOST_EXACT)).expect("tabulated up to degree 20")),
        _ => to_unit(polyquad::tetrahedron(degree.min(10)).expect("tabulated up to degree 10")),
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
        }
    }
}
