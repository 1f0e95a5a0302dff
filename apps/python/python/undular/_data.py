"""Data that are given as arrays."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from ._types import AXES, TIME, Array, Extents, real_array
from .errors import refusal

# Samples may fall short of the domain's ends by this fraction of its length, which allows for single precision.
SHORTFALL = 1e-6


class Grid(NamedTuple):
    """Samples for the native module. Each axis has its number, or None for the time, and its positions."""

    axes: list[tuple[int | None, list[float]]]
    values: Array


def is_samples(value: object) -> bool:
    """Say whether a value is an array or a tuple of arrays, rather than a number or a formula."""
    return isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0


def is_in_time(key: str) -> bool:
    """Say whether a key's data are those of a boundary or a wave maker, where one lone variable is the time."""
    return key.startswith(("boundary.", "wave_maker."))


def variables(key: str, count: int, dim: int) -> tuple[str, ...] | None:
    """Return what `count` unnamed arguments or axes stand for, or None if that is not a number that makes sense."""
    if count == 1 and is_in_time(key):
        return (TIME,)
    return (*AXES[:dim], TIME)[:count] if count in (dim, dim + 1) else None


@dataclass(frozen=True)
class Samples:
    """The values under a dotted key, with their positions and the names of those as far as they were given."""

    key: str
    values: Array
    positions: tuple[Array, ...] = ()
    names: tuple[str, ...] | None = None

    @classmethod
    def of(cls, given: Any, key: str) -> Self:
        """Read `(x, ..., values)`, xarray's DataArray, pandas' Series, or bare values."""
        try:
            if hasattr(given, "dims") and hasattr(given, "coords"):
                return cls._of_data_array(given, key)
            if hasattr(given, "to_numpy") and hasattr(given, "index"):
                given = (given.index, given)
            if isinstance(given, tuple) and len(given) > 1 and all(map(is_samples, given)):
                *positions, values = map(real_array, given)
                return cls(key, values, tuple(positions))
            return cls(key, real_array(given))
        except ValueError as error:
            raise refusal(key, str(error)) from None

    @classmethod
    def _of_data_array(cls, array: Any, key: str) -> Self:
        names = tuple(TIME if name == "time" else name for name in array.dims)
        if not set(names) <= {*AXES, TIME} or any(name not in array.coords for name in array.dims):
            raise ValueError(f"the dimensions must be among x, y, z and time, with coordinates; they are {array.dims}")
        return cls(key, real_array(array.values), tuple(real_array(array[name].values) for name in array.dims), names)

    def as_table(self) -> tuple[tuple[str, ...], Array] | None:
        """Return the names of the columns and the rows, if a case file could name such a table under this key."""
        count = len(self.positions)
        names = self.names or ((TIME,) if is_in_time(self.key) else AXES[:count])
        is_record = is_in_time(self.key) and count == 1 and names == (TIME,)
        is_profile = self.key.startswith("initial.") and sorted(names) in (["x"], ["x", "y"])
        if not (is_record or is_profile):
            return None
        columns = self.positions
        if any(column.shape != self.values.shape for column in columns):
            self._require_grid()
            columns = tuple(np.meshgrid(*columns, indexing="ij"))
        return (*names, "value"), np.column_stack([column.ravel() for column in (*columns, self.values)])

    def as_grid(self, extents: Extents, end: float) -> Grid:
        """Return the samples as a grid that covers a domain and the time up to `end`."""
        ranges = {**dict(zip(AXES, extents, strict=False)), TIME: (0.0, end)}
        names = self._names(len(extents))
        values = self.values
        if self.positions:
            self._require_grid()
        axes = []
        for index, name in enumerate(names):
            if name not in ranges:
                raise refusal(self.key, f"the samples vary with {name}, which the domain does not have")
            low, high = ranges[name]
            positions = self.positions[index] if self.positions else np.linspace(low, high, values.shape[index])
            order = np.argsort(positions)
            positions, values = positions[order], values.take(order, axis=index)
            slack = SHORTFALL * (high - low)
            if len(positions) > 1 and (positions[0] > low + slack or positions[-1] < high - slack):
                covered = f"{name} from {positions[0]:g} to {positions[-1]:g}"
                raise refusal(self.key, f"the samples cover {covered}, but must cover {low:g} to {high:g}")
            axes.append((None if name == TIME else AXES.index(name), positions.tolist()))
        return Grid(axes, values)

    def _names(self, dim: int) -> tuple[str, ...]:
        if self.names:
            return self.names
        if not self.positions:
            names = (TIME,) if is_in_time(self.key) else AXES[:dim]
            if self.values.ndim != len(names):
                problem = f"an array without positions needs one index for each of {', '.join(names)}"
                raise refusal(self.key, f"{problem}, not the shape {self.values.shape}; or give a tuple (x, values)")
            return names
        if found := variables(self.key, len(self.positions), dim):
            return found
        space = ", ".join(AXES[:dim])
        raise refusal(self.key, f"samples on this domain are ({space}, values) or ({space}, t, values)")

    def _require_grid(self) -> None:
        if [positions.shape for positions in self.positions] != [(count,) for count in self.values.shape]:
            shapes = ", ".join(str(positions.shape) for positions in self.positions)
            problem = f"the values have the shape {self.values.shape}, and their positions {shapes}"
            raise refusal(self.key, f"{problem}; the values need one index for each array of positions, in that order")
