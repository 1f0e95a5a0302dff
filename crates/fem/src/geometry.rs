//! The map `x = origin + Σ ξ_i edge_i` from the unit simplex to each element of a batch.

use crate::arrays::{grid_mut, keep_loop, vector_at};
use undular_mesh::algebra::{cofactors, dot};
use undular_mesh::{Mesh, Simplex};
use undular_pde::{LANES, Lanes};

/// Simplices as in [`Simplex`], one per lane. The same type holds their velocities.
#[derive(Clone, Copy, Debug)]
pub struct Simplices<const D: usize> {
    origin: [Lanes; D],
    /// `[edge][axis]`
    edges: [[Lanes; D]; D],
}

impl<const D: usize> Simplices<D> {
    pub const ZERO: Self = Self { origin: [Lanes::ZERO; D], edges: [[Lanes::ZERO; D]; D] };

    /// Some elements of a mesh, given a position or a velocity for each of its vertices.
    pub fn gather(mesh: &Mesh<D>, vertices: &[[f64; D]], elements: &[usize; LANES]) -> Self {
        let mut simplices = Self::ZERO;
        for (lane, &element) in elements.iter().enumerate() {
            let simplex = Simplex::new(vertices, mesh.element(element));
            for axis in 0..D {
                simplices.origin[axis].0[lane] = simplex.origin[axis];
                for edge in 0..D {
                    simplices.edges[edge][axis].0[lane] = simplex.edges[edge][axis];
                }
            }
        }
        simplices
    }

    /// Where they are after moving at a constant velocity.
    #[inline(always)]
    pub fn moved(mut self, velocity: &Self, elapsed: f64) -> Self {
        for axis in 0..D {
            self.origin[axis] += velocity.origin[axis] * elapsed;
            for edge in 0..D {
                self.edges[edge][axis] += velocity.edges[edge][axis] * elapsed;
            }
        }
        self
    }

    /// The image of a reference point.
    #[inline(always)]
    pub fn point(&self, reference: &[f64; D]) -> [Lanes; D] {
        let mut point = self.origin;
        for edge in 0..D {
            for axis in 0..D {
                point[axis] += self.edges[edge][axis] * reference[edge];
            }
        }
        point
    }

    /// Writes the images of reference points to `x`, as `[axis][point]`.
    #[inline(always)]
    pub fn map_points(&self, points: &[[f64; D]], x: &mut [Lanes]) {
        let mut x = grid_mut([D, points.len()], x);
        for (q, reference) in points.iter().enumerate() {
            keep_loop();
            let point = self.point(reference);
            for axis in 0..D {
                x[[axis, q]] = point[axis];
            }
        }
    }
}

/// Simplices with the derivatives of their map.
pub struct Geometry<const D: usize> {
    pub simplices: Simplices<D>,
    /// `det(∂x/∂ξ)`: the volume over that of the unit simplex.
    pub determinant: Lanes,
    /// Row `i` is `∇ξ_i`, the gradient of a reference coordinate.
    pub gradients: [[Lanes; D]; D],
}

impl<const D: usize> Geometry<D> {
    #[inline(always)]
    pub fn new(simplices: Simplices<D>) -> Self {
        // Cramer's rule: the inverse of ∂x/∂ξ is its cofactors over its determinant.
        let mut gradients = cofactors(&simplices.edges);
        let determinant = dot(&simplices.edges[0], &gradients[0]);
        let reciprocal = Lanes::from(1.0) / determinant;
        for entry in gradients.as_flattened_mut() {
            *entry *= reciprocal;
        }
        Self { simplices, determinant, gradients }
    }

    /// The chain rule `∇u = Σ ∂u/∂ξ_i ∇ξ_i`, in place, on the `[slot][point]` rows of one field.
    #[inline(always)]
    pub fn to_gradient(&self, slots: &mut [Lanes]) {
        let points = slots.len() / (1 + D);
        let mut slots = grid_mut([1 + D, points], slots);
        for q in 0..points {
            let by_reference = vector_at::<D>(&slots, q);
            let mut gradient = [Lanes::ZERO; D];
            for i in 0..D {
                for axis in 0..D {
                    gradient[axis] += by_reference[i] * self.gradients[i][axis];
                }
            }
            for axis in 0..D {
                slots[[1 + axis, q]] = gradient[axis];
            }
        }
    }

    /// The components `w·∇ξ_i` of a vector `w` along the reference axes. With them,
    /// `w·∇φ = Σ (w·∇ξ_i) ∂φ/∂ξ_i` needs only the reference element's derivatives.
    #[inline(always)]
    pub fn to_reference(&self, vector: &[Lanes; D]) -> [Lanes; D] {
        let mut components = [Lanes::ZERO; D];
        for i in 0..D {
            components[i] = dot(vector, &self.gradients[i]);
        }
        components
    }

    /// The outward normal of the facet opposite a corner. Its length is the facet's measure over that of a
    /// unit simplex, so `∮ F·n` is the sum of `F·normal` with the weights of a reference rule.
    #[inline(always)]
    pub fn facet_normal(&self, corner: usize) -> [Lanes; D] {
        // normal = −det ∇λ for that corner's barycentric coordinate, which is 1 − Σ ξ_i or one ξ_i.
        let mut normal = [Lanes::ZERO; D];
        for axis in 0..D {
            for i in 0..D {
                keep_loop();
                let sign = if corner == 0 { 1.0 } else { -f64::from(corner == i + 1) };
                normal[axis] += self.gradients[i][axis] * self.determinant * sign;
            }
        }
        normal
    }
}
