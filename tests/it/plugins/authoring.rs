//! An author's path: scaffold a crate, build it with Cargo, check it and run it.

use std::fs;
use std::path::Path;

use undular_tests::{Scratch, assert_below};
use xtask::cargo::{artifact, cargo, root};
use xtask::new_plugin::{linked, stand_alone};

use super::assert_finds;
use crate::scratch;

/// The guide's code blocks in one language, under a name that no reader will have linked in.
fn guide(language: &str) -> Vec<String> {
    let text = fs::read_to_string(root().join("docs/plugins.md"))
        .unwrap()
        .replace("\"gardner\"", "\"guide-under-test\"");
    text.split("```").filter_map(|block| block.strip_prefix(language)).map(String::from).collect()
}

/// Scaffolds the crate `name`, overwrites `files` in it, and builds it into the folder `plugins`.
fn build(scratch: &Scratch, name: &str, files: &[(&str, &str)]) {
    stand_alone(root(), name, &scratch.path(name)).unwrap();
    files.iter().for_each(|(file, text)| scratch.write(&format!("{name}/{file}"), text));
    // All of these crates share one build of their dependencies.
    let mut build = cargo(&["build", "--quiet", "--config=profile.dev.debug=false", "--target-dir"]);
    build.arg(Path::new(env!("CARGO_TARGET_TMPDIR")).join("plugins")).current_dir(scratch.path(name));
    let library = artifact(&mut build, &format!("undular_{}", name.replace('-', "_")), "cdylib").unwrap();
    scratch
        .write(&format!("plugins/{}", library.file_name().unwrap().display()), fs::read(&library).unwrap());
}

#[test]
fn a_fresh_scaffold_works_and_is_never_overwritten() {
    let scratch = scratch();
    build(&scratch, "wave-under-test", &[]);
    assert_finds(
        &scratch.undular("check wave-under-test --plugin plugins").exits(0),
        "ok",
        "exact solution",
        "order",
    );
    assert!(
        stand_alone(root(), "other", &scratch.path("wave-under-test"))
            .unwrap_err()
            .to_string()
            .contains("in use")
    );
    for name in ["", "Wave", "../wave", "2d", "a--b", "rlw", "mesh"] {
        assert!(stand_alone(root(), name, &scratch.path("refused")).is_err(), "{name}");
    }
    assert!(!scratch.path("refused").exists());
}

#[test]
fn a_scaffold_in_the_checkout_is_linked_in() {
    let scratch = scratch();
    let additions = [
        ("Cargo.toml", "\nundular-wave-under-test = { path = \"plugins/wave-under-test\""),
        ("apps/undular/Cargo.toml", "\nundular-wave-under-test.workspace = true\n"),
        ("apps/undular/src/linked.rs", "\nuse undular_wave_under_test as _;\n"),
    ];
    additions.iter().for_each(|(file, _)| scratch.write(file, fs::read(root().join(file)).unwrap()));
    linked(&scratch.path(""), "wave-under-test").unwrap();
    assert!(linked(&scratch.path(""), "wave-under-test").unwrap_err().to_string().contains("taken"));
    for (file, addition) in additions {
        assert_eq!(scratch.read(file).matches(addition).count(), 1, "{file}");
    }
    assert!(
        scratch
            .read("plugins/wave-under-test/tests/convergence.rs")
            .contains("assert_passes(\"wave-under-test\")")
    );
}

#[test]
fn the_guides_code_compiles_and_converges() {
    let scratch = scratch();
    let modules = guide("rust").into_iter().enumerate().map(|(i, code)| format!("mod block{i} {{{code}}}"));
    build(
        &scratch,
        "guide-under-test",
        &[("src/lib.rs", &modules.collect::<String>()), ("case.toml", &guide("toml")[0])],
    );
    assert_finds(
        &scratch.undular("check guide-under-test --plugin plugins").exits(0),
        "ok",
        "exact solution",
        "order",
    );
    assert_below(
        &scratch.solve("--pde guide-under-test --plugin plugins --set pde.q=2"),
        "fields.u.error.linf",
        2e-3,
    );
    let exchange = scratch.undular("check exchange --plugin plugins --set pde.drift=1").exits(0);
    assert_finds(&exchange, "ok", "2D manufactured solution", "order");
}

#[test]
fn a_faulty_rust_plugin_gives_errors_and_never_an_abort() {
    let scratch = scratch();
    build(&scratch, "faulty", &[("src/lib.rs", include_str!("../../fixtures/faulty.rs"))]);
    let with = |command: &str, fault: &str| {
        scratch.undular(&format!("{command} --plugin plugins --set pde.fault={fault}"))
    };
    with("run --pde faulty", "early-panic").exits(2).says(&["equation 'faulty': panicked: no such luck"]);
    with("run --pde faulty", "late-panic").exits(1).says(&["equation 'faulty' panicked: too late"]);
    with("run --pde faulty --out nan", "not-a-number").exits(1).says(&["'faulty'", "NaN"]);

    with("check faulty", "none").exits(0);
    for (fault, subject, phrase) in [
        ("derivative", "derivatives", "finite differences give"),
        ("sign", "exact solution", "expected order 2"),
        ("dissipation", "conservation", "energy is declared conserved"),
    ] {
        assert_finds(&with("check faulty", fault).exits(1), "FAILED", subject, phrase);
    }
}
