//! The boundary conditions of the fields that stand for derivatives, and whether the user gave enough.

use super::{Reduction, owner_of_equation};
use crate::{Condition, Function, SolverError};
use std::array::from_fn;
use undular_mesh::algebra::dot;
use undular_pde::Derivative;

/// A side faces along an axis if its unit normal has at least this much of it.
const FACING: f64 = 1e-6;

/// Which way short waves go through a side.
#[derive(Clone, Copy, PartialEq)]
enum Crossing {
    In,
    Out,
    Along,
}

impl<const D: usize> Reduction<'_, D> {
    /// The condition on a derivative: that of its part in space, differentiated in time.
    pub(super) fn condition(&self, derivative: Derivative, label: usize) -> Condition {
        let given = self.given(derivative.field);
        let held = || {
            let solution = given.exact.clone().unwrap_or_else(|| given.initial.frozen_at(0.0));
            Condition::Dirichlet(self.differentiator.in_space(&solution, derivative))
        };
        let in_space = match (derivative.order(), &given.boundary[label]) {
            (0, own) => own.clone(),
            // Along a side that follows the axes, a first derivative has the derivative of the data. On any other
            // side that is not known, and it follows from u itself.
            (1, own) if own.robin().is_none() && self.follows_axes(label) => {
                with_data(own, |data| self.differentiator.in_space(data, derivative))
            }
            (1, _) => Condition::Free,
            // The slope of u enters the rows of its second derivative, so those must stay.
            (2, Condition::Clamped { .. }) => Condition::Free,
            (2, Condition::Neumann(_) | Condition::Robin { .. })
                if self.given_curvature(derivative, label).is_none()
                    && self.crossing(derivative, label) == Crossing::Along =>
            {
                Condition::Free
            }
            // A term of fifth order takes its third condition where short waves come in.
            (3, _) if self.crossing(derivative, label) != Crossing::In => Condition::Free,
            _ => self.given_curvature(derivative, label).cloned().unwrap_or_else(held),
        };
        with_data(&in_space, |data| self.differentiator.in_time(data, derivative.time))
    }

    /// How the terms of odd order that read a derivative in space meet a side. They carry short waves along: a term
    /// `c u_xxx` against `c`, and a term `c u_xxxxx` with it.
    fn crossing(&self, mut derivative: Derivative, label: usize) -> Crossing {
        derivative.time = 0;
        let field = self.hidden(derivative.field).find(|&(_, other)| other == derivative);
        let (Some((field, _)), Some(terms)) = (field, &self.terms) else { return Crossing::Along };
        let equation = owner_of_equation(self.signature, derivative.field);
        let velocity: [f64; D] = from_fn(|axis| match derivative.order() {
            2 => -terms.derivative([equation, 1 + axis], [field, 0]),
            _ => terms.derivative([equation, 1 + axis], [field, 1 + axis]),
        });
        let least = FACING * dot(&velocity, &velocity).sqrt();
        let outward = || self.normals(label).map(|normal| dot(&normal, &velocity));
        if outward().all(|speed| speed.abs() <= least) {
            Crossing::Along
        } else if outward().any(|speed| speed < -least) {
            Crossing::In
        } else {
            Crossing::Out
        }
    }

    /// The user's own condition on a derivative of second order in space.
    pub(super) fn given_curvature(&self, derivative: Derivative, label: usize) -> Option<&Condition> {
        let conditions = &self.given(derivative.field).second_derivative;
        conditions.get(label)?.as_ref().filter(|_| derivative.order() == 2)
    }

    /// Refuses a side on which the user gave a shown field other conditions than its order takes.
    pub(super) fn check_conditions(&self, field: usize) -> Result<(), SolverError> {
        for label in (0..self.mesh.labels().len()).filter(|&label| self.normals(label).next().is_some()) {
            if let Some(problem) = self.fault(field, label) {
                let key = format!("boundary.{}.{}", self.mesh.labels()[label], self.signature.fields[field]);
                return Err(SolverError::input(key, problem));
            }
        }
        Ok(())
    }

    /// What is wrong with a shown field's conditions on one side.
    fn fault(&self, field: usize, label: usize) -> Option<String> {
        let given = self.given(field);
        let own = &given.boundary[label];
        let second = given.second_derivative.get(label).and_then(Option::as_ref);
        let is_clamped = matches!(own, Condition::Clamped { .. });
        let name = &self.signature.fields[field];
        if own.wall().is_some() && self.hidden(field).any(|(_, derivative)| derivative.order() > 0) {
            return Some(format!(
                "cannot be a wall, since the equation has a derivative of {name} above the second"
            ));
        }
        let Some((_, mut curvature)) = self.hidden(field).find(|(_, derivative)| derivative.order() == 2)
        else {
            // In a system, the slope may take the place of a condition on a field that is left free.
            let is_lent =
                self.problem.fields.iter().any(|other| matches!(other.boundary[label], Condition::Free))
                    && self
                        .terms
                        .as_ref()
                        .is_some_and(|terms| (0..D).any(|axis| terms.flux_reads_slope(field, axis)));
            return (is_clamped && !is_lent || second.is_some()).then(|| {
                format!("has two conditions, but the equation has no derivative of {name} above the second; remove one")
            });
        };
        curvature.time = 0;
        let curvature_name = curvature.name(&self.signature.fields);
        let pairs = format!(
            "give `{name} = {{ value = ..., neumann = ... }}`, or values of both {name} and {curvature_name}, or, at \
             fourth order, neumann conditions on both"
        );
        let fourth = self.term_of_fourth_order(field, label);
        let third = || {
            let axis = (0..D).find(|&axis| self.normals(label).any(|normal| normal[axis].abs() > FACING));
            let mut term = curvature;
            term.space[axis.unwrap_or(0)] += 1;
            term.name(&self.signature.fields)
        };
        let crossing = self.crossing(curvature, label);
        match (own, second, &fourth) {
            (Condition::Dirichlet(_), Some(Condition::Dirichlet(_)), _)
            | (Condition::Neumann(_) | Condition::Robin { .. }, Some(Condition::Neumann(_)), Some(_))
            | (Condition::Clamped { .. }, None, Some(_)) => None,
            (_, Some(_), _) => Some(format!("does not go with the condition on {curvature_name}; {pairs}")),
            (_, None, Some(term)) => (given.walls.contains(&label) || own.value().is_none())
                .then(|| format!("is one condition, but the term {term} needs two; {pairs}")),
            (Condition::Clamped { .. }, None, None) => (crossing != Crossing::In).then(|| {
                format!(
                    "has two conditions, but the term {} takes only one on this side; remove neumann",
                    third()
                )
            }),
            // With a mixed term, that takes the slope. Without one, nothing would.
            (_, None, None) => {
                let has_mu = self.terms.as_ref().is_none_or(|terms| terms.mu[field] > 0.0);
                (own.value().is_none() && crossing != Crossing::Along && !has_mu)
                    .then(|| format!("gives only the slope, but the term {} needs the value", third()))
            }
        }
    }

    /// The fields that stand for derivatives of a shown one.
    fn hidden(&self, field: usize) -> impl Iterator<Item = (usize, Derivative)> {
        let all = (0..self.signature.fields.len())
            .filter_map(|other| Some((other, self.signature.stands_for(other)?)));
        all.filter(move |(_, derivative)| derivative.field == field)
    }

    fn follows_axes(&self, label: usize) -> bool {
        self.normals(label)
            .all(|normal| normal.iter().filter(|component| component.abs() > FACING).count() == 1)
    }

    /// The unit normals of a label's facets, unless they are periodic.
    fn normals(&self, label: usize) -> impl Iterator<Item = [f64; D]> {
        let facets = self.mesh.facets().iter().filter(move |facet| facet.label == label && !facet.periodic);
        facets.map(|facet| self.mesh.simplex(facet.element).facet(facet.corner).0)
    }

    /// The name of a term with four or more derivatives across a side: a flux that reads the slope of a second or
    /// third derivative.
    fn term_of_fourth_order(&self, field: usize, label: usize) -> Option<String> {
        let terms = self.terms.as_ref()?;
        let axes = (0..D).filter(|&axis| self.normals(label).any(|normal| normal[axis].abs() > FACING));
        let mut pairs = axes.flat_map(|axis| self.hidden(field).map(move |hidden| (axis, hidden)));
        pairs.find_map(|(axis, (other, mut derivative))| {
            let is_across = derivative.laplacians > 0 || derivative.space[axis] >= 2;
            if !(is_across && terms.flux_reads_slope(other, axis)) {
                return None;
            }
            if derivative.laplacians > 0 {
                derivative.laplacians += 1;
            } else {
                derivative.space[axis] += 2;
            }
            Some(derivative.name(&self.signature.fields))
        })
    }
}

/// A condition of the same kind, with other data. A Robin condition keeps its coefficient.
pub(super) fn with_data(condition: &Condition, change: impl Fn(&Function) -> Function) -> Condition {
    if let Some(data) = condition.wall() {
        return Condition::Wall(change(data));
    }
    assemble(condition.value().map(&change), condition.slope().map(&change), condition.robin().cloned())
}

/// The condition that has these parts.
pub(super) fn assemble(
    value: Option<Function>,
    slope: Option<Function>,
    robin: Option<Function>,
) -> Condition {
    match (value, slope, robin) {
        (Some(value), Some(slope), _) => Condition::Clamped { value, slope },
        (Some(value), None, _) => Condition::Dirichlet(value),
        (None, Some(slope), Some(coefficient)) => Condition::Robin { coefficient, slope },
        (None, Some(slope), None) => Condition::Neumann(slope),
        (None, None, _) => Condition::Free,
    }
}
