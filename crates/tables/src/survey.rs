//! Tables of x, y and a value: a grid if the rows nearly fill one, and else scattered points.

use undular_input::ContentError;
use undular_input::internal::count_triangles;
use undular_mesh::Mesh;

use super::columns::Variable;
use super::gaps::{self, Marks, Value};
use super::limiter::extremes;
use super::raster::{self, Node, Raster};
use super::reading::{self, Point, Reading, SHORTFALL, short};
use super::rows::{self, Position, Sample, Samples};
use super::scattered::Scattered;
use super::selection::Selection;

/// Rows are a grid with gaps if they are at least this fraction of its nodes.
const NEARLY_FULL: f64 = 0.9;
/// Scattered points seldom reach a domain's corners. They may fall short by this many times their spacing...
const SPACINGS_SHORT: f64 = 3.0;
/// ...and at most by this fraction of the domain's size.
const SIZE_SHORT: f64 = 0.2;

/// The places that a table gives, each once and in order.
pub(super) struct Survey {
    sites: Vec<([f64; 2], Node)>,
}

impl Survey {
    /// The places, and the warnings. Repeated points count with their mean, which gets a warning within `bounds`.
    pub fn read(
        text: &str,
        selection: &Selection,
        bounds: [[f64; 2]; 2],
    ) -> Result<(Self, Vec<String>), ContentError> {
        let variables = [0, 1].map(|axis| Variable::axis(axis, selection));
        let marks = Marks::new(selection.missing.iter().flatten());
        let Samples { mut rows, mut warnings, .. } = rows::read(text, variables, selection, &marks)?;
        gaps::mark_fill_values(&mut Vec::from_iter(rows.iter_mut().map(|row| &mut row.value)), selection);
        let has_points = rows.iter().any(|row| row.point().is_some());
        if let Some(error) =
            rows.iter().filter(|row| row.position == Position::Unknown || !has_points).find_map(Sample::error)
        {
            return Err(error);
        }
        let mut points = Vec::with_capacity(rows.len());
        let mut sites = Vec::with_capacity(rows.len());
        for Sample { line, position, value } in rows {
            let (Position::Known(position) | Position::Likely(position)) = position else { continue };
            match value {
                Value::Number(value) => points.push(Point { position, value, line }),
                value => sites.push((position, Node { value, line: Some(line) })),
            }
        }
        let is_within =
            |point: &Point<2>| (0..2).all(|k| (bounds[k][0]..=bounds[k][1]).contains(&point.position[k]));
        reading::sort(&mut points);
        let repeats = || points.chunk_by(|a, b| a.position == b.position);
        warnings.extend(repeats_warning(
            &repeats().filter(|run| run.len() > 1 && is_within(&run[0])).collect::<Vec<_>>(),
        ));
        sites.extend(repeats().map(|run| {
            let mean = run.iter().map(|point| point.value / run.len() as f64).sum();
            (run[0].position, Node { value: Value::Number(mean), line: Some(run[0].line) })
        }));
        // Of the rows at one place a fault comes first, then a value, and then a gap.
        let key = |(position, node): &([f64; 2], Node)| {
            (*position, !matches!(node.value, Value::Fault(_)), node.value.number().is_none())
        };
        sites.sort_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal));
        sites.dedup_by_key(|(position, _)| *position);
        Ok((Self { sites }, warnings))
    }

    /// The grid lines, if the places nearly fill a grid.
    pub fn grid_lines(&self) -> Option<[Vec<f64>; 2]> {
        let knots = grid_lines(self.sites.iter().map(|&(position, _)| position));
        let nodes = knots[0].len() as f64 * knots[1].len() as f64;
        (self.sites.len() as f64 >= NEARLY_FULL * nodes).then_some(knots)
    }

    pub fn into_raster(self, knots: [Vec<f64>; 2]) -> Raster {
        let mut sites = self.sites.into_iter().peekable();
        let node = |place: [f64; 2]| {
            sites
                .next_if(|(position, _)| *position == place)
                .map_or(Node { value: Value::Gap, line: None }, |(_, node)| node)
        };
        let nodes = knots[0].iter().flat_map(|&x| knots[1].iter().map(move |&y| [x, y])).map(node).collect();
        Raster { extent: knots.each_ref().map(|knots| extremes(knots.iter().copied())), knots, nodes }
    }

    pub fn triangulate(
        &self,
        selection: &Selection,
        mesh: &Mesh<2>,
    ) -> Result<Reading<Scattered>, ContentError> {
        let lacking: Vec<_> = self.sites.iter().filter(|(_, node)| node.value.number().is_none()).collect();
        let counts =
            count_triangles(mesh, &Vec::from_iter(lacking.iter().map(|&&(position, _)| [position; 2])));
        let needed = lacking.into_iter().zip(counts).filter(|&(_, count)| count > 0);
        let mut warnings = raster::judge_gaps(needed.map(|((position, node), _)| (*position, node)))?;
        let points = self
            .sites
            .iter()
            .filter_map(|(position, node)| Some((*position, selection.convert(node.value.number()?))));
        let function = Scattered::new(points)?;
        if function.is_on_one_line() {
            return Err(ContentError::new("the points lie on one line; add some beside it"));
        }
        warnings.extend(check_reach(&function, mesh)?);
        Ok(Reading { function, warnings })
    }
}

/// The distinct values of x and of y, in order.
pub(super) fn grid_lines(positions: impl Iterator<Item = [f64; 2]> + Clone) -> [Vec<f64>; 2] {
    [0, 1].map(|axis| {
        let mut knots: Vec<f64> = positions.clone().map(|position| position[axis]).collect();
        knots.sort_unstable_by(f64::total_cmp);
        knots.dedup();
        knots
    })
}

/// `repeats` has the points at each place that has several values, the least first.
fn repeats_warning(repeats: &[&[Point<2>]]) -> Option<String> {
    let ends = repeats.iter().filter_map(|run| Some([run.first()?, run.last()?]));
    let spread = |[low, high]: &[&Point<2>; 2]| high.value - low.value;
    let [low, high] = ends.max_by(|a, b| spread(a).total_cmp(&spread(b)))?;
    Some(format!(
        "{} point(s) have several values, whose mean is used; they differ most on lines {} and {}, with {} and {}",
        repeats.len(),
        low.line,
        high.line,
        low.value,
        high.value
    ))
}

/// Refuses a domain that reaches far beyond the points, and warns of one that does so a little.
fn check_reach(points: &Scattered, mesh: &Mesh<2>) -> Result<Option<String>, ContentError> {
    let size = mesh.bounds().map(|[low, high]| high - low).into_iter().fold(0.0, f64::max);
    let outline = mesh
        .facets()
        .iter()
        .flat_map(|facet| mesh.facet_vertices(facet))
        .map(|vertex| mesh.vertices()[vertex]);
    let furthest =
        outline.map(|vertex| (vertex, points.distance_outside(vertex))).max_by(|a, b| a.1.total_cmp(&b.1));
    let Some(([x, y], distance)) = furthest.filter(|&(_, distance)| distance > SHORTFALL * size) else {
        return Ok(None);
    };
    let finding =
        format!("the domain reaches {distance:.3e} beyond the points, at x = {}, y = {}", short(x), short(y));
    if distance > (SPACINGS_SHORT * points.spacing()).min(SIZE_SHORT * size) {
        let [[left, right], [bottom, top]] = points.ranges();
        return Err(ContentError::new(format!(
            "{finding}; add points to cover it. They have x from {left} to {right} and y from {bottom} to {top}"
        )));
    }
    Ok(Some(format!("{finding}; the values at their edge are used there")))
}
