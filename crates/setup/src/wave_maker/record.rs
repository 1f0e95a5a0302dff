//! The source that makes the waves of a gauge's record.
//!
//! Each frequency of the record is divided by the wave maker's gain for it. The record is first mirrored at its end, which
//! makes it periodic without a jump.

use std::f64::consts::PI;

use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;
use undular_io::case::CaseError;
use undular_io::samples::Curve;
use undular_solver::Function;

use super::Site;
use crate::functions::function_of_time;

/// The record is sampled at this many times: twenty for each wave of a record that has a thousand and a half.
const SAMPLES: usize = 1 << 15;
/// The source is made narrow enough for the frequencies that hold this share of the record's variance...
const MAIN_SHARE: f64 = 0.9;
/// ...and makes no wave for which `k l` is above this. It would have to be 55 times as strong for it.
const SHORTEST: f64 = 4.0;
/// The filter falls to zero over this last fraction of the frequencies that it passes, so that it does not ring.
const TAPER: f64 = 0.1;
/// The gain is worked out at so many frequencies, and is linear between them.
const GAINS: usize = 256;
/// Waves that cannot be made get a warning if they are this fraction of the record, in the root mean square.
const LOST: f64 = 0.02;

/// `s(t)` for a record from 0 to `end`, the highest of its main angular frequencies, and `l`.
pub(super) fn signal<const D: usize>(
    site: &Site<D>,
    record: &Function,
    end: f64,
    warnings: &mut Vec<String>,
) -> Result<(Function, f64, f64), CaseError> {
    let refusal = |problem: &str| CaseError::new("wave_maker.record", problem);
    let value = |sample: usize| record.at(&[[0.0; D]], end * sample as f64 / SAMPLES as f64)[0];
    let values: Vec<f64> = (0..=SAMPLES).map(value).collect();
    if !values.iter().all(|value| value.is_finite()) {
        return Err(refusal("is not finite at some time of the run"));
    }
    let mirrored = values.iter().chain(values[1..SAMPLES].iter().rev());
    let mut spectrum: Vec<Complex64> = mirrored.map(|&value| value.into()).collect();
    let mut planner = FftPlanner::new();
    planner.plan_fft_forward(spectrum.len()).process(&mut spectrum);

    let frequency = |mode: usize| PI * mode.min(2 * SAMPLES - mode) as f64 / end;
    let variance: f64 = spectrum[1..=SAMPLES].iter().map(Complex64::norm_sqr).sum();
    let mut below = 0.0;
    let main = (1..SAMPLES).find(|&mode| {
        below += spectrum[mode].norm_sqr();
        below >= MAIN_SHARE * variance
    });
    let main = frequency(main.unwrap_or(SAMPLES));
    let width =
        site.width(main).ok_or_else(|| refusal("has waves that are too short for the equation there"))?;

    let filter = Filter::new(site, main, width);
    let mut lost = 0.0;
    for (mode, amplitude) in spectrum.iter_mut().enumerate() {
        let (passed, inverse_gain) = filter.at(frequency(mode));
        lost += 0.5 * (1.0 - passed).powi(2) * amplitude.norm_sqr();
        *amplitude *= passed * inverse_gain / (2 * SAMPLES) as f64;
    }
    if lost > LOST * LOST * variance {
        warnings.push(format!(
            "wave_maker.record: {:.0}% of it has periods below {:.3}, which the wave maker leaves out",
            100.0 * (lost / variance).sqrt(),
            2.0 * PI / filter.highest
        ));
    }
    planner.plan_fft_inverse(spectrum.len()).process(&mut spectrum);
    let signal =
        Curve::evenly_spaced([0.0, end], spectrum[..=SAMPLES].iter().map(|value| value.re).collect());
    Ok((function_of_time(signal.map_err(|error| refusal(&error.to_string()))?), main, width))
}

/// From the amplitude of a wave to that of its source.
struct Filter {
    /// The highest frequency that is made.
    highest: f64,
    /// At evenly spaced frequencies from 0 to that.
    inverse_gains: Vec<f64>,
}

impl Filter {
    fn new<const D: usize>(site: &Site<D>, main: f64, width: f64) -> Self {
        let is_made = |frequency: f64| site.wave_number(frequency).is_some_and(|k| k * width < SHORTEST);
        // No wave is faster than a long one.
        let mut limits = [main, main.max(SHORTEST * site.speed / width)];
        for _ in 0..GAINS.ilog2() {
            let middle = 0.5 * (limits[0] + limits[1]);
            limits[usize::from(!is_made(middle))] = middle;
        }
        let highest = limits[0];
        // The gain is level at frequency 0, where there is no wave to find.
        let inverse_gain = |index: usize| {
            site.gain(highest * (index as f64).max(0.1) / GAINS as f64, width).map_or(0.0, f64::recip)
        };
        Self { highest, inverse_gains: (0..=GAINS).map(inverse_gain).collect() }
    }

    /// The share of a frequency that passes, and the reciprocal of its gain.
    fn at(&self, frequency: f64) -> (f64, f64) {
        let share = (frequency / self.highest).min(1.0);
        let passed = (0.5 * PI * ((1.0 - share) / TAPER).min(1.0)).sin().powi(2);
        let place = share * GAINS as f64;
        let index = (place as usize).min(GAINS - 1);
        let [below, above] = [self.inverse_gains[index], self.inverse_gains[index + 1]];
        (passed, below + (place - index as f64) * (above - below))
    }
}
