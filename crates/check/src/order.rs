//! The order of convergence in the L2 norm at the final time.

use undular_pde::Registry;
use undular_setup::{Files, Setup, prepare};
use undular_solver::{MeshMode, Report};

use crate::manufactured::{COARSE_CELLS, Manufactured, solve};
use crate::{Finding, Outcome};

/// Elements of degree p converge at order p + 1, or p + ½ for pure transport. A wrong equation gives 0.
const LEAST_ORDER_ABOVE_DEGREE: f64 = 0.45;

/// A relative error so small that it is the time integrator's, and says nothing of the order in space.
const NEGLIGIBLE: f64 = 1e-8;

pub(crate) fn of_manufactured(wave: &Manufactured) -> Outcome {
    let dim = wave.equation.signature().dim;
    let cells = COARSE_CELLS[dim - 1];
    judge(&[wave.solve(cells, true)?, wave.solve(2 * cells, true)?], dim, 1)
}

/// The case against its exact solution, with its own number of elements and with ones half the size.
pub(crate) fn of_case(setup: &Setup, files: &Files, registry: &Registry) -> Finding {
    let (dim, subject) = (setup.problem.equation.signature().dim, "exact solution");
    let elements = setup.document.table().get("domain").and_then(|domain| domain.get("elements"));
    let Some(elements) = elements.and_then(|count| count.as_integer()) else {
        return Finding::skipped(dim, subject, "the case has no domain.elements to refine");
    };
    if setup.problem.fields.iter().all(|field| field.exact.is_none()) {
        return Finding::skipped(
            dim,
            subject,
            "the case has none, so nothing shows that the terms are those you mean",
        );
    }
    let run = |elements: i64, mesh: MeshMode| {
        let mut document = setup.document.clone();
        let refined = document.set("domain.elements", &elements.to_string(), "undular check");
        let refined = refined.and_then(|()| prepare(&document, files, registry));
        let Setup { problem, mut settings, .. } = refined.map_err(|error| document.explain(&error))?;
        settings.mesh = mesh;
        settings.rtol.get_or_insert(1e-8);
        solve(&problem, &settings)
    };
    let on = |mesh| judge(&[run(elements, mesh)?, run(elements << dim, mesh)?], dim, setup.settings.degree);
    // A fixed mesh shows the order most cleanly, but may not resolve a thin front.
    let outcome = on(MeshMode::Fixed).or_else(|problem| match setup.settings.mesh {
        MeshMode::Fixed => Err(problem),
        mesh => on(mesh).map(|text| text + ", moving"),
    });
    let advice = "; check the terms against [exact], or give the case more elements";
    Finding::new(dim, subject, outcome.map_err(|problem| problem + advice))
}

/// Reports the field that converges most slowly.
fn judge([coarse, fine]: &[Report; 2], dim: usize, degree: usize) -> Outcome {
    let refinement = (fine.elements as f64 / coarse.elements as f64).ln() / dim as f64;
    let measured = coarse.fields.iter().zip(&fine.fields).filter_map(|(coarse, field)| {
        let (before, after) = (coarse.error.as_ref()?, field.error.as_ref()?);
        let is_negligible = after.linf <= NEGLIGIBLE * field.max.abs().max(field.min.abs());
        (!is_negligible).then(|| ((before.l2 / after.l2).ln() / refinement, &field.name, before.l2, after.l2))
    });
    let Some((order, name, before, after)) = measured.min_by(|a, b| a.0.total_cmp(&b.0)) else {
        return Ok(format!("met to a relative {NEGLIGIBLE:.0e}"));
    };
    let text = format!(
        "order {order:.2}: L2 error of {name} {before:.2e} with {} elements, {after:.2e} with {}",
        coarse.elements, fine.elements
    );
    if order >= degree as f64 + LEAST_ORDER_ABOVE_DEGREE {
        Ok(text)
    } else {
        Err(format!("{text}; expected order {}", degree + 1))
    }
}
