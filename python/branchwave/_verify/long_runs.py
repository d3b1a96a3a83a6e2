"""When a candidate or a march is checked in slabs, and to what standard."""

from collections.abc import Callable

from .._input.numbers import Complexes
from .._problem import Problem
from .chain import Chain
from .criteria import (
    CANDIDATE_RESOLUTION,
    LATE,
    SAMPLED_RESOLUTION,
    SINGULAR,
    Criteria,
    Outcome,
    standard_errors,
)
from .diamonds import gain
from .fields import Candidate, Field, OutOfTime
from .meshes import Meshes, find_meshes
from .slabs import size_of_data, slab_count, survey

_LONG = 8  # slabs; the earlier points of a shorter cone lie about as close together
_FEWEST_SLABS = 2  # so that a march is always checked from a later time too
# Nodes for each order of quadrature: a few seconds' work.
_CANDIDATE_BUDGET, _MARCH_BUDGET = 2**22, 2**17
# Of quadrature, relative to u. Each order costs far more in d = 2 and 3, and a march more still.
_CANDIDATE_ACCURACY = {1: 1e-10, 2: 1e-6, 3: 1e-6}
_MARCH_ACCURACY = {1: 1e-6, 2: 1e-4, 3: 1e-4}
_SURVEY_ACCURACY = 1e-3  # of the march that only shows where u is large
_TYPICAL_ORDER = 11  # at which quadrature converges; higher orders magnify errors more
_NOISE_SHARE = 1 / 10  # of the resolution, that the error bars of a march may use up


def candidate_in_slabs(
    problem: Problem, z: Complexes, t: float, u: Candidate, meshes: Meshes, deadline: float
) -> Outcome | None:
    """None if slabs can add nothing to the check on one cone."""
    if not t or meshes.singular or problem.dim not in _CANDIDATE_ACCURACY:
        return None
    seen = survey(problem, z, t, u, meshes)
    slabs = slab_count(problem, z, t, meshes, seen)
    if slabs < _LONG:
        return None
    criteria = Criteria(problem.damping, CANDIDATE_RESOLUTION, float(seen.sizes.max()))
    accuracy = _CANDIDATE_ACCURACY[problem.dim]
    chain = Chain(problem, z, t, u, slabs, criteria, accuracy, _CANDIDATE_BUDGET, deadline)
    return chain.run(meshes, seen)


def march_in_slabs(
    problem: Problem,
    z: Complexes,
    t: float,
    march: Callable[[float], Field],
    deadline: float,
) -> Outcome:
    """`march` gives the spectral solution to an absolute tolerance, or with 0 to its default."""
    meshes = find_meshes(problem, z, t, march(0))
    if meshes.singular:
        return Outcome.unknown(z, t, SINGULAR)
    try:
        rough = march(_SURVEY_ACCURACY * size_of_data(problem, z, t, meshes))
        seen = survey(problem, z, t, rough, meshes)
    except OutOfTime:
        return Outcome.unknown(z, t, LATE)
    slabs = max(slab_count(problem, z, t, meshes, seen), _FEWEST_SLABS)
    size, multiple = float(seen.sizes.max()), standard_errors(1)
    accuracy = min(_MARCH_ACCURACY[problem.dim], _NOISE_SHARE * SAMPLED_RESOLUTION / slabs**2)
    atol = accuracy * size / (multiple * gain(problem.dim, _TYPICAL_ORDER))
    u = march(atol)
    criteria = Criteria(problem.damping, SAMPLED_RESOLUTION, size, multiple, marched=True)
    return Chain(problem, z, t, u, slabs, criteria, accuracy, _MARCH_BUDGET, deadline).run(
        meshes, seen
    )
