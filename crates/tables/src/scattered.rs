//! A function of x and y through scattered points: linear on their Delaunay triangulation.

use std::fmt;

use spade::handles::{DirectedEdgeHandle, VertexHandle};
use spade::{
    DelaunayTriangulation, HasPosition, HierarchyHintGenerator, Point2, PositionInTriangulation,
    Triangulation,
};
use undular_input::ContentError;

use super::limiter::extremes;

#[derive(Clone, Copy)]
struct Site {
    position: Point2<f64>,
    value: f64,
}

impl HasPosition for Site {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        self.position
    }
}

type Edge<'a> = DirectedEdgeHandle<'a, Site, (), (), ()>;

/// Its search keeps no state, so a value does not depend on which thread asked before.
#[derive(Clone)]
pub(super) struct Scattered(DelaunayTriangulation<Site, (), (), (), HierarchyHintGenerator<f64>>);

impl fmt::Debug for Scattered {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Scattered({} points)", self.0.num_vertices())
    }
}

/// The nearest point that the exact predicates of the triangulation can take.
fn admissible(point: [f64; 2]) -> Point2<f64> {
    let [x, y] = point.map(|x| x.clamp(-spade::MAX_ALLOWED_VALUE, spade::MAX_ALLOWED_VALUE));
    spade::mitigate_underflow(Point2::new(x, y))
}

impl Scattered {
    /// From distinct positions, each with its value.
    pub fn new(points: impl Iterator<Item = ([f64; 2], f64)>) -> Result<Self, ContentError> {
        let sites = points.map(|(position, value)| Site { position: admissible(position), value }).collect();
        let triangulation = DelaunayTriangulation::bulk_load(sites);
        triangulation
            .map(Self)
            .map_err(|error| ContentError::new(format!("the points cannot be triangulated: {error}")))
    }

    pub fn is_on_one_line(&self) -> bool {
        self.0.all_vertices_on_line()
    }

    pub fn ranges(&self) -> [[f64; 2]; 2] {
        let hull = || self.0.convex_hull().map(|edge| edge.from().position());
        [extremes(hull().map(|point| point.x)), extremes(hull().map(|point| point.y))]
    }

    /// The side of a square that has one point's share of the triangulated area.
    pub fn spacing(&self) -> f64 {
        (self.0.inner_faces().map(|face| face.area()).sum::<f64>() / self.0.num_vertices() as f64).sqrt()
    }

    /// Outside the points' convex hull, the value at the nearest point of the hull.
    pub fn at(&self, point: [f64; 2]) -> f64 {
        if point.iter().any(|x| x.is_nan()) {
            return f64::NAN;
        }
        let point = admissible(point);
        match self.0.locate(point) {
            PositionInTriangulation::OnVertex(vertex) => self.0.vertex(vertex).data().value,
            PositionInTriangulation::OnEdge(edge) => along(self.0.directed_edge(edge), point),
            PositionInTriangulation::OnFace(face) => within(self.0.face(face).vertices(), point),
            PositionInTriangulation::OutsideOfConvexHull(edge) => {
                along(nearest(self.0.directed_edge(edge), point), point)
            }
            PositionInTriangulation::NoTriangulation => {
                self.0.vertices().next().map_or(f64::NAN, |only| only.data().value)
            }
        }
    }

    /// How far a point lies outside the convex hull.
    pub fn distance_outside(&self, point: [f64; 2]) -> f64 {
        let point = admissible(point);
        let PositionInTriangulation::OutsideOfConvexHull(edge) = self.0.locate(point) else { return 0.0 };
        nearest(self.0.directed_edge(edge), point).as_undirected().distance_2(point).sqrt()
    }
}

/// The edge of the hull that is nearest to a point, from one that faces it.
fn nearest(mut edge: Edge<'_>, point: Point2<f64>) -> Edge<'_> {
    let distance = |edge: &Edge<'_>| edge.as_undirected().distance_2(point);
    while let Some(closer) =
        [edge.next(), edge.prev()].into_iter().find(|other| distance(other) < distance(&edge))
    {
        edge = closer;
    }
    edge
}

/// The value at the nearest point of an edge.
fn along(edge: Edge<'_>, point: Point2<f64>) -> f64 {
    let s = edge.project_point(point).relative_position().clamp(0.0, 1.0);
    (1.0 - s) * edge.from().data().value + s * edge.to().data().value
}

/// Each corner weighs as the triangle that the point makes with the other two. No weight is negative even in a
/// sliver, whose areas are all rounding.
fn within(corners: [VertexHandle<'_, Site>; 3], point: Point2<f64>) -> f64 {
    let weights = [0, 1, 2].map(|k| {
        let [a, b] = [1, 2].map(|step| corners[(k + step) % 3].position());
        ((a.x - point.x) * (b.y - point.y) - (a.y - point.y) * (b.x - point.x)).max(f64::MIN_POSITIVE)
    });
    let total: f64 = weights.iter().sum();
    (0..3).map(|k| weights[k] / total * corners[k].data().value).sum()
}
