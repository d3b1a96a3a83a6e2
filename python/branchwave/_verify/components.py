"""A system, or an equation with derivatives in f, as one scalar identity for each unknown.

Each unknown solves a scalar equation whose f has the others, and all derivatives, as coefficients.
A candidate gives those outright. Estimates are made at the nodes, and bring f with them.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from .. import _core
from .._errors import ProblemError
from .._input.boundary import by_wall
from .._input.formulas import compile_function
from .._input.numbers import Complexes, Reals, show
from .._input.points import coordinate_names
from .._input.unknowns import as_by_unknown, part_for
from .._problem import Problem, is_system
from .fields import Candidate, Field, Sampled, Values, force_with_errors


@dataclass(frozen=True)
class Component:
    """One unknown of the `whole`, and its scalar `problem`."""

    whole: Problem
    name: str
    problem: Problem

    def estimates(self, sampled: Callable[..., Sampled], *, with_force: bool) -> Field:
        """`sampled(*axes)` estimates that derivative of all unknowns. Only f needs derivatives."""
        return sampled() if self.problem is self.whole else _Coupled(self, sampled, with_force)


def components(problem: Problem, candidates: Mapping[str, Candidate] | None) -> list[Component]:
    if not is_system(problem) and not problem._compiled.slopes:
        return [Component(problem, problem.unknowns[0], problem)]
    functions = None if candidates is None else _compiled(problem, candidates)
    return [
        Component(problem, name, _scalar(problem, name, problem._compiled.decoupled(k, functions)))
        for k, name in enumerate(problem.unknowns)
    ]


def as_candidates(problem: Problem, candidate: object, height: float) -> dict[str, Candidate]:
    """One for each unknown, in their order."""
    only = None if is_system(problem) else problem.unknowns[0]
    given = as_by_unknown(candidate, "candidate", lambda one, _: one, only)
    if only is not None:
        return {only: Candidate(problem, given, height)}
    if not isinstance(given, dict) or set(given) != set(problem.unknowns):
        raise ProblemError(
            f"candidate must be a mapping with a function for each of "
            f"{', '.join(problem.unknowns)}, "
            f"not {show(candidate)}"
        )
    return {name: Candidate(problem, given[name], height) for name in problem.unknowns}


def _compiled(problem: Problem, candidates: Mapping[str, Candidate]) -> list[str | _core.Opaque]:
    differentiated = {unknown for unknown, _ in problem._compiled.slopes}
    functions = []
    for unknown, given in enumerate(candidates.values()):
        function = given.function
        if callable(function) and unknown in differentiated:
            raise ProblemError(
                f"f reads a derivative of {problem.unknowns[unknown]}, so its candidate must be a "
                "formula, or a callable made of arithmetic and NumPy functions"
            )
        functions.append(
            compile_function(function, "candidate", (*coordinate_names(problem.dim), "t"))
        )
    return functions


def _scalar(whole: Problem, name: str, compiled: _core.Problem) -> Problem:
    """Only `compiled` has its f."""
    walls: object = whole.boundary and tuple(
        tuple({kind: part_for(data, name)} for kind, data in pair)
        for pair in by_wall(whole.boundary, whole.dim)
    )
    scalar = Problem.__new__(Problem)
    vars(scalar).update(
        vars(whole),
        **{part: part_for(getattr(whole, part), name) for part in ("f", "phi", "psi")},
        damping=part_for(whole.damping, name, 0j),
        boundary=walls,
        _compiled=compiled,
    )
    return scalar


class _Coupled:
    """Estimates of one unknown; if it `brings_force`, with f from estimates of all that f reads."""

    rtol = Sampled.rtol

    def __init__(
        self, component: Component, sampled: Callable[..., Sampled], brings_force: bool
    ) -> None:
        self.brings_force = brings_force
        self._whole, self._slopes = component.whole, component.whole._compiled.slopes
        self._unknown = self._whole.unknowns.index(component.name)
        self._values = sampled()
        self.random = self._values.random
        self._along = {axis: sampled(axis) for _, axis in self._slopes}

    def orders(self) -> range:
        return self._values.orders()

    def restricted(self, z: Complexes) -> None:
        return None

    def rounding(self, z: Complexes, t: float, size: float) -> float:
        return self._values.rounding(z, t, size)

    def __call__(self, z: Complexes, t: Reals) -> Values:
        u = self._values(z, t)
        if not self.brings_force:
            return u.column(self._unknown)
        along = {axis: field(z, t) for axis, field in self._along.items()}
        columns = [u.column(k) for k in range(len(self._whole.unknowns))]
        columns += [along[axis].column(k) for k, axis in self._slopes]
        value = np.column_stack([column.value for column in columns])
        stderr = np.column_stack([column.stderr for column in columns])
        fields, height = Values(value, stderr, u.group), float(t.max())
        force = force_with_errors(self._whole, z, t, fields, height or 1, self._unknown)
        return replace(columns[self._unknown], force=force)
