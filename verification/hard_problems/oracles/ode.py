"""y″ + γy′ = f(y, t), by a Runge–Kutta method of order 8 at two tolerances."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.integrate import solve_ivp

from ..formulas import NUMPY, function
from . import ROUNDING, SAFETY, Truth

# Just above the least that SciPy accepts.
TOLERANCE = 3e-14
# The second tolerance is this much looser.
LOOSER = 8


@dataclass(frozen=True)
class Oscillator:
    force: str
    start: complex
    velocity: complex
    damping: complex = 0
    # Times at which the force changes fast. No step crosses one.
    breakpoints: Sequence[float] = ()

    def at(self, t: float, order: int = 0) -> Truth:
        """y or a derivative, at a time before any blow-up."""
        ends = [0, *sorted(time for time in self.breakpoints if 0 < time < t), t]
        # Rounding the time makes a short pulse noisy, and no step is accurate below that noise.
        tolerance = max(TOLERANCE, ROUNDING * t / np.diff(ends).min())
        fine, coarse = (self._path(ends, tolerance * factor) for factor in (1, LOOSER))
        value = fine[order, -1]
        size = np.abs(fine[order]).max() + (order == 2) * abs(self.damping * fine[1, -1])
        accuracy = SAFETY * abs(value - coarse[order, -1]) + tolerance * size
        return Truth(complex(value), float(accuracy))

    def blow_up_time(self) -> float:
        """To about six digits, for a solution that does blow up: there the steps shrink to zero."""
        force = function(self.force, ["u", "t"], NUMPY)
        with np.errstate(all="ignore"):
            path = solve_ivp(
                lambda t, y: (y[1], force(y[0], t) - self.damping * y[1]),
                (0, np.inf),
                (self.start, self.velocity),
                "DOP853",
                rtol=1e-8,
                atol=1e-10,
            )
        return float(path.t[-1])

    def _path(self, ends: Sequence[float], tolerance: float) -> np.ndarray:
        """y, y′ and y″ at every step."""
        force = function(self.force, ["u", "t"], NUMPY)

        def rates(t: float, y: np.ndarray, low: float, high: float) -> tuple[complex, complex]:
            # A force that jumps at an end is read on the inner side.
            return y[1], force(y[0], np.float64(min(max(t, low), high))) - self.damping * y[1]

        state = np.array([self.start, self.velocity], complex)
        size = np.abs(state).max() or min(1, ends[-1] ** 2)
        steps = []
        for low, high in pairwise(ends):
            inner = np.nextafter(low, high), np.nextafter(high, low)
            accuracy = {"rtol": tolerance, "atol": tolerance * size / 100}
            with np.errstate(all="ignore"):
                path = solve_ivp(rates, (low, high), state, "DOP853", args=inner, **accuracy)
                assert path.success, f"{self} blows up at t = {path.t[-1]}"
                steps += [
                    (y[0], *rates(t, y, *inner)) for t, y in zip(path.t, path.y.T, strict=True)
                ]
            state = path.y[:, -1]
        return np.transpose(steps)
