"""The check of a point whose light cone meets a wall: which orders it takes, and its verdict."""

import math
import time
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._box import Box
from .._input.numbers import Complexes, Reals
from .._problem import Problem
from .checks import Check, earlier_times
from .criteria import (
    CANDIDATE_RESOLUTION,
    LATE,
    SAMPLED_RESOLUTION,
    SINGULAR,
    Criteria,
    Outcome,
    Verdict,
    standard_errors,
)
from .fields import Candidate, Field, OutOfTime, Values, largest_finite
from .green import Green, Samples
from .growth import growth
from .meshes import Meshes, find_meshes
from .modes import Span, along_axes, analysis, gauss, polynomials, spans_around
from .quadrature import Term
from .slabs import size_of_data

_FIRST_ORDER = {1: 12, 2: 6, 3: 4}
_GROWTH = 1.4  # from one order to the next
_COMPARED = 3  # orders; on a rough integrand two can agree by chance
_SAFETY = 2  # on their spread
_CLEAR_FAILURE = 100  # times the error; below that, a few low orders may all miss the same thing
_NODES_A_WIDTH = 3  # that a narrow peak needs in the middle of a span, where the nodes are sparsest
_MOST_TIMES = 8  # that are checked, besides early ones under damping
_NOISE = 3  # standard errors, below which the last terms of u are not its own
# Nodes in all, and for each axis, that a candidate, a march and trees can afford in a few seconds.
CANDIDATE_BUDGET, MARCH_BUDGET, TREE_BUDGET = 2**22, 2**20, 2**13
_MOST_ORDER = 1500


def size_near_walls(problem: Problem, z: Complexes, t: float) -> float:
    """About the largest that the initial and the boundary data make u."""
    spans, sizes = spans_around(problem, z, t), [size_of_data(problem, z, t, Meshes())]
    shares = np.linspace(0, 1, 64)
    for wall in Box(problem).walls_within(z, t):
        points = np.column_stack(
            [
                span.low + span.length * (shares * root % 1)
                for span, root in zip(spans, (1, 11, 29), strict=False)
            ]
        )
        points[:, wall.axis] = wall.position
        data = Candidate(problem, wall.data, t)
        values = data.evaluate(points.astype(complex), t * (shares * 5 % 1))
        depth = 1 if wall.is_dirichlet else spans[wall.axis].length
        sizes.append(depth * largest_finite(values))
    return float(max(sizes))


@dataclass(frozen=True)
class WallVerifier:
    """Whether u, given apart for the point and for the box around it, solves a problem there."""

    problem: Problem
    z: Complexes
    t: float
    at_point: Field
    in_box: Field
    budget: int
    deadline: float

    def run(self) -> Outcome:
        problem, z, t = self.problem, self.z, self.t
        walls = (Candidate(problem, wall.data, t) for wall in Box(problem).walls_within(z, t))
        meshes = [find_meshes(problem, z, t, field) for field in (self.in_box, *walls)]
        if any(found.singular for found in meshes):
            return Outcome.unknown(z, t, SINGULAR)
        spans = spans_around(problem, z, t)
        widest = max(span.length for span in spans) / abs(problem.c)
        count = min(math.ceil(t / widest), _MOST_TIMES)
        times = np.unique([*earlier_times(problem, t), *np.linspace(0, t, count + 1)[1:]])
        breaks = t * (1 - np.array([cut for found in meshes for cut in found.force.cuts]))
        green = Green(problem, spans, self.in_box, times, breaks)
        least = _NODES_A_WIDTH * widest / min(found.narrowest for found in meshes)
        try:
            return self._refine(green, spans, times, least)
        except OutOfTime:
            return Outcome.unknown(z, t, LATE)

    def _refine(self, green: Green, spans: list[Span], times: Reals, least: float) -> Outcome:
        """Raises the order until the identity fails or is met to the accuracy of u."""
        apex = self.at_point(self.z[None], np.array([self.t]))
        orders = [_FIRST_ORDER[self.problem.dim]]
        while len(orders) < _COMPARED or (
            _GROWTH * orders[-1] <= _MOST_ORDER
            and green.cost(math.ceil(_GROWTH * orders[-1])) <= self.budget
        ):
            orders.append(math.ceil(_GROWTH * orders[-1]))
        if green.cost(orders[-1]) > CANDIDATE_BUDGET:
            return Outcome.unknown(
                self.z, self.t, "The box is crossed too often to check; try a shorter time."
            )
        orders = orders[min(sum(order < least for order in orders), len(orders) - _COMPARED) :]
        samples: list[Samples] = []
        for order in orders:
            if time.monotonic() > self.deadline:
                raise OutOfTime
            samples = [*samples, green.sample(order)][-_COMPARED:]
            if len(samples) == _COMPARED:
                outcome, has_converged = self._judge(
                    green, samples, (spans, times), apex, order >= least
                )
                if has_converged:
                    break
        return outcome

    def _judge(
        self,
        green: Green,
        samples: list[Samples],
        where: tuple[list[Span], Reals],
        apex: Values,
        sees_peaks: bool,
    ) -> tuple[Outcome, bool]:
        """From the last of a few orders, and whether a higher one could change that."""
        (spans, times), finest = where, samples[-1]
        sides = [green.sides(one, finest.order) for one in samples]
        residuals = [left - right for left, right in sides]
        spread = max(float(np.abs(residuals[-1] - other).max()) for other in residuals[:-1])
        error = _SAFETY * spread + _last_terms(finest) if sees_peaks else math.inf
        size = float(np.abs(finest.u).max())
        if isinstance(self.in_box, Candidate):
            criteria = Criteria(self.problem.damping, CANDIDATE_RESOLUTION, size)
        else:
            multiple = standard_errors(1 + residuals[-1].size)
            is_marched = self.budget == MARCH_BUDGET
            criteria = Criteria(
                self.problem.damping, SAMPLED_RESOLUTION, size, multiple, is_marched
            )
        worst = np.unravel_index(np.abs(residuals[-1]).argmax(), residuals[-1].shape)
        left, right = (complex(side[worst]) for side in sides[-1])
        bias = finest.bias + self.in_box.rounding(self.z, self.t, size)
        mode = Check(
            self.z,
            self.t,
            Term(left, size),
            Term(right, size, error, finest.stderr, bias),
            apex.doubts,
        )
        has_converged = (
            error <= self.in_box.rtol * size + _NOISE * _SAFETY * finest.stderr
            or not math.isfinite(size)
        )
        if criteria.fails(mode):
            doubt = (
                f"The identity fails for the standing wave {tuple(map(int, worst[1:]))} of the box "
                f"at t = {times[worst[0]]:g}; the sides shown are its amplitudes."
            )
            is_final = has_converged or mode.gap > _CLEAR_FAILURE * error
            return Outcome("failed", mode, criteria.tolerance(mode), [doubt]), is_final
        point = self._at_point(spans, samples, apex, mode)
        doubts = criteria.doubts(mode, self._growth, apex=True)
        verdict: Verdict = "inconclusive" if doubts else "passed"
        verdict = "failed" if criteria.fails(point) else verdict
        return Outcome(verdict, point, criteria.tolerance(point), doubts), has_converged

    @cached_property
    def _growth(self) -> float:
        """Of an error in the initial data, up to t."""
        if not isinstance(self.in_box, Candidate):
            return 1.0  # what errors grow to is in the error bars
        return float(growth(self.problem, self.z, self.t, self.in_box.evaluate, np.zeros(1))[0])

    def _at_point(
        self, spans: list[Span], samples: list[Samples], apex: Values, mode: Check
    ) -> Check:
        """u(z, t), against the interpolant of the field that meets the identity."""

        def interpolation(order: int) -> list[Reals]:
            shares = (
                (x - span.low) / span.length for x, span in zip(self.z.real, spans, strict=True)
            )
            return [polynomials(order, np.array([share])) @ analysis(order) for share in shares]

        values = [along_axes(interpolation(one.order), one.u[-1:]).item() for one in samples]
        finest = samples[-1]
        weights = [np.abs(row) for row in interpolation(finest.order)]
        stderr = abs(along_axes(weights, finest.u_stderr[-1:]).item())
        error = _SAFETY * max(
            abs(values[-1] - value) for value in values
        ) + finest.order * _last_terms(finest)
        value = complex(apex.value[0])
        left = Term(value, mode.size, stderr=float(apex.stderr[0]), bias=mode.both.bias)
        return replace(
            mode, left=left, right=Term(values[-1], mode.size, error + mode.both.error, stderr)
        )


def _last_terms(samples: Samples) -> float:
    """The root mean square of the last quarter of the Legendre terms of u, past its noise."""
    order, dim = samples.order, samples.u.ndim - 1
    squares = np.abs(along_axes([analysis(order)] * dim, samples.u)) ** 2
    squares[(slice(None), *[slice(order - max(order // 4, 2))] * dim)] = 0
    noise = along_axes([gauss(order)[1][None]] * dim, samples.u_stderr**2).real.max()
    return math.sqrt(
        max(squares.reshape(len(squares), -1).sum(axis=1).max() - _NOISE**2 * noise, 0)
    )
