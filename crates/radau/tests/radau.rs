//! Exact solutions, and the reference values of the Bari test set for initial value problems.

use undular_radau::{Attempt, Dense, Radau, StepError, integrate};

/// `(1 + t²) y' + 2 t y = z cos t` and `z = 1`, so `y = (1 + sin t) / (1 + t²)`. The mass matrix is
/// singular and the answer depends on how it varies.
fn varying_mass(t: f64, y: &[f64], rate: &[f64], out: &mut [f64]) {
    out[0] = (1.0 + t * t) * rate[0] + 2.0 * t * y[0] - y[1] * t.cos();
    out[1] = y[1] - 1.0;
}

fn varying_mass_solution(t: f64) -> f64 {
    (1.0 + t.sin()) / (1.0 + t * t)
}

#[test]
fn the_error_and_its_estimate_are_of_order_five() {
    let run = |steps: u32| {
        let (mut system, mut radau) = (Dense::new(2, 1e-13, 1e-13, varying_mass), Radau::new(2));
        let (mut y, span, mut largest) = (vec![1.0, 1.0], 4.0 / f64::from(steps), 0f64);
        for step in 0..steps {
            let attempt = radau.attempt(&mut system, f64::from(step) * span, span, &y, &[0.0; 2]).unwrap();
            let Attempt::Solved { error, .. } = attempt else { panic!("Newton's method failed") };
            largest = largest.max(error);
            y = radau.solution().to_vec();
        }
        [(y[0] - varying_mass_solution(4.0)).abs(), largest]
    };
    for (coarse, fine) in run(16).into_iter().zip(run(32)) {
        let order = (coarse / fine).log2();
        assert!((order - 5.0).abs() < 0.25, "{coarse:e} then {fine:e}");
    }
}

#[test]
fn output_times_are_met_exactly() {
    let times = [0.1, 0.1000001, 2.5, 7.0];
    let values = integrate(&mut Dense::new(2, 1e-10, 1e-12, varying_mass), 0.0, &[1.0, 1.0], &times).unwrap();
    for (t, y) in times.into_iter().zip(values) {
        assert!((y[0] - varying_mass_solution(t)).abs() < 1e-9);
    }
}

#[test]
fn van_der_pol() {
    let mut calls = 0;
    let mut system = Dense::new(2, 1e-8, 1e-8, |_, y, rate, out| {
        calls += 1;
        out[0] = rate[0] - y[1];
        out[1] = 1e-6 * rate[1] - (1.0 - y[0] * y[0]) * y[1] + y[0];
    });
    let y = &integrate(&mut system, 0.0, &[2.0, 0.0], &[2.0]).unwrap()[0];
    assert!((y[0] - 1.706167732170483).abs() < 1e-6 && (y[1] + 0.8928097010247975).abs() < 1e-6, "{y:?}");
    assert!(calls < 25_000, "{calls} residuals");
}

#[test]
fn robertson_with_its_conservation_law() {
    let mut system = Dense::new(3, 1e-8, 1e-14, |_, y, rate, out| {
        out[0] = rate[0] + 0.04 * y[0] - 1e4 * y[1] * y[2];
        out[1] = rate[1] - 0.04 * y[0] + 1e4 * y[1] * y[2] + 3e7 * y[1] * y[1];
        out[2] = y[0] + y[1] + y[2] - 1.0;
    });
    let y = &integrate(&mut system, 0.0, &[1.0, 0.0, 0.0], &[1.0, 1e11]).unwrap()[1];
    assert!((y[0] / 2.083340149701255e-8 - 1.0).abs() < 1e-4, "{y:?}");
}

#[test]
fn blow_up_is_reported_with_its_time() {
    let mut system = Dense::new(1, 1e-7, 1e-7, |_, y, rate, out| out[0] = rate[0] - y[0] * y[0]);
    let failure = integrate(&mut system, 0.0, &[1.0], &[2.0]).unwrap_err();
    assert!(matches!(failure, StepError::Collapse { time, .. } if (time - 1.0).abs() < 1e-5), "{failure:?}");
}
