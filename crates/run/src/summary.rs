//! A run's figures, from the solver's report to the summary.

use undular_io::results::{Errors, FieldSummary, Invariant, Status, Summary};
use undular_setup::Setup;
use undular_solver::internal::probe_statistics;
use undular_solver::{Probes, Solver};

/// What is known before any solving.
fn blank(setup: &Setup) -> Summary {
    let method = &setup.case.method;
    let mut summary = Summary::new(&setup.plugin.name);
    summary.mesh = method.mesh.into();
    summary.form = method.form.into();
    summary.degree = method.degree;
    summary.integrator = method.integrator.into();
    summary.seconds = setup.seconds;
    summary.warnings = setup.warnings.clone();
    summary
}

/// That of a run which ended with no state to show.
pub(crate) fn without_state(setup: &Setup, status: Status, cause: String) -> Summary {
    let mut summary = blank(setup);
    summary.status = status;
    summary.cause = Some(cause);
    summary
}

/// The figures at the solver's present time, with the status `ok`, and those of the warnings that an estimate
/// of the error replaces.
pub(crate) fn of(setup: &Setup, solver: &Solver) -> (Summary, Vec<String>) {
    let report = solver.report();
    let probes = solver.read(&mut Probes::new(&setup.case.output.probes));
    let statistics = probe_statistics(solver).unwrap_or_default();
    let fields = report.fields.len();
    let mut summary = blank(setup);
    summary.time = report.time;
    summary.steps = report.steps;
    summary.rejected = report.rejected;
    summary.elements = report.elements;
    summary.unknowns = report.unknowns;
    summary.min_element_size = report.min_element_size;
    summary.energy_correction = report.energy_correction;
    summary.energy_restored = report.energy_restored;
    summary.notes = [setup.notes.clone(), report.notes].concat();
    summary.seconds += report.seconds;
    summary.warnings.extend(report.warnings);
    for (index, field) in report.fields.into_iter().enumerate() {
        let mut figures = FieldSummary::new(field.min, field.max, field.max_at);
        figures.probes = probes.chunks_exact(fields).map(|values| values[index]).collect();
        for of_probe in statistics.iter().skip(index).step_by(fields) {
            figures.probe_min.push(of_probe.extremes[0]);
            figures.probe_max.push(of_probe.extremes[1]);
            figures.probe_mean.push(of_probe.mean);
            figures.probe_std.push(of_probe.deviation);
        }
        figures.error = field.error.map(|error| Errors {
            l2: error.l2,
            linf: error.linf,
            l2_integral: error.l2_integral,
            linf_integral: error.linf_integral,
        });
        summary.fields.insert(field.name, figures);
    }
    for invariant in report.invariants {
        let ends = Invariant { initial: invariant.initial, last: invariant.last };
        summary.invariants.insert(invariant.name, ends);
    }
    (summary, report.symptoms)
}

/// A number for a person to read: six significant digits, without needless zeros.
pub fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-3..1e7).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}
