//! Conjugate gradients, preconditioned by symmetric over-relaxation, for definite matrices.
//!
//! The matrix is scaled so that it is `L + ω I + Lᵀ`. The iteration is then on `(I + L)⁻¹ A (I + Lᵀ)⁻¹`, which by
//! Eisenstat's trick costs only the two sweeps. No pivot can break down, as one of an incomplete Cholesky factor may.

use super::graph::{Graph, Tile};
use super::incomplete::sweep_forward;
use super::rows::Rows;
use super::tile::{apply, inverse_cholesky, product, subtract, transpose};
use super::{Method, Stalled};
use crate::Singular;
use crate::scalar::combination;
use multiversion::multiversion;

/// `ω`. A mass matrix is quickest with 1, and a Laplacian with more.
const RELAXATION: f64 = 1.2;
/// A Laplacian takes a few iterations for each element across the mesh. This is ample for any mesh that fits in memory.
const MOST_ITERATIONS: usize = 10_000;

pub(super) struct ConjugateGradients<const W: usize> {
    /// `L`, and on the diagonal the scaling `S` of each node: the matrix that is iterated on is `S A Sᵀ`.
    tiles: Vec<Tile<f64, W>>,
    /// The residual, the direction, its image, and what the first sweep makes of it.
    vectors: [Vec<[f64; W]>; 4],
}

impl<const W: usize> ConjugateGradients<W> {
    pub fn new(rows: &Rows) -> Self {
        Self {
            tiles: vec![[[0.0; W]; W]; rows.columns.len()],
            vectors: std::array::from_fn(|_| vec![[0.0; W]; rows.nodes()]),
        }
    }
}

impl<const W: usize> Method<f64> for ConjugateGradients<W> {
    fn factor(&mut self, graph: &Graph, terms: &[(f64, &[f64])]) -> Result<(), Singular> {
        let rows = &graph.rows;
        let tiles = &mut self.tiles[..];
        tiles.fill([[0.0; W]; W]);
        graph.assemble(tiles, |index| combination(terms, index));
        for node in 0..rows.nodes() {
            let diagonal = tiles[rows.diagonal(node)].map(|row| row.map(|entry| entry / RELAXATION));
            let scaling = inverse_cholesky(&diagonal).ok_or(Singular)?;
            tiles[rows.diagonal(node)] = scaling;
            for place in rows.lower(node) {
                let of_column = transpose(&tiles[rows.diagonal(rows.columns[place] as usize)]);
                tiles[place] = product(&scaling, &product(&tiles[place], &of_column));
            }
        }
        Ok(())
    }

    fn solve(&mut self, graph: &Graph, tolerance: f64, x: &mut [f64]) -> Result<(), Stalled> {
        solve(&graph.rows, &self.tiles, &mut self.vectors, tolerance, x.as_chunks_mut().0)
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn solve<const W: usize>(
    rows: &Rows,
    tiles: &[Tile<f64, W>],
    vectors: &mut [Vec<[f64; W]>; 4],
    tolerance: f64,
    x: &mut [[f64; W]],
) -> Result<(), Stalled> {
    let [residual, direction, image, swept] = vectors;
    for (node, (residual, x)) in residual.iter_mut().zip(&mut *x).enumerate() {
        *residual = apply(&tiles[rows.diagonal(node)], &std::mem::replace(x, [0.0; W]));
    }
    sweep_forward(rows, tiles, residual);
    direction.copy_from_slice(residual);
    let mut square = inner(residual, residual);
    let goal = tolerance * tolerance * square;
    let mut iterations = 0;
    while square > goal {
        iterations += 1;
        // image = t + (I + L)⁻¹ (p − (2 − ω) t), with t = (I + Lᵀ)⁻¹ p.
        swept.copy_from_slice(direction);
        sweep_backward(rows, tiles, swept);
        image.copy_from_slice(direction);
        add_scaled(image, RELAXATION - 2.0, swept);
        sweep_forward(rows, tiles, image);
        add_scaled(image, 1.0, swept);

        let length = square / inner(direction, image);
        if !(length > 0.0 && iterations <= MOST_ITERATIONS) {
            return Err(Stalled);
        }
        // The solution is kept in the scaled unknowns, so it goes along t.
        add_scaled(x, length, swept);
        add_scaled(residual, -length, image);
        let last_square = std::mem::replace(&mut square, inner(residual, residual));
        let memory = square / last_square;
        for (direction, residual) in direction.as_flattened_mut().iter_mut().zip(residual.as_flattened()) {
            *direction = residual + memory * *direction;
        }
    }
    for (node, x) in x.iter_mut().enumerate() {
        *x = apply(&transpose(&tiles[rows.diagonal(node)]), x);
    }
    if square.is_finite() { Ok(()) } else { Err(Stalled) }
}

/// `x = (I + Lᵀ)⁻¹ x`
#[inline(always)]
fn sweep_backward<const W: usize>(rows: &Rows, tiles: &[Tile<f64, W>], x: &mut [[f64; W]]) {
    for node in (0..rows.nodes()).rev() {
        let own = x[node];
        for (tile, &column) in tiles[rows.lower(node)].iter().zip(&rows.columns[rows.lower(node)]) {
            subtract(&mut x[column as usize], apply(&transpose(tile), &own));
        }
    }
}

/// `a · b`, in several sums that a vector register holds side by side.
#[inline(always)]
fn inner<const W: usize>(a: &[[f64; W]], b: &[[f64; W]]) -> f64 {
    const SUMS: usize = 8;
    let (a, rest_of_a) = a.as_flattened().as_chunks::<SUMS>();
    let (b, rest_of_b) = b.as_flattened().as_chunks::<SUMS>();
    let mut sums = [0.0; SUMS];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..SUMS {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.into_iter().chain(rest_of_a.iter().zip(rest_of_b).map(|(a, b)| a * b)).sum()
}

/// `y += s x`
#[inline(always)]
fn add_scaled<const W: usize>(y: &mut [[f64; W]], s: f64, x: &[[f64; W]]) {
    y.as_flattened_mut().iter_mut().zip(x.as_flattened()).for_each(|(y, x)| *y += s * x);
}
