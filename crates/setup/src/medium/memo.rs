//! Remembering rows that depend on position alone.
//!
//! The solver asks for the same batches of points again and again: on a fixed mesh at every stage, and on a moving one at
//! every iteration. A bed's formula and its derivatives cost more than the equation itself.

use std::sync::Mutex;

/// A batch is kept in one of this many slots, which its positions choose.
const WAYS: usize = 4;
/// There are this many elements for each set of slots. The solver's batches have eight, so few have to share a slot.
const ELEMENTS_PER_SET: usize = 8;
/// So many sets serve the batches on the boundary of a small mesh.
const SPARE_SETS: usize = 32;

pub(super) struct Memo {
    sets: Vec<Mutex<[Vec<f64>; WAYS]>>,
}

impl Memo {
    pub fn new(elements: usize) -> Self {
        Self { sets: (0..SPARE_SETS + elements / ELEMENTS_PER_SET).map(|_| Mutex::default()).collect() }
    }

    /// Calls `work` with `x` followed by further rows, `len` numbers in all. `extend` fills those if they are not known.
    pub fn with<T>(
        &self,
        x: &[f64],
        len: usize,
        extend: impl FnOnce(&mut [f64]),
        work: impl FnOnce(&[f64]) -> T,
    ) -> T {
        let fill = |rows: &mut Vec<f64>| {
            rows.clear();
            rows.extend_from_slice(x);
            rows.resize(len, 0.0);
            extend(&mut rows[x.len()..]);
        };
        // Waiting for another thread would take longer than working the rows out.
        let Ok(mut set) = self.sets[hash(x) % self.sets.len()].try_lock() else {
            let mut rows = Vec::new();
            fill(&mut rows);
            return work(&rows);
        };
        let known = set.iter().position(|rows| rows.len() == len && rows.starts_with(x));
        // The one used last comes first, so the last is the one to forget.
        set[..=known.unwrap_or(WAYS - 1)].rotate_right(1);
        if known.is_none() {
            fill(&mut set[0]);
        }
        work(&set[0])
    }
}

/// Of a few of the numbers, by Fibonacci hashing.
fn hash(x: &[f64]) -> usize {
    const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;
    let some = [0, x.len() / 2, x.len().saturating_sub(1)].into_iter().filter_map(|index| x.get(index));
    (some.fold(0, |hash: u64, value| (hash.rotate_left(32) ^ value.to_bits()).wrapping_mul(MULTIPLIER)) >> 32)
        as usize
}
