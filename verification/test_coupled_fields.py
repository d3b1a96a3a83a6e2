"""Systems, conjugates, derivatives in f and an f that is not entire, against other solvers."""

from itertools import count, islice

import numpy as np
import pytest
from hard_problems import SYSTEM_KINDS, draw_system
from scipy import stats
from scipy.integrate import solve_ivp
from tolerances import assert_agrees

import branchwave as bw

pytestmark = pytest.mark.filterwarnings(
    "ignore::branchwave.ReliabilityWarning", "ignore::branchwave.ConvergenceWarning"
)

PROBLEMS_OF_EACH_KIND = 3
# A spectral error bar is an estimate, with no tail of chance to allow for.
STATED_ERRORS = 3
NODES, PERIOD = 256, 40
X = PERIOD * (np.arange(NODES) / NODES - 0.5)


def by_fourier(force, phi, psi, t):
    """Rows of unknowns at X, by the method of lines. `force` takes u, u_t and u_x."""
    ik = 2j * np.pi * np.fft.fftfreq(NODES, PERIOD / NODES)

    def rates(_, state):
        u, rate = state.reshape(2, -1, NODES)
        slope, curvature = (np.fft.ifft(ik**order * np.fft.fft(u)) for order in (1, 2))
        return np.ravel([rate, curvature + force(u, rate, slope)])

    start = np.ravel([phi, psi]).astype(complex)
    path = solve_ivp(rates, (0, t), start, "DOP853", [t], rtol=1e-12, atol=1e-13)
    return path.y.reshape(2, -1, NODES)[0]


BUMP, RING = np.exp(-(X**2)), "abcdefgh"
# The problem, the same for `by_fourier`, and the methods that serve it.
CASES = {
    "conjugates": (
        {"f": "i*conj(u) - abs(u)^2*u", "phi": "exp(i*x - x^2)", "damping": "0.2 + i/2"},
        (
            lambda u, t, x: 1j * u.conj() - abs(u) ** 2 * u - (0.2 + 0.5j) * t,
            [np.exp(1j * X) * BUMP],
            [0 * X],
        ),
    ),
    "van der Pol": (
        {"f": "(1 - u^2)*u_t/2 - u", "phi": "exp(-x^2)"},
        (lambda u, t, x: (1 - u**2) * t / 2 - u, [BUMP], [0 * X]),
    ),
    "gradients and dampings": (
        {
            "f": {"u": "-v*u_x", "v": "sin(u_t) - v_x/2"},
            "phi": {"u": "exp(-x^2)"},
            "psi": {"v": "x*exp(-x^2)"},
            "damping": {"v": 1},
        },
        (
            lambda u, t, x: np.array([-u[1] * x[0], np.sin(t[0]) - x[1] / 2 - t[1]]),
            [BUMP, 0 * X],
            [0 * X, X * BUMP],
        ),
    ),
    "eight unknowns": (
        {
            "f": {a: f"-{a}*{b}" for a, b in zip(RING, RING[1:] + RING[0], strict=True)},
            "phi": {a: f"exp(-(x - {k}/4)^2)" for k, a in enumerate(RING)},
        },
        (
            lambda u, t, x: -u * np.roll(u, -1, axis=0),
            np.exp(-((X - np.arange(8)[:, None] / 4) ** 2)),
            np.zeros((8, NODES)),
        ),
    ),
}


@pytest.mark.false_alarm(1e-6)
@pytest.mark.parametrize("method", ["qmc", "guided", "spectral"])
@pytest.mark.parametrize("name", CASES)
def test_against_the_method_of_lines(name, method, alpha):
    keywords, reference = CASES[name]
    t, atol = {"qmc": (0.8, 1e-3), "guided": (0.8, 1e-6), "spectral": (3, 1e-6)}[method]
    node = NODES // 2 + 2
    u = bw.solve(bw.Problem(**keywords), X[node], t, method=method, atol=atol, seed=1)
    assert u.reliable.all()
    assert u.converged.all()
    # The grid of the reference is good to this.
    assert_agrees(u.value - by_fourier(*reference, t)[:, node], u.stderr + 1e-8, alpha)


@pytest.mark.false_alarm(1e-6)
@pytest.mark.parametrize("method", ["qmc", "spectral"])
@pytest.mark.parametrize("dim", [2, 3])
def test_a_null_form_is_the_logarithm_of_a_free_wave(dim, method, alpha):
    axes, z, t = "xyz"[:dim], np.array([0.3, 0.2, -0.1][:dim]), 0.5 if method == "qmc" else 4
    f = " + ".join(f"u_{x}^2" for x in axes) + " - u_t^2"
    problem = bw.Problem(f=f, phi=f"log(3 + {'*'.join(f'cos({x})' for x in axes)})", dim=dim)
    u = bw.solve(problem, z, t, method=method, atol=1e-4, seed=1)
    assert u.reliable
    assert u.converged
    assert_agrees(u.value - np.log(3 + np.cos(z).prod() * np.cos(dim**0.5 * t)), u.stderr, alpha)


@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_each_unknown_has_a_bar_of_its_own_size(scale):
    problem = bw.Problem(
        f={"u": "-3*v/s", "v": "-3*s*u"}, phi={"u": "cos(x)", "v": "s*cos(x)"}, params={"s": scale}
    )
    u = bw.solve(problem, 0, 3, method="spectral", rtol=1e-3)
    assert u.reliable.all()
    assert u.converged.all()
    assert (abs(u.value - np.cos(6) * np.array([1, scale])) <= STATED_ERRORS * u.stderr).all()


@pytest.mark.parametrize(
    ("keywords", "solution"),
    [
        ({"f": "-u^-3", "phi": 1}, lambda t: np.sqrt(1 - t * t)),
        ({"f": "-pi^2/4*exp(log(u))", "phi": 1}, lambda t: np.cos(np.pi * t / 2)),
        ({"f": "-1/(4*u^3)", "phi": 1, "psi": -0.5}, lambda t: np.sqrt(1 - t)),
        ({"f": "u_t^2", "psi": 1}, lambda t: -np.log(1 - t)),
    ],
)
def test_a_singularity_of_f_is_flagged_from_there_on(keywords, solution):
    times = np.array([0.5, 0.9, 1.1, 2])
    u = bw.solve(bw.Problem(**keywords), 0, times, method="spectral", atol=1e-7)
    assert u.reliable.tolist() == [True, True, False, False]
    assert (abs(u.value[:2] - solution(times[:2])) <= STATED_ERRORS * u.stderr[:2]).all()


def test_a_real_field_does_not_slip_round_a_branch_point():
    problem = bw.Problem(f="-0.728/sqrt(u)", phi=0.272, psi=-1.07)
    assert not bw.solve(problem, 0, 0.275, method="spectral", atol=1.56e-5).reliable


def test_a_blow_up_of_the_gradient_is_flagged():
    """e^u = 1 − 2·cos(x)·sin(t) reaches 0 at x = 0, t = π/6."""
    problem = bw.Problem(f="u_x^2 - u_t^2", psi="-2*cos(x)")
    u = bw.solve(problem, [0, 0, 3], [0.4, 0.7, 0.7], method="spectral", atol=1e-6)
    assert u.reliable.tolist() == [True, False, True]
    exact = np.log(1 - 2 * np.cos([0, 3]) * np.sin([0.4, 0.7]))
    assert (abs(u.value[::2] - exact) <= STATED_ERRORS * u.stderr[::2]).all()


def test_a_logarithm_that_is_finite_at_zero_is_solved():
    """The Gausson."""
    problem = bw.Problem(f="u*log(abs(u)^2) + u", phi="exp(-x^2/2)")
    u = bw.solve(problem, [0, 1], 2, atol=1e-5)
    assert u.reliable.all()
    assert u.converged.all()
    assert (abs(u.value - np.exp([0, -0.5])) <= STATED_ERRORS * u.stderr).all()


def is_quick(problem):
    """Those in one dimension whose work is small and does not depend on the clock."""
    is_small = "dim" not in problem.keywords and len(str(problem)) < 3000
    return is_small and (problem.options["method"] == "spectral" or "samples" in problem.options)


@pytest.mark.false_alarm(1e-6)
@pytest.mark.parametrize("kind", SYSTEM_KINDS)
def test_reliable_results_are_right(kind, alpha):
    problems = filter(is_quick, (draw_system(seed, kind) for seed in count()))
    checked = 0
    for problem in islice(problems, 2 * PROBLEMS_OF_EACH_KIND):
        try:
            u = problem.solve()
        except bw.ProblemError:
            continue
        if u.reliable:
            level = alpha / (4 * PROBLEMS_OF_EACH_KIND)
            limit = stats.t.isf(level, max(u.degrees_of_freedom, 1))
            limit = STATED_ERRORS if u.method == "spectral" else limit
            assert problem.standard_errors_off(u) <= limit, str(problem)
            checked += 1
    assert checked


def test_modes_that_both_twins_omit_are_in_the_bar():
    """Both have the fewest nodes, and at the origin all that they lack is in phase."""
    problem = draw_system(2501, "null-forms")
    assert problem.standard_errors_off(problem.solve()) <= STATED_ERRORS
