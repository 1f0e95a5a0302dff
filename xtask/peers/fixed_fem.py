"""Baseline: scikit-fem on a fixed triangle mesh, one factorisation, RK4; for 2D cases with [exact].

Usage: fixed_fem.py CASE CELLS_PER_SIDE DEGREE STEPS. Prints JSON; `seconds` leaves out start-up.
"""

import json
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import skfem
from casefile import Array, Case, rk4
from scipy import sparse
from scipy.sparse.linalg import splu


def main(path: str, cells: int, degree: int, steps: int) -> None:
    case = Case(path)
    start = time.perf_counter()
    mesh = skfem.MeshTri.init_tensor(*(np.linspace(lo, hi, cells + 1) for lo, hi in case.box))
    element = getattr(skfem, f"ElementTriP{degree}")()
    basis = skfem.Basis(mesh, element, intorder=2 * degree)

    def sampler(basis: skfem.Basis, part: Callable[[Any], Array]) -> sparse.csr_matrix:
        """The matrix from coefficients to `part` of the field at every quadrature point."""
        values = np.array([part(phi[0]) for phi in basis.basis])
        rows = np.broadcast_to(np.arange(basis.dx.size).reshape(basis.dx.shape), values.shape)
        columns = np.broadcast_to(basis.element_dofs[:, :, None], values.shape)
        return sparse.csr_matrix((values.ravel(), (rows.ravel(), columns.ravel())))

    weights = sparse.diags(basis.dx.ravel())
    value = sampler(basis, np.asarray)
    slopes = [sampler(basis, pick) for pick in (lambda phi: phi.grad[0], lambda phi: phi.grad[1])]
    matrix = (value.T @ weights @ value + case.mu * sum(s.T @ weights @ s for s in slopes)).tocsr()
    edge = basis.get_dofs().all()
    inside = basis.complement_dofs(edge)
    tests = [(s.T @ weights).tocsr()[inside] for s in slopes]
    coupling = matrix[inside][:, edge]
    factors = splu(matrix[inside][:, inside].tocsc(), "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})

    def solution(t: float, moments: Array) -> Array:
        u = np.empty(basis.N)
        u[edge] = case.field("exact", basis.doflocs[:, edge], t)
        u[inside] = factors.solve(moments - coupling @ u[edge])
        return u

    def rate(t: float, moments: Array) -> Array:
        u = value @ solution(t, moments)
        change: Any = sum(test @ case.flux(u, a) for a, test in enumerate(tests))
        return np.asarray(change)

    moments = rk4(rate, (matrix @ case.initial(basis.doflocs))[inside], case.end, steps)
    u = solution(case.end, moments)
    seconds = time.perf_counter() - start

    fine = skfem.Basis(mesh, element, intorder=2 * degree + 4)
    error = np.asarray(fine.interpolate(u)) - case.field("exact", np.asarray(fine.global_coordinates()), case.end)
    print(json.dumps({"seconds": seconds, "l2": float(np.sqrt(np.sum(error**2 * fine.dx))), "unknowns": int(basis.N)}))


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:5]))
