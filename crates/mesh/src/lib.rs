//! Simplex meshes in `D` dimensions: topology, geometry, boundary labels and point location.
//!
//! A mesh keeps its connectivity for life. Moving it replaces the vertices alone, so copies share
//! one topology.

pub mod algebra;
mod boundary;
mod box_tree;
mod cuboid;
mod generate;
mod locate;
mod mesh;
mod partition;
mod periodic;
mod simplex;
mod topology;
mod tracks;

pub use boundary::{Facet, Freedom};
pub use box_tree::BoxTree;
pub use locate::Location;
pub use mesh::Mesh;
pub use simplex::Simplex;

/// Why vertices and elements do not make a mesh. Indices count from zero.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum MeshError {
    /// There are no elements.
    #[error("the mesh has no elements")]
    Empty,
    /// An extent of a generated mesh is not a finite, increasing pair.
    #[error("the extent [{0}, {1}] must be two finite numbers, the smaller first")]
    Extent(f64, f64),
    /// The connectivity list is cut short, or names a vertex or label that does not exist.
    #[error("the connectivity names a vertex or label that does not exist")]
    Connectivity,
    /// A vertex is not finite, or belongs to no element.
    #[error("vertex {0} is not finite or belongs to no element")]
    Vertex(usize),
    /// An element has no volume.
    #[error("element {0} is degenerate: it has no length, area or volume")]
    Degenerate(usize),
    /// Two elements lie on the same side of a facet that they share.
    #[error("elements {0} and {1} overlap")]
    Overlap(usize, usize),
    /// Facets that should be joined are not images of each other.
    #[error("periodic sides must face away from each other and differ by a translation")]
    NotPeriodic,
}
