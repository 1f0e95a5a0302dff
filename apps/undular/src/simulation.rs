//! The loop of a run: step, record, and now and then write a checkpoint.

use std::fs;
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use serde::{Deserialize, Serialize};
use undular_io::atomic::FileError;
use undular_io::case::CaseError;
use undular_io::checkpoint;
use undular_io::results::{self, Layout, Position, Status, Summary, Writer};
use undular_setup::Setup;
use undular_solver::{Solver, SolverError};

use crate::error::AppError;
use crate::folder::{self, Folder};
use crate::host::Host;
use crate::provenance::{Checksums, Provenance};
use crate::source::refusal;
use crate::{console, summary};

/// The length of a run's progress bar.
pub const TICKS: u64 = 1000;

#[derive(Debug, clap::Args)]
pub struct CheckpointArgs {
    /// Write a checkpoint this often; 0 writes one after every step
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    checkpoint_every: Duration,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected seconds, 0 or more")
}

/// A refusal that names the key's line, or a failure that names the time.
pub fn solver_error(setup: &Setup, error: SolverError) -> AppError {
    match error {
        SolverError::Input { key, problem } => refusal(&setup.document, &CaseError::new(key, problem)),
        failure => AppError::Failed(failure.to_string()),
    }
}

/// The solver at t = 0.
pub fn new_solver(setup: &Setup) -> Result<Solver, AppError> {
    Solver::new(&setup.problem, &setup.settings).map_err(|error| solver_error(setup, error))
}

/// Solves a case and writes nothing. The steps are those of a run that does write.
pub fn solve(setup: &Setup, bar: &ProgressBar) -> Result<Solver, AppError> {
    let mut solver = new_solver(setup)?;
    for &stop in &setup.case.output.times {
        let outcome = solver.advance_to(stop, |_, step| show(bar, step.time, setup));
        outcome.map_err(|error| solver_error(setup, error))?;
    }
    Ok(solver)
}

fn show(bar: &ProgressBar, time: f64, setup: &Setup) {
    if !bar.is_hidden() {
        bar.set_message(format!("t = {}", console::number(time)));
        bar.set_position((time / setup.settings.end * TICKS as f64) as u64);
    }
}

/// What a checkpoint holds beside the solver's state.
#[derive(Serialize, Deserialize)]
struct Header {
    checksums: Checksums,
    position: Position,
}

/// A run into a folder that holds its case.
pub struct Run<'a> {
    setup: &'a Setup,
    folder: &'a Folder,
    checksums: Checksums,
    solver: Solver,
    writer: Writer,
}

impl<'a> Run<'a> {
    /// Records the solver's initial state.
    pub fn start(
        setup: &'a Setup,
        folder: &'a Folder,
        provenance: Provenance,
        solver: Solver,
    ) -> Result<Self, AppError> {
        let signature = setup.problem.equation.signature();
        let mut layout = Layout::new(&setup.plugin.name, signature.fields.clone(), setup.settings.end);
        layout.invariants = signature.invariants.iter().map(|invariant| invariant.name.clone()).collect();
        (layout.probes, layout.formats) =
            (setup.case.output.probes.clone(), setup.case.output.formats.clone());
        let writer = Writer::create(&folder.dir, &layout)?;
        let report = solver.report();
        let first = results::Step {
            time: 0.0,
            size: 0.0,
            rejected: 0,
            min_element_size: report.min_element_size,
            invariants: report.invariants.iter().map(|invariant| invariant.initial).collect(),
            probes: summary::probes(setup, &solver),
        };
        let mut run = Self { setup, folder, checksums: provenance.checksums, solver, writer };
        run.record(&first, true).map(|()| run)
    }

    /// Goes back to the folder's checkpoint, or to t = 0 if it has none.
    pub fn resume(setup: &'a Setup, folder: &'a Folder, provenance: Provenance) -> Result<Self, AppError> {
        folder.sweep_partial_files();
        let path = folder.dir.join(folder::CHECKPOINT);
        if !path.exists() {
            return Self::start(setup, folder, provenance, new_solver(setup)?);
        }
        let unusable = |problem: String| {
            AppError::Input(format!(
                "cannot go on from {}: {problem}; remove it to start again from t = 0",
                path.display()
            ))
        };
        let bytes = fs::read(&path).map_err(FileError::during("read", &path))?;
        let (header, state) =
            checkpoint::parse::<Header>(&bytes).map_err(|error| unusable(error.to_string()))?;
        if let Some(name) = header.checksums.difference(&provenance.checksums) {
            return Err(unusable(format!("{name} has changed since it was written")));
        }
        let solver = Solver::resume(&setup.problem, &setup.settings, &state)
            .map_err(|error| unusable(error.to_string()))?;
        let writer = Writer::reopen(&folder.dir, &header.position).map_err(|error| match error {
            results::ResultsError::Damaged { .. } => unusable(error.to_string()),
            _ => error.into(),
        })?;
        tracing::info!(time = solver.time(), "resumed");
        Ok(Self { setup, folder, checksums: header.checksums, solver, writer })
    }

    /// Steps until the end, a failure or a signal, and writes the summary that says which it was. An
    /// error means that the folder could not be written.
    pub fn finish(self, host: &Host, args: &CheckpointArgs, bar: &ProgressBar) -> Result<Summary, AppError> {
        self.finish_and_keep(host, args, bar).map(|(summary, _)| summary)
    }

    /// The same, for a caller that wants the solver back.
    pub fn finish_and_keep(
        mut self,
        host: &Host,
        args: &CheckpointArgs,
        bar: &ProgressBar,
    ) -> Result<(Summary, Solver), AppError> {
        let (status, cause) = self.advance(host, args.checkpoint_every, bar)?;
        let mut summary = summary::of(self.setup, &self.solver);
        (summary.status, summary.cause) = (status, cause);
        let _phase = tracing::info_span!("output").entered();
        self.writer.finish(&summary, &frame(&self.solver))?;
        if status != Status::Interrupted {
            folder::remove(&self.folder.dir.join(folder::CHECKPOINT))?;
        }
        Ok((summary, self.solver))
    }

    fn advance(
        &mut self,
        host: &Host,
        interval: Duration,
        bar: &ProgressBar,
    ) -> Result<(Status, Option<String>), AppError> {
        let mut saved = Instant::now();
        for &stop in &self.setup.case.output.times {
            while self.solver.time() < stop {
                if host.is_stopping() {
                    self.write_checkpoint()?;
                    let cause = format!("interrupted at t = {}", console::number(self.solver.time()));
                    return Ok((Status::Interrupted, Some(cause)));
                }
                if saved.elapsed() >= interval {
                    self.write_checkpoint()?;
                    saved = Instant::now();
                }
                let step = match self.solver.step(stop) {
                    Ok(step) => step,
                    Err(error) => {
                        return Ok((Status::Failed, Some(solver_error(self.setup, error).to_string())));
                    }
                };
                let (time, size, rejected, min_element_size) =
                    (step.time, step.size, step.rejected, step.min_element_size);
                tracing::debug!(time, size, rejected, min_element_size, "step");
                let probes = summary::probes(self.setup, &self.solver);
                let step = results::Step {
                    time,
                    size,
                    rejected,
                    min_element_size,
                    invariants: step.invariants,
                    probes,
                };
                self.record(&step, time >= stop)?;
                show(bar, time, self.setup);
            }
        }
        Ok((Status::Ok, None))
    }

    fn record(&mut self, step: &results::Step, is_output_time: bool) -> Result<(), AppError> {
        if is_output_time {
            tracing::info!(time = step.time, "frame");
        }
        let _phase = tracing::info_span!("output").entered();
        Ok(self.writer.record(step, is_output_time, || frame(&self.solver))?)
    }

    fn write_checkpoint(&mut self) -> Result<(), AppError> {
        let _phase = tracing::info_span!("checkpoint").entered();
        let header = Header { checksums: self.checksums.clone(), position: self.writer.position()? };
        Ok(checkpoint::write(&self.folder.dir.join(folder::CHECKPOINT), &header, &self.solver.state())?)
    }
}

fn frame(solver: &Solver) -> results::Frame {
    let undular_solver::Frame { time, dim, degree, vertex_count, points, cells, values, .. } = solver.frame();
    results::Frame { time, dim, degree, vertex_count, points, cells, values }
}

/// Records a run that failed before it had a state to keep.
pub fn record_false_start(setup: &Setup, folder: &Folder, cause: String) -> Result<Summary, AppError> {
    let mut summary = summary::blank(setup);
    (summary.status, summary.cause) = (Status::Failed, Some(cause));
    summary.write(&folder.dir)?;
    Ok(summary)
}
