//! The files that undular reads and writes. Nothing here knows how to solve an equation.

pub mod atomic;
pub mod case;
pub mod checkpoint;
pub mod limits;
pub mod results;
pub mod text;

pub use undular_input::AXES;

/// Meshes from Gmsh, as [`undular_gmsh`] reads them.
pub mod gmsh {
    pub use undular_gmsh::{AnyMesh, Group, Import, MeshFile, Simplices, is_mesh, parse, read};
}

/// Functions given by samples in text files, as [`undular_tables`] reads them.
pub mod samples {
    pub(crate) use undular_tables::internal::{Column, DateOrder, Interpolation, Start, Timestamp};
    pub use undular_tables::{ColumnOverview, Curve, Overview, Reading, Selection, Surface, Volume, gauges};

    #[doc(hidden)]
    pub use undular_tables::internal::points;
}
