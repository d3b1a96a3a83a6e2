"""The numbers of a solution, for the tables, plots and files that `Solution` itself calls."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import ProblemError
from ._input.numbers import Complexes, Reals, as_positive, show
from ._problem import Problem


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SolutionData:
    """The fields of `Solution`, which documents them, and what follows from them alone."""

    problem: Problem
    z: Complexes
    t: Reals
    value: Complexes
    stderr_real: Reals
    stderr_imag: Reals
    degrees_of_freedom: Reals
    samples: NDArray[np.int64]
    reliable: NDArray[np.bool_]
    converged: NDArray[np.bool_]
    tail_index: Reals
    guide_error: Complexes
    methods: NDArray[np.str_]
    seed: int
    method: str
    options: dict[str, Any]
    derivative: tuple[str, ...]
    doubts: tuple[str, ...]

    @property
    def stderr(self) -> Reals:
        """The root mean square of the complex error; for the spectral method, an estimate of it."""
        return np.asarray(np.hypot(self.stderr_real, self.stderr_imag))

    def interval(self, level: float = 0.95) -> tuple[Complexes, Complexes]:
        """The low and high ends of a confidence interval, from Student's t.

        The real and the imaginary part are each bounded at `level`, separately.

        At a spectral point nothing is random. The interval is `value` ± the normal quantile times
        the estimated error (1.96 times at 0.95), so `level` sets a margin, not a probability.
        Where `value` is NaN, so are both ends.
        """
        from scipy.special import stdtrit

        probability = as_positive(level, "level")
        if probability >= 1:
            raise ProblemError(f"level must lie between 0 and 1, such as 0.95, not {show(level)}")
        quantile = -stdtrit(self.degrees_of_freedom, (1 - probability) / 2)
        radius = np.zeros_like(self.value)
        for part, stderr in (radius.real, self.stderr_real), (radius.imag, self.stderr_imag):
            np.multiply(quantile, stderr, out=part, where=stderr != 0)
        return np.asarray(self.value - radius), np.asarray(self.value + radius)
