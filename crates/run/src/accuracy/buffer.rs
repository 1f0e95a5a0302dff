//! Keeping a run of a search in memory, so that the best need not be solved again to be stored.

use undular_io::results::{Frame, Status, Summary, Writer};
use undular_setup::Setup;
use undular_solver::{Snapshot, Solver, Step};

use crate::record::{Kept, Observer, Probes, envelope, frame, layout, stored};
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
    Running { entries: Vec<Entry>, probes: Probes, numbers: usize, end: f64 },
    Lost,
}

/// One step.
pub(super) struct Entry {
    step: Step,
    /// At the probes.
    readings: Vec<f64>,
    is_output_time: bool,
    snapshot: Option<Snapshot>,
}

/// A run that has ended.
pub(super) struct Recording {
    pub summary: Summary,
    pub symptoms: Vec<String>,
    entries: Vec<Entry>,
    last_frame: Frame,
    envelope: Option<Frame>,
}

impl Buffer {
    /// Records the solver's initial state.
    pub fn start(setup: &Setup, solver: &Solver) -> Self {
        let mut probes = Probes::new(setup);
        let first = Entry {
            step: solver.standing(),
            readings: probes.read(solver),
            is_output_time: true,
            snapshot: Some(solver.snapshot()),
        };
        Self::Running { entries: vec![first], probes, numbers: 0, end: setup.settings.end }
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
    fn observe(&mut self, solver: &Solver, step: Step, is_output_time: bool) -> Result<(), RunError> {
        let Self::Running { entries, probes, numbers, end } = self else { return Ok(()) };
        let span = |time: f64| (SNAPSHOTS * time / *end).floor();
        let is_shown = is_output_time || span(step.time) > span(step.time - step.size);
        let readings = probes.read(solver);
        *numbers += ENTRY_NUMBERS + readings.len() + if is_shown { solver.unknowns() } else { 0 };
        entries.push(Entry { step, readings, is_output_time, snapshot: is_shown.then(|| solver.snapshot()) });
        if *numbers > MOST_NUMBERS {
            *self = Self::Lost;
        }
        Ok(())
    }
}

impl Recording {
    /// Stores the run as if it had been recorded there.
    pub fn play(self, setup: &Setup, store: &Store) -> Result<Outcome, RunError> {
        let Self { summary, entries, last_frame, envelope, .. } = self;
        let probes = Probes::new(setup);
        let Store::Folder(folder) = store else {
            let mut series = Series::new(layout(setup));
            for Entry { step, readings, is_output_time, snapshot } in entries {
                series.push_row(probes.row_of(step, &readings));
                if let Some(snapshot) = snapshot.filter(|_| is_output_time) {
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
        for Entry { step, readings, is_output_time, snapshot } in entries {
            let row = probes.row_of(step, &readings);
            match snapshot {
                Some(snapshot) => writer.record(&row, is_output_time, || stored(snapshot.frame()))?,
                None => writer.record_row(&row)?,
            }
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
