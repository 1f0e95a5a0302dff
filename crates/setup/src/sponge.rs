//! Sponge layers: strips along the boundary in which waves die out, as if they had left.
//!
//! Each field's equation gains `−σ u`, where `σ` rises as `sin²` from the layer's inner edge to the boundary. Damping all
//! fields alike keeps their ratio in a wave, so that the rise reflects next to nothing.

use std::f64::consts::FRAC_PI_2;

use undular_io::case::{Case, CaseError, unknown};
use undular_mesh::algebra::{difference, dot, shifted};
use undular_mesh::{Facet, Mesh};
use undular_pde::Equation;
use undular_solver::{Domain, Function, PlaneWaves};

use crate::domain::Region;

/// A long wave falls by this many powers of e on its way to the boundary, and as many again on its way back. A stronger
/// layer would reflect more where it starts.
const DECAY: f64 = 3.5;
/// Facets whose normals have a cosine this near to 1 lie on one line.
const STRAIGHT: f64 = 1e-12;

struct Layer<const D: usize> {
    width: f64,
    /// `σ` on the boundary.
    strength: f64,
    /// The ends of the boundary's straight pieces.
    pieces: Vec<[[f64; D]; 2]>,
}

/// `σ`, if the case has a sponge.
pub(crate) fn damping(
    case: &Case,
    region: &Region,
    equation: &dyn Equation,
) -> Result<Option<Function>, CaseError> {
    match &region.domain {
        _ if case.sponges.is_empty() => Ok(None),
        Domain::Line(mesh) => on_mesh(case, region, mesh, equation).map(Some),
        Domain::Plane(mesh) => on_mesh(case, region, mesh, equation).map(Some),
        _ => Err(CaseError::new("sponge", "is for one or two dimensions")),
    }
}

fn on_mesh<const D: usize>(
    case: &Case,
    region: &Region,
    mesh: &Mesh<D>,
    equation: &dyn Equation,
) -> Result<Function, CaseError> {
    let layer = |(name, &width): (&String, &f64)| {
        let refusal = |problem: String| CaseError::new(format!("sponge.{name}"), problem);
        let labels = region.labels_of(name);
        let facets: Vec<&Facet> =
            mesh.facets().iter().filter(|facet| labels.contains(&facet.label)).collect();
        if facets.is_empty() {
            let known = region.groups.iter().filter(|(_, labels)| !labels.is_empty());
            return Err(refusal(unknown(
                "boundary label",
                name,
                &known.map(|(name, _)| name).collect::<Vec<_>>(),
            )));
        }
        let speed = fastest_wave(mesh, &facets, equation, width);
        if !speed.is_normal() {
            return Err(refusal("the equation has no waves there that a sponge could absorb".into()));
        }
        // The mean of sin² is a half.
        Ok(Layer { width, strength: 2.0 * DECAY * speed / width, pieces: pieces(mesh, &facets) })
    };
    let layers = case.sponges.iter().map(layer).collect::<Result<Vec<_>, _>>()?;
    Ok(Function::pointwise(move |point: [f64; D], _| layers.iter().map(|layer| layer.at(&point)).sum()))
}

/// The greatest speed, beside some facets, of a wave that is longer than the layer is wide.
fn fastest_wave<const D: usize>(
    mesh: &Mesh<D>,
    facets: &[&Facet],
    equation: &dyn Equation,
    width: f64,
) -> f64 {
    let speed = |(facet, axis): (&&Facet, usize)| {
        Some(PlaneWaves::at(equation, mesh.simplex(facet.element).centroid(), axis)?.speed(1.0 / width))
    };
    facets
        .iter()
        .flat_map(|facet| (0..D).map(move |axis| (facet, axis)))
        .filter_map(speed)
        .fold(0.0, f64::max)
}

/// Facets that go on in a straight line become one piece, so that a long side costs no more than a short one.
fn pieces<const D: usize>(mesh: &Mesh<D>, facets: &[&Facet]) -> Vec<[[f64; D]; 2]> {
    let in_order = |a: &[f64; D], b: &[f64; D]| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal);
    let ends = |facet: &&Facet| {
        let vertices = mesh.facet_vertices(facet);
        let mut ends = [vertices[0], vertices[D - 1]].map(|vertex| mesh.vertices()[vertex]);
        ends.sort_by(in_order);
        ends
    };
    let mut edges: Vec<_> = facets.iter().map(ends).collect();
    edges.sort_by(|a, b| in_order(&a[0], &b[0]));
    let mut pieces: Vec<[[f64; D]; 2]> = Vec::new();
    for [from, to] in edges {
        let goes_on = |[start, end]: &&mut [[f64; D]; 2]| {
            let [old, new] = [difference(end, start), difference(&to, &from)];
            *end == from && dot(&old, &new).powi(2) >= (1.0 - STRAIGHT) * dot(&old, &old) * dot(&new, &new)
        };
        match pieces.iter_mut().rfind(goes_on) {
            Some(piece) => piece[1] = to,
            None => pieces.push([from, to]),
        }
    }
    pieces
}

impl<const D: usize> Layer<D> {
    fn at(&self, point: &[f64; D]) -> f64 {
        let squared_distance = |[from, to]: &[[f64; D]; 2]| {
            let edge = difference(to, from);
            let share = dot(&difference(point, from), &edge) / dot(&edge, &edge).max(f64::MIN_POSITIVE);
            let way = difference(point, &shifted(from, share.clamp(0.0, 1.0), &edge));
            dot(&way, &way)
        };
        let distance = self.pieces.iter().map(squared_distance).fold(f64::INFINITY, f64::min).sqrt();
        if distance < self.width {
            self.strength * (FRAC_PI_2 * distance / self.width).cos().powi(2)
        } else {
            0.0
        }
    }
}
