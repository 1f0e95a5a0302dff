//! Finding the size at which a wanted accuracy is met.

use crate::{Form, Solver, SolverError, State};
use undular_fem::{HIGHEST_DEGREE, highest_degree};

/// The tolerance in time shrinks at least by this factor between the last two runs, so that their difference shows it too.
const TIGHTENING: f64 = 4.0;
/// With diffusion this is enough, since the steps' errors fade. More would make thin fronts crawl.
const DIFFUSIVE_TIGHTENING: f64 = 2.0;
/// It shrinks by up to this one where the steps' errors add up to more than the next run's error in space.
const MOST_TIGHTENING: f64 = 1000.0;
/// Errors in time that add up to less than this share of the accuracy need not show in the difference of two runs.
const NEGLIGIBLE_SHARE: f64 = 0.2;
/// A run can meet the accuracy if the one before it errs by up to this multiple of it.
const HOPEFUL: f64 = 3.0;
/// A run is not worth making if its initial values already have this relative error.
const FUTILE: f64 = 0.3;
/// The first tolerance is this fraction of the accuracy, within these bounds.
const FIRST_SHARE: f64 = 0.1;
const FIRST_TOLERANCES: [f64; 2] = [1e-12, 1e-3];
/// Below this tolerance round-off rejects steps.
const LEAST_TOLERANCE: f64 = 1e-13;
/// Degree 4 is faster than degree 3 for accuracies below this.
const QUARTIC_ACCURACY: f64 = 3e-5;
/// Above this degree the error falls so fast that long strides would overshoot the accuracy by far.
const HIGH_DEGREE: usize = 4;
/// In each dimension, up to that degree and above it. A run costs about three times the last, or twice above it.
const STRIDES: [&[Stride]; 3] = [
    &[
        Stride { first_nodes: 0.25, fewest_elements: 12, shrinkage: 2.0 },
        Stride { first_nodes: 0.6, fewest_elements: 12, shrinkage: 1.4 },
    ],
    &[
        Stride { first_nodes: 0.25, fewest_elements: 100, shrinkage: 1.5 },
        Stride { first_nodes: 0.25, fewest_elements: 64, shrinkage: 1.3 },
    ],
    &[Stride { first_nodes: 0.25, fewest_elements: 432, shrinkage: 1.4 }],
];
/// The factor on the error that one more degree is trusted to give.
const CONTRACTION_PER_DEGREE: f64 = 0.3;

/// The factor by which differences are taken to shrink while nothing shows that they do. If they shrink no faster,
/// refinement has stalled.
const POOR_CONTRACTION: f64 = 0.8;
/// The best that is believed on the evidence of one drop, which may be luck.
const UNCONFIRMED_CONTRACTION: f64 = 0.5;
/// A difference that falls below this fraction of the one before is taken to be that fraction.
const STEEPEST_DROP: f64 = 0.02;
/// Runs that differ by more than this have not begun to converge, so a drop from there says nothing of the order.
const UNRESOLVED: f64 = 0.3;
/// Refinement gives up after this many stalls in a row. One between unresolved runs counts half.
const PATIENCE: f64 = 4.0;
/// The name of the search's own numbers in its state.
const STATE: &str = "refinement";

/// Where the sizes of the runs start, and how they go on.
struct Stride {
    /// The first run has this fraction of the nodes that suit degree 1...
    first_nodes: f64,
    /// ...but at least so many elements.
    fewest_elements: usize,
    /// The factor by which the elements shrink from run to run.
    shrinkage: f64,
}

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
pub struct Refinement {
    accuracy: f64,
    level: Level,
    /// The factor on the number of elements.
    growth: f64,
    fewest_elements: usize,
    highest_degree: usize,
    /// The most by which that is trusted to shrink the error: one order less than the theory's.
    best_contraction: f64,
    /// The last run that was judged.
    last: Option<(Level, Solver)>,
    /// That of the first run's initial values, unless diffusion makes it fade.
    lasting_error: f64,
    /// The relative differences between successive runs.
    differences: Vec<f64>,
    /// The factor by which the next run's tolerance shrinks.
    tightening: f64,
}

impl Refinement {
    /// For a relative L2 error of `accuracy` on a mesh that can be generated at any size. `elements` is a
    /// size that suits degree 1. Without a `degree`, one is chosen.
    pub fn of_size(accuracy: f64, dim: usize, elements: usize, form: Form, degree: Option<usize>) -> Self {
        // The conservative form is at its best at odd degrees.
        let degree =
            degree.unwrap_or(if accuracy < QUARTIC_ACCURACY && form == Form::TwoField { 4 } else { 3 });
        let degree = degree.min(highest_degree(dim));
        let stride = &STRIDES[dim.clamp(1, STRIDES.len()) - 1][usize::from(degree > HIGH_DEGREE)];
        let elements = (stride.first_nodes * elements as f64) as usize / degree.pow(dim as u32);
        let contraction = stride.shrinkage.powi(-(degree as i32));
        let growth = stride.shrinkage.powi(dim as i32);
        let first =
            Self::new(accuracy, degree, Some(elements.max(stride.fewest_elements)), growth, contraction);
        Self { fewest_elements: stride.fewest_elements, ..first }
    }

    /// The same on a given mesh, where only the degree can rise.
    pub fn of_degree(accuracy: f64) -> Self {
        Self::new(accuracy, 1, None, 1.0, CONTRACTION_PER_DEGREE)
    }

    /// Stops at the highest degree that elements have in so many dimensions.
    pub fn within(self, dim: usize) -> Self {
        Self { highest_degree: highest_degree(dim), ..self }
    }

    fn new(accuracy: f64, degree: usize, elements: Option<usize>, growth: f64, contraction: f64) -> Self {
        let rtol = (FIRST_SHARE * accuracy).clamp(FIRST_TOLERANCES[0], FIRST_TOLERANCES[1]);
        Self {
            accuracy,
            level: Level { degree, elements, rtol },
            growth,
            fewest_elements: 0,
            highest_degree: HIGHEST_DEGREE,
            best_contraction: contraction,
            last: None,
            lasting_error: 0.0,
            differences: Vec::new(),
            tightening: 1.0,
        }
    }

    /// The resolution to solve at next.
    pub fn level(&self) -> Level {
        self.level
    }

    /// The estimated relative L2 error of the worst field of a finished run, unless it is the first.
    ///
    /// If the differences `d` keep shrinking by `q`, those still to come sum to `d q / (1 − q)`. To that is added
    /// what both runs have in common, as [`Solver::hidden_error`] gives it.
    pub fn judge(&mut self, solver: Solver) -> Option<f64> {
        let coarser = self.last.take().map(|(_, coarser)| coarser);
        let least_tightening = if solver.diffuses() { DIFFUSIVE_TIGHTENING } else { TIGHTENING };
        let estimate = coarser.as_ref().map(|coarser| {
            self.differences.push(solver.relative_distance(coarser));
            // The error in time shrinks no faster than the tolerance.
            let best_contraction = self.best_contraction.max(1.0 / least_tightening);
            extrapolate(&self.differences, best_contraction) + solver.hidden_error(coarser)
        });
        self.last = Some((self.level, solver));
        self.tightening = self.next_tightening(least_tightening);
        estimate
    }

    /// The factor by which the tolerance shrinks after a run that has just been judged.
    fn next_tightening(&self, least: f64) -> f64 {
        let Some(solver) = self.last_run() else { return least };
        // Only a run that may be the last must take clearly more steps than the one before.
        let tightening = if self.may_be_met() { least } else { 1.0 };
        let Some(difference) = self.differences.last() else { return tightening };
        let next_error = (difference * self.best_contraction.powi(2)).max(self.accuracy);
        let tightening = tightening.max(solver.error_in_time() / next_error);
        // Steps that were cut short do not change until the tolerance is below their errors.
        let matters = tightening > 1.0 && solver.error_in_time() > NEGLIGIBLE_SHARE * self.accuracy;
        let slack = if matters { self.level.rtol / solver.effective_tolerance() } else { 1.0 };
        (tightening * slack).min(MOST_TIGHTENING)
    }

    /// Whether the next run to be judged has a fair chance to meet the accuracy.
    pub fn may_be_met(&self) -> bool {
        match (self.last_run(), self.differences.last()) {
            (None, _) => false,
            // The error on a moving mesh can fall by any factor at once, when the mesh first catches a front.
            (Some(solver), _) if solver.has_moving_mesh() => true,
            // The last difference is about the error of the run before the last.
            (_, Some(difference)) => difference * self.best_contraction <= HOPEFUL * self.accuracy,
            (_, None) => self.lasting_error <= self.accuracy,
        }
    }

    /// Whether a solver at `t = 0` is worth running. A first one is not if it is too coarse for its initial values.
    pub fn admits(&mut self, solver: &Solver) -> bool {
        if self.last.is_some() || self.level.elements.is_none() {
            return true;
        }
        let error = Some(solver.initial_error()).filter(|error| error.is_finite()).unwrap_or(0.0);
        self.lasting_error = if solver.diffuses() { 0.0 } else { error };
        error <= FUTILE.max(self.accuracy)
    }

    /// The factor by which the error is expected to fall from run to run, at best.
    pub fn best_drop(&self) -> f64 {
        self.best_contraction.recip()
    }

    /// The last run that was judged.
    pub fn last_run(&self) -> Option<&Solver> {
        self.last.as_ref().map(|(_, solver)| solver)
    }

    /// Moves to the next level, unless there is none or the errors have stopped shrinking.
    pub fn refine(&mut self) -> bool {
        let tightening = std::mem::replace(&mut self.tightening, 1.0);
        let Level { degree, elements, rtol } = &mut self.level;
        match elements {
            Some(elements) => *elements = (*elements as f64 * self.growth) as usize,
            None => *degree += 1,
        }
        *rtol = (*rtol / tightening).max(LEAST_TOLERANCE);
        let stalls =
            self.differences.windows(2).rev().take_while(|pair| contraction(pair) >= POOR_CONTRACTION);
        *degree <= self.highest_degree
            && stalls.map(|pair| if pair[1] > UNRESOLVED { 0.5 } else { 1.0 }).sum::<f64>() < PATIENCE
    }

    /// Forgets the runs so far, because the next are on another kind of mesh. That needs only a share of the elements.
    pub fn restart(&mut self, share: f64) {
        self.level.elements = self
            .level
            .elements
            .map(|elements| ((share * elements as f64) as usize).max(self.fewest_elements));
        self.level.rtol = self.last.take().map_or(self.level.rtol, |(level, _)| level.rtol);
        self.differences.clear();
    }

    /// What [`Self::resume`] needs.
    /// Call it between [`Self::refine`] and [`Self::judge`].
    pub fn state(&self) -> State {
        let mut state = self.last.as_ref().map(|(_, solver)| solver.state()).unwrap_or_default();
        let numbers = |level: Level| [level.degree as f64, level.elements.unwrap_or(0) as f64, level.rtol];
        let last = self.last.as_ref().map_or(self.level, |(level, _)| *level);
        state.insert(
            STATE.into(),
            [&numbers(self.level)[..], &numbers(last), &[self.lasting_error], &self.differences].concat(),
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
            let (&lasting_error, differences) = rest.split_first()?;
            Some((level(next), level(last), lasting_error, differences.to_vec()))
        });
        let (next, last, lasting_error, differences) =
            parts.ok_or_else(|| SolverError::input("checkpoint", "holds no search for an accuracy"))?;
        // All other arrays are the solver's.
        let last = if state.len() > 1 { Some((last, solver_at(last, state)?)) } else { None };
        Ok(Self { level: next, last, lasting_error, differences, ..*self })
    }
}

/// The factor from one difference to the next. Two that are zero have converged.
fn contraction(pair: &[f64]) -> f64 {
    pair[1] / pair[0].max(f64::MIN_POSITIVE)
}

/// The sum of the differences that are still to come.
fn extrapolate(differences: &[f64], best_contraction: f64) -> f64 {
    let (difference, q) = match *differences {
        [] => return f64::INFINITY,
        [only] => (only, POOR_CONTRACTION),
        [ref earlier @ .., before, last] => {
            let drop = contraction(&[before, last]);
            let confirmation = match *earlier {
                [.., first] if before < UNRESOLVED => {
                    contraction(&[first, before]).min(UNCONFIRMED_CONTRACTION)
                }
                _ => UNCONFIRMED_CONTRACTION,
            };
            // Two runs whose errors happen to be alike agree better than any order allows.
            let plausible = last.max(before * STEEPEST_DROP);
            (plausible, drop.max(confirmation).max(best_contraction).min(POOR_CONTRACTION))
        }
    };
    difference * q / (1.0 - q)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_order_is_believed_only_after_two_drops() {
        // At a steady factor of 1/4, what is to come after 1e-4 is 1e-4 / 3.
        assert!((extrapolate(&[16e-4, 4e-4, 1e-4], 0.2) - 1e-4 / 3.0).abs() < 1e-12);
        assert_eq!(extrapolate(&[4e-4, 1e-4], 0.2), 1e-4);
        assert_eq!(extrapolate(&[4e-4, 4e-4, 1e-4], 0.2), 1e-4);
        assert!(extrapolate(&[1e-4], 0.2) > 3.9e-4);
    }

    #[test]
    fn a_sudden_agreement_is_not_believed() {
        assert!(extrapolate(&[1.4, 1.4, 1e-6], 0.2) > 0.02);
    }
}
