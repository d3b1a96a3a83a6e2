"""Solve u_tt + γu_t − c²Δu = f(u) at any point, by averaging over random branching trees."""

from ._core import __version__
from ._errors import ConvergenceWarning, ProblemError, ReliabilityWarning
from ._methods import QMC, Classic, Guided
from ._problem import Problem
from ._solution import Solution
from ._solve import solve

__all__ = [
    "QMC",
    "Classic",
    "ConvergenceWarning",
    "Guided",
    "Problem",
    "ProblemError",
    "ReliabilityWarning",
    "Solution",
    "__version__",
    "solve",
]
