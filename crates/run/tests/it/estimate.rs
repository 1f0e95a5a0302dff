//! What a run says of its own error, and what it does when its mesh is the trouble.

use fastrand::Rng;

use crate::*;

fn warns(summary: &Summary, phrase: &str) -> bool {
    summary.warnings.iter().any(|warning| warning.contains(phrase))
}

#[test]
fn the_estimate_bounds_the_error_and_warns_when_it_is_large() {
    let mut rng = Rng::with_seed(5);
    let mut warned = 0;
    for _ in 0..24 {
        let mut case = wave();
        let degree = rng.usize(1..=4);
        case.set("domain.elements", 20 + rng.usize(..200) / degree).unwrap();
        case.set("time", "{ end = 20 }").unwrap();
        case.set(
            "method",
            format!("{{ degree = {degree}, mesh = '{}' }}", ["moving", "fixed"][rng.usize(..2)]),
        )
        .unwrap();
        let summary = solve(&case).unwrap().summary;
        let (error, estimate) = (relative_error(&summary), summary.estimated_error.unwrap());
        // The companion's error is about 2^(degree + 1) times the run's, and more while it is coarse.
        assert!(error <= estimate && estimate < 10.0 * 2f64.powi(degree as i32) * error, "{summary:?}");
        assert_eq!(warns(&summary, "may be wrong by"), estimate > 0.05);
        assert!(estimate > 0.05 || summary.warnings.is_empty(), "{summary:?}");
        warned += usize::from(estimate > 0.05);
    }
    assert!((1..20).contains(&warned));
}

#[test]
fn a_mesh_that_cannot_be_coarsened_has_an_estimate_too() {
    let summary = summary_of(
        r#"pde = { name = "custom", mu = 0, diffusion = 1 }
        domain = { x = [0, "pi"], elements = 5 }
        exact.u = "sin(x) * exp(-t)"
        time.end = 1"#,
    );
    let error = summary.fields["u"].error.unwrap().l2 / ((PI / 2.0).sqrt() * (-1f64).exp());
    assert!((1.0..3.0).contains(&(summary.estimated_error.unwrap() / error)), "{summary:?}");
}

#[test]
fn data_that_lie_between_the_nodes_are_noticed() {
    let mut rng = Rng::with_seed(6);
    for trial in 0..12 {
        // Far from the nodes and the quadrature points of both runs.
        let place = 10.0 * f64::from(rng.u8(1..9)) + 0.02 + 0.05 * rng.f64();
        let spike = format!("exp(-((x - {place}) / {:e})^2)", 10f64.powf(-3.0 - 3.0 * rng.f64()));
        let (data, y) = match trial % 4 {
            0 => (format!("initial.u = '{spike}'"), ""),
            1 => (format!("initial.u = 0\nsource.u = '{spike} * exp(-(t - 3)^2)'"), ""),
            2 => (format!("initial.u = '{spike} * exp(-(y - 37)^2)'"), "y = [0, 100],"),
            _ => (format!("initial.u = 0\nboundary.top.u = 'sin(t) * {spike}'"), "y = [0, 100],"),
        };
        let summary = summary_of(&format!(
            "pde.name = 'rlw'\n{data}\ndomain = {{ x = [0, 100], {y} elements = 100 }}\ntime.end = 6\nmethod.mesh = 'fixed'"
        ));
        assert!(
            summary.estimated_error.unwrap() > 0.5 && warns(&summary, "may be wrong"),
            "{data}: {summary:?}"
        );
    }
}

#[test]
fn the_estimate_can_be_switched_off_and_changes_nothing_else() {
    let mut case = wave();
    case.set("output.estimate", false).unwrap();
    let (without, with) = (solve(&case).unwrap(), solve(&wave()).unwrap());
    assert_eq!(without.fields, with.fields);
    assert_eq!((without.summary.estimated_error, without.summary.estimate_seconds), (None, None));
    assert!(without.summary.notes[0].contains("output.estimate") && with.summary.estimate_seconds.is_some());
}

#[test]
fn a_wall_that_the_case_sets_gets_no_warning() {
    let case = "pde.name = 'rlw'\ndomain = { x = [-30, 15], elements = 200 }\ninitial.u = 'exp(-x^2 / 9)'\ntime.end = 12";
    assert!(warns(&summary_of(case), "boundary 'right'"));
    assert!(!warns(&summary_of(&format!("{case}\nboundary.right.u = 0")), "boundary"));
}

#[test]
fn a_false_claim_of_conserved_energy_is_named_and_hides_little() {
    let run = |claim: bool, form: &str| {
        summary_of(&format!(
            r#"pde = {{ name = "custom", flux_x = "u + u^2", reaction = "-0.003 * u", conserves_energy = {claim} }}
            domain = {{ x = [-60, 200], elements = 150 }}
            initial.u = "0.5 * sech(x / 3)^2"
            method.form = "{form}"
            time.end = 80"#
        ))
    };
    for form in ["conservative", "two-field"] {
        let (honest, claimed) = (run(false, form), run(true, form));
        assert!(warns(&claimed, "conserves_energy") && !warns(&claimed, "conservative"), "{claimed:?}");
        assert_near(claimed.fields["u"].max / honest.fields["u"].max, 1.0, 0.02, form);
        assert_eq!(claimed.energy_restored.is_some_and(|total| total > 5e-3), form == "conservative");
    }
}

#[test]
fn rescaling_keeps_the_mass() {
    let run = |claim: bool| {
        summary_of(&format!(
            r#"pde = {{ name = "custom", flux_x = "u + u^2 / 2", conserves_energy = {claim} }}
            domain = {{ x = [-80, 120], elements = 200 }}
            initial.u = "sech(x / 4)^2"
            boundary.default.u = 0
            method = {{ form = "conservative", mesh = "fixed" }}
            time = {{ end = 30, rtol = 1e-4 }}
            output.frames = 1"#
        ))
    };
    let (free, rescaled) = (run(false), run(true));
    let restored = rescaled.energy_restored.unwrap();
    assert!(restored.abs() > 1e-5, "{rescaled:?}");
    let change = rescaled.invariants["mass"].last / free.invariants["mass"].last - 1.0;
    assert!(change.abs() < 0.01 * restored.abs(), "{change:e} for {restored:e}");
}

const POROUS: &str = r#"pde = { name = "custom", mu = 0, diffusion = "2 * u" }
    domain = { x = [-10, 10], elements = 200 }
    exact.u = "(t + 1)^(-1/3) * max(0, 1 - x^2 / 12 / (t + 1)^(2/3))"
    time.end = 9"#;

#[test]
fn a_run_that_its_moving_mesh_ruins_is_done_on_a_fixed_one() {
    let whole = solve(&Source::text(POROUS).unwrap()).unwrap();
    let summary = &whole.summary;
    assert!(
        summary.mesh == "fixed" && summary.notes.iter().any(|note| note.contains("undershot")),
        "{summary:?}"
    );
    assert!(summary.fields["u"].error.unwrap().l2 < 2e-3 && summary.estimated_error.unwrap() < 5e-3);
    // Interrupted in the second attempt, it goes on with that.
    let steps = steps_taken(&Source::text(POROUS).unwrap());
    assert_same(&interrupted_and_resumed(&Source::text(POROUS).unwrap(), steps - 5), &whole);
}

const FISHER: &str = r#"pde = { name = "custom", mu = 0, diffusion = 1, reaction = "u * (1 - u)" }
    domain = { x = [0, 300], elements = 200 }
    initial.u = "exp(-x^2 / 4)"
    boundary.default.u.neumann = 0
    time.end = 100"#;

#[test]
fn an_undershoot_that_no_mesh_survives_is_named() {
    let error = solve(&Source::text(FISHER).unwrap()).unwrap_err().to_string();
    assert!(error.contains("u undershot 0") && error.contains("max(u, 0)"), "{error}");
}

#[test]
fn a_pulled_front_keeps_its_speed_though_error_control_cannot_see_its_tail() {
    let mass = |max_step: f64| {
        let mut case = Source::text(FISHER).unwrap();
        case.set("method", "{ mesh = 'fixed', degree = 3 }").unwrap();
        case.set("time", format!("{{ end = 100, rtol = 1e-4, max_step = {max_step} }}")).unwrap();
        solve(&case).unwrap().summary.invariants["mass"].last
    };
    // The mass is the front's position.
    assert_near(mass(100.0), mass(0.2), 0.1, "the front");
}

#[test]
fn a_mesh_whose_motion_makes_the_run_crawl_is_slowed() {
    let run = |tau: &str| {
        summary_of(&format!(
            r#"pde.name = "rlw"
            domain = {{ x = [-50, 30100], elements = 33 }}
            initial.u = "1.5 * sech(0.5 * sqrt(1/3) * x)^2"
            time = {{ end = 5000, rtol = 1e-5 }}
            method = {{ degree = 3 {tau} }}
            output.estimate = false"#
        ))
    };
    // A response time that the case sets is left alone.
    let (slowed, left) = (run(""), run(", tau = 0.1"));
    assert!(slowed.notes.iter().any(|note| note.contains("more slowly")), "{slowed:?}");
    assert!(3 * slowed.steps < 2 * left.steps, "{} and {}", slowed.steps, left.steps);
}

#[test]
fn the_rounding_of_a_jump_counts_where_nothing_diffuses() {
    let summary = summary_of(
        r#"pde = { name = "rlw", alpha = 0, gamma = 0 }
        domain = { x = [-50, 50], elements = 100 }
        exact.u = "if(abs(x) < 10.1, 1, 0)"
        time.end = 1
        method.degree = 3"#,
    );
    let error = summary.fields["u"].error.unwrap().l2 / 20.2f64.sqrt();
    assert!(error > 0.02 && summary.estimated_error.unwrap() > error, "{summary:?}");
}

#[test]
fn each_field_is_judged_against_its_own_signal_at_every_output_time() {
    // A trace that the mesh cannot resolve flows past a large, smooth field, and has decayed by the end.
    let solution = solution_of(
        r#"pde = { name = "custom", fields = ["T", "c"], equations = ["T_t = 0.1*T_xx", "c_t + c_x = 1e-3*c_xx - 2*c"] }
        domain = { x = [0, 20], elements = 100 }
        exact.T = "300 + 20 * exp(-0.1 * (pi/20)^2 * t) * sin(pi * x / 20)"
        exact.c = "1e-9 * exp(-2*t - (x - 3 - t)^2 / (0.1 + 4e-3*t)) / sqrt(1 + 0.04*t)"
        time.end = 8
        method.mesh = "fixed"
        output.frames = 16"#,
    );
    let summary = &solution.summary;
    let (large, trace) = (&summary.fields["T"], &summary.fields["c"]);
    assert_eq!(summary.estimate_times, solution.times.to_vec()[1..]);
    assert!(
        large.estimated_error.unwrap() < 1e-3 && trace.estimated_error == summary.estimated_error,
        "{summary:?}"
    );
    assert!(trace.estimated_errors[0] > 0.05 && trace.estimated_errors[15] < 1e-3, "{summary:?}");
    assert!(warns(summary, "may be wrong"));
}
