//! An author's path: scaffold a crate, build it with Cargo, check it and run it.

use std::fs;
use std::path::Path;

use undular_tests::{Outcome, Scratch, assert_below, assert_near, figure};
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

/// Scaffolds the crate `name` against the checkout, overwrites `files` in it, and builds it into the folder `plugins`.
fn build(scratch: &Scratch, name: &str, files: &[(&str, &str)]) {
    stand_alone(root(), name, &scratch.path(name)).unwrap();
    files.iter().for_each(|(file, text)| scratch.write(&format!("{name}/{file}"), text));
    compile(scratch, name);
}

/// Builds the crate in the folder `name` into the folder `plugins`.
fn compile(scratch: &Scratch, name: &str) {
    // All of these crates share one build of their dependencies.
    let mut build = cargo(&["build", "--quiet", "--config=profile.dev.debug=false", "--target-dir"]);
    build.arg(Path::new(env!("CARGO_TARGET_TMPDIR")).join("plugins")).current_dir(scratch.path(name));
    let library = artifact(&mut build, &format!("undular_{}", name.replace('-', "_")), "cdylib").unwrap();
    scratch
        .write(&format!("plugins/{}", library.file_name().unwrap().display()), fs::read(&library).unwrap());
}

/// The commands that `new-plugin` says to run next.
fn commands(made: &Outcome) -> Vec<&str> {
    made.stdout.lines().filter_map(|line| line.strip_prefix("    ")).collect()
}

#[test]
fn the_program_alone_makes_a_crate_that_works_even_inside_a_workspace() {
    let scratch = scratch();
    scratch.write("Cargo.toml", "[workspace]\n");
    let mut new_plugin = scratch.command("new-plugin wave-under-test");
    new_plugin.env_remove("CARGO_TARGET_DIR").env_remove("CARGO_BUILD_TARGET_DIR");
    let made = Outcome::from(new_plugin.output().unwrap()).exits(0);
    assert_eq!(
        commands(&made),
        [
            "cd wave-under-test",
            "cargo build --release",
            "undular check wave-under-test --plugin target/release",
            "undular run --pde wave-under-test --plugin target/release",
        ]
    );
    let files = scratch.tree("wave-under-test");
    assert!(files.contains_key("undular/LICENSE-MIT") && files.contains_key("undular/LICENSE-APACHE"));
    let checkout = root().join("crates").display().to_string();
    for (file, contents) in &files {
        assert!(!String::from_utf8_lossy(contents).contains(&checkout), "{file} names the checkout");
    }

    compile(&scratch, "wave-under-test");
    let check = scratch.undular("check wave-under-test --plugin plugins").exits(0);
    assert_finds(&check, "ok", "exact solution", "order");
    assert_below(&scratch.solve("--pde wave-under-test --plugin plugins"), "fields.u.error.linf", 2e-3);
    scratch.undular("new-plugin wave-under-test --path again --plugin plugins").exits(2).says(&["taken"]);
}

#[cfg(unix)]
#[test]
fn the_printed_commands_build_check_and_run_a_plugin_in_c() {
    let scratch = scratch();
    let mut new_plugin = scratch.command("new-plugin gardner-bbm --c");
    let made = Outcome::from(new_plugin.arg("--path=-it's $here/in c").output().unwrap()).exits(0);
    let script = format!("undular() {{ \"$PROGRAM\" \"$@\"; }}\n{}", commands(&made).join("\n"));
    let mut shell = std::process::Command::new("sh");
    shell.args(["-ec", &script]).env("PROGRAM", scratch.program()).env_remove("UNDULAR_PLUGIN_PATH");
    let done = Outcome::from(shell.current_dir(scratch.path("")).output().unwrap()).exits(0);
    assert_finds(&done, "ok", "exact solution", "order");
    let summary = scratch.json("-it's $here/in c/results/gardner-bbm/summary.json");
    assert_below(&summary, "fields.u.error.linf", 2e-3);
}

#[test]
fn the_program_refuses_bad_names_taken_names_and_folders_in_use() {
    let scratch = scratch();
    scratch.write("mine/notes.txt", "keep");
    scratch.write("file", "keep");
    let before = scratch.tree(".");
    for name in ["Wave", "../wave", "2d", "a--b", "a-", "a_b", "a\"b", "é", &"a".repeat(51)] {
        scratch.undular(&format!("new-plugin {name}")).exits(2).says(&["will not do as a name"]);
    }
    for (line, phrase) in [
        ("rlw", "taken by an equation"),
        ("soliton", "taken by a bundled example"),
        ("pde", "taken by the package undular-pde"),
        ("formula", "taken by the package undular-formula"),
        ("mine", "mine is in use"),
        ("mine --c", "mine is in use"),
        ("file", "file is in use"),
        ("wave --path .", ". is in use"),
        ("wave --path file/below", "cannot use the folder"),
    ] {
        scratch.undular(&format!("new-plugin {line}")).exits(2).says(&[phrase]);
    }
    assert_eq!(scratch.tree("."), before);

    scratch.write("clone/.git/HEAD", "keep");
    scratch.undular("new-plugin wave --path clone").exits(0);
    assert!(scratch.read("clone/src/lib.rs").contains("register!(\"wave\""));
}

#[test]
fn a_scaffold_against_the_checkout_has_a_test_and_is_never_overwritten() {
    let scratch = scratch();
    stand_alone(root(), "wave-under-test", &scratch.path("wave-under-test")).unwrap();
    assert!(
        scratch.read("wave-under-test/tests/convergence.rs").contains("assert_passes(\"wave-under-test\")")
    );
    assert!(scratch.read("wave-under-test/Cargo.toml").contains("[dev-dependencies]\nundular-check"));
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
    let [guide, bundled] = ["low-waves", "boussinesq"].map(|name| {
        let pde = format!("pde={{name='{name}',depth='1+x/20'}}");
        scratch.solve(&format!("--pde peregrine --set {pde} --set constants={{amplitude=1e-8,k=0.6283185307,omega=1,depth=1}} --plugin plugins --out {name}"))
    });
    // The two differ only in where the depth stands in the velocity's mixed term.
    assert_near(&guide, "fields.eta.max", figure(&bundled, "fields.eta.max"), 2e-10);
    let [guide, bundled] = ["plain-rosenau", "rosenau"].map(|name| {
        scratch.solve(&format!("maxwellian --pde {name} --set pde={{name='{name}'}} --plugin plugins --set time.end=2 --out {name}"))
    });
    assert_near(&guide, "fields.u.max", figure(&bundled, "fields.u.max"), 1e-6);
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
