"""Waves on an interval: by their characteristics if f = 0, and else by Chebyshev collocation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.integrate import quad, solve_ivp
from scipy.interpolate import BarycentricInterpolator

from . import ROUNDING, SAFETY, Truth

Function = Callable[..., float]


@dataclass(frozen=True)
class String:
    """u = F(x + ct) + G(x − ct) on [0, length]. A wall turns each arriving wave round."""

    length: float
    c: float
    phi: Function
    psi: Function
    # For each end: whether it is a Dirichlet wall, and its data.
    walls: Sequence[tuple[bool, Function]]
    # Where those data change abruptly.
    times: Sequence[float] = ()

    def at(self, x: float, t: float) -> Truth:
        value = self._wave(0, x + self.c * t) + self._wave(1, x - self.c * t)
        return Truth(complex(value), 1e-11 * (1 + t))

    def _wave(self, end: int, s: float) -> float:
        """The wave that runs towards an end."""
        outward = 2 * end - 1
        if 0 <= s <= self.length:
            return (self.phi(s) - outward * quad(self.psi, 0, s, epsabs=1e-13)[0] / self.c) / 2
        source, wall = 1 - end, (1 - end) * self.length
        (is_dirichlet, data), sent = self.walls[source], abs(s - wall) / self.c
        arriving = self._wave(source, 2 * wall - s)
        if is_dirichlet:
            return data(sent) - arriving
        breaks = [time for time in self.times if time < sent] or None
        pushed = self.c * quad(data, 0, sent, points=breaks, epsabs=1e-13, limit=200)[0]
        return arriving + pushed + self._wave(end, wall) - self._wave(source, wall)


def collocated(
    f: Function,
    data: tuple[Function, Function],
    is_dirichlet: Sequence[bool],
    scales: tuple[float, float, float],
    point: tuple[float, float],
) -> Truth:
    """With zero boundary data. `scales` are the length, c and the damping."""
    fine, *coarse = (_collocated(f, data, is_dirichlet, scales, point, n) for n in (44, 34, 26))
    return Truth(
        complex(fine), SAFETY * max(abs(fine - other) for other in coarse) + 1e6 * ROUNDING
    )


def _collocated(f, data, is_dirichlet, scales, point, degree):
    (length, c, damping), ranks = scales, np.arange(degree + 1)
    x = length * (1 - np.cos(np.pi * ranks / degree)) / 2
    weights = (-1.0) ** ranks * np.where(ranks % degree, 1, 0.5)
    slope = weights / weights[:, None] / (x[:, None] - x + np.eye(degree + 1))
    slope -= np.diag(slope.sum(axis=1))
    rows = np.array(
        [
            (np.eye(degree + 1) if fixed else slope)[end]
            for fixed, end in zip(is_dirichlet, (0, -1), strict=True)
        ]
    )
    ends = -np.linalg.solve(rows[:, [0, -1]], rows[:, 1:-1])
    whole = np.vstack([ends[0], np.eye(degree - 1), ends[1]])
    laplacian = c**2 * (slope @ slope @ whole)[1:-1]

    def rate(_, state):
        u, v = state.reshape(2, -1)
        return np.concatenate([v, laplacian @ u - damping * v + f(u)])

    start = np.concatenate([part(x[1:-1]) + 0 * x[1:-1] for part in data])
    state = solve_ivp(rate, (0, point[1]), start, "DOP853", rtol=1e-10, atol=1e-12).y[:, -1]
    return float(BarycentricInterpolator(x, whole @ state[: degree - 1], wi=weights)(point[0]))
