//! Reads a result folder, finished or not.

use std::fs;
use std::path::{Path, PathBuf};

use super::states::States;
use super::{Frame, Layout, ResultsError, Step, Summary, folder, table};
use crate::atomic::FileError;

/// The stored states and the history of a run.
#[derive(Debug)]
pub struct Reader {
    dir: PathBuf,
    layout: Layout,
    states: States,
    times: Vec<f64>,
    outputs: Vec<usize>,
}

impl Reader {
    /// Opens the folder, which has at least one state if this succeeds.
    pub fn open(dir: &Path) -> Result<Self, ResultsError> {
        let layout = folder::read_layout(dir)?;
        let path = dir.join(folder::STATES);
        let mut states = States::open(&path)?;
        if states.shape.fields != layout.fields.len() {
            return Err(ResultsError::damaged(&path, "it has other fields than run.json names"));
        }
        let heads: Result<Vec<_>, _> = (0..states.count).map(|record| states.head(record)).collect();
        let heads = heads.map_err(FileError::during("read", &path))?;
        let times = heads.iter().map(|head| head.0).collect();
        let outputs = (0..heads.len()).filter(|&record| heads[record].1).collect();
        Ok(Self { dir: dir.to_owned(), layout, states, times, outputs })
    }

    /// What the run set out to do.
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// How it ended.
    pub fn summary(&self) -> Result<Summary, ResultsError> {
        Summary::read(&self.dir)
    }

    /// The times of all stored states, in order: the output times, and snapshots between them.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// The indices in [`Reader::times`] of the output times.
    pub fn outputs(&self) -> &[usize] {
        &self.outputs
    }

    /// The index of the stored time that is nearest to `time`.
    pub fn nearest(&self, time: f64) -> usize {
        let distance = |index: &usize| (self.times[*index] - time).abs();
        (0..self.times.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
    }

    /// The state at an index of [`Reader::times`].
    pub fn frame(&mut self, index: usize) -> Result<Frame, ResultsError> {
        Ok(self.states.frame(index)?)
    }

    /// The [envelope](Layout::envelope), as a frame with a field for each of its columns, if the run has written one.
    pub fn envelope(&mut self) -> Result<Option<Frame>, ResultsError> {
        let path = self.dir.join(folder::ENVELOPE);
        if self.layout.envelope.is_empty() || !path.exists() {
            return Ok(None);
        }
        let text = fs::read_to_string(&path).map_err(FileError::during("read", &path))?;
        let last = self.frame(self.times.len() - 1)?;
        let envelope = table::parse_frame(&text, last, self.layout.envelope.len());
        envelope
            .map(Some)
            .ok_or_else(|| ResultsError::damaged(&path, "it does not hold one row of numbers for each node"))
    }

    /// The initial state's row, and one for each step.
    pub fn history(&self) -> Result<Vec<Step>, ResultsError> {
        Ok(self.rows()?.into_iter().filter(|row| !row.is_within_step()).collect())
    }

    /// The same with the rows that the probes have [within the steps](Step::is_within_step).
    pub fn rows(&self) -> Result<Vec<Step>, ResultsError> {
        let path = self.dir.join(folder::HISTORY);
        let text = fs::read_to_string(&path).map_err(FileError::during("read", &path))?;
        // A killed run can leave half a line.
        let rows = text.split_inclusive('\n').filter(|line| line.ends_with('\n'));
        let header_lines = table::history_header(&self.layout).lines().count();
        let parse = |(index, line): (usize, &str)| {
            let problem = || format!("line {} does not hold one number for each column", index + 1);
            table::parse_history_row(line, &self.layout)
                .ok_or_else(|| ResultsError::damaged(&path, problem()))
        };
        rows.enumerate().skip(header_lines).map(parse).collect()
    }
}
