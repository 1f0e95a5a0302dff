//! The first values of the unknowns.

use crate::discretisation::frozen::FrozenSystem;
use crate::discretisation::inertia::InertiaSolver;
use crate::{Problem, SolverError};
use ndarray::{Array1, Array2};
use std::array::from_fn;
use undular_fem::{FemError, Layout, Operator, Space, projection_load};
use undular_linalg::Ordering;
use undular_mesh::algebra::{difference, shifted};
use undular_mesh::{Mesh, Simplex};

/// `v` at a node is extrapolated from two points inside an element, since the data may end at the boundary. They lie
/// this fraction of the way to the element's centroid, and twice as far.
const DEPTH: f64 = 0.1;
/// The step of the differences there, as a fraction of the element's height. It stays inside the element.
const DIFFERENCE_STEP: f64 = 0.02;

/// The initial values at the nodes of a mesh, as `u[[field, dof]]` of the fields that evolve.
pub fn interpolate<const D: usize>(
    problem: &Problem,
    mesh: &Mesh<D>,
    space: &Space<D>,
) -> Result<Array2<f64>, SolverError> {
    let points = space.points(mesh);
    let mut u = Array2::zeros((problem.evolving().len(), space.dof_count()));
    for (index, field) in problem.evolving().iter().enumerate() {
        let values = field.initial.at(&points, 0.0);
        if let Some(node) = values.iter().position(|value| !value.is_finite()) {
            return Err(SolverError::input(
                format!("initial.{}", problem.name(index)),
                format!("is {} at {:?}; it must be finite everywhere", values[node], points[node]),
            ));
        }
        u.row_mut(index).assign(&Array1::from(space.to_field(&values)));
    }
    Ok(u)
}

/// Puts the constraints' initial values into `y`. They are only where Newton's method starts.
pub fn guess_constraints<const D: usize>(
    problem: &Problem,
    mesh: &Mesh<D>,
    space: &Space<D>,
    layout: Layout,
    y: &mut [f64],
) {
    for field in layout.evolving_fields()..layout.fields() {
        let values = space.to_field(&problem.fields[field].initial.at(&space.points(mesh), 0.0));
        let finite = values.into_iter().map(|value| if value.is_finite() { value } else { 0.0 });
        y[layout.u_of(field)].iter_mut().zip(finite).for_each(|(u, value)| *u = value);
    }
}

/// Replaces the interpolant of the initial values in `y` by their projection in the energy norm.
///
/// The interpolant's `v` oscillates from node to node on triangles. Those oscillations would stay with the
/// nodes as the wave moves on, and grow into `u` wherever the elements expand.
pub fn project<const D: usize>(
    problem: &Problem,
    mesh: &Mesh<D>,
    space: &Space<D>,
    frozen: &mut FrozenSystem<D>,
    y: &mut [f64],
) -> Result<(), FemError> {
    frozen.set_mesh(mesh, 0.0, 0.0);
    for (index, field) in problem.evolving().iter().enumerate() {
        let u = &mut y[frozen.layout().u_of(index)];
        let mut correction = projection_load((mesh, space), (&*problem.equation, index), &field.initial, u)?;
        frozen.solve_energy(index, &mut correction)?;
        // A formula that is 0/0 at some point between the nodes keeps its interpolant.
        if correction.iter().all(|value| value.is_finite()) {
            u.iter_mut().zip(correction).for_each(|(u, correction)| *u += correction);
        }
    }
    Ok(())
}

/// Fills in `v`, given `u` in `y`: `a u − ∇·(μ ∇u)` of the initial values on Dirichlet sides, and elsewhere what
/// `K u = M v` gives.
pub fn second_field<const D: usize>(
    problem: &Problem,
    mesh: &Mesh<D>,
    space: &Space<D>,
    ordering: &Ordering,
    operator: &mut Operator<D>,
    y: &mut [f64],
) -> Result<(), FemError> {
    let layout = operator.layout();
    for field in 0..layout.evolving_fields() {
        let prescribed = &operator.prescribed()[layout.u_of(field)];
        let (u, v) = layout.field_mut(y, field);
        for element in mesh.facets().iter().map(|facet| facet.element) {
            let nodes = space.element_dofs(element).zip(space.reference_nodes());
            for (dof, local) in nodes.filter(|(dof, _)| prescribed[*dof]) {
                v[dof] = nodal_v(problem, field, &mesh.simplex(element), local)?.unwrap_or(u[dof]);
            }
        }
    }
    complete_v(space, ordering, operator, 0.0, y)
}

/// Changes `v` in `y`, except on Dirichlet sides, so that `K u = M v` at time `t`.
pub fn complete_v<const D: usize>(
    space: &Space<D>,
    ordering: &Ordering,
    operator: &mut Operator<D>,
    t: f64,
    y: &mut [f64],
) -> Result<(), FemError> {
    let layout = operator.layout();
    // The rows of u are K u − M v.
    let mut residual = vec![0.0; y.len()];
    operator.weak_residual(t, y, &vec![0.0; y.len()], &mut residual)?;
    for field in 0..layout.evolving_fields() {
        let mut mass = InertiaSolver::mass(space, ordering, Some(&operator.prescribed()[layout.u_of(field)]));
        let free_v = &mut residual[layout.u_of(field)];
        mass.solve(operator, t, free_v)?;
        y[layout.auxiliary_of(field)].iter_mut().zip(free_v).for_each(|(v, free_v)| *v += *free_v);
    }
    Ok(())
}

/// Sets `v` in `y` to `a u − ∇·(μ ∇u)` of the initial values at every node, and `u` to what `K u = M v` gives.
/// This is the plainest start for a scheme that integrates `v`.
pub fn interpolate_v<const D: usize>(
    problem: &Problem,
    mesh: &Mesh<D>,
    space: &Space<D>,
    frozen: &mut FrozenSystem<D>,
    operator: &mut Operator<D>,
    y: &mut [f64],
) -> Result<(), FemError> {
    let layout = operator.layout();
    for field in 0..layout.evolving_fields() {
        let (u, v) = layout.field_mut(y, field);
        let mut is_done = vec![false; v.len()];
        for (element, simplex) in mesh.simplices().enumerate() {
            for (dof, local) in space.element_dofs(element).zip(space.reference_nodes()) {
                if !std::mem::replace(&mut is_done[dof], true) {
                    v[dof] = nodal_v(problem, field, &simplex, local)?.unwrap_or(u[dof]);
                }
            }
        }
    }
    let mut residual = vec![0.0; y.len()];
    operator.weak_residual(0.0, y, &vec![0.0; y.len()], &mut residual)?;
    frozen.set_mesh(mesh, 0.0, 0.0);
    for field in 0..layout.evolving_fields() {
        let excess = &mut residual[layout.u_of(field)];
        frozen.solve_energy(field, excess)?;
        y[layout.u_of(field)].iter_mut().zip(excess).for_each(|(u, excess)| *u -= *excess);
    }
    Ok(())
}

/// The initial `v` at a node of an element, unless it is not finite.
fn nodal_v<const D: usize>(
    problem: &Problem,
    field: usize,
    simplex: &Simplex<D>,
    local: &[f64; D],
) -> Result<Option<f64>, FemError> {
    let node = simplex.point(local);
    let inwards = difference(&simplex.centroid(), &node);
    let height = 1.0 / simplex.gradients().as_flattened().iter().map(|c| c.abs()).sum::<f64>();
    let at_depth =
        |depth| strong_v(problem, field, shifted(&node, depth, &inwards), DIFFERENCE_STEP * height);
    Ok(Some(2.0 * at_depth(DEPTH)? - at_depth(2.0 * DEPTH)?).filter(|v| v.is_finite()))
}

/// `a u − ∇·(μ ∇u)` of a field's initial values, by central differences with the step `h`.
fn strong_v<const D: usize>(problem: &Problem, field: usize, x: [f64; D], h: f64) -> Result<f64, FemError> {
    let mut a = vec![0.0; problem.fields.len()];
    let mut mu = vec![0.0; problem.fields.len()];
    let u = |x: [f64; D]| problem.fields[field].initial.at(&[x], 0.0)[0];
    problem.equation.coefficients(&x, &mut a, &mut mu)?;
    let centre = u(x);
    let mut v = a[field] * centre;
    for (axis, step) in (0..D).flat_map(|axis| [(axis, h), (axis, -h)]) {
        let along =
            |distance: f64| -> [f64; D] { from_fn(|i| x[i] + if i == axis { distance } else { 0.0 }) };
        problem.equation.coefficients(&along(step / 2.0), &mut a, &mut mu)?;
        v -= mu[field] * (u(along(step)) - centre) / (h * h);
    }
    Ok(v)
}
