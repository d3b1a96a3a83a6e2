"""The real points of a light cone, or of its base."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._input.numbers import Reals


@dataclass(frozen=True)
class Region:
    """The ball |y| ≤ radius; or if `timed` the cone |y| + s ≤ radius, with s as the last axis."""

    dim: int
    radius: float
    timed: bool = False

    @property
    def axes(self) -> int:
        return self.dim + self.timed

    def contains(self, x: Reals) -> NDArray[np.bool_]:
        s = x[..., -1] if self.timed else 0.0
        distance = np.linalg.norm(x[..., : self.dim], axis=-1) + s
        return np.asarray((distance <= self.radius * (1 + 1e-15)) & (s >= 0))

    def clip(self, x: Reals) -> Reals:
        """The points, with those outside moved onto the surface."""
        y, s = x[..., : self.dim], np.clip(x[..., self.dim :], 0, self.radius)
        room = self.radius - s if self.timed else self.radius
        length = np.linalg.norm(y, axis=-1, keepdims=True)
        return np.concatenate([y * np.minimum(1, room / np.where(length > 0, length, 1)), s], -1)

    def scatter(self, count: int) -> Reals:
        """Points spread through the region, the same each time, at no special coordinates."""
        steps = np.sqrt([2, 3, 5, 7, 11, 13])[: self.axes]  # a Kronecker sequence
        cube = (np.arange(1, count + 1)[:, None] * steps + 0.1 * np.pi) % 1
        y, s = 2 * cube[:, : self.dim] - 1, cube[:, self.dim :]
        y *= np.abs(y).max(axis=1, keepdims=True) / np.linalg.norm(y, axis=1, keepdims=True)
        return self.radius * np.hstack([y * (1 - s) if self.timed else y, s])

    def chords(self, oblique: int) -> tuple[Reals, Reals]:
        """The two ends of segments that cross the region: its axes, and some more."""
        ends = self.radius * np.eye(self.axes)
        starts = -ends
        if self.axes == 1:
            return starts, ends
        inner = self.scatter(oblique)
        y = inner[:, : self.dim]
        rim = self.radius * y / np.linalg.norm(y, axis=1, keepdims=True)
        if not self.timed:
            return np.vstack([starts, -rim]), np.vstack([ends, rim])
        starts[-1] = 0
        s = inner[:, -1:]
        rim = rim * (1 - s / self.radius)
        return np.vstack([starts, np.hstack([-rim, s])]), np.vstack([ends, np.hstack([rim, s])])
