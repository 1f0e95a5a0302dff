//! Changes of the solution that are no part of the equation: filters before a step, and rescaling after it.
//!
//! To add one, write a file that implements [`Correction`], and list it in [`all`].

mod mesh_filter;
mod renew;
mod rescale;
mod wave_filter;

pub use rescale::{EnergyRescaling, MOST_RESTORED};

use crate::Report;
use crate::discretisation::Discretisation;
use crate::present::Present;
use crate::step::integrate::Solution;
use crate::stored::Checkpointed;
use crate::task::Task;
use crate::view::View;
use std::any::Any;
use undular_fem::{FemError, Meter};

/// Those that a task needs, in the order in which they act.
pub fn all<const D: usize>(
    task: &Task<D>,
    discretisation: &Discretisation<D>,
) -> Vec<Box<dyn Correction<D>>> {
    let all = [
        mesh_filter::MeshFilter::new(task).map(boxed),
        wave_filter::WaveFilter::new(task, discretisation).map(boxed),
        EnergyRescaling::new(task).map(boxed),
    ];
    all.into_iter().flatten().collect()
}

fn boxed<const D: usize>(correction: impl Correction<D>) -> Box<dyn Correction<D>> {
    Box::new(correction)
}

pub trait Correction<const D: usize>: Checkpointed + Any + Send + Sync {
    /// Readies the unknowns `y` for an attempt at a step. Returns whether it may have changed them.
    fn correct_start(
        &mut self,
        _: &Upcoming<'_, D>,
        _: &mut Discretisation<D>,
        _y: &mut [f64],
    ) -> Result<bool, FemError> {
        Ok(false)
    }

    /// Called once an attempt has met the tolerance. The view is still of the step's start, but the meter stands at its end.
    fn correct_end(
        &mut self,
        view: View<'_, D>,
        meter: &mut Meter<D>,
        ending: &mut Ending<'_>,
    ) -> Result<(), FemError>;

    /// Says what it has changed.
    fn report(&self, report: &mut Report);
}

/// An attempt at a step, for which the operator is ready.
pub struct Upcoming<'a, const D: usize> {
    pub task: &'a Task<D>,
    pub present: &'a Present<D>,
    /// Of the vertices, on a moving mesh.
    pub velocity: Option<&'a [[f64; D]]>,
    pub dt: f64,
    /// Whether a longer attempt from the same present has failed.
    pub is_retry: bool,
}

/// The end of a step that met the tolerance.
pub struct Ending<'a> {
    pub solution: &'a mut Solution,
    /// Whether nothing entered the domain.
    pub is_closed: bool,
    /// Whether the energy has been restored.
    pub is_energy_kept: bool,
}

/// How much a filter has changed the solution: the largest change of a value, relative to its field's range.
#[derive(Default)]
struct Changes {
    /// In the last attempt.
    pending: f64,
    /// In any step that was accepted.
    largest: f64,
}

impl Changes {
    fn accept(&mut self) {
        self.largest = self.largest.max(self.pending);
    }
}
