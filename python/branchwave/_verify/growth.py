"""How an error made earlier in the cone grows on its way to the apex.

It solves e_tt + γe_t − Δe = a·e with a = ∂f/∂u, in the real coordinates y of the cone.
"""

import math

import numpy as np

from .._features import Evaluate, Region
from .._input.numbers import Complexes, Reals
from .._problem import Problem
from .fields import force_at, largest_finite

_TIMES, _POINTS = 128, 128  # at which a is read for the local rate
_CELLS, _MOST_CELLS = 512, 2048  # in time and in y, of the grid in d = 1; more would take seconds
_CELLS_PER_RADIAN = 5  # of the fastest oscillation that a causes
_STEP = 1e-6  # of the difference for a, relative to u
_HARMLESS = 5.0  # an exponent that is not worth a sharper estimate


def growth(problem: Problem, z: Complexes, t: float, u: Evaluate, starts: Reals) -> Reals:
    """The factor from each starting time to t. It is an estimate, not a bound."""
    if t == 0:
        return np.ones(len(starts))
    times = np.linspace(0, t, _TIMES + 1)
    middles = (times[1:] + times[:-1]) / 2
    ball = np.vstack([np.zeros(problem.dim), Region(problem.dim, 1).scatter(_POINTS)])
    a = _slope(problem, z, (t - middles)[:, None, None] * ball, middles, u)
    # The longest waves grow fastest, at the larger root of r² + γr = a.
    half = problem.damping / 2
    rates = np.maximum((np.sqrt(half**2 + a) - half).real.max(axis=1), 0)
    exponents = np.append(np.cumsum(rates[::-1])[::-1], 0) * t / _TIMES
    if problem.dim == 1 and exponents[0] > _HARMLESS:
        cells = np.clip(_CELLS_PER_RADIAN * t * math.sqrt(np.abs(a).max()), _CELLS, _MOST_CELLS)
        exponents = np.minimum(exponents, _marched_exponent(problem, z, t, u, 2 * int(cells / 2)))
    return np.asarray(np.exp(np.interp(starts, times, exponents)))


def _marched_exponent(problem: Problem, z: Complexes, t: float, u: Evaluate, cells: int) -> float:
    """By leapfrog. Unlike the local rate, it knows that a narrow hump of a does little."""
    step = t / cells
    times = np.linspace(0, t, cells, endpoint=False)
    y = np.linspace(-t, t, cells + 1)  # twice the step apart, which is stable
    room = (t - times)[:, None]
    a = _slope(problem, z, np.clip(y, -room, room)[..., None], times, u) * step**2
    half = problem.damping / 2 * step
    if np.abs(a).max() > 0.25 or half.real < 0:  # the grid does not resolve it
        return math.inf
    # One error that is even, and one that has no symmetry.
    old = now = np.array([np.ones_like(y), np.cos(1 + 3 * y / t)], complex)
    largest = 1.0
    for row, reach in zip(a, room, strict=True):
        laplacian = np.diff(np.pad(now, [(0, 0), (1, 1)], "edge"), 2) / 4
        old, now = now, ((2 + row) * now + laplacian - (1 - half) * old) / (1 + half)
        largest = max(largest, float(np.abs(now[:, np.abs(y) <= reach]).max()))
    return math.log(largest)


def _slope(problem: Problem, z: Complexes, y: Reals, times: Reals, u: Evaluate) -> Complexes:
    """∂f/∂u, for y of shape (time, point, dim)."""
    points, t = z + problem.c * y.reshape(-1, problem.dim), np.repeat(times, y.shape[1])
    return force_slope(problem, points, t, u(points, t)).reshape(y.shape[:2])


def force_slope(problem: Problem, z: Complexes, t: Reals, u: Complexes) -> Complexes:
    """∂f/∂u; 0 where it is not finite."""
    step = _STEP * (largest_finite(u) or 1)
    above, below = (force_at(problem, z, t, u + h) for h in (step, -step))
    slopes = (above - below) / (2 * step)
    return np.where(np.isfinite(slopes), slopes, 0)
