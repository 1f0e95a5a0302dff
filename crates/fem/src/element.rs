//! The reference Lagrange element, and its matrices.

use crate::lattice::Lattice;
use crate::placement::Placement;
use crate::quadrature::Rule;
use crate::table::Table;
use std::ops::Range;

/// Up to this degree the nodes are equispaced, and checkpoints hold the values there.
const HIGHEST_EQUISPACED: usize = 4;

/// In a smaller element, folding takes as long as the products that it saves.
const FEWEST_MIRRORED_NODES: usize = 15;
/// Coordinates on the unit simplex that differ by less than this differ by round-off.
const SAME_POINT: f64 = 1e-14;

/// The slots of a field at a point that a [`Table`] covers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Slots {
    /// The value, and then the derivatives along the reference axes.
    All,
    /// The derivatives alone.
    Derivatives,
    /// The value alone.
    Value,
}

impl Slots {
    #[inline(always)]
    pub fn range<const D: usize>(self) -> Range<usize> {
        match self {
            Self::All => 0..1 + D,
            Self::Derivatives => 1..1 + D,
            Self::Value => 0..1,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Element<const D: usize> {
    pub degree: usize,
    pub lattice: Lattice<D>,
    /// Where the nodes are, unless they are the lattice's points.
    pub placement: Option<Placement<D>>,
    /// The nodes' coordinates along the edges from corner 0, in the lattice's order.
    pub nodes: Vec<[f64; D]>,
}

impl<const D: usize> Element<D> {
    pub fn new(degree: usize) -> Self {
        let lattice = Lattice::new(degree);
        let placement = (degree > HIGHEST_EQUISPACED).then(|| Placement::new(&lattice));
        let nodes = placement.as_ref().map_or_else(|| lattice.points(), |placement| placement.nodes.clone());
        Self { degree, lattice, placement, nodes }
    }

    /// The number of nodes.
    #[inline]
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Whether a node lies on the facet opposite a corner.
    pub fn is_on_facet(&self, node: usize, corner: usize) -> bool {
        self.lattice.indices[node][corner] == 0
    }

    /// From something linear of each of the lattice's polynomials, to the same of each basis function.
    pub fn of_basis(&self, of_lattice: impl Iterator<Item = f64>) -> Vec<f64> {
        match &self.placement {
            Some(placement) => placement.convert(of_lattice),
            None => of_lattice.collect(),
        }
    }

    /// Each basis function's value at a point.
    pub fn values(&self, point: &[f64; D]) -> Vec<f64> {
        self.of_basis(self.lattice.values(point))
    }

    /// Interpolation: from nodal values to `[slot][point]`.
    pub fn sampler(&self, points: &[[f64; D]], slots: Slots) -> Table {
        let bases: Vec<_> = points.iter().map(|point| self.lattice.basis(point)).collect();
        let row = |(slot, q): (usize, usize)| {
            self.of_basis(
                bases[q].iter().map(|phi| if slot == 0 { phi.value } else { phi.gradient[slot - 1] }),
            )
        };
        let places = slots.range::<D>().flat_map(|slot| (0..points.len()).map(move |q| (slot, q)));
        let rows: Vec<Vec<f64>> = places.map(row).collect();
        let table = Table::new(rows.len(), self.len(), |row, node| rows[row][node]);
        match self.mirror_images(points, slots) {
            Some([of_nodes, of_slots]) => table.with_mirror(&of_slots, &of_nodes),
            None => table,
        }
    }

    /// Integration: from `g` as `[slot][point]` to `∫ g_0 φ + Σ g_i ∂φ/∂ξ_i` for each basis function.
    pub fn tester(&self, rule: &Rule<D>, slots: Slots) -> Table {
        let samples = self.sampler(&rule.points, slots);
        let weights: Vec<f64> = rule.weights.repeat(slots.range::<D>().len());
        let table =
            Table::new(self.len(), weights.len(), |node, row| weights[row] * samples.column(node)[row]);
        let images = self.mirror_images(&rule.points, slots);
        match images.filter(|[_, of_slots]| {
            of_slots.iter().zip(&weights).all(|(&image, &weight)| weights[image] == weight)
        }) {
            Some([of_nodes, of_slots]) => table.with_mirror(&of_nodes, &of_slots),
            None => table,
        }
    }

    /// The image of each node, and of each `[slot][point]`, when the first two axes change places. There are none
    /// if the points are not symmetric, or if the element is too small to gain by it.
    fn mirror_images(&self, points: &[[f64; D]], slots: Slots) -> Option<[Vec<usize>; 2]> {
        if D == 1 || self.len() < FEWEST_MIRRORED_NODES {
            return None;
        }
        let swapped = |axis: usize| if axis < 2 { 1 - axis } else { axis };
        let images = |points: &[[f64; D]]| -> Option<Vec<usize>> {
            let image = |point: &[f64; D]| {
                let is_image = |other: &[f64; D]| {
                    (0..D).all(|axis| (other[axis] - point[swapped(axis)]).abs() < SAME_POINT)
                };
                points.iter().position(is_image)
            };
            let images: Vec<usize> = points.iter().map(image).collect::<Option<_>>()?;
            // A point may be listed twice.
            (0..images.len()).all(|point| images[images[point]] == point).then_some(images)
        };
        let of_points = images(points)?;
        let first_slot = slots.range::<D>().start;
        let of_slot = |slot: usize| {
            let image = if slot == 0 { 0 } else { 1 + swapped(slot - 1) };
            of_points.iter().map(move |q| (image - first_slot) * points.len() + q)
        };
        Some([images(&self.nodes)?, slots.range::<D>().flat_map(of_slot).collect()])
    }

    /// From coefficients `c` as `[pair][point]` to the symmetric matrix
    ///
    /// ```text
    /// ∫ c_0 φ_i φ_j + Σ_ab c_ab ∂φ_i/∂ξ_a ∂φ_j/∂ξ_b
    /// ```
    ///
    /// as `[j][i]`. The pairs are `c_0` and then `c_ab = c_ba` in the order of [`axis_pairs`].
    pub fn products(&self, rule: &Rule<D>) -> Table {
        let n = self.len();
        let points = rule.points.len();
        let samples = self.sampler(&rule.points, Slots::All);
        let pairs = slot_pairs::<D>();
        Table::new(n * n, pairs.len() * points, |row, column| {
            let phi_i = samples.column(row % n);
            let phi_j = samples.column(row / n);
            let [a, b] = pairs[column / points];
            let q = column % points;
            let product = |a: usize, b: usize| phi_i[a * points + q] * phi_j[b * points + q];
            let mirrored = if a == b { 0.0 } else { product(b, a) };
            rule.weights[q] * (product(a, b) + mirrored)
        })
    }

    /// [`Self::products`] for coefficients that are constant on the element: one number for each pair.
    pub fn constant_products(&self) -> Table {
        let n = self.len();
        let rule = Rule::volume(2 * self.degree);
        let points = rule.points.len();
        let samples = self.sampler(&rule.points, Slots::All);
        let weighted = self.tester(&rule, Slots::All);
        // ∫ (slot a of φ_i) (slot b of φ_j), `[j][i]`
        let integrals = |a: usize, b: usize| {
            let mut matrix = vec![0.0; n * n];
            for (j, column) in matrix.chunks_exact_mut(n).enumerate() {
                for (q, phi_j) in samples.column(j)[b * points..][..points].iter().enumerate() {
                    let phi_i = weighted.column(a * points + q);
                    column.iter_mut().zip(phi_i).for_each(|(sum, phi_i)| *sum += phi_i * phi_j);
                }
            }
            // With its transpose, which also makes it symmetric to the last bit.
            let share = if a == b { 0.5 } else { 1.0 };
            let places = (0..n).flat_map(|j| (0..n).map(move |i| (j, i)));
            places.map(|(j, i)| share * (matrix[j * n + i] + matrix[i * n + j])).collect()
        };
        let matrices: Vec<Vec<f64>> = slot_pairs::<D>().into_iter().map(|[a, b]| integrals(a, b)).collect();
        Table::new(n * n, matrices.len(), |row, pair| matrices[pair][row])
    }
}

/// The slots of the two basis functions in each kind of product: both values, and then the [`axis_pairs`].
fn slot_pairs<const D: usize>() -> Vec<[usize; 2]> {
    [[0, 0]].into_iter().chain(axis_pairs::<D>().map(|[a, b]| [1 + a, 1 + b])).collect()
}

/// The pairs of axes `[a, b]` with `a ≥ b`.
#[inline(always)]
pub fn axis_pairs<const D: usize>() -> impl Iterator<Item = [usize; 2]> {
    [[0, 0], [1, 0], [1, 1], [2, 0], [2, 1], [2, 2]].into_iter().take(D * (D + 1) / 2)
}
