//! Points in a domain and on its sides, at which an equation is looked at.

use undular_solver::{Domain, Mesh};

use crate::any_mesh::with_mesh;

/// A side is looked at on this many of its facets.
const FACETS: usize = 12;
/// A side faces along an axis if its unit normal has at least this much of it.
const FACING: f64 = 1e-6;

/// One coordinate for each axis.
pub(crate) type Place = Vec<f64>;

/// Numbers between 0 and 1 that follow no pattern: the multiples of the golden ratio, less their whole part.
pub(crate) fn scattered(index: usize) -> f64 {
    ((index + 1) as f64 * 1.618_033_988_749_895).fract()
}

/// A point for a message.
pub(crate) fn place_text(point: &[f64]) -> String {
    Vec::from_iter(undular_io::AXES.iter().zip(point).map(|(axis, x)| format!("{axis} = {x:.4}"))).join(", ")
}

/// Points all over a domain, each with the volume that it stands for.
pub(crate) fn inside(domain: &Domain, count: usize) -> Vec<(Place, f64)> {
    fn of<const D: usize>(mesh: &Mesh<D>, count: usize) -> Vec<(Place, f64)> {
        let point = |index: usize| {
            let simplex = mesh.simplex((2 * index + 1) * mesh.element_count() / (2 * count));
            // The gaps between ordered numbers are spread evenly over the simplex.
            let mut cuts: [f64; D] =
                std::array::from_fn(|axis| ((index + 1) as f64 * [2f64, 3.0, 5.0][axis].sqrt()).fract());
            cuts.sort_by(f64::total_cmp);
            let local =
                std::array::from_fn(|axis| cuts[axis] - axis.checked_sub(1).map_or(0.0, |last| cuts[last]));
            (simplex.point(&local).to_vec(), simplex.volume() * mesh.element_count() as f64 / count as f64)
        };
        (0..count).map(point).collect()
    }
    with_mesh!(Domain, domain, mesh => of(mesh, count), _ => Vec::new())
}

/// The part of the boundary that has one label.
pub(crate) struct Side {
    pub label: usize,
    pub name: String,
    /// The middles of some of its facets, with their outward unit normals.
    pub samples: Vec<(Place, Place)>,
    /// The least and the greatest x on it.
    pub extent: [f64; 2],
    /// Whether all its facets have one normal.
    pub is_flat: bool,
}

impl Side {
    /// Those of a domain that are not periodic.
    pub fn all(domain: &Domain) -> Vec<Self> {
        with_mesh!(Domain, domain, mesh => (0..mesh.labels().len()).filter_map(|label| Self::of(mesh, label)).collect(), _ => Vec::new())
    }

    fn of<const D: usize>(mesh: &Mesh<D>, label: usize) -> Option<Self> {
        let facets: Vec<_> =
            mesh.facets().iter().filter(|facet| facet.label == label && !facet.periodic).collect();
        let normal = |index: usize| mesh.simplex(facets[index].element).facet(facets[index].corner).0;
        let corners = |index: usize| mesh.facet_vertices(facets[index]).map(|vertex| mesh.vertices()[vertex]);
        let middle = |index: usize| {
            (0..D).map(|axis| corners(index).iter().map(|own| own[axis]).sum::<f64>() / D as f64).collect()
        };
        let first = (!facets.is_empty()).then(|| normal(0))?;
        let is_parallel = |index: usize| normal(index).iter().zip(first).all(|(a, b)| (a - b).abs() < FACING);
        let count = facets.len().min(FACETS);
        let chosen = (0..count).map(|index| (2 * index + 1) * facets.len() / (2 * count));
        let widen = |[low, high]: [f64; 2], corner: [f64; D]| [low.min(corner[0]), high.max(corner[0])];
        Some(Self {
            label,
            name: mesh.labels()[label].clone(),
            samples: chosen.map(|index| (middle(index), normal(index).to_vec())).collect(),
            extent: (0..facets.len()).flat_map(corners).fold([f64::INFINITY, f64::NEG_INFINITY], widen),
            is_flat: (0..facets.len()).all(is_parallel),
        })
    }

    /// Whether any of it faces along an axis. A curved side is taken to face all ways.
    pub fn faces(&self, axis: usize) -> bool {
        !self.is_flat || self.samples[0].1[axis].abs() > FACING
    }

    /// Its samples, each at the start, at the end and at some times between.
    pub fn moments(&self, end: f64) -> impl Iterator<Item = (&[f64], &[f64], f64)> {
        let times = [0.0, 0.01 * scattered(0), scattered(1), scattered(2), 1.0].map(|share| share * end);
        self.samples.iter().flat_map(move |(point, normal)| times.map(|t| (&point[..], &normal[..], t)))
    }
}
