//! The values of a stored solution between its nodes.

use std::array::from_fn;

use ndarray::{Array2, ArrayView2};
use undular_fem::{HIGHEST_DEGREE, Space};
use undular_io::results::Frame;
use undular_mesh::{BoxTree, Mesh, Simplex};

use crate::RunError;

/// How far outside an element, in barycentric coordinates, a point still counts as inside. Probes have the same.
const SLACK: f64 = 1e-8;

/// Each field of a frame at `points`, which are `[point, axis]`, as `[field, point]`. The values are those of the
/// elements' own polynomials, and NaN outside the mesh.
pub fn values_at(frame: &Frame, points: ArrayView2<'_, f64>) -> Result<Array2<f64>, RunError> {
    if points.ncols() != frame.dim {
        let (given, dim) = (points.ncols(), frame.dim);
        return Err(RunError::Input(format!(
            "a point of this solution has {dim} coordinate(s), not {given}"
        )));
    }
    match frame.dim {
        1 => sample::<1>(frame, points),
        2 => sample::<2>(frame, points),
        3 => sample::<3>(frame, points),
        dim => Err(RunError::Input(format!("a solution in {dim} dimensions cannot be sampled"))),
    }
}

fn sample<const D: usize>(frame: &Frame, points: ArrayView2<'_, f64>) -> Result<Array2<f64>, RunError> {
    require_consistent(frame)?;
    let reference = reference_element::<D>(frame.degree)?;
    let (nodes, _) = frame.points.as_chunks::<D>();
    let cells: Vec<&[u32]> = frame.cells.chunks_exact(frame.nodes_per_cell()).collect();
    // An element's first nodes are its corners.
    let corners: Vec<usize> = cells.iter().flat_map(|cell| &cell[..=D]).map(|&node| node as usize).collect();
    let corners_of = |element: usize| &corners[element * (D + 1)..][..=D];
    let tree = BoxTree::new((0..cells.len()).map(|element| Simplex::new(nodes, corners_of(element))));

    let mut values = Array2::from_elem((frame.values.len(), points.nrows()), f64::NAN);
    for (point, mut at_point) in points.rows().into_iter().zip(values.columns_mut()) {
        let point: [f64; D] = from_fn(|axis| point[axis]);
        // A point on a facet is in several elements. The one that holds it most firmly is taken.
        let mut firmest = None;
        let mut greatest_depth = -SLACK;
        tree.visit(&point, &mut |element| {
            let local = Simplex::new(nodes, corners_of(element)).local(&point);
            let depth = local.into_iter().fold(1.0 - local.iter().sum::<f64>(), f64::min);
            if depth >= greatest_depth {
                greatest_depth = depth;
                firmest = Some((element, local));
            }
        });
        let Some((element, local)) = firmest else { continue };
        let basis = reference.equispaced_basis(&local);
        for (value, field) in at_point.iter_mut().zip(&frame.values) {
            *value =
                basis.iter().zip(cells[element]).map(|(weight, &node)| weight * field[node as usize]).sum();
        }
    }
    Ok(values)
}

/// A frame's fields are public, so it need not be one that a run made.
fn require_consistent(frame: &Frame) -> Result<(), RunError> {
    let node_count = frame.node_count();
    let is_consistent = (1..=HIGHEST_DEGREE).contains(&frame.degree)
        && frame.cells.len().is_multiple_of(frame.nodes_per_cell())
        && frame.cells.iter().all(|&node| (node as usize) < node_count)
        && frame.values.iter().all(|field| field.len() == node_count);
    match is_consistent {
        true => Ok(()),
        false => Err(RunError::input("the nodes, the cells and the fields do not fit each other")),
    }
}

/// The space on the unit simplex. Its basis is that of every element.
fn reference_element<const D: usize>(degree: usize) -> Result<Space<D>, RunError> {
    let vertices = (0..=D).map(|corner| from_fn(|axis| f64::from(corner == axis + 1))).collect();
    let mesh = Mesh::new(vertices, (0..=D).collect(), &[], Vec::new()).map_err(RunError::input)?;
    Ok(Space::new(&mesh, degree))
}
