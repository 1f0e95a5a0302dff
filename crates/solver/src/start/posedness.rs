//! Whether the equation is well posed at its initial values, judged by plane waves with frozen coefficients.
//!
//! A wave `exp(i k·x + λ t)` solves the linearised system if `λ` is an eigenvalue of `−(a + μ k²)⁻¹ A(k)`, where `A` is
//! the symbol of the terms with the constraints eliminated. No mesh converges if `Re λ` is unbounded in `k`.

use crate::linearised::{Linearised, Matrix};
use crate::{Problem, SolverError};
use ndarray::ArrayView2;
use std::f64::consts::{PI, TAU};
use undular_fem::Space;
use undular_linalg::Complex64;
use undular_mesh::Mesh;

/// The equation is looked at where each field is least and greatest, and at this many other nodes.
const PLACES: usize = 8;
/// The shortest wave, as a fraction of an element. A term that tames shorter waves than that is of no use.
const SHORTEST: f64 = 1e-6;
/// The ratio of one wave number to the last, in the search for a pole.
const STRIDE: f64 = 1.5;
/// Growth counts if it is this fraction of the largest `|λ|`. Round-off can part a multiple root by less.
const LEAST_GROWTH: f64 = 1e-3;
/// It is unbounded if a wave four times as short grows this many times as fast. `λ ∝ √k` gives 2.
const UNBOUNDED: f64 = 1.5;
/// A determinant is real if its imaginary part is below this fraction of it.
const REAL: f64 = 1e-9;

/// Refuses a problem that is ill posed at `u[[field, dof]]`, or whose constraints do not determine their fields.
pub fn check_posedness<const D: usize>(
    problem: &Problem,
    mesh: &Mesh<D>,
    space: &Space<D>,
    u: ArrayView2<'_, f64>,
) -> Result<(), SolverError> {
    let signature = problem.equation.signature();
    // A single wave only travels.
    if signature.fields.len() == 1 && !signature.structure.reads_gradient {
        return Ok(());
    }
    let evolving = signature.evolving_fields();
    let longest = mesh.bounds().iter().map(|[low, high]| high - low).fold(0.0, f64::max);
    let element_size = (mesh.volume() / mesh.element_count() as f64).powf(1.0 / D as f64);
    let highest = TAU / (SHORTEST * element_size);
    let refusal = |problem: String| Err(SolverError::input("pde", problem));
    for (point, mut values) in places(mesh, space, u) {
        values.extend(problem.fields[evolving..].iter().map(|field| field.initial.at(&[point], 0.0)[0]));
        let Some(terms) = Linearised::at(&*problem.equation, point, 0.0, &values) else { continue };
        for direction in directions::<D>() {
            let waves = Waves { terms: &terms, evolving, direction };
            if let Some(k) = waves.pole(PI / longest, highest) {
                return refusal(format!(
                    "the equation is ill-posed at {point:?}: the terms that hold its time derivative cancel for waves \
                     about {:.1e} long; check their signs, as in u_t - u_xxt + u_xxxxt",
                    TAU / k
                ));
            }
            if waves.grows_without_bound(highest) {
                return refusal(format!(
                    "the equation is ill-posed at {point:?}: the shorter a wave is, the faster it grows, as with \
                     negative diffusion; check the signs of the terms with the highest derivatives"
                ));
            }
        }
    }
    Ok(())
}

/// Nodes with the fields' values there.
fn places<const D: usize>(
    mesh: &Mesh<D>,
    space: &Space<D>,
    u: ArrayView2<'_, f64>,
) -> Vec<([f64; D], Vec<f64>)> {
    // An element's first node is the origin of its coordinates.
    let dof = |element: usize| space.element_dofs(element).next().unwrap_or(0);
    let count = mesh.element_count();
    let mut elements: Vec<usize> = (0..PLACES).map(|place| (2 * place + 1) * count / (2 * PLACES)).collect();
    for field in u.outer_iter() {
        let order = |a: &usize, b: &usize| field[dof(*a)].total_cmp(&field[dof(*b)]);
        elements.extend((0..count).min_by(order).into_iter().chain((0..count).max_by(order)));
    }
    elements
        .into_iter()
        .map(|element| (mesh.simplex(element).origin, u.column(dof(element)).to_vec()))
        .collect()
}

/// Along each axis, and along the diagonals of each pair.
fn directions<const D: usize>() -> impl Iterator<Item = [f64; D]> {
    let unit = |i: usize, j: usize, sign: f64| {
        let mut direction = [0.0; D];
        direction[j] = sign;
        direction[i] = 1.0;
        direction
    };
    let diagonals = (0..D).flat_map(move |i| (0..i).flat_map(move |j| [unit(i, j, 1.0), unit(i, j, -1.0)]));
    (0..D).map(move |i| unit(i, i, 1.0)).chain(diagonals)
}

/// Plane waves in one direction.
struct Waves<'a, const D: usize> {
    terms: &'a Linearised<D>,
    evolving: usize,
    direction: [f64; D],
}

impl<const D: usize> Waves<'_, D> {
    fn reduced_symbol(&self, k: f64) -> (Matrix, Complex64) {
        self.terms.reduced_symbol(self.direction.map(|component| k * component), self.evolving)
    }

    /// A wave number within a range at which the constraints are singular, shown by a change of sign.
    fn pole(&self, lowest: f64, highest: f64) -> Option<f64> {
        if self.evolving == self.terms.a.len() {
            return None;
        }
        let numbers = std::iter::successors(Some(lowest), |k| Some(k * STRIDE)).take_while(|&k| k < highest);
        let determinants = numbers.map(|k| (k, self.reduced_symbol(k).1));
        let real: Vec<_> = determinants.filter(|(_, value)| value.im.abs() < REAL * value.re.abs()).collect();
        real.windows(2).find(|pair| pair[0].1.re.signum() != pair[1].1.re.signum()).map(|pair| pair[0].0)
    }

    fn grows_without_bound(&self, k: f64) -> bool {
        self.growth(k).zip(self.growth(0.25 * k)).is_some_and(|(fast, slow)| fast > UNBOUNDED * slow)
    }

    /// The largest `Re λ`, if it is clearly positive.
    fn growth(&self, k: f64) -> Option<f64> {
        let rates = self.terms.rates(self.direction.map(|component| k * component), self.evolving);
        let largest = rates.iter().map(|rate| rate.norm()).fold(0.0, f64::max);
        rates.iter().map(|rate| rate.re).reduce(f64::max).filter(|&growth| growth > LEAST_GROWTH * largest)
    }
}
