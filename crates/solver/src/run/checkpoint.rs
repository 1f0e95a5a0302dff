//! A run's [`Progress`] as the named arrays of a [`State`], and back.
//!
//! The names and the layout of each array are part of the checkpoint format. To store something new, add an
//! array to [`Progress::arrays`], marked as later. A state without it leaves it as [`Progress::blank`] made it, and an
//! array that is unknown here is ignored.

use super::calm::Mood;
use super::limits::Breach;
use super::progress::{Progress, Resolution};
use crate::sides::Side;
use crate::{Errors, SolverError, State};
use std::borrow::Cow;
use undular_fem::{Layout, Scheme};
use undular_mesh::Mesh;

/// Something that is stored as numbers. Its shape, and so their count, is known before it is read.
trait Stored {
    fn write(&self, numbers: &mut Vec<f64>);
    /// `None` if the numbers run out, or make no sense.
    fn read(&mut self, numbers: &mut dyn Iterator<Item = f64>) -> Option<()>;
}

/// Whether every state has an array.
#[derive(Clone, Copy, PartialEq)]
enum Since {
    FirstRelease,
    Later,
}

impl<const D: usize> Progress<D> {
    fn arrays(&mut self) -> Vec<(&'static str, Since, &mut dyn Stored)> {
        use Since::{FirstRelease, Later};
        vec![
            ("time", FirstRelease, &mut self.solution.time),
            ("unknowns", FirstRelease, &mut self.solution.y),
            ("rates", FirstRelease, &mut self.solution.rate),
            ("vertices", FirstRelease, &mut self.mesh),
            ("next_step", FirstRelease, &mut self.next_dt),
            ("nodal_pace", FirstRelease, &mut self.nodal_rate),
            ("short_steps", FirstRelease, &mut self.short_steps),
            ("rounding", FirstRelease, &mut self.rounding),
            ("steps", FirstRelease, &mut self.steps),
            ("rejected", FirstRelease, &mut self.rejected),
            ("seconds", FirstRelease, &mut self.seconds),
            ("min_element_size", FirstRelease, &mut self.min_element_size),
            ("initial_invariants", FirstRelease, &mut self.ledger.initial),
            ("invariants", FirstRelease, &mut self.ledger.present),
            ("target_invariants", FirstRelease, &mut self.ledger.targets),
            ("targets_met", FirstRelease, &mut self.ledger.was_rescaled),
            ("energy_correction", FirstRelease, &mut self.ledger.largest_stretch),
            ("open_steps", FirstRelease, &mut self.ledger.open_steps),
            ("gross_mass", FirstRelease, &mut self.ledger.gross_mass),
            ("errors", FirstRelease, &mut self.errors),
            ("worst_resolution", FirstRelease, &mut self.worst_resolution),
            ("sides", FirstRelease, &mut self.sides),
            ("started_with_jump", Later, &mut self.started_with_jump),
            ("was_positive", Later, &mut self.was_positive),
            ("restored_energy", Later, &mut self.ledger.restored_energy),
            ("unresolved_time", Later, &mut self.unresolved_time),
            ("turnovers", Later, &mut self.turnovers),
            ("step_errors", Later, &mut self.step_errors),
            ("squared_step_errors", Later, &mut self.squared_step_errors),
            ("calm_mood", Later, &mut self.calm.mood),
            ("calm_steps", Later, &mut self.calm.steps),
            ("calm_covered", Later, &mut self.calm.covered),
            ("calm_errors", Later, &mut self.calm.errors),
            ("calm_normal_error", Later, &mut self.calm.normal_error),
            ("calm_failures", Later, &mut self.calm.failures),
            ("calm_wait", Later, &mut self.calm.wait),
            ("calm_since", Later, &mut self.calm.since),
            ("missed", Later, &mut self.missed),
            ("breaches", Later, &mut self.breaches),
            ("envelope_highest", Later, &mut self.envelope.highest),
            ("envelope_lowest", Later, &mut self.envelope.lowest),
            ("envelope_recent", Later, &mut self.envelope.recent),
            ("envelope_times", Later, &mut self.envelope.times),
        ]
    }

    pub fn save(&self) -> State {
        let mut state = State::new();
        for (name, _, item) in self.clone().arrays() {
            item.write(state.entry(name.into()).or_default());
        }
        state
    }

    pub fn load(&mut self, state: &State) -> Result<(), SolverError> {
        for (name, since, item) in self.arrays() {
            let fits = match state.get(name) {
                Some(numbers) => {
                    let mut numbers = numbers.iter().copied();
                    item.read(&mut numbers).is_some() && numbers.next().is_none()
                }
                None => since != Since::FirstRelease,
            };
            if !fits {
                return Err(SolverError::input(
                    "checkpoint",
                    format!("its '{name}' does not fit this problem"),
                ));
            }
        }
        Ok(())
    }
}

/// A state of the first release has `v` after `u` even where `μ = 0`. That `v` is `a u`, so nothing is lost with it.
pub fn without_needless_v(state: &State, scheme: Scheme, layout: Layout) -> Cow<'_, State> {
    let mut state = Cow::Borrowed(state);
    for name in ["unknowns", "rates"] {
        let has_v = state.get(name).is_some_and(|numbers| numbers.len() == 2 * layout.unknowns());
        if scheme == Scheme::OneField && has_v {
            state.to_mut().entry(name.into()).or_default().truncate(layout.unknowns());
        }
    }
    state
}

impl Stored for f64 {
    fn write(&self, numbers: &mut Vec<f64>) {
        numbers.push(*self);
    }

    fn read(&mut self, numbers: &mut dyn Iterator<Item = f64>) -> Option<()> {
        numbers.next().map(|number| *self = number)
    }
}

impl Stored for usize {
    fn write(&self, numbers: &mut Vec<f64>) {
        numbers.push(*self as f64);
    }

    fn read(&mut self, numbers: &mut dyn Iterator<Item = f64>) -> Option<()> {
        numbers.next().filter(|&count| count >= 0.0).map(|count| *self = count as usize)
    }
}

impl Stored for bool {
    fn write(&self, numbers: &mut Vec<f64>) {
        numbers.push(f64::from(*self));
    }

    fn read(&mut self, numbers: &mut dyn Iterator<Item = f64>) -> Option<()> {
        numbers.next().map(|flag| *self = flag > 0.0)
    }
}

/// NaN stands for none.
impl Stored for Option<f64> {
    fn write(&self, numbers: &mut Vec<f64>) {
        numbers.push(self.unwrap_or(f64::NAN));
    }

    fn read(&mut self, numbers: &mut dyn Iterator<Item = f64>) -> Option<()> {
        numbers.next().map(|number| *self = Some(number).filter(|number| !number.is_nan()))
    }
}

impl<T: Stored> Stored for Vec<T> {
    fn write(&self, numbers: &mut Vec<f64>) {
        self.iter().for_each(|item| item.write(numbers));
    }

    fn read(&mut self, numbers: &mut dyn Iterator<Item = f64>) -> Option<()> {
        self.iter_mut().try_for_each(|item| item.read(numbers))
    }
}

/// Only the vertices change.
impl<const D: usize> Stored for Mesh<D> {
    fn write(&self, numbers: &mut Vec<f64>) {
        numbers.extend(self.vertices().as_flattened());
    }

    fn read(&mut self, numbers: &mut dyn Iterator<Item = f64>) -> Option<()> {
        let mut vertices = self.vertices().to_vec();
        vertices.as_flattened_mut().iter_mut().try_for_each(|coordinate| coordinate.read(numbers))?;
        *self = self.with_vertices(vertices);
        self.simplices().all(|simplex| simplex.volume() > 0.0).then_some(())
    }
}

impl Stored for Errors {
    fn write(&self, numbers: &mut Vec<f64>) {
        numbers.extend([self.l2, self.linf, self.l2_integral, self.linf_integral]);
    }

    fn read(&mut self, numbers: &mut dyn Iterator<Item = f64>) -> Option<()> {
        let norms = [&mut self.l2, &mut self.linf, &mut self.l2_integral, &mut self.linf_integral];
        norms.into_iter().try_for_each(|norm| norm.read(numbers))
    }
}

impl Stored for Breach {
    fn write(&self, numbers: &mut Vec<f64>) {
        self.time.write(numbers);
        self.point.write(numbers);
    }

    fn read(&mut self, numbers: &mut dyn Iterator<Item = f64>) -> Option<()> {
        self.time.read(numbers)?;
        self.point.read(numbers)
    }
}

impl Stored for Resolution {
    fn write(&self, numbers: &mut Vec<f64>) {
        numbers.extend([self.error, self.time]);
    }

    fn read(&mut self, numbers: &mut dyn Iterator<Item = f64>) -> Option<()> {
        self.error.read(numbers)?;
        self.time.read(numbers)
    }
}

/// Zero if it is normal, infinite if it is calm, and else the mean step before the trial.
impl Stored for Mood {
    fn write(&self, numbers: &mut Vec<f64>) {
        numbers.push(match *self {
            Mood::Normal => 0.0,
            Mood::Trying { mean_step } => mean_step,
            Mood::Calm => f64::INFINITY,
        });
    }

    fn read(&mut self, numbers: &mut dyn Iterator<Item = f64>) -> Option<()> {
        *self = match numbers.next()? {
            0.0 => Mood::Normal,
            f64::INFINITY => Mood::Calm,
            mean_step => Mood::Trying { mean_step },
        };
        Some(())
    }
}

/// The level and the time of the strike, each NaN where there is none.
impl Stored for Side {
    fn write(&self, numbers: &mut Vec<f64>) {
        numbers.extend(match *self {
            Side::Unwatched => [f64::NAN, f64::NAN],
            Side::Calm { level } => [level, f64::NAN],
            Side::Struck { level, time } => [level, time],
        });
    }

    fn read(&mut self, numbers: &mut dyn Iterator<Item = f64>) -> Option<()> {
        let level = numbers.next()?;
        let time = numbers.next()?;
        *self = if level.is_nan() {
            Side::Unwatched
        } else if time.is_nan() {
            Side::Calm { level }
        } else {
            Side::Struck { level, time }
        };
        Some(())
    }
}
