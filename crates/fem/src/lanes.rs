//! Eight elements at a time: the number type of the kernels, and their one matrix product.

use bytemuck::{Pod, Zeroable};
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

pub const LANES: usize = 8;

/// One number for each element of a batch.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Lanes(pub [f64; LANES]);

impl Lanes {
    pub const ZERO: Self = Self([0.0; LANES]);
}

impl From<f64> for Lanes {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self([value; LANES])
    }
}

macro_rules! lanewise {
    ($($trait:ident $method:ident),*) => {$(
        impl<T: Into<Lanes>> $trait<T> for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: T) -> Self {
                let other = other.into();
                for lane in 0..LANES {
                    self.0[lane] = self.0[lane].$method(other.0[lane]);
                }
                self
            }
        }
    )*};
}
lanewise!(Add add, Sub sub, Mul mul, Div div);

impl Neg for Lanes {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl AddAssign for Lanes {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Lanes {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

/// Rows of lanes as rows of points, the layout in which equations and functions are called.
#[inline(always)]
pub fn flat(rows: &[Lanes]) -> &[f64] {
    bytemuck::cast_slice(rows)
}

#[inline(always)]
pub fn flat_mut(rows: &mut [Lanes]) -> &mut [f64] {
    bytemuck::cast_slice_mut(rows)
}

#[inline(always)]
pub fn all_finite(rows: &[Lanes]) -> bool {
    flat(rows).iter().fold(true, |finite, value| finite & value.is_finite())
}

/// Slots 1 to `D` of `[slot][point]` rows at one point.
#[inline(always)]
pub fn vector_at<const D: usize>(slots: &[Lanes], q: usize) -> [Lanes; D] {
    let mut vector = [Lanes::ZERO; D];
    for axis in 0..D {
        vector[axis] = slots[(1 + axis) * (slots.len() / (D + 1)) + q];
    }
    vector
}

/// A matrix of the reference element, the same for every lane.
#[derive(Clone, Debug, Default)]
pub struct Table {
    rows: usize,
    /// Column after column.
    entries: Vec<f64>,
}

impl Table {
    pub fn new(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        Self { rows, entries: (0..rows * columns).map(|at| entry(at % rows, at / rows)).collect() }
    }

    #[inline(always)]
    pub fn column(&self, column: usize) -> &[f64] {
        &self.entries[column * self.rows..][..self.rows]
    }

    /// `out = T x`, for as many leading rows and columns as `out` and `x` have entries.
    #[inline(always)]
    pub fn apply(&self, x: &[Lanes], out: &mut [Lanes]) {
        let mut row = 0;
        while row < out.len() {
            row += match out.len() - row {
                1 => self.apply_rows::<1>(x, out, row),
                2 => self.apply_rows::<2>(x, out, row),
                3 | 6 | 9 => self.apply_rows::<3>(x, out, row),
                5 => self.apply_rows::<5>(x, out, row),
                _ => self.apply_rows::<4>(x, out, row),
            };
        }
    }

    #[inline(always)]
    fn apply_rows<const ROWS: usize>(&self, x: &[Lanes], out: &mut [Lanes], row: usize) -> usize {
        let mut sums = [Lanes::ZERO; ROWS];
        for (column, &x) in x.iter().enumerate() {
            let entries = &self.entries[column * self.rows + row..][..ROWS];
            for i in 0..ROWS {
                sums[i] += x * entries[i];
            }
        }
        out[row..][..ROWS].copy_from_slice(&sums);
        ROWS
    }
}
