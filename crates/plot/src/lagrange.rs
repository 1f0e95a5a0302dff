//! The Lagrange polynomials of a frame's elements.

use undular_io::results::Frame;

/// A tetrahedron's edges, of which a triangle has the first three and an interval the first, and its faces.
const EDGES: [[usize; 2]; 6] = [[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]];
const FACES: [[usize; 3]; 4] = [[0, 1, 3], [2, 3, 1], [0, 3, 2], [0, 2, 1]];

/// Each node's barycentric coordinates times the degree, in VTK's order: the vertices, the edges, the faces, and then
/// the interior as a smaller simplex.
pub(crate) fn lattice(dim: usize, degree: usize) -> Vec<[usize; 4]> {
    if degree == 0 {
        return vec![[0; 4]];
    }
    let on = |corners: &[usize], weights: &[usize]| {
        let mut node = [0; 4];
        corners.iter().zip(weights).for_each(|(&corner, &weight)| node[corner] = weight);
        node
    };
    // The nodes strictly inside a simplex with these corners.
    let inside = |corners: &[usize]| -> Vec<[usize; 4]> {
        let smaller = degree.checked_sub(corners.len()).map(|degree| lattice(corners.len() - 1, degree));
        smaller.into_iter().flatten().map(|node| on(corners, &node.map(|weight| weight + 1))).collect()
    };
    let mut nodes: Vec<_> = (0..=dim).map(|vertex| on(&[vertex], &[degree])).collect();
    for edge in EDGES.iter().take(dim * (dim + 1) / 2) {
        nodes.extend((1..degree).map(|along| on(edge, &[degree - along, along])));
    }
    nodes.extend(FACES.iter().filter(|_| dim == 3).flat_map(|face| inside(face)));
    if dim > 1 {
        nodes.extend(inside(&[0, 1, 2, 3][..=dim]));
    }
    nodes
}

/// The basis of one kind of element.
pub(crate) struct Basis {
    degree: usize,
    lattice: Vec<[usize; 4]>,
}

impl Basis {
    pub fn of(frame: &Frame) -> Self {
        Self { degree: frame.degree, lattice: lattice(frame.dim, frame.degree) }
    }

    /// The function of node `m` is `Π_i Π_{j < m_i} (degree λ_i − j) / (j + 1)`.
    pub fn at(&self, barycentric: &[f64]) -> Vec<f64> {
        let factor = |(&index, lambda): (&usize, &f64)| -> f64 {
            (0..index).map(|j| (self.degree as f64 * lambda - j as f64) / (j + 1) as f64).product()
        };
        self.lattice.iter().map(|node| node.iter().zip(barycentric).map(factor).product()).collect()
    }
}

/// The sum of something at a cell's nodes, weighted by the basis at a point.
pub(crate) fn combine(basis: &[f64], cell: &[u32], nodal: impl Fn(usize) -> f64) -> f64 {
    basis.iter().zip(cell).map(|(weight, &node)| weight * nodal(node as usize)).sum()
}
