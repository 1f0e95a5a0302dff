//! Warnings, and failures.

use crate::*;
use undular_solver::{Failure, MeshMode, SolverError};

fn warns(report: &Report, phrase: &str) -> bool {
    report.warnings.iter().any(|warning| warning.contains(phrase))
}

#[test]
fn a_good_run_has_no_warning() {
    let mut problem = soliton(100);
    problem.fields[0].exact = None;
    assert_eq!(solve(&problem, &Settings::new(10.0)).warnings, [""; 0]);
}

#[test]
fn too_few_elements_are_reported() {
    let mut settings = Settings::new(20.0);
    assert!(warns(&solve(&soliton(12), &settings), "energy should be conserved"));
    settings.mesh = MeshMode::Fixed;
    assert!(warns(&solve(&soliton(30), &settings), "under-resolved"));
}

#[test]
fn a_wave_that_hits_the_wall_is_reported() {
    let report = solve(
        &rlw(Mesh::interval([-30.0, 15.0], 100, false).unwrap(), pulse::<1>(3.0)),
        &Settings::new(12.0),
    );
    assert!(
        warns(&report, "boundary 'right'") && !warns(&report, "boundary 'left'"),
        "{:?}",
        report.warnings
    );
}

#[test]
fn data_that_end_in_nan_stop_the_run_there() {
    let mut problem = soliton(40);
    problem.fields[0].source = Some(Function::pointwise(|[_], t| if t < 1.5 { 0.0 } else { f64::NAN }));
    for method in METHODS {
        let mut solver = Solver::new(&problem, &settings(3.0, 1, method)).unwrap();
        let Err(SolverError::Failed { time, cause: Failure::Evaluation(cause) }) =
            solver.advance_to(3.0, |_, _| {})
        else {
            panic!("{method:?} did not blame the source");
        };
        assert!((time - 1.5).abs() < 0.01 && cause.contains("source of u"), "{time}: {cause}");
        assert!(solver.frame().values[0].iter().all(|u| u.is_finite()));
    }
}

#[test]
fn a_shock_ends_the_run_soon_after_it_forms() {
    let mut problem = rlw(Mesh::interval([-10.0, 90.0], 100, false).unwrap(), pulse::<1>(1.0));
    problem.equation = equation("rlw", json!({ "mu": 0.0 }), 1);
    let mut solver = Solver::new(&problem, &Settings::new(80.0)).unwrap();
    let failure = (0..10_000).find_map(|_| solver.step(80.0).err());
    // The steepest slope of the pulse is −√(2/e).
    let breaking = (std::f64::consts::E / 2.0).sqrt();
    assert!(
        matches!(failure, Some(SolverError::Failed { time, cause: Failure::StepCollapse { .. } }) if (time - breaking).abs() < 0.1),
        "{failure:?} at {}",
        solver.time()
    );
}
