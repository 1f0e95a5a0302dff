//! The first values of the unknowns.

use crate::integrate::InertiaSolver;
use crate::motion::AtRest;
use crate::{Function, Problem, SolverError};
use std::array::from_fn;
use undular_fem::{FemError, Inertia, Operator, Space, projection_load};
use undular_linalg::Ordering;
use undular_mesh::Mesh;
use undular_mesh::algebra::{difference, shifted};

/// The initial values at the nodes of a mesh, `[field][dof]`.
pub fn sample<const D: usize>(
    problem: &Problem,
    mesh: &Mesh<D>,
    space: &Space<D>,
) -> Result<Vec<f64>, SolverError> {
    let (points, mut u) = (space.points(mesh), Vec::new());
    for (index, field) in problem.fields.iter().enumerate() {
        let values = field.initial.at(&points, 0.0);
        if let Some(node) = values.iter().position(|value| !value.is_finite()) {
            let key = format!("initial.{}", problem.name(index));
            return Err(SolverError::input(
                key,
                format!("is {} at {:?}; it must be finite everywhere", values[node], points[node]),
            ));
        }
        u.extend(space.to_field(&values));
    }
    Ok(u)
}

/// Replaces the interpolant `u` of the initial values by their projection in the energy norm.
///
/// The interpolant's `v` oscillates from node to node on triangles. Those oscillations would stay with the
/// nodes as the wave moves on, and grow into `u` wherever the elements expand.
pub fn project<const D: usize>(
    problem: &Problem,
    (mesh, space): (&Mesh<D>, &Space<D>),
    at_rest: &mut AtRest<D>,
    u: &mut [f64],
) -> Result<(), FemError> {
    at_rest.set_mesh(mesh, 0.0, 0.0);
    for (index, u) in u.chunks_exact_mut(space.dof_count()).enumerate() {
        let mut lack =
            projection_load((mesh, space), (&*problem.equation, index), &problem.fields[index].initial, u)?;
        at_rest.solve_energy(index, &mut lack)?;
        // A formula that is 0/0 at some point between the nodes keeps its interpolant.
        if lack.iter().all(|value| value.is_finite()) {
            u.iter_mut().zip(lack).for_each(|(u, lack)| *u += lack);
        }
    }
    Ok(())
}

/// Fills in `v` after `u` in `y`: `a u − ∇·(μ ∇u)` of the initial values on Dirichlet boundaries, and
/// elsewhere what the weak form of that definition gives.
pub fn second_field<const D: usize>(
    problem: &Problem,
    (mesh, space, ordering): (&Mesh<D>, &Space<D>, &Ordering),
    operator: &mut Operator<D>,
    y: &mut [f64],
) -> Result<(), FemError> {
    let (n, first_v) = (space.dof_count(), y.len() / 2);
    let prescribed = operator.prescribed().to_vec();
    for element in mesh.facets().iter().map(|facet| facet.element) {
        let simplex = mesh.simplex(element);
        let height = 1.0 / simplex.gradients().as_flattened().iter().map(|c| c.abs()).sum::<f64>();
        for (dof, local) in space.element_dofs(element).zip(space.reference_nodes()) {
            let node = simplex.point(local);
            for (index, field) in
                problem.fields.iter().enumerate().filter(|(index, _)| prescribed[index * n + dof])
            {
                // From two points inside, since the data need not exist beyond the boundary.
                let inside = |depth| shifted(&node, depth, &difference(&simplex.centroid(), &node));
                let [near, far] = [0.1, 0.2]
                    .map(|depth| strong_form(problem, index, &field.initial, inside(depth), 0.02 * height));
                let v = 2.0 * near? - far?;
                y[first_v + index * n + dof] = if v.is_finite() { v } else { y[index * n + dof] };
            }
        }
    }
    let mut residual = vec![0.0; y.len()];
    operator.weak_residual(0.0, y, &vec![0.0; y.len()], &mut residual)?;
    for field in 0..problem.fields.len() {
        let mut mass =
            InertiaSolver::new(space, ordering, (Inertia::Mass, field), Some(&prescribed[field * n..][..n]));
        let correction = &mut residual[field * n..][..n];
        mass.solve(operator, 0.0, correction)?;
        y[first_v + field * n..].iter_mut().zip(correction).for_each(|(v, correction)| *v += *correction);
    }
    Ok(())
}

/// `a u − ∇·(μ ∇u)` by central differences.
fn strong_form<const D: usize>(
    problem: &Problem,
    field: usize,
    u: &Function,
    x: [f64; D],
    h: f64,
) -> Result<f64, FemError> {
    let (mut a, mut mu) = (vec![0.0; problem.fields.len()], vec![0.0; problem.fields.len()]);
    problem.equation.coefficients(&x, &mut a, &mut mu)?;
    let value = |x: [f64; D]| u.at(&[x], 0.0)[0];
    let centre = value(x);
    let mut v = a[field] * centre;
    for (axis, step) in (0..D).flat_map(|axis| [(axis, h), (axis, -h)]) {
        let along = |distance: f64| from_fn(|i| x[i] + if i == axis { distance } else { 0.0 });
        let halfway: [f64; D] = along(step / 2.0);
        problem.equation.coefficients(&halfway, &mut a, &mut mu)?;
        v -= mu[field] * (value(along(step)) - centre) / (h * h);
    }
    Ok(v)
}
