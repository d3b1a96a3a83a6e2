"""The elementary functions against mpmath, on ordinary and extreme arguments."""

import re

import mpmath
import numpy as np
import pytest

from branchwave import _core

INF, NAN = np.inf, np.nan
# Errors are counted in units of 2^-52 times the modulus of the result.
EPSILON = np.finfo(float).eps
ULPS = 4
SMALLEST_NORMAL, LARGEST = np.finfo(float).tiny, np.finfo(float).max

CIRCULAR = ["sin", "cos", "tan", "cot", "sec", "csc"]
HYPERBOLIC = ["sinh", "cosh", "tanh", "coth", "sech", "csch"]
INVERSE = ["asin", "acos", "atan", "asinh", "acosh", "atanh"]
NAMES = [*CIRCULAR, *HYPERBOLIC, *INVERSE, "exp", "log", "sqrt", "abs", "sign"]

# On the axes a formula is compiled differently if the zero part is known beforehand.
ROUTES = {"real": ["x", "re(x)"], "imaginary": ["x", "i*im(x)"], "complex": ["x"]}


def evaluate(formula, x, y=0):
    problem = _core.Problem(f="0", phi=formula, psi="0", c=1, dim=2, damping=0, params={})
    z = np.stack(np.broadcast_arrays(np.atleast_1d(x), y), axis=-1).astype(complex)
    return problem.evaluate("phi", z, np.zeros(len(z)), np.zeros(len(z), complex))


def reference(name, z):
    """mpmath's value, with each cut closed from above or from the right, as NumPy closes it."""
    argument = z.real if z.imag == 0 else z
    value = mpmath.mpc(getattr(mpmath, {"abs": "fabs"}.get(name, name))(argument))
    if z.imag == 0 and name in ("asin", "acos", "atanh"):
        return mpmath.mpc(value.real, abs(value.imag) * (-1 if name == "acos" else 1))
    if z.real == 0 and name in ("atan", "asinh"):
        return mpmath.mpc(abs(value.real), value.imag)
    return value


def precision(z):
    """Enough bits for mpmath to tell 1 + z^2 from both 1 and z^2."""
    return mpmath.workprec(120 + 2 * max(abs(int(np.frexp(part)[1])) for part in (z.real, z.imag)))


def assert_accurate(values, exact, arguments, ulps=ULPS):
    compared = 0
    for value, wanted, argument in zip(values, exact, arguments, strict=True):
        if abs(wanted) <= LARGEST:
            error = abs(value - wanted) / (EPSILON * max(abs(wanted), SMALLEST_NORMAL))
            assert error <= ulps, f"{value} at {argument} is {float(error):.3g} ulp out"
            compared += 1
        else:
            assert not np.isfinite(value) or abs(value / 2) > LARGEST / 2, argument
    assert compared > len(values) / 3


def reals(rng, count):
    """Ordinary numbers, all magnitudes, and the neighbourhoods of zeros, poles and overflow."""
    sizes = [
        rng.uniform(0, 4, 3 * count),
        10 ** rng.uniform(-9, 10, count),
        10 ** rng.uniform(-320, 308, count),
        1 + rng.choice([-1, 1], count) * 10 ** rng.uniform(-15, -1, count),
        rng.integers(1, 1000, count) * np.pi / 2,
        rng.uniform(690, 750, count),
        [1e22, 709.7, 710.4, 1.7e308, 5e-324],
    ]
    sizes = rng.permutation(np.concatenate(sizes))
    return sizes * rng.choice([-1, 1], len(sizes))


def arguments(region, seed, count=30):
    rng = np.random.default_rng(seed)
    x = reals(rng, count)
    if region != "complex":
        return x * (1 + 0j if region == "real" else 1j)
    turned = reals(rng, count // 3)
    turned = turned * np.exp(2j * np.pi * rng.random(len(turned)))
    return np.concatenate([x + 1j * reals(rng, count), turned])


@pytest.mark.parametrize("region", ROUTES)
@pytest.mark.parametrize("name", NAMES)
def test_functions_are_accurate_wherever_they_are_finite(name, region):
    points = arguments(region, seed=1)
    exact = []
    for z in points.tolist():
        with precision(z):
            exact.append(reference(name, z))
    for route in ROUTES[region]:
        assert_accurate(evaluate(f"{name}({route})", points), exact, points)


@pytest.mark.parametrize("name", [*INVERSE, "log", "sqrt"])
def test_cuts_are_numpys_whatever_the_sign_of_zero(name):
    x = np.array([-3.0, -0.5, 0.5, 3.0])
    function = getattr(np, name.replace("a", "arc", 1) if name in INVERSE else name)
    for z, known in [(x + 0j, "re(-x)"), (0.0 + 1j * x, "i*im(-x)")]:
        for route in ["-x", "-conj(conj(x))", known]:
            np.testing.assert_allclose(evaluate(f"{name}({route})", -z), function(z), rtol=1e-15)
        signed = np.conj(z) if known == "re(-x)" else -np.conj(z)
        np.testing.assert_allclose(evaluate(f"{name}(x)", signed), function(z), rtol=1e-15)


@pytest.mark.parametrize("region", ROUTES)
def test_division_is_accurate_at_every_scale(region):
    x, y = arguments("complex", seed=2), arguments(region, seed=3)
    x = x[: len(y)]
    with mpmath.workprec(120):
        exact = [mpmath.mpc(a) / mpmath.mpc(b) for a, b in zip(x, y, strict=True)]
        for route in ROUTES[region]:
            assert_accurate(evaluate(f"y/({route})", y, x), exact, y)


@pytest.mark.parametrize("divisor", [3, 49, 0.1, -7e100])
def test_division_by_a_constant_rounds_as_division_does(divisor):
    x = np.append(np.random.default_rng(4).normal(size=1000), [divisor, INF])
    assert np.array_equal(evaluate(f"x/({divisor})", x).real, x / divisor)


@pytest.mark.parametrize("exponent", [-11, -2, -1.5, -0.5, 1 / 3, 0.5, 2, 2.5, 3, 7, 20, 1 + 2j])
@pytest.mark.parametrize("region", ROUTES)
def test_powers_are_as_accurate_as_their_condition_allows(region, exponent):
    points = arguments(region, seed=5, count=12)
    # Re(w) arg z is rounded three times, each by up to pi |w| / 2; Im(w) ln|z| likewise.
    ulps = ULPS + 1.5 * np.pi * abs(exponent)
    if exponent.imag:
        points = points[np.abs(np.log(np.abs(points))) < np.pi]
    with mpmath.workprec(120):
        exact = [mpmath.mpc(z) ** exponent for z in points]
        for route in ROUTES[region]:
            for power in [f"({exponent})", "y"]:
                values = evaluate(f"({route})^{power}", points, exponent)
                assert_accurate(values, exact, points, ulps)


def test_powers_of_positive_numbers_are_accurate_for_any_exponent():
    rng = np.random.default_rng(6)
    x, y = 10 ** rng.uniform(-1, 1, 1000), rng.uniform(-100, 100, 1000)
    with mpmath.workprec(120):
        exact = [mpmath.mpf(a) ** b for a, b in zip(x, y, strict=True)]
        assert_accurate(evaluate("x^y", x, y), exact, x, ulps=2)


EXACT = [
    ("sqrt(x)", -4, 0, 2j),
    ("sqrt(-x)", 4, 0, 2j),
    ("sqrt(x)", 0, 0, 0),
    ("sqrt(-x*conj(x))", 3 + 4j, 0, 5j),
    ("log(x)", -1, 0, np.pi * 1j),
    ("log(x)", 1, 0, 0),
    ("log(x)", 0, 0, -INF),
    ("x^y", 0, 0, 1),
    ("x^y", 0, 2.5, 0),
    ("x^y", 0, 2 + 1j, 0),
    ("x^2.5", 0, 0, 0),
    ("x^y", -2, 3, -8),
    ("x^y", 10, 22, 1e22),
    ("10^15 + 3^30 + x", 0, 0, 10**15 + 3**30),
    ("x^(1/3)", 8, 0, 2),
    ("x^-2", 1e200 + 1e200j, 0, 0),
    ("x/y", 1e200, 1e200 + 1e200j, 0.5 - 0.5j),
    ("tanh(x)", 800 + 1j, 0, 1),
    ("tanh(x)", -INF, 0, -1),
    ("tan(x)", 1 + 800j, 0, 1j),
    ("sech(x)^2", 800 + 1j, 0, 0),
    ("1/cosh(x)^2", 800 + 1j, 0, 0),
    ("1/(1 + exp(x))", 800, 0, 0),
    ("exp(x)", -INF, 0, 0),
    ("exp(-1/x^2)", 0, 0, 0),
    ("exp(-x^-2)", 0, 0, 0),
    ("exp(-cosh(x))", 800, 0, 0),
    ("tanh(exp(x))", 800, 0, 1),
    ("atan(exp(x))", 800, 0, np.pi / 2),
    ("acot(x)", 0, 0, np.pi / 2),
    ("acos(x)", 1, 0, 0),
    ("asin(x)", -1, 0, -np.pi / 2),
    ("atanh(x)", 1, 0, INF),
    ("sign(x)", 0, 0, 0),
    ("sign(x)", -INF, 0, -1),
    ("Heaviside(x)", 0, 0, 0.5),
    ("where(abs(x) > 0, sin(x)/x, 1)", 0, 0, 1),
]


@pytest.mark.parametrize(("formula", "x", "y", "expected"), EXACT)
def test_special_values_are_exact(formula, x, y, expected):
    assert evaluate(formula, x, y) == expected
    if np.isreal(x) and np.isreal(y):
        assert evaluate(re.sub(r"\b[xy]\b", r"re(\g<0>)", formula), x, y) == expected


@pytest.mark.parametrize("route", ["x", "re(x)"])
def test_nan_is_passed_on(route):
    calls = [f"{name}(#)" for name in [*NAMES, "Heaviside"]]
    others = ["min(#, 1)", "min(1, #)", "max(#, 1)", "max(1, #)", "1/#", "#^2.3", "#^11", "2^#"]
    for formula in calls + others:
        assert np.isnan(evaluate(formula.replace("#", route), NAN)), formula
