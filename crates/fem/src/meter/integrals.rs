//! What the meter measures, on one batch of elements. Each kernel adds to `out`, which starts at zero.

use crate::arrays::{flat, flat_mut, grid, grid_mut, zeros};
use crate::batches::Batch;
use crate::element::{Element, Slots};
use crate::geometry::Geometry;
use crate::lattice::Lattice;
use crate::quadrature::{Rule, quadrature_degree};
use crate::table::Table;
use crate::{FemError, Function};
use multiversion::multiversion;
use std::sync::Arc;
use undular_pde::{Equation, LANES, Lanes, Real};

/// The rule for errors is exact for this many degrees more than `φ φ`. The error's leading term has
/// degree `p + 1`, so its square needs two, and one is to spare.
const EXTRA_DEGREES: usize = 3;

/// The maximum norm also looks at a lattice with this many intervals between two nodes, in 1D and
/// otherwise. The error peaks between the nodes, and points are cheap on a line.
const LATTICE_REFINEMENT_1D: usize = 8;
const LATTICE_REFINEMENT: usize = 2;

/// Points with weights, and the basis functions there.
struct Sampling<const D: usize> {
    rule: Rule<D>,
    sampler: Table,
}

impl<const D: usize> Sampling<D> {
    fn new(element: &Element<D>, rule: Rule<D>, slots: Slots) -> Self {
        Self { sampler: element.sampler(&rule.points, slots), rule }
    }

    #[inline(always)]
    fn len(&self) -> usize {
        self.rule.points.len()
    }
}

/// What all batches share.
pub struct Integrator<const D: usize> {
    pub equation: Arc<dyn Equation>,
    nodes: usize,
    /// As exact as the operator's quadrature.
    plain: Sampling<D>,
    /// More exact, and followed by a lattice of no weight if the maximum norm is wanted.
    fine: Sampling<D>,
}

pub struct Scratch {
    /// One field at the nodes.
    nodal: Vec<Lanes>,
    /// `[axis][point]`
    x: Vec<Lanes>,
    /// `u` and `∇u`, as `[field][slot][point]`.
    state: Vec<Lanes>,
    /// Rows of whatever else a kernel needs at the points.
    values: Vec<Lanes>,
}

impl<const D: usize> Integrator<D> {
    pub fn new(element: &Element<D>, equation: Arc<dyn Equation>, finds_maximum: bool) -> Self {
        let plain = Rule::volume(quadrature_degree(&equation.signature().structure, element.degree));
        let mut fine = Rule::volume(2 * element.degree + EXTRA_DEGREES);
        if finds_maximum {
            let refinement = if D == 1 { LATTICE_REFINEMENT_1D } else { LATTICE_REFINEMENT };
            let lattice = Lattice::<D>::new(refinement * element.degree).points();
            fine.extend(Rule { weights: vec![0.0; lattice.len()], points: lattice });
        }
        Self {
            equation,
            nodes: element.len(),
            plain: Sampling::new(element, plain, Slots::All),
            fine: Sampling::new(element, fine, Slots::Value),
        }
    }

    /// The work on one batch, in products of a basis function and a quadrature point.
    pub fn cost(&self) -> usize {
        self.nodes * self.plain.len()
    }

    pub fn scratch(&self) -> Scratch {
        let signature = self.equation.signature();
        let fields = signature.fields.len();
        let limits = self.equation.features().limits.len();
        let points = self.plain.len().max(self.fine.len());
        Scratch {
            nodal: zeros(self.nodes),
            x: zeros(D * points),
            state: zeros(fields * (1 + D) * points),
            // The invariants' densities, the limits' margins, or a and μ of each field.
            values: zeros(signature.invariants.len().max(limits).max(2 * fields) * points),
        }
    }

    /// Fills in the positions, and the values and gradients of `fields` fields, at the plain points.
    #[inline(always)]
    fn sample(&self, batch: &Batch<D>, u: &[f64], fields: usize, scratch: &mut Scratch) -> Geometry<D> {
        let geometry = batch.geometry(0.0);
        geometry.simplices.map_points(&self.plain.rule.points, &mut scratch.x);
        let states = scratch.state.chunks_exact_mut((1 + D) * self.plain.len());
        for (field, slots) in u.chunks_exact(u.len() / fields).zip(states) {
            batch.gather(field, 0, &mut scratch.nodal);
            self.plain.sampler.apply(&scratch.nodal, slots);
            geometry.to_gradient(slots);
        }
        geometry
    }
}

/// `∫ density(u, ∇u, x, t)` for each invariant, and then the least margin of each limit for which `out` has room.
#[multiversion(targets("x86_64+avx2"))]
pub fn invariants<const D: usize>(
    integrator: &Integrator<D>,
    t: f64,
    u: &[f64],
    batch: &Batch<D>,
    scratch: &mut Scratch,
    out: &mut [Lanes],
) -> Result<(), FemError> {
    let signature = integrator.equation.signature();
    let fields = signature.fields.len();
    let n = integrator.plain.len();
    let geometry = integrator.sample(batch, u, fields, scratch);
    let x = flat(&scratch.x[..D * n]);
    let state = flat(&scratch.state[..fields * (1 + D) * n]);
    let densities = &mut scratch.values[..signature.invariants.len() * n];
    let points = undular_pde::Batch { len: n * LANES, t, x, state };
    integrator.equation.densities(&points, flat_mut(densities))?;
    for (integral, densities) in out.iter_mut().zip(densities.chunks_exact(n)) {
        for (&density, &weight) in densities.iter().zip(&integrator.plain.rule.weights) {
            *integral += density * weight;
        }
        *integral *= geometry.determinant;
    }
    let least_margins = out.get_mut(signature.invariants.len()..).unwrap_or_default();
    if !least_margins.is_empty() {
        let margins = &mut scratch.values[..least_margins.len() * n];
        integrator.equation.margins(&points, flat_mut(margins))?;
        for (least, margins) in least_margins.iter_mut().zip(margins.chunks_exact(n)) {
            *least = margins.iter().fold(margins[0], |least, &margin| least.min(margin));
        }
    }
    Ok(())
}

/// `∫ a u` and `∫ a`, for the field with number `index`.
pub fn weighted_mean<const D: usize>(
    integrator: &Integrator<D>,
    index: usize,
    field: &[f64],
    batch: &Batch<D>,
    scratch: &mut Scratch,
    out: &mut [Lanes],
) -> Result<(), FemError> {
    let fields = integrator.equation.signature().fields.len();
    let n = integrator.plain.len();
    let geometry = integrator.sample(batch, field, 1, scratch);
    let (a, mu) = scratch.values[..2 * fields * n].split_at_mut(fields * n);
    integrator.equation.coefficients(flat(&scratch.x[..D * n]), flat_mut(a), flat_mut(mu))?;
    let a = grid([fields, n], a);
    for (q, &weight) in integrator.plain.rule.weights.iter().enumerate() {
        let share = a[[index, q]] * geometry.determinant * weight;
        out[0] += share * scratch.state[q];
        out[1] += share;
    }
    Ok(())
}

/// `∫ (u − f)²` and `max |u − f|`.
#[multiversion(targets("x86_64+avx2"))]
pub fn distance<const D: usize>(
    integrator: &Integrator<D>,
    t: f64,
    field: &[f64],
    function: &Function,
    batch: &Batch<D>,
    scratch: &mut Scratch,
    out: &mut [Lanes],
) {
    let Rule { points, weights } = &integrator.fine.rule;
    let n = points.len();
    let geometry = batch.geometry(0.0);
    let u = &mut scratch.state[..n];
    let f = &mut scratch.values[..n];
    geometry.simplices.map_points(points, &mut scratch.x);
    batch.gather(field, 0, &mut scratch.nodal);
    integrator.fine.sampler.apply(&scratch.nodal, u);
    function.evaluate(flat(&scratch.x[..D * n]), t, flat_mut(f));
    for q in 0..n {
        let difference = u[q] - f[q];
        out[0] += difference * difference * geometry.determinant * weights[q];
        for lane in 0..LANES {
            out[1].0[lane] = out[1].0[lane].max(difference.0[lane].abs());
        }
    }
}

/// The `D` rows of `∫ ∇u ∇uᵀ`, and then `−∫ u_t ∇u` as one more.
#[multiversion(targets("x86_64+avx2"))]
pub fn transport<const D: usize>(
    integrator: &Integrator<D>,
    field: &[f64],
    rate: &[f64],
    batch: &Batch<D>,
    scratch: &mut Scratch,
    out: &mut [Lanes],
) {
    let weights = &integrator.plain.rule.weights;
    let n = weights.len();
    let geometry = integrator.sample(batch, field, 1, scratch);
    let u_t = &mut scratch.values[..n];
    batch.gather(rate, 0, &mut scratch.nodal);
    integrator.plain.sampler.apply(&scratch.nodal, u_t);
    let slots = grid([1 + D, n], &scratch.state);
    let mut moments = grid_mut([D + 1, D], out);
    for q in 0..n {
        for i in 0..D {
            let weighted_slope = slots[[1 + i, q]] * geometry.determinant * weights[q];
            moments[[D, i]] -= weighted_slope * u_t[q];
            for j in 0..D {
                moments[[i, j]] += weighted_slope * slots[[1 + j, q]];
            }
        }
    }
}
