//! The solver's view of an equation: batches of points in, batches of numbers out.

use crate::Features;

/// A system with fixed parameters and dimension. For each field, with `v = a u − ∇·(μ ∇u)`:
///
/// ```text
/// ∂v/∂t + ∇·F(u, ∇u, x, t) = S(u, ∇u, x, t)
/// ```
///
/// The last fields may be [constraints](Structure::constraints), whose equation is `∇·F = S`.
///
/// Every array is a stack of rows with one number per point. A field has `1 + dim` *slots*: on input
/// its value and then its gradient, on output `S` and then `F`. Each method fills all of its output.
pub trait Equation: Send + Sync {
    /// Names and structure.
    fn signature(&self) -> &Signature;

    /// `a` and `μ`, each `[field][point]`, at the positions `x`, `[axis][point]`.
    fn coefficients(&self, x: &[f64], a: &mut [f64], mu: &mut [f64]) -> Result<(), EquationError>;

    /// `S` and `F`, as `[field][slot][point]`.
    fn terms(&self, batch: &Batch<'_>, out: &mut [f64]) -> Result<(), EquationError>;

    /// The derivatives of the terms, as `[input field][input slot][field][slot][point]`.
    fn derivatives(&self, batch: &Batch<'_>, out: &mut [f64]) -> Result<(), EquationError>;

    /// The integrands of [`Signature::invariants`], as `[invariant][point]`. The batch always has
    /// positions and gradients here, whatever the [`Structure`] says.
    fn densities(&self, batch: &Batch<'_>, out: &mut [f64]) -> Result<(), EquationError>;

    /// The system in words, if its parameters decide its form. `undular describe` shows it.
    fn description(&self) -> &str {
        ""
    }

    /// Its vectors, its limits, and the parameters that vary.
    fn features(&self) -> &Features {
        &crate::features::NONE
    }

    /// How far the solution is within each of [`Features::limits`], as `[limit][point]`: negative beyond it. The batch
    /// is as for [`Self::densities`].
    fn margins(&self, _batch: &Batch<'_>, out: &mut [f64]) -> Result<(), EquationError> {
        out.fill(f64::INFINITY);
        Ok(())
    }
}

/// The solution at a number of points, all at one time.
#[derive(Clone, Copy, Debug)]
pub struct Batch<'a> {
    /// The number of points.
    pub len: usize,
    /// The time.
    pub t: f64,
    /// Positions, `[axis][point]`. Arbitrary finite numbers unless [`Structure::reads_position`]. If parameters vary,
    /// [their rows](Features::position_rows) follow.
    pub x: &'a [f64],
    /// `[field][slot][point]`. The gradients are arbitrary finite numbers unless
    /// [`Structure::reads_gradient`].
    pub state: &'a [f64],
}

/// What an equation says about itself.
#[derive(Clone, Debug, PartialEq)]
pub struct Signature {
    /// The name by which a case selects it.
    pub name: String,
    /// The number of space dimensions.
    pub dim: usize,
    /// The names of the unknown fields.
    pub fields: Vec<String>,
    /// The integrals to report. `mass` is `∫ a u` of the first field; `energy` is by default
    /// `Σ ∫ a u² + μ |∇u|²`. Both are always present.
    pub invariants: Vec<Invariant>,
    /// Its form, and the work that the solver may skip.
    pub structure: Structure,
}

/// An integral over the domain that is followed through a run.
#[derive(Clone, Debug, PartialEq)]
pub struct Invariant {
    /// Its key in the summary.
    pub name: String,
    /// Whether exact solutions keep it when they are periodic, or vanish towards the boundary.
    pub conserved: bool,
}

/// Facts about the system, most of which save work. The default promises nothing, and lets every field evolve.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Structure {
    /// Whether `F` or `S` depends on `∇u`.
    pub reads_gradient: bool,
    /// Whether `F` or `S` depends on `x`.
    pub reads_position: bool,
    /// Whether `F` or `S` depends on `t`.
    pub reads_time: bool,
    /// Whether `S` can differ from zero.
    pub has_source: bool,
    /// Whether `a` or `μ` depends on `x`.
    pub coefficients_vary: bool,
    /// The degree of `F` and `S` in `u`, if they are polynomials: quadrature is then exact.
    pub polynomial_degree: Option<u32>,
    /// How many of the last fields have no time derivative. Their equation is `∇·F = S`, and their `a` and `μ`
    /// are ignored. One that is named as a [derivative](crate::Derivative) of an earlier field stands for that.
    pub constraints: usize,
    /// Whether a field that evolves and is named like `u_t` stands for the rate of `u`.
    pub second_order: bool,
}

impl Default for Structure {
    fn default() -> Self {
        Self {
            reads_gradient: true,
            reads_position: true,
            reads_time: true,
            has_source: true,
            coefficients_vary: true,
            polynomial_degree: None,
            constraints: 0,
            second_order: false,
        }
    }
}

/// An equation could not be evaluated.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("equation '{name}' {problem}")]
pub struct EquationError {
    /// The equation's name.
    pub name: String,
    /// What it did, as the rest of a sentence: "panicked: ...".
    pub problem: String,
}
