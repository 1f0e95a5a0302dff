//! Static condensation: the unknowns that lie inside one patch of blocks are eliminated first, eight patches at a time.

mod kernels;
mod patch;

use crate::numbers::{Kept, Row, WIDTH};
use crate::stacked::scatter;
use crate::threads::{Chunks, share};
use crate::{Pattern, Scalar, Singular, Symmetry};
use kernels::Batches;
use patch::Patch;
use std::array::from_fn;
use std::convert::Infallible;

/// A cell of a box in the plane has this many triangles.
const CELL_BLOCKS: usize = 4;
/// Condensing single blocks costs more than it saves if they have more than this many unknowns for each inside.
const MOST_PER_INTERIOR: usize = 3;
/// The same for a cell, which also leaves the skeleton with fewer blocks.
const MOST_PER_CELL_INTERIOR: usize = 5;
/// The matrices of eight larger cells outgrow the cache, and the tree's panels are quicker.
const LARGEST_CELL: usize = 90;
/// The least entries of the factors for which a thread is woken, and the most tasks.
const ENTRIES_PER_TASK: usize = 60_000;
const MOST_TASKS: usize = 16;

#[derive(Debug)]
pub(crate) struct Interiors {
    patch: Patch,
    patches: usize,
    /// The unknowns of each patch's vector, `[batch][entry]`. Spare patches have none.
    unknowns: Vec<[u32; WIDTH]>,
    /// The entries of a block, and the [`Pattern::period`].
    block_entries: usize,
    period: usize,
    /// Whether all patches have the same matrix, and so share their factors.
    pub are_alike: bool,
    batches_per_task: usize,
}

#[derive(Debug)]
pub(crate) struct InteriorFactors<K: Kept> {
    /// What is [`Patch::kept`] of each batch, or once for all if they are alike.
    kept: Vec<K>,
    /// The real and the imaginary part of the skeleton's matrix.
    pub skeleton: [Vec<f64>; 2],
    /// The patches' parts of a right side or a solution, `[batch][entry]`.
    vectors: Vec<Row>,
    /// Room for the work on one batch, for each task of a factorisation and of a solve.
    matrix_scratch: Vec<Vec<Row>>,
    vector_scratch: Vec<Vec<Row>>,
}

impl Interiors {
    /// Those of a pattern, and the pattern of its skeleton, if there are enough of them. Blocks along a line form no cells.
    pub fn find(pattern: &Pattern, symmetry: Symmetry, is_line: bool) -> Option<(Self, Pattern)> {
        let occurrences = pattern.occurrences();
        let patch_of = |blocks: usize, most_per_interior: usize| {
            let patch = Patch::new(pattern, &occurrences, blocks, symmetry);
            let joint = patch.joint;
            (joint.shared > 0 && joint.size() <= most_per_interior * joint.inner).then_some(patch)
        };
        let may_have_cells = !is_line && pattern.blocks().is_multiple_of(CELL_BLOCKS);
        let cell = may_have_cells.then(|| patch_of(CELL_BLOCKS, MOST_PER_CELL_INTERIOR)).flatten();
        let cell = cell.filter(|cell| cell.joint.size() <= LARGEST_CELL);
        Some(Self::new(pattern, cell.or_else(|| patch_of(1, MOST_PER_INTERIOR))?))
    }

    fn new(pattern: &Pattern, patch: Patch) -> (Self, Pattern) {
        let blocks = patch.members.len();
        let patches = pattern.blocks() / blocks;
        let mut unknowns = vec![[Pattern::ABSENT; WIDTH]; patches.div_ceil(WIDTH) * patch.len()];
        for (entry, &slot) in patch.slots.iter().enumerate() {
            for (index, unknown) in pattern.at_slot(blocks, slot).enumerate() {
                unknowns[index / WIDTH * patch.len() + entry][index % WIDTH] = unknown;
            }
        }
        let are_alike = blocks.is_multiple_of(pattern.period());
        let skeleton = pattern.at_slots(blocks, &patch.slots[patch.inner_len()..]);
        let tasks = (patches * patch.kept() / ENTRIES_PER_TASK).next_power_of_two().min(MOST_TASKS);
        let interiors = Self {
            patch,
            patches,
            unknowns,
            block_entries: pattern.block_size().pow(2),
            period: pattern.period(),
            are_alike,
            batches_per_task: patches.div_ceil(WIDTH * tasks),
        };
        (interiors, if are_alike { skeleton.repeating(1) } else { skeleton })
    }

    /// How many consecutive blocks make one of the skeleton.
    pub fn blocks_per_patch(&self) -> usize {
        self.patch.members.len()
    }

    /// Where a matrix has one block of a lane's patch. Spare lanes repeat the last patch, so that they are regular.
    #[inline(always)]
    fn start(&self, batch: usize, lane: usize, member: usize) -> usize {
        let patch = (batch * WIDTH + lane).min(self.patches - 1);
        (patch * self.blocks_per_patch() + member) % self.period * self.block_entries
    }

    /// Where the factors have those of a batch.
    #[inline(always)]
    fn first_kept(&self, batch: usize) -> usize {
        if self.are_alike { 0 } else { batch * self.patch.kept() }
    }

    #[inline(always)]
    fn unknowns_of(&self, batch: usize) -> &[[u32; WIDTH]] {
        &self.unknowns[batch * self.patch.len()..][..self.patch.len()]
    }

    pub fn allocate<T: Scalar, K: Kept>(&self) -> InteriorFactors<K> {
        let patch = &self.patch;
        let factored = if self.are_alike { 1 } else { self.patches };
        let rows = |count: usize| vec![Row::zero(); count * T::PARTS];
        let tasks = |patches: usize| patches.div_ceil(WIDTH * self.batches_per_task);
        InteriorFactors {
            kept: vec![K::zero(); factored.div_ceil(WIDTH) * patch.kept() * T::PARTS],
            skeleton: from_fn(|_| bytemuck::zeroed_vec(factored * patch.joint.shared.pow(2))),
            vectors: rows(self.unknowns.len()),
            matrix_scratch: vec![rows(patch.matrices_len()); tasks(factored)],
            vector_scratch: vec![rows(patch.len() + patch.own.size()); tasks(self.patches)],
        }
    }

    /// Factors the patches' insides, and leaves the skeleton's matrix in `factors`.
    pub fn factor<T: Scalar, K: Kept>(
        &self,
        factors: &mut InteriorFactors<K>,
        terms: &[(T, &[f64])],
    ) -> Result<(), Singular> {
        let InteriorFactors { kept, skeleton: [real, imaginary], matrix_scratch, .. } = factors;
        if let [scratch] = &mut matrix_scratch[..] {
            return kernels::condense(self, 0, terms, kept, [real, imaginary], scratch);
        }
        let batches = self.batches_per_task;
        let entries = batches * WIDTH * self.patch.joint.shared.pow(2);
        let tasks = 0..matrix_scratch.len();
        let skeleton = (Chunks(real, entries), Chunks(imaginary, entries));
        let kept = Chunks(kept, batches * self.patch.kept() * T::PARTS);
        let parts = ((kept, skeleton), Chunks(matrix_scratch, 1));
        share(tasks, parts, &|task, ((kept, (real, imaginary)), scratch)| {
            kernels::condense(self, task * batches, terms, kept.0, [real.0, imaginary.0], &mut scratch.0[0])
        })
    }

    /// Makes `x` the right side of the skeleton.
    pub fn forward<T: Scalar, K: Kept>(&self, factors: &mut InteriorFactors<K>, x: &mut [T]) {
        let (inner, len) = (self.patch.inner_len(), self.patch.len());
        self.for_each_task(factors, x, kernels::forward);
        for (unknowns, vector) in
            self.unknowns.chunks_exact(len).zip(factors.vectors.chunks_exact(len * T::PARTS))
        {
            scatter(&unknowns[inner..], &vector[inner * T::PARTS..], x, |x, value| *x += value);
        }
    }

    /// Completes `x`, which holds the solution of the skeleton.
    pub fn backward<T: Scalar, K: Kept>(&self, factors: &mut InteriorFactors<K>, x: &mut [T]) {
        let (inner, len) = (self.patch.inner_len(), self.patch.len());
        self.for_each_task(factors, x, kernels::backward);
        for (unknowns, vector) in
            self.unknowns.chunks_exact(len).zip(factors.vectors.chunks_exact(len * T::PARTS))
        {
            scatter(&unknowns[..inner], vector, x, |x, value| *x = value);
        }
    }

    fn for_each_task<T: Scalar, K: Kept>(
        &self,
        factors: &mut InteriorFactors<K>,
        x: &[T],
        kernel: fn(Batches<'_, K>, &[T], &mut [Row]),
    ) {
        let InteriorFactors { kept, vectors, vector_scratch, .. } = factors;
        let tasks = 0..vector_scratch.len();
        let vectors = Chunks(vectors, self.batches_per_task * self.patch.len() * T::PARTS);
        let Ok(()) = share(tasks, (vectors, Chunks(vector_scratch, 1)), &|task, (vectors, scratch)| {
            let first = task * self.batches_per_task;
            kernel(Batches { interiors: self, first, kept, vectors: vectors.0 }, x, &mut scratch.0[0]);
            Ok::<_, Infallible>(())
        });
    }
}
