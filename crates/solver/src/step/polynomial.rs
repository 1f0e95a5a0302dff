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

use super::integrate::{Extension, Solution, Stepper};
use super::movement::moved;
use crate::present::Present;
use std::ops::Range;
use undular_mesh::Mesh;

pub struct Polynomial<'a, const D: usize> {
    start: &'a Solution,
    end: &'a Present<D>,
    extension: Extension<'a>,
    /// `w_k(1)`
    weights_at_end: Vec<f64>,
    velocity: Option<&'a [[f64; D]]>,
}

/// The unknowns at one time.
pub struct Instant<'a> {
    /// Vectors, each with its weight.
    terms: Vec<(f64, &'a [f64])>,
}

impl<'a, const D: usize> Polynomial<'a, D> {
    pub fn new(
        start: &'a Solution,
        stepper: &'a dyn Stepper<D>,
        velocity: Option<&'a [[f64; D]]>,
        end: &'a Present<D>,
    ) -> Self {
        let extension = stepper.extension();
        let weights_at_end = (extension.weights)(1.0, end.time() - start.time);
        Self { start, end, extension, weights_at_end, velocity }
    }

    /// That of a step of no length.
    pub fn constant(present: &'a Present<D>) -> Self {
        let extension = Extension { vectors: Vec::new(), weights: |_, _| Vec::new() };
        Self { start: &present.solution, end: present, extension, weights_at_end: Vec::new(), velocity: None }
    }

    /// The times of its two ends.
    pub fn span(&self) -> [f64; 2] {
        [self.start.time, self.end.time()]
    }

    /// A time outside the step counts as its nearer end.
    pub fn at(&self, time: f64) -> Instant<'a> {
        let [start, end] = self.span();
        if time >= end || start == end {
            return Instant { terms: vec![(1.0, &self.end.solution.y)] };
        }
        let s = ((time - start) / (end - start)).max(0.0);
        let mut terms = vec![(1.0 - s, &self.start.y[..]), (s, &self.end.solution.y[..])];
        let weights = (self.extension.weights)(s, end - start).into_iter().zip(&self.weights_at_end);
        terms.extend(
            weights.map(|(weight, at_end)| weight - s * at_end).zip(self.extension.vectors.iter().copied()),
        );
        Instant { terms }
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
    pub fn values(&self, unknowns: Range<usize>) -> Vec<f64> {
        let mut values = vec![0.0; unknowns.len()];
        for (weight, vector) in &self.terms {
            values
                .iter_mut()
                .zip(&vector[unknowns.clone()])
                .for_each(|(value, entry)| *value += weight * entry);
        }
        values
    }
}
