//! The part of the residual that holds the time derivative and the mesh's motion.
//!
//! With `M = ∫ φ φ` and `K = ∫ a φ φ + μ ∇φ·∇φ` on one element, and `D w = ẇ − Ẋ·∇w` the derivative at
//! a fixed point, which is again a polynomial of the element's degree:
//!
//! ```text
//! fixed          u rows: K u̇
//! two-field      u rows: K u − M v                          v rows: M D v
//! conservative   u rows: K D u + ½ ∮ μ (Ẋ·n) σ ∂φ/∂n        σ rows: ½ σ − ∂u/∂n
//! ```
//!
//! `σ` is minus the jump of `∂u/∂n`, at the Gauss points of each facet. As an unknown of its own it keeps
//! the facet integrals inside the elements' blocks. Normals here are as long as their facet is large.

use super::Model;
use crate::batches::{Geometry, Shape};
use crate::element::{Element, axis_pairs};
use crate::lanes::{Lanes, Table, flat, flat_mut};
use crate::quadrature::Rule;
use crate::{FemError, Inertia, Scheme};
use undular_mesh::algebra::dot;

pub struct Linear<const D: usize> {
    nodes: Vec<[f64; D]>,
    /// From nodal values to reference derivatives at the nodes.
    slopes: Table,
    mass: Table,
    products: Table,
    /// The points of `products`, then those of the facets; `a` and `μ` of each field if they are constant.
    points: Vec<[f64; D]>,
    uniform: Option<Vec<(f64, f64)>>,
    facet_points: usize,
    facet_sampler: Table,
    facet_tester: Table,
}

#[derive(Default)]
pub struct Scratch {
    x: Vec<Lanes>,
    /// `[field][point]`
    a: Vec<Lanes>,
    mu: Vec<Lanes>,
    /// `K`, `[field][column][row]`.
    energy: Vec<Lanes>,
    /// The mesh velocity in reference coordinates, `[axis][node]`.
    drift: Vec<Lanes>,
    /// `½ (Ẋ·n) / |n|²` at the facet points.
    sweep: Vec<Lanes>,
    derivative: Vec<Lanes>,
    work: Vec<Lanes>,
}

/// The Gauss points of all facets in turn, enough for the conservative scheme's integrals.
pub fn facet_rule<const D: usize>(degree: usize) -> Rule<D> {
    let mut rule = Rule::default();
    (0..=D).for_each(|corner| rule.extend(Rule::facet(corner, 2 * degree - 1)));
    rule
}

impl<const D: usize> Linear<D> {
    /// `rule` integrates the coefficients if they vary; `inside` is a point of the domain.
    pub fn new(
        model: &Model,
        element: &Element<D>,
        rule: &Rule<D>,
        inside: [f64; D],
    ) -> Result<Self, FemError> {
        let (n, varies) = (element.len(), model.equation.signature().structure.coefficients_vary);
        let (mut a, mut mu) = (vec![0.0; model.fields], vec![0.0; model.fields]);
        model.coefficients(&inside, &mut a, &mut mu)?;
        let facets =
            if model.scheme == Scheme::Conservative { facet_rule(element.degree) } else { Rule::default() };
        let summed = element.products(rule, true);
        Ok(Self {
            nodes: element.nodes.clone(),
            slopes: element.sampler(&element.nodes, 1),
            mass: Table::new(n, n, |i, j| summed.column(0)[j * n + i]),
            products: if varies { element.products(rule, false) } else { summed },
            points: [&rule.points[..if varies { rule.points.len() } else { 1 }], &facets.points].concat(),
            uniform: (!varies).then(|| a.into_iter().zip(mu).collect()),
            facet_points: facets.points.len(),
            facet_sampler: element.sampler(&facets.points, 1),
            facet_tester: element.tester(&facets, 1),
        })
    }

    pub fn scratch(&self, model: &Model) -> Scratch {
        let (n, points, zeros) = (model.nodes, self.points.len(), |len| vec![Lanes::ZERO; len]);
        let constant = |pick: fn(&(f64, f64)) -> f64| match &self.uniform {
            Some(values) => values.iter().flat_map(|pair| vec![pick(pair).into(); points]).collect(),
            None => zeros(model.fields * points),
        };
        Scratch {
            x: zeros(D * points),
            a: constant(|pair| pair.0),
            mu: constant(|pair| pair.1),
            energy: zeros(model.fields * n * n),
            drift: zeros(D * n),
            sweep: zeros(self.facet_points),
            derivative: zeros(n),
            work: zeros((1 + D * D) * points.max(n)),
        }
    }

    #[inline(always)]
    fn energy_matrices(
        &self,
        model: &Model,
        geometry: &Geometry<D>,
        scratch: &mut Scratch,
    ) -> Result<(), FemError> {
        if self.uniform.is_none() {
            geometry.shape.place(&self.points, &mut scratch.x);
            model.coefficients(flat(&scratch.x), flat_mut(&mut scratch.a), flat_mut(&mut scratch.mu))?;
        }
        let points = self.points.len() - self.facet_points;
        for (field, matrix) in scratch.energy.chunks_exact_mut(model.nodes * model.nodes).enumerate() {
            let first = field * self.points.len();
            for q in 0..points {
                scratch.work[q] = scratch.a[first + q] * geometry.determinant;
            }
            let mut next = points;
            for (i, j) in axis_pairs::<D>() {
                let metric = dot(&geometry.gradients[i], &geometry.gradients[j]) * geometry.determinant;
                for q in 0..points {
                    scratch.work[next + q] = scratch.mu[first + q] * metric;
                }
                next += points;
            }
            self.products.apply(&scratch.work[..next], matrix);
        }
        Ok(())
    }

    /// `M` or `K` of one field.
    #[inline(always)]
    pub fn matrix<'a>(
        &self,
        model: &Model,
        geometry: &Geometry<D>,
        inertia: Inertia,
        field: usize,
        scratch: &'a mut Scratch,
    ) -> Result<&'a [Lanes], FemError> {
        let (n, first) = (model.nodes, field * model.nodes * model.nodes);
        match inertia {
            Inertia::Energy => self.energy_matrices(model, geometry, scratch)?,
            Inertia::Mass => {
                for j in 0..n {
                    for (i, &entry) in self.mass.column(j).iter().enumerate() {
                        scratch.energy[first + j * n + i] = geometry.determinant * entry;
                    }
                }
            }
        }
        Ok(&scratch.energy[first..][..n * n])
    }

    /// All that depends on the batch but not on the unknowns.
    #[inline(always)]
    pub fn prepare(
        &self,
        model: &Model,
        geometry: &Geometry<D>,
        velocity: &Shape<D>,
        scratch: &mut Scratch,
    ) -> Result<(), FemError> {
        self.energy_matrices(model, geometry, scratch)?;
        if model.scheme == Scheme::Fixed {
            return Ok(());
        }
        for (node, local) in self.nodes.iter().enumerate() {
            let speed = velocity.point(local);
            for axis in 0..D {
                scratch.drift[axis * model.nodes + node] = dot(&speed, &geometry.gradients[axis]);
            }
        }
        if model.scheme == Scheme::Conservative {
            let (each, points) =
                (self.facet_points / (D + 1), &self.points[self.points.len() - self.facet_points..]);
            for corner in 0..=D {
                let normal = geometry.facet_normal(corner);
                let scale = Lanes::from(0.5) / dot(&normal, &normal);
                for q in corner * each..(corner + 1) * each {
                    scratch.sweep[q] = dot(&velocity.point(&points[q]), &normal) * scale;
                }
            }
        }
        Ok(())
    }

    /// Adds the linear part to `rows`.
    #[inline(always)]
    pub fn add(
        &self,
        model: &Model,
        geometry: &Geometry<D>,
        (values, rates): (&[Lanes], &[Lanes]),
        scratch: &mut Scratch,
        rows: &mut [Lanes],
    ) {
        let (n, extras) = (model.nodes, model.extras);
        let (own_rows, extra_rows) = rows.split_at_mut(model.fields * n);
        for field in 0..model.fields {
            let (u, rate) = (&values[field * n..][..n], &rates[field * n..][..n]);
            let extra = &values[model.fields * n + field * extras..][..extras];
            let (u_rows, extra_rows) =
                (&mut own_rows[field * n..][..n], &mut extra_rows[field * extras..][..extras]);
            match model.scheme {
                Scheme::Fixed => add_product(&scratch.energy[field * n * n..], rate, u_rows),
                Scheme::TwoField => {
                    self.time_derivative(extra, rate, scratch);
                    add_product(&scratch.energy[field * n * n..], u, u_rows);
                    let (of_v, of_derivative) = scratch.work[..2 * n].split_at_mut(n);
                    self.mass.apply(extra, of_v);
                    self.mass.apply(&scratch.derivative, of_derivative);
                    for i in 0..n {
                        u_rows[i] -= of_v[i] * geometry.determinant;
                        extra_rows[i] += of_derivative[i] * geometry.determinant;
                    }
                }
                Scheme::Conservative => {
                    self.time_derivative(u, rate, scratch);
                    add_product(&scratch.energy[field * n * n..], &scratch.derivative, u_rows);
                    self.add_facet_integrals(geometry, field, extra, scratch, u_rows);
                    self.normal_derivatives(geometry, u, scratch, extra_rows);
                    for q in 0..extras {
                        extra_rows[q] = extra[q] * 0.5 - extra_rows[q];
                    }
                }
            }
        }
    }

    /// `ẇ − Ẋ·∇w` at the nodes.
    #[inline(always)]
    fn time_derivative(&self, values: &[Lanes], rates: &[Lanes], scratch: &mut Scratch) {
        let n = values.len();
        self.slopes.apply(values, &mut scratch.work[..D * n]);
        for node in 0..n {
            let mut derivative = rates[node];
            for axis in 0..D {
                derivative -= scratch.drift[axis * n + node] * scratch.work[axis * n + node];
            }
            scratch.derivative[node] = derivative;
        }
    }

    #[inline(always)]
    pub fn normal_derivatives(
        &self,
        geometry: &Geometry<D>,
        u: &[Lanes],
        scratch: &mut Scratch,
        out: &mut [Lanes],
    ) {
        let (points, each) = (self.facet_points, self.facet_points / (D + 1));
        self.facet_sampler.apply(u, &mut scratch.work[..D * points]);
        for corner in 0..=D {
            let normal = reference_normal(geometry, corner);
            for q in corner * each..(corner + 1) * each {
                out[q] = Lanes::ZERO;
                for axis in 0..D {
                    out[q] += normal[axis] * scratch.work[axis * points + q];
                }
            }
        }
    }

    #[inline(always)]
    fn add_facet_integrals(
        &self,
        geometry: &Geometry<D>,
        field: usize,
        jumps: &[Lanes],
        scratch: &mut Scratch,
        rows: &mut [Lanes],
    ) {
        let (points, each) = (self.facet_points, self.facet_points / (D + 1));
        let mu = &scratch.mu[(field + 1) * self.points.len() - points..];
        for corner in 0..=D {
            let normal = reference_normal(geometry, corner);
            for q in corner * each..(corner + 1) * each {
                let strength = mu[q] * scratch.sweep[q] * jumps[q];
                for axis in 0..D {
                    scratch.work[axis * points + q] = strength * normal[axis];
                }
            }
        }
        self.facet_tester.apply(&scratch.work[..D * points], &mut scratch.derivative);
        for (row, &integral) in rows.iter_mut().zip(&scratch.derivative) {
            *row += integral;
        }
    }
}

/// A facet's normal as a direction in reference coordinates.
#[inline(always)]
fn reference_normal<const D: usize>(geometry: &Geometry<D>, corner: usize) -> [Lanes; D] {
    let (normal, mut direction) = (geometry.facet_normal(corner), [Lanes::ZERO; D]);
    for axis in 0..D {
        direction[axis] = dot(&normal, &geometry.gradients[axis]);
    }
    direction
}

/// `rows += A x` for a symmetric `A`.
#[inline(always)]
fn add_product(matrix: &[Lanes], x: &[Lanes], rows: &mut [Lanes]) {
    for (i, row) in rows.iter_mut().enumerate() {
        let mut sum = *row;
        for (&entry, &x) in matrix[i * x.len()..].iter().zip(x) {
            sum += entry * x;
        }
        *row = sum;
    }
}
