//! A run's figures on the terminal.

use undular_io::results::{Errors, Invariant, Summary};
use undular_run::number;

use crate::console;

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
        if !field.probe_max.is_empty() {
            row(&format!("{name} at probes, greatest"), list(&field.probe_max));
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
        let total = summary.energy_restored.unwrap_or_default();
        row(
            "energy correction",
            format!(
                "{total:.2e} of the energy in all, and at most {correction:.2e} of the solution in a step"
            ),
        );
    }
    if let Some(estimate) = summary.estimated_error {
        let worst = summary.fields.iter().find_map(|(name, field)| {
            let frame = field.estimated_errors.iter().position(|&error| error == estimate)?;
            Some(format!(", largest in {name} at t = {}", number(*summary.estimate_times.get(frame)?)))
        });
        row("estimated error", format!("{estimate:.2e}, relative, in L2{}", worst.unwrap_or_default()));
    }
    for note in &summary.notes {
        row("note", note.clone());
    }
    let Summary { pde, elements, degree, mesh, steps, seconds, .. } = summary;
    let (time, table) = (number(summary.time), console::table(&rows));
    format!(
        "{pde} to t = {time} on a {mesh} mesh of {elements} elements of degree {degree}: {steps} steps, {seconds:.3} s\n{table}"
    )
}
