//! Real and complex numbers behind one name.

use num_complex::Complex64;
use std::ops::{AddAssign, Mul, Neg, SubAssign};

/// `f64` or [`Complex64`].
pub trait Scalar:
    bytemuck::Pod
    + From<f64>
    + Mul<Output = Self>
    + Mul<f64, Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
    + Send
    + Sync
{
    /// How many `f64` make one.
    const PARTS: usize;

    /// The real and the imaginary part.
    fn parts(self) -> [f64; 2];

    /// The inverse of [`Self::parts`].
    fn from_parts(parts: [f64; 2]) -> Self;

    /// `1 / self`
    fn reciprocal(self) -> Self;

    /// `|re| + |im|`, by which pivots are chosen.
    #[inline(always)]
    fn size(self) -> f64 {
        let [re, im] = self.parts();
        if Self::PARTS == 1 { re.abs() } else { re.abs() + im.abs() }
    }
}

impl Scalar for f64 {
    const PARTS: usize = 1;

    #[inline(always)]
    fn parts(self) -> [f64; 2] {
        [self, 0.0]
    }

    #[inline(always)]
    fn from_parts(parts: [f64; 2]) -> Self {
        parts[0]
    }

    #[inline(always)]
    fn reciprocal(self) -> Self {
        1.0 / self
    }
}

impl Scalar for Complex64 {
    const PARTS: usize = 2;

    #[inline(always)]
    fn parts(self) -> [f64; 2] {
        [self.re, self.im]
    }

    #[inline(always)]
    fn from_parts([re, im]: [f64; 2]) -> Self {
        Self { re, im }
    }

    #[inline(always)]
    fn reciprocal(self) -> Self {
        self.conj() * (1.0 / self.norm_sqr())
    }
}

/// Entry `index` of the linear combination `Σ weight · values`.
#[inline(always)]
pub(crate) fn combination<T: Scalar>(terms: &[(T, &[f64])], index: usize) -> T {
    let mut sum = terms[0].0 * terms[0].1[index];
    for &(weight, values) in &terms[1..] {
        sum += weight * values[index];
    }
    sum
}

/// The type in which finished factors are kept: `f64`, or `f32` for half the memory.
pub(crate) trait Stored: bytemuck::Pod + Into<f64> + Send + Sync {
    /// Rounds, and flushes what would be subnormal.
    fn store(value: f64) -> Self;
}

impl Stored for f64 {
    #[inline(always)]
    fn store(value: f64) -> Self {
        value
    }
}

impl Stored for f32 {
    #[inline(always)]
    fn store(value: f64) -> Self {
        (if value.abs() < f64::from(f32::MIN_POSITIVE) { 0.0 } else { value }) as f32
    }
}
