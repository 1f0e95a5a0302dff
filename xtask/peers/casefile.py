"""The part of the case format that the baselines need. For trusted files only: it uses eval."""

import tomllib
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

FUNCTIONS = {name: getattr(np, name) for name in ("exp", "sqrt", "sin", "cos", "tanh", "pi")}
FUNCTIONS["sech"] = lambda z: 1 / np.cosh(np.clip(z, -300, 300))


class Case:
    """A scalar problem u_t + sum_a flux(u, a)_a = nu Lap u + mu Lap u_t on a box."""

    def __init__(self, path: str) -> None:
        with open(path, "rb") as file:
            self.data = data = tomllib.load(file)
        self.names = dict(FUNCTIONS)
        for name, formula in data.get("constants", {}).items():
            self.names[name] = self._evaluate(formula, {})
        self.box = [data["domain"][axis] for axis in "xyz" if axis in data["domain"]]
        self.end = data["time"]["end"]
        self.probes = np.array(data.get("output", {}).get("probes", []), float)
        pde = data["pde"]
        self.pde: dict[str, Any] = pde
        self.nu = pde.get("epsilon", 0.0)
        self.mu = pde["mu"] if "mu" in pde else pde["epsilon"] ** 2 * pde["tau"]

    def flux(self, u: Array, axis: int) -> Array:
        pde = self.pde
        if pde["name"] == "buckley-leverett":
            ratio: float = pde["mobility_ratio"]
            fraction: Array = u * u / (u * u + ratio * (1 - u) ** 2)
            return fraction
        linear: float = pde[("alpha", "beta", "alpha_z")[axis]]
        nonlinear: float = pde[("gamma", "delta", "gamma_z")[axis]]
        if pde["name"] == "rlw":
            return u * (linear + nonlinear / 2 * u)
        return u * (linear + nonlinear / 3 * u * u)

    def field(self, section: str, points: Iterable[Array], t: float = 0.0) -> Array:
        return self._evaluate(self.data[section]["u"], {**dict(zip("xyz", points)), "t": t})

    def initial(self, points: Iterable[Array]) -> Array:
        return self.field("initial" if "initial" in self.data else "exact", points)

    def _evaluate(self, formula: str | float, variables: dict[str, Any]) -> Array:
        value: Array = eval(str(formula).replace("^", "**"), {**self.names, **variables})
        return value


def rk4(rate: Callable[[float, Array], Array], y: Array, end: float, steps: int) -> Array:
    h = end / steps
    for n in range(steps):
        t = n * h
        a = rate(t, y)
        b = rate(t + h / 2, y + h / 2 * a)
        c = rate(t + h / 2, y + h / 2 * b)
        y = y + h / 6 * (a + 2 * (b + c) + rate(t + h, y + h * c))
    return y
