//! From a file's contents to a checked mesh with labelled sides.

use std::collections::BTreeSet;
use std::sync::Arc;

use undular_input::internal::{count_tetrahedra, count_triangles};
use undular_input::{ContentError, excerpt};
use undular_mesh::{Mesh, MeshError};

use super::contents::Contents;
use super::draft::Draft;
use super::labels::{DEFAULT, Group, Labels};
use super::{cut, links, seams};

/// A mesh of any dimension.
#[derive(Clone)]
#[non_exhaustive]
pub enum Simplices {
    /// Intervals on the x axis.
    Line(Mesh<1>),
    /// Triangles in the xy plane.
    Plane(Mesh<2>),
    /// Tetrahedra.
    Space(Mesh<3>),
}

impl Simplices {
    /// The number of dimensions.
    pub fn dim(&self) -> usize {
        match self {
            Self::Line(_) => 1,
            Self::Plane(_) => 2,
            Self::Space(_) => 3,
        }
    }
}

/// What a Gmsh file describes.
#[derive(Clone)]
#[non_exhaustive]
pub struct MeshFile {
    /// The mesh. It has one boundary label for each combination of groups that occurs.
    pub mesh: Simplices,
    /// The z of each vertex, in which a file may store the sea bed.
    pub z: Vec<f64>,
    /// The groups, in the order of their numbers.
    pub groups: Vec<Group>,
    /// What is allowed but probably not meant.
    pub warnings: Vec<String>,
    contents: Arc<Contents>,
    /// The warning about parts that touch or overlap. It is found before any cut, whose sides touch too.
    seam: Option<String>,
    /// The midpoint and the group of each line or triangle that is no side of an element.
    strays: Vec<([f64; 3], u32)>,
}

impl MeshFile {
    pub(super) fn new(mut contents: Contents) -> Result<Self, ContentError> {
        contents.nodes.sort_unstable_by_key(|&(tag, _)| tag);
        if let Some(pair) = contents.nodes.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(ContentError::new(format!("node {} is defined twice", pair[0].0)));
        }
        let mut import = Self::build(Arc::new(contents), None)?;
        import.seam = match &import.mesh {
            Simplices::Line(mesh) => seams::on_line(mesh),
            Simplices::Plane(mesh) => seams::in_plane(mesh),
            Simplices::Space(mesh) => seams::in_space(mesh),
        };
        import.warnings.extend(import.seam.clone());
        Ok(import)
    }

    /// The mesh for a case that gives conditions to the groups `names`.
    ///
    /// It is cut open where those groups lie inside it, so that both sides are boundaries. Sides with a periodic
    /// link are joined, unless both have conditions or one has a condition that applies nowhere else. `default`
    /// may be among the names.
    pub fn with_conditions(&self, names: &[&str]) -> Result<Self, ContentError> {
        self.check_embedded(names)?;
        if self.contents.links.is_empty() && !self.groups.iter().any(|group| group.is_inside) {
            return Ok(self.clone());
        }
        let mut import = Self::build(Arc::clone(&self.contents), Some(names))?;
        import.seam.clone_from(&self.seam);
        import.warnings.extend(self.seam.clone());
        Ok(import)
    }

    /// Refuses a condition on a curve or a surface that crosses the elements. One outside the domain does no harm.
    fn check_embedded(&self, names: &[&str]) -> Result<(), ContentError> {
        let name = |tag: u32| self.contents.group_name(self.mesh.dim() - 1, tag);
        let strays: Vec<_> =
            self.strays.iter().filter(|&&(_, tag)| names.contains(&name(tag).as_str())).collect();
        let (inside, fix) = match &self.mesh {
            Simplices::Line(mesh) => {
                let [[low, high]] = mesh.bounds();
                (
                    strays.iter().position(|([x, ..], _)| (low..=high).contains(x)),
                    "end two lines at its point",
                )
            }
            Simplices::Plane(mesh) => {
                let points: Vec<_> = strays.iter().map(|&&([x, y, _], _)| [[x, y]; 2]).collect();
                let counts = count_triangles(mesh, &points);
                (
                    counts.iter().position(|&count| count > 0),
                    "embed its curves with `Curve{N} In Surface{M};`",
                )
            }
            Simplices::Space(mesh) => {
                let counts = count_tetrahedra(mesh, &Vec::from_iter(strays.iter().map(|stray| stray.0)));
                (
                    counts.iter().position(|&count| count > 0),
                    "embed its surfaces with `Surface{N} In Volume{M};`",
                )
            }
        };
        let Some(&&(point, tag)) = inside.map(|stray| &strays[stray]) else { return Ok(()) };
        Err(ContentError::new(format!(
            "the elements do not follow the group '{}' near {}, so no condition can apply there; {fix} \
             in the .geo file",
            excerpt(&name(tag)),
            seams::in_brackets(&point[..self.mesh.dim().max(2)])
        )))
    }

    fn build(contents: Arc<Contents>, named: Option<&[&str]>) -> Result<Self, ContentError> {
        if !contents.elements[3].is_empty() {
            Self::assemble(contents, named, Simplices::Space)
        } else if contents.elements[2].is_empty() {
            Self::assemble(contents, named, Simplices::Line)
        } else {
            Self::assemble(contents, named, Simplices::Plane)
        }
    }

    fn assemble<const D: usize>(
        contents: Arc<Contents>,
        named: Option<&[&str]>,
        wrap: fn(Mesh<D>) -> Simplices,
    ) -> Result<Self, ContentError> {
        let mut draft = Draft::<D>::new(&contents)?;
        let boundary = draft.boundary();
        let inner: Vec<_> = draft
            .members
            .iter()
            .copied()
            .filter(|(facet, _)| boundary.binary_search(facet).is_err())
            .collect();
        let has_condition = |tag: u32| {
            let name = contents.group_name(D - 1, tag);
            name != DEFAULT && named.is_some_and(|named| named.contains(&name.as_str()))
        };
        let cuts: BTreeSet<_> =
            inner.iter().filter(|&&(_, tag)| has_condition(tag)).map(|&(facet, _)| facet).collect();
        if !cuts.is_empty() {
            cut::open(&mut draft, cuts);
        }
        let Labels { names, facets, groups } =
            Labels::new(&contents, &draft, &inner.iter().map(|&(_, tag)| tag).collect());
        let vertices = draft.points.iter().map(|point| std::array::from_fn(|axis| point[axis])).collect();
        let z: Vec<f64> = draft.points.iter().map(|point| point[2]).collect();
        let mut mesh = Mesh::new(vertices, draft.elements.clone(), &facets, names)
            .map_err(|error| refusal::<D>(&error, &z))?;
        let warnings =
            named.map(|named| links::join(&mut mesh, &contents, &draft, &groups, named)).unwrap_or_default();
        Ok(Self { mesh: wrap(mesh), z, groups, warnings, contents, seam: None, strays: draft.strays })
    }
}

fn refusal<const D: usize>(error: &MeshError, z: &[f64]) -> ContentError {
    let is_level = z.iter().all(|&height| height == z[0]);
    ContentError::new(match error {
        MeshError::Degenerate(_) | MeshError::Overlap(..) if D < 3 && !is_level => format!(
            "seen from above, {error}; the mesh must lie in the xy plane, at a constant z or with one z for each x and y. \
             For a solid, mesh with `gmsh -3`, and if there are physical groups add a Physical Volume"
        ),
        _ => error.to_string(),
    })
}
