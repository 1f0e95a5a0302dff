//! Streams a run to its folder. It keeps no more than one frame in memory.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::log::Log;
use super::states::{self, Shape, States};
use super::{Format, Frame, Layout, ResultsError, Step, Summary, folder, npz, table, vtu};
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
        folder::clear(dir)?;
        folder::write_layout(dir, layout)?;
        Self::open(dir, layout.clone(), &Position::default())
    }

    /// Goes back to a [`Writer::position`], and removes all that was written after it. The same calls
    /// then give the same bytes as they would have without the break.
    pub fn reopen(dir: &Path, position: &Position) -> Result<Self, ResultsError> {
        let layout = folder::read_layout(dir)?;
        folder::drop_exports(dir, position.frames)?;
        let mut writer = Self::open(dir, layout, position)?;
        if position.state_bytes > 0 {
            let path = dir.join(folder::STATES);
            let mut states = States::open(&path)?;
            let (time, output) = states.head(states.count - 1).map_err(FileError::during("read", &path))?;
            writer.latest = Some(Latest { shape: states.shape, time, output });
        }
        Ok(writer)
    }

    fn open(dir: &Path, layout: Layout, position: &Position) -> Result<Self, ResultsError> {
        let mut history = Log::open(&dir.join(folder::HISTORY), position.history_bytes)?;
        if position.history_bytes == 0 {
            history.push(|out| out.extend(table::history_header(&layout).bytes()))?;
        }
        let states = Log::open(&dir.join(folder::STATES), position.state_bytes)?;
        Ok(Self { dir: dir.to_owned(), layout, history, states, frames: position.frames, latest: None })
    }

    /// Call this for the initial state and after every step, with `output` set at the output times.
    /// `frame` is called at those, and at a bounded number of other times for the plots.
    pub fn record(
        &mut self,
        step: &Step,
        output: bool,
        frame: impl FnOnce() -> Frame,
    ) -> Result<(), ResultsError> {
        if step.invariants.len() != self.layout.invariants.len()
            || step.probes.len() != self.layout.probes.len()
            || step.probes.iter().any(|probe| probe.len() != self.layout.fields.len())
        {
            return Err(ResultsError::Mismatch("a step has other invariants or probes than the run"));
        }
        self.history.push(|out| out.extend(table::history_row(step).bytes()))?;
        if output || self.wants_snapshot(step.time) {
            self.store(&frame(), output)?;
        }
        Ok(())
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
            self.export(frame)?;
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
        if output && (self.frames <= 64 || self.frames.is_power_of_two()) {
            self.write_collection()?;
        }
        Ok(())
    }

    fn export(&self, frame: &Frame) -> Result<(), FileError> {
        for &format in self.layout.formats.iter().filter(|&&format| format != Format::Npz) {
            let frames = self.dir.join(folder::FRAMES);
            fs::create_dir_all(&frames).map_err(FileError::during("create", &frames))?;
            atomic::write(&self.dir.join(folder::frame_name(self.frames, format)), |out| match format {
                Format::Vtu => vtu::write_frame(out, frame, &self.layout.fields),
                _ => table::write_frame(out, frame, &self.layout.fields),
            })?;
        }
        Ok(())
    }

    fn write_collection(&self) -> Result<(), ResultsError> {
        if self.layout.formats.contains(&Format::Vtu) {
            let mut states = States::open(&self.dir.join(folder::STATES))?;
            let path = self.dir.join(folder::SOLUTION_PVD);
            atomic::write(&path, |out| vtu::write_collection(out, &mut states))?;
        }
        Ok(())
    }

    /// Puts the history and the states on the disk, and says how long they are.
    pub fn position(&mut self) -> Result<Position, ResultsError> {
        self.history.sync()?;
        self.states.sync()?;
        let (history_bytes, state_bytes) = (self.history.length(), self.states.length());
        Ok(Position { history_bytes, state_bytes, frames: self.frames })
    }

    /// Ends the run, however it went. `last` becomes an output frame if it is not one yet. The summary
    /// is written last, so a folder that has one is complete.
    pub fn finish(mut self, summary: &Summary, last: &Frame) -> Result<(), ResultsError> {
        if !self.latest.is_some_and(|latest| latest.output && latest.time == last.time) {
            self.store(last, true)?;
        }
        self.history.flush()?;
        self.states.flush()?;
        self.write_collection()?;
        let Layout { formats, fields, .. } = &self.layout;
        if formats.contains(&Format::Csv) {
            atomic::write(&self.dir.join(folder::SOLUTION_CSV), |out| table::write_frame(out, last, fields))?;
        }
        if formats.contains(&Format::Npz) {
            let mut states = States::open(&self.dir.join(folder::STATES))?;
            atomic::write(&self.dir.join(folder::SOLUTION_NPZ), |out| npz::write(out, &mut states, fields))?;
        }
        summary.write(&self.dir)
    }
}
