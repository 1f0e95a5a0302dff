//! All that is fixed for a run, whatever its mesh.

use crate::method::Method;
use crate::problem::FieldRoles;
use crate::survey::Survey;
use crate::{Problem, Settings};
use undular_fem::Scheme;
use undular_mesh::Mesh;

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

    pub fn has_moving_mesh(&self) -> bool {
        self.scheme != Scheme::Fixed
    }
}
