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

use super::{Changes, Correction, Ending, Upcoming};
use crate::discretisation::Discretisation;
use crate::discretisation::constraints::analyse;
use crate::sizes::{inner, magnitude, ranges};
use crate::stored::checkpointed;
use crate::task::Task;
use crate::view::View;
use crate::{PlaneWaves, Report};
use undular_fem::{FemError, Meter, Operator, Scheme, SmoothnessPenalty};
use undular_linalg::Factors;

/// With the default damping, the shortest waves then fall by e while a long one passes a node.
const STRENGTH: f64 = 100.0;
/// The waves' speed is the greatest at about this many places.
const PLACES: usize = 16;

pub struct WaveFilter<const D: usize> {
    /// `α` in a step of unit length.
    rate: f64,
    /// Those that the equation wants filtered, and the names of all that are, as a list for a message.
    fields: Vec<usize>,
    names: String,
    eddies: Option<Eddies>,
    penalty: SmoothnessPenalty<D>,
    changes: Changes,
}

checkpointed!(WaveFilter<D>, { "wave_filter" => changes.largest });

/// What filters the vectors.
struct Eddies {
    /// Each component, and the constraint that is its rate.
    fields: Vec<(usize, usize)>,
    /// Of the constraints' matrix at rest, and whether that is regular, once they are made.
    factors: Factors<f64>,
    is_regular: Option<bool>,
}

impl<const D: usize> WaveFilter<D> {
    /// There is none unless the equation asks for it, and has waves.
    pub fn new(task: &Task<D>, discretisation: &Discretisation<D>) -> Option<Self> {
        let fields: Vec<usize> =
            (0..task.roles.len()).filter(|&field| task.roles[field].is_filtered).collect();
        if task.scheme == Scheme::TwoField || fields.is_empty() {
            return None;
        }
        let mesh = &discretisation.elements.reference;
        let longest = mesh.volume().powf(-1.0 / D as f64);
        let places = mesh.simplices().step_by(mesh.element_count().div_ceil(PLACES));
        let waves =
            places.filter_map(|simplex| PlaneWaves::at(&*task.problem.equation, simplex.centroid(), 0));
        let rate =
            STRENGTH * task.method.damping * waves.map(|waves| waves.speed(longest)).fold(0.0, f64::max);
        rate.is_normal().then(|| {
            let eddies = Eddies::new(task, discretisation);
            let vectors = eddies.iter().flat_map(|eddies| &eddies.fields).map(|(field, _)| field);
            let names: Vec<&str> =
                fields.iter().chain(vectors).map(|&field| task.problem.name(field)).collect();
            let penalty = SmoothnessPenalty::new(mesh, &discretisation.elements.space);
            Self { rate, names: names.join(", "), fields, eddies, penalty, changes: Changes::default() }
        })
    }
}

impl<const D: usize> Correction<D> for WaveFilter<D> {
    fn correct_start(
        &mut self,
        upcoming: &Upcoming<'_, D>,
        discretisation: &mut Discretisation<D>,
        y: &mut [f64],
    ) -> Result<bool, FemError> {
        let _entered = tracing::info_span!("damping").entered();
        let Discretisation { elements, operator, frozen: Some(frozen), .. } = discretisation else {
            return Ok(false);
        };
        if upcoming.velocity.is_some() && !upcoming.is_retry {
            self.penalty.set_mesh(&upcoming.present.mesh, &elements.space);
            self.eddies.iter_mut().for_each(|eddies| eddies.is_regular = None);
        }
        let moments_of = |u: &[f64]| self.penalty.moments(&elements.space, u);
        let ranges = ranges(elements.layout.u(y), &upcoming.present.signals.least_moving_ranges());
        self.changes.pending = 0.0;
        // How far the filter goes towards the α that minimises uᵀ J u. A larger α would overshoot.
        let mut share = 0.0;
        for &field in &self.fields {
            let u = &mut y[elements.layout.u_of(field)];
            let moments = moments_of(u);
            let mut change = moments.clone();
            frozen.solve_energy(field, &mut change)?;
            let smoothest = inner(&moments, &change) / inner(&change, &moments_of(&change));
            if smoothest > 0.0 {
                share = (self.rate * upcoming.dt / smoothest).min(1.0);
                subtract(share * smoothest, &change, u);
                self.changes.pending =
                    self.changes.pending.max(share * smoothest * magnitude(&change) / ranges[field]);
            }
        }
        if let Some(eddies) = self.eddies.as_mut().filter(|_| share > 0.0) {
            eddies.apply(operator, moments_of, upcoming.present.time(), share, y)?;
        }
        Ok(true)
    }

    fn correct_end(&mut self, _: View<'_, D>, _: &mut Meter<D>, _: &mut Ending<'_>) -> Result<(), FemError> {
        self.changes.accept();
        Ok(())
    }

    fn report(&self, report: &mut Report) {
        if self.changes.largest > 0.0 {
            report.notes.push(format!(
                "a filter damped the shortest waves of {}, by up to {:.1e} of the range in a step; method.damping = 0 \
                 switches it off",
                self.names, self.changes.largest
            ));
        }
    }
}

impl Eddies {
    fn new<const D: usize>(task: &Task<D>, discretisation: &Discretisation<D>) -> Option<Self> {
        let components = task.problem.equation.features().vectors.iter().flat_map(|&first| first..first + D);
        let fields: Vec<_> = components.filter_map(|field| Some((field, task.roles[field].rate?))).collect();
        (D > 1 && !fields.is_empty()).then(|| {
            let Discretisation { operator, elements, .. } = discretisation;
            let symbolic = analyse(&task.problem, &operator.constraint_pattern(), &elements.ordering);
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
