//! Where the mesh goes in the next step.
//!
//! The metric of the present solution is carried along at the features' velocity, so that it stands where
//! they will be. The mesh equation then corrects that predicted mesh.

mod at_rest;
mod damping;

use crate::fields::{extremes, ranges};
use crate::{Problem, Settings, phase};
pub use at_rest::AtRest;
use damping::Damping;
use std::sync::Arc;
use undular_fem::{FemError, Meter, Space};
use undular_linalg::Ordering;
use undular_mesh::Mesh;
use undular_mesh::algebra::{Matrix, add_scaled, difference, dot, shifted, trace};
use undular_metric::{Curvature, grade, limit_anisotropy, smooth};
use undular_mmpde::{Mover, advance_safely};

/// The fractions of their volume that elements keep through the prediction, and through the whole step.
const VOLUME_FLOORS: [f64; 2] = [0.5, 0.4];
/// How fast the wanted element size may grow away from a compact feature; see [`grade`].
const GRADING: f64 = 3.0;
/// The largest ratio of the metric's eigenvalues.
const MOST_ANISOTROPY: f64 = 100.0;
/// The duration of the mesh equation per response time. It leaves no distortion behind.
const DURATION: f64 = 100.0;
/// The weight of the feature velocity's smoothness against its fit.
const FLOW_STIFFNESS: f64 = 0.1;
/// The most by which a nodal value may change in one step, relative to the field's range: on a travelling
/// mesh, and on one that lags behind its features.
const LARGEST_CHANGES: [f64; 2] = [0.5, 0.05];

/// How the solution is moving.
pub struct Trend<const D: usize> {
    /// The features' velocity at each vertex.
    velocity: Vec<[f64; D]>,
    /// The reciprocal of the time in which the solution changes by its own size at a fixed point.
    pace: f64,
}

pub struct Motion<const D: usize> {
    space: Arc<Space<D>>,
    mover: Mover<D>,
    pub at_rest: AtRest<D>,
    damping: Option<Damping<D>>,
    concentration: f64,
    smoothing: usize,
    tau: f64,
    predict: bool,
}

impl<const D: usize> Motion<D> {
    pub fn new(
        problem: &Problem,
        settings: &Settings,
        (reference, space, ordering): (&Mesh<D>, &Arc<Space<D>>, &Ordering),
    ) -> Result<Self, FemError> {
        let damping = settings.damping.unwrap_or(0.01);
        Ok(Self {
            space: Arc::clone(space),
            mover: Mover::new(reference, ordering),
            at_rest: AtRest::new(problem, reference, space, ordering)?,
            damping: (damping > 0.0)
                .then(|| Damping::new(Arc::clone(&problem.equation), reference, space, ordering, damping)),
            concentration: settings.concentration.unwrap_or(if D == 1 { 4.0 } else { 3.0 }),
            smoothing: settings.smoothing.unwrap_or(2),
            tau: settings.tau.unwrap_or(0.1),
            predict: settings.predict,
        })
    }

    /// `noise` is an error, relative to the fields' ranges, that is not worth adapting to.
    pub fn metric(&self, mesh: &Mesh<D>, curvature: &Curvature<D>, noise: f64) -> Vec<Matrix<D>> {
        let mut metric = curvature.metric(mesh, self.concentration, noise);
        if D > 1 {
            grade(mesh, &mut metric, GRADING);
            limit_anisotropy(&mut metric, MOST_ANISOTROPY);
        }
        smooth(mesh, &mut metric, self.smoothing);
        metric
    }

    /// The mesh that fits a metric at rest.
    pub fn settle(&mut self, mesh: &Mesh<D>, metric: &[Matrix<D>]) -> Mesh<D> {
        self.mover.relax(mesh, metric, 10.0 * DURATION, 1)
    }

    /// The trend of `u` at the start of a step of about `span`. The meter stands on the same mesh.
    pub fn foresee(
        &mut self,
        mesh: &Mesh<D>,
        meter: &mut Meter<D>,
        (t, span): (f64, f64),
        u: &[f64],
    ) -> Result<Trend<D>, FemError> {
        let _entered = tracing::info_span!("mesh").entered();
        self.at_rest.set_mesh(mesh, t, span);
        let (n, rate) = (self.space.dof_count(), self.at_rest.tendency(u)?);
        let mut moments = vec![([[0.0; D]; D], [0.0; D]); mesh.element_count()];
        for ((u, rate), size) in u.chunks_exact(n).zip(rate.chunks_exact(n)).zip(ranges(u, n)) {
            for (sum, part) in moments.iter_mut().zip(meter.transport(u, rate)) {
                *sum = (add_scaled(&sum.0, size.powi(-2), &part.0), shifted(&sum.1, size.powi(-2), &part.1));
            }
        }
        // The root mean square of u_t, weighted by |∇u|². The floor makes that zero for a flat solution.
        let weighted: f64 = mesh
            .simplices()
            .zip(&moments)
            .map(|(simplex, (_, load))| dot(load, load) / simplex.volume())
            .sum();
        let flat = 0.01 * mesh.volume().powf(1.0 - 2.0 / D as f64);
        let pace = (weighted / (flat + moments.iter().map(|(tensor, _)| trace(tensor)).sum::<f64>())).sqrt();
        let velocity = match self.predict && pace.is_finite() {
            true => self.mover.feature_velocity(mesh, &moments, FLOW_STIFFNESS),
            false => vec![[0.0; D]; mesh.vertices().len()],
        };
        Ok(Trend { velocity, pace: if pace.is_finite() { pace } else { 0.0 } })
    }

    /// The longest step after which the mesh will still fit the solution, which the time error does not
    /// see. `nodal_pace` is what [`nodal_pace`] gave for the last step.
    pub fn longest_step(&self, trend: &Trend<D>, nodal_pace: Option<f64>) -> f64 {
        match nodal_pace.filter(|_| self.predict) {
            Some(pace) => LARGEST_CHANGES[0] / pace,
            None => LARGEST_CHANGES[1] / trend.pace,
        }
    }

    /// The displacement of each vertex in a step of length `span`.
    pub fn plan(
        &mut self,
        mesh: &Mesh<D>,
        metric: &[Matrix<D>],
        trend: &Trend<D>,
        span: f64,
    ) -> Vec<[f64; D]> {
        let _entered = tracing::info_span!("mesh").entered();
        let travel: Vec<_> = trend.velocity.iter().map(|w| w.map(|c| c * span)).collect();
        let predicted = advance_safely(mesh, mesh, &travel, VOLUME_FLOORS[0]);
        let responses = span * trend.pace / self.tau;
        let fitted = self.mover.relax(&predicted, metric, (DURATION * responses).max(1e-30), 1);
        let correction = displacements(&predicted, &fitted, -(-responses).exp_m1());
        displacements(mesh, &advance_safely(mesh, &predicted, &correction, VOLUME_FLOORS[1]), 1.0)
    }

    /// Damps `u`, and `v` if there is one, for a planned displacement. See [`Damping::apply`].
    pub fn damp(
        &mut self,
        mesh: &Mesh<D>,
        displacement: &[[f64; D]],
        allowance: f64,
        fields: (&mut [f64], &mut [f64]),
    ) -> Result<(), FemError> {
        let Some(damping) = &mut self.damping else { return Ok(()) };
        phase!(
            "damping",
            damping.apply((mesh, &self.space), &mut self.at_rest, (displacement, allowance), fields)
        )
    }
}

/// The fastest change of a nodal value over a step, each field scaled to unit range. So a change of level or
/// of amplitude, which does not concern the mesh, does not count.
pub fn nodal_pace(before: &[f64], after: &[f64], dofs: usize, span: f64) -> f64 {
    let (old_sizes, new_sizes) = (ranges(before, dofs), ranges(after, dofs));
    let of_field = |(field, (before, after)): (usize, (&[f64], &[f64]))| {
        let changes =
            before.iter().zip(after).map(|(old, new)| new / new_sizes[field] - old / old_sizes[field]);
        let (low, high) = extremes(changes);
        (high - low).min(high.max(-low)) / span
    };
    before.chunks_exact(dofs).zip(after.chunks_exact(dofs)).enumerate().map(of_field).fold(0.0, f64::max)
}

/// `scale` times the way of each vertex from one mesh to another.
pub fn displacements<const D: usize>(from: &Mesh<D>, to: &Mesh<D>, scale: f64) -> Vec<[f64; D]> {
    let way = |vertex: usize| difference(&to.vertices()[vertex], &from.vertices()[vertex]).map(|c| scale * c);
    (0..from.vertices().len()).map(|vertex| from.freedom(vertex).allow(&way(from.twin(vertex)))).collect()
}

pub fn advanced<const D: usize>(mesh: &Mesh<D>, velocity: &[[f64; D]], time: f64) -> Mesh<D> {
    mesh.with_vertices(
        mesh.vertices().iter().zip(velocity).map(|(x, speed)| shifted(x, time, speed)).collect(),
    )
}
