"""What `verify` asks of the engine: nothing twice, and nothing that can take all its time."""

import numpy as np
import pytest

import branchwave as bw
from branchwave._verify import tool
from branchwave._verify.fields import engine

ROTATION = bw.Problem(f={"u": "-v_t", "v": "u_t"}, phi={"u": 1}, psi={"v": 1})


@pytest.fixture
def runs(monkeypatch):
    """The method, the derivative, the points, the stopping rule and the seed of each."""
    seen = []

    def recording(problem, options, axes):
        def estimate(z, t, stopping, seed):
            seen.append((options["method"], axes, (z.tobytes(), t.tobytes()), stopping, seed))
            return engine(problem, options, axes)(z, t, stopping, seed)

        return estimate

    monkeypatch.setattr(tool, "engine", recording)
    return seen


def test_the_unknowns_of_a_system_share_their_trees(runs):
    bw.verify(ROTATION, 0, 0.3, method="qmc", samples=2**10, seed=1)
    assert len(set(map(repr, runs))) == len(runs)
    assert [axes for _, axes, _, stopping, _ in runs if stopping["samples"] == 2**10] == [()]


def test_derivatives_are_marched_to_a_tolerance(runs):
    """With a time limit alone, a march beside a wall goes on until the time is up."""
    problem = bw.Problem(f="-u*u_t", phi="sin(pi*x)", domain=[0, 1], boundary="dirichlet")
    assert bw.verify(problem, 0.1, 0.2, max_time=600)
    assert all("atol" in stopping for *_, stopping, _ in runs)


def test_the_choice_of_a_method_leaves_time_for_the_check(runs):
    bw.verify(bw.Problem(f="-u^3", phi="exp(-abs(x))"), 0.3, 5, seed=1, max_time=1)
    choice = next(stopping for method, _, _, stopping, _ in runs if method == "auto")
    assert choice["max_time"] <= 1 / 4


def test_the_time_limit_ends_a_run_above_three_dimensions():
    """These samples would take hours."""
    problem = bw.Problem(f="-u^3", phi="cos(x1)", dim=4)
    result = bw.verify(problem, np.zeros(4), 0.3, samples=2**36, max_time=0.2)
    assert "raise max_time" in result.doubts[0]
