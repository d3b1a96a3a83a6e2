"""`verify`: does a solution satisfy the mild identity at a point?"""

import time
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._box import Box
from .._errors import ProblemError
from .._input.numbers import Complexes, Reals, as_integer, as_positive, show
from .._input.points import MOST_REAL_DIMENSIONS, as_seed
from .._methods import Method, method_settings
from .._one_point import as_one_point
from .._problem import Problem, check_problem
from .._solution import Solution
from .components import Component, as_candidates, components
from .criteria import Outcome
from .fields import Candidate, Estimator, Field, Sampled, engine, time_left
from .long_runs import candidate_in_slabs, march_in_slabs
from .meshes import find_meshes
from .mild import linear_term
from .quadrature import Mesh
from .result import Verification
from .slopes import with_slopes_checked
from .spheres import MOST_DIMENSIONS
from .verifier import Verifier
from .walls import CANDIDATE_BUDGET, MARCH_BUDGET, TREE_BUDGET, WallVerifier, size_near_walls

_DEFAULT_SAMPLES = {"classic": 2**22, "qmc": 2**20}
# Above three dimensions a guide is a formula, so each group of nodes can have its own trees.
_HIGH_SAMPLES = _DEFAULT_SAMPLES | {"guided": 2**18}
_COUPLED_SAMPLES = 2**17  # such trees cost more, and are drawn for each field
_TRIAL_SAMPLES, _TRIAL_ACCURACY = 2**14, 3e-3
# Of the time, for `solve` to pick a method. It takes all of it unless it gets down to rounding.
_CHOICE_SHARE = 1 / 4
_GUIDED_ACCURACY = 1e-4
_WALL_ACCURACY = 1e-5  # of a march, relative to u: walls can make it converge slowly
_SLOPE_ACCURACY = 1e-5  # the same for the integral of a derivative, which must resolve 2%
_LEFT, _RIGHT, _SLOPES = range(3)  # each has seeds of its own, so that their errors are independent


def verify(
    problem: Problem,
    z: ArrayLike,
    t: float | None = None,
    *,
    candidate: Any = None,
    seed: int | None = None,
    method: Method = "auto",
    samples: float | None = None,
    max_time: float = 60,
) -> Verification:
    """Check the mild identity at one point. It needs no known solution.

    The estimate of u is put into the right side of the d'Alembert, Poisson or
    Kirchhoff identity, integrated by quadrature, and compared with the estimate of u(z, t).
    In four and five dimensions the kernels are radial derivatives of means over real spheres.
    A candidate is also checked at earlier points of the light cone, and so is an estimate under
    damping, since one late point says little about the initial data.
    The spectral method, and a candidate over a long time, are checked in short slabs of time,
    from the initial data onwards.
    Where the cone meets a wall, the identity is checked on the box, for each of its standing waves.
    A system is checked for each unknown, and the result is that of the one that fares worst.
    If the error bars are honest, sampling noise fails a right solution once in a million calls.

    Parameters
    ----------
    problem : Problem
        In at most five dimensions.
    z, t
        One point.
    candidate : callable or formula, optional
        A function ``candidate(*coordinates, t)`` of NumPy arrays, or a formula, to check in place
        of the estimate. It must satisfy the identity to 1e-10, plus the quadrature error.
        For a system, a mapping with one for each unknown.
    seed : int, optional
    method : str, Classic, QMC or Guided
        The estimator to check. ``"auto"`` checks ``"qmc"``, unless that is too noisy at this point;
        then it checks the method that `solve` picks. Without `samples`, it checks the spectral
        method where the cone meets a wall, or trees do not take this f.
        Above three dimensions it always checks ``"qmc"``.
    samples : int, optional
        The number of trees for the left side, and for each rule tried on the right; by default
        2²² for classic and 2²⁰ for qmc, or 2¹⁷ for a system or with derivatives in f. With guides,
        the right side works to a tolerance instead. The spectral method takes none.
        Above three dimensions guided trees take 2¹⁸, and a system as many as one unknown.
    max_time : float
        Seconds after which work to a tolerance and earlier points are given up, with no pass.
        Above three dimensions this holds for all sampling; up to three, a number of trees is drawn
        in full. The quadrature on one cone of a candidate is never cut short.

    Returns
    -------
    Verification

    Examples
    --------
    >>> import branchwave as bw
    >>> problem = bw.Problem(f="u^2", phi="6/z^2", psi="-12*sqrt(2)/z^3")
    >>> bw.verify(problem, 3, 1, candidate="6/(z + sqrt(2)*t)^2").passed
    True
    >>> bw.verify(problem, 3, 1, candidate="6/(z + 1.41*t)^2").passed
    False
    """
    check_problem(problem)
    if problem.dim > MOST_DIMENSIONS:
        raise ProblemError(
            f"verify takes dim up to {MOST_DIMENSIONS}, not dim = {problem.dim}: its quadrature "
            "over the light cone costs exponentially more with each dimension; verify the same "
            f"equation with dim = {MOST_DIMENSIONS}, and judge estimates by Solution.reliable"
        )
    point, height = as_one_point(problem, z, t)
    options, seed = method_settings(method, problem), as_seed(seed)
    deadline = time.monotonic() + as_positive(max_time, "max_time")
    count = None if samples is None else as_integer(samples, "samples", 32)
    if candidate is not None:
        if count is not None or options["method"] != "auto":
            raise ProblemError(
                f"a candidate replaces the estimate, so method = {show(method)} and "
                f"samples = {show(samples)} have no use; leave them out, or the candidate"
            )
    elif count is not None and options["method"] == "spectral":
        raise ProblemError(
            f"the spectral method draws no samples, so samples = {show(samples)} has no use; "
            "leave it out"
        )

    candidates = None if candidate is None else as_candidates(problem, candidate, height)
    parts, runs, results = components(problem, candidates), _Runs(problem, options), []
    # In high dimension the first unknown draws nearly all the trees, and the others reuse them.
    first_does_most = candidates is None and problem.dim > MOST_REAL_DIMENSIONS
    for done, part in enumerate(parts):
        now = time.monotonic()
        until = deadline if first_does_most else now + (deadline - now) / (len(parts) - done)
        with np.errstate(all="ignore"):  # values that are not finite end in the verdict
            if candidates is None:
                name, outcome = _verify_estimates(part, point, height, runs, count, until, seed)
            else:
                name = "candidate"
                outcome = _verify_candidate(
                    part.problem, point, height, candidates[part.name], until
                )
        results.append((part.name, name, outcome))
        if outcome.verdict == "failed":
            break
    unknown, name, outcome = max(results, key=lambda result: _severity(result[2]))
    check = outcome.check
    return Verification(
        problem=problem,
        z=point,
        t=height,
        verdict=outcome.verdict,
        left=check.left.value,
        right=check.right.value,
        stderr=check.both.stderr,
        quadrature_error=check.both.error,
        tolerance=outcome.tolerance,
        method=name,
        seed=seed if candidate is None else None,
        doubts=tuple(outcome.doubts),
        slabs=outcome.slabs,
        unknown=unknown,
    )


def _severity(outcome: Outcome) -> tuple[int, float]:
    rank = ["passed", "inconclusive", "failed"].index(outcome.verdict)
    return rank, outcome.check.gap / outcome.tolerance if outcome.tolerance else 0.0


def _verify_candidate(
    problem: Problem, z: Complexes, t: float, u: Candidate, deadline: float
) -> Outcome:
    if Box(problem).walls_within(z, t):
        return WallVerifier(problem, z, t, u, u, CANDIDATE_BUDGET, deadline).run()
    meshes = find_meshes(problem, z, t, u)
    # The whole cone comes first: it copes with rough data, and reads what lies between diamonds.
    whole = Verifier(problem, z, t, u, u, deadline).run(meshes)
    if whole.verdict == "failed":
        return whole
    slabs = candidate_in_slabs(problem, z, t, u, meshes, deadline)
    if slabs is None or (
        slabs.verdict == "inconclusive" and (whole.verdict == "passed" or slabs.slabs == 1)
    ):
        return whole
    return slabs


class _Runs:
    """The runs of one call. Each estimates all unknowns, so the check of the next one reuses it."""

    def __init__(self, problem: Problem, options: dict[str, Any]) -> None:
        self._problem, self._options = problem, options
        self._done: dict[Hashable, Solution] = {}
        self.method: str = options["method"]

    def estimator(self, method: str, *axes: int | None) -> Estimator:
        run = engine(self._problem, self._options | {"method": method}, axes)

        def estimate(z: Complexes, t: Reals, stopping: dict[str, Any], seed: int) -> Solution:
            if "atol" in stopping:  # which suits the size of one unknown
                return run(z, t, stopping, seed)
            key = method, axes, z.tobytes(), t.tobytes(), stopping.get("samples"), seed
            if key not in self._done:
                self._done[key] = run(z, t, stopping, seed)
            return self._done[key]

        return estimate


def _verify_estimates(
    part: Component,
    z: Complexes,
    t: float,
    runs: _Runs,
    samples: int | None,
    deadline: float,
    seed: int,
) -> tuple[str, Outcome]:
    """The method that was checked, and how it fared."""
    problem = part.problem

    def at_apex(method: str, stopping: dict[str, Any]) -> Solution:
        return runs.estimator(method)(z[None], np.array([t]), stopping, seed)[part.name]

    def sampler(method: str, stopping: dict[str, Any], side: int) -> Callable[..., Sampled]:
        def sampled(*axes: int | None) -> Sampled:
            estimator = runs.estimator(method, *axes)
            return Sampled(estimator, problem.dim, stopping, deadline, (seed, side))

        return sampled

    def field(method: str, stopping: dict[str, Any], side: int) -> Field:
        return part.estimates(sampler(method, stopping, side), with_force=side == _RIGHT)

    def march(atol: float) -> Field:
        return field("spectral", {"atol": atol} if atol else {}, _RIGHT)

    def with_slopes(method: str, stopping: dict[str, Any], outcome: Outcome) -> tuple[str, Outcome]:
        sampled = sampler(method, stopping, _SLOPES)
        return method, with_slopes_checked(outcome, part.whole, part.name, z, t, sampled)

    def with_marched_slopes(outcome: Outcome) -> tuple[str, Outcome]:
        longest = max(1, t, abs(problem.c) * t)  # of the segments that they are integrated over
        atol = _SLOPE_ACCURACY * outcome.check.size / longest
        return with_slopes("spectral", {"atol": atol}, outcome)

    method = runs.method
    if problem.dim > MOST_REAL_DIMENSIONS and method != "spectral":  # the engine refuses that
        method = "qmc" if method == "auto" else method
        trees = {"samples": samples or _HIGH_SAMPLES[method]}
        on_left, on_right = field(method, trees, _LEFT), field(method, trees, _RIGHT)
        verifier = Verifier(problem, z, t, on_left, on_right, deadline)
        return with_slopes(method, trees, verifier.run(find_meshes(problem, z, t, on_right)))
    if method == "auto" and samples is None and not part.whole._compiled.suits_trees:
        method = "spectral"
    meets_wall = bool(Box(problem).walls_within(z, t))
    if method == "auto" and meets_wall and samples is None:
        method = "spectral"  # the check needs a whole field, for which `solve` would pick it too
    size = size_near_walls(problem, z, t) if meets_wall else 0.0
    if method in ("auto", "guided"):
        trial = at_apex("qmc", {"samples": _TRIAL_SAMPLES})
        size = size or linear_term(problem, z, t, Mesh()).size
        if trial.reliable.all():
            size = max(size, abs(trial.value.item()))
        # Guides for all the nodes cost far more than qmc: only if they are needed, and would help.
        enough = trial.reliable.all() and trial.stderr.item() <= _TRIAL_ACCURACY * size
        if method == "auto" and enough:
            method = "qmc"
        elif method == "auto":
            chosen = at_apex("auto", time_left(deadline, _CHOICE_SHARE))
            if chosen.method == "spectral" and samples is None:
                method = "spectral"
            elif not chosen.reliable.all():
                method = "qmc"
    if method == "spectral" and meets_wall:
        u = march(_WALL_ACCURACY * size)
        return with_marched_slopes(WallVerifier(problem, z, t, u, u, MARCH_BUDGET, deadline).run())
    if method == "spectral" and t:
        return with_marched_slopes(march_in_slabs(problem, z, t, march, deadline))
    inside: dict[str, Any]
    if method in _DEFAULT_SAMPLES:
        usual = _DEFAULT_SAMPLES[method] if problem is part.whole else _COUPLED_SAMPLES
        inside = apex = {"samples": samples or usual}
    elif method == "spectral":  # at t = 0
        inside = apex = {}
    else:
        accuracy = _GUIDED_ACCURACY / max(1, problem.damping.real * t / 2)  # see `Criteria`
        inside = {"atol": accuracy * size, "rtol": accuracy}
        apex = inside if samples is None else {"samples": samples}
    on_left, on_right = field(method, apex, _LEFT), field(method, inside, _RIGHT)
    if meets_wall:
        outcome = WallVerifier(problem, z, t, on_left, on_right, TREE_BUDGET, deadline).run()
    else:
        meshes = find_meshes(problem, z, t, on_right)
        outcome = Verifier(problem, z, t, on_left, on_right, deadline).run(meshes)
    return with_slopes(method, inside, outcome)
