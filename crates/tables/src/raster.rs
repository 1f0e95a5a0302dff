//! Values at the nodes of a grid, some of which may be lacking.

use std::ops::Range;

use undular_input::ContentError;
use undular_input::internal::{Patch, count_triangles};
use undular_mesh::Mesh;

use super::gaps::{self, Value};
use super::grid::Grid;
use super::reading::{self, Reading, short};
use super::scattered::Scattered;
use super::selection::Selection;
use super::spline::Axis;

/// The grid lines that are kept on each side of the domain. A sample's pull on a spline falls by 2 + √3 with
/// each knot, so the rest would change it by less than 1e-9.
const MARGIN: usize = 16;
/// A node has a say in the cells around it. With a little less than all of them, it has none in a domain that
/// ends at the next grid line.
const REACH: f64 = 0.999;

pub(super) struct Node {
    pub value: Value,
    /// Its line in the file, if it has one.
    pub line: Option<usize>,
}

pub(super) struct Raster {
    /// The increasing coordinates of the grid lines.
    pub knots: [Vec<f64>; 2],
    /// The span of x and of y that it stands for.
    pub extent: [[f64; 2]; 2],
    /// `[x][y]`
    pub nodes: Vec<Node>,
}

impl Raster {
    /// The spline over a mesh, with the gaps bridged.
    pub fn interpolate(
        mut self,
        selection: &Selection,
        mesh: &Mesh<2>,
    ) -> Result<Reading<Grid>, ContentError> {
        let bounds = mesh.bounds();
        for (axis, name) in ["x", "y"].into_iter().enumerate() {
            if !reading::covers(self.extent[axis], bounds[axis]) {
                return Err(ContentError::new(reading::shortfall(name, self.extent[axis], bounds[axis])));
            }
        }
        self.crop(bounds);
        let axes = [Axis::new("x", self.knots[0].clone())?, Axis::new("y", self.knots[1].clone())?];
        let warnings = self.check_gaps(mesh)?;
        let values: Vec<f64> = self.bridged()?.into_iter().map(|cell| selection.convert(cell)).collect();
        Ok(Reading { function: Grid::new(axes, &values, selection.interpolation)?, warnings })
    }

    fn crop(&mut self, bounds: [[f64; 2]; 2]) {
        let kept: [Range<usize>; 2] = std::array::from_fn(|axis| {
            let [first, last] = bounds[axis].map(|x| self.knots[axis].partition_point(|&knot| knot < x));
            first.saturating_sub(MARGIN)..(last + MARGIN).min(self.knots[axis].len())
        });
        let rows = self.knots[1].len();
        let mut nodes = 0..;
        self.nodes.retain(|_| {
            nodes.next().is_some_and(|k| kept[0].contains(&(k / rows)) && kept[1].contains(&(k % rows)))
        });
        self.knots = [0, 1].map(|axis| self.knots[axis][kept[axis].clone()].to_vec());
    }

    fn indices(&self, node: usize) -> [usize; 2] {
        [node / self.knots[1].len(), node % self.knots[1].len()]
    }

    fn position(&self, node: usize) -> [f64; 2] {
        let [i, j] = self.indices(node);
        [self.knots[0][i], self.knots[1][j]]
    }

    /// The first and the last indices of the nodes around a node.
    fn around(&self, node: usize) -> [[usize; 2]; 2] {
        let [i, j] = self.indices(node);
        let last = self.knots.each_ref().map(|knots| knots.len() - 1);
        [[i.saturating_sub(1), j.saturating_sub(1)], [last[0].min(i + 1), last[1].min(j + 1)]]
    }

    fn is_lacking(&self, node: usize) -> bool {
        self.nodes[node].value.number().is_none()
    }

    /// Refuses a faulty value under the mesh, and counts the gaps there. Those elsewhere, as on land, do not matter.
    fn check_gaps(&self, mesh: &Mesh<2>) -> Result<Vec<String>, ContentError> {
        let lacking: Vec<usize> = (0..self.nodes.len()).filter(|&node| self.is_lacking(node)).collect();
        let patch = |&node: &usize| -> Patch {
            let centre = self.position(node);
            let towards = |corner: [usize; 2], axis: usize| {
                centre[axis] + REACH * (self.knots[axis][corner[axis]] - centre[axis])
            };
            self.around(node).map(|corner| [0, 1].map(|axis| towards(corner, axis)))
        };
        let counts = count_triangles(mesh, &lacking.iter().map(patch).collect::<Vec<_>>());
        let needed = lacking.into_iter().zip(counts).filter(|&(_, count)| count > 0);
        judge_gaps(needed.map(|(node, _)| (self.position(node), &self.nodes[node])))
    }

    /// The values, with those that are lacking interpolated from the rims of their gaps.
    fn bridged(&self) -> Result<Vec<f64>, ContentError> {
        let numbers = || self.nodes.iter().map(|node| node.value.number()).enumerate();
        if numbers().all(|(_, number)| number.is_none()) {
            return Err(ContentError::new("there are only gaps in and around the domain"));
        }
        let is_on_rim = |node: usize| {
            let [first, last] = self.around(node);
            (first[0]..=last[0])
                .any(|i| (first[1]..=last[1]).any(|j| self.is_lacking(i * self.knots[1].len() + j)))
        };
        let rim = numbers().filter(|&(node, _)| is_on_rim(node));
        let rim = Scattered::new(rim.filter_map(|(node, number)| Some((self.position(node), number?))))?;
        Ok(numbers().map(|(node, number)| number.unwrap_or_else(|| rim.at(self.position(node)))).collect())
    }
}

/// The warnings about the points in a domain that have no value, or the error of the first faulty one.
pub(super) fn judge_gaps<'a>(
    lacking: impl Iterator<Item = ([f64; 2], &'a Node)>,
) -> Result<Vec<String>, ContentError> {
    let lacking: Vec<_> = lacking.collect();
    let mut warnings = Vec::new();
    for (_, node) in &lacking {
        match (&node.value, node.line) {
            (Value::Fault(problem), Some(line)) => return Err(ContentError::on_line(line, &**problem)),
            (&Value::Fill(number), Some(line)) if warnings.is_empty() => {
                warnings.push(gaps::fill_warning(line, number))
            }
            _ => {}
        }
    }
    if let Some((position, node)) = lacking.first() {
        let [x, y] = position.map(short);
        let line = node.line.map(|line| format!(" (line {line})")).unwrap_or_default();
        let which = if lacking.len() > 1 { "one " } else { "" };
        warnings.push(format!(
            "{} in the domain, {which}at x = {x}, y = {y}{line}",
            gaps::bridged(lacking.len())
        ));
    }
    Ok(warnings)
}
