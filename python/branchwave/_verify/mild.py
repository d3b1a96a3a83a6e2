"""The right side of the d'Alembert, Poisson and Kirchhoff identities, by quadrature.

With M_s g the mean of g(z + c·s·y) under the wave kernel, all three, and the
identities in d = 4 and 5, read

    u(z, t) = e^(−γt/2) [∂_t(t M_t φ) + t M_t(ψ + γφ/2)]
              + ∫₀ᵗ s e^(−γs/2) M_s[f(u) + γ²u/4](t − s) ds.

Nothing here comes from the sampler. In particular ∇φ, which is blind to jumps, is never used.
"""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev

from .._features import Evaluate
from .._input.numbers import Complexes, Reals
from .._input.points import MOST_REAL_DIMENSIONS
from .._problem import Problem
from .fields import Field, Values, data_at, undamped_force
from .mild_spheres import data_term, force_term
from .quadrature import Mesh, Term, refine, unit_rule, weighted_sum

_ROUNDING = 1e-14
_DATA_ORDERS = {1: range(64, 400_000), 2: range(11, 220), 3: range(11, 220)}
_WIDTHS = (1 / 2, 1 / 8, 1 / 32)  # of the range of radii that is differentiated, relative to t
_SLOPE_ACCURACY = 1e-11  # at which narrower ranges would only add rounding
_RADII_PER_ORDER = 8  # the width of the radii, times the order that a peak needs
# A tilt with no special angle, so that no plane of the data follows a circle of nodes.
_TILT = np.linalg.qr(np.sqrt([[2, 3, 5], [7, 11, 13], [17, 19, 29]]))[0]


@lru_cache(maxsize=32)
def kernel_rule(dim: int, order: int, cuts: tuple[float, ...] = ()) -> tuple[Reals, Reals]:
    """Nodes y, of shape (n, dim), and weights of the wave kernel at time 1."""
    x, weights = unit_rule(order, cuts)
    if dim == 1:  # dy/2 on [−1, 1]
        return (2 * x - 1)[:, None], weights
    angles = np.pi * (np.arange(2 * order) + 0.3) / order
    # Poisson: r dr/√(1 − r²) = dx with x = √(1 − r²). Kirchhoff: sin α dα/2 = dx, cos α = 2x − 1.
    height = (x if dim == 2 else 2 * x - 1)[:, None]
    radius = np.sqrt(1 - height**2)
    axes = np.broadcast_arrays(radius * np.cos(angles), radius * np.sin(angles), height)
    y = np.stack(axes[:dim], axis=-1).reshape(-1, dim)
    return y if dim == 2 else y @ _TILT, np.repeat(weights / len(angles), len(angles))


def linear_term(problem: Problem, z: Complexes, t: float, mesh: Mesh) -> Term:
    """The part of the identity that holds the initial data."""
    phi, psi = data_at(problem, "phi", t), data_at(problem, "psi", t)

    def velocity(order: int) -> Term:
        y, weights = kernel_rule(problem.dim, order, mesh.cuts)
        points, times = z + problem.c * t * y, np.zeros(len(y))
        values = psi(points, times)
        if problem.damping:
            values = values + problem.damping / 2 * phi(points, times)
        return weighted_sum(t * weights, values)

    if problem.dim > MOST_REAL_DIMENSIONS and t > 0:
        term = data_term(problem, z, t, mesh)
    elif problem.dim == 1 or t == 0:
        ends = z + problem.c * np.array([[-t], [t]])
        term = weighted_sum(np.full(2, 0.5), phi(ends, np.zeros(2)))
    else:
        term = _differentiated_mean(problem, phi, z, t, mesh)
    if problem.dim <= MOST_REAL_DIMENSIONS and t > 0:
        term += refine(velocity, _DATA_ORDERS[problem.dim], mesh, rtol=_ROUNDING)
    decay = complex(np.exp(-problem.damping * t / 2))
    return Term(decay * term.value, abs(decay) * term.size, abs(decay) * term.error)


def _differentiated_mean(
    problem: Problem, phi: Evaluate, z: Complexes, t: float, mesh: Mesh
) -> Term:
    """∂_t(t M_t φ), from an interpolant of r M_r φ on radii just inside the cone."""

    def mean(radius: float) -> Term:
        def at_order(order: int) -> Term:
            y, weights = kernel_rule(problem.dim, order)
            return weighted_sum(weights, phi(z + problem.c * radius * y, np.zeros(len(y))))

        return refine(at_order, _DATA_ORDERS[problem.dim], mesh, rtol=_ROUNDING)

    if mesh.least_order >= _DATA_ORDERS[problem.dim].stop:
        return replace(mean(t), error=math.inf)
    nodes = chebyshev.chebpts2(17)
    widest = max(_RADII_PER_ORDER / max(mesh.least_order, 1), _WIDTHS[-1])
    slopes = []
    # Wide is better for rough data, narrow for wavy data. A peak must not fit between the radii.
    for width in (width for width in _WIDTHS if width <= widest):
        radii = 1 + width * (nodes - 1) / 2
        means = [mean(t * radius) for radius in radii]
        values = radii * np.array([term.value for term in means])
        errors = radii * np.array([term.error for term in means])
        coarser = None
        for step in 16, 8, 4, 2, 1:
            weights = 2 / width * slope_weights(nodes[::step])
            slope = complex(weights @ values[::step])
            if coarser is not None:
                error = abs(slope - coarser) + float(np.abs(weights) @ errors[::step])
                size = max(abs(slope), *(term.size for term in means))
                slopes.append(Term(slope, size, error))
            coarser = slope
        best = min(slopes, key=lambda term: term.error)
        if not best.error > _SLOPE_ACCURACY * best.size:
            break
    return best


def slope_weights(nodes: Reals) -> Reals:
    """The weights that give the slope at 1 of the interpolant. T_k has the slope k² there."""
    degrees = np.arange(len(nodes))
    return np.linalg.solve(chebyshev.chebvander(nodes, degrees[-1]).T, degrees**2.0).astype(float)


def duhamel_term(
    problem: Problem, z: Complexes, t: float, u: Field, scale: float, mesh: Mesh
) -> Term:
    """The part of the identity that holds f(u), to an accuracy relative to `scale`."""
    is_free = problem._compiled.coefficients in ([], [0]) and not u.brings_force
    if t == 0 or (is_free and not problem.damping):
        return Term(0, 0)
    if problem.dim > MOST_REAL_DIMENSIONS:
        return force_term(problem, z, t, u, scale, mesh)

    def at_order(order: int) -> Term:
        y, kernel_weights = kernel_rule(problem.dim, order)
        x, time_weights = (part[1:] for part in unit_rule(order, mesh.cuts))  # s = 0 has no weight
        s = np.repeat(t * x, len(y))
        points = z + problem.c * s[:, None] * np.tile(y, (len(x), 1))
        weights = s * np.outer(t * time_weights, kernel_weights).ravel()
        values = u(points, t - s)
        term = _integrate_force(problem, t, points, s, weights, values)
        return replace(term, largest=float(np.abs(values.value).max()))

    return refine(
        at_order, u.orders(), mesh, axes=problem.dim + 1, rtol=u.rtol, atol=u.rtol * scale
    )


def _integrate_force(
    problem: Problem, height: float, z: Complexes, s: Reals, weights: Reals, u: Values
) -> Term:
    force, decay = (
        undamped_force(problem, z, height - s, u, height),
        np.exp(-problem.damping * s / 2),
    )
    term = weighted_sum(weights, decay * force.value)
    # Within a group the errors add at worst linearly (Minkowski); groups add in squares.
    sizes = weights * np.abs(decay)
    group_errors = np.bincount(u.group, sizes * force.stderr)
    return replace(term, stderr=math.hypot(*group_errors), bias=float(sizes @ force.bias))
