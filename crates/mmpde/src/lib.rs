//! The moving mesh PDE: from a mesh and a metric to a new, valid mesh.
//!
//! Every mesh that a [`Mover`] returns has positive volumes, and so has every mesh on the straight way
//! to it. Corners stay, and other boundary vertices slide along their side.

mod energy;
mod even;
mod guard;
mod mover;
mod system;

pub use guard::advance_safely;
pub use mover::Mover;
pub use system::order_elements;
