//! Lagrange finite elements of degree 1 to 8 on a moving mesh.
//!
//! A [`Space`] numbers the nodes. An [`Operator`] turns an equation into `R(t, y, y') = 0` with its
//! Jacobians, and its [`Layout`] says what is where in `y`. A [`Meter`] integrates functions of a
//! solution. None of them steps in time.
//!
//! # Reading the source
//!
//! Start at `operator`, which assembles, and go on to `kernel`, which holds the weak forms. Every
//! integral is computed in the same four steps:
//!
//! 1. Gather the nodal values of eight elements, one in each lane of a vector register (`batches`).
//! 2. Sample them at the quadrature points, by a matrix of the reference element (`element`, `table`).
//! 3. Work out the integrand at each point, with the elements' shapes at that time (`geometry`).
//! 4. Test it against the basis functions by another such matrix, and scatter the sums.
//!
//! At a point a field has `1 + D` *slots*: its value, and then its gradient. A comment such as
//! `[slot][point]` gives the order of a flat array, whose last index runs fastest (`arrays`).

mod arrays;
mod batches;
mod boundary;
mod data;
mod element;
mod geometry;
mod jump_penalty;
mod kernel;
mod lattice;
mod layout;
mod meter;
mod numbering;
mod operator;
mod placement;
mod projection;
mod quadrature;
mod scheme;
mod smoothness;
mod space;
mod table;
mod top_derivatives;

pub use boundary::boundary_load;
pub use data::{Bounds, Condition, FemError, Forcing, Function, Variable};
pub use jump_penalty::{JumpPenalty, Roughness};
pub use layout::Layout;
pub use meter::{Inspection, Meter, Norms, Transport};
pub use operator::Operator;
pub use projection::projection_load;
pub use scheme::{Inertia, Scheme};
pub use smoothness::SmoothnessPenalty;
pub use space::{Polynomials, Space};

/// What undular's other crates need of this one. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::data::SideFlux;
}

/// The highest degree of the elements.
pub const HIGHEST_DEGREE: usize = 8;

/// The same in so many dimensions. A tetrahedron's matrix grows as the sixth power of its degree.
pub const fn highest_degree(dim: usize) -> usize {
    if dim < 3 { HIGHEST_DEGREE } else { 3 }
}
