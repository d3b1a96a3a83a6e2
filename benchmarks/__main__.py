"""Runs the benchmarks that are named, or all of them, and prints Markdown tables."""

import importlib
import os
import sys

from branchwave import _core

NAMES = [
    "classic",
    "qmc",
    "guided",
    "spectral",
    "walls",
    "systems",
    "dimensions",
    "special_functions",
    "rivals",
    "scaling",
    "error_bars",
    "reliability",
]

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"there is no benchmark {unknown.pop()}; choose from {', '.join(NAMES)}")
    print(f"SIMD path {_core.simd()}, {os.cpu_count()} cores")
    for name in sys.argv[1:] or NAMES:
        importlib.import_module(f"benchmarks.{name}").main()
