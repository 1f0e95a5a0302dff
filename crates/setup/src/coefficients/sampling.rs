//! A parameter as the case gives it, sampled over the domain.

use std::sync::Arc;

use undular_mesh::algebra::{difference, shifted};
use undular_mesh::{Mesh, Simplex};
use undular_solver::Function;

use super::raster::Raster;
use super::spline::Spline;

/// The range is sought on a grid of about this many points.
const SURVEY_POINTS: f64 = 32_768.0;
/// A step of this fraction of a parameter's magnitude counts as a jump.
const JUMP: f64 = 1e-3;
/// This many pairs of neighbours are searched for one: those that stand out most.
const SUSPECTS: usize = 16;
/// A difference that survives this many halvings is a jump. That of a square root, whose slope is infinite, does not.
const HALVINGS: usize = 44;

/// What gives a parameter's values.
pub(super) enum Origin {
    Function(Function),
    /// Linear between these values at the vertices.
    Vertices(Vec<f64>),
}

/// A parameter's values at points all over the domain.
pub(super) struct Survey<const D: usize> {
    pub points: Vec<[f64; D]>,
    pub values: Vec<f64>,
    /// The pairs of those that are neighbours, with how much their difference exceeds that of the pair before.
    steps: Vec<([usize; 2], f64)>,
}

impl Origin {
    /// The values at places in elements.
    fn at<const D: usize>(&self, mesh: &Mesh<D>, places: &[(usize, [f64; D])]) -> Vec<f64> {
        match self {
            Self::Function(function) => {
                // Round-off must not take a point out of the domain's box, beyond which a formula may have no value.
                let bounds = mesh.bounds();
                let point = |(element, local): &(usize, [f64; D])| {
                    let point = mesh.simplex(*element).point(local);
                    std::array::from_fn(|axis| point[axis].clamp(bounds[axis][0], bounds[axis][1]))
                };
                function.at::<D>(&places.iter().map(point).collect::<Vec<_>>(), 0.0)
            }
            Self::Vertices(values) => {
                let lifted: Vec<[f64; D]> = values.iter().map(|&value| [value; D]).collect();
                places
                    .iter()
                    .map(|(element, local)| Simplex::new(&lifted, mesh.element(*element)).point(local)[0])
                    .collect()
            }
        }
    }

    /// A smooth function that follows it on a grid of about this spacing.
    pub fn rounded<const D: usize>(&self, mesh: &Mesh<D>, spacing: f64) -> Function {
        let raster = Raster::new(mesh.bounds(), spacing);
        let feet: Vec<_> = raster
            .feet(mesh)
            .into_iter()
            .enumerate()
            .filter_map(|(index, foot)| Some((index, foot?)))
            .collect();
        let at_feet =
            self.at(mesh, &feet.iter().map(|(_, foot)| (foot.element, foot.local)).collect::<Vec<_>>());
        // Beyond the boundary the values are those within, turned about the boundary's. That keeps the slope there.
        let mirrored = feet.iter().map(|(index, foot)| {
            let on_boundary = mesh.simplex(foot.element).point(&foot.local);
            let image = shifted(&on_boundary, 1.0, &difference(&on_boundary, &raster.point(*index)));
            let found = if foot.is_inside() { None } else { mesh.locate_nearby(image, foot.element) };
            found.map_or((foot.element, foot.local), |found| (found.element, found.local))
        });
        let at_images = self.at(mesh, &mirrored.collect::<Vec<_>>());
        let mut samples = vec![f64::NAN; raster.len()];
        for (((index, _), at_foot), at_image) in feet.iter().zip(at_feet).zip(at_images) {
            samples[*index] = 2.0 * at_foot - at_image;
        }
        Arc::new(Spline::new(raster, samples)).into_function([0; D])
    }

    /// Its values on a fine grid, and at the mesh's vertices.
    pub fn survey<const D: usize>(&self, mesh: &Mesh<D>) -> Survey<D> {
        let raster = Raster::new(mesh.bounds(), (mesh.volume() / SURVEY_POINTS).powf(1.0 / D as f64));
        let mut places = Vec::new();
        let mut numbers = vec![None; raster.len()];
        for (number, foot) in numbers.iter_mut().zip(raster.feet(mesh)) {
            if let Some(foot) = foot.filter(|foot| foot.is_inside()) {
                *number = Some(places.len());
                places.push((foot.element, foot.local));
            }
        }
        for vertex in 0..mesh.vertices().len() {
            let element = mesh.patch(vertex)[0];
            places.push((
                element,
                std::array::from_fn(|edge| f64::from(mesh.element(element)[edge + 1] == vertex)),
            ));
        }
        let values = self.at(mesh, &places);
        let step = |(index, stride): (usize, usize)| {
            let [before, from, to] =
                [index.checked_sub(stride)?, index, index + stride].map(|at| *numbers.get(at)?);
            let (from, to) = (from?, to?);
            let earlier_rise = before.map_or(0.0, |before| values[from] - values[before]);
            Some(([from, to], (values[to] - values[from]).abs() - earlier_rise.abs()))
        };
        let pairs = (0..D)
            .flat_map(|axis| (0..raster.len()).map(|index| (index, raster.stride(axis))).collect::<Vec<_>>());
        let steps = pairs.filter_map(step).collect();
        let points = places.iter().map(|(element, local)| mesh.simplex(*element).point(local)).collect();
        Survey { points, values, steps }
    }
}

impl<const D: usize> Survey<D> {
    pub fn range(&self) -> [f64; 2] {
        self.values.iter().fold([f64::MAX, f64::MIN], |[low, high], &value| [low.min(value), high.max(value)])
    }

    pub fn magnitude(&self) -> f64 {
        let [low, high] = self.range();
        high.max(-low)
    }

    /// A vertex of the mesh that was surveyed whose value differs from that of its image on a periodic side.
    pub fn jump_at_seam(&self, mesh: &Mesh<D>) -> Option<[f64; D]> {
        let at_vertices = &self.values[self.values.len() - mesh.vertices().len()..];
        let least = JUMP * self.magnitude();
        let differs = |&vertex: &usize| (at_vertices[vertex] - at_vertices[mesh.twin(vertex)]).abs() > least;
        (0..at_vertices.len()).find(differs).map(|vertex| mesh.vertices()[vertex])
    }

    /// A place at which the function that was surveyed jumps.
    pub fn jump(&self, function: &Function) -> Option<[f64; D]> {
        let least = JUMP * self.magnitude();
        let mut suspects: Vec<_> = self.steps.iter().filter(|(_, excess)| *excess > least).collect();
        suspects.sort_by(|a, b| b.1.total_cmp(&a.1));
        suspects.into_iter().take(SUSPECTS).find_map(|(pair, _)| {
            let mut ends = pair.map(|number| (self.points[number], self.values[number]));
            for _ in 0..HALVINGS {
                let middle = shifted(&ends[0].0, 0.5, &difference(&ends[1].0, &ends[0].0));
                let value = function.at(&[middle], 0.0)[0];
                // Keep the half with the greater difference.
                ends[usize::from((value - ends[0].1).abs() > (value - ends[1].1).abs())] = (middle, value);
            }
            ((ends[0].1 - ends[1].1).abs() > least).then_some(ends[0].0)
        })
    }
}
