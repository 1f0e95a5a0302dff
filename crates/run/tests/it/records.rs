//! What a run shows between the ends of its steps: frames, probes and their statistics.

use crate::*;

/// A solitary wave of height 1 passes x = 40 at t = 30. A mesh that moves with it takes steps longer than that passage.
const PASSAGE: &str = r#"
pde.name = "rlw"
domain = { x = [-40, 140], elements = 60 }
exact.u = "sech((x - 4/3 * t) / 4)^2"
time.end = 60
method.degree = 4
output = { frames = 1, probes = [[40]] }
"#;

fn at_probe(time: f64) -> f64 {
    ((40.0 - 4.0 / 3.0 * time) / 4.0).cosh().powi(-2)
}

fn passage(mesh: &str, key: &str, value: &str) -> Source {
    let mut case = Source::text(PASSAGE).unwrap();
    case.set("method.mesh", mesh).unwrap();
    case.set(key, value).unwrap();
    case
}

#[test]
fn frames_cost_no_steps_and_are_right() {
    for mesh in ["moving", "fixed"] {
        let [one, many] = ["1", "200"].map(|frames| solve(&passage(mesh, "output.frames", frames)).unwrap());
        assert_eq!(one.step_times, many.step_times);
        assert_eq!(many.times.len(), 201);
        for (frame, &time) in many.times.iter().enumerate() {
            for (node, &u) in many.fields["u"].row(frame).iter().enumerate() {
                let exact = ((many.nodes[[frame, node, 0]] - 4.0 / 3.0 * time) / 4.0).cosh().powi(-2);
                assert_near(u, exact, 2e-3, (mesh, time));
            }
        }
    }
}

#[test]
fn a_probe_has_the_rows_to_draw_its_record() {
    for mesh in ["moving", "fixed"] {
        let solution = solve(&passage(mesh, "output.frames", "1")).unwrap();
        let (times, record) = (&solution.record_times, solution.records["u"].column(0));
        for row in 1..times.len() {
            let middle = 0.5 * (times[row - 1] + times[row]);
            assert_near(0.5 * (record[row - 1] + record[row]), at_probe(middle), 5e-3, (mesh, middle));
        }
        assert!(times.len() < solution.step_times.len() + 150, "{}", times.len());
    }
}

#[test]
fn statistics_are_of_the_continuous_record_within_their_window() {
    // The integrals of sech² and sech⁴ from the crest on, where the wave takes 3 to move by its width.
    for (window, duration, share) in [("[0, 60]", 60.0, 2.0), ("[30, 55]", 25.0, 1.0)] {
        let (mean, square) = (share * 3.0 / duration, share * 2.0 / duration);
        for mesh in ["moving", "fixed"] {
            let field = solve(&passage(mesh, "output.statistics", window))
                .unwrap()
                .summary
                .fields
                .remove("u")
                .unwrap();
            assert_near(field.probe_max[0], 1.0, 2e-3, mesh);
            assert_near(field.probe_min[0], 0.0, 2e-3, mesh);
            assert_near(field.probe_mean[0], mean, 3e-4, mesh);
            assert_near(field.probe_std[0], f64::sqrt(square - mean * mean), 3e-4, mesh);
        }
    }
}

#[test]
fn an_interruption_at_any_step_loses_no_frame_and_no_row() {
    let case = passage("moving", "output.frames", "40");
    let whole = solve(&case).unwrap();
    for steps in [1, 2, whole.summary.steps / 2, whole.summary.steps - 1] {
        assert_same(&interrupted_and_resumed(&case, steps), &whole);
    }
}
