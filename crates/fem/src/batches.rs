//! Elements in batches of eight: their geometry in time, and the traffic to and from global vectors.

use crate::Space;
use crate::lanes::{LANES, Lanes};
use rayon::prelude::*;
use undular_mesh::algebra::{cofactors, dot};
use undular_mesh::{Mesh, Simplex};

/// A thread is woken only for this many products of a basis function and a quadrature point.
const WORK_PER_TASK: usize = 1500;

/// Simplices as in [`Simplex`], one per lane.
#[derive(Clone, Copy, Debug)]
pub struct Shape<const D: usize> {
    pub origin: [Lanes; D],
    pub edges: [[Lanes; D]; D],
}

impl<const D: usize> Shape<D> {
    const ZERO: Self = Self { origin: [Lanes::ZERO; D], edges: [[Lanes::ZERO; D]; D] };

    fn gather(mesh: &Mesh<D>, vertices: &[[f64; D]], elements: &[usize; LANES]) -> Self {
        let mut shape = Self::ZERO;
        for (lane, &element) in elements.iter().enumerate() {
            let simplex = Simplex::new(vertices, mesh.element(element));
            for axis in 0..D {
                shape.origin[axis].0[lane] = simplex.origin[axis];
                (0..D).for_each(|edge| shape.edges[edge][axis].0[lane] = simplex.edges[edge][axis]);
            }
        }
        shape
    }

    #[inline(always)]
    pub fn point(&self, local: &[f64; D]) -> [Lanes; D] {
        let mut point = self.origin;
        for edge in 0..D {
            for axis in 0..D {
                point[axis] += self.edges[edge][axis] * local[edge];
            }
        }
        point
    }

    /// The positions of reference points, as `[axis][point]`.
    #[inline(always)]
    pub fn place(&self, points: &[[f64; D]], x: &mut [Lanes]) {
        for (q, local) in points.iter().enumerate() {
            let point = self.point(local);
            for axis in 0..D {
                x[axis * points.len() + q] = point[axis];
            }
        }
    }
}

/// A batch at one time.
pub struct Geometry<const D: usize> {
    pub shape: Shape<D>,
    /// The volume over that of the unit simplex.
    pub determinant: Lanes,
    /// Row `i` is the gradient of reference coordinate `i`.
    pub gradients: [[Lanes; D]; D],
}

impl<const D: usize> Geometry<D> {
    /// Turns reference derivatives into a gradient in `[slot][point]` rows, in place.
    #[inline(always)]
    pub fn to_gradient(&self, slots: &mut [Lanes]) {
        let n = slots.len() / (D + 1);
        for q in 0..n {
            let mut gradient = [Lanes::ZERO; D];
            for i in 0..D {
                for axis in 0..D {
                    gradient[axis] += slots[(1 + i) * n + q] * self.gradients[i][axis];
                }
            }
            for axis in 0..D {
                slots[(1 + axis) * n + q] = gradient[axis];
            }
        }
    }

    /// The outward normal of the facet opposite a corner, as long as that facet is large relative to
    /// a unit simplex.
    #[inline(always)]
    pub fn facet_normal(&self, corner: usize) -> [Lanes; D] {
        let mut normal = [Lanes::ZERO; D];
        for axis in 0..D {
            for i in 0..D {
                let sign = if corner == 0 { 1.0 } else { -f64::from(corner == i + 1) };
                normal[axis] += self.gradients[i][axis] * self.determinant * sign;
            }
        }
        normal
    }
}

/// Up to eight elements. Spare lanes repeat the last.
#[derive(Clone, Debug)]
pub struct Batch<const D: usize> {
    pub elements: [usize; LANES],
    pub count: usize,
    start: Shape<D>,
    pub velocity: Shape<D>,
    /// The global index of each local unknown.
    indices: Box<[[u32; LANES]]>,
}

impl<const D: usize> Batch<D> {
    /// Batches of some elements, given the global indices of an element's unknowns.
    pub fn group(elements: &[usize], unknowns: impl Fn(usize) -> Vec<usize>) -> Vec<Self> {
        let batch = |chunk: &[usize]| {
            let elements = std::array::from_fn(|lane| chunk[lane.min(chunk.len() - 1)]);
            let lists = elements.map(&unknowns);
            let indices = (0..lists[0].len()).map(|i| lists.each_ref().map(|list| list[i] as u32)).collect();
            Self { elements, count: chunk.len(), start: Shape::ZERO, velocity: Shape::ZERO, indices }
        };
        elements.chunks(LANES).map(batch).collect()
    }

    /// Batches of all elements, with one field as the unknowns.
    pub fn of_space(space: &Space<D>) -> Vec<Self> {
        Self::group(&(0..space.element_count()).collect::<Vec<_>>(), |element| {
            space.element_dofs(element).collect()
        })
    }

    pub fn set_motion(&mut self, mesh: &Mesh<D>, velocity: Option<&[[f64; D]]>) {
        self.start = Shape::gather(mesh, mesh.vertices(), &self.elements);
        self.velocity =
            velocity.map_or(Shape::ZERO, |velocity| Shape::gather(mesh, velocity, &self.elements));
    }

    #[inline(always)]
    pub fn geometry(&self, elapsed: f64) -> Geometry<D> {
        let mut shape = self.start;
        for axis in 0..D {
            shape.origin[axis] += self.velocity.origin[axis] * elapsed;
            for edge in 0..D {
                shape.edges[edge][axis] += self.velocity.edges[edge][axis] * elapsed;
            }
        }
        let mut gradients = cofactors(&shape.edges);
        let determinant = dot(&shape.edges[0], &gradients[0]);
        let reciprocal = Lanes::from(1.0) / determinant;
        for entry in gradients.as_flattened_mut() {
            *entry = *entry * reciprocal;
        }
        Geometry { shape, determinant, gradients }
    }

    /// Reads local unknowns, from number `first` on, out of a global vector.
    #[inline(always)]
    pub fn gather(&self, global: &[f64], first: usize, local: &mut [Lanes]) {
        for (local, indices) in local.iter_mut().zip(&self.indices[first..]) {
            for lane in 0..LANES {
                local.0[lane] = global[indices[lane] as usize];
            }
        }
    }

    /// Adds local rows into a global vector.
    #[inline]
    pub fn scatter(&self, local: &[Lanes], global: &mut [f64]) {
        for (local, indices) in local.iter().zip(&self.indices) {
            for (&index, value) in indices.iter().zip(local.0).take(self.count) {
                global[index as usize] += value;
            }
        }
    }
}

/// Scratch spaces for the tasks among which batches of a given cost are shared out.
pub fn workers<S>(batches: usize, cost: usize, scratch: impl Fn() -> S) -> Vec<S> {
    let useful = batches * cost / WORK_PER_TASK;
    let tasks = if useful < 4 { 1 } else { useful.min(4 * rayon::current_num_threads()) };
    (0..tasks).map(|_| scratch()).collect()
}

/// Runs a kernel on every batch, each with `stride` entries of `out` (the last may have fewer). As no
/// batch sees another, the result does not depend on the number of workers.
pub fn for_each_batch<const D: usize, S: Send, T: Send, E: Send>(
    batches: &[Batch<D>],
    workers: &mut [S],
    out: &mut [T],
    stride: usize,
    kernel: impl Fn(&Batch<D>, &mut S, &mut [T]) -> Result<(), E> + Sync,
) -> Result<(), E> {
    let run = |batches: &[Batch<D>], out: &mut [T], scratch: &mut S| {
        batches.iter().zip(out.chunks_mut(stride)).try_for_each(|(batch, out)| kernel(batch, scratch, out))
    };
    if let [scratch] = workers {
        return run(batches, out, scratch);
    }
    let share = batches.len().div_ceil(workers.len());
    let tasks = batches.par_chunks(share).zip(out.par_chunks_mut(share * stride)).zip(workers);
    tasks.map(|((batches, out), scratch)| run(batches, out, scratch)).reduce(|| Ok(()), Result::and)
}
