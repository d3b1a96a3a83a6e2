"""The identity at the apex of a cone, and at the earlier points that tie it to the data."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from .._features import Region
from .._input.numbers import Complexes
from .._problem import Problem
from .fields import Candidate, Field
from .meshes import Meshes
from .mild import duhamel_term, linear_term
from .quadrature import Term
from .residuals import after_largest_residuals
from .rounding import right_side_rounding

_EARLIER = 4  # the ratio of successive times below the apex
_FEWEST_EARLIER = 2  # for a candidate, whose checks are cheap
_SCATTERED = 6  # points inside the cone, each with its own integrals
_INITIAL = 24  # points at t = 0, which need none
_MOST_PEAKS = 8  # that get a check of their own; a search often meets one peak many times


@dataclass(frozen=True)
class Check:
    """The two sides of the identity at one point."""

    z: Complexes
    t: float
    left: Term
    right: Term
    doubts: tuple[str, ...] = ()  # of the estimate at this point
    singular: bool = False  # whether its cone holds a singularity
    nearby: float = 0.0  # |u| around an earlier point, which may be a root of u

    @property
    def both(self) -> Term:
        return self.left + self.right

    @property
    def gap(self) -> float:
        return abs(self.left.value - self.right.value)

    @property
    def size(self) -> float:
        return max(self.left.size, self.right.size)


def check_at(
    problem: Problem, z: Complexes, t: float, on_left: Field, on_right: Field, meshes: Meshes
) -> Check:
    apex = on_left(z[None], np.array([t]))
    value = complex(apex.value[0])
    linear = linear_term(problem, z, t, meshes.data)
    right = linear + duhamel_term(problem, z, t, on_right, linear.size, meshes.force)
    rounding = on_left.rounding(z, t, right.size) + right_side_rounding(problem, z, t, on_right)
    left = Term(value, abs(value), stderr=float(apex.stderr[0]), bias=rounding)
    if meshes.singular:
        right = replace(right, error=math.inf)
    # The apex's cone and trees contain those of every node, and it has the samples to judge.
    return Check(z, t, left, right, apex.doubts, meshes.singular)


def earlier_times(problem: Problem, t: float, fewest: int = 0) -> list[float]:
    """Times down to one at which damping has not yet hidden the data from the identity."""
    times: list[float] = []
    while t and (len(times) < fewest or problem.damping.real * t / 2 > 1):
        t /= _EARLIER
        times.append(t)
    return times[::-1]


def candidate_points(
    problem: Problem, z: Complexes, t: float, u: Candidate, meshes: Meshes
) -> Iterator[tuple[Complexes, float]]:
    """Where else a candidate must satisfy the identity, the cheapest points first."""
    if not t:
        return
    peak_points = list(meshes.peak_points[:: len(meshes.peak_points) // _MOST_PEAKS + 1])
    for y in np.zeros(problem.dim), *Region(problem.dim, t).scatter(_INITIAL):
        yield z + problem.c * y, 0.0
    for time in earlier_times(problem, t, _FEWEST_EARLIER):
        yield z, time
    suspects = after_largest_residuals(problem, u.restricted(z), t)
    for x in *suspects, *peak_points, *Region(problem.dim, t, timed=True).scatter(_SCATTERED):
        yield z + problem.c * x[:-1], float(x[-1])
