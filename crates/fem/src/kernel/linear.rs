//! The part of the residual that holds the time derivative and the mesh's motion.
//!
//! The nodal values `w` of a function move with the mesh, at velocity `Ẋ`. Its derivative at a fixed point
//! is `D w = ẇ − Ẋ·∇w`, which is again a polynomial of the element's degree, so its nodal values give it
//! exactly. With `M = ∫ φ φ` and `K = ∫ a φ φ + μ ∇φ·∇φ` on one element, the rows are:
//!
//! ```text
//! fixed          u rows: K u̇
//! one-field      u rows: K D u
//! two-field      u rows: K u − M v                          v rows: M D v
//! conservative   u rows: K D u + ½ ∮ μ (Ẋ·n) σ ∂φ/∂n        σ rows: ½ σ − ∂u/∂n
//! ```
//!
//! A constraint has no such part.
//!
//! Each facet has two elements, so the assembled `σ` rows say that `σ` is the sum of their outward `∂u/∂n`,
//! which is minus its jump. It is kept at the Gauss points of each facet. As an unknown of its own it
//! keeps the facet integrals inside the elements' blocks. Normals here are as long as their facet is large.

use super::model::Model;
use crate::arrays::{flat, flat_mut, grid, grid_mut, keep_loop, zeros};
use crate::element::{Element, Slots, axis_pairs};
use crate::geometry::{Geometry, Simplices};
use crate::quadrature::{Rule, points_of_facet};
use crate::table::Table;
use crate::{FemError, Inertia, Scheme};
use undular_mesh::algebra::dot;
use undular_pde::Lanes;

/// The reference element's matrices for the linear part.
pub struct Linear<const D: usize> {
    nodes: Vec<[f64; D]>,
    /// From nodal values to their derivatives along the reference axes, `[axis][node]`.
    differentiation: Table,
    /// `M` of the unit simplex.
    mass: Table,
    /// From weighted coefficients to `K`; see [`Element::products`].
    products: Table,
    /// Where `a` and `μ` are needed: the points of `products`, and then those of the facets.
    points: Vec<[f64; D]>,
    /// How many of them are on the facets. Only the conservative scheme has any.
    facet_points: usize,
    /// The coefficients, if they are the same everywhere.
    uniform: Option<Coefficients>,
    facet_sampler: Table,
    facet_tester: Table,
}

/// `a` and `μ` of each field.
struct Coefficients {
    a: Vec<f64>,
    mu: Vec<f64>,
}

/// The unknowns of a batch's elements.
pub struct Unknowns {
    /// All of them, at the [`Model::places`].
    pub values: Vec<Lanes>,
    /// The rates of those that evolve, `[field][node]`.
    pub rates: Vec<Lanes>,
}

#[derive(Default)]
pub struct Scratch {
    /// The positions of [`Linear::points`], `[axis][point]`.
    x: Vec<Lanes>,
    /// `[field][point]`
    a: Vec<Lanes>,
    /// `[field][point]`
    mu: Vec<Lanes>,
    /// `K`, as `[field][column][row]`.
    matrices: Vec<Lanes>,
    /// `Ẋ` along the reference axes, `[axis][node]`.
    velocity: Vec<Lanes>,
    /// `½ (Ẋ·n) / |n|²` at the facet points.
    normal_velocity: Vec<Lanes>,
    /// `D w` at the nodes.
    time_derivative: Vec<Lanes>,
    /// The input or output of a [`Table`]. It holds nothing between calls.
    work: Vec<Lanes>,
}

impl<const D: usize> Linear<D> {
    /// `rule` integrates the coefficients if they vary; `inside` is a point of the domain.
    pub fn new(
        model: &Model,
        element: &Element<D>,
        rule: &Rule<D>,
        inside: [f64; D],
    ) -> Result<Self, FemError> {
        let n = element.len();
        let varies = model.equation.signature().structure.coefficients_vary;
        let mut coefficients = Coefficients { a: vec![0.0; model.fields], mu: vec![0.0; model.fields] };
        model.coefficients(&inside, &mut coefficients.a, &mut coefficients.mu)?;
        let facets = match model.scheme {
            Scheme::Conservative => Rule::for_jumps(element.degree),
            Scheme::Fixed | Scheme::TwoField | Scheme::OneField => Rule::default(),
        };
        let constant_products = element.constant_products();
        // One point stands for all where the coefficients are constant.
        let volume_points = if varies { &rule.points[..] } else { &rule.points[..1] };
        Ok(Self {
            nodes: element.nodes.clone(),
            differentiation: element.sampler(&element.nodes, Slots::Derivatives),
            mass: Table::new(n, n, |i, j| constant_products.column(0)[j * n + i]),
            products: if varies { element.products(rule) } else { constant_products },
            points: [volume_points, &facets.points].concat(),
            facet_points: facets.points.len(),
            uniform: (!varies).then_some(coefficients),
            facet_sampler: element.sampler(&facets.points, Slots::Derivatives),
            facet_tester: element.tester(&facets, Slots::Derivatives),
        })
    }

    pub fn scratch(&self, model: &Model) -> Scratch {
        let n = model.nodes;
        let points = self.points.len();
        // Uniform coefficients are written once, here.
        let at_all_points = |by_field: Option<&Vec<f64>>| match by_field {
            Some(values) => values.iter().flat_map(|&value| vec![value.into(); points]).collect(),
            None => zeros(model.fields * points),
        };
        Scratch {
            x: zeros(D * points),
            a: at_all_points(self.uniform.as_ref().map(|uniform| &uniform.a)),
            mu: at_all_points(self.uniform.as_ref().map(|uniform| &uniform.mu)),
            matrices: zeros(model.evolving_fields * n * n),
            velocity: zeros(D * n),
            normal_velocity: zeros(self.facet_points),
            time_derivative: zeros(n),
            // Enough for the weights of `K`, or for a gradient at the facet points and a nodal vector.
            work: zeros((1 + D * D) * points.max(n)),
        }
    }

    /// The number of [`Self::points`] that come before those of the facets.
    #[inline(always)]
    fn volume_points(&self) -> usize {
        self.points.len() - self.facet_points
    }

    /// `K = ∫ a φ φ + μ ∇φ·∇φ` of every field. On the unit simplex that is
    /// `∫ (a φ φ + Σ_ij μ (∇ξ_i·∇ξ_j) ∂φ/∂ξ_i ∂φ/∂ξ_j) det`.
    #[inline(always)]
    fn energy_matrices<const N: usize>(
        &self,
        model: &Model,
        geometry: &Geometry<D>,
        scratch: &mut Scratch,
    ) -> Result<(), FemError> {
        if self.uniform.is_none() {
            geometry.simplices.map_points(&self.points, &mut scratch.x);
            model.coefficients(flat(&scratch.x), flat_mut(&mut scratch.a), flat_mut(&mut scratch.mu))?;
        }
        let a = grid([model.fields, self.points.len()], &scratch.a);
        let mu = grid([model.fields, self.points.len()], &scratch.mu);
        let points = self.volume_points();
        let pairs = 1 + D * (D + 1) / 2;
        let n = model.known_nodes::<N>();
        for field in 0..model.evolving_fields {
            let matrix = &mut scratch.matrices[field * n * n..][..n * n];
            let mut weights = grid_mut([pairs, points], &mut scratch.work);
            for q in 0..points {
                keep_loop();
                weights[[0, q]] = a[[field, q]] * geometry.determinant;
                for (pair, [i, j]) in axis_pairs::<D>().enumerate() {
                    let metric = dot(&geometry.gradients[i], &geometry.gradients[j]) * geometry.determinant;
                    weights[[1 + pair, q]] = mu[[field, q]] * metric;
                }
            }
            let weights = &scratch.work[..pairs * points];
            match points {
                1 if const { D == 1 } => self.products.apply_columns::<2>(weights, matrix),
                1 if const { D == 2 } => self.products.apply_columns::<4>(weights, matrix),
                _ => self.products.apply(weights, matrix),
            }
        }
        Ok(())
    }

    /// `M` or `K` of one field, `[column][row]`. It overwrites what [`Self::prepare`] left.
    #[inline(always)]
    pub fn matrix<'a, const N: usize>(
        &self,
        model: &Model,
        geometry: &Geometry<D>,
        inertia: Inertia,
        field: usize,
        scratch: &'a mut Scratch,
    ) -> Result<&'a [Lanes], FemError> {
        let n = model.known_nodes::<N>();
        match inertia {
            Inertia::Energy => self.energy_matrices::<N>(model, geometry, scratch)?,
            Inertia::Mass => {
                // M is that of the unit simplex, scaled by the volume.
                let mut matrices = grid_mut([model.evolving_fields, n, n], &mut scratch.matrices);
                for j in 0..n {
                    for (entry, &unit) in matrices.row_mut([field, j]).iter_mut().zip(self.mass.column(j)) {
                        keep_loop();
                        *entry = geometry.determinant * unit;
                    }
                }
            }
        }
        Ok(matrix_of(&scratch.matrices, field, n))
    }

    /// Computes all that depends on the batch but not on the unknowns: `K`, and the mesh's velocity.
    #[inline(always)]
    pub fn prepare<const N: usize>(
        &self,
        model: &Model,
        geometry: &Geometry<D>,
        velocity: &Simplices<D>,
        scratch: &mut Scratch,
    ) -> Result<(), FemError> {
        self.energy_matrices::<N>(model, geometry, scratch)?;
        if model.scheme == Scheme::Fixed {
            return Ok(());
        }
        let n = model.known_nodes::<N>();
        let mut at_nodes = grid_mut([D, n], &mut scratch.velocity[..D * n]);
        for (node, reference) in self.nodes[..n].iter().enumerate() {
            keep_loop();
            let components = geometry.to_reference(&velocity.point(reference));
            for axis in 0..D {
                at_nodes[[axis, node]] = components[axis];
            }
        }
        if model.scheme == Scheme::Conservative {
            let points = &self.points[self.volume_points()..];
            for corner in 0..=D {
                // The facet integral has three normals and one measure, so it is |n|² too large.
                let normal = geometry.facet_normal(corner);
                let scale = Lanes::from(0.5) / dot(&normal, &normal);
                for q in points_of_facet::<D>(self.facet_points, corner) {
                    keep_loop();
                    scratch.normal_velocity[q] = dot(&velocity.point(&points[q]), &normal) * scale;
                }
            }
        }
        Ok(())
    }

    /// Adds the linear part, as in the table at the top, to `rows`. Call [`Self::prepare`] first.
    #[inline(always)]
    pub fn add<const N: usize>(
        &self,
        model: &Model,
        geometry: &Geometry<D>,
        unknowns: &Unknowns,
        scratch: &mut Scratch,
        rows: &mut [Lanes],
    ) {
        let n = model.known_nodes::<N>();
        for (field, place) in model.evolving_places().iter().enumerate() {
            let u = &unknowns.values[place.u.start..][..n];
            let auxiliary = &unknowns.values[place.auxiliary.clone()];
            let rate = &unknowns.rates[field * n..][..n];
            let (before, after) = rows.split_at_mut(place.auxiliary.start);
            let u_rows = &mut before[place.u.start..][..n];
            let auxiliary_rows = &mut after[..auxiliary.len()];
            if model.scheme != Scheme::Fixed {
                let evolving = &unknowns.values[place.evolving.start..][..n];
                self.time_derivative::<N>(evolving, rate, scratch);
            }
            // K u̇, K u or K D u
            let multiplied = match model.scheme {
                Scheme::Fixed => rate,
                Scheme::TwoField => u,
                Scheme::OneField | Scheme::Conservative => &scratch.time_derivative,
            };
            add_product(matrix_of(&scratch.matrices, field, n), &multiplied[..n], u_rows);
            match model.scheme {
                Scheme::Fixed | Scheme::OneField => {}
                Scheme::TwoField => {
                    // u rows: − M v.  v rows: M D v.
                    let (mass_v, mass_dv) = scratch.work[..2 * n].split_at_mut(n);
                    self.mass.apply_columns::<N>(&auxiliary[..n], mass_v);
                    self.mass.apply_columns::<N>(&scratch.time_derivative[..n], mass_dv);
                    for (i, v_row) in auxiliary_rows[..n].iter_mut().enumerate() {
                        keep_loop();
                        u_rows[i] -= mass_v[i] * geometry.determinant;
                        *v_row += mass_dv[i] * geometry.determinant;
                    }
                }
                Scheme::Conservative => {
                    // u rows: the facet integral.  σ rows: ½ σ − ∂u/∂n.
                    let sigma = auxiliary;
                    self.add_facet_integrals(geometry, field, sigma, scratch, u_rows);
                    self.normal_derivatives(geometry, u, scratch, auxiliary_rows);
                    for (row, &sigma) in auxiliary_rows.iter_mut().zip(sigma) {
                        keep_loop();
                        *row = sigma * 0.5 - *row;
                    }
                }
            }
        }
    }

    /// Leaves `D w = ẇ − Ẋ·∇w` at the nodes in `scratch.time_derivative`.
    #[inline(always)]
    fn time_derivative<const N: usize>(&self, w: &[Lanes], rates: &[Lanes], scratch: &mut Scratch) {
        let n = w.len();
        self.differentiation.apply_columns::<N>(w, &mut scratch.work[..D * n]);
        let slopes = grid([D, n], &scratch.work[..D * n]);
        let velocity = grid([D, n], &scratch.velocity[..D * n]);
        for (node, out) in scratch.time_derivative[..n].iter_mut().enumerate() {
            keep_loop();
            let mut derivative = rates[node];
            for axis in 0..D {
                derivative -= velocity[[axis, node]] * slopes[[axis, node]];
            }
            *out = derivative;
        }
    }

    /// `∂u/∂n = n·∇u` at the facet points.
    #[inline(always)]
    pub fn normal_derivatives(
        &self,
        geometry: &Geometry<D>,
        u: &[Lanes],
        scratch: &mut Scratch,
        out: &mut [Lanes],
    ) {
        let points = self.facet_points;
        self.facet_sampler.apply(u, &mut scratch.work[..D * points]);
        let slopes = grid([D, points], &scratch.work);
        for corner in 0..=D {
            let normal = geometry.to_reference(&geometry.facet_normal(corner));
            for q in points_of_facet::<D>(points, corner) {
                keep_loop();
                let mut derivative = Lanes::ZERO;
                for axis in 0..D {
                    derivative += normal[axis] * slopes[[axis, q]];
                }
                out[q] = derivative;
            }
        }
    }

    /// Adds `½ ∮ μ (Ẋ·n) σ ∂φ/∂n` over the element's facets to `rows`.
    #[inline(always)]
    fn add_facet_integrals(
        &self,
        geometry: &Geometry<D>,
        field: usize,
        sigma: &[Lanes],
        scratch: &mut Scratch,
        rows: &mut [Lanes],
    ) {
        let points = self.facet_points;
        let mu = &scratch.mu[field * self.points.len()..][self.volume_points()..];
        let (integrand, integrals) = scratch.work.split_at_mut(D * points);
        let mut by_axis = grid_mut([D, points], integrand);
        for corner in 0..=D {
            let normal = geometry.to_reference(&geometry.facet_normal(corner));
            for q in points_of_facet::<D>(points, corner) {
                keep_loop();
                let strength = mu[q] * scratch.normal_velocity[q] * sigma[q];
                for axis in 0..D {
                    by_axis[[axis, q]] = strength * normal[axis];
                }
            }
        }
        let integrals = &mut integrals[..rows.len()];
        self.facet_tester.apply(integrand, integrals);
        for (row, &integral) in rows.iter_mut().zip(&*integrals) {
            keep_loop();
            *row += integral;
        }
    }
}

/// One field's matrix of order `n`, out of `[field][column][row]`.
#[inline(always)]
fn matrix_of(matrices: &[Lanes], field: usize, n: usize) -> &[Lanes] {
    &matrices[field * n * n..][..n * n]
}

/// `rows += A x` for a symmetric `A`, whose columns therefore serve as its rows.
#[inline(always)]
pub fn add_product(matrix: &[Lanes], x: &[Lanes], rows: &mut [Lanes]) {
    for (i, row) in rows.iter_mut().enumerate() {
        keep_loop();
        let mut sum = *row;
        for (&entry, &x) in matrix[i * x.len()..][..x.len()].iter().zip(x) {
            sum += entry * x;
        }
        *row = sum;
    }
}
