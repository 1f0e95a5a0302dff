//! The first mesh and the first values.

mod landmarks;
mod rounding;
mod values;

pub use values::{project, sample, second_field};

use crate::fields::{curvature, ranges};
use crate::motion::{Motion, advanced, displacements};
use crate::{Problem, SolverError};
use landmarks::Landmarks;
use undular_fem::Space;
use undular_mesh::Mesh;
use undular_metric::Recovery;

const MOST_ROUNDS: usize = 40;
/// The mesh has settled when its elements' volumes change by this fraction, in the mean square.
const SETTLED: f64 = 0.02;
/// A mesh that has nearly settled is as good as it will get after this many rounds without progress.
const MOST_SETBACKS: usize = 3;
/// A mesh has collapsed on to a kink when an element has shrunk by this factor.
const COLLAPSED: f64 = 1e-6;

/// The mesh for the initial values. A mesh would shrink without end at a jump or a kink, so values that have
/// one are replaced by a rounded form; the width of that rounding is returned too, or zero.
pub fn first_mesh<const D: usize>(
    problem: &mut Problem,
    (reference, space): (&Mesh<D>, &Space<D>),
    recovery: &Recovery<D>,
    motion: &mut Motion<D>,
) -> Result<(Mesh<D>, f64), SolverError> {
    if !problem.fields.iter().any(|field| rounding::jumps(&field.initial, reference)) {
        let mesh = adapt(problem, reference.clone(), space, recovery, motion)?;
        let has_collapsed = mesh.min_volume() < COLLAPSED * reference.min_volume();
        if !has_collapsed && !problem.fields.iter().any(|field| rounding::jumps(&field.initial, &mesh)) {
            return Ok((mesh, 0.0));
        }
    }
    let width = 0.25 * (reference.volume() / reference.element_count() as f64).powf(1.0 / D as f64);
    for field in &mut problem.fields {
        field.initial = rounding::rounded(field.initial.clone(), reference.bounds(), width);
    }
    Ok((adapt(problem, reference.clone(), space, recovery, motion)?, width))
}

/// Adapts a mesh to the initial values, which are sampled afresh until it settles.
fn adapt<const D: usize>(
    problem: &Problem,
    mut mesh: Mesh<D>,
    space: &Space<D>,
    recovery: &Recovery<D>,
    motion: &mut Motion<D>,
) -> Result<Mesh<D>, SolverError> {
    let mut landmarks = Landmarks::search(problem, &mesh, space, &sample(problem, &mesh, space)?);
    let (mut share, mut last, mut setbacks) = (1.0, f64::INFINITY, 0);
    for _ in 0..MOST_ROUNDS {
        let u = sample(problem, &mesh, space)?;
        let sizes: Vec<f64> =
            ranges(&u, space.dof_count()).iter().zip(&landmarks.sizes).map(|(a, b)| a.max(*b)).collect();
        let mut curvature = curvature(recovery, &mesh, space, &u, &sizes);
        let all_seen = landmarks.reveal(&mesh, space, &u, &mut curvature);
        let fitted = motion.settle(&mesh, &motion.metric(&mesh, &curvature, 0.0));
        let distance = change_of_volumes(&mesh, &fitted);
        mesh = advanced(&mesh, &displacements(&mesh, &fitted, 1.0), share);
        if (distance < SETTLED || setbacks >= MOST_SETBACKS) && all_seen {
            break;
        }
        // The recovered curvature depends on the mesh, which can make full moves go back and forth.
        if distance > 0.9 * last && all_seen {
            share = (0.7 * share).max(0.3);
            setbacks += usize::from(distance < 10.0 * SETTLED);
        }
        last = distance;
    }
    Ok(mesh)
}

fn change_of_volumes<const D: usize>(from: &Mesh<D>, to: &Mesh<D>) -> f64 {
    let squares =
        from.simplices().zip(to.simplices()).map(|(from, to)| (to.volume() / from.volume() - 1.0).powi(2));
    (squares.sum::<f64>() / from.element_count() as f64).sqrt()
}
