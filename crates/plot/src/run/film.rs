//! The animation of a run: its solution beside its mesh.

use std::io;
use std::path::Path;

use undular_io::atomic;
use undular_io::results::{Frame, Reader};

use super::sections;
use super::times::{spread, time_label};
use crate::axis::extent;
use crate::{Chart, Figure, PlotError, Series, Sheet, Slice, View, animation, curve};

const MAX_PICTURES: usize = 80;
const SECONDS: f64 = 6.0;
const LAST_PICTURE_SECONDS: f64 = 1.0;
/// More vertices than this would hide the curve.
const MAX_MARKED_VERTICES: usize = 401;

/// Writes a GIF in which time passes evenly and the scales stand still.
pub fn animate(reader: &mut Reader, path: &Path) -> Result<(), PlotError> {
    let slices = Slice::through_middle(&reader.frame(0)?);
    animate_on(reader, path, &slices)
}

/// The same with a run in space shown on these slices.
pub fn animate_on(reader: &mut Reader, path: &Path, slices: &[Slice]) -> Result<(), PlotError> {
    let (states, names) = (spread(reader, MAX_PICTURES), reader.layout().fields.clone());
    let mut scales = Scales { values: vec![extent([]); names.len()], lengths: extent([]) };
    for &state in &states {
        scales.include(&reader.frame(state)?);
    }
    let times: Vec<f64> = states.iter().map(|&state| reader.times()[state]).collect();
    let pace = SECONDS / (times[times.len() - 1] - times[0]);
    let durations = times.windows(2).map(|pair| pace * (pair[1] - pair[0])).chain([LAST_PICTURE_SECONDS]);
    let pictures = states.iter().zip(durations).map(|(&state, seconds)| {
        let frame = reader.frame(state).map_err(io::Error::other)?;
        let picture = match frame.dim {
            1 => line_picture(&frame, &names, &scales),
            2 => plane_picture(&frame, &names, &scales),
            _ => sections(&frame, &names, slices, &scales.values),
        };
        Ok((picture, seconds))
    });
    Ok(atomic::write(path, |out| animation::write(out, pictures))?)
}

/// Ranges over the whole run: of each field, and in 1D of the elements' lengths.
struct Scales {
    values: Vec<[f64; 2]>,
    lengths: [f64; 2],
}

impl Scales {
    fn include(&mut self, frame: &Frame) {
        for (field, range) in self.values.iter_mut().enumerate() {
            let inside = if frame.dim == 1 { curve(frame, field) } else { Vec::new() };
            let values = frame.values[field].iter().copied().chain(inside.iter().map(|point| point[1]));
            *range = extent(values.chain(*range));
        }
        if frame.dim == 1 {
            self.lengths = extent(element_lengths(frame).iter().map(|point| point[1]).chain(self.lengths));
        }
    }
}

/// Each element's length over both of its ends.
fn element_lengths(frame: &Frame) -> Vec<[f64; 2]> {
    let mut vertices = frame.points[..frame.vertex_count].to_vec();
    vertices.sort_by(f64::total_cmp);
    vertices.windows(2).flat_map(|ends| [ends[0], ends[1]].map(|x| [x, ends[1] - ends[0]])).collect()
}

fn line_picture(frame: &Frame, names: &[String], scales: &Scales) -> Figure {
    let time = time_label(frame.time);
    let solution = names.iter().enumerate().map(|(field, name)| {
        let vertices =
            (0..frame.vertex_count).map(|vertex| [frame.points[vertex], frame.values[field][vertex]]);
        Chart::new(&format!("{name}, {time}"), "x", name)
            .y_range(scales.values[field])
            .with(Series::new("", curve(frame, field)))
            .with_all((frame.vertex_count <= MAX_MARKED_VERTICES).then(|| Series::new("", vertices).dots()))
    });
    let mesh = Chart::new("Mesh", "x", "element length").log_y().y_range(scales.lengths);
    Figure::grid(1, solution.chain([mesh.with(Series::new("", element_lengths(frame)))])).panel_size(620, 230)
}

fn plane_picture(frame: &Frame, names: &[String], scales: &Scales) -> Figure {
    let sheets: Vec<Sheet> =
        names.iter().enumerate().map(|(field, name)| Sheet::new(frame, field, name)).collect();
    let time = time_label(frame.time);
    let solution = sheets.iter().zip(&scales.values);
    let solution =
        solution.map(|(sheet, &range)| View::field(&format!("{}, {time}", sheet.0.name), sheet).range(range));
    Figure::grid(2, solution.chain([View::mesh("Mesh", &sheets[0])]))
}
