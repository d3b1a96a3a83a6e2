"""Theorem 6.1: E[H] is twice differentiable, solves the equation, and meets its initial data."""

import numpy as np
import pytest
from oracles import Case
from solutions import general, travelling_wave
from tolerances import assert_agrees

import branchwave as bw

DIMS = [1, 2, 3]
POINT = (0.2 + 0.1j, -0.3, 0.1j)
SAMPLES = {"classic": 2**19, "qmc": 2**15}


def over_dimensions_and_methods(test):
    test = pytest.mark.parametrize("dim", DIMS)(pytest.mark.parametrize("method", SAMPLES)(test))
    return pytest.mark.false_alarm(2e-6)(test)


def cubic(dim):
    """A problem with no known solution."""
    return Case(c=0.5 + 0.3j, a={0: 1j, 1: -1, 3: 0.5}, q={}, rate=0, z=POINT[:dim], t=0.4)


def estimates(problem, t, method, derivatives):
    """Values and standard errors, which are independent since each has its own seed."""
    z = POINT[: problem.dim]
    results = [
        bw.solve(problem, z, t, method=method, samples=SAMPLES[method], derivative=names, seed=seed)
        for seed, names in enumerate(derivatives)
    ]
    values, errors = [u.value.item() for u in results], [u.stderr.item() for u in results]
    return np.array(values), np.array(errors)


@over_dimensions_and_methods
def test_the_equation_holds(alpha, dim, method):
    case = cubic(dim)
    derivatives = [(), ("t", "t"), *((f"z{k + 1}",) * 2 for k in range(dim))]
    values, errors = estimates(case.problem, case.t, method, derivatives)
    u, u_tt, laplacian = values[0], values[1], values[2:].sum()
    f = np.polynomial.Polynomial([case.a.get(k, 0) for k in range(4)])
    stderr = np.linalg.norm(errors * np.abs([f.deriv()(u), 1, *[case.c**2] * dim]))
    assert stderr < 0.02 * abs(f(u))
    assert_agrees(u_tt - case.c**2 * laplacian - f(u), stderr, alpha)


@over_dimensions_and_methods
def test_both_initial_conditions_are_met_in_the_limit(alpha, dim, method):
    case, t = cubic(dim), 1e-7  # so that the terms of order t² and t are far below the noise
    z = np.array(case.z)
    values, errors = estimates(case.problem, t, method, [(), ("t",)])
    assert errors.max() < 0.01
    assert_agrees(values - [case.phi(z), case.psi(z)], errors + t, alpha)
    at_zero, _ = estimates(case.problem, 0, method, [(), ("t",)])
    np.testing.assert_allclose(at_zero, [case.phi(z), case.psi(z)], rtol=1e-13)


@pytest.mark.parametrize("family", [travelling_wave, general])
@over_dimensions_and_methods
@pytest.mark.slow_cases("2-general", "3-general")
def test_derivatives_match_closed_forms(alpha, family, dim, method):
    known, last = family(dim), f"z{dim}"
    derivatives = [("t",), (last,), ("z1", last), ("z1", "t"), ("t", "t")]
    values, errors = estimates(known.problem, 0.4, method, derivatives)
    assert errors.max() < 0.02
    exact = [known.at(POINT[:dim], 0.4, *names) for names in derivatives]
    assert_agrees(values - exact, errors, alpha)


@pytest.mark.parametrize(
    ("data", "derivative"),
    [
        ({"phi": "heaviside(z1)"}, ("z1",)),
        ({"phi": "abs(z1)"}, ("t", "t")),
        ({"psi": "sign(z1)"}, ("t",)),
        ({"phi": "abs(z1)", "dim": 3}, ("z1",)),
    ],
)
def test_data_too_rough_for_the_derivative_are_refused(data, derivative):
    """Differentiating along a tree would miss the delta, and converge to a wrong value."""
    problem = bw.Problem(f="-u^3", **data)
    with pytest.raises(bw.ProblemError, match="derivative"):
        bw.solve(problem, [0.2] * problem.dim, 0.5, derivative=derivative, samples=1024, seed=1)
