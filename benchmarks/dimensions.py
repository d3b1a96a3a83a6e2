"""Cost, coverage and memory against the dimension, on the elliptic travelling wave at t = 1."""

import cmath
import statistics
from collections.abc import Iterator

import numpy as np

import branchwave as bw

from .measure import in_new_process, table, timed

TARGET = 1e-3
DIMENSIONS = 3, 4, 10, 30, 100, 200
ROUNDS = 15
COVERED = 4, 10, 100
SEEDS = 200
PHASE = "sum(x_k)/sqrt(6*dim)"
WAVE = {"f": "u^3 - u", "phi": f"i*tan({PHASE})", "psi": f"-sqrt(2/3)*sec({PHASE})^2", "c": "i"}
TRUTH = cmath.tanh((-1j - 2) / 6**0.5)


def wave(dim: int) -> tuple[bw.Problem, list[float]]:
    return bw.Problem(**WAVE, dim=dim), [-(dim**-0.5)] * dim


def costs() -> Iterator[list[object]]:
    jobs, options = {dim: wave(dim) for dim in DIMENSIONS}, {"method": "qmc", "atol": TARGET}
    rounds = [
        {
            dim: timed(bw.solve, *job, 1, threads=1, seed=seed, **options)
            for dim, job in jobs.items()
        }
        for seed in range(ROUNDS)
    ]
    for dim in DIMENSIONS:
        seconds, results = zip(*(one[dim] for one in rounds), strict=True)
        ratios = [
            statistics.median(one[dim][0] / one[base][0] for one in rounds) for base in (3, 10)
        ]
        trees = statistics.median(int(u.samples) for u in results)
        yield [dim, trees, f"{1e3 * statistics.median(seconds):.1f}", *(f"{x:.2g}" for x in ratios)]


def coverage() -> Iterator[list[object]]:
    calls = [("qmc", {"atol": TARGET}), ("qmc", {"samples": 512}), ("classic", {"samples": 16384})]
    for dim in COVERED:
        for method, stop in calls:
            runs = [bw.solve(*wave(dim), 1, method=method, seed=k, **stop) for k in range(SEEDS)]
            low, high = np.array([u.interval(0.95) for u in runs]).T
            held = [
                np.mean((part(low) <= part(TRUTH)) & (part(TRUTH) <= part(high)))
                for part in (np.real, np.imag)
            ]
            ratio = np.linalg.norm([u.value - TRUTH for u in runs]) / np.linalg.norm(
                [u.stderr for u in runs]
            )
            flagged = np.mean([not u.reliable for u in runs])
            name = ", ".join(f"{key}={value}" for key, value in stop.items())
            yield [dim, method, name, *(f"{x:.1%}" for x in (*held, flagged)), f"{ratio:.2f}"]


def memory() -> Iterator[list[object]]:
    for method, points, samples in ("qmc", 1, 2**17), ("classic", 1, 2**19), ("qmc", 300, 1024):
        seconds, peak = in_new_process(
            f"z = np.linspace(-0.07, 0.07, {points})[:, None] * np.ones(200)\n"
            f"bw.solve(bw.Problem(**{WAVE}, dim=200), z, 1, method={method!r}, samples={samples})"
        )
        yield [method, points, samples, f"{seconds:.1f}", f"{peak:.0f}"]


def main() -> None:
    table(
        f"To a standard error of {TARGET:g} by qmc, one thread, medians of {ROUNDS} seeds",
        ["d", "Trees", "ms", "Over d = 3", "Over d = 10"],
        costs(),
    )
    table(
        f"95% intervals that hold the true value, {SEEDS} seeds",
        ["d", "Method", "Stop", "Real part", "Imaginary part", "Flagged", "Real over stated error"],
        coverage(),
    )
    table("d = 200, all cores", ["Method", "Points", "Trees", "Seconds", "Peak MB"], memory())
