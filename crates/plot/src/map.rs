//! A field seen from above: colours, contours or the mesh, to scale.

use crate::axis::{Axes, Axis, round_step};
use crate::colour::{self, Colour, INK};
use crate::element::Facets;
use crate::raster;
use crate::scene::{DENSITY, Item, LABEL_SIZE, Pen, Point, Rect, Scene, TICK_SIZE};
use crate::text::Anchor;
use crate::view::{Style, View};

const BAND_COUNT: f64 = 13.0;
const COLOUR_BAR_ROOM: f64 = 82.0;

pub fn draw(view: &View, scene: &mut Scene, cell: Rect) -> Rect {
    let sheet = &*view.sheet.0;
    let axes = axes(view, cell);
    if view.style == Style::Mesh {
        draw_mesh(sheet, &axes, scene);
    } else {
        let values = Axis::linear(&sheet.name, view.bounds[2], 0.0, axes.frame.height() / 50.0);
        let band = round_step((values.value(1.0) - values.value(0.0)) / BAND_COUNT);
        let colours = Colours { values, band: (view.style == Style::Contours).then_some(band) };
        draw_field(sheet, &axes, &colours, scene);
        if view.style == Style::Contours {
            let pieces = sheet.triangles().flat_map(|corners| contour_pieces(corners, band));
            let pen = Pen::solid(INK, 0.4);
            scene.segments(pieces.map(|ends| ends.map(|end| axes.place(end))), &axes.frame, pen);
        }
        colours.draw_bar(&axes.frame, scene);
    }
    axes.draw_frame(scene);
    axes.frame
}

fn axes(view: &View, cell: Rect) -> Axes {
    let axis = |which: usize, length: f64| {
        Axis::linear(view.sheet.0.axes[which], view.bounds[which], 0.0, length / 55.0)
    };
    let left = axis(1, cell.height()).left_margin() - 8.0;
    let room = cell.inset([left, 4.0, COLOUR_BAR_ROOM, Axes::BOTTOM_MARGIN]);
    let width = room.width().min(room.height() / view.aspect());
    let spare = [room.width() - width, room.height() - width * view.aspect()];
    let frame = room.inset([spare[0] / 2.0, 0.0, spare[0] / 2.0, spare[1]]).rounded();
    Axes { frame, x: axis(0, frame.width()), y: axis(1, frame.height()) }
}

fn draw_mesh(sheet: &Facets, axes: &Axes, scene: &mut Scene) {
    let place = |node: u32| axes.place([0, 1].map(|axis| sheet.nodes[node as usize][axis]));
    let edges = || sheet.edges.iter().filter_map(|&[a, b]| axes.frame.clip(place(a), place(b)));
    // Lines get finer as they get more, so that the densest parts are not all black.
    let length: f64 = edges().map(|[a, b]| (a[0] - b[0]).hypot(a[1] - b[1])).sum();
    let width = (0.2 * axes.frame.width() * axes.frame.height() / length).clamp(0.03, 0.5);
    scene.segments(edges(), &axes.frame, Pen::solid(INK, width));
}

fn draw_field(sheet: &Facets, axes: &Axes, colours: &Colours, scene: &mut Scene) {
    let frame = axes.frame;
    let mut image = raster::blank([frame.width() * DENSITY, frame.height() * DENSITY]);
    let (size, pixels) = ([image.width(), image.height()], image.pixels_mut());
    for corners in sheet.triangles() {
        let placed = corners.map(|[x, y, _]| axes.place([x, y]));
        let placed = placed.map(|[x, y]| [(x - frame.left) * DENSITY, (y - frame.top) * DENSITY]);
        raster::scan(placed, size, |pixel, weights| {
            pixels[pixel] =
                raster::opaque(colours.of(raster::blend(weights, corners.map(|corner| corner[2]))));
        });
    }
    scene.items.push(Item::Image(frame, image));
}

/// Where a flat triangle crosses the levels `(k + ½) band`. Zero is never a level, as still water would
/// cross it at random.
fn contour_pieces(mut corners: [[f64; 3]; 3], band: f64) -> impl Iterator<Item = [Point; 2]> {
    corners.sort_by(|a, b| a[2].total_cmp(&b[2]));
    let [low, middle, high] = corners;
    let [first, last] = [low, high].map(|corner| (corner[2] / band).round() as i64);
    (first..last).take(4 * BAND_COUNT as usize).map(move |index| {
        let level = (index as f64 + 0.5) * band;
        let cross =
            |a: [f64; 3], b: [f64; 3]| [0, 1].map(|k| a[k] + (b[k] - a[k]) * (level - a[2]) / (b[2] - a[2]));
        [cross(low, high), if level < middle[2] { cross(low, middle) } else { cross(middle, high) }]
    })
}

struct Colours {
    values: Axis,
    /// The width of each band of one colour.
    band: Option<f64>,
}

impl Colours {
    fn of(&self, value: f64) -> Colour {
        colour::scale(self.values.fraction(self.band.map_or(value, |band| (value / band).round() * band)))
    }

    fn draw_bar(&self, beside: &Rect, scene: &mut Scene) {
        let bar = Rect { left: beside.right + 9.0, right: beside.right + 19.0, ..*beside };
        let mut image = raster::blank([bar.width() * DENSITY, bar.height() * DENSITY]);
        let (width, height) = (image.width() as usize, f64::from(image.height()));
        for (row, pixels) in image.pixels_mut().chunks_mut(width).enumerate() {
            pixels.fill(raster::opaque(self.of(self.values.value(1.0 - (row as f64 + 0.5) / height))));
        }
        scene.items.push(Item::Image(bar, image));
        scene.line(bar.outline(), Pen::AXIS);
        for (fraction, text) in &self.values.ticks {
            let y = bar.bottom - fraction * bar.height();
            scene.line([[bar.right, y], [bar.right + 3.0, y]], Pen::AXIS);
            scene.text(text, [bar.right + 5.0, y], TICK_SIZE, Anchor::Start);
        }
        let label_at = [bar.right + self.values.tick_width() + 15.0, bar.centre()[1]];
        scene.upward_text(&self.values.label, label_at, LABEL_SIZE);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn contours_of_a_plane_lie_on_its_levels() {
        let height = |[x, y]: Point| 2.0 * x - y;
        let corners = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]].map(|[x, y]| [x, y, height([x, y])]);
        let pieces: Vec<_> = contour_pieces(corners, 1.0).collect();
        assert_eq!(pieces.len(), 3);
        for (ends, level) in pieces.into_iter().zip([-0.5, 0.5, 1.5]) {
            assert!(ends[0] != ends[1] && ends.iter().all(|&end| (height(end) - level).abs() < 1e-12));
        }
    }
}
