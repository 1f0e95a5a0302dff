//! A run as those parts see it that may only look.

use crate::discretisation::Elements;
use crate::discretisation::frozen::FrozenSystem;
use crate::linearised::Linearised;
use crate::present::Present;
use crate::sizes::ranges;
use crate::step::metric;
use crate::task::Task;
use ndarray::ArrayView2;
use std::sync::Arc;
use undular_fem::{FemError, Meter};
use undular_mesh::Mesh;
use undular_metric::Curvature;

#[derive(Clone, Copy)]
pub struct View<'a, const D: usize> {
    pub task: &'a Task<D>,
    pub elements: &'a Elements<D>,
    pub present: &'a Present<D>,
}

impl<'a, const D: usize> View<'a, D> {
    pub fn time(self) -> f64 {
        self.present.time()
    }

    /// The error of a field that does not matter however small the field is.
    pub fn atol(self, field: usize) -> f64 {
        self.task.settings.atol.unwrap_or(self.task.method.rtol * self.present.signals.floor(field, 1.0))
    }

    /// The least of those, relative to the fields' ranges.
    pub fn noise(self) -> f64 {
        let floors = self.present.signals.least_ranges();
        let of_field = |field: usize| self.atol(field) / self.present.signals.range(field).max(floors[field]);
        (0..floors.len())
            .filter(|&field| !self.task.roles[field].is_idle)
            .map(of_field)
            .reduce(f64::min)
            .unwrap_or(0.0)
    }

    /// `u[[field, dof]]` of the fields that evolve.
    pub fn u(self) -> ArrayView2<'a, f64> {
        self.elements.layout.u(&self.present.solution.y)
    }

    /// The values of all fields, one after the other.
    pub fn all_fields(self) -> &'a [f64] {
        &self.present.solution.y[self.elements.layout.u_block()]
    }

    pub fn field(self, field: usize) -> &'a [f64] {
        &self.present.solution.y[self.elements.layout.u_of(field)]
    }

    /// The values of each field that results show.
    pub fn shown_fields(self) -> impl Iterator<Item = &'a [f64]> {
        self.task.roles.shown().iter().map(move |&field| self.field(field))
    }

    /// Whether the domain has no boundary.
    pub fn is_periodic(self) -> bool {
        self.present.mesh.facets().iter().all(|facet| facet.periodic)
    }

    pub fn curvature(self) -> Curvature<D> {
        self.curvature_of(
            &self.present.mesh,
            self.u(),
            ranges(self.u(), &self.present.signals.least_ranges()),
        )
    }

    /// That of any `u[[field, dof]]` on these elements, with each field divided by its size.
    pub fn curvature_of(self, mesh: &Mesh<D>, u: ArrayView2<'_, f64>, sizes: Vec<f64>) -> Curvature<D> {
        let Elements { space, interfaces, .. } = self.elements;
        let (rows, sizes) = metric::with_media(u, sizes, &self.task.problem.media, mesh, space);
        metric::curvature(self.elements.recovery(), mesh, space, rows.view(), &sizes, interfaces)
    }

    /// The largest interpolation error that a curvature implies, relative to the fields' ranges.
    pub fn interpolation_error(self, curvature: &Curvature<D>) -> f64 {
        // What lies within the absolute tolerance need not be resolved.
        let is_noise = self.noise() > crate::monitors::UNRESOLVED;
        if is_noise { 0.0 } else { metric::interpolation_error(&self.present.mesh, curvature) }
    }

    /// The equation at one of an element's nodes, with the slopes taken as zero.
    pub fn linearised(self, element: usize, node: usize, t: f64) -> Option<Linearised<D>> {
        let space = &self.elements.space;
        let point = self.present.mesh.simplex(element).point(&space.reference_nodes()[node]);
        let dof = space.element_dofs(element).nth(node)?;
        let values: Vec<f64> = (0..self.task.roles.len()).map(|field| self.field(field)[dof]).collect();
        Linearised::at(&*self.task.problem.equation, point, t, &values)
    }

    /// The problem on the present mesh at a time. Making it costs about a step, so this is for rare events.
    pub fn freeze(self, t: f64) -> Result<FrozenSystem<D>, FemError> {
        let Self { task, elements, present } = self;
        let mut frozen =
            FrozenSystem::new(&task.problem, &present.mesh, &elements.space, &elements.ordering)?;
        frozen.set_mesh(&present.mesh, t, present.next_dt.min(task.settings.end - t));
        Ok(frozen)
    }

    /// A new meter on the present mesh.
    pub fn meter(self) -> Meter<D> {
        Meter::for_integrals(
            &self.present.mesh,
            &self.elements.space,
            Arc::clone(&self.task.problem.equation),
        )
    }
}
