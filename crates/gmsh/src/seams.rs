//! Parts of a mesh that touch or overlap without sharing their nodes. Each has a wall there that is easy to miss.

use undular_input::internal::{count_tetrahedra, count_triangles};
use undular_mesh::Mesh;
use undular_mesh::algebra::{apply, difference, shifted, transpose};

/// Where along each boundary edge its two sides are looked at. Along a curve that is meshed twice, the two
/// polygons meet either near their vertices or near the middles of their edges.
const STATIONS: [f64; 3] = [0.02, 0.47, 0.98];
/// The same on a boundary triangle, as weights of its corners.
const FACE_STATIONS: [[f64; 3]; 2] = [[0.95, 0.02, 0.03], [0.29, 0.33, 0.38]];
/// How far to each side, as a fraction of the distance to the edge's nearer end. Walls that meet at more than
/// this angle are not taken to touch.
const OFFSET: f64 = 1e-3;

pub(super) fn in_plane(mesh: &Mesh<2>) -> Option<String> {
    let mut stations = Vec::new();
    let mut sides = Vec::new();
    for facet in mesh.facets() {
        let [from, to] = mesh.facet_vertices(facet).map(|vertex| mesh.vertices()[vertex]);
        let (normal, length) = mesh.simplex(facet.element).facet(facet.corner);
        for fraction in STATIONS {
            let station = shifted(&from, fraction, &difference(&to, &from));
            let offset = OFFSET * length * fraction.min(1.0 - fraction);
            stations.push(station);
            sides.extend([-offset, offset].map(|offset| [shifted(&station, offset, &normal); 2]));
        }
    }
    judge("surfaces", &stations, &count_triangles(mesh, &sides))
}

pub(super) fn in_space(mesh: &Mesh<3>) -> Option<String> {
    let mut stations = Vec::new();
    let mut sides = Vec::new();
    for facet in mesh.facets() {
        let corners = mesh.facet_vertices(facet).map(|vertex| mesh.vertices()[vertex]);
        let element = mesh.simplex(facet.element);
        let (normal, area) = element.facet(facet.corner);
        let height = 3.0 * element.volume() / area;
        for weights in FACE_STATIONS {
            let station = apply(&transpose(&corners), &weights);
            let offset = OFFSET * height.min(area.sqrt()) * weights.into_iter().fold(1.0, f64::min);
            stations.push(station);
            sides.extend([-offset, offset].map(|offset| shifted(&station, offset, &normal)));
        }
    }
    judge("volumes", &stations, &count_tetrahedra(mesh, &sides))
}

/// `counts` has the number of elements just inside and just outside of each station.
fn judge<const D: usize>(parts: &str, stations: &[[f64; D]], counts: &[usize]) -> Option<String> {
    let (counts, _) = counts.as_chunks();
    let overlap = counts.iter().position(|&[inside, _]| inside > 1);
    let station = stations[overlap.or_else(|| counts.iter().position(|&[_, outside]| outside > 0))?];
    Some(warning(parts, overlap.is_some(), &format!("near {}", in_brackets(&station))))
}

pub(super) fn in_brackets(point: &[f64]) -> String {
    format!("({})", Vec::from_iter(point.iter().map(|x| format!("{x:.4}"))).join(", "))
}

pub(super) fn on_line(mesh: &Mesh<1>) -> Option<String> {
    let span = |element: usize| [0, 1].map(|corner| mesh.element(element)[corner]);
    let x = |vertex: usize| mesh.vertices()[vertex][0];
    let mut spans: Vec<[usize; 2]> = (0..mesh.element_count()).map(span).collect();
    spans.sort_unstable_by(|a, b| x(a[0]).total_cmp(&x(b[0])));
    spans.windows(2).find_map(|pair| {
        let [start, end] = pair[0];
        let gap = (x(pair[1][0]) - x(end)) / (x(end) - x(start));
        (pair[1][0] != end && gap < OFFSET)
            .then(|| warning("lines", gap < -OFFSET, &format!("at x = {}", x(end))))
    })
}

fn warning(parts: &str, do_overlap: bool, place: &str) -> String {
    let finding = if do_overlap {
        format!("the mesh's {parts} overlap {place}, and each is solved on its own")
    } else {
        format!("the mesh's {parts} touch {place} without being joined, so there is a wall between them")
    };
    format!(
        "{finding}; to join them, add `Coherence;` to the .geo file, with SetFactory(\"OpenCASCADE\") if their sides differ"
    )
}
