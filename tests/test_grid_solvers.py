"""The grid solvers that the experiments compare with converge at their stated orders."""

import numpy as np
import pytest

from branchwave._reproduce.grid_solvers import SineProblem, explicit, linearly_implicit_euler


def orders(errors):
    return np.log2(np.divide(errors[:-1], errors[1:]))


def linear_solution(problem, cells, t):
    omega = np.sqrt(complex(problem.c_squared * problem.dim * np.pi**2 - problem.linear))
    sine = np.sin(np.linspace(0, np.pi, cells + 1))
    shape = sine if problem.dim == 1 else np.outer(sine, sine)
    return shape * (np.cos(omega * t) - np.sin(omega * t) / omega).real


@pytest.mark.parametrize("dim", [1, 2])
@pytest.mark.parametrize("c_squared", [1, -1])
def test_explicit_is_of_fourth_order_against_the_closed_form(dim, c_squared):
    problem = SineProblem(dim, c_squared, linear=-1, cubic=0)
    errors = [
        np.abs(explicit(problem, cells, [0.2])[..., 0] - linear_solution(problem, cells, 0.2)).max()
        for cells in (6, 12, 24)
    ]
    assert orders(errors) == pytest.approx(4, abs=0.1)


def test_explicit_is_of_fourth_order_with_the_cubic_term():
    problem = SineProblem(2, 1, linear=-1, cubic=-1)
    centres = [explicit(problem, n, [0.5])[3 * n // 10, 3 * n // 10, 0] for n in (10, 20, 40, 80)]
    assert orders(np.abs(np.diff(centres))) == pytest.approx(4, abs=0.2)


@pytest.mark.parametrize(("dim", "c_squared"), [(1, -1), (2, 1)])
def test_linearly_implicit_euler_is_of_first_order(dim, c_squared):
    problem = SineProblem(dim, c_squared, linear=-1, cubic=1)
    limit = explicit(problem, 8, np.linspace(0, 0.3, 11))
    errors = [
        np.abs(linearly_implicit_euler(problem, 8, 0.3 / n, n)[..., :: n // 10] - limit).max()
        for n in (50, 100, 200)
    ]
    assert orders(errors) == pytest.approx(1, abs=0.1)


def test_linearly_implicit_euler_is_stable_far_past_the_explicit_limit():
    u = linearly_implicit_euler(SineProblem(1, 1, linear=-1, cubic=-1), 200, 0.1, 30)
    assert np.abs(u).max() <= 1


def test_refining_an_ill_posed_problem_makes_it_explode_sooner():
    problem, times = SineProblem(1, -1, linear=-1, cubic=1), np.arange(1, 15) / 20
    lasted = [np.isfinite(explicit(problem, n, times)).all(axis=0).sum() for n in (20, 50, 100)]
    assert lasted[0] == len(times) > lasted[1] > lasted[2] > 0
