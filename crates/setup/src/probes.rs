//! Checking that probes lie in the domain, and moving those on a curved wall into its polygon.

use undular_io::case::CaseError;
use undular_mesh::algebra::{difference, dot, shifted};
use undular_mesh::{Facet, Mesh};
use undular_solver::Domain;

use crate::domain::Region;

/// A wall that turns by more than this at a vertex has a corner there. A hexagon still stands for a circle.
const CORNER: f64 = 65_f64.to_radians();
/// An arc that turns by θ over a chord bulges by θ/8 of the chord's length. Where it starts from a straight wall
/// the polygon turns by only θ/2, and the curvature may vary, so the bulge is taken as up to θ/3.
const BULGE: f64 = 1.0 / 3.0;
/// The fraction of an edge's length that is allowed for coordinates typed with few digits.
const ROUNDING: f64 = 0.01;
/// A snapped probe goes this fraction of the way to its element's centre, so that rounding does not put it
/// outside again when the elements around it shrink.
const INSET: f64 = 1e-6;

/// Refuses a probe that is outside the domain. One that only misses the polygon of a wall is moved on to it.
pub(crate) fn place(probes: &mut [Vec<f64>], region: &Region) -> Result<(), CaseError> {
    let refusal = |problem: String| CaseError::new("output.probes", problem);
    for probe in probes {
        let placed = match (&region.domain, &probe[..]) {
            (Domain::Line(mesh), &[x]) => mesh.locate([x], 0).map(|_| vec![x]),
            (Domain::Plane(mesh), &[x, y]) => snapped(mesh, [x, y]).map(Vec::from),
            (Domain::Space(mesh), &[x, y, z]) => snapped(mesh, [x, y, z]).map(Vec::from),
            _ => {
                let dim = region.bounds.len();
                return Err(refusal(format!("{probe:?} must have {dim} coordinate(s), as the domain has")));
            }
        };
        *probe =
            placed.ok_or_else(|| refusal(format!("{probe:?} is outside the domain; move or remove it")))?;
    }
    Ok(())
}

/// The point itself if it is inside. Otherwise the nearest of the boundary, if the wall that it stands for could pass
/// through `point`.
fn snapped<const D: usize>(mesh: &Mesh<D>, point: [f64; D]) -> Option<[f64; D]> {
    if mesh.locate(point, 0).is_some() {
        return Some(point);
    }
    let distance = |a: &[f64; D], b: &[f64; D]| dot(&difference(a, b), &difference(a, b)).sqrt();
    let with_foot = |facet: &Facet| {
        let foot = mesh.simplex(facet.element).nearest_on_facet(facet.corner, &point);
        (*facet, foot, distance(&point, &foot))
    };
    let (facet, foot, gap) = mesh.facets().iter().map(with_foot).min_by(|a, b| a.2.total_cmp(&b.2))?;
    let corners = mesh.facet_vertices(&facet).map(|vertex| mesh.vertices()[vertex]);
    let longest_edge = (0..D).map(|k| distance(&corners[k], &corners[(k + 1) % D])).fold(0.0, f64::max);
    let is_near = gap <= longest_edge * (ROUNDING + BULGE * turning(mesh, &facet));
    is_near.then(|| shifted(&foot, INSET, &difference(&mesh.simplex(facet.element).centroid(), &foot)))
}

/// The angle by which the wall turns over a facet. It is the least of those at its vertices, so that a flat side stays flat
/// beside a curved one. At a vertex, it is the greatest against any facet there that is not round a corner.
fn turning<const D: usize>(mesh: &Mesh<D>, facet: &Facet) -> f64 {
    let normal = |facet: &Facet| mesh.simplex(facet.element).facet(facet.corner).0;
    let at_vertex = |vertex: usize| {
        let around = mesh
            .facets()
            .iter()
            .filter(|other| *other != facet && mesh.facet_vertices(other).contains(&vertex));
        let angles = around.map(|other| dot(&normal(facet), &normal(other)).clamp(-1.0, 1.0).acos());
        angles.filter(|&angle| angle < CORNER).reduce(f64::max)
    };
    mesh.facet_vertices(facet).into_iter().filter_map(at_vertex).reduce(f64::min).unwrap_or(0.0)
}
