"""`verify`: does a solution satisfy the mild identity at a point?"""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._errors import ProblemError
from .._input.numbers import Complexes, as_integer, as_positive, show
from .._input.points import as_seed
from .._methods import Method, method_settings
from .._one_point import as_one_point, complex_text, point_text
from .._problem import Problem
from .._solution import Solution
from .fields import Candidate, OutOfTime, Sampled, engine
from .mild import Field, duhamel_term, linear_term
from .quadrature import Term

FALSE_ALARM_RATE = 1e-6
_STANDARD_ERRORS = 6.1  # Student's t with 31 degrees of freedom exceeds it at that rate
_ROUNDING = 1e-10
_DEFAULT_SAMPLES = {"classic": 2**22, "qmc": 2**20}
_TRIAL_SAMPLES, _TRIAL_ACCURACY = 2**14, 3e-3
_GUIDED_ACCURACY = 1e-4
# The widest tolerance, relative to the size of the terms, at which agreement counts as a pass.
_SAMPLED_RESOLUTION = 2e-2
_CANDIDATE_RESOLUTION = 5e-3
_IDENTITIES = {1: "d'Alembert", 2: "Poisson", 3: "Kirchhoff"}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Verification:
    """The two sides of the mild identity at a point, and whether they agree.

    Attributes
    ----------
    verdict : {"passed", "failed", "inconclusive"}
        Inconclusive means that the check could not tell; `doubts` says why.
    left, right : complex
        u(z, t), and the integrals of the data and of f(u) over the light cone.
    stderr : float
        The sampling error of `residual`; 0 for a candidate.
    quadrature_error : float
        An estimate, from rules of several orders.
    tolerance : float
        The largest ``abs(residual)`` that these errors and rounding can explain.
    method : str
        The method that gave u, or ``"candidate"``.
    seed : int or None
        Pass it to `verify` to repeat the check. None for a candidate.
    doubts : tuple of str
    problem, z, t
    """

    problem: Problem
    z: Complexes
    t: float
    verdict: Literal["passed", "failed", "inconclusive"]
    left: complex
    right: complex
    stderr: float
    quadrature_error: float
    tolerance: float
    method: str
    seed: int | None
    doubts: tuple[str, ...]

    @property
    def residual(self) -> complex:
        """The left side minus the right."""
        return self.left - self.right

    @property
    def passed(self) -> bool:
        """Whether the sides agree, in a check that was sharp enough to mean it."""
        return self.verdict == "passed"

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        rows = {
            "u": self.method if self.seed is None else f"{self.method}, seed {self.seed}",
            "left side": complex_text(self.left, 12),
            "right side": complex_text(self.right, 12),
            "|residual|": f"{abs(self.residual):.1e}",
            "tolerance": f"{self.tolerance:.1e}",
            "standard error": f"{self.stderr:.1e}",
            "quadrature error": f"{self.quadrature_error:.1e}",
        }
        where = f"{point_text(self.z)}, t = {self.t:g}"
        title = f"{_IDENTITIES[self.problem.dim]} identity at {where}: {self.verdict}"
        lines = (f"  {name:<18}{text}" for name, text in rows.items())
        return "\n".join([title, *lines, *self.doubts])


def verify(
    problem: Problem,
    z: ArrayLike,
    t: float,
    *,
    candidate: Any = None,
    seed: int | None = None,
    method: Method = "auto",
    samples: float | None = None,
    max_time: float = 60,
) -> Verification:
    """Check the mild identity at one point. It needs no known solution.

    The Monte Carlo estimate of u is put into the right side of the d'Alembert, Poisson or
    Kirchhoff identity, integrated by quadrature, and compared with the estimate of u(z, t).
    If the error bars are honest, sampling noise fails a right solution once in a million calls.

    Parameters
    ----------
    problem : Problem
    z, t
        One point.
    candidate : callable or formula, optional
        A function ``candidate(*coordinates, t)`` of NumPy arrays, or a formula, to check in place
        of the estimate. It must satisfy the identity to 1e-10, plus the quadrature error.
    seed : int, optional
    method : str, Classic, QMC or Guided
        The estimator to check. ``"auto"`` checks ``"qmc"``, unless that is too noisy at this point.
    samples : int, optional
        The number of trees for the left side, and for each rule tried on the right; by default
        2²² for classic and 2²⁰ for qmc. With guides, the right side works to a tolerance instead.
    max_time : float
        Seconds after which work to a tolerance is given up, and the check is inconclusive.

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
    point, time = as_one_point(problem, z, t)
    settings, seed = method_settings(method, problem), as_seed(seed)
    seconds = as_positive(max_time, "max_time")
    count = None if samples is None else as_integer(samples, "samples", 32)
    if candidate is not None:
        if count is not None or settings["method"] != "auto":
            raise ProblemError(
                f"a candidate replaces the estimate, so method = {show(method)} and "
                f"samples = {show(samples)} have no use; leave them out, or the candidate"
            )
        u = Candidate(problem, candidate)
        return compare_sides(problem, point, time, u, u, "candidate", None)

    return _verify_estimates(problem, point, time, settings, count, seconds, seed)


def _verify_estimates(
    problem: Problem,
    z: Complexes,
    t: float,
    settings: dict[str, Any],
    samples: int | None,
    seconds: float,
    seed: int,
) -> Verification:
    def attempt(method: str, goal: dict[str, Any]) -> Solution:
        return engine(problem, settings | {"method": method})(z[None], np.array([t]), goal, seed)

    def field(method: str, goal: dict[str, Any], side: int) -> Sampled:
        estimator = engine(problem, settings | {"method": method})
        return Sampled(estimator, problem.dim, goal, seconds, (seed, side))

    method = settings["method"]
    if method in ("auto", "guided"):
        trial = attempt("qmc", {"samples": _TRIAL_SAMPLES})
        with np.errstate(all="ignore"):
            size = linear_term(problem, z, t).size
        if trial.reliable.all():
            size = max(size, abs(trial.value.item()))
        # Guides for all the nodes cost far more than qmc: only if they are needed, and would help.
        enough = trial.reliable.all() and trial.stderr.item() <= _TRIAL_ACCURACY * size
        if method == "auto" and (enough or not attempt("auto", {}).reliable.all()):
            method = "qmc"
    inside: dict[str, Any]
    if method in _DEFAULT_SAMPLES:
        inside = tip = {"samples": samples or _DEFAULT_SAMPLES[method]}
    else:
        inside = {"atol": _GUIDED_ACCURACY * size, "rtol": _GUIDED_ACCURACY}
        tip = inside if samples is None else {"samples": samples}
    return compare_sides(
        problem, z, t, field(method, tip, 0), field(method, inside, 1), method, seed
    )


@np.errstate(all="ignore")  # values that are not finite end in the verdict
def compare_sides(
    problem: Problem,
    z: Complexes,
    t: float,
    on_left: Field,
    on_right: Field,
    method: str,
    seed: int | None,
) -> Verification:
    """Evaluate the identity, and judge its residual."""
    left = right = Term(math.nan, math.nan, math.nan, math.nan)
    doubts, finished = [], True
    try:
        tip = on_left(z[None], np.array([t]))
        left = Term(complex(tip.value[0]), float(abs(tip.value[0])), stderr=float(tip.stderr[0]))
        # The tip's cone and trees contain those of every node, and it has the samples to judge.
        doubts += [f"The estimate is not reliable. {doubt}" for doubt in tip.doubts]
        linear = linear_term(problem, z, t)
        right = linear + duhamel_term(problem, z, t, on_right, linear.size)
    except OutOfTime:
        finished = False
    both = left + right
    size = max(left.size, right.size)
    tolerance = _STANDARD_ERRORS * both.stderr + both.error + both.bias + _ROUNDING * size
    resolution = _CANDIDATE_RESOLUTION if seed is None else _SAMPLED_RESOLUTION

    if not finished:
        doubts.append("The estimates were not ready in time; raise max_time, or try a shorter t.")
    elif not math.isfinite(both.size + tolerance):
        doubts.append("The data, u or f(u) are not finite in the light cone; try a shorter time.")
    elif abs(left.value - right.value) <= tolerance > resolution * size:
        doubts.append(_too_coarse(both, tolerance / size if size else math.inf))
    verdict: Literal["passed", "failed", "inconclusive"] = "inconclusive" if doubts else "passed"
    if abs(left.value - right.value) > tolerance:
        verdict = "failed"
    return Verification(
        problem=problem,
        z=z,
        t=t,
        verdict=verdict,
        left=left.value,
        right=right.value,
        stderr=both.stderr,
        quadrature_error=both.error,
        tolerance=tolerance,
        method=method,
        seed=seed,
        doubts=tuple(doubts),
    )


def _too_coarse(both: Term, relative: float) -> str:
    cause = "the estimates are too noisy; raise samples, or try another method or a shorter time"
    if both.error > 2 * _STANDARD_ERRORS * both.stderr:
        cause = (
            "the quadrature has not converged; the data or u are rough, singular or very wavy in "
            "the light cone, so try a shorter time"
        )
    return f"An error of {min(relative, 1):.1%} would go unnoticed, because {cause}."
