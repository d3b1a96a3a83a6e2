"""The result of `solve`."""

import os
from dataclasses import dataclass
from typing import Any

from ._solution_data import SolutionData
from ._table import format_table


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Solution(SolutionData):
    """Estimates of u, or of a derivative, with their errors. Arrays are shaped like the points.

    For a system, all but `z` and `t` have a last axis that runs over ``problem.unknowns``, and
    ``u["v"]`` is the solution for one unknown.

    Attributes
    ----------
    problem : Problem
    z, t : ndarray
        The points, broadcast together. With ``dim > 1``, `z` has a last axis of that length.
    value : ndarray of complex
        NaN, and not `reliable`, where no answer was reached.
    stderr, stderr_real, stderr_imag : ndarray
        The standard error: the root mean square of the complex error, and of each part. At a
        spectral point it is no spread of samples, but an estimate of the error: the distance from
        a coarser march, which is usually too large.
    degrees_of_freedom : ndarray
        Of the Student's t law that `interval` uses; infinite at a spectral point.
    samples : ndarray of int
        The number of trees behind each value; 0 at a spectral point.
    reliable : ndarray of bool
        Whether the error bar can be believed. `doubts` gives the reasons where it cannot.
    converged : ndarray of bool
        Whether the point reached what was asked for.
    tail_index : ndarray
        The estimated α in P(|sample| > x) ~ x^−α. The variance is finite only if α > 2.
        NaN at a spectral point.
    guide_error : ndarray of complex
        The guide minus `value`; NaN where no guide served, as at a spectral point.
    methods : ndarray of str
        The method that served each point: "classic", "qmc", "guided" or "spectral".
    method : str
        The one method that served every point, or else ``"auto"``.
    seed : int
        Pass it to `solve` to get the same bits again. The spectral method does not use it.
    options : dict
        What was asked for: method, rate, offspring, guide, samples, atol, rtol and max_time.
    derivative : tuple of str
    doubts : tuple of str
    unknown : str or None
        The unknown, if this was taken out of a system's solution.

    Notes
    -----
    Points draw the same random numbers, or share one march, so their errors are correlated:
    averaging over neighbouring points does not reduce the error.
    """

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
