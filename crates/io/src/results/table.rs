//! CSV: the history, and the solution at one time. Numbers have the fewest digits that read back exactly.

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
    let mut digits = ryu::Buffer::new();
    for &number in numbers {
        line.push_str(digits.format(number));
        line.push(',');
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

/// The order of the rows: that of the nodes, but in 1D from left to right. Nodes never pass each other.
fn row_order(frame: &Frame) -> Vec<usize> {
    let mut order: Vec<usize> = (0..frame.node_count()).collect();
    if frame.dim == 1 {
        order.sort_by(|&a, &b| frame.points[a].total_cmp(&frame.points[b]));
    }
    order
}

/// What [`write_frame`] wrote of so many fields. `frame` is any with the same elements.
pub fn parse_frame(text: &str, mut frame: Frame, fields: usize) -> Option<Frame> {
    let order = row_order(&frame);
    let mut rows = text.lines().skip(1);
    frame.values = vec![vec![0.0; order.len()]; fields];
    for node in order {
        let numbers: Vec<f64> =
            rows.next()?.split(',').map(|cell| cell.parse().ok()).collect::<Option<_>>()?;
        let (point, values) =
            numbers.split_at_checked(frame.dim).filter(|(_, values)| values.len() == fields)?;
        frame.points[node * frame.dim..][..frame.dim].copy_from_slice(point);
        frame.values.iter_mut().zip(values).for_each(|(field, &value)| field[node] = value);
    }
    Some(frame)
}

/// One row for each node.
pub fn write_frame(out: &mut impl Write, frame: &Frame, fields: &[String]) -> io::Result<()> {
    let axes = crate::AXES.into_iter().take(frame.dim);
    out.write_all(header(axes.chain(fields.iter().map(String::as_str))).as_bytes())?;
    let mut line = String::new();
    row_order(frame).into_iter().try_for_each(|node| {
        let point = &frame.points[node * frame.dim..][..frame.dim];
        format_row(point.iter().chain(frame.values.iter().map(|values| &values[node])), &mut line);
        out.write_all(line.as_bytes())
    })
}
