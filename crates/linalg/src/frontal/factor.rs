//! The numeric phase.

use super::dense::{Product, flush, invert_and_negate};
use super::{Front, Tree, padded, parts};
use crate::scalar::{Stored, combination, has_fma};
use crate::{Pattern, Scalar, Singular, Symmetry};
use multiversion::multiversion;

/// Factors a subtree into `panels`. Its last front is left at the start of `scratch`, with the Schur
/// complement in the rows and columns of the border. A symmetric front keeps its lower triangle only.
pub(super) fn factor<T: Scalar, S: Stored>(
    tree: &Tree,
    front: &Front,
    terms: &[(T, &[f64])],
    mut panels: &mut [S],
    scratch: &mut [T],
) -> Result<(), Singular> {
    let (matrix, scratch) = scratch.split_at_mut(front.matrix_len());
    matrix.fill(T::from(0.0));
    let mut absorb = |child, update: &[T]| add_update(matrix, front.size(), child, update, tree.symmetry);
    match front.children.as_deref() {
        None => add_blocks(matrix, front, tree.block_size, terms),
        Some([first, second]) => {
            let (first_panels, rest) = panels.split_at_mut(first.needs.factors * T::PARTS);
            let (second_panels, rest) = rest.split_at_mut(second.needs.factors * T::PARTS);
            panels = rest;
            if front.parallel {
                let (first_scratch, second_scratch) = scratch.split_at_mut(first.needs.matrix_scratch);
                let (one, other) = crate::threads::join(
                    || factor(tree, first, terms, first_panels, first_scratch),
                    || factor(tree, second, terms, second_panels, second_scratch),
                );
                one.and(other)?;
                absorb(first, first_scratch);
                absorb(second, second_scratch);
            } else {
                for (child, panels) in [(first, first_panels), (second, second_panels)] {
                    factor(tree, child, terms, panels, scratch)?;
                    absorb(child, scratch);
                }
            }
        }
    }
    eliminate(front, tree.symmetry, matrix, scratch, panels)
}

fn add_blocks<T: Scalar>(matrix: &mut [T], front: &Front, block_size: usize, terms: &[(T, &[f64])]) {
    for (&block, places) in front.blocks.iter().zip(front.places.chunks_exact(block_size)) {
        for (column, &j) in places.iter().enumerate().filter(|(_, j)| **j != Pattern::ABSENT) {
            let target = &mut matrix[j as usize * front.size()..][..front.size()];
            let source = (block * block_size + column) * block_size;
            for (row, &i) in places.iter().enumerate() {
                if let Some(entry) = target.get_mut(i as usize) {
                    *entry += combination(terms, source + row);
                }
            }
        }
    }
}

fn add_update<T: Scalar>(matrix: &mut [T], size: usize, child: &Front, update: &[T], symmetry: Symmetry) {
    for (column, &j) in child.border.iter().enumerate() {
        let skipped = if symmetry == Symmetry::Definite { column } else { 0 };
        let source = &update[(child.pivots + column) * child.size() + child.pivots + skipped..];
        let target = &mut matrix[j as usize * size..][..size];
        for (&i, &value) in child.border[skipped..].iter().zip(source) {
            target[i as usize] += value;
        }
    }
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn eliminate<T: Scalar, S: Stored>(
    front: &Front,
    symmetry: Symmetry,
    matrix: &mut [T],
    spare: &mut [T],
    panels: &mut [S],
) -> Result<(), Singular> {
    let (size, zero, symmetric) = (front.size(), T::from(0.0), symmetry == Symmetry::Definite);
    for index in 0..front.panel_count() {
        let panel = front.panel(index, symmetry);
        let (first, width, below, rows) = (panel.first, panel.width, panel.below, padded(panel.below));
        let (inverse, strips) = spare.split_at_mut(panel.inverse.len());
        let (lower, upper) = strips[..2 * width * rows].split_at_mut(width * rows);
        let (done, rest) = matrix.split_at_mut((first + width) * size);
        let scale = done[first * size + first].size();
        flush(&mut done[first * size..], scale);
        let strip = &done[first * size + first..];

        inverse.fill(zero);
        for j in 0..width {
            for i in 0..width {
                inverse[j * padded(width) + i] =
                    strip[if symmetric && i < j { i * size + j } else { j * size + i }];
            }
        }
        invert_and_negate(inverse, width)?;
        keep(inverse, &mut panels[parts::<T>(panel.inverse)]);
        if below == 0 {
            continue;
        }
        // L = C A⁻¹. A symmetric matrix has Bᵀ = C, and any other has Bᵀ put in C's place next.
        for (j, column) in upper.chunks_exact_mut(rows).enumerate() {
            column[rows - 4..].fill(zero);
            column[..below].copy_from_slice(&strip[j * size + width..][..below]);
        }
        lower.fill(zero);
        let product = Product { a: upper, rows, depth: width, b: inverse, b_steps: [1, padded(width)] };
        subtract(&product, lower, rows, width, false);
        if !symmetric {
            for j in 0..below {
                for (k, &entry) in rest[j * size + first..][..width].iter().enumerate() {
                    upper[k * rows + j] = entry;
                }
            }
        }
        flush(upper, scale);
        flush(lower, 1.0);
        keep(lower, &mut panels[parts::<T>(panel.lower)]);
        keep(upper, &mut panels[parts::<T>(panel.upper)]);
        let schur = Product { a: lower, rows, depth: width, b: upper, b_steps: [rows, 1] };
        subtract(&schur, &mut rest[first + width..], size, below, symmetric);
    }
    Ok(())
}

/// [`Product::subtract_from`]. As a function of its own it is compiled only once.
#[multiversion(targets("x86_64+avx2+fma"))]
fn subtract<T: Scalar>(product: &Product<'_, T>, c: &mut [T], stride: usize, columns: usize, lower: bool) {
    product.subtract_from::<{ has_fma!() }>(c, stride, columns, lower);
}

#[inline(always)]
fn keep<T: Scalar, S: Stored>(values: &[T], storage: &mut [S]) {
    for (slot, &part) in storage.iter_mut().zip(bytemuck::cast_slice::<T, f64>(values)) {
        *slot = S::store(part);
    }
}
