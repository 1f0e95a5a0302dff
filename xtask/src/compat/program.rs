//! Today's undular, and how its answers are judged.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;
use undular_io::results::{Status, Summary};

/// How many times the release's own error an answer may have. The numerics may change, and the errors
/// on these coarse meshes with them. A misread state or equation gives errors of the solution's own size,
/// which is some 50 times the release's error or more.
const ERROR_ALLOWANCE: f64 = 3.0;

/// The program under test, with a scratch folder to work in.
pub struct Program {
    binary: PathBuf,
    scratch: TempDir,
}

impl Program {
    pub fn new(binary: &Path) -> Result<Self> {
        let binary = binary.canonicalize().with_context(|| format!("cannot find {}", binary.display()))?;
        Ok(Self { binary, scratch: TempDir::new()? })
    }

    /// The full path of something in the scratch folder.
    pub fn path(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// Runs it in the scratch folder. It must succeed. Returns its notes and warnings.
    pub fn run(&self, arguments: &[&str]) -> Result<String> {
        let mut command = Command::new(&self.binary);
        command.args(arguments).current_dir(self.scratch.path()).stdin(Stdio::null());
        let done = command.env_remove("UNDULAR_PLUGIN_PATH").output().context("cannot start undular")?;
        let said = String::from_utf8_lossy(&done.stderr);
        ensure!(
            done.status.success(),
            "`undular {}` ended with {}: {}",
            arguments.join(" "),
            done.status,
            said.trim()
        );
        Ok(said.into_owned())
    }

    /// Requires the run in a folder to be finished, and every field to be near its exact solution.
    /// `released_error` is the largest error in the maximum norm that the release ends with.
    pub fn check_answer(&self, folder: &str, released_error: f64) -> Result<Summary> {
        let summary = Summary::read(&self.path(folder))?;
        ensure!(summary.status == Status::Ok, "{folder} has the status {:?}", summary.status);
        ensure!(!summary.fields.is_empty(), "{folder} reports no field");
        for (name, field) in &summary.fields {
            let error = field.error.with_context(|| format!("{folder} reports no error of {name}"))?.linf;
            ensure!(
                error <= ERROR_ALLOWANCE * released_error,
                "in {folder} the error of {name} is {error:.1e}, where the release had {released_error:.1e}"
            );
        }
        Ok(summary)
    }
}
