"""A result that is marked reliable is right, even on problems made to fool its error bar."""

from itertools import count, islice

import numpy as np
import pytest
import scipy
from hard_problems import KINDS, draw
from scipy import stats

import branchwave as bw

pytestmark = pytest.mark.filterwarnings(
    "ignore::branchwave.ReliabilityWarning", "ignore::branchwave.ConvergenceWarning"
)

PROBLEMS_OF_EACH_KIND = 30
MILD_PROBLEMS = 150
# The least share of mild problems that must be reliable. The rest have too few samples.
MILD_SHARE = 0.85


def problems(kind, number):
    """The first whose work is set by `samples`: they are quick, and ignore the clock."""
    drawn = (draw(seed, kind) for seed in count())
    return list(islice((problem for problem in drawn if "samples" in problem.options), number))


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
def test_reliable_results_are_right(kind, alpha):
    level = alpha / PROBLEMS_OF_EACH_KIND
    wrong = [
        f"{problem}\ngives {complex(u.value)} ± {u.stderr:.2g}; true: {problem.truth}"
        for problem, u in reliable_results(problems(kind, PROBLEMS_OF_EACH_KIND))
        if problem.standard_errors_off(u) > stats.t.isf(level / 2, max(u.degrees_of_freedom, 1))
    ]
    assert not wrong, "\n".join(wrong)


@pytest.mark.false_alarm(1e-5)
def test_most_mild_problems_are_reliable(alpha):
    reliable = list(reliable_results(problems("mild", MILD_PROBLEMS)))
    assert len(reliable) >= stats.binom.ppf(alpha, MILD_PROBLEMS, MILD_SHARE)


@pytest.mark.parametrize("kind", ["mild", "callables"])
def test_a_problem_prints_as_the_call_that_solves_it(kind):
    for problem, u in reliable_results(problems(kind, 5)):
        assert draw(problem.seed, kind) == problem
        assert eval(str(problem), {"bw": bw, "np": np, "scipy": scipy}).value == u.value
