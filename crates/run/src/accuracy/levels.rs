//! The resolutions of one candidate's runs.

use serde::{Deserialize, Serialize};
use undular_fem::highest_degree;

use crate::estimate::Estimate;

/// The first tolerance in time is this fraction of the accuracy. Below the first of these bounds round-off rejects steps.
const FIRST_SHARE: f64 = 0.1;
const TOLERANCES: [f64; 2] = [1e-13, 1e-3];
/// The tolerance shrinks as the error is meant to, within these factors. Steps cost only its fifth root.
const TIGHTENINGS: [f64; 2] = [1.5, 30.0];
/// A run aims at this share of the accuracy, since one that just misses costs another.
const AIM: f64 = 0.5;
/// Runs whose estimated error is above this have not begun to converge, so their order says nothing.
pub(super) const UNRESOLVED: f64 = 0.3;
/// Steps whose own estimates add up to more than this may be the reason, since errors can grow thirty times over.
const ROUGH_IN_TIME: f64 = UNRESOLVED / 30.0;
/// A run whose estimate is above this fraction of the last has stalled. After so many in a row there is no next level. One that
/// is unresolved counts half.
const STALLED: f64 = 0.8;
const PATIENCE: f64 = 4.0;
/// Runs that converge more slowly are taken to have this order.
const LEAST_ORDER: f64 = 1.0;
/// Above this degree the error falls so fast that long strides would overshoot the accuracy by far.
const HIGH_DEGREE: usize = 4;
/// In each dimension, up to that degree and above it.
const STRIDES: [&[Stride]; 3] = [
    &[
        Stride { first_nodes: 0.5, fewest_elements: 16, shrinkage: 2.0 },
        Stride { first_nodes: 0.8, fewest_elements: 16, shrinkage: 1.5 },
    ],
    &[
        Stride { first_nodes: 0.5, fewest_elements: 196, shrinkage: 1.5 },
        Stride { first_nodes: 0.25, fewest_elements: 100, shrinkage: 1.3 },
    ],
    &[Stride { first_nodes: 0.25, fewest_elements: 768, shrinkage: 1.4 }],
];
/// Once the runs converge, the elements shrink by what their order calls for, from the first to the second of these powers of a stride.
const STRIDE_POWERS: [f64; 2] = [0.4, 1.6];

/// Where the sizes of the runs start, and how they go on.
struct Stride {
    /// The first run has this fraction of the nodes that suit degree 1...
    first_nodes: f64,
    /// ...but at least so many elements.
    fewest_elements: usize,
    /// The factor by which the elements shrink while nothing tells how far there is to go.
    shrinkage: f64,
}

/// The resolution of one run.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Level {
    pub dim: usize,
    pub degree: usize,
    /// Their number, unless the mesh is given.
    pub elements: Option<usize>,
    pub rtol: f64,
    /// The number of elements and the estimate of the run before, and how many runs in a row have stalled.
    before: Option<(usize, f64)>,
    stalls: f64,
}

impl Level {
    /// The first on a mesh that can be generated at any size. `elements` is a size that suits degree 1.
    pub fn of_size(accuracy: f64, dim: usize, elements: usize, degree: usize) -> Self {
        let first = Self { degree: degree.min(highest_degree(dim)), ..Self::of_degree(accuracy, dim) };
        let stride = first.stride();
        let elements = (stride.first_nodes * elements as f64) as usize / first.degree.pow(dim as u32);
        Self { elements: Some(elements.max(stride.fewest_elements)), ..first }
    }

    /// The same on a given mesh, where only the degree can rise. The companion of degree 1 would be the run of degree 2.
    pub fn of_degree(accuracy: f64, dim: usize) -> Self {
        let rtol = (FIRST_SHARE * accuracy).clamp(TOLERANCES[0], TOLERANCES[1]);
        Self { dim, degree: 2, elements: None, rtol, before: None, stalls: 0.0 }
    }

    fn stride(&self) -> &'static Stride {
        &STRIDES[self.dim - 1][usize::from(self.degree > HIGH_DEGREE)]
    }

    /// The factor by which the error falls in one stride, at best.
    pub fn best_drop(&self) -> f64 {
        self.stride().shrinkage.powi(self.degree as i32 + 1)
    }

    /// Moves on after a run that missed the accuracy, or that has no estimate. Returns whether there is a next level.
    pub fn refine(&mut self, estimate: Option<&Estimate>, accuracy: f64) -> bool {
        let stride = self.stride().shrinkage;
        let mut shrinkage = stride;
        if let Some(&Estimate { worst, error_in_time, .. }) = estimate {
            let drop = worst / (AIM * accuracy);
            let order = self.order(worst);
            if worst < UNRESOLVED {
                shrinkage = drop
                    .powf(order.recip())
                    .clamp(stride.powf(STRIDE_POWERS[0]), stride.powf(STRIDE_POWERS[1]));
                // Errors in time may grow as those in space do, so their own sum does not clear them. Nor does it if smaller
                // elements have not helped.
                let is_suspect = error_in_time > FIRST_SHARE * accuracy || order <= LEAST_ORDER;
                self.tighten(if is_suspect { shrinkage.powi(self.degree as i32 + 1).min(drop) } else { 1.0 });
            } else if error_in_time > ROUGH_IN_TIME {
                self.tighten(error_in_time / ROUGH_IN_TIME);
            }
            self.stalls = match self.before {
                Some((_, before)) if worst > STALLED * before => {
                    self.stalls + if worst > UNRESOLVED { 0.5 } else { 1.0 }
                }
                _ => 0.0,
            };
            self.before = Some((self.elements.unwrap_or(0), worst));
        }
        match &mut self.elements {
            Some(elements) => {
                *elements = (*elements as f64 * shrinkage.powi(self.dim as i32)).ceil() as usize
            }
            None => self.degree += 1,
        }
        self.degree <= highest_degree(self.dim) && self.stalls < PATIENCE
    }

    fn tighten(&mut self, factor: f64) {
        self.rtol = (self.rtol / factor.clamp(TIGHTENINGS[0], TIGHTENINGS[1])).max(TOLERANCES[0]);
    }

    /// The order of convergence: that of the last two runs if both were resolved, but no more than the theory's.
    fn order(&self, estimate: f64) -> f64 {
        let theory = (self.degree + 1) as f64;
        match (self.before, self.elements) {
            (Some((fewer, before)), Some(elements)) if before < UNRESOLVED && fewer < elements => {
                (self.dim as f64 * (before / estimate).ln() / (elements as f64 / fewer as f64).ln())
                    .clamp(LEAST_ORDER, theory)
            }
            _ => theory,
        }
    }

    /// The next run is on another kind of mesh, which needs only a share of the elements.
    pub fn restart(&mut self, share: f64) {
        let fewest = self.stride().fewest_elements;
        self.elements = self.elements.map(|elements| ((share * elements as f64) as usize).max(fewest));
        (self.before, self.stalls) = (None, 0.0);
    }

    /// The level that an earlier release stored as its degree, its elements or zero, and its tolerance.
    pub fn of_earlier_release(self, numbers: &[f64]) -> Option<Self> {
        let &[degree, elements, rtol] = numbers.first_chunk()?;
        let degree = (degree as usize).clamp(1, highest_degree(self.dim));
        Some(Self { degree, elements: self.elements.map(|_| elements as usize), rtol, ..self })
    }
}
