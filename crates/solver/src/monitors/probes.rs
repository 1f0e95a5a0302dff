//! The continuous record of each probe: its statistics, and the rows that it takes to draw it.

use super::track::{Track, widen};
use super::{Monitor, Observation};
use crate::sizes::NEARLY_ZERO;
use crate::step::Polynomial;
use crate::stored::{Stored, checkpointed};
use crate::task::Task;
use crate::view::View;
use undular_fem::Meter;

/// Straight lines between the rows miss the record by no more than this fraction of its range so far, which is about a pixel.
const DRAWN_WITHIN: f64 = 2e-3;
/// Each row has a number for every probe. So a step adds only the rows that matter most, up to so many numbers...
const MOST_NUMBERS: usize = 20_000;
/// ...but always up to so many rows, which is all that a fixed mesh asks for.
const FEWEST_ROWS: usize = 2 * super::track::PIECES;

pub struct ProbeRecords {
    /// For each probe, the element that held it last.
    elements: Vec<usize>,
    /// `[probe][shown field]`
    sums: Vec<Sums>,
    /// Whether those reach back to the start. A run that an earlier release began has none.
    is_whole: bool,
    /// The times within the last step at which rows are wanted.
    wanted: Vec<f64>,
}

checkpointed!(ProbeRecords, { "probe_elements" => elements, "probe_sums" => sums, "probe_sums_are_whole" => is_whole });

/// Of one field at one probe.
#[derive(Clone, Copy)]
struct Sums {
    /// The least and the greatest value: in the whole run, and within the window.
    ever: [f64; 2],
    extremes: [f64; 2],
    /// The first value within the window, and the integrals over time of 1, of the difference from that, and of its square.
    level: f64,
    moments: [f64; 3],
}

/// Of one field at one probe, within the window of [`Settings::statistics`](crate::Settings::statistics).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ProbeStatistics {
    /// The least and the greatest value.
    pub extremes: [f64; 2],
    /// The mean over time.
    pub mean: f64,
    /// The standard deviation.
    pub deviation: f64,
}

/// The values at the probes at one time.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ProbeRow {
    /// The time.
    pub time: f64,
    /// `[probe][field]`
    pub values: Vec<f64>,
}

impl ProbeRecords {
    pub fn new<const D: usize>(task: &Task<D>) -> Self {
        let probes = task.settings.probes.len();
        let blank = Sums { ever: [f64::NAN; 2], extremes: [f64::NAN; 2], level: f64::NAN, moments: [0.0; 3] };
        Self {
            elements: vec![0; probes],
            sums: vec![blank; probes * task.roles.shown().len()],
            is_whole: false,
            wanted: Vec::new(),
        }
    }

    /// As `[probe][field]`.
    pub fn statistics(&self) -> Option<Vec<ProbeStatistics>> {
        self.is_whole.then(|| self.sums.iter().map(Sums::statistics).collect())
    }

    /// The rows within the last step: those that are needed to draw it, and those of some further times.
    pub fn rows<const D: usize>(
        &self,
        view: View<'_, D>,
        polynomial: &Polynomial<'_, D>,
        times: &[f64],
    ) -> Vec<ProbeRow> {
        let mut times = [&self.wanted, times].concat();
        times.sort_by(f64::total_cmp);
        times.dedup();
        let fields = view.task.roles.shown().len();
        let mut rows: Vec<_> = times
            .into_iter()
            .map(|time| ProbeRow { time, values: vec![f64::NAN; self.sums.len()] })
            .collect();
        for (probe, &element) in self.elements.iter().enumerate() {
            let mut track = track(view, polynomial, probe, element);
            // Backwards, since that element held it at the end.
            rows.iter_mut()
                .rev()
                .for_each(|row| track.read(row.time, &mut row.values[probe * fields..][..fields]));
        }
        rows
    }
}

fn track<'a, const D: usize>(
    view: View<'a, D>,
    polynomial: &'a Polynomial<'a, D>,
    probe: usize,
    element: usize,
) -> Track<'a, D> {
    let point = view.task.settings.probes[probe][..].try_into().unwrap_or([f64::NAN; D]);
    Track::new(view, polynomial, point, element)
}

impl<const D: usize> Monitor<D> for ProbeRecords {
    fn observe(&mut self, step: &Observation<'_, D>, _: &mut Meter<D>) {
        self.is_whole |= step.is_start();
        let shown = step.view.task.roles.shown();
        let (span, window) = (step.polynomial.span(), step.window());
        // Each time, with how many times the tolerance a line that left it out would miss by.
        let mut wanted = Vec::new();
        for (probe, (element, sums)) in
            self.elements.iter_mut().zip(self.sums.chunks_exact_mut(shown.len())).enumerate()
        {
            let mut track = track(step.view, step.polynomial, probe, *element);
            let of_field = |values: &[f64], index: usize| -> Vec<f64> {
                values.iter().skip(index).step_by(shown.len()).copied().collect()
            };
            let (times, values) = track.sample(span, shown.len());
            *element = track.element;
            let in_part =
                window.filter(|&window| window != span).map(|window| track.sample(window, shown.len()));
            for (index, (sums, &field)) in sums.iter_mut().zip(shown).enumerate() {
                let record = of_field(&values, index);
                match &in_part {
                    Some((times, values)) => sums.add(times, &of_field(values, index)),
                    None if window.is_some() => sums.add(&times, &record),
                    None => {}
                }
                record.iter().for_each(|&value| widen(&mut sums.ever, [value; 3]));
                // What is nearly zero beside the field's signal is not drawn to its own scale.
                let range =
                    (sums.ever[1] - sums.ever[0]).max(NEARLY_ZERO * step.view.present.signals.lasting(field));
                find_corners(&times, &record, DRAWN_WITHIN * range, &mut wanted);
            }
        }
        wanted.sort_by(|a, b| b[1].total_cmp(&a[1]));
        let most = (MOST_NUMBERS / self.sums.len().max(1)).max(FEWEST_ROWS);
        self.wanted.clear();
        for [time, _] in wanted {
            if self.wanted.len() < most && !self.wanted.contains(&time) {
                self.wanted.push(time);
            }
        }
    }

    /// It is part of writing the results.
    fn is_timed(&self) -> bool {
        false
    }
}

/// Adds the inner samples that a line through the record needs, by the rule of Douglas and Peucker.
fn find_corners(times: &[f64], values: &[f64], tolerance: f64, corners: &mut Vec<[f64; 2]>) {
    let mut stretches = vec![(0, times.len() - 1)];
    while let Some((first, last)) = stretches.pop() {
        let slope = (values[last] - values[first]) / (times[last] - times[first]);
        let miss =
            |sample: usize| (values[sample] - values[first] - slope * (times[sample] - times[first])).abs();
        let worst = (first + 1..last)
            .filter(|&sample| miss(sample) > tolerance)
            .max_by(|&a, &b| miss(a).total_cmp(&miss(b)));
        if let Some(worst) = worst {
            corners.push([times[worst], miss(worst) / tolerance]);
            stretches.extend([(first, worst), (worst, last)]);
        }
    }
}

impl Sums {
    /// Takes in the pieces of a record, each sampled at its ends and its middle.
    fn add(&mut self, times: &[f64], values: &[f64]) {
        if self.level.is_nan() {
            self.level = values[0];
        }
        widen(&mut self.extremes, [values[0]; 3]);
        for (times, values) in times.windows(3).zip(values.windows(3)).step_by(2) {
            widen(&mut self.extremes, [values[0], values[1], values[2]]);
            // Simpson's rule.
            for (value, weight) in values.iter().zip([1.0, 4.0, 1.0]) {
                let (share, difference) = (weight * (times[2] - times[0]) / 6.0, value - self.level);
                (0..3).for_each(|power| self.moments[power] += share * difference.powi(power as i32));
            }
        }
    }

    fn statistics(&self) -> ProbeStatistics {
        let [duration, first, second] = self.moments;
        let [shift, square] =
            [first, second].map(|moment| if duration > 0.0 { moment / duration } else { 0.0 });
        let deviation = if self.level.is_nan() { f64::NAN } else { (square - shift * shift).max(0.0).sqrt() };
        ProbeStatistics { extremes: self.extremes, mean: self.level + shift, deviation }
    }
}

impl Stored for Sums {
    fn write(&self, numbers: &mut Vec<f64>) {
        numbers.extend(self.ever.iter().chain(&self.extremes).chain([&self.level]).chain(&self.moments));
    }

    fn read(&mut self, numbers: &mut dyn Iterator<Item = f64>) -> Option<()> {
        self.ever.read(numbers)?;
        self.extremes.read(numbers)?;
        self.level.read(numbers)?;
        self.moments.read(numbers)
    }
}
