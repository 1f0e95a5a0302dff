//! Using Gmsh's periodic links on the sides that have no condition.

use std::collections::{BTreeSet, HashMap};

use undular_input::excerpt;
use undular_mesh::Mesh;
use undular_mesh::algebra::{difference, dot};

use super::contents::{Contents, Link};
use super::draft::{Draft, sorted};
use super::labels::{DEFAULT, Group};

/// Two translations are the same if they differ by less than this fraction.
const SAME_TRANSLATION: f64 = 1e-6;

/// The boundary facets of one link.
struct Sides<const D: usize> {
    entities: [i32; 2],
    /// The vertices of a facet of the image and of its source, in matching order.
    pairs: Vec<[[usize; D]; 2]>,
    /// The places of those facets in the mesh.
    places: Vec<[usize; 2]>,
}

/// Joins the linked sides of `mesh`, unless the conditions of the groups `named` are meant for them. Returns the warnings.
pub(super) fn join<const D: usize>(
    mesh: &mut Mesh<D>,
    contents: &Contents,
    draft: &Draft<D>,
    groups: &[Group],
    named: &[&str],
) -> Vec<String> {
    let finder = Finder::new(mesh, contents, draft);
    let links = contents.links.iter().filter(|link| link.dim == D as i32 - 1);
    let links: Vec<Sides<D>> =
        links.map(|link| finder.sides(link)).filter(|sides| !sides.pairs.is_empty()).collect();
    let with_conditions =
        || groups.iter().filter(|group| group.name != DEFAULT && named.contains(&group.name.as_str()));
    let labels: Vec<usize> = mesh.facets().iter().map(|facet| facet.label).collect();
    let condition_of = |label: &usize| {
        with_conditions().filter(|group| group.labels.contains(label)).min_by_key(|group| group.labels.len())
    };
    let conditions: Vec<Option<&Group>> = labels.iter().map(condition_of).collect();
    // A default condition that has nowhere else to apply is meant for the linked sides.
    let linked: BTreeSet<usize> =
        links.iter().flat_map(|sides| sides.places.as_flattened()).copied().collect();
    let is_spoken_for = |facet: usize| conditions[facet].is_some() || linked.contains(&facet);
    let default_applies = named.contains(&DEFAULT) && (0..conditions.len()).all(is_spoken_for);
    // A group of all the walls may well include a linked side that was not meant to be a wall.
    let has_other_sides = |group: &Group| {
        (0..conditions.len()).any(|facet| !linked.contains(&facet) && group.labels.contains(&labels[facet]))
    };

    let mut warnings = Vec::new();
    for sides in links {
        let condition = |side: usize| sides.places.iter().find_map(|places| conditions[places[side]]);
        let outcome = match [condition(0), condition(1)] {
            [Some(_), Some(_)] => continue,
            [Some(_), None] | [None, Some(_)] if named.contains(&DEFAULT) => continue,
            [Some(group), None] | [None, Some(group)] if !has_other_sides(group) => {
                format!(
                    "is not used, since '{}' has a condition; give the other side one too",
                    excerpt(&group.name)
                )
            }
            [None, None] if default_applies => {
                "is not used, since boundary.default applies to them and to nothing else".to_owned()
            }
            [first, second] => match (mesh.join(&sides.pairs), first.or(second)) {
                (Ok(()), None) => continue,
                (Ok(()), Some(group)) => format!(
                    "is used, so the condition of '{}' does not apply there; to part them, give both a condition",
                    excerpt(&group.name)
                ),
                (Err(error), _) => {
                    format!("is not used: {error}, not by a rotation; they are ordinary boundaries")
                }
            },
        };
        let [image, source] = sides.entities;
        let kind = ["points", "curves", "surfaces"][D - 1];
        warnings.push(format!("the periodic link between Gmsh's {kind} {image} and {source} {outcome}"));
    }
    warnings
}

/// Finds the boundary facets that a link's nodes belong to.
struct Finder<'a, const D: usize> {
    mesh: &'a Mesh<D>,
    contents: &'a Contents,
    draft: &'a Draft<D>,
    /// The place of each boundary facet in the mesh, by its vertices before any cut.
    places: HashMap<[usize; D], usize>,
}

impl<'a, const D: usize> Finder<'a, D> {
    fn new(mesh: &'a Mesh<D>, contents: &'a Contents, draft: &'a Draft<D>) -> Self {
        let places =
            mesh.facets().iter().map(|facet| draft.uncut(mesh.facet_vertices(facet))).zip(0..).collect();
        Self { mesh, contents, draft, places }
    }

    fn vertices(&self, link: &'a Link) -> impl Iterator<Item = [usize; 2]> {
        let vertex = |tag: u64| self.draft.vertex_of[self.contents.node(tag)?];
        link.nodes.iter().filter_map(move |&[image, source]| Some([vertex(image)?, vertex(source)?]))
    }

    /// The source of each vertex of a link's image.
    fn sources(&self, link: &'a Link) -> HashMap<usize, usize> {
        let mut pairs: Vec<_> = self.vertices(link).collect();
        let shift =
            |[from, to]: [usize; 2]| difference(&self.mesh.vertices()[to], &self.mesh.vertices()[from]);
        // Some versions of Gmsh leave a curve's ends to the links of points, which may point either way.
        if let Some(translation) = pairs.first().copied().map(shift) {
            let ends = self
                .contents
                .links
                .iter()
                .filter(|other| other.dim < link.dim)
                .flat_map(|other| self.vertices(other));
            pairs.extend(ends.flat_map(|[a, b]| [[a, b], [b, a]]).filter(|&pair| {
                let error = difference(&shift(pair), &translation);
                dot(&error, &error) <= SAME_TRANSLATION.powi(2) * dot(&translation, &translation)
            }));
        }
        pairs.into_iter().map(|[image, source]| (image, source)).collect()
    }

    fn sides(&self, link: &'a Link) -> Sides<D> {
        let own: BTreeSet<usize> = self.vertices(link).map(|[image, _]| image).collect();
        let sources = self.sources(link);
        let origin = |vertex: usize| self.draft.origins[vertex];
        let pair = |place: usize| {
            let image = self.mesh.facet_vertices(&self.mesh.facets()[place]);
            let wanted: Vec<usize> =
                image.iter().filter_map(|&vertex| sources.get(&origin(vertex)).copied()).collect();
            let wanted: [usize; D] =
                wanted.try_into().ok().filter(|_| image.iter().any(|&v| own.contains(&origin(v))))?;
            let other = *self.places.get(&sorted(wanted))?;
            let found = self.mesh.facet_vertices(&self.mesh.facets()[other]);
            let source = wanted
                .map(|uncut| found.into_iter().find(|&vertex| origin(vertex) == uncut).unwrap_or(uncut));
            Some(([image, source], [place, other]))
        };
        let (pairs, places) = (0..self.mesh.facets().len()).filter_map(pair).unzip();
        Sides { entities: link.entities, pairs, places }
    }
}
