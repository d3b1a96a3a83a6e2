"""The result of `solve`."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import ProblemError
from ._input.numbers import Complexes, Reals, as_positive, show
from ._problem import Problem
from ._table import format_table


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Solution:
    """Estimates of u, or of a derivative, with their errors. Arrays are shaped like the points.

    Attributes
    ----------
    problem : Problem
    z, t : ndarray
        The points, broadcast together. With ``dim > 1``, `z` has a last axis of that length.
    value : ndarray of complex
    stderr, stderr_real, stderr_imag : ndarray
        The standard error: the root mean square of the complex error, and of each part.
    degrees_of_freedom : ndarray
        Of the Student's t law that `interval` uses.
    samples : ndarray of int
        The number of trees behind each value.
    reliable : ndarray of bool
        Whether the error bar can be believed. `doubts` gives the reasons where it cannot.
    converged : ndarray of bool
        Whether the point reached what was asked for.
    tail_index : ndarray
        The estimated α in P(|sample| > x) ~ x^−α. The variance is finite only if α > 2.
    guide_error : ndarray of complex
        The guide minus `value`; NaN where no guide served.
    methods : ndarray of str
        The method that served each point.
    method : str
        The one method that served every point, or else ``"auto"``.
    seed : int
        Pass it to `solve` to get the same bits again.
    options : dict
        What was asked for: method, rate, offspring, guide, samples, atol, rtol and max_time.
    derivative : tuple of str
    doubts : tuple of str

    Notes
    -----
    Points draw the same random numbers, so their errors are correlated: averaging over
    neighbouring points does not reduce the error.
    """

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
        """The root mean square of the complex error."""
        return np.asarray(np.hypot(self.stderr_real, self.stderr_imag))

    def interval(self, level: float = 0.95) -> tuple[Complexes, Complexes]:
        """The low and high ends of a confidence interval, from Student's t.

        The real and the imaginary part are each bounded at `level`, separately.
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

    def plot(self, ax: Any = None) -> Any:
        """Draw a curve with its error band, or a map with its error. Needs the extra `plot`."""
        from ._plot import plot_solution

        return plot_solution(self, ax=ax)

    def to_xarray(self) -> Any:
        """An `xarray.Dataset` with named coordinates. Needs the extra `netcdf`."""
        from ._storage import to_xarray

        return to_xarray(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a ``.npz`` or ``.nc`` file, which `load` reads back, or export a ``.csv``."""
        from ._storage import save

        save(self, path)

    def __repr__(self) -> str:
        return format_table(self, max_rows=20)
