//! Sharing work among the threads of Rayon's pool.
//!
//! Rayon's code is compiled anew for each closure that it is given, and there is much of it. Here it is given trait
//! objects, so it is compiled once for the whole program.

use std::ops::Range;

/// Does two jobs, at the same time if a thread is free.
pub fn join<A: Send, B: Send>(a: impl FnOnce() -> A + Send, b: impl FnOnce() -> B + Send) -> (A, B) {
    let (mut a, mut b) = (Some(a), Some(b));
    let (mut first, mut second) = (None, None);
    fork(&mut || first = a.take().map(|job| job()), &mut || second = b.take().map(|job| job()));
    first.zip(second).expect("each job has been done once")
}

#[inline(never)]
fn fork(a: &mut (dyn FnMut() + Send), b: &mut (dyn FnMut() + Send)) {
    rayon::join(a, b);
}

/// Data of which each task gets a part of its own.
pub trait Parts: Send + Sized {
    /// The parts of so many tasks, and those of the others.
    fn split(self, tasks: usize) -> (Self, Self);
}

/// A slice, and how many of its entries go to each task. The last tasks may get fewer.
pub struct Chunks<'a, T>(pub &'a mut [T], pub usize);

impl<T: Send> Parts for Chunks<'_, T> {
    fn split(self, tasks: usize) -> (Self, Self) {
        let Self(entries, size) = self;
        let (first, rest) = entries.split_at_mut(entries.len().min(tasks * size));
        (Self(first, size), Self(rest, size))
    }
}

impl<A: Parts, B: Parts> Parts for (A, B) {
    fn split(self, tasks: usize) -> (Self, Self) {
        let ((a_first, a_rest), (b_first, b_rest)) = (self.0.split(tasks), self.1.split(tasks));
        ((a_first, b_first), (a_rest, b_rest))
    }
}

/// Calls `job` with the number and the part of each of one or more tasks. The error is that of the first task that fails,
/// whichever thread fails first.
pub fn share<P: Parts, E: Send>(
    tasks: Range<usize>,
    parts: P,
    job: &(dyn Fn(usize, P) -> Result<(), E> + Sync),
) -> Result<(), E> {
    if tasks.len() <= 1 {
        return job(tasks.start, parts);
    }
    let middle = tasks.start + tasks.len() / 2;
    let (first, rest) = parts.split(middle - tasks.start);
    let (first, rest) =
        join(|| share(tasks.start..middle, first, job), || share(middle..tasks.end, rest, job));
    first.and(rest)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_task_gets_its_own_part_and_the_first_error_is_kept() {
        let mut owners = [0; 17];
        let outcome = share(0..6, Chunks(&mut owners, 3), &|task, Chunks(part, _)| {
            part.fill(task);
            if task < 2 { Ok(()) } else { Err(task) }
        });
        assert_eq!(outcome, Err(2));
        assert_eq!(owners, std::array::from_fn(|entry| entry / 3));
    }
}
