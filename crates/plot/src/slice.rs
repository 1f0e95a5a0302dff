//! Plane cuts through a solution in space.
//!
//! A plane cuts a tetrahedron in a triangle or a quadrilateral, on which the solution is a polynomial of the same degree.
//! So a cut is exactly a solution on triangles.

use std::array::from_fn;
use std::collections::{HashMap, HashSet};
use std::fmt;
use std::sync::Arc;

use undular_io::AXES;
use undular_io::results::Frame;

use crate::Sheet;
use crate::axis::extent;
use crate::element::Facets;
use crate::lagrange::{Basis, combine, lattice};

/// A vertex that is nearer to the plane than this fraction of the domain lies on it.
const ON_PLANE: f64 = 1e-12;

/// A plane across one axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slice {
    axis: usize,
    position: f64,
}

impl fmt::Display for Slice {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Single precision drops the round-off of a computed position.
        write!(formatter, "{} = {}", AXES[self.axis], self.position as f32)
    }
}

/// A point where the plane meets an edge of a tetrahedron.
#[derive(Clone, Copy)]
struct Crossing {
    barycentric: [f64; 4],
    /// The nodes at the edge's ends, by which its neighbours know it too.
    ends: [u32; 2],
}

impl Slice {
    /// The plane on which the axis of this name has a value. There is none unless it cuts a frame in space.
    pub fn new(frame: &Frame, axis: &str, position: f64) -> Option<Self> {
        let axis = AXES.iter().position(|&name| name == axis).filter(|_| frame.dim == 3)?;
        let slice = Self { axis, position };
        slice.cuts(frame).next().map(|_| slice)
    }

    /// Those through the middle of the domain's box, across z, y and x. There are none for a frame that is not in space.
    pub fn through_middle(frame: &Frame) -> Vec<Self> {
        let across = |axis: usize| {
            let [low, high] = range(frame, axis);
            Self::new(frame, AXES[axis], 0.5 * (low + high))
        };
        (0..frame.dim.min(3)).rev().filter_map(across).collect()
    }

    /// The field of this index on the plane, with the edges in which the plane cuts the elements' faces.
    pub fn sheet(&self, frame: &Frame, field: usize, name: &str) -> Sheet {
        let across = [[1, 2], [0, 2], [0, 1]][self.axis];
        let basis = Basis::of(frame);
        let nodes = lattice(2, frame.degree);
        let mut flat = Frame {
            dim: 2,
            vertex_count: 0,
            points: Vec::new(),
            cells: Vec::new(),
            values: vec![Vec::new()],
            ..*frame
        };
        let mut corners = HashMap::new();
        let mut diagonals = HashSet::new();
        for (cell, polygon) in self.cuts(frame) {
            for second in 1..polygon.len() - 1 {
                let triangle = [polygon[0], polygon[second], polygon[second + 1]];
                let first_node = flat.cells.len();
                for (index, node) in nodes.iter().enumerate() {
                    let mut add_node = || {
                        let share = |k: usize| node[k] as f64 / frame.degree as f64;
                        let place: [f64; 4] =
                            from_fn(|i| (0..3).map(|k| share(k) * triangle[k].barycentric[i]).sum());
                        flat.points.extend(
                            across.map(|axis| combine(&place, cell, |node| frame.points[3 * node + axis])),
                        );
                        flat.values[0]
                            .push(combine(&basis.at(&place), cell, |node| frame.values[field][node]));
                        flat.values[0].len() as u32 - 1
                    };
                    let number = match triangle.get(index) {
                        Some(corner) => *corners.entry(corner.ends).or_insert_with(add_node),
                        None => add_node(),
                    };
                    flat.cells.push(number);
                }
                if second > 1 {
                    let [a, b] = [flat.cells[first_node], flat.cells[first_node + 1]];
                    diagonals.insert([a.min(b), a.max(b)]);
                }
            }
        }
        let mut facets = Facets::new(&flat, 0, name);
        facets.axes = across.map(|axis| AXES[axis]);
        facets.edges.retain(|edge| !diagonals.contains(edge));
        Sheet(Arc::new(facets))
    }

    /// Each cell that is cut, with the corners of its cut in their order. A face on the plane counts for one cell only.
    fn cuts<'a>(&self, frame: &'a Frame) -> impl Iterator<Item = (&'a [u32], Vec<Crossing>)> {
        let Self { axis, position } = *self;
        let [low, high] = range(frame, axis);
        // Heights are taken towards the middle, so that a plane on a side of the box has cells above it.
        let sign = if position > 0.5 * (low + high) { -1.0 } else { 1.0 };
        frame.cells.chunks_exact(frame.nodes_per_cell()).filter_map(move |cell| {
            let heights: [f64; 4] = from_fn(|corner| {
                let height = sign * (frame.points[3 * cell[corner] as usize + axis] - position);
                if height.abs() <= ON_PLANE * (high - low) { 0.0 } else { height }
            });
            let (above, below): (Vec<usize>, Vec<usize>) = (0..4).partition(|&corner| heights[corner] > 0.0);
            let edges = match (&above[..], &below[..]) {
                (&[a], &[b, c, d]) => vec![[a, b], [a, c], [a, d]],
                (&[a, b, c], &[d]) => vec![[a, d], [b, d], [c, d]],
                (&[a, b], &[c, d]) => vec![[a, c], [a, d], [b, d], [b, c]],
                _ => return None,
            };
            let crossing = |[top, bottom]: [usize; 2]| {
                let mut barycentric = [0.0; 4];
                barycentric[bottom] = heights[top] / (heights[top] - heights[bottom]);
                barycentric[top] = 1.0 - barycentric[bottom];
                let start = if heights[bottom] == 0.0 { bottom } else { top };
                Crossing { barycentric, ends: [cell[start], cell[bottom]] }
            };
            // A vertex on the plane ends several edges.
            let mut polygon: Vec<Crossing> = Vec::new();
            for found in edges.into_iter().map(crossing) {
                if polygon.iter().all(|known| known.ends != found.ends) {
                    polygon.push(found);
                }
            }
            (polygon.len() > 2).then_some((cell, polygon))
        })
    }
}

fn range(frame: &Frame, axis: usize) -> [f64; 2] {
    extent(frame.points.iter().skip(axis).step_by(frame.dim).copied())
}
