"""A result as an xarray Dataset on a regular grid."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ._optional import needing
from ._types import AXES, Array, real_array
from .errors import InputError

if TYPE_CHECKING:
    import xarray

    from .result import Result

# The default grid has this many points for each node, since the nodes gather where they are needed...
POINTS_PER_NODE = 4
# ...and at least about so many in all, so that a plot of a few elements of high degree is smooth.
FEWEST_POINTS = 2000


def to_dataset(result: "Result", axes: Sequence[ArrayLike | None], times: Array) -> "xarray.Dataset":
    """Sample the fields at some output times."""
    with needing("xarray", "to_xarray()"):
        import xarray
    for name, given in zip(AXES[result.dim :], axes[result.dim :], strict=True):
        if given is not None:
            raise InputError(f"{name}: this result has only {' and '.join(AXES[: result.dim])}")
    low, high = result.nodes[0].min(axis=0), result.nodes[0].max(axis=0)
    point_count = max(POINTS_PER_NODE * result.nodes.shape[1], FEWEST_POINTS)
    spacing = (np.prod(high - low) / point_count) ** (1 / result.dim)
    grid = {
        AXES[axis]: _positions(AXES[axis], given, low[axis], high[axis], spacing)
        for axis, given in enumerate(axes[: result.dim])
    }
    # x runs fastest, which is how xarray's plots expect it.
    points = np.stack(np.meshgrid(*reversed(grid.values()), indexing="ij")[::-1], axis=-1)
    values = result.at(points.reshape(-1, result.dim), times)
    dimensions = {"time": times, **dict(reversed(grid.items()))}
    shape = [len(positions) for positions in dimensions.values()]
    variables: dict[str, Any] = {name: (list(dimensions), field.reshape(shape)) for name, field in values.items()}

    coordinates: dict[str, Any] = {**dimensions, "step_time": result.step_times}
    for name, series in result.invariants.items():
        is_taken = name in variables or name in coordinates
        variables[f"{name}_invariant" if is_taken else name] = ("step_time", series)
    if len(result.probe_points):
        coordinates |= {f"probe_{name}": ("probe", result.probe_points[:, axis]) for axis, name in enumerate(grid)}
        variables |= {f"{name}_probes": (("step_time", "probe"), series) for name, series in result.probes.items()}
        coordinates["record_time"] = result.record_times
        variables |= {f"{name}_records": (("record_time", "probe"), series) for name, series in result.records.items()}
    # NetCDF stores only such attributes.
    attributes = {key: value for key, value in result.summary.items() if isinstance(value, str | int | float)}
    return xarray.Dataset(variables, coordinates, attributes)


def _positions(name: str, given: ArrayLike | None, low: float, high: float, spacing: float) -> Array:
    if given is None:
        return np.linspace(low, high, max(round((high - low) / spacing), 1) + 1)
    if isinstance(given, int | np.integer) and given > 1:
        return np.linspace(low, high, int(given))
    if np.ndim(given) != 1:
        raise InputError(f"{name} must be a number of points, from 2, or a flat array of positions")
    try:
        return real_array(given)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None
