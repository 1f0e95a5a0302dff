//! A function of x and y through samples on a rectangular grid.

use undular_input::ContentError;

use super::limiter::extremes;
use super::spline::{self, Axis, Fit, Interpolation};

/// The corners of a cell, as steps along x and y. Also the orders of the derivatives at a node.
const PAIRS: [[usize; 2]; 4] = [[0, 0], [0, 1], [1, 0], [1, 1]];

/// A bicubic spline, which is a limited cubic spline along each grid line.
#[derive(Clone, Debug)]
pub(super) struct Grid {
    axes: [Axis; 2],
    /// `[x][y]`, then `[order in x][order in y]` of the derivative.
    nodes: Vec<[[f64; 2]; 2]>,
    interpolation: Interpolation,
}

impl Grid {
    /// `values` is `[x][y]`.
    pub fn new(axes: [Axis; 2], values: &[f64], interpolation: Interpolation) -> Result<Self, ContentError> {
        let rows = axes[1].len();
        let along_x = |j: usize| axes[0].fit(&values[j..].iter().step_by(rows).copied().collect::<Vec<_>>());
        let along_x: Vec<Fit> = (0..rows).map(along_x).collect::<Result<_, _>>()?;
        let along_y: Vec<Fit> =
            values.chunks(rows).map(|line| axes[1].fit(line)).collect::<Result<_, _>>()?;
        let mut nodes = Vec::with_capacity(values.len());
        for (i, line) in values.chunks(rows).enumerate() {
            let slopes_x: Vec<f64> = along_x.iter().map(|fit| fit.slopes[i]).collect();
            let twists = axes[1].fit(&slopes_x)?.slopes;
            nodes.extend((0..rows).map(|j| [[line[j], along_y[i].slopes[j]], [slopes_x[j], twists[j]]]));
        }
        let mut grid = Self { axes, nodes, interpolation };
        for i in 0..grid.axes[0].len() - 1 {
            for j in 0..rows - 1 {
                let in_x = extremes([0.0, along_x[j].allowances[i], along_x[j + 1].allowances[i]]);
                let in_y = extremes([0.0, along_y[i].allowances[j], along_y[i + 1].allowances[j]]);
                grid.limit_cell([i, j], [in_x[0] + in_y[0], in_x[1] + in_y[1]]);
            }
        }
        Ok(grid)
    }

    /// Scales down the derivatives at a cell's corners until its four inner Bézier control values,
    /// `f + a fₓ + b f_y + a b fₓy` with `a = ±hₓ/3` and `b = ±h_y/3`, are within the range of the corners
    /// widened by `allowance`. The control values on the cell's sides are so already.
    fn limit_cell(&mut self, [i, j]: [usize; 2], allowance: [f64; 2]) {
        let corners = PAIRS.map(|[right, up]| (i + right) * self.axes[1].len() + j + up);
        let [low, high] = extremes(corners.map(|corner| self.nodes[corner][0][0]));
        for (corner, [right, up]) in corners.into_iter().zip(PAIRS) {
            let a = self.axes[0].width(i) / [3.0, -3.0][right];
            let b = self.axes[1].width(j) / [3.0, -3.0][up];
            let [[value, slope_y], [slope_x, twist]] = self.nodes[corner];
            let rise = a * slope_x + b * slope_y + a * b * twist;
            let room = if rise > 0.0 { high + allowance[1] - value } else { low + allowance[0] - value };
            if rise.abs() > room.abs() {
                let factor = (room / rise).abs();
                self.nodes[corner] = [[value, factor * slope_y], [factor * slope_x, factor * twist]];
            }
        }
    }

    pub fn ranges(&self) -> [[f64; 2]; 2] {
        self.axes.each_ref().map(Axis::range)
    }

    pub fn at(&self, x: f64, y: f64) -> f64 {
        let (i, in_x) = self.weights(&self.axes[0], x);
        let (j, in_y) = self.weights(&self.axes[1], y);
        let corner = |[a, b]: [usize; 2]| -> f64 {
            let node = &self.nodes[(i + a) * self.axes[1].len() + j + b];
            PAIRS.iter().map(|&[p, q]| in_x[a][p] * in_y[b][q] * node[p][q]).sum()
        };
        PAIRS.into_iter().map(corner).sum()
    }

    /// Past the outer nodes, as in the outer half of a raster's cells, the last chord goes on.
    fn weights(&self, axis: &Axis, x: f64) -> (usize, [[f64; 2]; 2]) {
        let (i, s) = axis.locate(x);
        let interpolation = if (0.0..=1.0).contains(&s) { self.interpolation } else { Interpolation::Linear };
        (i, spline::weights(interpolation, s, axis.width(i)))
    }
}
