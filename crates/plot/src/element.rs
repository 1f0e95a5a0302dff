//! The solution inside the elements: Lagrange polynomials, sampled finely enough to look smooth.

use std::sync::Arc;

use undular_io::results::Frame;

use crate::axis::extent;
use crate::lagrange::{Basis, combine};

/// How many straight pieces a whole curve, and how many flat triangles a whole sheet, should have.
const CURVE_PIECES: usize = 4000;
const SHEET_PIECES: usize = 250_000;

fn pieces_per_side(degree: usize, affordable: usize) -> usize {
    if degree == 1 { 1 } else { affordable.clamp(degree, 8 * degree) }
}

/// The graph of one field of a 1D frame, from left to right.
pub fn curve(frame: &Frame, field: usize) -> Vec<[f64; 2]> {
    let mut cells: Vec<&[u32]> = frame.cells.chunks(frame.nodes_per_cell()).collect();
    let end = |cell: &[u32], which: usize| frame.points[cell[which] as usize];
    cells.sort_by(|a, b| end(a, 0).total_cmp(&end(b, 0)).then(end(a, 1).total_cmp(&end(b, 1))));
    let pieces = pieces_per_side(frame.degree, CURVE_PIECES / cells.len().max(1));
    let fractions = (0..=pieces).map(|index| index as f64 / pieces as f64);
    let basis = Basis::of(frame);
    let samples: Vec<_> = fractions.map(|s| (s, basis.at(&[1.0 - s, s]))).collect();
    let mut points = Vec::new();
    for cell in cells {
        // Neighbours share an end.
        points.pop();
        let first = points.len();
        points.extend(samples.iter().map(|(s, basis)| {
            [
                end(cell, 0) * (1.0 - s) + end(cell, 1) * s,
                combine(basis, cell, |node| frame.values[field][node]),
            ]
        }));
        if end(cell, 0) > end(cell, 1) {
            points[first..].reverse();
        }
    }
    points
}

/// One field of a 2D frame, cut into flat triangles, with the mesh that it lives on. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Sheet(pub(crate) Arc<Facets>);

#[derive(Debug)]
pub(crate) struct Facets {
    pub name: String,
    /// The names of the two axes.
    pub axes: [&'static str; 2],
    /// The position and the value of each of the frame's nodes.
    pub nodes: Vec<[f64; 3]>,
    /// The mesh's edges, as indices of nodes.
    pub edges: Vec<[u32; 2]>,
    /// The ranges of x, y and the value.
    pub bounds: [[f64; 2]; 3],
    /// Positions and values, `[element][sample]`.
    samples: Vec<[f64; 3]>,
    samples_per_element: usize,
    /// How one element's samples form triangles.
    pattern: Vec<[usize; 3]>,
}

impl Sheet {
    /// Samples the field of this index, which plots call `name`.
    pub fn new(frame: &Frame, field: usize, name: &str) -> Self {
        Self(Arc::new(Facets::new(frame, field, name)))
    }

    /// The least and the greatest value, inside the elements too.
    pub fn range(&self) -> [f64; 2] {
        self.0.bounds[2]
    }
}

impl Facets {
    pub fn new(frame: &Frame, field: usize, name: &str) -> Self {
        let node = |(point, &value): (&[f64], &f64)| [point[0], point[frame.dim - 1], value];
        let nodes: Vec<[f64; 3]> =
            frame.points.chunks(frame.dim).zip(&frame.values[field]).map(node).collect();
        let cells = frame.cells.chunks(frame.nodes_per_cell());
        let n = pieces_per_side(frame.degree, (SHEET_PIECES / cells.len().max(1)).isqrt());
        let basis = Basis::of(frame);
        let (mut bases, mut pattern) = (Vec::new(), Vec::new());
        for (row, column) in (0..=n).flat_map(|row| (0..=n - row).map(move |column| (row, column))) {
            let (here, above) = (bases.len(), bases.len() + n + 1 - row);
            bases.push(basis.at(&[n - row - column, column, row].map(|index| index as f64 / n as f64)));
            pattern.extend((row + column < n).then_some([here, here + 1, above]));
            pattern.extend((row + column + 1 < n).then_some([here + 1, above + 1, above]));
        }
        let (mut samples, mut edges) = (Vec::new(), Vec::new());
        for cell in cells {
            samples.extend(
                bases.iter().map(|basis| [0, 1, 2].map(|k| combine(basis, cell, |node| nodes[node][k]))),
            );
            let sides = (0..=frame.dim).map(|side| [cell[side], cell[(side + 1) % (frame.dim + 1)]]);
            edges.extend(sides.map(|[a, b]| [a.min(b), a.max(b)]));
        }
        edges.sort_unstable();
        edges.dedup();
        let bounds = [0, 1, 2].map(|k| extent(samples.iter().map(|sample| sample[k])));
        let (name, samples_per_element) = (name.to_owned(), bases.len());
        Self { name, axes: ["x", "y"], nodes, edges, bounds, samples, samples_per_element, pattern }
    }

    /// The position and the value at the corners of each flat triangle.
    pub fn triangles(&self) -> impl Iterator<Item = [[f64; 3]; 3]> {
        let elements = self.samples.chunks(self.samples_per_element);
        elements.flat_map(|samples| self.pattern.iter().map(|corners| corners.map(|corner| samples[corner])))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn one_element(dim: usize, degree: usize, points: Vec<f64>, exact: impl Fn(&[f64]) -> f64) -> Frame {
        let values = vec![points.chunks(dim).map(exact).collect::<Vec<_>>()];
        let cells = (0..values[0].len() as u32).collect();
        Frame { time: 0.0, dim, degree, vertex_count: dim + 1, points, cells, values }
    }

    #[test]
    fn a_cubic_is_followed_between_its_nodes() {
        let exact = |x: &[f64]| x[0].powi(3) - 4.0 * x[0];
        let points = curve(&one_element(1, 3, vec![3.0, 0.0, 2.0, 1.0], exact), 0);
        assert!(points.len() > 20 && points.is_sorted_by_key(|point| point[0]));
        assert!(points.iter().all(|point| (point[1] - exact(point)).abs() < 1e-12));
    }

    #[test]
    fn a_quartic_is_followed_inside_a_triangle() {
        // The nodes of VTK's quartic triangle.
        let points =
            [0, 0, 4, 0, 0, 4, 1, 0, 2, 0, 3, 0, 3, 1, 2, 2, 1, 3, 0, 3, 0, 2, 0, 1, 1, 1, 2, 1, 1, 2];
        let exact = |p: &[f64]| p[0].powi(3) * p[1] - 2.0 * p[1].powi(4) + p[0];
        let sheet = Sheet::new(&one_element(2, 4, points.map(f64::from).into(), exact), 0, "u");
        let mut area = 0.0;
        for [a, b, c] in sheet.0.triangles() {
            assert!([a, b, c].iter().all(|corner| (corner[2] - exact(corner)).abs() < 1e-10));
            area += ((b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1])) / 2.0;
        }
        assert!((area - 8.0).abs() < 1e-10 && sheet.0.edges.len() == 3);
    }
}
