"""The right side of the identity in d = 4 and 5, whose kernel has weights of both signs."""

import math
from dataclasses import replace

import numpy as np

from .._input.numbers import Complexes, Reals
from .._problem import Problem
from .fields import Field, data_at, undamped_force
from .quadrature import Mesh, Term, refine, unit_rule
from .spheres import REPLICATES, radial_rule, random_frames, sphere_rule

_DATA_ORDERS = range(4, 17)  # the last has a million nodes
_ACCURACY = 1e-6  # of the lowest of three orders that agree; each further one costs six times more


def data_term(problem: Problem, z: Complexes, t: float, mesh: Mesh) -> Term:
    """∂_t(t M_t φ) + t M_t(ψ + γφ/2)."""
    phi, psi = data_at(problem, "phi", t), data_at(problem, "psi", t)

    def at_order(order: int) -> Term:
        y, shares = sphere_rule(problem.dim, order)
        (radii, weights), (_, rates) = radial_rule(order), radial_rule(order, rate=True)
        total, size, times = 0j, 0.0, np.zeros(len(y))
        for radius, weight, rate in zip(radii, weights, rates, strict=True):
            points = z + problem.c * t * radius * y
            value = phi(points, times)
            velocity = t * (psi(points, times) + problem.damping / 2 * value)
            total += shares @ (rate * value + weight * velocity)
            size += shares @ (np.abs(value) + np.abs(velocity)) / len(radii)
        return Term(complex(total), float(size))

    return refine(at_order, _DATA_ORDERS, mesh, rtol=_ACCURACY)


def force_term(
    problem: Problem, z: Complexes, t: float, u: Field, scale: float, mesh: Mesh
) -> Term:
    """The part that holds f(u), to an accuracy relative to `scale`."""

    def at_order(order: int) -> Term:
        x, weights = (part[1:] for part in unit_rule(order, mesh.cuts))  # s = 0 has no weight
        s = t * x
        in_time = t * weights * s * np.exp(-problem.damping * s / 2)
        if u.random is not None:
            frames = random_frames(problem.dim, u.random)
            shares = np.full(frames.shape[1], 1 / frames.shape[1])
            return _integral(problem, z, t, u, order, (s, in_time), (frames, shares))
        y, shares = sphere_rule(problem.dim, order)
        parts = (  # one time after another, which bounds the memory
            _integral(problem, z, t, u, order, (s[[k]], in_time[[k]]), (y[None], shares))
            for k in range(len(s))
        )
        return sum(parts, Term(0, 0))

    rtol = max(u.rtol, _ACCURACY)
    return refine(at_order, u.orders(), mesh, rtol=rtol, atol=rtol * scale)


def _integral(
    problem: Problem,
    z: Complexes,
    t: float,
    u: Field,
    order: int,
    in_time: tuple[Reals, Complexes],
    on_sphere: tuple[Reals, Reals],
) -> Term:
    """The rules are nodes and weights. That on the sphere has nodes for each replicate.

    A replicate has its own directions and its own trees. So their spread holds the error of the
    directions, and all that differentiation does to the noise of the estimates.
    """
    (s, time_weights), (y, shares), (radii, radial) = in_time, on_sphere, radial_rule(order)
    steps = np.outer(s, radii)[:, :, None, None] * y[:, None, None]
    points = z + problem.c * steps.reshape(-1, problem.dim)
    times = np.broadcast_to((t - s)[:, None, None], steps.shape[:-1]).flatten()
    values = u(points, times)
    force = undamped_force(problem, points, times, values, t)

    def sums(
        at_nodes: Complexes | Reals, over_time: Complexes | Reals, over_radii: Reals
    ) -> Complexes:
        return np.asarray(at_nodes.reshape(steps.shape[:-1]) @ shares @ over_radii @ over_time)

    replicates, lengths = sums(force.value, time_weights, radial), np.abs(time_weights)
    size = sums(np.abs(force.value), lengths, np.full(len(radii), 1 / len(radii))).mean()
    term = Term(complex(replicates.mean()), abs(size), largest=float(np.abs(values.value).max()))
    if len(y) == 1:
        return term
    stderr = float(replicates.std(ddof=1)) / math.sqrt(REPLICATES)
    return replace(term, stderr=stderr, bias=abs(sums(force.bias, lengths, np.abs(radial)).mean()))
