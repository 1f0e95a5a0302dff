//! Solving the constraints at each stage of an explicit step.
//!
//! Their matrix changes with the solution, as that of a water wave does with its height. Factoring it costs many stages,
//! so the factors of one state serve as the preconditioner of an iteration for all: on a fixed mesh those of the initial
//! values, and on a moving one those of the step's start.

use super::anderson::Anderson;
use super::{Solution, System, Tolerance};
use crate::discretisation::balance::Balance;
use crate::discretisation::constraints::analyse;
use crate::{phase, start};
use undular_fem::{FemError, Operator, Scheme};
use undular_linalg::Factors;

/// The iteration's error may be this fraction of the tolerance.
const CONVERGED: f64 = 0.3;
/// An error that is not measured, but predicted from the contraction so far, counts this many times.
const SAFETY: f64 = 3.0;
/// After this many iterations, new factors are cheaper than more.
const MOST_ITERATIONS: usize = 24;
/// Stages that are closer than this fraction of the step say nothing of how the constraints change.
const DISTINCT_STAGES: f64 = 0.05;

pub struct StageConstraints {
    jacobian: Vec<f64>,
    factors: Factors<f64>,
    balance: Balance,
    /// Those of the fields, as the data give them.
    signals: Vec<f64>,
    /// On a fixed mesh, the unknowns at which the factors are made, and whether they are those now.
    anchor: Option<Vec<f64>>,
    is_anchored: bool,
    anderson: Anderson,
    /// The correction of the constraints, their values, and the weight of each iterate in those.
    iterate: Vec<f64>,
    /// The load at each iterate.
    loads: Vec<Vec<f64>>,
    rows: Vec<f64>,
    /// The constraints at the last stage, its time, and their rates: the next stage starts from the line through them.
    last: Solution,
    dt: f64,
    /// The greatest factor by which an iteration has cut the error in this step, once one has.
    contraction: Option<f64>,
}

impl StageConstraints {
    pub fn new<const D: usize>(System { task, elements, operator, .. }: System<'_, D>) -> Self {
        let layout = operator.layout();
        let pattern = operator.constraint_pattern();
        // Initial values that are not finite are refused before the first step.
        let anchor = (task.scheme == Scheme::Fixed).then(|| {
            let mut y = vec![0.0; layout.unknowns()];
            if let Ok(u) = start::interpolate(&task.problem, &elements.reference, &elements.space) {
                layout.u_mut(&mut y).assign(&u);
            }
            y
        });
        let count = pattern.unknowns();
        Self {
            jacobian: vec![0.0; pattern.entries()],
            factors: analyse(&task.problem, &pattern, &elements.ordering).rough_factors(),
            balance: Balance::of_constraints(operator, &pattern),
            signals: task.survey.scales.iter().map(|scale| scale.signal).collect(),
            anchor,
            is_anchored: false,
            anderson: Anderson::new(count),
            iterate: vec![0.0; 2 * count + MOST_ITERATIONS],
            loads: Vec::new(),
            rows: vec![0.0; layout.unknowns()],
            last: Solution::zero(count),
            dt: 0.0,
            contraction: None,
        }
    }

    /// Prepares for a step, in a way that depends on no earlier one.
    pub fn begin<const D: usize>(
        &mut self,
        operator: &mut Operator<D>,
        from: &Solution,
        dt: f64,
    ) -> Result<(), FemError> {
        let block = operator.layout().constraint_block();
        self.dt = dt;
        self.contraction = None;
        self.last.time = from.time;
        self.last.y.copy_from_slice(&from.y[block.clone()]);
        self.last.rate.copy_from_slice(&from.rate[block]);
        match self.anchor.clone().filter(|_| !self.is_anchored) {
            Some(anchor) => self.is_anchored = self.factor(operator, 0.0, &anchor)?,
            None if self.anchor.is_none() => _ = self.factor(operator, from.time + 0.5 * dt, &from.y)?,
            None => {}
        }
        Ok(())
    }

    /// Returns whether the matrix is regular.
    fn factor<const D: usize>(
        &mut self,
        operator: &mut Operator<D>,
        t: f64,
        y: &[f64],
    ) -> Result<bool, FemError> {
        self.is_anchored = false;
        phase!("jacobian", operator.constraint_jacobian(t, y, &mut self.jacobian))?;
        self.balance.apply(&self.signals, &mut [(1.0, &mut self.jacobian)]);
        Ok(phase!("factor", self.factors.factor(&[(1.0, &self.jacobian)])).is_ok())
    }

    /// Solves for the constraints in `y`, and leaves the operator's load there in `load`. If there is no solution the load is
    /// NaN, which makes the step fail and a shorter one be tried.
    pub fn solve<const D: usize>(
        &mut self,
        operator: &mut Operator<D>,
        tolerance: &Tolerance,
        t: f64,
        y: &mut [f64],
        load: &mut [f64],
    ) -> Result<(), FemError> {
        let block = operator.layout().constraint_block();
        let elapsed = t - self.last.time;
        for (guess, (last, rate)) in y[block.clone()].iter_mut().zip(self.last.y.iter().zip(&self.last.rate))
        {
            *guess = last + elapsed * rate;
        }
        let mut is_solved = self.iterate(operator, tolerance, t, y, load)?;
        if !is_solved && y.iter().all(|value| value.is_finite()) && self.factor(operator, t, y)? {
            is_solved = self.iterate(operator, tolerance, t, y, load)?;
        }
        if !is_solved {
            load.fill(f64::NAN);
        }
        if elapsed > DISTINCT_STAGES * self.dt {
            for (rate, (now, last)) in
                self.last.rate.iter_mut().zip(y[block.clone()].iter().zip(&self.last.y))
            {
                *rate = (now - last) / elapsed;
            }
        }
        self.last.y.copy_from_slice(&y[block]);
        self.last.time = t;
        Ok(())
    }

    /// An estimate of the constraints' rates at the last stage.
    pub fn rates(&self) -> &[f64] {
        &self.last.rate
    }

    /// Returns whether it converged. The load is affine in the constraints, or nearly so, and so is combined with them.
    fn iterate<const D: usize>(
        &mut self,
        operator: &mut Operator<D>,
        tolerance: &Tolerance,
        t: f64,
        y: &mut [f64],
        load: &mut [f64],
    ) -> Result<bool, FemError> {
        let block = operator.layout().constraint_block();
        let count = block.len();
        self.anderson.restart();
        let mut last_error = f64::INFINITY;
        for iteration in 0..MOST_ITERATIONS {
            self.loads.resize_with(self.loads.len().max(iteration + 1), || vec![0.0; y.len()]);
            phase!("residual", operator.load(t, y, &mut self.loads[iteration]))?;
            // Where the matrix never changes, one correction is exact, and another solve would only confirm that.
            if self.contraction.is_some_and(|contraction| SAFETY * contraction * last_error <= CONVERGED) {
                load.copy_from_slice(&self.loads[iteration]);
                return Ok(true);
            }
            self.rows[block.clone()].copy_from_slice(&self.loads[iteration][block.clone()]);
            operator.constrain(t, y, &mut self.rows)?;
            phase!("solve", self.balance.solve(&mut self.factors, &mut self.rows[block.clone()]));
            self.iterate[..count].copy_from_slice(&self.rows[block.clone()]);
            self.iterate[count..2 * count].copy_from_slice(&y[block.clone()]);
            self.iterate[2 * count..].fill(0.0);
            self.iterate[2 * count + iteration] = 1.0;
            self.anderson.combine(&mut self.iterate);

            let (correction, rest) = self.iterate.split_at(count);
            let (values, weights) = rest.split_at(count);
            for (y, (value, correction)) in y[block.clone()].iter_mut().zip(values.iter().zip(correction)) {
                *y = value - correction;
            }
            let error = tolerance.of_rates(correction, y, self.dt);
            if iteration > 0 {
                self.contraction = Some((error / last_error).max(self.contraction.unwrap_or(0.0)));
            }
            last_error = error;
            if error <= CONVERGED {
                load.fill(0.0);
                for (weight, of_iterate) in weights.iter().zip(&self.loads[..=iteration]) {
                    load.iter_mut().zip(of_iterate).for_each(|(sum, entry)| *sum += weight * entry);
                }
                return Ok(true);
            } else if !error.is_finite() {
                break;
            }
        }
        Ok(false)
    }
}
