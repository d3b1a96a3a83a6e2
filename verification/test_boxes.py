"""Every method gives the right value between walls, or says that it cannot."""

from itertools import count, islice

import numpy as np
import pytest
from hard_problems import BOX_KINDS, draw_boxed
from hard_problems.families.exact import manufactured
from hard_problems.formulas import differentiate
from hard_problems.oracles.interval import String, collocated
from hard_problems.problem import Scenario
from scipy import stats
from tolerances import assert_agrees

import branchwave as bw

pytestmark = pytest.mark.filterwarnings(
    "ignore::branchwave.ReliabilityWarning", "ignore::branchwave.ConvergenceWarning"
)

PROBLEMS_OF_EACH_KIND = 6
# A march's error bar is an estimate, which must hold to this factor.
STATED_ERRORS = 3
METHODS = {"classic": 4e-3, "qmc": 3e-4, "guided": 1e-5, "spectral": 1e-8}
# For each dimension: a solution, its box, and the conditions that it gives data for.
POSED = {
    1: ("cos(2*x - t)/2", [[0, 1]], [["neumann", "dirichlet"]]),
    2: (
        "sin(x - t)*cos(pi*y)/2",
        [[0, np.inf], [-1, 1]],
        [["dirichlet", "neumann"], ["periodic"] * 2],
    ),
    3: (
        "cos(x + y*z - t)/2",
        [[0, 1]] * 3,
        [["dirichlet"] * 2, ["neumann"] * 2, ["neumann", "dirichlet"]],
    ),
}


def posed(dim, derivative=()):
    solution, domain, names = POSED[dim]

    def condition(name, x, outward):
        data = solution if name == "dirichlet" else f"{outward}*({differentiate(solution, x)})"
        return name if name == "periodic" else {name: data}

    boundary = [
        [condition(low, x, -1), condition(high, x, 1)]
        for (low, high), x in zip(names, "xyz", strict=False)
    ]
    scenario = Scenario((0.2, 0.7, 0.4)[:dim], 0.7, 1.1, 0.5, derivative, domain, boundary)
    solved = manufactured(scenario, "u**2", solution)
    return bw.Problem(**solved.keywords()), scenario, solved.truth.value


def assert_right(u, truth, alpha):
    assert np.all(u.reliable & u.converged)
    if u.method == "spectral":
        assert np.all(np.abs(u.value - truth) <= STATED_ERRORS * u.stderr)
    else:
        assert_agrees(u.value - truth, u.stderr, alpha)


@pytest.mark.false_alarm(1e-6)
@pytest.mark.parametrize("dim", POSED)
@pytest.mark.parametrize("method", METHODS)
def test_mixed_walls_with_data(dim, method, alpha):
    problem, scenario, truth = posed(dim)
    atol = max(
        METHODS[method], 1e-4 if dim > 1 and method == "guided" else 0, 1e-4 if dim == 2 else 0
    )
    assert_right(
        bw.solve(problem, scenario.z, scenario.t, method=method, atol=atol, seed=1), truth, alpha
    )


@pytest.mark.false_alarm(1e-6)
@pytest.mark.parametrize(("dim", "derivative"), [(1, "x"), (1, "t"), (2, "x"), (2, "xt"), (3, "x")])
@pytest.mark.parametrize("method", ["qmc", "guided", "spectral"])
def test_derivatives_cross_the_walls(dim, derivative, method, alpha):
    problem, scenario, truth = posed(dim, tuple(derivative))
    u = bw.solve(
        problem,
        scenario.z,
        scenario.t,
        method=method,
        derivative=tuple(derivative),
        atol=3e-3,
        seed=1,
    )
    assert_right(u, truth, alpha)


@pytest.mark.false_alarm(1e-6)
@pytest.mark.parametrize("method", METHODS)
def test_an_even_force_is_reflected(method, alpha):
    truth = collocated(
        np.square, (lambda x: np.sin(np.pi * x), np.zeros_like), [True] * 2, (1, 1, 0), (0.2, 0.8)
    )
    problem = bw.Problem(f="u^2", phi="sin(pi*x)", domain=[0, 1], boundary="dirichlet")
    atol = max(METHODS[method], 1e-5)
    assert_right(bw.solve(problem, 0.2, 0.8, method=method, atol=atol, seed=1), truth.value, alpha)


@pytest.mark.parametrize("low", ["dirichlet", "neumann"])
@pytest.mark.parametrize("high", ["dirichlet", "neumann"])
def test_a_kinked_drive_is_exact_also_on_its_characteristics(low, high):
    drive = {
        low: "where(t < 1/2, 1 + sin(2*pi*t), 1)" if low == "dirichlet" else "where(t < 1/2, 1, 0)"
    }
    data = (
        (lambda t: 1 + np.sin(2 * np.pi * t) * (t < 0.5))
        if low == "dirichlet"
        else (lambda t: float(t < 0.5))
    )
    far = 1.0 if high == "dirichlet" else 0.0
    string = String(
        1,
        1,
        lambda x: 1,
        lambda x: 0,
        [(low == "dirichlet", data), (high == "dirichlet", lambda t: far)],
        [0.5],
    )
    x, t = np.meshgrid(np.linspace(0, 1, 11), np.linspace(0.1, 5, 50))
    problem = bw.Problem(phi=1, domain=[0, 1], boundary=[drive, {high: far}])
    u = bw.solve(problem, x, t, method="qmc", atol=1e-4, seed=1)
    truth = np.vectorize(lambda x, t: string.at(x, t).value)(x, t)
    assert u.reliable.all()
    assert np.all(np.abs(u.value - truth) <= 6 * u.stderr + 1e-10)


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"phi": 1, "boundary": "dirichlet"}, "phi does not fit the condition at the low wall"),
        (
            {"phi": "x", "boundary": "periodic"},
            "phi does not fit the condition at the periodic ends",
        ),
        ({"boundary": [{"dirichlet": "t^3"}, "dirichlet"]}, "boundary data disagree where"),
        ({"boundary": [{"dirichlet": "max(t - 0.1, 0)"}, "neumann"]}, "a jump, a kink or a pole"),
    ],
)
def test_trees_flag_what_they_cannot_reflect_and_the_default_marches(keywords, cause):
    problem = bw.Problem(dim=2, domain=[[0, 1]] * 2, **keywords)
    trees = bw.solve(problem, (0.2, 0.3), 0.45, method="qmc", samples=256, seed=1)
    assert not trees.reliable
    assert cause in trees.doubts[0]
    assert bw.solve(problem, (0.2, 0.3), 0.45, atol=0.3, seed=1).method == "spectral"


@pytest.mark.parametrize("data", ["max(t - 0.1, 0)", lambda x, t: np.interp(t, [0.1, 9], [0, 8.9])])
def test_a_late_kink_of_the_drive_leaves_the_rest_of_a_march_alone(data):
    """It comes while the grid is still coarse. The points are clear of it, on either side."""
    problem = bw.Problem(domain=[0, 1], boundary=[{"dirichlet": data}, "neumann"])
    x = np.array([0.1, 0.2, 0.5, 0.8])
    u = bw.solve(problem, x, 0.45, method="spectral", atol=1e-2)
    assert u.reliable.all()
    np.testing.assert_allclose(u.value, np.maximum(0.35 - x, 0), atol=2e-4)


@pytest.mark.parametrize("width", [1e-2, 1e-5])
@pytest.mark.parametrize("height", [1, 1e-3])
def test_a_march_does_not_drop_a_short_pulse_from_a_wall(width, height):
    pulse = f"1 + {height}*exp(-((t - 0.3)/{width})^2)"
    problem = bw.Problem(phi=1, domain=[0, 1], boundary=[{"dirichlet": pulse}, "neumann"])
    u = bw.solve(problem, 0.2, 0.5, method="spectral", atol=2 * height)
    assert not u.reliable or abs(u.value - 1 - height) <= STATED_ERRORS * u.stderr
    assert u.reliable or width < 1e-2


@pytest.mark.parametrize(
    ("condition", "exact"),
    [
        ({"dirichlet": "exp(-((t - 0.7)/1e-5)^2)"}, 1),
        ({"neumann": "exp(-((t - 0.3)/1e-5)^2)/1e-5"}, np.sqrt(np.pi)),
        ({"dirichlet": "sin(300*t)"}, np.sin(210)),
        ({"dirichlet": "sqrt(t)"}, np.sqrt(0.7)),
    ],
)
def test_steep_drives_reach_a_string_exactly(condition, exact):
    u = bw.solve(bw.Problem(domain=[0, 2], boundary=[condition, "neumann"]), 0.3, 1, seed=1)
    assert u.reliable
    assert abs(u.value - exact) < 1e-10


@pytest.mark.parametrize("length", [1e-30, 1e-9, 1e9])
def test_the_size_of_a_box_does_not_matter(length):
    problem = bw.Problem(phi=f"sin(pi*x/{length})", domain=[0, length], boundary="dirichlet")
    u = bw.solve(problem, length / 2, 2.3 * length, method="spectral", atol=1e-8)
    assert_right(u, np.cos(2.3 * np.pi), None)


def test_a_cone_shaped_phi_gets_a_bar_that_holds():
    """Before the walls matter, the value over the tip is φ(0) + (π/2)·t·φ′ for φ = 1 − r."""
    problem = bw.Problem(phi="1 - sqrt(x^2 + y^2)", dim=2, domain=[[-1, 1]] * 2, boundary="neumann")
    u = bw.solve(problem, (0, 0), 0.8, method="spectral", atol=5e-2)
    assert u.reliable & u.converged
    assert abs(u.value - (1 - 0.4 * np.pi)) <= STATED_ERRORS * u.stderr


@pytest.mark.false_alarm(1e-5)
@pytest.mark.parametrize("kind", BOX_KINDS)
def test_reliable_results_are_right(kind, alpha):
    drawn = (draw_boxed(seed, kind) for seed in count(0, 2))
    quick = (
        one
        for one in drawn
        if "samples" in one.options and one.options["method"] in ("classic", "qmc")
    )
    reliable = 0
    for problem in islice(quick, PROBLEMS_OF_EACH_KIND):
        if (u := problem.solve()).reliable:
            limit = stats.t.isf(alpha / PROBLEMS_OF_EACH_KIND / 2, max(u.degrees_of_freedom, 1))
            assert problem.standard_errors_off(u) <= limit, str(problem)
            reliable += 1
    assert reliable


@pytest.mark.parametrize("kind", ["driven-walls", "standing-waves", "uneven-forces"])
@pytest.mark.slow_cases("uneven-forces")
def test_marches_are_right(kind):
    drawn = (draw_boxed(seed, kind) for seed in count(1, 2))
    for problem in islice((one for one in drawn if "dim" not in one.keywords), 6):
        u = problem.solve()
        assert u.reliable, str(problem)
        assert problem.standard_errors_off(u) <= STATED_ERRORS, str(problem)
