//! A function of one variable through its samples.

use std::ops::Range;

use undular_input::ContentError;

use super::limiter::extremes;
use super::spline::{self, Axis, Interpolation};

/// A smooth function of one variable through its samples.
///
/// It is a cubic spline. Between two samples it stays within their range, except at a crest or a trough
/// that the samples around show to be smooth.
#[derive(Clone, Debug)]
pub struct Curve {
    axis: Axis,
    values: Vec<f64>,
    slopes: Vec<f64>,
    interpolation: Interpolation,
    /// A binary tree of least and greatest values. Node `k` covers the nodes `2k` and `2k + 1`, and the
    /// second half of the nodes are the intervals.
    tree: Vec<[f64; 2]>,
}

impl Curve {
    pub(super) fn new(
        axis: Axis,
        values: Vec<f64>,
        interpolation: Interpolation,
    ) -> Result<Self, ContentError> {
        let intervals = axis.len() - 1;
        let slopes = axis.fit(&values)?.slopes;
        let mut curve = Self { axis, values, slopes, interpolation, tree: vec![[0.0; 2]; 2 * intervals] };
        for i in 0..intervals {
            curve.tree[intervals + i] = curve.bounds_of_piece(i, [0.0, 1.0]);
        }
        for node in (1..intervals).rev() {
            curve.tree[node] = union(curve.tree[2 * node], curve.tree[2 * node + 1]);
        }
        Ok(curve)
    }

    /// Through values from one end of a range to the other.
    pub fn evenly_spaced([from, to]: [f64; 2], values: Vec<f64>) -> Result<Self, ContentError> {
        let knot = |index: usize| from + (to - from) * index as f64 / (values.len() - 1) as f64;
        Self::new(
            Axis::new("the position", (0..values.len()).map(knot).collect())?,
            values,
            Interpolation::Cubic,
        )
    }

    /// The first and the last sample's position.
    pub fn range(&self) -> [f64; 2] {
        self.axis.range()
    }

    /// The value at `x`. Past the ends, the outer cubics go on.
    pub fn at(&self, x: f64) -> f64 {
        let (i, s) = self.axis.locate(x);
        self.piece(i, s)
    }

    /// The least and the greatest value between `from` and `to`, exact but for rounding. The cost grows
    /// with the logarithm of the number of samples.
    pub fn bounds(&self, from: f64, to: f64) -> [f64; 2] {
        let (first, start) = self.axis.locate(from.min(to));
        let (last, end) = self.axis.locate(from.max(to));
        if first == last {
            return self.bounds_of_piece(first, [start, end]);
        }
        let outer = union(self.bounds_of_piece(first, [start, 1.0]), self.bounds_of_piece(last, [0.0, end]));
        union(outer, self.bounds_of_intervals(first + 1..last))
    }

    /// The value at the fraction `s` of interval `i`.
    fn piece(&self, i: usize, s: f64) -> f64 {
        let weights = spline::weights(self.interpolation, s, self.axis.width(i));
        (0..2).map(|a| weights[a][0] * self.values[i + a] + weights[a][1] * self.slopes[i + a]).sum()
    }

    /// The extremes of a cubic lie at the ends of the span, or where its derivative `a s² + 2b s + c` is 0.
    fn bounds_of_piece(&self, i: usize, span: [f64; 2]) -> [f64; 2] {
        let secant = (self.values[i + 1] - self.values[i]) / self.axis.width(i);
        let c = self.slopes[i];
        let b = 3.0 * secant - 2.0 * c - self.slopes[i + 1];
        let a = 3.0 * (c + self.slopes[i + 1] - 2.0 * secant);
        // This form of the roots does not cancel. One that does not exist is not finite.
        let q = -b - b.signum() * (b * b - a * c).sqrt();
        let roots = [q / a, c / q].into_iter().filter(|&s| span[0] < s && s < span[1]);
        extremes(roots.chain(span).map(|s| self.piece(i, s)))
    }

    fn bounds_of_intervals(&self, intervals: Range<usize>) -> [f64; 2] {
        let leaves = self.tree.len() / 2;
        let mut nodes = leaves + intervals.start..leaves + intervals.end;
        let mut bounds = extremes([]);
        while !nodes.is_empty() {
            // The parents of the inner nodes cover all but, at most, the two outer ones.
            bounds = union(bounds, union(self.tree[nodes.start], self.tree[nodes.end - 1]));
            nodes = nodes.start.div_ceil(2)..nodes.end / 2;
        }
        bounds
    }
}

fn union(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0].min(b[0]), a[1].max(b[1])]
}
