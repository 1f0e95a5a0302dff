//! Wave filter: remove the oscillations from node to node that a current would amplify in water waves.
//!
//! Such waves pass their energy between a field with `μ = 0` and one whose rate is a constraint: the elevation and the velocity.
//! That energy holds the velocity's slope, but a current that carries the velocity keeps only its L2 norm on the elements.
//! So where the elements' shortest waves resonate with the current, they grow. With the penalty `J` on the jumps of all
//! derivatives, and the matrix `K` of a field's own energy, this takes energy from them on any mesh:
//!
//! ```text
//! u −= α K⁻¹ J u,      α = 100 × damping × the way that a long wave goes in the step
//! ```
//!
//! Filtering the elevation suffices for waves. In the plane the velocity also has eddies from node to node, which the corners
//! of a wall shed and the elevation does not feel. It is filtered for those, with the constraints' matrix as its `K`.

use super::integrate::Discretisation;
use crate::PlaneWaves;
use crate::constraints::analyse;
use crate::frozen::FrozenSystem;
use crate::reduction::rate_constraint;
use crate::sizes::inner;
use undular_fem::{FemError, Operator, Scheme, SmoothnessPenalty, Space};
use undular_linalg::Factors;
use undular_mesh::Mesh;

/// With the default damping, the shortest waves then fall by e while a long one passes a node.
const STRENGTH: f64 = 100.0;
/// The waves' speed is the greatest at about this many places.
const PLACES: usize = 16;

pub struct WaveFilter<const D: usize> {
    /// `α` in a step of unit length.
    rate: f64,
    fields: Vec<usize>,
    eddies: Option<Eddies>,
    penalty: SmoothnessPenalty<D>,
}

/// What filters the vectors.
struct Eddies {
    /// Each component, and the constraint that is its rate.
    fields: Vec<(usize, usize)>,
    /// Of the constraints' matrix at rest, and whether that is regular, once they are made.
    factors: Factors<f64>,
    is_regular: Option<bool>,
}

impl<const D: usize> WaveFilter<D> {
    /// There is none unless the problem has such waves.
    pub fn new(system: Discretisation<'_, D>, damping: f64) -> Option<Self> {
        let Discretisation { problem, mesh, space, .. } = system;
        let signature = problem.equation.signature();
        if system.scheme == Scheme::TwoField
            || !problem.has_constraints()
            || !signature.constraints_are_rates()
        {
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
            eddies: Eddies::new(system),
            penalty: SmoothnessPenalty::new(mesh, space),
        })
    }

    pub fn set_mesh(&mut self, mesh: &Mesh<D>, space: &Space<D>) {
        self.penalty.set_mesh(mesh, space);
        self.eddies.iter_mut().for_each(|eddies| eddies.is_regular = None);
    }

    /// Filters the unknowns `y` before the step that the operator is ready for, from `t` to `t + dt`.
    pub fn apply(
        &mut self,
        frozen: &mut FrozenSystem<D>,
        operator: &mut Operator<D>,
        space: &Space<D>,
        [t, dt]: [f64; 2],
        y: &mut [f64],
    ) -> Result<(), FemError> {
        let layout = operator.layout();
        let moments_of = |u: &[f64]| self.penalty.moments(space, u);
        // How far the filter goes towards the α that minimises uᵀ J u. A larger α would overshoot.
        let mut share = 0.0;
        for &field in &self.fields {
            let u = &mut y[layout.u_of(field)];
            let moments = moments_of(u);
            let mut change = moments.clone();
            frozen.solve_energy(field, &mut change)?;
            let smoothest = inner(&moments, &change) / inner(&change, &moments_of(&change));
            if smoothest > 0.0 {
                share = (self.rate * dt / smoothest).min(1.0);
                subtract(share * smoothest, &change, u);
            }
        }
        match self.eddies.as_mut().filter(|_| share > 0.0) {
            Some(eddies) => eddies.apply(operator, moments_of, t, share, y),
            None => Ok(()),
        }
    }
}

impl Eddies {
    fn new<const D: usize>(system: Discretisation<'_, D>) -> Option<Self> {
        let equation = &system.problem.equation;
        let components = equation.features().vectors.iter().flat_map(|&first| first..first + D);
        let with_rate = |field| Some((field, rate_constraint(equation.signature(), field)?));
        let fields: Vec<_> = components.filter_map(with_rate).collect();
        (D > 1 && !fields.is_empty()).then(|| {
            let symbolic = analyse(system.problem, &system.operator.constraint_pattern(), system.ordering);
            Self { fields, factors: symbolic.rough_factors(), is_regular: None }
        })
    }

    /// The constraints' matrix has the equation's own units, so `α` is given as a `share` of the one that smooths the most.
    fn apply<const D: usize>(
        &mut self,
        operator: &mut Operator<D>,
        moments_of: impl Fn(&[f64]) -> Vec<f64>,
        t: f64,
        share: f64,
        y: &mut [f64],
    ) -> Result<(), FemError> {
        let layout = operator.layout();
        let rest = vec![0.0; y.len()];
        if self.is_regular.is_none() {
            let mut blocks = vec![0.0; operator.constraint_pattern().entries()];
            let is_finite = operator.constraint_jacobian(t, &rest, &mut blocks).is_ok();
            self.is_regular = Some(is_finite && self.factors.factor(&[(1.0, &blocks)]).is_ok());
        }
        if self.is_regular == Some(false) {
            return Ok(());
        }
        let mut moments = rest.clone();
        for &(field, rate) in &self.fields {
            moments[layout.u_of(rate)].copy_from_slice(&moments_of(&y[layout.u_of(field)]));
        }
        // The change keeps to the boundary conditions without their data.
        let mut change = moments.clone();
        let mut data = rest.clone();
        operator.constrain(t, &rest, &mut change)?;
        operator.constrain(t, &rest, &mut data)?;
        subtract(1.0, &data, &mut change);
        self.factors.solve(&mut change[layout.constraint_block()]);

        let changes = || self.fields.iter().map(|&(field, rate)| (field, &change[layout.u_of(rate)]));
        let roughness: f64 = changes().map(|(_, change)| inner(change, &moments_of(change))).sum();
        let alpha = share * inner(&moments, &change) / roughness;
        if alpha.is_finite() {
            changes().for_each(|(field, change)| subtract(alpha, change, &mut y[layout.u_of(field)]));
        }
        Ok(())
    }
}

/// `u −= α change`
fn subtract(alpha: f64, change: &[f64], u: &mut [f64]) {
    u.iter_mut().zip(change).for_each(|(u, change)| *u -= alpha * change);
}
