//! Results as numpy arrays, and back.

use std::collections::BTreeMap;
use std::path::PathBuf;

use numpy::ndarray::{Array, Dimension};
use numpy::{IntoPyArray, PyArray2, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use undular_run::{Frame, Solution};

use crate::errors::{exception, guarded};

/// The arguments of `Result`. Each array takes over its memory, without a copy.
pub fn parts(py: Python<'_>, solution: Solution) -> PyResult<Bound<'_, PyDict>> {
    let layout = solution.layout;
    let parts = PyDict::new(py);
    parts.set_item("summary", py.import("json")?.call_method1("loads", (solution.summary.to_json(),))?)?;
    parts.set_item("times", solution.times.into_pyarray(py))?;
    parts.set_item("nodes", solution.nodes.into_pyarray(py))?;
    parts.set_item("vertex_count", solution.vertex_count)?;
    parts.set_item("cells", solution.cells.into_pyarray(py))?;
    parts.set_item("fields", in_order(py, &layout.fields, solution.fields)?)?;
    parts.set_item("step_times", solution.step_times.into_pyarray(py))?;
    parts.set_item("probe_points", layout.probes.concat().into_pyarray(py))?;
    parts.set_item("probes", in_order(py, &layout.fields, solution.probes)?)?;
    parts.set_item("invariants", in_order(py, &layout.invariants, solution.invariants)?)?;
    parts.set_item("record_times", solution.record_times.into_pyarray(py))?;
    parts.set_item("records", in_order(py, &layout.fields, solution.records)?)?;
    Ok(parts)
}

/// A dict in the equation's order of `names`.
fn in_order<'py, D: Dimension>(
    py: Python<'py>,
    names: &[String],
    mut arrays: BTreeMap<String, Array<f64, D>>,
) -> PyResult<Bound<'py, PyDict>> {
    let dict = PyDict::new(py);
    for (name, array) in names.iter().filter_map(|name| arrays.remove_entry(name)) {
        dict.set_item(name, array.into_pyarray(py))?;
    }
    Ok(dict)
}

/// The parts of the result in a folder.
#[pyfunction]
pub fn load(py: Python<'_>, folder: PathBuf) -> PyResult<Bound<'_, PyDict>> {
    guarded(|| parts(py, py.detach(|| Solution::load(folder).map_err(exception))?))
}

/// A `Frame` of `result.py`: a result at one output time.
#[derive(FromPyObject)]
pub struct FrameArrays<'py> {
    time: f64,
    degree: usize,
    vertex_count: usize,
    nodes: PyReadonlyArray2<'py, f64>,
    cells: PyReadonlyArray2<'py, u32>,
    values: Vec<PyReadonlyArray1<'py, f64>>,
}

impl FrameArrays<'_> {
    /// A copy, which no Python thread can change while this one has let go of the interpreter.
    pub fn to_frame(&self) -> Frame {
        let nodes = self.nodes.as_array();
        Frame {
            time: self.time,
            dim: nodes.ncols(),
            degree: self.degree,
            vertex_count: self.vertex_count,
            points: nodes.iter().copied().collect(),
            cells: self.cells.as_array().iter().copied().collect(),
            values: self.values.iter().map(|field| field.as_array().to_vec()).collect(),
        }
    }
}

/// The fields of a frame at `[point, axis]`, as `[field, point]`.
#[pyfunction]
pub fn values_at<'py>(
    py: Python<'py>,
    frame: FrameArrays<'py>,
    points: PyReadonlyArray2<'py, f64>,
) -> PyResult<Bound<'py, PyArray2<f64>>> {
    guarded(|| {
        let frame = frame.to_frame();
        let points = points.as_array().to_owned();
        let values = py.detach(|| undular_run::values_at(&frame, points.view()).map_err(exception))?;
        Ok(values.into_pyarray(py))
    })
}
