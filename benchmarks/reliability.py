"""Hunts for wrong results that are marked reliable, among hard problems with known solutions.

    python -m benchmarks.reliability [first seed] [count] [kind] [--rows FILE]

Only the public interface is used, so PYTHONPATH can point at any version of the package.
"""

import argparse
import json
import os
import statistics
import time
import warnings
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, dataclass, replace
from itertools import repeat

from hard_problems import KINDS, HardProblem, draw

import branchwave as bw

from .measure import table

COUNT = 3000
# Student's t with 31 degrees of freedom passes this once in 800,000 draws.
LIMIT = 6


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
    seconds: float = 0

    @property
    def wrong(self) -> bool:
        return self.status == "reliable" and self.standard_errors_off > LIMIT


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
    )


def timed_outcome(seed: int, kind: str | None) -> Outcome:
    start = time.process_time()
    outcome = outcome_of(draw(seed, kind))
    return replace(outcome, seconds=time.process_time() - start)


def run(seeds: range, kind: str | None, path: str) -> list[Outcome]:
    """Each row is written at once, so an interrupted hunt keeps what it found."""
    outcomes = []
    with open(path, "w", encoding="utf-8") as rows, ProcessPoolExecutor() as pool:
        for outcome in pool.map(timed_outcome, seeds, repeat(kind)):
            outcomes.append(outcome)
            print(json.dumps(asdict(outcome), ensure_ascii=False), file=rows, flush=True)
    return outcomes


def summary(name: str, outcomes: Sequence[Outcome]) -> list[object]:
    statuses = [one.status for one in outcomes]
    reliable = [one for one in outcomes if one.status == "reliable"]
    stated = [one.relative_stderr for one in reliable if one.relative_stderr is not None]
    return [
        name,
        len(outcomes),
        *(f"{statuses.count(s) / len(outcomes):.0%}" for s in ("reliable", "flagged", "refused")),
        statuses.count("raised"),
        sum(one.wrong for one in outcomes),
        f"{max(one.standard_errors_off for one in reliable):.2g}" if reliable else "–",
        f"{statistics.median(stated):.1e}" if stated else "–",
        f"{sum(one.seconds for one in outcomes):.1f}",
    ]


def main(
    first: int = 0, count: int = COUNT, kind: str | None = None, rows: str = os.devnull
) -> None:
    outcomes = run(range(first, first + count), kind, rows)
    groups = {name: [one for one in outcomes if one.kind == name] for name in KINDS}
    header = ["Kind", "Problems", "Reliable", "Flagged", "Refused", "Other exceptions"]
    header += [f"Reliable, yet over {LIMIT} standard errors off", "Worst, in standard errors"]
    header += ["Median stated error, relative", "Seconds"]
    table(
        f"Hard problems, seeds {first} to {first + count - 1}",
        header,
        (summary(name, group) for name, group in (groups | {"all": outcomes}).items() if group),
    )
    for group in groups.values():
        for one in group:
            if one.wrong or one.status == "raised":
                print(f"\n    # draw({one.seed}, {one.kind!r}): {one.result}; true: {one.truth}")
                print(f"    {one.call}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("first", type=int, nargs="?", default=0, help="the first seed")
    parser.add_argument("count", type=int, nargs="?", default=COUNT, help="how many problems")
    parser.add_argument("kind", nargs="?", choices=KINDS, help="by default, each in turn")
    parser.add_argument("--rows", default=os.devnull, help="a JSON-lines file, a row a problem")
    main(**vars(parser.parse_args()))
