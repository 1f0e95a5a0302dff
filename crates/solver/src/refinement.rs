//! Finding the size at which a wanted accuracy is met at the end time.
#![allow(deprecated)]

use crate::estimate::{Comparison, Relation};
use crate::solver::internal::initial_error;
use crate::{Form, Solver, SolverError, State};
use undular_fem::{HIGHEST_DEGREE, highest_degree};

/// The first tolerance in time is this fraction of the accuracy, within these bounds. It shrinks as the error is meant to.
const FIRST_SHARE: f64 = 0.1;
const TOLERANCES: [f64; 2] = [1e-13, 1e-3];
/// The fewest elements in each dimension.
const FEWEST_ELEMENTS: [usize; 3] = [12, 100, 432];
/// From run to run the elements shrink by this factor, in each dimension.
const SHRINKAGE: [f64; 3] = [2.0, 1.5, 1.4];
/// A run is not worth making if its initial values already have this relative error.
const FUTILE: f64 = 0.3;
/// Refinement gives up when so many runs have not lowered the estimate.
const PATIENCE: usize = 4;
/// The name of the search's own numbers in its state.
const STATE: &str = "refinement";

/// The resolution of one run.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Level {
    /// The elements' degree.
    pub degree: usize,
    /// Their number, unless the mesh is given.
    pub elements: Option<usize>,
    /// The tolerance in time.
    pub rtol: f64,
}

/// A sequence of ever finer runs, each of which is judged by its difference from the last.
///
/// Solve at [`Self::level`], pass the finished solver to [`Self::judge`], and go on while
/// [`Self::refine`] allows.
#[derive(Debug)]
#[deprecated(note = "it sees only the end time; set `accuracy` on an `undular_run::Runner`")]
pub struct Refinement {
    accuracy: f64,
    level: Level,
    dim: usize,
    highest_degree: usize,
    /// The last run that was judged.
    last: Option<(Level, Solver)>,
    estimates: Vec<f64>,
}

impl Refinement {
    /// For a relative L2 error of `accuracy` on a mesh that can be generated at any size. `elements` is a
    /// size that suits degree 1. Without a `degree` it is 3, which suits either form.
    pub fn of_size(accuracy: f64, dim: usize, elements: usize, _form: Form, degree: Option<usize>) -> Self {
        let (dim, degree) = (dim.clamp(1, 3), degree.unwrap_or(3).clamp(1, highest_degree(dim)));
        // A quarter of the nodes.
        let elements = (elements / 4 / degree.pow(dim as u32)).max(FEWEST_ELEMENTS[dim - 1]);
        let first = Self::of_degree(accuracy);
        Self { level: Level { degree, elements: Some(elements), ..first.level }, dim, ..first }
    }

    /// The same on a given mesh, where only the degree can rise.
    pub fn of_degree(accuracy: f64) -> Self {
        let level = Level {
            degree: 1,
            elements: None,
            rtol: (FIRST_SHARE * accuracy).clamp(TOLERANCES[0], TOLERANCES[1]),
        };
        Self { accuracy, level, dim: 1, highest_degree: HIGHEST_DEGREE, last: None, estimates: Vec::new() }
    }

    /// Stops at the highest degree that elements have in so many dimensions.
    pub fn within(self, dim: usize) -> Self {
        Self { highest_degree: highest_degree(dim), ..self }
    }

    /// The resolution to solve at next.
    pub fn level(&self) -> Level {
        self.level
    }

    /// The estimated relative L2 error of the worst field of a finished run, unless it is the first.
    pub fn judge(&mut self, solver: Solver) -> Option<f64> {
        let estimate = self.last_run().map(|coarser| {
            let mut comparison = Comparison::new(&[solver.time(); 2], solver.frame().values.len());
            comparison.update(&solver, coarser);
            let relation =
                if self.level.elements.is_some() { Relation::Coarser } else { Relation::LowerDegree };
            comparison.estimate(&solver, coarser, relation).map_or(f64::INFINITY, |estimate| estimate.worst())
        });
        self.estimates.extend(estimate);
        self.last = Some((self.level, solver));
        estimate
    }

    /// Whether the next run to be judged has a chance to meet the accuracy. The first has none.
    pub fn may_be_met(&self) -> bool {
        self.last.is_some()
    }

    /// Whether a solver at `t = 0` is worth running. A first one is not if it is too coarse for its initial values.
    pub fn admits(&mut self, solver: &Solver) -> bool {
        self.last.is_some()
            || self.level.elements.is_none()
            || initial_error(solver) <= FUTILE.max(self.accuracy)
    }

    /// The factor by which the error is expected to fall from run to run, at best.
    pub fn best_drop(&self) -> f64 {
        self.level
            .elements
            .map_or(Relation::COARSER_ERROR, |_| SHRINKAGE[self.dim - 1].powi(self.level.degree as i32))
    }

    /// The last run that was judged.
    pub fn last_run(&self) -> Option<&Solver> {
        self.last.as_ref().map(|(_, solver)| solver)
    }

    /// Moves to the next level, unless there is none or the errors have stopped shrinking.
    pub fn refine(&mut self) -> bool {
        let Level { degree, elements, rtol } = &mut self.level;
        match elements {
            Some(elements) => {
                *elements = (*elements as f64 * SHRINKAGE[self.dim - 1].powi(self.dim as i32)) as usize
            }
            None => *degree += 1,
        }
        *rtol = (*rtol / Relation::COARSER_ERROR).max(TOLERANCES[0]);
        let (earlier, recent) = self.estimates.split_at(self.estimates.len().saturating_sub(PATIENCE));
        *degree <= self.highest_degree
            && earlier.last().is_none_or(|before| recent.iter().any(|estimate| estimate < before))
    }

    /// Forgets the runs so far, because the next are on another kind of mesh. That needs only a share of the elements.
    pub fn restart(&mut self, share: f64) {
        let fewest = FEWEST_ELEMENTS[self.dim - 1];
        self.level.elements =
            self.level.elements.map(|elements| ((share * elements as f64) as usize).max(fewest));
        self.level.rtol = self.last.take().map_or(self.level.rtol, |(level, _)| level.rtol);
        self.estimates.clear();
    }

    /// What [`Self::resume`] needs.
    /// Call it between [`Self::refine`] and [`Self::judge`].
    pub fn state(&self) -> State {
        let mut state = self.last.as_ref().map(|(_, solver)| solver.state()).unwrap_or_default();
        let numbers = |level: Level| [level.degree as f64, level.elements.unwrap_or(0) as f64, level.rtol];
        let last = self.last.as_ref().map_or(self.level, |(level, _)| *level);
        state.insert(
            STATE.into(),
            [&numbers(self.level)[..], &numbers(last), &[0.0], &self.estimates].concat(),
        );
        state
    }

    /// The refinement that had this [`Self::state`], and was made in the same way as this one. `solver_at` resumes
    /// the solver of a level from a state.
    pub fn resume<E: From<SolverError>>(
        &self,
        state: &State,
        solver_at: impl FnOnce(Level, &State) -> Result<Solver, E>,
    ) -> Result<Self, E> {
        let level = |&[degree, elements, rtol]: &[f64; 3]| Level {
            degree: degree as usize,
            elements: Some(elements as usize).filter(|&elements| elements > 0),
            rtol,
        };
        let parts = state.get(STATE).and_then(|numbers| {
            let (next, rest) = numbers.split_first_chunk()?;
            let (last, rest) = rest.split_first_chunk()?;
            // The number between is no longer used.
            let (_, estimates) = rest.split_first()?;
            Some((level(next), level(last), estimates.to_vec()))
        });
        let (next, last, estimates) =
            parts.ok_or_else(|| SolverError::input("checkpoint", "holds no search for an accuracy"))?;
        // All other arrays are the solver's.
        let last = if state.len() > 1 { Some((last, solver_at(last, state)?)) } else { None };
        Ok(Self { level: next, last, estimates, ..*self })
    }
}
