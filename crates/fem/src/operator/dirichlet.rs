//! Dirichlet conditions. The row of a prescribed unknown is replaced by `y − g(x, t) = 0`, where `x` is
//! its node on the moving mesh.

use super::unknowns::UnknownMap;
use super::walls::Span;
use crate::arrays::grid_mut;
use crate::kernel::{Model, Moment};
use crate::{FemError, Function, Variable};
use ndarray::ArrayViewMut3;
use undular_mesh::{Mesh, Simplex};

/// All prescribed values of a problem.
pub struct Dirichlet<const D: usize> {
    parts: Vec<Part<D>>,
    /// For each value of `u`, whether it is prescribed.
    pub is_prescribed: Vec<bool>,
    block_rows: Vec<BlockRow>,
}

/// The nodes of one field that one function prescribes.
struct Part<const D: usize> {
    field: usize,
    function: Function,
    nodes: Vec<Node<D>>,
    /// The nodes at the start of the motion, their velocities, and their present positions: `[axis][node]`.
    start: Vec<f64>,
    velocity: Vec<f64>,
    x: Vec<f64>,
    values: Vec<f64>,
    /// Whether the function is known not to change in time, once that has been asked.
    is_steady: Option<bool>,
}

#[derive(Clone)]
pub struct Node<const D: usize> {
    /// Its index in `y`.
    pub unknown: usize,
    /// An element that has it, and its coordinates there.
    pub element: usize,
    pub reference: [f64; D],
}

/// A row of an element's block that belongs to a prescribed unknown.
struct BlockRow {
    element: usize,
    row: usize,
    /// Blocks are added up, so only one of those that share the unknown holds its 1.
    holds_diagonal: bool,
}

impl<const D: usize> Dirichlet<D> {
    /// Where labels meet, the earlier one has the node. Call [`Self::find_rows`] when all nodes have been added.
    pub fn new(mesh: &Mesh<D>, model: &Model, map: &UnknownMap<D>) -> Self {
        let mut is_prescribed = vec![false; map.global.u_block().len()];
        let mut parts = Vec::new();
        for (field, forcing) in model.forcing.iter().enumerate() {
            for (label, condition) in forcing.boundary.iter().enumerate() {
                // Slopes enter the weak form; see `kernel::sides`.
                let Some(function) = condition.value() else { continue };
                let nodes = claim_nodes(mesh, map, field, label, &mut is_prescribed);
                if !nodes.is_empty() {
                    parts.push(Part::new(field, function.clone(), nodes));
                }
            }
        }
        Self { parts, is_prescribed, block_rows: Vec::new() }
    }

    /// Prescribes those of a field's nodes that are still free.
    pub fn add(&mut self, field: usize, function: &Function, mut nodes: Vec<Node<D>>) {
        nodes.retain(|node| !std::mem::replace(&mut self.is_prescribed[node.unknown], true));
        if !nodes.is_empty() {
            self.parts.push(Part::new(field, function.clone(), nodes));
        }
    }

    pub fn find_rows(&mut self, map: &UnknownMap<D>) {
        self.block_rows = block_rows(map, &self.is_prescribed);
    }

    pub fn set_motion(&mut self, mesh: &Mesh<D>, velocity: Option<&[[f64; D]]>) {
        self.parts.iter_mut().for_each(|part| part.set_motion(mesh, velocity));
    }

    /// Passes each prescribed unknown and its value to `visit`.
    pub fn for_each_value(
        &mut self,
        model: &Model,
        moment: Moment,
        mut visit: impl FnMut(usize, f64),
    ) -> Result<(), FemError> {
        self.parts.iter_mut().try_for_each(|part| part.for_each_value(model, moment, &mut visit))
    }

    /// Adds a difference formula, given as weighted moments, of each prescribed value to its rate.
    pub fn add_rates(
        &mut self,
        model: &Model,
        samples: &[(Moment, f64)],
        rate: &mut [f64],
    ) -> Result<(), FemError> {
        for part in &mut self.parts {
            if part.is_constant() {
                continue;
            }
            for &(moment, weight) in samples {
                part.for_each_value(model, moment, |unknown, value| rate[unknown] += weight * value)?;
            }
        }
        Ok(())
    }

    /// Clears the rows of prescribed unknowns in blocks, `[[element, column, row]]`. With `has_condition` each gets the
    /// derivative of `y − g`.
    pub fn replace_rows(&self, span: Span, has_condition: bool, mut blocks: ArrayViewMut3<'_, f64>) {
        let (_, columns, _) = blocks.dim();
        for &BlockRow { element, row, holds_diagonal } in &self.block_rows {
            let row =
                row.checked_sub(span.first * span.stride).filter(|&row| row < span.fields * span.stride);
            let Some(row) = row else { continue };
            for column in 0..columns {
                blocks[[element, column, row]] = f64::from(has_condition && holds_diagonal && column == row);
            }
        }
    }
}

impl<const D: usize> Part<D> {
    fn new(field: usize, function: Function, nodes: Vec<Node<D>>) -> Self {
        let x = vec![0.0; D * nodes.len()];
        Self {
            field,
            function,
            start: x.clone(),
            velocity: x.clone(),
            x,
            values: vec![0.0; nodes.len()],
            nodes,
            is_steady: None,
        }
    }

    fn set_motion(&mut self, mesh: &Mesh<D>, vertex_velocities: Option<&[[f64; D]]>) {
        let mut starts = grid_mut([D, self.nodes.len()], &mut self.start);
        let mut velocities = grid_mut([D, self.nodes.len()], &mut self.velocity);
        for (index, node) in self.nodes.iter().enumerate() {
            let interpolate =
                |at_vertices| Simplex::new(at_vertices, mesh.element(node.element)).point(&node.reference);
            let start = interpolate(mesh.vertices());
            let velocity = vertex_velocities.map_or([0.0; D], interpolate);
            for axis in 0..D {
                starts[[axis, index]] = start[axis];
                velocities[[axis, index]] = velocity[axis];
            }
        }
    }

    /// Whether the values are known to stay as they are during the present motion.
    fn is_constant(&mut self) -> bool {
        let is_steady = self.is_steady.get_or_insert_with(|| {
            let rate = self.function.derivative(Variable::Time);
            let bounds = rate.and_then(|rate| rate.bounds(&[[f64::MIN, f64::MAX]; D], [0.0, f64::MAX]));
            bounds.is_some_and(|bounds| bounds.low == 0.0 && bounds.high == 0.0)
        });
        *is_steady && self.velocity.iter().all(|&component| component == 0.0)
    }

    fn for_each_value(
        &mut self,
        model: &Model,
        moment: Moment,
        mut visit: impl FnMut(usize, f64),
    ) -> Result<(), FemError> {
        for ((x, start), velocity) in self.x.iter_mut().zip(&self.start).zip(&self.velocity) {
            *x = start + moment.elapsed * velocity;
        }
        self.function.evaluate(&self.x, moment.t, &mut self.values);
        if !self.values.iter().all(|value| value.is_finite()) {
            return Err(model.not_finite("boundary value", self.field));
        }
        self.nodes.iter().zip(&self.values).for_each(|(node, &value)| visit(node.unknown, value));
        Ok(())
    }
}

/// A field's nodes on the facets with a label, but for those that are `taken`. It marks them as taken.
fn claim_nodes<const D: usize>(
    mesh: &Mesh<D>,
    map: &UnknownMap<D>,
    field: usize,
    label: usize,
    taken: &mut [bool],
) -> Vec<Node<D>> {
    let space = &map.space;
    let first = map.global.u_of(field).start;
    let mut nodes = Vec::new();
    for facet in mesh.facets().iter().filter(|facet| facet.label == label && !facet.periodic) {
        for (node, dof) in space.element_dofs(facet.element).enumerate() {
            let unknown = first + dof;
            if space.element.is_on_facet(node, facet.corner) && !taken[unknown] {
                taken[unknown] = true;
                nodes.push(Node { unknown, element: facet.element, reference: space.element.nodes[node] });
            }
        }
    }
    nodes
}

/// Every row in the elements' blocks that belongs to a prescribed unknown.
fn block_rows<const D: usize>(map: &UnknownMap<D>, is_prescribed: &[bool]) -> Vec<BlockRow> {
    let mut seen = vec![false; is_prescribed.len()];
    let mut rows = Vec::new();
    for field in 0..map.global.fields() {
        let first_unknown = map.global.u_of(field).start;
        let local_rows = map.local.u_of(field);
        for element in 0..map.space.element_count() {
            for (row, dof) in local_rows.clone().zip(map.space.element_dofs(element)) {
                let unknown = first_unknown + dof;
                if is_prescribed[unknown] {
                    rows.push(BlockRow { element, row, holds_diagonal: !seen[unknown] });
                    seen[unknown] = true;
                }
            }
        }
    }
    rows
}
