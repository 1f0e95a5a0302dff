//! The product with a matrix that has a mirror symmetry, in half the work.
//!
//! Such a matrix takes even vectors to even ones, and odd to odd. With `i'` for the image of `i`:
//!
//! ```text
//! even_i = Σ ½ (T_ij + T_ij') (x_j + x_j')        y_i  = even_i + odd_i
//! odd_i  = Σ ½ (T_ij − T_ij') (x_j − x_j')        y_i' = even_i − odd_i
//! ```
//!
//! Only one `i` and one `j` of each pair are needed. What is its own image has no odd part.

use super::add_multiple;
use crate::arrays::keep_loop;
use multiversion::multiversion;
use multiversion::target::target_cfg_f;
use undular_pde::Lanes;

#[derive(Clone, Debug)]
pub struct Folded {
    even: Part<false>,
    odd: Part<true>,
}

#[derive(Clone, Debug)]
struct Part<const IS_ODD: bool> {
    /// Each row, and each column, with its image, in increasing order of the lesser.
    rows: Vec<[usize; 2]>,
    columns: Vec<[usize; 2]>,
    /// `[column pair][row pair]`
    entries: Vec<f64>,
}

impl Folded {
    /// From the image of each row and of each column, and `entry(row, column)`.
    pub fn new(of_rows: &[usize], of_columns: &[usize], entry: impl Fn(usize, usize) -> f64) -> Self {
        Self { even: Part::new(of_rows, of_columns, &entry), odd: Part::new(of_rows, of_columns, &entry) }
    }

    /// As [`Table::apply`](super::Table::apply).
    pub fn apply(&self, x: &[Lanes], out: &mut [Lanes]) {
        product(&self.even, x, out);
        product(&self.odd, x, out);
    }
}

/// The even part sets `out`, and the odd part adds to it.
#[multiversion(targets("x86_64+avx512f+fma", "x86_64+avx2+fma"))]
fn product<const IS_ODD: bool>(part: &Part<IS_ODD>, x: &[Lanes], out: &mut [Lanes]) {
    const FUSES: bool = target_cfg_f!(any(target_feature = "fma", target_arch = "aarch64"));
    const IS_WIDE: bool = target_cfg_f!(target_feature = "avx512f");
    let columns = leading(&part.columns, x.len());
    let rows = leading(&part.rows, out.len()).len();
    let mut row = 0;
    while row < rows {
        row +=
            for_strip!(rows - row, IS_WIDE, |HEIGHT| part.apply_strip::<HEIGHT, FUSES>(columns, x, out, row));
    }
}

/// The pairs among the first `len` rows or columns.
#[inline(always)]
fn leading(pairs: &[[usize; 2]], len: usize) -> &[[usize; 2]] {
    match pairs.last() {
        Some(&[last, _]) if last >= len => &pairs[..pairs.partition_point(|&[i, _]| i < len)],
        _ => pairs,
    }
}

impl<const IS_ODD: bool> Part<IS_ODD> {
    fn new(of_rows: &[usize], of_columns: &[usize], entry: impl Fn(usize, usize) -> f64) -> Self {
        let pairs = |images: &[usize]| -> Vec<[usize; 2]> {
            let is_needed = |[i, image]: &[usize; 2]| if IS_ODD { i < image } else { i <= image };
            (0..images.len()).map(|i| [i, images[i]]).filter(is_needed).collect()
        };
        let rows = pairs(of_rows);
        let columns = pairs(of_columns);
        let sign = if IS_ODD { -1.0 } else { 1.0 };
        let mut entries = Vec::with_capacity(rows.len() * columns.len());
        for &[j, image] in &columns {
            // A column that is its own image is counted twice.
            let share = if j == image { 0.25 } else { 0.5 };
            entries.extend(rows.iter().map(|&[i, _]| share * (entry(i, j) + sign * entry(i, image))));
        }
        Self { rows, columns, entries }
    }

    /// Computes `HEIGHT` pairs of the product from `first` on.
    #[inline(always)]
    fn apply_strip<const HEIGHT: usize, const FUSES: bool>(
        &self,
        columns: &[[usize; 2]],
        x: &[Lanes],
        out: &mut [Lanes],
        first: usize,
    ) {
        let mut sums = [Lanes::ZERO; HEIGHT];
        for (entries, &[j, image]) in self.entries.chunks_exact(self.rows.len()).zip(columns) {
            let entries = &entries[first..][..HEIGHT];
            let folded = if IS_ODD { x[j] - x[image] } else { x[j] + x[image] };
            for i in 0..HEIGHT {
                keep_loop();
                add_multiple::<FUSES>(&mut sums[i], entries[i], &folded);
            }
        }
        // Whole vectors are stored first. Otherwise the optimiser may pair up the wrong lanes.
        let finished = std::hint::black_box(sums);
        for (&[row, image], &sum) in self.rows[first..].iter().zip(&finished) {
            keep_loop();
            if IS_ODD {
                out[row] += sum;
                out[image] -= sum;
            } else {
                out[row] = sum;
                out[image] = sum;
            }
        }
    }
}
