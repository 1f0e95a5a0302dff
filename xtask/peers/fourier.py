"""Baseline: Fourier collocation and RK4, for cases that vanish at the edge of their box.

Usage: fourier.py CASE POINTS_PER_AXIS STEPS. Prints JSON; `seconds` leaves out Python's start-up.
"""

import json
import sys
import time
from typing import Any

import numpy as np
from casefile import Array, Case, rk4
from scipy import fft


def main(path: str, n: int, steps: int) -> None:
    case = Case(path)
    start = time.perf_counter()
    dim = len(case.box)
    axes = [np.linspace(lo, hi, n, endpoint=False) for lo, hi in case.box]
    points = np.meshgrid(*axes, indexing="ij", sparse=True)
    frequencies = [fft.fftfreq] * (dim - 1) + [fft.rfftfreq]
    waves = [2 * np.pi * f(n, x[1] - x[0]) for f, x in zip(frequencies, axes)]
    k = np.meshgrid(*waves, indexing="ij", sparse=True)
    k2 = sum(ka * ka for ka in k)
    if dim == 2 and case.flux(np.array(0.37), 0) != case.flux(np.array(0.37), 1):
        slopes = [-1j * ka / (1 + case.mu * k2) for ka in k]
    else:  # one flux serves every axis: one transform fewer
        slopes = [-1j * sum(k) / (1 + case.mu * k2)]
    damping = -case.nu * k2 / (1 + case.mu * k2)
    forward, backward = (fft.rfft, fft.irfft) if dim == 1 else (fft.rfft2, fft.irfft2)

    def rate(_: float, modes: Array) -> Array:
        u = backward(modes)
        change: Any = sum(slope * forward(case.flux(u, a)) for a, slope in enumerate(slopes))
        return np.asarray(change + damping * modes if case.nu else change)

    with fft.set_workers(2 if dim == 2 else 1):
        modes = rk4(rate, forward(case.initial(points)), case.end, steps)
    result: dict[str, float | list[float]] = {"seconds": time.perf_counter() - start}

    weighted = modes * np.r_[1, np.full(n // 2 - 1, 2), 1] / n**dim

    def at(point: Array) -> float:
        value = weighted
        for x, wave, (lo, _) in zip(point, waves, case.box):
            value = np.exp(1j * wave * (x - lo)) @ value
        return float(value.real)

    result["probes"] = [at(point) for point in case.probes]
    if "exact" in case.data:
        error = backward(modes) - case.field("exact", points, case.end)
        result["l2"] = float(np.sqrt(np.mean(error**2) * np.prod(np.diff(case.box))))
    print(json.dumps(result))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
