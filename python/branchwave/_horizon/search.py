"""The search for the longest time that each moment condition allows, and for the best law."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from .._errors import ProblemError
from .._input.numbers import Complexes, Reals
from .._methods import Classic, compile_method
from .._problem import Problem
from .balls import SWITCHES
from .cone import Cone, Sizes
from .moments import Law, explicit_condition, interior_constant, log_moment_bound, paper_condition
from .result import Horizon
from .suprema import FARTHEST

_CONSTANT_BOXES = 2_000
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


class Search:
    """The horizons of one problem at one point."""

    def __init__(self, problem: Problem, z: Complexes, rigorous: bool) -> None:
        self._problem, self._z = problem, z
        degree = max(problem._compiled.degree or 0, 1 if problem.damping else 0)
        self.exhausted = False  # whether some time may be short for want of subdivision
        self.linear = degree < 2
        self.cone = Cone(problem, z, degree, rigorous)

    def law(self, method: Classic, t: float) -> Law:
        """The law that `solve` uses at time t."""
        compiled = compile_method(method, self._problem)
        return Law(*self._problem._compiled.classic_law(compiled, self._z, t))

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


@np.errstate(all="ignore")  # infinite bounds are ordinary here
def find_horizon(
    problem: Problem, z: Complexes, p: float, method: Classic, rigorous: bool
) -> Horizon:
    search = Search(problem, z, rigorous)
    if not search.cone.sizes(0)[1].finite():
        raise ProblemError(
            f"the data, their gradient or f are not finite at z = {z.tolist()}, so no time is "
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
        notes.append(f"The data or f could not be bounded beyond t = {sharp:.4g}. {cause}")
    elif search.exhausted:
        notes.append("Subdivision reached its budget, so the times are safe but may be short.")
    if problem.dim > 1 and any(operation in SWITCHES for operation, _, _ in cone.graphs["phi"]):
        notes.append(
            "phi is piecewise: E[H] solves the equation only if it has no jump in the cone."
        )
    return notes


@np.errstate(all="ignore")
def best_law(result: Horizon) -> Classic:
    """Alternates between the horizon of a law, and the law with the least moment just before it."""
    from scipy.optimize import minimize

    search, p = Search(result.problem, result.z, result.rigorous), result.p if result.p > 1 else 2
    if search.linear or not 0 < result.sharp < math.inf:
        return result.method
    children = [k for k, q in (result.method.offspring or {}).items() if q]

    def law(logs: Reals) -> Law:
        shares = np.exp(np.append(logs[1:], 0))
        return Law(
            math.exp(logs[0]), dict(zip(children, (shares / shares.sum()).tolist(), strict=True))
        )

    def moment(logs: Reals, sizes: Sizes) -> float:
        return min(log_moment_bound(sizes, law(logs), p), 1e300)

    def reach(logs: Reals, start: float) -> float:
        return search.horizon(lambda sizes: moment(logs, sizes) < 1e300, start)

    logs, time = np.array([-math.log(result.sharp), *[0.0] * (len(children) - 1)]), result.sharp
    for margin in 0.9, 0.97, 0.99:
        time = reach(logs, time)
        options = {
            "initial_simplex": logs + 0.3 * np.eye(len(logs) + 1, len(logs), -1),
            "xatol": 0.02,
        }
        options["fatol"] = math.inf
        sizes = search.cone.sizes(margin * time)[1]
        logs = minimize(moment, logs, args=(sizes,), method="Nelder-Mead", options=options).x
    best = law(logs)
    return Classic(best.rate, best.offspring)
