"""`verify` has power over systems, conjugates and derivatives in f: each planted fault fails."""

from types import SimpleNamespace

import numpy as np
import pytest

import branchwave as bw
from branchwave import _verify

PROBLEM = bw.Problem(
    f={"u": "2*conj(v)*u_t", "v": "u^2"},
    phi={"u": "cos(x)", "v": "exp(i*x)"},
    psi={"u": "1", "v": "sin(x)"},
)
# For u and v: φ, its slope, and ψ.
DATA = [
    (np.cos, lambda x: -np.sin(x), np.ones_like),
    (lambda x: np.exp(1j * x), lambda x: 1j * np.exp(1j * x), np.sin),
]
FAULTS = ["two unknowns swapped", "conj dropped", "u's law for a u_t node"]


def trees(unknown, is_rate, x, time, random, fault):
    """Samples of an unknown, or of its derivative in time."""
    phi, slope, psi = DATA[unknown]
    if is_rate:
        value = (psi(x + time) + psi(x - time) + slope(x + time) - slope(x - time)) / 2 + 0j
    else:
        inside = x + time * random.uniform(-1, 1, len(x))
        value = (phi(x + time) + phi(x - time)) / 2 + time * psi(inside) + 0j
    rows = np.flatnonzero(random.random(len(x)) < time)  # so a branch has the weight ds/time = 1
    if not len(rows):
        return value
    lived, mark = time[rows] * random.random(len(rows)), random.uniform(-1, 1, len(rows))
    on_rim = is_rate and fault != "u's law for a u_t node"
    place = x[rows] + lived * (np.sign(mark) if on_rim else mark)

    def child(unknown, is_rate):
        unknown = 1 - unknown if fault == "two unknowns swapped" else unknown
        return trees(unknown, is_rate, place, time[rows] - lived, random, fault)

    if unknown == 0:
        conj = np.asarray if fault == "conj dropped" else np.conj
        force = 2 * conj(child(1, False)) * child(0, True)
    else:
        force = child(0, False) * child(0, False)
    value[rows] += force * (1 if on_rim else lived)
    return value


def plant(monkeypatch, fault):
    def engine(problem, options, axes):
        def estimate(z, t, stopping, seed):
            count, random = stopping["samples"], np.random.default_rng(seed)
            x, times = z.real.ravel().repeat(count), t.repeat(count)
            each = [trees(unknown, bool(axes), x, times, random, fault) for unknown in (0, 1)]
            samples = np.stack(each, axis=-1).reshape(len(t), count, 2)
            stderr = samples.std(axis=1, ddof=1) / np.sqrt(count)
            return SimpleNamespace(value=samples.mean(axis=1), stderr=stderr, doubts=())

        return estimate

    monkeypatch.setattr(_verify.tool, "engine", engine)


def verify(samples=2**18):
    """The planted sampler has no Sobol points, and needs more than the engine."""
    return bw.verify(PROBLEM, 0.9, 0.6, method="qmc", samples=samples, seed=1)


@pytest.mark.false_alarm(4 * _verify.FALSE_ALARM_RATE)
def test_engine_and_control_pass(monkeypatch):
    assert verify(2**15)
    plant(monkeypatch, None)
    assert verify()


@pytest.mark.parametrize("fault", FAULTS)
def test_fault_fails(monkeypatch, fault):
    plant(monkeypatch, fault)
    assert verify().verdict == "failed"


Q_BALL = "0.6*sqrt(2)*sech(0.6*x)*exp(0.8*i*t)"
# A problem, a point, its solution, and one that is a little off.
SOLVED = {
    "conj": (
        bw.Problem(
            f="abs(u)^2*u - u", phi="0.6*sqrt(2)*sech(0.6*x)", psi="0.48*i*sqrt(2)*sech(0.6*x)"
        ),
        (0.5, 1),
        Q_BALL,
        Q_BALL + " + t^2/1000",
    ),
    "gradient": (
        bw.Problem(f="-u^3 - u*u_x", phi="-1/(1 - x)", psi="(1 - x)^-2"),
        (-3, 1),
        "-1/(1 + t - x)",
        "-1/(1 + t - x) + t^2/1000",
    ),
    "not entire": (bw.Problem(f="u^-3", phi=1), (0, 1), "sqrt(1 + t^2)", "sqrt(1 + 1.01*t^2)"),
    "system": (
        bw.Problem(f={"u": "-v_t", "v": "u_t"}, phi={"u": 1}, psi={"v": 1}),
        (0.2, 1),
        {"u": "cos(t)", "v": "sin(t)"},
        {"u": "cos(t)", "v": "sin(t) + t^2/1000"},
    ),
    "system between walls": (
        bw.Problem(
            f={"u": "-3*v", "v": "-3*u"},
            phi={"u": "sin(x)", "v": "sin(x)"},
            domain=[0, "pi"],
            boundary="dirichlet",
        ),
        (0.5, 1),
        {"u": "sin(x)*cos(2*t)", "v": "sin(x)*cos(2*t)"},
        {"u": "sin(x)*cos(2*t)", "v": "sin(x)*cos(2.01*t)"},
    ),
}


@pytest.mark.false_alarm(4 * _verify.FALSE_ALARM_RATE)
@pytest.mark.parametrize("name", SOLVED)
def test_solutions_pass_and_others_fail(name):
    problem, point, right, wrong = SOLVED[name]
    assert bw.verify(problem, *point, candidate=right)
    assert bw.verify(problem, *point, candidate=wrong).verdict == "failed"
    if name not in ("not entire", "system between walls"):
        assert bw.verify(problem, *point, seed=1, samples=2**13)
    assert bw.verify(problem, *point, method="spectral")


def test_the_result_names_the_unknown_that_fails():
    problem = bw.Problem(f={"u": "-u", "v": "u"}, phi={"u": 1})
    result = bw.verify(problem, 0, 1, candidate={"v": "1.001*(1 - cos(t))", "u": "cos(t)"})
    assert (result.verdict, result.unknown) == ("failed", "v")
    with pytest.raises(bw.ProblemError, match="for each of u, v"):
        bw.verify(problem, 0, 1, candidate="cos(t)")
