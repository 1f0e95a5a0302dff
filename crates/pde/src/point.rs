//! What an author's methods can read.

use std::cell::Cell;
use std::marker::PhantomData;
use std::ops::Index;

use crate::coefficient::Kind;
use crate::number::{Block, LANES, Real, Source};
use crate::{Batch, Coefficient};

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

    /// The value of a parameter that may vary.
    #[inline(always)]
    pub fn value(&self, coefficient: &Coefficient) -> T {
        match coefficient.0 {
            Kind::Number(number) => number.into(),
            Kind::Varying { index, .. } => self.coefficient_row(index, 0, 0),
        }
    }

    /// Its derivative along an axis.
    #[inline(always)]
    pub fn slope(&self, coefficient: &Coefficient, axis: usize) -> T {
        match coefficient.0 {
            Kind::Varying { index, .. } if axis < self.dim => self.coefficient_row(index, 1, 1 + axis),
            _ => 0.0.into(),
        }
    }

    /// The divergence of a vector that has such a parameter for each axis.
    #[inline(always)]
    pub fn divergence<const N: usize>(&self, components: [&Coefficient; N]) -> T {
        let mut sum = self.slope(components[0], 0);
        for axis in 1..N.min(self.dim) {
            sum += self.slope(components[axis], axis);
        }
        sum
    }

    /// A parameter's second derivative along two axes.
    #[inline(always)]
    pub fn curvature(&self, coefficient: &Coefficient, i: usize, j: usize) -> T {
        match coefficient.0 {
            Kind::Varying { index, .. } if i.max(j) < self.dim => {
                self.coefficient_row(index, 2, Coefficient::curvature_row(self.dim, i, j))
            }
            _ => 0.0.into(),
        }
    }

    #[inline(always)]
    fn coefficient_row(&self, index: usize, order: u8, row: usize) -> T {
        let row = self.dim + index * Coefficient::rows(self.dim) + row;
        T::input(Source::Coefficient { index, order }, || self.x[row * self.stride + self.block], false)
    }

    /// The number of space dimensions.
    #[inline(always)]
    pub fn dim(&self) -> usize {
        self.dim
    }
}

/// Where a coefficient is wanted: `x[0]` is x, `x[1]` is y and `x[2]` is z. An axis that the domain lacks has zero.
pub struct Position {
    coordinates: [f64; 3],
    /// Those of the parameters that vary.
    pub(crate) values: [f64; Coefficient::MOST_VARYING],
    /// Coefficients that never look at their position are constant.
    pub(crate) was_read: Cell<bool>,
}

impl Position {
    #[inline(always)]
    pub(crate) fn new(coordinates: [f64; 3]) -> Self {
        Self { coordinates, values: [1.0; Coefficient::MOST_VARYING], was_read: Cell::new(false) }
    }

    /// The value of a parameter that may vary.
    #[inline(always)]
    pub fn value(&self, coefficient: &Coefficient) -> f64 {
        match coefficient.0 {
            Kind::Number(number) => number,
            Kind::Varying { index, .. } => {
                self.was_read.set(true);
                self.values[index]
            }
        }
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
