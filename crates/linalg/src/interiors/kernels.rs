//! The elimination and the substitutions, on batches of eight patches.

use super::Interiors;
use super::patch::Patch;
use crate::numbers::{Kept, Numbers, Row, WIDTH};
use crate::scalar::{has_fma, is_wide};
use crate::stacked::{Shape, add_blocks, gather};
use crate::{Scalar, Singular};
use multiversion::multiversion;
use std::array::from_fn;

/// One task's share of a solve: as many batches from the `first` on as there are vectors.
pub(super) struct Batches<'a, K: Kept> {
    pub interiors: &'a Interiors,
    pub first: usize,
    /// That of all batches.
    pub kept: &'a [K],
    pub vectors: &'a mut [Row],
}

/// Condenses the batches from the `first` on, as far as `kept` reaches.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn condense<T: Scalar, K: Kept>(
    interiors: &Interiors,
    first: usize,
    terms: &[(T, &[f64])],
    kept: &mut [K],
    mut skeleton: [&mut [f64]; 2],
    scratch: &mut [Row],
) -> Result<(), Singular> {
    let patch = &interiors.patch;
    let Patch { own, joint, .. } = *patch;
    let (matrix, of_block) = scratch.split_at_mut(joint.size().pow(2) * T::PARTS);
    for (batch, kept) in kept.chunks_exact_mut(patch.kept() * T::PARTS).enumerate() {
        matrix.fill(Row::zero());
        for (index, member) in patch.members.iter().enumerate() {
            let starts: [usize; WIDTH] = from_fn(|lane| interiors.start(first + batch, lane, index));
            of_block.fill(Row::zero());
            let target = if own.inner > 0 { &mut *of_block } else { &mut *matrix };
            add_terms(terms, starts, &member.targets, target);
            if own.inner > 0 {
                let kept = &mut kept[index * own.kept() * T::PARTS..];
                eliminate_step::<T, K>(own, of_block, kept)?;
                for (i, &row) in member.rows.iter().enumerate() {
                    let left = &of_block[((own.inner + i) * own.size() + own.inner) * T::PARTS..];
                    add_at::<T>(left, &member.rows, &mut matrix[row * joint.size() * T::PARTS..]);
                }
            }
        }
        eliminate_step::<T, K>(joint, matrix, &mut kept[patch.own_kept() * T::PARTS..])?;
        let done = batch * WIDTH * joint.shared.pow(2);
        write_skeleton::<T>(joint, matrix, skeleton.each_mut().map(|part| &mut part[done..]));
    }
    Ok(())
}

/// Leaves in each vector `A⁻¹ b` of every step, and then what the skeleton's right side gains. `x` is the right side.
#[multiversion(targets("x86_64+avx512f+fma", "x86_64+avx2+fma"))]
pub(super) fn forward<T: Scalar, K: Kept>(batches: Batches<'_, K>, x: &[T], scratch: &mut [Row]) {
    let Batches { interiors, first, kept, vectors } = batches;
    let patch = &interiors.patch;
    let Patch { own, joint, .. } = *patch;
    let (b, of_block) = scratch.split_at_mut(patch.len() * T::PARTS);
    for (batch, vector) in (first..).zip(vectors.chunks_exact_mut(patch.len() * T::PARTS)) {
        let kept = &kept[interiors.first_kept(batch) * T::PARTS..];
        gather(&interiors.unknowns_of(batch)[..patch.inner_len()], x, b);
        let (own_b, joint_b) = b.split_at_mut(patch.own_len() * T::PARTS);
        let (own_vector, joint_vector) = vector.split_at_mut(patch.own_len() * T::PARTS);
        if own.inner > 0 {
            joint_b[joint.inner * T::PARTS..].fill(Row::zero());
            for (index, member) in patch.members.iter().enumerate() {
                let start = index * own.inner * T::PARTS;
                let kept = &kept[index * own.kept() * T::PARTS..];
                forward_step::<T, K>(own, kept, &own_b[start..], of_block);
                (0..own.inner)
                    .for_each(|i| Numbers::<T>::load(of_block, i).store(&mut own_vector[start..], i));
                add_at::<T>(&of_block[own.inner * T::PARTS..], &member.rows, joint_b);
            }
        }
        forward_step::<T, K>(joint, &kept[patch.own_kept() * T::PARTS..], joint_b, joint_vector);
        if own.inner > 0 {
            for i in joint.inner..joint.size() {
                Numbers::<T>::load(joint_vector, i).plus(Numbers::load(joint_b, i)).store(joint_vector, i);
            }
        }
    }
}

/// Turns those vectors into the solution, given the skeleton's in `x`.
#[multiversion(targets("x86_64+avx512f+fma", "x86_64+avx2+fma"))]
pub(super) fn backward<T: Scalar, K: Kept>(batches: Batches<'_, K>, x: &[T], scratch: &mut [Row]) {
    let Batches { interiors, first, kept, vectors } = batches;
    let patch = &interiors.patch;
    let Patch { own, joint, .. } = *patch;
    // What the forward pass read last is the likeliest to be in the cache.
    for (batch, vector) in vectors.chunks_exact_mut(patch.len() * T::PARTS).enumerate().rev() {
        let kept = &kept[interiors.first_kept(first + batch) * T::PARTS..];
        let (own_vector, joint_vector) = vector.split_at_mut(patch.own_len() * T::PARTS);
        let (inner, shared) = joint_vector.split_at_mut(joint.inner * T::PARTS);
        gather(&interiors.unknowns_of(first + batch)[patch.inner_len()..], x, shared);
        backward_step::<T, K>(joint, &kept[patch.own_kept() * T::PARTS..], shared, inner);
        if own.inner > 0 {
            for (index, member) in patch.members.iter().enumerate() {
                for (i, &row) in member.rows.iter().enumerate() {
                    Numbers::<T>::load(joint_vector, row).store(scratch, i);
                }
                let kept = &kept[index * own.kept() * T::PARTS..];
                let inner = &mut own_vector[index * own.inner * T::PARTS..];
                backward_step::<T, K>(own, kept, scratch, inner);
            }
        }
    }
}

// Each of these is used for blocks and for patches, or for every way of keeping the factors. As a function of its own it is
// compiled only once.

#[multiversion(targets("x86_64+avx2"))]
fn add_terms<T: Scalar>(terms: &[(T, &[f64])], starts: [usize; WIDTH], targets: &[u32], matrix: &mut [Row]) {
    for &(weight, blocks) in terms {
        add_blocks(weight, from_fn(|lane| &blocks[starts[lane]..]), targets, matrix);
    }
}

#[inline(never)]
fn write_skeleton<T: Scalar>(shape: Shape, matrix: &[Row], skeleton: [&mut [f64]; 2]) {
    shape.write_skeleton::<T>(matrix, skeleton);
}

#[multiversion(targets("x86_64+avx512f+fma", "x86_64+avx2+fma"))]
fn invert_step<T: Scalar>(shape: Shape, matrix: &mut [Row]) -> Result<(), Singular> {
    shape.invert::<T, { has_fma!() }>(matrix)
}

#[multiversion(targets("x86_64+avx512f+fma", "x86_64+avx2+fma"))]
fn eliminate_step<T: Scalar, K: Kept>(
    shape: Shape,
    matrix: &mut [Row],
    kept: &mut [K],
) -> Result<(), Singular> {
    invert_step::<T>(shape, matrix)?;
    shape.keep::<T, K>(matrix, kept);
    Ok(())
}

#[multiversion(targets("x86_64+avx512f+fma", "x86_64+avx2+fma"))]
fn forward_step<T: Scalar, K: Kept>(shape: Shape, kept: &[K], b: &[Row], vector: &mut [Row]) {
    shape.forward::<T, K, { has_fma!() }, { is_wide!() }>(kept, b, vector);
}

#[multiversion(targets("x86_64+avx512f+fma", "x86_64+avx2+fma"))]
fn backward_step<T: Scalar, K: Kept>(shape: Shape, kept: &[K], x: &[Row], vector: &mut [Row]) {
    shape.backward::<T, K, { has_fma!() }, { is_wide!() }>(kept, x, vector);
}

/// `sums[places[i]] += terms[i]`
#[inline(always)]
fn add_at<T: Scalar>(terms: &[Row], places: &[usize], sums: &mut [Row]) {
    for (i, &place) in places.iter().enumerate() {
        Numbers::<T>::load(sums, place).plus(Numbers::load(terms, i)).store(sums, place);
    }
}
