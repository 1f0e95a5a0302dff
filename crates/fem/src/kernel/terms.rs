//! The equation's own terms, and the data that drive it:
//!
//! ```text
//! on an element        − ∫ F·∇φ − ∫ (S + source) φ      in the rows that evolve
//! on a boundary facet    ∮ (F·n) φ                      in the rows that evolve
//! ```

use super::model::{Given, Model, Moment};
use super::sides::{self, Side};
use crate::FemError;
use crate::arrays::{all_finite, clear, flat, flat_mut, grid, grid_mut, keep_loop, vector_at, zeros};
use crate::data::SideFlux;
use crate::element::{Element, Slots};
use crate::geometry::Geometry;
use crate::quadrature::Rule;
use crate::table::Table;
use undular_mesh::algebra::dot;
use undular_pde::{Batch, LANES, Lanes, Structure};

/// What is integrated over.
#[derive(Clone, Copy, Debug)]
pub enum Region {
    Elements,
    /// Boundary facets with one label, each opposite the same corner of its element.
    Facets {
        corner: usize,
        label: usize,
    },
}

/// The reference element's matrices for the terms on one [`Region`].
pub struct Terms<const D: usize> {
    points: Vec<[f64; D]>,
    sampler: Table,
    tester: Table,
    /// The slots that `tester` takes. It skips `S` where that is zero.
    tested: Slots,
    /// On the boundary.
    pub side: Option<Side<D>>,
    /// On elements, each field's source, if it has one.
    sources: Vec<Option<Given>>,
    structure: Structure,
    needs_position: bool,
}

pub struct Scratch {
    /// The quadrature points, `[axis][point]`.
    x: Vec<Lanes>,
    /// `u` and `∇u`, as `[field][slot][point]`.
    state: Vec<Lanes>,
    /// `S` and `F`, as `[field][slot][point]`.
    terms: Vec<Lanes>,
    /// Those of `terms` by `state`, as `[input field][input slot][field][slot][point]`.
    derivatives: Vec<Lanes>,
    /// One basis function and its gradient, `[slot][point]`.
    basis: Vec<Lanes>,
    /// A given function at the points.
    given: Vec<Lanes>,
    /// `[field][basis function]`
    integrals: Vec<Lanes>,
    pub side: sides::Scratch,
}

impl<const D: usize> Terms<D> {
    pub fn new(model: &Model, element: &Element<D>, rule: Rule<D>, region: Region) -> Self {
        let structure = model.equation.signature().structure;
        let source = |field: usize| match region {
            Region::Elements => {
                model.forcing[field].source.clone().map(|function| Given { function, role: "source", field })
            }
            Region::Facets { .. } => None,
        };
        let side = match region {
            Region::Elements => None,
            Region::Facets { corner, label } => Some(Side::new(model, element, &rule, corner, label)),
        };
        let sources: Vec<_> = (0..model.fields).map(source).collect();
        let has_data = side.is_some() || sources.iter().any(Option::is_some);
        let tested = if structure.has_source || has_data { Slots::All } else { Slots::Derivatives };
        Self {
            sampler: element.sampler(&rule.points, Slots::All),
            tester: element.tester(&rule, tested),
            points: rule.points,
            tested,
            side,
            sources,
            structure,
            needs_position: structure.reads_position || has_data,
        }
    }

    pub fn scratch(&self, model: &Model) -> Scratch {
        let n = self.points.len();
        let slots = model.fields * (1 + D);
        Scratch {
            x: zeros(D * n),
            state: zeros(slots * n),
            terms: zeros(slots * n),
            derivatives: zeros(slots * slots * n),
            basis: zeros((1 + D) * n),
            given: zeros(n),
            integrals: zeros(model.fields * model.nodes),
            side: self.side.as_ref().map(|side| side.scratch(model)).unwrap_or_default(),
        }
    }

    /// How many of a field's slots the equation reads.
    #[inline(always)]
    fn slots_read(&self) -> usize {
        if self.structure.reads_gradient { 1 + D } else { 1 }
    }

    /// Leaves `u` and `∇u` at the quadrature points in `scratch.state`. Where the normal derivative
    /// is given it is that one, which is how the condition enters the flux.
    #[inline(always)]
    pub fn sample<const N: usize>(
        &self,
        model: &Model,
        geometry: &Geometry<D>,
        moment: Moment,
        values: &[Lanes],
        scratch: &mut Scratch,
    ) -> Result<(), FemError> {
        let n = self.points.len();
        if self.needs_position {
            geometry.simplices.map_points(&self.points, &mut scratch.x);
        }
        if let Some(side) = &self.side {
            side.locate(geometry, &mut scratch.side);
        }
        for (field, place) in model.places.iter().enumerate() {
            let slots = slots_of::<D>(&mut scratch.state, field, n);
            self.sampler.apply_columns::<N>(&values[place.u.clone()], &mut slots[..self.slots_read() * n]);
            if self.structure.reads_gradient {
                geometry.to_gradient(slots);
                if let Some(side) = &self.side {
                    side.impose(model, geometry, moment.t, field, &mut scratch.side, slots)?;
                }
            }
        }
        Ok(())
    }

    /// Adds all the integrals at the top of this file to `rows`, for the solution last sampled.
    #[inline(always)]
    pub fn add<const N: usize>(
        &self,
        model: &Model,
        geometry: &Geometry<D>,
        moment: Moment,
        scratch: &mut Scratch,
        rows: &mut [Lanes],
    ) -> Result<(), FemError> {
        let n = self.points.len();
        let batch = self.batch(moment, &scratch.x, &scratch.state);
        match self.own_flux() {
            Some(flux) => flux.terms(&batch, flat(&scratch.side.normals), flat_mut(&mut scratch.terms))?,
            None => model.equation.terms(&batch, flat_mut(&mut scratch.terms))?,
        }
        for source in self.sources.iter().flatten() {
            source.evaluate(model, &scratch.x, moment.t, &mut scratch.given)?;
            let mut terms = grid_mut([model.fields, 1 + D, n], &mut scratch.terms);
            for q in 0..n {
                keep_loop();
                terms[[source.field, 0, q]] += scratch.given[q];
            }
        }
        self.integrate::<N>(model, geometry, scratch, rows);
        // A state that is not finite is a failed iteration, and no fault of the equation.
        if !all_finite(&scratch.integrals) && all_finite(&scratch.state) {
            return Err(self.not_finite(model, geometry, moment, scratch));
        }
        Ok(())
    }

    #[inline(always)]
    fn own_flux(&self) -> Option<&dyn SideFlux> {
        self.side.as_ref()?.flux.as_deref()
    }

    /// The error for terms that are not finite, with the first point at which they are not.
    #[cold]
    #[inline(never)]
    fn not_finite(
        &self,
        model: &Model,
        geometry: &Geometry<D>,
        moment: Moment,
        scratch: &mut Scratch,
    ) -> FemError {
        geometry.simplices.map_points(&self.points, &mut scratch.x);
        let batch = self.batch(moment, &scratch.x, &scratch.state);
        let terms = flat_mut(&mut scratch.terms);
        let problem = String::from("returned NaN or infinity from its flux or source");
        let is_done = model.equation.terms(&batch, terms).is_ok();
        let Some(index) = terms.iter().position(|term| !term.is_finite()).filter(|_| is_done) else {
            return model.equation_error(&problem);
        };
        let [x, state] = [batch.x, batch.state]
            .map(|rows| Vec::from_iter(rows[index % batch.len..].iter().step_by(batch.len).copied()));
        // Asked at that point alone, an equation may say which of its terms fails.
        let alone = model
            .equation
            .terms(&Batch { len: 1, t: batch.t, x: &x, state: &state }, &mut terms[..state.len()]);
        let problem = alone.err().map_or(problem, |error| error.problem);
        let signature = model.equation.signature();
        let place =
            Vec::from_iter(["x", "y", "z"].iter().zip(&x).map(|(axis, x)| format!("{axis} = {x:.4}")));
        let value = |field: usize| format!("{} = {:.3e}", signature.fields[field], state[field * (1 + D)]);
        let values = Vec::from_iter(signature.shown_fields().into_iter().map(value));
        model.equation_error(&format!("{problem} at {}, where {}", place.join(", "), values.join(", ")))
    }

    /// The points of all lanes, as the equation takes them.
    #[inline(always)]
    fn batch<'a>(&self, moment: Moment, x: &'a [Lanes], state: &'a [Lanes]) -> Batch<'a> {
        Batch { len: self.points.len() * LANES, t: moment.t, x: flat(x), state: flat(state) }
    }

    /// Leaves the derivatives of `S` and `F` at the solution last sampled in `scratch.derivatives`.
    #[inline(always)]
    pub fn differentiate(
        &self,
        model: &Model,
        moment: Moment,
        scratch: &mut Scratch,
    ) -> Result<(), FemError> {
        let batch = self.batch(moment, &scratch.x, &scratch.state);
        match self.own_flux() {
            Some(flux) => {
                flux.derivatives(&batch, flat(&scratch.side.normals), flat_mut(&mut scratch.derivatives))?
            }
            None => model.equation.derivatives(&batch, flat_mut(&mut scratch.derivatives))?,
        }
        // A term such as √u has no finite derivative at 0, which need not stop Newton's method.
        for derivative in flat_mut(&mut scratch.derivatives) {
            *derivative = if derivative.is_finite() { *derivative } else { 0.0 };
        }
        Ok(())
    }

    /// Adds the derivative of the integrals by nodal value `j` of `u` to `rows`. They are the same
    /// integrals, with `∂F/∂u φ_j + ∂F/∂(∇u)·∇φ_j` in place of `F`, and likewise for `S`.
    #[inline(always)]
    pub fn add_column<const N: usize>(
        &self,
        model: &Model,
        geometry: &Geometry<D>,
        j: usize,
        scratch: &mut Scratch,
        rows: &mut [Lanes],
    ) {
        let n = self.points.len();
        let field = j / model.known_nodes::<N>();
        let node = j % model.known_nodes::<N>();
        for (slot, &value) in scratch.basis.iter_mut().zip(self.sampler.column(node)) {
            keep_loop();
            *slot = value.into();
        }
        if self.structure.reads_gradient {
            geometry.to_gradient(&mut scratch.basis);
            if let Some(side) = &self.side {
                side.impose_on_change(geometry, field, &mut scratch.side, &mut scratch.basis);
            }
        }

        // The chain rule, summed over the slots of φ_j. An output is a slot of any field's terms.
        let outputs = model.fields * (1 + D);
        clear(&mut scratch.terms);
        let mut terms = grid_mut([outputs, n], &mut scratch.terms);
        let derivatives = grid([model.fields, 1 + D, outputs, n], &scratch.derivatives);
        let basis = grid([1 + D, n], &scratch.basis);
        for slot in 0..self.slots_read() {
            let basis = basis.row([slot]);
            for output in 0..outputs {
                let terms = terms.row_mut([output]);
                let derivatives = derivatives.row([field, slot, output]);
                for q in 0..n {
                    keep_loop();
                    terms[q] += derivatives[q] * basis[q];
                }
            }
        }
        self.integrate::<N>(model, geometry, scratch, rows);
    }

    /// Adds `−∫ S φ + F·∇φ` or `∮ (F·n) φ` to the rows that evolve. It uses up `scratch.terms`.
    #[inline(always)]
    fn integrate<const N: usize>(
        &self,
        model: &Model,
        geometry: &Geometry<D>,
        scratch: &mut Scratch,
        rows: &mut [Lanes],
    ) {
        let n = self.points.len();
        for (field, place) in model.places.iter().enumerate() {
            if self.side.as_ref().is_some_and(|side| side.is_sealed[field]) {
                continue;
            }
            let integrand = slots_of::<D>(&mut scratch.terms, field, n);
            let mut slots = grid_mut([1 + D, n], integrand);
            let (tested, factor) = if let Some(side) = &self.side {
                // F·n takes the place of S, which is tested with φ. The normal carries the facet's measure.
                let normal = geometry.facet_normal(side.corner);
                for q in 0..n {
                    slots[[0, q]] = dot(&vector_at::<D>(&slots, q), &normal);
                }
                (0..n, Lanes::from(1.0))
            } else {
                // F·∇φ = Σ (F·∇ξ_i) ∂φ/∂ξ_i
                for q in 0..n {
                    let flux = geometry.to_reference(&vector_at(&slots, q));
                    for axis in 0..D {
                        slots[[1 + axis, q]] = flux[axis];
                    }
                }
                (self.tested.range::<D>().start * n..(1 + D) * n, -geometry.determinant)
            };
            let nodes = model.known_nodes::<N>();
            let integrals = &mut scratch.integrals[field * nodes..][..nodes];
            self.tester.apply_rows::<N>(&integrand[tested], integrals);
            for (row, &integral) in rows[place.evolving.start..][..nodes].iter_mut().zip(&*integrals) {
                keep_loop();
                *row += integral * factor;
            }
        }
    }
}

/// One field's `[slot][point]` rows, out of `[field][slot][point]` with `n` points.
#[inline(always)]
fn slots_of<const D: usize>(rows: &mut [Lanes], field: usize, n: usize) -> &mut [Lanes] {
    &mut rows[field * (1 + D) * n..][..(1 + D) * n]
}
