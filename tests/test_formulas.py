"""Formulas as users write them, and the data on which the trees are not to be trusted."""

import cmath
import math

import numpy as np
import pytest
import sympy
import untraced
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special
from scipy.interpolate import CubicSpline, RegularGridInterpolator
from sympy.printing.mathematica import mathematica_code

import branchwave as bw

Z = 0.7 + 0.2j


def value(phi, z=Z, **options):
    return complex(bw.solve(bw.Problem(phi=phi, **options), z, 0).value)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("np.exp(-x**2/2) * math.pi", cmath.exp(-(Z**2) / 2) * math.pi),
        ("4 ArcTan[E^(z/Sqrt[3])]", 4 * cmath.atan(cmath.exp(Z / 3**0.5))),
        ("Rational(2, 3)*I*sech(z)**2", 2j / 3 / cmath.cosh(Z) ** 2),
        (
            r"\frac{\sin(2\pi z)}{1 + e^{-iz}}",
            cmath.sin(2 * math.pi * Z) / (1 + cmath.exp(-1j * Z)),
        ),
        ("5z(1 - z)² + √z", 5 * Z * (1 - Z) ** 2 + cmath.sqrt(Z)),
        ("sin^2 z cos 2z", cmath.sin(Z) ** 2 * cmath.cos(2 * Z)),
        ("|z| if 0 < z <= 1 else (1.5e-07+2j)", abs(Z)),
        ("where((z < 0) | (z > 1), z, (1.5e-07+2j))", 1.5e-07 + 2j),
    ],
)
def test_spellings(text, expected):
    assert value(text) == pytest.approx(expected, rel=1e-14)


def test_params_shadow_constants_and_match_greek_letters():
    assert value("e λ + i", params={"e": 2, "lambda": 3, "i": 4}) == 10


@pytest.mark.parametrize("text", ["z1 + 2 z2 + 4 z3", "x + 2y + 4z", "x₁ + 2x_2 + 4x3"])
def test_coordinates(text):
    assert value(text, [1, 10, 100], dim=3) == 421


X = sympy.Symbol("x")
EXPRESSIONS = st.recursive(
    st.sampled_from([X, X + 2, X / 3, sympy.I * X, sympy.pi - X, sympy.Rational(-2, 5) * X]),
    lambda inner: st.one_of(
        st.builds(lambda a, b: a - b, inner, inner),
        st.builds(lambda a, b: a * b, inner, inner),
        st.builds(lambda a, b: a / (b + 7), inner, inner),
        st.builds(lambda a, n: (a + 7) ** n, inner, st.sampled_from([-2, 2, sympy.Rational(1, 3)])),
        st.builds(
            lambda f, a: f(a / 9), st.sampled_from([sympy.sin, sympy.exp, sympy.tanh]), inner
        ),
    ),
    max_leaves=5,
)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(EXPRESSIONS)
def test_what_sympy_prints_is_read_back(expression):
    expected = complex(expression.evalf(30, subs={X: Z}))
    for printer in str, mathematica_code, sympy.latex:
        assert value(printer(expression)) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"psi": "cos(z))"}, r"psi: .*closes nothing.*\n    cos\(z\)\)\n          \^"),
        ({"phi": "coss(z)"}, "did you mean 'cos"),
        ({"phi": "sin(z - t)"}, "cannot depend on the time"),
        ({"phi": "x*z", "dim": 2}, "z1, z2 or x, y"),
        ({"phi": "z/2pi"}, "ambiguous"),
        ({"phi": "1,5*z"}, "with a point"),
        ({"c": "2z"}, "must be a constant"),
        ({"params": {"x": 1}}, "coordinate"),
        ({"f": "u_xx"}, "first derivatives only"),
        ({"f": "u^70"}, "at most 64"),
        ({"phi": "(" * 300 + "z" + ")" * 300}, "nested"),
        ({"phi": "z+" * 60_000 + "z"}, "100,000"),
    ],
)
def test_mistakes_are_explained(options, message):
    with pytest.raises(bw.ProblemError, match=message):
        bw.Problem(**options)


def test_long_and_deep_formulas_work():
    assert value("+".join(["z"] * 30_000), 2) == 60_000
    assert value("(1+" * 256 + "z" + ")" * 256, 2) == 258


def solve(options, z, **settings):
    return bw.solve(bw.Problem(**options), z, 1, samples=2**14, seed=1, **settings)


@pytest.mark.parametrize(
    ("options", "z", "cause"),
    [
        ({"phi": "Heaviside(x)", "dim": 2}, [0.5, 0], "phi jumps"),
        ({"phi": "x^2 + y^2 + z^2 < 0.002", "dim": 3}, [0.5, 0, 0], "phi jumps"),
        ({"phi": lambda x, y: np.floor(x / 4), "dim": 2}, [0.5, 0], "phi jumps"),
        ({"phi": "sqrt(x + i y)", "dim": 2}, [-2, 0.5], "branch cut"),
        ({"psi": "tan(z)"}, 1, "psi has a pole"),
        ({"psi": special.gamma}, 0.5, "psi has a pole"),
        ({"phi": "exp(-abs(z)^2)", "c": 1j}, 0.5, "not holomorphic"),
    ],
)
def test_silent_failures_are_flagged(options, z, cause):
    with pytest.warns(bw.ReliabilityWarning, match=cause):
        assert not solve(options, z).reliable


GRID = np.linspace(-2, 2, 41)
MEASURED = RegularGridInterpolator((GRID, GRID), np.outer(np.cos(GRID), np.exp(-(GRID**2))))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("options", "z"),
    [
        ({"phi": "Heaviside(z)", "psi": "sign(z)"}, 0.5),
        ({"phi": "where(x^2 + y^2 < 1, exp(-1/(1 - x^2 - y^2)), 0)", "dim": 2}, [0.5, 0]),
        ({"phi": "abs(x) + sin(y)/y", "dim": 2}, [0.5, 0.1]),
        ({"phi": lambda x, y: np.interp(x + y, GRID, np.cos(GRID)), "dim": 2}, [0.5, 0]),
        ({"phi": lambda x, y: MEASURED((x, y)), "dim": 2}, [0.5, 0]),
        ({"phi": lambda x, y, z: untraced.j0(np.sqrt(x * x + y * y + z * z)), "dim": 3}, [0.5] * 3),
        ({"phi": lambda z: special.airy(z)[0], "psi": untraced.erf, "c": 1j}, 0.5),
    ],
)
def test_ordinary_data_are_trusted(options, z):
    assert solve(options, z).reliable


@pytest.mark.parametrize("phi", ["abs(z)", lambda z: np.interp(z, GRID, np.cos(GRID))])
def test_a_kink_has_one_derivative_but_not_two(phi):
    assert np.isfinite(solve({"phi": phi}, 0.25, derivative=("z1",)).value)
    with pytest.raises(bw.ProblemError, match="too rough"):
        solve({"phi": phi}, 0.25, derivative=("z1", "z1"))


def test_a_cubic_spline_has_two_derivatives():
    spline = CubicSpline(GRID, np.cos(GRID))
    u = solve({"phi": spline}, 0.25, derivative=("z1", "z1"))
    assert u.value == pytest.approx(spline([-0.75, 1.25], 2).mean(), abs=1e-6)
