//! The entries of a matrix that have a free row and a held column.

use multiversion::multiversion;
use std::array::from_fn;
use undular_fem::Space;

/// So many rows are summed at once, as one vector.
const STRIP: usize = 8;

/// Those entries, for each element that has a held dof.
pub struct Couplings(Vec<Coupling>);

struct Coupling {
    element: usize,
    /// The element's nodes of each kind, and their dofs.
    rows: Vec<(usize, usize)>,
    columns: Vec<(usize, usize)>,
    /// `[strip][column]`. They are copied, since the blocks are too large to stay in the cache.
    entries: Vec<[f64; STRIP]>,
}

impl Couplings {
    pub fn new<const D: usize>(space: &Space<D>, is_held: impl Fn(usize) -> bool) -> Self {
        let coupling = |element| {
            let (columns, rows) = space.element_dofs(element).enumerate().partition(|&(_, dof)| is_held(dof));
            Coupling { element, rows, columns, entries: Vec::new() }
        };
        let has_held = |&element: &usize| space.element_dofs(element).any(&is_held);
        Self((0..space.element_count()).filter(has_held).map(coupling).collect())
    }

    /// Takes the entries from a block for each element, or from the first few if the others repeat those.
    pub fn copy_entries(&mut self, blocks: &[f64]) {
        for Coupling { element, rows, columns, entries } in &mut self.0 {
            let nodes = rows.len() + columns.len();
            let block = &blocks[*element * nodes * nodes % blocks.len()..];
            entries.clear();
            for strip in rows.chunks(STRIP) {
                let in_column =
                    |j: usize| from_fn(|row| strip.get(row).map_or(0.0, |&(i, _)| block[j * nodes + i]));
                entries.extend(columns.iter().map(|&(j, _)| in_column(j)));
            }
        }
    }

    /// `y += A x`
    pub fn multiply_add(&self, x: &[f64], y: &mut [f64]) {
        multiply_add(&self.0, x, y);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn multiply_add(couplings: &[Coupling], x: &[f64], y: &mut [f64]) {
    for Coupling { rows, columns, entries, .. } in couplings {
        // Most boundary data are steady.
        if columns.iter().all(|&(_, dof)| x[dof] == 0.0) {
            continue;
        }
        for (strip, entries) in rows.chunks(STRIP).zip(entries.chunks_exact(columns.len())) {
            let mut sums = [0.0; STRIP];
            for (&(_, dof), entries) in columns.iter().zip(entries) {
                (0..STRIP).for_each(|row| sums[row] += entries[row] * x[dof]);
            }
            strip.iter().zip(&sums).for_each(|(&(_, dof), sum)| y[dof] += sum);
        }
    }
}
