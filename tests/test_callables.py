"""Data given as Python callables or SymPy expressions: traced where possible, else called."""

import cmath
import math
import pickle
import warnings
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
import untraced
from scipy import interpolate, special

import branchwave as bw
from branchwave._input.trace import _UFUNCS

REAL = np.linspace(-2.9, 3.1, 41)
COMPLEX = REAL + 0.3j * np.cos(7 * REAL)
GRID = np.linspace(-5, 5, 201)
CLIP_TAKES_MIN = np.lib.NumpyVersion(np.__version__) >= "2.1.0"
X, Y = sympy.symbols("x y")


def values(problem, *coordinates):
    z = np.stack(coordinates, axis=-1).astype(complex)
    return problem._compiled.evaluate("phi", z, np.zeros(len(z)), np.zeros(len(z), complex))


def assert_close(actual, expected):
    np.testing.assert_allclose(actual, expected, rtol=1e-12, atol=1e-14)


def in_place(x):
    x *= 2
    x += 1
    return np.sin(x, out=x)


@pytest.mark.parametrize("ufunc", _UFUNCS, ids=lambda ufunc: ufunc.__name__)
def test_every_ufunc_is_traced(ufunc):
    def phi(x, y):
        args = (x > 0, y > 0) if ufunc.__name__.startswith(("bitwise", "invert")) else (x, y)
        return ufunc(*args[: ufunc.nin])

    problem = bw.Problem(phi=phi, dim=2)
    assert isinstance(problem.phi, str)
    y = np.cos(5 * REAL)
    with np.errstate(all="ignore"):
        expected = phi(REAL, y)
    defined = np.isfinite(expected)
    assert_close(values(problem, REAL, y)[defined], expected[defined])


@pytest.mark.parametrize(
    "phi",
    [
        lambda x: 2,
        lambda x: -(x**2) + (-x) ** 3 - -x + (-2) * -x,
        lambda x: 1 / (2 * (x + 9)) / (3 / (x + 8)) - (x - (1 - x)),
        lambda x: 2**-x * (2**x) ** 2 * 2j**2 * (x + 4) ** -0.5 * 1j**x,
        lambda x: (1 - 2j) * x - (3 + 1j) + x / 2j + np.float32(0.1) * np.array(3),
        lambda x: np.where((x.real > -1) & ~(x.real > 2) | (x.real < -2), np.exp(x), 0),
        lambda x: 1.0 * (x.real > 50) + 1.0 * (x.real > 0) + (x.real > 1).astype(float),
        lambda x: ((x.real > 0) + (x.real > 1)) * x,
        lambda x: np.select([x.real < 0, x.real < 1], [x, x**2], 7),
        lambda x: np.sinc(x) + np.heaviside(x.real, 1) + np.heaviside(x.real - 1, 0.5),
        lambda x: np.clip(x.real, -1, 2) + x.real.clip(0, None) + np.clip(x.real, -np.inf, 1),
        lambda x: x.real.clip(min=0) + x.real.clip(max=1) + np.clip(x.real, a_min=0, a_max=1),
        pytest.param(
            lambda x: np.clip(x.real, min=0) + np.clip(x.real, max=1),
            marks=pytest.mark.skipif(not CLIP_TAKES_MIN, reason="new in NumPy 2.1"),
        ),
        lambda x: np.sign(x) + np.sign(1j * x),
        lambda x: x.conj() * np.real(x) + np.imag(x) + abs(x) + x.conjugate().imag,
        lambda x: np.zeros_like(x) + np.ones_like(x) + np.full_like(x, 3),
        lambda x: np.polyval([1, -2, 3], x) + sum(np.sin(k * x) / k for k in range(1, 400)),
        lambda x: np.sin(np.asarray(x)),
        lambda x, scale=2: scale * x,
        in_place,
    ],
)
def test_traced(phi):
    problem = bw.Problem(phi=phi)
    assert isinstance(problem.phi, str)
    for x in REAL, COMPLEX:
        np.testing.assert_allclose(values(problem, x), phi(x.copy()), rtol=1e-11, atol=1e-12)


def test_a_trace_takes_the_same_side_of_a_cut_as_a_formula():
    assert bw.Problem(phi=lambda x: np.sqrt(-x)) == bw.Problem(phi="sqrt(-z)")


def test_a_traced_callable_gives_the_bits_of_its_formula():
    traced = bw.Problem(f=lambda u: -np.sin(u), phi=lambda x, y: np.sin(x) * y, dim=2)
    assert traced == bw.Problem(f="-sin(u)", phi="sin(z1)*z2", dim=2)


def doubling(x):
    for _ in range(200):
        x = (x + x) / 2
    return x


def nesting(x):
    for _ in range(300):
        x = np.sin(x)
    return x


def masking(x):
    x[x < 0] = 0
    return x


@pytest.mark.parametrize(
    ("phi", "expected"),
    [
        (untraced.j0, special.j0(REAL)),
        (interpolate.CubicSpline(GRID, GRID**3), REAL**3),
        (lambda x: np.interp(x, GRID, 2 * GRID), 2 * REAL),
        (math.sin, np.sin(REAL)),
        (cmath.exp, np.exp(REAL)),
        (mpmath.erf, special.erf(REAL)),
        (lambda x: x if x > 0 else 0, np.maximum(REAL, 0)),
        (lambda x: max(x, 0), np.maximum(REAL, 0)),
        (lambda x: x if isinstance(x, np.ndarray) else -x, REAL),
        (lambda x: np.linalg.norm([x, 2 * x]), np.sqrt(5) * abs(REAL)),
        (lambda x: np.floor(x).astype(np.int8), np.floor(REAL)),
        (lambda x: [Fraction(1, 2)] * len(x), 0.5),
        (lambda x: x[:, None], REAL),
        (lambda x: 3 + 0 * len(x), 3),
        (doubling, REAL),
        (nesting, nesting(REAL)),
        (masking, np.maximum(REAL, 0)),
    ],
)
def test_opaque(phi, expected):
    problem = bw.Problem(phi=phi)
    assert problem.phi is phi
    assert_close(values(problem, REAL), expected)
    assert_close(values(problem, REAL[:1]), np.ravel(expected)[0])


def test_real_rows_arrive_as_floats_whatever_their_neighbours():
    problem = bw.Problem(phi=lambda x: np.full(len(x), x.dtype == float))
    assert values(problem, np.array([1, 1j, 2, 3 + 1j])).tolist() == [1, 0, 1, 0]


@pytest.mark.parametrize("phi", [np.sqrt, np.log, np.arccosh, lambda x: x**1.5])
def test_opaque_and_traced_agree_off_the_real_domain(phi):
    hidden = bw.Problem(phi=lambda x: phi(x[:]))
    assert callable(hidden.phi)
    assert_close(values(hidden, REAL), values(bw.Problem(phi=phi), REAL))


@pytest.mark.parametrize(
    "phi",
    [
        untraced.j0,
        math.sin,
        lambda x: x if x > 0 else 0,
        lambda x: np.sin(x.astype(float)),
        lambda x: np.interp(x, GRID, GRID),
        interpolate.CubicSpline(GRID, GRID),
        interpolate.make_interp_spline(GRID, GRID),
    ],
)
def test_imaginary_parts_are_never_dropped(phi):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        with pytest.raises(bw.ProblemError, match="phi cannot take complex arguments"):
            bw.solve(bw.Problem(phi=phi, c=1j), 0.5, 0.5, samples=1000, seed=1)


@pytest.mark.parametrize(
    ("phi", "message"),
    [
        (lambda x: x[1:], "phi returned shape"),
        (lambda x: np.stack([x, x]), "phi returned shape"),
        (lambda x: None, "phi must return numbers, but returned None"),
        (lambda x: "1", "phi must return numbers"),
        (lambda x: x / np.linalg.norm(x), "its own point alone"),
        (lambda x: np.ma.masked_less(x[:], 0.5), "phi"),
    ],
)
def test_bad_results(phi, message):
    with pytest.raises(bw.ProblemError, match=message):
        bw.solve(bw.Problem(phi=phi), 0.5, 0.5, samples=1000, seed=1)


@pytest.mark.parametrize("c", [1, 1j])
@pytest.mark.parametrize("kind", [KeyError, TypeError, ValueError])
def test_own_exception_reaches_the_caller(kind, c):
    error = kind("no such array")

    def phi(x):
        raise error

    with pytest.raises(kind) as caught:
        bw.solve(bw.Problem(phi=phi, c=c), 0, 1, samples=1000, seed=1)
    assert caught.value is error


@pytest.mark.parametrize(
    "grad_phi",
    [
        None,
        lambda x, y: (y * np.cos(x), np.sin(x)),
        lambda x, y: np.stack([y * np.cos(x), np.sin(x)]),
        lambda x, y: np.stack([y * np.cos(x), np.sin(x)], axis=-1),
        lambda x, y: [y * math.cos(x), math.sin(x)],
        [lambda x, y: y * np.cos(x), lambda x, y: np.sin(x)],
    ],
)
def test_gradient_of_an_opaque_phi(grad_phi):
    def solve(**data):
        problem = bw.Problem(dim=2, **data)
        return bw.solve(problem, [0.3, 1], 0.5, method="classic", samples=2000, seed=1).value

    hidden = solve(phi=lambda x, y: np.sin(x[:]) * y, grad_phi=grad_phi)
    assert abs(hidden - solve(phi="sin(x)*y")) < (1e-7 if grad_phi is None else 1e-12)


def test_gradient_of_the_wrong_length():
    problem = bw.Problem(phi=lambda x, y: x[:] * y, grad_phi=lambda x, y: (y, x, x), dim=2)
    with pytest.raises(bw.ProblemError, match="grad_phi must return 2 arrays"):
        bw.solve(problem, [0, 0], 1, samples=1000, seed=1)


@pytest.mark.parametrize(
    "phi",
    [
        sympy.sech(sympy.I * X / sympy.sqrt(6)) ** 2 * -sympy.sqrt(sympy.Rational(2, 3)),
        (0.1 + 0.2) * X - sympy.E * sympy.pi * Y / (X + 7) ** 2 / 3 + 1 / (Y + 2),
        (X + 4) ** sympy.Rational(-3, 2) + 2 ** (X * Y) + sympy.gamma(sympy.Rational(1, 3)),
        sympy.Piecewise((X, (X > 0) & (Y < 0)), (Y, (X < -1) | (X > 2)), (1, True)),
        sympy.Max(X, Y, 0) + sympy.Abs(X) + sympy.Heaviside(X) + sympy.sinc(X) + sympy.acot(Y + 2),
        sympy.Derivative(sympy.sin(X * Y), X),
    ],
)
def test_sympy_becomes_text(phi):
    problem = bw.Problem(phi=phi, dim=2)
    assert isinstance(problem.phi, str)
    x, y = REAL[::5], np.cos(5 * REAL[::5])
    expected = [complex(phi.doit().subs({X: a, Y: b})) for a, b in zip(x, y, strict=True)]
    assert_close(values(problem, x, y), expected)


def test_sympy_constants_are_not_mistaken_for_params():
    i, e = sympy.symbols("I E")
    problem = bw.Problem(phi=i * sympy.I + e * sympy.E, params={"I": 2, "E": 3})
    assert_close(values(problem, REAL), 2j + 3 * np.e)


def test_sympy_special_functions_are_called():
    phi = sympy.besselj(0, sympy.Symbol("k") * X) + (0.1 + 0.2) * sympy.erf(X)
    problem = bw.Problem(phi=phi, params={"k": 2})
    assert_close(values(problem, COMPLEX), special.jv(0, 2 * COMPLEX) + 0.3 * special.erf(COMPLEX))
    assert pickle.loads(pickle.dumps(problem)) == problem


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"phi": sympy.Symbol("e") * X}, "unknown symbol e"),
        ({"phi": Y}, "unknown symbol y"),
        ({"phi": sympy.Function("g")(X)}, "cannot be evaluated"),
        ({"phi": sympy.oo * X}, "not finite"),
        ({"phi": sympy.Eq(X, 1)}, "one scalar expression"),
        ({"phi": sympy.Lambda((X, Y), X)}, r"function of \(z\)"),
        ({"f": sympy.airyai(sympy.Symbol("u"))}, "formulas lack"),
    ],
)
def test_bad_sympy(arguments, message):
    with pytest.raises(bw.ProblemError, match=message):
        bw.Problem(**arguments)
