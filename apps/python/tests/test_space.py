"""Three dimensions."""

import numpy as np
import pytest
import undular
from matplotlib import pyplot

CUBE = {"x": (0, 1), "y": (0, 2), "z": (0, 1), "elements": 400, "degree": 3, "end": 0.2, "frames": 1}


def exact(x, y, z, t):
    return np.exp(-t * 3 / 4) * np.sin(x + y - z)


@pytest.fixture(scope="module")
def cube():
    return undular.solve("u_t - lap(u_t) = lap(u)", exact=exact, probes=[0.5, 0.3, 0.9], **CUBE)


def test_values_follow_the_exact_solution(cube):
    points = np.random.default_rng(1).uniform((0, 0, 0), (1, 2, 1), (50, 3))
    assert cube.at(points)["u"] == pytest.approx(exact(*points.T, 0.2), abs=1e-4)
    assert cube.probes["u"][-1, 0] == pytest.approx(exact(0.5, 0.3, 0.9, 0.2), abs=1e-4)
    grid = cube.to_xarray(4, 5, 6)
    assert grid.u.dims == ("time", "z", "y", "x")
    assert abs(grid.u - exact(grid.x, grid.y, grid.z, grid.time)).max() < 1e-4


def test_initial_values_may_be_an_array():
    axes = [np.linspace(0, high, 12) for high in (1, 2, 1)]
    run = undular.solve("u_t = lap(u)", initial=exact(*np.meshgrid(*axes, indexing="ij"), 0), **CUBE)
    assert run.at([0.3, 1.1, 0.7], time=0)["u"] == pytest.approx(exact(0.3, 1.1, 0.7, 0), abs=1e-3)


def test_a_slice_is_drawn(cube):
    ax = cube.plot(plane=("y", 0), time=0)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("x", "z")
    assert ax.collections[0].get_clim() == pytest.approx((-np.sin(1), np.sin(1)), abs=1e-3)
    pyplot.close("all")
    assert cube._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(undular.InputError, match="misses"):
        cube.plot(plane=("z", 3))
