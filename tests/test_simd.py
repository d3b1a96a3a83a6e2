"""Every SIMD path gives the same bits, so a cluster may mix its CPUs."""

import pytest

import branchwave as bw
from branchwave import _core


@pytest.mark.parametrize("method", ["classic", "qmc", "guided"])
@pytest.mark.parametrize("dim", [1, 2, 3])
def test_the_scalar_path_gives_the_same_bits(method, dim, monkeypatch):
    problem = bw.Problem(
        f="z1*t - sin(u)", phi="tanh(z1/2)", psi="exp(i*z1)", c=0.6 + 0.8j, dim=dim
    )

    def solve():
        u = bw.solve(problem, [0.2] * dim, 0.4, method=method, samples=2500, seed=1)
        return u.value, u.stderr

    fastest = solve()
    monkeypatch.setenv("BRANCHWAVE_SIMD", "scalar")
    assert _core.simd() == "scalar"
    assert solve() == fastest


def test_an_unknown_path_is_refused(monkeypatch):
    monkeypatch.setenv("BRANCHWAVE_SIMD", "mmx")
    with pytest.raises(bw.ProblemError, match="BRANCHWAVE_SIMD=mmx"):
        bw.solve(bw.Problem(phi="z"), 0, 1)
