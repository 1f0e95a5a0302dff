//! What a run shows of itself: frames, figures, values at points, and how it differs from another.

pub mod compare;
mod extrema;
mod probes;
mod report;

pub use compare::as_function;
pub use probes::{Probes, probe};
pub use report::{frame_of, report, snapshot, standing};
