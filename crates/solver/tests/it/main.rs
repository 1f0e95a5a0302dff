//! The solver against exact solutions and invariants.

mod conservation;
mod manufactured;
mod moving;
mod seams;
mod trust;
mod uniform;

use serde_json::json;
use std::sync::Arc;
use undular_pde::{Context, Equation, Registry};
use undular_rlw as _;
use undular_sobolev as _;
use undular_solver::{
    Condition, Domain, Field, Form, Function, Integrator, Mesh, Problem, Report, Settings, Solver,
};

const METHODS: [(Form, Integrator); 4] = [
    (Form::TwoField, Integrator::Radau),
    (Form::TwoField, Integrator::Explicit),
    (Form::Conservative, Integrator::Radau),
    (Form::Conservative, Integrator::Explicit),
];

fn equation(name: &str, parameters: serde_json::Value, dim: usize) -> Arc<dyn Equation> {
    let registry = Registry::linked().unwrap();
    registry.find(name).unwrap().build(parameters.as_object().unwrap(), &Context::new(dim)).unwrap()
}

/// `u_t + u_x + u u_x − Δu_t = 0`, held at zero on the boundary.
fn rlw(domain: impl Into<Domain>, initial: Function) -> Problem {
    let domain = domain.into();
    let dim = if matches!(domain, Domain::Line(_)) { 1 } else { 2 };
    let field = Field::new(initial, vec![Condition::Dirichlet(Function::constant(0.0)); 2 * dim]);
    Problem::new(equation("rlw", json!({}), dim), domain, vec![field])
}

/// A solitary wave of height 1 and speed 4/3.
fn soliton(elements: usize) -> Problem {
    let wave = Function::pointwise(|[x], t| (0.25 * (x - 4.0 / 3.0 * t)).cosh().powi(-2));
    let mut problem = rlw(Mesh::interval([-60.0, 80.0], elements, false).unwrap(), wave.clone());
    problem.fields[0].exact = Some(wave);
    problem
}

fn pulse<const D: usize>(width: f64) -> Function {
    Function::pointwise(move |x: [f64; D], _| (-x.iter().map(|c| (c / width).powi(2)).sum::<f64>()).exp())
}

fn settings(end: f64, degree: usize, (form, integrator): (Form, Integrator)) -> Settings {
    let mut settings = Settings::new(end);
    (settings.degree, settings.form, settings.integrator) = (degree, form, integrator);
    settings
}

fn solver_at_end(problem: &Problem, settings: &Settings) -> Solver {
    let mut solver = Solver::new(problem, settings).unwrap();
    solver.advance_to(settings.end, |_, _| {}).unwrap();
    solver
}

fn solve(problem: &Problem, settings: &Settings) -> Report {
    solver_at_end(problem, settings).report()
}

fn error(report: &Report) -> f64 {
    report.fields[0].error.unwrap().l2
}

/// The relative change of the mass (0) or the energy (1).
fn drift(report: &Report, invariant: usize) -> f64 {
    (report.invariants[invariant].last / report.invariants[invariant].initial - 1.0).abs()
}
