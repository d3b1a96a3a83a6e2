"""Sufficient conditions for E|H|^p < ∞, given the suprema over a cone."""

import math
from dataclasses import dataclass

import numpy as np

from .cone import Sizes

_STEPS = 256
_ROUNDING = 1e-10


@dataclass(frozen=True)
class Law:
    rate: float
    offspring: dict[int, float]


def interior_constant(sizes: Sizes, law: Law) -> float:
    """C∘ = max |a_j|/q_j."""
    return max((float(sizes.coefficients[j]) / q for j, q in _drawn(sizes, law)), default=0.0)


def paper_condition(sizes: Sizes, law: Law, p: float) -> bool:
    """Proposition 5.3: max(1, C_b)^(N−1) max(1, tC∘/λ) e^(λNt) (1 − e^(−λ(N−1)t))^(1/p) < 1."""
    return _below_radius(
        sizes, law.rate * sizes.t, sizes.t * interior_constant(sizes, law) / law.rate, p
    )


def explicit_condition(sizes: Sizes, p: float) -> bool:
    """The same with λ = t and q_k proportional to |a_k|, so that tC∘/λ = Σ|a_k|."""
    return _below_radius(sizes, sizes.t**2, float(sizes.coefficients.sum()), p)


def _below_radius(sizes: Sizes, events: float, interior: float, p: float) -> bool:
    degree = len(sizes.coefficients) - 1
    weights = (degree - 1) * math.log(max(1, sizes.boundary)) + math.log(max(1, interior))
    branching = max(-math.expm1(-(degree - 1) * events), math.ulp(0))
    return weights + degree * events + math.log(branching) / p < -_ROUNDING


@np.errstate(all="ignore")  # an overflow is a failure to bound, and ends as infinity
def log_moment_bound(sizes: Sizes, law: Law, p: float) -> float:
    """The logarithm of a bound of E|H|^p over the cone; infinity if none is found.

    With b(t) a bound of the boundary weight of a node with time t left, E|H|^p ≤ m(t), where

        m(t) = e^((p−1)λt) b(t)^p + ∫₀ᵗ k(s) G(m(t − s)) ds,
        k(s) = λ^(1−p) e^((p−1)λs) s^p,   G(m) = Σ q_j^(1−p) |a_j|^p m^j.

    This builds a piecewise linear m that lies above the right side. That side is convex in t, so
    the knots are all that need checking; and k and G are convex, so their chords only raise it.
    """
    # In units where t = 1 and u is about 1, so that large p does not overflow.
    t, events = sizes.t, law.rate * sizes.t
    unit = max(sizes.boundary, float(sizes.coefficients[0]) * t * t)
    if unit == 0:
        return -math.inf
    logs = np.log(sizes.coefficients) + 2 * math.log(t)
    terms = [
        (j, float(q * np.exp(p * (logs[j] + (j - 1) * math.log(unit) - math.log(q * events)))))
        for j, q in _drawn(sizes, law)
    ]
    x = np.linspace(0, 1, _STEPS + 1)
    survival = np.exp((p - 1) * events * x)
    # The supremum b is convex in the time left, so it lies below this chord.
    leaves = survival * ((sizes.phi * (1 - x) + sizes.boundary * x) / unit) ** p
    kernel = events * survival * x**p / (6 * _STEPS)
    inner = np.convolve(kernel, [1, 4, 1], "valid")[::-1].copy()  # products of two hat functions
    oldest, newest = 2 * kernel[1:] + kernel[:-1], float(kernel[1])

    def force(moment: float) -> float:
        return sum(factor * moment**j for j, factor in terms)

    forces = np.zeros(_STEPS + 1)
    try:
        forces[0] = force(float(leaves[0]))
        for n in range(1, _STEPS + 1):
            history = inner[_STEPS - n :] @ forces[1:n] + oldest[n - 1] * forces[0]
            known = float(leaves[n] + history) * (1 + _ROUNDING)
            # m = known + newest·G(m) is implicit: overshoot, and check that it was enough.
            allowed = 2 * force(known)
            moment = known + newest * allowed
            forces[n] = force(moment)
            if not forces[n] <= allowed < math.inf:
                return math.inf
    except OverflowError:
        return math.inf
    return float(np.log(moment)) + p * math.log(unit)


def _drawn(sizes: Sizes, law: Law) -> list[tuple[int, float]]:
    """The pairs (j, q_j) that give a tree a weight other than zero."""
    present = np.flatnonzero(sizes.coefficients).tolist()
    return [(j, law.offspring[j]) for j in present if law.offspring.get(j)]
