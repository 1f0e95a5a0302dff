//! VTK's XML formats: an unstructured grid for each time, and the collection that lists them.

use std::io::{self, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::states::States;
use super::{Format, Frame, folder};

const LINE: u8 = 3;
const TRIANGLE: u8 = 5;
const TETRAHEDRON: u8 = 10;
const LAGRANGE_CURVE: u8 = 68;
const LAGRANGE_TRIANGLE: u8 = 69;
const LAGRANGE_TETRAHEDRON: u8 = 71;

pub fn write_frame(out: &mut impl Write, frame: &Frame, fields: &[String]) -> io::Result<()> {
    let (nodes, per_cell) = (frame.node_count(), frame.nodes_per_cell());
    let elements = frame.cells.len() / per_cell;
    let cell_type = match (frame.dim, frame.degree) {
        (1, 1) => LINE,
        (1, _) => LAGRANGE_CURVE,
        (2, 1) => TRIANGLE,
        (2, _) => LAGRANGE_TRIANGLE,
        (_, 1) => TETRAHEDRON,
        _ => LAGRANGE_TETRAHEDRON,
    };
    open_file(out, "UnstructuredGrid")?;
    writeln!(out, "<FieldData>")?;
    array(out, r#"type="Float64" Name="TimeValue" NumberOfTuples="1""#, [frame.time.to_le_bytes()])?;
    writeln!(out, "</FieldData>\n<Piece NumberOfPoints=\"{nodes}\" NumberOfCells=\"{elements}\">")?;
    writeln!(out, "<PointData Scalars=\"{}\">", escape(&fields[0]))?;
    for (name, values) in fields.iter().zip(&frame.values) {
        let attributes = format!(r#"type="Float64" Name="{}""#, escape(name));
        array(out, &attributes, values.iter().map(|value| value.to_le_bytes()))?;
    }
    writeln!(out, "</PointData>\n<Points>")?;
    let in_space = |point: &[f64]| [0, 1, 2].map(|axis| point.get(axis).unwrap_or(&0.0).to_le_bytes());
    array(
        out,
        r#"type="Float64" NumberOfComponents="3""#,
        frame.points.chunks(frame.dim).flat_map(in_space),
    )?;
    writeln!(out, "</Points>\n<Cells>")?;
    let connectivity = frame.cells.iter().map(|&node| i64::from(node).to_le_bytes());
    array(out, r#"type="Int64" Name="connectivity""#, connectivity)?;
    let offsets = (1..=elements).map(|cell| ((cell * per_cell) as i64).to_le_bytes());
    array(out, r#"type="Int64" Name="offsets""#, offsets)?;
    array(out, r#"type="UInt8" Name="types""#, std::iter::repeat_n([cell_type], elements))?;
    writeln!(out, "</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>")
}

pub fn write_collection(out: &mut impl Write, states: &mut States) -> io::Result<()> {
    open_file(out, "Collection")?;
    let mut index = 0;
    states.each_output(|_, _, time| {
        let file = folder::frame_name(index, Format::Vtu);
        index += 1;
        writeln!(out, r#"<DataSet timestep="{time:?}" part="0" file="{file}"/>"#)
    })?;
    writeln!(out, "</Collection>\n</VTKFile>")
}

fn open_file(out: &mut impl Write, kind: &str) -> io::Result<()> {
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<VTKFile type="{kind}" version="1.0" byte_order="LittleEndian" header_type="UInt64">"#)?;
    writeln!(out, "<{kind}>")
}

/// An inline binary array is its length in bytes and then its items, in base 64.
fn array<const N: usize>(
    out: &mut impl Write,
    attributes: &str,
    items: impl IntoIterator<Item = [u8; N]>,
) -> io::Result<()> {
    let mut bytes = vec![0; 8];
    bytes.extend(items.into_iter().flatten());
    let length = bytes.len() as u64 - 8;
    bytes[..8].copy_from_slice(&length.to_le_bytes());
    writeln!(out, "<DataArray {attributes} format=\"binary\">{}</DataArray>", STANDARD.encode(bytes))
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
