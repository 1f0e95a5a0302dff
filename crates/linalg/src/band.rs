//! Band LU with partial pivoting.

use crate::scalar::combination;
use crate::{Pattern, Scalar, Singular};

/// The numbering that makes a pattern a band.
#[derive(Debug)]
pub(crate) struct Band {
    /// The unknowns, in the order of elimination.
    order: Vec<usize>,
    /// The number of diagonals on each side of the main one.
    half_width: usize,
    /// For each entry of a block, its index among the blocks and in the band.
    targets: Vec<(usize, usize)>,
}

/// Column `j` holds rows `j − 2w ..= j + w`, with the reciprocal of the pivot on the diagonal.
#[derive(Debug)]
pub(crate) struct BandFactors<T> {
    columns: Vec<T>,
    /// How far below the diagonal each pivot was found.
    swaps: Vec<usize>,
    work: Vec<T>,
}

/// Calls a function with a constant width where that is a common one, so that its loops unroll.
macro_rules! with_width {
    ($width:expr, $object:ident.$method:ident()) => {
        with_width!($width, $object.$method(), 1 2 3 4 5 6 7 9)
    };
    ($width:expr, $object:ident.$method:ident(), $($common:literal)*) => {
        match $width {
            $($common => $object.$method($common),)*
            other => $object.$method(other),
        }
    };
}

impl Band {
    pub fn new(pattern: &Pattern, blocks: &[usize]) -> Self {
        let mut spans = vec![None; pattern.unknowns()];
        for (rank, &block) in blocks.iter().enumerate() {
            pattern.members(block).for_each(|(_, i)| spans[i].get_or_insert((rank, rank)).1 = rank);
        }
        let mut order: Vec<usize> = (0..spans.len()).filter(|&i| spans[i].is_some()).collect();
        order.sort_by_key(|&i| spans[i].map(|(first, last)| first + last));
        let mut rank = vec![0; spans.len()];
        order.iter().enumerate().for_each(|(place, &i)| rank[i] = place);

        let (size, rank) = (pattern.block_size(), &rank);
        let entries = || {
            (0..pattern.blocks()).flat_map(move |block| {
                pattern.members(block).flat_map(move |(column, j)| {
                    pattern
                        .members(block)
                        .map(move |(row, i)| ((block * size + column) * size + row, rank[i], rank[j]))
                })
            })
        };
        let w = entries().map(|(_, i, j)| i.abs_diff(j)).max().unwrap_or(0);
        let targets = entries().map(|(source, i, j)| (source, j * (3 * w + 1) + 2 * w + i - j)).collect();
        Self { order, half_width: w, targets }
    }

    /// Storage is padded, so that the last columns need no loops of their own.
    pub fn allocate<T: Scalar>(&self) -> BandFactors<T> {
        let (n, w, zero) = (self.order.len(), self.half_width, T::from(0.0));
        BandFactors {
            columns: vec![zero; (n + 2 * w) * (3 * w + 1)],
            swaps: vec![0; n],
            work: vec![zero; n + 3 * w],
        }
    }

    pub fn factor<T: Scalar>(
        &self,
        factors: &mut BandFactors<T>,
        terms: &[(T, &[f64])],
    ) -> Result<(), Singular> {
        factors.columns.fill(T::from(0.0));
        for &(source, target) in &self.targets {
            factors.columns[target] += combination(terms, source);
        }
        with_width!(self.half_width, factors.eliminate())
    }

    pub fn solve<T: Scalar>(&self, factors: &mut BandFactors<T>, x: &mut [T]) {
        let (n, w) = (self.order.len(), self.half_width);
        factors.work[2 * w + n..].fill(T::from(0.0));
        factors.work[2 * w..].iter_mut().zip(&self.order).for_each(|(slot, &i)| *slot = x[i]);
        with_width!(w, factors.substitute());
        factors.work[2 * w..].iter().zip(&self.order).for_each(|(slot, &i)| x[i] = *slot);
    }
}

impl<T: Scalar> BandFactors<T> {
    #[inline(always)]
    fn eliminate(&mut self, w: usize) -> Result<(), Singular> {
        let height = 3 * w + 1;
        for (j, swap) in self.swaps.iter_mut().enumerate() {
            let (column, later) = self.columns[j * height..][..(2 * w + 1) * height].split_at_mut(height);
            let column = &mut column[2 * w..];
            // The diagonal is preferred: swaps cost fill, and a modest pivot is safe enough.
            let mut largest = 4.0 * column[0].size();
            *swap = 0;
            for i in 1..=w {
                if column[i].size() > largest {
                    (largest, *swap) = (column[i].size(), i);
                }
            }
            if !largest.is_normal() {
                return Err(Singular);
            }
            column.swap(0, *swap);
            let reciprocal = column[0].reciprocal();
            column[0] = reciprocal;
            for i in 1..w + 1 {
                column[i] = column[i] * reciprocal;
            }
            for k in 0..2 * w {
                let target = &mut later[k * height + 2 * w - 1 - k..][..w + 1];
                target.swap(0, *swap);
                let multiple = target[0];
                if k < w || multiple.size() != 0.0 {
                    for i in 1..w + 1 {
                        target[i] -= column[i] * multiple;
                    }
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn substitute(&mut self, w: usize) {
        let height = 3 * w + 1;
        for (j, (column, &swap)) in self.columns.chunks_exact(height).zip(&self.swaps).enumerate() {
            let x = &mut self.work[2 * w + j..][..w + 1];
            if swap != 0 {
                x.swap(0, swap);
            }
            let pivot = x[0];
            for i in 1..w + 1 {
                x[i] -= column[2 * w + i] * pivot;
            }
        }
        // By rows, the newest unknown last: each row then waits on one product only.
        for j in (0..self.swaps.len()).rev() {
            let row = &self.columns[j * height + 2 * w..][..2 * w * (height - 1) + 1];
            let (done, later) = self.work.split_at_mut(2 * w + j + 1);
            let mut sum = done[2 * w + j];
            for k in (0..later.len().min(2 * w)).rev() {
                sum -= row[(k + 1) * (height - 1)] * later[k];
            }
            done[2 * w + j] = sum * row[0];
        }
    }
}
