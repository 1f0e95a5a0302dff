//! `undular sample`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use undular_io::limits::CSV_BYTES;
use undular_io::results::Reader;
use undular_io::{AXES, samples, text};
use undular_run::ndarray::Array2;
use undular_run::{number, values_at};

use crate::console;
use crate::error::AppError;

/// A time that is asked for may differ from an output time by this fraction of it, as one does that was copied from the screen.
const SAME_TIME: f64 = 1e-5;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The result folder of a run
    dir: PathBuf,
    /// A table with a column for each axis, named x, y and z
    #[arg(long, value_name = "FILE")]
    points: PathBuf,
    /// Output times, or `all`, or `last`
    #[arg(
        long,
        value_delimiter = ',',
        value_name = "T1,T2,...",
        default_value = "last",
        allow_negative_numbers = true
    )]
    times: Vec<String>,
}

/// Prints `t`, the axes and the fields: by time, and then by point.
pub fn run(args: &Args) -> Result<(), AppError> {
    let mut reader = Reader::open(&args.dir).map_err(unreadable)?;
    let states = chosen_states(&reader, &args.times)?;
    let axes = &AXES[..reader.frame(0).map_err(unreadable)?.dim];
    let points = read_points(&args.points, axes)?;

    let mut out = csv::Writer::from_writer(io::stdout().lock());
    let fields = reader.layout().fields.clone();
    let mut written =
        out.write_record(["t"].iter().chain(axes).copied().chain(fields.iter().map(String::as_str)));
    let mut outside = 0;
    for state in states {
        let frame = reader.frame(state).map_err(unreadable)?;
        let values = values_at(&frame, points.view())?;
        outside = outside.max(values.row(0).iter().filter(|value| value.is_nan()).count());
        written = written.and_then(|()| {
            points.rows().into_iter().zip(values.columns()).try_for_each(|(point, values)| {
                out.write_record(
                    [&frame.time].into_iter().chain(point).chain(values).map(|number| format!("{number:?}")),
                )
            })
        });
        if written.is_err() {
            break;
        }
    }
    if outside > 0 {
        console::warn(&[format!(
            "{outside} of the {} points lie outside the domain, and have the value NaN",
            points.nrows()
        )]);
    }
    finish(written, out)
}

fn unreadable(error: impl std::fmt::Display) -> AppError {
    AppError::Input(error.to_string())
}

/// A reader that has left, as `head` does, is no error.
fn finish(written: csv::Result<()>, mut out: csv::Writer<impl Write>) -> Result<(), AppError> {
    match written.and_then(|()| Ok(out.flush()?)) {
        Err(error) if !matches!(error.kind(), csv::ErrorKind::Io(error) if error.kind() == io::ErrorKind::BrokenPipe) => {
            Err(AppError::Failed(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// As `[point, axis]`.
fn read_points(file: &Path, axes: &[&str]) -> Result<Array2<f64>, AppError> {
    let refusal = |problem: String| AppError::Input(format!("--points {}: {problem}", file.display()));
    let bytes = text::read(file, CSV_BYTES).map_err(|error| refusal(error.to_string()))?;
    let coordinates = samples::points(&bytes, axes).map_err(|error| refusal(error.to_string()))?;
    Array2::from_shape_vec((coordinates.len() / axes.len(), axes.len()), coordinates)
        .map_err(|error| refusal(error.to_string()))
}

/// Indices of [`Reader::times`].
fn chosen_states(reader: &Reader, wanted: &[String]) -> Result<Vec<usize>, AppError> {
    let (outputs, times) = (reader.outputs(), reader.times());
    let mut states = Vec::new();
    for word in wanted {
        let refusal = |problem: String| AppError::Input(format!("--times: {problem}"));
        match word.trim() {
            "all" => states.extend(outputs),
            "last" => states.extend(outputs.last()),
            word => {
                let time = word.parse().ok().filter(|time: &f64| time.is_finite());
                let time = time.ok_or_else(|| refusal(format!("'{word}' is not a time, `all` or `last`")))?;
                let distance = |state: &usize| (times[*state] - time).abs();
                let nearest =
                    outputs.iter().copied().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0);
                if distance(&nearest) > SAME_TIME * time.abs() {
                    let nearest = number(times[nearest]);
                    return Err(refusal(format!(
                        "{word} is no output time; the nearest is {nearest}, and output.times sets them"
                    )));
                }
                states.push(nearest);
            }
        }
    }
    states.sort_unstable();
    states.dedup();
    Ok(states)
}
