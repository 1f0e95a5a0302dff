//! What equations ask of the method, and what a run says of that.

use undular_pde::internal::treatment_of;
use undular_pde::{Batch, Context, Equation, EquationError, Features, Signature};

use crate::*;

/// An equation as a release without declarations built it.
struct Undeclared(std::sync::Arc<dyn Equation>, Features);

impl Equation for Undeclared {
    fn signature(&self) -> &Signature {
        self.0.signature()
    }

    fn coefficients(&self, x: &[f64], a: &mut [f64], mu: &mut [f64]) -> Result<(), EquationError> {
        self.0.coefficients(x, a, mu)
    }

    fn terms(&self, batch: &Batch<'_>, out: &mut [f64]) -> Result<(), EquationError> {
        self.0.terms(batch, out)
    }

    fn derivatives(&self, batch: &Batch<'_>, out: &mut [f64]) -> Result<(), EquationError> {
        self.0.derivatives(batch, out)
    }

    fn densities(&self, batch: &Batch<'_>, out: &mut [f64]) -> Result<(), EquationError> {
        self.0.densities(batch, out)
    }

    fn features(&self) -> &Features {
        &self.1
    }
}

#[test]
fn a_plugin_that_declares_nothing_gets_what_its_bundled_twin_declares() {
    for (name, dim) in ["peregrine", "green-naghdi", "boussinesq", "rosenau"]
        .into_iter()
        .flat_map(|name| [(name, 1), (name, 2)])
    {
        let mut context = Context::new(dim);
        context.has_walls = true;
        let equation = registry().find(name).unwrap().build(&Default::default(), &context).unwrap();
        let mut features = equation.features().clone();
        let declared = features.treatment.take().unwrap();
        assert_eq!(
            treatment_of(&Undeclared(equation, features), &vec![0.0; dim]),
            declared,
            "{name} in {dim}D"
        );
    }
}

const HUMP: &str = r#"domain = { x = [-20, 20], elements = 40 }
    initial = { eta = "0.3 * exp(-x^2 / 4)", u = 0 }
    boundary.default = "wall"
    output = { frames = 1, estimate = false }"#;

#[test]
fn a_note_says_when_waves_were_filtered() {
    let is_noted = |pde: &str, damping: f64| {
        let method = format!("method = {{ mesh = 'fixed', degree = 3, damping = {damping} }}");
        let summary = summary_of(&format!("pde.name = '{pde}'\n{HUMP}\n{method}\ntime.end = 3"));
        summary.notes.iter().any(|note| note.contains("filter") && note.contains("eta"))
    };
    assert!(is_noted("peregrine", 0.01) && !is_noted("peregrine", 0.0) && !is_noted("boussinesq", 0.01));
}

/// The first attempt is 2% of the end time, and fails. The step that follows must not have been filtered for that length.
#[test]
fn a_shorter_attempt_is_filtered_for_its_own_length() {
    let first_step = |time: &str| {
        let case =
            format!("pde.name = 'peregrine'\n{HUMP}\nmethod.mesh = 'fixed'\ntime = {{ end = 4000, {time} }}");
        let setup = Source::text(&case).unwrap().prepare(&registry()).unwrap();
        let mut solver = undular_solver::Solver::new(&setup.problem, &setup.settings).unwrap();
        (solver.step(4000.0).unwrap(), solver.frame())
    };
    let (step, after_rejections) = first_step("");
    let (direct_step, direct) = first_step(&format!("max_step = {}", step.size));
    assert!(step.rejected > 0 && direct_step.rejected == 0);
    for (a, b) in after_rejections.values[0].iter().zip(&direct.values[0]) {
        assert_near(*a, *b, 1e-4, "eta");
    }
}

#[test]
fn a_mass_that_starts_at_zero_has_a_finite_drift() {
    let summary = summary_of(
        r#"pde.name = "boussinesq"
        domain = { x = [-20, 20], elements = 100, periodic = ["x"] }
        initial = { eta = 0, u = "0.1 * exp(-x^2 / 4)" }
        time.end = 3
        output.estimate = false"#,
    );
    assert_eq!(summary.warnings, [""; 0]);
}

#[test]
fn an_exact_solution_silences_no_warning() {
    let warnings = |case: &str| summary_of(case).warnings.join("; ");
    let high = r#"pde.name = "green-naghdi"
        constants = { k = "sqrt(2.7 / 7.6)", c = "sqrt(1.9)" }
        domain = { x = [-20, 20], elements = 100 }
        exact = { eta = "0.9 * sech(k * (x - c * t))^2", u = "c * (1 - 1 / (1 + 0.9 * sech(k * (x - c * t))^2))" }
        time.end = 0.1"#;
    assert!(warnings(high).contains("would break"));
}
