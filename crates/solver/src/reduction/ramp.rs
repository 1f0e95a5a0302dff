//! A jump of the boundary data as a fast ramp, for fields whose rate is a constraint.
//!
//! While the data go from old to new in a time `1/c`, the rates are of the size `c`, and nothing else matters. So with
//! `s` going from 0 to 1, `du/ds = u_t / c`, where `u_t` solves its constraint with `c` times the jump as its data.

use super::conditions::assemble;
use super::{Reduction, rate_constraint};
use crate::step::impulse::Before;
use crate::{Condition, Function, Problem, SolverError};
use undular_mesh::Mesh;
use undular_mesh::algebra::{difference, dot};
use undular_pde::Derivative;

/// The ramp takes this fraction of the end time, which is also the error of leaving out all other terms.
const DURATION: f64 = 1e-12;

/// A problem in which the constraints on rates have the data of a ramp.
pub struct Ramp {
    pub problem: Problem,
    pub duration: f64,
}

/// The ramp to the data at time `t`, for a [completed](super::complete) problem. There is none unless some field's
/// rate is a constraint.
pub fn ramp<const D: usize>(
    problem: &Problem,
    mesh: &Mesh<D>,
    end: f64,
    before: Before,
    t: f64,
) -> Result<Option<Ramp>, SolverError> {
    let signature = problem.equation.signature();
    let has_rates = (0..signature.evolving_fields()).any(|field| rate_constraint(signature, field).is_some());
    if !has_rates || mesh.facets().iter().all(|facet| facet.periodic) {
        return Ok(None);
    }
    let shown = signature.shown_fields().into_iter().map(|field| problem.fields[field].clone());
    let given = Problem { fields: shown.collect(), ..problem.clone() };
    let reduction = Reduction::new(&given, mesh, end);
    let mut ramp = Ramp { problem: problem.clone(), duration: DURATION * end };
    for field in signature.evolving_fields()..signature.fields.len() {
        // Only the highest derivative in time is a rate here. A lower one belongs to a field that evolves.
        let Some(mut stem) = signature.stands_for(field) else { continue };
        let highest = signature.stands_for(super::owner_of_equation(signature, stem.field));
        if highest.is_none_or(|highest| highest.time != stem.time) {
            continue;
        }
        stem.time -= 1;
        for (label, condition) in ramp.problem.fields[field].boundary.iter_mut().enumerate() {
            *condition = reduction.jump(stem, label, before, t, ramp.duration)?;
        }
    }
    for condition in ramp.problem.fields.iter_mut().flat_map(|field| &mut field.boundary) {
        if let (Condition::Flux(flux), Before::Initial) = (condition, before) {
            *flux = flux.during_first_ramp(ramp.duration);
        }
    }
    Ok(Some(ramp))
}

impl<const D: usize> Reduction<'_, D> {
    /// The jump of a derivative's condition, divided by a duration.
    fn jump(
        &self,
        stem: Derivative,
        label: usize,
        before: Before,
        t: f64,
        duration: f64,
    ) -> Result<Condition, SolverError> {
        let condition = self.condition(stem, label);
        let (old_value, old_slope) = match before {
            Before::Time(earlier) => {
                let then = |data: Option<&Function>| data.map(|data| data.frozen_at(earlier));
                (then(condition.value().or(condition.wall())), then(condition.slope()))
            }
            Before::Initial => {
                let initial = self.initial(stem)?;
                (Some(initial.clone()), Some(self.own_slope(initial, label, condition.robin().cloned())))
            }
        };
        let rate = |new: Option<&Function>, old: Option<Function>| {
            let (new, old) = (new?.clone(), old?);
            Some(Function::pointwise(move |x: [f64; D], _| {
                // Data that are not finite are reported by the next step.
                Some((new.at(&[x], t)[0] - old.at(&[x], t)[0]) / duration)
                    .filter(|rate| rate.is_finite())
                    .unwrap_or(0.0)
            }))
        };
        if let Some(data) = rate(condition.wall(), old_value.clone()) {
            return Ok(Condition::Wall(data));
        }
        Ok(assemble(
            rate(condition.value(), old_value),
            rate(condition.slope(), old_slope),
            condition.robin().cloned(),
        ))
    }

    /// `∂u/∂n + r u` of a function, with the normal of the label's nearest facet.
    fn own_slope(&self, function: Function, label: usize, robin: Option<Function>) -> Function {
        let gradient: [Function; D] =
            std::array::from_fn(|axis| self.differentiator.along(&function, axis, 1));
        let mesh = self.mesh;
        let facets = mesh.facets().iter().filter(|facet| facet.label == label);
        let facets: Vec<_> = facets.map(|facet| (mesh.simplex(facet.element), facet.corner)).collect();
        Function::pointwise(move |x: [f64; D], t| {
            let distances = facets.iter().map(|(simplex, corner)| {
                let way = difference(&simplex.nearest_on_facet(*corner, &x), &x);
                (dot(&way, &way), simplex, *corner)
            });
            let nearest = distances.min_by(|a, b| a.0.total_cmp(&b.0));
            let at = |function: &Function| function.at(&[x], t)[0];
            let slope = nearest.map_or(0.0, |(_, simplex, corner)| {
                dot(&simplex.facet(corner).0, &gradient.each_ref().map(at))
            });
            slope + robin.as_ref().map_or(0.0, |r| at(r) * at(&function))
        })
    }
}
