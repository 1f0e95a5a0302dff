//! What a step adds to the results: its row of the history, the probes' rows within it, and its frames.

use undular_io::results::{self, ResultsError, Writer};
use undular_setup::Setup;
use undular_solver::internal::probe_rows;
use undular_solver::{Probes, Solver, Step};

/// What is recorded at one time.
pub(crate) struct Entry {
    pub time: f64,
    pub is_output: bool,
    /// An output time within a step has none, unless there are probes.
    pub row: Option<results::Step>,
}

/// Follows a solver from row to row.
pub(crate) struct History {
    fields: usize,
    probes: Probes,
    /// The last step.
    last: Step,
}

impl History {
    /// From where a solver stands.
    pub fn new(setup: &Setup, solver: &Solver) -> Self {
        Self {
            fields: setup.problem.fields.len(),
            probes: Probes::new(&setup.case.output.probes),
            last: solver.standing(),
        }
    }

    /// The entry of the initial state.
    pub fn first_entry(&mut self, solver: &Solver) -> Entry {
        let readings = solver.read(&mut self.probes);
        Entry { time: solver.time(), is_output: true, row: Some(self.row(solver.standing(), &readings)) }
    }

    /// Those of the step that the solver has just taken, in their order. The last is of its end.
    pub fn entries(&mut self, solver: &Solver, step: Step, outputs: &[f64]) -> Vec<Entry> {
        let ends_at_output = outputs.last() == Some(&step.time);
        let within = &outputs[..outputs.len() - usize::from(ends_at_output)];
        let mut entries = Vec::new();
        for readings in probe_rows(solver, within) {
            // The invariants are known at the step's ends only.
            let share = (readings.time - self.last.time) / (step.time - self.last.time);
            let mut between = step.clone();
            (between.time, between.size, between.rejected) = (readings.time, 0.0, 0);
            between
                .invariants
                .iter_mut()
                .zip(&self.last.invariants)
                .for_each(|(end, start)| *end = start + share * (*end - start));
            let is_output = within.binary_search_by(|time| time.total_cmp(&readings.time)).is_ok();
            let row = Some(self.row(between, &readings.values)).filter(|row| !row.probes.is_empty());
            entries.push(Entry { time: readings.time, is_output, row });
        }
        self.last = step.clone();
        let readings = solver.read(&mut self.probes);
        entries.push(Entry {
            time: step.time,
            is_output: ends_at_output,
            row: Some(self.row(step, &readings)),
        });
        entries
    }

    /// `readings` are `[probe][field]`.
    fn row(&self, step: Step, readings: &[f64]) -> results::Step {
        let Step { time, size, rejected, min_element_size, invariants, .. } = step;
        let probes = readings.chunks_exact(self.fields).map(<[f64]>::to_vec).collect();
        results::Step { time, size, rejected, min_element_size, invariants, probes }
    }
}

impl Entry {
    /// Writes it to a folder. `frame` makes that of its time, if it is known.
    pub fn write(
        &self,
        writer: &mut Writer,
        frame: Option<impl FnOnce() -> results::Frame>,
    ) -> Result<(), ResultsError> {
        match (&self.row, frame) {
            (Some(row), Some(frame)) => writer.record(row, self.is_output, frame),
            (Some(row), None) => writer.record_row(row),
            (None, frame) => frame.map_or(Ok(()), |frame| writer.record_output(&frame())),
        }
    }
}
