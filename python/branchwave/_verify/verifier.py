"""The check on cones that start at t = 0: which points it takes, and in what order."""

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from .._features import Region
from .._input.numbers import Complexes
from .._problem import Problem
from .checks import Check, candidate_points, check_at, earlier_times
from .criteria import (
    CANDIDATE_RESOLUTION,
    LATE,
    SAMPLED_RESOLUTION,
    Criteria,
    Outcome,
    Verdict,
    failure,
    standard_errors,
)
from .fields import Candidate, Field, OutOfTime, data_at, largest_finite
from .growth import growth
from .meshes import Meshes, find_meshes, plain_meshes

_SIZE_POINTS = 256  # at which the size of u is read
_EARLY = 1 / 16  # share of the time in which u shows its size, even if it starts from 0
_FURTHER_CHECKS = 2  # in search of a failure, once a pass is ruled out


@dataclass(frozen=True)
class Verifier:
    """Whether u, given apart for each side of the identity, solves a problem up to (z, t)."""

    problem: Problem
    z: Complexes
    t: float
    on_left: Field
    on_right: Field
    deadline: float

    def run(self, meshes: Meshes) -> Outcome:
        problem, z, t = self.problem, self.z, self.t
        try:
            apex = check_at(problem, z, t, self.on_left, self.on_right, meshes)
        except OutOfTime:
            return Outcome.unknown(z, t, LATE)

        if isinstance(self.on_left, Candidate):
            points = list(candidate_points(problem, z, t, self.on_left, meshes))
            starts = np.array([start for _, start in points])
            factors = growth(problem, z, t, self.on_left.evaluate, starts)
            criteria = Criteria(problem.damping, CANDIDATE_RESOLUTION, self._largest(apex))
        else:
            points = [(z, earlier) for earlier in earlier_times(problem, t)]
            factors = np.ones(len(points))  # what errors grow to is in the apex's error bar
            multiple = standard_errors(1 + len(points))
            criteria = Criteria(problem.damping, SAMPLED_RESOLUTION, self._largest(apex), multiple)

        doubts = criteria.doubts(apex, 1, apex=True)
        if criteria.fails(apex):
            return Outcome("failed", apex, criteria.tolerance(apex), doubts)
        further = _FURTHER_CHECKS
        for (point, earlier), factor in zip(points, factors.tolist(), strict=True):
            if doubts and earlier:
                if not further or not isinstance(self.on_left, Candidate):
                    break
                further -= 1
            try:
                check = self._check_earlier(point, earlier, meshes.featureless)
            except OutOfTime:
                doubts.append(LATE)
                break
            if criteria.fails(check):
                return failure(check, criteria)
            if earlier or math.isfinite(check.left.size):  # sin(t)/t has only a limit at t = 0
                doubts = doubts or criteria.doubts(check, factor, apex=False)
        verdict: Verdict = "inconclusive" if doubts else "passed"
        return Outcome(verdict, apex, criteria.tolerance(apex), doubts)

    def _check_earlier(self, z: Complexes, t: float, featureless: bool) -> Check:
        if time.monotonic() > self.deadline:
            raise OutOfTime
        meshes = (
            plain_meshes(self.problem, t)
            if featureless  # what is wide in the apex's cone is wide in a smaller one
            else find_meshes(self.problem, z, t, self.on_right)
        )
        check = check_at(self.problem, z, t, self.on_left, self.on_right, meshes)
        return replace(check, nearby=self._size_until(max(t, _EARLY * self.t)))

    def _size_until(self, t: float) -> float:
        """The largest |u| seen in the cone up to a time. Later growth excuses no early error."""
        candidate = self.on_left.restricted(self.z)
        if candidate is None:  # an estimate has its rounding in its error bar
            return 0.0
        x = Region(self.problem.dim, self.t, timed=True).scatter(_SIZE_POINTS)
        x[:, -1] *= t / self.t
        return largest_finite(candidate.values(x))

    def _largest(self, apex: Check) -> float:
        """The largest |u| seen in the cone: at its apex, on its base and at the nodes."""
        base = self.z + self.problem.c * Region(self.problem.dim, self.t).scatter(_SIZE_POINTS)
        phi = data_at(self.problem, "phi", self.t)(base, np.zeros(len(base)))
        # Without nodes the identity is the linear part, whose terms are as large as u can be.
        inside = apex.right.size if apex.right.largest is None else apex.right.largest
        return largest_finite(np.append(phi, [apex.left.size, inside]))
