//! A guess at the work that a sequence has left.

use serde::{Deserialize, Serialize};

use super::candidates::Costs;
use super::levels::UNRESOLVED;

/// The work of setting a run up.
const START_WORK: f64 = 700.0;
/// The error is expected to go on dropping as it last did, but at least by this factor.
const LEAST_DROP: f64 = 1.5;
/// A sequence that seems hopeless still gets this share of the work, since its error may drop all at once when a
/// feature is first resolved.
const LEAST_SHARE: f64 = 1.0 / 20.0;
/// The first steps of a run are short, so its work is extrapolated as if this much more of the time had passed.
const HEAD_START: f64 = 0.1;
/// An estimate is seldom small enough before this many runs.
const USUAL_RUNS: f64 = 2.0;

/// A sequence's work and progress so far.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Forecast {
    /// The work of all runs that have ended, of the last of them, and of the one under way.
    spent: f64,
    last_work: f64,
    trial_work: f64,
    /// The runs since the last that failed, or had another focus.
    runs: usize,
    has_failed: bool,
    /// Those of the last three runs, the latest first.
    estimates: [Option<f64>; 3],
}

impl Forecast {
    pub fn add_work(&mut self, work: f64) {
        self.trial_work += work;
    }

    pub fn add_start(&mut self) {
        self.spent += START_WORK;
    }

    /// Enters a run that has ended.
    pub fn conclude(&mut self, has_failed: bool, estimate: Option<f64>) {
        self.last_work = std::mem::take(&mut self.trial_work);
        self.spent += self.last_work;
        self.runs = if has_failed { 0 } else { self.runs + 1 };
        self.has_failed = has_failed;
        self.estimates = [estimate, self.estimates[0], self.estimates[1]];
    }

    pub fn has_no_runs(&self) -> bool {
        self.runs == 0
    }

    /// Whether the runs agree roughly, but two more of them have gained next to nothing.
    pub fn has_stalled(&self) -> bool {
        matches!(self.estimates, [Some(last), _, Some(earlier)] if earlier < UNRESOLVED && LEAST_DROP * last > earlier)
    }

    /// The next runs have only this share of the elements, and cannot be compared with the earlier ones.
    pub fn restart(&mut self, share: f64) {
        *self = Self { spent: self.spent, last_work: share * self.last_work, ..Self::default() };
    }

    /// The work that will have been done when the accuracy is met. The next run, which has got through the fraction
    /// `progress` of its time, costs at least `least_work`, and those after it grow as the `costs` say.
    pub fn total_work(&self, accuracy: f64, progress: f64, least_work: f64, costs: &Costs) -> f64 {
        let (growth, best_drop) = (costs.growth, costs.best_drop);
        let extrapolated = self.trial_work * (1.0 + HEAD_START) / (progress + HEAD_START);
        let next_run = extrapolated.max(growth * self.last_work).max(least_work);
        let runs = match self.estimates[0] {
            _ if self.has_failed => f64::INFINITY,
            // The next run may well be the first that resolves the solution.
            Some(estimate) if estimate > UNRESOLVED => (UNRESOLVED / accuracy).log(best_drop).max(1.0),
            Some(estimate) => {
                let drop = self.estimates[1].map_or(best_drop, |earlier| earlier / estimate);
                (estimate / accuracy).log(drop.min(best_drop).max(LEAST_DROP)).max(1.0)
            }
            None => (USUAL_RUNS - self.runs as f64).max(1.0),
        };
        let to_come = next_run * (growth.powf(runs) - 1.0) / (growth - 1.0);
        let least_done = self.spent + self.trial_work.max(least_work);
        START_WORK + (self.spent + to_come).min(least_done / LEAST_SHARE)
    }
}
