//! The equation's own terms: `−∫ F·∇φ − ∫ S φ` on elements, `∮ F·n φ` and Neumann data on the boundary.

use super::{Model, Moment};
use crate::batches::Geometry;
use crate::element::Element;
use crate::lanes::{LANES, Lanes, Table, all_finite, flat, flat_mut, vector_at};
use crate::quadrature::Rule;
use crate::{Condition, FemError, Function, Scheme};
use undular_mesh::algebra::dot;
use undular_pde::{Batch, Structure};

pub struct Terms<const D: usize> {
    points: Vec<[f64; D]>,
    sampler: Table,
    tester: Table,
    /// On the boundary: the corner opposite the facets, and each field's Neumann data.
    facet: Option<(usize, Vec<Option<Function>>)>,
    structure: Structure,
    /// The first slot that is tested: 1 if there is no source.
    first_slot: usize,
    needs_position: bool,
}

/// `state`, `terms` and `basis` are in `[field][slot][point]` rows.
pub struct Scratch {
    x: Vec<Lanes>,
    state: Vec<Lanes>,
    terms: Vec<Lanes>,
    derivatives: Vec<Lanes>,
    basis: Vec<Lanes>,
    data: Vec<Lanes>,
    coefficients: Vec<Lanes>,
    integrals: Vec<Lanes>,
}

impl<const D: usize> Terms<D> {
    /// On elements, or on the facets with a given corner and label.
    pub fn new(model: &Model, element: &Element<D>, rule: Rule<D>, facet: Option<(usize, usize)>) -> Self {
        let structure = model.equation.signature().structure;
        let forced = model.forcing.iter().any(|forcing| forcing.source.is_some());
        let first_slot = usize::from(facet.is_none() && !structure.has_source && !forced);
        let neumann = |label: usize| {
            let conditions = model.forcing.iter().map(|forcing| &forcing.boundary[label]);
            conditions
                .map(
                    |condition| {
                        if let Condition::Neumann(data) = condition { Some(data.clone()) } else { None }
                    },
                )
                .collect()
        };
        Self {
            sampler: element.sampler(&rule.points, 0),
            tester: element.tester(&rule, first_slot),
            points: rule.points,
            needs_position: structure.reads_position || forced || facet.is_some(),
            facet: facet.map(|(corner, label)| (corner, neumann(label))),
            structure,
            first_slot,
        }
    }

    pub fn scratch(&self, model: &Model) -> Scratch {
        let (n, slots, zeros) = (self.points.len(), model.fields * (D + 1), |len| vec![Lanes::ZERO; len]);
        Scratch {
            x: zeros(D * n),
            state: zeros(slots * n),
            terms: zeros(slots * n),
            derivatives: zeros(slots * slots * n),
            basis: zeros((D + 1) * n),
            data: zeros(2 * n),
            coefficients: zeros(2 * model.fields * n),
            integrals: zeros(model.nodes),
        }
    }

    /// The rows of one field's state that the equation reads.
    #[inline(always)]
    fn rows_read(&self) -> usize {
        self.points.len() * if self.structure.reads_gradient { D + 1 } else { 1 }
    }

    #[inline(always)]
    fn neumann(&self, field: usize) -> Option<(usize, &Function)> {
        self.facet.as_ref().and_then(|(corner, data)| Some((*corner, data[field].as_ref()?)))
    }

    /// The solution at the quadrature points. On a Neumann facet its normal derivative is the given one.
    #[inline(always)]
    pub fn sample(
        &self,
        model: &Model,
        geometry: &Geometry<D>,
        moment: Moment,
        values: &[Lanes],
        scratch: &mut Scratch,
    ) -> Result<(), FemError> {
        let n = self.points.len();
        if self.needs_position {
            geometry.shape.place(&self.points, &mut scratch.x);
        }
        for (field, state) in scratch.state.chunks_exact_mut((D + 1) * n).enumerate() {
            self.sampler.apply(&values[field * model.nodes..][..model.nodes], &mut state[..self.rows_read()]);
            if self.structure.reads_gradient {
                geometry.to_gradient(state);
                if let Some((corner, data)) = self.neumann(field) {
                    let given = &mut scratch.data[..n];
                    evaluate(model, ("Neumann data", field), data, &scratch.x, moment.t, given)?;
                    impose_normal_derivative(geometry, corner, given, state);
                }
            }
        }
        Ok(())
    }

    /// Adds the terms of the sampled solution to `rows`.
    #[inline(always)]
    pub fn add(
        &self,
        model: &Model,
        geometry: &Geometry<D>,
        moment: Moment,
        scratch: &mut Scratch,
        rows: &mut [Lanes],
    ) -> Result<(), FemError> {
        let n = self.points.len();
        let batch = Batch { len: n * LANES, t: moment.t, x: flat(&scratch.x), state: flat(&scratch.state) };
        model.equation.terms(&batch, flat_mut(&mut scratch.terms))?;
        if !all_finite(&scratch.terms) && all_finite(&scratch.state) {
            return Err(model.blame_equation("returned NaN or infinity from its flux or source"));
        }
        for (field, forcing) in model.forcing.iter().enumerate() {
            if let (Some(source), None) = (&forcing.source, &self.facet) {
                evaluate(model, ("source", field), source, &scratch.x, moment.t, &mut scratch.data[..n])?;
                for q in 0..n {
                    scratch.terms[field * (D + 1) * n + q] += scratch.data[q];
                }
            }
            if let Some((corner, data)) = self.neumann(field) {
                self.neumann_load(model, field, data, moment, scratch)?;
                self.tester.apply(&scratch.data[..n], &mut scratch.integrals);
                let size = length(&geometry.facet_normal(corner));
                rows[field * model.nodes..]
                    .iter_mut()
                    .zip(&scratch.integrals)
                    .for_each(|(row, &sum)| *row -= sum * size);
            }
        }
        self.test(model, geometry, scratch, rows);
        Ok(())
    }

    /// `μ g` for the two-field scheme, whose `u` rows define `v`; otherwise `μ ∂g/∂t`. Left in `data`.
    fn neumann_load(
        &self,
        model: &Model,
        field: usize,
        data: &Function,
        moment: Moment,
        scratch: &mut Scratch,
    ) -> Result<(), FemError> {
        let n = self.points.len();
        let (load, values) = scratch.data.split_at_mut(n);
        let stencil: &[_] =
            if model.scheme == Scheme::TwoField { &[(moment.t, 1.0)] } else { &moment.stencil() };
        load.fill(Lanes::ZERO);
        for &(t, weight) in stencil {
            evaluate(model, ("Neumann data", field), data, &scratch.x, t, values)?;
            load.iter_mut().zip(&*values).for_each(|(load, &value)| *load += value * weight);
        }
        let (a, mu) = scratch.coefficients.split_at_mut(model.fields * n);
        model.coefficients(flat(&scratch.x), flat_mut(a), flat_mut(mu))?;
        load.iter_mut().zip(&mu[field * n..]).for_each(|(load, &mu)| *load = *load * mu);
        Ok(())
    }

    #[inline(always)]
    pub fn differentiate(
        &self,
        model: &Model,
        moment: Moment,
        scratch: &mut Scratch,
    ) -> Result<(), FemError> {
        let batch = Batch {
            len: self.points.len() * LANES,
            t: moment.t,
            x: flat(&scratch.x),
            state: flat(&scratch.state),
        };
        model.equation.derivatives(&batch, flat_mut(&mut scratch.derivatives))?;
        // A term such as √u has no finite derivative at 0, which need not stop Newton's method.
        for derivative in flat_mut(&mut scratch.derivatives) {
            *derivative = if derivative.is_finite() { *derivative } else { 0.0 };
        }
        Ok(())
    }

    /// Adds the derivative of the terms by one nodal value to `rows`.
    #[inline(always)]
    pub fn add_column(
        &self,
        model: &Model,
        geometry: &Geometry<D>,
        column: usize,
        scratch: &mut Scratch,
        rows: &mut [Lanes],
    ) {
        let (n, field, len) = (self.points.len(), column / model.nodes, scratch.terms.len());
        for (slot, &value) in scratch.basis.iter_mut().zip(self.sampler.column(column % model.nodes)) {
            *slot = value.into();
        }
        if self.structure.reads_gradient {
            geometry.to_gradient(&mut scratch.basis);
            if let Some((corner, _)) = self.neumann(field) {
                scratch.data.fill(Lanes::ZERO);
                impose_normal_derivative(geometry, corner, &scratch.data[..n], &mut scratch.basis);
            }
        }
        scratch.terms.fill(Lanes::ZERO);
        for (slot, basis) in scratch.basis[..self.rows_read()].chunks_exact(n).enumerate() {
            let derivatives = &scratch.derivatives[(field * (D + 1) + slot) * len..][..len];
            for (terms, derivatives) in scratch.terms.chunks_exact_mut(n).zip(derivatives.chunks_exact(n)) {
                for q in 0..n {
                    terms[q] += derivatives[q] * basis[q];
                }
            }
        }
        self.test(model, geometry, scratch, rows);
    }

    /// Integrates `scratch.terms` against the basis functions.
    #[inline(always)]
    fn test(&self, model: &Model, geometry: &Geometry<D>, scratch: &mut Scratch, rows: &mut [Lanes]) {
        let n = self.points.len();
        let rows = rows[model.first_evolving()..].chunks_exact_mut(model.nodes);
        for (terms, rows) in scratch.terms.chunks_exact_mut((D + 1) * n).zip(rows) {
            let (tested, factor) = if let Some((corner, _)) = self.facet {
                let normal = geometry.facet_normal(corner);
                for q in 0..n {
                    terms[q] = dot(&vector_at::<D>(terms, q), &normal);
                }
                (0..n, Lanes::from(1.0))
            } else {
                for q in 0..n {
                    let flux = vector_at::<D>(terms, q);
                    for axis in 0..D {
                        terms[(1 + axis) * n + q] = dot(&flux, &geometry.gradients[axis]);
                    }
                }
                (self.first_slot * n..(D + 1) * n, -geometry.determinant)
            };
            self.tester.apply(&terms[tested], &mut scratch.integrals);
            for (row, &integral) in rows.iter_mut().zip(&scratch.integrals) {
                *row += integral * factor;
            }
        }
    }
}

fn length<const D: usize>(vector: &[Lanes; D]) -> Lanes {
    Lanes(dot(vector, vector).0.map(f64::sqrt))
}

fn impose_normal_derivative<const D: usize>(
    geometry: &Geometry<D>,
    corner: usize,
    given: &[Lanes],
    slots: &mut [Lanes],
) {
    let normal = geometry.facet_normal(corner);
    let unit = normal.map(|component| component / length(&normal));
    for (q, &given) in given.iter().enumerate() {
        let excess = dot(&vector_at(slots, q), &unit) - given;
        (0..D).for_each(|axis| slots[(1 + axis) * (slots.len() / (D + 1)) + q] -= excess * unit[axis]);
    }
}

fn evaluate(
    model: &Model,
    (role, field): (&'static str, usize),
    function: &Function,
    x: &[Lanes],
    t: f64,
    values: &mut [Lanes],
) -> Result<(), FemError> {
    function.evaluate(flat(x), t, flat_mut(values));
    if all_finite(values) { Ok(()) } else { Err(model.blame_function(role, field)) }
}
