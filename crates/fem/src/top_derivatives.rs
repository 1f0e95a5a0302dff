//! The derivatives of the order of the elements' degree, which are constant on each element.

use crate::element::Element;
use crate::lattice::{Lattice, binomial};
use std::array::from_fn;
use undular_mesh::algebra::Matrix;

/// A symmetric tensor of derivatives is kept as one number for each way to share its order among the axes.
#[derive(Clone, Debug)]
pub struct TopDerivatives<const D: usize> {
    /// The ways for the highest order.
    orders: Vec<[usize; D]>,
    /// The derivatives of the basis functions along the reference axes, `[way][node]`.
    of_basis: Vec<Vec<f64>>,
    /// For each lower order and each of its ways, the way of one order more along each axis.
    raised: Vec<Vec<[usize; D]>>,
}

impl<const D: usize> TopDerivatives<D> {
    pub fn new(element: &Element<D>) -> Self {
        let mut ways: Vec<Vec<[usize; D]>> = (0..=element.degree).map(ways_to_share).collect();
        let raise = |pair: &[Vec<[usize; D]>]| {
            let along = |way: &[usize; D], axis: usize| {
                let raised: [usize; D] = from_fn(|other| way[other] + usize::from(other == axis));
                pair[1].iter().position(|way| *way == raised).unwrap_or_default()
            };
            pair[0].iter().map(|way| from_fn(|axis| along(way, axis))).collect()
        };
        let raised = ways.windows(2).map(raise).collect();
        let orders = ways.pop().unwrap_or_default();
        let of_basis =
            orders.iter().map(|way| element.of_basis(element.lattice.top_derivatives(way))).collect();
        Self { orders, of_basis, raised }
    }

    /// Appends those of one element along the physical axes, weighted so that the sum of their squares is that of the
    /// whole tensor. The rows of `gradients` are those of the reference coordinates.
    pub fn append(
        &self,
        nodal: &[f64],
        gradients: &Matrix<D>,
        scratch: &mut [Vec<f64>; 3],
        out: &mut Vec<f64>,
    ) {
        if D == 1 {
            // There is one derivative, and the chain rule is a power.
            let by_reference: f64 = self.of_basis[0].iter().zip(nodal).map(|(a, b)| a * b).sum();
            return out
                .push(self.raised.iter().fold(by_reference, |derivative, _| derivative * gradients[0][0]));
        }
        let [by_reference, tensor, lower] = scratch;
        by_reference.clear();
        by_reference
            .extend(self.of_basis.iter().map(|row| row.iter().zip(nodal).map(|(a, b)| a * b).sum::<f64>()));
        for way in &self.orders {
            tensor.clone_from(by_reference);
            // Each ∂/∂x_axis = Σ_i (∂ξ_i/∂x_axis) ∂/∂ξ_i uses up one order of the tensor.
            let axes = (0..D).flat_map(|axis| std::iter::repeat_n(axis, way[axis]));
            for (axis, raised) in axes.zip(self.raised.iter().rev()) {
                lower.clear();
                lower.extend(
                    raised.iter().map(|up| (0..D).map(|i| tensor[up[i]] * gradients[i][axis]).sum::<f64>()),
                );
                std::mem::swap(tensor, lower);
            }
            let equals: f64 = (1..D).map(|axis| binomial(way[..=axis].iter().sum(), way[axis])).product();
            out.push(equals.sqrt() * tensor[0]);
        }
    }
}

/// The numbers of derivatives along each axis that add up to an order.
fn ways_to_share<const D: usize>(order: usize) -> Vec<[usize; D]> {
    let on_far_facet = Lattice::<D>::new(order).indices.into_iter().filter(|index| index[0] == 0);
    on_far_facet.map(|index| from_fn(|axis| index[axis + 1])).collect()
}
