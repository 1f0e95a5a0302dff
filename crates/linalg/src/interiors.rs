//! Static condensation: the unknowns that lie inside one block are eliminated first, eight blocks at a time.

use crate::numbers::{Row, WIDTH};
use crate::scalar::{Stored, has_fma};
use crate::stacked::{Shape, add_blocks, gather, inverse, scatter};
use crate::{Pattern, Scalar, Singular, Symmetry};
use multiversion::multiversion;
use rayon::prelude::*;
use std::array::from_fn;

/// Condensing costs more than it saves if a block has more than this many unknowns for each inside it.
const MOST_PER_INTERIOR: usize = 3;
/// The least entries of the factors for which a thread is woken, and the most tasks.
const ENTRIES_PER_TASK: usize = 60_000;
const MOST_TASKS: usize = 16;

#[derive(Debug)]
pub(crate) struct Interiors {
    shape: Shape,
    /// The [`Shape::targets`] of a block.
    targets: Vec<u32>,
    /// The unknowns of each block, the inner ones first, `[batch][unknown]`. Spare blocks have none.
    unknowns: Vec<[u32; WIDTH]>,
    blocks: usize,
    batches_per_task: usize,
}

#[derive(Debug)]
pub(crate) struct InteriorFactors<S: Stored> {
    /// What is [`Shape::kept`] of each batch.
    kept: Vec<Row<S>>,
    /// The real and the imaginary part of the skeleton's matrix.
    pub skeleton: [Vec<f64>; 2],
    /// The blocks' parts of a right side or a solution, `[batch][place]`.
    vectors: Vec<Row>,
    /// Room for one batch's whole blocks, for each task.
    scratch: Vec<Vec<Row>>,
}

impl Interiors {
    /// Those of a pattern, and the pattern of its skeleton, if there are enough of them.
    pub fn find(pattern: &Pattern, symmetry: Symmetry) -> Option<(Self, Pattern)> {
        let (size, blocks) = (pattern.block_size(), pattern.blocks());
        let occurrences = pattern.occurrences();
        let is_inner = |place: &usize| {
            (0..blocks).all(|block| occurrences.get(pattern.index(block, *place) as usize) == Some(&1))
        };
        let (inner, shared): (Vec<usize>, Vec<usize>) = (0..size).partition(is_inner);
        if shared.is_empty() || size > MOST_PER_INTERIOR * inner.len() {
            return None;
        }
        let shape = Shape { inner: inner.len(), shared: shared.len(), symmetry };
        let skeleton = pattern.at_places(&shared);
        let places = [inner, shared].concat();
        let index = |block, place| if block < blocks { pattern.index(block, place) } else { Pattern::ABSENT };
        let of_batch =
            |first: usize| places.iter().map(move |&place| from_fn(|lane| index(first + lane, place)));
        let unknowns = (0..blocks).step_by(WIDTH).flat_map(of_batch).collect();
        let tasks = (blocks * shape.kept() / ENTRIES_PER_TASK).next_power_of_two().min(MOST_TASKS);
        let batches_per_task = blocks.div_ceil(WIDTH * tasks);
        let targets = shape.targets(&inverse(&places));
        Some((Self { shape, targets, unknowns, blocks, batches_per_task }, skeleton))
    }

    pub fn allocate<T: Scalar, S: Stored>(&self) -> InteriorFactors<S> {
        let batches = self.blocks.div_ceil(WIDTH);
        let rows = |count: usize| vec![Row::zero(); count * T::PARTS];
        InteriorFactors {
            kept: vec![Row::zero(); batches * self.shape.kept() * T::PARTS],
            skeleton: from_fn(|_| bytemuck::zeroed_vec(self.blocks * self.shape.shared.pow(2))),
            vectors: rows(batches * self.shape.size()),
            scratch: vec![rows(self.shape.size().pow(2)); batches.div_ceil(self.batches_per_task)],
        }
    }

    /// Factors the blocks' insides, and leaves the skeleton's matrix in `factors`.
    pub fn factor<T: Scalar, S: Stored>(
        &self,
        factors: &mut InteriorFactors<S>,
        terms: &[(T, &[f64])],
    ) -> Result<(), Singular> {
        let InteriorFactors { kept, skeleton: [real, imaginary], scratch, .. } = factors;
        if let [scratch] = &mut scratch[..] {
            return condense(self, 0, terms, kept, [real, imaginary], scratch);
        }
        let blocks = WIDTH * self.batches_per_task;
        let entries = blocks * self.shape.shared.pow(2);
        let skeleton = real.par_chunks_mut(entries).zip(imaginary.par_chunks_mut(entries));
        let tasks = kept.par_chunks_mut(self.batches_per_task * self.shape.kept() * T::PARTS).zip(skeleton);
        tasks.zip(scratch).enumerate().try_for_each(|(task, ((kept, (real, imaginary)), scratch))| {
            condense(self, task * blocks, terms, kept, [real, imaginary], scratch)
        })
    }

    /// Makes `x` the right side of the skeleton.
    pub fn forward<T: Scalar, S: Stored>(&self, factors: &mut InteriorFactors<S>, x: &mut [T]) {
        let Shape { inner, shared, .. } = self.shape;
        self.for_each_task(factors, x, forward);
        let vectors = factors.vectors.chunks_exact((inner + shared) * T::PARTS);
        for (unknowns, vector) in self.unknowns.chunks_exact(inner + shared).zip(vectors) {
            scatter(&unknowns[inner..], &vector[inner * T::PARTS..], x, |x, value| *x += value);
        }
    }

    /// Completes `x`, which holds the solution of the skeleton.
    pub fn backward<T: Scalar, S: Stored>(&self, factors: &mut InteriorFactors<S>, x: &mut [T]) {
        let Shape { inner, shared, .. } = self.shape;
        self.for_each_task(factors, x, backward);
        let vectors = factors.vectors.chunks_exact((inner + shared) * T::PARTS);
        for (unknowns, vector) in self.unknowns.chunks_exact(inner + shared).zip(vectors) {
            scatter(&unknowns[..inner], vector, x, |x, value| *x = value);
        }
    }

    fn for_each_task<T: Scalar, S: Stored>(
        &self,
        factors: &mut InteriorFactors<S>,
        x: &[T],
        kernel: impl Fn(Batches<'_, S>, &[T], &mut [Row]) + Sync,
    ) {
        let InteriorFactors { kept, vectors, scratch, .. } = factors;
        let (shape, kept) = (self.shape, &kept[..]);
        let run = |task: usize, vectors: &mut [Row], scratch: &mut [Row]| {
            let first = task * self.batches_per_task;
            let unknowns = &self.unknowns[first * shape.size()..];
            kernel(
                Batches { shape, unknowns, kept: &kept[first * shape.kept() * T::PARTS..], vectors },
                x,
                scratch,
            );
        };
        if let [scratch] = &mut scratch[..] {
            return run(0, vectors, scratch);
        }
        let tasks = vectors.par_chunks_mut(self.batches_per_task * shape.size() * T::PARTS).zip(scratch);
        tasks.enumerate().for_each(|(task, (vectors, scratch))| run(task, vectors, scratch));
    }
}

/// One task's share of a solve: as many batches as there are vectors.
struct Batches<'a, S: Stored> {
    shape: Shape,
    unknowns: &'a [[u32; WIDTH]],
    kept: &'a [Row<S>],
    vectors: &'a mut [Row],
}

/// Condenses the blocks from `first` on, as far as `kept` reaches.
#[multiversion(targets("x86_64+avx2+fma"))]
fn condense<T: Scalar, S: Stored>(
    interiors: &Interiors,
    first: usize,
    terms: &[(T, &[f64])],
    kept: &mut [Row<S>],
    mut skeleton: [&mut [f64]; 2],
    matrix: &mut [Row],
) -> Result<(), Singular> {
    let shape = interiors.shape;
    for (batch, kept) in kept.chunks_exact_mut(shape.kept() * T::PARTS).enumerate() {
        // Spare blocks repeat the last, so that they are regular.
        let start =
            |lane: usize| (first + batch * WIDTH + lane).min(interiors.blocks - 1) * shape.size().pow(2);
        matrix.fill(Row::zero());
        for &(weight, blocks) in terms {
            add_blocks(weight, from_fn(|lane| &blocks[start(lane)..]), &interiors.targets, matrix);
        }
        shape.eliminate::<T, S, { has_fma!() }>(matrix, kept)?;
        let done = batch * WIDTH * shape.shared.pow(2);
        shape.write_skeleton::<T>(matrix, skeleton.each_mut().map(|part| &mut part[done..]));
    }
    Ok(())
}

/// [`Shape::forward`] for the right side `x`.
#[multiversion(targets("x86_64+avx512f+fma", "x86_64+avx2+fma"))]
fn forward<T: Scalar, S: Stored>(batches: Batches<'_, S>, x: &[T], right_side: &mut [Row]) {
    let Batches { shape, unknowns, kept, vectors } = batches;
    let factors = kept.chunks_exact(shape.kept() * T::PARTS).zip(unknowns.chunks_exact(shape.size()));
    for (vector, (kept, unknowns)) in vectors.chunks_exact_mut(shape.size() * T::PARTS).zip(factors) {
        gather(&unknowns[..shape.inner], x, right_side);
        shape.forward::<T, S, { has_fma!() }>(kept, right_side, vector);
    }
}

/// [`Shape::backward`] for the skeleton's solution in `x`.
#[multiversion(targets("x86_64+avx512f+fma", "x86_64+avx2+fma"))]
fn backward<T: Scalar, S: Stored>(batches: Batches<'_, S>, x: &[T], solution: &mut [Row]) {
    let Batches { shape, unknowns, kept, vectors } = batches;
    let factors = kept.chunks_exact(shape.kept() * T::PARTS).zip(unknowns.chunks_exact(shape.size()));
    // What the forward pass read last is the likeliest to be in the cache.
    for (vector, (kept, unknowns)) in vectors.chunks_exact_mut(shape.size() * T::PARTS).zip(factors).rev() {
        gather(&unknowns[shape.inner..], x, solution);
        shape.backward::<T, S, { has_fma!() }>(kept, solution, vector);
    }
}
