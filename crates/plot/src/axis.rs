//! Scales, round tick values, and the frame around a pair of axes.

use crate::colour::GRID;
use crate::scene::{LABEL_SIZE, Pen, Point, Rect, Scene, TICK_SIZE};
use crate::text::{self, Anchor};

/// The least and the greatest of the finite values; inverted if there are none.
pub fn extent(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let finite = values.into_iter().filter(|value| value.is_finite());
    finite.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| [low.min(value), high.max(value)])
}

/// The nearest of 1, 2 and 5 times a power of ten.
pub fn round_step(rough: f64) -> f64 {
    let power = 10_f64.powf(rough.log10().floor());
    let choices = [(1.5, 1.0), (3.3, 2.0), (7.2, 5.0)];
    power * choices.into_iter().find(|(limit, _)| rough / power < *limit).map_or(10.0, |(_, step)| step)
}

fn power_of_ten(exponent: i32) -> String {
    let raised =
        |letter: char| letter.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize));
    "10".chars().chain(exponent.to_string().chars().map(|letter| raised(letter).unwrap_or('⁻'))).collect()
}

/// A number for a title or a legend, to about four digits.
pub fn brief(value: f64) -> String {
    let rounded: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    let is_plain = rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs());
    if is_plain { format!("{rounded}") } else { format!("{rounded:e}") }.replace('-', "−")
}

pub struct Axis {
    /// The ends; on a logarithmic axis, their logarithms.
    ends: [f64; 2],
    is_log: bool,
    /// The caller's label, with any factor that the ticks share.
    pub label: String,
    /// Each tick's fraction of the way along, and its text, which is empty for a minor tick.
    pub ticks: Vec<(f64, String)>,
}

impl Axis {
    /// About `count` ticks over `range`, widened at each end by the fraction `margin`.
    pub fn linear(label: &str, range: [f64; 2], margin: f64, count: f64) -> Self {
        let ends = widen(range, margin);
        let step = round_step((ends[1] - ends[0]) / count.max(2.0));
        let largest = ends[0].abs().max(ends[1].abs());
        let exponent = if largest < 5e-3 || step >= 1e5 { largest.log10().floor() as i32 } else { 0 };
        let factor = 10_f64.powi(exponent);
        let decimals = (-(step / factor).log10() - 1e-6).ceil() as usize;
        let label =
            if exponent == 0 { label.to_owned() } else { format!("{label} (×{})", power_of_ten(exponent)) };
        let mut axis = Self { ends, is_log: false, label, ticks: Vec::new() };
        for index in (ends[0] / step - 1e-6).ceil() as i64..=(ends[1] / step + 1e-6).floor() as i64 {
            let value = index as f64 * step;
            axis.ticks
                .push((axis.fraction(value), format!("{:.decimals$}", value / factor).replace('-', "−")));
        }
        axis
    }

    /// As [`Axis::linear`], for positive values.
    pub fn logarithmic(label: &str, range: [f64; 2], margin: f64, count: f64) -> Self {
        let [low, high] = if range[0] <= range[1] { range.map(f64::log10) } else { [0.0, 1.0] };
        // At least 0.7 decades, so that two round values fall inside.
        let extra = ((0.7 - (high - low)) / 2.0).max(0.0);
        let ends = widen([low - extra, high + extra], margin);
        let decades = ends[1] - ends[0];
        let stride = (decades / (1.4 * count)).ceil() as i32;
        let mut axis = Self { ends, is_log: true, label: label.to_owned(), ticks: Vec::new() };
        for exponent in ends[0].floor() as i32..=ends[1].ceil() as i32 {
            for digit in 1..if stride == 1 { 10 } else { 2 } {
                let value = f64::from(digit) * 10_f64.powi(exponent);
                let text = match digit {
                    1 | 2 | 5 if decades < 2.0 => brief(value),
                    3 | 7 if decades < 1.1 => brief(value),
                    1 if exponent % stride == 0 => power_of_ten(exponent),
                    _ => String::new(),
                };
                if (-1e-9..=1.0 + 1e-9).contains(&axis.fraction(value)) {
                    axis.ticks.push((axis.fraction(value), text));
                }
            }
        }
        axis
    }

    /// 0 at the start and 1 at the end; not finite for a value that the axis cannot show.
    pub fn fraction(&self, value: f64) -> f64 {
        let value = if self.is_log { value.log10() } else { value };
        (value - self.ends[0]) / (self.ends[1] - self.ends[0])
    }

    /// The value at a fraction of a linear axis.
    pub fn value(&self, fraction: f64) -> f64 {
        self.ends[0] + fraction * (self.ends[1] - self.ends[0])
    }

    pub fn tick_width(&self) -> f64 {
        self.ticks.iter().map(|(_, text)| text::width(text, TICK_SIZE)).fold(0.0, f64::max)
    }

    /// The room that this needs left of a frame.
    pub fn left_margin(&self) -> f64 {
        (self.tick_width() + 34.0).max(66.0)
    }
}

/// Also gives a length to a range that has none.
fn widen([low, high]: [f64; 2], margin: f64) -> [f64; 2] {
    let [low, high] = if low <= high { [low, high].map(|end| end.clamp(-1e300, 1e300)) } else { [0.0, 1.0] };
    let size = low.abs().max(high.abs());
    let extra = match high - low {
        _ if size < 1e-290 => 1.0,
        length if length <= 1e-12 * size => 0.1 * size,
        length => margin * length,
    };
    [low - extra, high + extra]
}

/// Two axes in their place.
pub struct Axes {
    pub frame: Rect,
    pub x: Axis,
    pub y: Axis,
}

impl Axes {
    pub const BOTTOM_MARGIN: f64 = 46.0;

    pub fn place(&self, [x, y]: Point) -> Point {
        self.at([self.x.fraction(x), self.y.fraction(y)])
    }

    fn at(&self, [across, up]: Point) -> Point {
        [self.frame.left + across * self.frame.width(), self.frame.bottom - up * self.frame.height()]
    }

    pub fn draw_grid(&self, scene: &mut Scene) {
        let major = |axis: &Axis| -> Vec<f64> {
            axis.ticks.iter().filter(|(_, text)| !text.is_empty()).map(|tick| tick.0).collect()
        };
        let upright = major(&self.x).into_iter().map(|x| [self.at([x, 0.0]), self.at([x, 1.0])]);
        let level = major(&self.y).into_iter().map(|y| [self.at([0.0, y]), self.at([1.0, y])]);
        scene.segments(upright.chain(level), &self.frame, Pen::solid(GRID, 0.7));
    }

    pub fn draw_frame(&self, scene: &mut Scene) {
        let length = |text: &str| if text.is_empty() { 2.0 } else { 4.0 };
        scene.line(self.frame.outline(), Pen::AXIS);
        let mut free_from = f64::NEG_INFINITY;
        for (fraction, text) in &self.x.ticks {
            let [x, y] = self.at([*fraction, 0.0]);
            scene.line([[x, y], [x, y + length(text)]], Pen::AXIS);
            let half_width = text::width(text, TICK_SIZE) / 2.0;
            if !text.is_empty() && x - half_width > free_from {
                scene.text(text, [x, y + 13.0], TICK_SIZE, Anchor::Middle);
                free_from = x + half_width + 5.0;
            }
        }
        for (fraction, text) in &self.y.ticks {
            let [x, y] = self.at([0.0, *fraction]);
            scene.line([[x, y], [x - length(text), y]], Pen::AXIS);
            scene.text(text, [x - 7.0, y], TICK_SIZE, Anchor::End);
        }
        let [x, y] = self.frame.centre();
        scene.text(&self.x.label, [x, self.frame.bottom + 31.0], LABEL_SIZE, Anchor::Middle);
        scene.upward_text(&self.y.label, [self.frame.left - self.y.tick_width() - 20.0, y], LABEL_SIZE);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(axis: &Axis) -> String {
        let texts = axis.ticks.iter().map(|tick| tick.1.as_str()).filter(|text| !text.is_empty());
        texts.collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round() {
        assert_eq!(texts(&Axis::linear("x", [-0.1, 0.3], 0.0, 4.0)), "−0.1 0.0 0.1 0.2 0.3");
        let small = Axis::linear("u", [0.0, 6e-9], 0.0, 3.0);
        assert_eq!((texts(&small).as_str(), small.label.as_str()), ("0 2 4 6", "u (×10⁻⁹)"));
        assert_eq!(texts(&Axis::logarithmic("e", [1e-3, 2.0], 0.0, 5.0)), "10⁻³ 10⁻² 10⁻¹ 10⁰");
        assert_eq!(texts(&Axis::logarithmic("N", [20.0, 640.0], 0.05, 5.0)), "20 50 100 200 500");
    }

    #[test]
    fn every_range_gets_a_few_ticks() {
        let ends = [0.0, 5e-324, 1e-200, 1.0, 1.0 + 1e-15, 1.0 + 1e-9, 1e200, f64::MAX];
        let ranges = ends.iter().flat_map(|&a| ends.iter().flat_map(move |&b| [[a, b], [-a, b]]));
        for range in ranges.chain([extent([f64::NAN])]) {
            assert!((2..12).contains(&Axis::linear("", range, 0.05, 5.0).ticks.len()), "{range:?}");
            assert!(range[0] <= 0.0 || Axis::logarithmic("", range, 0.05, 5.0).ticks.len() < 800);
        }
    }
}
