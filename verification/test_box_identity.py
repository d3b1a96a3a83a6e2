"""`verify` has power on a box: right solutions pass, and each planted fault fails."""

from types import SimpleNamespace

import numpy as np
import pytest
from test_boxes import POSED, posed

import branchwave as bw
from branchwave import _verify

# u = 0 at x = 0, and ∂u/∂x = FLUX at x = 1.
FLUX, RATE = 1.0, 2.0
PROBLEM = bw.Problem(
    f="1 + u^2/2", phi="x", domain=[0, 1], boundary=["dirichlet", {"neumann": FLUX}]
)
FAULTS = ["lost sign", "inward normal", "f not reflected"]


def folded(x, fault):
    """The image in [0, 1], and the sign."""
    phase = (x + 2) % 4 - 2
    return 1 - np.abs(1 - np.abs(phase)), np.ones_like(x) if fault == "lost sign" else np.sign(
        phase
    )


def trees(x, time, random, fault):
    """Samples of the extension of u less its lift, which is FLUX·x."""
    flux = -FLUX if fault == "inward normal" else FLUX
    ends = (folded(x + way * time, fault) for way in (1, -1))
    value = sum(sign * (1 - flux) * image for image, sign in ends) / 2
    rows = np.flatnonzero(random.random(len(x)) < (chance := np.minimum(RATE * time**2 / 2, 1)))
    if len(rows):
        lived = time[rows] * np.sqrt(random.random(len(rows)))
        y = x[rows] + lived * random.uniform(-1, 1, len(rows))
        image, sign = folded(y, fault)
        one, other = (
            flux * image + sign * trees(y, time[rows] - lived, random, fault) for _ in range(2)
        )
        force = (1 + one * other / 2) * (1 if fault == "f not reflected" else sign)
        value[rows] += time[rows] ** 2 / 2 / chance[rows] * force
    return value


def plant(monkeypatch, fault):
    def estimate(z, t, stopping, seed):
        count, x = stopping["samples"], z.real.ravel()
        samples = trees(x.repeat(count), t.repeat(count), np.random.default_rng(seed), fault)
        samples = samples.reshape(len(t), count)
        lift = (-FLUX if fault == "inward normal" else FLUX) * x
        stderr = samples.std(axis=1, ddof=1) / np.sqrt(count)
        return SimpleNamespace(value=lift + samples.mean(axis=1) + 0j, stderr=stderr, doubts=())

    monkeypatch.setattr(_verify.tool, "engine", lambda *_: estimate)


def verify():
    return bw.verify(PROBLEM, 0.4, 0.9, method="classic", samples=2**20, seed=1)


@pytest.mark.false_alarm(2 * _verify.FALSE_ALARM_RATE)
def test_engine_and_control_pass(monkeypatch):
    assert verify()
    plant(monkeypatch, None)
    assert verify()


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_fails(monkeypatch, fault):
    plant(monkeypatch, fault)
    result = verify()
    assert result.verdict == "failed"
    assert abs(result.residual) > 2 * result.tolerance  # so that no seed would let it through


@pytest.mark.false_alarm(_verify.FALSE_ALARM_RATE)
@pytest.mark.parametrize(
    ("dim", "method"), [(1, "auto"), (1, "qmc"), (1, "guided"), (2, "qmc"), (3, "auto")]
)
@pytest.mark.slow_cases("qmc")
def test_estimates_pass(dim, method):
    problem, scenario, truth = posed(dim)
    result = bw.verify(problem, scenario.z, scenario.t, method=method, seed=1)
    assert result.passed, result
    assert abs(result.left - truth) <= result.tolerance


@pytest.mark.parametrize("dim", POSED)
@pytest.mark.parametrize(
    ("error", "verdict"),
    [
        ("0", "passed"),
        ("1e-6*t^2", "failed"),
        ("1e-6*t^2*sin(pi*x)^2", "failed"),  # it fits the walls of its axis and the initial data
    ],
)
@pytest.mark.slow_cases("passed-3", "failed-3")
def test_candidates(dim, error, verdict):
    problem, scenario, _ = posed(dim)
    result = bw.verify(problem, scenario.z, scenario.t, candidate=f"{POSED[dim][0]} + {error}")
    assert result.verdict == verdict, result


@pytest.mark.parametrize(
    ("candidate", "passes"),
    [
        ("sin(pi*x)*cos(pi*t)", True),
        ("sin(pi*x)*cos(pi*t) + max(t - x, 0)^3", False),  # it solves the equation, with other data
        ("sin(pi*x)*cos(pi*t) + sin(60*pi*x)*sin(t)^2/20", False),
    ],
)
def test_a_long_time_on_a_string(candidate, passes):
    problem = bw.Problem(phi="sin(pi*x)", domain=[0, 1], boundary="dirichlet")
    assert bw.verify(problem, 0.3, 20.2, candidate=candidate).passed == passes
