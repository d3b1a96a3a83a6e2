"""Runs the search for each moment condition, and notes what limits the times."""

import math
from functools import partial

import numpy as np

from .._errors import ProblemError
from .._input.numbers import Complexes
from .._input.points import MOST_REAL_DIMENSIONS
from .._methods import Classic
from .._one_point import point_text
from .._problem import Problem
from .balls import GUARDED, NOWHERE_HOLOMORPHIC, SWITCHES
from .cone import Cone
from .moments import explicit_condition, interior_constant, paper_condition
from .result import Horizon
from .search import Search, Stage
from .suprema import FARTHEST

_CONSTANT_BOXES = 2_000


@np.errstate(all="ignore")  # infinite bounds are ordinary here
def find_horizon(stage: Stage, z: Complexes, p: float, method: Classic, rigorous: bool) -> Horizon:
    problem, search = stage.problem, Search(stage, z, rigorous)
    if problem.dim > MOST_REAL_DIMENSIONS and not _starts_holomorphic(search.cone):
        raise ProblemError(
            f"above three dimensions the marks are complex, but the data or f are not finite and "
            f"holomorphic at {point_text(z)}, so no time is safe there; avoid abs, re, im, conj, "
            "sign, and a jump, a cut or a pole at the point, or pass rigorous=False if it is only "
            "a removable singularity of the data"
        )
    if not search.cone.sizes(0)[1].finite():
        raise ProblemError(
            f"the data, their gradient or f are not finite at {point_text(z)}, so no time is "
            "safe there; choose another point, or pass rigorous=False if it is only a kink, "
            "or a removable singularity"
        )
    search.law(method, 1 / FARTHEST)  # refuses a law that does not fit f
    sharp = search.bounded() if search.linear else search.sharp(method, p)
    law = search.law(method, sharp if 0 < sharp < math.inf else 1.0 if sharp else 1 / FARTHEST)
    paper = existence = explicit = sharp
    if not search.linear:
        start = sharp / 3 if 0 < sharp < math.inf else 1.0
        paper = existence = search.horizon(partial(paper_condition, law=law, p=p), start)
        if p != 1:
            existence = search.horizon(partial(paper_condition, law=law, p=1), start)
        explicit = search.horizon(partial(explicit_condition, p=p), start, apart=True)

    height = paper if paper < math.inf else 1.0
    sizes = search.cone.settle(height, _CONSTANT_BOXES)
    sharp = max(sharp, paper)
    return Horizon(
        problem=problem,
        z=z,
        p=p,
        sharp=sharp,
        paper=paper,
        existence=existence,
        explicit=explicit,
        interior_constant=interior_constant(sizes, law),
        boundary_constant=sizes.boundary,
        method=Classic(law.rate, law.offspring) if law.rate else Classic(),
        rigorous=search.cone.rigorous,
        notes=tuple(_notes(search, problem, method, sharp)),
    )


def _starts_holomorphic(cone: Cone) -> bool:
    refused = {GUARDED + operation for operation in NOWHERE_HOLOMORPHIC}
    operations = (node[0] for graph in cone.graphs.values() for node in graph)
    return refused.isdisjoint(operations) and cone.sizes(0)[1].finite()


def _notes(search: Search, problem: Problem, method: Classic, sharp: float) -> list[str]:
    cone, notes = search.cone, []
    if search.linear:
        notes.append("f is linear in u, so every moment is finite for as long as the data are.")
    elif sharp < math.inf and (method.rate is None or method.offspring is None):
        notes.append(
            "The default law depends on t; these times are for the one at the sharp bound."
        )
    if cone.obstacle < max(1.001 * sharp, 2 / FARTHEST) < math.inf:
        cause = (
            "If the singularity there is in the data and only apparent, as in sin(z)/z, "
            "rigorous=False samples them instead."
            if cone.rigorous
            else "The data are singular there, overflow or are not defined; or f, which is never "
            "sampled, has a singularity, if only an apparent one."
        )
        if problem.dim > MOST_REAL_DIMENSIONS:
            cause = f"They must be holomorphic at all complex points that the marks reach. {cause}"
        notes.append(f"The data or f could not be bounded beyond t = {sharp:.4g}. {cause}")
    elif search.exhausted:
        notes.append("Subdivision reached its budget, so the times are safe but may be short.")
    if cone.coarse and sharp < math.inf:
        notes.append(
            "The formulas vary in too many directions to subdivide, so the times are safe but may "
            "be far too short."
        )
    if problem.dim in (2, 3) and any(
        operation in SWITCHES for operation, _, _ in cone.graphs["phi"]
    ):
        notes.append(
            "phi is piecewise: E[H] solves the equation only if it has no jump in the cone."
        )
    return notes
