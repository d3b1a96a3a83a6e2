"""This build's speed beside another's: `python -m benchmarks.beside FOLDER`.

FOLDER holds the other build's `branchwave` package. Each build runs in a process of its own, and
they take turns, so that a slow spell of the machine hits both.
"""

import os
import statistics
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import branchwave as bw

from .measure import table
from .yardstick import CASES

ROUNDS = 30
SURFACE = np.linspace(0, 1, 41)


def workloads() -> dict[str, Callable[[], Any]]:
    def each_case(repeats: int, **options: Any) -> Callable[[], Any]:
        return lambda: [
            case.solve(seed=seed, threads=1, **options) for case in CASES for seed in range(repeats)
        ]

    def surface(**options: Any) -> Callable[[], Any]:
        problem = bw.Problem(f="-u - u^3", phi="exp(-x^2 - y^2)", dim=2)
        return lambda: bw.solve(problem, *bw.grid(SURFACE, SURFACE, t=0.5), seed=1, **options)

    return {
        "classic, 500,000 samples": each_case(1, method="classic", samples=500_000),
        "qmc, 65,536 samples": each_case(1, method="qmc", samples=65_536),
        "guided, to 1e-7": each_case(1, method="guided", atol=1e-7),
        "small calls, 1,000 samples": each_case(10, samples=1000),
        "small calls, by default": each_case(3),
        "a surface, classic": surface(method="classic", samples=4096, threads=1),
        "a surface, qmc": surface(method="qmc", threads=1),
    }


def serve() -> None:
    """Time each workload that is named on standard input."""
    warnings.simplefilter("ignore")
    work = workloads()
    for name in sys.stdin:
        start = time.process_time()
        work[name.strip()]()
        print(time.process_time() - start, flush=True)


def rows(other: str) -> Iterator[list[object]]:
    command = [sys.executable, "-c", "from benchmarks.beside import serve; serve()"]
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with (
        subprocess.Popen(command, **pipes) as ours,
        subprocess.Popen(command, env=os.environ | {"PYTHONPATH": other}, **pipes) as theirs,
    ):

        def seconds(process: Any, name: str) -> float:
            print(name, file=process.stdin, flush=True)
            return float(process.stdout.readline())

        for name in workloads():
            pairs = []
            for turn in range(ROUNDS):  # each goes first as often as the other
                times = {one: seconds(one, name) for one in [ours, theirs][:: (-1) ** turn]}
                pairs.append((times[ours], times[theirs]))
            ratio = statistics.median(this / that for this, that in pairs)
            yield [
                name,
                *(f"{min(times) * 1e3:.0f}" for times in np.transpose(pairs)),
                f"{ratio:.3f}",
            ]


if __name__ == "__main__":
    header = ["Workload", "This build, ms", "The other, ms", "Ratio"]
    table("Beside another build", header, rows(sys.argv[1]))
