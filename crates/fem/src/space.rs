//! The nodes of a mesh at some degree, and piecewise polynomials given by their values there.

use crate::element::{Element, barycentric};
use std::collections::HashMap;
use undular_mesh::{Location, Mesh};

/// Continuous piecewise polynomials on a mesh, wherever its vertices are.
///
/// The first nodes are the vertices. Every node has a degree of freedom (dof); nodes on opposite
/// periodic sides share one. A field is a slice with one value per dof.
#[derive(Clone, Debug)]
pub struct Space<const D: usize> {
    pub(crate) element: Element<D>,
    /// `[element][node]`
    cells: Vec<u32>,
    /// For each node, one place in `cells` where it occurs.
    homes: Vec<usize>,
    dofs: Vec<u32>,
    dof_count: usize,
}

/// Gives each of the same reference points of every element a number, counting on from `next`. A
/// point that elements share gets one number, and a vertex its own. Returns `[element][point]`.
fn number_points<const D: usize>(mesh: &Mesh<D>, points: &[[f64; D]], next: &mut u32) -> Vec<u32> {
    const WHOLE: u32 = 1 << 16;
    let weights = |point| {
        (0..=D).map(|corner| (barycentric(point, corner) * f64::from(WHOLE)).round() as u32).collect()
    };
    let weights: Vec<Vec<u32>> = points.iter().map(weights).collect();
    let mut fresh = || std::mem::replace(next, *next + 1);
    let (mut shared, mut numbers) = (HashMap::new(), Vec::with_capacity(mesh.element_count() * points.len()));
    for corners in (0..mesh.element_count()).map(|element| mesh.element(element)) {
        for weights in &weights {
            numbers.push(if let Some(corner) = weights.iter().position(|&weight| weight == WHOLE) {
                corners[corner] as u32
            } else if weights.contains(&0) {
                let mut key = [0u64; D];
                let parts = corners.iter().zip(weights).filter(|(_, weight)| **weight > 0);
                key.iter_mut()
                    .zip(parts)
                    .for_each(|(slot, (&vertex, &weight))| *slot = (vertex as u64) << 32 | u64::from(weight));
                key.sort_unstable();
                *shared.entry(key).or_insert_with(&mut fresh)
            } else {
                fresh()
            });
        }
    }
    numbers
}

/// The numbers of points on the facets, `[element][point]`, and how many there are.
pub(crate) fn number_facet_points<const D: usize>(mesh: &Mesh<D>, points: &[[f64; D]]) -> (Vec<u32>, usize) {
    // On a line the facets are the vertices.
    let mut count = if D == 1 { mesh.vertices().len() as u32 } else { 0 };
    (number_points(mesh, points, &mut count), count as usize)
}

impl<const D: usize> Space<D> {
    /// The space of a degree, at least 1.
    pub fn new(mesh: &Mesh<D>, degree: usize) -> Self {
        let element = Element::new(degree.max(1));
        let mut count = mesh.vertices().len() as u32;
        let cells = number_points(mesh, &element.nodes, &mut count);
        let mut homes = vec![0; count as usize];
        cells.iter().enumerate().for_each(|(place, &node)| homes[node as usize] = place);
        let mut space = Self { element, cells, homes, dofs: vec![0; count as usize], dof_count: 0 };
        let twins = mesh.twins_among(&space.points(mesh));
        for node in (0..twins.len()).filter(|&node| twins[node] == node) {
            space.dofs[node] = space.dof_count as u32;
            space.dof_count += 1;
        }
        space.dofs = twins.iter().map(|&twin| space.dofs[twin]).collect();
        space
    }

    /// The polynomial degree.
    pub fn degree(&self) -> usize {
        self.element.degree
    }

    /// The length of a field.
    pub fn dof_count(&self) -> usize {
        self.dof_count
    }

    /// The number of elements.
    pub fn element_count(&self) -> usize {
        self.cells.len() / self.element.len()
    }

    /// The number of nodes of one element.
    pub fn nodes_per_element(&self) -> usize {
        self.element.len()
    }

    /// The nodes of every element, in the order of VTK's Lagrange cells.
    pub fn cells(&self) -> &[u32] {
        &self.cells
    }

    /// The dofs of one element.
    #[inline]
    pub fn element_dofs(&self, element: usize) -> impl Iterator<Item = usize> {
        let nodes = &self.cells[element * self.element.len()..][..self.element.len()];
        nodes.iter().map(|&node| self.dofs[node as usize] as usize)
    }

    /// The position of every node.
    pub fn points(&self, mesh: &Mesh<D>) -> Vec<[f64; D]> {
        let n = self.element.len();
        let others = self.homes[mesh.vertices().len()..].iter();
        let others = others.map(|home| mesh.simplex(home / n).point(&self.element.nodes[home % n]));
        mesh.vertices().iter().copied().chain(others).collect()
    }

    /// A field's value at every node.
    pub fn to_nodes(&self, field: &[f64]) -> Vec<f64> {
        self.dofs.iter().map(|&dof| field[dof as usize]).collect()
    }

    /// The field with these values at the nodes. Of nodes that share a dof, the first counts.
    pub fn to_field(&self, values: &[f64]) -> Vec<f64> {
        let mut field = vec![0.0; self.dof_count];
        self.dofs.iter().zip(values).rev().for_each(|(&dof, &value)| field[dof as usize] = value);
        field
    }

    /// The coordinates of an element's nodes along its edges.
    pub fn reference_nodes(&self) -> &[[f64; D]] {
        &self.element.nodes
    }

    /// The value of each of an element's basis functions, at coordinates along its edges.
    pub fn basis(&self, local: &[f64; D]) -> Vec<f64> {
        (0..self.element.len()).map(|node| self.element.basis(node, local).0).collect()
    }

    /// A field's value anywhere.
    pub fn value(&self, field: &[f64], at: &Location<D>) -> f64 {
        let dofs = self.element_dofs(at.element).enumerate();
        dofs.map(|(node, dof)| field[dof] * self.element.basis(node, &at.local).0).sum()
    }

    /// The highest derivatives of a field, which are constant on each element, as `[element][component]`.
    /// Equal mixed derivatives appear once, weighted so that the sum of squares is that of the whole tensor.
    pub fn top_derivatives(&self, mesh: &Mesh<D>, field: &[f64]) -> Vec<f64> {
        let order = self.degree();
        let axes = |index: usize| -> Vec<usize> { (0..order).map(|k| index / D.pow(k as u32) % D).collect() };
        let tensor_len = D.pow(order as u32);
        let of_basis = |index| {
            (0..self.element.len()).map(|node| self.element.top_derivative(node, &axes(index))).collect()
        };
        let reference: Vec<Vec<f64>> = (0..tensor_len).map(of_basis).collect();
        let sorted = |index| {
            let mut axes = axes(index);
            axes.sort_unstable();
            axes
        };
        let distinct: Vec<(usize, f64)> = (0..tensor_len)
            .filter(|&index| axes(index).is_sorted())
            .map(|index| {
                (index, ((0..tensor_len).filter(|&other| sorted(other) == axes(index)).count() as f64).sqrt())
            })
            .collect();

        let (mut tensor, mut turned) = (vec![0.0; tensor_len], vec![0.0; tensor_len]);
        let mut derivatives = Vec::with_capacity(mesh.element_count() * distinct.len());
        for (element, simplex) in mesh.simplices().enumerate() {
            for (entry, weights) in tensor.iter_mut().zip(&reference) {
                *entry =
                    self.element_dofs(element).zip(weights).map(|(dof, weight)| field[dof] * weight).sum();
            }
            // The chain rule on the fastest index, which then becomes the slowest.
            let gradients = simplex.gradients();
            for _ in 0..order {
                for (rest, along) in tensor.chunks_exact(D).enumerate() {
                    for axis in 0..D {
                        turned[axis * tensor_len / D + rest] =
                            (0..D).map(|i| along[i] * gradients[i][axis]).sum();
                    }
                }
                std::mem::swap(&mut tensor, &mut turned);
            }
            derivatives.extend(distinct.iter().map(|&(index, weight)| weight * tensor[index]));
        }
        derivatives
    }
}
