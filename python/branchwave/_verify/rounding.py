"""What rounding in the problem's own formulas does to the identity, as in 1 + tanh(−15)."""

import numpy as np

from .._features import Region, Restriction
from .._input.numbers import Complexes, Reals
from .._problem import Problem
from .fields import Field, data_in_cone, force_in_cone

_POINTS = 9  # enough for the order of magnitude


def right_side_rounding(problem: Problem, z: Complexes, t: float, u: Field) -> float:
    phi, psi = (data_in_cone(problem, part, z, t) for part in ("phi", "psi"))
    base = Region(problem.dim, t).scatter(_POINTS)
    ends = np.outer([-t, t], np.eye(problem.dim)[0])  # where d'Alembert's formula reads φ
    half = problem.damping / 2
    error = _typical(phi, ends) + t * (_typical(psi, base) + abs(half) * _typical(phi, base))
    error *= np.exp(-half.real * t)
    if t and (candidate := u.restricted(z)):
        force = force_in_cone(problem, z, candidate.evaluate)
        memory = min(t, 1 / half.real) if half.real > 0 else t
        error += memory**2 * _typical(force, Region(problem.dim, t, timed=True).scatter(_POINTS))
    return float(error)


def _typical(function: Restriction, x: Reals) -> float:
    """The median, since a point close to a removable singularity has almost no weight."""
    errors = function.rounding(x)
    return float(np.median(np.where(np.isfinite(errors), errors, 0)))
