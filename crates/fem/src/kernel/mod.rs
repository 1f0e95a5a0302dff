//! The integrals over one batch of elements.
//!
//! An element's unknowns are `u` of each field, then the scheme's further unknowns of each field. Its
//! rows come in the same order. The residual is the sum of a part that is linear in the unknowns and
//! their rates ([`linear`]) and the equation's own terms ([`terms`]). A column of the Jacobian is the
//! linear part on a unit vector, plus the terms' exact derivatives on a basis function.

mod linear;
mod terms;

pub use linear::{Linear, facet_rule};
pub use terms::Terms;

use crate::batches::Batch;
use crate::lanes::Lanes;
use crate::{FemError, Forcing, Inertia, Scheme};
use multiversion::multiversion;
use std::sync::Arc;
use undular_pde::{Equation, EquationError};

/// The problem, and the sizes of an element's vectors.
pub struct Model {
    pub equation: Arc<dyn Equation>,
    pub forcing: Vec<Forcing>,
    pub scheme: Scheme,
    pub fields: usize,
    /// Nodes per element.
    pub nodes: usize,
    /// Further unknowns per element and field.
    pub extras: usize,
}

impl Model {
    #[inline(always)]
    pub fn block_size(&self) -> usize {
        self.fields * (self.nodes + self.extras)
    }

    /// Where the rows and the unknowns begin that carry the time derivative.
    #[inline(always)]
    pub fn first_evolving(&self) -> usize {
        if self.scheme == Scheme::TwoField { self.fields * self.nodes } else { 0 }
    }

    #[cold]
    pub fn blame_equation(&self, problem: &str) -> FemError {
        EquationError { name: self.equation.signature().name.clone(), problem: problem.into() }.into()
    }

    #[cold]
    pub fn blame_function(&self, role: &'static str, field: usize) -> FemError {
        FemError::NotFinite { role, field: self.equation.signature().fields[field].clone() }
    }

    /// `a` and `μ` at some points, checked.
    pub fn coefficients(&self, x: &[f64], a: &mut [f64], mu: &mut [f64]) -> Result<(), FemError> {
        self.equation.coefficients(x, a, mu)?;
        let valid = a.iter().zip(mu).all(|(a, mu)| *a > 0.0 && *mu >= 0.0 && (a + *mu).is_finite());
        if valid {
            Ok(())
        } else {
            Err(self.blame_equation("needs finite coefficients with a > 0 and mu >= 0"))
        }
    }
}

/// The time, and how long the mesh has been on its way.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    pub t: f64,
    pub elapsed: f64,
    /// The length of the motion.
    pub span: f64,
}

impl Moment {
    /// Times and weights for the time derivative of given data. The times stay within the motion,
    /// since the data need not exist before the start or after the end.
    pub fn stencil(&self) -> [(f64, f64); 3] {
        let h = (1e-4 * self.span).max(64.0 * f64::EPSILON * self.t);
        let h = (self.t + if 2.0 * self.elapsed < self.span { h } else { -h }) - self.t;
        [(self.t, -1.5 / h), (self.t + h, 2.0 / h), (self.t + 2.0 * h, -0.5 / h)]
    }
}

/// The integrals over elements (both parts) or over boundary facets (the terms alone).
pub struct Kernel<const D: usize> {
    pub model: Arc<Model>,
    pub linear: Option<Linear<D>>,
    pub terms: Terms<D>,
}

pub struct Scratch {
    values: Vec<Lanes>,
    rates: Vec<Lanes>,
    rows: Vec<Lanes>,
    linear: linear::Scratch,
    terms: terms::Scratch,
}

impl<const D: usize> Kernel<D> {
    pub fn scratch(&self) -> Scratch {
        let (model, zeros) = (&*self.model, |len| vec![Lanes::ZERO; len]);
        Scratch {
            values: zeros(model.block_size()),
            rates: zeros(model.fields * model.nodes),
            rows: zeros(model.block_size()),
            linear: self.linear.as_ref().map(|linear| linear.scratch(model)).unwrap_or_default(),
            terms: self.terms.scratch(model),
        }
    }
}

/// The rows of `R(t, y, rate)`.
#[multiversion(targets("x86_64+avx2"))]
pub fn residual<const D: usize>(
    kernel: &Kernel<D>,
    moment: Moment,
    (y, rate): (&[f64], &[f64]),
    batch: &Batch<D>,
    scratch: &mut Scratch,
    rows: &mut [Lanes],
) -> Result<(), FemError> {
    let (model, geometry) = (&*kernel.model, batch.geometry(moment.elapsed));
    batch.gather(y, 0, &mut scratch.values);
    rows.fill(Lanes::ZERO);
    if let Some(linear) = &kernel.linear {
        batch.gather(rate, model.first_evolving(), &mut scratch.rates);
        // An explicit step on a fixed mesh has rates on the boundary only.
        let at_rest = || scratch.rates.iter().all(|rate| rate.0 == Lanes::ZERO.0);
        if model.scheme != Scheme::Fixed || !at_rest() {
            linear.prepare(model, &geometry, &batch.velocity, &mut scratch.linear)?;
            linear.add(model, &geometry, (&scratch.values, &scratch.rates), &mut scratch.linear, rows);
        }
    }
    kernel.terms.sample(model, &geometry, moment, &scratch.values, &mut scratch.terms)?;
    kernel.terms.add(model, &geometry, moment, &mut scratch.terms, rows)
}

/// Adds `∂R/∂y` to the blocks of the batch's elements, `[lane][column][row]`.
#[multiversion(targets("x86_64+avx2"))]
pub fn add_jacobian<const D: usize>(
    kernel: &Kernel<D>,
    moment: Moment,
    y: &[f64],
    batch: &Batch<D>,
    scratch: &mut Scratch,
    blocks: &mut [f64],
) -> Result<(), FemError> {
    let (model, geometry) = (&*kernel.model, batch.geometry(moment.elapsed));
    batch.gather(y, 0, &mut scratch.values);
    kernel.terms.sample(model, &geometry, moment, &scratch.values, &mut scratch.terms)?;
    kernel.terms.differentiate(model, moment, &mut scratch.terms)?;
    if let Some(linear) = &kernel.linear {
        linear.prepare(model, &geometry, &batch.velocity, &mut scratch.linear)?;
    }
    scratch.values.fill(Lanes::ZERO);
    scratch.rates.fill(Lanes::ZERO);
    for column in 0..model.block_size() {
        scratch.rows.fill(Lanes::ZERO);
        if let Some(linear) = kernel.linear.as_ref().filter(|_| model.scheme != Scheme::Fixed) {
            scratch.values[column] = 1.0.into();
            linear.add(
                model,
                &geometry,
                (&scratch.values, &scratch.rates),
                &mut scratch.linear,
                &mut scratch.rows,
            );
            scratch.values[column] = Lanes::ZERO;
        }
        if column < model.fields * model.nodes {
            kernel.terms.add_column(model, &geometry, column, &mut scratch.terms, &mut scratch.rows);
        }
        let size = model.block_size();
        for (lane, block) in blocks.chunks_exact_mut(size * size).enumerate() {
            block[column * size..]
                .iter_mut()
                .zip(&scratch.rows)
                .for_each(|(entry, row)| *entry += row.0[lane]);
        }
    }
    Ok(())
}

/// Writes one field's mass or energy matrix into blocks of order `size`, from row and column `first`.
#[multiversion(targets("x86_64+avx2"))]
pub fn inertia<const D: usize>(
    kernel: &Kernel<D>,
    (elapsed, inertia, field): (f64, Inertia, usize),
    (size, first): (usize, usize),
    batch: &Batch<D>,
    scratch: &mut Scratch,
    blocks: &mut [f64],
) -> Result<(), FemError> {
    let Some(linear) = &kernel.linear else { return Ok(()) };
    let (model, geometry) = (&*kernel.model, batch.geometry(elapsed));
    let matrix = linear.matrix(model, &geometry, inertia, field, &mut scratch.linear)?;
    for (lane, block) in blocks.chunks_exact_mut(size * size).enumerate() {
        for (column, entries) in matrix.chunks_exact(model.nodes).enumerate() {
            let target = &mut block[(first + column) * size + first..];
            target.iter_mut().zip(entries).for_each(|(target, entry)| *target = entry.0[lane]);
        }
    }
    Ok(())
}

/// The outward normal derivatives of each field at the facet points, in the rows of the further unknowns.
#[multiversion(targets("x86_64+avx2"))]
pub fn normal_derivatives<const D: usize>(
    kernel: &Kernel<D>,
    elapsed: f64,
    y: &[f64],
    batch: &Batch<D>,
    scratch: &mut Scratch,
    rows: &mut [Lanes],
) {
    let Some(linear) = &kernel.linear else { return };
    let (model, geometry) = (&*kernel.model, batch.geometry(elapsed));
    let (own, further) = rows.split_at_mut(model.fields * model.nodes);
    batch.gather(y, 0, own);
    for (u, out) in own.chunks_exact(model.nodes).zip(further.chunks_exact_mut(model.extras)) {
        linear.normal_derivatives(&geometry, u, &mut scratch.linear, out);
    }
    own.fill(Lanes::ZERO);
}
