//! Curves on a pair of axes, with a legend above them.

use crate::axis::{Axes, Axis, extent};
use crate::colour::{self, Colour, GREY, INK};
use crate::scene::{Item, Pen, Point, Rect, Scene, TICK_SIZE};
use crate::text::{self, Anchor};

const LEGEND_LINE: f64 = 16.0;
const LEGEND_SAMPLE: f64 = 27.0;
const RIGHT_MARGIN: f64 = 18.0;

/// One curve. It breaks at any point that is not finite, or not positive on a logarithmic axis.
#[derive(Clone, Debug)]
pub struct Series {
    pub(crate) label: String,
    pub(crate) points: Vec<Point>,
    colour: Option<Colour>,
    width: f64,
    dashes: Option<[f64; 2]>,
    marker_radius: Option<f64>,
}

impl Series {
    /// A solid line in the chart's next colour. An empty label keeps it out of the legend.
    pub fn new(label: &str, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let (label, points) = (label.to_owned(), points.into_iter().collect());
        Self { label, points, colour: None, width: 1.5, dashes: None, marker_radius: None }
    }

    /// Takes the palette's colour of this index.
    pub fn colour(self, index: usize) -> Self {
        Self { colour: Some(colour::category(index)), ..self }
    }

    /// Takes a colour from dark at 0 to light at 1, for curves that have an order.
    pub fn shade(self, fraction: f64) -> Self {
        Self { colour: Some(colour::scale(0.85 * fraction)), ..self }
    }

    /// Dashes the line.
    pub fn dashed(self) -> Self {
        Self { dashes: Some([5.0, 3.0]), ..self }
    }

    /// Marks each point.
    pub fn markers(self) -> Self {
        Self { marker_radius: Some(2.8), ..self }
    }

    /// Small marks without a line.
    pub fn dots(self) -> Self {
        Self { marker_radius: Some(1.8), width: 0.0, ..self }
    }

    /// A fine black line, for a reference or for one of very many.
    pub fn fine(self) -> Self {
        Self { colour: Some(INK), width: 0.5, ..self }
    }

    /// A dotted grey line, to guide the eye.
    pub fn guide(self) -> Self {
        Self { colour: Some(GREY), width: 1.2, dashes: Some([1.5, 2.5]), ..self }
    }

    fn draw(&self, scene: &mut Scene, line: &[Point], marks: &[Point], frame: &Rect) {
        let colour = self.colour.unwrap_or(INK);
        if self.width > 0.0 {
            let pen = Pen { colour, width: self.width, dashes: self.dashes };
            scene.segments(line.windows(2).map(|pair| [pair[0], pair[1]]), frame, pen);
        }
        // A curve of one point has no line to show it.
        if let Some(radius) = self.marker_radius.or((line.len() == 1).then_some(2.8)) {
            let inside = marks.iter().copied().filter(|&mark| frame.clip(mark, mark).is_some());
            scene.items.push(Item::Dots(inside.collect(), radius, colour));
        }
    }
}

/// A panel of curves.
#[derive(Clone, Debug)]
pub struct Chart {
    pub(crate) title: String,
    pub(crate) series: Vec<Series>,
    labels: [String; 2],
    is_log: [bool; 2],
    ranges: [Option<[f64; 2]>; 2],
}

impl Chart {
    /// Linear axes that fit the curves.
    pub fn new(title: &str, x_label: &str, y_label: &str) -> Self {
        let (title, labels) = (title.to_owned(), [x_label.to_owned(), y_label.to_owned()]);
        Self { title, series: Vec::new(), labels, is_log: [false; 2], ranges: [None; 2] }
    }

    /// Adds a curve on top.
    pub fn with(mut self, mut series: Series) -> Self {
        series.colour.get_or_insert(colour::category(self.series.len()));
        self.series.push(series);
        self
    }

    /// Adds curves on top.
    pub fn with_all(self, series: impl IntoIterator<Item = Series>) -> Self {
        series.into_iter().fold(self, Self::with)
    }

    /// Makes the horizontal axis logarithmic.
    pub fn log_x(self) -> Self {
        Self { is_log: [true, self.is_log[1]], ..self }
    }

    /// Makes the vertical axis logarithmic.
    pub fn log_y(self) -> Self {
        Self { is_log: [self.is_log[0], true], ..self }
    }

    /// Shows only this part of the horizontal axis.
    pub fn x_range(self, range: [f64; 2]) -> Self {
        Self { ranges: [Some(range), self.ranges[1]], ..self }
    }

    /// Fits the vertical axis to this range in place of the curves'.
    pub fn y_range(self, range: [f64; 2]) -> Self {
        Self { ranges: [self.ranges[0], Some(range)], ..self }
    }

    fn axis(&self, which: usize, tick_count: f64) -> Axis {
        let points = self.series.iter().flat_map(|series| &series.points);
        let values: Vec<f64> =
            self.ranges[which].map_or_else(|| points.map(|p| p[which]).collect(), Vec::from);
        let range = extent(values.into_iter().filter(|&value| !self.is_log[which] || value > 0.0));
        if self.is_log[which] {
            Axis::logarithmic(&self.labels[which], range, 0.06, tick_count)
        } else {
            Axis::linear(&self.labels[which], range, [0.0, 0.04][which], tick_count)
        }
    }

    /// The legend's rows in a cell of this width, as each entry's curve and width.
    fn legend(&self, cell_width: f64) -> Vec<Vec<(&Series, f64)>> {
        let named = self.series.iter().filter(|series| !series.label.is_empty());
        let width = |series: &Series| LEGEND_SAMPLE + text::width(&series.label, TICK_SIZE) + 12.0;
        let entries: Vec<_> = named.map(|series| (series, width(series))).collect();
        let fits = |row: &[(&Series, f64)]| row.iter().map(|entry| entry.1).sum::<f64>() <= cell_width - 70.0;
        // As few rows as fit, of equal length.
        let mut lengths = (1..=entries.len()).map(|rows| entries.len().div_ceil(rows));
        let length = lengths.find(|&length| entries.chunks(length).all(fits)).unwrap_or(1);
        entries.chunks(length).map(<[_]>::to_vec).collect()
    }

    pub(crate) fn legend_height(&self, cell_width: f64) -> f64 {
        LEGEND_LINE * self.legend(cell_width).len() as f64
    }

    /// Draws the axes in `cell`, and the legend just above it. Returns the frame of the axes.
    pub(crate) fn draw(&self, scene: &mut Scene, cell: Rect) -> Rect {
        let y = self.axis(1, (cell.height() / 55.0).max(3.0));
        let frame = cell.inset([y.left_margin(), 4.0, RIGHT_MARGIN, Axes::BOTTOM_MARGIN]).rounded();
        let axes = Axes { frame, x: self.axis(0, frame.width() / 65.0), y };
        axes.draw_grid(scene);
        for series in &self.series {
            let line: Vec<Point> = series.points.iter().map(|&point| axes.place(point)).collect();
            series.draw(scene, &line, &line, &frame);
        }
        axes.draw_frame(scene);
        let legend_area = Rect { top: 0.0, ..cell };
        for (height, row) in self.legend(cell.width()).into_iter().rev().enumerate() {
            let y = cell.top - LEGEND_LINE * (height as f64 + 0.5);
            let mut x = frame.centre()[0] + 6.0 - row.iter().map(|entry| entry.1).sum::<f64>() / 2.0;
            for (series, width) in row {
                series.draw(scene, &[[x, y], [x + 22.0, y]], &[[x + 11.0, y]], &legend_area);
                scene.text(&series.label, [x + LEGEND_SAMPLE, y], TICK_SIZE, Anchor::Start);
                x += width;
            }
        }
        frame
    }
}
