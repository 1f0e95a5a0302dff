//! Solvers for sparse matrices that are sums of small dense blocks.
//!
//! The work comes in three phases, each reusable by the next: an [`Ordering`] of the blocks, the
//! [`Symbolic`] analysis of one [`Pattern`], and real or complex [`Factors`]. Direct factoring and solving
//! allocate nothing. Where direct factors would be too large, a Krylov method stands in for them. Both give the same bits
//! for any number of threads.

mod band;
mod chains;
mod factors;
mod frontal;
mod interiors;
mod krylov;
mod numbers;
mod ordering;
mod pattern;
mod scalar;
mod stacked;
mod threads;

pub use factors::{Factors, Reuse, Singular, Symbolic, Symmetry};
pub use num_complex::Complex64;
pub use ordering::Ordering;
pub use pattern::Pattern;
pub use scalar::Scalar;

/// For undular's own crates. Any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::threads::{Chunks, Parts, join, share};
}
