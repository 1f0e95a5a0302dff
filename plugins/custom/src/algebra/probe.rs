//! Evaluating an expression on the scales that it has itself, and on both sides of a place where it may jump.

use undular_formula::Formula;

use super::{Expression, Factor};

/// The search looks at this many powers of ten on either side of each scale.
const DECADES: i32 = 20;
/// What all else is set to in turn, on its own scale, while one field runs through its values.
pub const SETTINGS: [f64; 2] = [0.37, -0.61];
/// The change across a switch is taken over a few units in the last place, and over this many times as far.
const WIDER: f64 = 1e11;
/// Without a jump the first is less than this share of the second. A cube root gives 2e-4.
const CONTINUOUS: f64 = 1e-3;
/// A change below this share of the values is round-off.
const ROUND_OFF: f64 = 1e-13;
/// A function has a limit on each side of a jump if it changes there by less than this share of the jump.
const SETTLED: f64 = 0.1;

/// An expression as a function of all that it reads.
pub struct Probe {
    pub leaves: Vec<Factor>,
    /// For each leaf, the zero and the unit of each linear function of it that occurs, and last 0 and 1.
    scales: Vec<Vec<[f64; 2]>>,
    pub formula: Option<Formula>,
}

impl Probe {
    /// More scales of one leaf are not looked at, which bounds the work.
    const MOST_SCALES: usize = 8;

    pub fn new(expression: &Expression) -> Self {
        let leaves = Vec::from_iter(expression.collect(|own| own.inner().is_empty().then(|| own.clone())));
        let scales_of = |leaf: &Factor| {
            let mut lines: Vec<[f64; 2]> = Vec::new();
            expression.visit(&mut |factor, _| {
                for line in factor.inner().iter().filter_map(|inner| inner.as_line(leaf)) {
                    lines.extend((lines.len() < Self::MOST_SCALES && !lines.contains(&line)).then_some(line));
                }
            });
            lines.push([0.0, 1.0]);
            lines
        };
        let mut probe = Self { scales: leaves.iter().map(scales_of).collect(), leaves, formula: None };
        probe.formula = probe.compile(expression);
        probe
    }

    fn compile(&self, part: &Expression) -> Option<Formula> {
        part.compile(self.leaves.len(), &|leaf| self.leaves.partition_point(|other| other < leaf)).ok()
    }

    pub fn fields(&self) -> impl Iterator<Item = usize> {
        (0..self.leaves.len()).filter(|&leaf| matches!(self.leaves[leaf], Factor::Field(_)))
    }

    /// Values of all leaves, no two of which are alike.
    pub fn point(&self, setting: f64) -> Vec<f64> {
        let value = |(index, scales): (usize, &Vec<[f64; 2]>)| {
            scales[0][0] + scales[0][1] * setting * (1.0 + 0.1 * index as f64)
        };
        self.scales.iter().enumerate().map(value).collect()
    }

    /// Values of one leaf on all its scales, in order.
    pub fn grid(&self, leaf: usize) -> Vec<f64> {
        let steps = || (-2 * DECADES..=2 * DECADES).map(|half| 10f64.powf(0.5 * f64::from(half)));
        let around =
            |&[zero, unit]: &[f64; 2]| steps().flat_map(move |step| [zero - step * unit, zero + step * unit]);
        let mut grid: Vec<f64> =
            self.scales[leaf].iter().flat_map(around).filter(|own| own.is_finite()).collect();
        grid.sort_by(f64::total_cmp);
        grid
    }

    /// Whether it was seen to be continuous where `level` changes its sign, and never seen to jump there.
    pub fn is_continuous_across(&self, level: &Expression) -> bool {
        let verdicts = self.across(level, self.fields(), is_continuous);
        !verdicts.is_empty() && verdicts.into_iter().all(|verdict| verdict)
    }

    /// The verdict of a test at each place where `level` changes its sign along one of some leaves.
    pub fn across(
        &self,
        level: &Expression,
        leaves: impl Iterator<Item = usize>,
        test: fn(Crossing) -> bool,
    ) -> Vec<bool> {
        let (Some(formula), Some(level)) = (&self.formula, self.compile(level)) else { return Vec::new() };
        let mut verdicts = Vec::new();
        for (leaf, setting) in
            leaves.filter(|&own| level.uses(own)).flat_map(|own| SETTINGS.map(|setting| (own, setting)))
        {
            let point = self.point(setting);
            let along = |formula: &Formula, value: f64| {
                formula.value(&[&point[..leaf], &[value], &point[leaf + 1..]].concat())
            };
            let signs = self.grid(leaf).into_iter().map(|value| (value, along(&level, value)));
            let signs: Vec<(f64, f64)> = signs.filter(|(_, level)| level.abs() > 0.0).collect();
            for pair in signs.windows(2).filter(|pair| (pair[0].1 > 0.0) != (pair[1].1 > 0.0)) {
                let is_before = |value: f64| along(&level, value) * pair[0].1.signum() > 0.0;
                let range = bisect([pair[0].0, pair[1].0], is_before);
                verdicts.extend(Crossing::new(|value| along(formula, value), range).map(test));
            }
        }
        verdicts
    }
}

/// Narrows a range down to where a test stops holding.
fn bisect([mut low, mut high]: [f64; 2], holds: impl Fn(f64) -> bool) -> [f64; 2] {
    for _ in 0..2 * f64::MANTISSA_DIGITS {
        let middle = 0.5 * (low + high);
        *(if holds(middle) { &mut low } else { &mut high }) = middle;
    }
    [low, high]
}

/// What a function does across a narrow range.
pub struct Crossing {
    change: f64,
    /// Its greater change on the way from there to [`WIDER`] times as far, on either side.
    far_change: f64,
    round_off: f64,
    is_at_zero: bool,
}

impl Crossing {
    /// There is none if the function is not defined there.
    fn new(function: impl Fn(f64) -> f64, [low, high]: [f64; 2]) -> Option<Self> {
        let reach = 8.0 * (high - low).max(f64::EPSILON * low.abs());
        let [[before, after], [far_before, far_after]] =
            [reach, WIDER * reach].map(|own| [function(low - own), function(high + own)]);
        let change = (after - before).abs();
        let far_change = (far_before - before).abs().max((far_after - after).abs());
        let (round_off, is_at_zero) = (ROUND_OFF * before.abs(), low * high <= 0.0);
        (change + far_change).is_finite().then_some(Self { change, far_change, round_off, is_at_zero })
    }
}

fn is_continuous(crossing: Crossing) -> bool {
    // Beside zero the numbers lie so close that any power of the distance has all but vanished.
    let share = if crossing.is_at_zero { 1.0 } else { CONTINUOUS };
    crossing.change <= (share * crossing.far_change).max(crossing.round_off)
}

/// Whether it jumps, and has no pole.
pub fn has_two_limits(crossing: Crossing) -> bool {
    crossing.change > (crossing.far_change / SETTLED).max(crossing.round_off)
}
