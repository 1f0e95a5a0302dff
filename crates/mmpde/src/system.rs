//! Symmetric linear systems for a vector at each vertex, within the vertices' freedom.

use std::convert::Infallible;
use undular_linalg::internal::{Chunks, share};
use undular_linalg::{Factors, Ordering, Pattern, Reuse, Symbolic, Symmetry};
use undular_mesh::Mesh;
use undular_mesh::algebra::{Matrix, add_scaled, identity, product, trace};

/// Fewer elements are not worth a second thread.
const ELEMENTS_PER_TASK: usize = 1024;

/// The residual that an iteration may leave. A mesh that is a little off costs no accuracy, and the next step corrects it.
const TOLERANCE: f64 = 1e-2;

/// One element's share of a system.
pub trait Contribution<const D: usize> {
    /// The coupling of corner `a`'s equation to corner `b`.
    fn matrix(&self, a: usize, b: usize) -> Matrix<D>;
    /// The right side of corner `a`'s equation.
    fn load(&self, a: usize) -> [f64; D];
}

#[derive(Debug)]
pub struct VertexSystem<const D: usize> {
    /// `[element][column][row]`
    blocks: Vec<f64>,
    /// `[element][corner]`
    loads: Vec<[f64; D]>,
    factors: Factors<f64>,
}

impl<const D: usize> VertexSystem<D> {
    /// The order of an element's block: a vector at each corner.
    const BLOCK: usize = D * (D + 1);

    pub fn new(mesh: &Mesh<D>, ordering: &Ordering) -> Self {
        let unknown =
            |vertex: usize, axis| (mesh.freedom(vertex).directions > 0).then(|| mesh.twin(vertex) * D + axis);
        let corners = (0..mesh.element_count()).flat_map(|element| mesh.element(element));
        let indices = corners.flat_map(|&vertex| (0..D).map(move |axis| unknown(vertex, axis)));
        let pattern = Pattern::new(mesh.vertices().len() * D, Self::BLOCK, indices).by_node(D);
        let symbolic = Symbolic::quickest(&pattern, ordering, Symmetry::Definite, Reuse::Step);
        Self {
            blocks: vec![0.0; pattern.entries()],
            loads: vec![[0.0; D]; mesh.element_count() * (D + 1)],
            factors: symbolic.iteration(TOLERANCE).unwrap_or_else(|| symbolic.factors()),
        }
    }

    /// The solution at each vertex, or zero if the system is singular.
    pub fn solve<C: Contribution<D>>(
        &mut self,
        mesh: &Mesh<D>,
        of_element: impl Fn(usize) -> C + Sync,
    ) -> Vec<[f64; D]> {
        let area = Self::BLOCK * Self::BLOCK;
        let count = mesh.element_count();
        let per_task = if count < 2 * ELEMENTS_PER_TASK { count } else { ELEMENTS_PER_TASK / 2 };
        let parts = (Chunks(&mut self.blocks, per_task * area), Chunks(&mut self.loads, per_task * (D + 1)));
        let Ok(()) = share(0..count.div_ceil(per_task), parts, &|task, (blocks, loads)| {
            let of_elements = blocks.0.chunks_exact_mut(area).zip(loads.0.chunks_exact_mut(D + 1));
            for (element, (block, loads)) in (task * per_task..).zip(of_elements) {
                Self::constrain(mesh, mesh.element(element), &of_element(element), block, loads);
            }
            Ok::<_, Infallible>(())
        });
        let mut x = vec![[0.0; D]; mesh.vertices().len()];
        if self.factors.factor(&[(1.0, &self.blocks)]).is_err() {
            return x;
        }
        for (element, loads) in self.loads.chunks_exact(D + 1).enumerate() {
            for (&vertex, load) in mesh.element(element).iter().zip(loads) {
                (0..D).for_each(|axis| x[mesh.twin(vertex)][axis] += load[axis]);
            }
        }
        self.factors.solve(x.as_flattened_mut());
        if x.as_flattened().iter().any(|component| component.is_nan()) {
            x.fill([0.0; D]);
        }
        (0..x.len()).map(|vertex| mesh.freedom(vertex).allow(&x[mesh.twin(vertex)])).collect()
    }

    /// `P A P`, with a positive diagonal in the directions that the projections `P` remove.
    #[inline]
    fn constrain(
        mesh: &Mesh<D>,
        corners: &[usize],
        part: &impl Contribution<D>,
        block: &mut [f64],
        loads: &mut [[f64; D]],
    ) {
        for a in 0..=D {
            let row = mesh.freedom(corners[a]);
            loads[a] = row.allow(&part.load(a));
            for b in 0..=a {
                let column = mesh.freedom(corners[b]);
                let mut matrix = part.matrix(a, b);
                if row.directions < D || column.directions < D {
                    let blocked = if a == b { trace(&matrix) } else { 0.0 };
                    matrix = product(&row.projection, &product(&matrix, &column.projection));
                    matrix = add_scaled(&matrix, blocked, &add_scaled(&identity(), -1.0, &row.projection));
                }
                for i in 0..D {
                    for j in 0..D {
                        block[(b * D + j) * Self::BLOCK + a * D + i] = matrix[i][j];
                        block[(a * D + i) * Self::BLOCK + b * D + j] = matrix[i][j];
                    }
                }
            }
        }
    }
}

/// One order of elimination for every linear system with a block on each element.
pub fn order_elements<const D: usize>(mesh: &Mesh<D>) -> Ordering {
    let corners = (0..mesh.element_count()).flat_map(|element| mesh.element(element));
    let pattern = Pattern::new(mesh.vertices().len(), D + 1, corners.map(|&vertex| Some(mesh.twin(vertex))));
    let ordering =
        Ordering::new(&pattern, &mesh.simplices().map(|simplex| simplex.centroid()).collect::<Vec<_>>());
    if D > 2 { ordering.with_flatness(mesh.flatness()) } else { ordering }
}
