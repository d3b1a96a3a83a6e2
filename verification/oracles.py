"""The paper's formulas in NumPy, written apart from the engine."""

from dataclasses import dataclass

import numpy as np
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from scipy import stats

import branchwave as bw
from branchwave._methods import compile_method

WAVE = np.array([1.3, -0.8, 1.9])
SLOPE = np.array([0.4, 0.7, -0.5])


def examples(count):
    """Settings for hypothesis: seeded, and `alpha` is shared by all of a test's examples."""
    return settings(
        max_examples=count,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
    )


@dataclass(frozen=True)
class Case:
    """A polynomial problem with φ = cos(WAVE·z) and ψ = i·exp(SLOPE·z), a point, and a law."""

    c: complex
    a: dict
    q: dict
    rate: float
    z: tuple
    t: float
    seed: int = 0

    @property
    def dim(self):
        return len(self.z)

    @property
    def problem(self):
        def dot(vector):
            return " + ".join(f"({vector[k]})*z{k + 1}" for k in range(self.dim))

        phi, psi = f"cos({dot(WAVE)})", f"i*exp({dot(SLOPE)})"
        return bw.Problem(f=self.a, phi=phi, psi=psi, c=self.c, dim=self.dim)

    @property
    def method(self):
        return bw.Classic(self.rate, self.q)

    def phi(self, z):
        return np.cos(z @ WAVE[: self.dim])

    def grad_phi(self, z):
        return -np.sin(z @ WAVE[: self.dim])[..., None] * WAVE[: self.dim]

    def psi(self, z):
        return 1j * np.exp(z @ SLOPE[: self.dim])

    def ratios(self):
        """a_j/q_j, indexed by j."""
        return np.array([self.a.get(j, 0) / self.q.get(j, 1) for j in range(max(self.q) + 1)])

    def trees(self, count):
        return record(self.problem, self.method, self.z, self.t, self.seed, count)


def record(problem, method, z, t, seed, count):
    """The production sampler's first trees, as columns with a row for each node."""
    z = np.array(z, complex).reshape(problem.dim)
    nodes = problem._compiled.sample_trees(compile_method(method, problem), z, t, seed, count)
    real = ("position", "branch_mark", "leaf_mark") if problem.dim <= 3 else ()
    return nodes | {name: nodes[name].real for name in real}


def complexes(smallest, largest):
    polar = st.tuples(st.floats(smallest, largest), st.floats(-np.pi, np.pi))
    return polar.map(lambda pair: complex(pair[0] * np.exp(1j * pair[1])))


@st.composite
def cases(draw, powers=None):
    powers = draw(st.sets(st.integers(0, 4), min_size=1) if powers is None else powers)
    shares = {j: draw(st.floats(0.2, 1)) for j in sorted(powers)}
    t = draw(st.floats(0.05, 2))
    return Case(
        c=draw(complexes(0.3, 1.2)),
        a={j: draw(complexes(0.1, 2)) for j in shares},
        q={j: share / sum(shares.values()) for j, share in shares.items()},
        rate=draw(st.floats(0.2, 1.6)) / max(max(powers) - 1, 1) / t,
        z=tuple(draw(st.lists(complexes(0, 0.5), min_size=1, max_size=3))),
        t=t,
        seed=draw(st.integers(0, 2**63)),
    )


def boundary_weight(case, z, time, mark):
    """W^b of nodes born at z with this time left."""
    move, reach = case.c * mark, case.c * np.asarray(time)[..., None]
    if case.dim == 1:
        return (case.phi(z + reach) + case.phi(z - reach)) / 2 + time * case.psi(z + move)
    slope = (case.grad_phi(z + move) * move).sum(axis=-1)
    return case.phi(z + move) + slope + time * case.psi(z + move)


def boundary_pgf(s, degree, events):
    """G(s) = E s^K for the boundary count K of the N-ary tree, with events = λt."""
    r = 1 - np.exp(-(degree - 1) * events)
    return s * np.exp(-events) / (1 - r * s ** (degree - 1)) ** (1 / (degree - 1))


def pgf_radius(degree, events):
    return (1 - np.exp(-(degree - 1) * events)) ** (-1 / (degree - 1))


def second_moment(s, degree, events):
    """E[K² s^K], corrected."""
    r = 1 - np.exp(-(degree - 1) * events)
    b, exponent = 1 - r * s ** (degree - 1), 1 / (degree - 1)
    return np.exp(-events) * s * b ** (-exponent - 2) * (1 + (degree - 1) * r * s ** (degree - 1))


def printed_second_moment(s, degree, events):
    """E[K² s^K] as the paper expands it."""
    r = 1 - np.exp(-(degree - 1) * events)
    b, exponent = 1 - r * s ** (degree - 1), 1 / (degree - 1)
    first = (s + (degree + s) * r * s**degree) * b ** (-exponent - 1)
    return np.exp(-events) * (first + degree * r**2 * s ** (2 * degree - 1) * b ** (-exponent - 2))


def interior_law(degree, events):
    """The law of the interior count of the N-ary tree: the Taylor coefficients of its PGF."""
    if degree == 1:
        return stats.poisson(events)
    return stats.nbinom(1 / (degree - 1), np.exp(-(degree - 1) * events))
