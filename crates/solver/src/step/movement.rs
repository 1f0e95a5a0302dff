//! Move: where each vertex goes in the next step.
//!
//! The mesh is first carried along at the features' velocity. The metric lives at the vertices, so it goes
//! too, and stands where the features will be. The mesh equation then corrects that predicted mesh.

use super::predict::Prediction;
use crate::method::{Method, Response};
use undular_mesh::Mesh;
use undular_mesh::algebra::{Matrix, difference, shifted};
use undular_mmpde::{Mover, advance_safely};

/// The fraction of its volume that each element keeps throughout a step. An element that shrinks much more
/// makes the system change too quickly for one factorisation to serve.
const VOLUME_FLOOR: f64 = 0.4;
/// The same through the prediction alone, which must leave room for the correction.
const PREDICTED_VOLUME_FLOOR: f64 = 0.5;
/// How long the mesh equation runs per response time. Its slowest distortion decays in about 0.1, so this
/// leaves none behind.
const RELAXATION: f64 = 100.0;
/// The mesh equation divides by its duration.
const LEAST_RELAXATION: f64 = 1e-30;
/// The Euler steps that follow the paper's mesh equation through a time step, where it does not come to rest.
const EULER_STEPS: usize = 3;

/// The velocity of each vertex in a step of length `dt`.
pub fn vertex_velocity<const D: usize>(
    method: &Method,
    mover: &mut Mover<D>,
    mesh: &Mesh<D>,
    metric: &[Matrix<D>],
    prediction: &Prediction<D>,
    dt: f64,
) -> Vec<[f64; D]> {
    let predicted = advance_safely(mesh, mesh, &scaled(&prediction.velocity, dt), PREDICTED_VOLUME_FLOOR);
    let correction = match method.response {
        Response::Relative { tau } => {
            // The mesh responds in the time τ T, where T = 1 / rate is that in which the solution changes. So in
            // this step it goes the fraction 1 − exp(−Δt / τ T) of the way to the mesh that fits.
            let response_times = dt * prediction.rate / tau;
            let duration = (RELAXATION * response_times).max(LEAST_RELAXATION);
            let fitted = mover.relax(&predicted, metric, duration, 1);
            scaled(&displacement(&predicted, &fitted), -(-response_times).exp_m1())
        }
        Response::Absolute { tau } => {
            // The paper gives each vertex unit mass. The mover gives it its share of |Ω|^(1 − 2/d).
            let mean_mass = mesh.volume().powf(1.0 - 2.0 / D as f64) / mesh.vertices().len() as f64;
            displacement(&predicted, &mover.relax(&predicted, metric, mean_mass * dt / tau, EULER_STEPS))
        }
    };
    let end = advance_safely(mesh, &predicted, &correction, VOLUME_FLOOR);
    displacement(mesh, &end).iter().map(|way| way.map(|component| component / dt)).collect()
}

/// The mesh that fits a metric at rest.
pub fn fitted_mesh<const D: usize>(mover: &mut Mover<D>, mesh: &Mesh<D>, metric: &[Matrix<D>]) -> Mesh<D> {
    mover.relax(mesh, metric, 10.0 * RELAXATION, 1)
}

/// The way of each vertex from one mesh to another. Round-off never takes a vertex off its side, nor parts it
/// from its periodic twin.
pub fn displacement<const D: usize>(from: &Mesh<D>, to: &Mesh<D>) -> Vec<[f64; D]> {
    let way = |vertex: usize| difference(&to.vertices()[vertex], &from.vertices()[vertex]);
    let allowed = |vertex: usize| match from.slides_on_curve(vertex) {
        true => way(vertex),
        false => from.freedom(vertex).allow(&way(from.twin(vertex))),
    };
    (0..from.vertices().len()).map(allowed).collect()
}

/// Each vector times a factor.
pub fn scaled<const D: usize>(vectors: &[[f64; D]], factor: f64) -> Vec<[f64; D]> {
    vectors.iter().map(|vector| vector.map(|component| component * factor)).collect()
}

/// The mesh after its vertices have had these velocities for a time.
pub fn moved<const D: usize>(mesh: &Mesh<D>, velocity: &[[f64; D]], time: f64) -> Mesh<D> {
    let vertices = mesh.vertices().iter().zip(velocity).map(|(x, speed)| shifted(x, time, speed));
    mesh.with_vertices(vertices.collect())
}
