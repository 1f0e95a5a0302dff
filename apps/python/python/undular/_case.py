"""From Python's values to the keys of a case."""

import datetime
import numbers
import os
import tomllib
from collections.abc import Mapping
from contextvars import copy_context
from functools import partial
from typing import Any

import numpy as np

from . import _native
from ._data import Samples, is_samples
from ._functions import bind
from .errors import refusal

# No key of a case is nested half as deep. A dict that contains itself ends here.
DEEPEST = 16


class Keys:
    """Sets the keys of a native case, and hands over the arrays and functions among their values.

    Attributes:
        has_source_function: Whether some source is a Python function.
    """

    def __init__(self, case: _native.Case) -> None:
        self._case = case
        self._table_count = 0
        self.has_source_function = False

    def update(self, changes: Mapping[str, Any], origin: str) -> None:
        """Set each dotted key, or remove it if its value is None. Messages about them begin with `origin`."""
        if not isinstance(changes, Mapping):
            raise TypeError(f"{origin} must be a dict of keys and values, not {type(changes).__name__}")
        for key, value in changes.items():
            path = _split(_require_text(key, ()))
            if value is not None:
                self._case.set(key, self._plain(path, value), origin)
            elif len(path) == 2:
                self._case.remove(*path)
            elif len(path) == 1:
                self._case.set(key, {}, origin)
            else:
                raise refusal(key, "None removes only a key such as domain.elements; set the table around this one")

    def _plain(self, path: tuple[str, ...], value: Any) -> object:
        """Return the value at `path` as dicts, lists, strings, numbers and booleans."""
        key = ".".join(path)
        if len(path) > DEEPEST:
            raise refusal(key, "this is nested too deeply")
        if isinstance(value, Mapping):
            given = {_require_text(name, path): item for name, item in value.items() if item is not None}
            return {name: self._plain((*path, name), item) for name, item in given.items()}
        if _holds_data(path, value) and callable(value):
            self.has_source_function |= path[0] == "source"
            return self._case.add_function(partial(bind, value, key, copy_context()))
        if _holds_data(path, value) and is_samples(value):
            return self._samples(Samples.of(value, key))
        if hasattr(value, "__array__"):
            value = np.asarray(value).tolist()
        if isinstance(value, list | tuple | range):
            # The empty name counts the depth, and keeps the items from being taken for data.
            return [self._plain((*path, ""), item) for item in value]
        return _scalar(key.rstrip("."), value)

    def _samples(self, samples: Samples) -> object:
        """Hand samples over as a table if a case can have one there, since a folder then keeps them."""
        table = samples.as_table()
        if table is None:
            return self._case.add_function(samples.as_grid)
        self._table_count += 1
        name = f"array-{self._table_count}.csv"
        columns, rows = table
        self._case.add_table(name, ",".join(columns), rows)
        return {"file": name, "column": columns[-1]}


def _scalar(key: str, value: object) -> object:
    if isinstance(value, str | bool | int | float):
        return value
    if isinstance(value, numbers.Real):
        return float(value)
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, datetime.date):
        return value.isoformat()
    if callable(value):
        raise refusal(key, "only data can be functions, as under initial.u, boundary.left.u, source.u or pde.depth")
    raise refusal(key, f"a case cannot hold a value of the type {type(value).__name__}")


def _holds_data(path: tuple[str, ...], value: object) -> bool:
    """Say whether a key's value is a function of position and time."""
    match path:
        case ("initial" | "exact" | "source", _) | ("boundary", _, _) | ("boundary", _, _, "value" | "neumann"):
            return "" not in path
        case ("wave_maker", "record"):
            return True
        case ("pde", _):
            # A parameter may also be a plain list, so its samples must come as a tuple of arrays.
            return callable(value) or (isinstance(value, tuple) and any(getattr(item, "ndim", 0) for item in value))
        case _:
            return False


def _require_text(name: object, path: tuple[str, ...]) -> str:
    if not isinstance(name, str):
        raise refusal(".".join((*path, repr(name))), "a key must be a string")
    return name


def _split(key: str) -> tuple[str, ...]:
    """Return the parts of a dotted key, of which those with dots of their own have quotes."""
    if '"' not in key and "'" not in key:
        return tuple(part.strip() for part in key.split("."))
    try:
        inner: Any = tomllib.loads(f"{key} = 0")
    except tomllib.TOMLDecodeError:
        raise refusal(key, "this is not a key such as time.end") from None
    parts = []
    while isinstance(inner, dict) and inner:
        part, inner = next(iter(inner.items()))
        parts.append(part)
    return tuple(parts)
