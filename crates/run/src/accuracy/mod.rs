//! The search for a wanted accuracy.
//!
//! Which method gets there first is not known in advance: a moving mesh wins on thin fronts, a fixed one on wave
//! trains. So each candidate makes a sequence of ever finer runs, and they take turns by how much work they have
//! done and seem to have left. Work is counted, not timed, so the outcome does not depend on the machine.

mod activity;
mod buffer;
mod candidates;
mod forecast;
mod levels;
mod sequence;

use std::ops::Range;
use std::time::Instant;

use serde::{Deserialize, Serialize};
use undular_io::results::Status;
use undular_setup::Setup;

use crate::checkpoints::Checkpoint;
use crate::estimate::Estimate;
use crate::job::EarlierWork;
use crate::revision::Revision;
use crate::stepping::{self, new_solver};
use crate::store::Store;
use crate::{Outcome, RunError, Runner, summary};
use buffer::Recording;
use sequence::{EndedRun, Sequence};

/// The relative errors that can be asked for. Below them, round-off takes over.
pub const ACCURACIES: Range<f64> = undular_io::case::ACCURACIES;
/// A sequence keeps its turn until another is this many times more promising, so that turns are not too short.
const HYSTERESIS: f64 = 1.3;
/// The name of the search's part of a checkpoint.
const SEARCH: &str = "search";

pub(crate) struct Search<'a> {
    /// The case as it was given.
    case: &'a Setup,
    accuracy: f64,
    sequences: Vec<Sequence>,
    progress: Progress,
    /// That of the best run, unless it was too large to keep or was made before the search was resumed.
    recording: Option<Box<Recording>>,
}

/// What a checkpoint keeps of a search, beside its sequences.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
struct Progress {
    /// The sequence whose turn it is.
    turn: usize,
    best: Option<Best>,
    /// What to say once the solution has been seen to blow up.
    blow_up: Option<String>,
    /// Whether the settings that are found replace the case in the folder.
    replaces_case: bool,
}

/// The best run so far.
#[derive(Debug, Serialize, Deserialize)]
struct Best {
    revision: Revision,
    estimate: Option<f64>,
    /// The time that it reached.
    reached: f64,
    /// A run that an earlier release judged at the end time only has none, and has not met the accuracy.
    #[serde(default)]
    details: Option<Estimate>,
}

impl<'a> Search<'a> {
    /// The search for the accuracy of a case that has one.
    pub fn new(case: &'a Setup, replaces_case: bool) -> Self {
        let accuracy = case.case.method.accuracy.unwrap_or(ACCURACIES.end);
        let progress = Progress { replaces_case, ..Progress::default() };
        let sequences =
            candidates::of(case, accuracy).into_iter().map(|candidate| Sequence::new(case, candidate));
        Self { case, accuracy, sequences: sequences.collect(), progress, recording: None }
    }

    /// The search that a checkpoint holds, if it holds one, or why that does not fit the case.
    pub fn restore(case: &'a Setup, checkpoint: &Checkpoint) -> Result<Option<Self>, String> {
        let Some((progress, _)) = checkpoint.part(SEARCH)? else { return Ok(None) };
        let mut search = Self { progress, ..Self::new(case, false) };
        search.sequences.iter_mut().try_for_each(|sequence| sequence.restore(case, checkpoint))?;
        Ok(Some(search))
    }

    fn checkpoint(&self) -> Checkpoint {
        let mut checkpoint = Checkpoint::new(Default::default());
        checkpoint.put(SEARCH, &self.progress, Default::default());
        self.sequences.iter().for_each(|sequence| sequence.save(&mut checkpoint));
        checkpoint
    }

    /// Searches until the accuracy is met or out of reach, and leaves the best run in the store.
    pub fn run(mut self, runner: &Runner<'_>, store: &Store) -> Result<Outcome, RunError> {
        runner.hooks.stepping_begins();
        let mut last_saved = Instant::now();
        while !self.is_met()
            && self.progress.blow_up.is_none()
            && let Some(turn) = self.next_turn()
        {
            let is_cancelled = runner.hooks.is_cancelled();
            if is_cancelled || last_saved.elapsed() >= runner.checkpoint_every {
                store.save_without_results(self.case, || self.checkpoint())?;
                last_saved = Instant::now();
            }
            if is_cancelled {
                let cause = format!("the search was interrupted (the estimate is {})", self.best_estimate());
                let summary = summary::without_state(self.case, Status::Interrupted, cause);
                return store.record_without_state(self.case, summary);
            }
            self.progress.turn = turn;
            if let Some(ended) = self.sequences[turn].advance(runner.hooks, self.case, self.accuracy)? {
                self.consider(ended);
            }
        }
        self.deliver(runner, store)
    }

    fn is_met(&self) -> bool {
        self.progress
            .best
            .as_ref()
            .filter(|best| best.details.is_some())
            .and_then(|best| best.estimate)
            .is_some_and(|estimate| estimate <= self.accuracy)
    }

    fn best_estimate(&self) -> String {
        let estimate = self.progress.best.as_ref().and_then(|best| best.estimate);
        estimate.map_or("unknown".into(), |estimate| format!("{estimate:.1e}"))
    }

    /// The sequence that seems nearest to the accuracy, unless all have given up.
    fn next_turn(&self) -> Option<usize> {
        let cost = |index: usize| {
            let handicap = if index == self.progress.turn { 1.0 } else { HYSTERESIS };
            Some((handicap * self.sequences[index].expected_work(self.case, self.accuracy)?, index))
        };
        (0..self.sequences.len()).filter_map(cost).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, index)| index)
    }

    /// Keeps a run if it got further than the best so far, or as far with an estimate that is no worse.
    fn consider(&mut self, ended: EndedRun) {
        let EndedRun { revision, estimate: details, reached, blow_up, recording } = ended;
        let estimate = details.as_ref().map(|details| details.worst);
        let error = |estimate: Option<f64>| estimate.unwrap_or(f64::INFINITY);
        let is_better = |best: &Best| {
            reached > best.reached || reached == best.reached && error(estimate) <= error(best.estimate)
        };
        // A run that got past a blow-up was too coarse to show it.
        if error(estimate) <= self.accuracy
            || blow_up.is_some()
            || self.progress.best.as_ref().is_none_or(is_better)
        {
            self.progress.best = Some(Best { revision, estimate, reached, details });
            self.progress.blow_up = blow_up;
            self.recording = recording;
        }
    }

    /// Puts the best run in the store: from its recording, or else by solving it again.
    fn deliver(self, runner: &Runner<'_>, store: &Store) -> Result<Outcome, RunError> {
        let obstacles: Vec<String> = self.sequences.iter().filter_map(Sequence::obstacle).collect();
        let shortfall = (!self.is_met()).then(|| {
            let (accuracy, best) = (self.accuracy, self.best_estimate());
            format!(
                "the accuracy {accuracy:e} was not reached (the estimate is {best}): {}",
                obstacles.join("; ")
            )
        });
        let Some(best) = self.progress.best else {
            let summary = summary::without_state(self.case, Status::Failed, shortfall.unwrap_or_default());
            return store.record_without_state(self.case, summary);
        };
        let setup = best.revision.apply(self.case)?;
        // A recorded run is part of the search's time; one that is solved again adds its own.
        let own_seconds = self.recording.as_ref().map_or(0.0, |recording| recording.summary.seconds);
        let other_seconds =
            (self.sequences.iter().map(Sequence::seconds).sum::<f64>() - own_seconds).max(0.0);
        let earlier = EarlierWork {
            revision: best.revision,
            replaces_case: self.progress.replaces_case,
            note: None,
            estimate: best.estimate,
            details: best.details.unwrap_or_default(),
            shortfall,
            blow_up: self.progress.blow_up,
            seconds: self.case.seconds + other_seconds,
            estimate_seconds: other_seconds,
        };
        let Some(mut recording) = self.recording else {
            return Ok(stepping::start(runner, &setup, store, new_solver(&setup), earlier)?.outcome);
        };
        earlier.complete(&setup, &mut recording.summary, &recording.symptoms);
        let outcome = recording.play(&setup, store)?;
        if self.progress.replaces_case {
            store.replace_case(&setup)?;
        }
        Ok(outcome)
    }
}
