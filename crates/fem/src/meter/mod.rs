//! Integrals of a solution: invariants, error norms, and the moments from which its velocity follows.

mod integrals;

use crate::arrays::{grid, zeros};
use crate::batches::{Batch, for_each_batch, workers};
use crate::{FemError, Function, Space};
use integrals::{Integrator, Scratch};
use std::array::from_fn;
use std::convert::Infallible;
use std::sync::Arc;
use undular_mesh::Mesh;
use undular_mesh::algebra::Matrix;
use undular_pde::{Equation, LANES, Lanes};

/// The size of a difference from a given function.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Norms {
    /// The root of the integral of its square.
    pub l2: f64,
    /// Its largest magnitude, inside the elements too.
    pub linf: f64,
}

/// What the equation itself has to say of a solution.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inspection {
    /// Its invariants.
    pub invariants: Vec<f64>,
    /// For each of its limits, the element in which the solution is furthest beyond it, if it is in any.
    pub breaches: Vec<Option<usize>>,
}

/// `∫ ∇u ∇uᵀ` and `−∫ u_t ∇u` over an element. A profile that travels at velocity `w` makes the second
/// equal to the first times `w`.
pub type Transport<const D: usize> = (Matrix<D>, [f64; D]);

/// Measures solutions, given as `[field][dof]`, on the mesh that it was last shown.
pub struct Meter<const D: usize> {
    integrator: Integrator<D>,
    batches: Vec<Batch<D>>,
    workers: Vec<Scratch>,
}

/// Some quantities of every element.
struct PerElement<'a, const D: usize> {
    batches: &'a [Batch<D>],
    quantities: usize,
    /// `[batch][quantity]`
    values: Vec<Lanes>,
}

impl<const D: usize> PerElement<'_, D> {
    /// One quantity of every element in turn, so that its sum does not depend on the threads.
    fn quantity(&self, index: usize) -> impl Iterator<Item = f64> {
        let rows = self.batches.iter().zip(self.values.chunks_exact(self.quantities));
        rows.flat_map(move |(batch, row)| &row[index].0[..batch.count]).copied()
    }

    fn sum(&self, index: usize) -> f64 {
        self.quantity(index).sum()
    }
}

impl<const D: usize> Meter<D> {
    /// A meter for the fields of an equation.
    pub fn new(mesh: &Mesh<D>, space: &Space<D>, equation: Arc<dyn Equation>) -> Self {
        Self::with(mesh, space, Integrator::new(&space.element, equation, true))
    }

    /// A quicker one, whose maximum norm looks only at the quadrature points.
    pub fn for_integrals(mesh: &Mesh<D>, space: &Space<D>, equation: Arc<dyn Equation>) -> Self {
        Self::with(mesh, space, Integrator::new(&space.element, equation, false))
    }

    fn with(mesh: &Mesh<D>, space: &Space<D>, integrator: Integrator<D>) -> Self {
        let batches = Batch::of_space(space);
        let workers = workers(batches.len(), integrator.cost(), || integrator.scratch());
        let mut meter = Self { integrator, batches, workers };
        meter.set_mesh(mesh);
        meter
    }

    /// Moves to another mesh with the same elements.
    pub fn set_mesh(&mut self, mesh: &Mesh<D>) {
        self.batches.iter_mut().for_each(|batch| batch.set_motion(mesh, None));
    }

    /// Runs a kernel that gives a number of quantities for each element.
    fn per_element<E: Send>(
        &mut self,
        quantities: usize,
        kernel: impl Fn(&Integrator<D>, &Batch<D>, &mut Scratch, &mut [Lanes]) -> Result<(), E> + Sync,
    ) -> Result<PerElement<'_, D>, E> {
        let Self { integrator, batches, workers } = self;
        let mut values = zeros(batches.len() * quantities);
        for_each_batch(batches, workers, &mut values, quantities, &|batch, scratch, out| {
            kernel(integrator, batch, scratch, out)
        })?;
        Ok(PerElement { batches, quantities, values })
    }

    /// The equation's invariants.
    pub fn invariants(&mut self, t: f64, u: &[f64]) -> Result<Vec<f64>, FemError> {
        self.figures(t, u, 0).map(|figures| figures.invariants)
    }

    /// The same, and where the solution is beyond the equation's limits.
    pub fn inspect(&mut self, t: f64, u: &[f64]) -> Result<Inspection, FemError> {
        self.figures(t, u, self.integrator.equation.features().limits.len())
    }

    fn figures(&mut self, t: f64, u: &[f64], limits: usize) -> Result<Inspection, FemError> {
        let count = self.integrator.equation.signature().invariants.len();
        let parts = self.per_element((count + limits).max(1), |integrator, batch, scratch, out| {
            integrals::invariants(integrator, t, u, batch, scratch, &mut out[..count + limits])
        })?;
        let breach = |limit: usize| {
            let beyond = parts.quantity(count + limit).enumerate().filter(|(_, margin)| *margin < 0.0);
            beyond.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(element, _)| element)
        };
        Ok(Inspection {
            invariants: (0..count).map(|index| parts.sum(index)).collect(),
            breaches: (0..limits).map(breach).collect(),
        })
    }

    /// The mean of one of the fields, weighted by its `a`.
    pub fn mean(&mut self, index: usize, field: &[f64]) -> Result<f64, FemError> {
        let integrals = self.per_element(2, |integrator, batch, scratch, out| {
            integrals::weighted_mean(integrator, index, field, batch, scratch, out)
        })?;
        // ∫ a u / ∫ a
        Ok(integrals.sum(0) / integrals.sum(1))
    }

    /// The difference between one field and a function. It is NaN if the function is.
    pub fn distance(&mut self, t: f64, field: &[f64], function: &Function) -> Norms {
        let Ok(parts) = self.per_element::<Infallible>(2, |integrator, batch, scratch, out| {
            integrals::distance(integrator, t, field, function, batch, scratch, out);
            Ok(())
        });
        let l2 = parts.sum(0).sqrt();
        // `max` passes over NaN, but the sum does not.
        let linf = if l2.is_nan() { l2 } else { parts.quantity(1).fold(0.0, f64::max) };
        Norms { l2, linf }
    }

    /// The moments of one field on each element, given its `u_t`.
    pub fn transport(&mut self, field: &[f64], rate: &[f64]) -> Vec<Transport<D>> {
        let Ok(parts) = self.per_element::<Infallible>((D + 1) * D, |integrator, batch, scratch, out| {
            integrals::transport(integrator, field, rate, batch, scratch, out);
            Ok(())
        });
        let rows = grid([parts.batches.len(), D + 1, D], &parts.values);
        let mut moments = Vec::with_capacity(parts.batches.len() * LANES);
        for (index, batch) in parts.batches.iter().enumerate() {
            for lane in 0..batch.count {
                let row = |i: usize| from_fn(|j| rows[[index, i, j]].0[lane]);
                moments.push((from_fn(row), row(D)));
            }
        }
        moments
    }
}
