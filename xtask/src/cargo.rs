//! Running Cargo, and finding what it built.

use std::env::consts::{DLL_EXTENSION, EXE_EXTENSION};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

/// The top of the checkout.
pub fn root() -> &'static Path {
    let here = Path::new(env!("CARGO_MANIFEST_DIR"));
    here.parent().unwrap_or(here)
}

/// Cargo with these arguments, at the top of the checkout.
pub fn cargo(arguments: &[&str]) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.args(arguments).current_dir(root());
    command
}

/// Runs a command, which must succeed.
pub fn run(command: &mut Command) -> Result<()> {
    output(command.stdout(Stdio::inherit())).map(drop)
}

/// The standard output of a command, which must succeed. Its standard error passes through.
pub fn output(command: &mut Command) -> Result<String> {
    let done =
        command.stderr(Stdio::inherit()).output().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(done.status.success(), "{command:?} ended with {}", done.status);
    Ok(String::from_utf8_lossy(&done.stdout).into_owned())
}

/// Runs a `cargo build` and finds the file of one kind, `bin` or `cdylib`, that it made for `target`.
pub fn artifact(build: &mut Command, target: &str, kind: &str) -> Result<PathBuf> {
    let extension = if kind == "bin" { EXE_EXTENSION } else { DLL_EXTENSION };
    let is_wanted = |message: &Value| {
        let kinds = message["target"]["kind"].as_array();
        message["target"]["name"] == target && kinds.is_some_and(|kinds| kinds.contains(&kind.into()))
    };
    output(build.arg("--message-format=json-render-diagnostics"))?
        .lines()
        .filter_map(|line| serde_json::from_str(line).ok().filter(is_wanted))
        .filter_map(|message| serde_json::from_value::<Vec<PathBuf>>(message["filenames"].clone()).ok())
        .flatten()
        .find(|file| file.extension().unwrap_or_default() == extension)
        .with_context(|| format!("the build made no {kind} called {target}"))
}

fn release_build() -> Command {
    cargo(&["build", "--release", "--package", "undular"])
}

/// Builds the `undular` program for release.
pub fn build_program() -> Result<PathBuf> {
    artifact(&mut release_build(), "undular", "bin")
}

/// Builds the shared library of the bundled plugin `name` for release. It shares the program's build,
/// so both hold the same compiled equation. Use it with `--plugin NAME=FILE`.
pub fn build_plugin(name: &str) -> Result<PathBuf> {
    let package = format!("undular-{name}");
    artifact(release_build().args(["--package", &package]), &package.replace('-', "_"), "cdylib")
}
