//! `provenance.json`: which release, plugin and input files made a result.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use undular_io::atomic::{self, FileError};
use undular_io::case::Document;
use undular_io::results;
use undular_pde::{Origin, Registry};
use undular_setup::Setup;

use crate::folder::{CASE, PROVENANCE};
use crate::{FolderProblem, RunError, Source};

/// This release.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
/// The version of the JSON files that describe a run, a study or a sweep.
pub const FORMAT: u32 = 1;

/// What made a result.
#[derive(Debug, Serialize, Deserialize)]
pub struct Provenance {
    format: u32,
    /// The release.
    pub version: String,
    /// The words that started the process.
    pub command: Vec<String>,
    /// The shared library that held the equation, unless that was built in.
    pub plugin: Option<PathBuf>,
    /// Those of its input.
    pub checksums: Checksums,
}

/// The CRC-32 of all that decides a result, but for the release: the case, its files and the plugin.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Checksums(BTreeMap<String, u32>);

impl Provenance {
    /// That of a run of `setup` by this process.
    pub fn of(setup: &Setup) -> Result<Self, RunError> {
        Self::with_case(setup, &setup.resolved())
    }

    /// For a case from a result folder. Resolving it again could add the defaults of a later release.
    pub(crate) fn of_resolved(setup: &Setup) -> Result<Self, RunError> {
        Self::with_case(setup, &setup.document.table().to_string())
    }

    /// As the release that began the run in `dir` had it, which wrote no defaults for parameters that its equation lacked.
    pub(crate) fn as_begun(setup: &Setup, dir: &Path) -> Result<Self, RunError> {
        let (Ok(stored), Ok(mut case)) =
            (Source::file(dir.join(CASE)), setup.resolved().parse::<toml::Table>())
        else {
            return Self::of(setup);
        };
        let has = |document: &Document, key: &str| {
            document.table().get("pde").is_none_or(|pde| pde.get(key).is_some())
        };
        if let Some(parameters) = case.get_mut("pde").and_then(toml::Value::as_table_mut) {
            parameters.retain(|key, _| has(&stored.document, key) || has(&setup.document, key));
        }
        Self::with_case(setup, &case.to_string())
    }

    fn with_case(setup: &Setup, case: &str) -> Result<Self, RunError> {
        let plugin = if let Origin::Library(path) = &setup.plugin.origin { Some(path) } else { None };
        let mut checksums = BTreeMap::from([(CASE.to_owned(), crc32fast::hash(case.as_bytes()))]);
        checksums
            .extend(setup.inputs.iter().map(|input| (input.copy.clone(), crc32fast::hash(&input.bytes))));
        if let Some(path) = plugin {
            let library = fs::read(path).map_err(FileError::during("read", path))?;
            checksums.insert("the plugin".into(), crc32fast::hash(&library));
        }
        Ok(Self {
            format: FORMAT,
            version: VERSION.into(),
            command: std::env::args_os().map(|word| word.to_string_lossy().into_owned()).collect(),
            plugin: plugin.map(|path| path.to_string_lossy().into_owned().into()),
            checksums: Checksums(checksums),
        })
    }

    /// That of the run in `dir`.
    pub(crate) fn read(dir: &Path) -> Result<Self, RunError> {
        read_json(&dir.join(PROVENANCE))
    }

    pub(crate) fn require_same_input(&self, other: &Self, dir: &Path) -> Result<(), RunError> {
        match self.checksums.difference(&other.checksums) {
            Some(name) => Err(RunError::folder(dir, FolderProblem::Changed(name.to_owned()))),
            None => Ok(()),
        }
    }

    /// Refuses the folder of this run if its case, which is `document`, or a copy of an input has changed.
    pub(crate) fn require_same_files(&self, document: &Document, dir: &Path) -> Result<(), RunError> {
        let case = crc32fast::hash(document.table().to_string().as_bytes());
        let changed = match self.checksums.0.get(CASE) == Some(&case) {
            true => self.checksums.copies().find(|copy| !self.checksums.fits_copy(dir, copy)),
            false => Some(CASE),
        };
        changed.map_or(Ok(()), |name| Err(RunError::folder(dir, FolderProblem::Changed(name.to_owned()))))
    }

    /// Refuses to go on in `dir` if the equation came from a library, and the caller has loaded none for
    /// it. A plugin is native code, so a folder, which may come from anywhere, is never enough to load one.
    pub fn require_plugin(&self, source: &Source, registry: &Registry, dir: &Path) -> Result<(), RunError> {
        let (Some(library), Ok(name)) = (&self.plugin, source.document.pde()) else { return Ok(()) };
        let is_shadowed = match registry.find(name) {
            Ok(plugin) if plugin.origin != Origin::Linked => return Ok(()),
            found => found.is_ok(),
        };
        let problem = FolderProblem::PluginNotLoaded {
            equation: name.to_owned(),
            library: library.clone(),
            is_shadowed,
        };
        Err(RunError::folder(dir, problem))
    }
}

impl Checksums {
    /// The paths of the copies of the input files.
    pub(crate) fn copies(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str).filter(|name| name.starts_with("inputs/"))
    }

    /// Whether `dir` has this copy as it was made.
    pub(crate) fn fits_copy(&self, dir: &Path, copy: &str) -> bool {
        results::require_inside(dir, copy).is_ok()
            && fs::read(dir.join(copy)).is_ok_and(|bytes| self.0.get(copy) == Some(&crc32fast::hash(&bytes)))
    }

    /// The name of something that is not the same in both.
    pub fn difference<'a>(&'a self, other: &'a Self) -> Option<&'a str> {
        self.0
            .keys()
            .chain(other.0.keys())
            .find(|name| self.0.get(*name) != other.0.get(*name))
            .map(String::as_str)
    }
}

/// Writes a JSON file that appears whole or not at all. `value` has the key `format`.
pub fn write_json(path: &Path, value: &impl Serialize) -> Result<(), FileError> {
    atomic::write(path, |file| {
        serde_json::to_writer_pretty(&mut *file, value)?;
        writeln!(file)
    })
}

/// Reads a file that [`write_json`] wrote, with a `format` key that this release knows.
pub fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T, RunError> {
    let bytes = fs::read(path).map_err(FileError::during("read", path)).map_err(RunError::input)?;
    let damaged = |error| RunError::Input(format!("{} is damaged: {error}", path.display()));
    let value: serde_json::Value = serde_json::from_slice(&bytes).map_err(damaged)?;
    if value["format"].as_u64() > Some(FORMAT.into()) {
        return Err(RunError::Input(format!("{} is from a later release; update undular", path.display())));
    }
    serde_json::from_value(value).map_err(damaged)
}
