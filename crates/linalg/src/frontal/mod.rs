//! Multifrontal block LU on a tree of nested parts.
//!
//! The front of a part is a dense matrix on its *pivots*, the unknowns that first lie wholly inside
//! it, and its *border*, those shared with the outside. Pivots go in panels. Of a front `[A B; C D]`
//! each panel keeps `A⁻¹`, `L = C A⁻¹` and `Bᵀ`, and leaves `D − L B`. So a solve is only products
//! of matrices and vectors. Rows are exchanged within a panel, never across.

mod analyse;
mod dense;
mod factor;
mod solve;

use crate::scalar::Stored;
use crate::{Scalar, Singular, Symmetry};
use std::ops::Range;

/// The most pivots that are eliminated together.
const PANEL: usize = 16;
/// From outside the pool, handing work over takes as long as reading about this many entries of the factors.
const WAKING_ENTRIES: usize = 500_000;

#[derive(Debug)]
pub(crate) struct Tree {
    root: Front,
    /// The unknowns, in the order of elimination.
    order: Vec<u32>,
    block_size: usize,
    symmetry: Symmetry,
}

#[derive(Debug, Default)]
struct Front {
    pivots: usize,
    /// Where each unknown of the border sits in the parent's front; increasing.
    border: Vec<u32>,
    children: Option<Box<[Front; 2]>>,
    /// Where a matrix has a leaf's blocks, and where their unknowns sit in this front.
    blocks: Vec<usize>,
    places: Vec<u32>,
    /// Whether the children are worth a thread each.
    parallel: bool,
    /// What this front and all below it take.
    needs: Needs,
}

#[derive(Clone, Copy, Debug, Default)]
struct Needs {
    pivots: usize,
    factors: usize,
    matrix_scratch: usize,
    vector_scratch: usize,
}

#[derive(Debug)]
pub(crate) struct TreeFactors<T, S> {
    /// Real numbers, or real and imaginary parts in turn.
    panels: Vec<S>,
    permuted: Vec<T>,
    matrix_scratch: Vec<T>,
    vector_scratch: Vec<T>,
}

/// One panel of a front, and where its three matrices lie among the front's factors.
struct Panel {
    first: usize,
    width: usize,
    /// The rows of the front below the panel.
    below: usize,
    inverse: Range<usize>,
    lower: Range<usize>,
    /// Empty for a symmetric matrix.
    upper: Range<usize>,
}

/// Where entries of type `T` lie among their parts.
#[inline(always)]
fn parts<T: Scalar>(entries: Range<usize>) -> Range<usize> {
    entries.start * T::PARTS..entries.end * T::PARTS
}

/// Columns are padded with zeros to whole vectors.
fn padded(rows: usize) -> usize {
    rows.next_multiple_of(4)
}

impl Front {
    /// Whether the children's parts of a solve run side by side.
    fn shares_solves(&self) -> bool {
        self.parallel && (self.needs.factors > WAKING_ENTRIES || rayon::current_thread_index().is_some())
    }

    fn size(&self) -> usize {
        self.pivots + self.border.len()
    }

    /// Kernels run up to a vector past the end of a column.
    fn matrix_len(&self) -> usize {
        self.size() * self.size() + 4
    }

    fn vector_len(&self) -> usize {
        self.size() + 4
    }

    #[inline(always)]
    fn panel(&self, index: usize, symmetry: Symmetry) -> Panel {
        let copies = if symmetry == Symmetry::Definite { 1 } else { 2 };
        let first = index * PANEL;
        let width = PANEL.min(self.pivots - first);
        let below = self.size() - first - width;
        // The earlier panels are full, and each has PANEL fewer rows below it than the last.
        let rows_before = index * padded(self.size()) - PANEL * index * (index + 1) / 2;
        let start = PANEL * (index * PANEL + copies * rows_before);
        let (middle, strip) = (start + width * padded(width), width * padded(below));
        let upper = middle + strip..middle + copies * strip;
        Panel { first, width, below, inverse: start..middle, lower: middle..middle + strip, upper }
    }

    fn panel_count(&self) -> usize {
        self.pivots.div_ceil(PANEL)
    }
}

impl Tree {
    pub fn allocate<T: Scalar, S: Stored>(&self) -> TreeFactors<T, S> {
        let (needs, zeros) = (self.root.needs, |len| bytemuck::zeroed_vec(len));
        TreeFactors {
            panels: bytemuck::zeroed_vec(needs.factors * T::PARTS),
            permuted: zeros(needs.pivots),
            matrix_scratch: zeros(needs.matrix_scratch),
            vector_scratch: zeros(needs.vector_scratch),
        }
    }

    pub fn factor<T: Scalar, S: Stored>(
        &self,
        factors: &mut TreeFactors<T, S>,
        terms: &[(T, &[f64])],
    ) -> Result<(), Singular> {
        factor::factor(self, &self.root, terms, &mut factors.panels, &mut factors.matrix_scratch)
    }

    pub fn solve<T: Scalar, S: Stored>(&self, factors: &mut TreeFactors<T, S>, x: &mut [T]) {
        let TreeFactors { panels, permuted, vector_scratch, .. } = factors;
        permuted.iter_mut().zip(&self.order).for_each(|(slot, &i)| *slot = x[i as usize]);
        solve::forward(&self.root, self.symmetry, panels, permuted, vector_scratch);
        solve::backward(&self.root, self.symmetry, panels, permuted, &[], vector_scratch);
        permuted.iter().zip(&self.order).for_each(|(slot, &i)| x[i as usize] = *slot);
    }
}
