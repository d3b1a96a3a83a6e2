"""`horizon` and `verify` above three dimensions, where the marks are complex."""

import math

import numpy as np
import pytest
from oracles import record
from scipy.stats import norm

import branchwave as bw
from branchwave import _core
from branchwave._horizon.cone import Cone
from branchwave._horizon.moments import Law, log_moment_bound
from branchwave._verify import FALSE_ALARM_RATE, tool
from branchwave._verify.fields import Candidate, engine
from branchwave._verify.mild import duhamel_term, linear_term
from branchwave._verify.quadrature import Mesh

WAVE = "tanh((i*sum(x_k)/sqrt(dim) - 2*t)/sqrt(6))"


def wave(dim, f="u^3 - u"):
    phase = "i*sum(x_k)/sqrt(6*dim)"
    return bw.Problem(f=f, phi=f"tanh({phase})", psi=f"-sqrt(2/3)*sech({phase})^2", c=1j, dim=dim)


def roots(dim):
    """The values of R, up to their sign."""
    centre, radius, chances = _core.mark_circles(dim)[0]
    return np.sqrt(centre + radius * np.exp(2j * np.pi * np.arange(len(chances)) / len(chances)))


@pytest.mark.parametrize(
    "phi",
    [
        "exp(-r^2/5)",
        "cos(2*r) + r*sinh(r/2)",
        "sech(r/4)*sin(r)/r",
        "sin(x1 - i*x2/2 + x4)",
        "exp(x1^2/3 - r^2/4)",
        "prod(cos(x_k/k))*exp(i*sum(x_k^2/k))",
    ],
)
@pytest.mark.parametrize("start", [0, 0.3])
def test_the_supremum_holds_the_boundary_weights_on_the_edge_of_the_marks_reach(phi, start):
    dim, t, random = 4, 0.4, np.random.default_rng(1)
    problem, z = bw.Problem(phi=phi, psi=phi, c=0.8 + 0.3j, dim=dim), np.full(dim, start + 0j)
    omega = random.normal(size=(2, 5000, dim))
    omega /= np.linalg.norm(omega, axis=-1, keepdims=True)
    first, last = problem.c * t * random.choice(roots(dim), (2, 5000, 1)) * omega
    share = random.choice([0.5, 1], (5000, 1))  # of the time that the leaf has

    def data(x):
        return problem._compiled.evaluate("phi", x, np.zeros(len(x)), np.zeros(len(x), complex))

    x, mark = z + (1 - share) * first + share * last, share * last
    slope = (data(x + 1e-6 * mark) - data(x - 1e-6 * mark)) / 2e-6
    largest = (np.abs(data(x)) * (1 + t * share[:, 0]) + np.abs(slope)).max()
    with np.errstate(all="ignore"):
        bound = Cone(problem, z, 0, rigorous=True).settle(t, 300).boundary
    assert largest <= bound < math.inf
    if not start and "prod" not in phi:  # elsewhere it takes many more boxes to come close
        assert bound < 3 * largest


@pytest.mark.false_alarm(1e-6)
def test_classic_samples_obey_the_bound_on_the_moment(alpha):
    problem, law = bw.Problem(f="u^2", phi="exp(-r^2/50)", dim=20), Law(1.0, {2: 1})
    z, t, method = np.zeros(20, complex), 0.3, bw.Classic(law.rate, law.offspring)
    assert bw.horizon(problem, z, p=4, method=method).sharp > t  # so H² has a variance
    with np.errstate(all="ignore"):
        sizes = Cone(problem, z, 2, rigorous=True).settle(t, 300)
    nodes = record(problem, method, z, t, 1, 20_000)
    squares = np.abs(nodes["value"][nodes["parent"] < 0]) ** 2
    noise = norm.isf(alpha) * squares.std() / math.sqrt(len(squares))
    assert squares.mean() - noise < math.exp(log_moment_bound(sizes, law, 2)) < 2 * squares.mean()


def test_a_plane_wave_in_a_hundred_dimensions_is_enclosed_as_tightly_as_it_is_sampled():
    z, law = np.full(100, -0.1), bw.Classic(1, {1: 0.5, 3: 0.5})
    proven, seen = (
        bw.horizon(wave(100), z, p=1, method=law, rigorous=way) for way in (True, False)
    )
    assert proven.rigorous
    assert not seen.rigorous
    assert proven.sharp == pytest.approx(seen.sharp, rel=0.02)


@pytest.mark.parametrize("rigorous", [True, False])
@pytest.mark.parametrize(
    ("phi", "distance"),
    [
        ("1/(1 + r^2)", 1j),
        ("sech(r)", 0.5j * math.pi),
        ("1/(2 - sum(x_k)/sqrt(dim))", 2),
        ("sqrt(1 + x3)", 1),
        ("atan(x3)", 1j),
        ("heaviside(x1 - 1)", 1),
    ],
)
def test_a_pole_a_cut_or_a_jump_limits_the_horizon(phi, distance, rigorous):
    """With linear f nothing else does. A mark reaches the point at the time `arrival`."""
    reach = np.abs(roots(10).imag if distance.imag else roots(10).real).max()
    arrival = abs(distance) / reach
    found = bw.horizon(bw.Problem(f="u", phi=phi, dim=10), np.zeros(10), rigorous=rigorous)
    assert 0.9 * arrival < found.sharp <= arrival * (1 if rigorous else 1.01)
    assert "holomorphic" in found.notes[-1]


def test_a_pole_of_f_limits_the_horizon():
    found = bw.horizon(bw.Problem(f="u/(1 - x2 - t)", phi=1, dim=10), np.zeros(10))
    assert 0.9 < found.sharp * np.abs(roots(10)).max() <= 1


def test_even_functions_of_r_are_entire():
    problem = bw.Problem(f="cosh(r)*u", phi="cos(r)", psi="sin(r)/r", dim=250)
    assert bw.horizon(problem, np.zeros(250)).sharp == math.inf


@pytest.mark.parametrize("parts", [{"phi": "abs(x1 + 5)"}, {"psi": "exp(-r)"}, {"f": "re(x2)*u"}])
def test_horizon_refuses_what_is_not_holomorphic(parts):
    with pytest.raises(bw.ProblemError, match="holomorphic"):
        bw.horizon(bw.Problem(dim=4, **parts), np.zeros(4))


def test_an_opaque_callable_is_sampled_and_must_be_holomorphic():
    def horizon(function):
        problem = bw.Problem(f="u", phi=lambda *x: function(np.asarray(x[0], complex)), dim=4)
        return bw.horizon(problem, np.zeros(4))

    found = horizon(lambda x: 1 / (1 - x))
    assert not found.rigorous
    assert 0.9 < found.sharp * np.abs(roots(4)).max() < 1.01
    assert horizon(lambda x: np.abs(1 + x)).sharp < 1e-6


@pytest.mark.parametrize("dim", [4, 5])
def test_the_real_kernels_give_a_damped_standing_wave(dim):
    """|k|² = 5 and γ = 2, so that the frequency is 2."""
    shape = "cos(x1 - x2 + x3 + sqrt(2)*x4)" if dim == 4 else "cos(sum(x_k))"
    problem = bw.Problem(phi=shape, damping=2, dim=dim)
    z, t = np.linspace(0.1, 0.4, dim) + 0j, 0.2
    u = Candidate(problem, f"{shape}*exp(-t)*(cos(2*t) + sin(2*t)/2)", t)
    right = linear_term(problem, z, t, Mesh()) + duhamel_term(problem, z, t, u, 1, Mesh())
    assert abs(u(z[None], np.array([t])).value[0] - right.value) < right.error + 1e-12 < 1e-5


def test_a_candidate_passes_and_a_slightly_wrong_one_fails():
    z = np.full(4, -0.5)
    check = bw.verify(wave(4), z, 0.2, candidate=WAVE)
    assert check.passed
    assert "passed" in repr(check)
    assert bw.verify(wave(4), z, 0.2, candidate=f"{WAVE} + t^2/10000").verdict == "failed"


@pytest.mark.false_alarm(FALSE_ALARM_RATE)
def test_estimates_pass():
    assert bw.verify(wave(5), np.full(5, -0.5), 0.3, samples=2**14, seed=1).passed


def test_estimates_for_another_equation_fail(monkeypatch):
    other = wave(4, f="u^3 - 1.1*u")
    monkeypatch.setattr(tool, "engine", lambda _, *rest: engine(other, *rest))
    assert bw.verify(wave(4), np.full(4, -1), 0.3, samples=2**14, seed=1).verdict == "failed"


def test_verify_refuses_more_than_five_dimensions():
    with pytest.raises(bw.ProblemError, match="dim up to 5"):
        bw.verify(wave(6), np.zeros(6), 1)
