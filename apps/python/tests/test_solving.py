"""From a typed equation to a result."""

import numpy as np
import pytest
import undular

BBM = "u_t + u_x + u*u_x - u_xxt = 0"
CIRCLE = {"x": (0, "2 * pi"), "periodic": True, "end": 1, "accuracy": 1e-5}
X = np.linspace(0, 2 * np.pi, 33)


@pytest.mark.parametrize("initial", ["sech(x/4)^2", lambda x: np.cosh(x / 4) ** -2, {"u": "sech(x/4)^2"}])
def test_a_solitary_wave_is_solved_to_the_accuracy(initial):
    run = undular.solve(BBM, x=(-40, 80), initial=initial, end=20, accuracy=1e-4)
    x = np.linspace(-40, 80, 2001)
    exact = np.cosh((x - 80 / 3) / 4) ** -2
    assert run.summary["estimated_error"] <= 1e-4
    assert np.linalg.norm(run.at(x)["u"] - exact) <= 1e-4 * np.linalg.norm(exact)


def test_the_fields_of_a_system_are_found_in_the_order_of_its_equations():
    equations = ["rho_t + u_x = 0", "u_t - u_xxt + c^2 * rho_x = 0"]
    run = undular.solve(equations, initial={"u": np.cos, "rho": np.cos}, constants={"c": "sqrt(2)"}, **CIRCLE)
    assert list(run.fields) == ["rho", "u"]
    np.testing.assert_allclose(run.at(X)["rho"], np.cos(X - 1), atol=1e-4)
    with pytest.raises(undular.CaseError, match="dict by field"):
        undular.solve(equations, initial="cos(x)", **CIRCLE)


def test_a_field_is_found_inside_dt():
    run = undular.solve("dt(h) + dx(h) = 0", initial=np.cos, **CIRCLE)
    np.testing.assert_allclose(run.at(X)["h"], np.cos(X - 1), atol=1e-4)


@pytest.mark.parametrize(
    ("equations", "fields"),
    [
        (r"\frac{\partial\eta}{\partial t} + \eta _{x} = 0,", ["eta"]),
        ("∂ₜv + 0vvₓ + ∂ₓv = 0", ["v"]),
        (r"\partial_t(1 - \partial_x^2)h + 2h_{x} = 0", ["h"]),
        (["v_t = w", "w = -v_x"], ["v", "w"]),
        ([r"\omega_t + \omega_x = 0", r"\Delta\psi = -\omega"], ["omega", "psi"]),
    ],
)
def test_an_equation_may_be_pasted_as_printed(equations, fields):
    run = undular.solve(equations, initial={fields[0]: r"\cos x"}, **CIRCLE)
    assert list(run.fields) == fields
    np.testing.assert_allclose(run.at(X)[fields[0]], np.cos(X - 1), atol=1e-4)


def test_a_function_may_give_the_initial_values_of_u_where_m_evolves():
    circle = {**CIRCLE, "accuracy": None, "elements": 30, "degree": 3}
    run = undular.solve(["m_t + 2 * u_x = 0", "m = u - u_xx"], initial={"u": np.cos}, **circle)
    np.testing.assert_allclose(run.at(X)["u"], np.cos(X - 1), atol=1e-4)


def test_a_ball_with_a_condition_that_is_an_equation():
    law = {"right": {"equation": "u_n + u^2 = 2 + (1 + 6t)^2"}}
    run = undular.solve("u_t = Δu", x=(0, 1), symmetry="spherical", initial="x²", boundary=law, end=1, probes=[0])
    assert run.probes["u"][-1] == pytest.approx([6], abs=1e-3)


def test_a_field_without_a_time_derivative_needs_no_initial_values():
    run = undular.solve(["h_t + p_x = 0", "p - p_xx = 2 * h"], initial={"h": "cos(x)"}, **CIRCLE)
    np.testing.assert_allclose(run.at(X)["p"], np.cos(X - 1), atol=1e-4)


@pytest.mark.parametrize("rate", ["sin(x)", np.sin, (np.linspace(0, 7, 300), np.sin(np.linspace(0, 7, 300)))])
def test_second_order_in_time(rate):
    run = undular.solve("u_tt - u_xxtt = 2 * u_xx", initial={"u": np.cos, "u_t": rate}, **CIRCLE)
    np.testing.assert_allclose(run.at(X)["u"], np.cos(X - 1), atol=1e-4)


@pytest.mark.parametrize(
    "boundary",
    [
        lambda x, t: t * (1 + x),
        {"u": "t * (1 + x)"},
        {"left": "t", "right": {"neumann": lambda t: t}},
        {"left": {"u": ([0, 1], [0, 1])}, "right": {"robin": 2, "neumann": lambda t: 5 * t}},
    ],
)
def test_boundary_conditions_in_each_form(boundary):
    source = {"source": lambda x: 1 + x, "boundary": boundary}
    run = undular.solve("u_t = u_xx", x=(0, 1), initial=0, end=1, elements=10, times=[0.3], probes=[0.5, 1], **source)
    assert run.times.tolist() == [0, 0.3, 1]
    np.testing.assert_allclose(run.probes["u"][-1], [1.5, 2], atol=1e-4)


def test_two_conditions_for_the_fourth_order():
    slope = {"left": lambda t: -np.exp(-t), "right": lambda t: -np.exp(-t)}
    sides = {side: {"value": ([0, 1], [0, 0]), "neumann": given} for side, given in slope.items()}
    run = undular.solve("u_t + u_xxxx = 0", x=(0, "pi"), initial=np.sin, boundary=sides, end=1, elements=20, degree=3)
    np.testing.assert_allclose(run.at(X / 2)["u"], np.sin(X / 2) / np.e, atol=1e-3)


def test_a_condition_on_the_curvature_and_an_integral():
    beam = {"boundary": {"u": 0, "u_xx": lambda t: 0}, "invariants": {"square": "u^2"}}
    run = undular.solve("u_t + u_xxxx = 0", x=(0, "pi"), initial=np.sin, end=1, accuracy=1e-5, **beam)
    np.testing.assert_allclose(run.invariants["square"], np.pi / 2 * np.exp(-2 * run.step_times), atol=1e-3)


def test_the_plane():
    exact = "exp(-2 * t / 3) * sin(x) * sin(y)"
    square = {"x": (0, "pi"), "y": (0, "pi"), "elements": 100, "degree": 3}
    run = undular.solve("u_t - lap(u_t) = lap(u)", exact=exact, end=1, frames=2, probes=(1, 2), **square)
    assert run.probes["u"][-1] == pytest.approx([np.exp(-2 / 3) * np.sin(1) * np.sin(2)], abs=1e-3)


@pytest.mark.parametrize(
    ("equation", "words"),
    [
        ("u_t + w_x = 0", "unknown name 'w_x'"),
        ("u_t + = 0", "pde.equations"),
        (['u_t = 0"]\nfields = ["v'], "pde"),
        ([3], "string"),
        ([], "pde"),
    ],
)
def test_a_bad_equation_is_refused(equation, words):
    with pytest.raises(undular.CaseError, match=words) as caught:
        undular.solve(equation, x=(0, 1), initial={"u": 0}, end=1)
    assert caught.value.key.startswith("pde")
