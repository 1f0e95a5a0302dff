"""A run's results."""

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native, _notebook, _plotting, _regridding
from ._types import Array, real_array
from .errors import InputError

if TYPE_CHECKING:
    import xarray
    from matplotlib.axes import Axes

# A time within this fraction of the run from an output time is that time, as 0.1 * 3 is 0.3.
SAME_TIME = 1e-9
# More curves than this are hard to tell apart.
CURVES = 5


class Frame(NamedTuple):
    """A result at one output time, for the native module."""

    time: float
    degree: int
    vertex_count: int
    nodes: Array
    cells: NDArray[np.uint32]
    values: list[Array]


@dataclasses.dataclass(eq=False, repr=False, kw_only=True)
class Result:
    """A run's results. The fields are kept at the output times, and the probes and invariants at every step.

    Attributes:
        summary: How the run ended, and its figures: summary.json as a dict.
        times: The output times, from 0. A run that ended early adds the time that it reached.
        nodes: `[time, node, axis]`. The nodes move, and are not sorted.
        vertex_count: The first so many nodes are the vertices of the mesh.
        cells: `[element, node]`: each element's nodes, in VTK's order.
        fields: By name, `[time, node]`.
        step_times: 0, and the end of each step.
        probe_points: `[probe, axis]`.
        probes: By the field's name, `[step, probe]`.
        invariants: By name, `[step]`.
        record_times: With probes: the step times, and as many between as it takes to draw the probes' records.
        records: By the field's name, `[record time, probe]`. Draw these, since one step can span a whole crest.
        folder: Where the results are on disk, if they are.
    """

    summary: dict[str, Any]
    times: Array
    nodes: Array
    vertex_count: int
    cells: NDArray[np.uint32]
    fields: dict[str, Array]
    step_times: Array
    probe_points: Array
    probes: dict[str, Array]
    invariants: dict[str, Array]
    record_times: Array = dataclasses.field(default_factory=lambda: np.empty(0))
    records: dict[str, Array] = dataclasses.field(default_factory=dict)
    folder: Path | None = None

    def __post_init__(self) -> None:
        self.probe_points = self.probe_points.reshape(-1, self.dim)

    @property
    def dim(self) -> int:
        """The number of space dimensions."""
        return int(self.nodes.shape[2])

    def at(self, points: ArrayLike, time: ArrayLike | None = None) -> dict[str, Array]:
        """Return each field at some points, from the elements' own polynomials. Outside the domain it is NaN.

        Args:
            points: In 1D, an array of x. Otherwise an array whose last index has x and y, and in 3D z.
            time: One of `times`, by default the last. A list of them adds a first index to the values.

        Raises:
            InputError: The points have the wrong shape, or a time is not an output time.
        """
        positions = _numbers("points", points)
        if self.dim == 1 and not (positions.ndim == 2 and positions.shape[1] == 1):
            positions = positions[..., np.newaxis]
        if positions.shape[-1:] != (self.dim,):
            problem = f"the last index of the points must have {self.dim} coordinates"
            raise InputError(f"{problem}, but their shape is {positions.shape}; use np.stack([x, y], axis=-1)")
        outputs = self._outputs(time)
        flat = positions.reshape(-1, self.dim)
        values = np.empty((len(self.fields), outputs.size, len(flat)))
        for row, output in enumerate(outputs.flat):
            values[:, row] = _native.values_at(self._frame(output), flat)
        shape = outputs.shape + positions.shape[:-1]
        return {name: field.reshape(shape) for name, field in zip(self.fields, values, strict=True)}

    def to_xarray(
        self,
        x: ArrayLike | None = None,
        y: ArrayLike | None = None,
        z: ArrayLike | None = None,
        *,
        time: ArrayLike | None = None,
    ) -> "xarray.Dataset":
        """Return the fields on a regular grid, as `[time, x]` up to `[time, z, y, x]`, with probes and invariants.

        Args:
            x: The number of points along x, or their positions. By default the grid is finer than a uniform mesh
                with as many nodes. A front on a moving mesh may be thinner still.
            y: The same along y.
            z: The same along z.
            time: Some of `times`, by default all.
        """
        times = self.times if time is None else self.times[self._outputs(time).ravel()]
        return _regridding.to_dataset(self, (x, y, z), times)

    def plot(
        self,
        field: str | None = None,
        time: ArrayLike | None = None,
        *,
        plane: tuple[str, float] | None = None,
        ax: "Axes | None" = None,
        **style: Any,
    ) -> "Axes":
        """Draw a field with matplotlib, as curves in 1D and otherwise as colours, and return the axes.

        Args:
            field: Its name, by default the first field's.
            time: One of `times`, or in 1D several. By default up to five in 1D, and otherwise the last.
            plane: In 3D, the slice to show, such as `("y", 0.5)`. By default the one across z through the middle.
            ax: Where to draw, by default in a new figure.
            style: Further arguments of matplotlib's `plot` in 1D, `tripcolor` in 2D, or `pcolormesh` in 3D.
        """
        name = next(iter(self.fields)) if field is None else field
        if name not in self.fields:
            raise InputError(f"unknown field {name!r}; the fields are {', '.join(self.fields)}")
        outputs = self._shown_outputs() if time is None else self._outputs(time).ravel().tolist()
        return _plotting.draw(self, name, outputs, plane, ax, style)

    def __repr__(self) -> str:
        return f"<undular.Result: {_notebook.headline(self.summary)}>"

    def _repr_png_(self) -> bytes:
        frames = [self._frame(output) for output in self._shown_outputs()]
        return _native.picture(self.summary["pde"], list(self.fields), frames)

    def _repr_html_(self) -> str:
        return _notebook.to_html(self.summary, self._repr_png_())

    def _shown_outputs(self) -> list[int]:
        last = len(self.times) - 1
        return sorted({round(last * k / (CURVES - 1)) for k in range(CURVES)}) if self.dim == 1 else [last]

    def _outputs(self, time: ArrayLike | None) -> NDArray[np.intp]:
        """Return the index in `times` of each time. Between frames a wave has moved, so they are not blended."""
        wanted = _numbers("time", self.times[-1] if time is None else time)
        indices = np.searchsorted((self.times[1:] + self.times[:-1]) / 2, wanted)
        is_kept = np.abs(self.times[indices] - wanted) <= SAME_TIME * self.times[-1]
        if not is_kept.all():
            missed = wanted[~is_kept][0]
            nearest = float(self.times[np.asarray(indices)[~is_kept][0]])
            raise InputError(
                f"t = {missed:g} is not an output time, and the nearest is {nearest!r}; to keep other times, run "
                "again with output.times, which is `times` in solve()"
            )
        return np.asarray(indices)

    def _frame(self, output: int | np.intp) -> Frame:
        values = [field[output] for field in self.fields.values()]
        time = float(self.times[output])
        return Frame(time, self.summary["degree"], self.vertex_count, self.nodes[output], self.cells, values)


def _numbers(argument: str, value: object) -> Array:
    try:
        return real_array(value)
    except ValueError as error:
        raise InputError(f"{argument}: {error}") from None
