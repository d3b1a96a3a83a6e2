"""The low-variance estimator: the work it takes to reach an accuracy."""

import statistics
from collections.abc import Iterator

import numpy as np
from cases import GENERAL, KLEIN_GORDON

import branchwave as bw

from .measure import table, timed
from .yardstick import CASES, scalar_recursion

SEEDS = range(8)


def efficiencies() -> Iterator[list[object]]:
    """Efficiency is 1/(stderr² × seconds)."""
    ratios = []
    for case in CASES:
        seconds_a_sample, variance = min(scalar_recursion(case) for _ in range(3))
        runs = [timed(case.solve, method="qmc", atol=1e-4, seed=seed, threads=1) for seed in SEEDS]
        cost = np.mean([seconds * u.stderr**2 for seconds, u in runs])
        ratios.append(variance * seconds_a_sample / cost)
        seconds = np.mean([seconds for seconds, _ in runs])
        yield [
            case,
            f"{variance * seconds_a_sample / 1e-8:.0f}",
            f"{seconds:.4f}",
            f"{ratios[-1]:,.0f}",
        ]
    yield ["geometric mean", "", "", f"{statistics.geometric_mean(ratios):,.0f}"]


def first_figure() -> Iterator[list[object]]:
    """The scalar recursion's time follows from its speed and the variance at each point."""
    axis = np.linspace(0, 1, 101)
    points = bw.grid(axis, axis, t=0.5)
    paper = bw.Classic(rate=0.25, offspring={1: 0.5, 3: 0.5})
    variances = (
        bw.solve(KLEIN_GORDON.problem, *points, method=paper, samples=20_000, seed=1).stderr ** 2
        * 20_000
    )
    scalar = variances.sum() / 2e-4**2 * min(scalar_recursion(KLEIN_GORDON)[0] for _ in range(3))
    seconds, u = timed(
        bw.solve, KLEIN_GORDON.problem, *points, method="qmc", atol=2e-4, seed=1, threads=1
    )
    yield [
        f"{scalar:,.0f}",
        f"{seconds:.1f}",
        f"{scalar / seconds:,.0f}",
        f"{np.mean(u.converged & u.reliable):.2%}",
    ]


def wider_equations() -> Iterator[list[object]]:
    for case in GENERAL:
        seconds, u = timed(case.solve, method="qmc", atol=1e-3, seed=1, threads=1)
        yield [
            case,
            f"{seconds * 1e3:.1f}",
            f"{u.stderr:.1e}",
            f"{abs(u.value - case.value):.1e}",
            u.reliable,
        ]


def main() -> None:
    header = ["Case", "Scalar recursion, s", "qmc, s", "Ratio of efficiencies"]
    table("To a standard error of 1e-4, one thread", header, efficiencies())
    header = ["Scalar recursion, s", "qmc, s", "Ratio", "Converged and reliable"]
    table("Klein–Gordon on 101 × 101 points to 2e-4, one thread", header, first_figure())
    header = ["Case", "ms", "Standard error", "Error", "Reliable"]
    table("Wider equations to 1e-3, one thread", header, wider_equations())
