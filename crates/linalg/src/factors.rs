//! The symbolic and numeric phases, behind one interface for all solvers.

use crate::band::{self, Band, BandFactors};
use crate::chains::{ChainFactors, Chains};
use crate::frontal::{Tree, TreeFactors};
use crate::interiors::{InteriorFactors, Interiors};
use crate::krylov::{Graph, Iteration};
use crate::numbers::{Kept, Row};
use crate::ordering::Elimination;
use crate::scalar::as_terms;
use crate::{Ordering, Pattern, Scalar};
use std::sync::Arc;

/// The fraction of the right side that an iteration leaves as its residual, in place of full factors and of rough ones.
const FULL_TOLERANCE: f64 = 1e-10;
const ROUGH_TOLERANCE: f64 = 1e-3;

/// How many solves each matrix serves.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Reuse {
    /// A few.
    Step,
    /// So many that factoring it does not count.
    Run,
}

impl Reuse {
    /// In space, iterating is quicker above this many nodes. In the plane it never is.
    pub fn most_direct_nodes(self) -> usize {
        match self {
            Self::Step => 300,
            Self::Run => 60_000,
        }
    }
}

/// A pivot was zero or not finite.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[error("the matrix is singular")]
pub struct Singular;

/// What is known of every matrix that will be factored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Symmetry {
    /// Nothing.
    General,
    /// It is symmetric and positive definite, which halves the work.
    Definite,
}

/// All the work that depends on the pattern alone. Copies share it.
#[derive(Clone, Debug)]
pub struct Symbolic(Plan);

#[derive(Clone, Debug)]
enum Plan {
    Band(Arc<Band>),
    Tree(Arc<Tree>),
    /// With the plan for the skeleton.
    Condensed(Arc<Interiors>, Box<Symbolic>),
    Chains(Arc<Chains>),
    Krylov(Arc<Graph>),
}

impl Symbolic {
    /// Analyses a pattern that has the same blocks as the one that was ordered.
    pub fn new(pattern: &Pattern, ordering: &Ordering, symmetry: Symmetry) -> Self {
        Self::in_order(pattern, ordering.elimination(), symmetry)
    }

    fn in_order(
        pattern: &Pattern,
        Elimination { blocks, dissection }: &Elimination,
        symmetry: Symmetry,
    ) -> Self {
        Self(match dissection {
            None => Plan::Band(Arc::new(Band::new(pattern, blocks))),
            Some(root) => Plan::Tree(Arc::new(Tree::new(pattern, blocks, root, symmetry))),
        })
    }

    /// The same for matrices that need no pivoting among the unknowns inside one block, or inside a few consecutive
    /// ones, such as definite matrices. Where those unknowns are many, this is several times faster.
    pub fn condensing(pattern: &Pattern, ordering: &Ordering, symmetry: Symmetry) -> Self {
        let elimination = ordering.elimination();
        match Interiors::find(pattern, symmetry, elimination.dissection.is_none()) {
            Some((interiors, skeleton)) => {
                let of_patches = elimination.of_patches(interiors.blocks_per_patch());
                let skeleton = Self::in_order(&skeleton, &of_patches, symmetry);
                Self(Plan::Condensed(Arc::new(interiors), Box::new(skeleton)))
            }
            None => Self::new(pattern, ordering, symmetry),
        }
    }

    /// For matrices that need no pivoting at all, and are solved by a preconditioned Krylov method. A definite one must be real.
    pub fn iterative(pattern: &Pattern, symmetry: Symmetry) -> Self {
        Self(Plan::Krylov(Arc::new(Graph::new(pattern, symmetry))))
    }

    /// The quickest solver for matrices that need no pivoting at all.
    pub fn quickest(pattern: &Pattern, ordering: &Ordering, symmetry: Symmetry, reuse: Reuse) -> Self {
        if ordering.iterates(pattern.nodes(), reuse) {
            return Self::iterative(pattern, symmetry);
        }
        let Elimination { blocks, dissection } = ordering.elimination();
        match dissection.is_none().then(|| Chains::find(pattern, blocks)).flatten() {
            Some(chains) => Self(Plan::Chains(Arc::new(chains))),
            None => Self::condensing(pattern, ordering, symmetry),
        }
    }

    /// If this iterates, what stands in for factors whose residual may be this fraction of the right side.
    pub fn iteration<T: Scalar>(&self, tolerance: f64) -> Option<Factors<T>> {
        let Plan::Krylov(graph) = &self.0 else { return None };
        Some(Factors(Storage::Krylov(Iteration::new(graph, tolerance))))
    }

    /// Room for the factors of one matrix.
    pub fn factors<T: Scalar>(&self) -> Factors<T> {
        Factors(match &self.0 {
            Plan::Band(band) => Storage::Band(Arc::clone(band), band.allocate(band::CAREFUL)),
            Plan::Tree(tree) => Storage::Tree(Arc::clone(tree), tree.allocate()),
            Plan::Condensed(interiors, skeleton) if interiors.are_alike => {
                Storage::AlikeCondensed(Condensed::new(interiors, skeleton.factors()))
            }
            Plan::Condensed(interiors, skeleton) => {
                Storage::Condensed(Condensed::new(interiors, skeleton.factors()))
            }
            Plan::Chains(chains) => Storage::Chains(Arc::clone(chains), chains.allocate()),
            Plan::Krylov(graph) => Storage::Krylov(Iteration::new(graph, FULL_TOLERANCE)),
        })
    }

    /// The same for an iteration that corrects its own errors. Large factors are computed in full but kept
    /// in single precision, which halves their memory and the time to read them. A band is pivoted less.
    pub fn rough_factors<T: Scalar>(&self) -> Factors<T> {
        match &self.0 {
            Plan::Band(band) => Factors(Storage::Band(Arc::clone(band), band.allocate(band::ROUGH))),
            Plan::Tree(tree) => Factors(Storage::RoughTree(Arc::clone(tree), tree.allocate())),
            Plan::Condensed(interiors, skeleton) => Factors(match skeleton.0 {
                _ if interiors.are_alike => {
                    Storage::AlikeCondensed(Condensed::new(interiors, skeleton.rough_factors()))
                }
                Plan::Band(_) => Storage::Condensed(Condensed::new(interiors, skeleton.rough_factors())),
                _ => Storage::RoughCondensed(Condensed::new(interiors, skeleton.rough_factors())),
            }),
            Plan::Chains(_) => self.factors(),
            Plan::Krylov(graph) => Factors(Storage::Krylov(Iteration::new(graph, ROUGH_TOLERANCE))),
        }
    }
}

/// The factors of a matrix, with the scratch space to compute and use them.
#[derive(Debug)]
pub struct Factors<T>(Storage<T>);

#[derive(Debug)]
enum Storage<T> {
    Band(Arc<Band>, BandFactors<T>),
    Tree(Arc<Tree>, TreeFactors<T, f64>),
    RoughTree(Arc<Tree>, TreeFactors<T, f32>),
    Condensed(Condensed<T, Row<f64>>),
    RoughCondensed(Condensed<T, Row<f32>>),
    AlikeCondensed(Condensed<T, f64>),
    Chains(Arc<Chains>, ChainFactors<T>),
    Krylov(Iteration<T>),
}

/// The factors of the blocks' insides, and those of the skeleton.
#[derive(Debug)]
struct Condensed<T, K: Kept> {
    interiors: Arc<Interiors>,
    factors: InteriorFactors<K>,
    skeleton: Box<Factors<T>>,
}

impl<T: Scalar, K: Kept> Condensed<T, K> {
    fn new(interiors: &Arc<Interiors>, skeleton: Factors<T>) -> Self {
        Self {
            interiors: Arc::clone(interiors),
            factors: interiors.allocate::<T, K>(),
            skeleton: Box::new(skeleton),
        }
    }

    fn factor(&mut self, terms: &[(T, &[f64])]) -> Result<(), Singular> {
        self.interiors.factor(&mut self.factors, terms)?;
        self.skeleton.factor(&as_terms(&self.factors.skeleton)[..T::PARTS])
    }

    fn solve(&mut self, x: &mut [T]) {
        self.interiors.forward(&mut self.factors, x);
        self.skeleton.solve(x);
        self.interiors.backward(&mut self.factors, x);
    }
}

impl<T: Scalar> Factors<T> {
    /// Factors `Σ weight · matrix` over one or more terms, each laid out as [`Pattern`] describes.
    pub fn factor(&mut self, terms: &[(T, &[f64])]) -> Result<(), Singular> {
        T::factor(self, terms)
    }

    /// Replaces a right-hand side by the solution, or by NaN if an iteration does not find it.
    pub fn solve(&mut self, x: &mut [T]) {
        T::solve(self, x);
    }

    pub(crate) fn factor_as_planned(&mut self, terms: &[(T, &[f64])]) -> Result<(), Singular> {
        match &mut self.0 {
            Storage::Band(band, factors) => band.factor(factors, terms),
            Storage::Tree(tree, factors) => tree.factor(factors, terms),
            Storage::RoughTree(tree, factors) => tree.factor(factors, terms),
            Storage::Condensed(condensed) => condensed.factor(terms),
            Storage::RoughCondensed(condensed) => condensed.factor(terms),
            Storage::AlikeCondensed(condensed) => condensed.factor(terms),
            Storage::Chains(chains, factors) => chains.factor(factors, terms),
            Storage::Krylov(iteration) => iteration.factor(terms),
        }
    }

    pub(crate) fn solve_as_planned(&mut self, x: &mut [T]) {
        match &mut self.0 {
            Storage::Band(band, factors) => band.solve(factors, x),
            Storage::Tree(tree, factors) => tree.solve(factors, x),
            Storage::RoughTree(tree, factors) => tree.solve(factors, x),
            Storage::Condensed(condensed) => condensed.solve(x),
            Storage::RoughCondensed(condensed) => condensed.solve(x),
            Storage::AlikeCondensed(condensed) => condensed.solve(x),
            Storage::Chains(chains, factors) => chains.solve(factors, x),
            Storage::Krylov(iteration) => iteration.solve(x),
        }
    }
}
