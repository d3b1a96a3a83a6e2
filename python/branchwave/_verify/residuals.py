"""Where a candidate fits the differential equation worst, by finite differences.

Under strong damping each check sees only the last few multiples of 1/γ, so a candidate could
jump to another solution between two of them. This chooses points to check; it gives no verdict.
"""

import numpy as np

from .._features import Region, Restriction, extrema
from .._input.numbers import Reals
from .._problem import Problem
from .fields import force_at

# In units of 1/γ:
_STEP = 1.0  # of the differences, and from a point to its check
_INITIAL_LAYER = 20  # the earliest checks see this far, and its fast decay would outrank the rest

_POINTS = 2**12  # scattered, besides the extrema
_OPAQUE_POINTS = 2**16  # in the search for extrema; a jump shows on any grid
_PERIODS = 4  # of equal length, each with its own point, so that one feature does not hide all


def after_largest_residuals(problem: Problem, u: Restriction, t: float) -> list[Reals]:
    """Points (y, time) of the cone of height t."""
    rate, dim = problem.damping.real, problem.dim
    if rate * t <= _INITIAL_LAYER:
        return []
    cone, step = Region(dim, t, timed=True), _STEP / abs(problem.damping)
    shifts = step * np.eye(dim + 1)
    x = np.vstack([cone.scatter(_POINTS), extrema(u, cone, _OPAQUE_POINTS)])
    x = x[cone.contains(x + shifts[-1]) & (rate * x[:, -1] > _INITIAL_LAYER)]
    if not len(x):
        return []
    centre, ahead, behind = (
        u.values(x + shift) for shift in (0, shifts[:, None], -shifts[:, None])
    )
    second = (ahead - 2 * centre + behind) / step**2
    force = force_at(problem, u.z + u.c * x[:, :-1], x[:, -1].copy(), centre)
    friction = problem.damping * (ahead[-1] - behind[-1]) / (2 * step)
    residuals = np.nan_to_num(np.abs(second[-1] + friction - second[:-1].sum(axis=0) - force))
    period = np.floor(_PERIODS * x[:, -1] / t)
    worst = (np.where(period == k, residuals, -1).argmax() for k in np.unique(period))
    return [x[row] + shifts[-1] for row in worst]
