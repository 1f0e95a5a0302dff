//! A line of blocks, cut into eight chains that are eliminated side by side.
//!
//! In a band each row waits for the last, and no vector instruction helps. Here each step takes one block of every
//! chain, as a [stacked](crate::stacked) matrix on these unknowns:
//!
//! ```text
//! [ joint with the last block | inside the block | start of the chain | joint with the next block ]
//!   └─────────────── eliminated ───────────────┘   └───────── carried to the next step ─────────┘
//! ```
//!
//! What is left is a band on the chains' ends. No rows are exchanged before that.

mod analyse;
mod kernels;

use crate::band::{self, Band, BandFactors};
use crate::numbers::{Kept, Row, WIDTH};
use crate::scalar::as_terms;
use crate::stacked::Shape;
use crate::{Scalar, Singular, Symmetry};

#[derive(Debug)]
pub(crate) struct Chains {
    link: Link,
    /// The [`Shape::targets`] of a block.
    targets: Vec<u32>,
    /// Where a matrix has each chain's block, `[step]`. Chains that are one shorter than the others have none in the first step.
    blocks: Vec<[Option<u32>; WIDTH]>,
    /// The unknowns that are eliminated, `[step][unknown]`. The first block of a chain has no joint among them.
    pivots: Vec<[u32; WIDTH]>,
    /// The unknowns at the start of each chain, and then those at its end.
    ends: Vec<[u32; WIDTH]>,
    skeleton: Band,
}

/// How many unknowns a block shares with the next, and how many are its own.
#[derive(Clone, Copy, Debug)]
struct Link {
    joint: usize,
    inside: usize,
}

impl Link {
    /// That of a step's matrix.
    #[inline(always)]
    fn shape(self) -> Shape {
        Shape { inner: self.joint + self.inside, shared: 2 * self.joint, symmetry: Symmetry::General }
    }
}

#[derive(Debug)]
pub(crate) struct ChainFactors<T> {
    /// What is [`Shape::kept`] of each step.
    kept: Vec<Row>,
    /// A right side or a solution, `[step][unknown]`.
    vectors: Vec<Row>,
    /// Room for the matrices of two steps.
    scratch: Vec<Row>,
    /// The real and the imaginary part of the skeleton's matrix, and its factors.
    skeleton: [Vec<f64>; 2],
    band: BandFactors<T>,
}

impl Chains {
    pub fn allocate<T: Scalar>(&self) -> ChainFactors<T> {
        let shape = self.link.shape();
        let rows = |count: usize| vec![Row::zero(); count * T::PARTS];
        ChainFactors {
            kept: rows(self.blocks.len() * shape.kept()),
            vectors: rows(self.blocks.len() * shape.size()),
            scratch: rows(2 * shape.size().pow(2)),
            skeleton: std::array::from_fn(|_| vec![0.0; WIDTH * shape.shared.pow(2)]),
            band: self.skeleton.allocate(band::CAREFUL),
        }
    }

    pub fn factor<T: Scalar>(
        &self,
        factors: &mut ChainFactors<T>,
        terms: &[(T, &[f64])],
    ) -> Result<(), Singular> {
        kernels::factor(self, factors, terms)?;
        self.skeleton.factor(&mut factors.band, &as_terms(&factors.skeleton)[..T::PARTS])
    }

    pub fn solve<T: Scalar>(&self, factors: &mut ChainFactors<T>, x: &mut [T]) {
        kernels::solve(self, factors, x);
    }
}
