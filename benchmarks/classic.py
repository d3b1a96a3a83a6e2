"""The paper's estimator: samples a second, threads, and the cost of a small call."""

import statistics
import subprocess
import sys
import warnings
from collections.abc import Iterator

import numpy as np

import branchwave as bw

from .measure import table, timed
from .yardstick import CASES, RATES, scalar_recursion

SAMPLES = 10_000_000
REPEATS = 15


def speeds() -> Iterator[list[object]]:
    for case in CASES:
        method = bw.Classic(rate=RATES[case.name], offspring={1: 0.5, 3: 0.5})

        def engine(threads: int, case=case, method=method) -> float:
            samples = SAMPLES * threads
            seconds, _ = timed(case.solve, method=method, samples=samples, seed=1, threads=threads)
            return seconds / samples

        # In turn, so that a slow spell of the machine hits all three.
        rounds = [(scalar_recursion(case, 10**6)[0], engine(1), engine(2)) for _ in range(REPEATS)]
        scalar, one, two = np.transpose(rounds)
        yield [
            case,
            f"{np.median(scalar) * 1e9:.0f}",
            f"{np.median(one) * 1e9:.1f}",
            f"{np.median(scalar / one):.1f}",
            f"{np.median(one / two):.2f}",
        ]


def small_calls() -> Iterator[list[object]]:
    for method in "classic", "auto":
        medians = [
            statistics.median(
                timed(case.solve, method=method, samples=1000, seed=seed)[0] for seed in range(200)
            )
            for case in CASES
        ]
        yield [
            f'one point, 1,000 samples, `"{method}"`',
            f"{min(medians) * 1e3:.2f} to {max(medians) * 1e3:.2f}",
        ]
    for module in "numpy", "branchwave":
        command = [sys.executable, "-c", f"import {module}"]
        seconds = min(timed(subprocess.check_call, command)[0] for _ in range(10))
        yield [f'`python -c "import {module}"`', f"{seconds * 1e3:.0f}"]


def main() -> None:
    # At t = 1 the paper's rates are past the time up to which their variance is proven finite.
    warnings.simplefilter("ignore", bw.ReliabilityWarning)
    header = ["Case", "Scalar, ns a sample", "Engine, ns a sample", "Ratio", "Two threads over one"]
    table("Classic estimator", header, speeds())
    table("Small calls", ["Call", "ms"], small_calls())
