"""Data that are given as functions of arrays."""

import functools
import inspect
from collections.abc import Callable
from contextvars import Context
from inspect import Parameter
from typing import Any, NamedTuple

import numpy as np

from ._data import is_in_time, variables
from ._types import AXES, TIME, Array, Extents, real_array
from .errors import refusal


class Callback(NamedTuple):
    """A function for the native module: `call(points, count, t)`, where `points` is `[axis][point]` and flat."""

    call: Callable[[Array, int, float], Array]
    reads_position: bool
    reads_time: bool


def bind(function: Callable[..., Any], key: str, context: Context, extents: Extents, _end: float) -> Callback:
    """Work out the arguments of the function under a dotted key, now that the domain is known.

    It is called on the run's threads, but in the caller's `context`, which holds such settings as `np.errstate`.
    """
    dim = len(extents)
    keywords = _named_variables(function, key, dim)
    names = _unnamed_variables(function, key, dim) if keywords is None else keywords
    axes = [None if name == TIME else AXES.index(name) for name in names]

    def call(points: Array, count: int, t: float) -> Array:
        arguments = [t if axis is None else points[axis * count : (axis + 1) * count] for axis in axes]
        try:
            # A context serves one thread at a time, and a copy costs next to nothing.
            if keywords is None:
                answer = context.copy().run(function, *arguments)
            else:
                answer = context.copy().run(function, **dict(zip(keywords, arguments, strict=True)))
        except Exception as error:
            error.add_note(f"undular called this function for {key}, with an array for each axis and t = {t:g}")
            raise
        return _one_value_each(answer, count, key)

    return Callback(call, reads_position=any(name != TIME for name in names), reads_time=TIME in names)


def _one_value_each(answer: object, count: int, key: str) -> Array:
    try:
        values = real_array(answer)
    except ValueError as error:
        raise refusal(key, f"in the function's result, {error}") from None
    if values.shape == (count,):
        return values
    if values.ndim == 0:
        return np.full(count, values)
    raise refusal(key, f"the function gave the shape {values.shape} for {count} points; give one value for each")


def _parameters(function: Callable[..., Any]) -> list[Parameter] | None:
    """Return the parameters, unless they do not show how many arguments the function takes."""
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        return None
    if parameters and parameters[0].kind is Parameter.VAR_POSITIONAL:
        return None
    return [each for each in parameters if each.kind not in (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)]


def _named_variables(function: Callable[..., Any], key: str, dim: int) -> tuple[str, ...] | None:
    """Return the variables that a function asks for by name, if it needs nothing else."""
    # A library's object, such as a spline, calls its argument x whatever that stands for.
    written = inspect.unwrap(function)
    if not (inspect.isfunction(written) or inspect.ismethod(written) or isinstance(written, functools.partial)):
        return None
    parameters = _parameters(function)
    if parameters is None or any(each.kind is Parameter.POSITIONAL_ONLY for each in parameters):
        return None
    required = {each.name for each in parameters if each.default is Parameter.empty}
    if not required <= {*AXES, TIME}:
        return None
    known = {*AXES[:dim], TIME}
    if missing := required - known:
        raise refusal(key, f"the function takes {min(missing)}, which the domain does not have")
    # What a partial has been given is settled.
    settled = getattr(function, "keywords", {})
    return tuple(each.name for each in parameters if each.name in known and each.name not in settled)


def _unnamed_variables(function: Callable[..., Any], key: str, dim: int) -> tuple[str, ...]:
    """Return the variables that a function takes by position."""
    if isinstance(function, np.ufunc):
        count = function.nin
    elif (parameters := _parameters(function)) is not None:
        count = sum(each.default is Parameter.empty for each in parameters)
    elif is_in_time(key):
        count = 1
    else:
        count = dim if key.startswith("initial.") else dim + 1
    if found := variables(key, count, dim):
        return found
    space = ", ".join(AXES[:dim])
    raise refusal(key, f"the function needs {count} argument(s); on this domain it can take ({space}) or ({space}, t)")
