//! Slowing down a mesh whose own motion makes the run crawl.
//!
//! Nothing shows in advance whether short steps are the solution's doing or the mesh's. So a run that is on course
//! for very many steps tries a mesh that responds more slowly for a while, and keeps it only if the steps grow and the mesh still fits.

use crate::method::Method;
use crate::stored::Stored;

/// Steps are compared by their mean over this many, since single ones vary a lot.
const WINDOW: usize = 40;
/// A run crawls if it has more than this many steps to go.
const CRAWL: f64 = 2000.0;
/// A slow mesh responds this many times more slowly. Slower still, it loses its features.
const SLOWER: f64 = 10.0;
/// It is kept if the steps grow by this factor, and given up when the interpolation error does...
const GAIN: f64 = 2.0;
/// ...unless that stays below this fraction of the solution's range.
const HARMLESS_ERROR: f64 = 1e-3;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Phase {
    #[default]
    Normal,
    /// The mesh is slow on trial. The steps before had this mean.
    Trying {
        mean_step: f64,
    },
    Slow,
}

#[derive(Clone, Debug, Default)]
pub struct Slowdown {
    pub phase: Phase,
    /// The steps in the present window, the time that they covered, and the sum of their interpolation errors.
    pub steps: usize,
    pub covered: f64,
    pub errors: f64,
    /// The mean interpolation error before the mesh was slowed.
    pub normal_error: f64,
    /// Trials that were given up, and the windows left before the next. The wait doubles each time.
    pub failures: usize,
    pub wait: usize,
    /// When a slow mesh was first kept.
    pub since: Option<f64>,
}

impl Slowdown {
    pub fn is_slow(&self) -> bool {
        self.phase != Phase::Normal
    }

    /// The method with the mesh's response as it is now.
    pub fn applied_to(&self, method: Method) -> Method {
        if self.is_slow() { method.slowed(SLOWER) } else { method }
    }

    /// Enters a step that could have been `dt` long, and began with some interpolation error. It ended at time `t`.
    pub fn record(&mut self, dt: f64, error: f64, t: f64, end: f64) {
        self.steps += 1;
        self.covered += dt;
        self.errors += error;
        let allowed = (GAIN * self.normal_error).max(HARMLESS_ERROR);
        let has_lost_fit = self.is_slow() && error > GAIN * allowed;
        if self.steps < WINDOW && !has_lost_fit {
            return;
        }
        let mean_step = std::mem::take(&mut self.covered) / self.steps as f64;
        let mean_error = std::mem::take(&mut self.errors) / self.steps as f64;
        self.steps = 0;
        match self.phase {
            Phase::Normal if self.wait > 0 => self.wait -= 1,
            Phase::Normal if end - t > CRAWL * mean_step => {
                self.phase = Phase::Trying { mean_step };
                self.normal_error = mean_error;
            }
            Phase::Normal => {}
            _ if has_lost_fit || mean_error > allowed => self.give_up(),
            Phase::Trying { mean_step: before } if mean_step < GAIN * before => self.give_up(),
            Phase::Trying { .. } | Phase::Slow => {
                self.phase = Phase::Slow;
                self.since.get_or_insert(t);
            }
        }
    }

    /// Lets the mesh respond as usual, and waits before the next trial.
    pub fn give_up(&mut self) {
        self.phase = Phase::Normal;
        self.failures += 1;
        self.wait = 2usize.saturating_pow(self.failures as u32);
    }
}

/// Zero if it is normal, infinite if it is slow, and else the mean step before the trial.
impl Stored for Phase {
    fn write(&self, numbers: &mut Vec<f64>) {
        numbers.push(match *self {
            Phase::Normal => 0.0,
            Phase::Trying { mean_step } => mean_step,
            Phase::Slow => f64::INFINITY,
        });
    }

    fn read(&mut self, numbers: &mut dyn Iterator<Item = f64>) -> Option<()> {
        *self = match numbers.next()? {
            0.0 => Phase::Normal,
            f64::INFINITY => Phase::Slow,
            mean_step => Phase::Trying { mean_step },
        };
        Some(())
    }
}
