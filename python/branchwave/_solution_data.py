"""The numbers of a solution, for the tables, plots and files that `Solution` itself calls."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import ProblemError
from ._input.numbers import Complexes, Reals, as_positive, show
from ._input.points import coordinate_axes
from ._problem import Problem, axis_names, is_system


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
    unknown: str | NDArray[np.str_] | None = None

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


def has_unknown_axis(solution: SolutionData) -> bool:
    return is_system(solution.problem) and solution.unknown is None


def unknowns_of(solution: SolutionData) -> tuple[str, ...]:
    if isinstance(solution.unknown, np.ndarray):
        names, first = np.unique(solution.unknown, return_index=True)
        return tuple(names[np.argsort(first)].tolist()) or solution.problem.unknowns
    return solution.problem.unknowns if solution.unknown is None else (solution.unknown,)


def quantities(solution: SolutionData) -> list[str]:
    """What it holds, such as u_t and v_t."""
    names, axes = axis_names(solution.problem), coordinate_axes(solution.problem.dim)
    along = [names[axes[one]] if one in axes else one for one in solution.derivative]
    return ["_".join([name, *along]) for name in unknowns_of(solution)]


def by_row(solution: SolutionData) -> tuple[SolutionData, NDArray[np.str_] | None]:
    """With z and t repeated for each unknown of a system, and the name of each value's."""
    if not is_system(solution.problem):
        return solution, None
    shape, names = solution.value.shape, unknowns_of(solution)
    if solution.unknown is not None:
        return solution, np.broadcast_to(solution.unknown, shape)
    axis = solution.t.ndim
    z = np.expand_dims(solution.z, axis).repeat(len(names), axis)
    t = np.expand_dims(solution.t, axis).repeat(len(names), axis)
    return replace(solution, z=z, t=t), np.broadcast_to(names, shape)
