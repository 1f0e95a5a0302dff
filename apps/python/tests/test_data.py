"""Data as arrays and as functions give what the same formulas give."""

import functools
import math
from pathlib import Path

import numpy as np
import pandas
import pytest
import undular
import xarray

X = np.linspace(-40, 60, 801)
T = np.linspace(0, 4, 81)
ON_LINE = np.linspace(-40, 60, 57)


def hump(x):
    return np.exp(-((x / 5) ** 2))


def pulse(x, t):
    return 0.1 * hump(x - 10) * np.sin(t)


def scaled(x, height):
    return height * hump(x)


class Record:
    """Like a spline, it calls its argument x."""

    def __call__(self, x, order=0):
        return 0.1 * math.sin(x)


HUMP = "exp(-(x / 5)^2)"
PULSE = "0.1 * exp(-((x - 10) / 5)^2) * sin(t)"
SWELL = "0.1 * sin(t)"
LINE_DATA = [
    ("initial.u", HUMP, hump),
    ("initial.u", HUMP, lambda position: hump(position)),
    ("initial.u", HUMP, functools.partial(scaled, height=1)),
    ("initial.u", HUMP, np.vectorize(lambda x: math.exp(-((x / 5) ** 2)))),
    ("initial.u", HUMP, (X, hump(X))),
    ("initial.u", HUMP, (X[::-1].tolist(), hump(X)[::-1].tolist())),
    ("initial.u", HUMP, hump(X)),
    ("initial.u", HUMP, xarray.DataArray(hump(X), {"x": X})),
    ("boundary.left.u", SWELL, lambda t: 0.1 * math.sin(t)),
    ("boundary.left.u", SWELL, lambda x, t: -0.1 * x / 40 * np.sin(t)),
    ("boundary.left.u", SWELL, Record()),
    ("boundary.left.u", "sin(t)", np.sin),
    ("boundary.left.u", SWELL, (T, 0.1 * np.sin(T))),
    ("boundary.left.u", SWELL, 0.1 * np.sin(T)),
    ("boundary.left.u", SWELL, pandas.Series(0.1 * np.sin(T**2 / 2), T**2 / 2)),
    ("boundary.left.u.neumann", SWELL, lambda t: 0.1 * np.sin(t)),
    ("boundary.left.u.neumann", SWELL, (T, 0.1 * np.sin(T))),
    ("source.u", PULSE, pulse),
    ("source.u", PULSE, lambda t, x: pulse(x, t)),
    ("source.u", PULSE, lambda *arguments: pulse(*arguments)),
    ("source.u", PULSE, (X, T, pulse(X[:, None], T))),
    ("source.u", PULSE, xarray.DataArray(pulse(X, T[:, None]), {"time": T, "x": X})),
    ("source.u", HUMP, (X[::-1], hump(X)[::-1])),
    ("source.u", HUMP, hump(X)),
    ("source.u", 0.01, lambda x: 0.01),
    ("exact.u", PULSE, pulse),
]


@pytest.fixture
def line(wave):
    method = {"mesh": "fixed", "degree": 3}
    return {**wave, "exact": None, "initial": {"u": 0}, "method": method, "output": {"estimate": False}}


@pytest.mark.filterwarnings("ignore::undular.UndularWarning")
@pytest.mark.parametrize(("key", "formula", "data"), LINE_DATA)
def test_data_on_a_line(line, key, formula, data):
    expected, found = (undular.run(line, set={key: given}) for given in (formula, data))
    np.testing.assert_allclose(found.at(ON_LINE)["u"], expected.at(ON_LINE)["u"], atol=2e-5)
    if key == "exact.u":
        assert found.summary["fields"]["u"]["error"] == pytest.approx(expected.summary["fields"]["u"]["error"])
    else:
        assert np.abs(expected.fields["u"]).max() > 0.01


def bump(x, y):
    return np.exp(-(x**2 + 2 * y**2) / 8)


BUMP = "exp(-(x^2 + 2 * y^2) / 8)"
XS, YS = np.linspace(-6, 6, 121), np.linspace(-4, 5, 101)
PLANE_DATA = [
    ("initial.u", BUMP, bump),
    ("initial.u", BUMP, (XS, YS, bump(XS[:, None], YS))),
    ("initial.u", BUMP, (*np.meshgrid(XS, YS), bump(*np.meshgrid(XS, YS)))),
    ("initial.u", BUMP, bump(XS[:, None], YS)),
    ("initial.u", BUMP, xarray.DataArray(bump(XS, YS[:, None]), {"y": YS, "x": XS})),
    ("source.u", BUMP, (XS, YS, bump(XS[:, None], YS))),
    ("source.u", f"t * {BUMP}", lambda x, y, t: t * bump(x, y)),
    ("boundary.left.u", "t * cos(y)", lambda y, t: t * np.cos(y)),
    ("boundary.left.u", "t * cos(y)", xarray.DataArray(np.outer(T, np.cos(YS)), {"t": T, "y": YS})),
]


@pytest.mark.filterwarnings("ignore::undular.UndularWarning")
@pytest.mark.parametrize(("key", "formula", "data"), PLANE_DATA)
def test_data_in_the_plane(plane, key, formula, data):
    expected, found = (undular.run(plane, set={"method.mesh": "fixed", key: given}) for given in (formula, data))
    np.testing.assert_allclose(found.fields["u"], expected.fields["u"], atol=1e-4)


def test_a_function_serves_a_search_for_an_accuracy(wave):
    run = undular.run(wave, set={"exact": None, "initial.u": lambda x: np.cosh(x / 4) ** -2}, accuracy=1e-5)
    assert run.summary["estimated_error"] <= 1e-5
    np.testing.assert_allclose(run.at(ON_LINE)["u"], np.cosh((ON_LINE - 16 / 3) / 4) ** -2, atol=3e-5)


def test_a_folder_keeps_arrays_so_that_the_command_repeats_the_run(line, program):
    run = undular.run(line, set={"initial.u": (X, hump(X)), "boundary.left.u": (T, 0.01 * T)}, out="first")
    assert len(list(Path("first/inputs").iterdir())) == 2
    program("run", "first/case.toml", "--out", "second")
    np.testing.assert_equal(undular.load("second").fields, run.fields)


def test_a_folder_says_that_it_lacks_a_function(line):
    undular.run(line, set={"initial.u": hump}, out="first")
    with pytest.raises(undular.CaseError, match="supplied") as caught:
        undular.run("first/case.toml")
    assert caught.value.key == "initial.u"


@pytest.mark.parametrize(
    ("key", "data", "words"),
    [
        ("initial.u", (X[:400], X[:400]), "cover"),
        ("source.u", (X[:400], X[:400]), "cover"),
        ("source.u", (X, T[:40], np.ones((801, 40))), "t from 0 to 1.95"),
        ("boundary.left.u", (T[:40], T[:40]), "cover"),
        ("initial.u", (X, T), "shape"),
        ("source.u", (X, T, np.ones((81, 801))), "shape"),
        ("source.u", (X, X, T, np.ones(3)), r"\(x, t, values\)"),
        ("initial.u", np.ones((2, 5)), "one index"),
        ("initial.u", [], "two or more"),
        ("initial.u", [[1], [1, 2]], "shape"),
        ("initial.u", X * 1j, "complex"),
        ("source.u", [0, np.nan], "NaN"),
        ("source.u", np.ma.masked_less(X, 0), "NaN"),
        ("boundary.left.u", pandas.Series([0, 1], pandas.date_range("2024-03-01", periods=2)), "datetime"),
        ("source.u", xarray.DataArray(X, {"y": X}), "does not have"),
        ("source.u", xarray.DataArray(X), "dimensions"),
        ("initial.u", lambda x: x[:1].repeat(2), "one value for each"),
        ("initial.u", lambda x: None, "None"),
        ("initial.u", lambda x: 1j * x, "complex"),
        ("initial.u", lambda x: np.nan * x, "finite"),
        ("initial.u", lambda x, y: x, "takes y"),
        ("initial.u", lambda a, b, c: a, "3 argument"),
        ("time.end", hump, "can be functions"),
    ],
)
def test_bad_data_are_refused_by_key(line, key, data, words):
    with pytest.raises(undular.CaseError, match=words) as caught:
        undular.run(line, set={key: data})
    assert caught.value.key == key and key in str(caught.value)


def test_a_bed_and_a_wave_makers_record():
    def gauges(depth, record):
        settings = {"pde.depth": depth, "wave_maker": {"x": 0, "record": record}, "time.end": 12}
        run = undular.run("dingemans", set=settings | {"domain.elements": 90, "output.estimate": False})
        return run.summary["fields"]["eta"]["probes"]

    def bed(x):
        return 0.8 - 0.4 * np.exp(-((x - 12) ** 2) / 9)

    def waves(t):
        return 0.01 * np.tanh(t / 3) ** 2 * np.sin(2 * t)

    expected = gauges("0.8 - 0.4 * exp(-(x - 12)^2 / 9)", "0.01 * tanh(t / 3)^2 * sin(2 * t)")
    x, t = np.linspace(-25, 65, 901), np.linspace(0, 12, 601)
    assert max(expected) > 1e-3
    assert gauges(bed, waves) == pytest.approx(expected, abs=1e-5)
    assert gauges((x, bed(x)), (t, waves(t))) == pytest.approx(expected, abs=1e-5)
