//! What is kept, and what must not be forced.

use crate::*;

#[test]
fn a_constant_state_stays_constant_on_a_mesh_that_stays_put() {
    let mesh = Mesh::rectangle([0.0, 3.0], [0.0, 2.0], 96, [false, true]).unwrap();
    let mut problem = rlw(mesh.clone(), Function::constant(0.7));
    problem.fields[0].boundary.fill(Condition::Dirichlet(Function::constant(0.7)));
    for (degree, method) in (1..).zip(METHODS) {
        let frame = solver_at_end(&problem, &settings(2.0, degree, method)).frame();
        assert!(frame.values[0].iter().all(|u| (u - 0.7).abs() < 1e-11));
        assert!(
            frame
                .points
                .iter()
                .zip(mesh.vertices().as_flattened())
                .all(|(x, start)| (x - start).abs() < 1e-9)
        );
    }
}

#[test]
fn a_periodic_pulse_keeps_energy_and_mass() {
    let line = rlw(Mesh::interval([-8.0, 8.0], 60, true).unwrap(), pulse::<1>(1.5));
    let plane = rlw(Mesh::rectangle([-6.0, 6.0], [-6.0, 6.0], 256, [true; 2]).unwrap(), pulse::<2>(1.5));
    for (problem, end, degree) in [(&line, 15.0, 1), (&line, 15.0, 3), (&plane, 6.0, 2)] {
        for method in &METHODS[2..] {
            let report = solve(problem, &settings(end, degree, *method));
            assert!(drift(&report, 0) < 1e-12 && drift(&report, 1) < 1e-12, "{report:?}");
            assert!(report.energy_correction.unwrap() < 1e-4);
        }
    }
}

#[test]
fn undamped_the_correction_is_only_the_time_error() {
    let problem = rlw(Mesh::rectangle([-8.0, 8.0], [-8.0, 8.0], 256, [false; 2]).unwrap(), pulse::<2>(1.5));
    let mut settings = settings(2.0, 1, METHODS[2]);
    (settings.damping, settings.rtol) = (Some(0.0), Some(1e-9));
    assert!(solve(&problem, &settings).energy_correction.unwrap() < 1e-8);
    settings.form = Form::TwoField;
    assert!(drift(&solve(&problem, &settings), 1) > 1e-4);
}

#[test]
fn energy_that_enters_is_not_taken_away() {
    let (mut driven, mut fed) = (soliton(60), soliton(60));
    driven.fields[0].boundary[0] = Condition::Dirichlet(Function::pointwise(|[_], t| 0.01 * t));
    fed.fields[0].source = Some(Function::pointwise(|[x], _| 1e-3 / x.cosh()));
    for problem in [driven, fed] {
        let [conservative, two_field] =
            [METHODS[2], METHODS[0]].map(|method| solve(&problem, &settings(5.0, 3, method)));
        assert_eq!(conservative.energy_correction, None);
        assert!((drift(&conservative, 1) / drift(&two_field, 1) - 1.0).abs() < 0.02);
    }
}
