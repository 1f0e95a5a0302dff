"""From a typed equation to a case."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeGuard

from numpy.typing import ArrayLike

from ._fields import find_fields
from ._running import run
from ._types import AXES, Data, Number, PathLike, real_array
from .errors import refusal
from .result import Result

# A dict with one of these keys is one field's data, and not a dict by field or by side.
CONDITION_KEYS = frozenset({"value", "neumann", "robin", "equation", "file"})


def solve(
    equation: str | Sequence[str],
    *,
    end: Number,
    x: Sequence[Number] | None = None,
    y: Sequence[Number] | None = None,
    z: Sequence[Number] | None = None,
    periodic: bool | str | Sequence[str] = False,
    mesh: PathLike | None = None,
    symmetry: str | None = None,
    initial: Data | None = None,
    boundary: Data | None = None,
    source: Data | None = None,
    exact: Data | None = None,
    fields: Sequence[str] | None = None,
    constants: Mapping[str, Number] | None = None,
    invariants: Mapping[str, str] | None = None,
    accuracy: float | None = None,
    elements: int | None = None,
    degree: int | None = None,
    times: ArrayLike | None = None,
    frames: int | None = None,
    probes: ArrayLike | None = None,
    set: Mapping[str, Any] | None = None,
    out: PathLike | None = None,
    force: bool = False,
    threads: int | None = None,
    progress: bool | None = None,
) -> Result:
    """Solve an equation that is typed as on paper, such as "u_t + u_x + u*u_x - u_xxt = 0".

    Data are each a number, a formula, a tuple of arrays such as `(x, values)`, or a function of numpy arrays such
    as `lambda x, t: ...`. A system takes a dict of those by field. `set`, `out`, `force`, `threads`, `progress`
    and the exceptions are those of `run`.

    Args:
        equation: One equation, or one for each field. A suffix of the letters x, y, z and t differentiates a field.
            LaTeX and Unicode are read as they are printed; put LaTeX in a raw string.
        end: The run goes from t = 0 to here.
        x: The domain's range, such as `(-40, 80)`.
        y: Its range in the second dimension.
        z: Its range in the third.
        periodic: True, or the axes that wrap round.
        mesh: A Gmsh file, in place of `x`, `y` and `z`.
        symmetry: "cylindrical" or "spherical", if x is a radius.
        initial: The values at t = 0. An equation with u_tt takes `{"u": ..., "u_t": ...}`.
        boundary: The value on all sides, a condition such as `{"neumann": 0}`, or a dict of those by side. Sides
            that have none follow `exact`, or else keep their initial values.
        source: A term that is added to the right side.
        exact: The solution, for the errors in the summary.
        fields: Their names, in the order of the equations. By default they are read from the derivatives.
        constants: Numbers that the equations and formulas use by name.
        invariants: Integrals to follow, as integrands by name, such as `{"energy": "u^2 + u_x^2"}`.
        accuracy: Refine until the estimated relative L2 error is this small. It is 1e-3 unless `elements` or
            `mesh` is given.
        elements: The number of intervals, triangles or tetrahedra.
        degree: That of the elements, from 1 to 8, or to 3 in 3D.
        times: The output times, beside 0 and `end`.
        frames: Or the number of equal intervals between them, by default 20.
        probes: Points at which the solution is kept at every step.
    """
    equations = [equation] if isinstance(equation, str) else list(equation)
    if not all(isinstance(text, str) for text in equations):
        raise refusal("pde.equations", 'each equation must be a string, such as "u_t + u*u_x = u_xx"')
    if fields is None:
        fields = find_fields(equations, initial if _is_by_name(initial) else (), constants or {})
    names = [fields] if isinstance(fields, str) else list(fields)
    if periodic is True:
        periodic = [axis for axis, extent in zip(AXES, (x, y, z), strict=True) if axis == "x" or extent is not None]
    wrapped = list(periodic) if periodic else None
    domain = {"x": x, "y": y, "z": z, "periodic": wrapped, "symmetry": symmetry}
    case = {
        "pde": {"name": "custom", "equations": equations, "fields": names},
        "constants": constants,
        "invariants": invariants,
        "domain": {**domain, "file": mesh, "elements": elements},
        "initial": _by_field("initial", initial, names),
        "boundary": _by_side(boundary, names),
        "source": _by_field("source", source, names),
        "exact": _by_field("exact", exact, names),
        "time": {"end": end},
        "method": {"degree": degree},
        "output": {"times": times, "frames": frames, "probes": _points(probes, is_line=y is None)},
    }
    given = {table: keys for table, keys in case.items() if keys is not None}
    return run(given, set=set, accuracy=accuracy, out=out, force=force, threads=threads, progress=progress)


def _is_by_name(data: object) -> TypeGuard[Mapping[str, Any]]:
    return isinstance(data, Mapping) and CONDITION_KEYS.isdisjoint(data)


def _by_field(table: str, data: object, fields: list[str]) -> object:
    if data is None or _is_by_name(data):
        return data
    if len(fields) != 1:
        raise refusal(table, f"a system takes a dict by field, with keys among {fields}")
    return {fields[0]: data}


def _by_side(boundary: object, fields: list[str]) -> dict[str, object] | None:
    """Return the conditions by side and field. One that names no side or no field is for all of them."""
    if boundary is None:
        return None
    # A condition may be on a second derivative too, such as u_xx.
    of_fields = {key for name in fields for key in (name, f"{name}_xx", f"{name}_yy", f"{name}_zz", f"lap_{name}")}
    sides = boundary if _is_by_name(boundary) and not boundary.keys() <= of_fields else {"default": boundary}
    return {side: given if _is_by_name(given) else dict.fromkeys(fields, given) for side, given in sides.items()}


def _points(probes: object, is_line: bool) -> object:
    """Return the probes as a list of points. A flat array is several points on a line, or else one point."""
    try:
        points = real_array(probes)
    except ValueError:
        # None, or formulas.
        return probes
    if points.ndim > 1 or points.size == 0:
        return points
    return points.reshape((-1, 1) if is_line else (1, -1))
