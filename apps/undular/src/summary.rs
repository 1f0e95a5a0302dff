//! A run's figures: from the solver's report to `summary.json`, and to the terminal.

use undular_io::results::{Errors, FieldSummary, Invariant, Summary};
use undular_setup::Setup;
use undular_solver::Solver;

use crate::console::{self, number};

/// What is known before any solving.
pub fn blank(setup: &Setup) -> Summary {
    let method = &setup.case.method;
    let mut summary = Summary::new(&setup.plugin.name);
    (summary.mesh, summary.form) = (method.mesh.into(), method.form.into());
    (summary.degree, summary.integrator) = (method.degree, method.integrator.into());
    (summary.seconds, summary.warnings) = (setup.seconds, setup.warnings.clone());
    summary
}

/// The value of each field at each probe.
pub fn probes(setup: &Setup, solver: &Solver) -> Vec<Vec<f64>> {
    let missing = || vec![f64::NAN; setup.problem.fields.len()];
    setup.case.output.probes.iter().map(|point| solver.probe(point).unwrap_or_else(missing)).collect()
}

/// The figures at the solver's present time, with the status `ok`.
pub fn of(setup: &Setup, solver: &Solver) -> Summary {
    let (report, probes) = (solver.report(), probes(setup, solver));
    let mut summary = blank(setup);
    (summary.time, summary.steps, summary.rejected) = (report.time, report.steps, report.rejected);
    (summary.elements, summary.unknowns) = (report.elements, report.unknowns);
    (summary.min_element_size, summary.energy_correction) =
        (report.min_element_size, report.energy_correction);
    summary.seconds += report.seconds;
    summary.warnings.extend(report.warnings);
    for (index, field) in report.fields.into_iter().enumerate() {
        let mut figures = FieldSummary::new(field.min, field.max, field.max_at);
        figures.probes = probes.iter().map(|values| values[index]).collect();
        figures.error = field.error.map(|error| Errors {
            l2: error.l2,
            linf: error.linf,
            l2_integral: error.l2_integral,
            linf_integral: error.linf_integral,
        });
        summary.fields.insert(field.name, figures);
    }
    for invariant in report.invariants {
        summary
            .invariants
            .insert(invariant.name, Invariant { initial: invariant.initial, last: invariant.last });
    }
    summary
}

/// A few lines for a person to read.
pub fn describe(summary: &Summary) -> String {
    let list = |values: &[f64]| values.iter().map(|&value| number(value)).collect::<Vec<_>>().join(", ");
    let mut rows = Vec::new();
    let mut row = |label: &str, text: String| rows.push(vec![format!("  {label}"), text]);
    for (name, field) in &summary.fields {
        row(
            name,
            format!(
                "from {} to {}, greatest at ({})",
                number(field.min),
                number(field.max),
                list(&field.max_at)
            ),
        );
        if !field.probes.is_empty() {
            row(&format!("{name} at probes"), list(&field.probes));
        }
        if let Some(Errors { l2, linf, l2_integral, linf_integral }) = field.error {
            let text = format!(
                "L2 {l2:.3e}, max {linf:.3e}; over time L2 {l2_integral:.3e}, max {linf_integral:.3e}"
            );
            row(&format!("{name} error"), text);
        }
    }
    for (name, &Invariant { initial, last }) in &summary.invariants {
        row(name, format!("{} to {}, a change of {:.2e}", number(initial), number(last), last - initial));
    }
    if let Some(correction) = summary.energy_correction {
        row("energy correction", format!("at most {correction:.2e} of the solution"));
    }
    if let Some(estimate) = summary.estimated_error {
        row("estimated error", format!("{estimate:.2e}, relative, in L2"));
    }
    let Summary { pde, elements, degree, mesh, steps, seconds, .. } = summary;
    let (time, table) = (number(summary.time), console::table(&rows));
    format!(
        "{pde} to t = {time} on a {mesh} mesh of {elements} elements of degree {degree}: {steps} steps, {seconds:.3} s\n{table}"
    )
}
