//! Tests that need no mesh: the equation is called on scattered states.

use undular_pde::{Batch, Equation, EquationError, estimate_derivatives};

use crate::scales::{Range, Scales};
use crate::{Finding, Outcome};

const POINTS: usize = 64;

/// Differences of two results that should be equal, relative to the largest in their row.
const ROUND_OFF: f64 = 1e-12;

/// Central differences give about ten digits; the rest is room for strong curvature.
const DERIVATIVE_TOLERANCE: f64 = 1e-5;

type Method = fn(&dyn Equation, &Batch<'_>, &mut [f64]) -> Result<(), EquationError>;

/// An equation with the inputs of one batch.
#[derive(Clone)]
struct Sample<'a> {
    equation: &'a dyn Equation,
    t: f64,
    x: Vec<f64>,
    state: Vec<f64>,
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| value.abs().max(largest))
}

fn differ(a: &[f64], b: &[f64]) -> bool {
    let differ =
        |(a, b): (&[f64], &[f64])| a.iter().zip(b).any(|(p, q)| (p - q).abs() > ROUND_OFF * largest(a));
    a.chunks(POINTS).zip(b.chunks(POINTS)).any(differ)
}

impl<'a> Sample<'a> {
    /// Inputs within `scales`, the same for the same `seed`.
    fn new(equation: &'a dyn Equation, scales: &Scales, mut seed: u64) -> Self {
        let mut row = |range: Range| -> [f64; POINTS] {
            std::array::from_fn(|_| {
                // Knuth's 64-bit linear congruential generator.
                seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
                range.at(0.95 * (2.0 * seed as f64 / u64::MAX as f64 - 1.0))
            })
        };
        let (dim, fields) = (equation.signature().dim, equation.signature().fields.len());
        let x = (0..dim).flat_map(|axis| row(scales.axis(axis))).collect();
        let slots = |field: Range| {
            let slope =
                move |axis| Range { middle: 0.0, radius: 10.0 * field.radius / scales.axis(axis).radius };
            std::iter::once(field).chain((0..dim).map(slope))
        };
        let state = (0..fields).flat_map(|field| slots(scales.field(field))).flat_map(row).collect();
        Self { equation, t: 0.37 * scales.end, x, state }
    }

    fn slots(&self) -> usize {
        1 + self.equation.signature().dim
    }

    fn rows(&self) -> usize {
        self.equation.signature().fields.len() * self.slots()
    }

    /// The name of a row of the input or of the output.
    fn name(&self, row: usize, patterns: [&str; 4]) -> String {
        patterns[row % self.slots()].replace('#', &self.equation.signature().fields[row / self.slots()])
    }

    fn input(&self, row: usize) -> String {
        self.name(row, ["#", "#_x", "#_y", "#_z"])
    }

    fn output(&self, row: usize) -> String {
        self.name(row, ["S[#]", "F_x[#]", "F_y[#]", "F_z[#]"])
    }

    fn place(&self, point: usize) -> String {
        let len = self.state.len() / self.rows();
        let x =
            self.x.chunks(len).zip(undular_io::AXES).map(|(row, name)| format!("{name} = {:.4}", row[point]));
        let state = self
            .state
            .chunks(len)
            .enumerate()
            .map(|(row, values)| format!("{} = {:.4}", self.input(row), values[point]));
        x.chain(state).collect::<Vec<_>>().join(", ")
    }

    /// `rows` rows from `method`, all of them filled and finite. `name` says what a row holds.
    fn call(&self, name: impl Fn(usize) -> String, method: Method, rows: usize) -> Result<Vec<f64>, String> {
        let len = self.state.len() / self.rows();
        let mut out = vec![f64::NAN; rows * len];
        let batch = Batch { len, t: self.t, x: &self.x, state: &self.state };
        method(self.equation, &batch, &mut out).map_err(|error| error.to_string())?;
        let Some(i) = out.iter().position(|value| !value.is_finite()) else { return Ok(out) };
        Err(format!("{} is {}, or was not set, at {}", name(i / len), out[i], self.place(i % len)))
    }

    fn partial(&self, pair: usize) -> String {
        format!("d{}/d{}", self.output(pair % self.rows()), self.input(pair / self.rows()))
    }

    fn terms(&self) -> Result<Vec<f64>, String> {
        self.call(|row| self.output(row), |equation, batch, out| equation.terms(batch, out), self.rows())
    }

    fn derivatives(&self) -> Result<Vec<f64>, String> {
        self.call(
            |pair| self.partial(pair),
            |equation, batch, out| equation.derivatives(batch, out),
            self.rows().pow(2),
        )
    }

    /// The rows of `a`, then those of `μ`.
    fn coefficients(&self) -> Result<Vec<f64>, String> {
        let method: Method = |equation, batch, out| {
            let (a, mu) = out.split_at_mut(out.len() / 2);
            equation.coefficients(batch.x, a, mu)
        };
        self.call(|_| "a or mu".into(), method, 2 * self.equation.signature().fields.len())
    }

    fn values(&self) -> Outcome {
        let (terms, coefficients) = (self.terms()?, self.coefficients()?);
        let invariants = &self.equation.signature().invariants;
        let name = |row: usize| format!("the density of {}", invariants[row].name);
        self.call(name, |equation, batch, out| equation.densities(batch, out), invariants.len())?;
        let (a, mu) = coefficients.split_at(coefficients.len() / 2);
        if let Some(i) =
            (0..self.equation.signature().evolving_fields() * POINTS).find(|&i| a[i] <= 0.0 || mu[i] < 0.0)
        {
            return Err(format!(
                "a = {} and mu = {} at {}; they need a > 0, mu >= 0",
                a[i],
                mu[i],
                self.place(i % POINTS)
            ));
        }
        let mut alone = vec![0.0; terms.len()];
        for point in 0..POINTS {
            let column = |rows: &[f64]| rows[point..].iter().step_by(POINTS).copied().collect();
            let single = Self { x: column(&self.x), state: column(&self.state), ..*self }.terms()?;
            alone[point..].iter_mut().step_by(POINTS).zip(single).for_each(|(slot, value)| *slot = value);
        }
        if differ(&terms, &alone) {
            return Err(
                "the terms at a point depend on the rest of its batch; arrays are [row][point]".into()
            );
        }
        Ok(format!("finite at {POINTS} states, in a batch and one by one"))
    }

    fn derivatives_agree(&self) -> Outcome {
        let rows = self.rows();
        let (terms, given) = (self.terms()?, self.derivatives()?);
        let estimated = self.call(
            |pair| format!("the estimate of {}", self.partial(pair)),
            estimate_derivatives,
            rows * rows,
        )?;
        let mut worst = 0.0f64;
        for (pair, (given, estimated)) in given.chunks(POINTS).zip(estimated.chunks(POINTS)).enumerate() {
            let (input, output) = (pair / rows, pair % rows);
            let size = |values: &[f64], row: usize| largest(&values[row * POINTS..][..POINTS]);
            // The second part allows for round-off in a term that hardly depends on this input.
            let scale = largest(estimated) + 1e-3 * size(&terms, output) / size(&self.state, input);
            let mut errors: Vec<(f64, usize)> = (0..POINTS)
                .map(|i| ((given[i] - estimated[i]).abs() / scale.max(f64::MIN_POSITIVE), i))
                .collect();
            errors.sort_by(|a, b| b.0.total_cmp(&a.0));
            // One state may straddle a kink, where finite differences mean nothing.
            let (error, point) = errors[1];
            if error > DERIVATIVE_TOLERANCE {
                let (partial, place) = (self.partial(pair), self.place(point));
                let (given, estimated) = (given[point], estimated[point]);
                return Err(format!(
                    "{partial} is {given:.6e}, but finite differences give {estimated:.6e}, at {place}"
                ));
            }
            worst = worst.max(error);
        }
        Ok(format!("within {worst:.0e} of finite differences"))
    }

    /// Whether the difference of order `degree + 1` vanishes on the way to `other`.
    fn is_polynomial(&self, other: &Self, degree: u32) -> Result<bool, String> {
        let (order, mut weight) = (f64::from(degree.min(100) + 1), 1.0);
        let (mut sum, mut size) = (vec![0.0; self.state.len()], vec![0.0; self.state.len()]);
        for step in (0..=order as u32).map(f64::from) {
            let state =
                self.state.iter().zip(&other.state).map(|(a, b)| a + (b - a) * step / order).collect();
            for (i, term) in (Self { state, ..self.clone() }).terms()?.into_iter().enumerate() {
                sum[i] += weight * term;
                size[i] += (weight * term).abs();
            }
            weight *= (step - order) / (step + 1.0);
        }
        Ok(sum
            .chunks(POINTS)
            .zip(size.chunks(POINTS))
            .all(|(sum, size)| largest(sum) <= ROUND_OFF * largest(size)))
    }

    fn promises_hold(&self, other: &Self) -> Outcome {
        let (structure, terms) = (self.equation.signature().structure, self.terms()?);
        let moved = Self { x: other.x.clone(), ..self.clone() };
        let earlier = Self { t: 0.5 * self.t, ..self.clone() };
        let is_value = |i: usize| (i / POINTS).is_multiple_of(self.slots());
        let state = (0..self.state.len()).map(|i| if is_value(i) { self.state[i] } else { other.state[i] });
        let tilted = Self { state: state.collect(), ..self.clone() };

        let mut promises: Vec<(String, bool)> = [
            (structure.reads_gradient, "ignores the gradient", !differ(&terms, &tilted.terms()?)),
            (structure.reads_position, "ignores the position", !differ(&terms, &moved.terms()?)),
            (structure.reads_time, "ignores the time", !differ(&terms, &earlier.terms()?)),
            (structure.has_source, "no source", (0..terms.len()).all(|i| !is_value(i) || terms[i] == 0.0)),
            (
                structure.coefficients_vary,
                "constant coefficients",
                !differ(&self.coefficients()?, &moved.coefficients()?),
            ),
        ]
        .into_iter()
        .filter(|(waived, ..)| !waived)
        .map(|(_, promise, holds)| (promise.into(), holds))
        .collect();
        if let Some(degree) = structure.polynomial_degree {
            promises.push((format!("polynomial of degree {degree}"), self.is_polynomial(other, degree)?));
        }
        let list = |kept: bool| -> Vec<&str> {
            promises.iter().filter(|p| p.1 == kept).map(|p| p.0.as_str()).collect()
        };
        match (list(true), list(false)) {
            (_, broken) if !broken.is_empty() => Err(format!("untrue: {}", broken.join(", "))),
            (kept, _) if kept.is_empty() => Ok("promises nothing".into()),
            (kept, _) => Ok(kept.join(", ")),
        }
    }
}

pub(crate) fn findings(equation: &dyn Equation, scales: &Scales) -> Vec<Finding> {
    let (dim, sample) = (equation.signature().dim, Sample::new(equation, scales, 1));
    let values = sample.values();
    let is_usable = values.is_ok();
    let mut findings = vec![Finding::new(dim, "values", values)];
    if is_usable {
        findings.push(Finding::new(dim, "derivatives", sample.derivatives_agree()));
        findings.push(Finding::new(
            dim,
            "structure",
            sample.promises_hold(&Sample::new(equation, scales, 2)),
        ));
    }
    findings
}

/// The highest frequency or decay rate of a wave with number `k`, by the sizes of the derivatives.
pub(crate) fn fastest_rate(equation: &dyn Equation, scales: &Scales, k: f64) -> Result<f64, String> {
    let sample = Sample::new(equation, scales, 1);
    let (rows, slots, coefficients) = (sample.rows(), sample.slots(), sample.coefficients()?);
    let coefficient = |row: usize| largest(&coefficients[row * POINTS..][..POINTS]);
    let rates = sample.derivatives()?;
    let rates = rates.chunks(POINTS).enumerate().map(|(pair, derivatives)| {
        let [input, output] = [pair / rows, pair % rows];
        let reach = |row: usize| if row.is_multiple_of(slots) { 1.0 } else { k };
        let inertia = coefficient(output / slots) + coefficient((rows + output) / slots) * k * k;
        if output / slots >= equation.signature().evolving_fields() {
            return 0.0;
        }
        let units = scales.field(input / slots).radius / scales.field(output / slots).radius;
        largest(derivatives) * reach(input) * reach(output) * units / inertia
    });
    Ok(rates.fold(0.0, f64::max))
}
