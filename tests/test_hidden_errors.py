"""Inputs whose samples look calm while they miss what matters: each is right, or flagged."""

import re
import time
import warnings

import mpmath
import numpy as np
import pytest
import untraced
from scipy import integrate, interpolate, special

import branchwave as bw

METHODS = ["classic", "qmc", "guided", "auto"]
BLOW_UP = bw.Problem(f="u^2", phi=6, psi=12)  # u = 6/(1 − t)²


def quietly(problem, z=0, t=1, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", bw.ReliabilityWarning)
        warnings.simplefilter("ignore", bw.ConvergenceWarning)
        return bw.solve(problem, z, t, **{"seed": 1} | options)


def is_near(u, truth):
    """Student's t with 31 degrees of freedom passes 6 with probability 1e-6."""
    return abs(u.value - truth) <= 6 * u.stderr + 1e-11 * abs(truth)


def ode(force, t, start=0.0, speed=0.0):
    path = integrate.solve_ivp(
        lambda _, y: [y[1], force(*y)], [0, t], [start, speed], "DOP853", rtol=1e-13, atol=1e-14
    )
    return path.y[0, -1]


def damped_mode(damping, t, stiffness=1):
    slow, fast = np.roots([1, damping, stiffness])
    return (fast * np.exp(slow * t) - slow * np.exp(fast * t)) / (fast - slow)


def with_peak(function, centre, width, low=-1, high=1):
    """The integral of a function that has a narrow feature."""
    cuts = [low, *(centre + width * np.array([-12, -3, 0, 3, 12])), high]
    return float(mpmath.quad(lambda x: function(float(x)), cuts))


def peak(x, centre, width):
    return np.exp(-(((x - centre) / width) ** 2))


def j0_curvature(x):
    return special.j1(x) / x - special.j0(x)


# Each is the problem, the call and the true value.
HIDDEN = {
    "strong damping": ({"phi": "cos(z)", "damping": 10}, {"t": 30}, damped_mode(10, 30)),
    "damping with a mass": (
        {"f": "-u", "phi": "cos(x)*cos(y)", "dim": 2, "damping": 40},
        {"z": [0, 0], "t": 6},
        damped_mode(40, 6, 3),
    ),
    "overflow": ({"f": "u", "phi": "exp(-z^2)"}, {"t": 1e6, "samples": 64}, np.inf),
    "a collapsing bubble": (
        {"f": "u-u^3", "phi": "-1+2*exp(-(x^2+y^2+z^2)/9)", "dim": 3},
        {"z": [0, 0, 0], "t": 1000, "samples": 512, "seed": 2},
        0.13,
    ),
    "a ninth power": (
        {"f": "1-0.1*u-u^9"},
        {"t": 1.1, "samples": 4096},
        ode(lambda u, _: 1 - 0.1 * u - u**9, 1.1),
    ),
    "a 31st power": ({"f": "2-u^31"}, {"t": 1.2}, ode(lambda u, _: 2 - u**31, 1.2)),
    "a 20th power": (
        {"f": "-3*u^20", "psi": 1},
        {"t": 1.05, "samples": 2048},
        ode(lambda u, _: -3 * u**20, 1.05, speed=1),
    ),
    "differences in a small cone": (
        {"phi": untraced.j0},
        {"z": 0.7, "t": 1e-4, "derivative": ("z", "z")},
        (j0_curvature(0.7 - 1e-4) + j0_curvature(0.7 + 1e-4)) / 2,
    ),
    "differences far from 0": (
        {"phi": untraced.j0},
        {"z": 3e4, "t": 1e-3, "derivative": "z"},
        -(special.j1(3e4 - 1e-3) + special.j1(3e4 + 1e-3)) / 2,
    ),
    "a peak inside a cosine": (
        {"psi": "cos(z+exp(-((z-0.3)/1e-4)^2))"},
        {"atol": 1e-3},
        with_peak(lambda x: np.cos(x + peak(x, 0.3, 1e-4)), 0.3, 1e-4) / 2,
    ),
    "a peak inside an exponential": (
        {"psi": "exp(z/4+5*exp(-((z+0.6)/1e-5)^2))"},
        {"samples": 1024},
        with_peak(lambda x: np.exp(x / 4 + 5 * peak(x, -0.6, 1e-5)), -0.6, 1e-5) / 2,
    ),
    "a short kick": (
        {"f": "(tanh((t-0.4)/1e-5)-tanh((t-0.40004)/1e-5))/8e-5", "phi": "cos(z)"},
        {"seed": 0},
        np.cos(1) + 0.59998,
    ),
    "expm1 of a tiny u": (
        {"f": lambda u: -np.expm1(u), "phi": 1e-15},
        {},
        1e-15 * np.cos(1),
    ),
    "a formula that cancels": ({"f": "1 - (1 + u)^3", "phi": 2e-19}, {}, 2e-19 * np.cos(3**0.5)),
    "a sliver at the edge of the cone": (
        {"psi": "Heaviside(y - 0.9999)", "dim": 2},
        {"z": [0, 0], "samples": 64},
        0.5e-4,
    ),
    "log1p of a tiny value": (
        {"psi": lambda x: np.log1p(1e-17 * np.cos(x))},
        {},
        1e-17 * np.sin(1),
    ),
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", HIDDEN)
@pytest.mark.slow_cases("a short kick", "overflow")
def test_a_reliable_result_is_right(name, method):
    keywords, call, truth = HIDDEN[name]
    if "dim" in keywords and method in ("guided", "auto"):
        call = call | {"max_time": 1}  # guides fail here, after many seconds
    u = quietly(bw.Problem(**keywords), method=method, **call)
    assert not u.reliable or (np.isfinite(truth) and is_near(u, truth))


@pytest.mark.parametrize(("damping", "t"), [(300, 1), (60, 4)])
def test_a_guide_that_hides_the_damping_is_not_believed(damping, t):
    u = quietly(bw.Problem(phi="cos(z)", damping=damping), t=t, method=bw.Guided("cos(z)"))
    assert not u.reliable or is_near(u, damped_mode(damping, t))


@pytest.mark.parametrize(
    "name",
    ["a ninth power", "a peak inside a cosine", "expm1 of a tiny u"],
)
def test_an_answer_within_reach_is_given(name):
    keywords, call, truth = HIDDEN[name]
    u = quietly(bw.Problem(**keywords), **call)
    assert u.reliable
    assert u.stderr <= 1e-3 * abs(truth) + call.get("atol", 0)


def sinc_wave():
    """sin(x)/x at x = 0.5, t = 1, by d'Alembert's formula."""
    return (np.sin(1.5) / 1.5 + np.sin(0.5) / 0.5) / 2


TABLE = np.linspace(-1.03, 1.03, 400)
ORDINARY = {
    "a removable singularity": ({"phi": "sin(x)/x", "dim": 2}, {"z": [0.5, 0]}, sinc_wave(), 1e-3),
    "a removable singularity at the point": (
        {"phi": "(1-cos(z))/z^2"},
        {"t": 0},
        0.5,
        1e-8,
    ),
    "a narrow pulse in time": (
        {"f": "exp(-((t-0.4)/1e-4)^2)/1e-4", "phi": "cos(z)"},
        {},
        np.cos(1) + 0.6 * np.sqrt(np.pi),
        2e-3,
    ),
    "a table that ends just past the cone": (
        {"f": "-u", "psi": interpolate.interp1d(TABLE, np.cos(TABLE), "cubic")},
        {"atol": 1e-6},
        np.sin(np.sqrt(2)) / np.sqrt(2),
        1e-6,
    ),
    "a switch in time, differentiated in space": (
        {"f": "Heaviside(t-0.5)*sin(z)"},
        {"derivative": "z"},
        1 - np.cos(0.5),
        1e-3,
    ),
}


@pytest.mark.parametrize("name", ORDINARY)
def test_an_ordinary_problem_is_solved(name):
    keywords, call, truth, accuracy = ORDINARY[name]
    u = bw.solve(bw.Problem(**keywords), **{"z": 0, "t": 1, "seed": 1} | call)
    assert u.reliable
    assert u.converged
    assert u.stderr <= accuracy
    assert abs(u.value - truth) <= 6 * u.stderr + 1e-9  # the table's own error is less


@pytest.mark.parametrize("stopping", [{"atol": 1e-13}, {"samples": 4096}])
def test_building_a_guide_stops_at_the_time_limit(stopping):
    calls = []

    def slow_cosine(x, y, z):
        calls.append(time.monotonic())
        time.sleep(2e-5 * np.size(x))  # the larger guides would take minutes
        return np.cos(x) * untraced.j0(y) * np.cos(z)

    problem = bw.Problem(f="-sin(u)", psi=slow_cosine, dim=3)
    u = quietly(problem, [0, 0, 0], 2.5, method="guided", max_time=0.7, **stopping)
    assert u.samples > 0
    assert calls[-1] - calls[0] < 15


@pytest.mark.parametrize("stopping", [{"atol": 1e-12}, {"samples": 1e11}])
def test_a_stopping_rule_missed_for_lack_of_time_is_reported(stopping):
    with pytest.warns(bw.ConvergenceWarning, match="1 of 1 points"):
        u = bw.solve(BLOW_UP, 0, 0.2, method="classic", max_time=0.1, **stopping)
    assert not u.converged


def advice(problem, t, **options):
    with pytest.warns(bw.ReliabilityWarning) as caught:
        bw.solve(problem, 0, t, seed=1, **options)
    return str(caught[0].message)


@pytest.mark.parametrize("method", ["classic", "qmc"])
def test_the_method_that_is_advised_works(method):
    problem = bw.Problem(f="-sin(u)", phi=2)
    assert 'With the method "auto"' in advice(problem, 7, method=method, samples=4096)
    u = bw.solve(problem, 0, 7, method="auto", seed=1)
    assert u.reliable
    assert is_near(u, ode(lambda u, _: -np.sin(u), 7, 2))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("problem", [BLOW_UP, bw.Problem(f="exp(u)", phi="3*cos(z)")])
def test_the_time_that_is_advised_works(problem, method):
    options = {"method": method, "samples": 4096}
    t = float(re.search(r"reliable up to t = ([\d.]+)\.", advice(problem, 1.5, **options))[1])
    assert t > 0.05  # both blow up after t = 0.4
    assert bw.solve(problem, 0, [t / 2, t], seed=1, **options).reliable.all()


def test_the_samples_that_are_advised_work():
    samples = int(re.search(r"With (\d+) samples", advice(BLOW_UP, 0.2, samples=8))[1])
    assert bw.solve(BLOW_UP, 0, 0.2, samples=samples, seed=1).reliable


def test_the_rounding_floor_follows_the_real_growth_of_errors():
    # u = e^(−t), while an error of one ulp in the data grows as cosh t.
    t = 20
    u = quietly(bw.Problem(f="u", phi=1, psi=-1), t=t, method="guided", atol=1e-15)
    assert u.reliable
    assert is_near(u, np.exp(-t))
    assert np.spacing(1.0) * np.cosh(t) < u.stderr < 1e-4
