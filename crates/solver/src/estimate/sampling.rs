//! Two solutions on different meshes, at the same points.
//!
//! An estimate needs only a digit or two of each norm. So the integrals are means over a few scattered points in each element,
//! which cost far less than a quadrature and do not favour the places where a solution is unusually accurate.

use crate::readout::compare::Signposts;
use crate::run::Run;
use crate::sizes::range_of;
use ndarray::ArrayView2;
use std::array::from_fn;
use undular_mesh::Simplex;

/// There are at least about so many points, and one for every two nodes.
const FEWEST_POINTS: usize = 1500;
/// Each element takes its points from a list of so many, in turn. It is prime, so that elements which are alike take different ones.
const LIST: usize = 251;
/// Multiples of these, less their whole parts, fill a line, a square and a cube evenly (Roberts, 2018).
const STRIDES: [[f64; 3]; 3] = [
    [0.618_033_988_749_895, 0.0, 0.0],
    [0.754_877_666_246_693, 0.569_840_290_998_053, 0.0],
    [0.819_172_513_396_164, 0.671_043_606_703_789, 0.549_700_477_901_970],
];

/// Of one field at one time. Means are over the domain.
#[derive(Clone, Copy, Debug, Default)]
pub struct Moments {
    /// The root mean square of the difference between the two solutions.
    pub difference: f64,
    /// Of each solution, the first being the run's own.
    pub means: [f64; 2],
    pub variances: [f64; 2],
    /// That of the run's own.
    pub range: f64,
}

/// What is kept from one comparison to the next, only to make it quicker.
#[derive(Default)]
pub struct Sampler {
    /// The points of the unit simplex, `[point][axis]`, and the run's basis functions there, `[point][node]`.
    points: Vec<f64>,
    bases: Vec<f64>,
    /// For each point of each element, the companion's element that held it last.
    hints: Vec<u32>,
}

impl Sampler {
    /// The moments of each field that results show, at a time within the last step of both.
    pub fn compare<const D: usize>(&mut self, run: &Run<D>, companion: &Run<D>, time: f64) -> Vec<Moments> {
        let (view, other_view) = (run.view(), companion.view());
        let (polynomial, other_polynomial) = (run.polynomial(), companion.polynomial());
        let (mesh, other_mesh) = (polynomial.mesh_at(time), other_polynomial.mesh_at(time));
        let (space, other_space) = (&view.elements.space, &other_view.elements.space);
        let shown = view.task.roles.shown();
        let fields: Vec<_> =
            shown.iter().map(|&field| polynomial.at(time).values(view.elements.layout.u_of(field))).collect();
        let of_companion = |&field: &usize| {
            other_space.polynomials(&other_polynomial.at(time).values(other_view.elements.layout.u_of(field)))
        };
        let others: Vec<_> = shown.iter().map(of_companion).collect();

        let count = mesh.element_count();
        let per_element = (space.dof_count() / 2).max(FEWEST_POINTS).div_ceil(count).min(LIST);
        if self.points.is_empty() {
            let points = scattered::<D>();
            self.bases = points.iter().flat_map(|point| space.basis(point)).collect();
            self.points = points.into_flattened();
        }
        let signposts = (self.hints.len() != count * per_element).then(|| Signposts::new(&other_mesh));
        self.hints.resize(count * per_element, 0);

        // The sums of the squared difference, and of each solution's difference from a level and its square.
        let levels: Vec<f64> = fields.iter().map(|field| field[0]).collect();
        let mut sums = vec![[0.0; 5]; fields.len()];
        let mut volume = 0.0;
        let nodes = space.nodes_per_element();
        for (element, simplex) in mesh.simplices().enumerate() {
            let weight = simplex.volume();
            let first_hint = signposts.as_ref().map(|signposts| signposts.nearest(&simplex.centroid()));
            for index in element * per_element..(element + 1) * per_element {
                let point = simplex.point(&self.points.as_chunks::<D>().0[index % LIST]);
                let hint = match first_hint {
                    Some(_) if index > element * per_element => self.hints[index - 1] as usize,
                    hint => hint.unwrap_or(self.hints[index] as usize),
                };
                // Vertices that slide along a curved wall leave slivers that only one mesh covers.
                let Some(found) = other_mesh.locate(point, hint) else { continue };
                self.hints[index] = found.element as u32;
                volume += weight;
                let basis = &self.bases[index % LIST * nodes..][..nodes];
                for (((field, other), level), sums) in fields.iter().zip(&others).zip(&levels).zip(&mut sums)
                {
                    let u: f64 = space
                        .element_dofs(element)
                        .zip(basis)
                        .map(|(dof, phi)| (field[dof] - level) * phi)
                        .sum();
                    let w = other.value(&found) - level;
                    sums.iter_mut()
                        .zip([(u - w).powi(2), u, u * u, w, w * w])
                        .for_each(|(sum, term)| *sum += weight * term);
                }
            }
        }
        let moments = |((sums, level), field): (([f64; 5], f64), &Vec<f64>)| {
            let [squared_difference, u, u_squared, w, w_squared] = sums.map(|sum| sum / volume);
            Moments {
                difference: squared_difference.sqrt(),
                means: [level + u, level + w],
                variances: [(u_squared - u * u).max(0.0), (w_squared - w * w).max(0.0)],
                range: range_of(crate::sizes::extremes(field.iter().copied()).into()),
            }
        };
        sums.into_iter().zip(levels).zip(&fields).map(moments).collect()
    }
}

/// The list of points of the unit simplex. Any stretch of it is spread evenly.
fn scattered<const D: usize>() -> Vec<[f64; D]> {
    let in_cube = (1..).map(|index| from_fn(|axis| (f64::from(index) * STRIDES[D - 1][axis]).fract()));
    in_cube.filter(|point: &[f64; D]| point.iter().sum::<f64>() < 1.0).take(LIST).collect()
}

/// The L2 norm of the error with which a run's elements would interpolate its solution at a time, judged by its curvature. Each
/// field that evolves is divided by its size.
pub fn interpolation_error<const D: usize>(run: &Run<D>, time: f64, sizes: &[f64]) -> f64 {
    let (view, polynomial) = (run.view(), run.polynomial());
    let (mesh, layout) = (polynomial.mesh_at(time), view.elements.layout);
    let y = polynomial.at(time).values(0..layout.constraint_block().start);
    let u: ArrayView2<'_, f64> = layout.u(&y);
    let curvature = view.curvature_of(&mesh, u, sizes[..u.nrows()].to_vec());
    let square =
        |(element, simplex): (usize, Simplex<D>)| simplex.volume() * curvature.error(&mesh, element).powi(2);
    (mesh.simplices().enumerate().map(square).sum::<f64>() / mesh.volume()).sqrt()
}
