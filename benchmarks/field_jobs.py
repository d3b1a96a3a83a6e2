"""Three whole fields, and the Fourier solver that is tuned to just reach the accuracy of each."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from hard_problems.formulas import NUMPY, function
from hard_problems.oracles.fourier import fourier_field
from scipy import fft

import branchwave as bw


@dataclass(frozen=True)
class Job:
    name: str
    f: str
    phi: str
    psi: str
    axes: list[np.ndarray]
    times: np.ndarray
    atol: float
    # If not, the box is the grid solvers' alone, and branchwave is given all of space.
    periodic: bool
    half_width: float
    # The Fourier solver's settings.
    modes: int
    tolerance: float

    @property
    def box(self) -> list[list[float]]:
        return [[-self.half_width, self.half_width]] * len(self.axes)

    @property
    def keywords(self) -> dict[str, Any]:
        box = {"domain": self.box, "boundary": "periodic"} if self.periodic else {}
        return {"f": self.f, "phi": self.phi, "psi": self.psi, "dim": len(self.axes)} | box

    @cached_property
    def functions(self) -> list[Callable[..., Any]]:
        """f, phi and psi on arrays."""
        data = (function(text, "xyz"[: len(self.axes)], NUMPY) for text in (self.phi, self.psi))
        return [function(self.f, "u", NUMPY), *data]

    def solve(self, **options: Any) -> bw.Solution:
        points = bw.grid(*self.axes, t=self.times)
        options = {"atol": self.atol, "threads": 1, "progress": False} | options
        return bw.solve(bw.Problem(**self.keywords), *points, **options)

    def tuned(self) -> np.ndarray:
        return self._fourier(self.half_width, self.modes, self.tolerance)

    @cached_property
    def truth(self) -> np.ndarray:
        """A much finer run. A box that stands in for all of space is widened too."""
        widening = 1 if self.periodic else 2
        modes = fft.next_fast_len(widening * self.modes * 3 // 2, real=True)
        return self._fourier(widening * self.half_width, modes, self.tolerance / 300)

    def error(self, field: np.ndarray) -> float:
        return float(np.abs(field - self.truth).max())

    def _fourier(self, half_width: float, modes: int, tolerance: float) -> np.ndarray:
        return fourier_field(*self.functions, half_width, self.axes, self.times, modes, tolerance)


BREATHER = Job(
    "Breather, d = 1",
    f="-sin(u)",
    phi="0",
    psi="3.2*sech(0.8*x)",
    axes=[np.linspace(-10, 10, 201)],
    times=np.linspace(0, 50, 201),
    atol=1e-7,
    periodic=False,
    half_width=24,
    modes=180,
    tolerance=2e-10,
)
SINE_GORDON = Job(
    "Sine-Gordon, d = 2",
    f="-sin(u)",
    phi="exp(-x**2 - y**2)",
    psi="0",
    axes=[np.linspace(-10, 10, 101)] * 2,
    times=np.linspace(0, 20, 11),
    atol=1e-7,
    periodic=True,
    half_width=10,
    modes=72,
    tolerance=5e-9,
)
CUBIC = Job(
    "Cubic, d = 3",
    f="-u - u*u*u",  # NumPy's power is far slower than two products
    phi="exp(-x**2 - y**2 - z**2)",
    psi="0",
    axes=[np.linspace(-6, 6, 41)] * 2 + [np.zeros(1)],
    times=np.linspace(0, 10, 6),
    atol=1e-6,
    periodic=True,
    half_width=6,
    modes=36,
    tolerance=3e-8,
)
JOBS = [BREATHER, SINE_GORDON, CUBIC]
