//! The load for projecting a function in the energy norm.

use crate::arrays::{flat, flat_mut, grid, grid_mut, vector_at, zeros};
use crate::batches::{Batch, for_each_batch, scatter_all, workers};
use crate::element::{Element, Slots};
use crate::quadrature::Rule;
use crate::table::Table;
use crate::{FemError, Function, Space};
use multiversion::multiversion;
use undular_mesh::Mesh;
use undular_pde::{Equation, Lanes};

/// A given function has no gradient to call, so its interpolant of this many degrees more stands in for
/// it. The error of that is of higher order than the projection's own.
const EXTRA_DEGREES: usize = 2;

struct Projection<'a, const D: usize> {
    equation: &'a dyn Equation,
    field: usize,
    function: &'a Function,
    values: &'a [f64],
    /// The nodes of the finer interpolant.
    fine_nodes: Vec<[f64; D]>,
    /// From the field's nodes to those.
    to_fine_nodes: Table,
    /// The quadrature points.
    points: Vec<[f64; D]>,
    /// From the fine nodes to `[slot][point]`.
    to_points: Table,
    tester: Table,
}

struct Scratch {
    /// `[axis][fine node]`, and later `[axis][point]`.
    x: Vec<Lanes>,
    /// The field at its own nodes.
    nodal: Vec<Lanes>,
    /// The field at the fine nodes.
    present: Vec<Lanes>,
    /// `e` at the fine nodes.
    error: Vec<Lanes>,
    /// `e` and `∇e`, and then the integrand, `[slot][point]`.
    slots: Vec<Lanes>,
    /// `[field][point]`
    a: Vec<Lanes>,
    /// `[field][point]`
    mu: Vec<Lanes>,
}

/// `∫ a e φ + μ ∇e·∇φ` for every basis function `φ`, where `e` is a function at `t = 0` less the field
/// with the given values. Solving with `K` gives what the field lacks of the function's projection.
pub fn projection_load<const D: usize>(
    (mesh, space): (&Mesh<D>, &Space<D>),
    (equation, field): (&dyn Equation, usize),
    function: &Function,
    values: &[f64],
) -> Result<Vec<f64>, FemError> {
    let element = &space.element;
    let finer = Element::<D>::new(element.degree + EXTRA_DEGREES);
    let rule = Rule::volume(finer.degree + element.degree);
    let projection = Projection {
        equation,
        field,
        function,
        values,
        to_fine_nodes: element.sampler(&finer.nodes, Slots::Value),
        to_points: finer.sampler(&rule.points, Slots::All),
        tester: element.tester(&rule, Slots::All),
        points: rule.points,
        fine_nodes: finer.nodes,
    };
    let mut batches = Batch::of_space(space);
    batches.iter_mut().for_each(|batch| batch.set_motion(mesh, None));
    let nodes = element.len();
    let cost = nodes * (1 + D) * projection.points.len().max(projection.fine_nodes.len());
    let mut workers = workers(batches.len(), cost, || projection.scratch(nodes));

    let mut rows = zeros(batches.len() * nodes);
    for_each_batch(&batches, &mut workers, &mut rows, nodes, &|batch, scratch, rows| {
        integrate(&projection, batch, scratch, rows)
    })?;
    let mut load = vec![0.0; values.len()];
    scatter_all(&batches, &rows, &mut load);
    Ok(load)
}

impl<const D: usize> Projection<'_, D> {
    fn scratch(&self, nodes: usize) -> Scratch {
        let fields = self.equation.signature().fields.len();
        let fine_nodes = self.fine_nodes.len();
        let points = self.points.len();
        Scratch {
            x: zeros(D * fine_nodes.max(points)),
            nodal: zeros(nodes),
            present: zeros(fine_nodes),
            error: zeros(fine_nodes),
            slots: zeros((1 + D) * points),
            a: zeros(fields * points),
            mu: zeros(fields * points),
        }
    }
}

/// `∫ a e φ + μ ∇e·∇φ` on one batch.
#[multiversion(targets("x86_64+avx2"))]
fn integrate<const D: usize>(
    projection: &Projection<'_, D>,
    batch: &Batch<D>,
    scratch: &mut Scratch,
    rows: &mut [Lanes],
) -> Result<(), FemError> {
    let Scratch { x, nodal, present, error, slots, a, mu } = scratch;
    let geometry = batch.geometry(0.0);

    // e = function − field, at the fine nodes.
    geometry.simplices.map_points(&projection.fine_nodes, x);
    projection.function.evaluate(flat(&x[..D * error.len()]), 0.0, flat_mut(error));
    batch.gather(projection.values, 0, nodal);
    projection.to_fine_nodes.apply(nodal, present);
    for (error, &present) in error.iter_mut().zip(&*present) {
        *error -= present;
    }

    // e, ∇e, a and μ at the quadrature points.
    let n = projection.points.len();
    projection.to_points.apply(error, slots);
    geometry.to_gradient(slots);
    geometry.simplices.map_points(&projection.points, x);
    projection.equation.coefficients(flat(&x[..D * n]), flat_mut(a), flat_mut(mu))?;

    let fields = projection.equation.signature().fields.len();
    let a = grid([fields, n], a);
    let mu = grid([fields, n], mu);
    let mut integrand = grid_mut([1 + D, n], slots);
    for q in 0..n {
        let gradient = geometry.to_reference(&vector_at(&integrand, q));
        integrand[[0, q]] = integrand[[0, q]] * a[[projection.field, q]] * geometry.determinant;
        for axis in 0..D {
            integrand[[1 + axis, q]] = gradient[axis] * mu[[projection.field, q]] * geometry.determinant;
        }
    }
    projection.tester.apply(slots, rows);
    Ok(())
}
