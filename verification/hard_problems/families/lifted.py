"""A problem in up to three dimensions, set into many: each axis becomes a slanted unit vector."""

import math
import re
from dataclasses import replace
from typing import Any

from ..formulas import Code, dot
from ..oracles import ROUNDING, Truth
from ..problem import Solved
from ..sampler import Sampler

# Their square roots are powers of two, so that the vectors have length 1 exactly.
WIDTHS = 1, 4, 16, 64

Vector = dict[int, float]


def lifted(rng: Sampler, solved: Solved, dim: int) -> Solved:
    low = solved.scenario
    axes = dict(zip(low.coordinates, _orthonormal(rng, low.dim, dim), strict=True))
    z: list[complex] = [rng.signed(0, 1) for _ in range(dim)]
    for name, vector in axes.items():
        for k, share in vector.items():
            z[k] = share * low.point[name]
    # A sum of so many terms rounds so many times.
    truth, derivative = solved.truth * Truth(1, dim * ROUNDING), []
    for name in low.derivative:
        if name != "t":
            k = rng.choice(list(axes[name]))
            truth, name = truth * Truth(axes[name][k]), f"x{k + 1}"
        derivative.append(name)
    scenario = replace(low, z=tuple(z), derivative=tuple(derivative))
    functions = {
        name: _rewritten(getattr(solved, name), axes, dim)
        for name in ("f", "phi", "psi", "solution")
    }
    return replace(solved, scenario=scenario, truth=truth, **functions)


def _orthonormal(rng: Sampler, count: int, dim: int) -> list[Vector]:
    """The diagonal, or vectors that share no coordinate."""
    if count == 1 and rng.chance(0.5):
        return [dict.fromkeys(range(dim), 1 / math.sqrt(dim))]
    free = rng.sample(range(dim), dim)
    widths = [rng.choice([n for n in WIDTHS if n * count <= dim]) for _ in range(count)]
    return [{free.pop(): rng.pick(1, -1) / math.sqrt(n) for _ in range(n)} for n in widths]


def _rewritten(function: Any, axes: dict[str, Vector], dim: int) -> Any:
    if isinstance(function, dict):
        return {name: _rewritten(own, axes, dim) for name, own in function.items()}
    if isinstance(function, Code):
        if function.startswith("lambda u"):
            return function
        heights = (_along(vector, "x[{}]", 0) for vector in axes.values())
        return Code(f"lambda *x: ({function})({', '.join(heights)})")
    if not isinstance(function, str):
        return function

    def height(match: re.Match[str]) -> str:
        unknown, vector = match[1] or "", axes[match[2]]
        if len(vector) == dim and min(vector.values()) > 0:
            return f"(sum({unknown}x{'' if unknown else '_'}k)/sqrt(dim))"
        return f"({_along(vector, unknown + 'x{}', 1)})"

    return re.sub(r"\b(\w_)?([xyz])\b", height, function)


def _along(vector: Vector, name: str, first: int) -> str:
    return dot(list(vector.values()), [name.format(k + first) for k in vector])
