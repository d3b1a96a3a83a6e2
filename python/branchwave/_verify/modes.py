"""The part of a box around a light cone, and the standing waves of that part."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import legendre

from .._box import Box, Wall
from .._input.numbers import Complexes, Reals
from .._problem import Problem


@dataclass(frozen=True)
class Span:
    """One axis of that part. An end with no wall is a *cut*, where u gives Dirichlet data."""

    low: float
    length: float
    walls: tuple[Wall | None, Wall | None]
    is_periodic: bool

    def is_fixed(self, end: int) -> bool:
        wall = self.walls[end]
        return wall is None or wall.is_dirichlet

    def nodes(self, order: int) -> Reals:
        return self.low + self.length * gauss(order)[0]

    def wavenumbers(self, count: int) -> Reals:
        ranks = np.arange(count)
        if self.is_periodic:
            return np.asarray(2 * np.pi * ((ranks + 1) // 2) / self.length)
        return np.pi * (ranks + (self.is_fixed(0) + self.is_fixed(1)) / 2) / self.length

    def modes(self, count: int, x: Reals, *, slopes: bool = False) -> Reals:
        """A row for each mode. They have a mean square of 1, and no data at the ends."""
        k, ranks = self.wavenumbers(count)[:, None], np.arange(count)[:, None]
        is_sine = (ranks % 2 == 0) & (ranks > 0) if self.is_periodic else self.is_fixed(0)
        phases = k * (x - self.low) - np.pi / 2 * is_sine
        return np.asarray(
            np.where(k > 0, math.sqrt(2), 1) * (-k * np.sin(phases) if slopes else np.cos(phases))
        )

    def projection(self, count: int, order: int) -> Reals:
        """From values at the nodes to the mean of their interpolant times each mode."""
        fine, weights = gauss(count + order + 8)
        waves = self.modes(count, self.low + self.length * fine) * weights
        return np.asarray(waves @ polynomials(order, fine) @ analysis(order))

    def influence(self, count: int, end: int) -> Reals:
        """What data of 1 at an end add to each mode's Laplacian, by Green's identity."""
        x = np.array([self.low + end * self.length])
        if self.is_fixed(end):
            return np.asarray((1 - 2 * end) * self.modes(count, x, slopes=True)[:, 0] / self.length)
        return np.asarray(self.modes(count, x)[:, 0] / self.length)


def spans_around(problem: Problem, z: Complexes, t: float) -> list[Span]:
    box, radius = Box(problem), abs(problem.c) * t
    walls = {(wall.axis, wall.end): wall for wall in box.walls_within(z, t)}
    spans = []
    for axis, x in enumerate(z.real.tolist()):
        first, last = walls.get((axis, 0)), walls.get((axis, 1))
        low, high = first.position if first else x - radius, last.position if last else x + radius
        is_periodic = bool(box.periodic[axis] and high - low >= box.lengths[axis])
        if is_periodic:
            low, high = box.ends[axis].tolist()
        spans.append(Span(low, high - low, (first, last), is_periodic))
    return spans


@cache
def gauss(order: int) -> tuple[Reals, Reals]:
    """Nodes and weights on [0, 1]."""
    from scipy.special import roots_legendre

    nodes, weights = roots_legendre(order)
    return (1 + nodes) / 2, weights / 2


def polynomials(count: int, x: Reals) -> Reals:
    """Legendre's on [0, 1], with a mean square of 1, in columns."""
    return np.asarray(legendre.legvander(2 * x - 1, count - 1) * np.sqrt(2 * np.arange(count) + 1))


def analysis(order: int) -> Reals:
    """From values at the nodes to the coefficients of those polynomials."""
    nodes, weights = gauss(order)
    return np.asarray(polynomials(order, nodes).T * weights)


def along_axes(matrices: list[Reals], field: np.ndarray) -> Complexes:
    """Applies a matrix along each axis of a field but the first, which is time."""
    for matrix in matrices:
        field = np.tensordot(field, matrix, (1, 1))
    return field
