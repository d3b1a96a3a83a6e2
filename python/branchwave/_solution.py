"""The result of `solve`."""

import os
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ._input.numbers import Reals
from ._selection import of_unknown, select
from ._solution_data import SolutionData
from ._table import SHOWN_ROWS, format_table, html_table


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Solution(SolutionData):
    """Estimates of u, or of a derivative, with their errors. Arrays are shaped like the points.

    ``np.asarray(u)`` is `value`. Indexing follows NumPy's rules on `value`, and returns a
    `Solution` whose points, errors and flags are those of the chosen values: ``u[:, -1]`` is the
    last time of a grid, and ``u[u.reliable]`` keeps the values that can be believed.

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
        The variables that u was differentiated by.
    doubts : tuple of str
        The cause and a remedy, once for each kind of unreliable point. A part with only reliable
        points has none. One that leaves out some unreliable points keeps all, and says so.
    unknown : str, ndarray of str or None
        The unknown, if this was taken out of a system's solution. If an index broke up the last
        axis, as a mask does, it names the unknown of each value, and `z` and `t` follow `value`.

    Notes
    -----
    Points draw the same random numbers, or share one march, so their errors are correlated:
    averaging over neighbouring points does not reduce the error.

    Examples
    --------
    >>> import branchwave as bw
    >>> u = bw.solve(bw.Problem(phi="x^2"), *bw.grid([0, 1, 2], t=[0, 1]), seed=1)
    >>> u.shape
    (3, 2)
    >>> u[:, -1].real.round(2).tolist()
    [1.0, 2.0, 5.0]
    """

    __iter__ = None  # or Python would try the indices 0, 1, ...

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of `value`: that of the points, and for a system a last axis of unknowns."""
        return self.value.shape

    @property
    def real(self) -> Reals:
        """The real part of `value`, as an array. Its error is `stderr_real`."""
        return self.value.real

    @property
    def imag(self) -> Reals:
        """The imaginary part of `value`, as an array. Its error is `stderr_imag`."""
        return self.value.imag

    def __getitem__(self, key: Any) -> Self:
        """The part that a NumPy index chooses from `value`, or one unknown by its name."""
        return of_unknown(self, key) if isinstance(key, str) else select(self, key)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        wants_real = dtype is not None and np.dtype(dtype).kind == "f"
        # NumPy should warn of a lost imaginary part only if there is one.
        value = self.real if wants_real and not np.nan_to_num(self.imag).any() else self.value
        return np.asarray(value, dtype) if copy is None else np.array(value, dtype, copy=copy)

    def __complex__(self) -> complex:
        return complex(self.value)

    def __len__(self) -> int:
        return len(self.value)

    def __bool__(self) -> bool:
        return True  # whatever its length, so that `if result:` tells it from None

    def plot(self, ax: Any = None) -> Any:
        """Draw a curve with its error band, or a map with its error. Needs the extra `plot`.

        The axes bear the names that the problem uses, and a legend explains the marks on points
        that are unreliable or have no value.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Draw the main panel alone, into these axes.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from ._plot import plot_solution

        return plot_solution(self, ax=ax)

    def animate(self, *, fps: float | None = None) -> Any:
        """Play the field through time, with one frame for each time. Needs the extra `plot`.

        Points on a line give a curve with its error band, and points in a plane give a map. Each
        unknown has a panel, and so has an imaginary part. The scale is the same in all frames,
        and doubtful points are marked as in `plot`.

        Parameters
        ----------
        fps : float, optional
            Frames a second. By default from 2 to 25, so that it lasts about five seconds.

        Returns
        -------
        matplotlib.animation.FuncAnimation
            It plays as the result of a notebook's cell, or with ``plt.show()`` while a variable
            holds it. ``u.animate().save("wave.gif")`` writes a GIF.

        Raises
        ------
        ProblemError
            If there are fewer than two times, or the points fill neither a line nor a plane.
        """
        from ._plot import animate

        return animate(self, fps)

    def to_dataframe(self) -> Any:
        """A table with one row for each value, in the order of ``value.ravel()``.

        Needs the extra `pandas`.

        Returns
        -------
        pandas.DataFrame
            The columns are the coordinates, named as in the problem; ``t``; for a system,
            ``unknown``; the complex ``value``; ``stderr``, ``stderr_real``, ``stderr_imag``,
            ``samples``, ``reliable``, ``converged``, ``degrees_of_freedom``, ``tail_index``,
            ``guide_error`` and ``method``. Its ``attrs`` hold the problem and the seed.
        """
        from ._storage import to_dataframe

        return to_dataframe(self)

    def to_xarray(self) -> Any:
        """The arrays with named axes. Needs the extra `netcdf`.

        Returns
        -------
        xarray.Dataset
            However the problem spells them, its coordinates are ``z`` in one dimension, ``z1``,
            ``z2``, ... up to three and ``x1``, ``x2``, ... above; then ``t`` and ``unknown``.
        """
        from ._storage import to_xarray

        return to_xarray(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a ``.npz`` or ``.nc`` file, which `load` reads back, or export a ``.csv``.

        Parameters
        ----------
        path : str or path
            Its suffix chooses the format. ``.nc`` needs the extra `netcdf`.
        """
        from ._storage import save

        save(self, path)

    def __repr__(self) -> str:
        return format_table(self, SHOWN_ROWS)

    def _repr_html_(self) -> str:
        return html_table(self, SHOWN_ROWS)
