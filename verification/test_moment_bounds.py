"""Theorem 4.3, Propositions 5.2 and 5.3, and the sharp bound, as `horizon` computes them."""

import numpy as np
import pytest
from hypothesis import given
from oracles import cases, examples, record
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from scipy.stats import norm
from solutions import travelling_wave

import branchwave as bw
from branchwave._horizon.cone import Cone, Sizes
from branchwave._horizon.moments import Law, log_moment_bound, paper_condition

# The authors' rate, then the paper's and the sharp horizons for p = 1 and p = 2.
TRAVELLING_WAVES = {
    1: (0.4185722, [0.419, 0.303], [1.41, 1.18]),
    2: (0.3495487, [0.350, 0.263], [1.16, 0.91]),
    3: (0.3038419, [0.304, 0.212], [1.04, 0.78]),
}


@pytest.mark.parametrize("p", [1, 2])
@pytest.mark.parametrize("dim", TRAVELLING_WAVES)
def test_horizons_of_the_travelling_waves(dim, p):
    rate, paper, sharp = TRAVELLING_WAVES[dim]
    method = bw.Classic(rate, {1: 0.5, 3: 0.5})
    found = bw.horizon(travelling_wave(dim).problem, [-1] * dim, p=p, method=method)
    assert found.rigorous
    assert found.paper == pytest.approx(paper[p - 1], rel=0.01)
    assert found.existence == pytest.approx(paper[0], rel=0.01)
    assert found.sharp == pytest.approx(sharp[p - 1], rel=0.05)
    assert found.interior_constant == pytest.approx(2)


def moment_of_constant_data(p, rate, phi, psi):
    """E|H|^p for f = u², where the bound is an equality and becomes a system of ODEs.

    The states are I_n = ∫ sⁿ/n! e^((p−1)λs) m(t − s)² ds, for n from 0 to p.
    """
    growth = (p - 1) * rate

    def moment(t, integrals):
        weight = np.prod(np.arange(1, p + 1)) * rate ** (1 - p)
        return np.exp(growth * t) * (phi + t * psi) ** p + weight * integrals[-1]

    def slope(t, integrals):
        return growth * integrals + [moment(t, integrals) ** 2, *integrals[:-1]]

    def blown_up(t, integrals):
        return moment(t, integrals) - 1e18

    blown_up.terminal = True
    path = solve_ivp(
        slope, [0, 100], np.zeros(p + 1), events=blown_up, rtol=1e-9, atol=1e-12, dense_output=True
    )
    return lambda t: moment(t, path.sol(t)), path.t[-1]


@pytest.mark.parametrize("p", [1, 2, 3])
@pytest.mark.parametrize(("rate", "phi", "psi"), [(1.0, 6, 12), (0.3, 0.1, 0), (4.0, 0, 1)])
def test_the_sharp_horizon_is_just_short_of_the_true_one(p, rate, phi, psi):
    moment, blow_up = moment_of_constant_data(p, rate, phi, psi)
    found = bw.horizon(bw.Problem(f="u^2", phi=phi, psi=psi), 0, p=p, method=bw.Classic(rate))
    assert found.paper < 0.97 * blow_up < found.sharp < blow_up

    t = 0.8 * blow_up
    sizes = Sizes(t, phi, phi + t * psi, np.array([0, 0, 1.0]))
    assert 1 <= np.exp(log_moment_bound(sizes, Law(rate, {2: 1}), p)) / moment(t) < 1.01


@pytest.mark.false_alarm(1e-5)
@pytest.mark.parametrize("damping", [0, 3])
def test_the_engines_second_moment_attains_the_bound_for_constant_data(alpha, damping):
    """With f = 0 and damping, H has the coefficient γ²/4 and the velocity ψ + γφ/2."""
    problem = bw.Problem(f="0" if damping else "1 + u^2", phi=0.5, psi=1, damping=damping)
    law = Law(1.5, {1: 1} if damping else {0: 0.3, 2: 0.7})
    sizes = Cone(problem, np.zeros(1, complex), max(law.offspring), rigorous=True).sizes(0.4)[1]
    nodes = record(problem, bw.Classic(law.rate, law.offspring), 0, 0.4, 1, 200_000)
    squares = np.abs(nodes["value"][nodes["parent"] < 0]) ** 2
    tolerance = norm.isf(alpha / 2) * squares.std() / np.sqrt(len(squares))
    assert squares.mean() == pytest.approx(np.exp(log_moment_bound(sizes, law, 2)), abs=tolerance)


@examples(30)
@given(cases())
def test_the_papers_condition_implies_the_sharp_one(case):
    moduli = np.abs([case.a.get(j, 0) for j in range(max(*case.a, 2) + 1)])
    law, size = Law(case.rate, case.q), abs(case.c) * 2
    for p in 1, 2.5:
        for t in case.t * np.geomspace(1e-3, 1, 12):
            sizes = Sizes(t, size, size * (1 + t), moduli)
            assert not paper_condition(sizes, law, p) or log_moment_bound(sizes, law, p) < np.inf


@pytest.mark.parametrize("a", [0.01, 3])
def test_thresholds_in_the_form_of_theorem_4_3(a):
    """Below Σ|a_k| = 1, the printed threshold admits times that the theorem does not."""

    def solve(condition):
        return brentq(condition, 1e-6, 5)

    def threshold(total):
        return solve(lambda t: np.exp(3 * t * t) - np.exp(t * t) - 1 / ((1 + 2 * t) ** 2 * total))

    def theorem(t, rate):
        weights = (1 + 2 * t) ** 2 * max(1, t * a / rate)
        return np.exp(3 * rate * t) - np.exp(rate * t) - 1 / weights

    found = bw.horizon(bw.Problem(f={3: a}, phi=1, psi=2), 0, p=1, method=bw.Classic(0.5))
    assert found.paper == pytest.approx(solve(lambda t: theorem(t, 0.5)), rel=2e-4)
    assert found.boundary_constant == pytest.approx(1 + 2 * found.paper)
    assert found.explicit == pytest.approx(threshold(max(1, a)), rel=2e-4)
    printed = 0.999 * threshold(a)
    assert (theorem(printed, rate=printed) < 0) == (a >= 1)


def test_the_recommended_law_beats_its_neighbours():
    problem = travelling_wave(1).problem
    best = bw.horizon(problem, -1).recommend()
    longest = bw.horizon(problem, -1, method=best).sharp
    q = best.offspring[3]
    for factor, share in (2, q), (0.5, q), (1, q / 2), (1, (1 + q) / 2):
        other = bw.Classic(factor * best.rate, {1: 1 - share, 3: share})
        assert bw.horizon(problem, -1, method=other).sharp < longest
