//! Anderson's acceleration of an iteration `x ← x − δ(x)` (doi:10.1145/321296.321305).
//!
//! Of all affine combinations of the iterates so far, it takes the one whose correction `δ` is least. On a linear problem
//! that is GMRES.

use crate::sizes::inner;

/// A difference of corrections adds nothing if less than this fraction of it is new.
const DEPENDENT: f64 = 1e-6;

/// An iterate is one vector: its correction, and then whatever else is to be combined alike.
pub struct Anderson {
    /// The length of the correction.
    measured: usize,
    last: Vec<f64>,
    /// Differences of iterates, combined so that their corrections are orthonormal. The first `count` are in use.
    directions: Vec<Vec<f64>>,
    count: usize,
    has_begun: bool,
}

impl Anderson {
    pub fn new(measured: usize) -> Self {
        Self { measured, last: Vec::new(), directions: Vec::new(), count: 0, has_begun: false }
    }

    /// Forgets all iterates.
    pub fn restart(&mut self) {
        self.count = 0;
        self.has_begun = false;
    }

    /// Replaces a new iterate by the best combination.
    pub fn combine(&mut self, iterate: &mut [f64]) {
        if std::mem::replace(&mut self.has_begun, true) {
            self.add_direction(iterate);
        }
        self.last.clear();
        self.last.extend_from_slice(iterate);
        for direction in &self.directions[..self.count] {
            remove_part(direction, self.measured, iterate);
        }
    }

    /// A step of Gram-Schmidt.
    fn add_direction(&mut self, iterate: &[f64]) {
        self.directions.resize_with(self.directions.len().max(self.count + 1), Vec::new);
        let (earlier, rest) = self.directions.split_at_mut(self.count);
        let new = &mut rest[0];
        new.clear();
        new.extend(iterate.iter().zip(&self.last).map(|(now, before)| now - before));
        let norm = |vector: &[f64]| inner(&vector[..self.measured], vector).sqrt();
        let whole = norm(new);
        earlier.iter().for_each(|direction| remove_part(direction, self.measured, new));
        let left = norm(new);
        if left > DEPENDENT * whole {
            new.iter_mut().for_each(|entry| *entry /= left);
            self.count += 1;
        }
    }
}

/// Makes a vector's correction orthogonal to a direction's.
fn remove_part(direction: &[f64], measured: usize, vector: &mut [f64]) {
    let share = inner(&direction[..measured], vector);
    vector.iter_mut().zip(direction).for_each(|(entry, direction)| *entry -= share * direction);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_linear_problem_of_order_three_is_solved_with_four_iterates_though_plain_iteration_diverges() {
        let correction = |x: &[f64]| [3.0 * x[0] - 3.0, 0.2 * x[1] + x[0] - 2.0, 5.0 * x[2] + 10.0];
        let mut anderson = Anderson::new(3);
        let mut x = vec![0.0; 3];
        for _ in 0..4 {
            let mut iterate = [&correction(&x)[..], &x].concat();
            anderson.combine(&mut iterate);
            x = (0..3).map(|i| iterate[3 + i] - iterate[i]).collect();
        }
        assert!(x.iter().zip([1.0, 5.0, -2.0]).all(|(x, exact)| (x - exact).abs() < 1e-10), "{x:?}");
    }
}
