"""A problem in a box as one on all of space: each position stands for its image in the box."""

import numpy as np

from .._box import Box
from .._features import Evaluate
from .._input.numbers import Complexes, Reals
from .._problem import Problem


def fold(problem: Problem, z: Complexes) -> Complexes:
    return z if problem.domain is None else Box(problem).fold(z)


def folded(problem: Problem, evaluate: Evaluate) -> Evaluate:
    """The extension of a function on the box, by periods and by even reflections."""
    return lambda z, t: evaluate(fold(problem, z), t)


def half_periods(problem: Problem) -> Reals:
    """For each axis, the distance in y = z/c beyond which a cone holds nothing new."""
    box = Box(problem)
    return np.where(box.periodic, box.lengths / abs(problem.c) / 2, np.inf)
