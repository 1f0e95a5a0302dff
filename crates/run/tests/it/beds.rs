//! Parameters that vary in space, and the models of water waves over a bed.

use crate::*;

fn error_of_eta(case: &str) -> f64 {
    summary_of(case).fields["eta"].error.unwrap().l2
}

#[test]
fn low_waves_have_each_models_frequency() {
    for (index, model) in WATER_MODELS.into_iter().enumerate() {
        let omega = frequency(index, 2.0);
        for method in
            [r#"mesh = "fixed""#, r#"mesh = "fixed", integrator = "explicit""#, r#"mesh = "moving""#]
        {
            let error = error_of_eta(&format!(
                r#"pde = {{ {model} }}
                domain = {{ x = [0, "pi"], elements = 24 }}
                initial = {{ eta = "1e-7 * cos(2 * x)", u = 0 }}
                exact.eta = "1e-7 * cos(2 * x) * cos({omega} * t)"
                boundary.default = "wall"
                time = {{ end = 6, rtol = 1e-6 }}
                method = {{ degree = 3, {method} }}"#
            ));
            assert!(error < 2e-4 * 1e-7, "{model}, {method}: {error:e}");
        }
    }
}

#[test]
fn the_solitary_wave_converges_at_the_order_of_odd_degrees() {
    for (degree, mesh, order) in [(1, "fixed", 1.9), (1, "moving", 1.7), (3, "fixed", 3.8), (5, "fixed", 5.5)]
    {
        let [coarse, fine] = [80, 160].map(|elements| {
            error_of_eta(&format!(
                r#"pde.name = "green-naghdi"
                constants = {{ k = "sqrt(3 * 0.4 / 4 / 1.4)", c = "sqrt(1.4)" }}
                domain = {{ x = [-30, 34], elements = {elements} }}
                exact.eta = "0.4 * sech(k * (x - c * t))^2"
                exact.u = "c * (1 - 1 / (1 + 0.4 * sech(k * (x - c * t))^2))"
                time = {{ end = 3, rtol = 1e-{} }}
                method = {{ degree = {degree}, mesh = "{mesh}" }}
                output.estimate = false"#,
                5 + degree
            ))
        });
        assert!((coarse / fine).log2() > order, "degree {degree}, {mesh}: {coarse:e}, {fine:e}");
    }
}

#[test]
fn a_lake_stays_at_rest_on_a_mesh_that_has_moved_to_its_bed() {
    let line = ("x = [-10, 10], elements = 40", "x^2", "");
    let plane = ("x = [-10, 10], y = [-6, 6], elements = 150", "x^2 - y^2 / 4", ", v = 0");
    for model in WATER_MODELS {
        for (domain, bump, v) in [line, plane] {
            let solution = solution_of(&format!(
                r#"pde = {{ {model}, depth = "1 - 0.7 * exp(-{bump})" }}
                domain = {{ {domain} }}
                initial = {{ eta = 0.1, u = 0{v} }}
                boundary.default = "wall"
                time.end = 20"#
            ));
            assert!(solution.summary.estimated_error.unwrap() < 1e-3, "{:?}", solution.summary);
            for (name, field) in &solution.summary.fields {
                let level = if name == "eta" { 0.1 } else { 0.0 };
                assert_near(field.min, level, 1e-12, (model, domain, name));
                assert_near(field.max, level, 1e-12, (model, domain, name));
            }
            let x = solution.nodes.slice(ndarray::s![-1, .., 0]);
            let share = x.iter().filter(|x| x.abs() < 2.5).count() as f64 / x.len() as f64;
            assert!(share > 0.3, "{model}, {domain}: {share} of the nodes are on a quarter of the lake");
        }
    }
}

/// Every term of the bed takes part in this balance, so a wrong one breaks it.
#[test]
fn a_high_wave_keeps_its_energy_over_a_steep_bed() {
    let line = ("x = [-8, 8], elements = 60", "0", "", 1e-6);
    let plane = ("x = [-8, 8], y = [0, 4], elements = 256", "y^2 / 8", ", v = 0", 1e-4);
    for name in ["boussinesq", "green-naghdi"] {
        for (domain, across, v, tolerance) in [line, plane] {
            let summary = summary_of(&format!(
                r#"pde = {{ name = "{name}", depth = "1 - 0.5 * exp(-x^2 / 4 - {across})" }}
                domain = {{ {domain} }}
                initial = {{ eta = "0.3 * exp(-(x + 2)^2 / 4)", u = 0{v} }}
                boundary.default = "wall"
                time = {{ end = 3, rtol = {tolerance:e} }}
                method = {{ degree = 5, mesh = "fixed", integrator = "explicit", damping = 0 }}
                output.estimate = false"#
            ));
            for (invariant, within) in [("energy", tolerance), ("mass", 1e-7)] {
                let found = &summary.invariants[invariant];
                assert_near(found.last / found.initial, 1.0, within, (name, domain, invariant));
            }
        }
    }
}

/// Green's law: a long wave's height goes as the depth to the power of −1/4.
#[test]
fn a_long_wave_shoals_alike_over_a_formula_and_a_table() {
    let folder = tempfile::tempdir().unwrap();
    let table = folder.path().join("bed.csv");
    std::fs::write(&table, "x,depth\n-200,1\n50,1\n650,0.5\n900,0.5\n").unwrap();
    let from_table = format!("{{ file = {table:?}, interpolation = \"linear\" }}");
    for depth in [r#""1 - max(0, min(600, x - 50)) / 1200""#, &from_table] {
        for model in WATER_MODELS {
            let summary = summary_of(&format!(
                r#"pde = {{ {model}, depth = {depth} }}
                domain = {{ x = [-200, 900], elements = 100 }}
                initial = {{ eta = "1e-6 * cos(x / 12) * exp(-(x / 40)^2)", u = "1e-6 * cos(x / 12) * exp(-(x / 40)^2)" }}
                time = {{ end = 900, rtol = 1e-4 }}
                method = {{ degree = 5, mesh = "fixed", integrator = "explicit" }}
                output.estimate = false"#
            ));
            let eta = &summary.fields["eta"];
            assert_near(eta.max / 1e-6, 2f64.powf(0.25), 0.02, (model, depth));
            // It takes 50 to the slope, and 2400 (1 − √½) up it.
            assert_near(eta.max_at[0], 650.0 + 0.5f64.sqrt() * 147.06, 2.0, (model, depth));
        }
    }
}

/// The errors on two meshes of a periodic case whose exact solution is `exp(−t) sin x`.
fn errors_of_decaying_sine(pde: &str, source: &str) -> [f64; 2] {
    [16, 32].map(|elements| {
        let summary = summary_of(&format!(
            r#"pde = {{ {pde} }}
            domain = {{ x = [0, "2 * pi"], elements = {elements}, periodic = ["x"] }}
            exact.u = "exp(-t) * sin(x)"
            source.u = "exp(-t) * ({source})"
            time = {{ end = 1, rtol = 1e-9 }}
            method = {{ degree = 3, mesh = "fixed" }}"#
        ));
        summary.fields["u"].error.unwrap().l2
    })
}

#[test]
fn every_parameter_of_rosenau_may_vary() {
    let pde = r#"name = "rosenau", alpha = "sin(x)", gamma = "cos(x)", third = "1 + sin(x) / 2", fifth = "2 + cos(x)", mu = "2 + cos(x)", mu4 = "3 + sin(x)""#;
    // In the order of the terms: u_t, alpha, gamma, third, fifth, mu, mu4.
    let source = "-sin(x) + sin(x) * cos(x) + exp(-t) * sin(x) * cos(x)^2 - (1 + sin(x) / 2) * cos(x) \
        - (2 + cos(x)) * cos(x) - 2 * sin(x) - sin(2 * x) - 3 * sin(x) + 2 * cos(2 * x)";
    let [coarse, fine] = errors_of_decaying_sine(pde, source);
    assert!(fine < 1e-5 && (coarse / fine).log2() > 3.7, "{coarse:e}, {fine:e}");
}

#[test]
fn typed_equations_take_coefficients_from_tables() {
    let folder = tempfile::tempdir().unwrap();
    let table = folder.path().join("h.csv");
    let rows = (0..=400).map(|k| f64::from(k) * std::f64::consts::TAU / 400.0);
    let rows: String = rows.map(|x| format!("{x},{}\n", 2.0 + x.cos())).collect();
    std::fs::write(&table, format!("x,h\n{rows}")).unwrap();
    let of_table = format!("{{ file = {table:?}, column = \"h\" }}");
    // All are u_t + c (h u)_x − (h u_xt)_x, with h = 2 + cos x and c = 1/2.
    let source = "-3 * sin(x) + cos(x) + cos(2 * x) / 2 - sin(2 * x)";
    for (terms, h, within) in [
        (
            r#"equations = "u_t + c * (h * u_x + h_x * u) - h * u_xxt - h_x * u_xt = 0""#,
            r#""2 + cos(x)""#,
            1e-5,
        ),
        (r#"equations = "u_t + c * dx(h * u) - dx(h * u_xt) = 0""#, &of_table, 1e-5),
        (r#"equations = "u_t + c * (h * u_x + h_x * u) - dx(h * u_xt) = 0""#, &of_table, 1e-3),
        (r#"mu = "h", flux_x = "c * h * u""#, &of_table, 1e-5),
        (&format!(r#"mu = {of_table}, flux_x = "c * h * u""#), r#""2 + cos(x)""#, 1e-5),
    ] {
        let pde = format!(r#"name = "custom", coefficients = {{ c = "1 / 2", h = {h} }}, {terms}"#);
        let [coarse, fine] = errors_of_decaying_sine(&pde, source);
        assert!(fine < within && coarse > 3.0 * fine, "{terms}: {coarse:e}, {fine:e}");
    }
}

#[test]
fn parameters_of_the_rlw_family_may_vary() {
    let pde = r#"name = "sobolev", mu = "2 + cos(x)", nu = "3 + sin(x)", alpha = "sin(2 * x)""#;
    // The source is u_t + alpha u_x − (mu u_xt)_x − (nu u_x)_x.
    let [coarse, fine] = errors_of_decaying_sine(pde, "sin(2 * x) * cos(x) - sin(2 * x) - cos(2 * x)");
    assert!(fine < 1e-5 && (coarse / fine).log2() > 3.8, "{coarse:e}, {fine:e}");
}
