//! Tsitouras's explicit Runge-Kutta pair of orders 5 and 4 (doi:10.1016/j.camwa.2011.06.002).

use super::{Extension, Weights};
use multiversion::multiversion;

/// The times of stages 2 to 7, as fractions of the step.
const NODES: [f64; 6] = [0.161, 0.327, 0.9, 0.9800255409045097, 1.0, 1.0];
/// Their weights on the earlier stages' rates. The last stage is the solution.
const STAGES: [&[f64]; 6] = [
    &[0.161],
    &[-0.008480655492356989, 0.335480655492357],
    &[2.8971530571054935, -6.359448489975075, 4.3622954328695815],
    &[5.325864828439257, -11.748883564062828, 7.4955393428898365, -0.09249506636175525],
    &[5.86145544294642, -12.92096931784711, 8.159367898576159, -0.071584973281401, -0.028269050394068383],
    &[
        0.09646076681806523,
        0.01,
        0.4798896504144996,
        1.379008574103742,
        -3.290069515436081,
        2.324710524099774,
    ],
];
/// The weights of the difference between the solutions of orders 5 and 4.
const ERROR: [f64; 7] = [
    -0.001780011052225777,
    -0.0008164344596567469,
    0.007880878010261995,
    -0.1447110071732629,
    0.5823571654525552,
    -0.45808210592918697,
    1.0 / 66.0,
];

/// The weights of the rates in the continuous extension, which is of order 4, at the fraction `s` of a step of length `h`.
fn dense_weights(s: f64, h: f64) -> Weights {
    let square = s * s;
    let weights = [
        -1.0530884977290216
            * s
            * (s - 1.329989018975141)
            * (square - 1.4364028541716351 * s + 0.7139816917074209),
        0.1017 * square * (square - 2.1966568338249754 * s + 1.294985250737463),
        2.490627285651253 * square * (square - 2.3853564547206165 * s + 1.5780346820809248),
        -16.548102889244902 * square * (s - 1.2171292729553325) * (s - 0.6162040603780009),
        47.37952196281928 * square * (s - 1.2030712083723627) * (s - 0.6580472926535474),
        -34.87065786149661 * square * (s - 1.2) * (s - 2.0 / 3.0),
        2.5 * square * (s - 1.0) * (s - 0.6),
    ];
    weights.map(|weight| h * weight)
}

pub struct Tsitouras {
    /// The rate of each stage.
    rates: [Vec<f64>; 7],
    /// The estimated error of the last step.
    pub error: Vec<f64>,
}

impl Tsitouras {
    pub fn new(len: usize) -> Self {
        Self { rates: std::array::from_fn(|_| vec![0.0; len]), error: vec![0.0; len] }
    }

    /// The rate at the start of a step, which the caller provides.
    pub fn first_rate(&mut self) -> &mut [f64] {
        &mut self.rates[0]
    }

    /// The rate at the end of the last step.
    pub fn last_rate(&self) -> &[f64] {
        &self.rates[STAGES.len()]
    }

    /// That of the last step.
    pub fn extension(&self) -> Extension<'_> {
        Extension { vectors: self.rates.iter().map(Vec::as_slice).collect(), weights: dense_weights }
    }

    /// Its value at the fraction `s` of that step, which began at `y`.
    pub fn interpolate(&self, s: f64, h: f64, y: &[f64], value: &mut [f64]) {
        advance(value, Some(y), 1.0, &dense_weights(s, h), &self.rates);
    }

    /// One step from `y` to `end`. `rate(t, y, out)` may complete algebraic parts of `y` in place.
    pub fn step<E>(
        &mut self,
        t: f64,
        h: f64,
        y: &[f64],
        end: &mut [f64],
        mut rate: impl FnMut(f64, &mut [f64], &mut [f64]) -> Result<(), E>,
    ) -> Result<(), E> {
        for (stage, (node, weights)) in NODES.into_iter().zip(STAGES).enumerate() {
            advance(end, Some(y), h, weights, &self.rates);
            rate(t + node * h, end, &mut self.rates[stage + 1])?;
        }
        advance(&mut self.error, None, h, &ERROR, &self.rates);
        Ok(())
    }
}

/// `sum = start + h Σ weight · rate`
#[multiversion(targets("x86_64+avx2"))]
fn advance(sum: &mut [f64], start: Option<&[f64]>, h: f64, weights: &[f64], rates: &[Vec<f64>]) {
    // Each stretch stays in registers while all rates are added to it.
    const STRETCH: usize = 32;
    let (stretches, rest) = sum.as_chunks_mut::<STRETCH>();
    for (index, sum) in stretches.iter_mut().enumerate() {
        *sum = advanced(index * STRETCH, start, h, weights, rates);
    }
    for (index, sum) in (stretches.len() * STRETCH..).zip(rest) {
        [*sum] = advanced(index, start, h, weights, rates);
    }
}

/// `LEN` entries of that sum, from the `first` on.
#[inline(always)]
fn advanced<const LEN: usize>(
    first: usize,
    start: Option<&[f64]>,
    h: f64,
    weights: &[f64],
    rates: &[Vec<f64>],
) -> [f64; LEN] {
    let mut sum = [0.0; LEN];
    if let Some(start) = start {
        sum.copy_from_slice(&start[first..][..LEN]);
    }
    for (weight, rate) in weights.iter().zip(rates) {
        let rate = &rate[first..][..LEN];
        (0..LEN).for_each(|i| sum[i] += h * weight * rate[i]);
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_error_and_its_estimate_are_of_order_five() {
        // y = exp(sin t)
        let rate = |t: f64, y: f64| y * t.cos() + (y.ln() - t.sin()).sin();
        let run = |steps: u32| {
            let (mut pair, mut y, h, mut estimate) = (Tsitouras::new(1), [1.0], 2.0 / f64::from(steps), 0f64);
            for t in (0..steps).map(|step| f64::from(step) * h) {
                pair.rates[0][0] = rate(t, y[0]);
                let stage = |t, y: &mut [f64], out: &mut [f64]| {
                    out[0] = rate(t, y[0]);
                    Ok::<_, ()>(())
                };
                pair.step(t, h, &y.clone(), &mut y, stage).unwrap();
                estimate = estimate.max(pair.error[0].abs());
            }
            [(y[0] - 2f64.sin().exp()).abs(), estimate]
        };
        for (coarse, fine) in run(64).into_iter().zip(run(128)) {
            assert!(((coarse / fine).log2() - 5.0).abs() < 0.3, "{coarse} then {fine}");
        }
    }
}
