//! Keeps a run's output times and history in memory.

use undular_io::results::Summary;
use undular_setup::Setup;
use undular_solver::{Solver, Step};

use super::{Entry, History, Kept, Observer, Recorder, frame, frame_at, layout};
use crate::RunError;
use crate::solution::Series;

pub(crate) struct MemoryRecorder {
    history: History,
    series: Series,
}

impl MemoryRecorder {
    /// Records the solver's initial state.
    pub fn start(setup: &Setup, solver: &Solver) -> Self {
        let mut recorder = Self { history: History::new(setup, solver), series: Series::new(layout(setup)) };
        let first = recorder.history.first_entry(solver);
        recorder.record(first, solver);
        recorder
    }

    fn record(&mut self, Entry { time, is_output, row }: Entry, solver: &Solver) {
        row.into_iter().for_each(|row| self.series.push_row(row));
        if is_output {
            self.series.push_frame(frame_at(solver, time));
        }
    }
}

impl Observer for MemoryRecorder {
    fn observe(&mut self, solver: &Solver, step: Step, outputs: &[f64]) -> Result<(), RunError> {
        self.history.entries(solver, step, outputs).into_iter().for_each(|entry| self.record(entry, solver));
        Ok(())
    }
}

impl Recorder for MemoryRecorder {
    fn finish(mut self: Box<Self>, _: &Summary, solver: &Solver) -> Result<Kept, RunError> {
        if self.series.last_frame_time() != Some(solver.time()) {
            self.series.push_frame(frame(solver));
        }
        Ok(Kept::Memory(Box::new(self.series)))
    }
}
