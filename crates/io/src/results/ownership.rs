//! Which files of a result folder are undular's. Nothing else is ever removed.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use super::folder::{self, CHECKSUMS, ENVELOPE, FRAMES, HISTORY, RUN, STATES, SUMMARY};
use super::states::States;
use super::{Format, Layout, ResultsError, Summary, exports, links, pictures};
use crate::atomic::{self, FileError};

/// What every run writes, in the order of removal. The summary goes first, as it vouches for the rest,
/// and the two that say which exports are the run's go last.
const ALWAYS: [&str; 5] = [SUMMARY, CHECKSUMS, HISTORY, STATES, RUN];

/// Removes the results and the plots of a run from `dir`, and leaves any other file.
pub fn clear(dir: &Path) -> Result<(), ResultsError> {
    require_no_links(dir)?;
    pictures::clear(dir)?;
    for name in own_files(dir) {
        folder::remove_with_empty_parents(dir, &name)?;
    }
    Ok(remove_partial_files(dir)?)
}

/// The paths from `dir` of the results that a run is known to have written there, in the order of removal.
pub fn own_files(dir: &Path) -> Vec<String> {
    let summary = Summary::read(dir).ok();
    let mut states = States::open(&dir.join(STATES)).ok();
    let layout = folder::read_layout(dir);
    let envelope = layout.as_ref().ok().and_then(envelope_name);
    let formats = match layout {
        Ok(layout) => layout.formats,
        // run.json is lost, but these are a run's states. A format with frames shows in the first.
        Err(_) if states.is_some() => exports::frame_formats(Format::ALL)
            .filter(|&format| dir.join(folder::frame_name(0, format)).is_file())
            .collect(),
        // A run that fails before its first state leaves only a summary.
        Err(_) => return summary.map(|_| SUMMARY.to_owned()).into_iter().collect(),
    };
    // A run that was killed may have exported more frames than it has stored.
    let outputs = summary.and(states.as_mut()).and_then(|states| states.outputs().ok());
    let frames = outputs.map_or_else(|| end_of_frames(dir, &formats, 0), |outputs| outputs.len() as u64);
    let (summary, rest) = ALWAYS.split_at(1);
    let mut names = Vec::from_iter(summary.iter().map(|name| name.to_string()));
    names.extend(exports_from(&formats, 0..frames));
    names.extend(envelope);
    names.extend(rest.iter().map(|name| name.to_string()));
    names.retain(|name| dir.join(name).is_file());
    names
}

/// The paths from `dir` that exist, and that a run with this layout and so many output times would write.
pub fn files_in_the_way(dir: &Path, layout: &Layout, frames: u64) -> Vec<String> {
    let is_written = |name: &String| {
        ALWAYS.contains(&name.as_str())
            || envelope_name(layout).as_ref() == Some(name)
            || layout.formats.iter().any(|&format| exports::solution_name(format) == name)
            || folder::parse_frame_name(name)
                .is_some_and(|(index, format)| index < frames && layout.formats.contains(&format))
    };
    entries(dir).into_iter().filter(is_written).collect()
}

/// The name of the envelope's file, if a run with this layout writes one.
pub(super) fn envelope_name(layout: &Layout) -> Option<String> {
    (!layout.envelope.is_empty()).then(|| ENVELOPE.to_owned())
}

/// Refuses a folder in which a result's name is that of a symbolic link, or of another special file.
pub fn require_no_links(dir: &Path) -> Result<(), ResultsError> {
    links::require_inside(dir, FRAMES)?;
    entries(dir).iter().filter(|name| is_reserved(name)).try_for_each(|name| links::require_inside(dir, name))
}

/// Removes what a run writes at its end, its frames from `first` on, and what a killed one left half done.
pub(super) fn drop_exports(dir: &Path, formats: &[Format], first: u64) -> Result<(), FileError> {
    for name in [SUMMARY, CHECKSUMS] {
        atomic::remove(&dir.join(name))?;
    }
    for name in exports_from(formats, first..end_of_frames(dir, formats, first)) {
        atomic::remove(&dir.join(name))?;
    }
    remove_partial_files(dir)
}

/// The last frame comes first, so that a removal that is cut short leaves no gap in the numbers.
fn exports_from(formats: &[Format], frames: std::ops::Range<u64>) -> Vec<String> {
    let mut names = Vec::from_iter(exports::frame_names(formats, frames));
    names.extend(formats.iter().map(|&format| exports::solution_name(format).to_owned()));
    names.reverse();
    names
}

/// A run numbers its frames without a gap, so they end at the first number that has no file.
fn end_of_frames(dir: &Path, formats: &[Format], first: u64) -> u64 {
    let exists =
        |index: &u64| exports::frame_names(formats, *index..index + 1).any(|name| dir.join(name).exists());
    first + (first..u64::MAX).take_while(exists).count() as u64
}

fn remove_partial_files(dir: &Path) -> Result<(), FileError> {
    for name in entries(dir) {
        let (folder, file) = name.split_at(name.rfind('/').map_or(0, |slash| slash + 1));
        if atomic::target_of_partial(file).is_some_and(|target| is_reserved(&format!("{folder}{target}"))) {
            folder::remove_with_empty_parents(dir, &name)?;
        }
    }
    Ok(())
}

/// Whether some run could write a file of this name.
fn is_reserved(name: &str) -> bool {
    ALWAYS.contains(&name)
        || name == ENVELOPE
        || Format::ALL.iter().any(|&format| exports::solution_name(format) == name)
        || folder::parse_frame_name(name).is_some()
}

/// The paths from `dir` of all that is in it and in its folder of frames.
fn entries(dir: &Path) -> BTreeSet<String> {
    let names = |dir: &Path| {
        let entries = fs::read_dir(dir).into_iter().flatten().flatten();
        entries.filter_map(|entry| entry.file_name().into_string().ok())
    };
    names(dir).chain(names(&dir.join(FRAMES)).map(|name| format!("{FRAMES}/{name}"))).collect()
}
