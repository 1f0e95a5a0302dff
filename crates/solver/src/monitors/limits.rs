//! Watching the bounds beyond which an equation says that it does not hold, such as a dry bed or a breaking wave.

use super::{Findings, Monitor, Observation};
use crate::Failure;
use crate::stored::{Stored, checkpointed};
use crate::task::Task;
use crate::view::View;
use undular_fem::{Inspection, Meter};
use undular_mesh::Mesh;

pub struct Limits {
    /// For each of the equation's limits.
    breaches: Vec<Breach>,
}

/// Where and when the solution first passed a limit.
#[derive(Clone, Debug)]
struct Breach {
    /// There is none while it has not.
    time: Option<f64>,
    point: Vec<f64>,
}

checkpointed!(Limits, { "breaches" => breaches });

impl Limits {
    pub fn new<const D: usize>(task: &Task<D>) -> Self {
        let limits = task.problem.equation.features().limits.len();
        Self { breaches: vec![Breach { time: None, point: vec![0.0; D] }; limits] }
    }
}

impl<const D: usize> Monitor<D> for Limits {
    fn observe(&mut self, step: &Observation<'_, D>, _: &mut Meter<D>) {
        for (breach, element) in self.breaches.iter_mut().zip(&step.outcome.breaches) {
            if let (None, Some(element)) = (breach.time, element) {
                let point = step.view.present.mesh.simplex(*element).centroid().to_vec();
                *breach = Breach { time: Some(step.view.time()), point };
            }
        }
    }

    fn report(&self, view: View<'_, D>, findings: &mut Findings) {
        let limits = view.task.problem.equation.features().limits.iter().zip(&self.breaches);
        findings.report.warnings.extend(limits.filter_map(|(limit, Breach { time, point })| {
            Some(format!("at t = {:.4} near {}, {}", (*time)?, in_words(point), limit.event))
        }));
    }
}

/// The first fatal limit that a solution on this mesh has passed, after the steps of the view.
pub fn fatal_breach<const D: usize>(
    view: View<'_, D>,
    mesh: &Mesh<D>,
    inspection: &Inspection,
) -> Option<Failure> {
    let limits = view.task.problem.equation.features().limits.iter().zip(&inspection.breaches);
    limits.filter(|(limit, _)| limit.is_fatal).find_map(|(limit, element)| {
        let place =
            in_words(&mesh.simplex((*element)?).centroid()) + &corner_advice(view).unwrap_or_default();
        Some(Failure::Limit { event: limit.event.clone(), place })
    })
}

/// What to say of a degree above the one that the equation declares safe beside the corners of a wall.
fn corner_advice<const D: usize>(View { task, elements, present }: View<'_, D>) -> Option<String> {
    let safe = task.roles.treatment().safe_degree?;
    (elements.space.degree() > safe && elements.has_slanted_walls && present.steps > 0).then(|| {
        format!(
            "; if that is beside a wall which juts into the domain, its vertices may be the cause: use a \
             method.degree of {safe} or less"
        )
    })
}

fn in_words(point: &[f64]) -> String {
    let coordinates: Vec<String> =
        ["x", "y", "z"].iter().zip(point).map(|(axis, x)| format!("{axis} = {x:.4}")).collect();
    coordinates.join(", ")
}

impl Stored for Breach {
    fn write(&self, numbers: &mut Vec<f64>) {
        self.time.write(numbers);
        self.point.write(numbers);
    }

    fn read(&mut self, numbers: &mut dyn Iterator<Item = f64>) -> Option<()> {
        self.time.read(numbers)?;
        self.point.read(numbers)
    }
}
