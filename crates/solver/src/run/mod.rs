//! A run in `D` dimensions: its parts, and what changes as it goes.
//!
//! `setup.rs` puts it together, `step.rs` advances it, and `report.rs` shows it.

mod calm;
mod checkpoint;
mod compare;
mod envelope;
mod extrema;
mod growth;
mod health;
mod jump;
mod limits;
mod measure;
mod probes;
mod progress;
mod report;
mod setup;
mod step;
mod warnings;

pub use probes::Probes;

use crate::data::Survey;
use crate::frozen::FrozenSystem;
use crate::method::Method;
use crate::sizes::ranges;
use crate::stages::integrate::{Solution, Stepper, Tolerance};
use crate::stages::metric;
use crate::stages::wave_filter::WaveFilter;
use crate::{Problem, Settings};
use ndarray::ArrayView2;
use progress::Progress;
use std::sync::{Arc, OnceLock};
use undular_fem::{Layout, Meter, Operator, Scheme, Space};
use undular_linalg::Ordering;
use undular_mesh::Mesh;
use undular_metric::{Curvature, Recovery};
use undular_mmpde::Mover;

/// The default `atol` is this fraction of `rtol` times the size of the data. Some absolute tolerance is needed
/// to start from rest, but it must not loosen the control of a solution that has decayed by a few orders.
const ABSOLUTE_SHARE: f64 = 1e-4;
/// A solution below this fraction of the data's size counts as still. A mesh that travelled with such noise would
/// amplify it, unseen by error control, while it waits for the data to arrive.
const STILL: f64 = 1e-8;

/// A step depends only on the problem, the settings and `now`. All else is fixed, or scratch space.
pub struct Run<const D: usize> {
    /// With data for all fields, shown or not.
    problem: Problem,
    settings: Settings,
    method: Method,
    scheme: Scheme,
    /// The fields that results show.
    shown: Vec<usize>,
    survey: Survey<D>,
    /// The mesh as it would be if it did not move.
    reference: Mesh<D>,
    /// The vertices that are pinned where the coefficients jump.
    interfaces: Vec<usize>,
    /// The order in which every linear system eliminates the elements.
    ordering: Ordering,
    space: Arc<Space<D>>,
    layout: Layout,
    /// The semi-discrete system, on the mesh as it moves through the step.
    operator: Operator<D>,
    /// Integrals of the solution, on the present mesh.
    meter: Meter<D>,
    stepper: Box<dyn Stepper<D>>,
    /// On a moving mesh.
    motion: Option<Motion<D>>,
    wave_filter: Option<WaveFilter<D>>,
    /// What that needs on a fixed mesh.
    at_rest: Option<FrozenSystem<D>>,
    /// A fixed mesh needs it late or never.
    recovery: OnceLock<Recovery<D>>,
    /// The end of the step that is being tried.
    trial: Solution,
    now: Progress<D>,
}

/// What only a moving mesh needs.
struct Motion<const D: usize> {
    mover: Mover<D>,
    frozen: FrozenSystem<D>,
}

impl<const D: usize> Run<D> {
    pub fn time(&self) -> f64 {
        self.now.solution.time
    }

    pub fn tolerance(&self) -> Tolerance {
        let rtol = self.method.rtol;
        let atol = self.settings.atol.unwrap_or(ABSOLUTE_SHARE * rtol * self.survey.size);
        Tolerance { rtol, atol, layout: self.layout }
    }

    /// The range below which the solution counts as still.
    fn still_range(&self) -> f64 {
        STILL * self.survey.size
    }

    /// The present `u[[field, dof]]` of the fields that evolve.
    fn u(&self) -> ArrayView2<'_, f64> {
        self.layout.u(&self.now.solution.y)
    }

    /// The present values of each field in turn.
    fn fields(&self) -> impl Iterator<Item = &[f64]> {
        (0..self.layout.fields()).map(|field| &self.now.solution.y[self.layout.u_of(field)])
    }

    /// The same of those that results show.
    fn shown_fields(&self) -> impl Iterator<Item = &[f64]> {
        self.shown.iter().map(|&field| &self.now.solution.y[self.layout.u_of(field)])
    }

    /// The curvature of the present solution.
    fn curvature(&self) -> Curvature<D> {
        let recovery = self.recovery.get_or_init(|| Recovery::new(&self.now.mesh));
        let mesh = &self.now.mesh;
        let (rows, sizes) =
            metric::with_media(self.u(), ranges(self.u(), 0.0), &self.problem.media, mesh, &self.space);
        metric::curvature(recovery, mesh, &self.space, rows.view(), &sizes, &self.interfaces)
    }

    /// Whether the domain has no boundary.
    fn is_periodic(&self) -> bool {
        self.now.mesh.facets().iter().all(|facet| facet.periodic)
    }
}
