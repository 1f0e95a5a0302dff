//! Initial values that are not smooth.

use crate::Function;
use crate::sizes::extremes;
use std::array::from_fn;
use undular_mesh::Mesh;

/// A step of this fraction of the range counts as a jump...
const JUMP: f64 = 0.01;
/// ...unless it is below this fraction of the values, and so may be their round-off.
const ROUND_OFF: f64 = 1e-9;
/// This many edges are searched: those with the largest differences.
const EDGES: usize = 8;
/// A difference that survives this many halvings, to 1e-12 of the edge, is a jump.
const HALVINGS: usize = 40;

/// Whether a function jumps on an edge of a mesh: halving the edge does not shrink the difference.
pub fn jumps<const D: usize>(function: &Function, mesh: &Mesh<D>) -> bool {
    let x = mesh.vertices();
    let values = function.at(x, 0.0);
    let (low, high) = extremes(values.iter().copied());
    let least = JUMP * (high - low) + ROUND_OFF * high.abs();
    let fall = |&(top, bottom): &(usize, usize)| values[top] - values[bottom];
    let edges = (0..x.len()).flat_map(|vertex| mesh.ring(vertex).iter().map(move |&other| (vertex, other)));
    let mut steep: Vec<_> = edges.filter(|edge| fall(edge) > least).collect();
    steep.sort_by(|a, b| fall(b).total_cmp(&fall(a)));
    steep.into_iter().take(EDGES).any(|(top, bottom)| {
        let [mut top, mut bottom] =
            [top, bottom].map(|vertex| Sample { x: x[vertex], value: values[vertex] });
        let mut least = least;
        (0..HALVINGS).all(|_| {
            let x = from_fn(|axis| 0.5 * (top.x[axis] + bottom.x[axis]));
            let value = function.at(&[x], 0.0)[0];
            // Keep the half with the greater fall.
            let end = if top.value - value > value - bottom.value { &mut bottom } else { &mut top };
            *end = Sample { x, value };
            // The vertices may have seen only the tail of what lies between them.
            least = least.max(JUMP * (value - low).max(high - value));
            top.value - bottom.value > least
        })
    })
}

struct Sample<const D: usize> {
    x: [f64; D],
    value: f64,
}

/// The cubic B-spline whose coefficients are the function's values on a grid. It is smooth, makes no new
/// extrema, and spreads a jump over about `width`. Beyond the bounds the function is mirrored in its value there, so that a
/// slope does not shift the values on the boundary.
pub fn rounded<const D: usize>(function: Function, bounds: [[f64; 2]; D], width: f64) -> Function {
    // A cubic B-spline reaches over four knots along each axis, and a step in it over three spacings.
    const REACH: usize = 4;
    let spacing = width / (REACH - 1) as f64;
    let spline = |s: f64| ((2.0 - s.abs()).max(0.0).powi(3) - 4.0 * (1.0 - s.abs()).max(0.0).powi(3)) / 6.0;
    Function::batched(move |x, t, values| {
        let len = values.len();
        let (mut knots, mut mirrored) = (x.to_vec(), x.to_vec());
        let mut weights = vec![0.0; len];
        let (mut samples, mut mirrored_samples) = (vec![0.0; len], vec![0.0; len]);
        values.fill(0.0);
        // The digits of `neighbour` in base 4 say which of the four knots it is along each axis.
        for neighbour in 0..REACH.pow(D as u32) {
            weights.fill(1.0);
            for (index, x) in x.iter().enumerate() {
                let axis = index / len;
                let [low, high] = bounds[axis];
                // Knots lie halfway between grid lines, so that a jump on a line of the mesh stays there.
                let place = (x - low) / spacing - 0.5;
                let number = place.floor() - 1.0 + (neighbour / REACH.pow(axis as u32) % REACH) as f64;
                let knot = low + (number + 0.5) * spacing;
                knots[index] = knot.clamp(low, high);
                mirrored[index] = (2.0 * knots[index] - knot).clamp(low, high);
                weights[index % len] *= spline(place - number);
            }
            function.evaluate(&knots, t, &mut samples);
            if mirrored != knots {
                function.evaluate(&mirrored, t, &mut mirrored_samples);
                samples
                    .iter_mut()
                    .zip(&mirrored_samples)
                    .for_each(|(sample, mirrored)| *sample = 2.0 * *sample - mirrored);
            }
            (0..len).for_each(|i| values[i] += weights[i] * samples[i]);
        }
    })
}
