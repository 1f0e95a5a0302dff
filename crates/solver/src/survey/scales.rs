//! How large a signal the data give each field.
//!
//! A signal is a range of values, so it does not change when a constant is added to the field. Each is in its field's own unit,
//! and those of two fields are related only through the equation.

use super::signal::spread_sample;
use crate::Problem;
use crate::linearised::Linearised;
use crate::sizes::{extremes, magnitude};
use std::f64::consts::PI;
use undular_mesh::Mesh;
use undular_pde::Batch;

/// The equation is linearised at so many places.
const PLACES: usize = 3;
/// Its own terms are sampled at so many points and times.
const POINTS: usize = 32;
const TIMES: usize = 16;
/// A typical value lies at this share of the signal above the field's least, where no term is likely to vanish.
const TYPICAL: f64 = 0.37;

/// What is known of one field before the run.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    /// The least and the greatest of its initial values and its values on the boundary.
    pub given: [f64; 2],
    /// The signal that it is expected to have at some time: from those values, from sources and slopes, or from other fields.
    pub signal: f64,
    /// The part that other fields can induce. It may cancel, as in the cross flow of a plane wave.
    pub induced: f64,
    /// What the other fields would induce if their backgrounds were signals. It takes their round-off in that proportion.
    pub induced_level: f64,
}

/// A term on the right side of a field's equation.
pub struct Force {
    pub field: usize,
    pub magnitude: f64,
    pub duration: f64,
}

impl Scale {
    pub const UNKNOWN: Self =
        Self { given: [f64::INFINITY, f64::NEG_INFINITY], signal: 0.0, induced: 0.0, induced_level: 0.0 };

    /// Takes in the range of some values that are given.
    pub fn widen(&mut self, [low, high]: [f64; 2]) {
        self.given = [self.given[0].min(low), self.given[1].max(high)];
        self.signal = self.signal.max(self.given[1] - self.given[0]);
    }

    /// The least of the given values, or zero if there are none.
    pub fn base(&self) -> f64 {
        if self.given[0].is_finite() { self.given[0] } else { 0.0 }
    }

    /// A value that the field is likely to have.
    pub fn typical(&self) -> f64 {
        self.base() + TYPICAL * self.signal
    }
}

/// The wave vector of half a wave across the domain.
pub fn longest_wave<const D: usize>(mesh: &Mesh<D>) -> [f64; D] {
    mesh.bounds().map(|[low, high]| PI / (high - low))
}

/// Adds to the signals what forces and other fields make of them. `busiest` is a time at which the equation's own terms are large.
pub fn complete<const D: usize>(
    problem: &Problem,
    mesh: &Mesh<D>,
    [busiest, end]: [f64; 2],
    mut forces: Vec<Force>,
    scales: &mut [Scale],
) {
    if scales.len() == 1 && forces.is_empty() && scales[0].signal > 0.0 {
        return;
    }
    let given: Vec<f64> = scales.iter().map(|scale| scale.signal).collect();
    respond(problem, mesh, end, &forces, &given, scales);
    let evolving = problem.evolving().len();
    if scales[..evolving].iter().any(|scale| scale.signal == 0.0) {
        forces.extend(own_forces(problem, mesh, [busiest, end], scales));
    }
    // A term that is not linear couples only once its fields have values.
    respond(problem, mesh, end, &forces, &given, scales);
}

/// Raises the signals to the answer of the linearised equation to the forces, and to the signals that are `given`.
fn respond<const D: usize>(
    problem: &Problem,
    mesh: &Mesh<D>,
    end: f64,
    forces: &[Force],
    given: &[f64],
    scales: &mut [Scale],
) {
    let values: Vec<f64> = scales.iter().map(Scale::typical).collect();
    let k = longest_wave(mesh);
    for place in 0..PLACES {
        let point = mesh.simplex((2 * place + 1) * mesh.element_count() / (2 * PLACES)).centroid();
        let Some(terms) = Linearised::at(&*problem.equation, point, TYPICAL * end, &values) else { continue };
        let (response, rate) = terms.response(k, problem.evolving().len(), end.recip());
        let pushes =
            forces.iter().map(|force| (force.field, force.magnitude * (force.duration * rate).min(1.0)));
        // The force that would give a field its signal.
        let equivalents =
            given.iter().enumerate().map(|(field, signal)| (field, signal / response[field][field]));
        for (forced, force) in pushes.chain(equivalents).filter(|(_, force)| force.is_finite()) {
            for (field, scale) in scales.iter_mut().enumerate() {
                let answer = response[field][forced] * force;
                scale.signal = scale.signal.max(answer);
                if field != forced {
                    scale.induced = scale.induced.max(answer);
                }
            }
        }
        for (forced, value) in values.iter().enumerate() {
            let force = value.abs() / response[forced][forced];
            for (field, scale) in
                scales.iter_mut().enumerate().filter(|&(field, _)| field != forced && force.is_finite())
            {
                scale.induced_level = scale.induced_level.max(response[field][forced] * force);
            }
        }
    }
}

/// What the equation's own terms do to fields that stand still at their least values.
fn own_forces<const D: usize>(
    problem: &Problem,
    mesh: &Mesh<D>,
    [busiest, end]: [f64; 2],
    scales: &[Scale],
) -> Vec<Force> {
    let centroids: Vec<_> = mesh.simplices().map(|simplex| simplex.centroid()).collect();
    let x = spread_sample(&centroids, POINTS);
    let at_rest = |scale: &Scale| [vec![scale.base(); POINTS], vec![0.0; D * POINTS]].concat();
    let state: Vec<f64> = scales.iter().flat_map(at_rest).collect();
    let mut terms = vec![0.0; state.len()];
    let duration = end / TIMES as f64;
    let mut forces: Vec<_> =
        (0..scales.len()).map(|field| Force { field, magnitude: 0.0, duration }).collect();
    for t in (0..TIMES).map(|index| (index as f64 + TYPICAL) * duration).chain([busiest]) {
        if problem.equation.terms(&Batch { len: POINTS, t, x: &x, state: &state }, &mut terms).is_err() {
            continue;
        }
        for (force, slots) in forces.iter_mut().zip(terms.chunks_exact((1 + D) * POINTS)) {
            let (source, fluxes) = slots.split_at(POINTS);
            let divergences = fluxes.chunks_exact(POINTS).zip(longest_wave(mesh)).map(|(flux, k)| {
                let (low, high) = extremes(flux.iter().copied());
                k * (high - low)
            });
            force.magnitude = force.magnitude.max(magnitude(source) + divergences.sum::<f64>());
        }
    }
    forces
}
