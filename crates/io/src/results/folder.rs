//! The names of a result folder's files, and what its JSON files share.

use std::fs;
use std::io::Write;
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{FORMAT, Format, Layout, ResultsError};
use crate::atomic::{self, FileError};

pub const RUN: &str = "run.json";
pub const SUMMARY: &str = "summary.json";
pub const HISTORY: &str = "history.csv";
pub const STATES: &str = "states.bin";
pub const ENVELOPE: &str = "envelope.csv";
pub const FRAMES: &str = "frames";
pub const SOLUTION_CSV: &str = "solution.csv";
pub const SOLUTION_NPZ: &str = "solution.npz";
pub const SOLUTION_PVD: &str = "solution.pvd";
/// The length and checksum of each of the results, written when a run ends.
pub const CHECKSUMS: &str = ".undular-checksums.json";

/// Whether a run has written to `dir`.
pub fn is_result_folder(dir: &Path) -> bool {
    dir.join(RUN).is_file()
}

/// The path of an output frame, relative to the folder.
pub fn frame_name(index: u64, format: Format) -> String {
    format!("{FRAMES}/{index:05}.{}", format.name())
}

/// The inverse of [`frame_name`].
pub fn parse_frame_name(name: &str) -> Option<(u64, Format)> {
    let (stem, extension) = name.strip_prefix(FRAMES)?.strip_prefix('/')?.split_once('.')?;
    let format = Format::from_name(extension).filter(|&format| format != Format::Npz)?;
    stem.parse().ok().filter(|&index| frame_name(index, format) == name).map(|index| (index, format))
}

/// Removes the file at the path `name` from `dir`, and the folders between that this leaves empty.
pub fn remove_with_empty_parents(dir: &Path, name: &str) -> Result<(), FileError> {
    atomic::remove(&dir.join(name))?;
    for parent in Path::new(name).ancestors().skip(1).filter(|parent| parent.file_name().is_some()) {
        // This fails, as it should, when the folder still holds something.
        let _ = fs::remove_dir(dir.join(parent));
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
