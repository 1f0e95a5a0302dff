//! Carrying a run's present over to another mesh.

use super::values::complete_v;
use crate::SolverError;
use crate::discretisation::Discretisation;
use crate::present::Present;
use crate::readout::as_function;
use crate::step::integrate::Solution;
use crate::step::jump::constraints;
use crate::view::View;
use std::ops::Range;
use undular_fem::Scheme;

/// The present of `old`, interpolated on the reference mesh of a new discretisation and made consistent there.
pub fn transfer<const D: usize>(
    old: View<'_, D>,
    new: &mut Discretisation<D>,
) -> Result<Present<D>, SolverError> {
    let Discretisation { elements, operator, meter, .. } = new;
    let (task, t, layout) = (old.task, old.time(), elements.layout);
    let failed = SolverError::evaluation(t);
    let mesh = elements.reference.clone();
    let points = elements.space.points(&mesh);
    let mut y = vec![0.0; layout.unknowns()];
    let mut carry = |from: Range<usize>, to: Range<usize>| {
        let function = as_function(&old.present.mesh, &old.elements.space, &old.present.solution.y[from]);
        y[to].copy_from_slice(&elements.space.to_field(&function.at(&points, t)));
    };
    for field in 0..layout.fields() {
        carry(old.elements.layout.u_of(field), layout.u_of(field));
        if task.scheme == Scheme::TwoField && task.roles[field].evolves {
            carry(old.elements.layout.auxiliary_of(field), layout.auxiliary_of(field));
        }
    }
    if y.iter().any(|value| value.is_nan()) {
        return Err(SolverError::input("domain", "the new mesh reaches outside the old one"));
    }

    let mut present = Present {
        solution: Solution { time: t, ..Solution::zero(y.len()) },
        min_element_size: old.present.min_element_size.min(mesh.min_volume()),
        mesh,
        signals: old.present.signals.clone(),
        invariants: Vec::new(),
        is_energy_kept: false,
        ..*old.present
    };
    let view = View { task, elements, present: &present };
    operator.set_interval(t, present.next_dt);
    operator.boundary_values(t, |unknown, value| y[unknown] = value).map_err(&failed)?;
    operator.impose_walls(t, &mut y);
    operator.update_jumps(t, &mut y).map_err(&failed)?;
    if task.problem.has_constraints() {
        constraints(view, &task.problem, t)?.solve(&mut y[layout.u_block()])?;
    }
    match task.scheme {
        Scheme::TwoField => {
            complete_v(&elements.space, &elements.ordering, operator, t, &mut y).map_err(&failed)?
        }
        // An explicit step starts from this rate.
        Scheme::Fixed => {
            present.solution.rate =
                view.freeze(t).and_then(|mut frozen| frozen.time_derivative(&y)).map_err(&failed)?
        }
        _ => {}
    }
    present.invariants = meter.invariants(t, &y[layout.u_block()]).map_err(&failed)?;
    present.solution.y = y;
    present.update_signals(layout);
    Ok(present)
}
