//! Real and complex numbers behind one name.

use crate::{Factors, Singular};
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

    #[doc(hidden)]
    fn factor(factors: &mut Factors<Self>, terms: &[(Self, &[f64])]) -> Result<(), Singular> {
        factors.factor_as_planned(terms)
    }

    #[doc(hidden)]
    fn solve(factors: &mut Factors<Self>, x: &mut [Self]) {
        factors.solve_as_planned(x);
    }
}

/// The default methods once more. Being no longer generic, they have the solvers compiled here, and not in every crate that
/// uses them.
macro_rules! compiled_here {
    () => {
        #[inline(never)]
        fn factor(factors: &mut Factors<Self>, terms: &[(Self, &[f64])]) -> Result<(), Singular> {
            factors.factor_as_planned(terms)
        }

        #[inline(never)]
        fn solve(factors: &mut Factors<Self>, x: &mut [Self]) {
            factors.solve_as_planned(x);
        }
    };
}

impl Scalar for f64 {
    const PARTS: usize = 1;

    compiled_here!();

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

    compiled_here!();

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

/// Whether the version of a `#[multiversion]` function that is being compiled has fused multiply-add.
macro_rules! has_fma {
    () => {
        multiversion::target::target_cfg_f!(any(target_feature = "fma", target_arch = "aarch64"))
    };
}
pub(crate) use has_fma;

/// Whether it is the fallback for an x86-64 processor without AVX2. That version is the largest and is seldom run, so it
/// gets no copies for special sizes.
macro_rules! is_fallback {
    () => {
        multiversion::target::target_cfg_f!(all(target_arch = "x86_64", not(target_feature = "avx2")))
    };
}
pub(crate) use is_fallback;

/// Whether it has vectors of eight numbers.
macro_rules! is_wide {
    () => {
        multiversion::target::target_cfg_f!(target_feature = "avx512f")
    };
}
pub(crate) use is_wide;

/// `a b + c`, as one instruction if the processor `FUSES`. Without that instruction, fusing would be very slow.
#[inline(always)]
pub(crate) fn multiply_add<const FUSES: bool>(a: f64, b: f64, c: f64) -> f64 {
    if FUSES { a.mul_add(b, c) } else { a * b + c }
}

/// Fill decays exponentially with distance, and arithmetic on the subnormal numbers that it would reach is many times
/// slower. So it is set to zero below this fraction of a pivot.
pub(crate) const NEGLIGIBLE_FILL: f64 = 1e-60;

/// Entry `index` of the linear combination `Σ weight · values`.
#[inline(always)]
pub(crate) fn combination<T: Scalar>(terms: &[(T, &[f64])], index: usize) -> T {
    let mut sum = terms[0].0 * terms[0].1[index];
    for &(weight, values) in &terms[1..] {
        sum += weight * values[index];
    }
    sum
}

/// A matrix as the linear combination of its real and its imaginary part.
pub(crate) fn as_terms<T: Scalar>([real, imaginary]: &[Vec<f64>; 2]) -> [(T, &[f64]); 2] {
    [(T::from(1.0), real), (T::from_parts([0.0, 1.0]), imaginary)]
}

/// The type in which finished factors are kept: `f64`, or `f32` for half the memory.
pub(crate) trait Stored: bytemuck::Pod + Into<f64> + Send + Sync {
    /// A type that is aligned to the size of eight of these, so that a row of them straddles no cache line.
    type RowAlignment: Copy + std::fmt::Debug + Send + Sync;

    /// Rounds, and flushes what would be subnormal.
    fn store(value: f64) -> Self;
}

#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct CacheLine;

#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
pub(crate) struct HalfCacheLine;

impl Stored for f64 {
    type RowAlignment = CacheLine;

    #[inline(always)]
    fn store(value: f64) -> Self {
        value
    }
}

impl Stored for f32 {
    type RowAlignment = HalfCacheLine;

    #[inline(always)]
    fn store(value: f64) -> Self {
        (if value.abs() < f64::from(f32::MIN_POSITIVE) { 0.0 } else { value }) as f32
    }
}
