//! A run that cannot fit in memory is refused, and the size that is offered does fit.

use std::process::Command;

use undular_tests::{Outcome, Scratch};

use crate::scratch;

/// A few steps, which is when the memory peaks.
const BRIEF: &str = "--set time.end=1e-9 --set output.frames=1 --set output.formats=[] --threads 2";

/// Runs the program under a limit on its address space.
fn limited(scratch: &Scratch, megabytes: u32, line: &str) -> Outcome {
    let mut command = Command::new("sh");
    command
        .args(["-c", &format!("ulimit -v {}; exec \"$0\" \"$@\"", megabytes * 1000)])
        .arg(scratch.program());
    command.args(line.split_whitespace()).env_remove("UNDULAR_MEMORY_MB");
    command.current_dir(scratch.path(".")).output().unwrap().into()
}

fn offered(refusal: &str) -> &str {
    refusal.split(" elements would fit").next().unwrap().rsplit(' ').next().unwrap()
}

#[test]
fn millions_of_triangles_are_refused_before_anything_is_written() {
    let scratch = scratch();
    let outcome = limited(&scratch, 4000, "run maxwellian-2d --set domain.elements=3900000 --out out");
    outcome.exits(2).says(&["domain.elements", "GB of memory", "elements would fit"]);
    assert!(!scratch.path("out").exists());
}

#[test]
fn the_size_that_is_offered_fits() {
    for case in [
        "maxwellian-2d",
        "maxwellian-2d --set method.degree=3 --set method.form=conservative",
        r#"maxwellian-2d --set method.mesh=fixed --set domain.periodic=["x","y"]"#,
        "boussinesq --set method.degree=4",
        "soil --set method.degree=1",
        "soil --set method.degree=1 --set method.mesh=fixed --set method.integrator=explicit",
        "maxwellian --set method.degree=2 --set method.integrator=explicit",
    ] {
        let scratch = scratch();
        let run = |elements| {
            limited(&scratch, 350, &format!("run {case} {BRIEF} --set domain.elements={elements}"))
        };
        let refusal = run("300000").exits(2).says(&["ulimit -v"]).stderr;
        run(offered(&refusal)).exits(0);
    }
}

#[test]
fn in_a_sweep_a_point_that_is_too_large_fails_alone_and_is_computed_where_it_fits() {
    let scratch = scratch();
    let sweep = format!("sweep maxwellian {BRIEF} --vary domain.elements=20000,100,200 --out out");
    let with = |megabytes| {
        Outcome::from(scratch.command(&sweep).env("UNDULAR_MEMORY_MB", megabytes).output().unwrap())
    };
    let outcome = with("30").exits(1).says(&["point 1", "elements would fit"]);
    assert!(outcome.stdout.contains("2 ok, 1 failed"));
    assert!(with("unlimited").exits(0).stdout.contains("3 ok"));
}

#[test]
fn points_that_fit_only_alone_take_turns() {
    let scratch = scratch();
    let case = "maxwellian --set method.mesh=fixed --set output.estimate=false --set domain.elements=80000";
    let mut sweep = scratch.command(&format!("sweep {case} {BRIEF} --vary pde.mu=1,2 --out out -v"));
    // Each is estimated at about 110 MB.
    let log = Outcome::from(sweep.env("UNDULAR_MEMORY_MB", "180").output().unwrap()).exits(0).stderr;
    let frames = log.lines().filter_map(|line| line.split_once("frame time=")?.1.trim().parse().ok());
    assert_eq!(Vec::<f64>::from_iter(frames), [0.0, 1e-9, 0.0, 1e-9]);
}
