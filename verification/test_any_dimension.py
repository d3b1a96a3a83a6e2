"""The complex law of the marks above three dimensions, and the solutions that trees get from it."""

import mpmath
import numpy as np
import pytest
from flint import fmpq
from high_oracles import (
    central_moments,
    duhamel_rule,
    kernel,
    law_parameters,
    moments,
    radial_wave,
)
from oracles import record
from planted import marks_in_many_dimensions
from scipy import stats
from tolerances import assert_agrees, assert_law

import branchwave as bw
from branchwave._core import MOST_DIMENSIONS, mark_circles

ANGLES = 512
TURNS = np.exp(2j * np.pi * np.arange(ANGLES) / ANGLES)
# A sum over the angles, with a few roundings in each term.
ROUNDING = 8 * ANGLES * np.finfo(float).eps
# The height along the diagonal.
S = "(sum(x_k)/sqrt(dim))"
REAL_LAWS = ["on the sphere", "real radius with the right mean", "modulus of the radius"]


def diagonal(dim, s):
    return np.multiply.outer(s, np.full(dim, dim**-0.5))


def assert_solves(u, exact, alpha, stderr):
    """`stderr` keeps a wide bar from passing."""
    assert np.all(u.reliable)
    assert np.all(u.stderr < stderr)
    assert_agrees(u.value - exact, u.stderr, alpha, np.min(u.degrees_of_freedom))


def test_every_law_is_a_probability_with_the_first_moments():
    assert MOST_DIMENSIONS >= 250
    for dim in range(4, MOST_DIMENSIONS + 1):
        for circle, (a, b) in zip(mark_circles(dim), law_parameters(dim), strict=True):
            centre, radius, chances = circle
            assert len(chances) == ANGLES
            assert min(chances) >= 0, (dim, a, b)
            for n, exact in enumerate(moments(a, b, 8)):
                error = np.dot(chances, (centre + radius * TURNS) ** n) - float(exact)
                assert abs(error) <= ROUNDING * (centre + radius) ** n, (dim, a, b, n)


@pytest.mark.parametrize("dim", [4, 5, 11, 100, 250])
def test_the_density_and_every_moment_from_exact_rationals(dim):
    for circle, (a, b) in zip(mark_circles(dim), law_parameters(dim), strict=True):
        centre, radius, chances = circle
        exact, rho = central_moments(a, b, ANGLES // 2), fmpq(*radius.as_integer_ratio())
        scaled = np.array([float(moment / rho**n) for n, moment in enumerate(exact)])
        powers = TURNS[np.outer(np.arange(len(exact)), np.arange(ANGLES)) % ANGLES]
        density = 2 * scaled @ powers.real - 1
        assert centre == float(a / b)
        assert density.min() > ROUNDING
        np.testing.assert_allclose(ANGLES * np.array(chances), density, rtol=0, atol=ROUNDING)
        np.testing.assert_allclose(powers @ chances, scaled, rtol=0, atol=ROUNDING)
        # A negative variance, which no real law has.
        assert exact[2] < 0


def check_marks(marks, alpha):
    """Marks of unit time are R·ω, with R² on the circle and ω uniform and independent of it."""
    dim, level = marks.shape[1], alpha / 7
    centre, radius, chances = mark_circles(dim)[0]
    squares = (marks**2).sum(axis=1)
    index = np.round(np.angle(squares - centre) / (2 * np.pi) * ANGLES).astype(int) % ANGLES
    assert np.allclose(squares, centre + radius * TURNS[index], rtol=1e-6), "off the circle"
    assert_law(index, lambda k: np.cumsum(chances)[k], level, "the angle")
    omega = marks / np.sqrt(centre + radius * TURNS[index])[:, None]
    assert np.allclose(omega.imag, 0, atol=1e-6)
    height = stats.beta((dim - 1) / 2, (dim - 1) / 2, loc=-1, scale=2)
    slanted = np.cos(np.arange(dim))
    for axis in np.eye(dim)[-1], diagonal(dim, 1), slanted / np.linalg.norm(slanted):
        for half in index < ANGLES // 2, index >= ANGLES // 2:
            assert_law(omega.real[half] @ axis, height.cdf, level, "the direction")


@pytest.mark.false_alarm(1e-6)
def test_the_drawn_marks_follow_the_law(alpha):
    dims = 4, 7, 100
    for dim in dims:
        problem = bw.Problem(f="u", phi=f"cos{S}", dim=dim)
        nodes = record(problem, bw.Classic(1, {1: 1}), np.zeros(dim), 1, 1, 20_000)
        lived = np.minimum(nodes["lifetime"], nodes["time"])[:, None]
        for name, rows in ("branch", nodes["offspring"] >= 0), ("leaf", nodes["offspring"] < 0):
            check_marks((nodes[f"{name}_mark"] / lived)[rows], alpha / len(dims) / 2)


def check_plane_wave(marks, alpha):
    """E cos(k·X) = sin|k|/|k|, by Hoeffding's inequality on the real parts."""
    (centre, radius, _), k = mark_circles(marks.shape[1])[0], np.array([1, 2, 3])
    largest = np.cosh(k * np.sqrt(centre + radius * TURNS).imag.max())
    errors = np.cos(np.outer(marks[:, 0], k)).real.mean(axis=0) - np.sin(k) / k
    limits = largest * np.sqrt(2 * np.log(2 * len(k) / alpha) / len(marks))
    assert np.all(np.abs(errors) <= limits), "the plane wave"


def planted_marks(fault):
    random = np.random.default_rng(1)
    return marks_in_many_dimensions(5, mark_circles(5)[0], 1_000_000, random, fault)


@pytest.mark.false_alarm(1e-6)
def test_the_planted_sampler_passes_without_a_fault(alpha):
    marks = planted_marks(None)
    check_plane_wave(marks, alpha / 2)
    check_marks(marks[:20_000], alpha / 2)


@pytest.mark.parametrize("fault", REAL_LAWS)
def test_a_planted_real_law_fails(fault):
    marks = planted_marks(fault)
    with pytest.raises(AssertionError, match="the plane wave"):
        check_plane_wave(marks, 1e-6)
    with pytest.raises(AssertionError, match="off the circle"):
        check_marks(marks[:20_000], 1e-6)


@pytest.mark.false_alarm(1e-6)
@pytest.mark.parametrize("method", ["classic", "qmc"])
def test_plane_waves(method, alpha):
    dims, t = (4, 5, 30, 200), np.array([0.4, 1])
    for dim in dims:
        k, z = np.cos(np.arange(dim)), np.sin(np.arange(dim))
        k *= 1.5 / np.linalg.norm(k)
        phase = " + ".join(f"({float(share)})*x{n}" for n, share in enumerate(k, 1))
        problem = bw.Problem(phi=f"cos({phase})", psi=f"sin({phase})", dim=dim)
        u = bw.solve(problem, z, t, method=method, samples=2**16, seed=1)
        exact = np.cos(k @ z) * np.cos(1.5 * t) + np.sin(k @ z) * np.sin(1.5 * t) / 1.5
        assert_solves(u, exact, alpha / len(dims), stderr=0.01)


@pytest.mark.false_alarm(1e-6)
def test_radial_waves(alpha):
    cases = [(4, 4, 0), (5, 4, 1), (20, 20, 2), (100, 100, 5)]
    for dim, width, r in cases:
        exact, check = (radial_wave(dim, width, r, 0.7, degree) for degree in (24, 18))
        assert abs(exact - check) < 1e-7
        problem = bw.Problem(f="-u - u^3", phi=f"exp(-r^2/{width})", dim=dim)
        u = bw.solve(problem, diagonal(dim, r), 0.7, samples=2**16, seed=1)
        assert_solves(u, exact, alpha / len(cases), stderr=2e-3)


@pytest.mark.false_alarm(1e-6)
@pytest.mark.parametrize("dim", [4, 5])
def test_the_mild_identity_with_the_classical_kernel(dim, alpha):
    """Both sides come from the trees. The data are not entire, so no power series gives them."""
    t = 0.6

    def phi(r):
        return 1 / (1 + r * r / 8)

    def psi(r):
        return mpmath.exp(-r * r / 2)

    linear = float(mpmath.diff(lambda s: kernel(dim, phi, s), t) + kernel(dim, psi, t))
    problem = bw.Problem(f="-u^3", phi="1/(1 + r^2/8)", psi="exp(-r^2/2)", dim=dim)
    radii, times, weights = duhamel_rule(dim, t, order=6)
    points = diagonal(dim, np.append(0, radii)), np.append(t, times)
    u = bw.solve(problem, *points, samples=2**16, seed=1)
    assert u.reliable.all()
    apex, inside = u.value[0], u.value[1:]
    # The points share trees, so their errors may add up in full.
    stderr = u.stderr[0] + np.abs(weights * 3 * inside**2) @ u.stderr[1:]
    assert stderr < 2e-3
    assert_agrees(apex - linear + weights @ inside**3, stderr, alpha / len(u.value))


WAVE = {"phi": f"cos{S}", "dim": 12}
KINK = {"phi": f"4*atan(exp(2*{S}/3))", "psi": f"2/3*sech(2*{S}/3)", "dim": 10}
# Each has the problem, the options, and the solution at s = 0.8 on the diagonal and t = 0.6.
WIDER = {
    "u_t": ({"f": "-3*u", **WAVE}, {"derivative": "t"}, -2 * np.cos(0.8) * np.sin(1.2)),
    "u_x": (
        {"f": "-3*u", **WAVE},
        {"derivative": "x7"},
        -np.sin(0.8) * np.cos(1.2) / np.sqrt(12),
    ),
    "damping": ({"damping": 2, **WAVE}, {}, np.cos(0.8) * 1.6 * np.exp(-0.6)),
    "complex speed": ({"c": 0.6 + 0.8j, **WAVE}, {}, np.cos(0.8) * np.cos(0.36 + 0.48j)),
    "potential": (
        {"f": "(2 - r^2/4)*u", "phi": "exp(-r^2/4)", "dim": 6},
        {},
        np.exp(-0.16) * np.cos(0.6),
    ),
    "entire f": ({"f": "-sin(u)/3", **KINK}, {}, 4 * np.arctan(np.exp(2.2 / 3))),
    "system": (
        {
            "f": {"u": "-3*u*(u^2 + v^2)", "v": "-3*v*(u^2 + v^2)"},
            "phi": {"u": f"cos{S}", "v": f"sin{S}"},
            "psi": {"u": f"2*sin{S}", "v": f"-2*cos{S}"},
            "dim": 8,
        },
        {},
        np.array([np.cos(-0.4), np.sin(-0.4)]),
    ),
    "u_t in f": ({"f": "-2*u_t", **WAVE}, {}, np.cos(0.8) * 1.6 * np.exp(-0.6)),
    # u = exp(s + 2t).
    "gradient in f": (
        {"f": "3*sum(u_xk)/sqrt(dim)", "phi": f"exp{S}", "psi": f"2*exp{S}", "dim": 5},
        {},
        np.exp(2),
    ),
    # exp(u) solves the free equation.
    "null form": (
        {"f": "sum(u_xk^2) - u_t^2", "phi": f"{S}", "dim": 6},
        {},
        0.8 + np.log(np.cosh(0.6)),
    ),
    "even function of r": (
        {"phi": "(sin(r) - r*cos(r))/r^3", "dim": 5},
        {},
        (np.sin(0.8) - 0.8 * np.cos(0.8)) / 0.8**3 * np.cos(0.6),
    ),
}


@pytest.mark.false_alarm(1e-6)
@pytest.mark.parametrize("name", WIDER)
def test_wider_equations(name, alpha):
    keywords, options, exact = WIDER[name]
    problem = bw.Problem(**keywords)
    u = bw.solve(problem, diagonal(problem.dim, 0.8), 0.6, samples=2**16, seed=1, **options)
    assert_solves(u, exact, alpha, stderr=5e-3 * np.abs(exact).max())


@pytest.mark.false_alarm(1e-6)
def test_a_formula_guide_narrows_the_bar_and_leaves_no_bias(alpha):
    phase, z = f"i*{S}/sqrt(6)", diagonal(10, 0.8)
    data = {"phi": f"tanh({phase})", "psi": f"-sqrt(2/3)*sech({phase})^2"}
    problem = bw.Problem(f="u^3 - u", c=1j, dim=10, **data)
    guide = bw.Guided(f"tanh({phase} - 2*t/sqrt(6)) + t^2*cos{S}/100")
    plain, guided = (
        bw.solve(problem, z, 0.6, method=method, samples=2**14, seed=1) for method in ("qmc", guide)
    )
    assert guided.method == "guided"
    assert_solves(guided, np.tanh((0.8j - 1.2) / np.sqrt(6)), alpha, stderr=plain.stderr / 3)


@pytest.mark.parametrize(
    ("dim", "t", "equation", "solution", "rate", "value"),
    [
        (10, 0.5, {"f": "-sin(u)/3"}, f"4*atan(exp((2*{S} + t)/3))", f"2/3*sech(2*{S}/3)",
         4 * np.arctan(np.exp(0.5 / 3))),
        (100, 1, {"f": "u^3 - u", "c": 1j}, f"tanh((i*{S} - 2*t)/sqrt(6))",
         f"-sqrt(2/3)*sec({S}/sqrt(6))^2", np.tanh(-2 / np.sqrt(6))),
    ],
    ids=["branch points", "a pole that rare marks reach"],
)  # fmt: skip
def test_an_exact_guide_leaves_next_to_no_error(dim, t, equation, solution, rate, value):
    phi = solution.replace("+ t)", ")").replace("- 2*t)", ")")
    problem = bw.Problem(**equation, phi=phi, psi=rate, dim=dim)
    u = bw.solve(problem, np.zeros(dim), t, method=bw.Guided(solution), samples=1024, seed=1)
    assert (u.method, bool(u.reliable)) == ("guided", True)
    assert abs(u.value - value) <= u.stderr < 1e-6


@pytest.mark.parametrize(
    "phi", ["cos(sqrt((x1 + x2)^2 + (x3 - x4)^2))", "expm1(x1 - 1)", "(r - sin(r))/(r^2)^1.5"]
)
def test_entire_data_with_a_root_or_a_switch_inside_are_not_flagged(phi):
    assert bw.solve(bw.Problem(phi=phi, dim=6), np.zeros(6), 0.5, samples=4096, seed=1).reliable


def untraced(function):
    """Asking for the length of an argument ends the tracing."""
    return lambda *x: function(x[0]) * np.ones(len(x[0]))


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        ({"phi": "abs(x1)"}, "phi is not holomorphic"),
        ({"psi": "heaviside(x2)"}, "psi .*not holomorphic"),
        ({"psi": "(heaviside(x1 - 0.2) - heaviside(x1 - 0.20001))/1e-5"}, "psi .*not holomorphic"),
        ({"phi": "1 + 1e-4*(sqrt(x1 - 9 + 1e-6*i) - sqrt(x1 - 9))"}, "phi may have a branch cut"),
        ({"phi": "1 + (0.05/x1)^30"}, "phi may have a pole"),
        ({"f": "heaviside(t - 0.5)/x1"}, "f may have a pole"),
        ({"phi": "exp(-r)"}, "phi .*not holomorphic"),
        ({"f": "-re(x3)*u", "phi": 1}, "f is not holomorphic"),
        ({"phi": untraced(lambda x: np.exp(-(np.abs(x) ** 2)))}, "phi is not holomorphic"),
        # These are smooth on all of real space.
        ({"phi": "1/(1 + 9*x1^2)"}, "phi may have a pole"),
        ({"psi": "1/(1 + 4*r^2)"}, "psi may have a pole"),
        ({"f": "u/(1 + 9*x1^2)", "phi": 1}, "f may have a pole"),
        ({"phi": "sqrt(1 + 9*x1^2)"}, "phi may have a branch cut"),
    ],
)
def test_data_that_the_marks_cannot_average_are_flagged(data, reason):
    with pytest.warns(bw.ReliabilityWarning, match=reason):
        u = bw.solve(bw.Problem(dim=6, **data), np.full(6, 0.1), 1, samples=1024, seed=1)
    assert not u.reliable


@pytest.mark.false_alarm(1e-6)
def test_a_pole_that_marks_all_but_never_reach_is_not_flagged(alpha):
    dim, height = 200, 3.5
    centre, radius, _ = mark_circles(dim)[0]
    assert np.sqrt(centre + radius * TURNS).imag.max() > height
    problem = bw.Problem(phi=f"1/(1 + ({S}/{height})^2)", dim=dim)
    u = bw.solve(problem, np.zeros(dim), 1, samples=2**14, seed=1)
    assert_solves(u, 1 / (1 + height**-2), alpha, stderr=2e-3)
