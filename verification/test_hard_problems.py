"""A result that is marked reliable is right, even on problems made to fool its error bar."""

from itertools import count, islice

import numpy as np
import pytest
import scipy
from collocation import ACCURACY, collocate
from hard_problems import HIGH_KINDS, KINDS, draw, draw_high
from hard_problems.formulas import NUMPY, function
from scipy import stats

import branchwave as bw

pytestmark = pytest.mark.filterwarnings(
    "ignore::branchwave.ReliabilityWarning", "ignore::branchwave.ConvergenceWarning"
)

PROBLEMS_OF_EACH_KIND = 12
HIGH_PROBLEMS = 2 * len(HIGH_KINDS)
MILD_PROBLEMS = 100
# The least share of mild problems that must be reliable. The rest have too few samples.
MILD_SHARE = 0.9
# Here a guide fails only after seconds of refining, above one dimension. The benchmark tries those.
SLOW_GUIDES = ["long-times", "blow-up"]


def is_quick(problem):
    """Work that is set by `samples` is bounded, and does not depend on the clock."""
    guided = problem.options["method"] not in ("classic", "qmc")
    slow = guided and problem.kind in SLOW_GUIDES and "dim" in problem.keywords
    return "samples" in problem.options and not slow


def problems(kind, number, wanted=is_quick):
    return list(islice(filter(wanted, (draw(seed, kind) for seed in count())), number))


def reliable_results(problems):
    for problem in problems:
        try:
            u = problem.solve()
        except bw.ProblemError:
            continue
        if u.reliable:
            yield problem, u


@pytest.mark.false_alarm(1e-5)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow_cases("narrow-in-space", "long-times", "blow-up")
def test_reliable_results_are_right(kind, alpha):
    level = alpha / PROBLEMS_OF_EACH_KIND
    wrong = [
        f"{problem}\ngives {complex(u.value)} ± {u.stderr:.2g}; true: {problem.truth}"
        for problem, u in reliable_results(problems(kind, PROBLEMS_OF_EACH_KIND))
        if problem.standard_errors_off(u) > stats.t.isf(level / 2, max(u.degrees_of_freedom, 1))
    ]
    assert not wrong, "\n".join(wrong)


@pytest.mark.false_alarm(1e-6)
def test_reliable_results_are_right_in_many_dimensions(alpha):
    bounded = (problem for problem in map(draw_high, count()) if "samples" in problem.options)
    results, level = list(reliable_results(islice(bounded, HIGH_PROBLEMS))), alpha / HIGH_PROBLEMS
    assert len(results) >= HIGH_PROBLEMS / 4
    for problem, u in results:
        limit = stats.t.isf(level / 2, max(u.degrees_of_freedom, 1))
        assert problem.standard_errors_off(u) <= limit, str(problem)


@pytest.mark.false_alarm(1e-5)
def test_most_mild_problems_are_reliable(alpha):
    reliable = list(reliable_results(problems("mild", MILD_PROBLEMS)))
    assert len(reliable) >= stats.binom.ppf(alpha, MILD_PROBLEMS, MILD_SHARE)


@pytest.mark.parametrize("kind", ["mild", "callables"])
def test_a_problem_prints_as_the_call_that_solves_it(kind):
    for problem, u in reliable_results(problems(kind, 5)):
        assert draw(problem.seed, kind) == problem
        assert eval(str(problem), {"bw": bw, "np": np, "scipy": scipy}).value == u.value


def test_the_oracles_agree_with_collocation():
    for problem in problems("mild", 8, lambda problem: "dim" not in problem.keywords):
        given = {"f": "0", "phi": "0", "psi": "0", "c": 1} | problem.keywords
        f = function(given.pop("f"), ["u", "t", "x"], NUMPY)
        phi, psi = (function(given.pop(name), ["x"], NUMPY) for name in ("phi", "psi"))
        value = collocate(f, phi, psi, z=[problem.z], t=problem.t, degree=28, **given)
        assert abs(value - problem.truth.value) <= ACCURACY + problem.truth.accuracy, str(problem)


@pytest.mark.parametrize(
    "seed",
    [23686, 25585, 26076],
    ids=["a sheet in any direction", "cancellation", "cancellation in space"],
)
def test_errors_that_no_sample_shows_are_in_the_bar(seed):
    problem = draw(seed)
    u = problem.solve()
    assert u.reliable
    assert problem.standard_errors_off(u) <= 1, str(problem)


@pytest.mark.parametrize("method", ["classic", "qmc", "guided"])
@pytest.mark.parametrize("f", ["u - u^3", "-sin(u)", "1 - u^9", "-u*u*cos(x)"])
@pytest.mark.parametrize("digits", [-700, 150, 700])
def test_the_unit_of_u_changes_nothing(method, f, digits):
    def solve(unit):
        force = "U*(" + f.replace("u", "(u/U)") + ")"
        problem = bw.Problem(f=force, phi="U*cos(x)/2", psi="U/3", params={"U": unit})
        return bw.solve(problem, 0.2, [0, 0.7], method=method, samples=4096, seed=1)

    plain, scaled = solve(1), solve(2.0**digits)
    assert scaled.reliable.all()
    assert scaled.value / 2.0**digits == pytest.approx(plain.value, rel=1e-12)
    assert scaled.stderr / 2.0**digits == pytest.approx(plain.stderr, rel=1e-3)
