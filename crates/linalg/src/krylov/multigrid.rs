//! A preconditioner that also corrects smooth errors, by multigrid on aggregates of nodes.
//!
//! Incomplete factors pass news only between near nodes. Where the matrix is like a Laplacian on a long domain, they alone
//! would take hundreds of iterations. A coarse unknown moves all nodes of an aggregate alike, and its equation is the sum
//! of theirs.

use super::graph::Graph;
use super::incomplete::Incomplete;
use super::rows::{Aggregates, Rows};
use super::tile::zero;
use crate::{Scalar, Singular};

/// A function that is constant on each aggregate has too much energy in its steps, so the correction is too small by about
/// this factor. From 2 on, the cycle would diverge.
const OVERCORRECTION: f64 = 1.6;
/// Each coarse system gets this many cycles, which makes a W-cycle. With one, the error would grow with each level.
const COARSE_CYCLES: usize = 2;

/// The levels below a fine matrix.
pub(super) struct Multigrid<T, const W: usize>(Vec<Level<T, W>>);

struct Level<T, const W: usize> {
    system: Incomplete<T, W>,
    /// For each unknown of the level above, 1, or 0 if its equation holds it alone and so needs no correction.
    shares: Vec<[f64; W]>,
    residual: Vec<[T; W]>,
    solution: Vec<[T; W]>,
    change: Vec<[T; W]>,
}

impl<T: Scalar, const W: usize> Multigrid<T, W> {
    pub fn new(graph: &Graph, fine: &Incomplete<T, W>) -> Result<Self, Singular> {
        let mut levels: Vec<Level<T, W>> = Vec::new();
        let mut rows = &graph.rows;
        for aggregates in graph.hierarchy() {
            levels.push(Level::new(rows, levels.last().map_or(fine, |level| &level.system), aggregates)?);
            rows = &aggregates.rows;
        }
        Ok(Self(levels))
    }

    /// Makes `solution` about `A⁻¹ residual`, and takes its image from the residual.
    pub fn cycle(
        &mut self,
        graph: &Graph,
        fine: &Incomplete<T, W>,
        residual: &mut [[T; W]],
        solution: &mut [[T; W]],
        change: &mut [[T; W]],
    ) {
        solution.fill(zero());
        cycle(&graph.rows, fine, graph.hierarchy(), &mut self.0, [residual, solution, change]);
    }
}

impl<T: Scalar, const W: usize> Level<T, W> {
    fn new(rows: &Rows, above: &Incomplete<T, W>, aggregates: &Aggregates) -> Result<Self, Singular> {
        let is_coupled = |node: usize, i: usize| {
            let entries = above.matrix[rows.row(node)].iter().flat_map(|tile| tile[i]);
            entries.filter(|entry| entry.size() > 0.0).nth(1).is_some()
        };
        let shares: Vec<[f64; W]> =
            (0..rows.nodes()).map(|node| std::array::from_fn(|i| f64::from(is_coupled(node, i)))).collect();
        let mut system = Incomplete::<T, W>::new(&aggregates.rows);
        for node in 0..rows.nodes() {
            for place in rows.row(node) {
                let tile = &mut system.matrix[aggregates.of_tiles[place] as usize];
                let of_column = shares[rows.columns[place] as usize];
                for i in 0..W {
                    for j in 0..W {
                        tile[i][j] += above.matrix[place][i][j] * (shares[node][i] * of_column[j]);
                    }
                }
            }
        }
        for node in 0..aggregates.rows.nodes() {
            let tile = &mut system.matrix[aggregates.rows.diagonal(node)];
            // An aggregate may have no unknown that needs a correction.
            for i in 0..W {
                if tile[i][i].size() == 0.0 {
                    tile[i][i] = T::from(1.0);
                }
            }
        }
        system.factor(&aggregates.rows)?;
        let zeros = || vec![zero(); aggregates.rows.nodes()];
        Ok(Self { system, shares, residual: zeros(), solution: zeros(), change: zeros() })
    }
}

/// A correction from the levels below, and then one by the incomplete factors. The last vector is scratch space.
fn cycle<T: Scalar, const W: usize>(
    rows: &Rows,
    system: &Incomplete<T, W>,
    hierarchy: &[Aggregates],
    levels: &mut [Level<T, W>],
    [residual, solution, change]: [&mut [[T; W]]; 3],
) {
    let mut take = |change: &[[T; W]], residual: &mut [[T; W]]| {
        system.subtract_product(rows, change, residual);
        solution
            .as_flattened_mut()
            .iter_mut()
            .zip(change.as_flattened())
            .for_each(|(x, &change)| *x += change);
    };
    if let ([aggregates, coarser @ ..], [level, lower @ ..]) = (hierarchy, levels) {
        level.residual.fill(zero());
        level.solution.fill(zero());
        for ((&aggregate, residual), shares) in aggregates.of_nodes.iter().zip(&*residual).zip(&level.shares)
        {
            (0..W).for_each(|i| level.residual[aggregate as usize][i] += residual[i] * shares[i]);
        }
        for _ in 0..COARSE_CYCLES {
            let vectors = [&mut level.residual[..], &mut level.solution, &mut level.change];
            cycle(&aggregates.rows, &level.system, coarser, lower, vectors);
        }
        for ((&aggregate, change), shares) in aggregates.of_nodes.iter().zip(&mut *change).zip(&level.shares)
        {
            *change =
                std::array::from_fn(|i| level.solution[aggregate as usize][i] * (OVERCORRECTION * shares[i]));
        }
        take(change, residual);
    }
    change.copy_from_slice(residual);
    system.precondition(rows, change);
    take(change, residual);
}
