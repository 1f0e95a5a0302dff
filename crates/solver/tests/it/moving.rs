//! The moving mesh as a whole.

use crate::*;
use std::f64::consts::PI;
use undular_solver::SolverError;

#[test]
fn units_do_not_matter() {
    let run = |length: f64, time: f64, size: f64| {
        let speed = length / time;
        let parameters = json!({ "alpha": speed, "gamma": speed / size, "mu": length * length });
        let initial = Function::pointwise(move |[x], _| size * (-(x / length).powi(2) / 4.0).exp());
        let mut problem = rlw(Mesh::interval([-20.0 * length, 30.0 * length], 80, false).unwrap(), initial);
        problem.equation = equation("rlw", parameters, 1);
        let frame = solver_at_end(&problem, &Settings::new(5.0 * time)).frame();
        frame
            .points
            .iter()
            .map(|x| x / length)
            .chain(frame.values[0].iter().map(|u| u / size))
            .collect::<Vec<_>>()
    };
    let gap =
        run(1.0, 1.0, 1.0).iter().zip(run(1e3, 1e-4, 1e-6)).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
    assert!(gap < 1e-6, "{gap:e}");
}

#[test]
fn a_pulse_between_the_first_nodes_is_found() {
    let line = rlw(Mesh::interval([-31.0, 69.0], 40, false).unwrap(), pulse::<1>(0.05));
    let plane =
        rlw(Mesh::rectangle([-11.0, 29.0], [-15.0, 25.0], 1600, [false; 2]).unwrap(), pulse::<2>(0.3));
    for (problem, origin) in [(line, &[0.0][..]), (plane, &[0.0; 2])] {
        let peak = Solver::new(&problem, &Settings::new(1.0)).unwrap().probe(origin).unwrap()[0];
        assert!((peak - 1.0).abs() < 0.1, "{peak}");
    }
}

#[test]
fn a_travelling_mesh_takes_fewer_steps_for_the_same_error() {
    let mut settings = Settings::new(30.0);
    settings.max_step = Some(30.0);
    let travelling = solve(&soliton(200), &settings);
    settings.predict = false;
    let lagging = solve(&soliton(200), &settings);
    assert!(travelling.steps <= 20 && travelling.rejected <= 2 && 4 * travelling.steps < lagging.steps);
    assert!(error(&travelling) < 1.2 * error(&lagging));
}

#[test]
fn a_stored_state_goes_on_bit_for_bit() {
    let problem = rlw(Mesh::rectangle([-8.0, 8.0], [-8.0, 8.0], 100, [false; 2]).unwrap(), pulse::<2>(2.0));
    for method in METHODS {
        let settings = settings(2.0, 2, method);
        let mut first = Solver::new(&problem, &settings).unwrap();
        first.advance_to(0.7, |_, _| {}).unwrap();
        let mut second = Solver::resume(&problem, &settings, &first.state()).unwrap();
        [&mut first, &mut second].into_iter().for_each(|solver| solver.advance_to(2.0, |_, _| {}).unwrap());
        assert_eq!(first.frame(), second.frame());
        assert!(matches!(
            Solver::resume(&soliton(10), &settings, &first.state()),
            Err(SolverError::Input { .. })
        ));
    }
}

#[test]
#[expect(deprecated, reason = "it is released, and has to keep working")]
fn the_estimate_bounds_the_true_error_without_much_waste() {
    let norm = (16.0f64 / 3.0).sqrt();
    for (accuracy, method) in [(1e-2, METHODS[0]), (1e-4, METHODS[3]), (1e-5, METHODS[2]), (1e-7, METHODS[0])]
    {
        let mut refinement = undular_solver::Refinement::of_size(accuracy, 1, 100, method.0, None);
        for runs in 1.. {
            let level = refinement.level();
            let mut settings = settings(10.0, level.degree, method);
            settings.rtol = Some(level.rtol);
            let solver = solver_at_end(&soliton(level.elements.unwrap()), &settings);
            let error = error(&solver.report()) / norm;
            if let Some(estimate) = refinement.judge(solver).filter(|&estimate| estimate <= accuracy) {
                // After two runs the estimate is still the error of the coarser one.
                assert!(
                    error <= estimate && (runs == 2 || estimate < 50.0 * error),
                    "{estimate:e} for {error:e}"
                );
                break;
            }
            assert!(refinement.refine());
        }
    }
}

#[test]
fn a_step_is_rounded_and_then_behaves_as_a_steep_front() {
    let run = |initial: Function| {
        solver_at_end(&rlw(Mesh::interval([-30.0, 50.0], 300, false).unwrap(), initial), &Settings::new(8.0))
    };
    let step = run(Function::pointwise(|[x], _| if x.abs() < 4.0 { 0.3 } else { 0.0 }));
    let front = run(Function::pointwise(|[x], _| 0.15 * (1.0 - (50.0 * (x.abs() - 4.0)).tanh())));
    assert!(
        step.report().warnings[0].contains("rounded")
            && front.report().warnings.iter().all(|w| !w.contains("rounded"))
    );
    assert!(step.distance(&front)[0][0] < 0.03, "{:?}", step.distance(&front));
}

#[test]
fn a_front_through_a_middle_node_is_found() {
    let problem = rlw(
        Mesh::interval([-1.0, 1.0], 41, false).unwrap(),
        Function::pointwise(|[x], _| (1e3 * x).tanh() - x),
    );
    let solver = Solver::new(&problem, &settings(1.0, 2, METHODS[0])).unwrap();
    assert!((solver.probe(&[1e-3]).unwrap()[0] - 1f64.tanh()).abs() < 0.02);
}

#[test]
fn the_first_mesh_settles_on_fronts_that_it_can_barely_resolve() {
    const WIDTH: f64 = 2e-4;
    let plateau = |x: f64| ((x - 0.75) / WIDTH).tanh() - ((x - 2.25) / WIDTH).tanh();
    for elements in (70..=120).step_by(5) {
        let mesh = Mesh::interval([0.0, 3.0], elements, false).unwrap();
        let problem = rlw(mesh, Function::pointwise(move |[x], _| plateau(x)));
        let solver = Solver::new(&problem, &settings(1.0, 2, METHODS[0])).unwrap();
        let near_fronts = (-40..=40).flat_map(|i| [0.75, 2.25].map(|x| x + 0.25 * WIDTH * f64::from(i)));
        let worst =
            near_fronts.map(|x| (solver.probe(&[x]).unwrap()[0] - plateau(x)).abs()).fold(0.0, f64::max);
        assert!(worst < 1e-3, "{worst:e} on {elements} elements");
    }
}

#[test]
fn a_solver_can_be_shared_among_threads_and_printed() {
    let solver = Solver::new(&soliton(20), &Settings::new(1.0)).unwrap();
    let text = std::thread::scope(|scope| scope.spawn(|| format!("{solver:?}")).join().unwrap());
    assert!(text.contains("time: 0.0") && text.contains("elements: 20"), "{text}");
    assert_eq!(std::thread::spawn(move || solver.time()).join().unwrap(), 0.0);
}

#[test]
fn a_diffusing_solution_decays_without_damping() {
    let decay = Function::pointwise(|[x], t| (PI * x).sin() * (-PI * PI * t).exp());
    let mut problem = rlw(Mesh::interval([0.0, 1.0], 50, false).unwrap(), decay.clone());
    problem.equation = equation("sobolev", json!({ "mu": 0.0, "nu": 1.0 }), 1);
    problem.fields[0].exact = Some(decay);
    let mut settings = Settings::new(1.2);
    settings.damping = Some(0.0);
    let norm = (-PI * PI * settings.end).exp() / 2f64.sqrt();
    let error = error(&solve(&problem, &settings)) / norm;
    assert!(error < 0.01, "{error}");
}
