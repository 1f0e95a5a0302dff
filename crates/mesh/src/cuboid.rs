//! Uniform meshes of a box in space.
//!
//! The vertices are the corners and the centres of near-cubic cells. Four tetrahedra surround the line between each
//! two neighbouring centres. This body-centred lattice prefers no diagonal, and its elements are nearly regular. On a
//! side of the box, the middle of the cell's face stands in for the missing centre.
//!
//! In a box that is much thinner than a cell, those tetrahedra would have angles near 180°, and could not show a function
//! that is constant across the box. Each cell is then cut into Kuhn's six, whose right angles survive any flattening.

use crate::generate::{between, check, labels};
use crate::{Mesh, MeshError};
use std::array::from_fn;
use std::collections::HashMap;

/// A cell is flat if two of its edges are this many times as long as the third.
const FLAT: f64 = 2.0;

/// A point of the lattice, in halves of a cell along each axis.
type Site = [usize; 3];

impl Mesh<3> {
    /// Tetrahedra in a box with these extents along x, y and z, as close to `elements` as fits. The sides are labelled
    /// `left`, `right`, `bottom`, `top`, and along z `front` and `back`.
    pub fn cuboid(extents: [[f64; 2]; 3], elements: usize, periodic: [bool; 3]) -> Result<Self, MeshError> {
        extents.iter().try_for_each(|&extent| check(extent, elements))?;
        let lengths = extents.map(|[low, high]| high - low);
        let (ends, tetrahedra) = tetrahedra(lengths, elements);
        let mut numbers = HashMap::new();
        let mut vertices = Vec::new();
        let mut cells = Vec::new();
        let mut sides: [Vec<[Site; 3]>; 6] = Default::default();
        for corners in tetrahedra {
            cells.extend(corners.map(|site| {
                *numbers.entry(site).or_insert_with(|| {
                    vertices
                        .push(from_fn(|axis| between(extents[axis], site[axis] as f64 / ends[axis] as f64)));
                    vertices.len() - 1
                })
            }));
            for (label, side) in sides.iter_mut().enumerate() {
                let is_on_side = |site: &Site| site[label / 2] == label % 2 * ends[label / 2];
                let mut on_side = corners.into_iter().filter(is_on_side);
                if let [Some(a), Some(b), Some(c)] = from_fn(|_| on_side.next()) {
                    side.push([a, b, c]);
                }
            }
        }
        let facet = |sites: [Site; 3]| sites.map(|site| numbers[&site]);
        let labelled = sides
            .iter()
            .zip(0..)
            .flat_map(|(side, label)| side.iter().map(move |&sites| (facet(sites), label)));
        let mut mesh = Self::new(vertices, cells, &labelled.collect::<Vec<_>>(), labels(3))?;
        for axis in (0..3).filter(|&axis| periodic[axis]) {
            let image = |site: Site| from_fn(|other| if other == axis { ends[axis] } else { site[other] });
            let pairs = sides[2 * axis].iter().map(|&near| [facet(near), facet(near.map(image))]);
            mesh.join(&pairs.collect::<Vec<_>>())?;
        }
        Ok(mesh)
    }
}

/// The far corner of the box, and the corners of each element.
fn tetrahedra(lengths: [f64; 3], elements: usize) -> (Site, Vec<[Site; 4]>) {
    // Each face of a cell has four elements.
    let cells = cell_counts(lengths, elements, |[a, b, c]| 4.0 * (3.0 * a * b * c + a * b + b * c + c * a));
    let mut edges: [f64; 3] = from_fn(|axis| lengths[axis] / cells[axis] as f64);
    edges.sort_by(f64::total_cmp);
    if edges[1] <= FLAT * edges[0] {
        let ends = cells.map(|cells| 2 * cells);
        return (
            ends,
            faces(ends).flat_map(|(middle, axis)| around_face(middle, axis, ends[axis])).collect(),
        );
    }
    let ends = cell_counts(lengths, elements, |[a, b, c]| 6.0 * a * b * c).map(|cells| 2 * cells);
    let centres = sites(ends).filter(|site| site.iter().all(|half| half % 2 == 1));
    (ends, centres.flat_map(along_diagonal).collect())
}

fn sites(ends: Site) -> impl Iterator<Item = Site> {
    let rows = (0..=ends[2]).flat_map(move |k| (0..=ends[1]).map(move |j| (j, k)));
    rows.flat_map(move |(j, k)| (0..=ends[0]).map(move |i| [i, j, k]))
}

/// The elements that join an edge of a face to the centres on both sides. `end` is the box's along the face's axis.
fn around_face(middle: Site, axis: usize, end: usize) -> [[Site; 4]; 4] {
    let [before, after] = [middle[axis].saturating_sub(1), end.min(middle[axis] + 1)]
        .map(|level| from_fn(|other| if other == axis { level } else { middle[other] }));
    let corners = corners_of_face(middle, axis);
    from_fn(|edge| [corners[edge], corners[(edge + 1) % 4], before, after])
}

/// Kuhn's elements of a cell: one for each order of the axes in which its edges lead from the first corner to the last.
fn along_diagonal(centre: Site) -> [[Site; 4]; 6] {
    [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]].map(|order| {
        from_fn(|steps| {
            from_fn(|axis| if order[..steps].contains(&axis) { centre[axis] + 1 } else { centre[axis] - 1 })
        })
    })
}

/// The middle of each face of the cells, with the axis that it faces. It is even along that axis, and odd along the others.
fn faces(ends: Site) -> impl Iterator<Item = (Site, usize)> {
    sites(ends)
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

/// The cells along each axis, given the `count` of the elements that they have. The shortest side is rounded
/// first, since rounding changes it most.
fn cell_counts(lengths: [f64; 3], elements: usize, count: fn([f64; 3]) -> f64) -> [usize; 3] {
    /// Enough to find a cell's size from any start, since each halves the range of its logarithm.
    const HALVINGS: usize = 60;
    let mut axes = [0, 1, 2];
    axes.sort_by(|&a, &b| lengths[a].total_cmp(&lengths[b]));
    let mut settled = [None; 3];
    for axis in axes {
        // With so many cells along this axis, and cubes where the counts are still open.
        let elements_with = |cells: f64| {
            count(from_fn(|other| settled[other].unwrap_or(cells * (lengths[other] / lengths[axis]))))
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
