//! Uniform meshes of a box in space.
//!
//! The vertices are the corners and the centres of near-cubic cells. Four tetrahedra surround the line between each
//! two neighbouring centres. This body-centred lattice prefers no diagonal, and its elements are nearly regular. On a
//! side of the box, the middle of the cell's face stands in for the missing centre.

use crate::generate::{between, check, labels};
use crate::{Mesh, MeshError};
use std::array::from_fn;
use std::collections::HashMap;

/// A point of the lattice, in halves of a cell along each axis.
type Site = [usize; 3];

impl Mesh<3> {
    /// Tetrahedra in a box with these extents along x, y and z, as close to `elements` as fits. The sides are labelled
    /// `left`, `right`, `bottom`, `top`, and along z `front` and `back`.
    pub fn cuboid(extents: [[f64; 2]; 3], elements: usize, periodic: [bool; 3]) -> Result<Self, MeshError> {
        extents.iter().try_for_each(|&extent| check(extent, elements))?;
        let ends = cell_counts(extents.map(|[low, high]| high - low), elements).map(|cells| 2 * cells);
        let mut numbers = HashMap::new();
        let mut vertices = Vec::new();
        let mut vertex = |site: Site| {
            *numbers.entry(site).or_insert_with(|| {
                vertices.push(from_fn(|axis| between(extents[axis], site[axis] as f64 / ends[axis] as f64)));
                vertices.len() - 1
            })
        };
        let mut cells = Vec::new();
        let mut sides: [Vec<[usize; 3]>; 6] = Default::default();
        for (middle, axis) in faces(ends) {
            let level = middle[axis];
            let [before, after] = [level.saturating_sub(1), ends[axis].min(level + 1)]
                .map(|level| vertex(from_fn(|other| if other == axis { level } else { middle[other] })));
            let corners = corners_of_face(middle, axis).map(&mut vertex);
            for edge in 0..4 {
                let [from, to] = [corners[edge], corners[(edge + 1) % 4]];
                cells.extend([from, to, before, after]);
                if level == 0 {
                    sides[2 * axis].push([from, to, before]);
                } else if level == ends[axis] {
                    sides[2 * axis + 1].push([from, to, after]);
                }
            }
        }
        let labelled =
            sides.iter().zip(0..).flat_map(|(side, label)| side.iter().map(move |&facet| (facet, label)));
        let mut mesh = Self::new(vertices, cells, &labelled.collect::<Vec<_>>(), labels(3))?;
        for axis in (0..3).filter(|&axis| periodic[axis]) {
            // Opposite sides list their facets in the same order.
            let pairs = sides[2 * axis].iter().zip(&sides[2 * axis + 1]).map(|(&near, &far)| [near, far]);
            mesh.join(&pairs.collect::<Vec<_>>())?;
        }
        Ok(mesh)
    }
}

/// The middle of each face of the cells, with the axis that it faces. It is even along that axis, and odd along the others.
fn faces(ends: Site) -> impl Iterator<Item = (Site, usize)> {
    let rows = (0..=ends[2]).flat_map(move |k| (0..=ends[1]).map(move |j| (j, k)));
    let sites = rows.flat_map(move |(j, k)| (0..=ends[0]).map(move |i| [i, j, k]));
    sites
        .filter(|site| site.iter().filter(|&&half| half % 2 == 1).count() == 2)
        .filter_map(|site| Some((site, site.iter().position(|&half| half % 2 == 0)?)))
}

/// In their order round the face.
fn corners_of_face(middle: Site, axis: usize) -> [Site; 4] {
    [[0, 0], [2, 0], [2, 2], [0, 2]].map(|offsets| {
        let mut corner = middle;
        for (other, offset) in [(axis + 1) % 3, (axis + 2) % 3].into_iter().zip(offsets) {
            corner[other] = middle[other] - 1 + offset;
        }
        corner
    })
}

/// The cells along each axis. The shortest side is rounded first, since rounding changes it most.
fn cell_counts(lengths: [f64; 3], elements: usize) -> [usize; 3] {
    /// Enough to find a cell's size from any start, since each halves the range of its logarithm.
    const HALVINGS: usize = 60;
    let mut axes = [0, 1, 2];
    axes.sort_by(|&a, &b| lengths[a].total_cmp(&lengths[b]));
    let mut settled = [None; 3];
    for axis in axes {
        // With so many cells along this axis, and cubes where the counts are still open. Each face has four elements.
        let elements_with = |cells: f64| {
            let [a, b, c] =
                from_fn(|other| settled[other].unwrap_or(cells * (lengths[other] / lengths[axis])));
            4.0 * (3.0 * a * b * c + a * b + b * c + c * a)
        };
        let [mut low, mut high] = [1.0, elements as f64];
        for _ in 0..HALVINGS {
            let middle = (low * high).sqrt();
            *(if elements_with(middle) < elements as f64 { &mut low } else { &mut high }) = middle;
        }
        settled[axis] = Some(low.round());
    }
    settled.map(|cells| cells.map_or(1, |cells| cells as usize))
}
