//! The bundled equations as shared libraries.

use std::env::consts::{DLL_EXTENSION, DLL_PREFIX};
use std::fs;

use undular_tests::{Outcome, Scratch};

use super::untimed;
use crate::scratch;

/// Copies in the library that Cargo built beside this test, and gives its name.
pub fn library(scratch: &Scratch, name: &str) -> String {
    let file = format!("{DLL_PREFIX}undular_{}.{DLL_EXTENSION}", name.replace('-', "_"));
    fs::copy(std::env::current_exe().unwrap().with_file_name(&file), scratch.path(&file)).unwrap();
    file
}

#[test]
fn every_equation_gives_the_same_bits_linked_and_loaded() {
    let scratch = scratch();
    for name in
        ["rlw", "mrlw", "sobolev", "buckley-leverett", "boussinesq", "peregrine", "green-naghdi", "custom"]
    {
        let file = library(&scratch, name);
        let case = format!("--pde {name} --set time.end=0.02");
        let linked = scratch.solve(&format!("{case} --out {name}-linked"));
        let loaded = scratch.solve(&format!("{case} --out {name}-loaded --plugin {name}={file}"));
        assert_eq!(untimed(linked), untimed(loaded));
        assert!(scratch.read(&format!("{name}-loaded/provenance.json")).contains(&file));
    }
}

#[test]
fn so_do_a_bed_curved_walls_and_limits() {
    let scratch = scratch();
    let file = library(&scratch, "green-naghdi");
    let case = "harbour --pde green-naghdi --set method.degree=1 --set time.end=2 --set initial.eta=9*exp(-x^2/3000)";
    let linked = scratch.solve(&format!("{case} --out linked"));
    let loaded = scratch.solve(&format!("{case} --out loaded --plugin green-naghdi={file}"));
    assert!(loaded["warnings"].to_string().contains("would break"));
    assert_eq!(untimed(linked), untimed(loaded));
}

#[test]
fn the_list_says_where_each_equation_came_from() {
    let scratch = scratch();
    let file = library(&scratch, "mrlw");
    let mut command = scratch.command("list");
    let list =
        Outcome::from(command.env("UNDULAR_PLUGIN_PATH", format!("mrlw={file}")).output().unwrap()).exits(0);
    let line = |name: &str| list.stdout.lines().find(|line| line.trim_start().starts_with(name)).unwrap();
    assert!(line("mrlw ").contains(&file) && line("rlw ").contains("linked"), "{}", list.stdout);

    let missing = command.env("UNDULAR_PLUGIN_PATH", "nowhere").output().unwrap();
    Outcome::from(missing).exits(2).says(&["UNDULAR_PLUGIN_PATH", "nowhere"]);
}

#[test]
fn a_library_that_nobody_names_is_not_loaded() {
    let scratch = scratch();
    library(&scratch, "rlw");
    let list = scratch.command("list").env("UNDULAR_PLUGIN_PATH", "").output().unwrap();
    assert!(!Outcome::from(list).exits(0).stdout.contains("undular_rlw"));
}

#[test]
fn bad_libraries_names_and_parameters_are_refused() {
    let scratch = scratch();
    let file = library(&scratch, "rlw");
    scratch.undular("list --plugin absent.so").exits(2).says(&["absent.so"]);
    scratch.undular(&format!("list --plugin {file}")).exits(2).says(&[
        "duplicate",
        "'rlw'",
        &file,
        "rlw=FILE",
    ]);
    scratch.undular(&format!("list --plugin mrlw={file}")).exits(2).says(&["no equation 'mrlw'", &file]);
    for (setting, advice) in [("mu=-1", "must not be negative"), ("gama=2", "'gamma'")] {
        let line = format!("run soliton --plugin rlw={file} --set pde.{setting}");
        scratch.undular(&line).exits(2).says(&["'rlw'", setting, advice]);
    }
    if cfg!(target_os = "linux") {
        scratch.write("part.so", &fs::read(scratch.path(&file)).unwrap()[..20_000]);
        scratch.undular("list --plugin part.so").exits(2).says(&["part.so", "cut short"]);
    }
}
