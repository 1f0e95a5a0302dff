//! The geometry of one element.

use crate::algebra::{Matrix, apply, cofactors, determinant, difference, dot, inverse, scaled, shifted};
use std::array::from_fn;

/// A simplex as its first vertex and the edges from there to the others.
#[derive(Clone, Copy, Debug)]
pub struct Simplex<const D: usize> {
    /// The first vertex.
    pub origin: [f64; D],
    /// One edge per row.
    pub edges: Matrix<D>,
}

impl<const D: usize> Simplex<D> {
    /// The volume of the unit simplex, `1 / D!`.
    pub const UNIT_VOLUME: f64 = [1.0, 1.0, 0.5, 1.0 / 6.0][D];

    /// The simplex whose `D + 1` corners are these entries of `vertices`.
    #[inline(always)]
    pub fn new(vertices: &[[f64; D]], corners: &[usize]) -> Self {
        let origin = vertices[corners[0]];
        Self { origin, edges: from_fn(|i| difference(&vertices[corners[i + 1]], &origin)) }
    }

    /// The signed length, area or volume.
    #[inline(always)]
    pub fn volume(&self) -> f64 {
        determinant(&self.edges) * Self::UNIT_VOLUME
    }

    /// Row `i` is the gradient of the barycentric coordinate of corner `i + 1`.
    #[inline(always)]
    pub fn gradients(&self) -> Matrix<D> {
        scaled(1.0 / determinant(&self.edges), &cofactors(&self.edges))
    }

    /// The gradient of one corner's barycentric coordinate, given the [`Self::gradients`].
    #[inline(always)]
    pub fn corner_gradient(gradients: &Matrix<D>, corner: usize) -> [f64; D] {
        match corner {
            0 => gradients.iter().fold([0.0; D], |sum, row| difference(&sum, row)),
            _ => gradients[corner - 1],
        }
    }

    /// The outward unit normal and the measure of the facet opposite a corner.
    pub fn facet(&self, corner: usize) -> ([f64; D], f64) {
        let inward = Self::corner_gradient(&self.gradients(), corner);
        let inverse_height = dot(&inward, &inward).sqrt();
        (inward.map(|c| -c / inverse_height), D as f64 * self.volume() * inverse_height)
    }

    /// The point with these coordinates along the edges.
    #[inline(always)]
    pub fn point(&self, local: &[f64; D]) -> [f64; D] {
        (0..D).fold(self.origin, |sum, i| shifted(&sum, local[i], &self.edges[i]))
    }

    /// The coordinates of a point along the edges.
    #[inline]
    pub fn local(&self, point: &[f64; D]) -> [f64; D] {
        let offset = difference(point, &self.origin);
        self.gradients().map(|gradient| dot(&gradient, &offset))
    }

    /// The position of a corner.
    pub fn corner(&self, corner: usize) -> [f64; D] {
        if corner == 0 { self.origin } else { shifted(&self.origin, 1.0, &self.edges[corner - 1]) }
    }

    /// The point of the facet opposite a corner that is nearest to another point.
    pub fn nearest_on_facet(&self, opposite: usize, point: &[f64; D]) -> [f64; D] {
        // It is the foot of the perpendicular on the facet, on one of its edges, or on one of its vertices.
        let faces = (1..2usize << D).filter(|corners| corners >> opposite & 1 == 0);
        let distance = |foot: &[f64; D]| dot(&difference(foot, point), &difference(foot, point));
        let feet = faces.filter_map(|corners| self.foot_within(corners, point));
        feet.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(self.origin)
    }

    /// The foot of the perpendicular on the face whose corners are the set bits, unless it lies outside that face.
    fn foot_within(&self, corners: usize, point: &[f64; D]) -> Option<[f64; D]> {
        let mut corners =
            (0..=D).filter(|corner| corners >> corner & 1 == 1).map(|corner| self.corner(corner));
        let start = corners.next()?;
        let spans: Matrix<D> = from_fn(|_| corners.next().map_or([0.0; D], |end| difference(&end, &start)));
        // The normal equations, with a row of the identity for each span that the face lacks.
        let gram: Matrix<D> = from_fn(|i| {
            from_fn(|j| if i == j && spans[i] == [0.0; D] { 1.0 } else { dot(&spans[i], &spans[j]) })
        });
        let shares = apply(&inverse(&gram), &apply(&spans, &difference(point, &start)));
        let is_within = shares.iter().all(|&share| share >= 0.0) && shares.iter().sum::<f64>() <= 1.0;
        is_within.then(|| (0..D).fold(start, |foot, i| shifted(&foot, shares[i], &spans[i])))
    }

    /// The centre of mass.
    pub fn centroid(&self) -> [f64; D] {
        self.point(&[1.0 / (D + 1) as f64; D])
    }

    /// The mean ratio: 1 for a regular simplex, 0 for a flat one, negative for an inverted one.
    pub fn quality(&self) -> f64 {
        let d = D as f64;
        let mut squares = 0.0;
        for (i, edge) in self.edges.iter().enumerate() {
            squares += dot(edge, edge);
            for other in &self.edges[..i] {
                let across = difference(edge, other);
                squares += dot(&across, &across);
            }
        }
        // A regular simplex with unit edges has determinant √((d + 1) / 2^d).
        let relative = determinant(&self.edges) / ((d + 1.0) / 2f64.powi(D as i32)).sqrt();
        relative.signum() * relative.abs().powf(2.0 / d) * d * (d + 1.0) / (2.0 * squares)
    }

    /// How many times as wide as it is high the simplex is, when it lies on its largest facet.
    pub fn flatness(&self) -> f64 {
        let largest = (0..=D).map(|corner| self.facet(corner).1).fold(0.0, f64::max);
        // The width is the edge of the cube whose corner that facet would be.
        let width = (largest / (D as f64 * Self::UNIT_VOLUME)).powf(1.0 / (D - 1).max(1) as f64);
        width * largest / (D as f64 * self.volume())
    }

    /// A lower bound on the volume while the corners move in straight lines to those of `end`.
    ///
    /// The volume is a polynomial along the way, and lies above its least Bernstein coefficient.
    /// Coefficient `k` is the mean of the volumes with `k` edges taken from `end`.
    #[inline]
    pub fn least_volume_towards(&self, end: &Self) -> f64 {
        let mut sums = [(0.0, 0.0); 4];
        for choice in 0..1usize << D {
            let mixed: Matrix<D> =
                from_fn(|i| if choice >> i & 1 == 1 { end.edges[i] } else { self.edges[i] });
            let (sum, count) = &mut sums[choice.count_ones() as usize];
            *sum += determinant(&mixed);
            *count += 1.0;
        }
        let means = sums[..=D].iter().map(|(sum, count)| sum / count);
        means.fold(
            f64::INFINITY,
            |least, mean| if mean.is_nan() { f64::NEG_INFINITY } else { least.min(mean) },
        ) * Self::UNIT_VOLUME
    }
}
