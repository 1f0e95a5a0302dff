//! The documented C plugin, and variants of it that go wrong.

use std::env::consts::DLL_EXTENSION;
use std::process::Command;

use undular_tests::{Outcome, Scratch, assert_near, figure};
use xtask::cargo::root;

use super::assert_finds;
use crate::scratch;

/// Compiles `source`, a path from the top of the checkout, into the folder `plugins`.
fn compile(scratch: &Scratch, source: &str, name: &str, options: &[&str]) {
    scratch.write("plugins/notes.txt", "not a library, and ignored");
    let mut cc = Command::new(std::env::var_os("CC").unwrap_or("cc".into()));
    cc.args(["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC"]).args(options);
    cc.args(["-Icrates/pde/include", "-Idocs/examples", source, "-o"]).current_dir(root());
    cc.arg(scratch.path(&format!("plugins/{name}.{DLL_EXTENSION}")));
    Outcome::from(cc.output().expect("these tests need a C compiler")).exits(0);
}

fn with_fault(fault: &str) -> Scratch {
    let scratch = scratch();
    compile(&scratch, "tests/fixtures/faulty.c", "faulty", &[&format!("-DFAULT={fault}")]);
    scratch
}

fn of_a_later_release(usage: &str) -> Scratch {
    let scratch = scratch();
    compile(&scratch, "tests/fixtures/later.c", "later", &[&format!("-DUSE={usage}")]);
    scratch
}

#[test]
fn the_c_plugin_passes_its_checks_and_agrees_with_the_rust_one() {
    let scratch = scratch();
    compile(&scratch, "docs/examples/bbm.c", "bbm", &[]);
    assert_finds(&scratch.undular("check bbm --plugin plugins").exits(0), "ok", "exact solution", "order");
    let in_rust = scratch.solve("--pde rlw --set pde.mu=2 --set method.mesh=fixed");
    // With neither derivatives nor promises, and with the larger table and the unknown promise of a later release.
    for scratch in [&scratch, &with_fault("MINIMAL"), &of_a_later_release("IF_THERE")] {
        let in_c = scratch.solve("--pde bbm --plugin plugins --set pde.mu=2 --set method.mesh=fixed");
        for path in ["fields.u.max", "fields.u.error.l2", "invariants.energy.final"] {
            assert_near(&in_c, path, figure(&in_rust, path), 1e-7);
        }
    }
    // It has not asked for a third axis.
    scratch.undular("run soil --plugin plugins --set pde={name='bbm'}").exits(2).says(&["not defined in 3D"]);
    scratch
        .undular("run soliton --pde bbm --plugin plugins --set pde.mu=-2")
        .exits(2)
        .says(&["'bbm'", "pde.mu", "negative"]);
}

#[test]
fn a_c_plugin_can_have_constraints() {
    let scratch = scratch();
    compile(&scratch, "docs/examples/kdv_bbm.c", "kdv", &[]);
    scratch.undular("check kdv-bbm-c --plugin plugins").exits(0);
    let summary = scratch.solve("kdv-bbm --pde kdv-bbm-c --plugin plugins");
    assert_eq!(summary["fields"].as_object().unwrap().len(), 1);
    assert_near(&summary, "fields.u.error.l2", 0.0, 1e-6);
}

#[test]
fn an_equation_that_needs_a_later_release_is_refused() {
    for (usage, phrase) in [("NEED", "needs a later release of undular"), ("MEMBER", "this host is too old")]
    {
        let scratch = of_a_later_release(usage);
        scratch.undular("list --plugin plugins").exits(0);
        scratch.undular("run --pde bbm --plugin plugins").exits(2).says(&["'bbm'", phrase]);
    }
}

#[test]
fn a_name_may_come_from_one_library_only() {
    let scratch = with_fault("NONE");
    scratch.undular(&format!("list --plugin plugins --plugin plugins/faulty.{DLL_EXTENSION}")).exits(0);
    compile(&scratch, "docs/examples/bbm.c", "second", &[]);
    scratch.undular("list --plugin plugins").exits(2).says(&["duplicate", "'bbm'", "faulty.", "second."]);
}

#[test]
fn a_library_without_the_entry_point_is_no_plugin() {
    let scratch = scratch();
    compile(&scratch, "docs/examples/bbm.c", "other", &["-Dundular_plugin=something_else"]);
    scratch.undular("list --plugin plugins").exits(2).says(&["other.", "not an undular plugin"]);
}

#[test]
fn faults_end_a_run_with_the_plugins_name() {
    for (fault, code, phrases) in [
        ("VERSION", 2, ["faulty.", "ABI version 2"]),
        ("SIZE", 2, ["faulty.", "sizeof(UndularPlugin)"]),
        ("EMPTY", 2, ["faulty.", "no equation"]),
        ("NO_TERMS", 2, ["'bbm'", "coefficients and terms"]),
        ("FAILS", 1, ["'bbm'", "out of table"]),
        ("NOT_A_NUMBER", 1, ["'bbm'", "NaN"]),
    ] {
        with_fault(fault).undular("run --pde bbm --plugin plugins").exits(code).says(&phrases);
    }
}

#[test]
fn check_finds_the_mistakes_that_c_allows() {
    for (fault, subject, phrase) in [
        ("DERIVATIVE", "derivatives", "dF_x[u]/du"),
        ("PROMISE", "structure", "untrue: polynomial of degree 1"),
        ("UNSET", "values", "was not set"),
    ] {
        assert_finds(
            &with_fault(fault).undular("check bbm --plugin plugins").exits(1),
            "FAILED",
            subject,
            phrase,
        );
    }
}
