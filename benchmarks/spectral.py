"""Whole fields: beside a tuned Fourier solver and py-pde, their memory, and the paper's surfaces.

    python -m benchmarks.spectral [fourier] [py-pde] [memory] [surfaces]

Set OPENBLAS_NUM_THREADS=1, so that the rivals keep to one thread.
"""

import math
import statistics
import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import branchwave as bw

from .field_jobs import BREATHER, JOBS, SINE_GORDON
from .measure import in_new_process, table, timed

ROUNDS = 5
# py-pde's cells between two points of the job: as many as take it a few seconds.
REFINEMENTS = [(BREATHER, 16), (SINE_GORDON, 4)]
SINES = "sin(pi*x)*sin(pi*y)"
# The name, c, the tolerance, and the target in guided points.
SURFACES = [("Klein–Gordon", 1, 1e-8, 50), ("Focusing", 1j, 1e-6, 600)]


def in_turn(*works: Callable[[], Any], rounds: int = ROUNDS) -> list[tuple[float, Any]]:
    """The least time of each, and its result. Taking turns shares out the machine's slow spells."""
    runs = [[timed(work) for work in works] for _ in range(rounds)]
    return [min(turns, key=lambda turn: turn[0]) for turns in zip(*runs, strict=True)]


def trusted(u: bw.Solution) -> str:
    return f"{np.mean(u.reliable & u.converged):.1%}"


def beside_fourier() -> None:
    def rows() -> Iterator[list[object]]:
        ratios = []
        for job in JOBS:
            (theirs, field), (ours, u), (two, _) = in_turn(
                job.tuned, job.solve, partial(job.solve, threads=2)
            )
            ratios.append(theirs / ours)
            yield [
                job.name,
                f"{job.atol:.0e}",
                f"{theirs:.3f}",
                f"{job.error(field):.1e}",
                f"{ours:.3f}",
                f"{job.error(u.value):.1e}",
                f"{u.stderr.max():.1e}",
                u.method,
                trusted(u),
                f"{ours / two:.2f}",
                f"{ratios[-1]:.2f}",
            ]
        yield ["Geometric mean", *[""] * 9, f"{statistics.geometric_mean(ratios):.2f}"]

    header = ["Job", "atol", "Fourier, s", "Its error", "branchwave, s", "Its error", "Stated"]
    header += ["Method", "Reliable and converged", "Two threads over one", "Speed over Fourier"]
    table("Beside a tuned Fourier solver with DOP853, one thread", header, rows())


def beside_py_pde() -> None:
    # Only this part needs py-pde.
    from .finite_differences import compiled

    def rows() -> Iterator[list[object]]:
        for job, refinement in REFINEMENTS:
            march = compiled(job, refinement)
            error = job.error(march())
            (theirs, _), (ours, u) = in_turn(march, partial(job.solve, atol=error), rounds=2)
            yield [
                job.name,
                f"{theirs:.2f}",
                f"{error:.1e}",
                f"{ours:.3f}",
                f"{job.error(u.value):.1e}",
                u.method,
                trusted(u),
                f"{theirs / ours:.1f}",
            ]

    header = ["Job", "py-pde, s", "Its error", "branchwave, s", "Its error", "Method"]
    header += ["Reliable and converged", "Speed over py-pde"]
    table("Beside py-pde, asked for its error, without its compilation", header, rows())


def memory() -> None:
    job = SINE_GORDON

    def rows() -> Iterator[list[object]]:
        yield ["Import alone", "", f"{in_new_process('')[1]:.0f}"]
        for t in job.times[-1], 10 * job.times[-1]:
            seconds, peak = in_new_process(
                f"x, t = np.array({job.axes[0].tolist()}), np.linspace(0, {t}, {len(job.times)})\n"
                f"problem = bw.Problem(**{job.keywords})\n"
                f"u = bw.solve(problem, *bw.grid(x, x, t=t), method='spectral', atol={job.atol},"
                " threads=1, progress=False)\n"
                "assert np.isfinite(u.value).all(), 'the march stopped early'"
            )
            yield [f"To t = {t:g}", f"{seconds:.2f}", f"{peak:.0f}"]

    table(f"Peak memory: {job.name}, with the same output", ["Run", "Seconds", "MB"], rows())


def surfaces() -> None:
    x = np.linspace(0, 1, 101)

    def rows() -> Iterator[list[object]]:
        for name, c, atol, target in SURFACES:
            problem = bw.Problem(f="-u - u^3", phi=SINES, psi=f"-{SINES}", c=c, dim=2)
            solve = partial(bw.solve, problem, atol=atol, seed=1, threads=1, progress=False)
            at_point = partial(solve, (0.3, 0.3), 0.5, method="guided")
            on_surface = partial(solve, *bw.grid(x, x, t=0.5))
            (point, one), (seconds, u) = in_turn(at_point, on_surface, rounds=3)
            yield [
                name,
                f"{atol:.0e}",
                f"{point:.4f}" if one.converged else f"{point:.4f}, not converged",
                f"{seconds:.3f}",
                u.method,
                trusted(u),
                math.ceil(seconds / point),
                target,
            ]

    header = ["Surface", "atol", "One guided point, s", "101 × 101 points, s", "Method"]
    header += ["Reliable and converged", "In guided points", "Target"]
    table("The paper's surfaces at t = 0.5, one thread", header, rows())


PARTS = {"fourier": beside_fourier, "py-pde": beside_py_pde, "memory": memory, "surfaces": surfaces}


def main(*names: str) -> None:
    for name in names or PARTS:
        PARTS[name]()


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"there is no part {unknown.pop()}; choose from {', '.join(PARTS)}")
    main(*sys.argv[1:])
