//! Reading a whole table that has a number in every row. Nothing is bridged or assumed, so there are no warnings.

use undular_input::ContentError;
use undular_input::internal::decode;

use super::columns::Variable;
use super::curve::Curve;
use super::gaps::Marks;
use super::grid::Grid;
use super::reading::{self, Point};
use super::rows::{self, Sample};
use super::selection::Selection;
use super::spline::{Axis, Interpolation};
use super::surface::{Kind, Surface};
use super::survey;

impl Curve {
    /// From the columns `variable` and `column` of a table without gaps. The rows may be in any order.
    pub fn parse(bytes: &[u8], variable: &str, column: &str) -> Result<Self, ContentError> {
        let points = points(bytes, [variable], column)?;
        let axis = Axis::new(variable, points.iter().map(|point| point.position[0]).collect())?;
        Self::new(axis, points.iter().map(|point| point.value).collect(), Interpolation::Cubic)
    }
}

impl Surface {
    /// From the columns `x`, `y` and `column` of a table with a row for each point of a grid. The grid need not
    /// be evenly spaced, and the rows may be in any order.
    pub fn parse(bytes: &[u8], column: &str) -> Result<Self, ContentError> {
        let points = points(bytes, ["x", "y"], column)?;
        let [x, y] = survey::grid_lines(points.iter().map(|point| point.position));
        let mut nodes = x.iter().flat_map(|&x| y.iter().map(move |&y| [x, y])).enumerate();
        if let Some((_, gap)) =
            nodes.find(|(k, node)| points.get(*k).is_none_or(|point| point.position != *node))
        {
            return Err(ContentError::new(format!(
                "there is no row for x = {}, y = {}; the rows must fill a grid, here {} by {}",
                gap[0],
                gap[1],
                x.len(),
                y.len()
            )));
        }
        let values: Vec<f64> = points.iter().map(|point| point.value).collect();
        let grid = Grid::new([Axis::new("x", x)?, Axis::new("y", y)?], &values, Interpolation::Cubic)?;
        Ok(Self(Kind::Grid(grid)))
    }
}

fn points<const N: usize>(
    bytes: &[u8],
    names: [&str; N],
    column: &str,
) -> Result<Vec<Point<N>>, ContentError> {
    let variables = names.map(|name| Variable { name, key: name, given: &[] });
    let samples = rows::read(&decode(bytes)?, variables, &Selection::of_field(column), &Marks::NONE)?;
    let assumption = samples.warnings.into_iter().next().map(ContentError::new);
    if let Some(error) = samples.rows.iter().find_map(Sample::error).or(assumption) {
        return Err(error);
    }
    let mut points: Vec<_> = samples.rows.iter().filter_map(Sample::point).collect();
    reading::sort(&mut points);
    match points.windows(2).find(|pair| pair[0].position == pair[1].position) {
        Some(pair) => Err(reading::conflict(&pair[0], &pair[1], names)),
        None => Ok(points),
    }
}
