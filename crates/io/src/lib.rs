//! The files that undular reads and writes. Nothing here knows how to solve an equation.

pub mod atomic;
pub mod results;
