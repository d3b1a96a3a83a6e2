"""The spectral method, against oracles that share no code with it."""

from itertools import count, islice

import numpy as np
import pytest
from hard_problems import FAR_KINDS, draw_spectral
from hard_problems.families.exact import exact, manufactured
from hard_problems.families.layered import Layers, planar
from hard_problems.families.separable import Mode, free_mode, uniform
from hard_problems.formulas import NUMPY, differentiate, function
from hard_problems.kinds.narrow import Feature
from hard_problems.oracles import ROUNDING, SAFETY
from hard_problems.oracles.fourier import fourier_field
from hard_problems.problem import Scenario

import branchwave as bw

# Every test reads the flags themselves.
pytestmark = pytest.mark.filterwarnings(
    "ignore::branchwave.ReliabilityWarning", "ignore::branchwave.ConvergenceWarning"
)

# No reliable result is off by more stated errors than this.
LIMIT = 3
PROBLEMS_OF_EACH_KIND = 5
BREATHER = "4*atan(4/3*sin(3*t/5)/cosh(4*x/5))"
COLLISION = "4*atan(2*sinh((t - 10)/sqrt(3))/cosh(2*x/sqrt(3)))"


def march(problem, z, t, **options):
    return bw.solve(problem, z, t, method="spectral", **{"threads": 1} | options)


def march_to_the_point(solved, **options):
    scenario = solved.scenario
    z = scenario.z[0] if scenario.dim == 1 else scenario.z
    problem = bw.Problem(**solved.keywords())
    return march(problem, z, scenario.t, derivative=scenario.derivative, **options)


def sine_gordon(solution):
    return bw.Problem(**exact(Scenario((0,), 0), "-sin(u)", solution).keywords())


def on_arrays(formula, x, t):
    return function(formula, "xt", NUMPY)(x, t)


def assert_right_or_flagged(u, value, accuracy):
    error, stated = np.atleast_1d(np.abs(u.value - value), u.stderr)
    wrong = u.reliable & ~(error <= LIMIT * stated + accuracy)
    assert not wrong.any(), f"off by {error[wrong]}, with stated errors of {stated[wrong]}"


def assert_reached(u, value, atol, accuracy):
    assert np.all(u.reliable), u.doubts
    assert np.all(u.converged)
    assert np.all(u.stderr <= atol)
    assert_right_or_flagged(u, value, accuracy)


def assert_solves(solved, atol):
    u = march_to_the_point(solved, atol=atol)
    assert_reached(u, solved.truth.value, atol, solved.truth.accuracy)


@pytest.mark.parametrize(("solution", "end"), [(BREATHER, 100), (COLLISION, 20)])
def test_a_whole_field_of_solitons(solution, end):
    x, t = bw.grid(np.linspace(-10, 10, 41), t=np.linspace(0, end, 38))
    u = march(sine_gordon(solution), x, t, atol=1e-8)
    # The closed form rounds a phase that grows with t.
    assert_reached(u, on_arrays(solution, x, t), 1e-8, ROUNDING * (1 + t))


@pytest.mark.parametrize(
    ("frequency", "end", "atol"), [(0.3, 100, 3e-8), (0.3, 200, 1e-6), (0.6, 200, 1e-7)]
)
def test_a_drift_of_phase_is_in_the_error_bar(frequency, end, atol):
    """Twins that iterate their steps about equally far drift alike here."""
    k = (1 - frequency**2) ** 0.5
    x, t = bw.grid(np.linspace(-10, 10, 101), t=np.linspace(0, end, 401))
    u = march(bw.Problem(f="-sin(u)", psi=f"4*{k}*sech({k}*x)"), x, t, atol=atol)
    breather = 4 * np.arctan(k / frequency * np.sin(frequency * t) / np.cosh(k * x))
    assert_reached(u, breather, atol, ROUNDING * (1 + t))


def test_a_result_says_that_it_is_not_a_sample():
    u = march(sine_gordon(BREATHER), 0.3, 20)
    assert (u.method, u.samples, u.degrees_of_freedom) == ("spectral", 0, np.inf)
    assert u.reliable
    assert_right_or_flagged(u, on_arrays(BREATHER, 0.3, 20), 20 * ROUNDING)


def test_a_line_soliton():
    assert_solves(exact(Scenario((3, 3.5), 7), "-sin(u)", "4*atan(exp(x + y - t))"), 1e-8)


def test_the_elliptic_kink():
    phi, psi = "i*tan(x/sqrt(6))", "-2/sqrt(6)/cos(x/sqrt(6))^2"
    u = march(bw.Problem(f="u^3 - u", phi=phi, psi=psi, c=1j), -1, 8, atol=1e-8)
    assert_reached(u, on_arrays("tanh((1j*x - 2*t)/sqrt(6))", -1, 8), 1e-8, ROUNDING)


@pytest.mark.parametrize("damping", [2, 10, 300, 0.5 + 0.3j, 0.1j, -0.1])
def test_a_damped_mode(damping):
    scenario = Scenario((0.2,), 30, damping=damping)
    assert_solves(free_mode(scenario, Mode("cos(x)", 1), 0, 1, -0.1), 1e-8)


@pytest.mark.parametrize(
    ("scenario", "solution", "atol"),
    [
        (Scenario((0.4,), 40, c=0.7, damping=0.2), "sin(x - 1.3*t)/2 + exp(-x**2)*cos(t)", 1e-8),
        (Scenario((0.4, -0.3), 4), "cos(x + t)*sin(y/2 - t)/2", 1e-6),
        (Scenario((0.4, -0.3, 0.1), 1.5), "cos(x + t)*sin(y/2 - z)/2", 1e-4),
    ],
)
def test_a_source(scenario, solution, atol):
    assert_solves(manufactured(scenario, "-u - u**3", solution), atol)


def test_callables_that_cannot_be_traced():
    def psi(x):
        return 3.2 / np.cosh(0.8 * np.asarray(x, complex).real)

    problem = bw.Problem(f=lambda u: -np.sin(u), psi=psi)
    assert callable(problem.psi)
    x = np.linspace(-3, 3, 7)
    u = march(problem, x, 20, atol=1e-8)
    assert_reached(u, on_arrays(BREATHER, x, 20), 1e-8, 20 * ROUNDING)


@pytest.mark.parametrize("variables", ["x", "t", "xx", "xt", "tt"])
def test_derivatives_of_a_field(variables):
    x, t = bw.grid(np.linspace(-4, 4, 9), t=[0, 0.37, 11, 20])
    u = march(sine_gordon(BREATHER), x, t, derivative=tuple(variables), atol=1e-7)
    truth = on_arrays(differentiate(BREATHER, *variables), x, t)
    assert_reached(u, truth, 1e-7, SAFETY * ROUNDING * (1 + t))


@pytest.mark.parametrize("variables", ["y", "xy", "yt", "tt"])
def test_derivatives_with_damping_and_a_source(variables):
    scenario = Scenario((0.4, -0.3), 2, c=0.8, damping=0.5, derivative=tuple(variables))
    assert_solves(manufactured(scenario, "-u**3", "cos(x + t)*sin(y/2 - t)/2"), 1e-5)


@pytest.mark.parametrize(
    ("f", "phi", "psi", "dim", "end", "modes", "atol"),
    [
        ("-sin(u)", "exp(sin(x))", "cos(2*x)", 1, 30, 96, 1e-8),
        ("-u - u*u*u", "exp(sin(x) + cos(y))/8", "sin(x - y)/4", 2, 8, 40, 1e-7),
        ("-u + u*u", "sin(x)*cos(y + z)/4", "cos(x - 2*z)/4", 3, 4, 20, 1e-5),
    ],
)
def test_a_periodic_box(f, phi, psi, dim, end, modes, atol):
    axes = [np.linspace(-np.pi, np.pi, 6 - axis) for axis in range(dim)]
    times = np.linspace(0, end, 4)
    data = [function(f, "u", NUMPY), *(function(text, "xyz"[:dim], NUMPY) for text in (phi, psi))]
    coarse = fourier_field(*data, np.pi, axes, times, modes, atol / 1e3)
    fine = fourier_field(*data, np.pi, axes, times, modes * 6 // 5, atol / 1e4)
    accuracy = np.abs(fine - coarse).max()
    assert accuracy < atol, "the oracle is too coarse to judge"
    box = {"domain": [[-np.pi, np.pi]] * dim, "boundary": "periodic"}
    problem = bw.Problem(f=f, phi=phi, psi=psi, dim=dim, **box)
    assert_reached(march(problem, *bw.grid(*axes, t=times), atol=atol), fine, atol, accuracy)


def test_a_pulse_comes_round_a_periodic_box():
    problem = bw.Problem(phi="exp(-4*(x - 5)^2)", domain=[[1, 9]], boundary="periodic")
    x = np.linspace(1, 9, 17)
    u = march(problem, x, 5 * 8, atol=1e-9)
    assert_reached(u, np.exp(-4 * (x - 5) ** 2), 1e-9, ROUNDING)


def test_times_before_a_blow_up_keep_their_values():
    t = np.array([0.3, 0.6, 0.9, 1.001, 1.5, 4])
    u = march(bw.Problem(f="u^2", phi=6, psi=12), 0, t, rtol=1e-6)
    np.testing.assert_array_equal(u.reliable, t < 1)
    np.testing.assert_array_equal(u.converged, t < 1)
    truth = 6 / (1 - t) ** 2
    assert_right_or_flagged(u, truth, ROUNDING * truth / abs(1 - t))


def test_points_outside_the_cone_of_a_blow_up_keep_their_values():
    # u = 1/s blows up on the curve s = 0, which is faster than light and starts at (0, 1).
    s = "(1 - t + (sqrt(1 + x**2) - 1)/2)"
    f = "(2 - x**2/(1 + x**2)/2)*u**3 + u**2/sqrt(1 + x**2)**3/2"
    problem = bw.Problem(**exact(Scenario((0,), 0), f, f"1/{s}").keywords())
    x, t = bw.grid([-8, 0, 0.5, 6], t=[0.5, 1.5, 2])
    u = march(problem, x, t, atol=1e-6)
    np.testing.assert_array_equal(u.reliable, on_arrays(s, x, t) > 0)
    assert_right_or_flagged(u, 1 / on_arrays(s, x, t), SAFETY * ROUNDING)


@pytest.mark.parametrize("where", ["phi", "psi", "source"])
@pytest.mark.parametrize("profile", ["Heaviside(s - 0.3)", "abs(s - 0.3)", "abs(s - 0.3)**3"])
def test_rough_data_get_a_wide_bar_or_a_flag(profile, where):
    layers = Layers(**{where: profile}, mass=1, breakpoints=[0.3])
    solved = planar(Scenario((0.1,), 1.5), (1,), layers)
    u = march_to_the_point(solved, atol=1e-4, max_time=1)  # finer grids would take minutes
    assert_right_or_flagged(u, solved.truth.value, solved.truth.accuracy)


@pytest.mark.parametrize("where", ["psi", "source"])
@pytest.mark.parametrize("width", [1e-2, 1e-4, 1e-6])
def test_a_feature_between_the_nodes_gets_a_wide_bar_or_a_flag(width, where):
    spike = {where: f"cos(s) + exp(-((s - 0.3137)/{width})**2)/{width}"}
    layers = Layers(**spike, breakpoints=Feature(0.3137, width).breakpoints)
    solved = planar(Scenario((0.1,), 1), (1,), layers)
    u = march_to_the_point(solved, atol=1e-4, max_time=1)  # finer grids would take minutes
    assert_right_or_flagged(u, solved.truth.value, solved.truth.accuracy)


def test_a_pulse_between_the_steps_gets_a_wide_bar_or_a_flag():
    f = "-u + 1e5*exp(-(1e5*(t - 0.3137))**2)"
    solved = uniform(Scenario((0,), 2), f, 1, 0, Feature(0.3137, 1e-5).breakpoints)
    u = march_to_the_point(solved, atol=1e-4, max_time=1)  # finer grids would take minutes
    assert_right_or_flagged(u, solved.truth.value, solved.truth.accuracy)


def test_errors_that_outgrow_double_precision_get_a_wide_bar_or_a_flag():
    # On the separatrix u falls as e^−t, and every error grows as e^t.
    t = np.array([2, 10, 20, 30, 40, 60])
    u = march(bw.Problem(f="u - 2*u^3", phi=1), 0, t, atol=1e-6)
    assert u.reliable[0]
    assert_right_or_flagged(u, 1 / np.cosh(t), ROUNDING)


def test_chaos_gets_a_wide_bar_or_a_flag():
    # Ueda's oscillator forgets its sixteenth digit by about t = 300.
    f, box = "-u**3 + 7.5*cos(t)", {"domain": [[0, 1]], "boundary": "periodic"}
    early = uniform(Scenario((0.5,), 10, damping=0.05), f, 2.5, 0).truth
    u = march(bw.Problem(f=f, phi=2.5, damping=0.05, **box), 0.5, [10, 600], atol=1e-6)
    assert u.reliable[0]
    assert abs(u.value[0] - early.value) <= LIMIT * u.stderr[0] + early.accuracy
    # The attractor spans |u| < 3.5, and any place on it is as likely as another.
    assert not u.reliable[1] or LIMIT * u.stderr[1] > 1


def test_a_march_past_the_memory_limit_is_refused_with_its_size():
    problem = bw.Problem(f="-u^3", phi="sin(5*x)*cos(7*y)*sin(6*z + x^2/100)", dim=3)
    with pytest.raises(bw.ProblemError, match=r"\d ?[MGTPE]i?B"):
        march(problem, (0, 0, 0), 1000, atol=1e-8)


@pytest.mark.parametrize(("dim", "atol"), [(1, 1e-9), (2, 1e-6), (3, 1e-3)])
def test_threads_do_not_change_the_bits(dim, atol):
    phi = f"exp(-{Scenario((0,) * dim, 0).radius_squared})"
    problem = bw.Problem(f="-sin(u)", phi=phi, dim=dim)
    points = bw.grid(*[[-1, 0.3, 2]] * dim, t=[0.7, 2])
    one, two = (march(problem, *points, atol=atol, seed=1, threads=n) for n in (1, 2))
    assert np.all(one.reliable)
    np.testing.assert_array_equal(one.value, two.value)
    np.testing.assert_array_equal(one.stderr, two.stderr)


@pytest.mark.parametrize("kind", ["mild", *FAR_KINDS])
def test_reliable_results_on_drawn_problems_are_right(kind):
    drawn = (draw_spectral(seed, kind) for seed in count())
    # Without a limit on its time, a result does not depend on the clock.
    unhurried = (problem for problem in drawn if "max_time" not in problem.options)
    results = [(one, one.solve()) for one in islice(unhurried, PROBLEMS_OF_EACH_KIND)]
    reliable = [(problem, u) for problem, u in results if u.reliable]
    assert len(reliable) > len(results) / 2
    wrong = [
        f"{problem}\ngives {complex(u.value)} ± {u.stderr:.2g}; true: {problem.truth}"
        for problem, u in reliable
        if problem.standard_errors_off(u) > LIMIT
    ]
    assert not wrong, "\n".join(wrong)


@pytest.mark.parametrize("width", [5e-5, 1e-7])
def test_a_peak_on_the_edge_of_the_cone_is_not_missed(width):
    problem = bw.Problem(psi=f"1 + exp(-((x - 0.089)/{width})^2)/{width}", c=0.898)
    u = march(problem, 0.987, 1, atol=1e-5, max_time=0.5)
    assert_right_or_flagged(u, 1 + np.sqrt(np.pi) / 4 / 0.898, 1e-8)


@pytest.mark.parametrize("dim", [1, 2])
def test_a_surface_of_an_ill_posed_problem_is_interpolated(dim):
    along = "x" if dim == 1 else "(0.6*x + 0.8*y)"
    phase = f"i*{along}/sqrt(6)"
    problem = bw.Problem(
        f="u^3 - u", phi=f"tanh({phase})", psi=f"-sqrt(2/3)*sech({phase})^2", c=1j, dim=dim
    )
    z, t = bw.grid(*[np.linspace(0, 0.5, 6000 if dim == 1 else 80)] * dim, t=0.3)
    u = bw.solve(problem, z, t, atol=1e-5, seed=1)
    w = z if dim == 1 else z @ [0.6, 0.8]
    assert u.method == "spectral"
    assert_reached(u, np.tanh((1j * w - 2 * t) / np.sqrt(6)), 1e-5, ROUNDING)


@pytest.mark.parametrize("width", [0.0558, 0.02, 0.11])
def test_a_thin_source_with_kinks_is_not_aliased(width):
    # Well inside the cone, a source of integral m at x adds m·(t − |x|)/2.
    problem = bw.Problem(f=f"max(0, 1 - abs(x - 0.4)/{width})")
    u = march(problem, 0, 1, rtol=1e-3, max_time=1)
    assert_right_or_flagged(u, width * 0.6 / 2, ROUNDING)


def test_a_peak_that_vanishes_at_its_middle_is_not_missed():
    s = "((x + 1 - 1e-5)/1e-5)"
    u = march(bw.Problem(phi=f"1 + {s}*exp(-{s}^2)"), 0, 1, atol=1e-8, max_time=0.5)
    assert_right_or_flagged(u, 1 - np.exp(-1) / 2, 1e-9)


@pytest.mark.parametrize("width", [1e-3, 1e-5, 1e-7])
def test_a_pulse_that_vanishes_at_its_middle_is_not_missed(width):
    s = f"((t - 0.4)/{width})"
    u = march(bw.Problem(f=f"{s}*exp(-{s}^2)/{width}", phi=1), 0, 1, atol=1e-9)
    assert u.reliable
    assert_right_or_flagged(u, 1 - np.sqrt(np.pi) * width / 2, 1e-13 / width)


@pytest.mark.parametrize(
    "seed",
    [2915, 2399, 3382, 3750],
    ids=["iteration error", "underflow", "rounding floor", "stops"],
)
def test_problems_on_which_the_twins_could_err_alike(seed):
    problem = draw_spectral(seed)
    u = problem.solve()
    assert u.reliable
    assert problem.standard_errors_off(u) <= LIMIT, str(problem)


def test_a_force_that_is_switched_on_late_is_iterated():
    u = march(bw.Problem(f="-u*(t > 40) + cos(3*t)*(t < 40)"), 0, 60, atol=1e-11)
    value, rate = (1 - np.cos(120)) / 9, np.sin(120) / 3
    assert_reached(u, value * np.cos(20) + rate * np.sin(20), 1e-11, ROUNDING)


@pytest.mark.parametrize(
    ("phi", "wavenumbers"),
    [
        ("cos(2*x) + cos(3*x)", [2, 3]),
        ("cos(x) + cos(1.000001*x)", [1, 1.000001]),
        ("cos(x) + cos(pi*x)", [1, np.pi]),
    ],
)
def test_a_period_of_the_data_is_used_only_if_they_have_one(phi, wavenumbers):
    k = np.array(wavenumbers)
    u = bw.solve(bw.Problem(f="-u", phi=phi), 7, 20, method="spectral", atol=1e-9)
    assert u.reliable
    assert u.converged
    assert abs(u.value - np.cos(7 * k) @ np.cos(20 * np.hypot(1, k))) <= 3 * u.stderr
