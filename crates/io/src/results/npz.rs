//! numpy's archive of arrays, copied from the stored states one frame at a time.

use std::io::{self, Seek, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, ZipWriter};

use super::FORMAT;
use super::states::{Shape, States};

const OWN_ARRAYS: [&str; 5] = ["format", "degree", "cells", "time", "points"];

pub fn write(out: impl Write + Seek, states: &mut States, fields: &[String]) -> io::Result<()> {
    let Shape { dim, degree, nodes, elements, .. } = states.shape;
    let mut frames = 0;
    states.each_output(|_, _, _| {
        frames += 1;
        Ok(())
    })?;
    let mut zip = ZipWriter::new(out);
    for (name, value) in [("format", i64::from(FORMAT)), ("degree", degree as i64)] {
        start_array(&mut zip, name, "<i8", &[])?;
        zip.write_all(&value.to_le_bytes())?;
    }
    start_array(&mut zip, "cells", "<i8", &[elements, states.shape.nodes_per_cell()])?;
    zip.write_all(&states.cells.iter().flat_map(|&node| i64::from(node).to_le_bytes()).collect::<Vec<_>>())?;
    start_array(&mut zip, "time", "<f8", &[frames])?;
    states.each_output(|_, _, time| write_floats(&mut zip, &[time]))?;
    start_array(&mut zip, "points", "<f8", &[frames, nodes, dim])?;
    states.each_output(|states, record, _| write_floats(&mut zip, &states.points(record)?))?;
    for (field, name) in fields.iter().enumerate() {
        let prefix = if OWN_ARRAYS.contains(&name.as_str()) { "field_" } else { "" };
        start_array(&mut zip, &format!("{prefix}{name}"), "<f8", &[frames, nodes])?;
        states.each_output(|states, record, _| write_floats(&mut zip, &states.values(record, field)?))?;
    }
    zip.finish()?;
    Ok(())
}

/// Starts `NAME.npy` with the header of version 1.0, which pads the data to a multiple of 64 bytes.
fn start_array<W: Write + Seek>(
    zip: &mut ZipWriter<W>,
    name: &str,
    item_type: &str,
    shape: &[usize],
) -> io::Result<()> {
    let options = SimpleFileOptions::default()
        .compression_method(CompressionMethod::Stored)
        .last_modified_time(DateTime::default())
        .large_file(8 * shape.iter().map(|&length| length as u64).product::<u64>() >= 1 << 31);
    zip.start_file(format!("{name}.npy"), options)?;
    let lengths: String = shape.iter().map(|length| format!("{length},")).collect();
    let header = format!("{{'descr': '{item_type}', 'fortran_order': False, 'shape': ({lengths})}}");
    let width = (header.len() + 11).next_multiple_of(64) - 11;
    zip.write_all(b"\x93NUMPY\x01\x00")?;
    zip.write_all(&(width as u16 + 1).to_le_bytes())?;
    writeln!(zip, "{header:width$}")
}

fn write_floats(out: &mut impl Write, numbers: &[f64]) -> io::Result<()> {
    out.write_all(&numbers.iter().flat_map(|number| number.to_le_bytes()).collect::<Vec<_>>())
}
