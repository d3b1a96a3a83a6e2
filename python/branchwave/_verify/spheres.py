"""The wave kernel in d = 4 and 5, as radial derivatives of the means over real spheres.

With S_r g the mean of g(z + c·r·ω) over the unit sphere of five dimensions,

    M_s g = (3s²)⁻¹ ∂_s(s³ S_s g).

In d = 4, g does not depend on the fifth coordinate, which gives the paper's integral over a ball.
S_r g is a smooth function of r², and is differentiated by interpolation on radii inside the cone.
"""

from functools import cache

import numpy as np
from numpy.polynomial import chebyshev

from .._input.numbers import Reals

MOST_DIMENSIONS = 5
REPLICATES = 32  # independent copies of the rule for estimates, whose spread is its error bar
_INNERMOST = 1 / 4  # squared radius: a wider range converges slower, a narrower magnifies noise


@cache
def radial_rule(order: int, *, rate: bool = False) -> tuple[Reals, Reals]:
    """Radii, and weights of the means there for M_1; or with `rate` for ∂_t(t M_t) at t = 1."""
    x = chebyshev.chebpts2(order // 2 + 2)
    scale = 2 / (1 - _INNERMOST)
    basis = np.linalg.inv(chebyshev.chebvander(x, len(x) - 1))
    value, slope, bend = (chebyshev.chebder(basis, n, scale).sum(axis=0) for n in range(3))
    weights = value + 4 * slope + 4 / 3 * bend if rate else value + 2 / 3 * slope
    return np.sqrt(1 + (x - 1) / scale), weights


@cache
def sphere_rule(dim: int, order: int) -> tuple[Reals, Reals]:
    """A product of Gauss rules, exact to degree 2·order − 1. Its nodes have `dim` coordinates."""
    from scipy.special import roots_gegenbauer

    angles = np.pi * (np.arange(2 * order) + 0.3) / order
    nodes, weights = np.column_stack([np.cos(angles), np.sin(angles)]), np.ones(len(angles))
    for axes in range(2, MOST_DIMENSIONS):
        heights, shares = roots_gegenbauer(order, (axes - 1) / 2)
        if axes == dim:  # the two halves fall on the same points
            shares = (shares * np.where(np.arange(order) * 2 + 1 == order, 1, 2))[order // 2 :]
            heights = heights[order // 2 :]
        rings = (np.sqrt(1 - heights**2)[:, None, None] * nodes).reshape(-1, axes)
        nodes = np.column_stack([rings, np.repeat(heights, len(nodes))])
        weights = np.outer(shares, weights).ravel()
    # A tilt with no special angle, so that no plane of the data follows a circle of nodes.
    tilt = np.linalg.qr(np.random.default_rng(0).normal(size=(dim, dim)))[0]
    return nodes[:, :dim] @ tilt, weights / weights.sum()


def random_frames(dim: int, random: np.random.Generator) -> Reals:
    """Shape (replicate, node, dim): ± the axes of a random frame.

    The mean over one is unbiased for that over the sphere, and exact to degree 3.
    """
    shape = REPLICATES, MOST_DIMENSIONS, MOST_DIMENSIONS
    axes = np.linalg.qr(random.normal(size=shape))[0].swapaxes(1, 2)
    return np.concatenate([axes, -axes], axis=1)[..., :dim]
