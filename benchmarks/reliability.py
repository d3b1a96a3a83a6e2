"""Hunts for wrong results that are marked reliable, among hard problems with known solutions.

    python -m benchmarks.reliability [first] [count] [kind] [--rows FILE]
                                     [--spectral | --boxed | --systems | --high]

Only the public interface is used, so PYTHONPATH can point at any version of the package.
"""

import argparse
import json
import math
import os
import statistics
import time
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, dataclass, replace
from itertools import repeat

from hard_problems import (
    BOX_KINDS,
    HIGH_KINDS,
    KINDS,
    SPECTRAL_KINDS,
    SYSTEM_KINDS,
    HardProblem,
    draw,
    draw_boxed,
    draw_high,
    draw_spectral,
    draw_system,
)

import branchwave as bw

from .measure import table

COUNT = 3000
# Student's t with 31 degrees of freedom passes this once in 800,000 draws.
LIMIT = 6
SPECTRAL_COUNT = 1000
PAIRED_COUNT = 500
HIGH_COUNT = 1000
# A spectral error bar is an estimate, with no tail of chance to allow for.
SPECTRAL_LIMIT = 3
# A bar below this share of the value is at the rounding floor.
FLOOR = 1e-12
ALL_KINDS = SPECTRAL_KINDS | BOX_KINDS | SYSTEM_KINDS | HIGH_KINDS

Draw = Callable[[int, str | None], HardProblem]


@dataclass(frozen=True)
class Outcome:
    kind: str
    seed: int
    call: str
    truth: str
    # "reliable", "flagged", "refused" (a ProblemError) or "raised" (any other exception).
    status: str = "raised"
    # The estimate, or the message of the exception.
    result: str = ""
    doubts: str = ""
    standard_errors_off: float | None = None
    relative_stderr: float | None = None
    value: tuple[float, float] = (math.nan, math.nan)
    stderr: float = math.nan
    converged: bool = False
    stated_over_real: float | None = None
    seconds: float = 0

    def wrong(self, limit: float) -> bool:
        return self.status == "reliable" and self.standard_errors_off > limit


def stated_over_real(problem: HardProblem, u: bw.Solution) -> float | None:
    """None if the bar is at the rounding floor, or finer than the oracle."""
    truth, stderr = problem.truth, float(u.stderr)
    if truth.value is None or not stderr > max(FLOOR * abs(truth.value), truth.accuracy):
        return None
    error = abs(complex(u.value) - truth.value)
    return stderr / error if error else math.inf


def outcome_of(problem: HardProblem) -> Outcome:
    outcome = Outcome(problem.kind, problem.seed, str(problem), str(problem.truth))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            u = problem.solve()
    except bw.ProblemError as error:
        return replace(outcome, status="refused", result=str(error))
    except Exception as error:
        return replace(outcome, result=repr(error))
    value, stderr, truth = complex(u.value), float(u.stderr), problem.truth.value
    return replace(
        outcome,
        status="reliable" if u.reliable else "flagged",
        result=f"{value if value.imag else value.real:.16g} ± {stderr:.2g}",
        doubts=" ".join(u.doubts),
        standard_errors_off=problem.standard_errors_off(u),
        relative_stderr=stderr / abs(truth) if truth else None,
        value=(value.real, value.imag),
        stderr=stderr,
        converged=bool(u.converged),
        stated_over_real=stated_over_real(problem, u),
    )


def timed_outcome(generator: Draw, seed: int, kind: str | None) -> Outcome:
    start = time.process_time()
    outcome = outcome_of(generator(seed, kind))
    return replace(outcome, seconds=time.process_time() - start)


def run(generator: Draw, seeds: range, kind: str | None, path: str) -> list[Outcome]:
    """Each row is written at once, so an interrupted hunt keeps what it found."""
    outcomes = []
    with open(path, "w", encoding="utf-8") as rows, ProcessPoolExecutor() as pool:
        for outcome in pool.map(timed_outcome, repeat(generator), seeds, repeat(kind)):
            outcomes.append(outcome)
            print(json.dumps(asdict(outcome), ensure_ascii=False), file=rows, flush=True)
    return outcomes


def summary(outcomes: Sequence[Outcome], limit: float, spectral: bool) -> dict[str, object]:
    """A row of the table, under its headings."""
    statuses = [one.status for one in outcomes]
    reliable = [one for one in outcomes if one.status == "reliable"]
    stated = [one.relative_stderr for one in reliable if one.relative_stderr is not None]
    errors = "stated errors" if spectral else "standard errors"
    row: dict[str, object] = {"Problems": len(outcomes)}
    for status in "reliable", "flagged", "refused":
        row[status.capitalize()] = f"{statuses.count(status) / len(outcomes):.0%}"
    row |= {
        "Other exceptions": statuses.count("raised"),
        f"Reliable, yet over {limit} {errors} off": sum(one.wrong(limit) for one in outcomes),
        f"Worst, in {errors}": (
            f"{max(one.standard_errors_off for one in reliable):.2g}" if reliable else "–"
        ),
        "Median stated error, relative": f"{statistics.median(stated):.1e}" if stated else "–",
    }
    if spectral:
        ratios = [one.stated_over_real for one in reliable if one.stated_over_real is not None]
        row |= {
            "Converged": f"{sum(one.converged for one in outcomes) / len(outcomes):.0%}",
            "Bars above the floor": len(ratios),
            "Their median, over the real error": (
                f"{statistics.median(ratios):.3g}" if ratios else "–"
            ),
        }
    return row | {"Seconds": f"{sum(one.seconds for one in outcomes):.1f}"}


def main(
    first: int = 0,
    count: int | None = None,
    kind: str | None = None,
    rows: str = os.devnull,
    spectral: bool = False,
    boxed: bool = False,
    systems: bool = False,
    high: bool = False,
) -> None:
    if high:
        seeds = range(first, first + (count or HIGH_COUNT))
        title = f"Problems in 4 to 200 dimensions, seeds {first} to {seeds[-1]}"
        return report(title, draw_high, run(draw_high, seeds, kind, rows), spectral=False)
    if boxed or systems:
        numbers = range(first, first + (count or PAIRED_COUNT))
        return compare(draw_boxed if boxed else draw_system, numbers, kind, rows)
    count = count or (SPECTRAL_COUNT if spectral else COUNT)
    generator = draw_spectral if spectral else draw
    outcomes = run(generator, range(first, first + count), kind, rows)
    title = f"Hard problems{', spectral' if spectral else ''}, seeds {first} to {first + count - 1}"
    return report(title, generator, outcomes, spectral)


def compare(generator: Draw, numbers: range, kind: str | None, rows: str) -> None:
    outcomes = run(generator, range(2 * numbers.start, 2 * numbers.stop), kind, rows)
    trees, marches = outcomes[::2], outcomes[1::2]
    name = "Boxed problems" if generator is draw_boxed else "Systems"
    title = f"{name} {numbers.start} to {numbers.stop - 1}"
    report(f"{title}, trees", generator, trees, spectral=False)
    report(f"{title}, spectral", generator, marches, spectral=True)
    distances = [
        # Two exact values may still differ by rounding.
        math.dist(one.value, other.value) / (math.hypot(one.stderr, other.stderr) + FLOOR)
        for one, other in zip(trees, marches, strict=True)
        if one.status == other.status == "reliable"
    ]
    within = [sum(distance <= limit for distance in distances) for limit in (1, 3, LIMIT)]
    header = ["Both reliable", "Within 1 joint error", "Within 3", f"Within {LIMIT}", "Worst"]
    table(
        "Trees against the spectral method",
        header,
        [[len(distances), *within, f"{max(distances, default=0):.2g}"]],
    )


def report(title: str, generator: Draw, outcomes: list[Outcome], spectral: bool) -> None:
    limit, kinds = SPECTRAL_LIMIT if spectral else LIMIT, ALL_KINDS
    groups = {name: [one for one in outcomes if one.kind == name] for name in kinds}
    summaries = {
        name: summary(group, limit, spectral)
        for name, group in (groups | {"all": outcomes}).items()
        if group
    }
    table(
        title,
        ["Kind", *summaries["all"]],
        ([name, *row.values()] for name, row in summaries.items()),
    )
    for group in groups.values():
        for one in group:
            if one.wrong(limit) or one.status == "raised":
                drawn = f"{generator.__name__}({one.seed}, {one.kind!r})"
                print(f"\n    # {drawn}: {one.result}; true: {one.truth}")
                print(f"    {one.call}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("first", type=int, nargs="?", default=0, help="the first seed")
    parser.add_argument("count", type=int, nargs="?", help="how many problems")
    parser.add_argument("kind", nargs="?", choices=ALL_KINDS, help="by default, each in turn")
    parser.add_argument("--rows", default=os.devnull, help="a JSON-lines file, a row a problem")
    parser.add_argument("--spectral", action="store_true", help="try the spectral method")
    parser.add_argument("--boxed", action="store_true", help="try both on problems with walls")
    parser.add_argument("--systems", action="store_true", help="try both on systems and wider f")
    parser.add_argument("--high", action="store_true", help="try trees in 4 to 200 dimensions")
    arguments = parser.parse_args()
    allowed = BOX_KINDS if arguments.boxed else SPECTRAL_KINDS if arguments.spectral else KINDS
    allowed = SYSTEM_KINDS if arguments.systems else HIGH_KINDS if arguments.high else allowed
    if arguments.kind and arguments.kind not in allowed:
        parser.error(f"with these flags, choose a kind from {', '.join(allowed)}")
    main(**vars(arguments))
