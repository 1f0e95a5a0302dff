//! Where the mesh goes in the next step.
//!
//! The metric of the present solution is carried along at the features' velocity, so that it stands where
//! they will be. The mesh equation then corrects that predicted mesh.

use crate::fields::ranges;
use crate::{Settings, phase};
use undular_fem::{Meter, Space};
use undular_linalg::Ordering;
use undular_mesh::Mesh;
use undular_mesh::algebra::{Matrix, add_scaled, difference, shifted};
use undular_metric::{Curvature, smooth};
use undular_mmpde::{Mover, advance_safely};

pub fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
}

/// What the last step showed of the solution's movement.
#[derive(Clone, Debug, Default)]
pub struct Trend<const D: usize> {
    /// The features' velocity at each vertex.
    pub velocity: Vec<[f64; D]>,
    /// The reciprocal of the time in which the solution changes by its own size at a moving node.
    pub pace: f64,
    /// The same at a fixed point.
    pub fixed_pace: f64,
}

pub struct Motion<const D: usize> {
    mover: Mover<D>,
    concentration: f64,
    smoothing: usize,
    tau: f64,
    predict: bool,
}

impl<const D: usize> Motion<D> {
    pub fn new(reference: &Mesh<D>, ordering: &Ordering, settings: &Settings) -> Self {
        Self {
            mover: Mover::new(reference, ordering),
            concentration: settings.concentration.unwrap_or(if D == 1 { 4.0 } else { 2.0 }),
            smoothing: settings.smoothing.unwrap_or(2),
            tau: settings.tau.unwrap_or(0.1),
            predict: settings.predict,
        }
    }

    pub fn metric(&self, mesh: &Mesh<D>, curvature: &Curvature<D>) -> Vec<Matrix<D>> {
        let mut metric = curvature.metric(mesh, self.concentration);
        smooth(mesh, &mut metric, self.smoothing);
        metric
    }

    /// The mesh that fits a metric at rest.
    pub fn settle(&mut self, mesh: &Mesh<D>, metric: &[Matrix<D>], steps: usize) -> Mesh<D> {
        self.mover.relax(mesh, metric, knob("IDUR", 1e3), knob("ISTEPS", steps as f64) as usize)
    }

    /// The longest step after which the mesh still fits the solution. The time error does not see this.
    pub fn longest_step(&self, trend: &Trend<D>) -> f64 {
        if self.predict { knob("LAG", 0.3) / trend.pace } else { 0.06 / trend.fixed_pace }
    }

    /// The velocity of each vertex for a step of length `span`.
    pub fn plan(
        &mut self,
        mesh: &Mesh<D>,
        metric: &[Matrix<D>],
        trend: &Trend<D>,
        span: f64,
    ) -> Vec<[f64; D]> {
        phase!("mesh", {
            let travel: Vec<_> = trend.velocity.iter().map(|w| w.map(|c| c * span)).collect();
            let predicted = advance_safely(mesh, mesh, &travel, knob("FLOOR1", 0.5));
            let responses = span * trend.fixed_pace / self.tau;
            let fitted = self.mover.relax(
                &predicted,
                metric,
                (knob("DUR", 100.0) * responses).max(1e-30),
                knob("STEPS", 1.0) as usize,
            );
            let share = knob("SHARE", 1.0) * -(-responses).exp_m1();
            let correction = displacements(&predicted, &fitted, share);
            let end = advance_safely(mesh, &predicted, &correction, knob("FLOOR2", 0.4));
            if knob("DEBUG", 0.0) > 0.0 {
                let change = |a: &Mesh<D>, b: &Mesh<D>| {
                    crate::fields::extremes(
                        a.simplices().zip(b.simplices()).map(|(a, b)| b.volume() / a.volume()),
                    )
                };
                eprintln!(
                    "   span {span:.2e} pace {:.2e} {:.2e} share {share:.2} pred {:.2?} fit {:.2?} end {:.2?}",
                    trend.pace,
                    trend.fixed_pace,
                    change(mesh, &predicted),
                    change(&predicted, &fitted),
                    change(mesh, &end)
                );
            }
            displacements(mesh, &end, 1.0 / span)
        })
    }

    /// The trend in the middle of a step, from the mesh and the solution at its two ends.
    pub fn observe(
        &mut self,
        (space, meter): (&Space<D>, &mut Meter<D>),
        (mesh, velocity, span): (&Mesh<D>, &[[f64; D]], f64),
        [before, after]: [&[f64]; 2],
    ) -> Trend<D> {
        phase!("mesh", {
            let (middle, n) = (advanced(mesh, velocity, span / 2.0), space.dof_count());
            meter.set_mesh(&middle, Some(velocity));
            let mut moments = vec![([[0.0; D]; D], [0.0; D]); mesh.element_count()];
            let mut pace = 0f64;
            for ((before, after), size) in
                before.chunks_exact(n).zip(after.chunks_exact(n)).zip(ranges(after, n))
            {
                let (mean, rate): (Vec<_>, Vec<_>) = before
                    .iter()
                    .zip(after)
                    .map(|(a, b)| ((a + b) / (2.0 * size), (b - a) / (span * size)))
                    .unzip();
                // A change that is the same everywhere does not concern the mesh.
                let (low, high) = crate::fields::extremes(rate.iter().copied());
                pace = pace.max((high - low).min(high.max(-low)));
                for (sum, part) in moments.iter_mut().zip(meter.transport(&mean, &rate)) {
                    *sum = (add_scaled(&sum.0, 1.0, &part.0), shifted(&sum.1, 1.0, &part.1));
                }
            }
            // |u_t| on an element, as far as it is due to transport.
            let flat = 0.01 / middle.volume().powf(2.0 / D as f64);
            let of_element =
                |(simplex, (tensor, load)): (undular_mesh::Simplex<D>, &(Matrix<D>, [f64; D]))| {
                    undular_mesh::algebra::dot(load, load)
                        / ((undular_mesh::algebra::trace(tensor) + flat * simplex.volume())
                            * simplex.volume())
                };
            let fixed_pace =
                middle.simplices().zip(&moments).map(of_element).fold(0.0, f64::max).sqrt().max(pace);
            let velocity = match self.predict {
                true => self.mover.feature_velocity(&middle, &moments, knob("STIFF", 0.1)),
                false => vec![[0.0; D]; velocity.len()],
            };
            Trend { velocity, pace, fixed_pace }
        })
    }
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
