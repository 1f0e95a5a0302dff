//! The public items of the releases' crates are all still there, as cargo-semver-checks sees them.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::Report;
use super::list::RELEASES;
use super::moves::{self, Comparison};
use super::release::{self, Metadata};
use crate::cargo::{self, cargo, root};

/// The description of a crate that cargo-semver-checks reads, and would make with these same flags.
const RUSTDOC_FLAGS: &str = "-Z unstable-options --output-format=json --document-private-items --document-hidden-items --cap-lints=allow";

pub fn check(report: Report<'_>) -> Result<()> {
    ensure!(
        cargo(&["semver-checks", "--version"]).output()?.status.success(),
        "this check needs cargo-semver-checks; install it with `cargo install --locked cargo-semver-checks`"
    );
    let today = describe(root())?;
    for release in &RELEASES {
        for (name, then) in describe(&release.source("source")?)? {
            match moves::comparisons(&name, then, &today) {
                Ok(comparisons) => {
                    comparisons.iter().for_each(|pair| report(release, &pair.subject, compare(pair)))
                }
                Err(error) => report(release, &format!("the public items of {name}"), Err(error)),
            }
        }
    }
    Ok(())
}

fn compare(pair: &Comparison) -> Result<()> {
    let folder = tempfile::tempdir()?;
    // Whatever the version numbers say, nothing may break.
    let mut compare = cargo(&["semver-checks", "--quiet", "--release-type=minor"]);
    for (option, description) in [("baseline", &pair.then), ("current", &pair.today)] {
        let path = folder.path().join(format!("{option}.json"));
        fs::write(&path, description.to_string())?;
        compare.arg(format!("--{option}-rustdoc")).arg(path);
    }
    cargo::run(&mut compare)
}

/// Has rustdoc describe the published crates of a workspace, by their names in Rust. Left to itself,
/// cargo-semver-checks would build the dependencies anew for each crate.
fn describe(workspace: &Path) -> Result<BTreeMap<String, Value>> {
    let packages = Metadata::of(workspace)?.packages.into_iter();
    let published =
        BTreeSet::from_iter(packages.filter(|package| package.publish.is_none()).map(|package| package.name));
    let mut doc = cargo(&["doc", "--quiet", "--locked", "--lib", "--no-deps"]);
    doc.args(published.iter().map(|name| format!("--package={name}")));
    // Rustdoc's JSON is unstable, and the first variable allows it on a stable toolchain.
    doc.env("RUSTC_BOOTSTRAP", "1").env("RUSTDOCFLAGS", RUSTDOC_FLAGS);
    let target = release::shared_target("api-target", workspace, &[])?;
    // Another workspace's descriptions have the same names.
    cargo::run(cargo(&["clean", "--quiet", "--doc", "--target-dir"]).arg(&target))?;
    cargo::run(doc.arg("--target-dir").arg(&target).current_dir(workspace))?;
    let read = |package: &String| {
        let name = package.replace('-', "_");
        let path = target.join(format!("doc/{name}.json"));
        let bytes = fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
        Ok((name, serde_json::from_slice(&bytes)?))
    };
    published.iter().map(read).collect()
}
