"""Theorem 4.2: E[H] satisfies the d'Alembert, Poisson and Kirchhoff identities."""

import numpy as np
import pytest
from scipy.stats import chi2
from solutions import general, travelling_wave

import branchwave as bw
from branchwave._verify import FALSE_ALARM_RATE

DIMS = [1, 2, 3]
POINT = [-1 + 0.2j, -0.5, 0.3j]
METHODS = {"classic": 2**20, "qmc": 2**17, "guided": None}


@pytest.mark.parametrize("dim", DIMS)
@pytest.mark.parametrize("family", [travelling_wave, general])
@pytest.mark.slow_cases("general")
def test_closed_forms_pass_and_one_percent_off_fails(family, dim):
    """This checks the kernels themselves, which every other test here relies on."""
    known = family(dim)
    u = known.function()
    exact = bw.verify(known.problem, POINT[:dim], 1, candidate=u)
    assert exact
    assert abs(exact.residual) < 1e-10
    assert exact.tolerance < 1e-9
    for wrong in lambda *x: 1.01 * u(*x), lambda *x: u(*x) * (1 + 0.01 * x[-1] ** 2):
        assert bw.verify(known.problem, POINT[:dim], 1, candidate=wrong).verdict == "failed"


@pytest.mark.false_alarm(FALSE_ALARM_RATE)
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("dim", DIMS)
@pytest.mark.parametrize("family", [travelling_wave, general])
@pytest.mark.slow_cases("general-2", "general-3", "general-1-qmc")
def test_every_method_satisfies_the_identity(family, dim, method):
    problem = family(dim).problem
    assert bw.verify(
        problem, POINT[:dim], 0.5, method=method, samples=METHODS[method], seed=dim, max_time=600
    )


@pytest.mark.false_alarm(FALSE_ALARM_RATE)
@pytest.mark.parametrize("method", METHODS)
def test_klein_gordon_which_has_no_closed_form(method):
    bump = "sin(pi*z1)*sin(pi*z2)"
    problem = bw.Problem(f="-u - u^3", phi=bump, psi=f"-{bump}", dim=2)
    samples = 2**22 if method == "classic" else METHODS[method]
    assert bw.verify(problem, [0.3, 0.3], 0.5, method=method, samples=samples, seed=1, max_time=600)


@pytest.mark.false_alarm(FALSE_ALARM_RATE)
def test_guided_trees_satisfy_it_past_the_time_barrier():
    assert bw.verify(travelling_wave(1).problem, -1, 3, method="guided", seed=1, max_time=600)


@pytest.mark.parametrize("z", [-2, -0.7, 0, 0.31, 1.5])
def test_the_papers_step_is_a_mild_solution(z):
    def u(z, t):
        return 0.5 * ((-t <= z) & (z < t)) + (z >= t)

    result = bw.verify(bw.Problem(phi="where(z >= 0, 1, 0)"), z, 1, candidate=u)
    assert result
    assert abs(result.residual) < 1e-10


@pytest.mark.false_alarm(FALSE_ALARM_RATE)
@pytest.mark.parametrize("equation", [{"f": "-u^3"}, {"damping": 2}, {"psi": "heaviside(z)"}])
def test_step_data_in_one_dimension(equation):
    problem = bw.Problem(phi="heaviside(z)", **equation)
    assert bw.verify(problem, 0.2, 0.7, samples=2**17, seed=1)


@pytest.mark.parametrize("dim", [2, 3])
def test_a_jump_that_the_gradient_misses_is_caught(dim):
    """Data that depend on z1 alone have d'Alembert's solution; the trees converge to another."""
    problem, z = bw.Problem(phi="heaviside(z1)", dim=dim), [0.5, 0, 0][:dim]

    def blind(*point):
        return np.clip((1 + point[0] / point[-1]) / 2, 0, 1)

    assert bw.verify(problem, z, 1, candidate=blind).verdict == "failed"
    true = bw.verify(problem, z, 1, candidate="(heaviside(z1 + t) + heaviside(z1 - t))/2")
    assert true.verdict != "failed"
    sampled = bw.verify(problem, z, 1, method="classic", samples=2**18, seed=1)
    assert sampled.verdict == "failed"
    assert sampled.right == pytest.approx(0.5, abs=sampled.quadrature_error)


@pytest.mark.false_alarm(1e-5)
def test_the_stated_error_covers_the_spread_of_the_residual(alpha):
    """It may be too large, since errors within a group are added up, but not by much."""
    problem, seeds = bw.Problem(f="-4*u - u^3", phi="cos(z)"), 60
    results = [
        bw.verify(problem, 0.2, 0.6, method="classic", samples=2**16, seed=seed)
        for seed in range(seeds)
    ]
    squares = sum(abs(result.residual / result.stderr) ** 2 for result in results)
    assert chi2.ppf(alpha / 2, seeds) / 4 < squares < chi2.isf(alpha / 2, seeds)
