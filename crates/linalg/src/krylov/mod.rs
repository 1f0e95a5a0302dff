//! Preconditioned Krylov methods, for matrices whose direct factors would be too large.
//!
//! Each solve starts from zero and runs on one thread, so its result depends on nothing but the matrix and the right side.

mod definite;
mod gmres;
mod graph;
mod incomplete;
mod multigrid;
mod rows;
mod tile;

pub(crate) use graph::Graph;

use crate::{Complex64, Scalar, Singular, Symmetry};
use definite::ConjugateGradients;
use gmres::Gmres;
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

/// An iteration has not reached its tolerance.
struct Stalled;

/// One way to iterate, with its matrix.
trait Method<T>: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Sums the blocks, and prepares the preconditioner.
    fn factor(&mut self, graph: &Graph, terms: &[(T, &[f64])]) -> Result<(), Singular>;

    /// Replaces a right side, in the graph's order, by a solution whose residual is that fraction of it.
    fn solve(&mut self, graph: &Graph, tolerance: f64, x: &mut [T]) -> Result<(), Stalled>;
}

enum AnyMethod {
    Real(Box<dyn Method<f64>>),
    Complex(Box<dyn Method<Complex64>>),
}

/// What stands in for a matrix's factors.
pub(crate) struct Iteration<T> {
    graph: Arc<Graph>,
    method: AnyMethod,
    tolerance: f64,
    permuted: Vec<T>,
}

impl<T> fmt::Debug for Iteration<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Iteration").field("tolerance", &self.tolerance).finish_non_exhaustive()
    }
}

impl<T: Scalar> Iteration<T> {
    pub fn new(graph: &Arc<Graph>, tolerance: f64) -> Self {
        assert!(graph.symmetry == Symmetry::General || T::PARTS == 1, "a definite matrix is real");
        Self {
            graph: Arc::clone(graph),
            method: AnyMethod::new(graph, T::PARTS),
            tolerance,
            permuted: bytemuck::zeroed_vec(graph.unknowns.len()),
        }
    }

    pub fn factor(&mut self, terms: &[(T, &[f64])]) -> Result<(), Singular> {
        match &mut self.method {
            AnyMethod::Real(method) => method.factor(&self.graph, &converted(terms)),
            AnyMethod::Complex(method) => method.factor(&self.graph, &converted(terms)),
        }
    }

    /// The solution is NaN if the iteration stalls.
    pub fn solve(&mut self, x: &mut [T]) {
        let Self { graph, method, tolerance, permuted } = self;
        // With a right side of size 1, no square of a norm leaves the range of floats.
        let size = graph.unknowns.iter().map(|&i| x[i as usize].size()).fold(f64::MIN_POSITIVE, f64::max);
        permuted.iter_mut().zip(&graph.unknowns).for_each(|(slot, &i)| *slot = x[i as usize] * size.recip());
        let outcome = match method {
            AnyMethod::Real(method) => method.solve(graph, *tolerance, bytemuck::cast_slice_mut(permuted)),
            AnyMethod::Complex(method) => method.solve(graph, *tolerance, bytemuck::cast_slice_mut(permuted)),
        };
        let size = if outcome.is_ok() { size } else { f64::NAN };
        permuted.iter().zip(&graph.unknowns).for_each(|(&slot, &i)| x[i as usize] = slot * size);
    }
}

impl AnyMethod {
    /// It is not generic, so that the methods are compiled in this crate alone.
    #[inline(never)]
    fn new(graph: &Graph, parts: usize) -> Self {
        match graph.width {
            1 => Self::of_width::<1>(graph, parts),
            2 => Self::of_width::<2>(graph, parts),
            _ => Self::of_width::<3>(graph, parts),
        }
    }

    fn of_width<const W: usize>(graph: &Graph, parts: usize) -> Self {
        match (graph.symmetry, parts) {
            (Symmetry::Definite, _) => Self::Real(Box::new(ConjugateGradients::<W>::new(&graph.rows))),
            (Symmetry::General, 1) => Self::Real(Box::new(Gmres::<f64, W>::new(graph))),
            (Symmetry::General, _) => Self::Complex(Box::new(Gmres::<Complex64, W>::new(graph))),
        }
    }
}

/// The same terms, with weights of the type that a method has.
fn converted<'a, T: Scalar, U: Scalar>(terms: &[(T, &'a [f64])]) -> Vec<(U, &'a [f64])> {
    terms.iter().map(|&(weight, blocks)| (U::from_parts(weight.parts()), blocks)).collect()
}
