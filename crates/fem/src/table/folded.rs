//! The product with a matrix that has a mirror symmetry, in about half the work.
//!
//! Such a matrix takes even vectors to even ones, and odd to odd. With `i'` for the image of `i`:
//!
//! ```text
//! even_i = Σ ½ (T_ij + T_ij') (x_j + x_j')        y_i  = even_i + odd_i
//! odd_i  = Σ ½ (T_ij − T_ij') (x_j − x_j')        y_i' = even_i − odd_i
//! ```
//!
//! Only one `i` and one `j` of each pair are needed.

use super::add_multiple;
use crate::arrays::keep_loop;
use multiversion::multiversion;
use multiversion::target::target_cfg_f;
use undular_pde::Lanes;

#[derive(Clone, Debug)]
pub struct Folded {
    /// Each row, and each column, with its image, in increasing order of the lesser.
    rows: Vec<[usize; 2]>,
    columns: Vec<[usize; 2]>,
    /// The entries for the even and for the odd part, `[column pair][row pair]`.
    even: Vec<f64>,
    odd: Vec<f64>,
}

impl Folded {
    /// From the image of each row and of each column, and `entry(row, column)`.
    pub fn new(of_rows: &[usize], of_columns: &[usize], entry: impl Fn(usize, usize) -> f64) -> Self {
        let pairs = |images: &[usize]| -> Vec<[usize; 2]> {
            (0..images.len()).map(|i| [i, images[i]]).filter(|[i, image]| i <= image).collect()
        };
        let rows = pairs(of_rows);
        let columns = pairs(of_columns);
        let part = |sign: f64| {
            let mut entries = Vec::with_capacity(rows.len() * columns.len());
            for &[j, image] in &columns {
                // A column that is its own image is counted twice.
                let share = if j == image { 0.25 } else { 0.5 };
                entries.extend(rows.iter().map(|&[i, _]| share * (entry(i, j) + sign * entry(i, image))));
            }
            entries
        };
        Self { even: part(1.0), odd: part(-1.0), rows, columns }
    }

    /// As [`Table::apply`](super::Table::apply).
    pub fn apply(&self, x: &[Lanes], out: &mut [Lanes]) {
        product(self, x, out);
    }

    /// Computes `HEIGHT` pairs of the product from `first` on, and returns that height.
    #[inline(always)]
    fn apply_strip<const HEIGHT: usize, const FUSES: bool>(
        &self,
        columns: &[[usize; 2]],
        x: &[Lanes],
        out: &mut [Lanes],
        first: usize,
    ) -> usize {
        let mut even = [Lanes::ZERO; HEIGHT];
        let mut odd = [Lanes::ZERO; HEIGHT];
        let entries = self.even.chunks_exact(self.rows.len()).zip(self.odd.chunks_exact(self.rows.len()));
        for ((of_even, of_odd), &[j, image]) in entries.zip(columns) {
            let of_even = &of_even[first..][..HEIGHT];
            let of_odd = &of_odd[first..][..HEIGHT];
            let sum = x[j] + x[image];
            let difference = x[j] - x[image];
            for i in 0..HEIGHT {
                keep_loop();
                add_multiple::<FUSES>(&mut even[i], of_even[i], &sum);
                add_multiple::<FUSES>(&mut odd[i], of_odd[i], &difference);
            }
        }
        let rows = &self.rows[first..][..HEIGHT];
        for i in 0..HEIGHT {
            keep_loop();
            out[rows[i][1]] = even[i] - odd[i];
            out[rows[i][0]] = even[i] + odd[i];
        }
        HEIGHT
    }
}

#[multiversion(targets("x86_64+avx512f+fma", "x86_64+avx2+fma"))]
fn product(matrix: &Folded, x: &[Lanes], out: &mut [Lanes]) {
    const FUSES: bool = target_cfg_f!(any(target_feature = "fma", target_arch = "aarch64"));
    // A pair's sums take two of AVX-512's 32 registers, or four of AVX2's 16.
    const IS_WIDE: bool = target_cfg_f!(target_feature = "avx512f");
    let columns = &matrix.columns[..matrix.columns.partition_point(|&[j, _]| j < x.len())];
    let rows = matrix.rows.partition_point(|&[i, _]| i < out.len());
    let mut row = 0;
    while row < rows {
        row += match rows - row {
            8 | 12.. if IS_WIDE => matrix.apply_strip::<8, FUSES>(columns, x, out, row),
            5 | 7.. if IS_WIDE => matrix.apply_strip::<5, FUSES>(columns, x, out, row),
            4 | 6 if IS_WIDE => matrix.apply_strip::<4, FUSES>(columns, x, out, row),
            1 => matrix.apply_strip::<1, FUSES>(columns, x, out, row),
            _ => matrix.apply_strip::<2, FUSES>(columns, x, out, row),
        };
    }
}
