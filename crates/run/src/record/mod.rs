//! What the stepping loop hands its steps to.

mod folder;
mod history;
mod memory;

use std::path::PathBuf;

use undular_io::results::{self, Layout, Summary};
use undular_setup::Setup;
use undular_solver::{Frame, Solver, Step};

pub(crate) use folder::FolderRecorder;
pub(crate) use history::{Entry, History};
pub(crate) use memory::MemoryRecorder;

use crate::RunError;
use crate::checkpoints::Checkpoint;
use crate::solution::Series;

/// Follows a solver from step to step. `()` keeps nothing.
pub(crate) trait Observer {
    /// Called after each step, with the output times that it has passed or reached.
    fn observe(&mut self, _solver: &Solver, _step: Step, _outputs: &[f64]) -> Result<(), RunError> {
        Ok(())
    }

    /// Asked before each step.
    fn checkpoint_is_due(&self) -> bool {
        false
    }

    /// Stores a checkpoint, together with how far the recording has come.
    fn save(&mut self, _checkpoint: Checkpoint) -> Result<(), RunError> {
        Ok(())
    }
}

impl Observer for () {}

/// An observer that keeps a run's results.
pub(crate) trait Recorder: Observer {
    /// Ends the record, however the run went. The solver's state becomes the last frame.
    fn finish(self: Box<Self>, summary: &Summary, solver: &Solver) -> Result<Kept, RunError>;
}

/// Where the results of a run are.
#[derive(Debug)]
pub(crate) enum Kept {
    Memory(Box<Series>),
    Folder(PathBuf),
}

pub(crate) fn layout(setup: &Setup) -> Layout {
    let signature = setup.problem.equation.signature();
    let mut layout = Layout::new(&setup.plugin.name, signature.shown_names(), setup.settings.end);
    layout.invariants = signature.invariants.iter().map(|invariant| invariant.name.clone()).collect();
    layout.probes = setup.case.output.probes.clone();
    layout.formats = setup.case.output.formats.clone();
    if setup.settings.envelope {
        let extremes = ["max", "min"].map(|extreme| format!("{}_{extreme}", layout.fields[0]));
        layout.envelope =
            extremes.into_iter().chain(setup.coefficients.iter().map(|(name, _)| name.clone())).collect();
    }
    layout
}

/// The solver's envelope, with the columns that the layout names.
pub(crate) fn envelope(setup: &Setup, solver: &Solver) -> Option<results::Frame> {
    let mut envelope = stored(solver.envelope()?);
    let along = |axis: usize| envelope.points.iter().skip(axis).step_by(envelope.dim).copied();
    let x: Vec<f64> = (0..envelope.dim).flat_map(along).collect();
    for (_, coefficient) in &setup.coefficients {
        let mut values = vec![0.0; x.len() / envelope.dim];
        coefficient.evaluate(&x, 0.0, &mut values);
        envelope.values.push(values);
    }
    Some(envelope)
}

/// The frame at a time within the solver's last step.
pub(crate) fn frame_at(solver: &Solver, time: f64) -> results::Frame {
    stored(solver.snapshot_at(time).frame())
}

pub(crate) fn frame(solver: &Solver) -> results::Frame {
    stored(solver.frame())
}

/// A solver's frame, in the type of the results.
pub(crate) fn stored(frame: Frame) -> results::Frame {
    let Frame { time, dim, degree, vertex_count, points, cells, values, .. } = frame;
    results::Frame { time, dim, degree, vertex_count, points, cells, values }
}
