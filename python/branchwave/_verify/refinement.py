"""The order of quadrature on each of many diamonds, raised in few calls of u."""

import time
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .._input.numbers import Reals
from .._problem import Problem
from .checks import Check
from .diamonds import Diamonds, node_count, sides
from .fields import Field, OutOfTime
from .quadrature import Term

_FIRST = 3  # orders that every diamond gets: the fewest that show convergence
_FAST = 10  # the fall from one difference of orders to the next, on a smooth integrand
_SAFETY = 2  # on the spread of orders that have not converged
_BATCH = 2**20  # nodes in one call of u, which bounds the memory


def orders(dim: int) -> tuple[int, ...]:
    return (4, 6, 8, 11, 16, 23, 32, 48) if dim == 1 else (4, 6, 8, 11, 16, 23)


def first_cost(dim: int) -> int:
    """The nodes that every diamond needs."""
    return sum(node_count(dim, order) for order in orders(dim)[:_FIRST])


class Refinement:
    """The identity on each diamond, at the highest order that it has had."""

    def __init__(self, problem: Problem, u: Field, diamonds: Diamonds, deadline: float) -> None:
        self._problem, self._u, self.diamonds, self._deadline = problem, u, diamonds, deadline
        self._orders, count = orders(problem.dim), len(diamonds)
        self._residuals = np.zeros((count, len(self._orders)), complex)
        self._level = np.full(count, -1)
        self.left, self.right = np.zeros((2, count), complex)
        self.size, self.stderr = np.zeros((2, count))
        self.doubts: tuple[str, ...] = ()
        self._compute([(np.arange(count), level) for level in range(_FIRST)])

    @property
    def gap(self) -> Reals:
        return np.asarray(np.abs(self.left - self.right))

    def check(self, row: int, error: float, nearby: float = 0.0) -> Check:
        size = float(self.size[row])
        left = Term(complex(self.left[row]), size, stderr=float(self.stderr[row]))
        right = Term(complex(self.right[row]), size, float(error))
        z, top = self.diamonds.z[row], float(self.diamonds.top[row])
        return Check(z, top, left, right, nearby=float(nearby))

    def error(self) -> Reals:
        """Of quadrature: from the last two orders where they converge fast, else from three."""
        last, before = self._change(1), self._change(2)
        return np.where(_FAST * last <= before, last, _SAFETY * np.maximum(last, before))

    def safe_error(self, target: Reals) -> Reals:
        """The same, fit to convict: on a rough integrand a few orders can agree by chance."""
        recent = np.maximum(self._change(1), self._change(2))
        spread = np.max([self._change(back) for back in range(1, len(self._orders))], axis=0)
        return np.where(recent <= target, recent, _SAFETY * spread)

    def reach(self, target: Reals, budget: int) -> None:
        """Raises orders until the errors meet the target, for `budget` nodes at each order."""
        for level in range(_FIRST, len(self._orders)):
            excess = self.error() / (target + self.stderr)
            rows = np.flatnonzero((excess > 1) & (self._level == level - 1))
            affordable = budget // node_count(self._problem.dim, self._orders[level])
            self._compute([(rows[np.argsort(-excess[rows])[:affordable]], level)])

    def exhaust(self, rows: NDArray[np.intp]) -> None:
        """Gives these diamonds every order."""
        levels = range(_FIRST, len(self._orders))
        self._compute([(rows[self._level[rows] < level], level) for level in levels])

    def _change(self, back: int) -> Reals:
        rows, earlier = np.arange(len(self._level)), np.maximum(self._level - back, 0)
        return np.asarray(
            np.abs(self._residuals[rows, self._level] - self._residuals[rows, earlier])
        )

    def _compute(self, jobs: Sequence[tuple[NDArray[np.intp], int]]) -> None:
        """Each job is some diamonds and a level. The levels must rise."""
        batch: list[tuple[NDArray[np.intp], int]] = []
        room = _BATCH
        for rows, level in jobs:
            cost = node_count(self._problem.dim, self._orders[level])
            for start in range(0, len(rows), _BATCH // cost):
                part = rows[start : start + _BATCH // cost]
                if cost * len(part) > room:
                    self._call(batch)
                    batch, room = [], _BATCH
                batch.append((part, level))
                room -= cost * len(part)
        if batch:
            self._call(batch)

    def _call(self, batch: Sequence[tuple[NDArray[np.intp], int]]) -> None:
        if time.monotonic() > self._deadline:
            raise OutOfTime
        jobs = [(self.diamonds[rows], self._orders[level]) for rows, level in batch]
        for (rows, level), found in zip(batch, sides(self._problem, self._u, jobs), strict=True):
            self._residuals[rows, level], self._level[rows] = found.left - found.right, level
            self.left[rows], self.right[rows] = found.left, found.right
            self.size[rows], self.stderr[rows] = found.size, found.stderr
            self.doubts = self.doubts or found.doubts
