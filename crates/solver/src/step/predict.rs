//! Predict: how fast, and which way, the solution's features travel.
//!
//! A mesh that travels with a wave sees it as nearly steady, and can take long steps.

use crate::discretisation::frozen::FrozenSystem;
use crate::sizes::{extremes, ranges};
use ndarray::ArrayView2;
use undular_fem::{FemError, Meter, Transport};
use undular_mesh::Mesh;
use undular_mesh::algebra::{add_scaled, dot, shifted, trace};
use undular_mmpde::Mover;

/// The weight of the velocity's smoothness against its fit. Less lets the velocity vary so quickly that it
/// crushes elements; more makes a weak feature share the velocity of a strong one.
const VELOCITY_STIFFNESS: f64 = 0.1;
/// A solution counts as flat if `∫ |∇u|²`, for unit range on a domain of unit size, is below this.
const FLAT: f64 = 0.01;
/// The most by which a nodal value may change in one step, relative to the field's range, on a mesh that
/// travels with the features. Beyond half the range, the features have left the elements made for them.
const LARGEST_NODAL_CHANGE: f64 = 0.5;
/// The same on a mesh that fits the last solution, and so lags a whole step behind.
const LARGEST_LAGGING_CHANGE: f64 = 0.05;

/// How the solution is moving at the start of a step.
pub struct Prediction<const D: usize> {
    /// The features' velocity at each vertex.
    pub velocity: Vec<[f64; D]>,
    /// The reciprocal of the time in which the solution changes by its own range at a fixed point.
    pub rate: f64,
}

/// The prediction for the solution `u`, on the mesh that the frozen system and the meter stand on. The
/// velocity `w` minimises `∫ (u_t + w·∇u)² + stiffness |∇w|²`. Without a `mover` to solve for it, it is zero.
/// A field whose range is far below its least hardly moves the mesh.
pub fn predict<const D: usize>(
    mesh: &Mesh<D>,
    frozen: &mut FrozenSystem<D>,
    meter: &mut Meter<D>,
    mover: Option<&mut Mover<D>>,
    u: &[f64],
    least_ranges: &[f64],
) -> Result<Prediction<D>, FemError> {
    // u_t comes from the equation. The difference of two steps would also show what the mesh's own motion does
    // to the solution, and a mesh that answered to that could drive itself ever faster.
    let u_t = frozen.time_derivative(u)?;
    let layout = frozen.layout();
    let sizes = ranges(layout.u(u), least_ranges);

    // ∫ ∇u ∇uᵀ and −∫ u_t ∇u on each element, summed over the fields, each divided by its range.
    let mut moments: Vec<Transport<D>> = vec![([[0.0; D]; D], [0.0; D]); mesh.element_count()];
    for field in 0..layout.evolving_fields() {
        let weight = sizes[field].powi(-2);
        let of_field = meter.transport(&u[layout.u_of(field)], &u_t[layout.u_of(field)]);
        for ((tensor, load), (field_tensor, field_load)) in moments.iter_mut().zip(of_field) {
            *tensor = add_scaled(tensor, weight, &field_tensor);
            *load = shifted(load, weight, &field_load);
        }
    }
    let rate = rate_of_change(mesh, &moments);
    let velocity = match mover {
        Some(mover) if rate.is_finite() => mover.feature_velocity(mesh, &moments, VELOCITY_STIFFNESS),
        _ => vec![[0.0; D]; mesh.vertices().len()],
    };
    Ok(Prediction { velocity, rate: if rate.is_finite() { rate } else { 0.0 } })
}

/// The root mean square of `u_t`, weighted by `|∇u|²`. It goes to zero for a flat solution.
fn rate_of_change<const D: usize>(mesh: &Mesh<D>, moments: &[Transport<D>]) -> f64 {
    let squares =
        mesh.simplices().zip(moments).map(|(simplex, (_, load))| dot(load, load) / simplex.volume());
    let weights: f64 = moments.iter().map(|(tensor, _)| trace(tensor)).sum();
    let flat = FLAT * mesh.volume().powf(1.0 - 2.0 / D as f64);
    (squares.sum::<f64>() / (flat + weights)).sqrt()
}

impl<const D: usize> Prediction<D> {
    /// The longest step after which the mesh will still fit the solution. The error in time does not see this.
    /// `nodal_rate` is that of the last step, if the mesh travelled with the features in it.
    pub fn longest_step(&self, nodal_rate: Option<f64>) -> f64 {
        match nodal_rate {
            Some(rate) => LARGEST_NODAL_CHANGE / rate,
            None => LARGEST_LAGGING_CHANGE / self.rate,
        }
    }
}

/// The fastest change of a nodal value over a step of length `dt`, with each field scaled to unit range. So a
/// change of level or of amplitude, which does not concern the mesh, does not count.
pub fn nodal_rate(
    before: ArrayView2<'_, f64>,
    after: ArrayView2<'_, f64>,
    dt: f64,
    least_ranges: &[f64],
) -> f64 {
    let old_sizes = ranges(before, least_ranges);
    let new_sizes = ranges(after, least_ranges);
    let of_field = |field: usize| {
        let pairs = before.row(field).into_iter().zip(after.row(field));
        let (low, high) = extremes(pairs.map(|(old, new)| new / new_sizes[field] - old / old_sizes[field]));
        // The spread of the changes ignores a change of level; their magnitude is less if they go both ways.
        (high - low).min(high.max(-low)) / dt
    };
    (0..before.nrows()).map(of_field).fold(0.0, f64::max)
}
