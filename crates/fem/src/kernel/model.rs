//! What every kernel knows: the problem, the order of an element's unknowns, and the time.

use crate::arrays::{all_finite, flat, flat_mut};
use crate::table::ANY;
use crate::{FemError, Forcing, Function, Layout, Scheme};
use std::ops::Range;
use std::sync::Arc;
use undular_pde::{Equation, EquationError, Lanes};

/// The step of the differences in time of given data, as a fraction of the time step. Their truncation
/// error is about its square, and their rounding error about 1e-16 over it.
const DIFFERENCE_STEP: f64 = 1e-4;

/// The least such step relative to the time itself, so that `t + h` differs from `t` in several bits.
const LEAST_DIFFERENCE_STEP: f64 = 64.0 * f64::EPSILON;

/// The problem, and the sizes of an element's vectors.
pub struct Model {
    pub equation: Arc<dyn Equation>,
    /// One for each field.
    pub forcing: Vec<Forcing>,
    pub scheme: Scheme,
    pub fields: usize,
    /// How many of the first fields have a time derivative.
    pub evolving_fields: usize,
    /// Nodes per element.
    pub nodes: usize,
    /// The number of an element's unknowns, and of its rows.
    pub block_size: usize,
    /// Where each field lies among them.
    pub places: Vec<Place>,
    /// The first of them that has a time derivative.
    pub first_evolving: usize,
    /// For each field, whether its flux is integrated along a wall.
    pub meets_walls: Vec<bool>,
}

/// Where one field's unknowns, and likewise its rows, lie in an element's vector.
pub struct Place {
    pub u: Range<usize>,
    /// `v` at the nodes, the jumps at the facet points, or nothing.
    pub auxiliary: Range<usize>,
    /// The rows of the field's own equation: those of `v` if there is one, and otherwise those of `u`.
    pub evolving: Range<usize>,
}

impl Model {
    /// `local` is the layout of one element's unknowns, which is that of `y` in small.
    pub fn new(
        equation: Arc<dyn Equation>,
        forcing: Vec<Forcing>,
        scheme: Scheme,
        local: Layout,
        meets_walls: Vec<bool>,
    ) -> Self {
        let evolving = |field| match scheme {
            Scheme::TwoField if field < local.evolving_fields() => local.auxiliary_of(field),
            _ => local.u_of(field),
        };
        let place = |field| Place {
            u: local.u_of(field),
            auxiliary: local.auxiliary_of(field),
            evolving: evolving(field),
        };
        Self {
            equation,
            forcing,
            scheme,
            fields: local.fields(),
            evolving_fields: local.evolving_fields(),
            nodes: local.dofs(),
            block_size: local.unknowns(),
            places: (0..local.fields()).map(place).collect(),
            first_evolving: evolving(0).start,
            meets_walls,
        }
    }

    /// [`Self::nodes`], as a constant unless `N` is [`ANY`].
    #[inline(always)]
    pub fn known_nodes<const N: usize>(&self) -> usize {
        if N == ANY { self.nodes } else { N }
    }

    /// The places of the fields that evolve.
    #[inline(always)]
    pub fn evolving_places(&self) -> &[Place] {
        &self.places[..self.evolving_fields]
    }

    #[cold]
    pub fn equation_error(&self, problem: &str) -> FemError {
        EquationError { name: self.equation.signature().name.clone(), problem: problem.into() }.into()
    }

    #[cold]
    pub fn not_finite(&self, role: &'static str, field: usize) -> FemError {
        FemError::NotFinite { role, field: self.equation.signature().fields[field].clone() }
    }

    /// `a` and `μ` at some points, checked.
    pub fn coefficients(&self, x: &[f64], a: &mut [f64], mu: &mut [f64]) -> Result<(), FemError> {
        self.equation.coefficients(x, a, mu)?;
        let of_evolving = &a[..a.len() / self.fields * self.evolving_fields];
        let valid = of_evolving.iter().zip(mu).all(|(a, mu)| *a > 0.0 && *mu >= 0.0 && (a + *mu).is_finite());
        if valid {
            Ok(())
        } else {
            Err(self.equation_error("needs finite coefficients with a > 0 and mu >= 0"))
        }
    }
}

/// A given function, with what to call it in an error.
pub struct Given {
    pub function: Function,
    pub role: &'static str,
    pub field: usize,
}

impl Given {
    pub fn evaluate(&self, model: &Model, x: &[Lanes], t: f64, values: &mut [Lanes]) -> Result<(), FemError> {
        self.function.evaluate(flat(x), t, flat_mut(values));
        if all_finite(values) { Ok(()) } else { Err(model.not_finite(self.role, self.field)) }
    }
}

/// A time within a step.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    pub t: f64,
    /// The time since the step began, for which the mesh has been moving.
    pub elapsed: f64,
    /// The length of the step.
    pub dt: f64,
}

/// One term `weight · g(t)` of a difference formula.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub t: f64,
    pub weight: f64,
}

impl Moment {
    /// `ġ ≈ (−3 g(t) + 4 g(t + h) − g(t + 2h)) / 2h`, of second order, for the rate of given data.
    pub fn derivative_stencil(&self) -> [Sample; 3] {
        let size = (DIFFERENCE_STEP * self.dt).max(LEAST_DIFFERENCE_STEP * self.t);
        // Look towards the middle of the step: the data need not exist before its start or after its end.
        let towards_middle = if 2.0 * self.elapsed < self.dt { size } else { -size };
        // The step that is really taken, after rounding.
        let h = (self.t + towards_middle) - self.t;
        [
            Sample { t: self.t, weight: -1.5 / h },
            Sample { t: self.t + h, weight: 2.0 / h },
            Sample { t: self.t + 2.0 * h, weight: -0.5 / h },
        ]
    }
}
