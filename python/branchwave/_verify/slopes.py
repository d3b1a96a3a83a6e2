"""Whether the estimates of a derivative that f reads are those of the unknown.

The mild identity cannot tell: it holds for u whatever was put into f. So along a segment in the
cone, the change of u is compared with the integral of the derivative.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._box import Box
from .._input.numbers import Complexes, Reals
from .._input.points import MOST_REAL_DIMENSIONS
from .._problem import Problem
from .checks import Check
from .criteria import LATE, SAMPLED_RESOLUTION, Criteria, Outcome, place, standard_errors
from .fields import OutOfTime, Sampled, Values
from .quadrature import Mesh, Term, refine, unit_rule, weighted_sum

# The ends of a segment in space, over the cone's radius there. With no symmetry, no error cancels.
_ENDS = (-0.382, 1.0)
_DEPTH = 0.382  # of that segment below the apex, over the time that is checked
_ORDERS = range(8, 200)

Estimates = Callable[[Complexes, Reals], Values]


def with_slopes_checked(
    outcome: Outcome,
    problem: Problem,
    name: str,
    z: Complexes,
    t: float,
    sampled: Callable[..., Sampled],
) -> Outcome:
    """`outcome`, unless a derivative of the unknown `name` fails, or cannot be checked."""
    unknown, size = problem.unknowns.index(name), outcome.check.size
    axes = [axis for own, axis in problem._compiled.slopes if own == unknown and t]
    criteria = Criteria(0, SAMPLED_RESOLUTION, size, standard_errors(1 + len(axes)))

    def estimates(*along: int | None) -> Estimates:
        field = sampled(*along)
        return lambda z, t: field(z, t).column(unknown)

    for axis in axes if outcome.verdict == "passed" else ():
        times, points = _segment(problem, z, t, min(1, 2 / outcome.slabs) * t, axis)
        try:
            check = _check(estimates(), estimates(axis), points, times, axis)
        except OutOfTime:
            return replace(outcome, verdict="inconclusive", doubts=[LATE])
        if criteria.fails(check):
            has_letters = problem.dim <= MOST_REAL_DIMENSIONS
            along = "t" if axis is None else "xyz"[axis] if has_letters else f"x{axis + 1}"
            doubt = (
                f"The derivative of {name} by {along} does not "
                f"add up to its change as far as {place(check)}; the sides shown are those two."
            )
            return Outcome("failed", check, criteria.tolerance(check), [doubt])
        if doubts := criteria.doubts(check, 1, apex=False):
            return replace(outcome, verdict="inconclusive", doubts=doubts)
    return outcome


def _segment(
    problem: Problem, z: Complexes, t: float, height: float, axis: int | None
) -> tuple[Reals, Complexes]:
    """Its two ends, within this height below the apex."""
    points = np.array([z, z])
    if axis is None:
        return np.array([t - height, t]), points
    points[:, axis] += problem.c * _DEPTH * height * np.array(_ENDS)
    if any(wall.axis == axis for wall in Box(problem).walls):
        points[:, axis] = np.clip(points[:, axis].real, *Box(problem).ends[axis])
    return np.full(2, t - _DEPTH * height), points


def _check(u: Estimates, slope: Estimates, z: Complexes, t: Reals, axis: int | None) -> Check:
    length = complex(t[1] - t[0] if axis is None else z[1, axis] - z[0, axis])

    def integral(order: int) -> Term:
        shares, weights = unit_rule(order)
        found = slope(z[0] + shares[:, None] * (z[1] - z[0]), t[0] + shares * (t[1] - t[0]))
        errors = np.bincount(found.group, abs(length) * weights * found.stderr)
        return replace(weighted_sum(weights, length * found.value), stderr=math.hypot(*errors))

    ends = u(z, t)
    change = complex(ends.value[1] - ends.value[0])
    left = Term(change, float(np.abs(ends.value).max()), stderr=float(ends.stderr.sum()))
    return Check(z[1], float(t[1]), left, refine(integral, _ORDERS, Mesh(), rtol=Sampled.rtol))
