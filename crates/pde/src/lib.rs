//! The contract between equations and the solver.
//!
//! An author implements [`Pde`] and calls [`register!`]. The same source then works linked into a
//! program or built as a shared library. A program finds it in the [`Registry`] and builds an
//! [`Equation`], which is what the solver calls.
//!
//! ```
//! use serde::{Deserialize, Serialize};
//! use undular_pde::{Context, Pde, Point, Position, Real, Registry};
//!
//! #[derive(Default, Serialize, Deserialize)]
//! struct Bbm {
//!     speed: f64,
//! }
//!
//! impl Pde for Bbm {
//!     const ABOUT: &str = "u_t + speed u_x + u u_x - u_xxt = 0";
//!     const DIMENSIONS: &[usize] = &[1];
//!
//!     fn mu(&self, _: &Position, _field: usize) -> f64 {
//!         1.0
//!     }
//!
//!     fn flux<T: Real>(&self, p: &Point<T>, _field: usize, _axis: usize) -> T {
//!         p.u(0) * self.speed + p.u(0).powi(2) / 2.0
//!     }
//! }
//!
//! undular_pde::register!("bbm", Bbm);
//!
//! fn main() -> Result<(), undular_pde::PluginError> {
//!     let equation = Registry::linked()?.find("bbm")?.build(&Default::default(), &Context::new(1))?;
//!     assert_eq!(equation.signature().structure.polynomial_degree, Some(2));
//!     Ok(())
//! }
//! ```

pub mod abi;
mod adapter;
mod coefficient;
mod derivative;
mod equation;
mod error;
mod fallback;
mod features;
mod guard;
mod linked;
mod number;
mod pde;
mod plugin;
mod point;
mod registry;
mod treatment;
mod typed;

pub use coefficient::Coefficient;
pub use derivative::Derivative;
pub use equation::{Batch, Equation, EquationError, Invariant, Signature, Structure};
pub use error::{PluginError, require};
pub use fallback::{estimate_derivatives, standard_densities};
pub use features::{Features, Limit};
pub use linked::Factory;
pub use number::Real;
pub use pde::Pde;
pub use plugin::{Context, Origin, Parameter, Parameters, Plugin};
pub use point::{Point, Position};
pub use registry::Registry;
pub use treatment::Treatment;
pub use typed::equation;

/// For undular's own crates. Any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::treatment::treatment_of;
}

// The finite element kernels compute in the same number type. Authors see it only as a `Real`.
#[doc(hidden)]
pub use number::{LANES, Lanes};

/// What [`register!`] expands to. Not for direct use.
#[doc(hidden)]
pub mod __private {
    pub use crate::linked::{Entry, Tagged};
    pub use {inventory, typetag};
}
