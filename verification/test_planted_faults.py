"""The checks have power: each planted fault fails checks that the engine and a control pass."""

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
