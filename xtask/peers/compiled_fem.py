"""Baseline: NGSolve on a fixed mesh of squares or cubes, one Cholesky factorisation, RK4; for the plane waves.

Usage: compiled_fem.py CASE CELLS_PER_SIDE DEGREE STEPS. Prints JSON; `seconds` leaves out start-up.
"""

import json
import sys
import time
from typing import Any

import ngsolve as ng
from casefile import Array, Case, rk4
from ngsolve.meshes import MakeStructured2DMesh, MakeStructured3DMesh


def main(path: str, cells: int, degree: int, steps: int) -> None:
    case = Case(path)
    case.names["sech"] = lambda z: 1 / ng.cosh(z)
    dim = len(case.box)
    clock = ng.Parameter(0)
    formula: Any = case.field("exact", (ng.x, ng.y, ng.z), clock)
    exact = formula.Compile()

    def place(*shares: float) -> tuple[float, ...]:
        return tuple(low + (high - low) * share for (low, high), share in zip(case.box, shares, strict=True))

    start = time.perf_counter()
    mesh = (MakeStructured2DMesh if dim == 2 else MakeStructured3DMesh)(True, *[cells] * dim, mapping=place)
    space = ng.H1(mesh, order=degree, dirichlet=".*")
    trial, test = space.TnT()
    matrix = ng.BilinearForm((trial * test + case.mu * ng.grad(trial) * ng.grad(test)) * ng.dx, symmetric=True)
    inverse = matrix.Assemble().mat.Inverse(space.FreeDofs(), inverse="sparsecholesky")
    flux = ng.BilinearForm(space, nonassemble=True)
    flux += (ng.CF(tuple(case.flux(trial, axis) for axis in range(dim))) * ng.grad(test)).Compile() * ng.dx
    u = ng.GridFunction(space)
    work, change = u.vec.CreateVector(), u.vec.CreateVector()

    def solve(t: float, moments: Array) -> None:
        clock.Set(t)
        u.Set(exact, ng.BND)
        work.FV().NumPy()[:] = moments
        work.data -= matrix.mat * u.vec
        u.vec.data += inverse * work

    def rate(t: float, moments: Array) -> Array:
        solve(t, moments)
        flux.Apply(u.vec, change)
        result: Array = change.FV().NumPy().copy()
        return result

    u.Set(exact)
    work.data = matrix.mat * u.vec
    solve(case.end, rk4(rate, work.FV().NumPy().copy(), case.end, steps))
    seconds = time.perf_counter() - start

    error = ng.Integrate((u - exact) ** 2, mesh, order=2 * degree + 6) ** 0.5
    print(json.dumps({"seconds": seconds, "l2": error, "unknowns": space.ndof}))


if __name__ == "__main__":
    ng.SetNumThreads(1)
    main(sys.argv[1], *map(int, sys.argv[2:5]))
