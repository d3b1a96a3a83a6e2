"""Plain `solve` on long times and tight tolerances, where it turns to guides."""

from collections.abc import Iterator

from cases import LONG, PAPER, Case

from .measure import table, timed


def rows(cases: list[Case], tolerances: list[float]) -> Iterator[list[object]]:
    for case in cases:
        row: list[object] = [case]
        for atol in tolerances:
            seconds, u = timed(case.solve, atol=atol, seed=1, threads=2)
            verdict = "" if u.reliable and u.converged else " (not met)"
            row += [
                f"{seconds:.2f}{verdict}",
                f"{u.stderr:.0e}",
                f"{abs(u.value - case.value):.0e}",
            ]
        yield row


def main() -> None:
    for title, cases, tolerances in (
        ("Long times", LONG, [1e-5, 1e-8]),
        ("The paper's cases", PAPER, [1e-8]),
    ):
        columns = [
            name for atol in tolerances for name in (f"Seconds to {atol:.0e}", "Stated", "Error")
        ]
        table(f"{title}, two threads", ["Case", *columns], rows(cases, tolerances))
