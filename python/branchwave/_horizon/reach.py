"""Where the complex marks of more than three dimensions can take a node."""

import math
from dataclasses import dataclass

import numpy as np

from .. import _core
from .._input.numbers import Reals

_OUTWARDS = 1 + 1e-12  # covers the rounding here and in the engine's marks


@dataclass(frozen=True)
class Reach:
    """Bounds of |R| and |Im R| in a mark s·R·ω.

    A node of a tree of height t is at z + c·y with ‖y‖ ≤ t·length and ‖Im y‖ ≤ t·height.
    """

    length: float
    height: float

    @classmethod
    def of(cls, dim: int) -> "Reach":
        centre, radius, _ = _core.mark_circles(dim)[0]
        length, height = math.sqrt(centre + radius), radius / (2 * math.sqrt(centre))
        return cls(length * _OUTWARDS, height * _OUTWARDS)

    def time_to(self, y: Reals) -> Reals:
        """For rows of real parts in units of `length`, and then imaginary ones in `height`."""
        real, imaginary = (np.linalg.norm(part, axis=1) for part in np.hsplit(y, 2))
        return np.asarray(
            np.maximum(imaginary, np.hypot(real, imaginary * self.height / self.length))
        )
