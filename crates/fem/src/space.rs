//! The nodes of a mesh at some degree, and piecewise polynomials given by their values there.

use crate::element::Element;
use crate::lattice::Lattice;
use crate::numbering::Numbering;
use crate::top_derivatives::TopDerivatives;
use std::sync::OnceLock;
use undular_mesh::{Location, Mesh};

/// Continuous piecewise polynomials on a mesh, wherever its vertices are.
///
/// The first nodes are the vertices. Every node has a degree of freedom (dof); nodes on opposite
/// periodic sides share one. A field is a slice with one value per dof.
#[derive(Clone, Debug)]
pub struct Space<const D: usize> {
    pub(crate) element: Element<D>,
    /// The global number of each element's nodes, `[element][node]`.
    cells: Vec<u32>,
    /// For each node, one place where it occurs.
    homes: Vec<LocalNode>,
    /// The dof of each node.
    dofs: Vec<u32>,
    /// That of each of the `cells`.
    cell_dofs: Vec<u32>,
    dof_count: usize,
    top_derivatives: OnceLock<TopDerivatives<D>>,
}

/// A node as one element sees it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LocalNode {
    pub element: u32,
    /// Its number in the reference element.
    pub node: u32,
}

impl<const D: usize> Space<D> {
    /// The space of a degree from 1 to [`HIGHEST_DEGREE`](crate::HIGHEST_DEGREE), or of the nearest of those.
    pub fn new(mesh: &Mesh<D>, degree: usize) -> Self {
        let element = Element::new(degree.clamp(1, crate::HIGHEST_DEGREE));
        let Numbering { numbers, count } = Numbering::of_nodes(mesh, &element.lattice.points());
        let mut homes = vec![LocalNode::default(); count];
        for ((element, node), &number) in numbers.indexed_iter() {
            homes[number as usize] = LocalNode { element: element as u32, node: node as u32 };
        }
        let cells = numbers.into_iter().collect();
        let mut space = Self {
            element,
            cells,
            homes,
            dofs: Vec::new(),
            cell_dofs: Vec::new(),
            dof_count: 0,
            top_derivatives: OnceLock::new(),
        };
        space.number_dofs(mesh);
        space
    }

    fn number_dofs(&mut self, mesh: &Mesh<D>) {
        // Of nodes that periodic sides join, one is the twin of all. Any other node is its own twin.
        let is_periodic = mesh.facets().iter().any(|facet| facet.periodic);
        let twins = match is_periodic {
            true => mesh.twins_among(&self.equispaced_points(mesh)),
            false => (0..self.homes.len()).collect(),
        };
        let mut own = vec![0; twins.len()];
        for node in (0..twins.len()).filter(|&node| twins[node] == node) {
            own[node] = self.dof_count as u32;
            self.dof_count += 1;
        }
        self.dofs = twins.iter().map(|&twin| own[twin]).collect();
        self.cell_dofs = self.cells.iter().map(|&node| self.dofs[node as usize]).collect();
    }

    /// The polynomial degree.
    pub fn degree(&self) -> usize {
        self.element.degree
    }

    /// The length of a field.
    pub fn dof_count(&self) -> usize {
        self.dof_count
    }

    /// The number of elements.
    pub fn element_count(&self) -> usize {
        self.cells.len() / self.element.len()
    }

    /// The number of nodes of one element.
    pub fn nodes_per_element(&self) -> usize {
        self.element.len()
    }

    /// The nodes of every element, in the order of VTK's Lagrange cells.
    pub fn cells(&self) -> &[u32] {
        &self.cells
    }

    /// The dofs of one element.
    #[inline]
    pub fn element_dofs(&self, element: usize) -> impl Iterator<Item = usize> + Clone {
        self.dofs_of(element).iter().map(|&dof| dof as usize)
    }

    #[inline]
    pub(crate) fn dofs_of(&self, element: usize) -> &[u32] {
        &self.cell_dofs[element * self.element.len()..][..self.element.len()]
    }

    /// The position of every node.
    pub fn points(&self, mesh: &Mesh<D>) -> Vec<[f64; D]> {
        self.images(mesh, &self.element.nodes)
    }

    /// The positions that the nodes have if they lie at these points of the reference element.
    fn images(&self, mesh: &Mesh<D>, reference: &[[f64; D]]) -> Vec<[f64; D]> {
        let position =
            |home: &LocalNode| mesh.simplex(home.element as usize).point(&reference[home.node as usize]);
        let others = self.homes[mesh.vertices().len()..].iter().map(position);
        mesh.vertices().iter().copied().chain(others).collect()
    }

    /// A field's value at every node.
    pub fn to_nodes(&self, field: &[f64]) -> Vec<f64> {
        self.dofs.iter().map(|&dof| field[dof as usize]).collect()
    }

    /// The field with these values at the nodes. Of nodes that share a dof, the first counts.
    pub fn to_field(&self, values: &[f64]) -> Vec<f64> {
        let mut field = vec![0.0; self.dof_count];
        // Backwards, so that the first is written last.
        for (&dof, &value) in self.dofs.iter().zip(values).rev() {
            field[dof as usize] = value;
        }
        field
    }

    /// The coordinates of an element's nodes along its edges.
    pub fn reference_nodes(&self) -> &[[f64; D]] {
        &self.element.nodes
    }

    /// The value of each of an element's basis functions, at coordinates along its edges.
    pub fn basis(&self, local: &[f64; D]) -> Vec<f64> {
        self.element.values(local)
    }

    /// A field's value anywhere.
    pub fn value(&self, field: &[f64], at: &Location<D>) -> f64 {
        let nodal = self.element_dofs(at.element).map(|dof| field[dof]);
        match &self.element.placement {
            None => nodal.zip(self.element.lattice.values(&at.local)).map(|(value, phi)| value * phi).sum(),
            Some(_) => nodal.zip(self.basis(&at.local)).map(|(value, phi)| value * phi).sum(),
        }
    }

    /// A field in the form that is quickest to evaluate at many points.
    pub fn polynomials(&self, field: &[f64]) -> Polynomials<D> {
        let at_points = self.to_equispaced(field);
        let values = self.cells.iter().map(|&node| at_points[node as usize]).collect();
        Polynomials { lattice: self.element.lattice.clone(), values }
    }

    /// The equispaced points that stand for the nodes in results. Up to degree 4 they are the nodes.
    pub fn equispaced_points(&self, mesh: &Mesh<D>) -> Vec<[f64; D]> {
        self.images(mesh, &self.element.lattice.points())
    }

    /// A field's values at those points.
    pub fn to_equispaced(&self, field: &[f64]) -> Vec<f64> {
        let mut values = self.to_nodes(field);
        let Some(placement) = &self.element.placement else { return values };
        let mut at_points = vec![0.0; self.element.len()];
        for (element, nodes) in self.cells.chunks_exact(self.element.len()).enumerate() {
            placement.to_lattice(self.element_dofs(element).map(|dof| field[dof]), &mut at_points);
            // The corners are points of the lattice already.
            nodes
                .iter()
                .zip(&at_points)
                .skip(D + 1)
                .for_each(|(&node, &value)| values[node as usize] = value);
        }
        values
    }

    /// The [`Self::basis`] for values at those points.
    pub fn equispaced_basis(&self, local: &[f64; D]) -> Vec<f64> {
        self.element.lattice.values(local).collect()
    }

    /// The highest derivatives of a field, which are constant on each element, as `[element][component]`.
    /// Equal mixed derivatives appear once, weighted so that the sum of squares is that of the whole tensor.
    pub fn top_derivatives(&self, mesh: &Mesh<D>, field: &[f64]) -> Vec<f64> {
        let tables = self.top_derivatives.get_or_init(|| TopDerivatives::new(&self.element));
        let mut nodal = Vec::new();
        let mut scratch = Default::default();
        let mut derivatives = Vec::new();
        for (element, simplex) in mesh.simplices().enumerate() {
            nodal.clear();
            nodal.extend(self.element_dofs(element).map(|dof| field[dof]));
            tables.append(&nodal, &simplex.gradients(), &mut scratch, &mut derivatives);
        }
        derivatives
    }
}

/// One field, as a polynomial on each element.
#[derive(Clone, Debug)]
pub struct Polynomials<const D: usize> {
    lattice: Lattice<D>,
    /// `[element][point of the lattice]`
    values: Vec<f64>,
}

impl<const D: usize> Polynomials<D> {
    /// The value anywhere.
    #[inline]
    pub fn value(&self, at: &Location<D>) -> f64 {
        let values = &self.values[at.element * self.lattice.indices.len()..];
        self.lattice.values(&at.local).zip(values).map(|(phi, value)| phi * value).sum()
    }
}
