"""Finite differences for u_tt = c²Δu + f(u) on the unit interval or square, with u = 0 on the edge.

f is odd and the data are sines, so the solution in the whole space is odd about every edge, and
this boundary condition is exact. Space is discretised to fourth order.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp
from scipy.sparse.linalg import splu

from .._input.numbers import Reals

_EXPLODED = 1e6


@dataclass(frozen=True)
class SineProblem:
    """u_tt = c²Δu + linear·u + cubic·u³, with u = −u_t = Π sin(πz_k) at t = 0."""

    dim: int
    c_squared: float
    linear: float
    cubic: float


def explicit(problem: SineProblem, cells: int, times: Sequence[float] | Reals) -> Reals:
    """u at the nodes, by an adaptive Runge–Kutta method of order 8; NaN once it has exploded.

    The axes are the coordinates, each with `cells` + 1 nodes, then the increasing `times`.
    """
    operator, start = _discretise(problem, cells)

    def slope(_: float, state: Reals) -> Reals:
        u, velocity = np.split(state, 2)
        return np.concatenate([velocity, operator @ u + problem.cubic * u * u * u])

    def headroom(_: float, state: Reals) -> float:
        return float(_EXPLODED - np.abs(state[: start.size]).max())

    headroom.terminal = True  # type: ignore[attr-defined]
    # Steps past the stability limit of the fastest mode would seed it far above rounding.
    result = solve_ivp(
        slope,
        (0, times[-1]),
        np.concatenate([start, -start]),
        "DOP853",
        t_eval=times,
        events=headroom,
        rtol=1e-10,
        atol=1e-12,
        max_step=0.5 / cells,
    )
    interior = np.full((start.size, len(times)), np.nan)
    if len(result.t):
        interior[:, : len(result.t)] = result.y[: start.size]
    return _with_edges(interior, problem.dim, cells)


def linearly_implicit_euler(problem: SineProblem, cells: int, step: float, steps: int) -> Reals:
    """u at the nodes and the times 0, step, …, steps·step; NaN once it has exploded.

    Each step solves (1 − step·J) δy = step·y′ for y = (u, u_t), with δu_t eliminated.
    """
    operator, u = _discretise(problem, cells)
    velocity = -u
    interior = np.full((u.size, steps + 1), np.nan)
    for n in range(steps + 1):
        if not np.abs(u).max() < _EXPLODED:
            break
        interior[:, n] = u
        jacobian = operator + sparse.diags(3 * problem.cubic * u**2)
        system = sparse.identity(u.size) - step**2 * jacobian
        acceleration = operator @ u + problem.cubic * u**3
        velocity = splu(system.tocsc()).solve(velocity + step * acceleration)
        u = u + step * velocity
    return _with_edges(interior, problem.dim, cells)


def _discretise(problem: SineProblem, cells: int) -> tuple[sparse.csr_matrix, Reals]:
    """The matrix of c²Δ + linear, and the initial u, on the interior nodes."""
    n = cells - 1
    second = sparse.diags([1.0, -2.0, 1.0], [-1, 0, 1], shape=(n, n))
    # δ² − δ⁴/12 is the five-point stencil; squaring the matrix reflects u oddly at the edge.
    laplacian = cells**2 * (second - second @ second / 12)
    start = np.sin(np.pi * np.arange(1, cells) / cells)
    if problem.dim == 2:
        laplacian, start = sparse.kronsum(laplacian, laplacian), np.outer(start, start).ravel()
    operator = problem.c_squared * laplacian + problem.linear * sparse.identity(start.size)
    return operator.tocsr(), start


def _with_edges(interior: Reals, dim: int, cells: int) -> Reals:
    return np.pad(interior.reshape(*[cells - 1] * dim, -1), [(1, 1)] * dim + [(0, 0)])
