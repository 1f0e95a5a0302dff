//! A sparse matrix with its incomplete LU factors, which have the same tiles and no others.

use super::graph::Tile;
use super::rows::Rows;
use super::tile::{apply, inverse, product, row_sum, subtract, zero};
use crate::{Scalar, Singular};
use multiversion::multiversion;

pub(super) struct Incomplete<T, const W: usize> {
    pub matrix: Vec<Tile<T, W>>,
    /// `L` without its unit diagonal, and `U` with the inverse of its own.
    factors: Vec<Tile<T, W>>,
    /// While a row is factored, the place in it of each column.
    places: Vec<u32>,
}

impl<T: Scalar, const W: usize> Incomplete<T, W> {
    pub fn new(rows: &Rows) -> Self {
        let tiles = || vec![[zero(); W]; rows.columns.len()];
        Self { matrix: tiles(), factors: tiles(), places: vec![u32::MAX; rows.nodes()] }
    }

    /// Factors [`Self::matrix`].
    pub fn factor(&mut self, rows: &Rows) -> Result<(), Singular> {
        self.factors.copy_from_slice(&self.matrix);
        eliminate(rows, &mut self.factors, &mut self.places)
    }

    /// `x = (L U)⁻¹ x`
    pub fn precondition(&self, rows: &Rows, x: &mut [[T; W]]) {
        sweeps(rows, &self.factors, x);
    }

    /// `y −= A x`
    pub fn subtract_product(&self, rows: &Rows, x: &[[T; W]], y: &mut [[T; W]]) {
        subtract_product(rows, &self.matrix, x, y);
    }
}

/// Gaussian elimination, row by row, that drops whatever falls outside the tiles.
#[multiversion(targets("x86_64+avx2"))]
fn eliminate<T: Scalar, const W: usize>(
    rows: &Rows,
    tiles: &mut [Tile<T, W>],
    places: &mut [u32],
) -> Result<(), Singular> {
    for node in 0..rows.nodes() {
        rows.row(node).for_each(|place| places[rows.columns[place] as usize] = place as u32);
        for place in rows.lower(node) {
            let pivot = rows.columns[place] as usize;
            let multiple = product(&tiles[place], &tiles[rows.diagonal(pivot)]);
            tiles[place] = multiple;
            for source in rows.upper(pivot) {
                let target = places[rows.columns[source] as usize] as usize;
                if target < tiles.len() {
                    let change = product(&multiple, &tiles[source]);
                    tiles[target].iter_mut().zip(change).for_each(|(row, change)| subtract(row, change));
                }
            }
        }
        rows.row(node).for_each(|place| places[rows.columns[place] as usize] = u32::MAX);
        tiles[rows.diagonal(node)] = inverse(&tiles[rows.diagonal(node)]).ok_or(Singular)?;
    }
    Ok(())
}

/// `x = (I + L)⁻¹ x`, where `L` is the part below the diagonal.
#[inline(always)]
pub(super) fn sweep_forward<T: Scalar, const W: usize>(rows: &Rows, tiles: &[Tile<T, W>], x: &mut [[T; W]]) {
    for node in 0..rows.nodes() {
        let sum = row_sum(&tiles[rows.lower(node)], &rows.columns[rows.lower(node)], x);
        subtract(&mut x[node], sum);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn sweeps<T: Scalar, const W: usize>(rows: &Rows, tiles: &[Tile<T, W>], x: &mut [[T; W]]) {
    sweep_forward(rows, tiles, x);
    for node in (0..rows.nodes()).rev() {
        let mut own = x[node];
        subtract(&mut own, row_sum(&tiles[rows.upper(node)], &rows.columns[rows.upper(node)], x));
        x[node] = apply(&tiles[rows.diagonal(node)], &own);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn subtract_product<T: Scalar, const W: usize>(
    rows: &Rows,
    tiles: &[Tile<T, W>],
    x: &[[T; W]],
    y: &mut [[T; W]],
) {
    for (node, y) in y.iter_mut().enumerate() {
        subtract(y, row_sum(&tiles[rows.row(node)], &rows.columns[rows.row(node)], x));
    }
}
