"""The horizon in a domain. Each wall that a cone meets changes the equation of its trees."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from .._box import Box
from .._input.formulas import compile_parts
from .._input.numbers import Complexes
from .._methods import Classic
from .._problem import Problem, constants
from .balls import KINKS
from .report import find_horizon
from .result import Horizon
from .search import Stage, lifted_at

_TIMES = ("sharp", "paper", "existence", "explicit")
_INSIDE = 1e-6  # share of a time by which a stage is entered, lest it round into its neighbour
_MOST_CROSSINGS = 16  # of an interval, that rough boundary data are followed for


def horizon_with_walls(
    problem: Problem, z: Complexes, p: float, method: Classic, rigorous: bool
) -> Horizon:
    """Each time is the first at which the condition fails for the stage that it falls in."""
    if problem.domain is None:
        return find_horizon(Stage(problem, problem), z, p, method, rigorous)
    times: dict[str, float] = {}
    reports: dict[str, Horizon] = {}
    for start, end in _stages(problem, z):
        first, last = start * (1 + _INSIDE), max(start * (1 + _INSIDE), end * (1 - _INSIDE))
        lifted = lifted_at(problem, z, last if last < math.inf else first or 1.0)
        report = find_horizon(Stage(problem, lifted, first, last), z, p, method, rigorous)
        for name in (name for name in _TIMES if name not in times):
            if (time := getattr(report, name)) < end:
                times[name], reports[name] = max(start, time), report
        if len(times) == len(_TIMES):
            break
    for name in (name for name in _TIMES if name not in times):
        times[name] = end if getattr(report, name) < math.inf else math.inf
    sharp, paper = reports.get("sharp", report), reports.get("paper", report)
    return replace(
        sharp,
        sharp=max(times["sharp"], times["paper"]),
        paper=times["paper"],
        existence=times["existence"],
        explicit=times["explicit"],
        interior_constant=paper.interior_constant,
        boundary_constant=paper.boundary_constant,
    )


def _stages(problem: Problem, z: Complexes) -> Iterator[tuple[float, float]]:
    """The spans of time in which the cone of z meets the same walls."""
    box = Box(problem)
    arrivals = box.arrivals(z)
    starts = sorted({0.0, *arrivals[np.isfinite(arrivals)].tolist()})
    yield from pairwise(starts)
    crossing = float(box.lengths[0]) / abs(problem.c)
    graphs = (
        compile_parts(problem.dim, constants(problem), f=wall.data).graph("f")
        for wall in box.walls
        if isinstance(wall.data, str)
    )
    is_rough = any(operation in KINKS for graph in graphs for operation, _, _ in graph)
    # In d = 1 each reflection of rough data is a term of the equation.
    has_echoes = problem.dim == 1 and is_rough and crossing < math.inf
    yield starts[-1], _MOST_CROSSINGS * crossing if has_echoes else math.inf
