//! The contract between equations and the solver.

mod equation;

pub use equation::{Batch, Equation, EquationError, Invariant, Signature, Structure};
