//! The standard pictures of a result folder.

mod film;
mod history;
mod slices;
mod times;
mod water;

use undular_io::results::{Frame, Reader};

pub use film::{animate, animate_on};
pub use history::{convergence, invariants, probes, step_sizes};
pub use slices::sections;
pub use times::{default_states, time_label};
pub use water::gauges;

use crate::axis::extent;
use crate::{Chart, Figure, PlotError, Series, Sheet, Slice, View, curve};
use times::spread;

/// The most vertices whose paths are drawn.
const MAX_TRAJECTORIES: usize = 101;

/// One field of a 1D run, with a curve for each frame.
pub fn profiles(title: &str, frames: &[Frame], field: usize, name: &str) -> Chart {
    Chart::new(title, "x", name).with_all(frames.iter().enumerate().map(|(index, frame)| {
        let order = index as f64 / (frames.len() - 1).max(1) as f64;
        Series::new(&time_label(frame.time), curve(frame, field)).shade(order)
    }))
}

/// The paths of a 1D mesh's vertices in the (x, t) plane.
pub fn trajectories(reader: &mut Reader) -> Result<Chart, PlotError> {
    let first = reader.frame(0)?;
    let mut vertices: Vec<usize> = (0..first.vertex_count).collect();
    vertices.sort_by(|&a, &b| first.points[a].total_cmp(&first.points[b]));
    let stride = (vertices.len() - 1).div_ceil(MAX_TRAJECTORIES - 1).max(1);
    let mut paths: Vec<(usize, Vec<[f64; 2]>)> =
        vertices.into_iter().step_by(stride).map(|vertex| (vertex, Vec::new())).collect();
    for state in spread(reader, 400) {
        let frame = reader.frame(state)?;
        paths.iter_mut().for_each(|(vertex, path)| path.push([frame.points[*vertex], frame.time]));
    }
    let thinning = if stride == 1 { String::new() } else { format!(", one vertex in {stride}") };
    let chart = Chart::new(&format!("Mesh trajectories{thinning}"), "x", "t").x_range(extent(first.points));
    Ok(chart.with_all(paths.into_iter().map(|(_, path)| Series::new("", path).fine())))
}

/// A row for each sheet and its title: the surface, the contours and the mesh.
pub fn overview(rows: &[(String, Sheet)], adjust: impl Fn(View) -> View) -> Figure {
    let styles = [
        ("Surface", View::surface as fn(&str, &Sheet) -> View),
        ("Contours", View::contours),
        ("Mesh", View::mesh),
    ];
    let row = |(title, sheet): &(String, Sheet)| {
        styles.map(|(kind, view)| view(&format!("{kind}, {title}"), sheet))
    };
    Figure::grid(3, rows.iter().flat_map(row).map(adjust))
}

/// Every still picture that suits the run, with a stem for its file's name. `states` are indices of
/// [`Reader::times`]; pictures of a single time show the last of them.
pub fn figures(reader: &mut Reader, states: &[usize]) -> Result<Vec<(String, Figure)>, PlotError> {
    let slices = Slice::through_middle(&reader.frame(0)?);
    figures_on(reader, states, &slices)
}

/// The same with a run in space shown on these slices.
pub fn figures_on(
    reader: &mut Reader,
    states: &[usize],
    slices: &[Slice],
) -> Result<Vec<(String, Figure)>, PlotError> {
    let layout = reader.layout().clone();
    let frames = states.iter().map(|&state| reader.frame(state)).collect::<Result<Vec<_>, _>>()?;
    let mut figures = Vec::new();
    let mut add = |stem: &str, figure: Figure| figures.push((stem.to_owned(), figure));
    let fields = layout.fields.iter().enumerate();
    match frames.last() {
        Some(last) if last.dim == 1 => {
            add(
                "profiles",
                Figure::grid(1, fields.map(|(field, name)| profiles(&layout.pde, &frames, field, name))),
            );
            add("trajectories", Figure::row([trajectories(reader)?]).panel_size(620, 440));
        }
        Some(last) if last.dim == 3 => {
            slices::figures(&frames, &layout.fields, slices)
                .into_iter()
                .for_each(|(stem, figure)| add(&stem, figure));
        }
        Some(last) => {
            let time = time_label(last.time);
            let mut maps = Vec::new();
            for (field, name) in fields {
                let sheet = |frame: &Frame| (time_label(frame.time), Sheet::new(frame, field, name));
                let rows: Vec<_> = frames.iter().map(sheet).collect();
                let sheet = &rows[rows.len() - 1].1;
                if field == 0 {
                    add("mesh", Figure::row([View::mesh(&format!("Mesh, {time}"), sheet)]));
                }
                maps.push(View::field(&format!("{name}, {time}"), sheet));
                add(&overview_stem(name), overview(&rows, |view| view));
            }
            add("field", Figure::grid(3, maps));
        }
        None => {}
    }
    if let Some((envelope, last)) = reader.envelope()?.zip(frames.last().filter(|last| last.dim < 3)) {
        water::figures(&envelope, last, &layout).into_iter().for_each(|(stem, figure)| add(stem, figure));
    }
    let rows = reader.rows()?;
    let history: Vec<_> = rows.iter().filter(|row| !row.is_within_step()).cloned().collect();
    add("steps", step_sizes(&history, &layout));
    if !layout.invariants.is_empty() {
        add("invariants", invariants(&history, &layout));
    }
    if !layout.probes.is_empty() {
        add("probes", probes(&rows, &layout));
    }
    // A run that was killed has no summary.
    if let Some(summary) = reader.summary().ok().filter(|summary| !summary.estimate_times.is_empty()) {
        add("error", history::estimated_errors(&summary, &layout));
    }
    Ok(figures)
}

fn overview_stem(field: &str) -> String {
    format!("overview-{}", field.replace(|letter: char| !letter.is_alphanumeric(), "_"))
}
