//! A function of x, y and z through samples on a full grid.

use std::array::from_fn;

use undular_input::internal::decode;
use undular_input::{AXES, ContentError};

use super::columns::Variable;
use super::gaps::{self, Marks};
use super::reading::{self, Point, Reading};
use super::rows::{self, Samples};
use super::selection::Selection;
use super::spline::Axis;

/// It is linear along each axis, so that it stays within its samples however much they differ, as those of rock do.
#[derive(Clone, Debug)]
pub struct Volume {
    /// The function does not vary along an axis that has only one position.
    axes: [Option<Axis>; 3],
    /// `[x][y][z]`
    values: Vec<f64>,
}

impl Volume {
    /// From a table of x, y, z and a value. The grid must cover a box, and have a number at every node.
    pub fn over(
        bytes: &[u8],
        selection: &Selection,
        bounds: [[f64; 2]; 3],
    ) -> Result<Reading<Self>, ContentError> {
        let variables = [0, 1, 2].map(|axis| Variable::axis(axis, selection));
        let marks = Marks::new(selection.missing.iter().flatten());
        let Samples { mut rows, warnings, .. } = rows::read(&decode(bytes)?, variables, selection, &marks)?;
        gaps::mark_fill_values(&mut Vec::from_iter(rows.iter_mut().map(|row| &mut row.value)), selection);
        let gap = |line: usize| {
            ContentError::on_line(line, "it has no value, and gaps are not bridged in 3D; fill it in")
        };
        let points =
            rows.iter().map(|row| row.point().ok_or_else(|| row.error().unwrap_or_else(|| gap(row.line))));
        let mut points: Vec<Point<3>> = points.collect::<Result<_, _>>()?;
        reading::sort(&mut points);
        if let Some(pair) = points.windows(2).find(|pair| pair[0].position == pair[1].position) {
            return Err(reading::conflict(&pair[0], &pair[1], AXES));
        }

        let knots: [Vec<f64>; 3] = from_fn(|axis| {
            let mut knots = Vec::from_iter(points.iter().map(|point| point.position[axis]));
            knots.sort_unstable_by(f64::total_cmp);
            knots.dedup();
            knots
        });
        let [columns, lines, layers] = knots.each_ref().map(Vec::len);
        if points.is_empty() || columns.saturating_mul(lines).saturating_mul(layers) != points.len() {
            return Err(ContentError::new(format!(
                "its {} points do not fill the grid of {columns} by {lines} by {layers} that they lie on; in 3D, give a row \
                 for each combination of x, y and z",
                points.len()
            )));
        }
        let mut axes = [None, None, None];
        for (index, knots) in knots.into_iter().enumerate().filter(|(_, knots)| knots.len() > 1) {
            let axis = Axis::new(AXES[index], knots)?;
            if !reading::covers(axis.range(), bounds[index]) {
                return Err(ContentError::new(reading::shortfall(AXES[index], axis.range(), bounds[index])));
            }
            axes[index] = Some(axis);
        }
        let values = points.iter().map(|point| selection.convert(point.value)).collect();
        Ok(Reading { function: Self { axes, values }, warnings })
    }

    /// The value at a point.
    pub fn at(&self, point: [f64; 3]) -> f64 {
        blend(&self.axes, &point, &self.values)
    }
}

/// Interpolates along the first axis between two slabs of the values, and within each along the other axes.
fn blend(axes: &[Option<Axis>], point: &[f64], values: &[f64]) -> f64 {
    match axes {
        [] => values[0],
        [None, others @ ..] => blend(others, &point[1..], values),
        [Some(axis), others @ ..] => {
            let (interval, share) = axis.locate(point[0]);
            let slab = values.len() / axis.len();
            let [before, after] = [interval, interval + 1]
                .map(|knot| blend(others, &point[1..], &values[knot * slab..][..slab]));
            before + share.clamp(0.0, 1.0) * (after - before)
        }
    }
}
