//! Uniform meshes of intervals and rectangles.

use crate::{Mesh, MeshError};
use std::sync::Arc;

/// The low and the high side of each axis in turn.
const SIDES: [&str; 6] = ["left", "right", "bottom", "top", "front", "back"];

impl Mesh<1> {
    /// Equal intervals, with the ends labelled `left` and `right`.
    pub fn interval(x: [f64; 2], elements: usize, periodic: bool) -> Result<Self, MeshError> {
        check(x, elements)?;
        let vertices = (0..=elements).map(|i| [between(x, i as f64 / elements as f64)]).collect();
        let cells = (0..elements).flat_map(|i| [i, i + 1]).collect();
        Ok(Self::new(vertices, cells, &[([0], 0), ([elements], 1)], labels(1))?.joined([periodic]))
    }
}

impl Mesh<2> {
    /// Near-square cells of four triangles, as close to `elements` as fits. The sides are labelled
    /// `left`, `right`, `bottom` and `top`.
    pub fn rectangle(
        x: [f64; 2],
        y: [f64; 2],
        elements: usize,
        periodic: [bool; 2],
    ) -> Result<Self, MeshError> {
        check(x, elements)?;
        check(y, elements)?;
        let (columns, rows) = cell_counts((x[1] - x[0]) / (y[1] - y[0]), elements);
        // Each row of corners is followed by the centres of the cells above it.
        let corner = |i: usize, j: usize| j * (2 * columns + 1) + i;
        let at = |i: f64, j: f64| [between(x, i / columns as f64), between(y, j / rows as f64)];
        let (mut vertices, mut cells, mut facets) = (Vec::new(), Vec::new(), Vec::new());
        for j in 0..=rows {
            vertices.extend((0..=columns).map(|i| at(i as f64, j as f64)));
            for i in (0..columns).filter(|_| j < rows) {
                let around = [corner(i, j), corner(i + 1, j), corner(i + 1, j + 1), corner(i, j + 1)];
                cells.extend((0..4).flat_map(|k| [around[k], around[(k + 1) % 4], vertices.len()]));
                vertices.push(at(i as f64 + 0.5, j as f64 + 0.5));
            }
        }
        for (label, i) in [(0, 0), (1, columns)] {
            facets.extend((0..rows).map(|j| ([corner(i, j), corner(i, j + 1)], label)));
        }
        for (label, j) in [(2, 0), (3, rows)] {
            facets.extend((0..columns).map(|i| ([corner(i, j), corner(i + 1, j)], label)));
        }
        Ok(Self::new(vertices, cells, &facets, labels(2))?.joined(periodic))
    }
}

impl<const D: usize> Mesh<D> {
    /// Joins the opposite sides of a generated box along the periodic axes.
    fn joined(mut self, periodic: [bool; D]) -> Self {
        Arc::make_mut(&mut self.topology).periodic = periodic;
        let twins = self.twins_among(self.vertices());
        let topology = Arc::make_mut(&mut self.topology);
        topology.twins = twins;
        topology.facets.iter_mut().for_each(|facet| facet.periodic = periodic[facet.label / 2]);
        self
    }
}

pub(crate) fn check([low, high]: [f64; 2], elements: usize) -> Result<(), MeshError> {
    if !(low < high && (high - low).is_finite()) {
        return Err(MeshError::Extent(low, high));
    }
    if elements == 0 { Err(MeshError::Empty) } else { Ok(()) }
}

pub(crate) fn labels(dim: usize) -> Vec<String> {
    SIDES[..2 * dim].iter().map(|side| side.to_string()).collect()
}

/// Exact at both ends.
pub(crate) fn between([low, high]: [f64; 2], fraction: f64) -> f64 {
    if fraction == 1.0 { high } else { low + (high - low) * fraction }
}

/// Columns and rows. The short side is rounded first, since rounding changes it most.
fn cell_counts(aspect: f64, elements: usize) -> (usize, usize) {
    let cells = elements as f64 / 4.0;
    let short = (cells / aspect.max(1.0 / aspect)).sqrt().round().max(1.0);
    let long = (cells / short).round().max(1.0) as usize;
    if aspect >= 1.0 { (long, short as usize) } else { (short as usize, long) }
}
