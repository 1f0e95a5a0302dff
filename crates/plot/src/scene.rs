//! A picture as a list of things to draw, in CSS pixels from the top left. SVG and PNG both start here.

use tiny_skia::Pixmap;

use crate::colour::{Colour, INK};
use crate::text::{self, Anchor, Label};

pub type Point = [f64; 2];

/// Image pixels to a CSS pixel.
pub const DENSITY: f64 = 2.0;
pub const TICK_SIZE: f64 = 11.0;
pub const LABEL_SIZE: f64 = 12.5;

#[derive(Clone, Copy, Debug)]
pub struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    pub fn width(&self) -> f64 {
        self.right - self.left
    }

    pub fn height(&self) -> f64 {
        self.bottom - self.top
    }

    pub fn centre(&self) -> Point {
        [(self.left + self.right) / 2.0, (self.top + self.bottom) / 2.0]
    }

    /// Shrinks the rectangle by its left, top, right and bottom margins.
    pub fn inset(&self, [left, top, right, bottom]: [f64; 4]) -> Self {
        Self {
            left: self.left + left,
            top: self.top + top,
            right: self.right - right,
            bottom: self.bottom - bottom,
        }
    }

    /// With its sides on whole pixels, so that images line up with their frames.
    pub fn rounded(&self) -> Self {
        let [left, top] = [self.left.round(), self.top.round()];
        Self {
            left,
            top,
            right: self.right.round().max(left + 1.0),
            bottom: self.bottom.round().max(top + 1.0),
        }
    }

    pub fn outline(&self) -> Vec<Point> {
        let Self { left, top, right, bottom } = *self;
        vec![[left, top], [right, top], [right, bottom], [left, bottom], [left, top]]
    }

    /// The part of a segment that is inside (Liang and Barsky).
    pub fn clip(&self, a: Point, b: Point) -> Option<[Point; 2]> {
        if !a.iter().chain(&b).all(|coordinate| coordinate.is_finite()) {
            return None;
        }
        let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
        for (axis, [low, high]) in [[self.left, self.right], [self.top, self.bottom]].into_iter().enumerate()
        {
            let [low, high, run] = [low - 1e-6 - a[axis], high + 1e-6 - a[axis], b[axis] - a[axis]];
            if run != 0.0 {
                enter = enter.max((low / run).min(high / run));
                leave = leave.min((low / run).max(high / run));
            } else if low > 0.0 || high < 0.0 {
                return None;
            }
        }
        let at = |t: f64| [0, 1].map(|axis| a[axis] * (1.0 - t) + b[axis] * t);
        (enter <= leave).then(|| [at(enter), at(leave)])
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Pen {
    pub colour: Colour,
    pub width: f64,
    /// The lengths of a dash and of a gap.
    pub dashes: Option<[f64; 2]>,
}

impl Pen {
    pub const AXIS: Self = Self::solid(INK, 0.8);

    pub const fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashes: None }
    }
}

pub enum Item {
    Lines(Vec<Vec<Point>>, Pen),
    /// Centres, radius, colour.
    Dots(Vec<Point>, f64, Colour),
    Text(Label),
    Image(Rect, Pixmap),
}

pub struct Scene {
    pub size: Point,
    pub items: Vec<Item>,
}

impl Scene {
    pub fn line(&mut self, points: impl Into<Vec<Point>>, pen: Pen) {
        self.items.push(Item::Lines(vec![points.into()], pen));
    }

    /// Draws segments inside `frame`. Those that meet are joined, and steps too short to see are merged.
    pub fn segments(&mut self, segments: impl Iterator<Item = [Point; 2]>, frame: &Rect, pen: Pen) {
        let mut lines: Vec<Vec<Point>> = Vec::new();
        for [a, b] in segments.filter_map(|[a, b]| frame.clip(a, b)) {
            match lines.last_mut().filter(|line| line.last() == Some(&a)) {
                Some(line) => {
                    let before = line[line.len() - 2];
                    if (a[0] - before[0]).abs() + (a[1] - before[1]).abs() < 0.25 {
                        line.pop();
                    }
                    line.push(b);
                }
                None => lines.push(vec![a, b]),
            }
        }
        self.items.push(Item::Lines(lines, pen));
    }

    /// One line of text, whose capitals are centred on the height of `at`.
    pub fn text(&mut self, content: &str, at: Point, size: f64, anchor: Anchor) {
        self.items.push(Item::Text(text::set(content, at, size, anchor, false)));
    }

    /// Text that reads upwards, centred on `at`. A single letter stays upright.
    pub fn upward_text(&mut self, content: &str, at: Point, size: f64) {
        self.items.push(Item::Text(text::set(
            content,
            at,
            size,
            Anchor::Middle,
            content.chars().count() > 1,
        )));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clipping_keeps_the_inside_part() {
        let frame = Rect { left: 0.0, top: 0.0, right: 10.0, bottom: 4.0 };
        let clipped = |a, b| frame.clip(a, b).map(|ends| ends.map(|end: Point| end.map(f64::round)));
        assert_eq!(clipped([-2.0, 0.0], [6.0, 8.0]), Some([[0.0, 2.0], [2.0, 4.0]]));
        assert_eq!(clipped([3.0, 9.0], [3.0, 1.0]), Some([[3.0, 4.0], [3.0, 1.0]]));
        assert_eq!(clipped([11.0, 0.0], [11.0, 3.0]), None);
        assert_eq!(clipped([1.0, f64::NAN], [2.0, 3.0]), None);
    }
}
