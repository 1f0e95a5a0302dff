//! Equations with constraints, or of second order in time, against exact solutions.

use crate::*;

/// Linear equations, each with the frequency of `sin(x − ω t)`.
const WAVES: [(&str, f64); 7] = [
    ("u_t + u_x + 0.5*u_xxx - u_xxt = 0", 0.25),
    ("u_t + u_xxx = 0", -1.0),
    ("u_t + u_x + u_xxxxt = 0", 0.5),
    ("u_t + 2*u_x + u_xxx + u_xxxxt = 0", 0.5),
    ("u_t + u_xxxxx + u_xxxxt = 0", 0.5),
    ("u_tt - 8*u_xx - u_xxtt = 0", 2.0),
    ("u_tt - 2*u_xx + u_xxxxtt = 0", 1.0),
];

fn case(equation: &str, rest: &str) -> String {
    format!(
        "pde = {{ name = 'custom', equations = ['{equation}'] }}\noutput = {{ estimate = false, frames = 1 }}\n{rest}"
    )
}

fn error_of(equation: &str, rest: &str) -> f64 {
    let summary = summary_of(&case(equation, rest));
    assert_eq!(summary.fields.len(), 1);
    assert!(!summary.notes.iter().any(|note| note.contains("held fixed")), "{equation}: {:?}", summary.notes);
    summary.fields["u"].error.unwrap().l2
}

#[test]
fn waves_that_cross_the_boundary_converge() {
    for (equation, omega) in WAVES {
        for (mesh, degree, least_order) in
            [("fixed", 1, 1.8), ("moving", 1, 1.6), ("fixed", 2, 1.8), ("fixed", 3, 2.8)]
        {
            // At a boundary, a term of fifth order holds every degree to second order.
            let least_order =
                if equation.contains("u_xxxxx") { f64::min(least_order, 1.8) } else { least_order };
            let [coarse, fine] = [20, 80].map(|elements| {
                let rest = format!(
                    "domain = {{ x = [0, 5], elements = {} }}\nexact.u = 'sin(x - {omega} * t)'\n\
                     time = {{ end = 2, rtol = 1e-9 }}\nmethod = {{ mesh = '{mesh}', degree = {degree} }}",
                    elements / degree.min(2)
                );
                error_of(equation, &rest)
            });
            assert!(
                (coarse / fine).log(4.0) > least_order,
                "{equation}, {mesh} {degree}: {coarse:e}, {fine:e}"
            );
        }
    }
}

#[test]
fn the_plain_wave_equation_has_a_fixed_mesh_unless_the_case_asks() {
    let run = |method: &str| {
        let rest = format!(
            "domain = {{ x = [-5, 5], elements = 60 }}\nexact.u = 'sin(x - t)'\ntime.end = 3\nmethod = {{ {method} }}"
        );
        let summary = summary_of(&case("u_tt = u_xx", &rest));
        assert!(summary.fields["u"].error.unwrap().l2 < 1e-4, "{method}");
        summary.mesh
    };
    assert_eq!(run("degree = 3"), "fixed");
    assert_eq!(run("degree = 3, mesh = 'moving'"), "moving");
}

#[test]
fn each_pair_of_conditions_gives_the_exact_solution() {
    // There is no [exact] to take missing data from, so the error is read at a probe.
    let u = "exp(-t / 2) * (sin(x) + cosh(x))";
    let slope = "exp(-t / 2) * (cos(x) + sinh(x))";
    let curvature = "exp(-t / 2) * (cosh(x) - sin(x))";
    let third = "exp(-t / 2) * (sinh(x) - cos(x))";
    let pairs = [
        format!("u = {{ value = '{u}', neumann = 'N * {slope}' }}"),
        format!("u = '{u}', u_xx = '{curvature}'"),
        format!("u.neumann = 'N * {slope}', u_xx.neumann = 'N * {third}'"),
        format!("u = {{ robin = 2, neumann = 'N * {slope} + 2 * {u}' }}, u_xx.neumann = 'N * {third}'"),
    ];
    for (pair, mesh) in pairs.iter().flat_map(|pair| [(pair, "fixed"), (pair, "moving")]) {
        let summary = summary_of(&format!(
            "pde = {{ name = 'custom', equations = 'u_t + u_xxxxt + u_xxxx = 0' }}
            domain = {{ x = [0.3, 2], elements = 16 }}
            initial.u = '{u}'
            boundary = {{ left = {{ {} }}, right = {{ {} }} }}
            time.end = 1
            method = {{ degree = 3, mesh = '{mesh}' }}
            output.probes = [[1]]",
            pair.replace('N', "-1"),
            pair.replace('N', "1"),
        ));
        assert_near(summary.fields["u"].probes[0], (-0.5f64).exp() * (1f64.sin() + 1f64.cosh()), 1e-5, pair);
    }
}

#[test]
fn a_robin_condition_holds_in_the_plane() {
    for method in ["mesh = 'fixed'", "mesh = 'fixed', integrator = 'explicit'", "mesh = 'moving'"] {
        let rest = format!(
            "domain = {{ x = [0, 1], y = [0, 1], elements = 64 }}
            exact.u = 'exp(-t) * cos(x) * cos(y)'
            boundary = {{ default.u.neumann = 0, right.u.robin = 'tan(x)', top.u.robin = 'tan(1)' }}
            time.end = 1
            method = {{ degree = 2, {method} }}"
        );
        assert!(error_of("u_t - 0.5 * lap(u_t) = lap(u)", &rest) < 3e-5, "{method}");
    }
}

#[test]
fn a_jump_of_the_data_is_the_same_ramp_when_the_rate_is_a_constraint() {
    let conditions =
        ["1", "'if(t > 0.5, 1, 0)'", "{ neumann = 1 }", "{ robin = 2, neumann = 'if(t > 0.5, 1, 0)' }"];
    for (condition, mesh) in
        conditions.into_iter().flat_map(|condition| [(condition, "fixed"), (condition, "moving")])
    {
        // A coefficient that depends on u, however little, takes the equation out of the plain form.
        let [plain, constrained] = ["1", "(1 + 1e-13 * u)"].map(|a| {
            let rest = format!(
                "domain = {{ x = [0, 10], elements = 40 }}\ninitial.u = 0\nboundary.left.u = {condition}\n\
                 time.end = 2\nmethod = {{ mesh = '{mesh}', degree = 2 }}"
            );
            summary_of(&case(&format!("{a} * u_t + u*u_x - u_xxt = 0.1 * u_xx"), &rest)).invariants["mass"]
                .last
        });
        assert_near(constrained / plain, 1.0, 1e-4, condition);
    }
}

#[test]
fn an_injection_is_the_limit_of_a_ramp_when_the_capillary_coefficient_depends_on_the_saturation() {
    let [sudden, ramped] = ["0.9", "'0.1 + 0.8 * tanh(t / 1e-6)'"].map(|inflow| {
        let rest = format!(
            "domain = {{ x = [0, 2], elements = 60 }}\ninitial.u = 0.1\nboundary.left.u = {inflow}\n\
             time.end = 0.1\nmethod = {{ degree = 3, mesh = 'fixed' }}"
        );
        let equation = "u_t + dx(u^2 / (u^2 + (1 - u)^2)) = dx(0.05 * u_x + 0.01 * (1 + 4 * u^2) * u_xt)";
        summary_of(&case(equation, &rest)).invariants["mass"].last
    });
    assert_near(sudden, ramped, 1e-5, "the mass");
}

#[test]
fn a_jump_or_a_kink_is_the_limit_of_smooth_data_at_second_order_in_time() {
    for condition in ["'0.1 * S'", "{ neumann = '0.1 * S' }", "'0.1 * (t - 1) * S'"] {
        let [sudden, smooth] = ["(t > 1)", "(1 + tanh((t - 1) / 0.003)) / 2"].map(|switch| {
            let rest = format!(
                "domain = {{ x = [0, 20], elements = 40 }}\ninitial = {{ u = 0, u_t = 0 }}\nboundary.left.u = {}\n\
                 time = {{ end = 5, rtol = 1e-8 }}\nmethod.degree = 3",
                condition.replace('S', switch)
            );
            summary_of(&case("u_tt - u_xxtt = u_xx", &rest)).invariants["mass"].last
        });
        assert_near(sudden / smooth, 1.0, 1e-3, condition);
    }
}

#[test]
fn a_mixed_third_derivative_keeps_the_energy_between_walls() {
    let rest = "domain = { x = [0, 6], y = [0, 6], elements = 144 }
        initial.u = 'sin(pi * x / 6)^2 * sin(pi * y / 3)'
        time = { end = 20, rtol = 1e-6 }
        method.mesh = 'fixed'";
    let energy =
        &summary_of(&case("u_t + u_x + 0.3*u_xyy - u_xxt - 0.25*u_yyt = 0", rest)).invariants["energy"];
    assert_near(energy.last / energy.initial, 1.0, 1e-4, "the energy");
}

#[test]
fn a_reduced_equation_resumes_to_the_same_bits() {
    for equation in
        ["u_t + u*u_x + u_xxxxx + u_xxxxt = 0", "u_t + u*u_x + u_xxx = 0", "u_tt - u_xxtt = dx(dx(u + u^2))"]
    {
        let rate = if equation.contains("u_tt") { "initial.u_t = 0" } else { "" };
        let source = Source::text(&format!(
            "pde = {{ name = 'custom', equations = '{equation}' }}\ndomain = {{ x = [-20, 20], elements = 50 }}\n\
             initial.u = 'sech(x / 3)^2'\n{rate}\ntime.end = 2"
        ))
        .unwrap();
        assert_same(&interrupted_and_resumed(&source, 7), &solve(&source).unwrap());
    }
}

#[test]
fn a_system_may_have_coupled_rates_a_field_without_one_a_source_and_its_own_invariants() {
    let summary = summary_of(
        "pde = { name = 'custom', fields = ['q', 'u', 'w'], equations = ['u_t + w_t / 2 + q_x = 0', 'q = u_xx', 'w_t + u_t / 2 - w_xxt = 0'] }
        domain = { x = [0, '2 * pi'], elements = 32, periodic = ['x'] }
        exact = { u = 'sin(x + t)', w = 't' }
        source = { u = 0.5, w = '1 + cos(x + t) / 2' }
        invariants.bending = 'q^2 + x * w_x'
        time.end = 1
        method.degree = 3",
    );
    assert_eq!(summary.fields.len(), 3);
    assert!(["u", "w"].iter().all(|&field| summary.fields[field].error.unwrap().l2 < 1e-4));
    assert_near(summary.invariants["bending"].last, PI, 1e-3, "the user's invariant");
}

#[test]
fn a_constraint_that_is_not_linear_holds_however_easy_the_rest_is() {
    for mesh in ["fixed", "moving"] {
        let summary = summary_of(&format!(
            "pde = {{ name = 'custom', fields = ['u', 'p'], equations = ['u_t + u_x - u_xxt = 0', 'p^3 + p = 3 * u'] }}
            domain = {{ x = [0, '2 * pi'], elements = 60, periodic = ['x'] }}
            initial.u = 'sin(x)'
            time.end = 5
            method = {{ degree = 3, mesh = '{mesh}' }}
            output = {{ frames = 1, probes = [[1]] }}"
        ));
        let p = summary.fields["p"].probes[0];
        assert_near(p.powi(3) + p, 3.0 * (1f64 - 2.5).sin(), 1e-5, mesh);
    }
}

#[test]
fn unsound_problems_are_refused_at_once() {
    let line = "domain = { x = [0, 3], elements = 20 }\ninitial.u = 'sin(x)'\ntime.end = 1\n";
    for (equation, rest, phrase) in [
        ("u_t + u_xx = 0", "", "ill-posed"),
        ("u_t = dx((u - 0.5) * u_x)", "", "ill-posed"),
        ("u_t - 0.1 * u_xxxxt = u_x", "", "ill-posed"),
        ("u_tt = u_xx + u_xxxx", "initial.u_t = 0", "ill-posed"),
        ("u_tt = u_xx", "", "u_tt needs it"),
        ("u_tt - u_xxtt = u_xx + u_xxt", "initial.u_t = 0\nboundary.left.u = 1", "u_tt does not allow"),
        ("u_t + u_xxxxt = u_x", "boundary.left.u = 0", "u_xxxxt needs two"),
        ("u_t + u_xxx = 0", "boundary.left.u.neumann = 0", "u_xxx needs the value"),
        ("u_t + u_xxx = 0", "boundary.left.u = { value = 0, neumann = 0 }", "u_xxx takes only one"),
        ("u_t - u_xxt = u_x", "boundary.left.u = { value = 0, neumann = 0 }", "has two conditions"),
        ("u_t - u_xxt = u_x", "boundary.left.u.robin = 't'", "not on t"),
        ("u_t - u_xxt = u_x", "boundary.left.u.robin = 1\nmethod.form = 'conservative'", "Robin"),
        ("u_t - u_xxt = u_xxx", "method.form = 'conservative'", "does not apply"),
        ("u_t - u_xxt = u_xxx", "method.integrator = 'explicit'", "does not apply"),
        ("u_t - u_xxt = u_x", "invariants.mass = 'u'", "choose another"),
    ] {
        let error = refusal(&case(equation, &format!("{line}{rest}")));
        assert!(error.contains(phrase), "{equation}: {error}");
    }
}
