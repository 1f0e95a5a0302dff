//! Two equal Radau IIA steps with one factorisation, and their error estimate.

use crate::tableau::{
    COMPLEX, COMPLEX_LEFT, COMPLEX_RIGHT, DIFFERENTIATE, ESTIMATOR, ESTIMATOR_SCALE, NODES, REAL, REAL_LEFT,
    REAL_RIGHT, collocation,
};
use crate::{Attempt, Complex64, System};
use multiversion::multiversion;

/// Newton's error may be this fraction of the tolerance.
const NEWTON_TOLERANCE: f64 = 0.1;
const MOST_ITERATIONS: usize = 16;
/// The contraction of Newton's method grows with the step; it is steered towards this.
const WANTED_CONTRACTION: f64 = 0.3;

/// The working storage of the method. It carries nothing from one attempt to the next.
#[derive(Debug)]
pub struct Radau {
    solution: Vec<f64>,
    rate: Vec<f64>,
    /// The stage values less the solution at the start of the step.
    increments: [Vec<f64>; 3],
    /// Those of the first of the two steps, once the second has begun.
    earlier_increments: [Vec<f64>; 3],
    /// The stages' residuals, and then their corrections.
    updates: [Vec<f64>; 3],
    stage: Vec<f64>,
    real: Vec<f64>,
    complex: Vec<Complex64>,
    estimate: Vec<f64>,
}

/// `out = Σ weights[k] · vectors[k]`
#[multiversion(targets("x86_64+avx2"))]
fn combine(out: &mut [f64], weights: [f64; 3], vectors: &[Vec<f64>; 3]) {
    let [a, b, c] = vectors;
    for (((out, a), b), c) in out.iter_mut().zip(a).zip(b).zip(c) {
        *out = weights[0] * a + weights[1] * b + weights[2] * c;
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn add(out: &mut [f64], other: &[f64]) {
    out.iter_mut().zip(other).for_each(|(out, other)| *out += other);
}

/// `out = a + b`
#[multiversion(targets("x86_64+avx2"))]
fn sum(out: &mut [f64], a: &[f64], b: &[f64]) {
    out.iter_mut().zip(a).zip(b).for_each(|((out, a), b)| *out = a + b);
}

/// A stage's value `y + z` and its rate `Σ weights[k] · increments[k]`.
#[multiversion(targets("x86_64+avx2"))]
fn set_stage(
    stage: usize,
    h: f64,
    y: &[f64],
    increments: &[Vec<f64>; 3],
    value: &mut [f64],
    rate: &mut [f64],
) {
    let len = y.len();
    let weights = DIFFERENTIATE[stage].map(|weight| weight / h);
    let [a, b, c] = [&increments[0][..len], &increments[1][..len], &increments[2][..len]];
    for (i, ((value, rate), z)) in
        value[..len].iter_mut().zip(&mut rate[..len]).zip(&increments[stage][..len]).enumerate()
    {
        *value = y[i] + z;
        *rate = weights[0] * a[i] + weights[1] * b[i] + weights[2] * c[i];
    }
}

/// The two systems' right sides, from the stages' residuals.
#[multiversion(targets("x86_64+avx2"))]
fn to_eigenvectors(residuals: &[Vec<f64>; 3], real: &mut [f64], complex: &mut [Complex64]) {
    let [a, b, c] = residuals;
    for ((((x, z), a), b), c) in real.iter_mut().zip(complex).zip(a).zip(b).zip(c) {
        *x = REAL_LEFT[0] * a + REAL_LEFT[1] * b + REAL_LEFT[2] * c;
        *z = COMPLEX_LEFT[0] * a + COMPLEX_LEFT[1] * b + COMPLEX_LEFT[2] * c;
    }
}

/// One stage's correction from the two systems' solutions, which it also takes from the stage's increment.
#[multiversion(targets("x86_64+avx2"))]
fn correct_stage(
    stage: usize,
    real: &[f64],
    complex: &[Complex64],
    updates: &mut [f64],
    increments: &mut [f64],
) {
    for (((update, increment), x), z) in updates.iter_mut().zip(increments).zip(real).zip(complex) {
        *update = REAL_RIGHT[stage] * x + (COMPLEX_RIGHT[stage] * z).re;
        *increment -= *update;
    }
}

impl Radau {
    /// Storage for a system of this size.
    pub fn new(len: usize) -> Self {
        let zeros = || vec![0.0; len];
        Self {
            solution: zeros(),
            rate: zeros(),
            increments: [zeros(), zeros(), zeros()],
            earlier_increments: [zeros(), zeros(), zeros()],
            updates: [zeros(), zeros(), zeros()],
            stage: zeros(),
            real: zeros(),
            complex: vec![Complex64::ZERO; len],
            estimate: zeros(),
        }
    }

    /// The solution at the end of the last solved attempt.
    pub fn solution(&self) -> &[f64] {
        &self.solution
    }

    /// Its derivative.
    pub fn rate(&self) -> &[f64] {
        &self.rate
    }

    /// The increments of the six stages of the last solved attempt, for [`dense_weights`](crate::internal::dense_weights).
    #[doc(hidden)]
    pub fn increments(&self) -> Vec<&[f64]> {
        self.earlier_increments.iter().chain(&self.increments).map(Vec::as_slice).collect()
    }

    /// Goes from `t` to `t + span` in two equal steps. `rate` is a guess at `y'`, which only helps
    /// Newton's method to start.
    pub fn attempt<S: System>(
        &mut self,
        system: &mut S,
        t: f64,
        span: f64,
        y: &[f64],
        rate: &[f64],
    ) -> Result<Attempt, S::Error> {
        let h = span / 2.0;
        for i in 0..y.len() {
            self.stage[i] = y[i] + h * rate[i];
        }
        if !system.factor(t + h, &self.stage, (REAL / h, COMPLEX / h))? {
            return Ok(Attempt::Failed);
        }
        for (increment, node) in self.increments.iter_mut().zip(NODES) {
            increment.iter_mut().zip(rate).for_each(|(z, rate)| *z = node * h * rate);
        }
        self.solution.copy_from_slice(y);
        self.estimate.fill(0.0);
        let mut contraction = 0f64;
        for (half, weights) in ESTIMATOR.iter().enumerate() {
            if half == 1 {
                self.extrapolate();
            }
            let times = NODES.map(|node| t + (half as f64 + node) * h);
            let Some(observed) = self.solve_stages(system, times, h)? else { return Ok(Attempt::Failed) };
            contraction = contraction.max(observed);
            let of_increment =
                |j: usize| ESTIMATOR_SCALE * (0..3).map(|i| weights[i] * DIFFERENTIATE[i][j]).sum::<f64>();
            combine(&mut self.stage, std::array::from_fn(of_increment), &self.increments);
            add(&mut self.estimate, &self.stage);
            add(&mut self.solution, &self.increments[2]);
        }
        combine(&mut self.rate, DIFFERENTIATE[2].map(|weight| weight / h), &self.increments);
        let headroom = (WANTED_CONTRACTION / contraction).max(0.5);
        Ok(Attempt::Solved { error: system.norm(&self.estimate, &self.solution), headroom })
    }

    /// Guesses the next step's increments from this step's collocation polynomial.
    fn extrapolate(&mut self) {
        for (guess, node) in self.earlier_increments.iter_mut().zip(NODES) {
            let mut weights = collocation(1.0 + node);
            weights[2] -= 1.0;
            combine(guess, weights, &self.increments);
        }
        std::mem::swap(&mut self.earlier_increments, &mut self.increments);
    }

    /// Simplified Newton iteration. Returns its rate of contraction, if it converges.
    fn solve_stages<S: System>(
        &mut self,
        system: &mut S,
        times: [f64; 3],
        h: f64,
    ) -> Result<Option<f64>, S::Error> {
        let mut sizes = [f64::INFINITY; 2];
        for iteration in 0..MOST_ITERATIONS {
            for stage in 0..3 {
                set_stage(stage, h, &self.solution, &self.increments, &mut self.stage, &mut self.rate);
                system.residual(times[stage], &self.stage, &self.rate, &mut self.updates[stage])?;
            }
            self.correct(system);
            sum(&mut self.stage, &self.solution, &self.increments[2]);
            let squares =
                self.updates.iter().map(|update| system.correction_norm(update, &self.stage).powi(2));
            let size = (squares.sum::<f64>() / 3.0).sqrt();
            // Single ratios jump about, so two are averaged once there are two.
            let contraction = if iteration < 2 { size / sizes[1] } else { (size / sizes[0]).sqrt() };
            if size <= 0.1 * NEWTON_TOLERANCE {
                return Ok(Some(if iteration < 2 { 0.0 } else { contraction }));
            }
            if iteration > 0 && size * contraction <= NEWTON_TOLERANCE * (1.0 - contraction) {
                return Ok(Some(contraction));
            }
            let reach = size * contraction.powi((MOST_ITERATIONS - iteration) as i32);
            if !size.is_finite() || iteration >= 2 && (contraction >= 1.0 || reach > 10.0) {
                break;
            }
            sizes = [sizes[1], size];
        }
        Ok(None)
    }

    /// In the eigenvectors of `A⁻¹` the three stages part into one real and one complex system.
    fn correct<S: System>(&mut self, system: &mut S) {
        to_eigenvectors(&self.updates, &mut self.real, &mut self.complex);
        system.solve(&mut self.real, &mut self.complex);
        for (stage, (updates, increments)) in self.updates.iter_mut().zip(&mut self.increments).enumerate() {
            correct_stage(stage, &self.real, &self.complex, updates, increments);
        }
    }
}
