//! Invariants that are declared conserved must be: the solver warns of their drift, and can enforce one.

use undular_solver::InvariantReport;

use crate::manufactured::{COARSE_CELLS, Manufactured};
use crate::{Finding, Outcome};

/// A relative drift that the time integrator alone can cause.
const NEGLIGIBLE: f64 = 1e-6;

pub(crate) fn finding(wave: &Manufactured) -> Finding {
    let signature = wave.equation.signature();
    let (dim, subject) = (signature.dim, "conservation");
    if !signature.invariants.iter().any(|invariant| invariant.conserved) {
        Finding::skipped(dim, subject, "nothing is declared conserved")
    } else if signature.structure.reads_position || signature.structure.coefficients_vary {
        Finding::skipped(dim, subject, "the equation may depend on x, so it cannot be made periodic")
    } else if signature.shown_fields().iter().any(|&field| field >= signature.evolving_fields()) {
        Finding::skipped(dim, subject, "a field without a time derivative may need boundary conditions")
    } else {
        Finding::new(dim, subject, measure(wave))
    }
}

/// A drift passes if it is negligible, or if it is the mesh's and so falls on a finer one.
fn measure(wave: &Manufactured) -> Outcome {
    let signature = wave.equation.signature();
    let cells = COARSE_CELLS[signature.dim - 1];
    let (coarse, fine) = (wave.solve(cells, false)?, wave.solve(2 * cells, false)?);
    let change = |report: &InvariantReport| (report.last - report.initial).abs();
    let mut kept = Vec::new();
    for (index, size) in wave.invariant_sizes()?.into_iter().enumerate() {
        let invariant = &signature.invariants[index];
        let [before, after] =
            [&coarse, &fine].map(|run| change(&run.invariants[index]) / size.max(f64::MIN_POSITIVE));
        if invariant.conserved && after > NEGLIGIBLE.max(before / 2.5) {
            let name = &invariant.name;
            return Err(format!(
                "{name} is declared conserved, but drifts by {before:.1e}, and {after:.1e} on a finer mesh"
            ));
        }
        kept.extend(invariant.conserved.then(|| format!("{} drifts by {after:.0e}", invariant.name)));
    }
    Ok(kept.join(", "))
}
