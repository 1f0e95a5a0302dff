//! A smooth wave that solves any equation, once the right source is added.

use std::f64::consts::PI;
use std::sync::Arc;

use undular_pde::{Batch, Equation, EquationError};
use undular_solver::{Condition, Field, Function, MeshMode, Problem, Report, Settings, Solver};

use crate::pointwise::fastest_rate;
use crate::scales::Scales;
use crate::unreduced::with_all_fields_shown;

/// In each dimension, the cells along an axis of the coarser of two meshes: few, but enough to show the order.
pub(crate) const COARSE_CELLS: [usize; 3] = [40, 6, 4];

/// Each field is `middle + amplitude · sin(k·x + phase − t / duration)`, with one period across the box.
#[derive(Clone)]
pub(crate) struct Manufactured {
    pub equation: Arc<dyn Equation>,
    scales: Scales,
    /// Long enough for the terms to matter, and too short for the wave to break.
    duration: f64,
}

impl Manufactured {
    pub fn new(equation: Arc<dyn Equation>, scales: &Scales) -> Self {
        let rate = fastest_rate(&*equation, scales, PI / scales.axis(0).radius).unwrap_or(0.0);
        Self { equation, scales: scales.clone(), duration: (0.5 / rate).min(scales.end) }
    }

    fn dim(&self) -> usize {
        self.equation.signature().dim
    }

    /// The largest distance of a field from the middle of its range.
    fn amplitude(&self, field: usize) -> f64 {
        0.5 * self.scales.field(field).radius
    }

    /// The state, `[field][slot][point]`, and its derivative in time.
    fn state(&self, x: &[f64], t: f64) -> [Vec<f64>; 2] {
        let (dim, fields) = (self.dim(), self.equation.signature().fields.len());
        let len = x.len() / dim;
        let [mut state, mut rate] = [(); 2].map(|()| vec![0.0; fields * (1 + dim) * len]);
        let k = [0, 1, 2].map(|axis| PI / self.scales.axis(axis).radius);
        for field in 0..fields {
            let (amplitude, omega) = (self.amplitude(field), 1.0 / self.duration);
            for i in 0..len {
                let along =
                    (0..dim).map(|axis| k[axis] * (x[axis * len + i] - self.scales.axis(axis).middle));
                let (sin, cos) = (along.sum::<f64>() + 0.7 * (1 + field) as f64 - omega * t).sin_cos();
                let at = field * (1 + dim) * len + i;
                (state[at], rate[at]) =
                    (self.scales.field(field).middle + amplitude * sin, -omega * amplitude * cos);
                for axis in 0..dim {
                    let (at, slope) = (at + (1 + axis) * len, k[axis] * amplitude);
                    (state[at], rate[at]) = (slope * cos, omega * slope * sin);
                }
            }
        }
        [state, rate]
    }

    /// The integral of each density's absolute value at the start. An invariant itself may be zero.
    pub fn invariant_sizes(&self) -> Result<Vec<f64>, String> {
        // The wave takes all of its values on the way along x.
        let len = 32;
        let place = |i: usize| if i < len { (2 * i + 1) as f64 / len as f64 - 1.0 } else { 0.0 };
        let x: Vec<f64> = (0..self.dim() * len).map(|i| self.scales.axis(i / len).at(place(i))).collect();
        let mut densities = vec![0.0; self.equation.signature().invariants.len() * len];
        let batch = Batch { len, t: 0.0, x: &x, state: &self.state(&x, 0.0)[0] };
        self.equation.densities(&batch, &mut densities).map_err(|error| error.to_string())?;
        let volume: f64 = (0..self.dim()).map(|axis| 2.0 * self.scales.axis(axis).radius).product();
        Ok(densities
            .chunks(len)
            .map(|row| row.iter().map(|value| value.abs() * volume / len as f64).sum())
            .collect())
    }

    /// One slot of `a u_t − S` and `F − μ ∇u_t`. The source is the first plus the divergence of the rest.
    fn balance(&self, x: &[f64], t: f64, field: usize, slot: usize) -> Result<Vec<f64>, EquationError> {
        let ([state, rate], len) = (self.state(x, t), x.len() / self.dim());
        let [mut a, mut mu] = [(); 2].map(|()| vec![0.0; self.equation.signature().fields.len() * len]);
        let mut terms = vec![0.0; state.len()];
        self.equation.coefficients(x, &mut a, &mut mu)?;
        self.equation.terms(&Batch { len, t, x, state: &state }, &mut terms)?;
        if field >= self.equation.signature().evolving_fields() {
            a.fill(0.0);
            mu.fill(0.0);
        }
        let (own, row) = (field * len, (field * (1 + self.dim()) + slot) * len);
        let balance = |i: usize| match slot {
            0 => a[own + i] * rate[row + i] - terms[row + i],
            _ => terms[row + i] - mu[own + i] * rate[row + i],
        };
        Ok((0..len).map(balance).collect())
    }

    /// The divergence is by central differences, so the plugin's own derivatives play no part.
    fn source(&self, x: &[f64], t: f64, field: usize, out: &mut [f64]) -> Result<(), EquationError> {
        let len = out.len();
        out.copy_from_slice(&self.balance(x, t, field, 0)?);
        for axis in 0..self.dim() {
            let size = 1e-4 * self.scales.axis(axis).radius;
            for step in [size, -size] {
                let mut moved = x.to_vec();
                moved[axis * len..][..len].iter_mut().for_each(|x| *x += step);
                let fluxes = self.balance(&moved, t, field, 1 + axis)?;
                out.iter_mut().zip(fluxes).for_each(|(out, flux)| *out += flux / (2.0 * step));
            }
        }
        Ok(())
    }

    fn field(&self, field: usize, is_forced: bool) -> Field {
        let wave = self.clone();
        let exact = Function::batched(move |x, t, out| {
            let (len, dim) = (out.len(), wave.dim());
            out.copy_from_slice(&wave.state(&x[..dim * len], t)[0][field * (1 + dim) * len..][..len]);
        });
        let mut data = Field::new(exact.clone(), vec![Condition::Dirichlet(exact.clone()); 2 * self.dim()]);
        data.initial_rate = Some(Function::constant(0.0));
        if is_forced {
            data.walls = (0..2 * self.dim()).collect();
            let wave = self.clone();
            // A constraint may be a high derivative, which converges more slowly.
            data.exact = Some(exact).filter(|_| field < self.equation.signature().evolving_fields());
            data.source = Some(Function::batched(move |x, t, out| {
                if wave.source(&x[..wave.dim() * out.len()], t, field, out).is_err() {
                    out.fill(f64::NAN);
                }
            }));
        }
        data
    }

    /// Solves on a fixed mesh, with `cells` cells along each axis. A forced wave is the exact solution
    /// and gives the boundary values. A free one only starts the run, in a periodic box.
    pub fn solve(&self, cells: usize, is_forced: bool) -> Result<Report, String> {
        let domain = self.scales.domain(self.dim(), cells, !is_forced).map_err(|error| error.to_string())?;
        let equation = if is_forced { with_all_fields_shown(&self.equation) } else { self.equation.clone() };
        let shown = equation.signature().shown_fields();
        let fields = shown.iter().map(|&field| self.field(field, is_forced)).collect();
        let smallest = shown.iter().map(|&field| self.amplitude(field)).fold(f64::INFINITY, f64::min);
        let mut settings = Settings::new(self.duration);
        (settings.mesh, settings.rtol, settings.atol) = (MeshMode::Fixed, Some(1e-7), Some(1e-7 * smallest));
        solve(&Problem::new(equation, domain, fields), &settings)
    }
}

/// An ill-posed equation can take ever smaller steps without failing.
const MAX_STEPS: usize = 20_000;

pub(crate) fn solve(problem: &Problem, settings: &Settings) -> Result<Report, String> {
    let mut solver = Solver::new(problem, settings).map_err(|error| error.to_string())?;
    for _ in 0..MAX_STEPS {
        solver.step(settings.end).map_err(|error| error.to_string())?;
        if solver.time() >= settings.end {
            return Ok(solver.report());
        }
    }
    Err(format!("{MAX_STEPS} steps reached only t = {:.3e} of {:.3e}", solver.time(), settings.end))
}
