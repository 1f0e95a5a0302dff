//! Typed systems whose data are incomplete, doubtful or spelt as in print.

use crate::*;

const CIRCLE: &str =
    "domain = { x = [0, '2*pi'], periodic = ['x'], elements = 30 }\ntime.end = 1\nmethod.degree = 3
    output = { frames = 1, probes = [[1]], estimate = false }\n";

fn on_a_circle(fields: &str, equations: &str, rest: &str) -> String {
    format!("{}{CIRCLE}{rest}", typed_pde(fields, equations))
}

#[test]
fn a_field_that_evolves_may_take_its_initial_values_from_a_constraint() {
    let summary = summary_of(&on_a_circle("m u", "m_t + u_x = 0; m = u - u_xx", "initial.u = 'sin(x)'"));
    assert_near(summary.fields["u"].probes[0], 0.5f64.sin(), 1e-5, "u");
    let summary = summary_of(&on_a_circle(
        "m u",
        "m_t = 0; m^3 + m = dx((2 + cos(x))*u_x) - u",
        "initial.u = 'sin(x)'",
    ));
    let m = summary.fields["m"].probes[0];
    assert_near(m.powi(3) + m, -3.0 * 1f64.sin() - 2f64.sin(), 1e-4, "m");
    let summary =
        summary_of(&on_a_circle("m q u", "m_t + u_x = 0; q = u_x; m = u - q_x", "initial.u = 'sin(x)'"));
    assert_near(summary.fields["u"].probes[0], 0.5f64.sin(), 1e-4, "through q");
}

#[test]
fn initial_values_whose_kink_would_be_lost_are_refused() {
    for u in ["2 + exp(-abs(x - 3))*sin(x/2)^4", "x"] {
        let error = refusal(&on_a_circle("m u", "m_t = 0; m = u - u_xx", &format!("initial.u = '{u}'")));
        assert!(error.contains("initial.m") && error.contains("kink"), "{error}");
    }
}

#[test]
fn a_field_that_is_fixed_only_up_to_a_constant_has_the_mean_zero() {
    let equations = "w_t + w_x = 0; psi_xx = -w";
    let summary =
        summary_of(&on_a_circle("w psi", equations, "initial = { w = 'cos(x) + 4*sin(2*x)', psi = 5 }"));
    assert_near(summary.fields["psi"].probes[0], 1.0, 1e-4, "periodic");
    assert!(refusal(&on_a_circle("w psi", equations, "initial.w = '1 + cos(x)'")).contains("mean zero"));
    let summary = summary_of(&on_a_circle("w psi", "w_t = 0; psi_xxxx = w", "initial.w = 'cos(x)'"));
    assert_near(summary.fields["psi"].probes[0], 1f64.cos(), 1e-4, "of fourth order");
    let summary = summary_of(&on_a_circle("psi", "psi_xxt = psi_xxxx", "initial.psi = 'cos(x)'"));
    assert_near(summary.fields["psi"].probes[0], 1f64.cos() / 1f64.exp(), 1e-4, "its rate");

    let summary = summary_of(&format!(
        "{}domain = {{ x = [0, 1], y = [0, 2], elements = 64 }}\ninitial.w = 'cos(pi*x)'\nboundary.default.psi.neumann = 0
        time.end = 1\nmethod.degree = 3\noutput = {{ frames = 1, probes = [[0, 1]], estimate = false }}",
        typed_pde("w psi", "w_t = -w; lap(psi) = -w")
    ));
    assert_near(summary.fields["psi"].probes[0] * PI * PI, (-1f64).exp(), 1e-3, "between walls");
}

#[test]
fn an_exact_solution_that_is_none_gets_a_warning() {
    for (fields, equations, exact) in [
        ("u", "u_t + u_x - u_xxt = 0", "u = 'sin(x - 0.5*C*t)'"),
        ("u", "u_tt + u_xxxx = 0", "u = 'sin(x - C*t)'"),
        ("u", "u_t = dx((2 + cos(x))*u_x) + 2*sin(x) + sin(2*x)", "u = 'sin(x)*(1 + (C - 1)*t) + 7'"),
        ("u w", "u_t = w; w = u_xx", "u = 'exp(-C*t)*sin(x)'"),
        ("u w", "u_t = w; w = u_xx", "u = 'exp(-t)*sin(x)', w = '-C*exp(-t)*sin(x)'"),
    ] {
        for (factor, is_false) in [("1", false), ("1.01", true)] {
            let source = Source::text(&on_a_circle(
                fields,
                equations,
                &format!("exact = {{ {} }}", exact.replace('C', factor)),
            ));
            let warnings = solve(&source.unwrap()).unwrap().summary.warnings;
            assert_eq!(
                warnings.iter().any(|own| own.contains("[exact] does not solve")),
                is_false,
                "{equations}: {warnings:?}"
            );
        }
    }
}

#[test]
fn a_greek_name_is_one_name_and_results_spell_it_as_the_fields_do() {
    for name in ["η", r"\eta", "eta"] {
        let rest = "constants.'μ' = 2\ninitial.'η' = '\\sin x'\ninvariants.slope = '|\\nabla\\eta|^2'";
        let summary = summary_of(&on_a_circle(name, r"\eta_t + mu η_{3x} = 0", rest));
        assert_near(summary.fields[name].probes[0], 3f64.sin(), 1e-3, name);
        assert_near(summary.invariants["slope"].last, PI, 1e-2, name);
    }
}

#[test]
fn a_run_that_fails_on_a_root_names_the_term_and_the_place() {
    let source =
        Source::text(&on_a_circle("u", "u_t = -1 + 1e-3*sqrt(u)*log(2 + u)", "initial.u = '1.5 + cos(x)'"))
            .unwrap();
    let error = solve(&source).unwrap_err().to_string();
    assert!(error.contains("sqrt(u)") && error.contains("x = 3.1") && error.contains("u = -"), "{error}");
}

#[test]
fn a_latent_heat_that_the_elements_miss_gets_a_warning() {
    for (width, is_missed) in [(1e-5, true), (1e-3, true), (0.1, false)] {
        let summary = summary_of(&format!(
            r#"pde = {{ name = "custom", equations = ["dt(u + 0.5*tanh(u/{width})) = u_xx"] }}
            domain = {{ x = [0, 4], elements = 100 }}
            initial.u = "-0.2 + 1.2*exp(-x^2/0.1)"
            boundary.default.u.neumann = 0
            time.end = 0.1"#
        ));
        let has_warned = summary.warnings.iter().any(|warning| warning.contains("a step under dt"));
        assert_eq!(has_warned, is_missed, "{summary:?}");
    }
}
