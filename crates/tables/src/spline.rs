//! Cubic splines in Hermite form.

use undular_input::ContentError;

use super::limiter;

/// What joins neighbouring samples.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Interpolation {
    /// A cubic spline.
    #[default]
    Cubic,
    /// Straight lines.
    Linear,
}

/// At least two knots, increasing.
#[derive(Clone, Debug)]
pub(super) struct Axis(Vec<f64>);

impl Axis {
    pub fn new(name: &str, knots: Vec<f64>) -> Result<Self, ContentError> {
        if knots.len() < 2 {
            return Err(ContentError::new(format!("at least two different values of {name} are needed")));
        }
        Ok(Self(knots))
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn range(&self) -> [f64; 2] {
        [self.0[0], self.0[self.len() - 1]]
    }

    pub fn width(&self, interval: usize) -> f64 {
        self.0[interval + 1] - self.0[interval]
    }

    /// The interval that holds `x`, or the nearest, and the fraction of it that lies before `x`.
    pub fn locate(&self, x: f64) -> (usize, f64) {
        let i = self.0[1..self.len() - 1].partition_point(|&knot| knot <= x);
        (i, (x - self.0[i]) / self.width(i))
    }

    /// The spline through `values`, with its slopes cut back wherever it would overshoot.
    pub fn fit(&self, values: &[f64]) -> Result<Fit, ContentError> {
        let widths: Vec<f64> = self.0.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let secants: Vec<f64> = values.windows(2).zip(&widths).map(|(y, h)| (y[1] - y[0]) / h).collect();
        let mut slopes = spline_slopes(&widths, &secants);
        if !slopes.iter().chain(&widths).all(|number| number.is_finite()) {
            return Err(ContentError::new("the samples are too large or too close together to interpolate"));
        }
        let allowances = limiter::allowances(&widths, &secants, values);
        limiter::limit(&mut slopes, &widths, &secants, &allowances);
        Ok(Fit { slopes, allowances })
    }
}

/// A spline along one [`Axis`].
pub(super) struct Fit {
    /// At each knot.
    pub slopes: Vec<f64>,
    /// For each interval: see [`limiter::allowances`].
    pub allowances: Vec<f64>,
}

/// The weights `[end][value or slope]` at the fraction `s` of an interval of width `h`.
pub(super) fn weights(interpolation: Interpolation, s: f64, h: f64) -> [[f64; 2]; 2] {
    let r = 1.0 - s;
    match interpolation {
        Interpolation::Cubic => {
            [[r * r * (1.0 + 2.0 * s), h * s * r * r], [s * s * (1.0 + 2.0 * r), -h * s * s * r]]
        }
        Interpolation::Linear => [[r, 0.0], [s, 0.0]],
    }
}

/// The slope at the outer end of a parabola over two intervals, given as `[near, far]`.
fn end_slope(h: [f64; 2], s: [f64; 2]) -> f64 {
    s[0] + (s[0] - s[1]) * h[0] / (h[0] + h[1])
}

/// The slope at knot `i` of the parabola through it and its two neighbours.
fn central_slope(h: &[f64], s: &[f64], i: usize) -> f64 {
    (s[i - 1] * h[i] + s[i] * h[i - 1]) / (h[i - 1] + h[i])
}

/// Slopes that make the second derivative continuous, and the third at the second and last but one knot.
fn spline_slopes(h: &[f64], s: &[f64]) -> Vec<f64> {
    let n = h.len();
    match *s {
        [s] => return vec![s, s],
        [a, b] => {
            return vec![
                end_slope([h[0], h[1]], [a, b]),
                central_slope(h, s, 1),
                end_slope([h[1], h[0]], [b, a]),
            ];
        }
        _ => {}
    }
    let end = |near: usize, far: usize| {
        let span = h[near] + h[far];
        (h[far], span, ((h[near] + 2.0 * span) * h[far] * s[near] + h[near] * h[near] * s[far]) / span)
    };
    // Rows of the tridiagonal system: below, on and above the diagonal, and the right side.
    let row = |i: usize| {
        if i == 0 {
            let (diagonal, above, right) = end(0, 1);
            [0.0, diagonal, above, right]
        } else if i == n {
            let (diagonal, below, right) = end(n - 1, n - 2);
            [below, diagonal, 0.0, right]
        } else {
            [h[i], 2.0 * (h[i - 1] + h[i]), h[i - 1], 3.0 * (h[i] * s[i - 1] + h[i - 1] * s[i])]
        }
    };
    let (mut ratios, mut slopes) = (Vec::with_capacity(n + 1), Vec::with_capacity(n + 1));
    let (mut ratio, mut slope) = (0.0, 0.0);
    for [below, diagonal, above, right] in (0..=n).map(row) {
        let pivot = diagonal - below * ratio;
        (ratio, slope) = (above / pivot, (right - below * slope) / pivot);
        ratios.push(ratio);
        slopes.push(slope);
    }
    for i in (0..n).rev() {
        slopes[i] -= ratios[i] * slopes[i + 1];
    }
    slopes
}
