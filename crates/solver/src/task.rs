//! All that is fixed for a run, whatever its mesh.

use crate::method::Method;
use crate::problem::FieldRoles;
use crate::step::integrate::Tolerance;
use crate::survey::Survey;
use crate::{Problem, Settings};
use undular_fem::{Layout, Scheme};
use undular_mesh::Mesh;

/// The default `atol` is this fraction of `rtol` times the size of the data. Some absolute tolerance is needed
/// to start from rest, but it must not loosen the control of a solution that has decayed by a few orders.
const ABSOLUTE_SHARE: f64 = 1e-4;
/// A solution below this fraction of the data's size counts as still. A mesh that travelled with such noise would
/// amplify it, unseen by error control, while it waits for the data to arrive.
const STILL: f64 = 1e-8;

pub struct Task<const D: usize> {
    /// With data for all fields, shown or not.
    pub problem: Problem,
    pub roles: FieldRoles,
    pub settings: Settings,
    pub method: Method,
    pub scheme: Scheme,
    pub survey: Survey<D>,
}

impl<const D: usize> Task<D> {
    /// For a problem that is [complete](crate::reduction::complete), and its mesh.
    pub fn new(problem: Problem, mesh: &Mesh<D>, settings: &Settings) -> Self {
        let method = Method::new(settings, D);
        Self {
            roles: FieldRoles::of(&problem),
            settings: settings.clone(),
            method,
            scheme: settings.scheme(&problem),
            survey: Survey::new(&problem, mesh, settings.degree, settings.end, method.rtol),
            problem,
        }
    }

    pub fn tolerance(&self, layout: Layout) -> Tolerance {
        let rtol = self.method.rtol;
        let atol = self.settings.atol.unwrap_or(ABSOLUTE_SHARE * rtol * self.survey.size);
        Tolerance { rtol, atol, layout }
    }

    /// The range below which the solution counts as still.
    pub fn still_range(&self) -> f64 {
        STILL * self.survey.size
    }

    pub fn has_moving_mesh(&self) -> bool {
        self.scheme != Scheme::Fixed
    }
}
