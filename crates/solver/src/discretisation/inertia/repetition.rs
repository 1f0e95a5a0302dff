//! Finding that the elements' matrices repeat, as they do in a uniform box.

use crate::Problem;
use crate::sizes::magnitude;
use undular_mesh::Mesh;

/// A box's cell in the plane has this many triangles.
const LONGEST_PERIOD: usize = 4;
/// Two edges are the same if they differ by less than this fraction of the largest coordinate. Each of their four ends
/// has been rounded a few times.
const ROUND_OFF: f64 = 8.0 * f64::EPSILON;

/// The number of elements after which the blocks of a field's `K` repeat, if they do.
pub fn period_of_energy<const D: usize>(problem: &Problem, mesh: &Mesh<D>, field: usize) -> Option<usize> {
    let has_robin = problem.fields[field].boundary.iter().any(|condition| condition.robin().is_some());
    if has_robin || problem.equation.signature().structure.coefficients_vary {
        return None;
    }
    period_of_shapes(mesh)
}

/// The least number such that every element is a shifted copy of one among so many first ones, in turn.
fn period_of_shapes<const D: usize>(mesh: &Mesh<D>) -> Option<usize> {
    let allowed = mesh.bounds().map(|ends| ROUND_OFF * magnitude(&ends));
    let are_copies = |a: usize, b: usize| {
        let [a, b] = [a, b].map(|element| mesh.simplex(element).edges);
        a.iter().zip(&b).all(|(a, b)| (0..D).all(|axis| (a[axis] - b[axis]).abs() <= allowed[axis]))
    };
    let count = mesh.element_count();
    (1..count.min(LONGEST_PERIOD + 1))
        .find(|&period| (period..count).all(|element| are_copies(element, element % period)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn uniform_boxes_repeat_wherever_they_lie() {
        for x in [[0.0, 1.0], [-0.7, 120.3], [1e6, 1e6 + 0.1]] {
            assert_eq!(period_of_shapes(&Mesh::interval(x, 97, false).unwrap()), Some(1));
            assert_eq!(period_of_shapes(&Mesh::rectangle(x, x, 484, [true, false]).unwrap()), Some(4));
        }
    }

    #[test]
    fn one_vertex_out_of_place_ends_that() {
        let mesh = Mesh::rectangle([0.0, 1.0], [0.0, 1e-3], 400, [false; 2]).unwrap();
        for (axis, shift) in [(0, 1e-13), (1, 1e-16)] {
            let mut vertices = mesh.vertices().to_vec();
            vertices.last_mut().unwrap()[axis] += shift;
            assert_eq!(period_of_shapes(&mesh.with_vertices(vertices)), None);
        }
    }
}
