//! The pictures of a run in space. Each has a column for each slice.

use undular_io::results::Frame;

use super::times::time_label;
use crate::axis::extent;
use crate::{Figure, Sheet, Slice, View};

/// The figures of some frames, with their stems. Pictures of a single time show the last.
pub(super) fn figures(frames: &[Frame], names: &[String], slices: &[Slice]) -> Vec<(String, Figure)> {
    let Some(last) = frames.last() else { return Vec::new() };
    let grid = |views: Vec<View>| Figure::grid(slices.len(), views);
    let mut figures = vec![("mesh".to_owned(), grid(meshes(last, slices)))];
    let mut maps = Vec::new();
    for (field, name) in names.iter().enumerate() {
        let rows = frames.iter().flat_map(|frame| row(frame, field, name, slices, View::contours));
        figures.push((super::overview_stem(name), grid(rows.collect())));
        maps.extend(row(last, field, name, slices, View::field));
    }
    figures.push(("field".to_owned(), grid(maps)));
    figures
}

/// A row for each field of a frame, and one for its mesh. A field's colours span its entry of `ranges`, if it has one.
pub fn sections(frame: &Frame, names: &[String], slices: &[Slice], ranges: &[[f64; 2]]) -> Figure {
    let fields = names.iter().enumerate().flat_map(|(field, name)| {
        let views = row(frame, field, name, slices, View::field).into_iter();
        views.map(move |view| ranges.get(field).into_iter().copied().fold(view, View::range))
    });
    Figure::grid(slices.len(), fields.chain(meshes(frame, slices)))
}

/// One field on each slice, all in the colours of its whole range.
fn row(
    frame: &Frame,
    field: usize,
    name: &str,
    slices: &[Slice],
    view: fn(&str, &Sheet) -> View,
) -> Vec<View> {
    let range = extent(frame.values[field].iter().copied());
    let of_slice = |slice: &Slice| {
        view(&format!("{name} at {slice}, {}", time_label(frame.time)), &slice.sheet(frame, field, name))
            .range(range)
    };
    slices.iter().map(of_slice).collect()
}

fn meshes(frame: &Frame, slices: &[Slice]) -> Vec<View> {
    let of_slice = |slice: &Slice| {
        View::mesh(&format!("Mesh at {slice}, {}", time_label(frame.time)), &slice.sheet(frame, 0, ""))
    };
    slices.iter().map(of_slice).collect()
}
