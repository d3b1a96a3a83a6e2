"""A periodic problem as one on all of space: each position stands for its image in the box."""

import numpy as np

from .._features import Evaluate
from .._input.numbers import Complexes, Reals
from .._problem import Problem


def fold(problem: Problem, z: Complexes) -> Complexes:
    """The positions, moved into the box by whole periods."""
    if problem.domain is None:
        return z
    low, high = np.array(problem.domain).T
    return np.asarray(z - (high - low) * np.floor((z.real - low) / (high - low)))


def folded(problem: Problem, evaluate: Evaluate) -> Evaluate:
    """The periodic extension of a function on the box."""
    return lambda z, t: evaluate(fold(problem, z), t)


def half_periods(problem: Problem) -> Reals:
    """For each axis, the distance in y = z/c beyond which a cone holds nothing new."""
    if problem.domain is None:
        return np.full(problem.dim, np.inf)
    return np.asarray(np.diff(problem.domain).ravel() / abs(problem.c) / 2)
