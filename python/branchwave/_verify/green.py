"""The mild identity on a box, one standing wave e at a time.

With −c²Δe = ω²e, Green's identity makes a = ⟨u, e⟩ a driven oscillator,

    a″ + γa′ + ω²a = ⟨f(u), e⟩ + c²·∮(e·∂u/∂n − u·∂e/∂n),

which is integrated from the initial data. Nothing is reflected, and nothing is lifted.
"""

import math
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise

import numpy as np

from .._input.numbers import Complexes, Reals
from .._problem import Problem
from .fields import Candidate, Field, Values, data_at, force_with_errors
from .modes import Span, along_axes, gauss
from .oscillators import PANEL, Oscillators


@dataclass(frozen=True)
class Samples:
    """All that the identity needs on the nodes of one order. Time is the first axis of each."""

    order: int
    panels: Reals  # their ends
    u: Complexes  # at the times that are checked
    u_stderr: Reals
    data: tuple[Complexes, Complexes]
    force: Complexes
    ends: dict[tuple[int, int], Complexes]  # the data by axis and end
    stderr: float  # of the difference of the sides, for any mode
    bias: float


class Green:
    """The identity up to each of some `times`. `breaks` are more times at which panels must end."""

    def __init__(
        self, problem: Problem, spans: list[Span], u: Field, times: Reals, breaks: Reals
    ) -> None:
        self._problem, self._spans, self._u = problem, spans, u
        self._times, self._t = times, float(times[-1])
        self._edges = np.unique([0, *times, *breaks])
        walls = (wall for span in spans for wall in span.walls if wall)
        self._data = {wall: Candidate(problem, wall.data, self._t) for wall in walls}
        self._ends = [
            (axis, end) for axis, span in enumerate(spans) for end in (0, 1) if not span.is_periodic
        ]
        # Time has as many nodes for a crossing as space has, and in all at least as many.
        self._rate = max(abs(problem.c) / max(span.length for span in spans), 1 / self._t)

    def cost(self, order: int) -> int:
        """About the number of nodes."""
        return int(order ** len(self._spans) * PANEL * len(self._panels(order)))

    def sample(self, order: int) -> Samples:
        problem, dim, panels = self._problem, len(self._spans), self._panels(order)
        nodes, (shares, weights) = [span.nodes(order) for span in self._spans], gauss(PANEL)
        lengths = np.diff(panels)[:, None]
        times, durations = (
            (panels[:-1, None] + lengths * shares).ravel(),
            (lengths * weights).ravel(),
        )
        inside, start = _rows(nodes, times), _rows(nodes, np.zeros(1))
        faces = {
            (axis, end): _rows(self._face(nodes, axis, end), times) for axis, end in self._ends
        }
        cuts = [(axis, end) for axis, end in faces if not self._spans[axis].walls[end]]
        u = self._u(*_rows(nodes, self._times))
        on_cuts = _in_one_call(self._u, [faces[cut] for cut in cuts])
        count = len(inside[1])
        unread = Values(np.zeros(count, np.complex128), np.zeros(count), np.zeros(count, int))
        is_source = problem._compiled.degree == 0 and not self._u.brings_force
        within = unread if is_source else self._u(*inside)
        force, stderr, bias = force_with_errors(problem, *inside, within, self._t), 0.0, 0.0
        if u.stderr.any() or force.stderr.any():
            gains = self._oscillators(order).largest_response(self._t)
            volume = gains.max() * _weights(durations, order, dim)
            errors = [(within.group, volume * force.stderr)]
            for (axis, end), values in zip(cuts, on_cuts, strict=True):
                influence = abs(problem.c) ** 2 * self._spans[axis].influence(order, end)
                gain = np.abs(np.moveaxis(gains, axis, -1) * influence).max()
                errors.append(
                    (values.group, gain * _weights(durations, order, dim - 1) * values.stderr)
                )
            # Within a group the errors add at worst linearly (Minkowski); groups add in squares.
            right = np.bincount(*map(np.concatenate, zip(*errors, strict=True)))
            weighted = (_weights(np.ones(len(self._times)), order, dim) * u.stderr).reshape(
                len(self._times), -1
            )
            left = (
                np.bincount(*pair)
                for pair in zip(u.group.reshape(weighted.shape), weighted, strict=True)
            )
            height = math.sqrt(2) ** dim  # of a mode
            stderr = height * math.hypot(max(math.hypot(*groups) for groups in left), *right)
            bias = height * float(volume @ force.bias)

        ends = {cut: values.value for cut, values in zip(cuts, on_cuts, strict=True)}
        for (axis, end), rows in faces.items():
            if wall := self._spans[axis].walls[end]:
                ends[axis, end] = self._data[wall].evaluate(*rows)
        shape = (-1, *[order] * dim)
        phi, psi = (
            data_at(problem, part, self._t)(*start).reshape(shape) for part in ("phi", "psi")
        )
        return Samples(
            order,
            panels,
            u.value.reshape(shape),
            u.stderr.reshape(shape),
            (phi, psi),
            force.value.reshape(shape),
            ends,
            stderr,
            bias,
        )

    def sides(self, samples: Samples, count: int) -> tuple[Complexes, Complexes]:
        """⟨u, e⟩ and what the identity makes it, at each time, for `count` modes an axis."""
        order, speed = samples.order, abs(self._problem.c)
        projections = [span.projection(count, order) for span in self._spans]
        force = along_axes(projections, samples.force)
        for (axis, end), data in samples.ends.items():
            matrices = projections.copy()
            matrices[axis] = speed**2 * self._spans[axis].influence(count, end)[:, None]
            force += along_axes(
                matrices, data.reshape(-1, *(matrix.shape[1] for matrix in matrices))
            )
        oscillators, right = self._oscillators(count), []
        value, rate = (along_axes(projections, data)[0] for data in samples.data)
        for panel, (start, end) in enumerate(pairwise(samples.panels)):
            value, rate = oscillators.step(value, rate, force[panel * PANEL :][:PANEL], end - start)
            if end in self._times:
                right.append(value)
        return along_axes(projections, samples.u), np.array(right)

    def _oscillators(self, count: int) -> Oscillators:
        squares = [(abs(self._problem.c) * span.wavenumbers(count)) ** 2 for span in self._spans]
        return Oscillators(reduce(np.add.outer, squares), self._problem.damping)

    def _panels(self, order: int) -> Reals:
        def inner(start: float, end: float) -> Reals:
            return np.linspace(
                start, end, math.ceil(order * self._rate * (end - start) / PANEL) + 1
            )[1:]

        return np.concatenate([[0], *(inner(start, end) for start, end in pairwise(self._edges))])

    def _face(self, nodes: list[Reals], axis: int, end: int) -> list[Reals]:
        span = self._spans[axis]
        position = wall.position if (wall := span.walls[end]) else span.low + end * span.length
        return [*nodes[:axis], np.array([position]), *nodes[axis + 1 :]]


def _rows(nodes: list[Reals], times: Reals) -> tuple[Complexes, Reals]:
    t, *axes = (mesh.ravel() for mesh in np.meshgrid(times, *nodes, indexing="ij"))
    return np.stack(axes, axis=-1).astype(np.complex128), t


def _weights(durations: Reals, order: int, axes: int) -> Reals:
    return np.asarray(reduce(np.multiply.outer, [durations, *[gauss(order)[1]] * axes]).ravel())


def _in_one_call(u: Field, parts: list[tuple[Complexes, Reals]]) -> list[Values]:
    if not parts:
        return []
    found = u(*map(np.concatenate, zip(*parts, strict=True)))
    return found.split([len(times) for _, times in parts])
