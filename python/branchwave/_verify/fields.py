"""What `verify` puts into the identity: a user's candidate, or estimates of E[H]."""

import math
import re
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import accumulate
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._errors import ProblemError
from .._features import ROUNDING, Evaluate, Graph, Region, Restriction, limits, with_limits
from .._input.formulas import as_field, as_function, compile_parts, is_sympy
from .._input.numbers import Complexes, Reals
from .._input.opaque import Batched
from .._input.points import MOST_REAL_DIMENSIONS, coordinate_names
from .._one_point import evaluate_data
from .._problem import Problem, constants
from .._solution import Solution
from .._solve.call import Call
from .periodic import fold, folded
from .spheres import REPLICATES

Estimator = Callable[[Complexes, Reals, dict[str, Any], int], Solution]

_FEWEST_GROUPS, _MOST_GROUPS = 16, 512  # for errors to average out, at a bounded cost
_SAMPLES_PER_GROUP = 2048  # which make up for the fixed cost of a run
_FEWEST_SAMPLES = 64  # at a node, so that it has an error bar
_GENERIC_U = 0.7  # stands for an estimate in the search of f, since 0 or 1 may be a root
_ROUNDING_POINTS = 8  # in a cone, enough for the order of magnitude
# By dimension: the orders of quadrature that take no more than seconds.
_CANDIDATE_ORDERS = {
    1: range(11, 900),
    2: range(6, 81),
    3: range(6, 81),
    4: range(4, 12),
    5: range(4, 12),
}
_SAMPLED_ORDERS = {
    1: range(8, 200),
    2: range(4, 24),
    3: range(4, 24),
    4: range(3, 7),
    5: range(3, 7),
}


class OutOfTime(Exception):
    """The deadline has passed."""


class Force(NamedTuple):
    """f at many points, with what the errors of u do to it, and to its mean."""

    value: Complexes
    stderr: Reals
    bias: Reals


@dataclass(frozen=True)
class Values:
    """Values of u at many points. Errors are independent between groups, not within one."""

    value: Complexes
    stderr: Reals
    group: NDArray[np.int64]
    doubts: tuple[str, ...] = ()
    force: Force | None = None  # if it takes more than u

    def column(self, unknown: int) -> "Values":
        """Those of one unknown, if there is a column for each."""
        value, stderr = np.column_stack([self.value]), np.column_stack([self.stderr])
        return Values(value[:, unknown], stderr[:, unknown], self.group, self.doubts)

    def split(self, lengths: Sequence[int]) -> list["Values"]:
        def part(end: int, length: int) -> Values:
            rows = slice(end - length, end)
            force = self.force and Force(*(column[rows] for column in self.force))  # type: ignore[arg-type]
            return Values(self.value[rows], self.stderr[rows], self.group[rows], self.doubts, force)

        return list(map(part, accumulate(lengths), lengths))


class Field(Protocol):
    """The function u that is put into the identity."""

    rtol: float  # the accuracy of quadrature that it deserves
    brings_force: bool  # whether its values come with f, for which the problem has a stand-in

    @property
    def random(self) -> np.random.Generator | None:
        """For random nodes, if it is an estimate."""

    def orders(self) -> range:
        """The orders of quadrature that it can afford."""

    def restricted(self, z: Complexes) -> Restriction | None:
        """The function in the cones of z, if it is cheap enough to search for features."""

    def rounding(self, z: Complexes, t: float, size: float) -> float:
        """What rounding does to its value at an apex, and to terms of this size over the cone."""

    def __call__(self, z: Complexes, t: Reals) -> Values: ...


def data_at(problem: Problem, part: Literal["phi", "psi"], height: float) -> Evaluate:
    """The data on a cone of this height, with the limits at their removable singularities."""
    data = folded(problem, lambda z, t: evaluate_data(problem, part, z))
    return with_limits(data, problem.c * (height or 1))


def data_in_cone(
    problem: Problem, part: Literal["phi", "psi"], z: Complexes, t: float
) -> Restriction:
    return _restriction(problem, data_at(problem, part, t), problem._compiled.graph(part), z)


def force_at(problem: Problem, z: Complexes, t: Reals, u: Complexes) -> Complexes:
    return problem._compiled.evaluate("f", fold(problem, z), t, u)


def force_with_errors(
    problem: Problem, z: Complexes, t: Reals, fields: Values, height: float, unknown: int = 0
) -> Force:
    """f on a cone of this height. `fields` is u, or has a column for each field that f takes."""

    def at(z: Complexes, t: Reals, u: Complexes) -> Complexes:
        return problem._compiled.evaluate("f", fold(problem, z), t, u, unknown)

    def force(u: Complexes) -> Complexes:
        """With the limits at its removable singularities."""
        forces = at(z, t, u)
        rows = np.flatnonzero(np.isnan(forces) & np.isfinite(u).all(axis=1))

        def near(z: Complexes, t: Reals) -> Complexes:
            return at(z, t, np.resize(u[rows], (len(t), u.shape[1])))

        if len(rows):
            forces[rows], _ = limits(near, z[rows], t[rows], problem.c * height)
        return forces

    if fields.force is not None:
        return fields.force
    u, errors = np.column_stack([fields.value]), np.column_stack([fields.stderr])
    centre, stderr, bias = force(u), np.zeros(len(t)), np.zeros(len(t))
    for column in np.eye(u.shape[1])[errors.any(axis=0)]:
        above, below = force(u + column * errors), force(u - column * errors)
        stderr += np.abs(above - below) / 2
        # E f(u + e) − f(u) ≈ f″(u) E[e²]/2, which no number of samples averages away.
        bias += np.abs(above + below - 2 * centre) / 2
    return Force(centre, stderr, bias)


def undamped_force(problem: Problem, z: Complexes, t: Reals, u: Values, height: float) -> Force:
    """f + γ²u/4."""
    (f, stderr, bias), mass = force_with_errors(problem, z, t, u, height), problem.damping**2 / 4
    return Force(f + mass * u.value, stderr + abs(mass) * u.stderr, bias)


def force_in_cone(problem: Problem, z: Complexes, u: Evaluate) -> Restriction:
    """f(u), as a function of position and time."""

    def force(z: Complexes, t: Reals) -> Complexes:
        return force_at(problem, z, t, u(z, t))

    return _restriction(problem, force, problem._compiled.graph("f"), z, u)


def largest_finite(values: Complexes | Reals) -> float:
    """The largest modulus that is finite, or 0."""
    sizes = np.abs(values)
    return float(sizes[np.isfinite(sizes)].max(initial=0))


def generic_u(z: Complexes, t: Reals) -> Complexes:
    return np.full(len(t), _GENERIC_U, complex)


def _restriction(
    problem: Problem, evaluate: Evaluate, graph: Graph, z: Complexes, u: Evaluate | None = None
) -> Restriction:
    return Restriction(evaluate, graph, z, problem.c, u, partial(fold, problem))


class Candidate:
    """A formula or a callable in the coordinates and t, for a cone of the given height."""

    rtol = 1e-12
    random = None
    brings_force = False

    def __init__(self, problem: Problem, candidate: Any, height: float) -> None:
        self._problem = problem
        variables = (*coordinate_names(problem.dim), "t")
        # Its text, unless it is a callable that cannot be traced.
        self.function = as_field(candidate, "candidate", problem.dim, constants(problem))
        if callable(self.function) or (callable(candidate) and not is_sympy(candidate)):
            params = constants(problem)
            function = as_function(candidate, "candidate", problem.dim, params, ["t"])
            assert callable(function)
            batched = Batched(function, "candidate", variables)
            evaluate: Evaluate = lambda z, t: batched(*z.T, t.astype(complex))  # noqa: E731
            text = self.function
            self._graph = (
                _compile_candidate(text, problem).graph("f") if isinstance(text, str) else []
            )
        else:
            formula = _compile_candidate(self.function, problem)
            evaluate, self._graph = partial(_evaluate, formula), formula.graph("f")
        self.evaluate = with_limits(folded(problem, evaluate), problem.c * (height or 1))

    def orders(self) -> range:
        return _CANDIDATE_ORDERS[self._problem.dim]

    def restricted(self, z: Complexes) -> Restriction:
        return _restriction(self._problem, self.evaluate, self._graph, z)

    def rounding(self, z: Complexes, t: float, size: float) -> float:
        function, dim, c = self.restricted(z), len(z), self._problem.c
        x = np.vstack([np.append(np.zeros(dim), t), Region(dim, t, True).scatter(_ROUNDING_POINTS)])
        values = function.values(x)
        # The identity's nodes are themselves rounded, to the size of z and of c·t.
        shifts = np.eye(dim, dim + 1) * ROUNDING * (np.abs(z / c) + t)[:, None]
        moved = function.values(x + np.vstack([shifts, -shifts])[:, None])
        errors = np.fmax.reduce(np.abs(moved - values)) + function.rounding(x, values)
        errors, sizes = (np.where(np.isfinite(a), a, 0) for a in (errors, np.abs(values)))
        return float(errors[0] + size * (errors[1:].sum() / (sizes[1:].sum() or math.inf)))

    def __call__(self, z: Complexes, t: Reals) -> Values:
        count = len(t)
        return Values(self.evaluate(z, t), np.zeros(count), np.zeros(count, int))


def _evaluate(formula: _core.Problem, z: Complexes, t: Reals) -> Complexes:
    return formula.evaluate("f", z, t, np.zeros(len(t), complex))


def _compile_candidate(text: Any, problem: Problem) -> _core.Problem:
    """A problem with the candidate as its source term, the one formula that may hold t."""
    try:
        compiled = compile_parts(problem.dim, constants(problem), f=text)
    except ProblemError as error:
        raise ProblemError(re.sub(r"\bf\b", "candidate", str(error), count=1)) from None
    if any(operation == "u" for operation, _, _ in compiled.graph("f")):
        raise ProblemError(f"candidate = {text!r} holds u; write it in the coordinates and t alone")
    return compiled


def engine(problem: Problem, options: dict[str, Any], axes: Sequence[int | None] = ()) -> Estimator:
    """`solve`, without its warnings: the verdict carries the doubts."""

    def estimate(z: Complexes, t: Reals, stopping: dict[str, Any], seed: int) -> Solution:
        stopping = dict.fromkeys(("samples", "atol", "rtol", "max_time")) | stopping
        call = Call(problem, options, z, t, (), list(axes), seed)
        run = call.start(stopping, resumable=False)
        run.drive(None, lambda: None)
        return call.solution(run.estimates(), stopping)

    return estimate


def time_left(deadline: float, share: float = 1.0) -> dict[str, Any]:
    """The stopping rule that ends a run by then, or after this share of the time until then."""
    return {"max_time": max(share * (deadline - time.monotonic()), 1e-3)}


class Sampled:
    """Estimates of E[H], each call with fresh seeds.

    Points with one seed share their errors. So a number of samples is spread over groups of points
    with a seed each, whose errors average out. A tolerance is met in one call, which shares guides.
    """

    rtol = 5e-5
    brings_force = False

    def __init__(
        self,
        estimator: Estimator,
        dim: int,
        stopping: dict[str, Any],
        deadline: float,
        seed: tuple[int, int],
    ) -> None:
        self._deadline = deadline
        self._estimator = estimator
        self._dim = dim
        self._stopping = stopping
        self.random = np.random.default_rng(seed)

    def orders(self) -> range:
        return _SAMPLED_ORDERS[self._dim]

    def restricted(self, z: Complexes) -> None:
        return None

    def rounding(self, z: Complexes, t: float, size: float) -> float:
        return 0.0  # it is in the error bar

    def __call__(self, z: Complexes, t: Reals) -> Values:
        stopping, groups = self._stopping, 1
        if "samples" in stopping:
            wanted = max(stopping["samples"] // _SAMPLES_PER_GROUP, _FEWEST_GROUPS)
            has_real_marks = self._dim <= MOST_REAL_DIMENSIONS
            groups = min(wanted if has_real_marks else REPLICATES, _MOST_GROUPS, len(t))
            # Sobol points are best in powers of two.
            share = 1 << (stopping["samples"] // len(t)).bit_length() >> 1
            stopping = {
                "samples": stopping["samples"] if len(t) == 1 else max(share, _FEWEST_SAMPLES)
            }
        group = np.arange(len(t)) * groups // len(t)
        parts = [
            self._run(z[group == index], t[group == index], stopping, int(seed))
            for index, seed in enumerate(self.random.integers(2**63, size=groups))
        ]
        return Values(
            np.concatenate([part.value for part in parts]),
            np.concatenate([part.stderr for part in parts]),
            group,
            next((part.doubts for part in parts if part.doubts), ()),
        )

    def _run(self, z: Complexes, t: Reals, stopping: dict[str, Any], seed: int) -> Solution:
        """A number of samples is drawn in full, unless the dimension makes trees costly."""
        if "samples" in stopping and self._dim <= MOST_REAL_DIMENSIONS:
            return self._estimator(z, t, stopping, seed)
        solution = self._estimator(z, t, stopping | time_left(self._deadline), seed)
        if time.monotonic() >= self._deadline:
            raise OutOfTime
        return solution
