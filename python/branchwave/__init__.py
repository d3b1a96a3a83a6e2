"""Solve u_tt + γu_t − c²Δu = f(u) at any point, by averaging over random branching trees."""

from ._core import __version__
from ._errors import ConvergenceWarning, ProblemError, ReliabilityWarning
from ._grid import grid
from ._horizon import Horizon, horizon
from ._methods import QMC, Classic, Guided
from ._problem import Problem
from ._solution import Solution
from ._solve import solve
from ._storage import load
from ._tree import Node, Tree, sample_tree
from ._verify import Verification, verify

__all__ = [
    "QMC",
    "Classic",
    "ConvergenceWarning",
    "Guided",
    "Horizon",
    "Node",
    "Problem",
    "ProblemError",
    "ReliabilityWarning",
    "Solution",
    "Tree",
    "Verification",
    "__version__",
    "grid",
    "horizon",
    "load",
    "sample_tree",
    "solve",
    "verify",
]
