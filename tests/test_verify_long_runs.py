"""`verify` in slabs of time, and on periodic domains. Planted faults are in verification/."""

import pickle
from dataclasses import replace

import pytest

import branchwave as bw

DAMPED = bw.Problem(phi="cos(z)", damping=2)
DECAY = "cos(z)*(1 + t)*exp(-t)"
CIRCLE = {"domain": ["-pi", "pi"], "boundary": "periodic"}


def test_a_candidate_passes_after_hundreds_of_damping_times():
    result = bw.verify(DAMPED, 0, 300, candidate=DECAY)
    assert (result.verdict, result.slabs) == ("passed", 150)
    assert "slabs             150" in repr(result)


def test_the_spectral_method_passes_after_hundreds_of_damping_times():
    result = bw.verify(replace(DAMPED, **CIRCLE), 0, 300)
    assert (result.verdict, result.method, result.slabs) == ("passed", "spectral", 150)


def test_auto_checks_a_breather_in_slabs():
    result = bw.verify(bw.Problem(f="-sin(u)", psi="3.2*sech(0.8*x)"), 0, 24, seed=1)
    assert (result.verdict, result.method) == ("passed", "spectral")
    assert result.slabs > 10


@pytest.mark.parametrize("t", [0, 0.5])
def test_the_spectral_method_at_short_times(t):
    assert bw.verify(bw.Problem(f="-u^3", phi="cos(z)"), 0.3, t, method="spectral")


def inside(formula):
    """Right in the box only."""
    return f"where(abs(x) < 3.2, {formula}, 7)"


@pytest.mark.parametrize(("z", "t"), [(3, 1), (100, 1), (3, 30)])
def test_the_data_f_and_the_candidate_are_read_in_the_box(z, t):
    problem = bw.Problem(
        f=f"-3*u + {inside('4*sin(x)')}",
        phi=inside("cos(x) + sin(x)"),
        psi=inside("2*cos(x)"),
        **CIRCLE,
    )
    right = "sin(x) + cos(x)*(cos(2*t) + sin(2*t))"
    assert bw.verify(problem, z, t, candidate=inside(right))


def test_the_solution_on_all_of_space_fails_once_the_wave_has_come_round():
    problem = bw.Problem(phi="exp(-9*x^2)", **CIRCLE)
    free = "(exp(-9*(x - t)^2) + exp(-9*(x + t)^2))/2"
    assert bw.verify(problem, 0, 1, candidate=free)
    assert bw.verify(problem, 0, 6, candidate=free).verdict == "failed"


def test_a_jump_along_the_edges_of_the_tiling_is_no_failure():
    step = "(heaviside(z + t) + heaviside(z - t))/2 + cos(z)*cos(t)"
    result = bw.verify(bw.Problem(phi="heaviside(z) + cos(z)"), 0, 40, candidate=step)
    assert result.passed
    assert result.slabs > 1


@pytest.mark.parametrize(
    ("equation", "t", "options", "reason"),
    [
        ({"phi": "cos(z)"}, 50, {"max_time": 1e-6}, "raise max_time"),
        ({"phi": "1/(z - 0.5)"}, 50, {}, "singular"),
        ({"phi": "cos(z)", "damping": 1e5, **CIRCLE}, 1, {"max_time": 5}, "try a shorter"),
        (
            {"f": "u^2", "phi": 6, "psi": 12, **CIRCLE},
            1.5,
            {"max_time": 5},
            "try a shorter|reliable",
        ),
    ],
)
def test_a_march_that_cannot_be_checked_is_inconclusive(equation, t, options, reason):
    result = bw.verify(bw.Problem(**equation), 0, t, method="spectral", **options)
    assert result.verdict == "inconclusive"
    assert any(words in repr(result) for words in reason.split("|"))


def test_the_spectral_method_takes_no_samples():
    with pytest.raises(bw.ProblemError, match="draws no samples"):
        bw.verify(DAMPED, 0, 1, method="spectral", samples=64)


def test_a_result_pickled_without_slabs_has_one():
    result = bw.verify(DAMPED, 0, 1, candidate=DECAY)
    del vars(result)["slabs"]
    assert pickle.loads(pickle.dumps(result)).slabs == 1
