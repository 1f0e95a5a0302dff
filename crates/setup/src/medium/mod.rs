//! An equation in the medium that a case gives it: with its varying parameters filled in, and with sponge layers.

mod memo;

use std::sync::Arc;

use undular_pde::{Batch, Coefficient, Equation, EquationError, Features, Signature};
use undular_solver::{Function, Variable};

use memo::Memo;

struct InMedium {
    equation: Arc<dyn Equation>,
    signature: Signature,
    features: Features,
    /// The rows that follow the position: the equation's, with none where it does not read them, and then any `σ`.
    rows: Vec<Option<Function>>,
    has_sponge: bool,
    memo: Memo,
}

/// The equation with these functions as its varying parameters. A `damping` σ adds `−σ u` to each equation that evolves.
pub(crate) fn fill(
    equation: &Arc<dyn Equation>,
    parameters: &[Function],
    damping: Option<Function>,
    elements: usize,
) -> Arc<dyn Equation> {
    if parameters.is_empty() && damping.is_none() {
        return Arc::clone(equation);
    }
    let mut signature = equation.signature().clone();
    let mut features = equation.features().clone();
    let orders = std::mem::take(&mut features.derivatives_read);
    let mut rows: Vec<_> = parameters
        .iter()
        .zip(orders)
        .flat_map(|(function, order)| rows_of(function, order, signature.dim))
        .collect();
    let has_sponge = damping.is_some();
    if has_sponge {
        rows.push(damping);
        signature.invariants.iter_mut().for_each(|invariant| invariant.conserved = false);
        signature.structure.has_source = true;
        signature.structure.reads_position = true;
    }
    Arc::new(InMedium {
        equation: Arc::clone(equation),
        signature,
        features,
        rows,
        has_sponge,
        memo: Memo::new(elements),
    })
}

/// A parameter and its derivatives up to an order, as [`Coefficient::rows`] lays them out.
fn rows_of(function: &Function, order: usize, dim: usize) -> Vec<Option<Function>> {
    let mut rows = vec![None; Coefficient::rows(dim)];
    rows[0] = Some(function.clone());
    for i in (0..dim).filter(|_| order > 0) {
        rows[1 + i] = function.derivative(Variable::Axis(i));
        for j in (0..=i).filter(|_| order > 1) {
            rows[Coefficient::curvature_row(dim, i, j)] =
                rows[1 + i].as_ref().and_then(|slope| slope.derivative(Variable::Axis(j)));
        }
    }
    rows
}

impl InMedium {
    /// Calls `work` with the rows that the equation takes as its position, and with that of `σ`.
    fn at<T>(&self, x: &[f64], len: usize, work: impl FnOnce(&[f64], &[f64]) -> T) -> T {
        let x = &x[..self.signature.dim * len];
        let extend = |rows: &mut [f64]| {
            for (function, row) in self.rows.iter().zip(rows.chunks_exact_mut(len.max(1))) {
                function.iter().for_each(|function| function.evaluate(x, 0.0, row));
            }
        };
        self.memo.with(x, x.len() + self.rows.len() * len, extend, |rows| {
            let (own, damping) = rows.split_at(rows.len() - usize::from(self.has_sponge) * len);
            work(own, damping)
        })
    }

    /// The row of each field's value, and of its source.
    fn damped_rows(&self) -> impl Iterator<Item = usize> {
        (0..self.signature.evolving_fields()).map(|field| field * (1 + self.signature.dim))
    }
}

// A method left to its default would hide the equation's own.
#[deny(clippy::missing_trait_methods)]
impl Equation for InMedium {
    fn signature(&self) -> &Signature {
        &self.signature
    }

    fn coefficients(&self, x: &[f64], a: &mut [f64], mu: &mut [f64]) -> Result<(), EquationError> {
        self.at(x, x.len() / self.signature.dim, |x, _| self.equation.coefficients(x, a, mu))
    }

    fn terms(&self, batch: &Batch<'_>, out: &mut [f64]) -> Result<(), EquationError> {
        self.at(batch.x, batch.len, |x, damping| {
            self.equation.terms(&Batch { x, ..*batch }, out)?;
            for start in self.damped_rows().map(|row| row * batch.len) {
                for ((source, u), sigma) in out[start..].iter_mut().zip(&batch.state[start..]).zip(damping) {
                    *source -= sigma * u;
                }
            }
            Ok(())
        })
    }

    fn derivatives(&self, batch: &Batch<'_>, out: &mut [f64]) -> Result<(), EquationError> {
        let rows = self.signature.fields.len() * (1 + self.signature.dim);
        self.at(batch.x, batch.len, |x, damping| {
            self.equation.derivatives(&Batch { x, ..*batch }, out)?;
            for start in self.damped_rows().map(|row| (row * rows + row) * batch.len) {
                out[start..].iter_mut().zip(damping).for_each(|(derivative, sigma)| *derivative -= sigma);
            }
            Ok(())
        })
    }

    fn densities(&self, batch: &Batch<'_>, out: &mut [f64]) -> Result<(), EquationError> {
        self.at(batch.x, batch.len, |x, _| self.equation.densities(&Batch { x, ..*batch }, out))
    }

    fn description(&self) -> &str {
        self.equation.description()
    }

    fn features(&self) -> &Features {
        &self.features
    }

    fn margins(&self, batch: &Batch<'_>, out: &mut [f64]) -> Result<(), EquationError> {
        self.at(batch.x, batch.len, |x, _| self.equation.margins(&Batch { x, ..*batch }, out))
    }
}
