//! The mesh of a case, and the names of the parts of its boundary.

use undular_io::case::{self, CaseError};
use undular_io::gmsh::{self, AnyMesh};
use undular_io::limits;
use undular_solver::{Domain, Mesh};

use crate::files::Reader;

/// A domain whose dimension and size are known. A generated mesh does not exist yet.
pub(crate) enum Outline<'a> {
    Box { extents: &'a [[f64; 2]], elements: usize, periodic: [bool; 2] },
    File(gmsh::Import),
}

/// A meshed domain.
pub(crate) struct Region {
    pub domain: Domain,
    pub bounds: Vec<[f64; 2]>,
    pub label_count: usize,
    /// The names that a case can use under `boundary`, each with the mesh's labels that it covers.
    pub groups: Vec<(String, Vec<usize>)>,
    /// The sides that wrap round.
    pub periodic: Vec<&'static str>,
    pub warnings: Vec<String>,
}

impl<'a> Outline<'a> {
    pub fn of(domain: &'a case::Domain, reader: &mut Reader<'_>) -> Result<Self, CaseError> {
        match domain {
            &case::Domain::Box { ref extents, elements, periodic } => {
                Ok(Self::Box { extents, elements, periodic })
            }
            case::Domain::File(path) => {
                reader.parse("domain.file", path, limits::MESH_BYTES, gmsh::parse).map(Self::File)
            }
        }
    }

    pub fn dim(&self) -> usize {
        match self {
            Self::Box { extents, .. } => extents.len(),
            Self::File(import) => 1 + usize::from(matches!(import.mesh, AnyMesh::Plane(_))),
        }
    }

    pub fn mesh(self, degree: usize, fields: usize) -> Result<Region, CaseError> {
        let limit = limits::elements(self.dim(), degree, fields);
        let check = |key: &str, elements: usize| match elements <= limit {
            true => Ok(()),
            false => Err(CaseError::new(
                key,
                format!(
                    "{elements} elements are more than the limit of {limit} at degree {degree} with {fields} field(s)"
                ),
            )),
        };
        match self {
            Self::Box { extents, elements, periodic } => {
                check("domain.elements", elements)?;
                let region = match *extents {
                    [x, y] => Mesh::rectangle(x, y, elements, periodic).map(Region::of),
                    _ => Mesh::interval(extents[0], elements, periodic[0]).map(Region::of),
                };
                let mut region = region.map_err(|error| CaseError::new("domain", error.to_string()))?;
                let sides = [["left", "right"], ["bottom", "top"]].into_iter().zip(periodic);
                region.periodic = sides.filter(|(_, wraps)| *wraps).flat_map(|(sides, _)| sides).collect();
                Ok(region)
            }
            Self::File(import) => {
                let (elements, mut region) = match import.mesh {
                    AnyMesh::Line(mesh) => (mesh.element_count(), Region::of(mesh)),
                    AnyMesh::Plane(mesh) => (mesh.element_count(), Region::of(mesh)),
                };
                check("domain.file", elements)?;
                region.groups = import.groups.into_iter().map(|group| (group.name, group.labels)).collect();
                region.warnings = import.warnings;
                Ok(region)
            }
        }
    }
}

impl Region {
    fn of<const D: usize>(mesh: Mesh<D>) -> Self
    where
        Domain: From<Mesh<D>>,
    {
        Self {
            bounds: mesh.bounds().to_vec(),
            label_count: mesh.labels().len(),
            groups: mesh
                .labels()
                .iter()
                .enumerate()
                .map(|(label, name)| (name.clone(), vec![label]))
                .collect(),
            periodic: Vec::new(),
            warnings: Vec::new(),
            domain: mesh.into(),
        }
    }

    pub fn check_probes(&self, probes: &[Vec<f64>]) -> Result<(), CaseError> {
        for probe in probes {
            let is_inside = match (&self.domain, &probe[..]) {
                (Domain::Line(mesh), &[x]) => mesh.locate([x], 0).is_some(),
                (Domain::Plane(mesh), &[x, y]) => mesh.locate([x, y], 0).is_some(),
                _ => {
                    let problem =
                        format!("{probe:?} must have {} coordinate(s), as the domain has", self.bounds.len());
                    return Err(CaseError::new("output.probes", problem));
                }
            };
            if !is_inside {
                return Err(CaseError::new(
                    "output.probes",
                    format!("{probe:?} is outside the domain; move or remove it"),
                ));
            }
        }
        Ok(())
    }
}
