//! The picture that a result shows in a notebook. It is drawn as `undular plot` draws, and needs no matplotlib.

use pyo3::prelude::*;
use undular_plot::run::{profiles, sections, time_label};
use undular_plot::{Figure, Sheet, Slice, View};
use undular_run::Frame;

use crate::arrays::FrameArrays;
use crate::errors::{InputError, guarded};

/// Two panels side by side fit a notebook's width.
const COLUMNS: usize = 2;

/// A PNG of some frames of the fields that have these `names`: a curve for each frame in 1D, and otherwise the last
/// frame with its mesh.
#[pyfunction]
pub fn picture(
    py: Python<'_>,
    title: &str,
    names: Vec<String>,
    frames: Vec<FrameArrays<'_>>,
) -> PyResult<Vec<u8>> {
    guarded(|| {
        let frames: Vec<Frame> = frames.iter().map(FrameArrays::to_frame).collect();
        py.detach(|| Ok(figure(title, &names, &frames)?.to_png()))
    })
}

fn figure(title: &str, names: &[String], frames: &[Frame]) -> PyResult<Figure> {
    let fields = names.iter().enumerate();
    match frames.last() {
        Some(last) if last.dim == 1 => {
            Ok(Figure::grid(1, fields.map(|(field, name)| profiles(title, frames, field, name))))
        }
        Some(last) if last.dim == 2 => {
            let time = time_label(last.time);
            let sheets: Vec<_> = fields.map(|(field, name)| (name, Sheet::new(last, field, name))).collect();
            let maps = sheets.iter().map(|(name, sheet)| View::field(&format!("{name}, {time}"), sheet));
            let mesh = sheets.first().map(|(_, sheet)| View::mesh(&format!("Mesh, {time}"), sheet));
            Ok(Figure::grid(COLUMNS, maps.chain(mesh)))
        }
        Some(last) if last.dim == 3 => Ok(sections(last, names, &Slice::through_middle(last), &[])),
        _ => Err(InputError::new_err("only results in up to three dimensions have a picture")),
    }
}
