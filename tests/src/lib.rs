//! What the tests share: a scratch folder in which to run the program, and views of what it printed.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;

/// A temporary working folder for one test.
pub struct Scratch {
    program: PathBuf,
    dir: tempfile::TempDir,
}

impl Scratch {
    /// An empty folder in which to run `program`.
    pub fn new(program: impl Into<PathBuf>) -> Self {
        Self { program: program.into(), dir: tempfile::tempdir().unwrap() }
    }

    /// The program's path.
    pub fn program(&self) -> &Path {
        &self.program
    }

    /// The full path of a file in the folder.
    pub fn path(&self, name: &str) -> PathBuf {
        self.dir.path().join(name)
    }

    /// Writes a file, and the folders above it.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    /// The text of a file.
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The contents of a JSON file.
    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// Every file under a folder, by its path from there.
    pub fn tree(&self, name: &str) -> BTreeMap<String, Vec<u8>> {
        let mut files = BTreeMap::new();
        for entry in fs::read_dir(self.path(name)).unwrap().map(Result::unwrap) {
            let child = entry.file_name().into_string().unwrap();
            if entry.path().is_dir() {
                let inner = self.tree(&format!("{name}/{child}"));
                files.extend(inner.into_iter().map(|(path, bytes)| (format!("{child}/{path}"), bytes)));
            } else {
                files.insert(child, fs::read(entry.path()).unwrap());
            }
        }
        files
    }

    /// The program with the words of `line` as its arguments, ready to start in the folder.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(&self.program);
        command.args(line.split_whitespace()).current_dir(self.dir.path());
        command.env_remove("RUST_LOG").env_remove("UNDULAR_PLUGIN_PATH");
        command
    }

    /// Runs the program with the words of `line`.
    pub fn undular(&self, line: &str) -> Outcome {
        self.command(line).output().unwrap().into()
    }

    /// The summary of `undular run` with the words of `line`, which must succeed on a valid mesh.
    #[track_caller]
    pub fn solve(&self, line: &str) -> Value {
        let summary = self.undular(&format!("run {line} --json")).exits(0).json();
        assert!(figure(&summary, "min_element_size") > 0.0);
        summary
    }
}

/// How the program ended.
#[derive(Debug)]
pub struct Outcome {
    /// The exit code, unless a signal killed it.
    pub code: Option<i32>,
    /// Standard output.
    pub stdout: String,
    /// Standard error.
    pub stderr: String,
}

impl From<Output> for Outcome {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Self { code: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }
}

impl Outcome {
    /// Asserts the exit code.
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that standard error has each of `phrases`.
    #[track_caller]
    pub fn says(self, phrases: &[&str]) -> Self {
        assert!(
            phrases.iter().all(|phrase| self.stderr.contains(phrase)),
            "{phrases:?} not in: {}",
            self.stderr
        );
        self
    }

    /// Standard output, which must be JSON and nothing else.
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {}", self.stdout))
    }
}

/// The number at a dotted path. An invariant also has `change`, and `drift`, the relative change.
#[track_caller]
pub fn figure(value: &Value, path: &str) -> f64 {
    match path.rsplit_once('.') {
        Some((invariant, kind @ ("change" | "drift"))) => {
            let [first, last] = ["initial", "final"].map(|end| figure(value, &format!("{invariant}.{end}")));
            if kind == "change" { last - first } else { (last / first - 1.0).abs() }
        }
        _ => {
            let number = value.pointer(&format!("/{}", path.replace('.', "/"))).and_then(Value::as_f64);
            number.unwrap_or_else(|| panic!("no number at {path} in {value:#}"))
        }
    }
}

/// Asserts that the number at `path` is within `tolerance` of `expected`.
#[track_caller]
pub fn assert_near(value: &Value, path: &str, expected: f64, tolerance: f64) {
    let found = figure(value, path);
    assert!((found - expected).abs() <= tolerance, "{path} is {found}, not within {tolerance} of {expected}");
}

/// Asserts that the number at `path` is at most `bound`.
#[track_caller]
pub fn assert_below(value: &Value, path: &str, bound: f64) {
    let found = figure(value, path);
    assert!(found <= bound, "{path} is {found}, above {bound}");
}

/// Asserts that the number at `path` is at most `ratio` times that in `other`.
#[track_caller]
pub fn assert_gain(value: &Value, other: &Value, path: &str, ratio: f64) {
    assert_below(value, path, ratio * figure(other, path));
}
