"""A long run, checked slab by slab from the initial data to the apex."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from .._input.numbers import Complexes, Reals
from .._problem import Problem
from .checks import Check
from .criteria import LATE, Criteria, Outcome, Verdict, failure, place
from .diamonds import Diamonds, gain
from .fields import Candidate, Field, OutOfTime, largest_finite
from .growth import growth
from .meshes import Meshes
from .refinement import Refinement, first_cost, orders
from .rounding import right_side_rounding
from .slabs import FEWEST_DIAMONDS, Survey, place_diamonds

_MOST_NODES = 2**22  # that the slabs may need for their first orders of quadrature
_SUSPECTS = 4  # diamonds that get every order, in search of a failure
_SHARE = 1 / 4  # of the resolution, that quadrature may use up
_FINEST = 1e-12  # the relative accuracy of quadrature past which rounding prevails


@dataclass(frozen=True)
class Chain:
    """Whether u solves a problem in every slab up to (z, t)."""

    problem: Problem
    z: Complexes
    t: float
    u: Field
    slabs: int
    criteria: Criteria
    accuracy: float  # of quadrature, relative to u; finer if a pass needs that
    budget: int  # nodes for each order of quadrature, unless the slabs need more
    deadline: float

    def run(self, meshes: Meshes, seen: Survey) -> Outcome:
        cost = first_cost(self.problem.dim)
        limit = _MOST_NODES // (FEWEST_DIAMONDS * cost)
        if self.slabs > limit:
            return Outcome.unknown(
                self.z,
                self.t,
                f"The waves, peaks or damping need {self.slabs} slabs, and the check is limited "
                f"to {limit}; try a shorter time.",
            )
        most = self.budget // cost
        diamonds = place_diamonds(self.problem, self.z, self.t, self.slabs, most, meshes, seen)
        try:
            return replace(self._judge(diamonds), slabs=self.slabs)
        except OutOfTime:
            return Outcome.unknown(self.z, self.t, LATE)

    def _judge(self, diamonds: Diamonds) -> Outcome:
        found = Refinement(self.problem, self.u, diamonds, self.deadline)
        ends = np.linspace(0, self.t, self.slabs + 1)
        slab = np.searchsorted(ends, diamonds.top) - 1
        # Later growth excuses no early error.
        nearby = np.maximum.accumulate(self._largest(np.nan_to_num(found.size, posinf=0), slab))
        size = max(self.criteria.largest, largest_finite(found.left))
        criteria = replace(self.criteria, largest=size)
        growths = self._growths(ends[:-1])
        # An error in one slab is one of velocity, and adds as much again in each later slab.
        weights = np.arange(self.slabs, 0, -1) * growths
        allowed = criteria.resolution * criteria.largest
        needed = _SHARE * allowed / self.slabs / weights
        target = np.clip(needed, _FINEST * nearby, self.accuracy * nearby)[slab]
        found.reach(target, max(self.budget, len(diamonds) * first_cost(self.problem.dim)))

        suspects = _suspects(found, criteria, target)
        if failed := self._convict(found, suspects, target, nearby[slab]):
            return failure(failed, criteria)

        checks = _checks(found)
        unnoticed = np.maximum([criteria.tolerance(check) for check in checks], found.gap)
        total = np.nansum(self._largest(unnoticed, slab) * weights)
        doubts = [f"The estimate is not reliable. {doubt}" for doubt in found.doubts]
        if not np.isfinite(unnoticed).all():
            first = checks[np.where(np.isfinite(unnoticed), np.inf, diamonds.top).argmin()]
            doubts.append(f"The data, u or f(u) are not finite before {place(first)}.")
        elif total > allowed:
            row = int(np.nanargmax(unnoticed * weights[slab]))
            share = total / criteria.largest if criteria.largest else math.inf
            doubt = criteria.unnoticed(checks[row], share, float(growths[slab[row]]))
            doubts.append(f"At {place(checks[row])}: {doubt}")
        verdict: Verdict = "inconclusive" if doubts else "passed"
        return Outcome(verdict, checks[-1], criteria.tolerance(checks[-1]), doubts)

    def _convict(
        self, found: Refinement, suspects: NDArray[np.intp], target: Reals, nearby: Reals
    ) -> Check | None:
        """The earliest of the suspects that fails beyond doubt."""
        for row in suspects[np.argsort(found.diamonds.top[suspects])]:
            check = self._failure(found, row, target[row], nearby[row])
            if check and self.problem.dim > 1:
                # Every order can miss a jump that cuts a sliver off the rim, but not off two rims.
                moved = found.diamonds[np.array([row])].moved()
                again = Refinement(self.problem, self.u, moved, self.deadline)
                check = self._failure(again, 0, target[row], nearby[row])
            if check:
                return check
        return None

    def _failure(self, found: Refinement, row: int, target: float, nearby: float) -> Check | None:
        """The check on one diamond after every order, if it fails."""
        if not found.doubts:
            found.exhaust(np.array([row]))
        if found.doubts:  # without honest error bars a residual proves nothing
            return None
        check = found.check(row, found.safe_error(target + found.stderr)[row], nearby)
        check = replace(check, left=replace(check.left, bias=self._rounding(check)))
        return check if self.criteria.fails(check) else None

    def _largest(self, values: Reals, slab: NDArray[np.intp]) -> Reals:
        """The largest of the values in each slab."""
        largest = np.zeros(self.slabs)
        np.maximum.at(largest, slab, values)
        return largest

    def _growths(self, starts: Reals) -> Reals:
        if isinstance(self.u, Candidate):
            return growth(self.problem, self.z, self.t, self.u.evaluate, starts)
        return np.ones(len(starts))  # what errors grow to is in the apex's error bar

    def _rounding(self, check: Check) -> float:
        """What the formulas lose to rounding. It is too slow to find for every diamond."""
        problem, z, t = self.problem, check.z, check.t
        in_values = self.u.rounding(z, t, check.size) + right_side_rounding(problem, z, t, self.u)
        return gain(problem.dim, orders(problem.dim)[-1]) * in_values


def _checks(found: Refinement) -> list[Check]:
    return [found.check(row, error) for row, error in enumerate(found.error())]


def _suspects(found: Refinement, criteria: Criteria, target: Reals) -> NDArray[np.intp]:
    """The diamonds whose residuals exceed their errors the most."""
    excess = found.gap / (target + [criteria.tolerance(check) for check in _checks(found)])
    worst = np.argsort(-excess)[:_SUSPECTS]
    return worst[excess[worst] > 1]
