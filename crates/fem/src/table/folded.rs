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

/// With 32 registers, the heights of strips are multiples of this. A low strip waits for its own sums, so a few rows to
/// spare cost less than one of those.
const WIDE_STEP: usize = 4;

#[derive(Clone, Debug)]
pub struct Folded {
    even: Part<false>,
    odd: Part<true>,
}

#[derive(Clone, Debug)]
struct Part<const IS_ODD: bool> {
    rows: Pairs,
    columns: Pairs,
    /// `[column pair][row pair]`, with zeros after each column up to a multiple of [`WIDE_STEP`].
    entries: Vec<f64>,
}

/// Rows or columns, each with its image.
#[derive(Clone, Debug)]
struct Pairs {
    /// In increasing order of the lesser.
    all: Vec<[usize; 2]>,
    /// How many lie among each number of first rows or columns.
    among_first: Vec<usize>,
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
    let columns = part.columns.leading(x.len());
    let rows = part.rows.leading(out.len());
    let mut row = 0;
    while row < rows.len() {
        let left = rows.len() - row;
        row += if IS_WIDE {
            for_strip!(left.next_multiple_of(WIDE_STEP), HEIGHT, part.apply_strip::<HEIGHT, FUSES>(rows, columns, x, out, row),
                4 => 4, 8 => 8, 12 | 20 | 24 | 36 => 12, _ => 16)
        } else {
            for_strip!(left, false, |HEIGHT| part.apply_strip::<HEIGHT, FUSES>(rows, columns, x, out, row))
        };
    }
}

impl Pairs {
    /// From the image of each. The odd part has none that is its own.
    fn new(images: &[usize], is_odd: bool) -> Self {
        let is_needed = |[i, image]: &[usize; 2]| if is_odd { i < image } else { i <= image };
        let all: Vec<_> = (0..images.len()).map(|i| [i, images[i]]).filter(is_needed).collect();
        let among_first = (0..=images.len()).map(|len| all.partition_point(|&[i, _]| i < len)).collect();
        Self { all, among_first }
    }

    /// Those among the first `len` rows or columns.
    #[inline(always)]
    fn leading(&self, len: usize) -> &[[usize; 2]] {
        self.among_first.get(len).map_or(&self.all, |&count| &self.all[..count])
    }
}

impl<const IS_ODD: bool> Part<IS_ODD> {
    fn new(of_rows: &[usize], of_columns: &[usize], entry: impl Fn(usize, usize) -> f64) -> Self {
        let rows = Pairs::new(of_rows, IS_ODD);
        let columns = Pairs::new(of_columns, IS_ODD);
        let sign = if IS_ODD { -1.0 } else { 1.0 };
        let mut entries = Vec::with_capacity((rows.all.len() + WIDE_STEP) * columns.all.len());
        for &[j, image] in &columns.all {
            // A column that is its own image is counted twice.
            let share = if j == image { 0.25 } else { 0.5 };
            entries.extend(rows.all.iter().map(|&[i, _]| share * (entry(i, j) + sign * entry(i, image))));
            entries.resize(entries.len().next_multiple_of(WIDE_STEP), 0.0);
        }
        Self { rows, columns, entries }
    }

    /// Computes up to `HEIGHT` of the product's `rows` from `first` on.
    #[inline(always)]
    fn apply_strip<const HEIGHT: usize, const FUSES: bool>(
        &self,
        rows: &[[usize; 2]],
        columns: &[[usize; 2]],
        x: &[Lanes],
        out: &mut [Lanes],
        first: usize,
    ) {
        let mut sums = [Lanes::ZERO; HEIGHT];
        let stride = self.rows.all.len().next_multiple_of(WIDE_STEP);
        for (entries, &[j, image]) in self.entries.chunks_exact(stride).zip(columns) {
            let entries = &entries[first..][..HEIGHT];
            let folded = if IS_ODD { x[j] - x[image] } else { x[j] + x[image] };
            for i in 0..HEIGHT {
                keep_loop();
                add_multiple::<FUSES>(&mut sums[i], entries[i], &folded);
            }
        }
        // Whole vectors are stored first. Otherwise the optimiser may pair up the wrong lanes.
        let finished = std::hint::black_box(sums);
        for (&[row, image], sum) in rows[first..].iter().zip(&finished) {
            keep_loop();
            if IS_ODD {
                out[row] += *sum;
                out[image] -= *sum;
            } else {
                out[row] = *sum;
                out[image] = *sum;
            }
        }
    }
}
