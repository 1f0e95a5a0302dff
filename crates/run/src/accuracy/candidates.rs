//! The methods among which a search chooses, and what their work costs.

use undular_io::case::Domain;
use undular_pde::Structure;
use undular_setup::Setup;
use undular_solver::Form;
use undular_solver::Integrator::{self, Explicit, Radau};
use undular_solver::MeshMode::{self, Fixed, Moving};
use undular_solver::internal::FieldRoles;

use super::levels::Level;

/// Work is counted in units of about a microsecond. These three are the work of trying a step, per unknown and in each
/// dimension: on a moving mesh, and on a fixed one by Radau and explicitly. They are about the ratios of the measured times.
const MOVING_WORK: [f64; 3] = [1.5, 1.5, 20.0];
const IMPLICIT_WORK: [f64; 3] = [1.3, 2.0, 18.0];
const EXPLICIT_WORK: [f64; 3] = [0.1, 0.1, 4.0];
/// Where nothing is stiff a moving mesh seldom wins against a high degree, so its work counts this many times. In space
/// there is no high degree.
const WAVE_HANDICAP: [f64; 3] = [2.5, 2.5, 1.0];
/// About the factor by which the work grows from one run to the next: with explicit steps of a high degree, whose
/// runs lie closer together, and otherwise.
const HIGH_DEGREE_GROWTH: f64 = 2.0;
const WORK_GROWTH: f64 = 3.0;
/// Few runs take fewer steps than this.
const FEWEST_STEPS: f64 = 20.0;
/// Any step costs as much as so many more unknowns.
const STEP_OVERHEAD: f64 = 60.0;
/// Explicit steps on a fixed mesh are fastest at the first degree, or at the second for accuracies below this.
const EXPLICIT_DEGREES: [usize; 2] = [6, 8];
const OCTIC_ACCURACY: f64 = 1e-5;
/// Otherwise degree 4 is faster than degree 3 for accuracies below this. The conservative form is at its best at odd degrees.
const QUARTIC_ACCURACY: f64 = 3e-5;
/// Linear elements are worth a try down to this accuracy.
const LINEAR_ACCURACY: f64 = 1e-3;

/// One kind of mesh with one integrator.
pub(super) struct Candidate {
    pub mesh: MeshMode,
    pub integrator: Integrator,
    pub first: Level,
}

/// What a candidate's runs cost, and what they gain.
#[derive(Clone, Copy)]
pub(super) struct Costs {
    /// The work of trying a step, per unknown.
    per_unknown: f64,
    unknowns_per_element: f64,
    /// The factor on the work from one run to the next.
    pub growth: f64,
    /// The factor by which the error then falls, at best.
    pub best_drop: f64,
}

impl Costs {
    pub fn of_step(&self, unknowns: f64) -> f64 {
        self.per_unknown * (STEP_OVERHEAD + unknowns)
    }

    pub fn of_shortest_run(&self, elements: usize) -> f64 {
        FEWEST_STEPS * self.of_step(self.unknowns_per_element * elements as f64)
    }
}

/// The candidates that the case leaves open.
pub(super) fn of(case: &Setup, accuracy: f64) -> Vec<Candidate> {
    let method = &case.case.method;
    let is_given =
        |key: &str| case.document.table().get("method").is_some_and(|table| table.get(key).is_some());
    let is_open =
        |mesh: MeshMode| mesh == case.settings.mesh || !is_given("mesh") && method.preset != "paper";
    let signature = case.problem.equation.signature();
    let Structure { reads_gradient, constraints, .. } = signature.structure;
    let is_box = matches!(case.case.domain, Domain::Box { .. });

    let mut candidates = Vec::new();
    let mut offer = |mesh, integrator, degree: Option<usize>| {
        let usual = if accuracy < QUARTIC_ACCURACY && case.settings.form == Form::TwoField { 4 } else { 3 };
        let degree = is_given("degree").then_some(method.degree).or(degree).unwrap_or(usual);
        let first = match case.case.domain {
            Domain::Box { elements, .. } => Level::of_size(accuracy, signature.dim, elements, degree),
            Domain::File(_) => Level::of_degree(accuracy, signature.dim),
        };
        candidates.push(Candidate { mesh, integrator, first });
    };
    if is_open(Moving) {
        offer(Moving, case.settings.integrator, None);
        // A very thin front in the plane takes many elements to be caught at all. Linear ones are then the cheapest.
        let may_have_fronts = signature.dim > 1 && reads_gradient && constraints == 0;
        if may_have_fronts && is_box && !is_given("degree") && accuracy >= LINEAR_ACCURACY {
            offer(Moving, case.settings.integrator, Some(1));
        }
    }
    if is_open(Fixed) {
        // Explicit steps are far cheaper. A mixed derivative keeps any stiffness from growing as the mesh is refined.
        let may_be_stiff = may_be_stiff(&signature.structure);
        let (explicit, implicit) = match is_given("integrator") {
            true => (case.settings.integrator == Explicit, case.settings.integrator != Explicit),
            false if constraints > 0 => (signature.constraints_are_rates(), true),
            false => (!may_be_stiff || has_mixed_derivative(case), may_be_stiff),
        };
        if explicit {
            offer(Fixed, Explicit, Some(EXPLICIT_DEGREES[usize::from(accuracy < OCTIC_ACCURACY)]));
        }
        if implicit {
            offer(Fixed, Radau, None);
        }
    }
    candidates
}

/// Without diffusion, a reaction or constraints, nothing is stiff.
fn may_be_stiff(structure: &Structure) -> bool {
    structure.reads_gradient || structure.has_source || structure.constraints > 0
}

/// Whether every field that does anything has `μ > 0`.
fn has_mixed_derivative(case: &Setup) -> bool {
    FieldRoles::of(&case.problem).iter().all(|role| role.has_mu || role.is_idle)
}

impl Candidate {
    pub fn costs(&self, case: &Setup) -> Costs {
        let signature = case.problem.equation.signature();
        let degree = self.first.degree;
        let kind = signature.dim - 1;
        let per_unknown = match (self.mesh, self.integrator) {
            (Fixed, Explicit) => EXPLICIT_WORK[kind],
            (Fixed, _) => IMPLICIT_WORK[kind],
            _ if may_be_stiff(&signature.structure) => MOVING_WORK[kind],
            _ => WAVE_HANDICAP[kind] * MOVING_WORK[kind],
        };
        // Elements share the nodes on their sides, and a moving mesh may have v beside u.
        let has_v = self.mesh == Moving && has_mixed_derivative(case);
        let nodes = degree.pow(signature.dim as u32) as f64 / (1..=signature.dim).product::<usize>() as f64;
        let unknowns = nodes * (signature.fields.len() * (1 + usize::from(has_v))) as f64;
        let growth = if degree >= EXPLICIT_DEGREES[0] { HIGH_DEGREE_GROWTH } else { WORK_GROWTH };
        Costs { per_unknown, unknowns_per_element: unknowns, growth, best_drop: self.first.best_drop() }
    }
}

#[cfg(test)]
mod tests {
    use super::super::forecast::Forecast;
    use super::*;

    /// A coarse first run often crawls. Its extrapolated work must not keep the sequence waiting for ever.
    #[test]
    fn a_sequence_that_crawls_keeps_a_twentieth_of_the_work() {
        let costs =
            Costs { per_unknown: 1.0, unknowns_per_element: 1.0, growth: WORK_GROWTH, best_drop: 8.0 };
        let mut forecast = Forecast::default();
        forecast.add_work(1e6);
        let [crawling, nearly_done] =
            [0.0, 1.0].map(|progress| forecast.total_work(1e-3, progress, 1e3, &costs));
        assert!(nearly_done < crawling && crawling < 20.1e6, "{nearly_done} and {crawling}");
    }
}
