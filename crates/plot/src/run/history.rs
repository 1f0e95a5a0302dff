//! Figures of numbers against time, or against the number of elements.

use undular_io::results::{Layout, Step, Summary};

use crate::axis::{brief, extent};
use crate::{Chart, Figure, Series};

/// A legend of more probes than this would crowd out the curves.
const MAX_LEGEND_ENTRIES: usize = 12;

pub(super) fn against_time(label: &str, history: &[Step], value: impl Fn(&Step) -> f64) -> Series {
    Series::new(label, history.iter().map(|step| [step.time, value(step)]))
}

/// The change of each invariant since the start.
pub fn invariants(history: &[Step], layout: &Layout) -> Figure {
    let chart = |(index, name): (usize, &String)| {
        let initial = history.first().map_or(0.0, |step| step.invariants[index]);
        Chart::new(&format!("{name}, initially {}", brief(initial)), "t", &format!("change in {name}"))
            .with(against_time("", history, |step| step.invariants[index] - initial))
    };
    Figure::grid(2, layout.invariants.iter().enumerate().map(chart))
}

/// The length of each time step, and the size of the smallest element.
pub fn step_sizes(history: &[Step], layout: &Layout) -> Figure {
    let rejections = history.iter().filter(|step| step.rejected > 0).map(|step| [step.time, step.size]);
    let rejections = Series::new("after a rejected attempt", rejections).dots();
    let title = format!("{}: {} time steps", layout.pde, history.len().saturating_sub(1));
    Figure::row([
        Chart::new(&title, "t", "step size")
            .log_y()
            .with(against_time("", history, |step| step.size))
            .with_all((!rejections.points.is_empty()).then_some(rejections)),
        Chart::new("Smallest element", "t", "length or area").log_y().with(against_time(
            "",
            history,
            |step| step.min_element_size,
        )),
    ])
}

/// The estimated error of each field at each output time.
pub(super) fn estimated_errors(summary: &Summary, layout: &Layout) -> Figure {
    let series = |name: &String| {
        let errors = summary.estimate_times.iter().zip(&summary.fields.get(name)?.estimated_errors);
        Some(Series::new(name, errors.map(|(&time, &error)| [time, error])).markers())
    };
    let chart = Chart::new("Estimated error at the output times", "t", "relative L2 error").log_y();
    Figure::row([chart.with_all(layout.fields.iter().filter_map(series))])
}

/// A probe's coordinates, without the round-off of one that was moved on to a wall.
pub(super) fn probe_label(layout: &Layout, probe: usize) -> String {
    let short = |x: &f64| format!("{x:.5e}").parse().unwrap_or(*x).to_string();
    format!("({})", layout.probes[probe].iter().map(short).collect::<Vec<_>>().join(", "))
}

/// Each field at each probe.
pub fn probes(history: &[Step], layout: &Layout) -> Figure {
    let count = layout.probes.len();
    let series = |field: usize, probe: usize| {
        let label = if count > MAX_LEGEND_ENTRIES { String::new() } else { probe_label(layout, probe) };
        let series = against_time(&label, history, |step| step.probes[probe][field]);
        if count > 6 { series.shade(probe as f64 / count as f64) } else { series }
    };
    let chart = |(field, name): (usize, &String)| {
        Chart::new(&format!("{name} at the probes"), "t", name)
            .with_all((0..count).map(|probe| series(field, probe)))
    };
    Figure::grid(1, layout.fields.iter().enumerate().map(chart))
}

/// Named errors against the number of elements on logarithmic axes. A guide has the slope of the first
/// series' last refinement.
pub fn convergence(title: &str, elements: &[usize], errors: &[(String, Vec<f64>)]) -> Chart {
    let series = |(label, errors): &(String, Vec<f64>)| {
        Series::new(label, elements.iter().zip(errors).map(|(&count, &error)| [count as f64, error]))
            .markers()
    };
    let chart = Chart::new(title, "number of elements N", "error")
        .log_x()
        .log_y()
        .with_all(errors.iter().map(series));
    let guide = chart.series.first().and_then(|first| {
        let &[before, last] = first.points.last_chunk()?;
        let slope = (last[1] / before[1]).ln() / (last[0] / before[0]).ln();
        let ends = extent(first.points.iter().map(|point| point[0]));
        let points = ends.map(|count| [count, 0.5 * last[1] * (count / last[0]).powf(slope)]);
        slope.is_finite().then(|| Series::new(&format!("slope {slope:.2}").replace('-', "−"), points).guide())
    });
    chart.with_all(guide)
}
