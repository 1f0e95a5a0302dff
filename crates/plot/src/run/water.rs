//! Figures of water: the surface over its bed, the height of the waves, and gauges beside measurements.

use undular_io::results::{Frame, Layout, Step};

use super::history::{against_time, probe_label};
use super::times::time_label;
use crate::axis::extent;
use crate::{Chart, Figure, Series, Sheet, View, curve};

/// The columns of an envelope that hold the greatest and the least elevation.
const HIGHEST: usize = 0;
const LOWEST: usize = 1;
/// The parameter that is drawn as the bed.
const DEPTH: &str = "depth";
/// A domain that is longer than this many times its width gets panels that are wide and low.
const LONG: f64 = 2.0;
const WIDE_PANEL: u16 = 900;

/// The figures of a run that has an envelope, with their stems. `last` is the state to show.
pub(super) fn figures(envelope: &Frame, last: &Frame, layout: &Layout) -> Vec<(&'static str, Figure)> {
    let name = &layout.fields[0];
    let with_values = |values: Vec<f64>| Frame { values: vec![values], ..envelope.clone() };
    let heights = envelope.values[HIGHEST].iter().zip(&envelope.values[LOWEST]).map(|(high, low)| high - low);
    let heights = with_values(heights.collect());
    let depth = layout.envelope.iter().position(|column| column == DEPTH);
    let bed = depth.map(|column| with_values(envelope.values[column].iter().map(|depth| -depth).collect()));
    let surface = format!("Surface, {}", time_label(last.time));
    let height_title = "Greatest wave height, from the lowest trough to the highest crest";

    if last.dim == 1 {
        let extreme = |label: &str, column: usize| Series::new(label, curve(envelope, column)).guide();
        let waves = Chart::new(&surface, "x", name)
            .with(Series::new(name, curve(last, 0)))
            .with_all([extreme("highest and lowest", HIGHEST), extreme("", LOWEST)]);
        let over_bed = bed.map(|bed| {
            let chart = Chart::new("Surface and bed", "x", "z").with(Series::new("surface", curve(last, 0)));
            chart.with(Series::new("bed", curve(&bed, 0)))
        });
        let height = Chart::new(height_title, "x", "height").with(Series::new("", curve(&heights, 0)));
        return vec![
            ("water", Figure::grid(1, [waves].into_iter().chain(over_bed))),
            ("wave-height", Figure::row([height])),
        ];
    }
    let mut water = vec![View::field(&surface, &Sheet::new(last, 0, name))];
    let varies = |bed: &Frame| bed.values[0].iter().any(|&z| z != bed.values[0][0]);
    water.extend(bed.filter(varies).map(|bed| View::contours("Bed", &Sheet::new(&bed, 0, "z"))));
    let height = View::field(height_title, &Sheet::new(&heights, 0, "height"));
    vec![("water", maps(water)), ("wave-height", maps(vec![height]))]
}

/// One below the other, so that the same places line up.
fn maps(views: Vec<View>) -> Figure {
    /// What the axes and the colour bar take of a panel's width and height.
    const MARGINS: [f64; 2] = [140.0, 50.0];
    let aspect = views[0].aspect();
    let figure = Figure::grid(1, views);
    let height = (f64::from(WIDE_PANEL) - MARGINS[0]) * aspect + MARGINS[1];
    if aspect * LONG < 1.0 { figure.panel_size(WIDE_PANEL, height as u16) } else { figure }
}

/// The first field at each probe, beside what was `measured` there as times and values. A panel shows the times that both
/// have, and its title the root mean square of their difference, relative to the measurements' own about their mean.
pub fn gauges(history: &[Step], layout: &Layout, measured: &[Vec<[f64; 2]>]) -> Figure {
    let chart = |(probe, samples): (usize, &Vec<[f64; 2]>)| {
        let computed = against_time("computed", history, |step| step.probes[probe][0]);
        let pairs: Vec<[f64; 3]> = samples
            .iter()
            .filter_map(|&[time, value]| Some([time, value, interpolate(&computed.points, time)?]))
            .collect();
        let misfit = misfit(&pairs).map_or("no common times".into(), |misfit| format!("misfit {misfit:.2}"));
        let chart =
            Chart::new(&format!("Gauge at {}, {misfit}", probe_label(layout, probe)), "t", &layout.fields[0]);
        let chart = chart.with(computed).with(Series::new("measured", samples.iter().copied()).dots());
        if pairs.len() > 1 { chart.x_range(extent(pairs.iter().map(|pair| pair[0]))) } else { chart }
    };
    Figure::grid(2, measured.iter().take(layout.probes.len()).enumerate().map(chart)).panel_size(520, 220)
}

/// The cubic through the four nearest points, within their span.
fn interpolate(points: &[[f64; 2]], time: f64) -> Option<f64> {
    const STENCIL: usize = 4;
    let width = STENCIL.min(points.len());
    let first =
        points.partition_point(|point| point[0] < time).saturating_sub(width / 2).min(points.len() - width);
    let near = &points[first..][..width];
    let term = |own: &[f64; 2]| {
        own[1]
            * near
                .iter()
                .filter(|other| other[0] != own[0])
                .map(|other| (time - other[0]) / (own[0] - other[0]))
                .product::<f64>()
    };
    (near.first()?[0]..=near.last()?[0]).contains(&time).then(|| near.iter().map(term).sum())
}

/// Of times, measured values and computed ones.
fn misfit(pairs: &[[f64; 3]]) -> Option<f64> {
    let known = || pairs.iter().filter(|pair| pair[1].is_finite());
    let mean = known().map(|pair| pair[1]).sum::<f64>() / known().count() as f64;
    let variation: f64 = known().map(|pair| (pair[1] - mean).powi(2)).sum();
    Some((known().map(|pair| (pair[2] - pair[1]).powi(2)).sum::<f64>() / variation).sqrt())
        .filter(|misfit| misfit.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wave_that_is_a_tenth_too_high_has_a_misfit_of_a_tenth() {
        let computed: Vec<[f64; 2]> =
            (0..60).map(|step| f64::from(step) * 0.3).map(|t| [t, 1.1 * t.sin()]).collect();
        let times = (0..200).map(|sample| f64::from(sample) * std::f64::consts::TAU / 100.0);
        let pairs: Vec<[f64; 3]> = times.map(|t| [t, t.sin(), interpolate(&computed, t).unwrap()]).collect();
        assert!((misfit(&pairs).unwrap() - 0.1).abs() < 1e-3);
        assert_eq!(interpolate(&computed, 18.0), None);
    }
}
