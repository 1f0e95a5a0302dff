//! Conditions on the slope, `∂u/∂n + r u = h`. A Neumann condition has `r = 0`.
//!
//! They enter twice. The flux through the side is evaluated with that normal derivative. And integrating
//! `−∇·(μ ∇u)` by parts leaves this in the `u` rows of a field that evolves:
//!
//! ```text
//! two-field scheme, whose u rows define v      ∮ μ (r u − h) φ
//! the others, whose u rows define ∂v/∂t        ∮ μ (r u̇ − ḣ) φ
//! ```

use super::linear::{Unknowns, add_product};
use super::model::{Given, Model, Moment, Sample};
use crate::arrays::{flat, flat_mut, grid, grid_mut, vector_at, zeros};
use crate::data::SideFlux;
use crate::element::{Element, Slots};
use crate::geometry::Geometry;
use crate::quadrature::Rule;
use crate::table::Table;
use crate::{FemError, Function, Scheme};
use std::sync::Arc;
use undular_mesh::algebra::dot;
use undular_pde::{Lanes, Real};

/// Boundary facets with one label, each opposite the same corner of its element.
pub struct Side<const D: usize> {
    pub corner: usize,
    points: Vec<[f64; D]>,
    sampler: Table,
    tester: Table,
    /// For each field, `h` and `r` where they are given.
    slopes: Vec<Option<Given>>,
    robin: Vec<Option<Given>>,
    /// For each field, whether the side is a wall along which its flux is left out.
    pub is_sealed: Vec<bool>,
    /// What takes the place of the equation's terms, if anything does.
    pub flux: Option<Arc<dyn SideFlux>>,
}

#[derive(Default)]
pub struct Scratch {
    /// The quadrature points, `[axis][point]`.
    x: Vec<Lanes>,
    /// The unit normals there, `[axis][point]`. Only a side with its own flux has them.
    pub normals: Vec<Lanes>,
    /// A given function at the points.
    given: Vec<Lanes>,
    /// What is tested with `φ`, at the points.
    integrand: Vec<Lanes>,
    /// `[field][point]`. It stays zero without a Robin condition.
    r: Vec<Lanes>,
    /// `[field][point]`
    a: Vec<Lanes>,
    /// `[field][point]`
    mu: Vec<Lanes>,
    /// `[column][row]`, or one integral for each basis function.
    integrals: Vec<Lanes>,
}

impl<const D: usize> Side<D> {
    pub fn new(model: &Model, element: &Element<D>, rule: &Rule<D>, corner: usize, label: usize) -> Self {
        let given = |function: Option<&Function>, role, field| {
            function.map(|function| Given { function: function.clone(), role, field })
        };
        let conditions = || model.forcing.iter().map(|forcing| &forcing.boundary[label]).enumerate();
        Self {
            corner,
            is_sealed: conditions()
                .map(|(field, condition)| condition.wall().is_some() && !model.meets_walls[field])
                .collect(),
            flux: conditions().find_map(|(_, condition)| condition.flux().cloned()),
            points: rule.points.clone(),
            sampler: element.sampler(&rule.points, Slots::All),
            tester: element.tester(rule, Slots::All),
            slopes: conditions()
                .map(|(field, condition)| given(condition.slope(), "Neumann data", field))
                .collect(),
            robin: conditions()
                .map(|(field, condition)| given(condition.robin(), "Robin coefficient", field))
                .collect(),
        }
    }

    pub fn scratch(&self, model: &Model) -> Scratch {
        let n = self.points.len();
        Scratch {
            x: zeros(D * n),
            normals: zeros(if self.flux.is_some() { D * n } else { 0 }),
            given: zeros(n),
            integrand: zeros(n),
            r: zeros(model.fields * n),
            a: zeros(model.fields * n),
            mu: zeros(model.fields * n),
            integrals: zeros(model.nodes * model.nodes),
        }
    }

    /// Places the quadrature points. All other methods need that.
    pub fn locate(&self, geometry: &Geometry<D>, scratch: &mut Scratch) {
        geometry.simplices.map_points(&self.points, &mut scratch.x);
        if self.flux.is_some() {
            let normal = geometry.facet_normal(self.corner);
            for (row, component) in scratch.normals.chunks_mut(self.points.len()).zip(normal) {
                row.fill(component / length(&normal));
            }
        }
    }

    /// Gives a field's `[slot][point]` rows the normal derivative `h − r u`, if it has a condition on that.
    pub fn impose(
        &self,
        model: &Model,
        geometry: &Geometry<D>,
        t: f64,
        field: usize,
        scratch: &mut Scratch,
        slots: &mut [Lanes],
    ) -> Result<(), FemError> {
        let Some(h) = &self.slopes[field] else { return Ok(()) };
        self.evaluate_robin(model, field, scratch)?;
        h.evaluate(model, &scratch.x, t, &mut scratch.given)?;
        self.set_normal_derivative(geometry, field, scratch, slots);
        Ok(())
    }

    /// The same for a change of the field, which leaves `h` as it is. Call [`Self::impose`] first.
    pub fn impose_on_change(
        &self,
        geometry: &Geometry<D>,
        field: usize,
        scratch: &mut Scratch,
        slots: &mut [Lanes],
    ) {
        if self.slopes[field].is_some() {
            scratch.given.fill(Lanes::ZERO);
            self.set_normal_derivative(geometry, field, scratch, slots);
        }
    }

    /// `∇u −= (∇u·n + r u − h) n` with the unit normal, for the `h` in `scratch.given`.
    fn set_normal_derivative(
        &self,
        geometry: &Geometry<D>,
        field: usize,
        scratch: &Scratch,
        slots: &mut [Lanes],
    ) {
        let n = self.points.len();
        let normal = geometry.facet_normal(self.corner);
        let unit = normal.map(|component| component / length(&normal));
        let r = grid([self.robin.len(), n], &scratch.r);
        let mut slots = grid_mut([1 + D, n], slots);
        for q in 0..n {
            let excess = dot(&vector_at(&slots, q), &unit) + r[[field, q]] * slots[[0, q]] - scratch.given[q];
            for axis in 0..D {
                slots[[1 + axis, q]] -= excess * unit[axis];
            }
        }
    }

    /// Leaves a field's `r` in `scratch.r`. Returns whether it has one.
    fn evaluate_robin(&self, model: &Model, field: usize, scratch: &mut Scratch) -> Result<bool, FemError> {
        let Some(r) = &self.robin[field] else { return Ok(false) };
        let n = self.points.len();
        r.evaluate(model, &scratch.x, 0.0, &mut scratch.r[field * n..][..n]).map(|()| true)
    }

    /// Adds the integrals at the top of this file to `rows`.
    pub fn add_loads(
        &self,
        model: &Model,
        geometry: &Geometry<D>,
        moment: Moment,
        unknowns: &Unknowns,
        scratch: &mut Scratch,
        rows: &mut [Lanes],
    ) -> Result<(), FemError> {
        let is_two_field = model.scheme == Scheme::TwoField;
        let stencil: &[Sample] =
            if is_two_field { &[Sample { t: moment.t, weight: 1.0 }] } else { &moment.derivative_stencil() };
        for (field, place) in model.evolving_places().iter().enumerate() {
            let Some(h) = &self.slopes[field] else { continue };
            let rows = &mut rows[place.u.clone()];
            self.subtract_slope_load(model, geometry, h, stencil, scratch, rows)?;
            if let Some(matrix) = self.robin_matrix(model, geometry, field, scratch)? {
                let nodal = if is_two_field { &unknowns.values } else { &unknowns.rates };
                add_product(matrix, &nodal[place.u.clone()], rows);
            }
        }
        Ok(())
    }

    /// Subtracts `∮ μ h φ` from one field's rows, with a difference formula in time applied to `h`.
    fn subtract_slope_load(
        &self,
        model: &Model,
        geometry: &Geometry<D>,
        h: &Given,
        stencil: &[Sample],
        scratch: &mut Scratch,
        rows: &mut [Lanes],
    ) -> Result<(), FemError> {
        let n = self.points.len();
        let load = &mut scratch.integrand;
        load.fill(Lanes::ZERO);
        for sample in stencil {
            h.evaluate(model, &scratch.x, sample.t, &mut scratch.given)?;
            for q in 0..n {
                load[q] += scratch.given[q] * sample.weight;
            }
        }
        model.coefficients(flat(&scratch.x), flat_mut(&mut scratch.a), flat_mut(&mut scratch.mu))?;
        let mu = grid([model.fields, n], &scratch.mu);
        for q in 0..n {
            load[q] *= mu[[h.field, q]];
        }
        let integrals = &mut scratch.integrals[..model.nodes];
        self.tester.apply(load, integrals);
        let measure = length(&geometry.facet_normal(self.corner));
        for (row, &integral) in rows.iter_mut().zip(&*integrals) {
            *row -= integral * measure;
        }
        Ok(())
    }

    /// A field's `∮ μ r φ φ`, as `[column][row]`, if it has a Robin condition.
    pub fn robin_matrix<'a>(
        &self,
        model: &Model,
        geometry: &Geometry<D>,
        field: usize,
        scratch: &'a mut Scratch,
    ) -> Result<Option<&'a [Lanes]>, FemError> {
        if !self.evaluate_robin(model, field, scratch)? {
            return Ok(None);
        }
        model.coefficients(flat(&scratch.x), flat_mut(&mut scratch.a), flat_mut(&mut scratch.mu))?;
        let n = self.points.len();
        let mu = grid([model.fields, n], &scratch.mu);
        let r = grid([model.fields, n], &scratch.r);
        let measure = length(&geometry.facet_normal(self.corner));
        for (node, column) in scratch.integrals.chunks_exact_mut(model.nodes).enumerate() {
            // A column of the sampler starts with the basis function's values.
            let phi = self.sampler.column(node);
            for q in 0..n {
                scratch.integrand[q] = mu[[field, q]] * r[[field, q]] * measure * phi[q];
            }
            self.tester.apply(&scratch.integrand, column);
        }
        Ok(Some(&scratch.integrals))
    }
}

fn length<const D: usize>(vector: &[Lanes; D]) -> Lanes {
    dot(vector, vector).sqrt()
}
