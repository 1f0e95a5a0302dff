//! The given functions of a problem: initial values, sources, boundary data.

use std::fmt;
use std::sync::Arc;
use undular_pde::{Batch, EquationError};

type Evaluate = dyn Fn(&[f64], f64, &mut [f64]) + Send + Sync;
type Enclose = dyn Fn(&[[f64; 2]], [f64; 2]) -> Bounds + Send + Sync;
type Differentiate = dyn Fn(Variable) -> Function + Send + Sync;

/// What a function can be differentiated by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Variable {
    /// The time.
    Time,
    /// The position along an axis.
    Axis(usize),
}

/// What a function can do within a box in space and time.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bounds {
    /// No value is less.
    pub low: f64,
    /// No value is greater.
    pub high: f64,
    /// Whether it may jump at some time.
    pub may_jump: bool,
}

impl Bounds {
    /// Of a function that is continuous in time.
    pub fn new(low: f64, high: f64) -> Self {
        Self { low, high, may_jump: false }
    }

    /// The same bounds, of a function that may or may not jump.
    pub fn jumping(self, may_jump: bool) -> Self {
        Self { may_jump, ..self }
    }
}

/// A scalar function of position and time, evaluated on many points at once.
#[derive(Clone)]
pub struct Function {
    evaluate: Arc<Evaluate>,
    enclose: Option<Arc<Enclose>>,
    differentiate: Option<Arc<Differentiate>>,
}

impl Function {
    /// From `f(x, t, values)`, where `x` is `[axis][point]` and there is one value per point.
    pub fn batched(f: impl Fn(&[f64], f64, &mut [f64]) + Send + Sync + 'static) -> Self {
        Self { evaluate: Arc::new(f), enclose: None, differentiate: None }
    }

    /// From `f(point, t)`.
    pub fn pointwise<const D: usize>(f: impl Fn([f64; D], f64) -> f64 + Send + Sync + 'static) -> Self {
        Self::batched(move |x, t, values| {
            let len = values.len();
            for (i, value) in values.iter_mut().enumerate() {
                *value = f(std::array::from_fn(|axis| x.get(axis * len + i).copied().unwrap_or(0.0)), t);
            }
        })
    }

    /// The same value everywhere and always.
    pub fn constant(value: f64) -> Self {
        Self::batched(move |_, _, values| values.fill(value))
            .with_bounds(move |_, _| Bounds::new(value, value))
            .with_derivatives(|_| Self::constant(0.0))
    }

    /// The same function with a way to bound it: `f(region, time)`, where `region` has the range of each axis.
    /// The bounds must close in on the value as the box shrinks to a point. With them the solver finds a pulse
    /// however short or narrow it is; without them it can only sample.
    pub fn with_bounds(self, f: impl Fn(&[[f64; 2]], [f64; 2]) -> Bounds + Send + Sync + 'static) -> Self {
        Self { enclose: Some(Arc::new(f)), ..self }
    }

    /// Its bounds within a region and between two times, if it has any.
    pub fn bounds(&self, region: &[[f64; 2]], time: [f64; 2]) -> Option<Bounds> {
        self.enclose.as_ref().map(|enclose| enclose(region, time))
    }

    /// The same function with its partial derivatives. An equation of high order needs some of its boundary data.
    /// Without them the solver takes differences.
    pub fn with_derivatives(self, f: impl Fn(Variable) -> Self + Send + Sync + 'static) -> Self {
        Self { differentiate: Some(Arc::new(f)), ..self }
    }

    /// A partial derivative, if it has them.
    pub fn derivative(&self, variable: Variable) -> Option<Self> {
        self.differentiate.as_ref().map(|differentiate| differentiate(variable))
    }

    /// This function with its time held at `t`.
    pub fn frozen_at(&self, t: f64) -> Self {
        let inner = self.clone();
        let mut frozen = Self::batched(move |x, _, values| inner.evaluate(x, t, values));
        if let Some(differentiate) = self.differentiate.clone() {
            frozen = frozen.with_derivatives(move |variable| match variable {
                Variable::Time => Self::constant(0.0),
                Variable::Axis(_) => differentiate(variable).frozen_at(t),
            });
        }
        match self.enclose.clone() {
            Some(enclose) => frozen.with_bounds(move |region, _| enclose(region, [t, t]).jumping(false)),
            None => frozen,
        }
    }

    /// The values at the positions `x`, given as `[axis][point]`.
    pub fn evaluate(&self, x: &[f64], t: f64, values: &mut [f64]) {
        (self.evaluate)(x, t, values);
    }

    /// The values at a list of points.
    pub fn at<const D: usize>(&self, points: &[[f64; D]], t: f64) -> Vec<f64> {
        let mut values = vec![0.0; points.len()];
        let mut x = Vec::new();
        for (points, values) in points.chunks(1024).zip(values.chunks_mut(1024)) {
            x.clear();
            (0..D).for_each(|axis| x.extend(points.iter().map(|point| point[axis])));
            self.evaluate(&x, t, values);
        }
        values
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Function")
    }
}

/// What is prescribed for one field on one part of the boundary.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Condition {
    /// The value.
    Dirichlet(Function),
    /// The outward normal derivative.
    Neumann(Function),
    /// `∂u/∂n + coefficient u = slope`
    Robin {
        /// A function of the position alone.
        coefficient: Function,
        /// The right side.
        slope: Function,
    },
    /// Both the value and the outward normal derivative, for an equation of more than second order.
    Clamped {
        /// The value.
        value: Function,
        /// The outward normal derivative.
        slope: Function,
    },
    /// Nothing: the field's own equation holds up to the boundary. This suits a constraint that other fields fix.
    Free,
    /// A wall, along which a vector slips and through which no other field has a flux. For a component `g_i` of a vector's
    /// data, which do not change in time, the vector has `u·n = g·n`. The data of a solid wall are zero.
    Wall(Function),
    /// As [`Self::Free`], but the side has a flux of its own, which then serves all fields there.
    #[doc(hidden)]
    Flux(Arc<dyn SideFlux>),
    /// As [`Self::Neumann`], for a constraint that is fixed only up to a constant, or a field whose rate is one.
    /// That constraint then has the mean zero.
    #[doc(hidden)]
    Floating {
        /// The outward normal derivative.
        slope: Function,
        /// The equation gives minus this for its `∂S/∂u`, in place of 0, which keeps Newton's matrix regular.
        shift: f64,
    },
}

/// The flux through a side, where that is not just the equation's. Its arrays are those of an equation, and the unit
/// `normals` are `[axis][point]`.
pub trait SideFlux: fmt::Debug + Send + Sync {
    /// In place of the equation's terms.
    fn terms(&self, batch: &Batch<'_>, normals: &[f64], out: &mut [f64]) -> Result<(), EquationError>;

    /// In place of their derivatives.
    fn derivatives(&self, batch: &Batch<'_>, normals: &[f64], out: &mut [f64]) -> Result<(), EquationError>;

    /// Functions with the size and the pulses of the slopes that it brings about.
    fn drives(&self) -> &[Function];

    /// The flux during a short ramp at the start, in which the initial values come to meet its conditions.
    fn during_first_ramp(&self, duration: f64) -> Arc<dyn SideFlux>;
}

impl Condition {
    /// The value, if it is prescribed.
    pub fn value(&self) -> Option<&Function> {
        match self {
            Self::Dirichlet(value) | Self::Clamped { value, .. } => Some(value),
            Self::Neumann(_)
            | Self::Robin { .. }
            | Self::Free
            | Self::Wall(_)
            | Self::Flux(_)
            | Self::Floating { .. } => None,
        }
    }

    /// `h` of `∂u/∂n + r u = h`, if that is prescribed.
    pub fn slope(&self) -> Option<&Function> {
        match self {
            Self::Neumann(slope)
            | Self::Robin { slope, .. }
            | Self::Clamped { slope, .. }
            | Self::Floating { slope, .. } => Some(slope),
            Self::Dirichlet(_) | Self::Free | Self::Wall(_) | Self::Flux(_) => None,
        }
    }

    /// The data of a wall, if it is one.
    pub fn wall(&self) -> Option<&Function> {
        if let Self::Wall(data) = self { Some(data) } else { None }
    }

    /// The side's own flux, if it has one.
    #[doc(hidden)]
    pub fn flux(&self) -> Option<&Arc<dyn SideFlux>> {
        if let Self::Flux(flux) = self { Some(flux) } else { None }
    }

    /// Its `r`, unless that is zero.
    pub fn robin(&self) -> Option<&Function> {
        if let Self::Robin { coefficient, .. } = self { Some(coefficient) } else { None }
    }
}

/// What drives one field from outside.
#[derive(Clone, Debug)]
pub struct Forcing {
    /// A term added to the right side of its equation.
    pub source: Option<Function>,
    /// One condition for each label of the mesh.
    pub boundary: Vec<Condition>,
}

/// Something given could not be evaluated.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FemError {
    /// The equation failed, or returned what it must not.
    #[error(transparent)]
    Equation(#[from] EquationError),
    /// A function is NaN or infinite somewhere.
    #[error("the {role} of {field} is not finite")]
    NotFinite {
        /// What the function is for.
        role: &'static str,
        /// The name of its field.
        field: String,
    },
}
