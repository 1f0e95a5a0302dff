//! The waves that a wave maker sends, and what a sponge sends back.

use std::f64::consts::TAU;

use crate::*;

const HEIGHT: f64 = 1e-4;

/// The complex amplitude of the elevation at a probe, by least squares over the steps after `start`.
fn amplitude(solution: &Solution, probe: usize, omega: f64, start: f64) -> [f64; 2] {
    let rows =
        solution.step_times.iter().zip(solution.probes["eta"].column(probe)).filter(|(t, _)| **t > start);
    let [mut cc, mut cs, mut ss, mut by_cos, mut by_sin] = [0.0; 5];
    for (t, eta) in rows {
        let (sin, cos) = (omega * t).sin_cos();
        (cc, cs, ss) = (cc + cos * cos, cs + cos * sin, ss + sin * sin);
        (by_cos, by_sin) = (by_cos + eta * cos, by_sin + eta * sin);
    }
    let determinant = cc * ss - cs * cs;
    [(ss * by_cos - cs * by_sin) / determinant, (cc * by_sin - cs * by_cos) / determinant]
}

/// The amplitudes of the waves that go on and that come back, from two probes a quarter of a wavelength apart.
fn onward_and_reflected(solution: &Solution, omega: f64, start: f64) -> [f64; 2] {
    let [[a, b], [c, d]] = [0, 1].map(|probe| amplitude(solution, probe, omega, start));
    [0.5 * (a + d).hypot(b - c), 0.5 * (a - d).hypot(b + c)]
}

#[test]
fn regular_waves_have_their_height_and_a_sponge_sends_little_back() {
    for (index, model) in WATER_MODELS.into_iter().enumerate() {
        for k in [0.2, 0.7, 1.2] {
            let omega = frequency(index, k);
            let (length, period) = (TAU / k, TAU / omega);
            let solution = solution_of(&format!(
                r#"pde = {{ {model} }}
                constants.L = {length}
                domain = {{ x = ["-2.5 * L", "4 * L"], elements = 39 }}
                initial = {{ eta = 0, u = 0 }}
                boundary.default = "wall"
                wave_maker = {{ x = 0, height = {HEIGHT}, period = {period} }}
                sponge = {{ left = "1.5 * L", right = "1.5 * L" }}
                time = {{ end = "26 * {period}", rtol = 1e-4 }}
                method = {{ degree = 3, mesh = "fixed", integrator = "explicit" }}
                output = {{ estimate = false, probes = [["1.5 * L"], ["1.75 * L"]] }}"#
            ));
            let [onward, reflected] = onward_and_reflected(&solution, omega, 22.0 * period);
            assert_near(2.0 * onward / HEIGHT, 1.0, 0.02, (model, k));
            assert!(reflected < 0.02 * onward, "{model}, k = {k}: {}", reflected / onward);
            assert_eq!(solution.summary.warnings, [""; 0], "{model}, k = {k}");
        }
    }
}

#[test]
fn so_it_is_on_a_moving_mesh_and_along_y_in_the_plane() {
    let omega = frequency(1, TAU / 10.0);
    let line = ("x = [-25, 40], elements = 200", "", "x", "left = 15, right = 15", "", "[15], [17.5]");
    let plane = (
        "x = [0, 3], y = [-25, 40], elements = 100",
        ", v = 0",
        "y",
        "bottom = 15, top = 15",
        r#"degree = 3, mesh = "fixed", integrator = "explicit""#,
        "[1, 15], [1, 17.5]",
    );
    for (domain, v, axis, sponges, method, probes) in [line, plane] {
        let solution = solution_of(&format!(
            r#"pde.name = "peregrine"
            domain = {{ {domain} }}
            initial = {{ eta = 0, u = 0{v} }}
            boundary.default = "wall"
            wave_maker = {{ {axis} = 0, height = {HEIGHT}, period = {} }}
            sponge = {{ {sponges} }}
            time = {{ end = 150, rtol = 1e-4 }}
            method = {{ {method} }}
            output = {{ estimate = false, probes = [{probes}] }}"#,
            TAU / omega
        ));
        let [onward, reflected] = onward_and_reflected(&solution, omega, 120.0);
        assert_near(2.0 * onward / HEIGHT, 1.0, 0.02, domain);
        assert!(reflected < 0.02 * onward, "{domain}: {}", reflected / onward);
    }
}

#[test]
fn a_record_arrives_down_the_flume_with_each_waves_own_delay() {
    // Wavenumbers and amplitudes. The record rises from rest.
    let waves = [(0.4, 0.6 * HEIGHT), (0.9, 0.4 * HEIGHT)];
    let surface =
        |x: f64, t: f64| waves.iter().map(|&(k, a)| a * (frequency(3, k) * t - k * x).sin()).sum::<f64>();
    let row = |t: f64| format!("{t},{:e}\n", surface(0.0, t) * (t / 15.0).tanh().powi(2));
    let folder = tempfile::tempdir().unwrap();
    let record = folder.path().join("gauge.csv");
    let rows: String = (0..=1700).map(|index| row(0.1 * f64::from(index))).collect();
    std::fs::write(&record, format!("t,eta\n{rows}")).unwrap();
    let solution = solution_of(&format!(
        r#"pde = {{ {} }}
        domain = {{ x = [-35, 50], elements = 70 }}
        initial = {{ eta = 0, u = 0 }}
        boundary.default = "wall"
        wave_maker = {{ x = 0, record = {{ file = {record:?} }} }}
        sponge = {{ left = 25, right = 25 }}
        time = {{ end = 150, rtol = 1e-4 }}
        method = {{ degree = 3, mesh = "fixed", integrator = "explicit" }}
        output = {{ estimate = false, probes = [[12]] }}"#,
        WATER_MODELS[3]
    ));
    for (&t, &eta) in solution.step_times.iter().zip(&solution.probes["eta"]).filter(|(t, _)| **t > 90.0) {
        assert_near(eta, surface(12.0, t), 0.02 * HEIGHT, t);
    }
}
