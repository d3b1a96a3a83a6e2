"""What the experiments share: solving at the chosen effort, timing, and writing results."""

import csv
import math
import time
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from .._atomic import atomic_write
from .._errors import ReliabilityWarning
from .._input.numbers import Reals
from .._methods import Classic
from .._problem import Problem
from .._solution import Solution
from .._solve import solve

PAPER_SAMPLES = 10**7
PAPER_OFFSPRING = {1: 0.5, 3: 0.5}
_PAPER_RATE = 0.25  # in the three experiments with sine data

T = TypeVar("T")


@dataclass
class Experiment:
    name: str
    folder: Path
    effort: str
    _lines: list[str] = field(default_factory=list)
    _written: list[str] = field(default_factory=list)

    @property
    def coarse(self) -> bool:
        return self.effort == "coarse"

    def solve(
        self, label: str, problem: Problem, z: Any, t: Any, **options: Any
    ) -> tuple[Solution, float]:
        """A solution, saved as `label`, and its CPU seconds. The figures mark unreliable points."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ReliabilityWarning)
            solution, seconds = timed(lambda: solve(problem, z, t, seed=1, **options))
        for suffix in ".npz", ".csv":
            solution.save(self._path(label, suffix))
        return solution, seconds

    def solve_sine(self, problem: Problem, z: Any, t: Any, method: str, atol: float) -> Solution:
        """By that method of trees to a tolerance, or else with the paper's settings."""
        options: dict[str, Any] = {"method": method, "atol": atol}
        if self.effort == "paper":
            options = {
                "method": Classic(_PAPER_RATE, PAPER_OFFSPRING),
                "samples": PAPER_SAMPLES,
                "checkpoint": self.folder / f"{self.name}.checkpoint",
            }
        solution, seconds = self.solve("", problem, z, t, **options)
        self._lines.append(
            f"branching: {solution.t.size:,} points, method {solution.method}, "
            f"{np.count_nonzero(~solution.reliable):,} unreliable, largest standard error "
            f"{solution.stderr.max():.1e}, {seconds:.1f} CPU seconds"
        )
        return solution

    def save_figure(self, label: str, figure: Any) -> None:
        with atomic_write(self._path(label, ".png")) as temporary:
            figure.savefig(temporary, dpi=110)

    def save_table(self, label: str, rows: Sequence[dict[str, Any]], *, show: bool = True) -> None:
        path = self._path(label, ".csv")
        with atomic_write(path) as temporary, temporary.open("w", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)
        if show:
            columns = [[name, *(_cell(row[name]) for row in rows)] for name in rows[0]]
            padded = [[cell.rjust(max(map(len, column))) for cell in column] for column in columns]
            self._lines += [
                f"{label}:",
                *("  " + "  ".join(row) for row in zip(*padded, strict=True)),
            ]

    def save_arrays(self, label: str, arrays: dict[str, Any]) -> None:
        with atomic_write(self._path(label, ".npz")) as temporary:
            np.savez(temporary, **arrays)

    def report(self) -> str:
        written = f"wrote {', '.join(self._written)} and the data, in {self.folder}"
        return "\n".join([f"== {self.name} ==", *self._lines, written, ""])

    def _path(self, label: str, suffix: str) -> Path:
        name = "-".join(filter(None, [self.name, label])) + suffix
        if suffix == ".png":
            self._written.append(name)
        return self.folder / name


def timed(work: Callable[[], T]) -> tuple[T, float]:
    """The result, and the CPU seconds of all threads."""
    start = time.process_time()
    return work(), time.process_time() - start


def shared_nodes(cells: int, other_cells: int, dim: int) -> tuple[slice, ...]:
    """The index of those nodes of a grid that another grid has too."""
    return (slice(None, None, cells // math.gcd(cells, other_cells)),) * dim


def difference(first: Reals, second: Reals, dim: int) -> Reals:
    """first − second, at the nodes they share along their first `dim` axes."""
    m, n = len(first) - 1, len(second) - 1
    return first[shared_nodes(m, n, dim)] - second[shared_nodes(n, m, dim)]


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return "-" if math.isnan(value) else f"{value:.3g}"
    return str(value)
