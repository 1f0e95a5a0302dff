//! What an equation may have beyond its [`Signature`](crate::Signature): vectors, limits, and parameters that vary.

use crate::{Coefficient, Treatment};

/// The default has none of them.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Features {
    /// For each [`Coefficient`] that varies, the order of the highest derivative that the equation reads. Their rows
    /// follow those of the position in every call.
    pub derivatives_read: Vec<usize>,
    /// The first component of each vector among the fields that evolve. Such a vector can slip along a wall.
    pub vectors: Vec<usize>,
    /// Whether constraints that are named as the rates of a vector `u` stand for `u_t + (u·∇)u`. On a curved wall that
    /// has a centripetal part.
    pub material_rates: bool,
    /// The bounds of the model, in the order of [`Equation::margins`](crate::Equation::margins).
    pub limits: Vec<Limit>,
    /// What the equation asks of the method. If it declares nothing, that is inferred from its shape, as earlier releases did.
    pub treatment: Option<Treatment>,
}

/// A bound beyond which the equation no longer describes what it is meant to.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Limit {
    /// What has happened there, as a clause to which the place and the time can be added: "the bed is dry".
    pub event: String,
    /// Whether it ends the run. Otherwise the run gets a warning.
    pub is_fatal: bool,
}

impl Limit {
    /// One that ends the run. Initial values beyond it are refused.
    pub fn fatal(event: &str) -> Self {
        Self { event: event.into(), is_fatal: true }
    }

    /// One that is worth a warning.
    pub fn doubtful(event: &str) -> Self {
        Self { event: event.into(), is_fatal: false }
    }
}

pub(crate) static NONE: Features = Features {
    derivatives_read: Vec::new(),
    vectors: Vec::new(),
    material_rates: false,
    limits: Vec::new(),
    treatment: None,
};

impl Features {
    /// The rows of a batch's `x`: the axes, and then those of the parameters that vary.
    pub fn position_rows(&self, dim: usize) -> usize {
        dim + self.derivatives_read.len() * Coefficient::rows(dim)
    }
}
