"""The laws of the marks, the lifetimes and the node counts: Sections 3, 5 and 6."""

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from oracles import (
    Case,
    boundary_pgf,
    cases,
    examples,
    interior_law,
    pgf_radius,
    printed_second_moment,
    second_moment,
)
from tolerances import assert_law, mean_tolerance
from tree_checks import check_lifetimes, check_marks, counts

EXAMPLES = 20
TREES = 40_000
INTERIOR = np.arange(400)


@pytest.mark.false_alarm(1e-5)
@examples(EXAMPLES)
@given(case=cases())
def test_marks_follow_the_wave_kernel(alpha, case):
    check_marks(case, case.trees(TREES), alpha / EXAMPLES)


@pytest.mark.false_alarm(1e-5)
@examples(EXAMPLES)
@given(case=cases())
def test_lifetimes_and_offspring(alpha, case):
    check_lifetimes(case, case.trees(TREES), alpha / EXAMPLES)


@pytest.mark.false_alarm(1e-5)
@examples(EXAMPLES)
@given(case=cases(st.just({1})), s=st.floats(0.1, 1.5))
def test_poisson_law_for_linear_f(alpha, case, s):
    alpha, events = alpha / EXAMPLES / 2, case.rate * case.t
    interior, law = counts(case.trees(TREES))[1], interior_law(1, events)
    assert_law(interior, law.cdf, alpha, "interior count")
    tolerance = mean_tolerance(lambda k: s**k, INTERIOR, law.pmf(INTERIOR), TREES, alpha)
    assert np.mean(s**interior) == pytest.approx(np.exp((s - 1) * events), abs=tolerance)


@pytest.mark.false_alarm(1e-5)
@examples(EXAMPLES)
@given(case=cases(st.integers(2, 4).map(lambda degree: {degree})), reach=st.floats(-3, 0.15))
def test_generating_function_and_moments_of_the_boundary_count(alpha, case, reach):
    alpha, degree, events = alpha / EXAMPLES / 4, max(case.q), case.rate * case.t
    boundary, interior = counts(case.trees(TREES))
    law = interior_law(degree, events)
    assert_law(interior, law.cdf, alpha, "interior count")

    s = pgf_radius(degree, events) ** reach
    sizes = 1 + (degree - 1) * INTERIOR
    for function, expected in (
        (lambda k: s**k, boundary_pgf(s, degree, events)),
        (lambda k: k, np.exp((degree - 1) * events)),
        (lambda k: k**2 * s**k, second_moment(s, degree, events)),
    ):
        tolerance = mean_tolerance(function, sizes, law.pmf(INTERIOR), TREES, alpha)
        assert function(boundary).mean() == pytest.approx(expected, abs=tolerance)


@examples(30)
@given(degree=st.integers(2, 5), events=st.floats(0.05, 0.5))
def test_the_law_that_the_counts_follow_has_this_pgf_and_radius(degree, events):
    interior = np.arange(20_000)
    logs, sizes = interior_law(degree, events).logpmf(interior), 1 + (degree - 1) * interior
    radius = pgf_radius(degree, events)
    inside = np.exp(logs + sizes * np.log(0.99 * radius)).sum()
    assert inside == pytest.approx(boundary_pgf(0.99 * radius, degree, events), rel=1e-9)
    assert (logs + sizes * np.log(1.01 * radius))[-1] > 0  # the terms do not even tend to zero


@pytest.mark.parametrize("degree", [2, 3, 5])
def test_corrected_second_moment_is_the_derivative_of_the_pgf(degree):
    s = sympy.Symbol("s")
    pgf = boundary_pgf(s, degree, 0.1)
    exact = float((s**2 * pgf.diff(s, 2) + s * pgf.diff(s)).subs(s, 1.1))
    assert second_moment(1.1, degree, 0.1) == pytest.approx(exact, rel=1e-12)
    assert printed_second_moment(1.1, degree, 0.1) != pytest.approx(exact, rel=0.01)


@pytest.mark.false_alarm(1e-5)
def test_sampled_counts_side_with_the_corrected_second_moment(alpha):
    s, events, trees = 1.1, -np.log(0.7), 400_000
    boundary, _ = counts(Case(c=1, a={2: 1}, q={2: 1}, rate=events, z=(0,), t=1).trees(trees))

    def function(k):
        return k**2 * s**k

    probabilities = interior_law(2, events).pmf(INTERIOR)
    tolerance = mean_tolerance(function, 1 + INTERIOR, probabilities, trees, alpha)
    assert function(boundary).mean() == pytest.approx(second_moment(s, 2, events), abs=tolerance)
    assert printed_second_moment(s, 2, events) - second_moment(s, 2, events) > 2 * tolerance
