//! A penalty on the kinks of a field, where the mesh sweeps across them.

use crate::arrays::{grid, grid_mut};
use crate::element::Slots;
use crate::numbering::Numbering;
use crate::quadrature::{Rule, points_of_facet};
use crate::{FemError, Space};
use std::array::from_fn;
use undular_mesh::algebra::{apply, dot};
use undular_mesh::{Mesh, Simplex};
use undular_pde::Equation;

/// The earlier name of [`JumpPenalty`].
pub type Roughness<const D: usize> = JumpPenalty<D>;

/// The symmetric form `J(v, φ) = Σ ∮ h² |d·n| [∂v/∂n] [∂φ/∂n]` over the interior facets, for a displacement
/// `d` of the mesh. `[ ]` is the jump across a facet, and `h` the height of the elements beside it. It
/// vanishes on smooth fields, and on a mesh at rest.
#[derive(Clone, Debug)]
pub struct JumpPenalty<const D: usize> {
    rule: Rule<D>,
    /// The basis functions' derivatives along the reference axes, `[point][node]`.
    slopes: Vec<[f64; D]>,
    /// The global number of each element's facet points, `[element][point]`.
    numbers: Vec<u32>,
    /// Each facet's normal along the reference axes, as long as the facet is large, `[element][corner]`.
    normals: Vec<[f64; D]>,
    /// All that multiplies the two jumps, at each numbered point.
    weights: Vec<f64>,
}

impl<const D: usize> JumpPenalty<D> {
    /// The form on a mesh at rest.
    pub fn new(mesh: &Mesh<D>, space: &Space<D>) -> Self {
        let rule = Rule::for_jumps(space.degree());
        let element = &space.element;
        let Numbering { numbers, count } = Numbering::of_facet_points(mesh, &rule.points);
        let points = rule.points.len();
        let derivatives = &element.sampler(&rule.points, Slots::Derivatives);
        let at_point = |q| {
            (0..element.len()).map(move |node| from_fn(|axis| derivatives.column(node)[axis * points + q]))
        };
        Self {
            slopes: (0..points).flat_map(at_point).collect(),
            numbers: numbers.into_iter().collect(),
            normals: vec![[0.0; D]; mesh.element_count() * (D + 1)],
            weights: vec![0.0; count],
            rule,
        }
    }

    /// Takes the mesh and the displacement of its vertices.
    pub fn set_mesh(&mut self, mesh: &Mesh<D>, displacement: &[[f64; D]]) {
        let points = self.rule.points.len();
        let numbers = grid([mesh.element_count(), points], &self.numbers);
        let mut normals = grid_mut([mesh.element_count(), D + 1], &mut self.normals);
        // The mean of 1/det over the elements on both sides. A height is det/|n|.
        let mut inverse_sizes = vec![0.0; self.weights.len()];
        for (element, simplex) in mesh.simplices().enumerate() {
            let gradients = simplex.gradients();
            let determinant = simplex.volume() / Simplex::<D>::UNIT_VOLUME;
            let moves = Simplex::new(displacement, mesh.element(element));
            for corner in 0..=D {
                let normal = Simplex::corner_gradient(&gradients, corner).map(|inward| -determinant * inward);
                normals[[element, corner]] = apply(&gradients, &normal);
                // An edge that slides along a curve sweeps a little, but has no jump.
                if mesh.neighbour(element, corner).is_none() {
                    continue;
                }
                for q in points_of_facet::<D>(points, corner) {
                    let number = numbers[[element, q]] as usize;
                    let swept = dot(&moves.point(&self.rule.points[q]), &normal).abs();
                    // One |n|² makes the two jumps those along a unit normal, and one belongs to h².
                    self.weights[number] = self.rule.weights[q] * swept / dot(&normal, &normal).powi(2);
                    inverse_sizes[number] += 0.5 / determinant;
                }
            }
        }
        for (weight, inverse_size) in self.weights.iter_mut().zip(inverse_sizes) {
            if inverse_size > 0.0 {
                *weight /= inverse_size * inverse_size;
            }
        }
    }

    /// Calls `visit(point, normal, slopes)` for each facet point of an element, with the basis functions' derivatives there.
    /// The two elements at a point have opposite normals, so the sum of their `∂u/∂n` is the jump.
    #[inline(always)]
    fn for_each_point(
        &self,
        element: usize,
        nodes: usize,
        mut visit: impl FnMut(usize, &[f64; D], &[[f64; D]]),
    ) {
        let points = self.rule.points.len();
        let numbers = &self.numbers[element * points..][..points];
        for corner in 0..=D {
            let normal = &self.normals[element * (D + 1) + corner];
            for q in points_of_facet::<D>(points, corner) {
                visit(numbers[q] as usize, normal, &self.slopes[q * nodes..][..nodes]);
            }
        }
    }

    /// Subtracts `∮ μ (∂u/∂n) φ` over the boundary from `load`. That turns `K u` into the moments of `v`.
    pub fn subtract_boundary_flux(
        &self,
        (mesh, space): (&Mesh<D>, &Space<D>),
        (equation, field): (&dyn Equation, usize),
        u: &[f64],
        load: &mut [f64],
    ) -> Result<(), FemError> {
        let mut a = vec![0.0; equation.signature().fields.len()];
        let mut mu = a.clone();
        let normals = grid([mesh.element_count(), D + 1], &self.normals);
        let slopes = grid([self.rule.points.len(), space.nodes_per_element()], &self.slopes);
        for facet in mesh.facets().iter().filter(|facet| !facet.periodic) {
            let normal = &normals[[facet.element, facet.corner]];
            let nodes = || space.element_dofs(facet.element).enumerate();
            for q in points_of_facet::<D>(self.rule.points.len(), facet.corner) {
                let point = &self.rule.points[q];
                equation.coefficients(&mesh.simplex(facet.element).point(point), &mut a, &mut mu)?;
                let du_dn: f64 = nodes().map(|(node, dof)| u[dof] * dot(&slopes[[q, node]], normal)).sum();
                for (dof, phi) in space.element_dofs(facet.element).zip(space.basis(point)) {
                    load[dof] -= self.rule.weights[q] * mu[field] * du_dn * phi;
                }
            }
        }
        Ok(())
    }

    /// `J(field, φ)` for every basis function `φ`.
    pub fn moments(&self, space: &Space<D>, field: &[f64]) -> Vec<f64> {
        // J = Cᵀ W C, where C takes a field to its jumps and W holds the weights.
        let mut jumps = vec![0.0; self.weights.len()];
        let nodes = space.nodes_per_element();
        for element in 0..space.element_count() {
            let dofs = space.dofs_of(element);
            self.for_each_point(element, nodes, |point, normal, slopes| {
                let parts =
                    dofs.iter().zip(slopes).map(|(&dof, slope)| dot(slope, normal) * field[dof as usize]);
                jumps[point] += parts.sum::<f64>();
            });
        }
        for (jump, weight) in jumps.iter_mut().zip(&self.weights) {
            *jump *= weight;
        }
        let mut moments = vec![0.0; field.len()];
        for element in 0..space.element_count() {
            let dofs = space.dofs_of(element);
            self.for_each_point(element, nodes, |point, normal, slopes| {
                let strength = normal.map(|component| component * jumps[point]);
                dofs.iter()
                    .zip(slopes)
                    .for_each(|(&dof, slope)| moments[dof as usize] += dot(slope, &strength));
            });
        }
        moments
    }
}
