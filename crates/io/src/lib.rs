//! The files that undular reads and writes. Nothing here knows how to solve an equation.

pub mod atomic;
pub mod case;
pub mod checkpoint;
pub mod gmsh;
pub mod limits;
mod overlay;
pub mod results;
pub mod samples;
pub mod text;

/// The names of the axes, in their order.
pub const AXES: [&str; 3] = ["x", "y", "z"];
