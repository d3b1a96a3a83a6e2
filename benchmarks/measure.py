"""Clocks, memory gauges and tables."""

import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

Result = TypeVar("Result")


def timed(work: Callable[..., Result], *args: object, **options: object) -> tuple[float, Result]:
    start = time.perf_counter()
    result = work(*args, **options)
    return time.perf_counter() - start, result


def in_new_process(code: str) -> tuple[float, float]:
    """The seconds that `code` takes after importing the package, and the peak resident MB."""
    script = (
        "import resource, time, warnings, numpy as np, branchwave as bw\n"
        "warnings.simplefilter('ignore')\n"
        f"start = time.perf_counter()\n{code}\n"
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"
    )
    # A child starts with its parent's peak; a small process in between resets that.
    relay = (
        "import subprocess, sys; subprocess.run([sys.executable, '-c', sys.argv[1]], check=True)"
    )
    seconds, peak = subprocess.check_output([sys.executable, "-c", relay, script]).split()
    return float(seconds), float(peak) / (1e6 if sys.platform == "darwin" else 1e3)


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
