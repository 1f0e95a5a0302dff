//! A run's results as arrays.

use std::collections::BTreeMap;
use std::path::Path;

use ndarray::{Array1, Array2, Array3, Axis, ShapeError};
use undular_io::results::{Damage, Frame, Layout, Reader, ResultsError, Step, Summary};

use crate::RunError;

/// A run's results. The fields are given at the output times, and the probes and invariants at every step.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// How the run ended, and its figures at the last time.
    pub summary: Summary,
    /// The names of the fields and invariants in the equation's order, and the positions of the probes.
    pub layout: Layout,
    /// The output times, from 0. A run that ended early adds the time that it reached.
    pub times: Array1<f64>,
    /// `[time, node, axis]`. The nodes move, and are not sorted. Those of periodic sides appear on both.
    pub nodes: Array3<f64>,
    /// The first so many nodes are the vertices of the mesh.
    pub vertex_count: usize,
    /// `[element, node]`: equispaced Lagrange nodes in VTK's order, of the summary's `degree`.
    pub cells: Array2<u32>,
    /// By name, `[time, node]`.
    pub fields: BTreeMap<String, Array2<f64>>,
    /// 0, and then the time at the end of each step.
    pub step_times: Array1<f64>,
    /// By the field's name, `[step, probe]`.
    pub probes: BTreeMap<String, Array2<f64>>,
    /// By name, `[step]`.
    pub invariants: BTreeMap<String, Array1<f64>>,
    /// With probes: the step times, the output times, and as many times between as it takes to draw the probes' records.
    pub record_times: Array1<f64>,
    /// By the field's name, `[record time, probe]`.
    pub records: BTreeMap<String, Array2<f64>>,
}

impl Solution {
    /// Reads the folder of a run that has ended, well or not: see the summary's `status`.
    pub fn load(dir: impl AsRef<Path>) -> Result<Self, RunError> {
        let dir = dir.as_ref();
        let mut reader = Reader::open(dir)?;
        let summary = Summary::read(dir)?;
        // The search for damage refuses symbolic links, through which mere reading does no harm.
        let damaged = Damage::find(dir).ok().and_then(|damage| damage.primary_file());
        if let Some(path) = damaged.map(|name| dir.join(name)) {
            return Err(
                ResultsError::Damaged { path, problem: "it is not as the run wrote it".into() }.into()
            );
        }
        let mut series = Series::new(reader.layout().clone());
        for index in reader.outputs().to_vec() {
            series.push_frame(reader.frame(index)?);
        }
        for row in reader.rows()? {
            series.push_row(row);
        }
        series.into_solution(summary)
    }

    /// The mesh and the fields at an index of [`Self::times`], for [`values_at`](crate::values_at) or a picture.
    pub fn frame(&self, output: usize) -> Option<Frame> {
        let time = *self.times.get(output)?;
        let values = self.layout.fields.iter().map(|name| Some(self.fields.get(name)?.row(output).to_vec()));
        Some(Frame {
            time,
            dim: self.nodes.dim().2,
            degree: self.summary.degree,
            vertex_count: self.vertex_count,
            points: self.nodes.index_axis(Axis(0), output).iter().copied().collect(),
            cells: self.cells.iter().copied().collect(),
            values: values.collect::<Option<_>>()?,
        })
    }
}

/// A solution that is still growing. Each list is in the order of the array that it becomes.
#[derive(Debug)]
pub(crate) struct Series {
    layout: Layout,
    /// For the sizes and the cells, which all frames share.
    last_frame: Option<Frame>,
    times: Vec<f64>,
    nodes: Vec<f64>,
    fields: Vec<Vec<f64>>,
    step_times: Vec<f64>,
    probes: Vec<Vec<f64>>,
    record_times: Vec<f64>,
    records: Vec<Vec<f64>>,
    invariants: Vec<Vec<f64>>,
}

impl Series {
    pub fn new(layout: Layout) -> Self {
        Self {
            last_frame: None,
            times: Vec::new(),
            nodes: Vec::new(),
            fields: vec![Vec::new(); layout.fields.len()],
            step_times: Vec::new(),
            probes: vec![Vec::new(); layout.fields.len()],
            record_times: Vec::new(),
            records: vec![Vec::new(); layout.fields.len()],
            invariants: vec![Vec::new(); layout.invariants.len()],
            layout,
        }
    }

    pub fn push_frame(&mut self, frame: Frame) {
        self.times.push(frame.time);
        self.nodes.extend(&frame.points);
        for (series, values) in self.fields.iter_mut().zip(&frame.values) {
            series.extend(values);
        }
        self.last_frame = Some(frame);
    }

    pub fn push_row(&mut self, row: Step) {
        self.record_times.push(row.time);
        for probe in &row.probes {
            self.records.iter_mut().zip(probe).for_each(|(series, &value)| series.push(value));
        }
        if row.is_within_step() {
            return;
        }
        self.step_times.push(row.time);
        for (series, value) in self.invariants.iter_mut().zip(row.invariants) {
            series.push(value);
        }
        for probe in row.probes {
            for (series, value) in self.probes.iter_mut().zip(probe) {
                series.push(value);
            }
        }
    }

    pub fn last_frame_time(&self) -> Option<f64> {
        self.times.last().copied()
    }

    pub fn into_solution(mut self, summary: Summary) -> Result<Solution, RunError> {
        let frame = self.last_frame.take().ok_or(ResultsError::Mismatch("the run has no output time"))?;
        let solution = self.into_arrays(frame, summary);
        Ok(solution.map_err(|_| ResultsError::Mismatch("the frames or the steps differ in size"))?)
    }

    fn into_arrays(self, frame: Frame, summary: Summary) -> Result<Solution, ShapeError> {
        let by_field = |shape: (usize, usize), lists: Vec<Vec<f64>>| {
            let arrays = lists.into_iter().map(|list| Array2::from_shape_vec(shape, list));
            let names = self.layout.fields.iter().cloned();
            names.zip(arrays).map(|(name, array)| Ok((name, array?))).collect::<Result<_, ShapeError>>()
        };
        let time_count = self.times.len();
        let node_count = frame.node_count();
        let cells_shape = (frame.cells.len() / frame.nodes_per_cell(), frame.nodes_per_cell());
        let invariants = self.invariants.into_iter().map(Array1::from);
        Ok(Solution {
            summary,
            times: self.times.into(),
            nodes: Array3::from_shape_vec((time_count, node_count, frame.dim), self.nodes)?,
            vertex_count: frame.vertex_count,
            cells: Array2::from_shape_vec(cells_shape, frame.cells)?,
            fields: by_field((time_count, node_count), self.fields)?,
            probes: by_field((self.step_times.len(), self.layout.probes.len()), self.probes)?,
            step_times: self.step_times.into(),
            records: by_field((self.record_times.len(), self.layout.probes.len()), self.records)?,
            record_times: self.record_times.into(),
            invariants: self.layout.invariants.iter().cloned().zip(invariants).collect(),
            layout: self.layout,
        })
    }
}
