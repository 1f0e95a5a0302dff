//! A uniform grid over a domain, for sampling a function that is known only inside it.

use std::array::from_fn;

use undular_mesh::algebra::{difference, dot};
use undular_mesh::{Mesh, Simplex};

/// The grid reaches this many spacings beyond the domain's box: as far as a cubic B-spline and its filter do.
const MARGIN: usize = 3;
/// No grid has more points than about this.
const MOST_POINTS: f64 = (1 << 21) as f64;

#[derive(Clone)]
pub(super) struct Raster<const D: usize> {
    pub origin: [f64; D],
    pub spacing: [f64; D],
    pub counts: [usize; D],
}

/// The point of the domain that is nearest to one of the grid, or nearly so.
#[derive(Clone, Copy)]
pub(super) struct Foot<const D: usize> {
    pub element: usize,
    pub local: [f64; D],
    /// The square of its distance, in spacings.
    distance: f64,
}

impl<const D: usize> Foot<D> {
    pub fn is_inside(&self) -> bool {
        self.distance < f64::EPSILON
    }
}

impl<const D: usize> Raster<D> {
    /// With about this spacing. The sides of the domain's box are lines of the grid.
    pub fn new(bounds: [[f64; 2]; D], spacing: f64) -> Self {
        let lengths = bounds.map(|[low, high]| high - low);
        let spacing = spacing.max((lengths.iter().product::<f64>() / MOST_POINTS).powf(1.0 / D as f64));
        let cells = lengths.map(|length| (length / spacing).clamp(1.0, MOST_POINTS).ceil());
        let spacing: [f64; D] = from_fn(|axis| lengths[axis] / cells[axis]);
        Self {
            origin: from_fn(|axis| bounds[axis][0] - MARGIN as f64 * spacing[axis]),
            counts: cells.map(|cells| cells as usize + 1 + 2 * MARGIN),
            spacing,
        }
    }

    pub fn len(&self) -> usize {
        self.counts.iter().product()
    }

    /// By how much the index grows with a step along an axis.
    pub fn stride(&self, axis: usize) -> usize {
        self.counts[..axis].iter().product()
    }

    /// The number of a point along one axis.
    pub fn place(&self, index: usize, axis: usize) -> usize {
        index / self.stride(axis) % self.counts[axis]
    }

    pub fn point(&self, index: usize) -> [f64; D] {
        from_fn(|axis| self.origin[axis] + self.place(index, axis) as f64 * self.spacing[axis])
    }

    /// The foot of each point that is within the margin of some element.
    pub fn feet(&self, mesh: &Mesh<D>) -> Vec<Option<Foot<D>>> {
        let mut feet: Vec<Option<Foot<D>>> = vec![None; self.len()];
        for (element, simplex) in mesh.simplices().enumerate() {
            let corners = mesh.element(element);
            let has_wall = corners.iter().any(|&vertex| mesh.freedom(vertex).directions < D);
            let margin = if has_wall { MARGIN } else { 0 };
            let span = |axis: usize| {
                let places = corners
                    .iter()
                    .map(|&v| (mesh.vertices()[v][axis] - self.origin[axis]) / self.spacing[axis]);
                let first = places.clone().fold(f64::MAX, f64::min) as usize;
                let last = places.fold(0.0, f64::max).ceil() as usize;
                first.saturating_sub(margin)..(last + margin + 1).min(self.counts[axis])
            };
            let spans: [_; D] = from_fn(span);
            for number in 0..spans.iter().map(ExactSizeIterator::len).product() {
                let mut rest = number;
                let mut index = 0;
                for (axis, span) in spans.iter().enumerate() {
                    index += (span.start + rest % span.len()) * self.stride(axis);
                    rest /= span.len();
                }
                if feet[index].is_some_and(|foot| foot.is_inside()) {
                    continue;
                }
                let point = self.point(index);
                let local = nearest(&simplex, &point);
                let way = difference(&simplex.point(&local), &point);
                let distance = (0..D).map(|axis| (way[axis] / self.spacing[axis]).powi(2)).sum();
                if feet[index].is_none_or(|foot| distance < foot.distance) {
                    feet[index] = Some(Foot { element, local, distance });
                }
            }
        }
        feet
    }
}

/// The coordinates of a simplex's point that is nearest to another: that point itself, or one on a facet.
fn nearest<const D: usize>(simplex: &Simplex<D>, point: &[f64; D]) -> [f64; D] {
    let local = simplex.local(point);
    if local.iter().all(|&weight| weight >= 0.0) && local.iter().sum::<f64>() <= 1.0 {
        return local;
    }
    let distance = |foot: &[f64; D]| dot(&difference(foot, point), &difference(foot, point));
    let feet = (0..=D).map(|corner| simplex.nearest_on_facet(corner, point));
    feet.min_by(|a, b| distance(a).total_cmp(&distance(b))).map_or(local, |foot| simplex.local(&foot))
}
