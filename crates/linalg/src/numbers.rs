//! Real or complex numbers in rows of eight, with the parts in separate rows.

use crate::Scalar;
use crate::scalar::{Stored, multiply_add};
use std::marker::PhantomData;

pub(crate) const WIDTH: usize = 8;

/// One part of each number. They are stored as [`Scalar::PARTS`] rows in turn.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(crate) struct Row<S: Stored = f64>(pub [S; WIDTH], [S::RowAlignment; 0]);

/// A form in which one part of eight numbers is kept.
pub(crate) trait Kept: Copy + Send + Sync {
    fn pack(lanes: [f64; WIDTH]) -> Self;

    fn lane(&self, lane: usize) -> f64;

    #[inline(always)]
    fn zero() -> Self {
        Self::pack([0.0; WIDTH])
    }
}

impl<S: Stored> Kept for Row<S> {
    #[inline(always)]
    fn pack(lanes: [f64; WIDTH]) -> Self {
        let mut row = [S::store(0.0); WIDTH];
        for lane in 0..WIDTH {
            row[lane] = S::store(lanes[lane]);
        }
        Self(row, [])
    }

    #[inline(always)]
    fn lane(&self, lane: usize) -> f64 {
        self.0[lane].into()
    }
}

/// For eight that are all the same.
impl Kept for f64 {
    #[inline(always)]
    fn pack(lanes: [f64; WIDTH]) -> Self {
        lanes[0]
    }

    #[inline(always)]
    fn lane(&self, _: usize) -> f64 {
        *self
    }
}

/// The numbers are a vector already. This keeps the optimiser from vectorising the loop around them too.
#[inline(always)]
pub(crate) fn keep_loop() {
    std::hint::black_box(());
}

/// Eight numbers of type `T`. If that is real, the imaginary parts are never stored, and so never computed.
#[derive(Clone, Copy)]
pub(crate) struct Numbers<T> {
    real: [f64; WIDTH],
    imaginary: [f64; WIDTH],
    kind: PhantomData<T>,
}

impl<T: Scalar> Numbers<T> {
    pub const ZERO: Self = Self { real: [0.0; WIDTH], imaginary: [0.0; WIDTH], kind: PhantomData };
    pub const ONE: Self = Self { real: [1.0; WIDTH], ..Self::ZERO };

    /// Mark the closure `#[inline(always)]`. In a large kernel it is otherwise called, once for each lane.
    #[inline(always)]
    pub fn each(number: impl Fn(usize) -> [f64; 2]) -> Self {
        let mut numbers = Self::ZERO;
        for lane in 0..WIDTH {
            [numbers.real[lane], numbers.imaginary[lane]] = number(lane);
        }
        numbers
    }

    #[inline(always)]
    fn get(&self, lane: usize) -> T {
        T::from_parts([self.real[lane], self.imaginary[lane]])
    }

    #[inline(always)]
    pub fn load<K: Kept>(rows: &[K], index: usize) -> Self {
        let parts = &rows[index * T::PARTS..][..T::PARTS];
        Self::each(
            #[inline(always)]
            |lane| [parts[0].lane(lane), parts[T::PARTS - 1].lane(lane)],
        )
    }

    #[inline(always)]
    pub fn store<K: Kept>(self, rows: &mut [K], index: usize) {
        keep_loop();
        let parts = &mut rows[index * T::PARTS..][..T::PARTS];
        parts[T::PARTS - 1] = K::pack(self.imaginary);
        parts[0] = K::pack(self.real);
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        Self::each(
            #[inline(always)]
            |lane| [self.real[lane] + other.real[lane], self.imaginary[lane] + other.imaginary[lane]],
        )
    }

    #[inline(always)]
    pub fn plus_weighted(self, weight: T, values: [f64; WIDTH]) -> Self {
        self.plus(Self::each(
            #[inline(always)]
            |lane| (weight * values[lane]).parts(),
        ))
    }

    /// `self + a b`
    #[inline(always)]
    pub fn plus_product<const FUSES: bool>(self, a: Self, b: Self) -> Self {
        Self::each(
            #[inline(always)]
            |lane| {
                let real = multiply_add::<FUSES>(a.real[lane], b.real[lane], self.real[lane]);
                if T::PARTS == 1 {
                    return [real, 0.0];
                }
                let imaginary = multiply_add::<FUSES>(a.imaginary[lane], b.real[lane], self.imaginary[lane]);
                [
                    multiply_add::<FUSES>(-a.imaginary[lane], b.imaginary[lane], real),
                    multiply_add::<FUSES>(a.real[lane], b.imaginary[lane], imaginary),
                ]
            },
        )
    }

    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        Self::each(
            #[inline(always)]
            |lane| (self.get(lane) * other.get(lane)).parts(),
        )
    }

    #[inline(always)]
    pub fn negated(self) -> Self {
        Self::each(
            #[inline(always)]
            |lane| [-self.real[lane], -self.imaginary[lane]],
        )
    }

    /// Sets the parts to zero that are below the least size of their lane.
    #[inline(always)]
    pub fn flushed(self, least: [f64; WIDTH]) -> Self {
        Self::each(
            #[inline(always)]
            |lane| self.get(lane).parts().map(|part| if part.abs() < least[lane] { 0.0 } else { part }),
        )
    }

    #[inline(always)]
    pub fn sizes(self) -> [f64; WIDTH] {
        std::array::from_fn(|lane| self.get(lane).size())
    }

    /// `None` if a number is zero or not finite.
    #[inline(always)]
    pub fn reciprocal(self) -> Option<Self> {
        // Unlike `is_normal`, comparisons become vector instructions.
        let is_normal = |size: f64| (f64::MIN_POSITIVE..=f64::MAX).contains(&size);
        let is_regular = (0..WIDTH).fold(true, |all, lane| all & is_normal(self.get(lane).size()));
        is_regular.then(|| {
            Self::each(
                #[inline(always)]
                |lane| self.get(lane).reciprocal().parts(),
            )
        })
    }
}
