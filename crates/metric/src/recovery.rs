//! Derivatives at the vertices, from least-squares fits on their neighbourhoods.

use crate::fit::{self, MOST_TERMS, Row};
use std::array::from_fn;
use std::convert::Infallible;
use undular_linalg::internal::{Chunks, share};
use undular_mesh::Mesh;
use undular_mesh::algebra::{Matrix, add_scaled, apply, difference, outer, product, shifted, transpose};

/// Smaller meshes are not worth a second thread.
const VERTICES_PER_TASK: usize = 1024;
/// A second difference below this fraction of the largest value may be the round-off of many steps.
const ROUND_OFF: f64 = 1e-11;
/// A patch that does not determine a quadratic is widened by up to this many rings.
const MOST_WIDENINGS: usize = 3;

/// How a least-squares problem is solved.
#[derive(Clone, Copy)]
enum Solve {
    NormalEquations,
    Qr,
}

/// Values at a mesh's vertices, to which quadratics are fitted.
struct Samples<'a, const D: usize> {
    mesh: &'a Mesh<D>,
    values: &'a [f64],
    /// Second differences up to this size count as none.
    noise: f64,
}

/// The neighbourhoods of a mesh's vertices. They serve however it moves.
#[derive(Clone, Debug)]
pub struct Recovery<const D: usize> {
    /// Enough vertices around each vertex to fit a quadratic.
    vertices: Vec<Vec<usize>>,
    /// Enough elements around each vertex to fit a plane.
    elements: Vec<Vec<usize>>,
}

impl<const D: usize> Recovery<D> {
    const QUADRATIC_TERMS: usize = D + D * (D + 1) / 2;

    /// Finds the neighbourhoods.
    pub fn new(mesh: &Mesh<D>) -> Self {
        let around = |vertex: usize| {
            let mut vertices = mesh.ring(vertex).to_vec();
            let mut elements = mesh.patch(vertex).to_vec();
            let corners_of = |elements: &[usize]| {
                distinct(
                    elements.iter().flat_map(|&e| mesh.element(e)).copied().filter(|&other| other != vertex),
                )
            };
            if mesh.freedom(vertex).directions < D {
                // A boundary vertex sees one side only, so it looks one ring further.
                elements = distinct(vertices.iter().flat_map(|&other| mesh.patch(other)).copied());
                vertices = corners_of(&elements);
            } else if D > 1 && vertices.len() <= Self::QUADRATIC_TERMS {
                // Too few neighbours: take in the elements across the patch's outer facets.
                let beyond = distinct(
                    elements.iter().flat_map(|&e| (0..=D).filter_map(move |c| mesh.neighbour(e, c))),
                );
                vertices = corners_of(&beyond);
            }
            (vertices, elements)
        };
        let (vertices, elements) = (0..mesh.vertices().len()).map(around).unzip();
        Self { vertices, elements }
    }

    /// The Hessian of the quadratic that fits the values around each vertex. Curvature that is lost in
    /// the round-off of the values counts as none.
    pub fn hessians(&self, mesh: &Mesh<D>, values: &[f64]) -> Vec<Matrix<D>> {
        let noise = ROUND_OFF * values.iter().fold(0f64, |largest, value| largest.max(value.abs()));
        let samples = Samples { mesh, values, noise };
        per_vertex(mesh, |vertex, offsets| {
            fit_hessian(&samples, vertex, &self.vertices[vertex], offsets, Solve::NormalEquations)
                .unwrap_or_else(|| {
                    let mut patch = self.vertices[vertex].clone();
                    let widened = (0..MOST_WIDENINGS).find_map(|_| {
                        let around = patch.iter().flat_map(|other| mesh.ring(*other).iter().chain([other]));
                        patch = distinct(around.copied().filter(|&other| other != vertex));
                        fit_hessian(&samples, vertex, &patch, offsets, Solve::Qr)
                    });
                    widened.unwrap_or([[0.0; D]; D])
                })
        })
    }

    /// `Σ ∇w ∇wᵀ` at each vertex, over quantities `w` that are given per element as `[element][quantity]`.
    pub fn gradient_squares(&self, mesh: &Mesh<D>, quantities: &[f64]) -> Vec<Matrix<D>> {
        let count = quantities.len() / mesh.element_count();
        let centroids: Vec<_> = mesh.simplices().map(|simplex| simplex.centroid()).collect();
        per_vertex(mesh, |vertex, offsets| {
            let patch = &self.elements[vertex];
            let share = 1.0 / patch.len() as f64;
            let centre =
                patch.iter().fold([0.0; D], |sum, &element| shifted(&sum, share, &centroids[element]));
            offsets.clear();
            offsets.extend(patch.iter().map(|&element| difference(&centroids[element], &centre)));
            let Some(whitening) = fit::whitening(offsets) else { return [[0.0; D]; D] };
            // In whitened coordinates the normal equations are the identity.
            let precision = product(&transpose(&whitening), &whitening);
            (0..count).fold([[0.0; D]; D], |sum, quantity| {
                let at = |element: usize| quantities[element * count + quantity];
                let moment = patch.iter().zip(&*offsets).fold([0.0; D], |moment, (&element, offset)| {
                    shifted(&moment, share * (at(element) - at(patch[0])), offset)
                });
                let gradient = apply(&precision, &moment);
                add_scaled(&sum, 1.0, &outer(&gradient, &gradient))
            })
        })
    }
}

fn distinct(items: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut items: Vec<usize> = items.collect();
    items.sort_unstable();
    items.dedup();
    items
}

/// Maps the vertices, each call with a list that it may use for offsets.
fn per_vertex<const D: usize>(
    mesh: &Mesh<D>,
    f: impl Fn(usize, &mut Vec<[f64; D]>) -> Matrix<D> + Sync,
) -> Vec<Matrix<D>> {
    let count = mesh.vertices().len();
    let per_task = if count < 2 * VERTICES_PER_TASK { count } else { VERTICES_PER_TASK / 2 };
    let mut matrices = vec![[[0.0; D]; D]; count];
    let Ok(()) = share(0..count.div_ceil(per_task), Chunks(&mut matrices, per_task), &|task, matrices| {
        let mut offsets = Vec::new();
        for (vertex, matrix) in (task * per_task..).zip(matrices.0) {
            *matrix = f(vertex, &mut offsets);
        }
        Ok::<_, Infallible>(())
    });
    matrices
}

/// `H` of the best fit `u(x) − u(vertex) ≈ g·z + ½ zᵀ H z` on a patch, where `z` is the whitened offset.
fn fit_hessian<const D: usize>(
    &Samples { mesh, values, noise }: &Samples<'_, D>,
    vertex: usize,
    patch: &[usize],
    offsets: &mut Vec<[f64; D]>,
    solve: Solve,
) -> Option<Matrix<D>> {
    let x = mesh.vertices();
    let terms = Recovery::<D>::QUADRATIC_TERMS;
    offsets.clear();
    offsets.extend(patch.iter().map(|&other| difference(&x[other], &x[vertex])));
    let whitening = fit::whitening(offsets)?;
    // The place of H[i][j] among the terms: after g, the lower triangle row by row.
    let term = |i: usize, j: usize| D + i.max(j) * (i.max(j) + 1) / 2 + i.min(j);
    let samples = offsets.iter().zip(patch).map(|(offset, &other)| {
        let z = apply(&whitening, offset);
        let mut row: Row = [0.0; MOST_TERMS];
        for i in 0..D {
            row[i] = z[i];
            (0..=i).for_each(|j| row[term(i, j)] = z[i] * z[j] * if i == j { 0.5 } else { 1.0 });
        }
        (row, values[other] - values[vertex])
    });
    let fitted = match solve {
        Solve::NormalEquations => fit::normal_equations(terms, samples),
        Solve::Qr => fit::qr(terms, &samples.collect::<Vec<_>>()),
    }?;
    if fitted[D..terms].iter().all(|coefficient| coefficient.abs() <= noise) {
        return Some([[0.0; D]; D]);
    }
    // Back from whitened coordinates: Wᵀ H W.
    let hessian = from_fn(|i| from_fn(|j| fitted[term(i, j)]));
    Some(product(&transpose(&whitening), &product(&hessian, &whitening)))
}
