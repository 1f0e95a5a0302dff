//! Streams a run into a folder that holds its case, with checkpoints.

use std::time::{Duration, Instant};

use undular_io::results::{Position, ResultsError, Status, Summary, Writer};
use undular_setup::Setup;
use undular_solver::{Solver, Step};

use super::{Entry, History, Kept, Observer, Recorder, envelope, frame, frame_at, layout};
use crate::RunError;
use crate::checkpoints::{Checkpoint, Checkpoints};
use crate::folder::Folder;
use crate::stepping::LOG;

pub(crate) struct FolderRecorder<'a> {
    setup: &'a Setup,
    folder: &'a Folder,
    writer: Writer,
    history: History,
    checkpoints: Checkpoints,
    checkpoint_every: Duration,
    last_saved: Instant,
    /// Whether the folder's case, inputs and provenance are known to be on the disk.
    is_record_synced: bool,
}

impl<'a> FolderRecorder<'a> {
    /// Records the solver's initial state.
    pub fn start(
        setup: &'a Setup,
        folder: &'a Folder,
        checkpoint_every: Duration,
        solver: &Solver,
    ) -> Result<Self, RunError> {
        let checkpoints = Checkpoints::of(folder)?;
        let writer = Writer::create(folder.dir(), &layout(setup))?;
        let mut recorder = Self::new(setup, folder, checkpoint_every, checkpoints, writer, solver);
        let first = recorder.history.first_entry(solver);
        recorder.record(&first, solver)?;
        Ok(recorder)
    }

    /// Goes back to where a checkpoint was saved, and drops what was recorded after it. It also names
    /// the files that were damaged, and have been written again.
    pub fn reopen(
        setup: &'a Setup,
        folder: &'a Folder,
        checkpoint_every: Duration,
        checkpoints: Checkpoints,
        position: &Position,
        solver: &Solver,
    ) -> Result<(Self, Vec<String>), ResultsError> {
        let (writer, mended) = Writer::recover(folder.dir(), &layout(setup), position)?;
        Ok((Self::new(setup, folder, checkpoint_every, checkpoints, writer, solver), mended))
    }

    fn new(
        setup: &'a Setup,
        folder: &'a Folder,
        checkpoint_every: Duration,
        checkpoints: Checkpoints,
        writer: Writer,
        solver: &Solver,
    ) -> Self {
        let last_saved = Instant::now();
        Self {
            setup,
            folder,
            writer,
            history: History::new(setup, solver),
            checkpoints,
            checkpoint_every,
            last_saved,
            is_record_synced: false,
        }
    }

    /// Puts all that the folder holds on the disk, and says how far the results go.
    fn sync(&mut self) -> Result<Position, RunError> {
        if !self.is_record_synced {
            self.folder.sync_record(self.setup)?;
            self.is_record_synced = true;
        }
        Ok(self.writer.position()?)
    }

    fn record(&mut self, entry: &Entry, solver: &Solver) -> Result<(), RunError> {
        if entry.is_output {
            tracing::info!(target: LOG, time = entry.time, "frame");
        }
        let _phase = tracing::info_span!("output").entered();
        Ok(entry.write(&mut self.writer, Some(|| frame_at(solver, entry.time)))?)
    }
}

impl Observer for FolderRecorder<'_> {
    fn observe(&mut self, solver: &Solver, step: Step, outputs: &[f64]) -> Result<(), RunError> {
        self.history.entries(solver, step, outputs).iter().try_for_each(|entry| self.record(entry, solver))
    }

    fn checkpoint_is_due(&self) -> bool {
        self.last_saved.elapsed() >= self.checkpoint_every
    }

    fn save(&mut self, checkpoint: Checkpoint) -> Result<(), RunError> {
        let _phase = tracing::info_span!("checkpoint").entered();
        let position = self.sync()?;
        self.checkpoints.save(checkpoint, Some(position))?;
        self.last_saved = Instant::now();
        Ok(())
    }
}

impl Recorder for FolderRecorder<'_> {
    fn finish(mut self: Box<Self>, summary: &Summary, solver: &Solver) -> Result<Kept, RunError> {
        let _phase = tracing::info_span!("output").entered();
        // Results must be on the disk before the checkpoints that could bring them back are removed.
        if summary.is_worth_syncing() || self.checkpoints.exist() {
            self.sync()?;
        }
        if let Some(envelope) = envelope(self.setup, solver) {
            self.writer.record_envelope(&envelope)?;
        }
        self.writer.finish(summary, &frame(solver))?;
        if summary.status != Status::Interrupted {
            self.folder.remove_checkpoints()?;
        }
        Ok(Kept::Folder(self.folder.dir().to_owned()))
    }
}
