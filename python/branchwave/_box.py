"""The geometry of a problem's domain, for the tools that do not go through the engine."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ._input.boundary import by_wall
from ._input.numbers import Complexes, Reals
from ._problem import Problem


@dataclass(frozen=True)
class Wall:
    axis: int
    end: int  # 0 for low, 1 for high
    position: float
    is_dirichlet: bool
    data: Any  # a formula or a callable, or for a system a mapping of them


def speed(problem: Problem) -> complex:
    """The c of z + c·y. Only c² matters, and in a domain it is taken positive."""
    return abs(problem.c) if np.isfinite(problem.domain or np.inf).any() else problem.c


class Box:
    """All of space is a box whose ends are infinite."""

    def __init__(self, problem: Problem) -> None:
        self._speed = abs(problem.c)
        self.ends: Reals = np.array(problem.domain or [(-np.inf, np.inf)] * problem.dim)
        conditions = by_wall(problem.boundary or "neumann", problem.dim)
        self.lengths: Reals = self.ends[:, 1] - self.ends[:, 0]
        self.periodic = np.isfinite(self.lengths) & [low[0] == "periodic" for low, _ in conditions]
        self.walls = [
            Wall(axis, end, float(self.ends[axis, end]), name == "dirichlet", data)
            for axis, pair in enumerate(conditions)
            for end, (name, data) in enumerate(pair)
            if name != "periodic" and np.isfinite(self.ends[axis, end])
        ]

    def arrivals(self, z: Complexes) -> Reals:
        """For each axis, the times at which the cone of z meets its two ends."""
        return np.asarray(np.abs(self.ends - z.real[:, None]) / self._speed)

    def walls_within(self, z: Complexes, t: float) -> list[Wall]:
        arrivals = self.arrivals(z)
        return [wall for wall in self.walls if arrivals[wall.axis, wall.end] < t]

    def fold(self, z: Complexes) -> Complexes:
        """The images of points in the box, by whole periods and by reflections."""
        bounded = np.flatnonzero(np.isfinite(self.ends).any(axis=1))
        images = np.array(z, np.complex128) if len(bounded) else z
        for axis in bounded:
            x, (low, high), length = z[..., axis].real, self.ends[axis], self.lengths[axis]
            nearest = np.clip(x, low, high)
            if self.periodic[axis]:
                image = low + (x - low) % length
            elif np.isfinite(length):
                image = high - np.abs((x - low) % (2 * length) - length)
            else:
                image = 2 * nearest - x
            images[..., axis].real = np.where(x == nearest, x, np.clip(image, low, high))
        return images

    def sign(self, z: Complexes) -> Reals:
        """±1, which flips at each Dirichlet wall between the box and a point."""
        crossings = np.zeros(z.shape[:-1])
        for wall in (wall for wall in self.walls if wall.is_dirichlet):
            beyond = (z[..., wall.axis].real - wall.position) * (2 * wall.end - 1)
            period = 2 * self.lengths[wall.axis]  # of the wall's images
            crossings += np.ceil(beyond / period) if np.isfinite(period) else beyond > 0
        return np.asarray(1 - 2 * (crossings % 2))
