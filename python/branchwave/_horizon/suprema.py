"""Suprema over a growing light cone, enclosed by subdivision."""

from collections.abc import Callable
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from .._input.numbers import Reals

Objectives = Callable[[Reals], Reals]  # from rows of moduli to rows of sums of them

FARTHEST = 2.0**60
# By the number of axes: how close the two bounds of a supremum must be for it to count as known.
_GAPS = (0, 1e-4, 2e-3, 5e-3)
_NARROWEST = 1e-5  # box, relative to the cone


class Suprema(Protocol):
    def bracket(self, t: float, objectives: Objectives) -> tuple[Reals, Reals]:
        """Lower and upper bounds of each objective's supremum over the cone of height t."""

    def tighten(self, t: float, objectives: Objectives) -> int:
        """Narrow the bracket. Returns the work done: 0 if there is no more to gain."""


class Cover:
    """Boxes that cover all cones at once, each with upper bounds of some moduli on it.

    A point (y, s) lies in the cone of height t if |y| + s ≤ t. The last axis is s. Lower bounds
    come from single points, and serve only to decide where to subdivide and when to stop.
    """

    def __init__(
        self,
        enclose: Callable[[Reals, Reals], Reals],
        dim: int,
        timed: bool,
        norm: Callable[[Reals], Reals] = lambda y: np.linalg.norm(y, axis=1),
    ) -> None:
        """`enclose` takes a box's centre and half-widths. Unless `timed`, s is always 0."""
        self._norm = norm
        varies = [True] * dim + [timed]
        self._gap = _GAPS[min(sum(varies), 3)]
        self._enclose = enclose
        self._radii = FARTHEST * np.array([varies], float)
        self._radii[0, -1] /= 2
        self._centres = np.zeros_like(self._radii)
        self._centres[0, -1] = self._radii[0, -1]
        self._distances = np.zeros(1)
        apex = np.zeros(len(varies))
        self._seen, self._seen_distances = enclose(apex, apex)[None], np.zeros(1)
        self._bounds = np.full_like(self._seen, np.inf) if any(varies) else self._seen

    def bracket(self, t: float, objectives: Objectives) -> tuple[Reals, Reals]:
        while (wide := (self._distances <= t) & (self._radii.max(axis=1) > 2 * t) & (t > 0)).any():
            self._divide(np.flatnonzero(wide), t)
        lower = objectives(self._seen[self._seen_distances <= t]).max(axis=0)
        upper = objectives(self._bounds[self._distances <= t]).max(axis=0) if t else lower
        return lower, upper

    def tighten(self, t: float, objectives: Objectives) -> int:
        lower, upper = self.bracket(t, objectives)
        if np.isinf(lower).any() or (upper <= (1 + self._gap) * lower).all():
            return 0
        rows = np.flatnonzero(self._distances <= t)
        bounds, widths = objectives(self._bounds[rows]), self._radii[rows].max(axis=1)
        if np.isinf(upper).any():  # narrowest first, which corners a pole quickly
            unbounded = np.flatnonzero(np.isinf(bounds).any(axis=1))
            chosen = unbounded[np.argsort(widths[unbounded])[:24]]
        else:
            gaps = (bounds - lower) / np.maximum(upper, 1e-300)
            gap = gaps.max(axis=1)
            worst = np.argsort(-gap)[:128]
            chosen = worst[gap[worst] >= gap.max() / 2]
            self._witness(rows[np.unique(gaps.argmax(axis=0))], t)
            self._witness(rows[chosen[:: len(chosen) // 8 + 1]], t)
        if widths[chosen[0]] < _NARROWEST * t:
            return 0
        self._divide(rows[chosen], t)
        return 2 * len(chosen) + 16

    def _divide(self, rows: NDArray[np.intp], t: float) -> None:
        radii = self._radii[rows]
        shift = np.eye(radii.shape[1])[radii.argmax(axis=1)] * radii / 2  # dyadic, hence exact
        centres = np.concatenate([self._centres[rows] - shift, self._centres[rows] + shift])
        radii = np.tile(radii - shift, (2, 1))
        bounds = np.tile(self._bounds[rows], (2, 1))
        # Rounded down, so that no box of the cone is left out.
        distances = self._distance(np.maximum(np.abs(centres) - radii, 0)) * (1 - 1e-12)
        for row in np.flatnonzero(radii.max(axis=1) <= 2 * np.maximum(t, distances)):
            bounds[row] = np.minimum(bounds[row], self._enclose(centres[row], radii[row]))
        self._centres = np.concatenate([np.delete(self._centres, rows, axis=0), centres])
        self._radii = np.concatenate([np.delete(self._radii, rows, axis=0), radii])
        self._bounds = np.concatenate([np.delete(self._bounds, rows, axis=0), bounds])
        self._distances = np.concatenate([np.delete(self._distances, rows), distances])

    def _witness(self, rows: NDArray[np.intp], t: float) -> None:
        points = self._centres[rows]
        distances = self._distance(points)
        points = points * (t / np.maximum(distances, t))[:, None]
        seen = [self._enclose(point, 0 * point) for point in points]
        self._seen = np.concatenate([self._seen, seen])
        self._seen_distances = np.concatenate([self._seen_distances, np.minimum(distances, t)])

    def _distance(self, points: Reals) -> Reals:
        return np.asarray(self._norm(points[:, :-1]) + points[:, -1])
