"""The full calibration table, and the sweep of the travelling waves past their horizon."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from calibration import Calibration, calibrate
from cases import PAPER, POLYNOMIAL, TRAVELLING

from .measure import table

CASES = PAPER + POLYNOMIAL
CASES += {case.name: case.at(0.01) for case in CASES}.values()
SEEDS = {"classic": 2000, "qmc": 2000, "guided": 600}
EFFORTS = {
    "classic": [{"samples": 1000}, {"samples": 65536}, {"rtol": 1e-2}],
    "qmc": [{"samples": 256}, {"samples": 8192}, {"rtol": 1e-3}],
    "guided": [{"samples": 256}, {"samples": 4096}, {"rtol": 1e-6}],
}
TIMES = np.linspace(0.1, 3, 30)


def measure(index: int, method: str, effort: dict[str, float]) -> Calibration:
    return calibrate(CASES[index], range(SEEDS[method]), method=method, **effort)


def cell(found: Calibration, accuracy: float) -> str:
    if not found.reliable:
        return "all flagged"
    # The ratio means nothing where the true value is known less well than the estimate.
    ratio = "–" if found.stated < 10 * accuracy else f"{found.real / found.stated:.2f}"
    flagged = 1 - found.reliable / found.runs
    note = f" ({flagged:.0%} flagged)" if flagged >= 0.005 else ""
    return f"{100 * found.covered / found.reliable:.1f} / {ratio}{note}"


def coverage(pool: ProcessPoolExecutor, method: str) -> Iterator[list[object]]:
    pending = [
        [pool.submit(measure, index, method, effort) for effort in EFFORTS[method]]
        for index in range(len(CASES))
    ]
    for case, row in zip(CASES, pending, strict=True):
        yield [case, *(cell(future.result(), case.accuracy) for future in row)]


def sweep(dim: int, method: str) -> list[object]:
    found = [
        calibrate(TRAVELLING[dim - 1].at(t), range(10), method=method, samples=16384) for t in TIMES
    ]
    shares = np.array([one.reliable / one.runs for one in found])
    worst = np.nanmax([one.worst for one in found])
    return [
        method,
        dim,
        f"{shares[TIMES < 1.01].mean():.1%}",
        f"{TIMES[shares >= 0.5].max():.1f}",
        f"{worst:.1f}",
    ]


def main() -> None:
    with ProcessPoolExecutor() as pool:
        for method, efforts in EFFORTS.items():
            columns = [
                f"`{name}={value:g}`" for effort in efforts for name, value in effort.items()
            ]
            table(f"{method}, {SEEDS[method]} seeds", ["Case", *columns], coverage(pool, method))
        header = [
            "Method",
            "d",
            "Reliable up to t = 1",
            "Mostly reliable until t",
            "Worst reliable error, in standard errors",
        ]
        table(
            "The travelling waves",
            header,
            pool.map(sweep, [1, 2, 3] * 2, ["classic"] * 3 + ["qmc"] * 3),
        )
