//! The load for projecting a function in the energy norm.

use crate::batches::{Batch, for_each_batch, workers};
use crate::element::Element;
use crate::lanes::{Lanes, Table, flat, flat_mut, vector_at};
use crate::quadrature::Rule;
use crate::{FemError, Function, Space};
use multiversion::multiversion;
use undular_mesh::Mesh;
use undular_mesh::algebra::dot;
use undular_pde::Equation;

struct Projection<'a, const D: usize> {
    equation: &'a dyn Equation,
    field: usize,
    function: &'a Function,
    values: &'a [f64],
    /// The nodes of two degrees more, whose interpolant stands in for the function and its gradient.
    lattice: Vec<[f64; D]>,
    to_lattice: Table,
    points: Vec<[f64; D]>,
    to_points: Table,
    tester: Table,
}

/// `∫ a e φ + μ ∇e·∇φ` for every basis function `φ`, where `e` is a function at `t = 0` less the field
/// with the given values. Solving with `K` gives what the field lacks of the function's projection.
pub fn projection_load<const D: usize>(
    (mesh, space): (&Mesh<D>, &Space<D>),
    (equation, field): (&dyn Equation, usize),
    function: &Function,
    values: &[f64],
) -> Result<Vec<f64>, FemError> {
    let (element, finer) = (&space.element, Element::<D>::new(space.degree() + 2));
    let rule = Rule::volume(2 * space.degree() + 2);
    let projection = Projection {
        to_lattice: element.sampler(&finer.nodes, 0),
        to_points: finer.sampler(&rule.points, 0),
        tester: element.tester(&rule, 0),
        points: rule.points,
        lattice: finer.nodes,
        equation,
        field,
        function,
        values,
    };
    let mut batches = Batch::of_space(space);
    batches.iter_mut().for_each(|batch| batch.set_motion(mesh, None));
    let most = projection.points.len().max(projection.lattice.len())
        * (D + 1).max(equation.signature().fields.len());
    let mut workers =
        workers(batches.len(), element.len() * most, || [(); 4].map(|()| vec![Lanes::ZERO; most]));
    let (mut rows, mut load) = (vec![Lanes::ZERO; batches.len() * element.len()], vec![0.0; values.len()]);
    for_each_batch(&batches, &mut workers, &mut rows, element.len(), |batch, scratch, rows| {
        integrate(&projection, batch, scratch, rows)
    })?;
    batches
        .iter()
        .zip(rows.chunks_exact(element.len()))
        .for_each(|(batch, rows)| batch.scatter(rows, &mut load));
    Ok(load)
}

#[multiversion(targets("x86_64+avx2"))]
fn integrate<const D: usize>(
    projection: &Projection<'_, D>,
    batch: &Batch<D>,
    scratch: &mut [Vec<Lanes>; 4],
    rows: &mut [Lanes],
) -> Result<(), FemError> {
    let ([x, first, second, slots], geometry) = (scratch, batch.geometry(0.0));
    let (nodes, n) = (projection.lattice.len(), projection.points.len());
    let (given, present, slots) = (&mut first[..nodes], &mut second[..nodes], &mut slots[..(D + 1) * n]);
    geometry.shape.place(&projection.lattice, x);
    projection.function.evaluate(flat(&x[..D * nodes]), 0.0, flat_mut(given));
    batch.gather(projection.values, 0, rows);
    projection.to_lattice.apply(rows, present);
    given.iter_mut().zip(present).for_each(|(given, present)| *given -= *present);
    projection.to_points.apply(given, slots);
    geometry.to_gradient(slots);

    let all = projection.equation.signature().fields.len() * n;
    geometry.shape.place(&projection.points, x);
    projection.equation.coefficients(
        flat(&x[..D * n]),
        flat_mut(&mut first[..all]),
        flat_mut(&mut second[..all]),
    )?;
    for q in 0..n {
        let (a, mu) = (first[projection.field * n + q], second[projection.field * n + q]);
        let gradient = vector_at::<D>(slots, q);
        slots[q] = slots[q] * a * geometry.determinant;
        for axis in 0..D {
            slots[(1 + axis) * n + q] = dot(&gradient, &geometry.gradients[axis]) * mu * geometry.determinant;
        }
    }
    projection.tester.apply(slots, rows);
    Ok(())
}
