//! How wrong a run may be, from its difference from a companion run of another resolution.
//!
//! If the better run's error is the fraction `q` of the other's, their difference `d` is at least `1/q − 1` times the first, and
//! `1 − q` times the second. `q` is measured: in space by the ratio of the two runs' interpolation errors, and in time by that of
//! their steps' own estimates. `docs/trust.md` defines the norms.

mod sampling;

use crate::readout::compare::{error_in_time, error_of_rescaling, missed_norms};
use crate::run::Run;
use crate::sizes::ROUND_OFF;
use crate::solver::with_pair;
use crate::stored::{Checkpointed, Stored, checkpointed};
use crate::survey::Scale;
use crate::{Solver, SolverError, State};
use sampling::{Moments, Sampler, interpolation_error};

/// The error at the end is measured against the field then, or against this share of its signal if that is larger.
pub const VANISHED: f64 = 0.01;
/// Beside the output times, the runs are compared after these fractions of the end time, and their resolution is measured.
const LOOKS: [f64; 4] = [0.0, 1.0 / 3.0, 2.0 / 3.0, 1.0];
/// A ratio of errors is raised to this power, which is to believe two thirds of the order of convergence that it shows.
const CREDENCE: f64 = 2.0 / 3.0;
/// Runs that hardly converge are taken to err by at most so many times their difference.
const MOST_MULTIPLE: f64 = 4.0;
/// A field is unsettled if the two runs differ by this fraction of its signal...
const UNSETTLED: f64 = 0.3;
/// ...and is then nothing but error if the better run has less than this share of the other's...
const SHRUNK: f64 = 0.6;
/// ...or less than this share of what the other fields could induce in it.
const CANCELLED: f64 = 1e-4;

/// How a companion differs from the run.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Relation {
    /// Its elements are so much larger that a smooth solution errs four times as much, or more.
    Coarser,
    /// It has the same mesh, and one degree less.
    LowerDegree,
    /// It has one degree more.
    HigherDegree,
}

impl Relation {
    /// With a larger factor the difference would be far above the run's error, and with a smaller one it may be below it.
    pub(crate) const COARSER_ERROR: f64 = 4.0;

    /// The share of a run's elements that its coarser companion has.
    pub fn coarser_share(dim: usize, degree: usize) -> f64 {
        Self::COARSER_ERROR.powf(-(dim as f64) / (degree + 1) as f64)
    }

    /// The least ratio of the errors that is believed. Curvature tells less of two degrees than of two sizes.
    fn best_ratio(self) -> f64 {
        if self == Self::Coarser { Self::COARSER_ERROR.recip() } else { 0.5f64.powf(CREDENCE.recip()) }
    }
}

/// A run's relative L2 errors.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// `[field][output time]`, from the first after the start.
    pub errors: Vec<Vec<f64>>,
    /// The fields that are zero but for their errors, and were measured against what the others could induce in them.
    pub void_fields: Vec<usize>,
    /// Those that end below [`VANISHED`] of their signal, and of which the two runs then show different remains.
    pub vanished_fields: Vec<usize>,
    /// What the steps' own estimates of their errors add up to, if they do not fade with the solution.
    pub error_in_time: f64,
}

impl Estimate {
    /// The largest.
    pub fn worst(&self) -> f64 {
        self.errors
            .iter()
            .flatten()
            .fold(0.0, |worst, &error| if error.is_nan() { f64::INFINITY } else { worst.max(error) })
    }
}

/// Two runs of one problem, compared at each output time as both pass it.
pub struct Comparison {
    /// Rising from the start: each time, and whether it is an output time and whether it is a look.
    times: Vec<(f64, bool, bool)>,
    /// How many of them have been passed, and `[time][field]` at those.
    done: usize,
    moments: Vec<Vec<Moments>>,
    /// The sums over the looks of the interpolation errors of the run and of the companion.
    resolutions: [f64; 2],
    sampler: Sampler,
}

checkpointed!(Comparison, { "compared" => done, "moments" => moments, "resolutions" => resolutions });

impl Comparison {
    /// For so many fields at these rising output times, of which the first is the start.
    pub fn new(outputs: &[f64], fields: usize) -> Self {
        let (start, end) = (outputs[0], outputs[outputs.len() - 1]);
        let mut times: Vec<_> = outputs.iter().map(|&time| (time, true, false)).collect();
        for look in LOOKS.map(|share| (start + share * (end - start)).min(end)) {
            let place = times.partition_point(|&(time, ..)| time < look);
            match &mut times[place] {
                (time, _, is_look) if *time == look => *is_look = true,
                _ => times.insert(place, (look, false, true)),
            }
        }
        let moments = vec![vec![Moments::default(); fields]; times.len()];
        Self { times, done: 0, moments, resolutions: [0.0; 2], sampler: Sampler::default() }
    }

    /// The next time at which the runs are to be compared.
    pub fn next_time(&self) -> Option<f64> {
        self.times.get(self.done).map(|&(time, ..)| time)
    }

    /// Compares the runs at the times that both have reached. Call it after each step of the one that was behind.
    pub fn update(&mut self, run: &Solver, companion: &Solver) {
        while self.next_time().is_some_and(|time| time <= run.time().min(companion.time())) {
            with_pair!(run, companion, (run, companion) => self.compare_next(run, companion));
            self.done += 1;
        }
    }

    fn compare_next<const D: usize>(&mut self, run: &Run<D>, companion: &Run<D>) {
        let (time, _, is_look) = self.times[self.done];
        self.moments[self.done] = self.sampler.compare(run, companion, time);
        if is_look {
            let sizes = run.view().present.signals.sizes();
            self.resolutions[0] += interpolation_error(run, time, &sizes);
            self.resolutions[1] += interpolation_error(companion, time, &sizes);
        }
    }

    /// What [`Self::resume`] needs.
    pub fn state(&self) -> State {
        let mut state = State::new();
        self.save(&mut state);
        state
    }

    /// Goes on from the state of one that was made alike.
    pub fn resume(&mut self, state: &State) -> Result<(), SolverError> {
        self.load(state)
    }

    /// The estimate, once both have reached the end.
    pub fn estimate(&self, run: &Solver, companion: &Solver, relation: Relation) -> Option<Estimate> {
        let mut estimate = None;
        with_pair!(run, companion, (run, companion) => estimate = Some(self.estimate_of(run, companion, relation)));
        estimate.filter(|estimate| self.next_time().is_none() && estimate.worst().is_finite())
    }

    fn estimate_of<const D: usize>(&self, run: &Run<D>, companion: &Run<D>, relation: Relation) -> Estimate {
        let in_time = error_in_time(run);
        let better_to_worse = |[own, other]: [f64; 2]| {
            if relation == Relation::HigherDegree { other / own } else { own / other }
        };
        // The multiple of the difference that the run errs by.
        let multiple = |errors: [f64; 2]| {
            let q = better_to_worse(errors).max(relation.best_ratio()).min(1.0).powf(CREDENCE);
            (if relation == Relation::HigherDegree { 1.0 } else { q }) / (1.0 - q)
        };
        let of_space = multiple(self.resolutions).min(MOST_MULTIPLE);
        let of_time = multiple([in_time, error_in_time(companion)]);
        // The steps may have erred alike in both runs. Their own estimates then bound what the difference does not show.
        let relative = |difference: f64, magnification: f64| {
            let unshown = if of_time.is_finite() {
                (difference * (of_time - of_space)).clamp(0.0, magnification * in_time)
            } else {
                in_time
            };
            of_space * difference + unshown + error_of_rescaling(run)
        };

        let view = run.view();
        let mut estimate = Estimate { error_in_time: in_time, ..Estimate::default() };
        for (index, (&field, missed)) in view.task.roles.shown().iter().zip(missed_norms(run)).enumerate() {
            let Scale { induced, induced_level, .. } = view.task.survey.scales[field];
            let at = |is_wanted: fn(&(f64, bool, bool)) -> bool| -> Vec<Moments> {
                self.times
                    .iter()
                    .zip(&self.moments)
                    .filter(|(time, _)| is_wanted(time))
                    .map(|(_, moments)| beyond_round_off(moments[index], induced_level))
                    .collect()
            };
            let (frames, looks) = (at(|time| time.1), at(|time| !time.1));
            let (signal, is_void) = measure(&frames, relation, induced, view.present.signals.reached(field));
            let of_frame = |frame: &Moments, size: f64| {
                let size = size.hypot(missed).max(f64::MIN_POSITIVE);
                relative(frame.difference / size, (signal / size).max(1.0)) + missed / size
            };
            let mut errors: Vec<f64> = frames.iter().skip(1).map(|frame| of_frame(frame, signal)).collect();
            if let (Some(error), Some(last)) = (errors.last_mut(), frames.last()) {
                let remains = last.variances[0].sqrt().hypot(last.means[0]);
                // Waves that were out of phase on the way may be back in phase by chance.
                let is_out_of_phase = |look: &Moments| look.difference > signal.max(look.variances[0].sqrt());
                let least = f64::from(!looks.is_empty() && looks.iter().all(is_out_of_phase));
                let size = if is_void { signal } else { signal.min(remains.max(VANISHED * signal)) };
                *error = of_frame(last, size).max(least);
                if !is_void && remains < VANISHED * signal && last.difference > VANISHED * remains {
                    estimate.vanished_fields.push(index);
                }
                estimate.error_in_time = estimate.error_in_time.max(in_time * signal / size);
            }
            estimate.errors.push(errors);
            estimate.void_fields.extend(is_void.then_some(index));
        }
        estimate
    }
}

/// Takes from a difference the round-off of the field's own level, or of the one that others induce in it.
fn beyond_round_off(moments: Moments, induced_level: f64) -> Moments {
    let excess = moments.difference - ROUND_OFF * moments.means[0].abs().max(induced_level);
    Moments { difference: if excess < 0.0 { 0.0 } else { excess }, ..moments }
}

/// The size against which a field's error is measured, and whether the field is nothing but error at the output times. That is
/// its signal. But one that is nothing but error is measured as if it had the range that others could have `induced` in it, or
/// that it has `reached` between those times.
fn measure(frames: &[Moments], relation: Relation, induced: f64, reached: f64) -> (f64, bool) {
    let signal = |run: usize| {
        let mean = frames.iter().map(|frame| frame.means[run]).sum::<f64>() / frames.len() as f64;
        frames
            .iter()
            .map(|frame| frame.variances[run].sqrt().hypot(frame.means[run] - mean))
            .fold(0.0, f64::max)
    };
    let (own, other) = (signal(0), signal(1));
    let [better, worse] = if relation == Relation::HigherDegree { [other, own] } else { [own, other] };
    let range = frames.iter().map(|frame| frame.range).fold(own, f64::max);
    let natural = induced.max(reached);
    let is_unsettled = frames.iter().any(|frame| frame.difference > UNSETTLED * own);
    let is_void = is_unsettled
        && (better < SHRUNK * worse && range < UNSETTLED * natural || range < CANCELLED * natural);
    (if is_void { own.max(other) * natural / range } else { own }, is_void)
}

impl Stored for Moments {
    fn write(&self, numbers: &mut Vec<f64>) {
        numbers.extend([self.difference, self.range].iter().chain(&self.means).chain(&self.variances));
    }

    fn read(&mut self, numbers: &mut dyn Iterator<Item = f64>) -> Option<()> {
        self.difference.read(numbers)?;
        self.range.read(numbers)?;
        self.means.read(numbers)?;
        self.variances.read(numbers)
    }
}
