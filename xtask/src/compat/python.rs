//! Today's Python package keeps each release's names and signatures, and passes that release's own tests.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::Report;
use super::list::RELEASES;
use crate::cargo::{self, root};
use crate::wheel;

const PACKAGE: &str = "apps/python";
/// What the tests read besides their own file, in their checkout.
const SHARED_INPUTS: [&str; 2] = ["apps/python/tests/conftest.py", "apps/python/pyproject.toml"];
/// The fixture by which a test reads the manual or its examples. With it, the same text may be another test.
const READS_THE_CHECKOUT: &str = "checkout";

pub fn check(python: Option<&Path>, skips_unchanged: bool, report: Report<'_>) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    // A link must not be resolved, since that would leave the environment.
    let python = python.map_or_else(|| install(scratch.path()), |path| Ok(std::path::absolute(path)?))?;
    for release in RELEASES.iter().filter(|release| release.has_python) {
        let then = release.source("source")?;
        let mut compare = Command::new(&python);
        compare.arg(root().join(".ci/compare_python.py"));
        compare.args([&then, root()].map(|checkout| checkout.join(PACKAGE).join("python")));
        report(release, "the names and signatures in Python", cargo::run(&mut compare));

        let files = test_files(&then, skips_unchanged.then(root))?;
        let mut pytest = Command::new(&python);
        pytest.args(["-m", "pytest", "--quiet", "-p", "no:cacheprovider"]).args(&files);
        let subject = format!("{} files of its Python tests", files.len());
        report(release, &subject, cargo::run(pytest.current_dir(then.join(PACKAGE))));
    }
    Ok(())
}

/// Makes an environment in `folder` with today's wheel and the tools of its tests, and returns its Python.
fn install(folder: &Path) -> Result<PathBuf> {
    let wheel = wheel::build("dev", folder)?;
    let environment = folder.join("environment");
    cargo::run(Command::new("python3").args(["-m", "venv"]).arg(&environment))?;
    let mut pip = Command::new(environment.join("bin/pip"));
    pip.args(["install", "--quiet"]).arg(wheel).arg("-r");
    cargo::run(pip.arg(root().join(PACKAGE).join("tests/requirements.txt")))?;
    Ok(environment.join("bin/python"))
}

/// The files of tests in the checkout `then`, but for those that test the very same in the checkout `already_run`.
fn test_files(then: &Path, already_run: Option<&Path>) -> Result<Vec<PathBuf>> {
    let is_unchanged = |file: &Path| {
        already_run.is_some_and(|today| fs::read(today.join(file)).ok() == fs::read(then.join(file)).ok())
    };
    let has_same_inputs = SHARED_INPUTS.iter().all(|file| is_unchanged(Path::new(file)));
    let mut files = Vec::new();
    for entry in fs::read_dir(then.join(PACKAGE).join("tests")).context("the release has no Python tests")? {
        let path = entry?.path();
        if path.file_name().is_some_and(|name| name.to_string_lossy().starts_with("test_")) {
            let is_same = has_same_inputs && is_unchanged(path.strip_prefix(then)?);
            if !is_same || fs::read_to_string(&path)?.contains(READS_THE_CHECKOUT) {
                files.push(path);
            }
        }
    }
    ensure!(!files.is_empty(), "the release has no Python tests to run");
    files.sort();
    Ok(files)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::new_plugin::write;

    #[test]
    fn only_tests_that_are_the_same_today_are_skipped() {
        let [then, today] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        let put = |checkout: &Path, name: &str, text: &str| {
            write(&checkout.join(PACKAGE).join("tests").join(name), text).unwrap();
        };
        for checkout in [then.path(), today.path()] {
            put(checkout, "test_same.py", "");
            put(checkout, "test_docs.py", "def test_page(checkout): ...");
        }
        put(then.path(), "test_removed.py", "");
        put(then.path(), "test_edited.py", "then");
        put(today.path(), "test_edited.py", "today");
        let chosen = |already_run| test_files(then.path(), already_run).unwrap();
        let tests = then.path().join(PACKAGE).join("tests");
        let expected = ["test_docs.py", "test_edited.py", "test_removed.py"].map(|name| tests.join(name));
        assert_eq!(chosen(Some(today.path())), expected);
        assert_eq!(chosen(None).len(), 4);
        put(today.path(), "conftest.py", "changed");
        assert_eq!(chosen(Some(today.path())).len(), 4);
    }
}
