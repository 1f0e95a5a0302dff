//! Equispaced points on the unit simplex, in VTK's order, and the Lagrange polynomials on them.

use std::array::from_fn;

/// A point's barycentric coordinates times the degree. Entries past `D` are zero.
pub type Index = [usize; 4];

/// The polynomials of up to this degree can be evaluated. Projections need two more than the elements have.
const MOST_FACTORS: usize = crate::HIGHEST_DEGREE + 2;

/// A basis function at a point.
#[derive(Clone, Copy)]
pub struct BasisValue<const D: usize> {
    pub value: f64,
    /// Its derivatives along the reference axes.
    pub gradient: [f64; D],
}

#[derive(Clone, Debug)]
pub struct Lattice<const D: usize> {
    pub degree: usize,
    pub indices: Vec<Index>,
}

impl<const D: usize> Lattice<D> {
    pub fn new(degree: usize) -> Self {
        // Count in base p + 1 for the corners from 1 on. Corner 0 has what is left of p.
        let base = degree + 1;
        let index = |number: usize| {
            let mut index: Index = [0; 4];
            (0..D).for_each(|axis| index[axis + 1] = number / base.pow(axis as u32) % base);
            index[0] = degree.checked_sub(index.iter().sum())?;
            Some(index)
        };
        let mut indices: Vec<Index> = (0..base.pow(D as u32)).filter_map(index).collect();
        indices.sort_by_cached_key(vtk_order::<D>);
        Self { degree, indices }
    }

    /// The points' coordinates along the edges from corner 0.
    pub fn points(&self) -> Vec<[f64; D]> {
        let coordinates = |index: &Index| from_fn(|axis| index[axis + 1] as f64 / self.degree as f64);
        self.indices.iter().map(coordinates).collect()
    }

    /// Every polynomial at a point: `Π_corners Π_{k < n} (p λ − k) / (k + 1)`, where `λ` is a corner's barycentric
    /// coordinate and `n` the index's entry for it.
    #[inline]
    pub fn values(&self, point: &[f64; D]) -> impl Iterator<Item = f64> {
        // The inner products, `[corner][n]`.
        let mut factors = [[1.0; MOST_FACTORS + 1]; 4];
        for corner in 0..=D {
            let scaled = self.degree as f64 * barycentric(point, corner);
            for k in 0..self.degree {
                factors[corner][k + 1] = factors[corner][k] * ((scaled - k as f64) / (k + 1) as f64);
            }
        }
        self.indices.iter().map(move |index| (0..=D).map(|corner| factors[corner][index[corner]]).product())
    }

    /// The same with their gradients.
    pub fn basis(&self, point: &[f64; D]) -> Vec<BasisValue<D>> {
        let p = self.degree as f64;
        // The inner products and their derivatives by λ, `[corner][n]`.
        let mut factors = [[(1.0, 0.0); MOST_FACTORS + 1]; 4];
        for corner in 0..=D {
            for k in 0..self.degree {
                let (value, derivative) = factors[corner][k];
                let next = (p * barycentric(point, corner) - k as f64) / (k + 1) as f64;
                factors[corner][k + 1] = (value * next, derivative * next + value * p / (k + 1) as f64);
            }
        }
        let function = |index: &Index| {
            (0..=D).fold(BasisValue { value: 1.0, gradient: [0.0; D] }, |so_far, corner| {
                let (factor, derivative) = factors[corner][index[corner]];
                // The product rule.
                let along =
                    |axis| so_far.gradient[axis] * factor + so_far.value * derivative * slope(corner, axis);
                BasisValue { value: so_far.value * factor, gradient: from_fn(along) }
            })
        };
        self.indices.iter().map(function).collect()
    }

    /// Every polynomial's derivative of the order of its degree, which is a constant. `orders` says how often it is
    /// taken along each reference axis.
    ///
    /// The leading term is `p^p Π λ^n / n!` with `λ_0 = −Σ ξ`, whose derivative is `(−1)^n_0 p^p Π C(order_i, n_i)`.
    pub fn top_derivatives(&self, orders: &[usize; D]) -> impl Iterator<Item = f64> {
        let scale = (self.degree as f64).powi(self.degree as i32);
        self.indices.iter().map(move |index| {
            let sign = if index[0] % 2 == 0 { 1.0 } else { -1.0 };
            sign * scale * (0..D).map(|axis| binomial(orders[axis], index[axis + 1])).product::<f64>()
        })
    }
}

/// The number of ways to choose `k` of `n`.
pub fn binomial(n: usize, k: usize) -> f64 {
    (0..k).fold(1, |ways, taken| ways * n.saturating_sub(taken) / (taken + 1)) as f64
}

/// The corners, the edges and the faces of a tetrahedron in VTK's order. Those of a triangle come in the same order.
const VTK_PARTS: [&[usize]; 14] = [
    &[0],
    &[1],
    &[2],
    &[3],
    &[0, 1],
    &[1, 2],
    &[2, 0],
    &[0, 3],
    &[1, 3],
    &[2, 3],
    &[0, 1, 3],
    &[2, 3, 1],
    &[0, 3, 2],
    &[0, 2, 1],
];

/// Sorts points as VTK does: by the part that they lie on, and along an edge from its start. The inside comes last, in
/// the same way, as a smaller simplex. A tetrahedron's face has VTK's order only while it has one point, up to degree 3.
fn vtk_order<const D: usize>(index: &Index) -> impl Ord + use<D> {
    let depth = if D == 1 { 0 } else { index[..=D].iter().copied().min().unwrap_or(0) };
    let lies_on = |part: &&[usize]| (0..4).all(|corner| part.contains(&corner) == (index[corner] > depth));
    let part = VTK_PARTS.iter().position(lies_on).unwrap_or(0);
    (depth, part, std::cmp::Reverse(index[VTK_PARTS[part][0]]))
}

/// The barycentric coordinate `λ` of a corner.
#[inline]
pub fn barycentric<const D: usize>(point: &[f64; D], corner: usize) -> f64 {
    if corner == 0 { 1.0 - point.iter().sum::<f64>() } else { point[corner - 1] }
}

/// `∂λ_corner/∂ξ_axis`
fn slope(corner: usize, axis: usize) -> f64 {
    if corner == 0 { -1.0 } else { f64::from(corner == axis + 1) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_inside_of_a_triangle_is_ordered_as_a_smaller_one() {
        let inside: Vec<_> = Lattice::<2>::new(6).indices[18..].iter().map(|i| [i[1], i[2]]).collect();
        assert_eq!(inside, [[1, 1], [4, 1], [1, 4], [2, 1], [3, 1], [3, 2], [2, 3], [1, 3], [1, 2], [2, 2]]);
    }
}
