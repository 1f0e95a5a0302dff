//! Elements in batches of eight: the traffic to and from global vectors, and the sharing out among threads.

use crate::Space;
use crate::geometry::{Geometry, Simplices};
use multiversion::multiversion;
use undular_linalg::internal::{Chunks, share};
use undular_mesh::Mesh;
use undular_pde::{LANES, Lanes};

/// The least work for which a thread is woken, in products of a basis function and a quadrature point.
const WORK_PER_TASK: usize = 16_000;

/// What any batch costs in that unit, for its gathering and its geometry.
const WORK_PER_BATCH: usize = 150;

/// From outside the pool, handing work over costs more than it gains on fewer batches than this.
const FEWEST_WAKING_BATCHES: usize = 400;

/// Several tasks for each thread let one that finishes early take over from another. Each has its own scratch space
/// to fill, so those tasks must be as many times larger than the least.
const TASKS_PER_THREAD: usize = 4;

/// Up to eight elements, one per lane. Spare lanes repeat the last, so that they hold valid numbers.
#[derive(Clone, Debug)]
pub struct Batch<const D: usize> {
    pub elements: [usize; LANES],
    /// The number of lanes in use.
    pub count: usize,
    /// The elements at the start of the motion.
    start: Simplices<D>,
    pub velocity: Simplices<D>,
    /// The global index of each local unknown, `[unknown][lane]`.
    indices: Box<[Indices]>,
}

/// Where one local unknown of each lane is in a global vector.
#[derive(Clone, Debug)]
struct Indices {
    by_lane: [u32; LANES],
    /// Whether they follow each other, as they do along a line, so that they are read and written as one vector.
    are_consecutive: bool,
}

impl Indices {
    fn new(by_lane: [u32; LANES]) -> Self {
        Self { by_lane, are_consecutive: by_lane.windows(2).all(|pair| pair[1] == pair[0] + 1) }
    }
}

impl<const D: usize> Batch<D> {
    /// Batches of some elements, given the global indices of an element's unknowns.
    pub fn group(elements: &[usize], unknowns: impl Fn(usize) -> Vec<usize>) -> Vec<Self> {
        let batch = |chunk: &[usize]| {
            let elements = std::array::from_fn(|lane| chunk[lane.min(chunk.len() - 1)]);
            let by_lane = elements.map(&unknowns);
            let across_lanes =
                |unknown: usize| Indices::new(by_lane.each_ref().map(|indices| indices[unknown] as u32));
            let indices = (0..by_lane[0].len()).map(across_lanes).collect();
            Self { elements, count: chunk.len(), start: Simplices::ZERO, velocity: Simplices::ZERO, indices }
        };
        elements.chunks(LANES).map(batch).collect()
    }

    /// Batches of all elements, with one field as the unknowns.
    pub fn of_space(space: &Space<D>) -> Vec<Self> {
        let elements: Vec<usize> = (0..space.element_count()).collect();
        Self::group(&elements, |element| space.element_dofs(element).collect())
    }

    /// Takes the mesh at the start of a motion, and the velocities of its vertices if they move.
    pub fn set_motion(&mut self, mesh: &Mesh<D>, velocity: Option<&[[f64; D]]>) {
        self.start = Simplices::gather(mesh, mesh.vertices(), &self.elements);
        self.velocity = match velocity {
            Some(velocity) => Simplices::gather(mesh, velocity, &self.elements),
            None => Simplices::ZERO,
        };
    }

    /// The elements at a time after the start of the motion.
    #[inline(always)]
    pub fn geometry(&self, elapsed: f64) -> Geometry<D> {
        Geometry::new(self.start.moved(&self.velocity, elapsed))
    }

    /// Reads local unknowns, from number `first` on, out of a global vector.
    #[inline(always)]
    pub fn gather(&self, global: &[f64], first: usize, local: &mut [Lanes]) {
        for (local, indices) in local.iter_mut().zip(&self.indices[first..]) {
            // One store of the whole vector. Eight small ones would hold up the load that follows.
            let mut values = Lanes::ZERO;
            if indices.are_consecutive {
                values.0.copy_from_slice(&global[indices.by_lane[0] as usize..][..LANES]);
            } else {
                for lane in 0..LANES {
                    values.0[lane] = global[indices.by_lane[lane] as usize];
                }
            }
            *local = values;
        }
    }

    /// Adds local rows into a global vector.
    #[inline(always)]
    fn scatter(&self, local: &[Lanes], global: &mut [f64]) {
        for (local, Indices { by_lane, are_consecutive }) in local.iter().zip(&self.indices) {
            if *are_consecutive {
                let global = &mut global[by_lane[0] as usize..][..LANES];
                let sums: [f64; LANES] = std::array::from_fn(|lane| global[lane] + local.0[lane]);
                global.copy_from_slice(&sums);
            } else if self.count == LANES {
                // With a constant count the loop is unrolled.
                (0..LANES).for_each(|lane| global[by_lane[lane] as usize] += local.0[lane]);
            } else {
                (0..self.count).for_each(|lane| global[by_lane[lane] as usize] += local.0[lane]);
            }
        }
    }
}

/// Adds `[batch][row]` into a global vector. One thread does it, so that the order of the sums is fixed.
#[multiversion(targets("x86_64+avx2"))]
pub fn scatter_all<const D: usize>(batches: &[Batch<D>], rows: &[Lanes], global: &mut [f64]) {
    let Some(first) = batches.first() else { return };
    for (batch, rows) in batches.iter().zip(rows.chunks_exact(first.indices.len())) {
        batch.scatter(rows, global);
    }
}

/// A scratch space for each of the tasks among which batches are shared out. `cost` is that of one
/// batch, in the unit of [`WORK_PER_TASK`].
pub fn workers<S>(batches: usize, cost: usize, scratch: impl Fn() -> S) -> Vec<S> {
    let worthwhile = batches * (WORK_PER_BATCH + cost) / WORK_PER_TASK;
    let threads = rayon::current_num_threads();
    let wanted = worthwhile.min(threads).max(worthwhile / TASKS_PER_THREAD);
    // Work is split by halving, so that only a power of two gives equal shares.
    let tasks = (1 << wanted.max(1).ilog2()).min(TASKS_PER_THREAD * threads);
    (0..tasks).map(|_| scratch()).collect()
}

/// The work on one batch, with a worker's scratch space and the batch's share of the output.
type BatchKernel<'a, const D: usize, S, T, E> =
    dyn Fn(&Batch<D>, &mut S, &mut [T]) -> Result<(), E> + Sync + 'a;

/// Runs a kernel on every batch, each with `stride` entries of `out` (the last may have fewer). As no
/// batch sees another, the result does not depend on the number of workers.
pub fn for_each_batch<const D: usize, S: Send, T: Send, E: Send>(
    batches: &[Batch<D>],
    workers: &mut [S],
    out: &mut [T],
    stride: usize,
    kernel: &BatchKernel<'_, D, S, T, E>,
) -> Result<(), E> {
    let is_small = batches.len() < FEWEST_WAKING_BATCHES && rayon::current_thread_index().is_none();
    let per_task = batches.len().div_ceil(if is_small { 1 } else { workers.len() }).max(1);
    let parts = (Chunks(out, per_task * stride), Chunks(workers, 1));
    share(0..batches.len().div_ceil(per_task), parts, &|task, (out, scratch)| {
        let mut own = batches[task * per_task..].iter().zip(out.0.chunks_mut(stride));
        own.try_for_each(|(batch, out)| kernel(batch, &mut scratch.0[0], out))
    })
}
