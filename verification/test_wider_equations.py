"""Damping, variable coefficients and entire f, against a simulation and manufactured solutions."""

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from oracles import complexes, examples
from solutions import T, U, Z, manufactured
from tolerances import assert_agrees

import branchwave as bw

EXAMPLES = 12
FORCES = [
    U**3 - U,
    U**2 * sympy.cos(Z[0] - T),
    -(1 + Z[0] ** 2) * sympy.cos(T) * U,
    -sympy.sin(U),
    sympy.exp(U) * T / 2,
]


def goldstein_kac(rate, t, count, random):
    """Where particles of unit speed are at time t, if they turn round at the given rate."""
    position, left, direction = np.zeros(count), np.full(count, float(t)), 1
    while left.any():
        flight = np.minimum(random.exponential(1 / rate, count), left)
        position, left, direction = position + direction * flight, left - flight, -direction
    return position


def bell(x):
    return np.exp(-(x**2))


@pytest.mark.false_alarm(2e-6)
@pytest.mark.parametrize("method", ["classic", "qmc", "guided"])
@pytest.mark.parametrize(("rate", "t", "c"), [(1, 1, 1), (1, 3, 1), (2.5, 0.8, 0.6)])
def test_the_telegraph_equation_follows_kacs_formula(alpha, method, rate, t, c):
    x = np.array([0, 0.3, 1.1])
    moved = c * goldstein_kac(rate, t, 200_000, np.random.default_rng(1))[:, None]
    samples = (bell(x + moved) + bell(x - moved)) / 2
    problem = bw.Problem(phi="exp(-z^2)", c=c, damping=2 * rate)
    u = bw.solve(problem, x, t, method=method, atol=5e-4, seed=1)
    stderr = np.hypot(u.stderr, samples.std(axis=0) / np.sqrt(len(samples)))
    assert_agrees(u.value - samples.mean(axis=0), stderr, alpha)


def test_kacs_formula_with_one_sign_twice_is_wrong():
    printed = bell(0.3 + goldstein_kac(1, 1, 200_000, np.random.default_rng(1))).mean()
    u = bw.solve(bw.Problem(phi="exp(-z^2)", damping=2), 0.3, 1, atol=5e-4, seed=1)
    assert abs(u.value - printed) > 0.05  # some fifty standard errors


@pytest.mark.false_alarm(1e-5)
@pytest.mark.parametrize("dim", [1, 2, 3])
@examples(EXAMPLES)
@given(
    force=st.sampled_from(FORCES),
    c=complexes(0.3, 1.2),
    damping=st.just(0) | complexes(0.1, 1.5),
    amplitude=complexes(0.2, 0.6),
    wave=st.lists(complexes(0.1, 0.8), min_size=4, max_size=4),
    z=st.lists(complexes(0, 0.5), min_size=3, max_size=3),
    t=st.floats(0.1, 0.7),
    seed=st.integers(0, 2**63),
)
def test_manufactured_solutions_are_recovered(
    alpha, dim, force, c, damping, amplitude, wave, z, t, seed
):
    phase = sum(k * x for k, x in zip(wave, [T, *Z[:dim]], strict=False))
    solution = amplitude * sympy.cos(phase + 1) + T * Z[dim - 1] ** 2 / 4
    known = manufactured(solution, force, c=c, dim=dim, damping=damping)
    exact = known.at(z[:dim], t)
    for method, samples in ("classic", 2**17), ("qmc", 2**14):
        u = bw.solve(known.problem, z[:dim], t, method=method, samples=samples, seed=seed)
        assert u.stderr < 0.01
        assert_agrees(u.value - exact, u.stderr, alpha / EXAMPLES / 2)
