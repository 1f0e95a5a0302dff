//! The semi-discrete system `R(t, y, y') = 0`, assembled from the kernels.

mod dirichlet;
mod floating;
mod group;
mod unknowns;
mod walls;

use crate::arrays::{grid_mut, view_mut};
use crate::batches::Batch;
use crate::kernel::{self, Arguments, InertiaBlock, Kernel, Model, Moment, Sample, Scratch};
use crate::{FemError, Forcing, Inertia, Layout, Scheme, Space};
use dirichlet::Dirichlet;
use floating::Floating;
use group::Group;
use std::ops::Range;
use std::sync::Arc;
use undular_linalg::Pattern;
use undular_mesh::Mesh;
use undular_pde::{Equation, LANES};
use unknowns::UnknownMap;
use walls::{Span, Walls};

/// An equation with its sources and boundary conditions, on a mesh whose vertices move at constant speed.
pub struct Operator<const D: usize> {
    model: Arc<Model>,
    map: UnknownMap<D>,
    elements: Group<D>,
    boundary: Vec<Group<D>>,
    dirichlet: Dirichlet<D>,
    walls: Walls<D>,
    floating: Option<Floating>,
    /// The time at which the mesh starts to move.
    start: f64,
    /// For how long it moves.
    dt: f64,
}

impl<const D: usize> Operator<D> {
    /// The system on a mesh at rest. `forcing` has an entry for each field of the equation. The conservative
    /// scheme takes no Robin condition.
    pub fn new(
        mesh: &Mesh<D>,
        space: Arc<Space<D>>,
        equation: Arc<dyn Equation>,
        forcing: Vec<Forcing>,
        scheme: Scheme,
    ) -> Result<Self, FemError> {
        let map = UnknownMap::new(mesh, space, equation.signature(), scheme);
        let meets_walls = walls::integrated_fluxes(mesh, &*equation, scheme, map.space.degree());
        let model = Arc::new(Model::new(equation, forcing, scheme, map.local, meets_walls));
        let mut conditions = model.forcing.iter().flat_map(|forcing| &forcing.boundary);
        if scheme == Scheme::Conservative && conditions.any(|condition| condition.robin().is_some()) {
            return Err(model.equation_error("cannot have a Robin condition in the conservative scheme"));
        }
        let mut dirichlet = Dirichlet::new(mesh, &model, &map);
        let walls = Walls::new(mesh, &model, &map, &mut dirichlet);
        dirichlet.find_rows(&map);
        let mut operator = Self {
            elements: Group::of_elements(mesh, &model, &map)?,
            boundary: Group::of_boundary(mesh, &model, &map),
            dirichlet,
            walls,
            floating: Floating::new(&model, &map.space),
            model,
            map,
            start: 0.0,
            dt: 1.0,
        };
        operator.set_mesh(mesh, None);
        Ok(operator)
    }

    /// The length of `y`.
    pub fn unknowns(&self) -> usize {
        self.layout().unknowns()
    }

    /// Where each field's unknowns lie in `y`.
    pub fn layout(&self) -> Layout {
        self.map.global
    }

    /// For each value of `u`, whether a Dirichlet condition prescribes it.
    pub fn prescribed(&self) -> &[bool] {
        &self.dirichlet.is_prescribed
    }

    /// The pattern of the [`Self::jacobians`]: a block for each element.
    pub fn pattern(&self) -> Pattern {
        let elements = 0..self.map.space.element_count();
        let indices = elements.flat_map(|element| self.map.of_element(element));
        let pattern = Pattern::new(self.unknowns(), self.model.block_size, indices.map(Some));
        // The conservative scheme's jumps are not at the nodes.
        let has_jumps = self.model.scheme == Scheme::Conservative;
        pattern.by_field(if has_jumps { 1 } else { self.model.block_size / self.model.nodes })
    }

    /// The same with only the rows and columns of the constraints.
    pub fn constraint_pattern(&self) -> Pattern {
        self.pattern_of_fields(self.model.evolving_fields..self.model.fields)
    }

    /// The same with only those of `u` of some fields.
    pub fn pattern_of_fields(&self, fields: Range<usize>) -> Pattern {
        let space = &self.map.space;
        let count = fields.len();
        let of_element = |element: usize| {
            (0..count).flat_map(move |field| {
                space.element_dofs(element).map(move |dof| Some(field * space.dof_count() + dof))
            })
        };
        Pattern::new(
            count * space.dof_count(),
            count * self.model.nodes,
            (0..space.element_count()).flat_map(of_element),
        )
        .by_field(count.max(1))
    }

    /// The mesh at the start of the interval, and the velocities of its vertices, if they move.
    pub fn set_mesh(&mut self, mesh: &Mesh<D>, velocity: Option<&[[f64; D]]>) {
        for group in self.boundary.iter_mut().chain([&mut self.elements]) {
            group.batches.iter_mut().for_each(|batch| batch.set_motion(mesh, velocity));
        }
        self.dirichlet.set_motion(mesh, velocity);
        self.walls.set_motion(mesh, velocity);
    }

    /// The system will be evaluated at times from `start` to `start + dt`.
    pub fn set_interval(&mut self, start: f64, dt: f64) {
        self.start = start;
        self.dt = dt;
    }

    fn moment(&self, t: f64) -> Moment {
        Moment { t, elapsed: t - self.start, dt: self.dt }
    }

    /// Passes each prescribed unknown and its value at time `t` to `visit`.
    pub fn boundary_values(&mut self, t: f64, visit: impl FnMut(usize, f64)) -> Result<(), FemError> {
        let moment = self.moment(t);
        self.dirichlet.for_each_value(&self.model, moment, visit)
    }

    /// Adds the rates of the prescribed values, following their nodes, to `rate`.
    pub fn add_boundary_rates(&mut self, t: f64, rate: &mut [f64]) -> Result<(), FemError> {
        let samples =
            self.moment(t).derivative_stencil().map(|Sample { t, weight }| (self.moment(t), weight));
        self.dirichlet.add_rates(&self.model, &samples, rate)
    }

    /// `R(t, y, rate)`. The row of a prescribed value is that value less its data.
    pub fn residual(&mut self, t: f64, y: &[f64], rate: &[f64], out: &mut [f64]) -> Result<(), FemError> {
        self.weak_residual(t, y, rate, out)?;
        self.constrain(t, y, out)
    }

    /// Turns a [`Self::weak_residual`] or a [`Self::load`] into one with the rows of walls and of prescribed values.
    pub fn constrain(&mut self, t: f64, y: &[f64], rows: &mut [f64]) -> Result<(), FemError> {
        self.walls.constrain(t - self.start, self.layout().dofs(), y, rows);
        self.boundary_values(t, |unknown, value| rows[unknown] = y[unknown] - value)
    }

    /// Whether some wall ties the components of a vector together, as one does that follows no axis.
    pub fn has_slanted_walls(&self) -> bool {
        !self.walls.is_empty()
    }

    /// Removes from the vectors in `y` what goes through such walls.
    pub fn impose_walls(&self, t: f64, y: &mut [f64]) {
        self.walls.impose(t - self.start, self.layout().dofs(), y);
    }

    /// Turns a [`Self::load`] into minus the right side of [`Self::vector_energy`] for the rates, given the `rate` of each
    /// prescribed value. Only the rows of vectors that evolve are of use afterwards.
    pub fn constrain_rates(&self, t: f64, y: &[f64], rate: &[f64], rows: &mut [f64]) {
        let layout = self.layout();
        self.walls.constrain_rates(t - self.start, layout.dofs(), layout.evolving_fields(), y, rows);
        for unknown in (0..layout.constraint_block().start).filter(|&unknown| self.prescribed()[unknown]) {
            rows[unknown] = -rate[unknown];
        }
    }

    /// `K` of the vector that starts at a field, with the rows of walls and of prescribed values. Each element has a block
    /// on the dofs of all components, one after the other.
    pub fn vector_energy(&mut self, t: f64, first: usize, blocks: &mut [f64]) -> Result<(), FemError> {
        let moment = self.moment(t);
        let nodes = self.model.nodes;
        let block_size = D * nodes;
        let target = |axis| InertiaBlock {
            inertia: Inertia::Energy,
            field: first + axis,
            block_size,
            first: axis * nodes,
        };
        self.elements.compute_blocks(block_size, blocks, |kernel, batch, scratch, blocks| {
            blocks.fill(0.0);
            (0..D).try_for_each(|axis| {
                kernel::inertia(kernel, moment.elapsed, target(axis), batch, scratch, blocks)
            })
        })?;
        (0..D).try_for_each(|axis| self.add_robin_blocks(moment, target(axis), blocks))?;
        self.replace_rows(moment, Span { first, fields: D, stride: nodes }, block_size, true, blocks);
        Ok(())
    }

    /// Puts the rows of walls and of prescribed values into blocks that have the fields of a span.
    fn replace_rows(
        &self,
        moment: Moment,
        span: Span,
        size: usize,
        has_conditions: bool,
        blocks: &mut [f64],
    ) {
        let shape = (self.map.space.element_count(), size, size);
        self.walls.replace_rows(moment.elapsed, span, has_conditions, view_mut(shape, blocks));
        self.dirichlet.replace_rows(span, has_conditions, view_mut(shape, blocks));
    }

    /// The same without Dirichlet conditions: the rows of prescribed values mean nothing.
    pub fn weak_residual(
        &mut self,
        t: f64,
        y: &[f64],
        rate: &[f64],
        out: &mut [f64],
    ) -> Result<(), FemError> {
        self.assemble(Arguments { moment: self.moment(t), y, rate: Some(rate) }, out)
    }

    /// The same with all rates zero, which on a fixed mesh is much quicker.
    pub fn load(&mut self, t: f64, y: &[f64], out: &mut [f64]) -> Result<(), FemError> {
        self.assemble(Arguments { moment: self.moment(t), y, rate: None }, out)
    }

    fn assemble(&mut self, arguments: Arguments<'_>, out: &mut [f64]) -> Result<(), FemError> {
        out.fill(0.0);
        for group in self.boundary.iter_mut().chain([&mut self.elements]) {
            group.compute_rows(|kernel, batch, scratch, rows| {
                kernel::residual(kernel, &arguments, batch, scratch, rows)
            })?;
            group.add_rows_to(out);
        }
        if let Some(floating) = &mut self.floating {
            floating.fix_means(&self.elements.batches, &self.map, arguments.moment.elapsed, arguments.y, out);
        }
        Ok(())
    }

    /// Brings the conservative scheme's jumps into line with `u`. The other schemes have none.
    pub fn update_jumps(&mut self, t: f64, y: &mut [f64]) -> Result<(), FemError> {
        if self.model.scheme != Scheme::Conservative {
            return Ok(());
        }
        let elapsed = self.moment(t).elapsed;
        self.elements.compute_rows(|kernel, batch, scratch, rows| {
            kernel::normal_derivatives(kernel, elapsed, y, batch, scratch, rows);
            Ok(())
        })?;
        // Each jump becomes the sum over its facet's elements. The rows of u are zero, so u stays.
        y[self.layout().auxiliary_block()].fill(0.0);
        self.elements.add_rows_to(y);
        Ok(())
    }

    /// `∂R/∂y'` and `∂R/∂y`, laid out as the [`Self::pattern`] says.
    pub fn jacobians(
        &mut self,
        t: f64,
        y: &[f64],
        by_rate: &mut [f64],
        by_value: &mut [f64],
    ) -> Result<(), FemError> {
        let moment = self.moment(t);
        let size = self.model.block_size;
        self.rate_jacobian(moment, by_rate)?;
        self.elements.compute_blocks(size, by_value, |kernel, batch, scratch, blocks| {
            blocks.fill(0.0);
            kernel::add_jacobian(kernel, moment, y, 0..size, batch, scratch, blocks)
        })?;
        self.add_boundary_blocks(size, by_value, |kernel, batch, scratch, blocks| {
            kernel::add_jacobian(kernel, moment, y, 0..size, batch, scratch, blocks)
        })?;
        // K multiplies u in the two-field scheme, and its rate in the others.
        let with_energy = if self.model.scheme == Scheme::TwoField { &mut *by_value } else { &mut *by_rate };
        for field in 0..self.model.evolving_fields {
            let first = self.model.places[field].u.start;
            let target = InertiaBlock { inertia: Inertia::Energy, field, block_size: size, first };
            self.add_robin_blocks(moment, target, with_energy)?;
        }
        let all = Span { first: 0, fields: self.model.fields, stride: self.model.nodes };
        self.replace_rows(moment, all, size, false, by_rate);
        self.replace_rows(moment, all, size, true, by_value);
        Ok(())
    }

    /// The derivative of the constraints' rows by their own fields, as the [`Self::constraint_pattern`] says.
    pub fn constraint_jacobian(&mut self, t: f64, y: &[f64], blocks: &mut [f64]) -> Result<(), FemError> {
        let moment = self.moment(t);
        let within = self.map.local.constraint_block();
        let size = within.len();
        self.elements.compute_blocks(size, blocks, |kernel, batch, scratch, blocks| {
            blocks.fill(0.0);
            kernel::add_jacobian(kernel, moment, y, within.clone(), batch, scratch, blocks)
        })?;
        self.add_boundary_blocks(size, blocks, |kernel, batch, scratch, blocks| {
            kernel::add_jacobian(kernel, moment, y, within.clone(), batch, scratch, blocks)
        })?;
        let first = self.model.evolving_fields;
        let span = Span { first, fields: self.model.fields - first, stride: self.model.nodes };
        self.replace_rows(moment, span, size, true, blocks);
        Ok(())
    }

    /// `∂R/∂y'`: for each field, `M` or `K` among the unknowns that evolve, and zero elsewhere.
    fn rate_jacobian(&mut self, moment: Moment, blocks: &mut [f64]) -> Result<(), FemError> {
        let model = &*self.model;
        let inertia = model.scheme.inertia();
        let block_size = model.block_size;
        self.elements.compute_blocks(block_size, blocks, |kernel, batch, scratch, blocks| {
            blocks.fill(0.0);
            for (field, place) in model.evolving_places().iter().enumerate() {
                let target = InertiaBlock { inertia, field, block_size, first: place.evolving.start };
                kernel::inertia(kernel, moment.elapsed, target, batch, scratch, blocks)?;
            }
            Ok(())
        })
    }

    /// Adds one field's `∮ μ r φ φ` over the sides that have a Robin condition.
    fn add_robin_blocks(
        &mut self,
        moment: Moment,
        target: InertiaBlock,
        blocks: &mut [f64],
    ) -> Result<(), FemError> {
        if self.model.forcing[target.field].boundary.iter().all(|condition| condition.robin().is_none()) {
            return Ok(());
        }
        self.add_boundary_blocks(target.block_size, blocks, |kernel, batch, scratch, blocks| {
            kernel::robin_matrix(kernel, moment, target, batch, scratch, blocks)
        })
    }

    /// Adds what `compute` gives for each boundary facet to its element's block. An element may have several
    /// such facets, so one thread does them all.
    fn add_boundary_blocks(
        &mut self,
        block_size: usize,
        blocks: &mut [f64],
        compute: impl Fn(&Kernel<D>, &Batch<D>, &mut Scratch, &mut [f64]) -> Result<(), FemError>,
    ) -> Result<(), FemError> {
        let entries = block_size.pow(2);
        let mut blocks = grid_mut([self.map.space.element_count(), entries], blocks);
        let mut of_batch = vec![0.0; LANES * entries];
        for Group { kernel, batches, workers, .. } in &mut self.boundary {
            for batch in batches.iter() {
                of_batch.fill(0.0);
                compute(kernel, batch, &mut workers[0], &mut of_batch)?;
                let by_lane = of_batch.chunks_exact(entries);
                for (&element, part) in batch.elements[..batch.count].iter().zip(by_lane) {
                    blocks.row_mut([element]).iter_mut().zip(part).for_each(|(entry, part)| *entry += part);
                }
            }
        }
        Ok(())
    }

    /// One field's `M` or `K`, as a block on each element's dofs. Without a Robin condition, `blocks` may have room for
    /// only the first few.
    pub fn inertia(
        &mut self,
        t: f64,
        inertia: Inertia,
        field: usize,
        blocks: &mut [f64],
    ) -> Result<(), FemError> {
        let elapsed = self.moment(t).elapsed;
        let target = InertiaBlock { inertia, field, block_size: self.model.nodes, first: 0 };
        self.elements.compute_blocks(target.block_size, blocks, |kernel, batch, scratch, blocks| {
            kernel::inertia(kernel, elapsed, target, batch, scratch, blocks)
        })?;
        match inertia {
            Inertia::Energy => self.add_robin_blocks(self.moment(t), target, blocks),
            Inertia::Mass => Ok(()),
        }
    }
}
