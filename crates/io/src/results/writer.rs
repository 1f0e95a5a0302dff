//! Streams a run to its folder. It keeps no more than one frame in memory.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::ledger::Fingerprint;
use super::log::Log;
use super::states::{self, Shape, States};
use super::{
    Format, Frame, Layout, ResultsError, Step, Summary, exports, folder, integrity, ownership, table,
};
use crate::atomic::{self, FileError};

/// Between the output times, states are kept for plots: as many as fit in these bytes, within these counts.
const SNAPSHOT_BYTES: u64 = 8 << 20;
const SNAPSHOT_COUNTS: (u64, u64) = (4, 200);

/// How far a [`Writer`] has come. It belongs in a checkpoint.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Position {
    history_bytes: u64,
    state_bytes: u64,
    frames: u64,
    /// The first release wrote no checksums.
    #[serde(default)]
    history_crc32: Option<u32>,
    #[serde(default)]
    state_crc32: Option<u32>,
}

impl Position {
    /// Tests that the history and the states in `dir` are whole up to here. It changes nothing.
    pub fn check(&self, dir: &Path) -> Result<(), ResultsError> {
        self.fingerprints(dir).map(drop)
    }

    fn fingerprints(&self, dir: &Path) -> Result<[Fingerprint; 2], ResultsError> {
        ownership::require_no_links(dir)?;
        let history = Log::check(&dir.join(folder::HISTORY), self.history_bytes, self.history_crc32)?;
        let states = Log::check(&dir.join(folder::STATES), self.state_bytes, self.state_crc32)?;
        Ok([history, states])
    }
}

/// Writes a result folder.
#[derive(Debug)]
pub struct Writer {
    dir: PathBuf,
    layout: Layout,
    history: Log,
    states: Log,
    frames: u64,
    latest: Option<Latest>,
    /// How many frames were on the disk at the last [`Writer::position`], if there was one.
    synced_frames: Option<u64>,
}

/// The state that was stored last.
#[derive(Clone, Copy, Debug)]
struct Latest {
    shape: Shape,
    time: f64,
    output: bool,
}

impl Writer {
    /// Starts a run in `dir`, which is made if need be. Earlier results there are removed.
    pub fn create(dir: &Path, layout: &Layout) -> Result<Self, ResultsError> {
        fs::create_dir_all(dir).map_err(FileError::during("create", dir))?;
        ownership::clear(dir)?;
        folder::write_layout(dir, layout)?;
        Self::open(dir, layout.clone(), [Fingerprint::EMPTY; 2], 0)
    }

    /// Goes back to a [`Writer::position`], and removes all that was written after it. The same calls
    /// then give the same bytes as they would have without the break.
    pub fn reopen(dir: &Path, position: &Position) -> Result<Self, ResultsError> {
        ownership::require_no_links(dir)?;
        Self::recover(dir, &folder::read_layout(dir)?, position).map(|(writer, _)| writer)
    }

    /// As [`Writer::reopen`], for a caller that knows the layout. It also names the files that were damaged
    /// and have been written again. If the history or the states are damaged, it changes nothing.
    pub fn recover(
        dir: &Path,
        layout: &Layout,
        position: &Position,
    ) -> Result<(Self, Vec<String>), ResultsError> {
        let kept = position.fingerprints(dir)?;
        let mut mended = Vec::new();
        match folder::read_layout(dir) {
            Ok(stored) if stored == *layout => {}
            Err(newer @ ResultsError::Newer { .. }) => return Err(newer),
            _ => {
                // The history must have the columns that the run will go on writing.
                let header = table::history_header(layout);
                let crc32 = crc32fast::hash(header.as_bytes());
                Log::check(&dir.join(folder::HISTORY), header.len() as u64, Some(crc32))?;
                folder::write_layout(dir, layout)?;
                mended.push(folder::RUN.to_owned());
            }
        }
        ownership::drop_exports(dir, &layout.formats, position.frames)?;
        ownership::envelope_name(layout).into_iter().try_for_each(|name| atomic::remove(&dir.join(name)))?;
        let mut writer = Self::open(dir, layout.clone(), kept, position.frames)?;
        if position.state_bytes > 0 {
            let path = dir.join(folder::STATES);
            let mut states = States::open(&path)?;
            let (time, output) = states.head(states.count - 1).map_err(FileError::during("read", &path))?;
            writer.latest = Some(Latest { shape: states.shape, time, output });
            mended.extend(exports::mend_frames(dir, layout, |_| true)?);
        }
        Ok((writer, mended))
    }

    fn open(dir: &Path, layout: Layout, kept: [Fingerprint; 2], frames: u64) -> Result<Self, ResultsError> {
        let [history, states] = kept;
        let mut history = Log::open(&dir.join(folder::HISTORY), history)?;
        if history.length() == 0 {
            history.push(|out| out.extend(table::history_header(&layout).bytes()))?;
        }
        let states = Log::open(&dir.join(folder::STATES), states)?;
        Ok(Self { dir: dir.to_owned(), layout, history, states, frames, latest: None, synced_frames: None })
    }

    /// Call this for the initial state and after every step, with `output` set at the output times.
    /// `frame` is called at those, and at a bounded number of other times for the plots.
    pub fn record(
        &mut self,
        step: &Step,
        output: bool,
        frame: impl FnOnce() -> Frame,
    ) -> Result<(), ResultsError> {
        self.record_row(step)?;
        if output || self.wants_snapshot(step.time) {
            self.store(&frame(), output)?;
        }
        Ok(())
    }

    /// As [`Self::record`], for a step between the output times whose state is no longer known.
    pub fn record_row(&mut self, step: &Step) -> Result<(), ResultsError> {
        if step.invariants.len() != self.layout.invariants.len()
            || step.probes.len() != self.layout.probes.len()
            || step.probes.iter().any(|probe| probe.len() != self.layout.fields.len())
        {
            return Err(ResultsError::Mismatch("a step has other invariants or probes than the run"));
        }
        self.history.push(|out| out.extend(table::history_row(step).bytes()))?;
        Ok(())
    }

    /// Stores the state at an output time that lies within a step, and has no row.
    pub fn record_output(&mut self, frame: &Frame) -> Result<(), ResultsError> {
        self.store(frame, true)
    }

    /// The run is cut into equal spans of time, and the first state in each is kept.
    fn wants_snapshot(&self, time: f64) -> bool {
        self.latest.is_none_or(|latest| {
            let (least, most) = SNAPSHOT_COUNTS;
            let spans = (SNAPSHOT_BYTES / latest.shape.record_bytes()).clamp(least, most) as f64;
            let span = |time: f64| (time / self.layout.end * spans).floor();
            span(time) > span(latest.time)
        })
    }

    fn store(&mut self, frame: &Frame, output: bool) -> Result<(), ResultsError> {
        let shape = Shape::of(frame)
            .filter(|shape| shape.fields == self.layout.fields.len())
            .filter(|shape| self.latest.is_none_or(|latest| latest.shape == *shape))
            .ok_or(ResultsError::Mismatch("a frame's arrays do not fit each other or the run"))?;
        if output {
            for format in exports::frame_formats(&self.layout.formats) {
                exports::write_frame(&self.dir, &self.layout, self.frames, format, frame)?;
            }
            self.frames += 1;
        }
        let is_first = self.latest.replace(Latest { shape, time: frame.time, output }).is_none();
        self.states.push(|out| {
            if is_first {
                states::encode_header(&shape, &frame.cells, out);
            }
            states::encode_record(frame, output, out);
        })?;
        self.states.flush()?;
        self.history.flush()?;
        // A long series is listed afresh less and less often, so that the work stays linear.
        let is_time_to_list = output && (self.frames <= 64 || self.frames.is_power_of_two());
        if is_time_to_list && self.layout.formats.contains(&Format::Vtu) {
            exports::write_solution(&self.dir, &self.layout, Format::Vtu)?;
        }
        Ok(())
    }

    /// Puts all that has been written on the disk, so that a checkpoint can count on it, and says how far
    /// that goes.
    pub fn position(&mut self) -> Result<Position, ResultsError> {
        self.history.sync()?;
        self.states.sync()?;
        if self.synced_frames != Some(self.frames) {
            let unsynced = self.synced_frames.unwrap_or(0)..self.frames;
            self.sync(exports::frame_names(&self.layout.formats, unsynced).chain([folder::RUN.to_owned()]))?;
            self.synced_frames = Some(self.frames);
        }
        Ok(Position {
            history_bytes: self.history.length(),
            state_bytes: self.states.length(),
            frames: self.frames,
            history_crc32: Some(self.history.crc32()),
            state_crc32: Some(self.states.crc32()),
        })
    }

    /// Puts these files and their names on the disk. The user may have moved frames away by now.
    fn sync(&self, names: impl Iterator<Item = String>) -> Result<(), FileError> {
        let mut paths = names.map(|name| self.dir.join(name)).filter(|path| path.exists());
        paths.try_for_each(|path| atomic::sync(&path))?;
        atomic::sync_folder(&self.dir.join(folder::FRAMES));
        atomic::sync_folder(&self.dir);
        Ok(())
    }

    /// Writes the [envelope](Layout::envelope), as a frame with a field for each of its columns. Call it before
    /// [`Self::finish`].
    pub fn record_envelope(&mut self, envelope: &Frame) -> Result<(), ResultsError> {
        if Shape::of(envelope).is_none_or(|shape| shape.fields != self.layout.envelope.len()) {
            return Err(ResultsError::Mismatch("the envelope has other columns than the run"));
        }
        let write = |out: &mut _| table::write_frame(out, envelope, &self.layout.envelope);
        Ok(atomic::write(&self.dir.join(folder::ENVELOPE), write)?)
    }

    /// Ends the run, however it went. `last` becomes an output frame if it is not one yet. The summary
    /// is written last, so a folder that has one is complete. If the run has had a [`Writer::position`] or
    /// [is worth it](Summary::is_worth_syncing), the results reach the disk before the summary does.
    pub fn finish(mut self, summary: &Summary, last: &Frame) -> Result<(), ResultsError> {
        if !self.latest.is_some_and(|latest| latest.output && latest.time == last.time) {
            self.store(last, true)?;
        }
        self.history.flush()?;
        self.states.flush()?;
        for &format in &self.layout.formats {
            exports::write_solution(&self.dir, &self.layout, format)?;
        }
        integrity::write_checksums(&self.dir, &self.layout, self.frames)?;
        let is_durable = self.synced_frames.is_some() || summary.is_worth_syncing();
        if is_durable {
            self.position()?;
            let solutions = self.layout.formats.iter().map(|&format| exports::solution_name(format));
            let names = solutions.chain([folder::CHECKSUMS]).map(String::from);
            self.sync(names.chain(ownership::envelope_name(&self.layout)))?;
        }
        summary.store(&self.dir, is_durable)
    }
}
