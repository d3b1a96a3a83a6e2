"""Callables that take all coordinates in one array."""

import dataclasses
import math
import pickle

import numpy as np
import pytest
from untraced import erf

import branchwave as bw


def weights(x):
    return np.arange(1, len(x) + 1) / len(x)


def spellings(k):
    """Each with its value on rows of points."""
    squares, wave = (lambda z: (z**2).sum(1)), (lambda z: z @ k)
    first, cosines = (lambda z: z[:, 0]), (lambda z: np.cos(z).prod(1))
    return [
        (lambda x: np.sum(x**2), squares),
        (lambda x: sum(x**2), squares),
        (lambda x: np.sum(x**2, axis=-1), squares),
        (lambda x: np.sum(x**2, axis=0), squares),
        (lambda x: np.sum(x**2, axis=1), squares),
        (lambda x: (x * x).sum(axis=1, keepdims=True), squares),
        (lambda x: np.dot(x, x), squares),
        (lambda x: x.T @ x, squares),
        (lambda x: np.mean(x**2) * len(k), squares),
        (lambda x: x @ k, wave),
        (lambda x: k @ x, wave),
        (lambda x: np.dot(x, k), wave),
        (lambda x: x[0], first),
        (lambda x: x[:, 0], first),
        (lambda x: x[..., 0], first),
        (lambda x: x[0, :], first),
        (lambda x: np.prod(np.cos(x)), cosines),
        (lambda x: np.sum(x[0] * x), lambda z: z[:, 0] * z.sum(1)),
        # Both have the right shape on a batch, and the wrong values.
        (lambda x: x[..., 0] * np.sum(x**2), lambda z: first(z) * squares(z)),
        (
            lambda x: x[0] / len(x) + x[-1] * np.mean(x),
            lambda z: (z[:, 0] + z[:, -1] * z.sum(1)) / len(k),
        ),
    ]


def points(count, dim):
    return np.random.default_rng(1).normal(size=(count, dim, 2)) @ [1, 0.3j] / np.sqrt(dim)


def values(problem, z):
    return problem._compiled.evaluate("phi", z, np.zeros(len(z)), np.zeros(len(z), complex))


@pytest.mark.parametrize("dim", [2, 11, 40])
def test_every_spelling_is_traced(dim):
    z = points(3, dim)
    for number, (phi, exact) in enumerate(spellings(weights(z[0]))):
        problem = bw.Problem(phi=phi, dim=dim)
        assert isinstance(problem.phi, str), number
        np.testing.assert_allclose(values(problem, z), exact(z), 1e-12, err_msg=str(number))


@pytest.mark.parametrize("dim", [2, 3, 11])
def test_every_spelling_is_read_rightly_untraced_in_batches_of_any_size(dim):
    for number, (inner, exact) in enumerate(spellings(weights(range(dim)))):
        problem = bw.Problem(phi=composed(inner), dim=dim)
        assert callable(problem.phi)
        for z in (points(count, dim) for count in (1, dim - 1, dim, 20)):
            np.testing.assert_allclose(
                values(problem, z), erf(exact(z)), 1e-11, err_msg=str(number)
            )


def composed(inner):
    return lambda x: erf(inner(x))


@pytest.mark.parametrize("axis", [0, -1])
def test_a_callable_that_can_take_a_batch_gets_one(axis):
    shapes = []

    def phi(x):
        shapes.append(x.shape)
        return erf(x.sum(axis))

    problem = bw.Problem(phi=phi, dim=5)
    shapes.clear()
    values(problem, points(200, 5))
    assert ((5, 200), (200, 5))[axis] in shapes
    assert len(shapes) < 20


def test_a_batch_that_misleads_only_far_away_is_not_trusted():
    problem = bw.Problem(phi=lambda x: erf(x[..., 0]) + (np.max(x.real) > 1e3), dim=4)
    z = np.array([[1, 0, 0, 0], [2, 2e3, 0, 0], [3, 0, 0, 0]], complex)
    np.testing.assert_allclose(values(problem, z), erf([1, 2, 3]) + np.array([0, 1, 0]))


def test_functions_of_scalars_and_functions_that_overwrite():
    def overwrites(x):
        x *= 2
        return erf(x.sum(-1))

    z = points(7, 3).real + 0j
    scalar = bw.Problem(phi=lambda x: math.erf(2 * math.fsum(x)), dim=3)
    for problem in scalar, bw.Problem(phi=overwrites, dim=3):
        np.testing.assert_allclose(values(problem, z), erf(2 * z.sum(1)))


def test_one_argument_for_each_coordinate_comes_first():
    assert bw.Problem(phi=lambda x, y=5: x * y, dim=2).phi == "z1*z2"
    assert bw.Problem(phi=lambda *x: x[0] * x[-1], dim=250).phi == "x1*x250"
    assert bw.Problem(phi=lambda x: np.sum(x), dim=250).phi.endswith("x249 + x250")


@pytest.mark.parametrize("axis", [None, 0, 1])
def test_the_norm_is_traced_as_r(axis):
    problem = bw.Problem(phi=lambda x: np.exp(-(np.linalg.norm(x - 0.1, axis=axis) ** 2)), dim=6)
    z = points(3, 6)
    np.testing.assert_allclose(values(problem, z), np.exp(-((z - 0.1) ** 2).sum(1)))


def test_the_norm_of_what_is_complex_on_real_points_is_not():
    assert callable(bw.Problem(phi=lambda x: np.linalg.norm(x + 1j), dim=6).phi)


def test_dropping_imaginary_parts_is_not_lost_in_a_trace():
    assert callable(bw.Problem(phi=lambda x: np.exp(-np.sum(x.real**2)), dim=250).phi)


def test_an_untraced_norm_is_flagged():
    problem = bw.Problem(phi=lambda x: erf(np.linalg.norm(x, axis=-1) ** 2), dim=5)
    with pytest.warns(bw.ReliabilityWarning, match="holomorphic"):
        assert not bw.solve(problem, np.zeros(5), 0.5, samples=256, seed=1).reliable


def test_functions_of_x_and_t():
    box = {"dim": 2, "domain": [[0, 1], [0, 1]]}
    traced = bw.Problem(boundary={"dirichlet": lambda x, t: np.sum(t * x)}, **box)
    assert traced.boundary["dirichlet"] == "t*z1 + t*z2"
    kept = bw.Problem(boundary={"dirichlet": lambda x, t: erf(x[:, 1] * t)}, **box)
    x, y, t = np.array([[0.0, 1], [2, 3], [0.1, 0.2]])
    np.testing.assert_allclose(kept.boundary["dirichlet"](x, y, t), erf(y * t))
    with pytest.raises(bw.ProblemError, match=r"must take 3 arguments.*lambda x, t"):
        bw.Problem(boundary={"dirichlet": lambda x, y: np.sin(y)}, **box)


def bump(x):
    return erf(x @ [1, 2])


def test_a_gradient_of_one_array_is_used():
    def gradient(x):
        return 2 / np.sqrt(np.pi) * np.exp(-((x @ [1, 2]) ** 2)) * np.array([1, 2])

    def value(grad_phi):
        problem = bw.Problem(phi=bump, grad_phi=grad_phi, dim=2)
        return bw.solve(problem, [0.1, 0.2], 0.3, samples=64, seed=1).value

    assert abs(value(gradient) - value(None)) < 1e-8 < abs(value(lambda x: 0 * x) - value(None))


def test_a_kept_callable_pickles_and_survives_replace():
    problem = bw.Problem(phi=bump, dim=2)
    assert pickle.loads(pickle.dumps(problem)) == problem == dataclasses.replace(problem)
    assert repr(problem) == "Problem(phi=<callable bump>, dim=2)"


@pytest.mark.parametrize(
    ("phi", "cause"),
    [(lambda x: np.sin(x), "shape .4,. for one point"), (lambda x: x[4], "index 4")],
)
def test_what_gives_no_number_is_refused(phi, cause):
    with pytest.raises(bw.ProblemError, match=cause):
        bw.Problem(phi=phi, dim=4)
