"""SymPy input means what it does to SymPy."""

from dataclasses import replace

import numpy as np
import pytest
import sympy
from scipy import special

import branchwave as bw
from branchwave._input.lambdified import Lambdified

X, T, N = sympy.symbols("x t n")
U = sympy.Function("u")


def assert_means(problem, expression, points):
    wanted = [complex(expression.subs(X, x).evalf()) for x in points]
    np.testing.assert_allclose(bw.solve(problem, points, 0, seed=1).value, wanted, rtol=1e-11)


@pytest.mark.parametrize(
    "phi",
    [
        1 / sympy.uppergamma(sympy.Rational(1, 3), X),
        sympy.lowergamma(sympy.Rational(4, 3), X**2) ** 2,
        X / sympy.beta(X + 3, sympy.Rational(1, 3)),
        sympy.jn(2, X) + sympy.yn(1, X),
        sympy.besselj(31, X) + sympy.elliptic_k(X / 5),
        sympy.hyper([1], [sympy.Rational(1, 3)], X),
        sympy.factorial(X) + sympy.loggamma(X),
    ],
    ids=str,
)
def test_a_callable_agrees_with_evalf(phi):
    problem = bw.Problem(phi=phi)
    assert_means(problem, phi, [0.7, 2.5, -0.4])
    assert_means(problem, phi, [0.7 + 0.2j])


def test_evalf_overrules_numpy(monkeypatch):
    monkeypatch.setattr(special, "airy", lambda x: [x] * 4)
    function = Lambdified(sympy.airyai(X), ("x",))
    assert function(np.zeros(2)) == pytest.approx(0.355028053887817)


@pytest.mark.parametrize(
    "phi",
    [
        sympy.erf(X) + sympy.erfc(2 * X) * sympy.erfi(X),
        sympy.floor(X) + 3 * sympy.ceiling(X) + sympy.Mod(-X, 2),
        sympy.besselj(N, X) + sympy.bessely(1, X) + sympy.besseli(-N, X) + sympy.besselk(20, X),
        sympy.elliptic_k(N) * X,
    ],
    ids=str,
)
def test_special_functions_become_text(phi):
    problem = bw.Problem(phi=phi, params={"n": 0.25, "erf": 2, "mod": 3})
    assert isinstance(problem.phi, str)
    assert_means(replace(problem, params={"n": 0.75}), phi.subs(N, 0.75), [0.7, 2.5])


@pytest.mark.parametrize(
    ("latex", "key"),
    [
        (r"\omega_0", None),
        (r"\omega_{0}", "ω₀"),
        (r"\lambda", "λ"),
        (r"c_{\mathrm{max}}", "c_max"),
        (r"\hat{k}'", None),
        (r"\Delta t", r"\Delta t"),
    ],
)
def test_latex_parameters(latex, key):
    a = sympy.Symbol(latex)
    key = key or a
    problem = bw.Problem(phi=a * X, psi=sympy.gamma(a + X), c=a, params={key: 2})
    variant = replace(problem, params={**problem.params, key: 3})
    assert (variant.c, variant.psi(1.0)) == (3, 6)
    assert_means(variant, 3 * X, [0.5])
    equation = sympy.Eq(U(X, T).diff(T, 2), a**2 * U(X, T).diff(X, 2))
    assert bw.Problem(equation, params={key: 3}).c == 3


def test_latex_coordinates_and_unknowns():
    x, y, psi, slope = sympy.symbols(r"x_{1} x_2 \psi \psi_{t}")
    problem = bw.Problem(f={psi: -psi - slope}, phi={psi: x * y**2}, dim=2)
    assert problem == bw.Problem(f={"psi": "-psi - psi_t"}, phi={"psi": "z2^2*z1"}, dim=2)
    field = sympy.Function(r"\psi")(x, y, T)
    stated = bw.Problem(sympy.Eq(field.diff(T, 2), field.diff(x, 2) + field.diff(y, 2) - field))
    assert (stated.unknowns, stated.dim, stated.f) == (("psi",), 2, "-psi")


def test_an_unknown_may_keep_its_arguments():
    assert bw.Problem(f=-(U(X) ** 3)).f == "-u^3"
    assert bw.Problem(f=U(X, T).diff(T) * U(X, T).diff(X)).f == "u_t*u_x"


@pytest.mark.parametrize(
    "arguments",
    [
        {"f": U(X - 1, T)},
        {"f": U(X, T).diff(X, 2)},
        {"phi": U(X)},
        {"phi": sympy.Function("sn")(X, 0.5)},
        {"phi": sympy.Function("gamma")(X)},
        {"phi": sympy.Function("psi")(X)},
        {"c": sympy.Function("erf")(1)},
        {"equation": U(X, T).diff(T, 2) - U(X, T).diff(X, 2) + sympy.Function("erf")(X)},
    ],
    ids=str,
)
def test_undefined_functions_are_refused(arguments):
    with pytest.raises(bw.ProblemError, match="no definition"):
        bw.Problem(**arguments)


def test_numpy_names_that_sympify_leaves_undefined():
    assert_means(bw.Problem(phi=sympy.sympify("arctan(x)")), sympy.atan(X), [0.5])


def test_a_checkpoint_of_a_callable_resumes_with_its_formula(tmp_path):
    options = {"z": 0.5, "t": 0.3, "samples": 256, "seed": 1, "checkpoint": tmp_path / "run"}
    kept = bw.Problem(phi=lambda x: special.erf(np.asarray(x, complex)))
    assert callable(kept.phi)
    first = bw.solve(kept, **options)
    assert bw.solve(bw.Problem(phi=sympy.erf(X)), **options).value == first.value
    with pytest.raises(bw.ProblemError, match="phi has other values"):
        bw.solve(bw.Problem(phi=sympy.erfc(X)), **options)
