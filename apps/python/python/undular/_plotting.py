"""Drawing a result with matplotlib."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ._optional import needing
from ._types import AXES
from .errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .result import Result

# Elements above degree 1 are cut into straight pieces: at most so many for each degree along a side, which looks
# smooth, and unless that is fewer than the degree at most so many in all, which matplotlib draws in about a second.
PIECES_PER_DEGREE = 4
MOST_PIECES = 100_000
# A slice is sampled at so many points along each side, which is about a figure's pixels.
SLICE_POINTS = 500


def draw(
    result: "Result",
    name: str,
    outputs: list[int],
    plane: tuple[str, float] | None,
    ax: "Axes | None",
    style: dict[str, Any],
) -> "Axes":
    """Draw a field at some indices of the output times."""
    if result.dim > 1 and len(outputs) != 1:
        raise InputError("a plot in the plane shows one time; give each time its own `ax`")
    cut = _plane(result, plane)
    if ax is None:
        with needing("matplotlib", "plot()"):
            from matplotlib import pyplot
        ax = pyplot.subplots(layout="constrained")[1]
    for output in outputs:
        if cut is None:
            (_curve if result.dim == 1 else _colours)(result, name, output, ax, style)
        else:
            _slice(result, name, output, cut, ax, style)
    return ax


def _pieces_per_side(result: "Result") -> int:
    degree: int = result.summary["degree"]
    affordable = math.floor((MOST_PIECES / len(result.cells)) ** (1 / result.dim))
    return 1 if degree == 1 else max(degree, min(affordable, PIECES_PER_DEGREE * degree))


def _curve(result: "Result", name: str, output: int, ax: "Axes", style: dict[str, Any]) -> None:
    time = result.times[output]
    ends = result.nodes[output, result.cells[:, :2], 0]
    x = np.unique(np.linspace(ends[:, 0], ends[:, 1], _pieces_per_side(result) + 1))
    ax.plot(x, result.at(x, time)[name], **{"label": f"t = {time:g}", **style})
    ax.set(xlabel="x", ylabel=name)
    ax.legend()


def _colours(result: "Result", name: str, output: int, ax: "Axes", style: dict[str, Any]) -> None:
    time = result.times[output]
    n = _pieces_per_side(result)
    # The points (i, j) of a lattice in one element, and the triangles between them that point up and down.
    number = {point: index for index, point in enumerate((i, j) for i in range(n + 1) for j in range(n + 1 - i))}
    pattern = [(number[i, j], number[i + 1, j], number[i, j + 1]) for i, j in number if i + j < n]
    pattern += [(number[i + 1, j], number[i + 1, j + 1], number[i, j + 1]) for i, j in number if i + j < n - 1]
    barycentric = np.array([(n - i - j, i, j) for i, j in number]) / n

    points = (barycentric @ result.nodes[output, result.cells[:, :3]]).reshape(-1, 2)
    offsets = len(number) * np.arange(len(result.cells))
    triangles = np.add.outer(offsets, np.array(pattern)).reshape(-1, 3)
    values = result.at(points, time)[name]
    options: dict[str, Any] = {"shading": "gouraud", "rasterized": True, **style}
    colours = ax.tripcolor(points[:, 0], points[:, 1], values, triangles=triangles, **options)
    ax.figure.colorbar(colours, ax=ax, label=name)
    ax.set(xlabel="x", ylabel="y", title=f"t = {time:g}", aspect="equal")
    ax.margins(0)


def _plane(result: "Result", plane: tuple[str, float] | None) -> tuple[int, float] | None:
    """Return the axis across which a result in space is cut, and where."""
    if result.dim < len(AXES):
        if plane is not None:
            raise InputError(f"plane is for results in 3D, and this one is in {result.dim}D")
        return None
    low, high = result.nodes[0].min(axis=0), result.nodes[0].max(axis=0)
    match plane:
        case None:
            return 2, float(low[2] + high[2]) / 2
        case (str(name), int() | float() as position) if name in AXES:
            axis = AXES.index(name)
            if not low[axis] <= position <= high[axis]:
                raise InputError(f"plane: {name} runs from {low[axis]:g} to {high[axis]:g}, which {position} misses")
            return axis, position
    raise InputError('plane must be an axis and a number, such as ("z", 0.5)')


def _slice(result: "Result", name: str, output: int, cut: tuple[int, float], ax: "Axes", style: dict[str, Any]) -> None:
    time = result.times[output]
    axis, position = cut
    across = [other for other in range(result.dim) if other != axis]
    nodes = result.nodes[output]
    grid = np.meshgrid(*(np.linspace(nodes[:, k].min(), nodes[:, k].max(), SLICE_POINTS) for k in across))
    points = np.insert(np.stack(grid, axis=-1), axis, position, axis=-1)
    options: dict[str, Any] = {"shading": "gouraud", "rasterized": True, **style}
    colours = ax.pcolormesh(*grid, result.at(points, time)[name], **options)
    ax.figure.colorbar(colours, ax=ax, label=name)
    title = f"{AXES[axis]} = {position:g}, t = {time:g}"
    ax.set(xlabel=AXES[across[0]], ylabel=AXES[across[1]], title=title, aspect="equal")
