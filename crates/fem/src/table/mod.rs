//! The kernels' one matrix product: a matrix of the reference element times a vector of lanes.

/// Evaluates `$strip` with a constant `$height`, which it also gives, for the next of so many rows that are `$left`.
///
/// Rows go in strips whose sums stay in registers. A sum takes one of the 32 that are `$is_wide`, or else two of 16. The
/// heights are chosen so that no low strip is left over at the end. The second form takes the heights from its caller.
macro_rules! for_strip {
    ($left:expr, $is_wide:expr, |$height:ident| $strip:expr) => {
        for_strip!($left, $height, $strip,
            10 | 12.. if $is_wide => 10, 8 | 11 if $is_wide => 8,
            1 => 1, 2 => 2, 3 => 3, 4 | 7 | 8 => 4, 5 | 9 | 10 | 13 | 14 => 5, _ => 6)
    };
    ($left:expr, $height:ident, $strip:expr, $($rows:pat $(if $guard:expr)? => $value:literal),*) => {
        match $left {
            $($rows $(if $guard)? => {
                const $height: usize = $value;
                $strip;
                $height
            })*
        }
    };
}

mod folded;

use crate::arrays::keep_loop;
use folded::Folded;
use multiversion::multiversion;
use multiversion::target::target_cfg_f;
use std::array::from_fn;
use undular_pde::{LANES, Lanes};

/// Stands for a size that is not known when the program is compiled.
pub const ANY: usize = 0;

/// A matrix of the reference element, the same for every lane.
#[derive(Clone, Debug, Default)]
pub struct Table {
    rows: usize,
    /// `[column][row]`
    entries: Vec<f64>,
    /// The same in a form that takes half the work, if it has one.
    folded: Option<Folded>,
}

impl Table {
    /// From `entry(row, column)`.
    pub fn new(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut entries = Vec::with_capacity(rows * columns);
        for column in 0..columns {
            entries.extend((0..rows).map(|row| entry(row, column)));
        }
        Self { rows, entries, folded: None }
    }

    /// Says that the matrix stays the same if each row and each column changes places with its mirror image.
    pub fn with_mirror(self, of_rows: &[usize], of_columns: &[usize]) -> Self {
        let folded = Folded::new(of_rows, of_columns, |row, column| self.column(column)[row]);
        Self { folded: Some(folded), ..self }
    }

    #[inline(always)]
    pub fn column(&self, column: usize) -> &[f64] {
        &self.entries[column * self.rows..][..self.rows]
    }

    /// `out = T x`, for as many leading rows and columns as `out` and `x` have entries. With a mirror, those
    /// must include their images.
    #[inline(always)]
    pub fn apply(&self, x: &[Lanes], out: &mut [Lanes]) {
        match &self.folded {
            Some(folded) => folded.apply(x, out),
            None => product(self, x, out),
        }
    }

    /// The same for a few columns, or for [`ANY`] number. A few are quicker inline, with `x` in registers.
    #[inline(always)]
    pub fn apply_columns<const COLUMNS: usize>(&self, x: &[Lanes], out: &mut [Lanes]) {
        if COLUMNS == ANY {
            return self.apply(x, out);
        }
        let x: [Lanes; COLUMNS] = from_fn(|column| x[column]);
        let columns: [&[f64]; COLUMNS] = from_fn(|column| &self.column(column)[..out.len()]);
        for (row, out) in out.iter_mut().enumerate() {
            keep_loop();
            let mut sum = x[0] * columns[0][row];
            for column in 1..COLUMNS {
                sum += x[column] * columns[column][row];
            }
            *out = sum;
        }
    }

    /// The same for a few rows, or for [`ANY`] number.
    #[inline(always)]
    pub fn apply_rows<const ROWS: usize>(&self, x: &[Lanes], out: &mut [Lanes]) {
        if ROWS == ANY {
            return self.apply(x, out);
        }
        self.apply_strip::<ROWS, false>(x, out, 0);
    }

    /// Computes `HEIGHT` entries of the product from `first_row` on.
    #[inline(always)]
    fn apply_strip<const HEIGHT: usize, const FUSES: bool>(
        &self,
        x: &[Lanes],
        out: &mut [Lanes],
        first_row: usize,
    ) {
        let mut sums = [Lanes::ZERO; HEIGHT];
        for (column, x) in self.entries.chunks_exact(self.rows).zip(x) {
            let entries = &column[first_row..][..HEIGHT];
            for (sum, &entry) in sums.iter_mut().zip(entries) {
                add_multiple::<FUSES>(sum, entry, x);
            }
        }
        out[first_row..][..HEIGHT].copy_from_slice(&sums);
    }
}

/// `sum += factor x`, as one instruction if the processor `FUSES`. Without that instruction, fusing would be very slow.
#[inline(always)]
fn add_multiple<const FUSES: bool>(sum: &mut Lanes, factor: f64, x: &Lanes) {
    for lane in 0..LANES {
        let (x, sum) = (x.0[lane], &mut sum.0[lane]);
        *sum = if FUSES { x.mul_add(factor, *sum) } else { x * factor + *sum };
    }
}

/// [`Table::apply`]. At high degrees this is most of a residual's work, so it fuses each product with its sum where
/// the processor can.
#[multiversion(targets("x86_64+avx512f+fma", "x86_64+avx2+fma"))]
fn product(table: &Table, x: &[Lanes], out: &mut [Lanes]) {
    const FUSES: bool = target_cfg_f!(any(target_feature = "fma", target_arch = "aarch64"));
    const IS_WIDE: bool = target_cfg_f!(target_feature = "avx512f");
    let mut row = 0;
    while row < out.len() {
        row += for_strip!(out.len() - row, IS_WIDE, |HEIGHT| table.apply_strip::<HEIGHT, FUSES>(x, out, row));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The first `fixed` are their own images, and the others are those of their neighbours.
    fn images(len: usize, fixed: usize) -> Vec<usize> {
        (0..len).map(|i| if i < fixed { i } else { fixed + ((i - fixed) ^ 1) }).collect()
    }

    #[test]
    fn every_height_gives_the_product_with_or_without_a_mirror() {
        let of_columns = images(9, 3);
        let x: Vec<Lanes> = (0..9).map(|j| Lanes(from_fn(|lane| ((3 * j + lane) as f64).cos()))).collect();
        for rows in 1..60 {
            let of_rows = images(rows, rows % 2 + 2 * (rows / 7));
            let any = |i: usize, j: usize| ((17 * i + j * j) as f64).sin();
            let entry = |i: usize, j: usize| any(i, j) + any(of_rows[i], of_columns[j]);
            let plain = Table::new(rows, x.len(), entry);
            for table in [plain.clone(), plain.with_mirror(&of_rows, &of_columns)] {
                let mut product = vec![Lanes::ZERO; rows];
                table.apply(&x, &mut product);
                for (i, lane) in (0..rows).flat_map(|i| (0..LANES).map(move |lane| (i, lane))) {
                    let wanted: f64 = (0..x.len()).map(|j| entry(i, j) * x[j].0[lane]).sum();
                    assert!((product[i].0[lane] - wanted).abs() < 1e-14, "row {i} of {rows}");
                }
            }
        }
    }
}
