//! Functions given by samples in CSV files: profiles, grids and time series.

mod number;
mod spline;
mod table;

use crate::text::{self, ContentError};
use spline::Axis;

/// A smooth function of one variable through its samples.
///
/// It is a cubic spline, with slopes cut back wherever the spline would ring, as it does beside a step.
#[derive(Clone, Debug)]
pub struct Curve {
    axis: Axis,
    values: Vec<f64>,
    slopes: Vec<f64>,
}

impl Curve {
    /// From the columns `variable` and `column` of a CSV file. The rows may be in any order.
    pub fn parse(bytes: &[u8], variable: &str, column: &str) -> Result<Self, ContentError> {
        let mut rows = table::read(&text::decode(bytes)?, [variable, column])?;
        sort_and_merge(&mut rows, &[variable])?;
        let axis = Axis::new(variable, rows.iter().map(|row| row[0]).collect())?;
        let values: Vec<f64> = rows.iter().map(|row| row[1]).collect();
        Ok(Self { slopes: axis.slopes(&values)?, axis, values })
    }

    /// The first and the last sample's position.
    pub fn range(&self) -> [f64; 2] {
        self.axis.range()
    }

    /// The value at `x`. Past the ends, the outer cubics go on.
    pub fn at(&self, x: f64) -> f64 {
        let (i, weights) = self.axis.weights(x);
        (0..2).map(|a| weights[a][0] * self.values[i + a] + weights[a][1] * self.slopes[i + a]).sum()
    }
}

/// A smooth function of x and y through samples on a grid: a [`Curve`] along each grid line.
#[derive(Clone, Debug)]
pub struct Surface {
    axes: [Axis; 2],
    /// `[order in x][order in y]` of the derivative, then `[x][y]`.
    derivatives: [[Vec<f64>; 2]; 2],
}

impl Surface {
    /// From the columns `x`, `y` and `column` of a CSV file with a row for each point of a grid. The
    /// grid need not be evenly spaced, and the rows may be in any order.
    pub fn parse(bytes: &[u8], column: &str) -> Result<Self, ContentError> {
        let mut rows = table::read(&text::decode(bytes)?, ["x", "y", column])?;
        sort_and_merge(&mut rows, &["x", "y"])?;
        let [x, y] = [0, 1].map(|axis| {
            let mut knots: Vec<f64> = rows.iter().map(|row| row[axis]).collect();
            knots.sort_unstable_by(f64::total_cmp);
            knots.dedup();
            knots
        });
        let (nx, ny) = (x.len(), y.len());
        let grid = x.iter().flat_map(|&x| y.iter().map(move |&y| [x, y]));
        let gap = grid.enumerate().find(|(k, point)| rows.get(*k).is_none_or(|row| row[..2] != *point));
        if let Some((_, [x, y])) = gap {
            return Err(ContentError::new(format!(
                "there is no row for x = {x}, y = {y}; the rows must fill a grid, here {nx} by {ny}"
            )));
        }
        let axes = [Axis::new("x", x)?, Axis::new("y", y)?];
        let along_y = |values: &[f64]| -> Result<Vec<f64>, ContentError> {
            Ok(values.chunks(ny).map(|line| axes[1].slopes(line)).collect::<Result<Vec<_>, _>>()?.concat())
        };
        let values: Vec<f64> = rows.iter().map(|row| row[2]).collect();
        let mut along_x = vec![0.0; values.len()];
        for j in 0..ny {
            let line: Vec<f64> = values[j..].iter().step_by(ny).copied().collect();
            for (i, slope) in axes[0].slopes(&line)?.into_iter().enumerate() {
                along_x[i * ny + j] = slope;
            }
        }
        let (values_y, mixed) = (along_y(&values)?, along_y(&along_x)?);
        Ok(Self { axes, derivatives: [[values, values_y], [along_x, mixed]] })
    }

    /// The grid's extent in x and in y.
    pub fn ranges(&self) -> [[f64; 2]; 2] {
        self.axes.each_ref().map(Axis::range)
    }

    /// The value at a point.
    pub fn at(&self, x: f64, y: f64) -> f64 {
        let ((i, in_x), (j, in_y)) = (self.axes[0].weights(x), self.axes[1].weights(y));
        const PAIRS: [(usize, usize); 4] = [(0, 0), (0, 1), (1, 0), (1, 1)];
        let corner = |(a, b): (usize, usize)| -> f64 {
            let sample = (i + a) * self.axes[1].len() + j + b;
            PAIRS.iter().map(|&(p, q)| in_x[a][p] * in_y[b][q] * self.derivatives[p][q][sample]).sum()
        };
        PAIRS.into_iter().map(corner).sum()
    }
}

/// Sorts rows by position and drops exact repeats. Two values at one position are an error.
fn sort_and_merge<const N: usize>(rows: &mut Vec<[f64; N]>, variables: &[&str]) -> Result<(), ContentError> {
    rows.sort_unstable_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
    rows.dedup();
    let Some([a, b]) = rows.windows(2).find(|pair| pair[0][..N - 1] == pair[1][..N - 1]) else {
        return Ok(());
    };
    let position: Vec<_> = variables.iter().zip(a).map(|(name, value)| format!("{name} = {value}")).collect();
    Err(ContentError::new(format!(
        "there are two values, {} and {}, at {}; keep one, or spread a jump over a short distance",
        a[N - 1],
        b[N - 1],
        position.join(", ")
    )))
}
