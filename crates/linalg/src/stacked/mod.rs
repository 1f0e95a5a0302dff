//! Eight dense matrices or vectors at once. All take the same steps, so each number is a row of eight, and each
//! operation one vector instruction.
//!
//! With its inner unknowns first, Gauss-Jordan steps on their diagonal turn a matrix `[A B; C D]` into
//!
//! ```text
//! [   A⁻¹       A⁻¹ B      ]
//! [ −C A⁻¹   D − C A⁻¹ B   ]
//! ```
//!
//! The last part is a block of the *skeleton*, a smaller system on the unknowns that are shared with other matrices.

mod elimination;
mod product;

use crate::numbers::{Kept, Numbers, Row, WIDTH};
use crate::{Scalar, Singular, Symmetry};
use elimination::gauss_jordan;
use product::{ByColumns, ByRows, multiply};
use std::array::from_fn;

/// How many unknowns of a matrix are eliminated, and how many are left.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub inner: usize,
    pub shared: usize,
    pub symmetry: Symmetry,
}

impl Shape {
    #[inline(always)]
    pub fn size(self) -> usize {
        self.inner + self.shared
    }

    /// The number of entries that are kept of one matrix: `[A⁻¹; −C A⁻¹]` and then `−A⁻¹ B`, both by columns. A
    /// symmetric one needs only the first.
    #[inline(always)]
    pub fn kept(self) -> usize {
        self.inner * (self.size() + if self.symmetry == Symmetry::General { self.shared } else { 0 })
    }

    /// Where each entry of a block, `[column][row]`, goes in a matrix that is stored by rows, given the row of each of
    /// the block's places.
    pub fn targets(self, rows: &[usize]) -> Vec<u32> {
        rows.iter().flat_map(|j| rows.iter().map(move |i| (i * self.size() + j) as u32)).collect()
    }

    /// Eliminates the inner unknowns of a matrix that is stored by rows.
    #[inline(always)]
    pub fn invert<T: Scalar, const FUSES: bool>(self, matrix: &mut [Row]) -> Result<(), Singular> {
        gauss_jordan::<T, FUSES>(&mut matrix[..self.size().pow(2) * T::PARTS], self.size(), self.inner)
    }

    /// Fills in what is [`Self::kept`] of the matrix that this leaves.
    #[inline(always)]
    pub fn keep<T: Scalar, K: Kept>(self, matrix: &[Row], kept: &mut [K]) {
        let (inner, size) = (self.inner, self.size());
        let matrix = &matrix[..size * size * T::PARTS];
        for j in 0..inner {
            (0..size).for_each(|i| Numbers::<T>::load(matrix, i * size + j).store(kept, j * size + i));
        }
        for j in (0..self.shared).filter(|_| self.symmetry == Symmetry::General) {
            for i in 0..inner {
                let entry = Numbers::<T>::load(matrix, i * size + inner + j);
                entry.negated().store(kept, size * inner + j * inner + i);
            }
        }
    }

    /// Copies what the elimination left into as many blocks of the skeleton's real and imaginary part as there are.
    #[inline(always)]
    pub fn write_skeleton<T: Scalar>(self, matrix: &[Row], mut skeleton: [&mut [f64]; 2]) {
        let Self { inner, shared, .. } = self;
        for (part, skeleton) in skeleton.iter_mut().enumerate().take(T::PARTS) {
            for (lane, block) in (0..WIDTH).zip(skeleton.chunks_exact_mut(shared * shared)) {
                for (j, column) in block.chunks_exact_mut(shared).enumerate() {
                    for (i, entry) in column.iter_mut().enumerate() {
                        *entry = matrix[((inner + i) * self.size() + inner + j) * T::PARTS + part].0[lane];
                    }
                }
            }
        }
    }

    /// `vector = [A⁻¹ b; −C A⁻¹ b]`, for the inner part `b` of a right side.
    #[inline(always)]
    pub fn forward<T: Scalar, K: Kept, const FUSES: bool, const IS_WIDE: bool>(
        self,
        kept: &[K],
        b: &[Row],
        vector: &mut [Row],
    ) {
        let matrix = ByColumns { entries: kept, stride: self.size() };
        multiply::<T, FUSES, IS_WIDE, false>(
            matrix,
            &b[..self.inner * T::PARTS],
            &mut vector[..self.size() * T::PARTS],
        );
    }

    /// The inner part of that vector gains `−A⁻¹ B x`, for the shared part `x` of the solution.
    #[inline(always)]
    pub fn backward<T: Scalar, K: Kept, const FUSES: bool, const IS_WIDE: bool>(
        self,
        kept: &[K],
        x: &[Row],
        vector: &mut [Row],
    ) {
        let (x, vector) = (&x[..self.shared * T::PARTS], &mut vector[..self.inner * T::PARTS]);
        match self.symmetry {
            Symmetry::General => {
                let coupling =
                    ByColumns { entries: &kept[self.inner * self.size() * T::PARTS..], stride: self.inner };
                multiply::<T, FUSES, IS_WIDE, true>(coupling, x, vector);
            }
            // −A⁻¹ B is the transpose of −C A⁻¹.
            Symmetry::Definite => {
                let coupling = ByRows { entries: &kept[self.inner * T::PARTS..], stride: self.size() };
                multiply::<T, FUSES, IS_WIDE, true>(coupling, x, vector);
            }
        }
    }
}

/// The inverse of a permutation.
pub(crate) fn inverse(order: &[usize]) -> Vec<usize> {
    let mut ranks = vec![0; order.len()];
    order.iter().enumerate().for_each(|(rank, &item)| ranks[item] = rank);
    ranks
}

/// Adds a multiple of eight blocks to their [`Shape::targets`].
#[inline(always)]
pub(crate) fn add_blocks<T: Scalar>(weight: T, blocks: [&[f64]; WIDTH], targets: &[u32], matrix: &mut [Row]) {
    /// So many entries of each block are read at once, and then transposed in registers.
    const RUN: usize = 4;
    let (runs, rest) = targets.as_chunks::<RUN>();
    for (run, targets) in runs.iter().enumerate() {
        let mut entries = [[0.0; RUN]; WIDTH];
        for lane in 0..WIDTH {
            entries[lane].copy_from_slice(&blocks[lane][run * RUN..run * RUN + RUN]);
        }
        for k in 0..RUN {
            add_entry(weight, from_fn(|lane| entries[lane][k]), targets[k], matrix);
        }
    }
    for (k, &target) in rest.iter().enumerate() {
        add_entry(weight, from_fn(|lane| blocks[lane][runs.len() * RUN + k]), target, matrix);
    }
}

#[inline(always)]
fn add_entry<T: Scalar>(weight: T, values: [f64; WIDTH], target: u32, matrix: &mut [Row]) {
    Numbers::load(matrix, target as usize).plus_weighted(weight, values).store(matrix, target as usize);
}

/// Reads unknowns from `x`. One that is absent is zero.
#[inline(always)]
pub(crate) fn gather<T: Scalar>(unknowns: &[[u32; WIDTH]], x: &[T], rows: &mut [Row]) {
    for (unknowns, rows) in unknowns.iter().zip(rows.chunks_exact_mut(T::PARTS)) {
        let read = |lane: usize| x.get(unknowns[lane] as usize).map_or([0.0; 2], |x| x.parts());
        Numbers::<T>::each(read).store(rows, 0);
    }
}

/// Updates the unknowns of `x` that are not absent.
#[inline(always)]
pub(crate) fn scatter<T: Scalar>(
    unknowns: &[[u32; WIDTH]],
    rows: &[Row],
    x: &mut [T],
    update: impl Fn(&mut T, T),
) {
    for (unknowns, rows) in unknowns.iter().zip(rows.chunks_exact(T::PARTS)) {
        for lane in 0..WIDTH {
            if let Some(x) = x.get_mut(unknowns[lane] as usize) {
                update(x, T::from_parts([rows[0].0[lane], rows[T::PARTS - 1].0[lane]]));
            }
        }
    }
}
