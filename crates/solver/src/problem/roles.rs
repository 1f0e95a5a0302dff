//! What each field is to the solver.

use super::{Domain, Problem};
use crate::linearised::Linearised;
use crate::reduction::rate_constraint;
use std::ops::Deref;
use undular_mesh::Mesh;
use undular_pde::internal::treatment_of;
use undular_pde::{Equation, Treatment};

/// The role of one field.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FieldRole {
    /// Whether it has a time derivative. Otherwise a constraint determines it.
    pub evolves: bool,
    /// Whether it is one of the user's own. Otherwise it stands for a derivative of one, and results leave it out.
    pub is_shown: bool,
    /// The constraint that gives its rate, if one does.
    pub rate: Option<usize>,
    /// Whether the equation asks for its shortest waves to be filtered.
    pub is_filtered: bool,
    /// Whether it evolves with `μ > 0` throughout the domain.
    pub has_mu: bool,
    /// Whether it evolves with `μ = 0` throughout the domain.
    pub lacks_mu: bool,
    /// Whether it is one of several, and its own terms do nothing.
    pub is_idle: bool,
    /// Its `a` at one point of the domain.
    pub(crate) a: f64,
}

/// The roles of all of an equation's fields, in its order.
#[derive(Clone, Debug)]
pub struct FieldRoles {
    roles: Vec<FieldRole>,
    shown: Vec<usize>,
    treatment: Treatment,
}

impl FieldRoles {
    /// Those of a problem's equation on its domain.
    pub fn of(problem: &Problem) -> Self {
        match &problem.domain {
            Domain::Line(mesh) => Self::new(&*problem.equation, mesh),
            Domain::Plane(mesh) => Self::new(&*problem.equation, mesh),
            Domain::Space(mesh) => Self::new(&*problem.equation, mesh),
        }
    }

    fn new<const D: usize>(equation: &dyn Equation, mesh: &Mesh<D>) -> Self {
        let signature = equation.signature();
        let count = if signature.structure.coefficients_vary { mesh.element_count() } else { 1 };
        let centroids: Vec<_> = mesh.simplices().take(count).map(|simplex| simplex.centroid()).collect();
        let x: Vec<f64> = (0..D).flat_map(|axis| centroids.iter().map(move |point| point[axis])).collect();
        let mut a = vec![0.0; signature.fields.len() * count];
        let mut mu = a.clone();
        // An equation that fails is reported by the computation.
        let is_known = equation.coefficients(&x, &mut a, &mut mu).is_ok();

        let treatment = treatment_of(equation, &centroids[0]);
        let shown = signature.shown_fields();
        let fields = signature.fields.len();
        let terms = (fields > 1).then(|| Linearised::anywhere(equation, mesh, 1.0)).flatten();
        let is_idle = |field: usize| {
            terms.as_ref().is_some_and(|terms| {
                terms.source(field) == 0.0 && !(0..fields).any(|input| terms.reads(field, input))
            })
        };
        let role = |(field, mu): (usize, &[f64])| {
            let evolves = field < signature.evolving_fields();
            FieldRole {
                evolves,
                is_shown: shown.contains(&field),
                rate: rate_constraint(signature, field).filter(|_| evolves),
                is_filtered: treatment.filtered.contains(&field) && !is_idle(field),
                has_mu: evolves && is_known && mu.iter().all(|&mu| mu > 0.0),
                lacks_mu: evolves && is_known && mu.iter().all(|&mu| mu == 0.0),
                is_idle: is_idle(field),
                a: a[field * count],
            }
        };
        Self { roles: mu.chunks_exact(count).enumerate().map(role).collect(), shown, treatment }
    }

    /// The fields that results show.
    pub fn shown(&self) -> &[usize] {
        &self.shown
    }

    /// What the equation asks of the method.
    pub fn treatment(&self) -> &Treatment {
        &self.treatment
    }
}

impl Deref for FieldRoles {
    type Target = [FieldRole];

    fn deref(&self) -> &[FieldRole] {
        &self.roles
    }
}
