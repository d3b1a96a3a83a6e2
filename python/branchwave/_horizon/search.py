"""The search for the longest time that each moment condition allows."""

import copy
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from .._errors import ProblemError
from .._input.numbers import Complexes
from .._methods import Classic, compile_method
from .._problem import Problem
from .cone import Cone, Sizes
from .moments import Law, log_moment_bound
from .suprema import FARTHEST

_EARLIER_TIMES = 24


def longest(holds: Callable[[float], bool], start: float = 1.0, rtol: float = 1e-4) -> float:
    """The largest time found at which a condition holds; infinity if that is beyond 10^18."""
    low, high, t, factor = 0.0, math.inf, start, 2.0
    while high > low * (1 + rtol):
        low, high = (t, high) if holds(t) else (low, t)
        if low >= FARTHEST or high <= 1 / FARTHEST:
            return math.inf if low >= FARTHEST else 0.0
        if high == math.inf:
            t, factor = min(low * factor, FARTHEST), 1.5 * factor
        elif low == 0:
            t, factor = high / factor, 1.5 * factor
        else:
            t = math.sqrt(low * high)
    return low


@dataclass(frozen=True)
class Stage:
    """A problem, and the one that its trees solve between two times. They differ near walls."""

    problem: Problem
    lifted: Problem
    start: float = 0.0
    end: float = math.inf


def lifted_at(problem: Problem, z: Complexes, t: float) -> Problem:
    """A stand-in whose formulas are those that the trees read in the box."""
    lifted = copy.copy(problem)
    vars(lifted)["_compiled"] = problem._compiled.lifted(z, t)
    if any(operation == "call" for operation, _, _ in lifted._compiled.graph("f")):
        raise ProblemError(
            "horizon must bound the boundary data, which it cannot for a callable or for Neumann "
            "data with a jump or a kink; give smooth formulas, or judge the estimates by "
            "Solution.reliable"
        )
    return lifted


class Search:
    """The horizons of one problem at one point."""

    def __init__(self, stage: Stage, z: Complexes, rigorous: bool) -> None:
        self._stage, self._z, problem = stage, z, stage.lifted
        degree = max(problem._compiled.degree or 0, 1 if problem.damping else 0)
        self.exhausted = False  # whether some time may be short for want of subdivision
        self.linear = degree < 2
        self.cone = Cone(problem, z, degree, rigorous)

    def law(self, method: Classic, t: float) -> Law:
        """The law that `solve` uses at time t."""
        problem, t = self._stage.problem, min(max(t, self._stage.start), self._stage.end)
        return Law(*problem._compiled.classic_law(compile_method(method, problem), self._z, t))

    def horizon(
        self,
        condition: Callable[[Sizes], bool],
        start: float = 1.0,
        *,
        apart: bool = False,
        passes: int = 2,
    ) -> float:
        """Each pass subdivides a little, around the longest time proven so far."""
        for _ in range(passes):
            self.cone.undecided = False
            time = longest(partial(self.cone.proves, condition, apart=apart), start)
            if not (self.cone.undecided and 0 < time < self.cone.obstacle / 1.001):
                return time
            start = time
        self.exhausted = True
        return time

    def bounded(self) -> float:
        """How long the data and coefficients stay bounded, which is all that a linear f needs."""
        return math.inf if self.cone.has_no_singularity() else self.horizon(lambda sizes: True)

    def sharp(self, method: Classic, p: float) -> float:
        laws: dict[float, Law] = {}

        def condition(sizes: Sizes) -> bool:
            if sizes.boundary == 0 == sizes.coefficients[0]:  # every tree is worth 0
                return True
            try:
                if sizes.t not in laws:
                    laws[sizes.t] = self.law(method, sizes.t)
            except ProblemError:  # the engine has met a singularity of the data
                return False
            return log_moment_bound(sizes, laws[sizes.t], p) < math.inf

        time = self.horizon(condition, passes=7)
        if time < math.inf and (method.rate is None or method.offspring is None):
            # The default law changes with t in steps, so an earlier time may fare worse.
            passed = 0.0
            for t in (time * np.linspace(0, 1, _EARLIER_TIMES + 1)[1:-1] ** 0.5).tolist():
                if t and not self.cone.proves(condition, t):
                    return passed
                passed = t
        return time
