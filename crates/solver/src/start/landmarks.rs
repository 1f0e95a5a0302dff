//! Finding what the first mesh misses.

use crate::Problem;
use crate::fields::extremes;
use std::array::from_fn;
use undular_fem::Space;
use undular_mesh::Mesh;
use undular_metric::Curvature;

/// Points at which the initial values are searched for what the mesh misses, per dimension.
const SEARCH_POINTS: [usize; 2] = [16_384, 131_072];

/// Points where the initial values do something that the first mesh cannot show, such as a pulse
/// between two nodes, or a front whose nodal values happen to lie on a line.
pub struct Landmarks<const D: usize> {
    /// The field, the point, the value there, and an element to start the search from.
    points: Vec<(usize, [f64; D], f64, usize)>,
    /// The range of each field.
    pub sizes: Vec<f64>,
}

impl<const D: usize> Landmarks<D> {
    /// A miss of this fraction of a field's range counts.
    const MISS: f64 = 0.05;

    pub fn search(problem: &Problem, mesh: &Mesh<D>, space: &Space<D>, u: &[f64]) -> Self {
        let per_element = SEARCH_POINTS[D.min(2) - 1] / mesh.element_count();
        let order = ((per_element * D) as f64).powf(1.0 / D as f64).clamp(2.0, 4096.0) as usize;
        let lattice = (0..order.pow(D as u32))
            .map(|n| from_fn(|axis| ((n / order.pow(axis as u32) % order) as f64 + 0.3) / order as f64));
        let lattice: Vec<[f64; D]> = lattice.filter(|local| local.iter().sum::<f64>() < 1.0).collect();
        let x: Vec<_> = mesh
            .simplices()
            .flat_map(|simplex| lattice.iter().map(move |local| simplex.point(local)))
            .collect();
        let bases: Vec<_> = lattice.iter().map(|local| space.basis(local)).collect();
        let mut landmarks = Self { points: Vec::new(), sizes: Vec::new() };
        for (index, (field, nodal)) in
            problem.fields.iter().zip(u.chunks_exact(space.dof_count())).enumerate()
        {
            let values = field.initial.at(&x, 0.0);
            let (low, high) = extremes(values.iter().copied().filter(|value| value.is_finite()));
            landmarks.sizes.push((high - low).max(0.0));
            for (element, values) in values.chunks_exact(lattice.len()).enumerate() {
                let coefficients: Vec<f64> = space.element_dofs(element).map(|dof| nodal[dof]).collect();
                let interpolant =
                    |basis: &Vec<f64>| basis.iter().zip(&coefficients).map(|(phi, u)| phi * u).sum::<f64>();
                let misses =
                    values.iter().zip(&bases).map(|(value, basis)| (value - interpolant(basis)).abs());
                let worst = misses
                    .enumerate()
                    .filter(|(_, miss)| miss.is_finite())
                    .max_by(|a, b| a.1.total_cmp(&b.1));
                if let Some((q, _)) =
                    worst.filter(|&(_, miss)| miss > Self::MISS * (high - low) + 1e-9 * high.abs())
                {
                    landmarks.points.push((index, x[element * lattice.len() + q], values[q], element));
                }
            }
        }
        landmarks
    }

    /// Raises the curvature around each landmark that the nodes still miss. Returns whether there is none.
    pub fn reveal(
        &mut self,
        mesh: &Mesh<D>,
        space: &Space<D>,
        u: &[f64],
        curvature: &mut Curvature<D>,
    ) -> bool {
        let mut all_seen = true;
        for (field, point, value, hint) in &mut self.points {
            let Some(found) = mesh.locate(*point, *hint) else { continue };
            *hint = found.element;
            let miss =
                (space.value(&u[*field * space.dof_count()..], &found) - *value).abs() / self.sizes[*field];
            if miss > Self::MISS {
                curvature.account_for(mesh, found.element, miss);
                all_seen = false;
            }
        }
        all_seen
    }
}
