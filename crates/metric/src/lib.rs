//! From a solution to the metric in which its best mesh is uniform.
//!
//! [`Recovery`] estimates the derivatives that govern the interpolation error, [`Curvature`] gathers
//! those of all fields, and [`Curvature::metric`] makes the metric. Nothing depends on the units of
//! `x` or `u`. All tensors live at the vertices.

mod curvature;
mod fit;
mod recovery;
mod spread;

pub use curvature::Curvature;
pub use recovery::Recovery;
pub use spread::{grade, limit_anisotropy, smooth};
