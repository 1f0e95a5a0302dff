//! Which pictures are undular's, so that drawing and clearing leave the user's own alone.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use super::folder::CHECKSUMS;
use super::ledger::{EXTRAS, Ledger};
use super::{ResultsError, folder};
use crate::atomic::{self, FileError};

const PLOTS: &str = "plots";

/// A folder for the pictures of a run, with the record of those that undular has drawn there.
#[derive(Debug)]
pub struct Pictures {
    dir: PathBuf,
    /// It lies in the run's folder if the pictures are in its `plots`, and else beside them.
    ledger: Ledger,
    /// What leads from the ledger's folder to the pictures.
    prefix: String,
}

impl Pictures {
    /// For the pictures of the run in `run`. They go to `out`, or else to the run's `plots`.
    pub fn open(run: &Path, out: Option<&Path>) -> Result<Self, ResultsError> {
        let plots = run.join(PLOTS);
        let dir = out.map_or(plots.clone(), Path::to_owned);
        fs::create_dir_all(&dir).map_err(FileError::during("create", &dir))?;
        let is_plots = out.is_none() || fs::canonicalize(&plots).ok() == fs::canonicalize(&dir).ok();
        Ok(if is_plots { Self::of_run(run) } else { Self::with_ledger_in(&dir, String::new(), true) }?)
    }

    fn of_run(run: &Path) -> Result<Self, FileError> {
        // A run that has checksums is younger than the release that kept no record of its pictures.
        Self::with_ledger_in(run, format!("{PLOTS}/"), !run.join(CHECKSUMS).exists())
    }

    fn with_ledger_in(root: &Path, prefix: String, may_be_old: bool) -> Result<Self, FileError> {
        let mut pictures = Self { dir: root.join(&prefix), ledger: Ledger::open(root), prefix };
        if may_be_old && !root.join(EXTRAS).exists() {
            for entry in fs::read_dir(&pictures.dir).into_iter().flatten().flatten() {
                if let Some(name) = entry.file_name().to_str()
                    && entry.file_type().is_ok_and(|kind| kind.is_file())
                    && is_of_first_release(name, &entry.path())
                {
                    pictures.ledger.add(&format!("{}{name}", pictures.prefix))?;
                }
            }
        }
        Ok(pictures)
    }

    /// Where the picture of this name goes.
    pub fn path(&self, name: &str) -> PathBuf {
        self.dir.join(name)
    }

    /// Whether a file of this name is there that undular did not draw, or that has been changed since.
    pub fn is_in_the_way(&self, name: &str) -> bool {
        let path = self.path(name);
        let is_ours = || path.is_file() && self.ledger.vouches_for(&format!("{}{name}", self.prefix));
        fs::symlink_metadata(&path).is_ok() && !atomic::is_blank(&path) && !is_ours()
    }

    /// Notes that undular has just drawn the picture of this name.
    pub fn record(&mut self, name: &str) -> Result<(), ResultsError> {
        self.ledger.add(&format!("{}{name}", self.prefix))?;
        Ok(self.ledger.save()?)
    }
}

/// Removes the pictures that undular drew in the run's `plots`.
pub(super) fn clear(run: &Path) -> Result<(), FileError> {
    if folder::is_result_folder(run) { Pictures::of_run(run)?.ledger.clear() } else { Ok(()) }
}

/// The first release kept no record. Its pictures are known by their names, and by how it began each format.
fn is_of_first_release(name: &str, path: &Path) -> bool {
    const STEMS: [&str; 8] =
        ["profiles", "trajectories", "field", "mesh", "invariants", "steps", "probes", "animation"];
    /// Enough for the longest of the beginnings below.
    const HEAD_BYTES: u64 = 256;
    let Some((stem, extension)) = name.split_once('.') else { return false };
    let mut head = Vec::new();
    let read = |file: File| file.take(HEAD_BYTES).read_to_end(&mut head);
    let is_named_so = STEMS.contains(&stem) || is_overview(stem, path);
    if !is_named_so || File::open(path).and_then(read).is_err() {
        return false;
    }
    match extension {
        "csv" => head.starts_with(b"panel,series,x,y,value\n"),
        "svg" => String::from_utf8_lossy(&head).contains("fill=\"#202020\" stroke-linejoin=\"round\">\n"),
        // The palette starts with white, and with shades of the ink.
        "gif" => head.starts_with(b"GIF89a") && head.get(13..22) == Some(b"\xff\xff\xff   ***"),
        "png" => fs::metadata(path).is_ok_and(|metadata| is_bare_png(&head, metadata.len())),
        _ => false,
    }
}

/// `overview-FIELD`, for a field of the run if the picture is in the run's folder.
fn is_overview(stem: &str, path: &Path) -> bool {
    let Some(field) = stem.strip_prefix("overview-") else { return false };
    match path.ancestors().nth(2).and_then(|run| folder::read_layout(run).ok()) {
        Some(layout) => layout.fields.iter().any(|name| name.replace('-', "_") == field),
        None => true,
    }
}

/// A PNG of 8-bit RGBA with all its pixels in one chunk, and no chunk that other programs add.
fn is_bare_png(head: &[u8], length: u64) -> bool {
    /// The signature, the chunks IHDR and IEND, and the frame of the chunk IDAT.
    const OVERHEAD: u64 = 8 + 25 + 12 + 12;
    /// No figure is narrower than one panel.
    const LEAST_WIDTH: u32 = 600;
    let width = head.get(16..).and_then(<[u8]>::first_chunk).map_or(0, |&bytes| u32::from_be_bytes(bytes));
    let data_bytes = u32::try_from(length.saturating_sub(OVERHEAD)).unwrap_or_default();
    head.starts_with(b"\x89PNG\r\n\x1a\n")
        && width >= LEAST_WIDTH
        && head.get(24..29) == Some(&[8, 6, 0, 0, 0])
        && head.get(33..37) == Some(&data_bytes.to_be_bytes())
        && head.get(37..41) == Some(b"IDAT")
}
