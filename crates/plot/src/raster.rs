//! A scene as pixels, and the scan conversion of triangles that fields and surfaces use.

use tiny_skia::{
    Color, ColorU8, FillRule, FilterQuality, LineJoin, Paint, PathBuilder, Pixmap, PixmapPaint,
    PremultipliedColorU8, Stroke, StrokeDash, Transform,
};

use crate::colour::{Colour, INK};
use crate::scene::{Item, Pen, Point, Scene};
use crate::text;

/// A transparent image of at least one pixel.
pub fn blank([width, height]: Point) -> Pixmap {
    let pixels = |length: f64| (length.round() as u32).clamp(1, 1 << 15);
    Pixmap::new(pixels(width), pixels(height)).expect("the size is neither zero nor too large")
}

pub fn opaque([red, green, blue]: Colour) -> PremultipliedColorU8 {
    ColorU8::from_rgba(red, green, blue, 255).premultiply()
}

fn paint([red, green, blue]: Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, 255);
    paint
}

pub fn render(scene: &Scene, density: f64) -> Pixmap {
    let mut canvas = blank(scene.size.map(|length| length * density));
    canvas.fill(Color::WHITE);
    let zoom = Transform::from_scale(density as f32, density as f32);
    for item in &scene.items {
        match item {
            Item::Lines(lines, pen) => stroke(&mut canvas, lines, pen, zoom),
            Item::Dots(centres, radius, colour) => {
                let circle = |&[x, y]: &Point| PathBuilder::from_circle(x as f32, y as f32, *radius as f32);
                for path in centres.iter().filter_map(circle) {
                    canvas.fill_path(&path, &paint(*colour), FillRule::Winding, zoom, None);
                }
            }
            Item::Text(label) => {
                for &(glyph, distance) in &label.glyphs {
                    let place = label.transform.pre_translate(distance, 0.0).post_concat(zoom);
                    if let Some(path) = text::outline(glyph) {
                        canvas.fill_path(&path, &paint(INK), FillRule::Winding, place, None);
                    }
                }
            }
            Item::Image(frame, image) => {
                let stretch = [frame.width() / image.width() as f64, frame.height() / image.height() as f64];
                let place = zoom
                    .pre_translate(frame.left as f32, frame.top as f32)
                    .pre_scale(stretch[0] as f32, stretch[1] as f32);
                let smooth = PixmapPaint { quality: FilterQuality::Bilinear, ..PixmapPaint::default() };
                canvas.draw_pixmap(0, 0, image.as_ref(), &smooth, place, None);
            }
        }
    }
    canvas
}

fn stroke(canvas: &mut Pixmap, lines: &[Vec<Point>], pen: &Pen, zoom: Transform) {
    let dash =
        pen.dashes.and_then(|lengths| StrokeDash::new(lengths.map(|length| length as f32).into(), 0.0));
    let stroke = Stroke { width: pen.width as f32, line_join: LineJoin::Round, dash, ..Stroke::default() };
    // Filling one path of very many parts takes quadratic time.
    for batch in lines.chunks(64) {
        let mut path = PathBuilder::new();
        for line in batch {
            path.move_to(line[0][0] as f32, line[0][1] as f32);
            line[1..].iter().for_each(|&[x, y]| path.line_to(x as f32, y as f32));
        }
        if let Some(path) = path.finish() {
            canvas.stroke_path(&path, &paint(pen.colour), &stroke, zoom, None);
        }
    }
}

/// Calls `visit` with the index and the barycentric coordinates of each pixel centre in a triangle.
pub fn scan(corners: [Point; 3], image: [u32; 2], mut visit: impl FnMut(usize, [f64; 3])) {
    let [a, b, c] = corners;
    let area = (b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1]);
    if !area.is_normal() {
        return;
    }
    let [columns, rows] = [0, 1].map(|axis| {
        let (low, high) = (a[axis].min(b[axis]).min(c[axis]), a[axis].max(b[axis]).max(c[axis]));
        (low - 0.5).ceil() as usize..((high + 0.5) as usize).min(image[axis] as usize)
    });
    for row in rows {
        for column in columns.clone() {
            let [x, y] = [column as f64 + 0.5 - a[0], row as f64 + 0.5 - a[1]];
            let second = (x * (c[1] - a[1]) - y * (c[0] - a[0])) / area;
            let third = (y * (b[0] - a[0]) - x * (b[1] - a[1])) / area;
            let weights = [1.0 - second - third, second, third];
            // The slack closes cracks along shared edges.
            if weights.iter().all(|&weight| weight >= -1e-9) {
                visit(row * image[0] as usize + column, weights);
            }
        }
    }
}

pub fn blend(weights: [f64; 3], values: [f64; 3]) -> f64 {
    weights[0] * values[0] + weights[1] * values[1] + weights[2] * values[2]
}
