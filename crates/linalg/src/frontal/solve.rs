//! Forward and backward substitution. A subtree's pivots are consecutive in `x`, its own last.

use super::dense::{subtract_product, subtract_transposed};
use super::{Front, PANEL, parts};
use crate::scalar::{Stored, has_fma};
use crate::{Scalar, Symmetry};
use multiversion::multiversion;

/// Leaves the front's vector at the start of `scratch`, with what the border passes up.
pub(super) fn forward<T: Scalar, S: Stored>(
    front: &Front,
    symmetry: Symmetry,
    mut panels: &[S],
    x: &mut [T],
    scratch: &mut [T],
) {
    let (vector, scratch) = scratch.split_at_mut(front.vector_len());
    let (below, own) = x.split_at_mut(x.len() - front.pivots);
    vector[..own.len()].copy_from_slice(own);
    vector[own.len()..].fill(T::from(0.0));
    if let Some([first, second]) = front.children.as_deref() {
        let (first_x, second_x) = below.split_at_mut(first.needs.pivots);
        let second_panels = &panels[first.needs.factors * T::PARTS..];
        let mut absorb = |child: &Front, update: &[T]| {
            child
                .border
                .iter()
                .zip(&update[child.pivots..])
                .for_each(|(&i, &value)| vector[i as usize] += value);
        };
        if front.shares_solves() {
            let (first_scratch, second_scratch) = scratch.split_at_mut(first.needs.vector_scratch);
            crate::threads::join(
                || forward(first, symmetry, panels, first_x, first_scratch),
                || forward(second, symmetry, second_panels, second_x, second_scratch),
            );
            absorb(first, first_scratch);
            absorb(second, second_scratch);
        } else {
            for (child, panels, x) in [(first, panels, first_x), (second, second_panels, second_x)] {
                forward(child, symmetry, panels, x, scratch);
                absorb(child, scratch);
            }
        }
        panels = &second_panels[second.needs.factors * T::PARTS..];
    }
    forward_panels(front, symmetry, panels, vector);
    own.copy_from_slice(&vector[..front.pivots]);
}

/// `parent` is the solution on the parent's front.
pub(super) fn backward<T: Scalar, S: Stored>(
    front: &Front,
    symmetry: Symmetry,
    panels: &[S],
    x: &mut [T],
    parent: &[T],
    scratch: &mut [T],
) {
    let (vector, scratch) = scratch.split_at_mut(front.vector_len());
    let (below, own) = x.split_at_mut(x.len() - front.pivots);
    vector[..own.len()].copy_from_slice(own);
    vector[own.len()..].iter_mut().zip(&front.border).for_each(|(slot, &i)| *slot = parent[i as usize]);
    vector[front.size()..][..4].fill(T::from(0.0));
    let children = front.children.as_deref();
    let skipped = children.map_or(0, |[first, second]| first.needs.factors + second.needs.factors);
    backward_panels(front, symmetry, &panels[skipped * T::PARTS..], vector);
    own.copy_from_slice(&vector[..front.pivots]);

    let Some([first, second]) = children else { return };
    let (first_x, second_x) = below.split_at_mut(first.needs.pivots);
    let second_panels = &panels[first.needs.factors * T::PARTS..];
    if front.shares_solves() {
        let (first_scratch, second_scratch) = scratch.split_at_mut(first.needs.vector_scratch);
        crate::threads::join(
            || backward(first, symmetry, panels, first_x, vector, first_scratch),
            || backward(second, symmetry, second_panels, second_x, vector, second_scratch),
        );
    } else {
        // What the forward pass read last is the likeliest to be in the cache.
        backward(second, symmetry, second_panels, second_x, vector, scratch);
        backward(first, symmetry, panels, first_x, vector, scratch);
    }
}

/// `b₂ −= L b₁`
#[multiversion(targets("x86_64+avx2+fma"))]
fn forward_panels<T: Scalar, S: Stored>(front: &Front, symmetry: Symmetry, panels: &[S], vector: &mut [T]) {
    for index in 0..front.panel_count() {
        let panel = front.panel(index, symmetry);
        let (head, tail) = vector[panel.first..].split_at_mut(panel.width);
        subtract_product::<T, S, { has_fma!() }>(tail, &panels[parts::<T>(panel.lower)], panel.below, head);
    }
}

/// `x₁ = A⁻¹ (b₁ − B x₂)`, which for a symmetric matrix is `A⁻¹ b₁ − Lᵀ x₂`.
#[multiversion(targets("x86_64+avx2+fma"))]
fn backward_panels<T: Scalar, S: Stored>(front: &Front, symmetry: Symmetry, panels: &[S], vector: &mut [T]) {
    for index in (0..front.panel_count()).rev() {
        let panel = front.panel(index, symmetry);
        let (head, tail) = vector[panel.first..].split_at_mut(panel.width);
        let mut solution = [T::from(0.0); PANEL];
        if symmetry == Symmetry::General {
            subtract_transposed::<T, S, { has_fma!() }>(
                head,
                &panels[parts::<T>(panel.upper)],
                panel.below,
                tail,
            );
        }
        subtract_product::<T, S, { has_fma!() }>(
            &mut solution,
            &panels[parts::<T>(panel.inverse)],
            panel.width,
            head,
        );
        if symmetry == Symmetry::Definite {
            subtract_transposed::<T, S, { has_fma!() }>(
                &mut solution[..panel.width],
                &panels[parts::<T>(panel.lower)],
                panel.below,
                tail,
            );
        }
        head.copy_from_slice(&solution[..panel.width]);
    }
}
