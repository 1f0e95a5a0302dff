//! `list`, `describe`, `init`, and what `run` prints and leaves behind.

use undular_tests::{Outcome, assert_near, figure};

use crate::scratch;

/// The first word of each line under a heading of `list`.
fn listed(heading: &str) -> Vec<String> {
    let text = scratch().undular("list").exits(0).stdout;
    let lines = text.lines().skip_while(|line| !line.starts_with(heading)).skip(1);
    lines.map_while(|line| Some(line.split_whitespace().next()?.to_owned())).collect()
}

#[test]
fn every_equation_is_described_and_its_starting_case_runs() {
    let (scratch, equations) = (scratch(), listed("Equations"));
    for name in ["rlw", "mrlw", "sobolev", "buckley-leverett", "boussinesq", "custom"] {
        assert!(equations.iter().any(|listed| listed == name), "{name}");
        assert!(scratch.undular(&format!("describe {name}")).exits(0).stdout.contains("default"));
        scratch.write("case.toml", scratch.undular(&format!("init {name}")).exits(0).stdout);
        let short = "--set time.end=0.01 --set output.frames=1";
        let from_file = scratch.solve(&format!("case.toml {short} --out {name}"));
        assert_eq!(from_file["pde"], name);
        assert_eq!(from_file["fields"], scratch.solve(&format!("--pde {name} {short}"))["fields"]);
        assert_eq!(from_file["fields"], scratch.solve(&format!("{name}/case.toml"))["fields"]);
    }
}

#[test]
fn every_example_starts() {
    let examples = listed("Examples");
    assert!(examples.len() >= 13);
    for name in examples {
        let summary = scratch()
            .solve(&format!("{name} --set time.end=1e-4 --set output.frames=1 --set method.mesh=fixed"));
        assert_eq!(summary["status"], "ok");
    }
}

#[test]
fn a_run_leaves_its_summary_frames_case_and_version() {
    let scratch = scratch();
    let outcome = scratch.undular("run soliton --set domain.elements=40 --out out --json").exits(0);
    let summary = outcome.json();
    assert_eq!(summary, scratch.json("out/summary.json"));
    assert_eq!(
        (figure(&summary, "format"), figure(&summary, "time"), figure(&summary, "elements")),
        (1.0, 20.0, 40.0)
    );
    assert_near(&summary, "fields.u.max_at.0", 62.0, 1.0);
    assert_eq!(scratch.tree("out/frames").len(), 21);
    assert_eq!(scratch.read("out/solution.csv").lines().count(), 42);
    assert_eq!(scratch.json("out/provenance.json")["version"], env!("CARGO_PKG_VERSION"));
    let case = scratch.read("out/case.toml");
    assert!(
        case.contains("elements = 40") && case.contains("delta = ") && case.contains("mesh = \"moving\""),
        "{case}"
    );
}

#[test]
fn earlier_results_are_replaced_only_on_request_and_other_files_never() {
    let scratch = scratch();
    let run = |rest: &str| scratch.undular(&format!("run soliton --set domain.elements=20 {rest}"));
    assert!(run("").exits(0).stdout.contains("results in results"));
    assert!(run("").exits(0).stdout.contains("soliton-2"));

    run("--out out").exits(0);
    scratch.write("out/notes.txt", "mine");
    let before = scratch.tree("out");
    run("--out out").exits(2).says(&["--force"]);
    run("--out out --force --set initial.u=1/(x-x)").exits(2);
    assert!(scratch.tree("out") == before);
    run("--out out --force --set output.frames=2").exits(0);
    assert_eq!((scratch.tree("out/frames").len(), scratch.read("out/notes.txt")), (3, "mine".into()));

    scratch.write("project/case.toml", "mine");
    run("--out project --force").exits(2).says(&["other files"]);
    assert_eq!(scratch.tree("project").len(), 1);
}

#[test]
fn another_equation_keeps_the_parameters_that_it_shares() {
    let scratch = scratch();
    let as_mrlw = scratch.solve("soliton --pde mrlw --set pde.power=1");
    assert_eq!(as_mrlw["pde"], "mrlw");
    assert_near(&as_mrlw, "fields.u.max", figure(&scratch.solve("soliton"), "fields.u.max"), 1e-6);
    scratch.undular("run soliton --pde custom").exits(0).says(&["alpha, gamma"]);
}

#[test]
fn logs_and_timings_go_to_standard_error() {
    let scratch = scratch();
    assert_eq!(scratch.undular("run soliton").exits(0).stderr, "");
    let verbose = scratch
        .undular("run soliton --json -v")
        .exits(0)
        .says(&["frame", "phase", "residual", "mesh", "total"]);
    assert_eq!(verbose.json()["status"], "ok");
    Outcome::from(scratch.command("run soliton").env("RUST_LOG", "undular=debug").output().unwrap())
        .says(&["step"]);
}

#[test]
fn the_number_of_threads_does_not_change_the_result() {
    let scratch = scratch();
    for threads in [1, 3] {
        scratch.solve(&format!("plane-waves-2d --set domain.elements=3600 --set time.end=0.5 --set output.frames=1 --threads {threads} --out {threads}"));
    }
    assert!(scratch.read("1/solution.csv") == scratch.read("3/solution.csv"));
}

#[test]
fn a_blow_up_exits_1_with_its_time_and_keeps_what_was_computed() {
    let scratch = scratch();
    // u' = u², which from u = 1 blows up at t = 1.
    let case = "pde = { name = 'custom', reaction = 'u^2' }\ndomain = { x = [0, 1], elements = 10 }\n\
                initial.u = 1\nboundary.default.u = { neumann = 0 }\ntime.end = 2";
    scratch.write("case.toml", case);
    let summary =
        scratch.undular("run case.toml --out out --json").exits(1).says(&["t = ", "is in out"]).json();
    assert_eq!(summary["status"], "failed");
    assert_near(&summary, "time", 1.0, 0.01);
    assert!(scratch.tree("out/frames").len() >= 10);
    scratch.undular("resume out").exits(1).says(&["nothing to resume"]);
}
