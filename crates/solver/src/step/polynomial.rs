//! The solution at any time within a step.
//!
//! At the fraction `s` of the step, the unknowns are
//!
//! ```text
//! y(s) = (1 − s) y(0) + s y(1) + Σ (w_k(s) − s w_k(1)) Z_k
//! ```
//!
//! where the vectors `Z_k` and their weights are the continuous extension of the method in time. Written so, it meets both ends
//! exactly, also after a correction of the end. The values are those at the nodes, which move in straight lines.

use super::integrate::{Extension, Solution, Weights};
use super::movement::moved;
use crate::present::Present;
use std::ops::Range;
use undular_mesh::Mesh;

pub struct Polynomial<'a, const D: usize> {
    start: &'a Solution,
    end: &'a Present<D>,
    extension: Extension<'a>,
    /// `w_k(1)`
    weights_at_end: Weights,
    /// Of the vertices, if they moved.
    pub velocity: Option<&'a [[f64; D]]>,
}

/// The unknowns at one time.
#[derive(Clone, Copy)]
pub struct Instant<'a> {
    /// `y(0)` and `y(1)`, with their weights.
    ends: [(f64, &'a [f64]); 2],
    vectors: &'a [&'a [f64]],
    weights: Weights,
}

impl<'a, const D: usize> Polynomial<'a, D> {
    pub fn new(
        start: &'a Solution,
        extension: Extension<'a>,
        velocity: Option<&'a [[f64; D]]>,
        end: &'a Present<D>,
    ) -> Self {
        let weights_at_end = (extension.weights)(1.0, end.time() - start.time);
        Self { start, end, extension, weights_at_end, velocity }
    }

    /// That of a step of no length.
    pub fn constant(present: &'a Present<D>) -> Self {
        Self::new(
            &present.solution,
            Extension { vectors: Vec::new(), weights: |_, _| Weights::default() },
            None,
            present,
        )
    }

    /// The times of its two ends.
    pub fn span(&self) -> [f64; 2] {
        [self.start.time, self.end.time()]
    }

    /// A time outside the step counts as its nearer end.
    pub fn at(&self, time: f64) -> Instant<'_> {
        let [start, end] = self.span();
        let s = if time < end && start < end { ((time - start) / (end - start)).max(0.0) } else { 1.0 };
        let weights = (self.extension.weights)(s, end - start);
        Instant {
            ends: [(1.0 - s, &self.start.y), (s, &self.end.solution.y)],
            vectors: if s < 1.0 { &self.extension.vectors } else { &[] },
            weights: std::array::from_fn(|k| weights[k] - s * self.weights_at_end[k]),
        }
    }

    pub fn mesh_at(&self, time: f64) -> Mesh<D> {
        let [start, end] = self.span();
        match self.velocity {
            Some(velocity) if time < end => moved(&self.end.mesh, velocity, time.max(start) - end),
            _ => self.end.mesh.clone(),
        }
    }
}

impl Instant<'_> {
    fn terms(&self) -> impl Iterator<Item = (f64, &[f64])> {
        self.ends.into_iter().chain(self.weights.into_iter().zip(self.vectors.iter().copied()))
    }

    pub fn value(&self, unknown: usize) -> f64 {
        self.terms().map(|(weight, vector)| weight * vector[unknown]).sum()
    }

    pub fn values(&self, unknowns: Range<usize>) -> Vec<f64> {
        let mut values = vec![0.0; unknowns.len()];
        for (weight, vector) in self.terms() {
            values
                .iter_mut()
                .zip(&vector[unknowns.clone()])
                .for_each(|(value, entry)| *value += weight * entry);
        }
        values
    }
}
