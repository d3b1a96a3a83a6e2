"""The interface of `verify`. Its mathematics is checked in verification/."""

import pickle
import subprocess
import sys

import numpy as np
import pytest
import sympy

import branchwave as bw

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
        (bw.Problem(psi="1/(z - 0.123)"), {"candidate": 0}, "not converged"),
        (WAVE, {"method": "guided", "max_time": 1e-6}, "raise max_time"),
        (WAVE, {"candidate": lambda z, t: np.nan * z}, "not finite"),
    ],
)
def test_a_check_without_power_does_not_pass(problem, options, reason):
    result = bw.verify(problem, 0, 1.2, **{"seed": 1} | options)
    assert not result.passed
    assert reason in repr(result)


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
