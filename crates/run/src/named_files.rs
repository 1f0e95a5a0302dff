//! The files that a case names, found without reading any of them.

use std::path::Path;

use toml::{Table, Value};
use undular_io::case::CaseError;
use undular_io::results::{self, ResultsError};

use crate::{RunError, Source};

/// A key of a case whose value is the path of an input file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NamedFile {
    /// The dotted key, as [`Source::set`] takes it.
    pub key: String,
    /// The path, as the case gives it.
    pub path: String,
}

impl NamedFile {
    /// The path's last part. The case may have been written on Windows.
    pub fn file_name(&self) -> &str {
        self.path.rsplit(['/', '\\']).next().unwrap_or_default()
    }
}

impl Source {
    /// The files that the case would read, but for those that are part of the program.
    pub fn named_files(&self) -> Vec<NamedFile> {
        let mut files = Vec::new();
        collect(self.document.table(), &mut Vec::new(), &mut files);
        files.retain(|file| self.files.embedded.iter().all(|(name, _)| *name != file.path));
        files
    }

    /// Refuses a case that names a file outside `dir`, from which its paths lead.
    pub(crate) fn require_files_inside(&self, dir: &Path) -> Result<(), RunError> {
        for NamedFile { key, path } in self.named_files() {
            let spellings = [path.replace('\\', "/"), path];
            let outcome = spellings.iter().try_for_each(|path| results::require_inside(dir, path));
            outcome.map_err(|error: ResultsError| {
                let problem = format!("{error}; a run is resumed only from the files in its own folder");
                RunError::case(&self.document, CaseError::new(key, problem))
            })?;
        }
        Ok(())
    }
}

/// Adds each `file` in `table`, which the keys `place` lead to.
fn collect<'a>(table: &'a Table, place: &mut Vec<&'a str>, files: &mut Vec<NamedFile>) {
    // Directly in these tables, `file` is the name of a constant, a parameter or a field.
    let holds_names = matches!(
        place[..],
        ["constants" | "pde" | "initial" | "exact" | "source" | "sponge"] | ["boundary"] | ["boundary", _]
    );
    for (name, value) in table {
        place.push(name);
        match value {
            Value::Table(inner) => collect(inner, place, files),
            Value::String(path) if name == "file" && !holds_names => {
                files.push(NamedFile { key: dotted(place), path: path.clone() });
            }
            _ => {}
        }
        place.pop();
    }
}

fn dotted(parts: &[&str]) -> String {
    let written = |part: &&str| match part.contains(['.', '"', '\'', ' ']) {
        true => Value::from(*part).to_string(),
        false => part.to_string(),
    };
    parts.iter().map(written).collect::<Vec<_>>().join(".")
}
