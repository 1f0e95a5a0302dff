//! Finding and mending damage in the results of a run that has ended.
//!
//! A short run is not synced to the disk, and neither were the runs of the first release, so a power cut can
//! leave their summary beside files that are empty or cut short. A file that is missing is taken to have
//! been removed on purpose: the summary gets its name last, and file systems keep that order.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use super::folder::{self, CHECKSUMS, ENVELOPE, HISTORY, RUN, STATES, SUMMARY};
use super::ledger::Ledger;
use super::{Layout, Reader, ResultsError, Summary, exports, ownership};
use crate::atomic::{self, FileError};

/// The files from which all others can be made again.
const PRIMARY: [&str; 3] = [RUN, HISTORY, STATES];

/// Writes the checksums of a run's results. It has `frames` output times.
pub(super) fn write_checksums(dir: &Path, layout: &Layout, frames: u64) -> Result<(), FileError> {
    let mut names = Vec::from_iter(exports::frame_names(&layout.formats, 0..frames));
    let solutions = layout.formats.iter().map(|&format| exports::solution_name(format));
    names.extend(solutions.chain(PRIMARY).map(String::from));
    names.extend(ownership::envelope_name(layout));
    names.retain(|name| dir.join(name).exists());
    let mut ledger = Ledger::new(dir, CHECKSUMS);
    names.iter().try_for_each(|name| ledger.add(name))?;
    ledger.save()
}

/// The files of a run that has ended which are not as it wrote them.
#[derive(Debug)]
pub struct Damage {
    names: Vec<String>,
}

impl Damage {
    /// Reads all the results in `dir`, and changes nothing.
    pub fn find(dir: &Path) -> Result<Self, ResultsError> {
        ownership::require_no_links(dir)?;
        let mut names = ownership::own_files(dir);
        names.retain(|name| name != SUMMARY && name != CHECKSUMS);
        match Ledger::read(dir, CHECKSUMS) {
            Ok(ledger) => {
                // Without a sound run.json and states.bin, none of the files was known as the run's.
                let primary = PRIMARY.iter().filter(|name| dir.join(name).exists());
                names.extend(primary.map(|name| name.to_string()));
                let listed: BTreeSet<&str> = ledger.names().collect();
                names.retain(|name| listed.contains(name.as_str()) && !ledger.vouches_for(name));
            }
            Err(newer @ ResultsError::Newer { .. }) => return Err(newer),
            Err(_) => {
                names.retain(|name| name != STATES && !looks_whole(&dir.join(name)));
                names.extend(disagreement(dir)?.map(String::from));
                names.extend(dir.join(CHECKSUMS).exists().then(|| CHECKSUMS.to_owned()));
            }
        }
        names.sort();
        names.dedup();
        Ok(Self { names })
    }

    /// Their paths from the folder.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// One of the damaged files that cannot be made from the others, if there is such a one.
    pub fn primary_file(&self) -> Option<&'static str> {
        PRIMARY.into_iter().chain([ENVELOPE]).find(|name| self.has(name))
    }

    /// Whether [`Self::mend`] can put all right. If not, the run has to be computed again.
    pub fn is_mendable(&self, dir: &Path) -> bool {
        self.primary_file().is_none() && [RUN, STATES].iter().all(|name| dir.join(name).exists())
    }

    fn has(&self, name: &str) -> bool {
        self.names.binary_search_by(|other| other.as_str().cmp(name)).is_ok()
    }

    /// A file that differs but looks whole may hold somebody's edits. This keeps each as `NAME.changed`,
    /// and gives the new names.
    pub fn set_edits_aside(&self, dir: &Path) -> Result<Vec<String>, ResultsError> {
        let mut kept = Vec::new();
        for name in self.names.iter().filter(|name| ![STATES, RUN, CHECKSUMS].contains(&name.as_str())) {
            let path = dir.join(name);
            if looks_whole(&path) {
                let mut free = format!("{name}.changed");
                while fs::symlink_metadata(dir.join(&free)).is_ok() {
                    free += ".changed";
                }
                fs::rename(&path, dir.join(&free)).map_err(FileError::during("rename", &path))?;
                kept.push(free);
            }
        }
        Ok(kept)
    }

    /// Makes the damaged exports again from the stored states.
    pub fn mend(&self, dir: &Path) -> Result<(), ResultsError> {
        let reader = Reader::open(dir)?;
        let layout = reader.layout();
        exports::mend_frames(dir, layout, |name| self.has(name))?;
        for &format in layout.formats.iter().filter(|&&format| self.has(exports::solution_name(format))) {
            exports::write_solution(dir, layout, format)?;
        }
        write_checksums(dir, layout, reader.outputs().len() as u64)?;
        Ok(self.names.iter().try_for_each(|name| atomic::sync(&dir.join(name)))?)
    }
}

/// Whether an export or a text file ends as such files do, and has no hole.
fn looks_whole(path: &Path) -> bool {
    /// A ZIP archive without a comment ends with a record of this length.
    const ZIP_END_BYTES: usize = 22;
    let Ok(bytes) = fs::read(path) else { return false };
    if path.ends_with(folder::SOLUTION_NPZ) {
        bytes.last_chunk::<ZIP_END_BYTES>().is_some_and(|end| end.starts_with(b"PK\x05\x06"))
    } else {
        bytes.ends_with(b"\n") && !bytes.contains(&0)
    }
}

/// The primary file that does not reach the time of the summary, if there is one.
fn disagreement(dir: &Path) -> Result<Option<&'static str>, ResultsError> {
    if !PRIMARY.iter().all(|name| dir.join(name).exists()) {
        return Ok(None);
    }
    let end = Summary::read(dir)?.time;
    let reader = match Reader::open(dir) {
        Err(ResultsError::Damaged { path, .. }) => {
            return Ok(Some(if path.ends_with(RUN) { RUN } else { STATES }));
        }
        reader => reader?,
    };
    if reader.times().last() != Some(&end) {
        return Ok(Some(STATES));
    }
    let reaches_end = reader.history().is_ok_and(|rows| rows.last().is_some_and(|row| row.time == end));
    Ok((!reaches_end).then_some(HISTORY))
}
