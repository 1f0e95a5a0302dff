//! Integrals of a solution: invariants, error norms, and the moments from which its velocity follows.

use crate::batches::{Batch, Geometry, for_each_batch, workers};
use crate::element::Element;
use crate::lanes::{LANES, Lanes, Table, flat, flat_mut};
use crate::operator::quadrature_degree;
use crate::quadrature::Rule;
use crate::{FemError, Function, Space};
use multiversion::multiversion;
use std::array::from_fn;
use std::sync::Arc;
use undular_mesh::Mesh;
use undular_mesh::algebra::Matrix;
use undular_pde::Equation;

/// The size of a difference from a given function.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Norms {
    /// The root of the integral of its square.
    pub l2: f64,
    /// Its largest magnitude, inside the elements too.
    pub linf: f64,
}

/// `∫ ∇u ∇uᵀ` and `−∫ u_t ∇u` over an element. A profile that travels at velocity `w` makes the second
/// equal to the first times `w`.
pub type Transport<const D: usize> = (Matrix<D>, [f64; D]);

/// Points with weights, and the basis functions there.
struct Sampling<const D: usize> {
    rule: Rule<D>,
    sampler: Table,
}

struct Scratch {
    nodal: Vec<Lanes>,
    x: Vec<Lanes>,
    state: Vec<Lanes>,
    values: Vec<Lanes>,
}

/// Measures solutions, given as `[field][dof]`, on the mesh that it was last shown.
pub struct Meter<const D: usize> {
    equation: Arc<dyn Equation>,
    batches: Vec<Batch<D>>,
    workers: Vec<Scratch>,
    /// As exact as the operator's quadrature.
    plain: Sampling<D>,
    /// More exact, and followed by a lattice of no weight for the maximum norm.
    fine: Sampling<D>,
}

impl<const D: usize> Meter<D> {
    /// A meter for the fields of an equation.
    pub fn new(mesh: &Mesh<D>, space: &Space<D>, equation: Arc<dyn Equation>) -> Self {
        let (signature, element) = (equation.signature(), &space.element);
        let sampling = |rule: Rule<D>| Sampling { sampler: element.sampler(&rule.points, 0), rule };
        let plain = sampling(Rule::volume(quadrature_degree(&signature.structure, element.degree)));
        let mut fine = Rule::volume(2 * element.degree + 3);
        let lattice = Element::<D>::new(if D == 1 { 8 } else { 2 } * element.degree).nodes;
        fine.extend(Rule { weights: vec![0.0; lattice.len()], points: lattice });
        let fine = sampling(fine);

        let batches = Batch::of_space(space);
        let (most, zeros) =
            (plain.rule.points.len().max(fine.rule.points.len()), |len| vec![Lanes::ZERO; len]);
        let workers = workers(batches.len(), element.len() * plain.rule.points.len(), || Scratch {
            nodal: zeros(element.len()),
            x: zeros(D * most),
            state: zeros(signature.fields.len() * (D + 1) * most),
            values: zeros(signature.invariants.len().max(signature.fields.len() * 2) * most),
        });
        let mut meter = Self { equation, batches, workers, plain, fine };
        meter.set_mesh(mesh);
        meter
    }

    /// Moves to another mesh with the same elements.
    pub fn set_mesh(&mut self, mesh: &Mesh<D>) {
        self.batches.iter_mut().for_each(|batch| batch.set_motion(mesh, None));
    }

    /// `count` numbers for each element, as `[batch][number]`.
    fn per_element(
        &mut self,
        count: usize,
        kernel: impl Fn(&Context<'_, D>, &mut Scratch, &mut [Lanes]) -> Result<(), FemError> + Sync,
    ) -> Result<Vec<Lanes>, FemError> {
        let mut out = vec![Lanes::ZERO; self.batches.len() * count];
        let (equation, plain, fine) = (&*self.equation, &self.plain, &self.fine);
        for_each_batch(&self.batches, &mut self.workers, &mut out, count, |batch, scratch, out| {
            kernel(&Context { equation, plain, fine, batch }, scratch, out)
        })?;
        Ok(out)
    }

    /// Number `index` of `count` for every element in turn.
    fn column<'a>(
        &'a self,
        table: &'a [Lanes],
        count: usize,
        index: usize,
    ) -> impl Iterator<Item = f64> + 'a {
        self.batches
            .iter()
            .zip(table.chunks_exact(count))
            .flat_map(move |(batch, row)| &row[index].0[..batch.count])
            .copied()
    }

    /// The equation's invariants.
    pub fn invariants(&mut self, t: f64, u: &[f64]) -> Result<Vec<f64>, FemError> {
        let count = self.equation.signature().invariants.len();
        let table =
            self.per_element(count.max(1), |context, scratch, out| invariants(context, t, u, scratch, out))?;
        Ok((0..count).map(|index| self.column(&table, count, index).sum()).collect())
    }

    /// The mean of one of the fields, weighted by its `a`.
    pub fn mean(&mut self, index: usize, field: &[f64]) -> Result<f64, FemError> {
        let table = self.per_element(2, |context, scratch, out| {
            let (n, fields) = (context.plain.rule.points.len(), context.equation.signature().fields.len());
            let geometry = context.sample(context.plain, field, 1, scratch);
            let (a, mu) = scratch.values[..2 * fields * n].split_at_mut(fields * n);
            context.equation.coefficients(flat(&scratch.x[..D * n]), flat_mut(a), flat_mut(mu))?;
            for (q, &weight) in context.plain.rule.weights.iter().enumerate() {
                let share = a[index * n + q] * geometry.determinant * weight;
                out[0] += share * scratch.state[q];
                out[1] += share;
            }
            Ok(())
        })?;
        Ok(self.column(&table, 2, 0).sum::<f64>() / self.column(&table, 2, 1).sum::<f64>())
    }

    /// The difference between one field and a function. It is NaN if the function is.
    pub fn distance(&mut self, t: f64, field: &[f64], function: &Function) -> Norms {
        let table = self.per_element(2, |context, scratch, out| {
            distance(context, t, field, function, scratch, out);
            Ok(())
        });
        let table = table.unwrap_or_default();
        let l2 = self.column(&table, 2, 0).sum::<f64>().sqrt();
        Norms { l2, linf: if l2.is_nan() { l2 } else { self.column(&table, 2, 1).fold(0.0, f64::max) } }
    }

    /// The moments of one field on each element, given its `u_t`.
    pub fn transport(&mut self, field: &[f64], rate: &[f64]) -> Vec<Transport<D>> {
        let count = D * (D + 1);
        let table = self.per_element(count, |context, scratch, out| {
            transport(context, field, rate, scratch, out);
            Ok(())
        });
        let (table, mut moments) =
            (table.unwrap_or_default(), Vec::with_capacity(self.batches.len() * LANES));
        for (batch, row) in self.batches.iter().zip(table.chunks_exact(count)) {
            let of_lane = |lane: usize| {
                (from_fn(|i| from_fn(|j| row[i * D + j].0[lane])), from_fn(|i| row[D * D + i].0[lane]))
            };
            moments.extend((0..batch.count).map(of_lane));
        }
        moments
    }
}

struct Context<'a, const D: usize> {
    equation: &'a dyn Equation,
    plain: &'a Sampling<D>,
    fine: &'a Sampling<D>,
    batch: &'a Batch<D>,
}

impl<const D: usize> Context<'_, D> {
    /// Fills in the positions, and the values and gradients of `fields` fields.
    #[inline(always)]
    fn sample(&self, sampling: &Sampling<D>, u: &[f64], fields: usize, scratch: &mut Scratch) -> Geometry<D> {
        let geometry = self.batch.geometry(0.0);
        geometry.shape.place(&sampling.rule.points, &mut scratch.x);
        let states = scratch.state.chunks_exact_mut((D + 1) * sampling.rule.points.len());
        for (field, state) in u.chunks_exact(u.len() / fields).zip(states) {
            self.batch.gather(field, 0, &mut scratch.nodal);
            sampling.sampler.apply(&scratch.nodal, state);
            geometry.to_gradient(state);
        }
        geometry
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn invariants<const D: usize>(
    context: &Context<'_, D>,
    t: f64,
    u: &[f64],
    scratch: &mut Scratch,
    out: &mut [Lanes],
) -> Result<(), FemError> {
    let (signature, n) = (context.equation.signature(), context.plain.rule.points.len());
    let geometry = context.sample(context.plain, u, signature.fields.len(), scratch);
    let (x, state) =
        (flat(&scratch.x[..D * n]), flat(&scratch.state[..signature.fields.len() * (D + 1) * n]));
    let densities = &mut scratch.values[..signature.invariants.len() * n];
    context.equation.densities(&undular_pde::Batch { len: n * LANES, t, x, state }, flat_mut(densities))?;
    for (sum, densities) in out.iter_mut().zip(densities.chunks_exact(n)) {
        for (&density, &weight) in densities.iter().zip(&context.plain.rule.weights) {
            *sum += density * weight;
        }
        *sum = *sum * geometry.determinant;
    }
    Ok(())
}

#[multiversion(targets("x86_64+avx2"))]
fn distance<const D: usize>(
    context: &Context<'_, D>,
    t: f64,
    field: &[f64],
    function: &Function,
    scratch: &mut Scratch,
    out: &mut [Lanes],
) {
    let (Rule { points, weights }, geometry) = (&context.fine.rule, context.batch.geometry(0.0));
    let n = points.len();
    geometry.shape.place(points, &mut scratch.x);
    context.batch.gather(field, 0, &mut scratch.nodal);
    context.fine.sampler.apply(&scratch.nodal, &mut scratch.state[..n]);
    function.evaluate(flat(&scratch.x[..D * n]), t, flat_mut(&mut scratch.values[..n]));
    for q in 0..n {
        let difference = scratch.state[q] - scratch.values[q];
        out[0] += difference * difference * geometry.determinant * weights[q];
        for lane in 0..LANES {
            out[1].0[lane] = out[1].0[lane].max(difference.0[lane].abs());
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn transport<const D: usize>(
    context: &Context<'_, D>,
    field: &[f64],
    rate: &[f64],
    scratch: &mut Scratch,
    out: &mut [Lanes],
) {
    let (Rule { points, weights }, geometry) =
        (&context.plain.rule, context.sample(context.plain, field, 1, scratch));
    let n = points.len();
    context.batch.gather(rate, 0, &mut scratch.nodal);
    context.plain.sampler.apply(&scratch.nodal, &mut scratch.values[..n]);
    for q in 0..n {
        for i in 0..D {
            let slope = scratch.state[(1 + i) * n + q] * geometry.determinant * weights[q];
            out[D * D + i] -= slope * scratch.values[q];
            for j in 0..D {
                out[i * D + j] += slope * scratch.state[(1 + j) * n + q];
            }
        }
    }
}
