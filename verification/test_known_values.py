"""Every estimator against known values, and the classic one against the paper's variances."""

import numpy as np
import pytest
from cases import ELLIPTIC_SINE, GENERAL, KLEIN_GORDON, LONG, PAPER, POLYNOMIAL, TRAVELLING
from scipy import stats
from scipy.integrate import solve_ivp
from tolerances import assert_agrees

import branchwave as bw

pytestmark = pytest.mark.false_alarm(1e-6)


def assert_right(u, case, alpha):
    assert u.reliable
    assert u.converged
    assert_agrees(u.value - case.value, np.hypot(u.stderr, case.accuracy), alpha)


@pytest.mark.parametrize("case", PAPER + POLYNOMIAL + GENERAL, ids=str)
def test_each_estimator_meets_its_tolerance(case, alpha):
    for method, atol in ("classic", 5e-3), ("qmc", 2e-4), ("guided", 1e-8):
        u = case.solve(method=method, atol=atol, seed=1)
        assert u.method == method
        assert 0 < u.stderr <= atol
        assert_right(u, case, alpha / 3)


@pytest.mark.parametrize("case", LONG, ids=str)
def test_long_times_need_no_option_but_the_tolerance(case, alpha):
    assert_right(case.solve(atol=1e-4 if case.problem.dim == 3 else 1e-5, seed=2), case, alpha)


# From Chan and Privault's published runs at t = 0.5, of 10^7 samples: the rate, and the variances
# of the real and imaginary parts.
@pytest.mark.parametrize(
    ("dim", "rate", "variances"),
    [
        (1, 0.4185722, (0.0885518, 0.129964)),
        (2, 0.3495487, (0.273442, 0.321868)),
        (3, 0.3038419, (0.478247, 0.653005)),
    ],
)
def test_the_classic_variance_is_the_papers(dim, rate, variances, alpha):
    method = bw.Classic(rate=rate, offspring={1: 0.5, 3: 0.5})
    wave, samples = TRAVELLING[dim - 1].at(0.5), 1_000_000
    runs = [wave.solve(method=method, samples=samples, seed=seed) for seed in range(10)]
    ratios = np.array([(u.stderr_real, u.stderr_imag) for u in runs]) ** 2 * samples / variances
    # Their estimate is as noisy as the mean of these ten.
    spread = np.sqrt(2) * stats.sem(ratios)
    assert np.all(spread < 0.003)
    assert_agrees(ratios.mean(axis=0) - 1, spread, alpha, degrees_of_freedom=9)


@pytest.mark.parametrize("degree", [0, 1, 7, 64])
@pytest.mark.parametrize("method", ["classic", "qmc"])
def test_any_degree(method, degree, alpha):
    """With constant data the equation is u'' = f(u)."""
    a = 0.5 + 0.25j
    exact = solve_ivp(
        lambda _, y: [y[1], a * y[0] ** degree], (0, 0.5), [0.9 + 0j, 0.1], rtol=1e-12, atol=1e-13
    )
    problem = bw.Problem(f={degree: a}, phi=0.9, psi=0.1, dim=2)
    u = bw.solve(problem, [0, 0], 0.5, method=method, samples=100_000, seed=3)
    assert u.stderr < 2e-3
    assert_agrees(u.value - exact.y[0, -1], np.hypot(u.stderr, 1e-11), alpha)


@pytest.mark.parametrize("case", [TRAVELLING[0].at(2), TRAVELLING[1], TRAVELLING[2]], ids=str)
def test_the_trees_correct_a_wrong_guide(case, alpha):
    def guide(*point):
        *z, t = point
        exact = np.tanh((1j * sum(z) / np.sqrt(len(z)) - 2 * t) / np.sqrt(6))
        return exact * (1 + 0.02 * np.cos(z[0] / 2 + t))

    u = case.solve(method=bw.Guided(guide), atol=2e-4, seed=4)
    assert u.method == "guided"
    assert_right(u, case, alpha / 2)
    wrong_by = guide(*case.z, case.t) - case.value
    assert abs(wrong_by) > 5 * u.stderr
    assert_agrees(u.guide_error - wrong_by, u.stderr, alpha / 2)


def test_points_that_share_guides_agree_with_points_alone(alpha):
    z, t = [[0.3, 0.3], [0.35, 0.3], [0.4, 0.25]], [[0.25], [0.5]]
    together = bw.solve(KLEIN_GORDON.problem, z, t, method="guided", atol=1e-7, seed=5)
    alone = bw.solve(KLEIN_GORDON.problem, z, t, method="guided", samples=1024, seed=6)
    assert np.all(together.converged & (together.methods == "guided"))
    assert_agrees(together.value - alone.value, np.hypot(together.stderr, alone.stderr), alpha)


def test_times_before_a_blow_up_do_not_suffer_from_one_after(alpha):
    t = np.array([0.5, 0.8, 1.5])
    with pytest.warns((bw.ReliabilityWarning, bw.ConvergenceWarning)):
        u = bw.solve(bw.Problem(f="u^2", phi=6, psi=12), 0, t, atol=1e-6, seed=7)
    assert list(u.reliable) == list(u.converged) == [True, True, False]
    assert_agrees(u.value[:2] - 6 / (1 - t[:2]) ** 2, u.stderr[:2], alpha)


@pytest.mark.parametrize("method", ["classic", "qmc", "guided"])
@pytest.mark.parametrize(("hours", "metres"), [(3600, 1), (1, 1e-60), (1e-6, 1e90)])
def test_units_change_nothing(method, hours, metres, alpha):
    """With t and u in other units, the trees and the relative error are the same."""
    case = ELLIPTIC_SINE
    data = {"f": "(u^3/m^2 - u)/h^2", "phi": "m*sin(pi*z)", "psi": "-m/h*sin(pi*z)"}
    problem = bw.Problem(**data, c=1j / hours, params={"h": hours, "m": metres})
    scaled = bw.solve(problem, case.z[0], case.t * hours, method=method, samples=4096, seed=8)
    plain = case.solve(method=method, samples=4096, seed=8)
    assert scaled.stderr / metres == pytest.approx(plain.stderr, rel=0.01)
    assert_agrees(scaled.value / metres - case.value, np.hypot(plain.stderr, case.accuracy), alpha)


HIDDEN = {
    # In d = 2 a small mass m at distance r adds m/(2π√(t² − r²)).
    "disc": (
        {"phi": "cos(x)", "psi": "where((x - 0.3)^2 + y^2 < 1e-4, 1e4, 0)", "dim": 2},
        np.cos(1) + 0.5 / np.sqrt(0.91),
    ),
    "needle": (
        {"phi": "cos(z)", "psi": "1e3*exp(-1e6*(z - 0.3)^2)"},
        np.cos(1) + np.sqrt(np.pi) / 2,
    ),
    "low bump on a plain": ({"psi": "1 + exp(-1e8*(z - 0.3)^2)"}, 1 + np.sqrt(np.pi) / 2e4),
    "two steps": (
        {"phi": "cos(z)", "psi": "Heaviside(z - 0.3) - Heaviside(z - 0.3001)"},
        np.cos(1) + 5e-5,
    ),
    "steep front": ({"phi": "1 + tanh(1e4*(x - 0.3))", "dim": 3}, 1),
    "flash": ({"f": "3e3*exp(-3e3*((z - 0.3)^2 + (t - 0.2)^2))"}, np.pi / 2),
    "last moment": (
        {"f": "where(t > 0.97, 100, 0) - u", "phi": 1},
        np.cos(1) + 100 * (1 - np.cos(0.03)),
    ),
}


@pytest.mark.filterwarnings("ignore::branchwave.ReliabilityWarning")
@pytest.mark.filterwarnings("ignore::branchwave.ConvergenceWarning")
@pytest.mark.parametrize("method", ["qmc", "guided", "auto"])
@pytest.mark.parametrize("name", HIDDEN)
@pytest.mark.slow_cases("flash", "disc")
def test_what_the_samples_miss_is_in_the_error_bar(name, method, alpha):
    data, exact = HIDDEN[name]
    problem, z = bw.Problem(**data), [0] * data.get("dim", 1)
    runs = [bw.solve(problem, z, 1, method=method, samples=256, seed=seed) for seed in range(8)]
    runs.append(bw.solve(problem, z, 1, method=method, rtol=0.03, seed=8))
    assert runs[-1].reliable
    assert runs[-1].converged
    for u in runs:
        if u.reliable:
            assert_agrees(u.value - exact, u.stderr, alpha / len(runs))


@pytest.mark.parametrize("damping", [-3, 30, 100, 20 + 5j])
def test_heavy_damping(damping, alpha):
    slow, fast = np.roots([1, damping, 1 + 0j])
    exact = (fast * np.exp(slow) - slow * np.exp(fast)) / (fast - slow)
    u = bw.solve(bw.Problem(phi="cos(z)", damping=damping), 0, 1, atol=1e-6, seed=9)
    assert u.reliable
    assert u.converged
    assert_agrees(u.value - exact, u.stderr, alpha)


@pytest.mark.parametrize("t", [6, 10, 12])
def test_a_guide_follows_a_decaying_mode_of_an_unstable_equation(t, alpha):
    u = bw.solve(bw.Problem(f="u", phi=1, psi=-1), 0, t, method="guided", atol=1e-6, seed=10)
    assert u.converged
    assert_agrees(u.value - np.exp(-t), u.stderr, alpha)
