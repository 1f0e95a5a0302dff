//! Band LU with partial pivoting.

use crate::scalar::combination;
use crate::{Pattern, Scalar, Singular};

/// Rows are exchanged if that gains this factor in the pivot. The diagonal is preferred, since exchanges cost fill
/// and rule out the quick substitution, and a modest pivot is safe enough.
pub(crate) const CAREFUL: f64 = 4.0;
/// The same for an iteration that corrects its own errors. At worst six of sixteen digits are lost.
pub(crate) const ROUGH: f64 = 1e6;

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
    /// [`CAREFUL`] or [`ROUGH`].
    least_gain: f64,
    has_swaps: bool,
    work: Vec<T>,
}

/// Calls a function with a constant width where that is a common one, so that its loops unroll.
macro_rules! with_width {
    ($width:expr, |$constant:ident| $common:expr, |$other:ident| $otherwise:expr) => {
        with_width!($width, $constant, $common, $other, $otherwise, 1 2 3 4 5 6 7 9)
    };
    ($width:expr, $constant:ident, $common:expr, $other:ident, $otherwise:expr, $($value:literal)*) => {
        match $width {
            $($value => {
                const $constant: usize = $value;
                $common
            })*
            $other => $otherwise,
        }
    };
}

impl Band {
    /// `blocks` are in their order along a line.
    pub fn new(pattern: &Pattern, blocks: &[usize]) -> Self {
        let blocks = folded_if_closed(pattern, blocks);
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
                let stored = block % pattern.period();
                pattern.members(block).flat_map(move |(column, j)| {
                    pattern
                        .members(block)
                        .map(move |(row, i)| ((stored * size + column) * size + row, rank[i], rank[j]))
                })
            })
        };
        let w = entries().map(|(_, i, j)| i.abs_diff(j)).max().unwrap_or(0);
        let targets = entries().map(|(source, i, j)| (source, j * (3 * w + 1) + 2 * w + i - j)).collect();
        Self { order, half_width: w, targets }
    }

    /// Storage is padded, so that the last columns need no loops of their own.
    pub fn allocate<T: Scalar>(&self, least_gain: f64) -> BandFactors<T> {
        let (n, w, zero) = (self.order.len(), self.half_width, T::from(0.0));
        BandFactors {
            columns: vec![zero; (n + 2 * w) * (3 * w + 1)],
            swaps: vec![0; n],
            least_gain,
            has_swaps: false,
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
        with_width!(self.half_width, |W| factors.eliminate(W), |w| factors.eliminate(w))
    }

    pub fn solve<T: Scalar>(&self, factors: &mut BandFactors<T>, x: &mut [T]) {
        let (order, width) = (&self.order[..], self.half_width);
        if factors.has_swaps {
            with_width!(width, |W| factors.substitute(W, order, x), |w| factors.substitute(w, order, x));
        } else {
            with_width!(width, |W| factors.substitute_quickly::<W>(order, x), |w| factors
                .substitute(w, order, x));
        }
    }
}

/// A ring stays a band if it is walked from both ends in turn.
fn folded_if_closed(pattern: &Pattern, blocks: &[usize]) -> Vec<usize> {
    let [first, .., last] = blocks[..] else { return blocks.to_vec() };
    if !pattern.members(first).any(|(_, i)| pattern.members(last).any(|(_, j)| i == j)) {
        return blocks.to_vec();
    }
    (0..blocks.len()).map(|i| blocks[if i % 2 == 0 { i / 2 } else { blocks.len() - 1 - i / 2 }]).collect()
}

impl<T: Scalar> BandFactors<T> {
    #[inline(always)]
    fn eliminate(&mut self, w: usize) -> Result<(), Singular> {
        let height = 3 * w + 1;
        self.has_swaps = false;
        for (j, swap) in self.swaps.iter_mut().enumerate() {
            let (column, later) = self.columns[j * height..][..(2 * w + 1) * height].split_at_mut(height);
            let column = &mut column[2 * w..];
            let mut largest = self.least_gain * column[0].size();
            *swap = 0;
            for i in 1..=w {
                if column[i].size() > largest {
                    (largest, *swap) = (column[i].size(), i);
                }
            }
            if !largest.is_normal() {
                return Err(Singular);
            }
            self.has_swaps |= *swap != 0;
            column.swap(0, *swap);
            let reciprocal = column[0].reciprocal();
            column[0] = reciprocal;
            for i in 1..w + 1 {
                column[i] = column[i] * reciprocal;
            }
            // Only an exchange makes a row reach further than w to the right.
            for k in 0..if self.has_swaps { 2 * w } else { w } {
                let target = &mut later[k * height + 2 * w - 1 - k..][..w + 1];
                if *swap != 0 {
                    target.swap(0, *swap);
                }
                let multiple = target[0];
                if multiple.size() != 0.0 {
                    for i in 1..w + 1 {
                        target[i] -= column[i] * multiple;
                    }
                }
            }
        }
        Ok(())
    }

    /// Solves in `x`, whose entries are eliminated in some `order`.
    #[inline(always)]
    fn substitute(&mut self, w: usize, order: &[usize], x: &mut [T]) {
        let height = 3 * w + 1;
        self.work[2 * w + order.len()..].fill(T::from(0.0));
        self.work[2 * w..].iter_mut().zip(order).for_each(|(slot, &i)| *slot = x[i]);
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
        let reach = if self.has_swaps { 2 * w } else { w };
        for j in (0..self.swaps.len()).rev() {
            let row = &self.columns[j * height + 2 * w..][..2 * w * (height - 1) + 1];
            let (done, later) = self.work.split_at_mut(2 * w + j + 1);
            let mut sum = done[2 * w + j];
            for k in (0..later.len().min(reach)).rev() {
                sum -= row[(k + 1) * (height - 1)] * later[k];
            }
            done[2 * w + j] = sum * row[0];
        }
        self.work[2 * w..].iter().zip(order).for_each(|(slot, &i)| x[i] = *slot);
    }

    /// The same where no rows were exchanged. The `W` entries that are being worked on stay in registers, so that
    /// no row waits for the last one to pass through memory.
    fn substitute_quickly<const W: usize>(&mut self, order: &[usize], x: &mut [T]) {
        let zero = T::from(0.0);
        let columns = self.columns[..order.len() * (3 * W + 1)].chunks_exact(3 * W + 1);
        let work = &mut self.work[..order.len()];
        // What the columns so far take from each of the next W rows.
        let mut pending = [zero; W];
        for ((column, slot), &i) in columns.clone().zip(&mut *work).zip(order) {
            let mut value = x[i];
            value += pending[0];
            *slot = value;
            for k in 0..W {
                pending[k] = if k + 1 < W { pending[k + 1] } else { zero };
                pending[k] -= column[2 * W + 1 + k] * value;
            }
        }
        pending = [zero; W];
        for ((column, &slot), &i) in columns.zip(&*work).zip(order).rev() {
            let mut value = slot;
            value += pending[0];
            value = value * column[2 * W];
            x[i] = value;
            for k in 0..W {
                pending[k] = if k + 1 < W { pending[k + 1] } else { zero };
                pending[k] -= column[2 * W - 1 - k] * value;
            }
        }
    }
}
