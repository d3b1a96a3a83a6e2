"""The checks have power: each planted fault fails checks that the engine and a control pass."""

from itertools import product
from types import SimpleNamespace

import numpy as np
import planted
import pytest
from oracles import Case
from tree_checks import check_cone, check_lifetimes, check_marks, check_product_formula

import branchwave as bw
from branchwave import _verify

SAMPLES = 2**19
TREES = 20_000
CASES = {
    dim: Case(
        c=0.9 + 0.3j,
        a={1: -1, 2: 2j},
        q={1: 0.4, 2: 0.6},
        rate=1.0,
        z=(0.1, -0.2j, 0.2)[:dim],
        t=0.5,
        seed=dim,
    )
    for dim in (1, 2, 3)
}
# The dimension in which each fault is planted, and the check of single trees that it must fail.
FAULTS = {
    "uniform radius": (2, "radius"),
    "uniform polar angle": (3, "polar angle"),
    "gradient term dropped": (2, "product formula"),
    "1/q dropped": (1, "product formula"),
    "e^(λT) dropped": (1, "product formula"),
    "children share one subtree": (1, "independence of siblings"),
    "c conjugated": (1, "product formula"),
}


def check_trees(case, nodes, alpha):
    check_cone(nodes, case.t)
    check_product_formula(case, nodes)
    check_marks(case, nodes, alpha / 2)
    check_lifetimes(case, nodes, alpha / 2)


def verify(case):
    return bw.verify(
        case.problem, case.z, case.t, method=case.method, samples=SAMPLES, seed=case.seed
    )


def plant(monkeypatch, case, fault):
    monkeypatch.setattr(_verify.tool, "engine", lambda *_: planted.estimator(case, fault))


@pytest.mark.false_alarm(2 * _verify.FALSE_ALARM_RATE)
@pytest.mark.parametrize("dim", CASES)
def test_engine_and_control_pass_the_mild_identity(monkeypatch, dim):
    assert verify(CASES[dim])
    plant(monkeypatch, CASES[dim], None)
    assert verify(CASES[dim])


@pytest.mark.parametrize("fault", FAULTS)
def test_fault_fails_the_mild_identity(monkeypatch, fault):
    case = CASES[FAULTS[fault][0]]
    plant(monkeypatch, case, fault)
    result = verify(case)
    assert result.verdict == "failed"
    assert abs(result.residual) > 2 * result.tolerance  # so that no seed would let it through


@pytest.mark.false_alarm(2e-6)
@pytest.mark.parametrize("dim", CASES)
def test_engine_and_control_pass_the_tree_checks(alpha, dim):
    case = CASES[dim]
    check_trees(case, case.trees(TREES), alpha / 2)
    check_trees(case, planted.trees(case, TREES, None), alpha / 2)


@pytest.mark.false_alarm(1e-6)
@pytest.mark.parametrize("fault", FAULTS)
def test_fault_fails_the_tree_checks(alpha, fault):
    dim, check = FAULTS[fault]
    with pytest.raises(AssertionError, match=check):
        check_trees(CASES[dim], planted.trees(CASES[dim], TREES, fault), alpha)


# Long runs. Slabs are 2 long, and each fault keeps either the equation or the data.
LONG = 40
DIRECTION = np.array([2, 3, 6]) / 7


def standing_wave(dim):
    """A problem with f = 0, so that one cone from t = 0 never reads u inside, and its solution."""
    direction = DIRECTION[:dim] / np.linalg.norm(DIRECTION[:dim])
    phase = " + ".join(f"{k}*z{axis + 1}" for axis, k in enumerate(direction.tolist()))

    def u(z, t):
        return np.cos(z @ direction) * np.cos(t)

    return bw.Problem(phi=f"cos({phase})", dim=dim), u


def ramp(t, start, end):
    """Rises from 0 to 1 and falls back, with three continuous derivatives."""
    return np.sin(np.pi * np.clip((t - start) / (end - start), 0, 1)) ** 4


MARCH_FAULTS = {
    "other initial values": lambda z, t: 1e-3 * np.cos(z[:, 0]) * np.cos(t),
    "another initial velocity": lambda z, t: 1e-3 * np.cos(z[:, 0]) * np.sin(t),
    "a velocity that vanishes with the slabs": lambda z, t: (
        1e-3 * np.cos(np.pi * z[:, 0]) * np.sin(np.pi * t)
    ),
    "wrong in one slab": lambda z, t: 1e-2 * ramp(t, 22, 24),
    "a jump where slabs meet": lambda z, t: 1e-2 * (t > 22),
    "a kick where slabs meet": lambda z, t: 1e-2 * np.maximum(t - 22, 0),
}


def verify_march(monkeypatch, dim, fault):
    problem, u = standing_wave(dim)

    def march(z, t, stopping, seed):
        value = u(z, t) + fault(z, t)
        return SimpleNamespace(value=value, stderr=np.full(len(t), stopping["atol"]), doubts=())

    monkeypatch.setattr(_verify.tool, "engine", lambda *_: march)
    return bw.verify(problem, [0.3] * dim, LONG, method="spectral")


@pytest.mark.parametrize("dim", CASES)
def test_the_control_passes_slab_by_slab(monkeypatch, dim):
    result = verify_march(monkeypatch, dim, lambda z, t: 0)
    assert result.passed
    assert result.slabs > 10


@pytest.mark.parametrize(
    ("dim", "fault"),
    [*product((1, 2), MARCH_FAULTS), (3, "another initial velocity"), (3, "wrong in one slab")],
)
def test_a_fault_in_a_march_fails(monkeypatch, dim, fault):
    assert verify_march(monkeypatch, dim, MARCH_FAULTS[fault]).verdict == "failed"


def test_a_fault_in_any_one_slab_is_found_there(monkeypatch):
    for start in range(0, LONG, 2):
        result = verify_march(monkeypatch, 1, lambda z, t, a=start: 1e-4 * ramp(t, a, a + 2))
        assert result.verdict == "failed"
        top = float(result.doubts[0].split("t = ")[1].split(";")[0])
        assert start < top < start + 6  # the diamonds that meet it


def test_the_tiling_finds_a_candidate_that_is_wrong_in_one_place():
    """The fault is too wide for a peak, and the single cone does not read it."""
    problem, u = standing_wave(1)

    def candidate(z, t):
        z, t = np.asarray(z, complex), np.asarray(t, complex).real
        return u(z[:, None], t) + 1e-6 * ramp(z.real, -31, -27) * ramp(t, 20, 24)

    result = bw.verify(problem, 0, 2 * LONG, candidate=candidate)
    assert (result.verdict, result.slabs) == ("failed", LONG)
