//! Wave filter: remove the oscillations from node to node that a current would amplify in water waves.
//!
//! Such waves pass their energy between a field with `μ = 0` and one whose rate is a constraint: the elevation and the velocity.
//! That energy holds the velocity's slope, but a current that carries the velocity keeps only its L2 norm on the elements.
//! So where the elements' shortest waves resonate with the current, they grow. Filtering the first field takes their energy
//! away, on any mesh; filtering the second could add to it. With the penalty `J` on the jumps of all derivatives,
//!
//! ```text
//! u −= α K⁻¹ J u,      α = 100 × damping × the way that a long wave goes in the step
//! ```

use crate::frozen::FrozenSystem;
use crate::reduction::rate_constraint;
use crate::sizes::inner;
use crate::{PlaneWaves, Problem};
use undular_fem::{FemError, Layout, SmoothnessPenalty, Space};
use undular_mesh::Mesh;

/// With the default damping, the shortest waves then fall by e while a long one passes a node.
const STRENGTH: f64 = 100.0;
/// The waves' speed is the greatest at about this many places.
const PLACES: usize = 16;

pub struct WaveFilter<const D: usize> {
    /// `α` in a step of unit length.
    rate: f64,
    fields: Vec<usize>,
    pub penalty: SmoothnessPenalty<D>,
}

impl<const D: usize> WaveFilter<D> {
    /// There is none unless the problem has such waves.
    pub fn new(problem: &Problem, mesh: &Mesh<D>, space: &Space<D>, damping: f64) -> Option<Self> {
        let signature = problem.equation.signature();
        if !problem.has_constraints() || !signature.constraints_are_rates() {
            return None;
        }
        let mut a = vec![0.0; signature.fields.len()];
        let mut mu = a.clone();
        problem.equation.coefficients(&mesh.simplex(0).centroid(), &mut a, &mut mu).ok()?;
        let is_plain = |&field: &usize| mu[field] == 0.0 && rate_constraint(signature, field).is_none();
        let fields: Vec<usize> = (0..signature.evolving_fields()).filter(is_plain).collect();
        let longest = mesh.volume().powf(-1.0 / D as f64);
        let places = mesh.simplices().step_by(mesh.element_count().div_ceil(PLACES));
        let waves = places.filter_map(|simplex| PlaneWaves::at(&*problem.equation, simplex.centroid(), 0));
        let rate = STRENGTH * damping * waves.map(|waves| waves.speed(longest)).fold(0.0, f64::max);
        (rate.is_normal() && !fields.is_empty()).then(|| Self {
            rate,
            fields,
            penalty: SmoothnessPenalty::new(mesh, space),
        })
    }

    /// Filters the unknowns `y` before a step of length `dt`. They must have no `v`.
    pub fn apply(
        &self,
        frozen: &mut FrozenSystem<D>,
        space: &Space<D>,
        layout: Layout,
        dt: f64,
        y: &mut [f64],
    ) -> Result<(), FemError> {
        self.fields
            .iter()
            .try_for_each(|&field| self.apply_to_field(frozen, space, field, dt, &mut y[layout.u_of(field)]))
    }

    fn apply_to_field(
        &self,
        frozen: &mut FrozenSystem<D>,
        space: &Space<D>,
        field: usize,
        dt: f64,
        u: &mut [f64],
    ) -> Result<(), FemError> {
        let moments = self.penalty.moments(space, u);
        let mut change = moments.clone();
        frozen.solve_energy(field, &mut change)?;
        // The α that minimises uᵀ J u along this direction. A larger one would overshoot.
        let smoothest = inner(&moments, &change) / inner(&change, &self.penalty.moments(space, &change));
        if smoothest > 0.0 {
            let alpha = smoothest.min(self.rate * dt);
            u.iter_mut().zip(change).for_each(|(u, change)| *u -= alpha * change);
        }
        Ok(())
    }
}
