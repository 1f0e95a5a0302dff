//! `undular plot`, and the picture that `undular converge` draws.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use undular_io::limits::CSV_BYTES;
use undular_io::results::{Frame, Pictures, Reader};
use undular_io::{AXES, samples, text};
use undular_plot::{Figure, PlotError, Slice, run as pictures};
use undular_run::RunError;

use crate::console;
use crate::error::AppError;

/// A figure has a curve or a row of panels for each time.
const MAX_TIMES: usize = 24;
/// And one has a panel for each gauge.
const MAX_GAUGES: usize = 48;
/// A figure has a column of panels for each slice.
const MAX_SLICES: usize = 6;
const ANIMATION: &str = "animation.gif";

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The result folder of a run
    dir: PathBuf,
    /// Where to put the pictures [default: DIR/plots]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// What to write for each figure; csv is its data
    #[arg(long, value_delimiter = ',', default_value = "png")]
    format: Vec<Kind>,
    /// Show the stored states nearest to these times [default: five over the run]
    #[arg(long, value_delimiter = ',', value_name = "T1,T2,...", allow_negative_numbers = true)]
    times: Vec<f64>,
    /// Show a run in 3D on these planes [default: one across each axis, through the middle]
    #[arg(long, value_delimiter = ',', value_name = "x=X,z=Z,...")]
    slice: Vec<String>,
    /// Leave out animation.gif, which takes the longest
    #[arg(long)]
    no_animation: bool,
    /// Draw the probes against this table: the time, and then a column for each probe
    #[arg(long, value_name = "FILE")]
    measured: Option<PathBuf>,
    /// The table's columns for the probes in turn, by name or by number from 1
    #[arg(long, value_delimiter = ',', value_name = "A,B,...", requires = "measured")]
    columns: Vec<String>,
    /// Add this to the table's times
    #[arg(long, default_value_t = 0.0, requires = "measured", allow_negative_numbers = true)]
    shift: f64,
    /// Multiply the table's values by this
    #[arg(long, default_value_t = 1.0, requires = "measured", allow_negative_numbers = true)]
    scale: f64,
    /// Then add this to them, such as minus the level of still water
    #[arg(long, default_value_t = 0.0, requires = "measured", allow_negative_numbers = true)]
    offset: f64,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Kind {
    Png,
    Svg,
    Csv,
}

impl Kind {
    fn extension(self) -> &'static str {
        match self {
            Self::Png => "png",
            Self::Svg => "svg",
            Self::Csv => "csv",
        }
    }
}

impl From<PlotError> for AppError {
    fn from(error: PlotError) -> Self {
        match error {
            PlotError::Results(_) => Self::Input(error.to_string()),
            _ => Self::Failed(error.to_string()),
        }
    }
}

/// Prints the path of each file as it is written.
pub fn run(args: &Args) -> Result<(), AppError> {
    let mut reader = Reader::open(&args.dir).map_err(PlotError::from)?;
    let states = chosen_states(&reader, &args.times)?;
    let slices = chosen_slices(&reader.frame(0).map_err(PlotError::from)?, &args.slice)?;
    let gauges = args.measured.as_deref().map(|table| gauges(args, table, &reader)).transpose()?;
    let mut folder = Pictures::open(&args.dir, args.out.as_deref()).map_err(RunError::from)?;
    let mut figures = pictures::figures_on(&mut reader, &states, &slices)?;
    figures.extend(gauges.map(|figure| ("gauges".to_owned(), figure)));
    let mut stills = Vec::new();
    for (stem, figure) in &figures {
        stills.extend(args.format.iter().map(|kind| (format!("{stem}.{}", kind.extension()), figure)));
    }
    let animation = (!args.no_animation).then_some(ANIMATION);
    let mut names = stills.iter().map(|(name, _)| name.as_str()).chain(animation);
    if let Some(name) = names.find(|name| folder.is_in_the_way(name)) {
        return Err(AppError::Input(format!(
            "{} is in the way, and is not as undular drew it; move it, or choose another --out",
            folder.path(name).display()
        )));
    }
    let mut draw = |name: &str, save: &mut dyn FnMut(&Path) -> Result<(), PlotError>| {
        let path = folder.path(name);
        save(&path)?;
        folder.record(name).map_err(RunError::from)?;
        console::print(path.display())
    };
    for (name, figure) in &stills {
        draw(name, &mut |path| figure.save(path))?;
    }
    animation.map_or(Ok(()), |name| draw(name, &mut |path| pictures::animate_on(&mut reader, path, &slices)))
}

/// The run's probes against a table of measurements.
fn gauges(args: &Args, table: &Path, reader: &Reader) -> Result<Figure, AppError> {
    let refusal = |problem: String| AppError::Input(format!("--measured {}: {problem}", table.display()));
    if ![args.shift, args.scale, args.offset].iter().all(|number| number.is_finite()) {
        return Err(refusal("--shift, --scale and --offset must be finite".into()));
    }
    let bytes = text::read(table, CSV_BYTES).map_err(|error| refusal(error.to_string()))?;
    let reading = samples::gauges(&bytes, &args.columns).map_err(|error| refusal(error.to_string()))?;
    console::warn(&reading.warnings);
    let mut measured = reading.function;
    let probes = reader.layout().probes.len();
    if measured.is_empty() || measured.len() > probes.min(MAX_GAUGES) {
        return Err(refusal(format!(
            "it has {} column(s) of values, and the run has {probes} probe(s); choose up to {} with --columns",
            measured.len(),
            probes.min(MAX_GAUGES)
        )));
    }
    for [time, value] in measured.iter_mut().flatten() {
        *time += args.shift;
        *value = args.scale * *value + args.offset;
    }
    Ok(pictures::gauges(&reader.rows().map_err(PlotError::from)?, reader.layout(), &measured))
}

fn chosen_slices(frame: &Frame, planes: &[String]) -> Result<Vec<Slice>, AppError> {
    let refusal = |problem: String| AppError::Input(format!("--slice {problem}"));
    match planes.len() {
        0 => return Ok(Slice::through_middle(frame)),
        _ if frame.dim < 3 => {
            return Err(refusal(format!("is for runs in 3D, and this one is in {}D", frame.dim)));
        }
        count if count > MAX_SLICES => {
            return Err(refusal(format!("takes at most {MAX_SLICES} planes, not {count}")));
        }
        _ => {}
    }
    let slice = |plane: &String| {
        let parts = plane
            .split_once('=')
            .and_then(|(axis, position)| Some((axis.trim(), position.trim().parse().ok()?)));
        let (axis, position) = parts
            .filter(|(axis, _)| AXES.contains(axis))
            .ok_or_else(|| refusal(format!("{plane}: expected an axis and a number, such as z=0.5")))?;
        Slice::new(frame, axis, position)
            .ok_or_else(|| refusal(format!("{plane}: this plane misses the domain")))
    };
    planes.iter().map(slice).collect()
}

fn chosen_states(reader: &Reader, times: &[f64]) -> Result<Vec<usize>, AppError> {
    if times.is_empty() {
        return Ok(pictures::default_states(reader));
    }
    if times.len() > MAX_TIMES {
        return Err(AppError::Input(format!("--times takes at most {MAX_TIMES} times, not {}", times.len())));
    }
    let last = reader.times().last().copied().unwrap_or(0.0);
    if let Some(time) = times.iter().find(|time| !(0.0..=last).contains(*time)) {
        return Err(AppError::Input(format!("--times: {time} is outside the stored run, from 0 to {last}")));
    }
    let mut states: Vec<usize> = times.iter().map(|&time| reader.nearest(time)).collect();
    states.sort_unstable();
    states.dedup();
    Ok(states)
}

/// Writes `convergence.svg` and `convergence.png` in `dir`. Each series has a name, and an error for
/// each number of elements.
pub fn convergence(dir: &Path, elements: &[usize], series: &[(String, Vec<f64>)]) -> Result<(), PlotError> {
    let figure = Figure::row([pictures::convergence("Convergence", elements, series)]).panel_size(560, 400);
    ["convergence.svg", "convergence.png"].into_iter().try_for_each(|name| figure.save(&dir.join(name)))
}
