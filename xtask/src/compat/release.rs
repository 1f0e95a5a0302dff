//! The source of a release, taken from the repository's history.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use super::list::{RELEASES, Release};
use crate::cargo::{self, cargo, root};

/// The release that the benchmarks compare with.
const BASELINE: &Release = &RELEASES[0];

/// The name of the benchmarks' baseline.
pub fn name() -> &'static str {
    BASELINE.name()
}

/// Builds the program of the benchmarks' baseline, optimised.
pub fn build_program() -> Result<PathBuf> {
    let mut build = cargo(&["build", "--release", "--locked", "--package", "undular", "--target-dir"]);
    build.arg(work_folder(BASELINE.name())?.join("program-target")).current_dir(BASELINE.source("program")?);
    cargo::artifact(&mut build, "undular", "bin")
}

/// What Cargo says of a workspace.
#[derive(Deserialize)]
pub struct Metadata {
    pub packages: Vec<Package>,
    target_directory: PathBuf,
}

#[derive(Deserialize)]
pub struct Package {
    pub name: String,
    /// The registries to which it may go; `None` stands for any.
    pub publish: Option<Vec<String>>,
}

impl Metadata {
    pub fn of(workspace: &Path) -> Result<Self> {
        let mut command = cargo(&["metadata", "--no-deps", "--format-version=1"]);
        Ok(serde_json::from_str(&cargo::output(command.current_dir(workspace))?)?)
    }
}

/// A folder among Cargo's output, where sources and builds stay from one check to the next.
pub fn work_folder(name: &str) -> Result<PathBuf> {
    Ok(Metadata::of(root())?.target_directory.join("compat").join(name))
}

/// The names of a workspace's packages.
pub fn members(workspace: &Path) -> Result<Vec<String>> {
    Ok(Metadata::of(workspace)?.packages.into_iter().map(|package| package.name).collect())
}

/// A target folder in which workspaces take turns, so that their dependencies are built once. What it holds under
/// the names of this workspace's members is removed, since Cargo would take another release's crate of the same
/// name and version for this one's. `profile` has the options that choose the profile.
pub fn shared_target(name: &str, workspace: &Path, profile: &[&str]) -> Result<PathBuf> {
    let target = work_folder(name)?;
    let mut clean = cargo(&["clean", "--quiet"]);
    clean.args(profile).args(members(workspace)?.iter().map(|name| format!("--package={name}")));
    cargo::run(clean.arg("--target-dir").arg(&target).current_dir(workspace))?;
    Ok(target)
}

impl Release {
    /// The commit as Git abbreviates it.
    pub fn name(&self) -> &'static str {
        &self.commit[..7]
    }

    /// The release's files, in its work folder `name`. They are written only once, so that Cargo can keep
    /// what it has built from them.
    pub fn source(&self, name: &str) -> Result<PathBuf> {
        let folder = work_folder(self.name())?.join(name);
        if folder.exists() {
            return Ok(folder);
        }
        let parent = folder.parent().context("the work folder has no parent")?;
        fs::create_dir_all(parent).with_context(|| format!("cannot create {}", parent.display()))?;
        // An interrupted export must not be taken for a whole one.
        let staging = tempfile::tempdir_in(parent)?;
        let files = self.export(root(), staging.path())?;
        fs::rename(files, &folder).with_context(|| format!("cannot create {}", folder.display()))?;
        Ok(folder)
    }

    /// Writes the release's files into a new folder inside `staging`, and returns that.
    fn export(&self, repository: &Path, staging: &Path) -> Result<PathBuf> {
        let git = |arguments: &[&str]| {
            let mut command = Command::new("git");
            // An index of its own leaves the checkout's alone.
            command.args(arguments).current_dir(repository).env("GIT_INDEX_FILE", staging.join("index"));
            command
        };
        let found = git(&["cat-file", "-e", self.commit]).output().context("cannot start git")?;
        ensure!(
            found.status.success(),
            "this check needs the released commit {}, which is not in this checkout's history; run \
         `git fetch --unshallow` in a shallow clone, or use a clone in place of a source archive",
            self.name()
        );
        let files = staging.join("files");
        cargo::run(&mut git(&["read-tree", self.commit]))?;
        cargo::run(&mut git(&["checkout-index", "--all", &format!("--prefix={}/", files.display())]))?;
        Ok(files)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_checkout_without_history_is_told_how_to_get_it() {
        let folder = tempfile::tempdir().unwrap();
        cargo::run(Command::new("git").args(["init", "--quiet"]).current_dir(folder.path())).unwrap();
        let message = BASELINE.export(folder.path(), folder.path()).unwrap_err().to_string();
        assert!(message.contains(name()) && message.contains("git fetch --unshallow"), "{message}");
    }
}
