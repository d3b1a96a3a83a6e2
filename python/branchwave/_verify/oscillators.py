"""Many driven oscillators a″ + γa′ + ω²a = F, solved exactly for a polynomial F."""

import math

import numpy as np

from .._input.numbers import Complexes, Reals
from .modes import analysis, gauss, polynomials

PANEL = 10  # nodes at which F is known in a step
_MOST_PHASE = 2000  # radians or e-folds in a step; past that the result is NaN
_SAMPLED_TIMES = 64  # at which the largest response is sought


class Oscillators:
    def __init__(self, squares: Reals, damping: complex) -> None:
        """`squares` has each ω², in any shape."""
        self._squares, self._damping = squares, damping
        self._gap = 2 * np.sqrt(damping**2 / 4 - squares + 0j)  # between the roots
        self._fast = -(damping + self._gap) / 2
        self._weights: dict[float, tuple[Complexes, Complexes]] = {}

    def response(self, times: Reals) -> tuple[Complexes, Complexes]:
        """a and a′, at each of these times after a kick."""
        t, slow = times.reshape(-1, *[1] * self._squares.ndim), self._fast + self._gap
        rise = np.where(self._gap == 0, t, -np.expm1(-self._gap * t) / self._gap)
        kick = np.exp(slow * t) * rise
        return kick, slow * kick + np.exp(self._fast * t)

    def largest_response(self, t: float) -> Reals:
        """To a kick, for each oscillator. The times crowd towards 0, where the fast ones peak."""
        times = t * np.linspace(0, 1, _SAMPLED_TIMES) ** 3
        return np.asarray(np.abs(self.response(times)[0]).max(axis=0))

    def step(
        self, value: Complexes, rate: Complexes, force: Complexes, length: float
    ) -> tuple[Complexes, Complexes]:
        """`force` has F at the Gauss nodes of the step along its first axis."""
        (kick,), (slope,) = self.response(np.array([length]))
        of_value, of_rate = self._of_force(length)
        return (
            (slope + self._damping * kick) * value + kick * rate + (of_value * force).sum(axis=0),
            -self._squares * kick * value + slope * rate + (of_rate * force).sum(axis=0),
        )

    def _of_force(self, length: float) -> tuple[Complexes, Complexes]:
        key = float(f"{length:.14e}")  # steps that differ by rounding share their weights
        if key not in self._weights:
            phase = length * float(np.abs(self._fast).max())
            nodes, weights = gauss(PANEL + 8 + math.ceil(min(phase, _MOST_PHASE) / 2))
            basis = (polynomials(PANEL, nodes) @ analysis(PANEL)).T * weights * length
            basis *= 1 if phase <= _MOST_PHASE else math.nan
            kick, slope = self.response(length * (1 - nodes))
            self._weights[key] = np.tensordot(basis, kick, 1), np.tensordot(basis, slope, 1)
        return self._weights[key]
