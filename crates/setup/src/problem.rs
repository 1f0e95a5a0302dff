//! An equation with all that a case adds to it: varying parameters, sponges, walls and a wave maker.

use std::sync::Arc;

use undular_io::case::{Case, CaseError};
use undular_pde::Equation;
use undular_solver::{Bounds, Function, Problem};

use crate::coefficients::Field;
use crate::domain::Region;
use crate::files::Reader;
use crate::functions::Functions;
use crate::{fields, invariants, medium, sponge, walls, wave_maker};

/// The problem of an equation as its plugin built it.
pub(crate) fn problem(
    case: &Case,
    equation: &Arc<dyn Equation>,
    varying: &[Field],
    region: &mut Region,
    reader: &mut Reader<'_>,
) -> Result<Problem, CaseError> {
    let parameters: Vec<Function> = varying.iter().map(|field| field.function.clone()).collect();
    let undamped = medium::fill(equation, &parameters, None, 0);
    let damping = sponge::damping(case, region, &*undamped)?;
    let damped = medium::fill(equation, &parameters, damping.clone(), region.domain.element_count());

    let mut fields = fields::build(case, equation.signature(), region, reader)?;
    walls::build(case, &*undamped, region, &mut fields)?;
    // A wave is meant to go into a sponge.
    for field in &mut fields {
        field.walls.extend(case.sponges.keys().flat_map(|name| region.labels_of(name)));
    }
    if let Some(maker) = &case.wave_maker {
        let mut functions = Functions { case, region, reader, warnings: Vec::new() };
        let source = wave_maker::source(maker, &*undamped, damping.as_ref(), &mut functions)?;
        let warnings = functions.warnings;
        region.warnings.extend(warnings);
        fields[0].source = Some(fields[0].source.take().map_or(source.clone(), |given| sum(given, source)));
    }
    let mut problem = Problem::new(invariants::add(damped, case)?, region.domain.clone(), fields);
    problem.media =
        varying.iter().filter(|field| field.is_smooth).map(|field| field.function.clone()).collect();
    Ok(problem)
}

fn sum(first: Function, second: Function) -> Function {
    let parts = [first.clone(), second.clone()];
    let total = Function::batched(move |x, t, values| {
        let mut other = vec![0.0; values.len()];
        first.evaluate(x, t, values);
        second.evaluate(x, t, &mut other);
        values.iter_mut().zip(other).for_each(|(value, other)| *value += other);
    });
    total.with_bounds(move |region, time| match parts.each_ref().map(|part| part.bounds(region, time)) {
        [Some(a), Some(b)] => Bounds::new(a.low + b.low, a.high + b.high).jumping(a.may_jump || b.may_jump),
        _ => Bounds::new(f64::NEG_INFINITY, f64::INFINITY),
    })
}
