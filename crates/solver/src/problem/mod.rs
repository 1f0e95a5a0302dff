//! What is to be solved.

mod roles;

pub use roles::{FieldRole, FieldRoles};

use crate::reduction::owner_of_equation;
use crate::{Condition, Function, Mesh, SolverError};
use std::sync::Arc;
use undular_fem::Forcing;
use undular_pde::Equation;

/// The domain, as the mesh that would be used if it did not move.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Domain {
    /// Intervals.
    Line(Mesh<1>),
    /// Triangles.
    Plane(Mesh<2>),
    /// Tetrahedra.
    Space(Mesh<3>),
}

impl Domain {
    /// The number of elements.
    pub fn element_count(&self) -> usize {
        match self {
            Self::Line(mesh) => mesh.element_count(),
            Self::Plane(mesh) => mesh.element_count(),
            Self::Space(mesh) => mesh.element_count(),
        }
    }
}

impl From<Mesh<1>> for Domain {
    fn from(mesh: Mesh<1>) -> Self {
        Self::Line(mesh)
    }
}

impl From<Mesh<2>> for Domain {
    fn from(mesh: Mesh<2>) -> Self {
        Self::Plane(mesh)
    }
}

impl From<Mesh<3>> for Domain {
    fn from(mesh: Mesh<3>) -> Self {
        Self::Space(mesh)
    }
}

/// The data of one field.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Field {
    /// Its values at `t = 0`.
    pub initial: Function,
    /// Its derivative in time at `t = 0`, for an equation of second order in time. By default that of `exact`.
    pub initial_rate: Option<Function>,
    /// The solution, if errors are to be measured.
    pub exact: Option<Function>,
    /// A term added to the right side of its equation.
    pub source: Option<Function>,
    /// One condition for each label of the mesh. Those of periodic sides are ignored.
    pub boundary: Vec<Condition>,
    /// By label, conditions on its second derivative in space, for an equation of third order or more. Where there
    /// is none, and `boundary` gives one condition only, that derivative is held at the exact or the initial one.
    pub second_derivative: Vec<Option<Condition>>,
    /// The labels of the sides whose conditions were chosen, and are meant to reflect waves. A wave that reaches any
    /// other side which is held at rest gets a warning, since the domain is then likely too small.
    pub walls: Vec<usize>,
}

impl Field {
    /// A field with no exact solution and no source.
    pub fn new(initial: Function, boundary: Vec<Condition>) -> Self {
        Self {
            initial,
            initial_rate: None,
            exact: None,
            source: None,
            boundary,
            second_derivative: Vec::new(),
            walls: Vec::new(),
        }
    }
}

/// An equation with its domain and data.
#[derive(Clone)]
#[non_exhaustive]
pub struct Problem {
    /// The equation.
    pub equation: Arc<dyn Equation>,
    /// The domain.
    pub domain: Domain,
    /// The data of the equation's [shown fields](undular_pde::Signature::shown_fields), in their order.
    pub fields: Vec<Field>,
    /// Smooth functions of position that the equation's coefficients follow, such as the depth of the sea. A moving mesh
    /// resolves them as well as the solution.
    pub media: Vec<Function>,
}

impl Problem {
    /// A problem from its parts, which the solver checks.
    pub fn new(equation: Arc<dyn Equation>, domain: impl Into<Domain>, fields: Vec<Field>) -> Self {
        Self { equation, domain: domain.into(), fields, media: Vec::new() }
    }

    pub(crate) fn check<const D: usize>(&self, mesh: &Mesh<D>) -> Result<(), SolverError> {
        let signature = self.equation.signature();
        if signature.dim != D {
            return Err(SolverError::input(
                "domain",
                format!("has {D} dimensions, the equation {}", signature.dim),
            ));
        }
        if self.fields.is_empty() || self.fields.len() != signature.shown_fields().len() {
            return Err(SolverError::input(
                "initial",
                format!("must give the fields {}", signature.shown_names().join(", ")),
            ));
        }
        if self.fields.iter().any(|field| field.boundary.len() != mesh.labels().len()) {
            return Err(SolverError::input(
                "boundary",
                format!("needs a condition on {}", mesh.labels().join(", ")),
            ));
        }
        self.check_walls(mesh)?;
        self.check_coefficients(mesh)
    }

    fn check_walls<const D: usize>(&self, mesh: &Mesh<D>) -> Result<(), SolverError> {
        for (label, name) in mesh.labels().iter().enumerate() {
            let walls = self.fields.iter().filter(|field| field.boundary[label].wall().is_some()).count();
            if walls > 0 && D > 2 {
                return Err(SolverError::input(
                    format!("boundary.{name}"),
                    "can be a wall only in 1D and 2D",
                ));
            } else if walls > 0 && (walls < self.fields.len() || self.equation.features().vectors.is_empty())
            {
                let problem =
                    "can be a wall only for all fields at once, and only if the equation has a vector";
                return Err(SolverError::input(format!("boundary.{name}"), problem));
            }
        }
        Ok(())
    }

    /// The vertices on walls.
    pub(crate) fn wall_vertices<const D: usize>(&self, mesh: &Mesh<D>) -> Vec<usize> {
        let walls =
            mesh.facets().iter().filter(|facet| self.fields[0].boundary[facet.label].wall().is_some());
        walls.flat_map(|facet| mesh.facet_vertices(facet)).collect()
    }

    fn check_coefficients<const D: usize>(&self, mesh: &Mesh<D>) -> Result<(), SolverError> {
        let signature = self.equation.signature();
        let mut a = vec![0.0; signature.fields.len()];
        let mut mu = a.clone();
        let points =
            if signature.structure.coefficients_vary { mesh.vertices() } else { &mesh.vertices()[..1] };
        for x in points {
            // An equation that fails outright is reported by the computation.
            if self.equation.coefficients(x, &mut a, &mut mu).is_ok()
                && a.iter().zip(&mu).take(signature.evolving_fields()).any(|(a, mu)| *a <= 0.0 || *mu < 0.0)
            {
                let problem = format!(
                    "equation '{}' needs a > 0 and mu >= 0, but at {x:?} has a = {a:?} and mu = {mu:?}",
                    signature.name
                );
                return Err(SolverError::input("pde", problem));
            }
        }
        Ok(())
    }

    pub(crate) fn name(&self, field: usize) -> &str {
        &self.equation.signature().fields[field]
    }

    pub(crate) fn forcing(&self) -> Vec<Forcing> {
        let unforced = |field: &Field| Forcing { source: None, boundary: field.boundary.clone() };
        let mut forcing: Vec<Forcing> = self.fields.iter().map(unforced).collect();
        for (index, field) in self.fields.iter().enumerate().filter(|(_, field)| field.source.is_some()) {
            forcing[owner_of_equation(self.equation.signature(), index)].source.clone_from(&field.source);
        }
        forcing
    }

    /// The data of the fields that evolve. This and the other methods below are for a problem that is
    /// [complete](crate::reduction::complete).
    pub(crate) fn evolving(&self) -> &[Field] {
        &self.fields[..self.equation.signature().evolving_fields()]
    }

    /// As a list for a message.
    pub(crate) fn constraint_names(&self) -> String {
        let signature = self.equation.signature();
        signature.fields[signature.evolving_fields()..].join(", ")
    }

    pub(crate) fn has_constraints(&self) -> bool {
        self.equation.signature().structure.constraints > 0
    }

    /// Whether the equation is known to have diffusion. A gradient in a reduced one may as well be dispersion.
    pub(crate) fn diffuses(&self) -> bool {
        let structure = self.equation.signature().structure;
        structure.reads_gradient && structure.constraints == 0 && !structure.second_order
    }

    /// Whether `μ` is zero everywhere, for all fields that evolve.
    pub(crate) fn lacks_mu(&self) -> bool {
        let signature = self.equation.signature();
        let mut a = vec![0.0; signature.fields.len()];
        let mut mu = a.clone();
        !signature.structure.coefficients_vary
            && self.equation.coefficients(&vec![0.0; signature.dim], &mut a, &mut mu).is_ok()
            && mu[..signature.evolving_fields()].iter().all(|&mu| mu == 0.0)
    }

    pub(crate) fn has_source(&self) -> bool {
        self.fields.iter().any(|field| field.source.is_some())
    }

    /// The place among the invariants of one that the equation conserves.
    pub(crate) fn conserved(&self, name: &str) -> Option<usize> {
        let invariants = &self.equation.signature().invariants;
        invariants.iter().position(|invariant| invariant.conserved && invariant.name == name)
    }
}
