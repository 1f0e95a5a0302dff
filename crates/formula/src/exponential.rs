//! `exp`, `sech` and `tanh` without branches or calls, so that loops over them vectorise. Solitary
//! waves and fronts are made of these three. The tests hold them within 4 ulp of the system's.

/// Adding this rounds a number to an integer, which then stands in the low bits of the sum.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// ln 2 in two parts. The first has few enough bits for its multiples to be exact.
const LN_2_HIGH: f64 = 0.693_147_180_369_123_8;
const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;

/// `1 / (n + 2)!`
const TAYLOR: [f64; 12] = {
    let (mut terms, mut factorial, mut n) = ([0.0; 12], 1.0, 0);
    while n < terms.len() {
        factorial *= (n + 2) as f64;
        terms[n] = 1.0 / factorial;
        n += 1;
    }
    terms
};

/// An integer `k` and a small `p` with `exp(x) = 2^k (1 + p)`.
#[inline(always)]
fn reduce(x: f64) -> (f64, f64) {
    let k = (x * std::f64::consts::LOG2_E + ROUNDER) - ROUNDER;
    let r = (x - k * LN_2_HIGH) - k * LN_2_LOW;
    let r2 = r * r;
    let r4 = r2 * r2;
    let cubic = |n: usize| (TAYLOR[n] + TAYLOR[n + 1] * r) + r2 * (TAYLOR[n + 2] + TAYLOR[n + 3] * r);
    (k, r + r2 * (cubic(0) + r4 * (cubic(4) + r4 * cubic(8))))
}

/// `2^k` for an integer with `|k| ≤ 1022`.
#[inline(always)]
fn two_to(k: f64) -> f64 {
    f64::from_bits((k + (ROUNDER + 1023.0)).to_bits() << 52)
}

#[inline(always)]
pub(crate) fn exp(x: f64) -> f64 {
    // Underflow is slow on many processors, so results that are sure to vanish skip it.
    let vanishes = x < -746.0;
    let (k, p) = reduce(if vanishes { 0.0 } else { x.clamp(-746.0, 710.0) });
    // Two factors, so that overflow and gradual underflow come out right.
    let half = (0.5 * k + ROUNDER) - ROUNDER;
    if vanishes { 0.0 } else { (1.0 + p) * two_to(half) * two_to(k - half) }
}

#[inline(always)]
pub(crate) fn sech(x: f64) -> f64 {
    let decay = exp(-x.abs());
    2.0 * decay / (1.0 + decay * decay)
}

#[inline(always)]
pub(crate) fn tanh(x: f64) -> f64 {
    let (k, p) = reduce(2.0 * x.abs().clamp(0.0, 20.0));
    let scale = two_to(k);
    let growth = scale * p + (scale - 1.0);
    (growth / (growth + 2.0)).copysign(x)
}
