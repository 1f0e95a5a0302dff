//! CSV: the history, and the solution at one time. Numbers have the fewest digits that read back exactly.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::{Frame, Layout, Step};

const STEP_COLUMNS: [&str; 4] = ["time", "step_size", "rejected", "min_element_size"];

fn header<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let quoted = |name: &str| match name.contains([',', '"', '\n', '\r']) {
        true => format!("\"{}\"", name.replace('"', "\"\"")),
        false => name.to_owned(),
    };
    names.map(quoted).collect::<Vec<_>>().join(",") + "\n"
}

/// Replaces `line` with a row.
fn format_row<'a>(numbers: impl Iterator<Item = &'a f64>, line: &mut String) {
    line.clear();
    for number in numbers {
        // Writing to a string cannot fail.
        let _ = write!(line, "{number:?},");
    }
    line.pop();
    line.push('\n');
}

pub fn history_header(layout: &Layout) -> String {
    let probes: Vec<String> = (0..layout.probes.len())
        .flat_map(|probe| layout.fields.iter().map(move |field| format!("{field}_probe{probe}")))
        .collect();
    header(STEP_COLUMNS.into_iter().chain(layout.invariants.iter().chain(&probes).map(String::as_str)))
}

pub fn history_row(step: &Step) -> String {
    let mut measures = String::new();
    let numbers = [&step.min_element_size].into_iter().chain(&step.invariants);
    format_row(numbers.chain(step.probes.iter().flatten()), &mut measures);
    format!("{:?},{:?},{},{measures}", step.time, step.size, step.rejected)
}

pub fn parse_history_row(line: &str, layout: &Layout) -> Option<Step> {
    let numbers: Vec<f64> = line.split(',').map(|cell| cell.trim().parse().ok()).collect::<Option<_>>()?;
    let (&[time, size, rejected, min_element_size], rest) = numbers.split_first_chunk()?;
    let (invariants, probes) = rest.split_at_checked(layout.invariants.len())?;
    (probes.len() == layout.probes.len() * layout.fields.len()).then(|| Step {
        time,
        size,
        rejected: rejected as usize,
        min_element_size,
        invariants: invariants.to_vec(),
        probes: probes.chunks(layout.fields.len().max(1)).map(<[f64]>::to_vec).collect(),
    })
}

/// One row for each node; in 1D from left to right.
pub fn write_frame(out: &mut impl Write, frame: &Frame, fields: &[String]) -> io::Result<()> {
    let axes = ["x", "y"].into_iter().take(frame.dim);
    out.write_all(header(axes.chain(fields.iter().map(String::as_str))).as_bytes())?;
    let mut order: Vec<usize> = (0..frame.node_count()).collect();
    if frame.dim == 1 {
        order.sort_by(|&a, &b| frame.points[a].total_cmp(&frame.points[b]));
    }
    let mut line = String::new();
    order.into_iter().try_for_each(|node| {
        let point = &frame.points[node * frame.dim..][..frame.dim];
        format_row(point.iter().chain(frame.values.iter().map(|values| &values[node])), &mut line);
        out.write_all(line.as_bytes())
    })
}
