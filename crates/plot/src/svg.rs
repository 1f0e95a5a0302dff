//! A scene as a self-contained SVG file.

use std::collections::BTreeSet;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use tiny_skia::{Path, PathSegment, Transform};

use crate::colour::{Colour, INK};
use crate::scene::{Item, Point, Scene};
use crate::text;

/// Makes text safe inside an element or a quoted attribute of SVG or HTML.
pub fn escape(text: &str) -> String {
    let text = text.replace(|letter: char| letter.is_control() && letter != '\n', " ");
    let pairs = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    pairs.into_iter().fold(text, |text, (letter, entity)| text.replace(letter, entity))
}

pub fn render(scene: &Scene) -> String {
    let [width, height] = scene.size;
    let mut glyphs = BTreeSet::new();
    let body: String = scene.items.iter().map(|item| element(item, &mut glyphs) + "\n").collect();
    let define = |glyph| {
        let data = text::outline(glyph).map(|path| outline_data(&path)).unwrap_or_default();
        format!("<path id=\"g{glyph}\" d=\"{data}\"/>\n")
    };
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" \
         width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" fill=\"{}\" \
         stroke-linejoin=\"round\">\n<defs>\n{}</defs>\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n{body}</svg>\n",
        hex(INK),
        glyphs.into_iter().map(define).collect::<String>(),
    )
}

fn element(item: &Item, glyphs: &mut BTreeSet<u16>) -> String {
    match item {
        Item::Lines(lines, pen) => {
            let data: String = lines.iter().map(|line| line_data(line)).collect();
            let dashes = pen.dashes.map(|[on, off]| format!(r#" stroke-dasharray="{on} {off}""#));
            let (colour, width, dashes) = (hex(pen.colour), pen.width, dashes.unwrap_or_default());
            format!(r#"<path fill="none" stroke="{colour}" stroke-width="{width:.2}"{dashes} d="{data}"/>"#)
        }
        Item::Dots(centres, radius, colour) => {
            let circle = |[x, y]: &Point| format!(r#"<circle cx="{x:.2}" cy="{y:.2}" r="{radius}"/>"#);
            format!(r#"<g fill="{}">{}</g>"#, hex(*colour), centres.iter().map(circle).collect::<String>())
        }
        Item::Text(label) => {
            glyphs.extend(label.glyphs.iter().map(|(glyph, _)| glyph));
            let place = |(glyph, x): &(u16, f32)| format!(r##"<use xlink:href="#g{glyph}" x="{x}"/>"##);
            let Transform { sx, ky, kx, sy, tx, ty } = label.transform;
            format!(
                r#"<g aria-label="{}" transform="matrix({sx:.6} {ky:.6} {kx:.6} {sy:.6} {tx:.2} {ty:.2})">{}</g>"#,
                escape(&label.content),
                label.glyphs.iter().map(place).collect::<String>(),
            )
        }
        Item::Image(frame, pixels) => format!(
            "<image x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\" preserveAspectRatio=\"none\" \
             xlink:href=\"data:image/png;base64,{}\"/>",
            frame.left,
            frame.top,
            frame.width(),
            frame.height(),
            STANDARD.encode(pixels.encode_png().expect("a pixmap is never empty")),
        ),
    }
}

fn line_data(line: &[Point]) -> String {
    let pairs: Vec<String> = line.iter().map(|[x, y]| format!("{x:.2} {y:.2}")).collect();
    format!("M{}", pairs.join(" "))
}

fn outline_data(path: &Path) -> String {
    let command = |segment| match segment {
        PathSegment::MoveTo(p) => format!("M{} {}", p.x, p.y),
        PathSegment::LineTo(p) => format!("L{} {}", p.x, p.y),
        PathSegment::QuadTo(a, p) => format!("Q{} {} {} {}", a.x, a.y, p.x, p.y),
        PathSegment::CubicTo(a, b, p) => format!("C{} {} {} {} {} {}", a.x, a.y, b.x, b.y, p.x, p.y),
        PathSegment::Close => "Z".to_owned(),
    };
    path.segments().map(command).collect()
}

fn hex([red, green, blue]: Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}
