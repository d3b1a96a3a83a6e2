"""The built-in names of formulas, and notation that could be read in two ways."""

import numpy as np
import pytest
from scipy import special

import branchwave as bw

X = 0.7
SN, CN, DN, _ = special.ellipj(X, 0.3)


def value(phi, z=X, **arguments):
    return bw.solve(bw.Problem(phi=phi, **arguments), z, 0).value


SPELLINGS = [
    (["erf(x)", "Erf[x]", "scipy.special.erf(x)", r"\mathrm{erf}(x)"], special.erf(X)),
    (["erfc(x)", "Erfc[x]", "special.erfc(x)"], special.erfc(X)),
    (["erfi(x)", "Erfi[x]"], special.erfi(X)),
    (
        ["besselj(1, x)", "BesselJ[1, x]", "jv(1, x)", "j1(x)", "J_1(x)", "special.jn(1, x)"],
        special.j1(X),
    ),
    (["bessely(0, x)", "BesselY[0, x]", "yv(0, x)", "y0(x)", "sp.special.yn(0, x)"], special.y0(X)),
    (["besseli(1, x)", "BesselI[1, x]", "iv(1, x)", "i1(x)"], special.i1(X)),
    (["besselk(0, x)", "BesselK[0, x]", "kv(0, x)", "kn(0, x)", "k0(x)"], special.k0(X)),
    (["sn(x, 0.3)", "JacobiSN[x, 0.3]", "ellipj(x, 0.3)[0]"], SN),
    (
        ["cn(x, 0.3)^2", "cn^2(x, 0.3)", "JacobiCN[x, 3/10]^2", "special.ellipj(x, 0.3)[1]**2"],
        CN**2,
    ),
    (["dn(x, 0.3)", "JacobiDN[x, 0.3]", "ellipj(x, 0.3)[2]"], DN),
    (["ellipk(0.3)", "EllipticK[0.3]", "elliptic_k(0.3)"], special.ellipk(0.3)),
    (["floor(5x)", "Floor[5 x]", "np.floor(5*x)", "ceiling(5x) - 1"], 3),
    (["mod(-x, 0.5)", "Mod[-x, 1/2]", "np.mod(-x, 0.5)", "-x % 0.5"], -X % 0.5),
    (["r", "sqrt(r^2)", "x*dim", "x*c"], X),
]


@pytest.mark.parametrize(
    ("text", "expected"), [(text, number) for texts, number in SPELLINGS for text in texts]
)
def test_spellings(text, expected):
    assert value(text) == pytest.approx(expected, rel=1e-13)


def test_r_is_the_distance_and_c_the_speed():
    assert value("r*c", [3, 4], dim=2, c=2) == 10
    assert bw.solve(bw.Problem("u_tt = 9*u_xx", psi="c"), 0, 1).value == pytest.approx(3)
    moving = bw.Problem(phi="cos(x)", psi="c*sin(x)", c=0.5)
    assert bw.solve(moving, 0, 1, method="spectral").value == pytest.approx(np.cos(0.5), abs=1e-3)


@pytest.mark.parametrize("name", ["r", "dim", "erf", "sn", "k0", "y1", "mod", "floor", "sum", "kn"])
def test_a_parameter_wins_over_a_built_in_name(name):
    assert value(f"{name}(x + 1) + {name}", params={name: 2}) == pytest.approx(2 * X + 4)


def test_letters_side_by_side_stay_a_product():
    assert value("e^{iv(x - 1)}", params={"v": 2}) == pytest.approx(np.exp(2j * (X - 1)))


@pytest.mark.parametrize(
    ("phi", "message"),
    [
        ("cos(k0 x)", "unknown name 'k0'"),
        ("jn(1, x)", "spherical in SymPy"),
        ("besselj(x, 1)", "order must come first"),
        ("besselj(21, x)", "up to 20"),
        ("besselj(8.1, x)", "up to 8"),
        ("besselj(i, x)", "real constant"),
        ("sn(0.5, x)", "m = k.2 must come second"),
        ("sn(x)", "two arguments"),
        ("ellipj(x, 0.5)", r"add \[0\]"),
        ("ellipk(1)", "below 1"),
        ("Erf[0, x]", "one argument"),
        ("x % 2 pi", "ambiguous"),
        ("5% - x", "percentage"),
    ],
)
def test_a_misused_function_is_explained(phi, message):
    with pytest.raises(bw.ProblemError, match=message):
        bw.Problem(phi=phi)


def test_an_equation_keeps_its_special_functions():
    problem = bw.Problem(
        "u_tt = u_xx - besselj(n, x)*u + cn(t, m) + erf(u)", params={"n": 2, "m": 0.5}
    )
    assert problem.f == "-besselj(n, x)*u + cn(t, m) + erf(u)"


@pytest.mark.parametrize(
    "f",
    [
        "-u(x)^3",
        "u(t)",
        "u[x]",
        "u(x - 1)",
        "u(2x)",
        "u(0)",
        "u(x + 1, t)",
        "x(1)",
        "z(2)*u",
        "x(t)",
        "V(x)*u",
        "c(x)*u",
    ],
)
def test_a_bracket_that_may_be_an_argument_is_refused(f):
    with pytest.raises(bw.ProblemError, match=r"ambiguous|no shift"):
        bw.Problem(f=f, params={"V": 2})


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("-u(x, t)^3", "-u^3"),
        ("u[t, x] u_t(x, t)", "u*u_t"),
        ("x(1 - x)", "x*(1 - x)"),
        ("x(x - 1)", "x*(x - 1)"),
        ("u(1 - u)", "u*(1 - u)"),
        ("u(u - x)", "u*(u - x)"),
        ("u(1 - x)", "u*(1 - x)"),
        ("u(x^2 + 1)", "u*(x^2 + 1)"),
        ("u(cos(x) + 2)", "u*(cos(x) + 2)"),
        ("V(x - t)", "V*(x - t)"),
        ("pi(x)", "pi*x"),
    ],
)
def test_a_bracket_with_one_reading_is_read(written, meant):
    first, second = (
        bw.solve(bw.Problem(f=f, phi=0.4, params={"V": 2}), 0.5, 0.3, samples=4096, seed=1).value
        for f in (written, meant)
    )
    assert first == second
