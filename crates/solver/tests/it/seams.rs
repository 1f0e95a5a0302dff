//! What a step offers beyond its end, and going on with another mesh.

use crate::*;
use undular_solver::internal::remesh;
use undular_solver::{Frame, MeshMode};

/// The largest difference at the nodes from a function.
fn misfit(frame: &Frame, exact: &Function) -> f64 {
    let values = exact.at(frame.points.as_chunks::<1>().0, frame.time);
    frame.values[0].iter().zip(values).map(|(u, exact)| (u - exact).abs()).fold(0.0, f64::max)
}

/// `u = sin t` on a ring, so that the only error is in time.
fn swaying() -> (Problem, Function) {
    let mut problem = rlw(Mesh::interval([0.0, 1.0], 4, true).unwrap(), Function::constant(0.0));
    problem.fields[0].source = Some(Function::pointwise(|[_], t| t.cos()));
    (problem, Function::pointwise(|[_], t| t.sin()))
}

#[test]
fn the_error_within_a_step_is_of_fifth_order() {
    let (problem, exact) = swaying();
    for integrator in [Integrator::Radau, Integrator::Explicit] {
        let worst = |step: f64| {
            let mut settings = settings(40.0, 1, (Form::TwoField, integrator));
            (settings.mesh, settings.rtol, settings.max_step) = (MeshMode::Fixed, Some(0.1), Some(step));
            let mut worst = 0f64;
            let look = |solver: &Solver, step: &undular_solver::Step| {
                worst = worst.max(misfit(&solver.snapshot_at(step.time - 0.3 * step.size).frame(), &exact));
            };
            Solver::new(&problem, &settings).unwrap().advance_to(6.0, look).unwrap();
            worst
        };
        let order = (worst(0.2) / worst(0.1)).log2();
        assert!(order > 4.7, "{integrator:?} has the order {order}");
    }
}

#[test]
fn a_moving_mesh_is_about_as_accurate_within_its_steps_as_at_their_ends() {
    let problem = soliton(60);
    let exact = problem.fields[0].exact.as_ref().unwrap();
    for method in METHODS {
        let (mut at_ends, mut within) = (0f64, 0f64);
        let look = |solver: &Solver, step: &undular_solver::Step| {
            at_ends = at_ends.max(misfit(&solver.frame(), exact));
            within = within.max(misfit(&solver.snapshot_at(step.time - 0.45 * step.size).frame(), exact));
        };
        Solver::new(&problem, &settings(10.0, 3, method)).unwrap().advance_to(10.0, look).unwrap();
        assert!(at_ends < 1e-3 && within < 2.0 * at_ends, "{method:?}: {within} against {at_ends}");
    }
}

#[test]
fn a_run_goes_on_with_another_mesh() {
    for (method, mesh) in
        METHODS.into_iter().flat_map(|method| [(method, MeshMode::Fixed), (method, MeshMode::Moving)])
    {
        let mut settings = settings(6.0, 3, method);
        (settings.mesh, settings.envelope) = (mesh, true);
        let mut solver = Solver::new(&soliton(150), &settings).unwrap();
        solver.advance_to(3.0, |_, _| {}).unwrap();
        let too_wide = Mesh::interval([-70.0, 80.0], 200, false).unwrap().into();
        assert!(remesh(&mut solver, &too_wide).is_err());
        remesh(&mut solver, &soliton(230).domain).unwrap();
        solver.advance_to(6.0, |_, _| {}).unwrap();
        let report = solver.report();
        assert!(report.elements == 230 && error(&report) < 1e-4, "{method:?}, {mesh:?}: {}", error(&report));
        assert_eq!(solver.envelope().unwrap().vertex_count, 151);
    }
}
