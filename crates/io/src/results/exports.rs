//! The files in other programs' formats. Each can be made again from `states.bin`.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use super::folder::{FRAMES, SOLUTION_CSV, SOLUTION_NPZ, SOLUTION_PVD, STATES};
use super::states::States;
use super::{Format, Frame, Layout, ResultsError, folder, npz, table, vtu};
use crate::atomic::{self, FileError};

/// The formats that have a file for each output time.
pub fn frame_formats(formats: &[Format]) -> impl Iterator<Item = Format> {
    formats.iter().copied().filter(|&format| format != Format::Npz)
}

/// The one file that a format has for the whole run.
pub fn solution_name(format: Format) -> &'static str {
    match format {
        Format::Csv => SOLUTION_CSV,
        Format::Vtu => SOLUTION_PVD,
        Format::Npz => SOLUTION_NPZ,
    }
}

/// The files of the output times `indices`.
pub fn frame_names(formats: &[Format], indices: std::ops::Range<u64>) -> impl Iterator<Item = String> {
    indices.flat_map(|index| frame_formats(formats).map(move |format| folder::frame_name(index, format)))
}

fn encode(out: &mut impl Write, frame: &Frame, format: Format, fields: &[String]) -> io::Result<()> {
    match format {
        Format::Vtu => vtu::write_frame(out, frame, fields),
        _ => table::write_frame(out, frame, fields),
    }
}

pub fn write_frame(
    dir: &Path,
    layout: &Layout,
    index: u64,
    format: Format,
    frame: &Frame,
) -> Result<(), FileError> {
    let frames = dir.join(FRAMES);
    fs::create_dir_all(&frames).map_err(FileError::during("create", &frames))?;
    atomic::write(&dir.join(folder::frame_name(index, format)), |out| {
        encode(out, frame, format, &layout.fields)
    })
}

/// Writes the file of [`solution_name`] from the states that are stored so far.
pub fn write_solution(dir: &Path, layout: &Layout, format: Format) -> Result<(), ResultsError> {
    let mut states = States::open(&dir.join(STATES))?;
    let path = dir.join(solution_name(format));
    Ok(match format {
        Format::Csv => {
            let last = states.frame(states.count - 1)?;
            atomic::write(&path, |out| table::write_frame(out, &last, &layout.fields))
        }
        Format::Vtu => atomic::write(&path, |out| vtu::write_collection(out, &mut states)),
        Format::Npz => atomic::write(&path, |out| npz::write(out, &mut states, &layout.fields)),
    }?)
}

/// Writes again the frames that `is_chosen` by name, unless they hold the right values, and names them.
pub fn mend_frames(
    dir: &Path,
    layout: &Layout,
    is_chosen: impl Fn(&str) -> bool,
) -> Result<Vec<String>, ResultsError> {
    let mut states = States::open(&dir.join(STATES))?;
    let mut mended = Vec::new();
    let mut expected = Vec::new();
    for (index, record) in (0..).zip(states.outputs()?) {
        for format in frame_formats(&layout.formats) {
            let name = folder::frame_name(index, format);
            if !is_chosen(&name) {
                continue;
            }
            let path = dir.join(&name);
            let frame = states.frame(record)?;
            expected.clear();
            encode(&mut expected, &frame, format, &layout.fields)
                .map_err(FileError::during("write", &path))?;
            if !fs::read(&path).is_ok_and(|found| says_the_same(format, &found, &expected)) {
                write_frame(dir, layout, index, format, &frame)?;
                mended.push(name);
            }
        }
    }
    Ok(mended)
}

/// Whether two exports hold the same values. Releases spell some numbers differently in CSV, such as `1e-5` and
/// `0.00001`, so its cells are compared as numbers. The other formats store the numbers' own bytes.
fn says_the_same(format: Format, found: &[u8], expected: &[u8]) -> bool {
    found == expected || format == Format::Csv && cells(found).eq(cells(expected))
}

/// A cell of a CSV file.
#[derive(PartialEq)]
enum Cell<'a> {
    /// The bits of a number, and the comma or line feed after it.
    Number(u64, u8),
    /// Anything else, with what ends it.
    Text(&'a [u8]),
}

fn cells(csv: &[u8]) -> impl Iterator<Item = Cell<'_>> {
    let is_end = |byte: &u8| matches!(byte, b',' | b'\n');
    let number = move |cell: &[u8]| {
        let (&end, digits) = cell.split_last().filter(|(end, _)| is_end(end))?;
        Some(Cell::Number(str::from_utf8(digits).ok()?.parse::<f64>().ok()?.to_bits(), end))
    };
    csv.split_inclusive(is_end).map(move |cell| number(cell).unwrap_or(Cell::Text(cell)))
}
