use undular_tests::{assert_near, figure};

use crate::scratch;

#[test]
fn orders_are_measured_against_the_exact_solution() {
    let scratch = scratch();
    let study = scratch.undular("converge soliton --elements 160,40,80 --json --out out").exits(0).json();
    assert_near(&study, "runs.2.fields.u.order.l2", 2.0, 0.25);
    assert_eq!(study, scratch.json("out/convergence.json"));
    assert_eq!(scratch.read("out/convergence.csv").lines().count(), 4);
    scratch.undular("converge soliton --elements 20,40 --out out").exits(2).says(&["--force"]);

    let text =
        scratch.undular("converge sobolev-2d --elements 64,256 --set method.mesh=fixed").exits(0).stdout;
    let order: f64 = text.lines().nth(3).unwrap().split_whitespace().nth(4).unwrap().parse().unwrap();
    assert!((order - 2.0).abs() < 0.2, "{text}");
}

#[test]
fn without_an_exact_solution_each_run_is_compared_with_the_next() {
    let line = "converge maxwellian --elements 400,800,1600 --set method.mesh=fixed --set time.end=1 --json";
    let study = scratch().undular(line).exits(0).json();
    assert_eq!(study["reference"], "next");
    assert_near(&study, "runs.1.fields.u.order.l2", 2.0, 0.15);
}

#[test]
fn time_steps_do_not_hide_the_order_unnoticed() {
    let line = "converge soliton --elements 400,800 --set method.mesh=fixed --set method.degree=4 --set output.frames=1 --json";
    let tightened = scratch().undular(line).exits(0).says(&["starting again"]).json();
    assert_near(&tightened, "runs.1.fields.u.order.l2", 5.0, 0.3);
    let loose = scratch()
        .undular(&format!("{line} --set time.rtol=1e-3"))
        .exits(0)
        .says(&["may hide the order"])
        .json();
    assert!(figure(&loose, "runs.1.fields.u.order.l2") < 4.0);
}
