//! The errors against an exact solution.

use super::{Findings, Monitor, Observation};
use crate::stored::checkpointed;
use crate::task::Task;
use crate::view::View;
use crate::{Errors, Problem, SolverError};
use undular_fem::Meter;

pub struct ExactErrors {
    /// Per field.
    errors: Vec<Errors>,
}

checkpointed!(ExactErrors, { "errors" => errors });

impl ExactErrors {
    pub fn new<const D: usize>(task: &Task<D>) -> Self {
        Self { errors: vec![Errors::default(); task.roles.len()] }
    }

    /// Refuses an exact solution that could not be measured against at the start.
    pub fn check(&self, problem: &Problem) -> Result<(), SolverError> {
        match self.errors.iter().position(|errors| !errors.l2.is_finite()) {
            Some(field) => Err(SolverError::input(
                format!("exact.{}", problem.name(field)),
                "is not finite everywhere at t = 0",
            )),
            None => Ok(()),
        }
    }
}

impl<const D: usize> Monitor<D> for ExactErrors {
    fn observe(&mut self, step: &Observation<'_, D>, meter: &mut Meter<D>) {
        let (view, dt) = (step.view, step.outcome.size);
        for (index, (field, errors)) in view.task.problem.fields.iter().zip(&mut self.errors).enumerate() {
            let Some(exact) = &field.exact else { continue };
            let norms = meter.distance(view.time(), view.field(index), exact);
            // The trapezoidal rule.
            errors.l2_integral += 0.5 * dt * (errors.l2 + norms.l2);
            errors.linf_integral += 0.5 * dt * (errors.linf + norms.linf);
            errors.l2 = norms.l2;
            errors.linf = norms.linf;
        }
    }

    fn report(&self, view: View<'_, D>, findings: &mut Findings) {
        for (report, &field) in findings.report.fields.iter_mut().zip(view.task.roles.shown()) {
            report.error = view.task.problem.fields[field].exact.as_ref().map(|_| self.errors[field]);
        }
    }

    /// Other codes are not timed with their error norms either.
    fn is_timed(&self) -> bool {
        false
    }
}
