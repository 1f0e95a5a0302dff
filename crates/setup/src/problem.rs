//! An equation with all that a case adds to it: varying parameters, sponges, conditions, a wave maker and a radius.

use std::sync::Arc;

use undular_io::case::{Case, CaseError};
use undular_pde::Equation;
use undular_solver::{Bounds, Function, Problem};

use crate::coefficients::{Field, Remarks};
use crate::domain::Region;
use crate::files::Reader;
use crate::functions::Functions;
use crate::radial::Radius;
use crate::system::{self, Side, System};
use crate::{conditions, fields, invariants, medium, sponge, walls, wave_maker};

/// A problem, with what was found on the way to it.
pub(crate) struct Built {
    pub problem: Problem,
    /// Why it cannot be solved on a moving mesh, if it cannot.
    pub fixed_mesh_reason: Option<&'static str>,
}

/// The problem of an equation as its plugin built it.
pub(crate) fn problem(
    case: &Case,
    (equation, radius): (&Arc<dyn Equation>, Radius),
    varying: &[Field],
    region: &mut Region,
    reader: &mut Reader<'_>,
    remarks: &mut Remarks,
) -> Result<Built, CaseError> {
    let parameters: Vec<Function> = varying.iter().map(|field| field.function.clone()).collect();
    let undamped = medium::fill(equation, &parameters, None, 0);
    let damping = sponge::damping(case, region, &*undamped)?;
    let damped = medium::fill(equation, &parameters, damping.clone(), region.domain.element_count());

    let drafts = fields::read(case, equation.signature(), region, reader)?;
    let sides = Side::all(&region.domain);
    let mut system = System::new(&undamped, region, &sides, radius.power, case.time.end);
    for (draft, field) in drafts.iter().zip(equation.signature().shown_fields()) {
        system.sources[system::owner(equation.signature(), field)].clone_from(&draft.source);
    }
    let system = Arc::new(system);
    let mut fields = fields::complete(&drafts, &system, region)?;
    let setting =
        conditions::Setting { case, system: &system, region, sides: &sides, radius, drafts: &drafts };
    let pending = conditions::settle(&setting, &mut fields, remarks)?;
    let fixed_mesh_reason = if pending.needs_fixed_mesh() {
        Some("a condition is an equation that meets a mixed derivative")
    } else {
        radius
            .needs_fixed_mesh(&system, &sides, region)
            .then_some("a field that nothing smooths reaches the axis")
    };
    let equation = radius.weigh(pending.extend(invariants::add(damped, case)?), region);
    pending.impose(&equation, &mut fields);
    let equation =
        system::fix_levels(equation, &system, (&region.domain, &sides), &mut fields, &mut remarks.notes)?;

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
    } else {
        remarks.warnings.extend(system::exact_warnings(&system, region, &fields));
    }
    for field in &mut fields {
        field.source = field.source.take().map(|source| radius.weigh_source(source));
    }
    let mut problem = Problem::new(equation, region.domain.clone(), fields);
    problem.media =
        varying.iter().filter(|field| field.is_smooth).map(|field| field.function.clone()).collect();
    Ok(Built { problem, fixed_mesh_reason })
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
