"""A traced or SymPy function keeps the digits and the range of the original."""

import math

import mpmath
import numpy as np
import pytest
import sympy
from sympy.codegen import cfunctions

import branchwave as bw

SMALL = [1e-300, -1e-17, 1e-15, 3e-9, -1e-4, 1e-12j, 1e-9 - 2e-9j, -3e-16 + 1e-15j]
ORDINARY = [0.3, -0.9, -1.1 + 1j, 2 - 5j, 30]
X, U = sympy.symbols("x u")


def evaluate(problem, part, points):
    assert isinstance(getattr(problem, part), str)
    points = np.array(points, complex)
    return problem._compiled.evaluate(part, points[:, None], np.zeros(len(points)), points)


def assert_exact(actual, function, points):
    with mpmath.workdps(60):
        expected = [complex(function(mpmath.mpmathify(point))) for point in points]
    np.testing.assert_allclose(actual, expected, rtol=2e-15, atol=0, equal_nan=False)


@pytest.mark.parametrize(
    ("part", "given"),
    [
        ("phi", np.expm1),
        ("phi", "expm1(z)"),
        ("phi", cfunctions.expm1(X)),
        ("f", np.expm1),
        ("f", cfunctions.expm1(U)),
    ],
    ids=str,
)
def test_expm1(part, given):
    points = [*SMALL, *ORDINARY, 709, -40, -740, -1500, -1e300, -2000 + 1j, 1e-9 + 2j * math.pi]
    assert_exact(evaluate(bw.Problem(**{part: given}), part, points), mpmath.expm1, points)


@pytest.mark.parametrize("phi", [np.log1p, "log1p(z)", cfunctions.log1p(X)], ids=str)
def test_log1p(phi):
    points = [*SMALL, *ORDINARY, -1 + 1e-15, -2, -7.5, 1e17, 1e300]
    problem = bw.Problem(phi=phi)
    assert_exact(evaluate(problem, "phi", points), mpmath.log1p, points)
    assert evaluate(problem, "phi", [-1]).real == -np.inf


def test_hypot_does_not_overflow_or_underflow():
    points = [-700, -400, 0.5, 400, 700]
    values = evaluate(bw.Problem(phi=lambda x: np.hypot(np.exp(x), 2 * np.exp(x))), "phi", points)
    assert_exact(values, lambda x: mpmath.sqrt(5) * mpmath.exp(x), points)


@pytest.mark.parametrize(
    ("phi", "z", "exact"),
    [
        (lambda x: np.logaddexp(0, x), 800, 800),
        (lambda x: np.logaddexp(0, x), -50, math.exp(-50)),
        (X * (1 - sympy.cos(sympy.Rational(1, 10**9))), 2, 1e-18),
        (X * sympy.log(1 + sympy.Rational(1, 10**20)), 1, 1e-20),
    ],
)
def test_values_that_a_plain_spelling_would_lose(phi, z, exact):
    assert bw.solve(bw.Problem(phi=phi), z, 0).value == pytest.approx(exact, rel=1e-14, abs=0)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize(
    ("phi", "exact", "points"),
    [
        (np.sinc, mpmath.sincpi, [1e-9, 1e-5j, 0.07, 0.09]),
        (sympy.sinc(X), mpmath.sinc, [1e-9, 1e-3, 0.249, 0.251]),
        (np.expm1, mpmath.expm1, [1e-15, -0.99, -1.01, -40]),
        (np.log1p, mpmath.log1p, [1e-15, -0.5, 1e17]),
    ],
    ids=["np.sinc", "sympy.sinc", "expm1", "log1p"],
)
def test_derivatives(phi, exact, points, order):
    u = bw.solve(bw.Problem(phi=phi), points, 0, derivative=["z"] * order)
    with mpmath.workdps(80):
        expected = [complex(mpmath.diff(exact, point, order)) for point in points]
    np.testing.assert_allclose(u.value, expected, rtol=1e-12, atol=0)


@pytest.mark.parametrize(
    ("data", "exact"),
    [
        ({"f": lambda u: -np.expm1(u), "phi": 1e-15}, 1e-15 * math.cos(1)),
        ({"f": lambda u: -np.expm1(u), "phi": -2000}, -1999.5),
        ({"phi": lambda x: np.log1p(1e-17 * np.cos(x))}, 1e-17 * math.cos(1)),
    ],
)
def test_solutions(data, exact):
    """Seven errors of Student's t with 15 degrees: a false alarm in 4e-6 of seeds."""
    u = bw.solve(bw.Problem(**data), 0, 1, atol=0, rtol=1e-4, seed=1)
    assert u.reliable
    assert abs(u.value - exact) <= 7 * u.stderr + 1e-14 * abs(exact)
