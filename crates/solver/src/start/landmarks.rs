//! Finding what the first mesh misses.

use crate::sizes::extremes;
use crate::survey::{NarrowFeature, Role};
use crate::{Function, Problem};
use ndarray::{ArrayView1, ArrayView2};
use std::array::from_fn;
use undular_fem::Space;
use undular_mesh::{Mesh, Simplex};
use undular_metric::Curvature;

/// The number of points at which the initial values are searched, in 1D and beyond: a few milliseconds' worth.
const SEARCH_POINTS: [usize; 2] = [16_384, 131_072];
/// The least and the most of them along an element's edge.
const POINTS_PER_EDGE: [f64; 2] = [2.0, 4096.0];
/// The lattice is shifted by this fraction of its spacing, so that it shares no point with the nodes.
const LATTICE_SHIFT: f64 = 0.3;
/// A miss of this fraction of a field's range counts...
const MISS: f64 = 0.05;
/// ...unless it is below this fraction of the values, and so may be their round-off.
const ROUND_OFF: f64 = 1e-9;

/// A point where the initial values do something that the first mesh cannot show, such as a pulse between two
/// nodes, or a front whose nodal values happen to lie on a line.
struct Landmark<const D: usize> {
    field: usize,
    point: [f64; D],
    value: f64,
    /// The element that held it last.
    element: usize,
}

pub struct Landmarks<const D: usize> {
    landmarks: Vec<Landmark<D>>,
    /// The range of each field, over all points of the search.
    pub ranges: Vec<f64>,
}

impl<const D: usize> Landmarks<D> {
    /// Compares the initial values with their interpolant `u[[field, dof]]` on a fine lattice in each element.
    pub fn search(problem: &Problem, mesh: &Mesh<D>, space: &Space<D>, u: ArrayView2<'_, f64>) -> Self {
        let lattice = lattice::<D>(SEARCH_POINTS[D.min(2) - 1] / mesh.element_count());
        let bases: Vec<_> = lattice.iter().map(|local| space.basis(local)).collect();
        let points: Vec<_> = mesh
            .simplices()
            .flat_map(|simplex| lattice.iter().map(move |local| simplex.point(local)))
            .collect();

        let mut found = Self { landmarks: Vec::new(), ranges: Vec::new() };
        for (field, function) in functions(problem).enumerate() {
            let values = function.at(&points, 0.0);
            let (low, high) = extremes(values.iter().copied().filter(|value| value.is_finite()));
            let is_medium = field >= problem.evolving().len();
            let size = if is_medium { high.max(-low) } else { high - low };
            found.ranges.push(size.max(0.0));
            let least_miss = MISS * size + ROUND_OFF * high.abs();
            for (element, values) in values.chunks_exact(lattice.len()).enumerate() {
                let nodal = nodal_values(space, u.row(field), element);
                let misses = values
                    .iter()
                    .zip(&bases)
                    .map(|(value, basis)| (value - interpolant(&nodal, basis)).abs());
                let worst = misses
                    .enumerate()
                    .filter(|(_, miss)| miss.is_finite())
                    .max_by(|a, b| a.1.total_cmp(&b.1));
                if let Some((q, _)) = worst.filter(|&(_, miss)| miss > least_miss) {
                    let point = points[element * lattice.len() + q];
                    found.landmarks.push(Landmark { field, point, value: values[q], element });
                }
            }
        }
        found
    }

    /// Adds the narrow features of the initial values, which may be too narrow for the lattice too.
    pub fn add_narrow_features(&mut self, problem: &Problem, features: &[NarrowFeature<D>]) {
        for &NarrowFeature { role, field, point, height, .. } in features {
            let field = match role {
                Role::Initial => field,
                Role::Medium(index) => problem.evolving().len() + index,
                Role::Source | Role::Value | Role::Slope => continue,
            };
            // The initial values may have been rounded since the feature was found.
            let value = functions(problem).nth(field).map_or(0.0, |function| function.at(&[point], 0.0)[0]);
            self.ranges[field] = self.ranges[field].max(height);
            self.landmarks.push(Landmark { field, point, value, element: 0 });
        }
    }

    /// Raises the curvature around each landmark that the nodes still miss. Returns whether there is none.
    pub fn reveal(
        &mut self,
        mesh: &Mesh<D>,
        space: &Space<D>,
        u: ArrayView2<'_, f64>,
        curvature: &mut Curvature<D>,
    ) -> bool {
        let mut all_seen = true;
        for landmark in &mut self.landmarks {
            let Some(found) = mesh.locate(landmark.point, landmark.element) else { continue };
            landmark.element = found.element;
            let nodal = nodal_values(space, u.row(landmark.field), found.element);
            let seen = interpolant(&nodal, &space.basis(&found.local));
            let miss = (seen - landmark.value).abs() / self.ranges[landmark.field];
            if miss > MISS {
                curvature.account_for(mesh, found.element, miss);
                all_seen = false;
            }
        }
        all_seen
    }
}

/// The initial values of the fields that evolve, and then the media. Here all of them count as fields.
fn functions(problem: &Problem) -> impl Iterator<Item = &Function> {
    problem.evolving().iter().map(|field| &field.initial).chain(&problem.media)
}

/// About `count` evenly spaced points of the unit simplex.
fn lattice<const D: usize>(count: usize) -> Vec<[f64; D]> {
    // A triangle holds half the points of its square, and a tetrahedron a sixth of those of its cube.
    let [least, most] = POINTS_PER_EDGE;
    let per_edge =
        (count as f64 / Simplex::<D>::UNIT_VOLUME).powf(1.0 / D as f64).clamp(least, most) as usize;
    let coordinate = |index: usize| ((index % per_edge) as f64 + LATTICE_SHIFT) / per_edge as f64;
    let cube = (0..per_edge.pow(D as u32)).map(|n| from_fn(|axis| coordinate(n / per_edge.pow(axis as u32))));
    cube.filter(|local: &[f64; D]| local.iter().sum::<f64>() < 1.0).collect()
}

/// A field's values at an element's nodes.
fn nodal_values<const D: usize>(space: &Space<D>, field: ArrayView1<'_, f64>, element: usize) -> Vec<f64> {
    space.element_dofs(element).map(|dof| field[dof]).collect()
}

/// The value at a point of an element, given the basis functions' values there.
fn interpolant(nodal_values: &[f64], basis: &[f64]) -> f64 {
    basis.iter().zip(nodal_values).map(|(phi, value)| phi * value).sum()
}
