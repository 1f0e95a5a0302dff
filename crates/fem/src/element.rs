//! The reference Lagrange element: equispaced nodes on the unit simplex, in VTK's order.

use crate::lanes::Table;
use crate::quadrature::Rule;
use std::array::from_fn;

/// A node's barycentric coordinates times the degree. Entries past `D` are zero.
pub type Lattice = [usize; 4];

#[derive(Clone, Debug)]
pub struct Element<const D: usize> {
    pub degree: usize,
    pub lattice: Vec<Lattice>,
    /// The nodes' coordinates along the edges from corner 0.
    pub nodes: Vec<[f64; D]>,
}

impl<const D: usize> Element<D> {
    pub fn new(degree: usize) -> Self {
        let digits = |n: usize| -> Lattice { from_fn(|i| n / (degree + 1).pow(i as u32) % (degree + 1)) };
        let all = (0..(degree + 1).pow(D as u32 + 1)).map(digits);
        let mut lattice: Vec<Lattice> = all.filter(|node| node.iter().sum::<usize>() == degree).collect();
        // Corners, then each edge 0-1, 1-2, 2-0 from its start, then the inside from corner 0.
        lattice.sort_by_key(|node| {
            let support = node.iter().filter(|&&weight| weight > 0).count();
            let start = (0..=D).find(|&i| node[i] > 0 && node[(i + D) % (D + 1)] == 0).unwrap_or(0);
            (support, start, from_fn::<_, 4, _>(|i| degree - node[(start + i) % (D + 1)]))
        });
        let nodes =
            lattice.iter().map(|node| from_fn(|axis| node[axis + 1] as f64 / degree as f64)).collect();
        Self { degree, lattice, nodes }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// A basis function and its gradient: `φ = Π_corners Π_{k < n} (p λ − k) / (k + 1)`.
    pub fn basis(&self, node: usize, point: &[f64; D]) -> (f64, [f64; D]) {
        let p = self.degree as f64;
        let (mut value, mut gradient) = (1.0, [0.0; D]);
        for (corner, &count) in self.lattice[node][..=D].iter().enumerate() {
            let lambda = barycentric(point, corner);
            for k in (0..count).map(|k| k as f64) {
                let factor = (p * lambda - k) / (k + 1.0);
                gradient =
                    from_fn(|axis| gradient[axis] * factor + value * p * slope(corner, axis) / (k + 1.0));
                value *= factor;
            }
        }
        (value, gradient)
    }

    /// Slot 0 of a basis function is its value, and the others are its derivatives.
    fn slot(&self, node: usize, point: &[f64; D], slot: usize) -> f64 {
        let (value, gradient) = self.basis(node, point);
        if slot == 0 { value } else { gradient[slot - 1] }
    }

    /// From nodal values to `[slot][point]`, for the slots from `first` on.
    pub fn sampler(&self, points: &[[f64; D]], first: usize) -> Table {
        let n = points.len();
        Table::new((D + 1 - first) * n, self.len(), |row, node| {
            self.slot(node, &points[row % n], first + row / n)
        })
    }

    /// From `[slot][point]`, for the slots from `first` on, to weighted sums against each basis function.
    pub fn tester(&self, rule: &Rule<D>, first: usize) -> Table {
        let n = rule.points.len();
        Table::new(self.len(), (D + 1 - first) * n, |node, column| {
            rule.weights[column % n] * self.slot(node, &rule.points[column % n], first + column / n)
        })
    }

    /// From a weight for each `[pair][point]` to the matrix `Σ weight · (slot a of φ_i)(slot b of φ_j)`,
    /// symmetrised. With `summed`, a pair has one weight for all points.
    pub fn products(&self, rule: &Rule<D>, summed: bool) -> Table {
        let (n, points) = (self.len(), rule.points.len());
        let samples = self.sampler(&rule.points, 0);
        let pairs: Vec<_> =
            [(0, 0)].into_iter().chain(axis_pairs::<D>().map(|(a, b)| (a + 1, b + 1))).collect();
        let entry = |row: usize, (a, b): (usize, usize), q: usize| {
            let (phi, psi) = (samples.column(row % n), samples.column(row / n));
            let mirrored = if a == b { 0.0 } else { phi[b * points + q] * psi[a * points + q] };
            rule.weights[q] * (phi[a * points + q] * psi[b * points + q] + mirrored)
        };
        if summed {
            Table::new(n * n, pairs.len(), |row, pair| (0..points).map(|q| entry(row, pairs[pair], q)).sum())
        } else {
            Table::new(n * n, pairs.len() * points, |row, at| entry(row, pairs[at / points], at % points))
        }
    }

    /// The derivative of a basis function along `degree` reference axes, a constant. Each of its
    /// linear factors takes one of the axes, in every order.
    pub fn top_derivative(&self, node: usize, axes: &[usize]) -> f64 {
        fn permanent(factors: &[(usize, f64)], axes: &[usize], used: usize) -> f64 {
            let Some((&(corner, scale), rest)) = factors.split_first() else { return 1.0 };
            let free = (0..axes.len()).filter(|i| used >> i & 1 == 0);
            free.map(|i| scale * slope(corner, axes[i]) * permanent(rest, axes, used | 1 << i)).sum()
        }
        let factors = (0..=D).flat_map(|corner| {
            (1..=self.lattice[node][corner]).map(move |k| (corner, self.degree as f64 / k as f64))
        });
        permanent(&factors.collect::<Vec<_>>(), axes, 0)
    }
}

/// The pairs of axes `a ≥ b`.
#[inline(always)]
pub fn axis_pairs<const D: usize>() -> impl Iterator<Item = (usize, usize)> {
    [(0, 0), (1, 0), (1, 1), (2, 0), (2, 1), (2, 2)].into_iter().take(D * (D + 1) / 2)
}

pub fn barycentric<const D: usize>(point: &[f64; D], corner: usize) -> f64 {
    if corner == 0 { 1.0 - point.iter().sum::<f64>() } else { point[corner - 1] }
}

/// The derivative of a barycentric coordinate along a reference axis.
fn slope(corner: usize, axis: usize) -> f64 {
    if corner == 0 { -1.0 } else { f64::from(corner == axis + 1) }
}
