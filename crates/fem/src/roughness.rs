//! A penalty on the kinks of a field, where the mesh sweeps across them.

use crate::kernel::facet_rule;
use crate::quadrature::Rule;
use crate::space::number_facet_points;
use crate::{FemError, Space};
use undular_mesh::algebra::{apply, dot};
use undular_mesh::{Mesh, Simplex};
use undular_pde::Equation;

/// The symmetric form `J(v, φ) = Σ ∮ h² |d·n| [∂v/∂n] [∂φ/∂n]` over the interior facets, for a displacement
/// `d` of the mesh. It vanishes on smooth fields, and on a mesh at rest.
#[derive(Clone, Debug)]
pub struct Roughness<const D: usize> {
    rule: Rule<D>,
    /// Reference gradients, `[point][node]`.
    slopes: Vec<[f64; D]>,
    /// The number of each element's facet points, `[element][point]`.
    numbers: Vec<u32>,
    /// Per element and corner, the facet's normal in reference coordinates, as long as the facet is large.
    normals: Vec<[f64; D]>,
    weights: Vec<f64>,
}

impl<const D: usize> Roughness<D> {
    /// The form on a mesh at rest.
    pub fn new(mesh: &Mesh<D>, space: &Space<D>) -> Self {
        let (rule, element) = (facet_rule(space.degree()), &space.element);
        let (numbers, count) = number_facet_points(mesh, &rule.points);
        let slopes = rule
            .points
            .iter()
            .flat_map(|point| (0..element.len()).map(move |node| element.basis(node, point).1));
        let normals = vec![[0.0; D]; mesh.element_count() * (D + 1)];
        Self { slopes: slopes.collect(), rule, numbers, normals, weights: vec![0.0; count] }
    }

    /// Takes the mesh and the displacement of its vertices.
    pub fn set_mesh(&mut self, mesh: &Mesh<D>, displacement: &[[f64; D]]) {
        let (points, each) = (self.rule.points.len(), self.rule.points.len() / (D + 1));
        // The mean over both sides of 1/volume gives the height h.
        let mut thinness = vec![0.0; self.weights.len()];
        for (element, simplex) in mesh.simplices().enumerate() {
            let (gradients, size) = (simplex.gradients(), simplex.volume() / Simplex::<D>::UNIT_VOLUME);
            let moves = Simplex::new(displacement, mesh.element(element));
            for corner in 0..=D {
                let normal = Simplex::corner_gradient(&gradients, corner).map(|component| -size * component);
                self.normals[element * (D + 1) + corner] = apply(&gradients, &normal);
                for q in corner * each..(corner + 1) * each {
                    let number = self.numbers[element * points + q] as usize;
                    let swept = dot(&moves.point(&self.rule.points[q]), &normal).abs();
                    self.weights[number] = self.rule.weights[q] * swept / dot(&normal, &normal).powi(2);
                    thinness[number] += 0.5 / size;
                }
            }
        }
        self.weights
            .iter_mut()
            .zip(thinness)
            .filter(|(_, thinness)| *thinness > 0.0)
            .for_each(|(weight, thinness)| *weight /= thinness * thinness);
    }

    /// Passes on each facet point's number, a dof of an element there, and that dof's share of the kink.
    #[inline(always)]
    fn couplings(&self, space: &Space<D>, mut visit: impl FnMut(usize, usize, f64)) {
        let (points, nodes) = (self.rule.points.len(), space.nodes_per_element());
        for (element, (numbers, normals)) in
            self.numbers.chunks_exact(points).zip(self.normals.chunks_exact(D + 1)).enumerate()
        {
            let normals = normals.iter().flat_map(|normal| std::iter::repeat_n(normal, points / (D + 1)));
            for ((&number, slopes), normal) in
                numbers.iter().zip(self.slopes.chunks_exact(nodes)).zip(normals)
            {
                space
                    .element_dofs(element)
                    .zip(slopes)
                    .for_each(|(dof, slope)| visit(number as usize, dof, dot(slope, normal)));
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
        let (each, nodes) = (self.rule.points.len() / (D + 1), space.nodes_per_element());
        let mut a = vec![0.0; equation.signature().fields.len()];
        let mut mu = a.clone();
        for facet in mesh.facets().iter().filter(|facet| !facet.periodic) {
            let normal = &self.normals[facet.element * (D + 1) + facet.corner];
            for q in facet.corner * each..(facet.corner + 1) * each {
                let (point, slopes) = (&self.rule.points[q], &self.slopes[q * nodes..]);
                equation.coefficients(&mesh.simplex(facet.element).point(point), &mut a, &mut mu)?;
                let slope: f64 = space
                    .element_dofs(facet.element)
                    .zip(slopes)
                    .map(|(dof, slope)| u[dof] * dot(slope, normal))
                    .sum();
                for (node, dof) in space.element_dofs(facet.element).enumerate() {
                    load[dof] -=
                        self.rule.weights[q] * mu[field] * slope * space.element.basis(node, point).0;
                }
            }
        }
        Ok(())
    }

    /// `J(field, φ)` for every basis function `φ`.
    pub fn moments(&self, space: &Space<D>, field: &[f64]) -> Vec<f64> {
        let (mut kinks, mut moments) = (vec![0.0; self.weights.len()], vec![0.0; field.len()]);
        self.couplings(space, |point, dof, share| kinks[point] += share * field[dof]);
        kinks.iter_mut().zip(&self.weights).for_each(|(kink, weight)| *kink *= weight);
        self.couplings(space, |point, dof, share| moments[dof] += share * kinks[point]);
        moments
    }
}
