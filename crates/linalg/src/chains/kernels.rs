//! The numeric phase, and substitution.

use super::{ChainFactors, Chains, Link};
use crate::numbers::{Kept, Numbers, Row, WIDTH};
use crate::scalar::{NEGLIGIBLE_FILL, has_fma, is_fallback};
use crate::stacked::{add_blocks, gather, scatter};
use crate::{Pattern, Scalar, Singular};
use multiversion::multiversion;
use std::array::from_fn;

/// Calls a function with a constant [`Link`] where that is a small and common one, so that its loops unroll.
macro_rules! with_link {
    ($link:expr, |$constant:ident| $body:expr) => {
        with_link!($link, $constant, $body, (1, 0) (1, 1) (2, 0) (2, 2))
    };
    ($link:expr, $constant:ident, $body:expr, $(($joint:literal, $inside:literal))*) => {
        match $link {
            $(Link { joint: $joint, inside: $inside } if const { !is_fallback!() } => {
                let $constant = Link { joint: $joint, inside: $inside };
                $body
            })*
            $constant => $body,
        }
    };
}

/// Eliminates along the chains, and leaves the skeleton's matrix in `factors`.
#[multiversion(targets("x86_64+avx2+fma"))]
pub(super) fn factor<T: Scalar>(
    chains: &Chains,
    factors: &mut ChainFactors<T>,
    terms: &[(T, &[f64])],
) -> Result<(), Singular> {
    with_link!(chains.link, |link| eliminate::<T, { has_fma!() }>(chains, link, factors, terms))
}

#[multiversion(targets("x86_64+avx512f+fma", "x86_64+avx2+fma"))]
pub(super) fn solve<T: Scalar>(chains: &Chains, factors: &mut ChainFactors<T>, x: &mut [T]) {
    with_link!(chains.link, |link| {
        forward::<T, { has_fma!() }>(chains, link, factors, x);
        chains.skeleton.solve(&mut factors.band, x);
        backward::<T, { has_fma!() }>(chains, link, factors, x);
    });
}

#[inline(always)]
fn eliminate<T: Scalar, const FUSES: bool>(
    chains: &Chains,
    link: Link,
    factors: &mut ChainFactors<T>,
    terms: &[(T, &[f64])],
) -> Result<(), Singular> {
    let shape = link.shape();
    let len = shape.size().pow(2) * T::PARTS;
    let (mut matrix, mut last) = factors.scratch[..2 * len].split_at_mut(len);
    last.fill(Row::zero());
    let targets = &chains.targets[..(shape.inner + link.joint).pow(2)];
    let pivots = chains.pivots.chunks_exact(shape.inner);
    let kept = factors.kept.chunks_exact_mut(shape.kept() * T::PARTS);
    // The chains that have no block yet.
    let mut is_waiting = [true; WIDTH];
    for ((blocks, pivots), kept) in chains.blocks.iter().zip(pivots).zip(kept) {
        carry::<T>(link, last, matrix);
        for &(weight, values) in terms {
            let block = |lane: usize| &values[blocks[lane].unwrap_or(0) as usize * targets.len()..];
            add_blocks(weight, from_fn(block), targets, matrix);
        }
        let has_absent = pivots.as_flattened().contains(&Pattern::ABSENT);
        if has_absent {
            for lane in 0..WIDTH {
                let mut own = Lane { matrix, size: shape.size(), parts: T::PARTS, lane };
                if is_waiting[lane] {
                    is_waiting[lane] = blocks[lane].is_none();
                    own.begin(link, is_waiting[lane]);
                }
                (0..shape.inner)
                    .filter(|&row| pivots[row][lane] == Pattern::ABSENT)
                    .for_each(|row| own.omit(row));
            }
        }
        shape.invert::<T, FUSES>(matrix)?;
        shape.keep::<T, Row>(matrix, kept);
        if has_absent {
            clear_absent::<T>(pivots, shape.size(), kept);
        }
        std::mem::swap(&mut matrix, &mut last);
    }
    shape.write_skeleton::<T>(last, factors.skeleton.each_mut().map(|part| &mut part[..]));
    Ok(())
}

/// Puts zero on the diagonal of `A⁻¹` for the unknowns that are absent. They then come out as zero, whatever the last
/// step has added to their right side.
#[inline(always)]
fn clear_absent<T: Scalar>(pivots: &[[u32; WIDTH]], size: usize, kept: &mut [Row]) {
    for (row, lanes) in pivots.iter().enumerate() {
        for lane in (0..WIDTH).filter(|&lane| lanes[lane] == Pattern::ABSENT) {
            kept[(row * size + row) * T::PARTS].0[lane] = 0.0;
        }
    }
}

/// Starts a step's matrix with what the last step left. Its joint with the next block is now that with the last.
#[inline(always)]
fn carry<T: Scalar>(link: Link, last: &[Row], matrix: &mut [Row]) {
    let (inner, size) = (link.shape().inner, link.shape().size());
    let moved = |row: usize| if row < inner + link.joint { row } else { row - inner - link.joint };
    let least = Numbers::<T>::load(last, size * size - 1).sizes().map(|pivot| NEGLIGIBLE_FILL * pivot);
    matrix.fill(Row::zero());
    for i in inner..size {
        for j in inner..size {
            let entry = Numbers::<T>::load(last, i * size + j);
            let is_fill = (moved(i) == i) != (moved(j) == j);
            if is_fill { entry.flushed(least) } else { entry }.store(matrix, moved(i) * size + moved(j));
        }
    }
}

/// One chain's matrix.
struct Lane<'a> {
    matrix: &'a mut [Row],
    size: usize,
    parts: usize,
    lane: usize,
}

impl Lane<'_> {
    #[inline(always)]
    fn entry(&mut self, i: usize, j: usize, part: usize) -> &mut f64 {
        &mut self.matrix[(i * self.size + j) * self.parts + part].0[self.lane]
    }

    /// Makes the block's first joint the start of the chain, or removes the block if it only fills an idle lane.
    fn begin(&mut self, link: Link, is_idle: bool) {
        if is_idle {
            return self.matrix.iter_mut().for_each(|row| row.0[self.lane] = 0.0);
        }
        let moved = |row: usize| if row < link.joint { row + link.shape().inner } else { row };
        for i in 0..self.size {
            for j in 0..if i < link.joint { self.size } else { link.joint } {
                for part in 0..self.parts {
                    *self.entry(moved(i), moved(j), part) += std::mem::take(self.entry(i, j, part));
                }
            }
        }
    }

    /// Gives an unknown that is absent a row and a column of the identity.
    fn omit(&mut self, row: usize) {
        for other in 0..self.size {
            for part in 0..self.parts {
                *self.entry(row, other, part) = 0.0;
                *self.entry(other, row, part) = 0.0;
            }
        }
        *self.entry(row, row, 0) = 1.0;
    }
}

/// Makes `x` the right side of the skeleton.
#[inline(always)]
fn forward<T: Scalar, const FUSES: bool>(
    chains: &Chains,
    link: Link,
    factors: &mut ChainFactors<T>,
    x: &mut [T],
) {
    let shape = link.shape();
    // What the steps so far add to the start of the chain, and to the next joint.
    let (right_side, carried) =
        factors.scratch[..shape.size() * T::PARTS].split_at_mut(shape.inner * T::PARTS);
    carried.fill(Row::zero());
    let steps =
        chains.pivots.chunks_exact(shape.inner).zip(factors.kept.chunks_exact(shape.kept() * T::PARTS));
    for ((pivots, kept), vector) in steps.zip(factors.vectors.chunks_exact_mut(shape.size() * T::PARTS)) {
        let at = Numbers::<T>::load::<Row>;
        gather(pivots, x, right_side);
        for k in 0..link.joint {
            at(right_side, k).plus(at(carried, link.joint + k)).store(right_side, k);
        }
        shape.forward::<T, Row, FUSES, false>(kept, right_side, vector);
        for k in 0..link.joint {
            at(carried, k).plus(at(vector, shape.inner + k)).store(carried, k);
            at(vector, shape.inner + link.joint + k).store(carried, link.joint + k);
        }
    }
    scatter(&chains.ends, carried, x, |x, value| *x += value);
}

/// Completes `x`, which holds the solution of the skeleton.
#[inline(always)]
fn backward<T: Scalar, const FUSES: bool>(
    chains: &Chains,
    link: Link,
    factors: &mut ChainFactors<T>,
    x: &mut [T],
) {
    let shape = link.shape();
    let joint = link.joint * T::PARTS;
    // The solution at the start of the chain, and at the next joint.
    let known = &mut factors.scratch[..2 * joint];
    gather(&chains.ends, x, known);
    let steps =
        chains.pivots.chunks_exact(shape.inner).zip(factors.kept.chunks_exact(shape.kept() * T::PARTS));
    for ((pivots, kept), vector) in steps.zip(factors.vectors.chunks_exact_mut(shape.size() * T::PARTS)).rev()
    {
        shape.backward::<T, Row, FUSES, false>(kept, known, vector);
        known[joint..].copy_from_slice(&vector[..joint]);
        scatter(pivots, vector, x, |x, value| *x = value);
    }
}
