//! `states.bin`: the connectivity once, then one record of fixed size for each stored time.
//!
//! All is little-endian. The header is eight magic bytes; the format, dimension, degree and the numbers
//! of vertices, nodes, elements and fields as `u32`; and the cells as `u32`. A record is all `f64`: the
//! time, 1 at an output time or else 0, the points, and the values.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use super::data::nodes_per_cell;
use super::{FORMAT, Frame, ResultsError};
use crate::atomic::FileError;

const MAGIC: &[u8; 8] = b"UNDULAR\0";
const FIXED_HEADER_BYTES: u64 = 8 + 7 * 4;

/// The sizes that all frames of a run share.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shape {
    pub dim: usize,
    pub degree: usize,
    pub vertices: usize,
    pub nodes: usize,
    pub elements: usize,
    pub fields: usize,
}

impl Shape {
    /// `None` if the frame's arrays do not fit each other.
    pub fn of(frame: &Frame) -> Option<Self> {
        let Frame { dim, degree, vertex_count: vertices, .. } = *frame;
        let nodes = frame.node_count();
        let mut shape = Self { dim, degree, vertices, nodes, elements: 1, fields: frame.values.len() };
        if !shape.is_possible() {
            return None;
        }
        shape.elements = frame.cells.len() / shape.nodes_per_cell();
        let fits = frame.points.len() == nodes * dim
            && frame.values.iter().all(|values| values.len() == nodes)
            && frame.cells.len() == shape.elements * shape.nodes_per_cell();
        (fits && shape.is_possible() && shape.holds(&frame.cells)).then_some(shape)
    }

    fn is_possible(&self) -> bool {
        (1..=3).contains(&self.dim)
            && (1..=16).contains(&self.degree)
            && (1..=self.nodes).contains(&self.vertices)
            && (1..=1 << 16).contains(&self.fields)
            && self.elements > 0
    }

    fn holds(&self, cells: &[u32]) -> bool {
        cells.iter().all(|&node| (node as usize) < self.nodes)
    }

    pub fn nodes_per_cell(&self) -> usize {
        nodes_per_cell(self.dim, self.degree)
    }

    fn header_bytes(&self) -> u64 {
        FIXED_HEADER_BYTES + 4 * self.elements as u64 * self.nodes_per_cell() as u64
    }

    pub fn record_bytes(&self) -> u64 {
        8 * (2 + self.nodes as u64 * (self.dim + self.fields) as u64)
    }
}

pub fn encode_header(shape: &Shape, cells: &[u32], out: &mut Vec<u8>) {
    let Shape { dim, degree, vertices, nodes, elements, fields } = *shape;
    let sizes = [dim, degree, vertices, nodes, elements, fields].map(|size| size as u32);
    out.extend(MAGIC);
    out.extend([FORMAT].iter().chain(&sizes).chain(cells).flat_map(|word| word.to_le_bytes()));
}

pub fn encode_record(frame: &Frame, output: bool, out: &mut Vec<u8>) {
    let head = [frame.time, f64::from(u8::from(output))];
    for numbers in [&head[..], &frame.points].into_iter().chain(frame.values.iter().map(Vec::as_slice)) {
        out.extend(numbers.iter().flat_map(|number| number.to_le_bytes()));
    }
}

/// The file, open for reading. Half a record at its end is not counted.
#[derive(Debug)]
pub struct States {
    path: PathBuf,
    file: File,
    pub shape: Shape,
    pub cells: Vec<u32>,
    pub count: usize,
}

impl States {
    pub fn open(path: &Path) -> Result<Self, ResultsError> {
        let unreadable = || FileError::during("read", path);
        let mut file = File::open(path).map_err(unreadable())?;
        let length = file.metadata().map_err(unreadable())?.len();
        if length < FIXED_HEADER_BYTES {
            return Err(ResultsError::damaged(path, "it holds no state; the run ended before its start"));
        }
        let mut magic = [0; 8];
        file.read_exact(&mut magic).map_err(unreadable())?;
        if &magic != MAGIC {
            return Err(ResultsError::damaged(path, "it does not start as a file of states does"));
        }
        let words = read_numbers(&mut file, 7, u32::from_le_bytes).map_err(unreadable())?;
        if words[0] > FORMAT {
            return Err(ResultsError::Newer { path: path.to_owned(), format: words[0] });
        }
        let [dim, degree, vertices, nodes, elements, fields] = std::array::from_fn(|i| words[i + 1] as usize);
        let shape = Shape { dim, degree, vertices, nodes, elements, fields };
        if !shape.is_possible() || shape.header_bytes() + shape.record_bytes() > length {
            return Err(ResultsError::damaged(path, "its sizes do not fit its length"));
        }
        let cells = read_numbers(&mut file, elements * shape.nodes_per_cell(), u32::from_le_bytes);
        let cells = cells.map_err(unreadable())?;
        if !shape.holds(&cells) {
            return Err(ResultsError::damaged(path, "an element names a node that does not exist"));
        }
        let count = ((length - shape.header_bytes()) / shape.record_bytes()) as usize;
        Ok(Self { path: path.to_owned(), file, shape, cells, count })
    }

    /// `count` numbers of a record, from the `first`.
    fn numbers(&mut self, record: usize, first: usize, count: usize) -> io::Result<Vec<f64>> {
        let start = self.shape.header_bytes() + record as u64 * self.shape.record_bytes();
        self.file.seek(SeekFrom::Start(start + 8 * first as u64))?;
        read_numbers(&mut self.file, count, f64::from_le_bytes)
    }

    /// A record's time, and whether that is an output time.
    pub fn head(&mut self, record: usize) -> io::Result<(f64, bool)> {
        self.numbers(record, 0, 2).map(|head| (head[0], head[1] != 0.0))
    }

    pub fn points(&mut self, record: usize) -> io::Result<Vec<f64>> {
        self.numbers(record, 2, self.shape.nodes * self.shape.dim)
    }

    pub fn values(&mut self, record: usize, field: usize) -> io::Result<Vec<f64>> {
        self.numbers(record, 2 + self.shape.nodes * (self.shape.dim + field), self.shape.nodes)
    }

    /// The records of the output times.
    pub fn outputs(&mut self) -> Result<Vec<usize>, FileError> {
        let mut records = Vec::new();
        let outcome = self.each_output(|_, record, _| {
            records.push(record);
            Ok(())
        });
        outcome.map(|()| records).map_err(FileError::during("read", &self.path))
    }

    /// Calls `visit` with each output's record and time.
    pub fn each_output(
        &mut self,
        mut visit: impl FnMut(&mut Self, usize, f64) -> io::Result<()>,
    ) -> io::Result<()> {
        (0..self.count).try_for_each(|record| match self.head(record)? {
            (time, true) => visit(self, record, time),
            _ => Ok(()),
        })
    }

    pub fn frame(&mut self, record: usize) -> Result<Frame, FileError> {
        let Shape { dim, degree, vertices, fields, .. } = self.shape;
        let mut read = || {
            let (time, points) = (self.head(record)?.0, self.points(record)?);
            let values = (0..fields).map(|field| self.values(record, field)).collect::<io::Result<_>>()?;
            Ok(Frame { time, dim, degree, vertex_count: vertices, points, cells: self.cells.clone(), values })
        };
        read().map_err(FileError::during("read", &self.path))
    }
}

fn read_numbers<T, const N: usize>(
    file: &mut File,
    count: usize,
    decode: fn([u8; N]) -> T,
) -> io::Result<Vec<T>> {
    let mut bytes = vec![0; count * N];
    file.read_exact(&mut bytes)?;
    Ok(bytes.as_chunks::<N>().0.iter().copied().map(decode).collect())
}
