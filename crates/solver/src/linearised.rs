//! The equation, linearised about one state at one point.

use crate::eigenvalues::eigenvalues;
use undular_linalg::Complex64;
use undular_mesh::Mesh;
use undular_mesh::algebra::dot;
use undular_pde::{Batch, Equation};

/// `[row][column]`
pub type Matrix = Vec<Vec<Complex64>>;

/// Multiples of this, less their whole part, follow no pattern.
const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;

/// A field has a slot for its value, and one for its slope along each axis. Its terms have one for `S`, and one
/// for each component of `F`.
pub struct Linearised<const D: usize> {
    fields: usize,
    /// `[input field][input slot][field][slot]`
    derivatives: Vec<f64>,
    /// `[field][slot]`
    terms: Vec<f64>,
    pub a: Vec<f64>,
    pub mu: Vec<f64>,
}

impl<const D: usize> Linearised<D> {
    /// Where the fields have these values and no slope. There is none where the equation fails.
    pub fn at(equation: &dyn Equation, point: [f64; D], t: f64, values: &[f64]) -> Option<Self> {
        let mut state = vec![0.0; values.len() * (1 + D)];
        state.iter_mut().step_by(1 + D).zip(values).for_each(|(slot, value)| *slot = *value);
        Self::new(equation, point, t, &state)
    }

    /// At a place, time and state that are nothing special, so that a derivative is zero only if it always is.
    pub fn anywhere(equation: &dyn Equation, mesh: &Mesh<D>, end: f64) -> Option<Self> {
        let scattered = |index: usize| ((index + 1) as f64 * GOLDEN_RATIO).fract();
        let state: Vec<f64> = (0..equation.signature().fields.len() * (1 + D)).map(scattered).collect();
        let element = (scattered(0) * mesh.element_count() as f64) as usize;
        Self::new(equation, mesh.simplex(element).centroid(), scattered(1) * end, &state)
    }

    fn new(equation: &dyn Equation, point: [f64; D], t: f64, state: &[f64]) -> Option<Self> {
        let fields = state.len() / (1 + D);
        let mut found = Self {
            fields,
            derivatives: vec![0.0; state.len().pow(2)],
            terms: vec![0.0; state.len()],
            a: vec![0.0; fields],
            mu: vec![0.0; fields],
        };
        let batch = Batch { len: 1, t, x: &point, state };
        equation.derivatives(&batch, &mut found.derivatives).ok()?;
        equation.terms(&batch, &mut found.terms).ok()?;
        equation.coefficients(&point, &mut found.a, &mut found.mu).ok()?;
        Some(found)
    }

    /// The derivative of a slot of one field's terms by a slot of another field. Each is `[field, slot]`.
    pub fn derivative(&self, term: [usize; 2], by: [usize; 2]) -> f64 {
        let row = |[field, slot]: [usize; 2]| field * (1 + D) + slot;
        self.derivatives[row(by) * self.fields * (1 + D) + row(term)]
    }

    /// `S` of a field.
    pub fn source(&self, field: usize) -> f64 {
        self.terms[field * (1 + D)]
    }

    /// Whether a field's flux depends on the solution.
    pub fn has_flux(&self, field: usize) -> bool {
        let mut inputs = (0..self.fields).flat_map(|input| (0..=D).map(move |slot| [input, slot]));
        inputs.any(|by| (1..=D).any(|slot| self.derivative([field, slot], by) != 0.0))
    }

    /// Whether a field's terms depend on another field.
    pub fn reads(&self, field: usize, input: usize) -> bool {
        (0..=D).any(|slot| (0..=D).any(|by| self.derivative([field, slot], [input, by]) != 0.0))
    }

    /// Whether any flux along an axis depends on a field's slope along that axis.
    pub fn flux_reads_slope(&self, input: usize, axis: usize) -> bool {
        (0..self.fields).any(|field| self.derivative([field, 1 + axis], [input, 1 + axis]) != 0.0)
    }

    /// The rate at which a field that evolves makes itself grow where it is level: `∂S/∂u / a` if there is no constraint.
    pub fn growth(&self, field: usize, evolving: usize) -> f64 {
        -self.reduced_symbol([0.0; D], evolving).0[field][field].re / self.a[field]
    }

    /// `a + μ k²`, which multiplies a field's rate in a plane wave.
    pub fn inertia(&self, field: usize, k: [f64; D]) -> f64 {
        self.a[field] + self.mu[field] * dot(&k, &k)
    }

    /// The `λ` for which `exp(i k·x + λ t)` is a solution: the eigenvalues of `−(a + μ k²)⁻¹ A(k)`.
    pub fn rates(&self, k: [f64; D], evolving: usize) -> Vec<Complex64> {
        let (mut matrix, _) = self.reduced_symbol(k, evolving);
        for (field, row) in matrix.iter_mut().enumerate() {
            row.iter_mut().for_each(|entry| *entry /= -self.inertia(field, k));
        }
        eigenvalues(&matrix)
    }

    /// The magnitudes of `(s (a + μ k²) + A(k))⁻¹`, as `[field][forced field]`: how far each field answers to a wave of force
    /// in another's equation, within the time `1/s`. Returns that `s` too, which is faster than `least` and than any free wave.
    pub fn response(&self, k: [f64; D], evolving: usize, least: f64) -> (Vec<Vec<f64>>, f64) {
        let s = least + 2.0 * self.rates(k, evolving).iter().map(|rate| rate.norm()).fold(0.0, f64::max);
        let n = self.fields;
        // Eliminating x from A x = f and y = x leaves −A⁻¹.
        let unit = |one: usize| (0..n).map(move |column| Complex64::from(f64::from(column == one)));
        let zeros = || std::iter::repeat_n(Complex64::ZERO, n);
        let mut matrix: Matrix = (0..n).map(|row| zeros().chain(unit(row)).collect()).collect();
        for (field, mut row) in self.symbol(k).into_iter().enumerate() {
            row[field] += if field < evolving { s * self.inertia(field, k) } else { 0.0 };
            matrix.push(unit(field).chain(row).collect());
        }
        let magnitude = |entry: &Complex64| Some(entry.norm()).filter(|size| size.is_finite()).unwrap_or(0.0);
        (eliminate(matrix, n).0.iter().map(|row| row.iter().map(magnitude).collect()).collect(), s)
    }

    /// The symbol among the fields that evolve, and the determinant of the constraints that were eliminated.
    pub fn reduced_symbol(&self, k: [f64; D], evolving: usize) -> (Matrix, Complex64) {
        eliminate(self.symbol(k), evolving)
    }

    /// What `∇·F − S` does to the wave `exp(i k·x)`, as a matrix `[field][input field]`.
    fn symbol(&self, k: [f64; D]) -> Matrix {
        let factor = |slot: usize| if slot == 0 { Complex64::ONE } else { Complex64::new(0.0, k[slot - 1]) };
        let entry = |field: usize, input: usize| -> Complex64 {
            let of_term = |slot: usize| {
                let change: Complex64 =
                    (0..=D).map(|by| factor(by) * self.derivative([field, slot], [input, by])).sum();
                if slot == 0 { -change } else { factor(slot) * change }
            };
            (0..=D).map(of_term).sum()
        };
        (0..self.fields).map(|field| (0..self.fields).map(|input| entry(field, input)).collect()).collect()
    }
}

/// The Schur complement among the first `kept` fields, and the determinant of the others.
pub fn eliminate(mut matrix: Matrix, kept: usize) -> (Matrix, Complex64) {
    let mut determinant = Complex64::ONE;
    for last in (kept..matrix.len()).rev() {
        let size = |row: &usize| matrix[*row][last].norm();
        // The rows have units of their own, so their sizes cannot be compared. Any pivot but zero has to do.
        let best = (kept..=last).rev().find(|row| size(row) > 0.0).unwrap_or(last);
        matrix.swap(best, last);
        let Some(pivot_row) = matrix.pop() else { break };
        determinant *= if best == last { pivot_row[last] } else { -pivot_row[last] };
        for row in &mut matrix {
            let multiple = row.pop().unwrap_or_default() / pivot_row[last];
            row.iter_mut().zip(&pivot_row).for_each(|(entry, pivot)| *entry -= multiple * pivot);
        }
    }
    (matrix, determinant)
}
