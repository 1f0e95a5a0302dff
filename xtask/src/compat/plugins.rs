//! The releases' plugins give the right answers in today's program: as libraries that are built with the
//! crates and the header of then, and from the same source with today's.

use std::env::consts::{DLL_EXTENSION, DLL_PREFIX};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::Report;
use super::list::{Breach, Plugin, RELEASES, Release};
use super::program::Program;
use super::release;
use crate::cargo::{self, cargo, root};

/// A profile without optimisation, since building takes longer than these runs do.
const QUICK_PROFILE: [&str; 3] =
    ["--profile=compat", "--config=profile.compat.inherits='release'", "--config=profile.compat.opt-level=0"];

pub fn check(binary: &Path, report: Report<'_>) -> Result<()> {
    let program = &Program::new(binary)?;
    for release in &RELEASES {
        let then = release.source("source")?;
        let names = Vec::from_iter(release.rust_plugins.iter().map(|plugin| package(plugin.name)));
        let libraries =
            build_in_rust(&then, &names, &["--locked"]).context("the release's own plugins do not build")?;
        solve_in_rust(program, release, &libraries, "built then", report);
        solve_in_c(program, release, &then, "with the header of then", report)?;
    }
    // These come last, so that no release's crates displace today's between them.
    for release in &RELEASES {
        let workspace = with_todays_crates(release)?;
        match build_in_rust(&workspace, &release::members(&workspace)?, &[]) {
            Ok(libraries) => solve_in_rust(program, release, &libraries, "built with today's crates", report),
            Err(error) => report(release, "the plugins' source, with today's crates", Err(error)),
        }
        solve_in_c(program, release, root(), "with today's header", report)?;
    }
    Ok(())
}

fn package(equation: &str) -> String {
    format!("undular-{equation}")
}

/// A workspace of the release's plugins alone, whose dependencies are the crates of this checkout.
fn with_todays_crates(release: &Release) -> Result<PathBuf> {
    let (then, workspace) = (release.source("source")?, release.source("plugins-today")?);
    let mut manifest: toml::Table = fs::read_to_string(then.join("Cargo.toml"))?.parse()?;
    manifest.remove("profile");
    manifest["workspace"]["members"] = vec!["plugins/*"].into();
    let dependencies = manifest["workspace"]["dependencies"].as_table_mut().context("no dependencies")?;
    for (_, dependency) in dependencies {
        if let Some(path) = dependency.get("path").and_then(toml::Value::as_str)
            && path.starts_with("crates/")
        {
            // With no version, since today's may be any.
            let today = root().join(path).to_string_lossy().into_owned();
            *dependency = toml::Table::from_iter([("path".into(), today.into())]).into();
        }
    }
    fs::write(workspace.join("Cargo.toml"), manifest.to_string())?;
    // Cargo keeps today's versions of the other dependencies, and drops those that are not needed.
    fs::copy(root().join("Cargo.lock"), workspace.join("Cargo.lock"))?;
    Ok(workspace)
}

/// Builds some plugins of a workspace, and returns the folder of their libraries. They last until the next build.
fn build_in_rust(workspace: &Path, packages: &[String], options: &[&str]) -> Result<PathBuf> {
    let target = release::shared_target("plugins-target", workspace, &QUICK_PROFILE)?;
    let mut build = cargo(&["build", "--quiet"]);
    build.args(QUICK_PROFILE).args(options).args(packages.iter().map(|name| format!("--package={name}")));
    cargo::run(build.arg("--target-dir").arg(&target).current_dir(workspace))?;
    Ok(target.join("compat"))
}

fn solve_in_rust(program: &Program, release: &Release, libraries: &Path, how: &str, report: Report<'_>) {
    for plugin in release.rust_plugins {
        let file = format!("{DLL_PREFIX}{}.{DLL_EXTENSION}", package(plugin.name).replace('-', "_"));
        report(
            release,
            &format!("{}, {how}", plugin.name),
            solve(program, release, plugin, &libraries.join(file)),
        );
    }
}

/// Compiles the release's examples in C with the header of the checkout `headers`, and runs them.
fn solve_in_c(
    program: &Program,
    release: &Release,
    headers: &Path,
    how: &str,
    report: Report<'_>,
) -> Result<()> {
    let examples = release.source("source")?.join("docs/examples");
    for (source, plugin) in release.c_plugins {
        let library = program.path(&format!("{}.{DLL_EXTENSION}", plugin.name));
        let mut cc = Command::new(std::env::var_os("CC").unwrap_or("cc".into()));
        cc.args(["-std=c99", "-shared", "-fPIC", "-I"]).arg(headers.join("crates/pde/include"));
        let compiled = cargo::run(cc.arg(examples.join(source)).arg("-o").arg(&library));
        report(
            release,
            &format!("{source}, {how}"),
            compiled.and_then(|()| solve(program, release, plugin, &library)),
        );
    }
    Ok(())
}

/// Runs the plugin's case with the library.
fn solve(program: &Program, release: &Release, plugin: &Plugin, library: &Path) -> Result<()> {
    let name = plugin.name;
    let case = match plugin.case {
        Some(file) => root().join(release.fixtures).join(file).display().to_string(),
        None => format!("--pde={name}"),
    };
    let choice = format!("{name}={}", library.display());
    let run = ["run", &case, "--plugin", &choice, "--force", "--out", name];
    program.run(&run)?;
    // A linked equation of the same name would give the right answer too.
    let provenance = fs::read_to_string(program.path(name).join("provenance.json"))?;
    let provenance: serde_json::Value = serde_json::from_str(&provenance)?;
    ensure!(!provenance["plugin"].is_null(), "the run did not use the library");
    program.check_answer(name, plugin.error)?;
    if let Some(Breach { change, message }) = plugin.breach {
        let refusal = program.run(&[&run[..], &["--set", change]].concat()).err();
        let refusal =
            refusal.with_context(|| format!("with {change} the run passes a limit, and goes on"))?;
        ensure!(refusal.to_string().contains(message), "the limit is not named: {refusal}");
    }
    Ok(())
}
