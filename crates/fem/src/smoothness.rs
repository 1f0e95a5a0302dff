//! A penalty on the jumps of all derivatives of a field.

use crate::Space;
use crate::element::Slots;
use crate::lattice::binomial;
use crate::numbering::Numbering;
use crate::quadrature::{Rule, points_of_facet};
use crate::table::Table;
use undular_mesh::Mesh;
use undular_mesh::algebra::apply;

/// The symmetric form `J(u, φ) = Σ_k (p / c_k) ∮ h^(2k) [∂ᵏu/∂nᵏ] [∂ᵏφ/∂nᵏ]` over the interior facets, for `k` from 1 to the
/// degree `p`. It vanishes on one polynomial and on nothing else, so unlike a [`JumpPenalty`](crate::JumpPenalty) it sees
/// every oscillation from node to node. The `c_k` make the largest eigenvalue of each order's `M⁻¹ J` about `p / h`.
#[derive(Clone, Debug)]
pub struct SmoothnessPenalty<const D: usize> {
    rule: Rule<D>,
    /// From nodal values to those of their derivatives along the reference axes, `[axis][node]`.
    differentiation: Table,
    /// The number of each element's facet points, `[element][point]`, and how many different ones there are.
    numbers: Vec<u32>,
    count: usize,
    /// What each nodal value adds to each jump, times the root of its weight: `[element][point][order][node]`.
    rows: Vec<f64>,
}

impl<const D: usize> SmoothnessPenalty<D> {
    /// The form on a mesh.
    pub fn new(mesh: &Mesh<D>, space: &Space<D>) -> Self {
        let element = &space.element;
        let rule = Rule::for_jumps(element.degree);
        let Numbering { numbers, count } = Numbering::of_facet_points(mesh, &rule.points);
        let mut penalty = Self {
            differentiation: element.sampler(&element.nodes, Slots::Derivatives),
            rows: vec![0.0; numbers.len() * element.degree * element.len()],
            numbers: numbers.into_iter().collect(),
            count,
            rule,
        };
        penalty.set_mesh(mesh, space);
        penalty
    }

    /// Moves to another mesh with the same elements.
    pub fn set_mesh(&mut self, mesh: &Mesh<D>, space: &Space<D>) {
        let (degree, nodes, points) = (space.degree(), space.nodes_per_element(), self.rule.points.len());
        let bases: Vec<Vec<f64>> = self.rule.points.iter().map(|point| space.basis(point)).collect();
        let scales: Vec<f64> =
            (1..=degree).map(|order| (degree as f64 / largest_jump(degree, order)).sqrt()).collect();
        let mut along_normal = vec![0.0; nodes * nodes];
        for (element, rows) in self.rows.chunks_exact_mut(points * degree * nodes).enumerate() {
            let simplex = mesh.simplex(element);
            for corner in 0..=D {
                let Some(other) = mesh.neighbour(element, corner) else { continue };
                // Both elements take the normal that leaves the first, and the lesser of their heights.
                let side = if element < other { 1.0 } else { -1.0 };
                let (normal, measure) = simplex.facet(corner);
                let height = D as f64 * simplex.volume().min(mesh.simplex(other).volume()) / measure;
                let direction =
                    apply(&simplex.gradients(), &normal.map(|component| side * height * component));
                // h ∂/∂n, `[node that is differentiated][node at which]`
                for (node, column) in along_normal.chunks_exact_mut(nodes).enumerate() {
                    let slopes = self.differentiation.column(node);
                    for (at, entry) in column.iter_mut().enumerate() {
                        *entry = (0..D).map(|axis| direction[axis] * slopes[axis * nodes + at]).sum();
                    }
                }
                for q in points_of_facet::<D>(points, corner) {
                    let mut last = bases[q].clone();
                    let root_of_weight = (self.rule.weights[q] * measure).sqrt();
                    for (row, scale) in rows[q * degree * nodes..].chunks_exact_mut(nodes).zip(&scales) {
                        row.iter_mut()
                            .zip(along_normal.chunks_exact(nodes))
                            .for_each(|(entry, column)| *entry = inner(&last, column));
                        last.copy_from_slice(row);
                        row.iter_mut().for_each(|entry| *entry *= side * scale * root_of_weight);
                    }
                }
            }
        }
    }

    /// `J(field, φ)` for every basis function `φ`.
    pub fn moments(&self, space: &Space<D>, field: &[f64]) -> Vec<f64> {
        let (degree, nodes, points) = (space.degree(), space.nodes_per_element(), self.rule.points.len());
        // Each row of an element, with the place of its jump.
        let rows_of = |element: usize| {
            let numbers = self.numbers[element * points..][..points].iter();
            let places =
                numbers.flat_map(move |&number| number as usize * degree..(number as usize + 1) * degree);
            places.zip(self.rows[element * points * degree * nodes..].chunks_exact(nodes))
        };
        let mut jumps = vec![0.0; self.count * degree];
        let mut nodal = vec![0.0; nodes];
        for element in 0..space.element_count() {
            nodal.iter_mut().zip(space.element_dofs(element)).for_each(|(value, dof)| *value = field[dof]);
            rows_of(element).for_each(|(place, row)| jumps[place] += inner(row, &nodal));
        }
        let mut moments = vec![0.0; field.len()];
        for element in 0..space.element_count() {
            nodal.fill(0.0);
            for (place, row) in rows_of(element) {
                nodal.iter_mut().zip(row).for_each(|(sum, entry)| *sum += jumps[place] * entry);
            }
            space.element_dofs(element).zip(&nodal).for_each(|(dof, part)| moments[dof] += part);
        }
        moments
    }
}

fn inner(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The greatest square of a derivative's jump between two unit intervals, for polynomials whose squares have the integral 1 in
/// all. That derivative of the Legendre polynomial of degree `n` is `(n + k)! / (k! (n − k)!)` at the end.
fn largest_jump(degree: usize, order: usize) -> f64 {
    let factorial: f64 = (1..=order).map(|k| k as f64).product();
    let at_end = |n: usize| binomial(n + order, order) * binomial(n, order) * factorial;
    2.0 * (order..=degree).map(|n| (2 * n + 1) as f64 * at_end(n).powi(2)).sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_vanishes_on_a_polynomial_and_sees_a_jump_of_the_highest_derivative() {
        let mesh = Mesh::rectangle([-1.0, 1.0], [0.0, 1.0], 16, [false; 2]).unwrap();
        let space = Space::new(&mesh, 3);
        let penalty = SmoothnessPenalty::new(&mesh, &space);
        let size = |function: fn([f64; 2]) -> f64| {
            let field: Vec<f64> = space.points(&mesh).into_iter().map(function).collect();
            inner(&field, &penalty.moments(&space, &field))
        };
        assert!(size(|[x, y]| x * x * x - 2.0 * x * y * y + y).abs() < 1e-14);
        assert!(size(|[x, _]| x.abs().powi(3)) > 1e-7);
    }
}
