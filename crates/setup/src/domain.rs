//! The mesh of a case, and the names of the parts of its boundary.

use undular_io::case::{self, Case, CaseError};
use undular_io::gmsh::{self, Simplices};
use undular_io::limits;
use undular_solver::{Domain, Mesh};

use crate::any_mesh::with_mesh;
use crate::files::Reader;
use crate::focus::{FocusedAxis, spread};

/// The label of all the boundary that has no condition of its own.
pub(crate) const DEFAULT: &str = "default";

/// The elements of a box that only shows where the domain is.
const SKETCH_ELEMENTS: usize = 64;

/// A domain whose dimension and size are known. A generated mesh does not exist yet.
#[derive(Clone)]
pub(crate) enum Outline<'a> {
    Box { extents: &'a [[f64; 2]], elements: usize, periodic: [bool; 3], focus: &'a [Option<[f64; 2]>] },
    File(gmsh::MeshFile),
}

/// A meshed domain.
pub(crate) struct Region {
    pub domain: Domain,
    pub bounds: Vec<[f64; 2]>,
    pub label_count: usize,
    /// The names that a case can use under `boundary`, each with the mesh's labels that it covers.
    pub groups: Vec<(String, Vec<usize>)>,
    /// The groups that lie inside the domain, wholly or in part.
    pub inside: Vec<String>,
    /// The sides of a box that wrap round.
    pub periodic: Vec<&'static str>,
    /// The z of each vertex, if the mesh is from a file.
    pub heights: Option<Vec<f64>>,
    pub warnings: Vec<String>,
}

impl<'a> Outline<'a> {
    pub fn of(case: &'a Case, reader: &mut Reader<'_>) -> Result<Self, CaseError> {
        match &case.domain {
            &case::Domain::Box { ref extents, elements, periodic: [x, y] } => {
                Ok(Self::Box { extents, elements, periodic: [x, y, case.periodic_z], focus: &case.focus })
            }
            case::Domain::File(path) => {
                let parse = |bytes: &[u8]| gmsh::read(bytes)?.with_conditions(&conditioned(case));
                reader.parse("domain.file", path, limits::MESH_BYTES, parse).map(Self::File)
            }
        }
    }

    pub fn dim(&self) -> usize {
        match self {
            Self::Box { extents, .. } => extents.len(),
            Self::File(import) => import.mesh.dim(),
        }
    }

    /// The domain with a mesh that costs next to nothing.
    pub fn sketch(&self) -> Result<Region, CaseError> {
        let mut sketch = self.clone();
        if let Self::Box { elements, focus, .. } = &mut sketch {
            *elements = SKETCH_ELEMENTS;
            *focus = &[];
        }
        sketch.mesh(1, 1)
    }

    /// About the length of an edge, where the elements are small.
    pub fn element_size(&self) -> f64 {
        let volume = match self {
            Self::Box { extents, elements, focus, .. } => {
                let axis = |(index, &extent)| FocusedAxis::new(extent, focus.get(index).copied().flatten());
                let extents = extents.iter().enumerate().map(|each| axis(each).uniform_extent());
                extents.map(|[low, high]| high - low).product::<f64>() / *elements as f64
            }
            Self::File(import) => with_mesh!(Simplices, &import.mesh, mesh => lower_quartile(mesh), _ => 0.0),
        };
        // A triangle is half a square, and a tetrahedron a sixth of a cube.
        ((1..=self.dim()).product::<usize>() as f64 * volume).powf(1.0 / self.dim() as f64)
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
            Self::Box { extents, elements, periodic, focus } => {
                check("domain.elements", elements)?;
                let axis = |(index, &extent)| FocusedAxis::new(extent, focus.get(index).copied().flatten());
                let axes: Vec<FocusedAxis> = extents.iter().enumerate().map(axis).collect();
                let region = match axes.iter().map(FocusedAxis::uniform_extent).collect::<Vec<_>>()[..] {
                    [x, y, z] => Mesh::cuboid([x, y, z], elements, periodic)
                        .map(|mesh| Region::of(spread(mesh, &axes))),
                    [x, y] => Mesh::rectangle(x, y, elements, [periodic[0], periodic[1]])
                        .map(|mesh| Region::of(spread(mesh, &axes))),
                    _ => Mesh::interval(axes[0].uniform_extent(), elements, periodic[0])
                        .map(|mesh| Region::of(spread(mesh, &axes))),
                };
                let mut region = region.map_err(|error| CaseError::new("domain", error.to_string()))?;
                let sides =
                    [["left", "right"], ["bottom", "top"], ["front", "back"]].into_iter().zip(periodic);
                region.periodic = sides.filter(|(_, wraps)| *wraps).flat_map(|(sides, _)| sides).collect();
                Ok(region)
            }
            Self::File(import) => {
                let unknown = || CaseError::new("domain.file", "its kind of mesh is not known");
                let mut region =
                    with_mesh!(Simplices, import.mesh, mesh => Region::of(mesh), _ => return Err(unknown()));
                check("domain.file", region.domain.element_count())?;
                let inside = import.groups.iter().filter(|group| group.is_inside);
                region.inside = inside.map(|group| group.name.clone()).collect();
                region.groups = import.groups.into_iter().map(|group| (group.name, group.labels)).collect();
                region.heights = Some(import.z);
                region.warnings = import.warnings;
                Ok(region)
            }
        }
    }
}

/// Of the elements' volumes.
fn lower_quartile<const D: usize>(mesh: &Mesh<D>) -> f64 {
    let mut volumes: Vec<f64> = mesh.simplices().map(|simplex| simplex.volume()).collect();
    *volumes.select_nth_unstable_by(mesh.element_count() / 4, f64::total_cmp).1
}

impl Region {
    /// The mesh's labels that a name under `boundary` or `sponge` covers.
    pub fn labels_of(&self, name: &str) -> &[usize] {
        self.groups.iter().find(|(group, _)| group == name).map_or(&[], |(_, labels)| labels)
    }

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
            inside: Vec::new(),
            periodic: Vec::new(),
            heights: None,
            warnings: Vec::new(),
            domain: mesh.into(),
        }
    }
}

/// The groups to which a case gives conditions. `default` is among them unless it is there for a field that some
/// group leaves out.
fn conditioned(case: &Case) -> Vec<&str> {
    let sides = || case.boundary.iter().filter(|(_, fields)| !fields.is_empty());
    let completes_a_group = |field: &String| sides().any(|(_, fields)| !fields.contains_key(field));
    let counted = sides().filter(|(name, fields)| *name != DEFAULT || !fields.keys().any(completes_a_group));
    counted.map(|(name, _)| name).chain(&case.walls).map(String::as_str).collect()
}
