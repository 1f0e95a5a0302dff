//! Elements, or boundary facets of one kind, with the kernel that integrates over them.

use super::unknowns::UnknownMap;
use crate::arrays::zeros;
use crate::batches::{Batch, for_each_batch, scatter_all, workers};
use crate::kernel::{Kernel, Linear, Model, Region, Scratch, Terms};
use crate::quadrature::{Rule, quadrature_degree};
use crate::{Condition, FemError, Scheme};
use std::collections::BTreeMap;
use std::sync::Arc;
use undular_mesh::{Facet, Mesh};
use undular_pde::{LANES, Lanes};

pub struct Group<const D: usize> {
    pub kernel: Kernel<D>,
    pub batches: Vec<Batch<D>>,
    pub workers: Vec<Scratch>,
    /// The elements' rows before they are added up, `[batch][row]`.
    rows: Vec<Lanes>,
}

impl<const D: usize> Group<D> {
    /// All elements.
    pub fn of_elements(mesh: &Mesh<D>, model: &Arc<Model>, map: &UnknownMap<D>) -> Result<Self, FemError> {
        let element = &map.space.element;
        let rule = Rule::volume(quadrature_degree(&model.equation.signature().structure, element.degree));
        let points = rule.points.len();
        let linear = Linear::new(model, element, &rule, mesh.simplex(0).centroid())?;
        let kernel = Kernel::new(model, Some(linear), Terms::new(model, element, rule, Region::Elements));
        let elements: Vec<usize> = (0..mesh.element_count()).collect();
        Ok(Self::new(kernel, points, &elements, map))
    }

    /// The boundary facets that contribute. Those of a group share their label and their place in the
    /// reference element, so one kernel serves all lanes.
    pub fn of_boundary(mesh: &Mesh<D>, model: &Arc<Model>, map: &UnknownMap<D>) -> Vec<Self> {
        let mut kinds = BTreeMap::<[usize; 2], Vec<usize>>::new();
        let corners = super::walls::sharp_corners(mesh, model);
        let is_sealed = |facet: &Facet| {
            model.scheme != Scheme::TwoField
                && model.forcing[0].boundary[facet.label].wall().is_some()
                && mesh.facet_vertices(facet).iter().any(|vertex| corners.contains(vertex))
        };
        for facet in mesh
            .facets()
            .iter()
            .filter(|facet| !facet.periodic && contributes(model, facet.label) && !is_sealed(facet))
        {
            kinds.entry([facet.corner, facet.label]).or_default().push(facet.element);
        }
        let element = &map.space.element;
        // F φ has one degree more than F·∇φ.
        let degree = quadrature_degree(&model.equation.signature().structure, element.degree) + 1;
        let mut groups = Vec::new();
        for ([corner, label], elements) in kinds {
            let rule = Rule::facet(corner, degree);
            let points = rule.points.len();
            let terms = Terms::new(model, element, rule, Region::Facets { corner, label });
            let kernel = Kernel::new(model, None, terms);
            groups.push(Self::new(kernel, points, &elements, map));
        }
        groups
    }

    fn new(kernel: Kernel<D>, points: usize, elements: &[usize], map: &UnknownMap<D>) -> Self {
        let model = &kernel.model;
        let batches = Batch::group(elements, |element| map.of_element(element));
        let workers = workers(batches.len(), model.fields * model.nodes * points, || kernel.scratch());
        let rows = zeros(batches.len() * model.block_size);
        Self { kernel, batches, workers, rows }
    }

    /// Has `compute` fill the rows of every batch, and keeps them for [`Self::add_rows_to`].
    pub fn compute_rows(
        &mut self,
        compute: impl Fn(&Kernel<D>, &Batch<D>, &mut Scratch, &mut [Lanes]) -> Result<(), FemError> + Sync,
    ) -> Result<(), FemError> {
        let Self { kernel, batches, workers, rows } = self;
        for_each_batch(batches, workers, rows, kernel.model.block_size, &|batch, scratch, rows| {
            compute(kernel, batch, scratch, rows)
        })
    }

    pub fn add_rows_to(&self, global: &mut [f64]) {
        scatter_all(&self.batches, &self.rows, global);
    }

    /// Has `compute` fill the square blocks of every batch, in `[element][column][row]`.
    pub fn compute_blocks(
        &mut self,
        block_size: usize,
        blocks: &mut [f64],
        compute: impl Fn(&Kernel<D>, &Batch<D>, &mut Scratch, &mut [f64]) -> Result<(), FemError> + Sync,
    ) -> Result<(), FemError> {
        let Self { kernel, batches, workers, .. } = self;
        for_each_batch(batches, workers, blocks, LANES * block_size.pow(2), &|batch, scratch, blocks| {
            compute(kernel, batch, scratch, blocks)
        })
    }
}

/// Whether the integrals over facets with a label reach any row that is kept.
fn contributes(model: &Model, label: usize) -> bool {
    model.forcing.iter().enumerate().any(|(field, forcing)| match forcing.boundary[label] {
        Condition::Neumann(_)
        | Condition::Robin { .. }
        | Condition::Free
        | Condition::Flux(_)
        | Condition::Floating { .. } => true,
        // The rows of u are replaced there. The flux still enters those of v.
        Condition::Dirichlet(_) | Condition::Clamped { .. } => model.scheme == Scheme::TwoField,
        Condition::Wall(_) => model.meets_walls[field],
    })
}
