//! Watching the bounds beyond which an equation says that it does not hold, such as a dry bed or a breaking wave.

use super::Run;
use crate::{Failure, SolverError};
use undular_fem::Inspection;
use undular_mesh::Mesh;

/// The highest degree that was stable in all trials with an island, a corner and a thin wall.
const SAFE_DEGREE: usize = 3;

/// Where and when the solution first passed a limit.
#[derive(Clone, Debug)]
pub struct Breach {
    /// There is none while it has not.
    pub time: Option<f64>,
    pub point: Vec<f64>,
}

impl<const D: usize> Run<D> {
    /// The first fatal limit that a solution on this mesh has passed.
    pub(super) fn fatal_breach(&self, mesh: &Mesh<D>, inspection: &Inspection) -> Option<Failure> {
        let limits = self.problem.equation.features().limits.iter().zip(&inspection.breaches);
        limits.filter(|(limit, _)| limit.is_fatal).find_map(|(limit, element)| {
            Some(Failure::Limit {
                event: limit.event.clone(),
                place: in_words(&mesh.simplex((*element)?).centroid()) + &self.corner_advice(),
            })
        })
    }

    /// Refuses initial values that are beyond a fatal limit.
    pub(super) fn check_first_limits(&mut self) -> Result<(), SolverError> {
        if !self.problem.equation.features().limits.iter().any(|limit| limit.is_fatal) {
            return Ok(());
        }
        let u = &self.now.solution.y[self.layout.u_block()];
        let inspection = self.meter.inspect(0.0, u).map_err(SolverError::evaluation(0.0))?;
        match self.fatal_breach(&self.now.mesh, &inspection) {
            Some(breach) => Err(SolverError::input("initial", format!("at t = 0 {breach}"))),
            None => Ok(()),
        }
    }

    /// Notes the limits that the present solution is the first to pass.
    pub(super) fn note_breaches(&mut self, inspection: &Inspection) {
        let now = &mut self.now;
        for (breach, element) in now.breaches.iter_mut().zip(&inspection.breaches) {
            if let (None, Some(element)) = (breach.time, element) {
                *breach = Breach {
                    time: Some(now.solution.time),
                    point: now.mesh.simplex(*element).centroid().to_vec(),
                };
            }
        }
    }

    /// Material rates come with terms that are quadratic in the velocity's slope. That is infinite at a vertex of a wall which
    /// juts into the domain, and a high degree resolves enough of it to blow up.
    fn corner_advice(&self) -> String {
        let is_at_risk = self.problem.equation.features().material_rates
            && self.space.degree() > SAFE_DEGREE
            && self.operator.has_slanted_walls()
            && self.steps() > 0;
        if !is_at_risk {
            return String::new();
        }
        format!(
            "; if that is beside a wall which juts into the domain, its vertices may be the cause: use a \
             method.degree of {SAFE_DEGREE} or less"
        )
    }

    /// A problem with an exact solution gets none, since that solution shows what is meant.
    pub(super) fn limit_warnings(&self) -> Vec<String> {
        let is_a_test = self.problem.fields.iter().any(|field| field.exact.is_some());
        let limits = self.problem.equation.features().limits.iter().zip(&self.now.breaches);
        let warnings = limits.filter(|_| !is_a_test).filter_map(|(limit, Breach { time, point })| {
            Some(format!("at t = {:.4} near {}, {}", (*time)?, in_words(point), limit.event))
        });
        warnings.collect()
    }
}

fn in_words(point: &[f64]) -> String {
    let coordinates: Vec<String> =
        ["x", "y", "z"].iter().zip(point).map(|(axis, x)| format!("{axis} = {x:.4}")).collect();
    coordinates.join(", ")
}
