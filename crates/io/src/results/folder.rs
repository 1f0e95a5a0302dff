//! The names of a result folder's files, and what its JSON files share.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{FORMAT, Format, Layout, ResultsError};
use crate::atomic::{self, FileError};

pub const RUN: &str = "run.json";
pub const SUMMARY: &str = "summary.json";
pub const HISTORY: &str = "history.csv";
pub const STATES: &str = "states.bin";
pub const FRAMES: &str = "frames";
pub const SOLUTION_CSV: &str = "solution.csv";
pub const SOLUTION_NPZ: &str = "solution.npz";
pub const SOLUTION_PVD: &str = "solution.pvd";
const PLOTS: &str = "plots";
/// The files made from the others when a run ends. The summary goes first, as it vouches for the rest.
const DERIVED: [&str; 4] = [SUMMARY, SOLUTION_CSV, SOLUTION_NPZ, SOLUTION_PVD];

/// Whether a run has written to `dir`.
pub fn is_result_folder(dir: &Path) -> bool {
    dir.join(RUN).is_file()
}

/// Removes the results and the plots of a run from `dir`, and leaves any other file.
pub fn clear(dir: &Path) -> Result<(), ResultsError> {
    if is_result_folder(dir) {
        let is_picture = |name: &str| [".svg", ".png", ".gif"].iter().any(|ending| name.ends_with(ending));
        remove_where(&dir.join(PLOTS), is_picture)?;
    }
    drop_exports(dir, 0)?;
    remove_where(dir, |name| [HISTORY, STATES, RUN].contains(&name))?;
    for folder in [FRAMES, PLOTS] {
        // This fails, as it should, when the folder still holds something.
        let _ = fs::remove_dir(dir.join(folder));
    }
    Ok(())
}

/// The path of an output frame, relative to the folder.
pub fn frame_name(index: u64, format: Format) -> String {
    format!("{FRAMES}/{index:05}.{}", format.name())
}

/// Removes the derived files, the frames from `first` on, and what a killed writer left half done.
pub fn drop_exports(dir: &Path, first: u64) -> Result<(), FileError> {
    for derived in DERIVED {
        remove_where(dir, |name| name == derived || partial_of(name) == Some(derived))?;
    }
    remove_where(&dir.join(FRAMES), |name| {
        let Some((stem, extension)) = name.split_once('.') else { return false };
        let is_later = stem.len() >= 5 && stem.parse().is_ok_and(|index: u64| index >= first);
        (is_later && Format::from_name(extension).is_some()) || partial_of(name).is_some()
    })
}

/// `NAME`, from the `.NAME.PID.partial` of an atomic write.
fn partial_of(name: &str) -> Option<&str> {
    Some(name.strip_prefix('.')?.strip_suffix(".partial")?.rsplit_once('.')?.0)
}

fn remove_where(dir: &Path, chosen: impl Fn(&str) -> bool) -> Result<(), FileError> {
    let entries = match fs::read_dir(dir) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(()),
        other => other.map_err(FileError::during("read", dir))?,
    };
    for entry in entries {
        let entry = entry.map_err(FileError::during("read", dir))?;
        if entry.file_name().to_str().is_some_and(&chosen) {
            fs::remove_file(entry.path()).map_err(FileError::during("remove", &entry.path()))?;
        }
    }
    Ok(())
}

pub fn write_layout(dir: &Path, layout: &Layout) -> Result<(), FileError> {
    #[derive(Serialize)]
    struct Stored<'a> {
        format: u32,
        version: &'static str,
        #[serde(flatten)]
        layout: &'a Layout,
    }
    atomic::write(&dir.join(RUN), |out| {
        let stored = Stored { format: FORMAT, version: env!("CARGO_PKG_VERSION"), layout };
        serde_json::to_writer_pretty(&mut *out, &stored)?;
        writeln!(out)
    })
}

pub fn read_layout(dir: &Path) -> Result<Layout, ResultsError> {
    if !is_result_folder(dir) {
        return Err(ResultsError::NoResults(dir.to_owned()));
    }
    read_json(&dir.join(RUN))
}

/// Reads the `format` key first, so that a later format is named as such and not as damage.
pub fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T, ResultsError> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u32,
    }
    let bytes = fs::read(path).map_err(FileError::during("read", path))?;
    let damaged = |error| ResultsError::damaged(path, error);
    let Versioned { format } = serde_json::from_slice(&bytes).map_err(damaged)?;
    if format > FORMAT {
        return Err(ResultsError::Newer { path: path.to_owned(), format });
    }
    serde_json::from_slice(&bytes).map_err(damaged)
}
