//! The first mesh and the first values.

mod adapt;
mod begin;
mod landmarks;
mod posedness;
mod rounding;
mod transfer;
mod values;

pub use begin::{Beginning, begin};
pub use transfer::transfer;
pub use values::{complete_v, interpolate};
