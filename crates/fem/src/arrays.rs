//! Views of flat storage. Data are stored flat, because equations and matrix products take slices.
//!
//! Code that runs once for a whole mesh uses `ndarray`. The kernels make several views for each batch,
//! of a few entries each, and checking the shape and strides of an `ndarray` view costs more than the
//! work on it. They use a [`Grid`], which is indexed alike and costs no more than the slice.

use ndarray::{ArrayViewMut, IntoDimension};
use std::ops::{Deref, DerefMut, Index, IndexMut};
use undular_pde::Lanes;

/// The start of `data` as an array whose last index runs fastest.
pub fn view_mut<T, S: IntoDimension>(shape: S, data: &mut [T]) -> ArrayViewMut<'_, T, S::Dim> {
    ArrayViewMut::from_shape(shape.into_dimension(), data).expect("storage is sized for its views")
}

/// A slice `S` with `N` indices, of which the last runs fastest. Only the slice's own bounds are checked.
pub struct Grid<S, const N: usize> {
    shape: [usize; N],
    data: S,
}

#[inline(always)]
pub fn grid<T, const N: usize>(shape: [usize; N], data: &[T]) -> Grid<&[T], N> {
    Grid { shape, data }
}

#[inline(always)]
pub fn grid_mut<T, const N: usize>(shape: [usize; N], data: &mut [T]) -> Grid<&mut [T], N> {
    Grid { shape, data }
}

impl<T, S: Deref<Target = [T]>, const N: usize> Grid<S, N> {
    /// The place of the first entry whose indices start with these.
    #[inline(always)]
    fn offset<const M: usize>(&self, leading: [usize; M]) -> usize {
        let mut offset = 0;
        for axis in 0..N {
            offset = offset * self.shape[axis] + if axis < M { leading[axis] } else { 0 };
        }
        offset
    }

    /// The entries along the last axis, given all the other indices.
    #[inline(always)]
    pub fn row<const M: usize>(&self, leading: [usize; M]) -> &[T] {
        const { assert!(M + 1 == N) };
        &self.data[self.offset(leading)..][..self.shape[N - 1]]
    }

    /// A [`Self::row`] to write to.
    #[inline(always)]
    pub fn row_mut<const M: usize>(&mut self, leading: [usize; M]) -> &mut [T]
    where
        S: DerefMut,
    {
        const { assert!(M + 1 == N) };
        let offset = self.offset(leading);
        &mut self.data[offset..][..self.shape[N - 1]]
    }
}

impl<T, S: Deref<Target = [T]>, const N: usize> Index<[usize; N]> for Grid<S, N> {
    type Output = T;

    #[inline(always)]
    fn index(&self, index: [usize; N]) -> &T {
        &self.data[self.offset(index)]
    }
}

impl<T, S: DerefMut<Target = [T]>, const N: usize> IndexMut<[usize; N]> for Grid<S, N> {
    #[inline(always)]
    fn index_mut(&mut self, index: [usize; N]) -> &mut T {
        let offset = self.offset(index);
        &mut self.data[offset]
    }
}

/// Lanes are vectors already. This keeps the optimiser from vectorising the loop around them as well, for which it
/// would test at every call whether the rows overlap.
#[inline(always)]
pub fn keep_loop() {
    std::hint::black_box(());
}

/// Slots 1 to `D` of `[slot][point]` rows at point `q`: a gradient or a flux.
#[inline(always)]
pub fn vector_at<const D: usize>(slots: &Grid<&mut [Lanes], 2>, q: usize) -> [Lanes; D] {
    keep_loop();
    let mut vector = [Lanes::ZERO; D];
    for axis in 0..D {
        vector[axis] = slots[[1 + axis, q]];
    }
    vector
}

/// Sets rows to zero. For a few, that is quicker than the call which `fill` becomes.
#[inline(always)]
pub fn clear(rows: &mut [Lanes]) {
    for row in rows {
        keep_loop();
        *row = Lanes::ZERO;
    }
}

pub fn zeros(len: usize) -> Vec<Lanes> {
    vec![Lanes::ZERO; len]
}

/// Rows of lanes as rows of eight times as many points, which is how equations and functions take them.
#[inline(always)]
pub fn flat(rows: &[Lanes]) -> &[f64] {
    bytemuck::cast_slice(rows)
}

/// [`flat`] rows to write to.
#[inline(always)]
pub fn flat_mut(rows: &mut [Lanes]) -> &mut [f64] {
    bytemuck::cast_slice_mut(rows)
}

#[inline(always)]
pub fn all_finite(rows: &[Lanes]) -> bool {
    // Zero times a number is zero, unless that number is infinite or NaN. This takes no branch.
    let mut sums = Lanes::ZERO;
    for &row in rows {
        sums += row * 0.0;
    }
    sums.0.iter().fold(true, |all, sum| all & (*sum == 0.0))
}
