//! Finding the jumps of a function of one variable that can only be sampled.

/// A difference of two samples may be a jump if it is this many times those beside it.
const STANDS_OUT: f64 = 4.0;

/// The places at which `function` jumps by more than `least`, each as two points, round-off apart, between which
/// it does. `samples` are its values at evenly spaced points, from one end of `range` to the other.
pub fn locate(function: impl Fn(f64) -> f64, range: [f64; 2], samples: &[f64], least: f64) -> Vec<[f64; 2]> {
    let cells = samples.len() - 1;
    let rise = |cell: usize| (samples[cell + 1] - samples[cell]).abs();
    // Of the two sides the calmer counts, since the next jump may be in the next cell.
    let beside = |cell: usize| {
        let neighbours = [cell.checked_sub(1), Some(cell + 1).filter(|&next| next < cells)];
        neighbours.into_iter().flatten().map(rise).fold(f64::INFINITY, f64::min)
    };
    let suspects = (0..cells).filter(|&cell| rise(cell) > least.max(STANDS_OUT * beside(cell)));
    let bisect = |cell: usize| {
        let mut ends = [cell, cell + 1].map(|index| grid_point(range, index, cells));
        let mut values = [samples[cell], samples[cell + 1]];
        // A steep but smooth rise shrinks with its interval; a jump stays.
        while (values[1] - values[0]).abs() > 0.5 * rise(cell) {
            let middle = 0.5 * (ends[0] + ends[1]);
            if ends[1] - ends[0] <= f64::EPSILON * range[0].abs().max(range[1].abs()) {
                return Some(ends);
            }
            let value = function(middle);
            let replaced = usize::from((value - values[0]).abs() > (values[1] - value).abs());
            ends[replaced] = middle;
            values[replaced] = value;
        }
        None
    };
    suspects.filter_map(bisect).collect()
}

/// Point number `index` of those that cut a range into `cells` equal parts.
pub fn grid_point([low, high]: [f64; 2], index: usize, cells: usize) -> f64 {
    if index == cells { high } else { low + (high - low) * index as f64 / cells as f64 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn jumps_are_found_to_round_off_and_steep_slopes_are_not_taken_for_them() {
        let function = |x: f64| x.sin() + f64::from(x > 0.503) + (1e6 * (x - 0.8)).tanh();
        let samples: Vec<f64> = (0..=100).map(|index| function(grid_point([0.0, 1.0], index, 100))).collect();
        let [[before, after]] = locate(function, [0.0, 1.0], &samples, 1e-3)[..] else {
            panic!("not one jump")
        };
        assert!(before <= 0.503 && 0.503 < after && after - before < 1e-15);
    }
}
