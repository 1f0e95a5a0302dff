//! The integrals over one batch of elements.
//!
//! With `D = ∂/∂t` at a fixed point in space, the weak form of `∂v/∂t + ∇·F = S` is
//!
//! ```text
//! ∫ (D v) φ  −  ∫ F·∇φ − ∫ S φ + ∮ (F·n) φ  =  0      for every basis function φ
//! └ linear ┘    └─────────── terms ───────┘
//! ```
//!
//! The first part ([`linear`]) is linear in the unknowns and their rates, and is where the schemes differ.
//! The second ([`terms`]) is the equation's own, and is all that a constraint has. Given slopes enter both
//! ([`sides`]).
//!
//! An element's unknowns are `u` of each field, then the
//! auxiliary unknowns of each field, and its rows come in the same order.
//!
//! The functions here are compiled for several instruction sets, and for the small elements with their number of
//! nodes `N` as a constant. What they call in their loops is `#[inline(always)]`, so that it becomes part of each version.

mod linear;
mod model;
mod sides;
mod sized;
mod terms;

pub use linear::Linear;
pub use model::{Model, Moment, Sample};
pub use terms::{Region, Terms};

use crate::arrays::{clear, grid, grid_mut, keep_loop, zeros};
use crate::batches::Batch;
use crate::table::ANY;
use crate::{FemError, Inertia, Scheme};
use linear::Unknowns;
use multiversion::multiversion;
use sized::{Routines, is_fallback};
use std::ops::Range;
use std::sync::Arc;
use undular_pde::{LANES, Lanes};

/// The integrals over elements (both parts) or over boundary facets (the terms alone).
pub struct Kernel<const D: usize> {
    pub model: Arc<Model>,
    pub linear: Option<Linear<D>>,
    pub terms: Terms<D>,
    routines: &'static Routines<D>,
}

/// One task's working memory, so that kernels allocate nothing.
pub struct Scratch {
    unknowns: Unknowns,
    /// A column of the Jacobian.
    column: Vec<Lanes>,
    linear: linear::Scratch,
    terms: terms::Scratch,
}

/// The arguments of `R(t, y, y')`, as global vectors.
#[derive(Clone, Copy)]
pub struct Arguments<'a> {
    pub moment: Moment,
    pub y: &'a [f64],
    /// `None` stands for zero.
    pub rate: Option<&'a [f64]>,
}

/// Which matrix [`inertia`] computes, and where in an element's block it goes.
#[derive(Clone, Copy)]
pub struct InertiaBlock {
    pub inertia: Inertia,
    pub field: usize,
    /// The number of the block's rows, and of its columns.
    pub block_size: usize,
    /// The row, and the column, at which the matrix starts.
    pub first: usize,
}

impl<const D: usize> Kernel<D> {
    pub fn new(model: &Arc<Model>, linear: Option<Linear<D>>, terms: Terms<D>) -> Self {
        Self { model: Arc::clone(model), linear, terms, routines: Routines::for_nodes(model.nodes) }
    }

    pub fn scratch(&self) -> Scratch {
        let model = &*self.model;
        Scratch {
            unknowns: Unknowns {
                values: zeros(model.block_size),
                rates: zeros(model.evolving_fields * model.nodes),
            },
            column: zeros(model.block_size),
            linear: self.linear.as_ref().map(|linear| linear.scratch(model)).unwrap_or_default(),
            terms: self.terms.scratch(model),
        }
    }
}

/// The batch's rows of `R = linear part + terms`.
pub fn residual<const D: usize>(
    kernel: &Kernel<D>,
    arguments: &Arguments<'_>,
    batch: &Batch<D>,
    scratch: &mut Scratch,
    rows: &mut [Lanes],
) -> Result<(), FemError> {
    (kernel.routines.residual)(kernel, arguments, batch, scratch, rows)
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn sized_residual<const D: usize, const N: usize>(
    kernel: &Kernel<D>,
    arguments: &Arguments<'_>,
    batch: &Batch<D>,
    scratch: &mut Scratch,
    rows: &mut [Lanes],
) -> Result<(), FemError> {
    if const { N != ANY && is_fallback!() } {
        return sized_residual::<D, ANY>(kernel, arguments, batch, scratch, rows);
    }
    let model = &*kernel.model;
    let moment = arguments.moment;
    let geometry = batch.geometry(moment.elapsed);
    let unknowns = &mut scratch.unknowns;
    batch.gather(arguments.y, 0, &mut unknowns.values);
    clear(rows);
    // On a fixed mesh the linear part is K u̇.
    let linear = kernel.linear.as_ref().filter(|_| model.scheme != Scheme::Fixed || arguments.rate.is_some());
    match arguments.rate {
        Some(rate) => batch.gather(rate, model.first_evolving, &mut unknowns.rates),
        None if linear.is_some() || kernel.terms.side.is_some() => unknowns.rates.fill(Lanes::ZERO),
        None => {}
    }
    if let Some(linear) = linear {
        linear.prepare::<N>(model, &geometry, &batch.velocity, &mut scratch.linear)?;
        linear.add::<N>(model, &geometry, unknowns, &mut scratch.linear, rows);
    }
    kernel.terms.sample::<N>(model, &geometry, moment, &unknowns.values, &mut scratch.terms)?;
    if let Some(side) = &kernel.terms.side {
        side.add_loads(model, &geometry, moment, unknowns, &mut scratch.terms.side, rows)?;
    }
    kernel.terms.add::<N>(model, &geometry, moment, &mut scratch.terms, rows)
}

/// Adds the rows and columns of `∂R/∂y` `within` a range to the blocks of the batch's elements, `[lane][column][row]`.
///
/// Column `j` is the linear part at the unit vector `e_j` with no rates, plus the linearised terms
/// `−∫ (F' φ_j)·∇φ − ∫ (S' φ_j) φ` if `j` is a value of `u`.
pub fn add_jacobian<const D: usize>(
    kernel: &Kernel<D>,
    moment: Moment,
    y: &[f64],
    within: Range<usize>,
    batch: &Batch<D>,
    scratch: &mut Scratch,
    blocks: &mut [f64],
) -> Result<(), FemError> {
    (kernel.routines.add_jacobian)(kernel, moment, y, within, batch, scratch, blocks)
}

#[multiversion(targets("x86_64+avx2"))]
fn add_sized_jacobian<const D: usize, const N: usize>(
    kernel: &Kernel<D>,
    moment: Moment,
    y: &[f64],
    within: Range<usize>,
    batch: &Batch<D>,
    scratch: &mut Scratch,
    blocks: &mut [f64],
) -> Result<(), FemError> {
    if const { N != ANY && is_fallback!() } {
        return add_sized_jacobian::<D, ANY>(kernel, moment, y, within, batch, scratch, blocks);
    }
    let model = &*kernel.model;
    let geometry = batch.geometry(moment.elapsed);
    let unknowns = &mut scratch.unknowns;
    batch.gather(y, 0, &mut unknowns.values);
    kernel.terms.sample::<N>(model, &geometry, moment, &unknowns.values, &mut scratch.terms)?;
    kernel.terms.differentiate(model, moment, &mut scratch.terms)?;
    if let Some(linear) = &kernel.linear {
        linear.prepare::<N>(model, &geometry, &batch.velocity, &mut scratch.linear)?;
    }
    // K u̇, which is all of it on a fixed mesh, does not depend on y.
    let linear = kernel.linear.as_ref().filter(|_| model.scheme != Scheme::Fixed);

    let size = within.len();
    let column = &mut scratch.column[..model.block_size];
    unknowns.values.fill(Lanes::ZERO);
    unknowns.rates.fill(Lanes::ZERO);
    for j in within.clone() {
        clear(column);
        if let Some(linear) = linear {
            unknowns.values[j] = 1.0.into();
            linear.add::<N>(model, &geometry, unknowns, &mut scratch.linear, column);
            unknowns.values[j] = Lanes::ZERO;
        }
        if j < model.fields * model.nodes {
            kernel.terms.add_column::<N>(model, &geometry, j, &mut scratch.terms, column);
        }
        let rows = &column[within.clone()];
        for lane in 0..batch.count {
            let entries = &mut blocks[(lane * size + j - within.start) * size..][..size];
            for (entry, row) in entries.iter_mut().zip(rows) {
                keep_loop();
                *entry += row.0[lane % LANES];
            }
        }
    }
    Ok(())
}

/// Writes one field's `M = ∫ φ φ` or `K = ∫ a φ φ + μ ∇φ·∇φ` into blocks, `[lane][column][row]`.
pub fn inertia<const D: usize>(
    kernel: &Kernel<D>,
    elapsed: f64,
    target: InertiaBlock,
    batch: &Batch<D>,
    scratch: &mut Scratch,
    blocks: &mut [f64],
) -> Result<(), FemError> {
    (kernel.routines.inertia)(kernel, elapsed, target, batch, scratch, blocks)
}

#[multiversion(targets("x86_64+avx2"))]
fn sized_inertia<const D: usize, const N: usize>(
    kernel: &Kernel<D>,
    elapsed: f64,
    target: InertiaBlock,
    batch: &Batch<D>,
    scratch: &mut Scratch,
    blocks: &mut [f64],
) -> Result<(), FemError> {
    if const { N != ANY && is_fallback!() } {
        return sized_inertia::<D, ANY>(kernel, elapsed, target, batch, scratch, blocks);
    }
    let Some(linear) = &kernel.linear else { return Ok(()) };
    let model = &*kernel.model;
    let geometry = batch.geometry(elapsed);
    let matrix = linear.matrix::<N>(model, &geometry, target.inertia, target.field, &mut scratch.linear)?;
    let lanes = blocks.len() / target.block_size.pow(2);
    write_matrix(matrix, model.known_nodes::<N>(), target, batch.count.min(lanes), blocks);
    Ok(())
}

/// The same for the `∮ μ r φ φ` that a Robin condition adds to `K`.
pub fn robin_matrix<const D: usize>(
    kernel: &Kernel<D>,
    moment: Moment,
    target: InertiaBlock,
    batch: &Batch<D>,
    scratch: &mut Scratch,
    blocks: &mut [f64],
) -> Result<(), FemError> {
    let Some(side) = &kernel.terms.side else { return Ok(()) };
    let model = &*kernel.model;
    let geometry = batch.geometry(moment.elapsed);
    side.locate(&geometry, &mut scratch.terms.side);
    if let Some(matrix) = side.robin_matrix(model, &geometry, target.field, &mut scratch.terms.side)? {
        write_matrix(matrix, model.nodes, target, batch.count, blocks);
    }
    Ok(())
}

/// Copies a matrix of order `n` from the first `lanes` lanes to its place in their blocks.
#[inline(always)]
fn write_matrix(matrix: &[Lanes], n: usize, target: InertiaBlock, lanes: usize, blocks: &mut [f64]) {
    let InertiaBlock { block_size, first, .. } = target;
    let matrix = grid([n, n], matrix);
    let mut blocks = grid_mut([lanes, block_size, block_size], blocks);
    for lane in 0..lanes {
        for j in 0..n {
            let column = &mut blocks.row_mut([lane, first + j])[first..][..n];
            for (target, entry) in column.iter_mut().zip(matrix.row([j])) {
                *target = entry.0[lane];
            }
        }
    }
}

/// `∂u/∂n` of each field at the facet points, in the auxiliary rows. Adding up the elements on both
/// sides of a facet, whose normals are opposite, gives the conservative scheme's `σ`.
#[multiversion(targets("x86_64+avx2"))]
pub fn normal_derivatives<const D: usize>(
    kernel: &Kernel<D>,
    elapsed: f64,
    y: &[f64],
    batch: &Batch<D>,
    scratch: &mut Scratch,
    rows: &mut [Lanes],
) {
    let Some(linear) = &kernel.linear else { return };
    let model = &*kernel.model;
    let geometry = batch.geometry(elapsed);
    let values = &mut scratch.unknowns.values[..model.fields * model.nodes];
    batch.gather(y, 0, values);
    for place in model.evolving_places() {
        rows[place.u.clone()].fill(Lanes::ZERO);
        let out = &mut rows[place.auxiliary.clone()];
        linear.normal_derivatives(&geometry, &values[place.u.clone()], &mut scratch.linear, out);
    }
}
