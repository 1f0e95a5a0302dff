//! The reader for programs that know only lines and planes.

use undular_input::ContentError;
use undular_mesh::Mesh;

use super::{Group, Simplices, read};

/// A mesh of one or two dimensions.
#[derive(Clone)]
pub enum AnyMesh {
    /// Intervals on the x axis.
    Line(Mesh<1>),
    /// Triangles in the xy plane.
    Plane(Mesh<2>),
}

/// A part of what a [`MeshFile`](super::MeshFile) has.
#[derive(Clone)]
#[non_exhaustive]
pub struct Import {
    /// The mesh. It has one boundary label for each combination of groups that occurs.
    pub mesh: AnyMesh,
    /// The groups, in the order of their numbers.
    pub groups: Vec<Group>,
    /// What is allowed but probably not meant.
    pub warnings: Vec<String>,
}

/// As [`read`], which has superseded it, but it refuses tetrahedra.
pub fn parse(bytes: &[u8]) -> Result<Import, ContentError> {
    let file = read(bytes)?;
    let mesh = match file.mesh {
        Simplices::Line(mesh) => AnyMesh::Line(mesh),
        Simplices::Plane(mesh) => AnyMesh::Plane(mesh),
        Simplices::Space(_) => {
            let problem = "the mesh is three-dimensional; mesh a surface in the xy plane with `gmsh -2`";
            return Err(ContentError::new(problem));
        }
    };
    Ok(Import { mesh, groups: file.groups, warnings: file.warnings })
}
