//! Initial values that are not smooth.

use crate::Function;
use crate::fields::extremes;
use std::array::from_fn;
use undular_mesh::Mesh;

/// A step of this fraction of the range counts as a jump.
const JUMP: f64 = 0.01;
/// The edges with the largest differences are searched.
const EDGES: usize = 8;

/// Whether a function jumps on an edge of a mesh: halving the edge does not shrink the difference.
pub fn jumps<const D: usize>(function: &Function, mesh: &Mesh<D>) -> bool {
    let (x, values) = (mesh.vertices(), function.at(mesh.vertices(), 0.0));
    let (low, high) = extremes(values.iter().copied());
    let least = JUMP * (high - low) + 1e-9 * high.abs();
    let rise = |&(a, b): &(usize, usize)| values[a] - values[b];
    let edges = (0..x.len()).flat_map(|vertex| mesh.ring(vertex).iter().map(move |&other| (vertex, other)));
    let mut steep: Vec<_> = edges.filter(|edge| rise(edge) > least).collect();
    steep.sort_by(|a, b| rise(b).total_cmp(&rise(a)));
    steep.into_iter().take(EDGES).any(|(top, bottom)| {
        let mut ends = [top, bottom].map(|vertex| (x[vertex], values[vertex]));
        // The vertices may have seen only the tail of what lies between them.
        let mut least = least;
        (0..40).all(|_| {
            let middle = from_fn(|axis| 0.5 * (ends[0].0[axis] + ends[1].0[axis]));
            let value = function.at(&[middle], 0.0)[0];
            ends[usize::from(ends[0].1 - value > value - ends[1].1)] = (middle, value);
            least = least.max(JUMP * (value - low).max(high - value));
            ends[0].1 - ends[1].1 > least
        })
    })
}

/// The cubic B-spline whose coefficients are the function's values on a grid. It is smooth, makes no new
/// extrema, and spreads a jump over about `width`.
pub fn rounded<const D: usize>(function: Function, bounds: [[f64; 2]; D], width: f64) -> Function {
    let spacing = width / 3.0;
    let spline = |s: f64| ((2.0 - s.abs()).max(0.0).powi(3) - 4.0 * (1.0 - s.abs()).max(0.0).powi(3)) / 6.0;
    Function::batched(move |x, t, values| {
        let len = values.len();
        let (mut knots, mut weights, mut samples) = (x.to_vec(), vec![0.0; len], vec![0.0; len]);
        values.fill(0.0);
        for neighbour in 0..4usize.pow(D as u32) {
            weights.fill(1.0);
            for (index, (knot, x)) in knots.iter_mut().zip(x).enumerate() {
                // Knots lie halfway between grid lines, so that a jump on a line of the mesh stays there.
                let [low, high] = bounds[index / len];
                let place = (x - low) / spacing - 0.5;
                let number = place.floor() - 1.0 + (neighbour >> (2 * (index / len)) & 3) as f64;
                *knot = (low + (number + 0.5) * spacing).clamp(low, high);
                weights[index % len] *= spline(place - number);
            }
            function.evaluate(&knots, t, &mut samples);
            (0..len).for_each(|i| values[i] += weights[i] * samples[i]);
        }
    })
}
