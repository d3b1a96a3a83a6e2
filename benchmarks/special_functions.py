"""The cnoidal wave typed as text, beside SciPy's ellipj in a callable that is not traced."""

import statistics
from collections.abc import Iterator

import numpy as np
from scipy.special import ellipj

import branchwave as bw

from .measure import table, timed

ROUNDS = 9
M, SPEED = 0.8, 1.5
F = f"{SPEED**2 - 1}*({2 * M - 1}*u - {2 * M}*u^3)"


def jacobi(x: np.ndarray) -> tuple[np.ndarray, ...]:
    return ellipj(np.asarray(x, float), M)  # the conversion ends the tracing


def rows() -> Iterator[list[object]]:
    text = bw.Problem(f=F, phi=f"cn(x, {M})", psi=f"{SPEED}*sn(x, {M})*dn(x, {M})")
    called = bw.Problem(
        f=F, phi=lambda x: jacobi(x)[1], psi=lambda x: SPEED * np.prod(jacobi(x)[::2], axis=0)
    )
    for method, samples in ("classic", 2**19), ("qmc", 2**15):
        options = {"method": method, "samples": samples, "threads": 1, "seed": 1}
        rounds = [
            [timed(bw.solve, problem, 0.4, 0.7, **options)[0] for problem in (text, called)]
            for _ in range(ROUNDS)
        ]
        ratio = statistics.median(slow / fast for fast, slow in rounds)
        times = (f"{1e3 * min(times):.0f}" for times in zip(*rounds, strict=True))
        yield [method, samples, *times, f"{ratio:.1f}"]


def main() -> None:
    table(
        "A cnoidal wave, one thread",
        ["Method", "Trees", "Text, ms", "Callable, ms", "Ratio"],
        rows(),
    )
