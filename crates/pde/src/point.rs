//! What an author's methods can read.

use std::cell::Cell;
use std::marker::PhantomData;
use std::ops::Index;

use crate::Batch;
use crate::number::{Block, LANES, Real, Source};

/// The solution at a point. Along an axis that the domain lacks, position and gradient are zero.
pub struct Point<'a, T> {
    dim: usize,
    t: f64,
    /// Blocks per row.
    stride: usize,
    x: &'a [Block],
    state: &'a [Block],
    /// Which block of each row this is.
    pub(crate) block: usize,
    /// The row of the state by which derivatives are taken.
    seed: usize,
    number: PhantomData<T>,
}

impl<'a, T: Real> Point<'a, T> {
    /// The first block of a batch of whole blocks.
    #[inline(always)]
    pub(crate) fn new(dim: usize, batch: &Batch<'a>, seed: usize) -> Self {
        let (x, state) = (batch.x.as_chunks().0, batch.state.as_chunks().0);
        Self { dim, t: batch.t, stride: batch.len / LANES, x, state, block: 0, seed, number: PhantomData }
    }

    #[inline(always)]
    fn row(&self, source: Source, row: usize) -> T {
        T::input(source, || self.state[row * self.stride + self.block], row == self.seed)
    }

    /// The value of a field.
    #[inline(always)]
    pub fn u(&self, field: usize) -> T {
        self.row(Source::Value, field * (1 + self.dim))
    }

    /// The derivative of a field along an axis.
    #[inline(always)]
    pub fn grad(&self, field: usize, axis: usize) -> T {
        if axis < self.dim {
            self.row(Source::Gradient, field * (1 + self.dim) + 1 + axis)
        } else {
            0.0.into()
        }
    }

    /// The position along an axis.
    #[inline(always)]
    pub fn x(&self, axis: usize) -> T {
        if axis >= self.dim {
            return 0.0.into();
        }
        T::input(Source::Position, || self.x[axis * self.stride + self.block], false)
    }

    /// The time.
    #[inline(always)]
    pub fn t(&self) -> T {
        T::input(Source::Time, || [self.t; LANES], false)
    }

    /// The number of space dimensions.
    #[inline(always)]
    pub fn dim(&self) -> usize {
        self.dim
    }
}

/// Where a coefficient is wanted: `x[0]` is x, and `x[1]` is y, or zero in 1D.
pub struct Position {
    coordinates: [f64; 3],
    /// Coefficients that never look at their position are constant.
    pub(crate) was_read: Cell<bool>,
}

impl Position {
    #[inline(always)]
    pub(crate) fn new(coordinates: [f64; 3]) -> Self {
        Self { coordinates, was_read: Cell::new(false) }
    }
}

impl Index<usize> for Position {
    type Output = f64;

    #[inline(always)]
    fn index(&self, axis: usize) -> &f64 {
        self.was_read.set(true);
        &self.coordinates[axis]
    }
}
