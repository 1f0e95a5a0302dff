//! A few consecutive blocks that are joined in the same way all through a pattern, such as the triangles of a box's cell.

use crate::stacked::{Shape, inverse};
use crate::{Pattern, Symmetry};

/// A block's own unknowns get a step of their own if it has at least one among this many. Fewer wait for the patch's step.
const MOST_PER_OWN: usize = 5;

/// How the unknowns inside a patch are eliminated: first each block's own, and then those that its blocks share.
///
/// The patch's vector has the first kind, block by block, and then the rows of the patch's matrix.
#[derive(Debug)]
pub(super) struct Patch {
    /// The step of each block. Without inner unknowns there is none, and the blocks go straight into the patch's matrix.
    pub own: Shape,
    /// The patch's step.
    pub joint: Shape,
    pub members: Vec<Member>,
    /// For each entry of the patch's vector, one place at which it occurs, counted through all blocks.
    pub slots: Vec<usize>,
}

/// One block of a patch.
#[derive(Debug)]
pub(super) struct Member {
    /// The [`Shape::targets`] in the first matrix that the block enters.
    pub targets: Vec<u32>,
    /// The row of the patch's matrix for each unknown that the block's own step leaves.
    pub rows: Vec<usize>,
}

impl Patch {
    /// The patch of so many blocks, which must divide their number, given the pattern's `occurrences`.
    pub fn new(pattern: &Pattern, occurrences: &[u32], blocks: usize, symmetry: Symmetry) -> Self {
        let size = pattern.block_size();
        let unknowns = |slot: usize| pattern.at_slot(blocks, slot);
        let occurs = |slot: usize, count: usize| {
            unknowns(slot).all(|unknown| occurrences.get(unknown as usize) == Some(&(count as u32)))
        };
        let slots_of = |places: &[usize]| -> Vec<usize> {
            (0..blocks).flat_map(|block| places.iter().map(move |place| block * size + place)).collect()
        };

        let is_own = |&place: &usize| slots_of(&[place]).into_iter().all(|slot| occurs(slot, 1));
        let (mut own, mut left): (Vec<usize>, Vec<usize>) = (0..size).partition(is_own);
        if blocks == 1 || size > MOST_PER_OWN * own.len() {
            (own, left) = (Vec::new(), (0..size).collect());
        }

        // Slots that have the same unknown in every patch share a row.
        let mut classes: Vec<Vec<usize>> = Vec::new();
        for slot in slots_of(&left) {
            match classes.iter_mut().find(|class| unknowns(class[0]).eq(unknowns(slot))) {
                Some(class) => class.push(slot),
                None => classes.push(vec![slot]),
            }
        }
        let (inner, shared): (Vec<_>, Vec<_>) =
            classes.iter().partition(|class| occurs(class[0], class.len()));
        let joint = Shape { inner: inner.len(), shared: shared.len(), symmetry };
        let mut slots = slots_of(&own);
        let mut row_of_slot = vec![0; blocks * size];
        for (row, class) in inner.into_iter().chain(shared).enumerate() {
            slots.push(class[0]);
            class.iter().for_each(|&slot| row_of_slot[slot] = row);
        }

        let own_step = Shape { inner: own.len(), shared: left.len(), symmetry };
        let member = |rows_of_block: &[usize]| {
            let targets = match own.is_empty() {
                true => joint.targets(rows_of_block),
                false => own_step.targets(&inverse(&[&own[..], &left].concat())),
            };
            Member { targets, rows: left.iter().map(|&place| rows_of_block[place]).collect() }
        };
        Self { own: own_step, joint, members: row_of_slot.chunks_exact(size).map(member).collect(), slots }
    }

    /// The entries of the vector before the rows of the patch's matrix.
    #[inline(always)]
    pub fn own_len(&self) -> usize {
        self.members.len() * self.own.inner
    }

    /// Those that are eliminated.
    #[inline(always)]
    pub fn inner_len(&self) -> usize {
        self.own_len() + self.joint.inner
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.slots.len()
    }

    /// The entries that are [`Shape::kept`] of the blocks' steps, which come before those of the patch's.
    #[inline(always)]
    pub fn own_kept(&self) -> usize {
        self.members.len() * self.own.kept()
    }

    #[inline(always)]
    pub fn kept(&self) -> usize {
        self.own_kept() + self.joint.kept()
    }

    /// The entries of the patch's matrix, and of a block's if it has a step of its own.
    pub fn matrices_len(&self) -> usize {
        self.joint.size().pow(2) + if self.own.inner > 0 { self.own.size().pow(2) } else { 0 }
    }
}
