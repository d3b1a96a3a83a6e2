"""True values above three dimensions: exact moments, the classical kernels, the radial equation."""

from itertools import pairwise

import mpmath
import numpy as np
from flint import fmpq
from numpy.polynomial import polynomial
from scipy.integrate import solve_ivp
from scipy.special import factorial


def law_parameters(dim: int) -> list[tuple[fmpq, fmpq]]:
    """(a, b) for u, for u_t and for the gradient."""
    half = fmpq(dim, 2)
    return [(half, fmpq(3, 2)), (half, fmpq(1, 2)), (half + 1, fmpq(3, 2))]


def moments(a: fmpq, b: fmpq, count: int) -> list[fmpq]:
    """(a)ₙ/(b)ₙ."""
    found = [fmpq(1)]
    for n in range(count - 1):
        found.append(found[-1] * (a + n) / (b + n))
    return found


def central_moments(a: fmpq, b: fmpq, count: int) -> list[fmpq]:
    """Each pass turns E[ζᵏ(ζ − m)ⁿ] into the same for n + 1."""
    row, mean, found = moments(a, b, count), a / b, []
    while row:
        found.append(row[0])
        row = [higher - mean * lower for lower, higher in pairwise(row)]
    return found


def kernel(dim: int, mean, t):
    """The wave at time t from a velocity with these spherical means, in d = 4 or 5.

    These are the formulas of section 2.1 of Chan and Privault's paper, in polar coordinates.
    """
    area = 2 * mpmath.pi ** (mpmath.mpf(dim) / 2) / mpmath.gamma(mpmath.mpf(dim) / 2)

    def over_the_ball(s):
        # With |y| = s·sin(a), the factor 1/√(s² − |y|²) cancels.
        def shell(a):
            return area * (s * mpmath.sin(a)) ** 3 * mean(s * mpmath.sin(a))

        return mpmath.quad(shell, [0, mpmath.pi / 2], method="gauss-legendre", maxdegree=3)

    def over_the_sphere(s):
        return area * s**4 * mean(s) / s / 2

    integral = {4: over_the_ball, 5: over_the_sphere}[dim]
    return mpmath.diff(integral, t) / t / (2 * mpmath.pi) ** 2


def duhamel_rule(dim: int, t: float, order: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Radii, times and weights that give Duhamel's term at the origin, from a radial source."""
    # The kernel takes r²ⁿ to a multiple of s²ⁿ⁺¹, and the source is interpolated in r².
    multiples = [float(kernel(dim, lambda r, n=n: r ** (2 * n), 1)) for n in range(order)]
    nodes, weights = np.polynomial.legendre.leggauss(order)
    squares, s = (nodes + 1) / 2, t * (nodes + 1) / 2
    across = np.linalg.solve(np.vander(squares, increasing=True).T, multiples)
    radii, along = np.outer(s, np.sqrt(squares)), s * weights * t / 2
    return radii.ravel(), np.repeat(t - s, order), np.outer(along, across).ravel()


def radial_wave(dim: int, width: float, r: float, t: float, degree: int) -> float:
    """u_tt = Δu − u − u³ from φ = exp(−r²/width), by the Taylor coefficients of u in q = r²/width.

    In q the Laplacian is (4q·∂² + 2d·∂)/width.
    """
    q = r * r / width

    def cut(series):
        return np.pad(series, (0, degree))[:degree]

    def rates(_, state):
        u, velocity = state.reshape(2, degree)
        bend = cut(np.convolve([4 * q, 4], polynomial.polyder(u, 2)))
        laplacian = (bend + 2 * dim * cut(polynomial.polyder(u))) / width
        return np.append(velocity, laplacian - u - cut(np.convolve(u, np.convolve(u, u))))

    powers = np.arange(degree)
    start = np.append(np.exp(-q) * (-1.0) ** powers / factorial(powers), np.zeros(degree))
    return float(solve_ivp(rates, (0, t), start, "DOP853", rtol=1e-10, atol=1e-12).y[0, -1])
