//! Which fields of a system take conditions, and conditions that are equations, against exact solutions.
//!
//! No case here has an `[exact]`, from which missing data could be taken.

use crate::*;

fn case(fields: &str, equations: &str, initial: &str, boundary: &str, method: &str) -> String {
    format!(
        "{}domain = {{ x = [0, 1], elements = 24 }}\ninitial = {{ {initial} }}\nboundary = {{ {boundary} }}\n\
         time.end = 0.3\nmethod = {{ degree = 3{method} }}\noutput = {{ frames = 1, probes = [[0], [0.4], [1]], estimate = false }}",
        typed_pde(fields, equations)
    )
}

/// Asserts one field's values at the probes, on both kinds of mesh.
#[track_caller]
fn assert_solves(
    [fields, equations, initial, boundary]: [&str; 4],
    field: &str,
    exact: impl Fn(f64, f64) -> f64,
) {
    for mesh in [", mesh = 'fixed'", ""] {
        let summary = summary_of(&case(fields, equations, initial, boundary, mesh));
        for (x, found) in [0.0, 0.4, 1.0].into_iter().zip(&summary.fields[field].probes) {
            assert_near(*found, exact(x, 0.3), 2e-4, (equations, boundary, mesh, x));
        }
    }
}

#[test]
fn one_condition_serves_the_heat_equation_however_it_is_split() {
    let conditions = [
        "default.u = 'exp(t + x)'",
        "left.u.neumann = '-exp(t)', right.u = { robin = 1, neumann = '2*exp(t + 1)' }",
        "left.w = 'exp(t)', right.u.equation = 'u_x + u^2 = exp(t + 1) + exp(2*t + 2)'",
    ];
    let systems = ["u_t = w; w = u_xx", "u_t = w_x; w = u_x", "u_t = w_xx; w = u", "u_t = u*w_x/w; w = u_x"];
    for (equations, boundary) in
        systems.into_iter().flat_map(|own| conditions.map(|boundary| (own, boundary)))
    {
        assert_solves(["u w", equations, "u = 'exp(x)', w = 'exp(x)'", boundary], "u", |x, t| (t + x).exp());
    }
}

#[test]
fn one_condition_serves_the_wave_equation_as_a_system() {
    let initial = "u = 'sin(x)', v = '-cos(x)'";
    for boundary in [
        "default.u = 'sin(x - t)'",
        "left.v = '-cos(t)', right.u.neumann = 'cos(1 - t)'",
        "left = { u = '-sin(t)', v = '-cos(t)' }, right.u.equation = 'v + u_x = 0'",
    ] {
        assert_solves(["u v", "u_t = v; v_t = u_xx", initial, boundary], "v", |x, t| -(x - t).cos());
    }
    // The mixed term needs a condition on v, which follows from that on u.
    for boundary in [
        "default.u = 'exp(t + x)'",
        "left.u.neumann = '-exp(t)', right.u = { robin = 1, neumann = '2*exp(t + 1)' }",
    ] {
        let system = ["u v", "2*u_t = v; 2*v_t - v_xxt = 2*u_xx", "u = 'exp(x)', v = '2*exp(x)'", boundary];
        assert_solves(system, "u", |x, t| (t + x).exp());
    }
    let acoustics = ["u p", "u_t + p_x = 0; p_t + u_x = 0", "u = 0, p = 'cos(pi*x)'", "default.u = 0"];
    assert_solves(acoustics, "p", |x, t| (PI * x).cos() * (PI * t).cos());
}

#[test]
fn a_field_with_no_derivative_across_a_side_is_left_free_there() {
    assert_solves(
        ["u q", "u_t = u_xx; q_t = u", "u = 'exp(x)', q = 0", "default.u = 'exp(t + x)'"],
        "q",
        |x, t| x.exp() * t.exp_m1(),
    );
    assert_solves(["u q", "u_t = u_xx; q_tt = -q", "u = 0, q = 'x^2', q_t = 0", ""], "q", |x, t| {
        x * x * t.cos()
    });
    assert_solves(["u", "u_t + u_x = 0", "u = 'sin(x)'", "left.u = '-sin(t)'"], "u", |x, t| (x - t).sin());
    assert_solves(["u q", "u_t = -u; q_x = u", "u = 1", "left.q = 2"], "q", |x, t| 2.0 + x * (-t).exp());
}

#[test]
fn a_system_of_fourth_order_takes_any_two_conditions() {
    let [u, slope] = ["exp(-t)*sin(x)", "exp(-t)*cos(x)"];
    for boundary in [
        format!("default = {{ u = '{u}', w = '-{u}' }}"),
        format!(
            "left.u = {{ value = '{u}', neumann = '-{slope}' }}, right = {{ u.neumann = '{slope}', w.neumann = '-{slope}' }}"
        ),
    ] {
        assert_solves(["u w", "u_t = -w_xx; w = u_xx", "u = 'sin(x)'", &boundary], "u", |x, t| {
            (-t).exp() * x.sin()
        });
    }
}

#[test]
fn too_many_or_too_few_conditions_are_refused_by_name() {
    for (fields, equations, boundary, phrases) in [
        ("u w", "u_t = w_x; w = u_x", "left = { u = 0, w = 0 }", ["u and w", "too many"]),
        ("u w", "u_t = w; w_t = u_xx", "left = { u.neumann = 0, w = 0 }", ["boundary.left.w", "too many"]),
        ("u w", "u_t = u_xx; w_t = u", "left = { u = 1, w = 0 }", ["boundary.left.w", "takes none"]),
        ("u w", "u_t + w_x = 0; w_t + u_x = 0", "left = { u = 1, w = 0 }", ["u and w", "too many"]),
        ("u w", "u_t = -w_xx; w = u_xx", "left.u.neumann = 0", ["u and w", "too few"]),
        ("u w", "u_t = w; w_t = u_xx", "left.w.neumann = 0", ["u and w", "too few"]),
        ("u w", "u_t = -w_xx; w_t = u_xx", "left.u.neumann = 0", ["u and w", "too few"]),
        ("u w", "u_t = w_x; w = u_xx", "left.u.neumann = 0", ["boundary.left.u", "w has no condition"]),
        ("u w", "u_t = w + w^3; w_t - w_xxt = u_xx", "left.u = 't'", ["boundary.left.u", "must be on w"]),
        ("u w", "u_t = u_xx; w = u", "left.u.equation = 'u_x(0, t) = u(1, t)'", ["x = 1", "its own side"]),
        ("u w", "u_t = w; w_x = u", "", ["boundary.left.w", "just one end"]),
        (
            "u w",
            "u_t = u_xx; w = u",
            "left.u.equation = 'u_xx = 0'",
            ["u.equation", "only first derivatives"],
        ),
        ("u w", "u_t = u_xx; w = u", "left.u.equation = 'u_x + u_xt = 0'", ["u_nt", "only u_n"]),
        ("u w", "u_t = u_xx; w = u", "left.u.equation = 'w = 1'", ["u.equation", "must have u_n or u"]),
        (
            "u w",
            "u_t - u_xxt = u_xx; w = u",
            "left.u.equation = 'u_n + u^4 = (t > 0.1)'",
            ["u.equation", "may not jump"],
        ),
    ] {
        let error = refusal(&case(fields, equations, "u = 0, w = 0", boundary, ""));
        assert!(phrases.iter().all(|phrase| error.contains(phrase)), "{equations}, {boundary}: {error}");
    }
}

#[test]
fn a_field_that_is_left_out_of_a_side_with_conditions_gets_a_warning() {
    let boundary = "default.u.neumann = 0, left.c.neumann = 0";
    let warnings = summary_of(&case("u c", "u_t = u_xx; c_xx = c - u", "u = 1", boundary, "")).warnings;
    assert!(
        matches!(&warnings[..], [only] if only.contains("'right'") && only.contains("none on c")),
        "{warnings:?}"
    );
}

#[test]
fn a_condition_may_be_any_equation_that_the_solution_meets() {
    // Each equation has the solution exp(t + x), of which all derivatives are equal.
    let laws = [
        "u^3 + u = U^3 + U",
        "2*u_x + u = 3*U",
        "(1 + t)*u_x + N*u^4 = (1 + t)*U + N*U^4",
        "u_x^3 = U^3",
        "N*u_t + u_x = (1 + N)*U",
        "u_t + u = 2*U",
    ];
    let systems = [("u_t = u_xx", ""), ("3*u_t - u_xxt = 2*u_xx", ""), ("u_tt = u_xx", ", u_t = 'exp(x)'")];
    let all = systems.into_iter().flat_map(|own| laws.map(|law| (own, law)));
    let mixed = ["u_xt + 2*u_x = 3*U", r"\partial_n u_t + u = (1 + N)*U"].map(|law| (systems[1], law));
    for ((equation, rate), law) in all.chain(mixed) {
        let [left, right] = ["(-1)", "1"].map(|normal| law.replace('U', "exp(t + x)").replace('N', normal));
        let boundary = format!("left.u.equation = '{left}', right.u.equation = '{right}'");
        // On the left, 2 u_x + u lets heat in, but for so short a time that does no harm.
        assert_solves(["u", equation, &format!("u = 'exp(x)'{rate}"), &boundary], "u", |x, t| (t + x).exp());
    }
}

#[test]
fn a_law_that_the_initial_values_break_acts_as_a_robin_condition_does() {
    let [robin, law] = ["{ robin = 2, neumann = 5 }", "{ equation = 'u_n + 2*u + 1e-14*u^2 = 5' }"].map(|condition| {
        let boundary = format!("default.u = {condition}");
        summary_of(&case("u", "u_t - 0.1*u_xxt = u_xx", "u = 1", &boundary, ", mesh = 'fixed'")).fields["u"].probes[0]
    });
    assert_near(law, robin, 1e-5, "at the side");
}

#[test]
fn laws_and_helpers_hold_in_the_plane() {
    let law = "equation = 'u_n + u^2 = (0.6*x + 0.8*y)*U + U^2'"
        .replace("0.6*x + 0.8*y", "if(x > 1 - 1e-9, 0.6, 0.8)");
    let law = law.replace('U', "exp(t + 0.6*x + 0.8*y)");
    for (fields, equations) in [("u", "u_t = lap(u)"), ("u p q", "u_t = p_x + q_y; p = u_x; q = u_y")] {
        let summary = summary_of(&format!(
            "{}domain = {{ x = [0, 1], y = [0, 1], elements = 36 }}\ninitial.u = 'exp(0.6*x + 0.8*y)'\ntime.end = 0.3
            boundary = {{ default.u = 'exp(t + 0.6*x + 0.8*y)', right.u.{law}, top.u.{law} }}
            method = {{ degree = 3, mesh = 'fixed' }}\noutput = {{ frames = 1, probes = [[1, 1]], estimate = false }}",
            typed_pde(fields, equations)
        ));
        assert_near(summary.fields["u"].probes[0], 1.7f64.exp(), 1e-3, equations);
    }
}

#[test]
fn a_run_with_a_law_resumes_to_the_same_bits() {
    let text =
        case("u", "u_t - u_xxt = u_xx", "u = 1", "default.u.equation = 'u_n + u^4 = 2 + sin(30*t)'", "");
    let source = Source::text(&text).unwrap();
    assert_same(&interrupted_and_resumed(&source, 3), &solve(&source).unwrap());
}
