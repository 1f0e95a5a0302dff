//! Keeping a run of a search in memory, so that the best need not be solved again to be stored.

use undular_io::results::{Frame, Status, Summary, Writer};
use undular_setup::Setup;
use undular_solver::{Snapshot, Solver, Step};

use crate::record::{Entry, History, Kept, Observer, envelope, frame, layout, stored};
use crate::solution::Series;
use crate::store::Store;
use crate::{Outcome, RunError, summary};

/// A buffer is given up beyond this many numbers, which take 64 MB.
const MOST_NUMBERS: usize = 1 << 23;
/// About the numbers that any entry takes.
const ENTRY_NUMBERS: usize = 20;
/// Between the output times it keeps up to this many states, for the animation.
const SNAPSHOTS: f64 = 100.0;

pub(super) enum Buffer {
    Running { entries: Entries, history: Box<History>, numbers: usize, end: f64 },
    Lost,
}

/// Each with the state at its time, if that is kept.
type Entries = Vec<(Entry, Option<Snapshot>)>;

/// A run that has ended.
pub(super) struct Recording {
    pub summary: Summary,
    pub symptoms: Vec<String>,
    entries: Entries,
    last_frame: Frame,
    envelope: Option<Frame>,
}

impl Buffer {
    /// Records the solver's initial state.
    pub fn start(setup: &Setup, solver: &Solver) -> Self {
        let mut history = Box::new(History::new(setup, solver));
        let entries = vec![(history.first_entry(solver), Some(solver.snapshot()))];
        Self::Running { entries, history, numbers: 0, end: setup.settings.end }
    }

    /// The recording of a run that has ended, with the cause of its failure if it has one.
    pub fn finish(self, setup: &Setup, solver: &Solver, failure: Option<String>) -> Option<Box<Recording>> {
        let Self::Running { entries, .. } = self else { return None };
        let (mut summary, symptoms) = summary::of(setup, solver);
        if failure.is_some() {
            summary.status = Status::Failed;
            summary.cause = failure;
        }
        Some(Box::new(Recording {
            summary,
            symptoms,
            entries,
            last_frame: frame(solver),
            envelope: envelope(setup, solver),
        }))
    }
}

impl Observer for Buffer {
    fn observe(&mut self, solver: &Solver, step: Step, outputs: &[f64]) -> Result<(), RunError> {
        let Self::Running { entries, history, numbers, end } = self else { return Ok(()) };
        let span = |time: f64| (SNAPSHOTS * time / *end).floor();
        for entry in history.entries(solver, step, outputs) {
            let is_shown =
                entry.is_output || entries.last().is_some_and(|(last, _)| span(entry.time) > span(last.time));
            let readings = entry.row.as_ref().map_or(0, |row| row.probes.iter().map(Vec::len).sum());
            *numbers += ENTRY_NUMBERS + readings + if is_shown { solver.unknowns() } else { 0 };
            if *numbers > MOST_NUMBERS {
                *self = Self::Lost;
                break;
            }
            let snapshot = is_shown.then(|| solver.snapshot_at(entry.time));
            entries.push((entry, snapshot));
        }
        Ok(())
    }
}

impl Recording {
    /// Stores the run as if it had been recorded there.
    pub fn play(self, setup: &Setup, store: &Store) -> Result<Outcome, RunError> {
        let Self { summary, entries, last_frame, envelope, .. } = self;
        let Store::Folder(folder) = store else {
            let mut series = Series::new(layout(setup));
            for (entry, snapshot) in entries {
                entry.row.into_iter().for_each(|row| series.push_row(row));
                if let Some(snapshot) = snapshot.filter(|_| entry.is_output) {
                    series.push_frame(stored(snapshot.frame()));
                }
            }
            if series.last_frame_time() != Some(last_frame.time) {
                series.push_frame(last_frame);
            }
            return Ok(Outcome { summary, kept: Kept::Memory(Box::new(series)) });
        };
        let _phase = tracing::info_span!("output").entered();
        let mut writer = Writer::create(folder.dir(), &layout(setup))?;
        for (entry, snapshot) in entries {
            entry.write(&mut writer, snapshot.map(|snapshot| move || stored(snapshot.frame())))?;
        }
        // Results must be on the disk before the checkpoints that could bring them back are removed.
        if summary.is_worth_syncing() {
            folder.sync_record(setup)?;
            writer.position()?;
        }
        envelope.iter().try_for_each(|envelope| writer.record_envelope(envelope))?;
        writer.finish(&summary, &last_frame)?;
        folder.remove_checkpoints()?;
        Ok(Outcome { summary, kept: Kept::Folder(folder.dir().to_owned()) })
    }
}
