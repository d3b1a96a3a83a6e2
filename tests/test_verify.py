"""The interface of `verify`. Its mathematics is checked in verification/."""

import pickle
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
import sympy
from untraced import erf

import branchwave as bw
from branchwave._verify import tool

WAVE = bw.Problem(f="-3*u", phi="cos(k*z)", params={"k": 1})


@pytest.mark.parametrize(
    "candidate",
    [
        "cos(k*z)*cos(2*t)",
        lambda z, t: np.cos(z) * np.cos(2 * t),
        sympy.cos(sympy.Symbol("z")) * sympy.cos(2 * sympy.Symbol("t")),
    ],
)
def test_a_candidate_is_a_formula_or_a_callable(candidate):
    result = bw.verify(WAVE, 0.3, 1, candidate=candidate)
    assert result.passed is True
    assert result.left == pytest.approx(np.cos(0.3) * np.cos(2))
    assert (result.stderr, result.seed) == (0, None)
    assert repr(result).startswith("d'Alembert identity at z = 0.3, t = 1: passed")


def test_the_recorded_seed_repeats_the_check():
    first = bw.verify(WAVE, 0.3, 0.5, samples=4096)
    second = bw.verify(WAVE, 0.3, 0.5, samples=4096, seed=first.seed)
    assert first.stderr > 0
    assert (first.method, first.residual) == ("qmc", second.residual)
    assert repr(pickle.loads(pickle.dumps(first))) == repr(first)


@pytest.mark.parametrize("dim", [1, 3])
def test_time_zero_and_the_zero_solution(dim):
    assert bw.verify(bw.Problem(f="u^2", phi="cos(z1)", dim=dim), [1] * dim, 0, seed=1)
    assert bw.verify(bw.Problem(f="u^2", dim=dim), [1] * dim, 1, samples=1024, seed=1)


def test_a_node_of_the_solution_is_no_obstacle():
    assert bw.verify(WAVE, np.pi / 2, 0.5, samples=2**14, seed=1)


@pytest.mark.parametrize(
    ("problem", "options", "reason"),
    [
        (WAVE, {"method": "classic", "samples": 2000, "seed": 1}, "too noisy"),
        (bw.Problem(f="u^2", phi=6, psi=12), {"method": "classic", "samples": 2**14}, "reliable"),
        (bw.Problem(psi="1/(z - 0.123)"), {"samples": 2**12}, "singular"),
        (bw.Problem(psi="cos(1e7*z^2)"), {"candidate": 0}, "quadrature"),
        (WAVE, {"candidate": "cos(z)*cos(2*t)", "max_time": 1e-9}, "raise max_time"),
        (WAVE, {"method": "guided", "max_time": 1e-6}, "raise max_time"),
        (WAVE, {"candidate": lambda z, t: np.nan * z}, "not finite"),
    ],
)
def test_a_check_without_power_does_not_pass(problem, options, reason):
    result = bw.verify(problem, 0, 1.2, **{"seed": 1} | options)
    assert not result.passed
    assert reason in repr(result)


def check(equation, t, candidate):
    problem = bw.Problem(**equation)
    return bw.verify(problem, [0] * problem.dim, t, candidate=candidate)


def untraced(function):
    return lambda *point: function(*(np.asarray(x, complex) for x in point))


def overdamped(damping):
    """The solution for phi = cos(z1)."""
    fast = -damping / 2 - (damping**2 / 4 - 1) ** 0.5
    return f"cos(z1)*({fast}*exp(t/{fast}) - exp({fast}*t)/{fast})/{fast - 1 / fast}"


def spike(x):
    return f"exp(-(({x} - 0.3)/1e-4)^2)"


def after_pulse(z, t):
    x = (t - 0.3) / 1e-4
    return np.cos(z) * np.cos(t) + 5e-5 * (np.sqrt(np.pi) * x * (1 + erf(x)) + np.exp(-x * x))


FREE = "cos(z1)*cos(t)"
# An equation, a time, its solution, and a function that is not.
RIGHT_AND_WRONG = {
    "damping hides the data": ({"phi": "cos(z)", "damping": 2}, 30, "cos(z)*(1 + t)*exp(-t)", "7"),
    "another damped solution": (
        {"phi": "cos(z)", "damping": 10},
        30,
        overdamped(10),
        f"{overdamped(10)} + 1 - exp(-10*t)",
    ),
    "strong damping": ({"phi": "cos(z)", "damping": 1e5}, 30, overdamped(1e5), "cos(z)"),
    "damping in space": ({"phi": "cos(x)", "damping": 300, "dim": 3}, 3, overdamped(300), "cos(x)"),
    "right at the apex only": ({"phi": "cos(z)"}, 1, FREE, "cos(1)"),
    "right on the axis only": ({"phi": "cos(z)"}, 1, FREE, "cos(z - t)"),
    "a narrow argument": (
        {"psi": "sech((z - 0.3)/1e-6)^2/1e-6"},
        1,
        "(tanh((z + t - 0.3)/1e-6) - tanh((z - t - 0.3)/1e-6))/2",
        "0",
    ),
    "a spike that misses the apex": (
        {"phi": spike("z")},
        1,
        f"({spike('z + t')} + {spike('z - t')})/2",
        "0",
    ),
    "a pulse in time": ({"f": f"{spike('t')}/1e-4", "phi": "cos(z)"}, 1, after_pulse, FREE),
    "a spike in the candidate": (
        {"phi": "cos(z)"},
        1,
        FREE,
        lambda z, t: np.cos(z) * np.cos(t) + np.exp(-1e10 * ((z - 0.2) ** 2 + (t - 0.3) ** 2)),
    ),
    "a source that is switched on": (
        {"f": "heaviside(t - 0.5)*cos(z)"},
        1,
        "heaviside(t - 0.5)*cos(z)*(1 - cos(t - 0.5))",
        "heaviside(t - 0.5001)*cos(z)*(1 - cos(t - 0.5001))",
    ),
    "tiny": ({"f": "-3*u", "phi": "1e-200*cos(z)"}, 1, "1e-200*cos(z)*cos(2*t)", "0"),
    "huge": ({"f": "-3*u", "phi": "1e200*cos(z)"}, 1, "1e200*cos(z)*cos(2*t)", "1e200*cos(z)"),
    "far away": ({"f": "-3*u", "phi": "cos(z + 1e9)"}, 1, "cos(z + 1e9)*cos(2*t)", "cos(z + 1e9)"),
    "removable": (
        {"f": "-3*u", "phi": "sin(sqrt(x^2 + y^2 + z^2))/sqrt(x^2 + y^2 + z^2)", "dim": 3},
        1,
        "cos(2*t)*sin(sqrt(x^2 + y^2 + z^2))/sqrt(x^2 + y^2 + z^2)",
        "cos(2*t)",
    ),
    "high degree": (
        {"f": "16*u^31/225", "phi": 1, "psi": "1/15"},
        0.9,
        "(1 - t)^(-1/15)",
        "1 + t/15",
    ),
    "before a blow-up": (
        {"f": "u^2", "phi": 6, "psi": 12},
        0.99,
        "6/(1 - t)^2",
        "6/(1.0001 - t)^2",
    ),
    "growth": ({"f": "u", "phi": 1}, 40, "cosh(t)", "exp(t)/2"),
    "growth from nothing": ({"f": "u"}, 40, "0", "exp(t - 40)"),
    "a jump that damping forgets": ({"phi": 1, "damping": 1e4}, 10, "1", "where(t > 5, 2, 1)"),
    "a change of equilibrium": (
        {"f": "u - u^3", "phi": 1, "damping": 1e3},
        30,
        "1",
        untraced(lambda z, t: np.tanh(1e3 * (13 - t))),
    ),
    "cancellation in the data": (
        {"phi": "1 + tanh(z - 12)", "psi": "sech(z - 12)^2"},
        1,
        "2/(1 + exp(24 - 2*(z + t)))",
        "2/(1 + exp(24 - 2*(z - t)))",
    ),
    "tiny, through a callable": (
        {"f": lambda u: -np.expm1(u), "phi": 1e-15},
        1,
        "1e-15*cos(t)",
        "1e-15*cos(1.05*t)",
    ),
    "cancellation in f": ({"f": "1 - exp(u)", "phi": 1e-11}, 1, "1e-11*cos(t)", "1e-11"),
    "a stable kink": (
        {"f": "-sin(u)", "phi": "4*atan(exp(z))"},
        25,
        "4*atan(exp(z))",
        "4*atan(exp(-z))",
    ),
}


@pytest.mark.parametrize("name", RIGHT_AND_WRONG)
@pytest.mark.slow_cases("blow-up", "far away", "equilibrium", "damping in space")
def test_the_solution_passes_and_its_neighbour_fails(name):
    equation, t, right, wrong = RIGHT_AND_WRONG[name]
    assert check(equation, t, right).verdict == "passed"
    failure = check(equation, t, wrong)
    assert failure.verdict == "failed"
    assert abs(failure.residual) > failure.tolerance


@pytest.mark.parametrize(
    ("equation", "candidate"),
    [
        ({"psi": f"cos(z + {spike('z')})"}, "cos(z)*sin(t)"),
        ({"psi": untraced(lambda z: np.cos(z) + np.exp(-1e10 * (z - 0.3) ** 2))}, "cos(z)*sin(t)"),
        ({"psi": "sin(3*z)^100000"}, "0"),
        ({"f": "(tanh((t-0.4)/1e-5)-tanh((t-0.40004)/1e-5))/8e-5", "phi": "cos(z)"}, FREE),
        ({"f": "where(abs(t - 0.4) < 1e-6, 1e6, 0)", "phi": "cos(x)", "dim": 3}, FREE),
        ({"f": "1e4*exp(-1e8*(u - 0.43)^2)", "psi": 1}, "t"),
    ],
)
def test_a_candidate_that_ignores_a_narrow_feature_fails(equation, candidate):
    assert check(equation, 1, candidate).verdict == "failed"


@pytest.mark.parametrize(
    ("equation", "t", "candidate", "cause"),
    [
        ({"f": "u", "phi": 1, "psi": -1}, 30, "exp(-t) + 1e-13*exp(t)", "errors grow"),
        ({"psi": "exp(-1e8*((x - 0.1)^2 + (y - 0.2)^2 + z^2))", "dim": 3}, 1, "0", "too narrow"),
        ({"f": "exp(-1e8*((z - 0.1)^2 + (t - 0.3)^2))"}, 1, "0", "too narrow"),
        ({"f": "u^2", "phi": 6, "psi": 12}, 1.5, "6/(1 - t)^2", "singular"),
        ({"phi": "1/(z - 0.5)"}, 1, "(1/(z + t - 0.5) + 1/(z - t - 0.5))/2", "singular"),
    ],
)
def test_what_cannot_be_told_is_inconclusive_with_its_cause(equation, t, candidate, cause):
    result = check(equation, t, candidate)
    assert result.verdict == "inconclusive"
    assert cause in repr(result)


def test_an_estimator_that_forgets_the_data_fails_under_damping(monkeypatch):
    def constant(z, t, stopping, seed):
        return SimpleNamespace(value=np.full(len(t), 7 + 0j), stderr=0 * t, doubts=())

    monkeypatch.setattr(tool, "engine", lambda *_: constant)
    result = bw.verify(bw.Problem(phi="cos(z)", damping=2), 0, 30, method="qmc", samples=64)
    assert result.verdict == "failed"
    assert "fails at z = 0, t = 0.46875" in repr(result)


def test_results_pickled_under_their_former_module_still_open():
    assert pickle.loads(b"cbranchwave._verify\nVerification\n.") is bw.Verification
    assert pickle.loads(b"cbranchwave._horizon\nHorizon\n.") is bw.Horizon


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("u^2", 0, 1), {}, "problem must be"),
        ((WAVE, [0, 1], 1), {}, "2 points"),
        ((WAVE, 0, -1), {}, "t must be"),
        ((WAVE, 0, 1), {"samples": 3}, "samples must be"),
        ((WAVE, 0, 1), {"method": "exact"}, "method must be"),
        ((WAVE, 0, 1), {"candidate": lambda z: z}, "candidate must take 2"),
        ((WAVE, 0, 1), {"candidate": "cos(w)"}, "candidate"),
        ((WAVE, 0, 1), {"candidate": "u*t"}, "holds u"),
        ((WAVE, 0, 1), {"candidate": "t", "samples": 64}, "have no use"),
    ],
)
def test_bad_input(arguments, options, message):
    with pytest.raises(bw.ProblemError, match=message):
        bw.verify(*arguments, **options)


def test_importing_the_package_leaves_the_heavy_libraries_alone():
    code = "import sys, branchwave; print({'scipy', 'mpmath', 'flint'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
