//! The graph of a field as a lit surface in a box, in parallel projection.

use tiny_skia::{Pixmap, PremultipliedColorU8};

use crate::axis::{Axis, extent};
use crate::colour::{self, GRID};
use crate::element::Facets;
use crate::raster;
use crate::scene::{DENSITY, Item, LABEL_SIZE, Pen, Point, Rect, Scene, TICK_SIZE};
use crate::text::Anchor;
use crate::view::View;

/// The viewer's direction, in degrees: round from the x axis, and up from the floor.
const AZIMUTH: f64 = -62.0;
const ELEVATION: f64 = 28.0;
/// The box's height over its longer side.
const HEIGHT: f64 = 0.6;
/// The unit vector towards the light.
const LIGHT: [f64; 3] = [-0.36, -0.48, 0.8];

/// Takes fractions of the three axes to the scene.
struct Camera {
    sides: [f64; 3],
    /// Unit vectors to the right, downwards, and towards the viewer.
    directions: [[f64; 3]; 3],
    zoom: f64,
    origin: Point,
}

impl Camera {
    fn fitted(aspect: f64, frame: &Rect) -> Self {
        let ((sin, cos), (up, level)) = (AZIMUTH.to_radians().sin_cos(), ELEVATION.to_radians().sin_cos());
        let directions = [[-sin, cos, 0.0], [cos * up, sin * up, -level], [cos * level, sin * level, up]];
        let aspect = aspect.clamp(0.4, 2.5);
        let sides = [aspect.recip().min(1.0), aspect.min(1.0), HEIGHT];
        let unit = Self { sides, directions, zoom: 1.0, origin: [0.0; 2] };
        let corner = |bits: u8| unit.place([1, 2, 4].map(|bit| f64::from(u8::from(bits & bit != 0))));
        let [x, y] = [0, 1].map(|axis| extent((0..8).map(|bits| corner(bits)[axis])));
        let zoom = (frame.width() / (x[1] - x[0])).min(frame.height() / (y[1] - y[0]));
        let [across, down] = frame.centre();
        Self {
            zoom,
            origin: [across - zoom * (x[0] + x[1]) / 2.0, down - zoom * (y[0] + y[1]) / 2.0],
            ..unit
        }
    }

    fn along(&self, direction: usize, point: [f64; 3]) -> f64 {
        (0..3).map(|k| self.directions[direction][k] * self.sides[k] * point[k]).sum()
    }

    fn place(&self, point: [f64; 3]) -> Point {
        [0, 1].map(|axis| self.origin[axis] + self.zoom * self.along(axis, point))
    }

    /// From 1 for a face square to the light, down to the ambient level.
    fn brightness(&self, [a, b, c]: [[f64; 3]; 3]) -> f64 {
        let [u, v] = [b, c].map(|corner| [0, 1, 2].map(|k| (corner[k] - a[k]) * self.sides[k]));
        let normal = [0, 1, 2].map(|k| u[(k + 1) % 3] * v[(k + 2) % 3] - u[(k + 2) % 3] * v[(k + 1) % 3]);
        let facing = raster::blend(normal, LIGHT) * normal[2].signum() / raster::blend(normal, normal).sqrt();
        (0.76 + 0.3 * facing).min(1.0)
    }
}

pub fn draw(view: &View, scene: &mut Scene, cell: Rect) -> Rect {
    let names = [view.sheet.0.axes[0], view.sheet.0.axes[1], view.sheet.0.name.as_str()];
    let axes = [0, 1, 2].map(|k| Axis::linear(names[k], view.bounds[k], 0.0, 3.6));
    let frame = cell.inset([axes[2].left_margin() - 4.0, 0.0, 44.0, 30.0]).rounded();
    let camera = Camera::fitted(view.aspect(), &frame);
    draw_walls(&axes, &camera, scene);
    scene.items.push(Item::Image(frame, paint(&view.sheet.0, &axes, &camera, &frame)));
    draw_axes(&axes, &camera, scene);
    frame
}

/// A grid on the floor and the two far walls, which are at x = 0 and y = 1.
fn draw_walls(axes: &[Axis; 3], camera: &Camera, scene: &mut Scene) {
    for (which, axis) in axes.iter().enumerate() {
        for s in axis.ticks.iter().map(|tick| tick.0).chain([0.0, 1.0]) {
            let line = match which {
                0 => [[s, 0.0, 0.0], [s, 1.0, 0.0], [s, 1.0, 1.0]],
                1 => [[1.0, s, 0.0], [0.0, s, 0.0], [0.0, s, 1.0]],
                _ => [[0.0, 0.0, s], [0.0, 1.0, s], [1.0, 1.0, s]],
            };
            scene.line(line.map(|point| camera.place(point)), Pen::solid(GRID, 0.8));
        }
    }
}

fn draw_axes(axes: &[Axis; 3], camera: &Camera, scene: &mut Scene) {
    // Each axis's start, the way that its ticks point, and how their texts hang.
    let places = [
        ([0.0; 3], [-0.5, 0.87], Anchor::Middle),
        ([1.0, 0.0, 0.0], [0.9, 0.44], Anchor::Start),
        ([0.0; 3], [-1.0, 0.0], Anchor::End),
    ];
    for (which, (axis, (start, outward, anchor))) in axes.iter().zip(places).enumerate() {
        let at = |fraction: f64, distance: f64| {
            let mut point = start;
            point[which] = fraction;
            [0, 1].map(|k| camera.place(point)[k] + distance * outward[k])
        };
        scene.line([at(0.0, 0.0), at(1.0, 0.0)], Pen::AXIS);
        for (fraction, text) in &axis.ticks {
            scene.line([at(*fraction, 0.0), at(*fraction, 4.0)], Pen::AXIS);
            scene.text(text, at(*fraction, [15.0, 8.0, 7.0][which]), TICK_SIZE, anchor);
        }
        match which {
            0 => scene.text(&axis.label, at(0.5, 34.0), LABEL_SIZE, anchor),
            1 => scene.text(&axis.label, at(0.5, axis.tick_width() + 22.0), LABEL_SIZE, anchor),
            _ => scene.upward_text(&axis.label, at(0.5, axis.tick_width() + 20.0), LABEL_SIZE),
        }
    }
}

/// The nearest triangle wins each pixel. Two by two samples to a pixel smooth the outline.
fn paint(sheet: &Facets, axes: &[Axis; 3], camera: &Camera, frame: &Rect) -> Pixmap {
    let mut image = raster::blank([frame.width() * DENSITY, frame.height() * DENSITY]);
    let size = [2 * image.width(), 2 * image.height()];
    let mut samples = vec![(f32::NEG_INFINITY, [0_u8; 4]); (size[0] * size[1]) as usize];
    for corners in sheet.triangles() {
        let corners = corners.map(|corner| [0, 1, 2].map(|k| axes[k].fraction(corner[k])));
        let (brightness, depths) =
            (camera.brightness(corners), corners.map(|corner| camera.along(2, corner)));
        let placed = corners.map(|corner| camera.place(corner));
        let placed =
            placed.map(|[x, y]| [x - frame.left, y - frame.top].map(|length| 2.0 * DENSITY * length));
        raster::scan(placed, size, |sample, weights| {
            let [x, y, z] = [0, 1, 2].map(|k| raster::blend(weights, corners.map(|corner| corner[k])));
            let depth = raster::blend(weights, depths) as f32;
            if depth > samples[sample].0 && (0.0..=1.0).contains(&x) && (0.0..=1.0).contains(&y) {
                let [red, green, blue] = colour::mix([0; 3], colour::scale(z), brightness);
                samples[sample] = (depth, [red, green, blue, 255]);
            }
        });
    }
    let (width, stride) = (image.width() as usize, size[0] as usize);
    for (index, pixel) in image.pixels_mut().iter_mut().enumerate() {
        let first = 2 * (index / width * stride + index % width);
        let block = [0, 1, stride, stride + 1].map(|offset| samples[first + offset].1);
        let [red, green, blue, alpha] =
            [0, 1, 2, 3].map(|k| (block.iter().map(|sample| u16::from(sample[k])).sum::<u16>() / 4) as u8);
        *pixel = PremultipliedColorU8::from_rgba(red, green, blue, alpha).unwrap_or(*pixel);
    }
    image
}
