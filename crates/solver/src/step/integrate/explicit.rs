//! The semi-discrete system solved for its rates, for an explicit method.

use super::stage_constraints::StageConstraints;
use super::tsitouras::Tsitouras;
use super::{Extension, Solution, Span, Stepper, System, Tolerance};
use crate::discretisation::inertia::{
    InertiaSolver, VectorSolver, period_of_energy, solve_for_rates, subtract_energy_solutions,
};
use crate::phase;
use undular_fem::{FemError, HIGHEST_DEGREE, Operator, Scheme};
use undular_linalg::Reuse;
use undular_mesh::algebra::dot;
use undular_mesh::{Mesh, Simplex};
use undular_radau::Attempt;

/// By degree, the highest frequency of the discrete advection operator, per element crossed in unit time.
const FREQUENCIES: [f64; HIGHEST_DEGREE] = [1.73, 4.3, 8.7, 13.6, 19.0, 25.0, 31.0, 39.0];
/// The pair is taken as stable while frequency times step stays below this.
const STABILITY_LIMIT: f64 = 2.5;
/// A solve may err by this fraction of the tolerance. A step changes the solution by about its own size at most.
const SOLVE_SHARE: f64 = 0.05;
/// The fractions of a step that divide it in three.
const THIRDS: [f64; 2] = [1.0 / 3.0, 2.0 / 3.0];

pub struct Explicit {
    degree: usize,
    pair: Tsitouras,
    system: RateSystem,
    /// In the two-field scheme `u` has no rates. So `y` is completed at the [`THIRDS`] of a step, and this is how far it
    /// lies from the chord there.
    bulges: Vec<Vec<f64>>,
}

/// The right side of `y' = g(t, y)`.
struct RateSystem {
    scheme: Scheme,
    /// For the fields that are solved one by one, and for the vectors that walls tie together.
    energies: Vec<InertiaSolver>,
    vectors: Vec<VectorSolver>,
    /// In the two-field scheme.
    mass: Option<InertiaSolver>,
    constraints: Option<StageConstraints>,
    residual: Vec<f64>,
}

impl Explicit {
    pub fn new<const D: usize>(discretisation: System<'_, D>) -> Self {
        let System { task, elements, operator, mesh } = discretisation;
        let (problem, scheme, rtol) = (&task.problem, task.scheme, task.method.rtol);
        let (space, ordering) = (&elements.space, &elements.ordering);
        let tied = if operator.has_slanted_walls() { &problem.equation.features().vectors[..] } else { &[] };
        let reuse = if scheme == Scheme::Fixed { Reuse::Run } else { Reuse::Step };
        let period =
            |field| (scheme == Scheme::Fixed).then(|| period_of_energy(problem, mesh, field)).flatten();
        let mut energies = InertiaSolver::energies(space, ordering, operator, reuse, period);
        energies.retain(|energy| !tied.iter().any(|&first| (first..first + D).contains(&energy.field())));
        let may_be_rough = scheme == Scheme::Fixed && D > 1 && SOLVE_SHARE * rtol > f64::from(f32::EPSILON);
        if may_be_rough {
            energies.iter_mut().for_each(|energy| energy.allow_error(SOLVE_SHARE * rtol));
        }
        let system = RateSystem {
            scheme,
            energies,
            vectors: tied
                .iter()
                .map(|&first| {
                    VectorSolver::new(operator, ordering, first, may_be_rough && problem.lacks_mu())
                })
                .collect(),
            mass: (scheme == Scheme::TwoField).then(|| InertiaSolver::mass(space, ordering, None)),
            constraints: problem.has_constraints().then(|| StageConstraints::new(discretisation)),
            residual: vec![0.0; operator.unknowns()],
        };
        Self { degree: space.degree(), pair: Tsitouras::new(operator.unknowns()), system, bulges: Vec::new() }
    }
}

impl RateSystem {
    /// Completes the algebraic unknowns of `y`, and finds the rates of the others.
    fn evaluate<const D: usize>(
        &mut self,
        operator: &mut Operator<D>,
        tolerance: &Tolerance,
        t: f64,
        y: &mut [f64],
        rate: &mut [f64],
    ) -> Result<(), FemError> {
        rate.fill(0.0);
        if self.scheme == Scheme::TwoField {
            self.complete_u(operator, t, y)?;
        } else {
            phase!("residual", {
                operator.update_jumps(t, y)?;
                operator.add_boundary_rates(t, rate)?;
            });
        }
        let Self { scheme, energies, vectors, mass, constraints, residual } = self;
        match constraints {
            Some(constraints) => constraints.solve(operator, tolerance, t, y, residual)?,
            None => phase!("residual", operator.load(t, y, residual))?,
        }
        let layout = operator.layout();
        if let Some(mass) = mass {
            // M v̇ = −R(t, y, 0)
            return (0..layout.evolving_fields()).try_for_each(|field| {
                let v = layout.auxiliary_of(field);
                mass.subtract_solution(operator, t, &mut residual[v.clone()], &mut rate[v])
            });
        }
        // K u̇ = −R(t, u, 0), with the rates of the prescribed values on the right side. On a fixed mesh the first factors
        // serve for ever.
        let matrix_time = if *scheme == Scheme::Fixed { 0.0 } else { t };
        solve_for_rates(energies, operator, matrix_time, residual, rate)?;
        if !vectors.is_empty() {
            operator.constrain_rates(t, y, rate, residual);
        }
        for vector in vectors {
            rate[vector.block()].fill(0.0);
            vector.subtract_solution(operator, matrix_time, residual, rate)?;
        }
        Ok(())
    }

    /// `u` from `K u = M v`.
    fn complete_u<const D: usize>(
        &mut self,
        operator: &mut Operator<D>,
        t: f64,
        y: &mut [f64],
    ) -> Result<(), FemError> {
        let Self { energies, vectors, residual, .. } = self;
        phase!("residual", {
            operator.boundary_values(t, |unknown, value| y[unknown] = value)?;
            operator.load(t, y, residual)?;
        });
        subtract_energy_solutions(energies, operator, t, residual, y)?;
        if !vectors.is_empty() {
            operator.constrain(t, y, residual)?;
        }
        vectors.iter_mut().try_for_each(|vector| vector.subtract_solution(operator, t, residual, y))
    }
}

impl<const D: usize> Stepper<D> for Explicit {
    /// Error control alone would let unstable modes grow up to the tolerance. Small as they then are, their
    /// curvature would draw the mesh to them.
    fn longest_step(&self, mesh: &Mesh<D>, velocity: &[[f64; D]]) -> f64 {
        // How many times per unit time an element moves by its own height, across each of its facets.
        let crossings = |element: usize| {
            let gradients = mesh.simplex(element).gradients();
            let speed = Simplex::new(velocity, mesh.element(element)).centroid();
            (0..=D).map(move |corner| dot(&Simplex::corner_gradient(&gradients, corner), &speed).abs())
        };
        let most_crossings = (0..mesh.element_count()).flat_map(crossings).fold(0.0, f64::max);
        STABILITY_LIMIT / (FREQUENCIES[self.degree - 1] * most_crossings)
    }

    fn attempt(
        &mut self,
        operator: &mut Operator<D>,
        tolerance: &Tolerance,
        Span { from, dt, is_seamless }: Span<'_>,
        to: &mut Solution,
    ) -> Result<Attempt, FemError> {
        let Self { pair, system, .. } = self;
        if let Some(constraints) = &mut system.constraints {
            constraints.begin(operator, from, dt)?;
        }
        if is_seamless && from.time > 0.0 {
            // The last stage of one step is the first of the next.
            pair.first_rate().copy_from_slice(&from.rate);
        } else {
            if system.scheme != Scheme::Fixed {
                system.energies.iter_mut().chain(&mut system.mass).for_each(InertiaSolver::forget);
                system.vectors.iter_mut().for_each(VectorSolver::forget);
            }
            to.y.copy_from_slice(&from.y);
            system.evaluate(operator, tolerance, from.time, &mut to.y, pair.first_rate())?;
        }
        pair.step(from.time, dt, &from.y, &mut to.y, |t, y, rate| {
            system.evaluate(operator, tolerance, t, y, rate)
        })?;
        to.rate.copy_from_slice(pair.last_rate());
        if let Some(constraints) = &system.constraints {
            to.rate[operator.layout().constraint_block()].copy_from_slice(constraints.rates());
        }
        operator.impose_walls(from.time + dt, &mut to.y);
        // Boundary values that were integrated from their rates are now set, and what they missed is an error.
        operator.boundary_values(from.time + dt, |unknown, value| {
            pair.error[unknown] = to.y[unknown] - value;
            to.y[unknown] = value;
        })?;
        // The error is that of the unknowns that were integrated.
        let norm = if system.scheme == Scheme::TwoField { Tolerance::norm_of_v } else { Tolerance::norm };
        let error = norm(tolerance, &pair.error, &to.y);
        Ok(Attempt::Solved { error, headroom: f64::INFINITY })
    }

    fn finish(&mut self, operator: &mut Operator<D>, from: &Solution, to: &Solution) -> Result<(), FemError> {
        if self.system.scheme != Scheme::TwoField {
            return Ok(());
        }
        let dt = to.time - from.time;
        self.bulges.resize(THIRDS.len(), from.y.clone());
        for (s, y) in THIRDS.into_iter().zip(&mut self.bulges) {
            self.pair.interpolate(s, dt, &from.y, y);
            self.system.complete_u(operator, from.time + s * dt, y)?;
            let chord = from.y.iter().zip(&to.y).map(|(from, to)| from + s * (to - from));
            y.iter_mut().zip(chord).for_each(|(y, chord)| *y -= chord);
        }
        Ok(())
    }

    fn extension(&self) -> Extension<'_> {
        if self.system.scheme != Scheme::TwoField {
            return self.pair.extension();
        }
        // The cubics that vanish at both ends, and at one of the thirds.
        let weights = |s: f64, _| {
            Extension::padded(&[4.5 * s * (1.0 - s) * (2.0 - 3.0 * s), 4.5 * s * (1.0 - s) * (3.0 * s - 1.0)])
        };
        Extension { vectors: self.bulges.iter().map(Vec::as_slice).collect(), weights }
    }
}
