//! Curved stretches of a plane mesh's boundary, along which its vertices may slide.
//!
//! The mesh has only a polygon for such a curve. The curve is recovered from the angles of that polygon, and vertices stay on
//! it. As they slide, the polygon changes, but it is never much further from the curve than it was at first.

use crate::algebra::{Matrix, difference, dot, outer, shifted};
use crate::{Freedom, Location, Mesh};
use std::array::from_fn;
use std::collections::BTreeMap;
use std::sync::Arc;

/// A polygon that turns by more than this at a vertex has a corner there.
const CORNER: f64 = 35_f64.to_radians();
/// One that turns by less is straight.
const STRAIGHT: f64 = 1e-7;
/// A vertex is on a curve if the curvatures at its neighbours are within this factor of its own.
const ALIKE: f64 = 3.0;
/// An edge may grow to this multiple of its first length. Its distance from the curve goes as the square of that.
const MOST_STRETCH: f64 = 1.5;
/// A vertex slides until the curve has turned by this much. The mesh equation moves it along its first tangent.
const MOST_TURN: f64 = 30_f64.to_radians();
/// No part of a curve is further from its edge than this fraction of the edge's length.
const WIDEST_GAP: f64 = 0.15;
/// Each round of finding the nearest point of a curve gains about a digit on the coarsest polygon.
const PROJECTION_ROUNDS: usize = 8;

/// A curve through some vertices, of which the first and the last stay. A *place* on it is the number of an edge, plus
/// a fraction of that edge.
#[derive(Clone, Debug)]
pub(crate) struct Track<const D: usize> {
    vertices: Vec<usize>,
    /// Where they were at first.
    points: Vec<[f64; D]>,
    /// The curvature there, positive where the domain is convex.
    curvatures: Vec<f64>,
    /// The outward normal of each edge.
    normals: Vec<[f64; D]>,
    /// The places between which each vertex stays.
    reaches: Vec<[f64; 2]>,
}

/// A vertex where two edges of one label meet.
#[derive(Clone, Copy)]
struct Joint {
    /// Its neighbours, counterclockwise round the domain.
    before: usize,
    after: usize,
    /// The angle by which the polygon turns there, and that over the mean length of the edges.
    turn: f64,
    curvature: f64,
}

impl<const D: usize> Mesh<D> {
    /// The same mesh, in which those of these vertices that lie on a smooth curve may slide along it. Whoever moves
    /// them must then call [`Self::keep_to_curves`].
    pub fn with_sliding(mut self, vertices: &[usize]) -> Self {
        let joints = if D == 2 && !vertices.is_empty() { self.joints() } else { BTreeMap::new() };
        let is_on_curve = |vertex: &usize| {
            let Some(joint) = joints.get(vertex) else { return false };
            let is_alike = |other: usize| {
                let ratio = joints.get(&other).map_or(0.0, |other| other.curvature / joint.curvature);
                (1.0 / ALIKE..ALIKE).contains(&ratio)
            };
            (STRAIGHT..CORNER).contains(&joint.turn.abs()) && is_alike(joint.before) && is_alike(joint.after)
        };
        let mut sliding: BTreeMap<usize, Joint> =
            vertices.iter().copied().filter(is_on_curve).map(|vertex| (vertex, joints[&vertex])).collect();
        let mut tracks = Vec::new();
        while let Some((&any, _)) = sliding.first_key_value() {
            let starts_chain = |joint: &Joint| !sliding.contains_key(&joint.before);
            let Some((&first, joint)) = sliding.iter().find(|(_, joint)| starts_chain(joint)) else {
                // A closed curve keeps one vertex in place.
                sliding.remove(&any);
                continue;
            };
            let mut chain = vec![joint.before, first];
            while let Some(joint) = sliding.remove(&chain[chain.len() - 1]) {
                chain.push(joint.after);
            }
            tracks.push(Track::new(&self, chain, &joints));
        }
        if tracks.is_empty() {
            return self;
        }
        let topology = Arc::make_mut(&mut self.topology);
        topology.is_on_track = vec![false; topology.freedom.len()];
        for track in &tracks {
            for index in 1..track.edges() {
                let projection =
                    projection_along(&difference(&track.points[index + 1], &track.points[index - 1]));
                topology.freedom[track.vertices[index]] = Freedom { directions: 1, projection };
                topology.is_on_track[track.vertices[index]] = true;
            }
        }
        topology.tracks = tracks;
        self
    }

    /// Whether a vertex slides along a curve. Its [`Self::freedom`] is then the tangent where it was at first.
    #[inline]
    pub fn slides_on_curve(&self, vertex: usize) -> bool {
        self.topology.is_on_track.get(vertex).is_some_and(|&slides| slides)
    }

    /// Puts the sliding vertices among these positions back on their curves, and within their reach.
    pub fn keep_to_curves(&self, vertices: &mut [[f64; D]]) {
        self.topology.tracks.iter().for_each(|track| track.confine(vertices));
    }

    /// The nearest point of an element's sliding edge, for a point in the gap that may lie between that and its curve.
    pub(crate) fn across_gap(&self, at: &Location<D>) -> Option<Location<D>> {
        let corners = self.element(at.element);
        let is_sliding = |opposite: usize| {
            self.neighbour(at.element, opposite).is_none()
                && (0..=D).any(|corner| corner != opposite && self.slides_on_curve(corners[corner]))
        };
        let opposite = (0..=D).find(|&corner| at.weight(corner) < 0.0 && is_sliding(corner))?;
        let simplex = self.simplex(at.element);
        let (normal, length) = simplex.facet(opposite);
        let distance = -at.weight(opposite) * D as f64 * simplex.volume() / length;
        let foot = self.relative_to(at.element, &shifted(&simplex.point(&at.local), -distance, &normal));
        // Beyond a convex vertex, a point is beside neither edge.
        let is_beside = (0..=D)
            .all(|corner| foot.weight(corner) >= -WIDEST_GAP * distance / length - f64::EPSILON.sqrt());
        (distance <= WIDEST_GAP * length && is_beside).then_some(foot)
    }

    fn joints(&self) -> BTreeMap<usize, Joint> {
        let x = self.vertices();
        let mut arriving = BTreeMap::<usize, Vec<_>>::new();
        let mut leaving = BTreeMap::<usize, Vec<_>>::new();
        for facet in self.facets().iter().filter(|facet| !facet.periodic) {
            let [from, to] = [1, 2].map(|step| self.element(facet.element)[(facet.corner + step) % (D + 1)]);
            leaving.entry(from).or_default().push((to, facet.label));
            arriving.entry(to).or_default().push((from, facet.label));
        }
        let joint = |(&vertex, arrivals): (&usize, &Vec<(usize, usize)>)| {
            let (&[(before, label)], &[(after, next_label)]) = (&arrivals[..], &leaving.get(&vertex)?[..])
            else {
                return None;
            };
            let [first, second] = [difference(&x[vertex], &x[before]), difference(&x[after], &x[vertex])];
            let turn = (first[0] * second[1] - first[1] * second[0]).atan2(dot(&first, &second));
            let curvature = 2.0 * turn / (length(&first) + length(&second));
            (label == next_label).then_some((vertex, Joint { before, after, turn, curvature }))
        };
        arriving.iter().filter_map(joint).collect()
    }
}

impl<const D: usize> Track<D> {
    fn new(mesh: &Mesh<D>, vertices: Vec<usize>, joints: &BTreeMap<usize, Joint>) -> Self {
        let points: Vec<[f64; D]> = vertices.iter().map(|&vertex| mesh.vertices()[vertex]).collect();
        let normal = |ends: &[[f64; D]]| {
            let edge = difference(&ends[1], &ends[0]);
            from_fn(|axis| if axis == 0 { edge[1] } else { -edge[0] } / length(&edge))
        };
        // The angle by which the curve has turned since its start.
        let turned: Vec<f64> = vertices
            .iter()
            .scan(0.0, |sum, vertex| {
                *sum += joints[vertex].turn.abs();
                Some(*sum)
            })
            .collect();
        let reach = |here: &f64| {
            let first = turned.partition_point(|&other| other < here - MOST_TURN);
            let last = turned.partition_point(|&other| other <= here + MOST_TURN) - 1;
            [first as f64, last as f64]
        };
        Self {
            curvatures: vertices.iter().map(|vertex| joints[vertex].curvature).collect(),
            normals: points.windows(2).map(normal).collect(),
            reaches: turned.iter().map(reach).collect(),
            points,
            vertices,
        }
    }

    fn edges(&self) -> usize {
        self.normals.len()
    }

    /// The edge that a place is on, and the fraction of it.
    fn split(&self, place: f64) -> (usize, f64) {
        let edge = (place as usize).min(self.edges() - 1);
        (edge, place - edge as f64)
    }

    fn chord(&self, edge: usize) -> [f64; D] {
        difference(&self.points[edge + 1], &self.points[edge])
    }

    /// Over a chord of length `L` the curve bulges by `s (1 − s) L² κ / 2`, which is a cubic if `κ` is linear.
    fn point(&self, place: f64) -> [f64; D] {
        let (edge, s) = self.split(place);
        let chord = self.chord(edge);
        let curvature = ((2.0 - s) * self.curvatures[edge] + (1.0 + s) * self.curvatures[edge + 1]) / 3.0;
        let bulge = 0.5 * s * (1.0 - s) * dot(&chord, &chord) * curvature;
        shifted(&shifted(&self.points[edge], s, &chord), bulge, &self.normals[edge])
    }

    /// The place of the point of the curve that is nearest to a vertex, within that vertex's reach.
    fn place_of(&self, index: usize, point: &[f64; D]) -> f64 {
        let [low, high] = self.reaches[index];
        let mut place = index as f64;
        for _ in 0..PROJECTION_ROUNDS {
            let chord = self.chord(self.split(place).0);
            let way = dot(&difference(point, &self.point(place)), &chord) / dot(&chord, &chord);
            place = (place + way).clamp(low, high);
        }
        place
    }

    fn confine(&self, x: &mut [[f64; D]]) {
        let last = self.edges();
        let place = |index: usize| {
            // It must leave the edges before it, and those after it, able to reach the ends.
            let from_end = last as f64 - MOST_STRETCH * (last - index) as f64;
            self.place_of(index, &x[self.vertices[index]]).clamp(from_end, MOST_STRETCH * index as f64)
        };
        let mut held_back: Vec<f64> = (0..=last).map(place).collect();
        held_back[0] = 0.0;
        held_back[last] = last as f64;
        // Neither of these stretches an edge too far, and so their mean does not.
        let mut drawn_on = held_back.clone();
        for index in 1..=last {
            held_back[index] = held_back[index].min(held_back[index - 1] + MOST_STRETCH);
            drawn_on[last - index] = drawn_on[last - index].max(drawn_on[last - index + 1] - MOST_STRETCH);
        }
        for index in 1..last {
            x[self.vertices[index]] = self.point(0.5 * (held_back[index] + drawn_on[index]));
        }
    }
}

fn length<const D: usize>(vector: &[f64; D]) -> f64 {
    dot(vector, vector).sqrt()
}

fn projection_along<const D: usize>(vector: &[f64; D]) -> Matrix<D> {
    let unit = vector.map(|component| component / length(vector));
    outer(&unit, &unit)
}
