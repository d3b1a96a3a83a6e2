"""What `verify` puts into the identity: a user's candidate, or estimates of E[H]."""

import re
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from .. import _core
from .._errors import ProblemError
from .._input.formulas import as_function
from .._input.numbers import Complexes, Reals
from .._input.opaque import Batched, check_arity
from .._input.points import coordinate_names
from .._problem import Problem
from .._solution import Solution
from .._solve.job import Job
from .mild import Values

Estimator = Callable[[Complexes, Reals, dict[str, Any], int], Solution]

_FEWEST_GROUPS, _MOST_GROUPS = 16, 512
_SAMPLES_PER_GROUP = 2048  # which make up for the fixed cost of a run
_FEWEST_SAMPLES = 64


class OutOfTime(Exception):
    """Estimates did not meet their tolerance before the deadline."""


class Candidate:
    """A formula or a callable in the coordinates and t."""

    rtol = 1e-12

    def __init__(self, problem: Problem, candidate: Any) -> None:
        self._dim = problem.dim
        variables = (*coordinate_names(problem.dim), "t")
        if callable(candidate) and not hasattr(candidate, "free_symbols"):  # SymPy's are formulas
            check_arity(candidate, "candidate", variables)
            batched = Batched(candidate, "candidate", variables)
            self._evaluate = lambda z, t: batched(*z.T, t.astype(complex))
        else:
            formula = _compile_candidate(candidate, problem)
            self._evaluate = lambda z, t: formula.evaluate("f", z, t, np.zeros(len(t), complex))

    def orders(self) -> range:
        return range(11, 900) if self._dim == 1 else range(6, 81)

    def __call__(self, z: Complexes, t: Reals) -> Values:
        count = len(t)
        return Values(self._evaluate(z, t), np.zeros(count), np.zeros(count, int))


def _compile_candidate(candidate: Any, problem: Problem) -> _core.Problem:
    """A problem with the candidate as its source term, the one formula that may hold t."""
    params = dict(problem.params)
    text = as_function(candidate, "candidate", problem.dim, params, ["t"])
    try:
        compiled = Problem(f=text, dim=problem.dim, params=params)._compiled
    except ProblemError as error:
        raise ProblemError(re.sub(r"\bf\b", "candidate", str(error), count=1)) from None
    if any(operation == "u" for operation, _, _ in compiled.graph("f")):
        raise ProblemError(f"candidate = {text!r} holds u; write it in the coordinates and t alone")
    return compiled


def engine(problem: Problem, settings: dict[str, Any]) -> Estimator:
    """`solve`, without its warnings: the verdict carries the doubts."""

    def estimate(z: Complexes, t: Reals, goal: dict[str, Any], seed: int) -> Solution:
        goal = dict.fromkeys(("samples", "atol", "rtol", "max_time")) | goal
        job = Job(problem, settings, z, t, (), [], seed)
        run = job.start(goal, resumable=False)
        run.drive(None, lambda: None)
        return job.solution(run.estimates(), goal)

    return estimate


class Sampled:
    """Estimates of E[H], each call with fresh seeds.

    Points with one seed share their errors. So a number of samples is spread over groups of points
    with a seed each, whose errors average out. A tolerance is met in one call, which shares guides.
    """

    rtol = 5e-5

    def __init__(
        self,
        estimator: Estimator,
        dim: int,
        goal: dict[str, Any],
        seconds: float,
        seed: tuple[int, int],
    ) -> None:
        self._deadline = time.monotonic() + seconds
        self._estimator = estimator
        self._dim = dim
        self._goal = goal
        self._seeds = np.random.default_rng(seed)

    def orders(self) -> range:
        return range(8, 200) if self._dim == 1 else range(4, 24)

    def __call__(self, z: Complexes, t: Reals) -> Values:
        goal, groups = self._goal, 1
        if "samples" in goal:
            wanted = max(goal["samples"] // _SAMPLES_PER_GROUP, _FEWEST_GROUPS)
            groups = min(wanted, _MOST_GROUPS, len(t))
            # Sobol points are best in powers of two.
            share = 1 << (goal["samples"] // len(t)).bit_length() >> 1
            goal = {"samples": goal["samples"] if len(t) == 1 else max(share, _FEWEST_SAMPLES)}
        else:
            goal = goal | {"max_time": max(self._deadline - time.monotonic(), 1e-3)}
        group = np.arange(len(t)) * groups // len(t)
        parts = [
            self._estimator(z[group == index], t[group == index], goal, int(seed))
            for index, seed in enumerate(self._seeds.integers(2**63, size=groups))
        ]
        if "max_time" in goal and time.monotonic() >= self._deadline:
            raise OutOfTime
        return Values(
            np.concatenate([part.value for part in parts]),
            np.concatenate([part.stderr for part in parts]),
            group,
            next((part.doubts for part in parts if part.doubts), ()),
        )
