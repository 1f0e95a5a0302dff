//! Lagrange finite elements on a moving mesh.

mod data;

pub use data::{Condition, Function};
