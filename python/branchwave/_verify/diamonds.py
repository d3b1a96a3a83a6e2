"""The mild identity from a later starting time, on many short cones at once.

Write the identity from a time t₀ forwards to t₀ + h and backwards to t₀ − h, and add the two.
The terms in u_t(·, t₀) cancel, and v = e^(γt/2) u and F = e^(γt/2) (f(u) + γ²u/4) satisfy

    v(z, t₀ + h) + v(z, t₀ − h) = 2 ∂_h(h M_h v(t₀))
                                  + ∫₀ʰ s M_s[F(t₀ + h − s) + F(t₀ − h + s)] ds

on a diamond: two cones that share a base. So u is never differentiated in time, and a jump of u or
u_t at t₀ shows. Where t₀ = 0 only the upper cone is used, with φ and ψ.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from .._input.numbers import Complexes, Reals
from .._problem import Problem
from .fields import Field, Values, data_at, undamped_force
from .mild import kernel_rule, slope_weights
from .quadrature import unit_rule

_RADII = 1 / 2  # the range of radii that is differentiated, relative to h
_LOWERED, _SHRUNK = 0.13, 0.8  # relative to h: each tip moves by far more than a gap between nodes

# Positions and times, and which nodes of which diamond they are: none lie before t = 0.
_Nodes = tuple[Complexes, Reals, NDArray[np.bool_]]


@dataclass(frozen=True)
class Diamonds:
    """Rows of diamonds, each with its tip at (z, top) and its base `height` earlier."""

    z: Complexes
    top: Reals
    height: Reals

    def __len__(self) -> int:
        return len(self.top)

    def __getitem__(self, rows: NDArray[np.intp]) -> "Diamonds":
        return Diamonds(self.z[rows], self.top[rows], self.height[rows])

    def moved(self) -> "Diamonds":
        """Slightly smaller ones inside these, with other tips and another rim."""
        top = self.top - _LOWERED * self.height
        return Diamonds(self.z, top, np.where(self.initial, top, _SHRUNK * self.height))

    @property
    def initial(self) -> NDArray[np.bool_]:
        """Which of them stand on the initial data."""
        return np.asarray(self.top == self.height)


@dataclass(frozen=True)
class Sides:
    """For each diamond, u at the tip and what the rest of the identity says that it is."""

    left: Complexes
    right: Complexes
    size: Reals  # of u and of the integral, if nothing cancelled
    stderr: Reals
    doubts: tuple[str, ...]


@dataclass(frozen=True)
class _Stencil:
    """The nodes of the diamond with h = 1. The first is the tip."""

    y: Reals
    depth: Reals  # the time before the tip
    of_u: Reals  # weights on the right side
    of_force: Reals
    upper: NDArray[np.bool_]  # whether the upper cone needs u there


def node_count(dim: int, order: int) -> int:
    return len(_stencil(dim, order).depth)


def gain(dim: int, order: int) -> float:
    """The most by which the identity magnifies errors in the values of u."""
    return 1 + float(np.abs(_stencil(dim, order).of_u).sum())


def sides(problem: Problem, u: Field, jobs: Sequence[tuple[Diamonds, int]]) -> list[Sides]:
    """The identity on each set of diamonds with the rule of its order, from one call of u."""
    nodes = [_nodes(problem, *job) for job in jobs]
    values = u(np.vstack([z for z, _, _ in nodes]), np.concatenate([t for _, t, _ in nodes]))
    parts = zip(jobs, nodes, values.split([len(t) for _, t, _ in nodes]), strict=True)
    return [_sum(problem, *job, points, own) for job, points, own in parts]


def _nodes(problem: Problem, diamonds: Diamonds, order: int) -> _Nodes:
    stencil, height = _stencil(problem.dim, order), diamonds.height[:, None]
    z = diamonds.z[:, None] + problem.c * height[..., None] * stencil.y
    t = np.maximum(diamonds.top[:, None] - height * stencil.depth, 0)
    used = ~diamonds.initial[:, None] | stencil.upper
    return z[used], t[used], used


def _sum(problem: Problem, diamonds: Diamonds, order: int, nodes: _Nodes, u: Values) -> Sides:
    stencil, height = _stencil(problem.dim, order), diamonds.height[:, None]
    initial, (z, t, used) = diamonds.initial, nodes

    def table(values: NDArray[Any]) -> NDArray[Any]:
        rows = np.zeros(used.shape, values.dtype)
        rows[used] = values
        return rows

    force = undamped_force(problem, z, t, u, float(height.max()))
    decay = np.exp(-problem.damping / 2 * height * stencil.depth)
    of_u, of_force = decay * stencil.of_u, decay * height**2 * stencil.of_force
    values, forces, errors = table(u.value), table(force.value), table(u.stderr)
    integrand = of_force * forces
    right = (of_u * values + integrand).sum(axis=1)
    size = np.abs(decay * values).max(axis=1) + np.abs(integrand).sum(axis=1)
    if initial.any():
        rows = np.flatnonzero(initial)
        linear, linear_size = _linear_terms(problem, diamonds[rows], order)
        right[rows] += linear
        size[rows] += linear_size
    # The errors of one march are not independent, so they are added linearly.
    total = errors[:, 0] + np.abs(of_u * errors).sum(axis=1)
    total += np.abs(of_force * table(force.stderr + force.bias)).sum(axis=1)
    return Sides(values[:, 0], right, size, total, u.doubts)


def _linear_terms(problem: Problem, cones: Diamonds, order: int) -> tuple[Complexes, Reals]:
    """The terms that hold φ and ψ, and their size."""
    height, half = cones.height, problem.damping / 2
    phi, psi = (data_at(problem, part, float(height.max())) for part in ("phi", "psi"))

    def points(y: Reals) -> tuple[Complexes, Reals]:
        z = cones.z[:, None] + problem.c * height[:, None, None] * y
        return z.reshape(-1, problem.dim), np.zeros(len(cones) * len(y))

    y, slope = _base_rule(problem.dim, order)
    position = phi(*points(y)).reshape(len(cones), -1)
    y, mean = kernel_rule(problem.dim, order)
    velocity = (psi(*points(y)) + half * phi(*points(y))).reshape(len(cones), -1)
    value = position @ slope + height * (velocity @ mean)
    size = np.abs(position).max(axis=1) + height * (np.abs(velocity) @ mean)
    decay = np.exp(-half * height)
    return decay * value, np.abs(decay) * size


def _base_rule(dim: int, order: int) -> tuple[Reals, Reals]:
    """Nodes and weights for ∂_h(h M_h) at h = 1."""
    if dim == 1:
        return np.array([[-1.0], [1.0]]), np.full(2, 0.5)
    y, weights = kernel_rule(dim, order)
    nodes = chebyshev.chebpts2(order)
    radii = 1 + _RADII * (nodes - 1) / 2
    slope = 2 / _RADII * slope_weights(nodes) * radii
    return (radii[:, None, None] * y).reshape(-1, dim), np.outer(slope, weights).ravel()


@lru_cache(maxsize=16)
def _stencil(dim: int, order: int) -> _Stencil:
    y, kernel_weights = kernel_rule(dim, order)
    s, time_weights = (part[1:] for part in unit_rule(order))  # s = 0 has no weight
    cone, depth = (s[:, None, None] * y).reshape(-1, dim), np.repeat(s, len(y))
    weights = np.outer(s * time_weights, kernel_weights).ravel()
    base, slope = _base_rule(dim, order)
    centre = np.zeros((1, dim))
    parts: list[
        tuple[Any, ...]
    ] = [  # the tip, the upper cone, the base, the lower cone and its tip
        (centre, 0, 0, 0, True),
        (cone, depth, 0, weights, True),
        (base, 1, 2 * slope, 0, False),
        (cone, 2 - depth, 0, weights, False),
        (centre, 2, -1, 0, False),
    ]
    columns = (
        np.concatenate([np.broadcast_to(part[column], len(part[0])) for part in parts])
        for column in range(1, 5)
    )
    return _Stencil(np.vstack([part[0] for part in parts]), *columns)
