#!/usr/bin/env python3
"""Read undular's exports with meshio, VTK and numpy. Usage: check_readers.py BINARY

Each run starts from polynomials of its elements' degree, which the elements hold exactly. VTK's own
interpolation must then give those polynomials anywhere inside the cells, and it only does so if the
cell types and the order of the nodes are right. At the last time it must give the solver's own probes.
"""

import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from numpy.typing import NDArray

# These come without complete type information.
meshio = import_module("meshio")
vtk_core = import_module("vtkmodules.vtkCommonCore")
vtk_xml = import_module("vtkmodules.vtkIOXML")
vtk_numpy = import_module("vtkmodules.util.numpy_support")

Array = NDArray[np.float64]
TIMES = [0.0, 0.01, 0.02]
PROBES = [[0.313, 0.571, 0.443], [0.777, 0.219, 0.862]]
# Parametric coordinates inside a line, a triangle and a tetrahedron.
INSIDE = [(0.13, 0.29, 0.41), (0.61, 0.17, 0.07), (0.23, 0.58, 0.12)]
# Each field starts as (a x + b y + c + z / 3)^degree / 10.
COEFFICIENTS = {"eta": (0.9, -0.5, 0.1), "u": (-0.7, 0.8, 0.3), "v": (0.4, 0.6, -0.2)}


@dataclass(frozen=True)
class Case:
    dim: int
    degree: int

    @property
    def fields(self) -> list[str]:
        return list(COEFFICIENTS)[: self.dim + 1] if self.dim < 3 else ["u"]

    def initial(self, field: str, point: Array) -> float:
        a, b, c = COEFFICIENTS[field]
        return float((a * point[0] + b * point[1] + c + point[2] / 3) ** self.degree / 10)

    def toml(self) -> str:
        y, z = [*"yz"[: self.dim - 1], "0", "0"][:2]
        lines = ["[pde]", 'name = "boussinesq"' if self.dim < 3 else 'name = "rlw"']
        lines += ["[domain]", f"elements = {12 if self.dim == 1 else 64}"]
        lines += [f"{axis} = [0, 1]" for axis in "xyz"[: self.dim]]
        lines += ["[initial]"]
        for field in self.fields:
            a, b, c = COEFFICIENTS[field]
            lines += [f'{field} = "(({a}) * x + ({b}) * {y} + ({c}) + {z} / 3)^{self.degree} / 10"']
        lines += ["[time]", f"end = {TIMES[-1]}", "[method]", f"degree = {self.degree}"]
        lines += ["[output]", f"times = {TIMES}", 'formats = ["csv", "vtu", "npz"]']
        lines += [f"probes = {[probe[: self.dim] for probe in PROBES]}"]
        return "\n".join(lines) + "\n"


def read_with_vtk(path: Path) -> Any:
    reader = vtk_xml.vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    assert_array_equal(reader.GetErrorCode(), 0)
    return reader.GetOutput()


def interpolate(grid: Any, index: int, parametric: Any, field: str) -> tuple[Array, float]:
    """The position and the value that VTK gives at a point of a cell."""
    cell = grid.GetCell(index)
    point, weights = [0.0] * 3, [0.0] * cell.GetNumberOfPoints()
    cell.EvaluateLocation(vtk_core.reference(0), parametric, point, weights)
    values = grid.GetPointData().GetArray(field)
    value = sum(weight * values.GetValue(cell.GetPointId(i)) for i, weight in enumerate(weights))
    return np.array(point), float(value)


def check_interiors(case: Case, first: Any, last: Any, summary: Any, corners: Array) -> None:
    """`corners` is [cell][vertex][axis] at the last time."""
    for field in case.fields:
        for index in range(first.GetNumberOfCells()):
            nodes = vtk_numpy.vtk_to_numpy(first.GetCell(index).GetPoints().GetData()).copy()
            for parametric in INSIDE:
                point, value = interpolate(first, index, parametric, field)
                straight = nodes[0] + np.array(parametric[: case.dim]) @ (nodes[1 : case.dim + 1] - nodes[0])
                assert_allclose(point, straight, atol=1e-12)
                assert_allclose(value, case.initial(field, point), atol=1e-12)
        for probe, expected in zip(PROBES, summary["fields"][field]["probes"], strict=True):
            sides = np.swapaxes(corners[:, 1:] - corners[:, :1], 1, 2)
            local = np.linalg.solve(sides, (probe[: case.dim] - corners[:, 0])[..., None])[..., 0]
            holder = int(np.argmax(np.minimum(local.min(axis=1), 1 - local.sum(axis=1))))
            _, value = interpolate(last, holder, [*local[holder], 0.0, 0.0][:3], field)
            assert_allclose(value, expected, atol=1e-12)


def check_frame(case: Case, path: Path, archive: Any, index: int) -> None:
    """meshio, VTK and the CSV agree with the archive to the last bit."""
    points = archive["points"][index]
    mesh, grid = meshio.read(path), read_with_vtk(path)
    kinds = ["line", "triangle", "tetra"]
    if case.degree > 1:
        kinds = ["VTK_LAGRANGE_CURVE", "VTK_LAGRANGE_TRIANGLE", "VTK_LAGRANGE_TETRAHEDRON"]
    assert_array_equal([block.type for block in mesh.cells], [kinds[case.dim - 1]])
    assert_array_equal(mesh.cells[0].data, archive["cells"])
    assert_array_equal(mesh.points[:, : case.dim], points)
    assert_array_equal(vtk_numpy.vtk_to_numpy(grid.GetPoints().GetData()), mesh.points)
    assert_array_equal(grid.GetFieldData().GetArray("TimeValue").GetValue(0), TIMES[index])
    table = np.genfromtxt(path.with_suffix(".csv"), delimiter=",", names=True)
    order = np.argsort(points[:, 0]) if case.dim == 1 else np.arange(len(points))
    for axis, name in enumerate("xyz"[: case.dim]):
        assert_array_equal(table[name], points[order, axis])
    for field in case.fields:
        values = archive[field][index]
        assert_array_equal(mesh.point_data[field], values)
        assert_array_equal(vtk_numpy.vtk_to_numpy(grid.GetPointData().GetArray(field)), values)
        assert_array_equal(table[field], values[order])


def check(binary: str, case: Case, scratch: Path) -> None:
    out, case_file = scratch / "out", scratch / "case.toml"
    case_file.write_text(case.toml())
    command = [binary, "run", str(case_file), "--json", "--out", str(out)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        sys.exit(f"{case} did not run: {done.stderr}")
    summary = json.loads(done.stdout)
    listed = list(ElementTree.parse(out / "solution.pvd").iter("DataSet"))
    paths = [out / entry.attrib["file"] for entry in listed]
    assert_array_equal([float(entry.attrib["timestep"]) for entry in listed], TIMES)
    with np.load(out / "solution.npz") as archive:
        assert_array_equal(archive["time"], TIMES)
        assert_array_equal([archive["format"], archive["degree"]], [1, case.degree])
        for index, path in enumerate(paths):
            check_frame(case, path, archive, index)
        corners = archive["points"][-1][archive["cells"][:, : case.dim + 1]]
    assert_array_equal(len(corners), summary["elements"])
    check_interiors(case, read_with_vtk(paths[0]), read_with_vtk(paths[-1]), summary, corners)
    assert_array_equal((out / "solution.csv").read_text(), paths[-1].with_suffix(".csv").read_text())
    history = np.genfromtxt(out / "history.csv", delimiter=",", names=True)
    # The start, and the further rows of the probes, have no step.
    assert_array_equal((history["step_size"] > 0).sum(), summary["steps"])
    assert_array_equal(history["u_probe1"][-1], summary["fields"]["u"]["probes"][1])
    assert_array_equal(history["energy"][-1], summary["invariants"]["energy"]["final"])


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit("usage: check_readers.py BINARY")
    for case in (Case(dim, degree) for dim, highest in [(1, 8), (2, 8), (3, 3)] for degree in range(1, highest + 1)):
        with tempfile.TemporaryDirectory() as scratch:
            check(sys.argv[1], case, Path(scratch))
        print(f"ok: {case.dim}D, degree {case.degree}, fields {', '.join(case.fields)}")


if __name__ == "__main__":
    main()
