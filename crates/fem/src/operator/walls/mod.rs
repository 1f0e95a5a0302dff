//! Walls along which a vector slips.
//!
//! A node on a wall has the normal `N = ∮ φ n`, so that `N·u = 0` at all nodes lets nothing through in all. Where `N` lies
//! along an axis, and in a corner, that is a Dirichlet condition. Elsewhere the component along which `N` is longest
//! *leads*: its row becomes `N·(u − g) = 0`, and each other row loses its normal part, `r_j − (N_j / N_lead) r_lead`.

mod fluxes;
mod shape;

pub use fluxes::{integrated_fluxes, sharp_corners};

use super::dirichlet::{Dirichlet, Node};
use super::unknowns::UnknownMap;
use crate::kernel::Model;
use crate::{Function, Space};
use ndarray::ArrayViewMut3;
use shape::{CORNER, Touch, area_vector, held_axes, touches, turn};
use std::array::from_fn;
use std::collections::BTreeMap;
use undular_mesh::algebra::{difference, dot, shifted};
use undular_mesh::{Facet, Mesh};
use undular_pde::Derivative;

/// The nodes whose condition is no Dirichlet condition.
pub struct Walls<const D: usize> {
    nodes: Vec<SlipNode<D>>,
}

/// One vector at one node.
struct SlipNode<const D: usize> {
    /// The field of its first component.
    first: usize,
    dof: usize,
    touches: Vec<Touch>,
    /// Each element that has the node, with its number there.
    homes: Vec<(usize, usize)>,
    /// `g`
    data: [f64; D],
    /// The first field of the vector `w` whose acceleration this is. Then `N·u = −θ |w|²`, where the wall turns by `θ`.
    velocity: Option<usize>,
    turn: f64,
    /// `N` at the start of the mesh's motion, and its rate.
    normal: [f64; D],
    normal_rate: [f64; D],
    lead: usize,
}

/// Where the rows and columns of some fields lie in blocks or in a vector.
#[derive(Clone, Copy)]
pub struct Span {
    /// The first field that is there, and how many are.
    pub first: usize,
    pub fields: usize,
    /// The places that each takes.
    pub stride: usize,
}

impl Span {
    /// The places of a vector's components at one node, if it is there.
    fn places<const D: usize>(self, first: usize, node: usize) -> Option<[usize; D]> {
        let offset = first.checked_sub(self.first).filter(|offset| offset + D <= self.fields)?;
        Some(from_fn(|axis| (offset + axis) * self.stride + node))
    }
}

impl<const D: usize> Walls<D> {
    /// Finds the nodes on walls, and hands those to `dirichlet` that it can treat. Nodes that it has already stay its own.
    pub fn new(mesh: &Mesh<D>, model: &Model, map: &UnknownMap<D>, dirichlet: &mut Dirichlet<D>) -> Self {
        let mut nodes = Vec::new();
        for (first, velocity) in vectors::<D>(model) {
            let data = |label: usize, axis: usize| model.forcing[first + axis].boundary[label].wall();
            let is_wall =
                |facet: &&Facet| !facet.periodic && (0..D).all(|axis| data(facet.label, axis).is_some());
            let mut held = BTreeMap::<[usize; 2], Vec<Node<D>>>::new();
            for (dof, touches) in touches(&map.space, mesh.facets().iter().filter(is_wall)) {
                let Touch { facet, node, .. } = touches[0];
                let unknown = |axis: usize| map.global.u_of(first + axis).start + dof;
                let reference = map.space.element.nodes[node];
                if let Some(axes) = held_axes(mesh, &touches) {
                    for axis in axes {
                        let node = Node { unknown: unknown(axis), element: facet.element, reference };
                        held.entry([facet.label, axis]).or_default().push(node);
                    }
                } else if !(0..D).any(|axis| dirichlet.is_prescribed[unknown(axis)]) {
                    let point = [mesh.simplex(facet.element).point(&reference)];
                    let at_node =
                        |axis| data(facet.label, axis).map_or(0.0, |g: &Function| g.at(&point, 0.0)[0]);
                    nodes.push(SlipNode::new(first, dof, touches, from_fn(at_node), velocity));
                }
            }
            for ([label, axis], held) in held {
                data(label, axis).into_iter().for_each(|g| dirichlet.add(first + axis, g, held.clone()));
            }
        }
        find_homes(&map.space, &mut nodes);
        Self { nodes }
    }

    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    pub fn set_motion(&mut self, mesh: &Mesh<D>, velocity: Option<&[[f64; D]]>) {
        self.nodes.iter_mut().for_each(|node| node.set_motion(mesh, velocity));
    }

    /// Turns weak residuals into the rows at the top of this file. `y` has all fields, each with `dofs` values.
    pub fn constrain(&self, elapsed: f64, dofs: usize, y: &[f64], rows: &mut [f64]) {
        for node in &self.nodes {
            node.replace(elapsed, dofs, node.excess(elapsed, dofs, y), rows);
        }
    }

    /// The same for the rates of the vectors among the first `fields`, where the rates are zero: `N·u̇ + Ṅ·u = 0`.
    pub fn constrain_rates(&self, elapsed: f64, dofs: usize, fields: usize, y: &[f64], rows: &mut [f64]) {
        for node in self.nodes.iter().filter(|node| node.first < fields) {
            node.replace(elapsed, dofs, dot(&node.normal_rate, &node.vector(node.first, dofs, y)), rows);
        }
    }

    /// Removes from `y` the part along `N` that breaks each condition.
    pub fn impose(&self, elapsed: f64, dofs: usize, y: &mut [f64]) {
        for node in &self.nodes {
            let normal = node.normal_at(elapsed);
            let share = node.excess(elapsed, dofs, y) / dot(&normal, &normal);
            (0..D).for_each(|axis| y[(node.first + axis) * dofs + node.dof] -= share * normal[axis]);
        }
    }

    /// Combines the rows of blocks, `[[element, column, row]]`, as [`Self::constrain`] does. Each leading row gets `N` if
    /// `has_condition`, and is zero otherwise. The derivative of the centripetal term is small, and left out.
    pub fn replace_rows(
        &self,
        elapsed: f64,
        span: Span,
        has_condition: bool,
        mut blocks: ArrayViewMut3<'_, f64>,
    ) {
        let (_, columns, _) = blocks.dim();
        for node in &self.nodes {
            let normal = node.normal_at(elapsed);
            for (home, &(element, local)) in node.homes.iter().enumerate() {
                let Some(rows) = span.places::<D>(node.first, local) else { continue };
                for column in 0..columns {
                    let leading = std::mem::take(&mut blocks[[element, column, rows[node.lead]]]);
                    for axis in (0..D).filter(|&axis| axis != node.lead) {
                        blocks[[element, column, rows[axis]]] -= normal[axis] / normal[node.lead] * leading;
                    }
                }
                // Blocks are added up, so only one holds the condition.
                if has_condition && home == 0 {
                    (0..D).for_each(|axis| blocks[[element, rows[axis], rows[node.lead]]] = normal[axis]);
                }
            }
        }
    }
}

impl<const D: usize> SlipNode<D> {
    fn new(first: usize, dof: usize, touches: Vec<Touch>, data: [f64; D], velocity: Option<usize>) -> Self {
        let (normal, normal_rate) = ([0.0; D], [0.0; D]);
        Self {
            first,
            dof,
            touches,
            homes: Vec::new(),
            data,
            velocity,
            turn: 0.0,
            normal,
            normal_rate,
            lead: 0,
        }
    }

    fn set_motion(&mut self, mesh: &Mesh<D>, velocity: Option<&[[f64; D]]>) {
        // An edge's length times its normal is linear in the vertices, so that of the velocities is its rate.
        let normal = |vertices: &[[f64; D]]| {
            let add =
                |sum, touch: &Touch| shifted(&sum, touch.weight, &area_vector(mesh, vertices, &touch.facet));
            self.touches.iter().fold([0.0; D], add)
        };
        [self.normal, self.normal_rate] =
            [Some(mesh.vertices()), velocity].map(|of| of.map_or([0.0; D], normal));
        self.lead =
            (0..D).max_by(|&a, &b| self.normal[a].abs().total_cmp(&self.normal[b].abs())).unwrap_or(0);
        // Round a true corner the acceleration is infinite, and no value stands for it.
        self.turn = Some(turn(mesh, &self.touches)).filter(|turn| turn.abs() < CORNER).unwrap_or(0.0);
    }

    fn normal_at(&self, elapsed: f64) -> [f64; D] {
        shifted(&self.normal, elapsed, &self.normal_rate)
    }

    fn vector(&self, first: usize, dofs: usize, y: &[f64]) -> [f64; D] {
        from_fn(|axis| y[(first + axis) * dofs + self.dof])
    }

    /// By how much `y` breaks the condition.
    fn excess(&self, elapsed: f64, dofs: usize, y: &[f64]) -> f64 {
        let velocity = self.velocity.map_or([0.0; D], |first| self.vector(first, dofs, y));
        let through =
            dot(&self.normal_at(elapsed), &difference(&self.vector(self.first, dofs, y), &self.data));
        through + self.turn * dot(&velocity, &velocity)
    }

    fn replace(&self, elapsed: f64, dofs: usize, condition: f64, rows: &mut [f64]) {
        let normal = self.normal_at(elapsed);
        let row = |axis: usize| (self.first + axis) * dofs + self.dof;
        let leading = std::mem::replace(&mut rows[row(self.lead)], condition);
        for axis in (0..D).filter(|&axis| axis != self.lead) {
            rows[row(axis)] -= normal[axis] / normal[self.lead] * leading;
        }
    }
}

/// The first field of each vector, and of the one whose acceleration it is. The rates of a vector are a vector too.
fn vectors<const D: usize>(model: &Model) -> Vec<(usize, Option<usize>)> {
    let (signature, features) = (model.equation.signature(), model.equation.features());
    let is_rate_of = |field: usize, stem: usize| {
        let mut rate = Derivative::of(stem);
        rate.time = 1;
        field < model.fields && signature.stands_for(field) == Some(rate)
    };
    let with_rates = |&first: &usize| {
        let rates =
            (0..model.fields).find(|&field| (0..D).all(|axis| is_rate_of(field + axis, first + axis)));
        [(first, None)]
            .into_iter()
            .chain(rates.map(|rates| (rates, features.material_rates.then_some(first))))
    };
    features.vectors.iter().flat_map(with_rates).collect()
}

fn find_homes<const D: usize>(space: &Space<D>, nodes: &mut [SlipNode<D>]) {
    let mut homes: BTreeMap<usize, Vec<(usize, usize)>> =
        nodes.iter().map(|node| (node.dof, Vec::new())).collect();
    for element in (0..space.element_count()).take_while(|_| !nodes.is_empty()) {
        for (local, dof) in space.element_dofs(element).enumerate() {
            homes.entry(dof).and_modify(|homes| homes.push((element, local)));
        }
    }
    nodes.iter_mut().for_each(|node| node.homes.clone_from(&homes[&node.dof]));
}
