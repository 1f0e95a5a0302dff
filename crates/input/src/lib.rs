//! What the readers of users' meshes, tables and cases share. `undular-io` re-exports the public items.

mod limits;
mod overlay;
mod text;

pub use limits::most_elements;
pub use text::{ContentError, excerpt};

/// The names of the axes, in their order.
pub const AXES: [&str; 3] = ["x", "y", "z"];

/// For undular's own crates. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::overlay::{Patch, count_tetrahedra, count_triangles};
    pub use crate::text::{decode, line_of};
}
