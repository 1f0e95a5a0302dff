//! Running the set-up and the steps on the threads of the pool.

use rayon::Yield;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use undular_linalg::internal::join;

/// With fewer element nodes than this, no part of a step is shared among threads.
const PARALLEL_NODES: usize = 8000;
/// One more thread is kept awake for so many nodes.
const NODES_PER_HELPER: usize = 4000;
/// A helper that has had no work for this long may sleep. Waking it again takes a small part of that.
const PATIENCE: Duration = Duration::from_micros(500);

/// Runs work that is large enough to share out on a thread of the pool, where forking is cheap.
///
/// A step forks many times, for some tens of microseconds each. Idle threads would fall asleep in between, and
/// wake too late to help. So they are kept looking for work.
pub fn in_pool<T: Send>(nodes: usize, work: impl FnOnce() -> T + Send) -> T {
    if nodes < PARALLEL_NODES {
        return work();
    }
    let (mut work, mut outcome) = (Some(work), None);
    with_helpers(nodes, &mut || outcome = work.take().map(|work| work()));
    outcome.expect("the work has been done")
}

/// It takes a trait object, so that Rayon's code is compiled once.
fn with_helpers(nodes: usize, work: &mut (dyn FnMut() + Send)) {
    let is_done = &AtomicBool::new(false);
    rayon::scope(|scope| {
        let owner = rayon::current_thread_index();
        let helpers = (rayon::current_num_threads() - 1).min(nodes / NODES_PER_HELPER);
        (0..helpers).for_each(|_| scope.spawn(move |_| help(owner, is_done)));
        work();
        is_done.store(true, Ordering::Relaxed);
    });
}

/// Whether the work at hand is large enough to share out.
pub fn is_shared() -> bool {
    rayon::current_thread_index().is_some()
}

/// Does two jobs, at the same time if the work is shared.
pub fn both<A: Send, B: Send>(a: impl FnOnce() -> A + Send, b: impl FnOnce() -> B + Send) -> (A, B) {
    if is_shared() { join(a, b) } else { (a(), b()) }
}

/// The same for a job on each item. The results keep their order.
pub fn each<T: Sync, U: Send>(items: &[T], job: &(dyn Fn(&T) -> U + Sync)) -> Vec<U> {
    if items.len() < 2 || !is_shared() {
        return items.iter().map(job).collect();
    }
    let (first, rest) = items.split_at(items.len() / 2);
    let (mut results, rest) = join(|| each(first, job), || each(rest, job));
    results.extend(rest);
    results
}

/// Takes up whatever work there is, until the `owner` has done its own or none has come for a while.
fn help(owner: Option<usize>, is_done: &AtomicBool) {
    if rayon::current_thread_index() == owner {
        return;
    }
    let mut last_worked = Instant::now();
    while !is_done.load(Ordering::Relaxed) && last_worked.elapsed() < PATIENCE {
        match rayon::yield_now() {
            Some(Yield::Executed) => last_worked = Instant::now(),
            // Another process may have a use for the core.
            _ => std::thread::yield_now(),
        }
    }
}
