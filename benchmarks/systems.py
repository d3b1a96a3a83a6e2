"""What a second unknown costs: two uncoupled copies of an equation beside one."""

import statistics
from collections.abc import Iterator
from typing import Any

import branchwave as bw

from .measure import table, timed

ROUNDS = 15
# The dimension, the time and the options.
JOBS: dict[str, tuple[int, float, dict[str, Any]]] = {
    "qmc, d = 1": (1, 1, {"method": "qmc", "samples": 2**17}),
    "qmc, d = 3": (3, 0.5, {"method": "qmc", "samples": 2**17}),
    "guided, d = 2": (2, 1, {"method": "guided", "atol": 1e-8}),
    "spectral, d = 1": (1, 50, {"method": "spectral", "atol": 1e-8}),
    "spectral, d = 2": (2, 5, {"method": "spectral", "atol": 1e-6}),
}


def copies(names: str, dim: int) -> bw.Problem:
    bump = f"exp(-({' + '.join(f'{x}^2' for x in 'xyz'[:dim])}))"
    f = {name: f"-{name} - {name}^3" for name in names}
    return bw.Problem(f=f, phi=dict.fromkeys(names, bump), dim=dim)


def rows() -> Iterator[list[object]]:
    for name, (dim, t, options) in JOBS.items():
        problems, z = [copies(names, dim) for names in ("u", "uv")], [[0.3] * dim]
        rounds = [
            [timed(bw.solve, one, z, t, threads=1, seed=1, **options)[0] for one in problems]
            for _ in range(ROUNDS)
        ]
        ratio = statistics.median(two / one for one, two in rounds)
        yield [name, *(f"{min(times):.3f}" for times in zip(*rounds, strict=True)), f"{ratio:.2f}"]


def main() -> None:
    table("Two uncoupled unknowns, one thread", ["Job", "One, s", "Two, s", "Ratio"], rows())
