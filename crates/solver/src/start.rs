//! The first mesh and the first values.

use crate::fields::{curvature, extremes, ranges};
use crate::integrate::InertiaSolver;
use crate::motion::{AtRest, Motion, advanced, displacements};
use crate::{Function, Problem, SolverError};
use std::array::from_fn;
use undular_fem::{FemError, Inertia, Operator, Space, projection_load};
use undular_linalg::Ordering;
use undular_mesh::Mesh;
use undular_mesh::algebra::{apply, difference, dot, shifted};
use undular_metric::{Curvature, Recovery};

const MOST_ROUNDS: usize = 40;
/// The mesh has settled when its vertices move by this fraction of an element, in the mean square.
const SETTLED: f64 = 0.05;
/// Points at which the initial values are searched for what the mesh misses, per dimension.
const SEARCH_POINTS: [usize; 2] = [16_384, 131_072];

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

/// Adapts a mesh to the initial values, which are sampled afresh until it settles.
pub fn adapt<const D: usize>(
    problem: &Problem,
    mut mesh: Mesh<D>,
    space: &Space<D>,
    recovery: &Recovery<D>,
    motion: &mut Motion<D>,
) -> Result<Mesh<D>, SolverError> {
    let mut landmarks = Landmarks::search(problem, &mesh, space, &sample(problem, &mesh, space)?);
    let (mut share, mut last) = (1.0, f64::INFINITY);
    for _ in 0..MOST_ROUNDS {
        let u = sample(problem, &mesh, space)?;
        let sizes: Vec<f64> =
            ranges(&u, space.dof_count()).iter().zip(&landmarks.sizes).map(|(a, b)| a.max(*b)).collect();
        let mut curvature = curvature(recovery, &mesh, space, &u, &sizes);
        let all_seen = landmarks.reveal(&mesh, space, &u, &mut curvature);
        let fitted = motion.settle(&mesh, &motion.metric(&mesh, &curvature));
        let way = displacements(&mesh, &fitted, 1.0);
        let distance = in_elements(&mesh, &way);
        mesh = advanced(&mesh, &way, share);
        if distance < SETTLED && all_seen {
            break;
        }
        // The recovered curvature depends on the mesh, which can make full moves go back and forth.
        if distance > 0.9 * last && all_seen {
            share = (0.7 * share).max(0.3);
        }
        last = distance;
    }
    Ok(mesh)
}

/// The root mean square of displacements, each measured in an element at its vertex.
fn in_elements<const D: usize>(mesh: &Mesh<D>, way: &[[f64; D]]) -> f64 {
    let local = way
        .iter()
        .enumerate()
        .map(|(vertex, way)| apply(&mesh.simplex(mesh.patch(vertex)[0]).gradients(), way));
    (local.map(|way| dot(&way, &way)).sum::<f64>() / way.len() as f64).sqrt()
}

/// Points where the initial values do something that the first mesh cannot show, such as a pulse
/// between two nodes.
struct Landmarks<const D: usize> {
    /// The field, the point, the value there, and an element to start the search from.
    points: Vec<(usize, [f64; D], f64, usize)>,
    sizes: Vec<f64>,
}

impl<const D: usize> Landmarks<D> {
    /// A miss of this fraction of a field's range counts.
    const MISS: f64 = 0.05;

    fn search(problem: &Problem, mesh: &Mesh<D>, space: &Space<D>, u: &[f64]) -> Self {
        let per_element = SEARCH_POINTS[D.min(2) - 1] / mesh.element_count();
        let order = ((per_element * D) as f64).powf(1.0 / D as f64).clamp(2.0, 4096.0) as usize;
        let lattice = (0..order.pow(D as u32))
            .map(|n| from_fn(|axis| ((n / order.pow(axis as u32) % order) as f64 + 0.3) / order as f64));
        let lattice: Vec<[f64; D]> = lattice.filter(|local| local.iter().sum::<f64>() < 1.0).collect();
        let x: Vec<_> = mesh
            .simplices()
            .flat_map(|simplex| lattice.iter().map(move |local| simplex.point(local)))
            .collect();
        let mut landmarks = Self { points: Vec::new(), sizes: Vec::new() };
        for (index, (field, nodal)) in
            problem.fields.iter().zip(u.chunks_exact(space.dof_count())).enumerate()
        {
            let values = field.initial.at(&x, 0.0);
            let (low, high) = extremes(values.iter().copied().filter(|value| value.is_finite()));
            landmarks.sizes.push((high - low).max(0.0));
            for (element, values) in values.chunks_exact(lattice.len()).enumerate() {
                let (least, most) = extremes(space.element_dofs(element).map(|dof| nodal[dof]));
                let beyond = |q: usize| (values[q] - most).max(least - values[q]);
                let worst = (0..values.len())
                    .filter(|&q| values[q].is_finite())
                    .max_by(|&p, &q| beyond(p).total_cmp(&beyond(q)));
                if let Some(q) = worst.filter(|&q| beyond(q) > Self::MISS * (high - low) + 1e-9 * high.abs())
                {
                    landmarks.points.push((index, x[element * lattice.len() + q], values[q], element));
                }
            }
        }
        landmarks
    }

    /// Raises the curvature around each landmark that the nodes still miss. Returns whether there is none.
    fn reveal(&mut self, mesh: &Mesh<D>, space: &Space<D>, u: &[f64], curvature: &mut Curvature<D>) -> bool {
        let mut all_seen = true;
        for (field, point, value, hint) in &mut self.points {
            let Some(found) = mesh.locate(*point, *hint) else { continue };
            *hint = found.element;
            let miss =
                (space.value(&u[*field * space.dof_count()..], &found) - *value).abs() / self.sizes[*field];
            if miss > Self::MISS {
                curvature.account_for(mesh, found.element, miss);
                all_seen = false;
            }
        }
        all_seen
    }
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
