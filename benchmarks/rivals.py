"""Time against accuracy for the three estimators, the guide alone, and py-pde."""

import warnings
from collections.abc import Callable, Iterator
from functools import cache

import matplotlib.pyplot as plt
import numpy as np
import pde
from cases import FOCUSING, KLEIN_GORDON, Case

from . import ROOT
from .measure import table, timed

Curve = list[tuple[float, float]]
CASES = [KLEIN_GORDON, KLEIN_GORDON.at(2), FOCUSING]
SECONDS = 2.0


def estimator(case: Case, method: str) -> Iterator[tuple[float, float]]:
    """The error is the stated one; unreliable results are left out."""
    if method == "guided":
        efforts = [{"atol": 10.0**-digits} for digits in range(2, 11)]
    else:
        efforts = [{"samples": 4**power} for power in range(5, 15)]
    for effort in efforts:
        seconds, u = timed(case.solve, method=method, seed=1, threads=1, **effort)
        if u.reliable and u.method == method:
            yield seconds, float(u.stderr)
        if seconds > SECONDS:
            return


def guide_alone(case: Case) -> Iterator[tuple[float, float]]:
    for degree in 6, 8, 12, 16, 24, 32, 48:
        seconds, value = timed(
            case.problem._compiled.guide_value, np.array(case.z, complex), case.t, degree
        )
        if value is not None:
            yield seconds, max(abs(value - case.value), case.accuracy)


@cache
def stepper(speed_squared: float, cells: int) -> tuple[pde.FieldCollection, Callable[..., float]]:
    """Second-order differences and RK4 on the unit square. Compiling takes about a minute."""
    grid = pde.CartesianGrid([[0, 1]] * 2, cells)
    u = pde.ScalarField.from_expression(grid, "sin(pi*x)*sin(pi*y)")
    start = pde.FieldCollection([u, -u])
    rates = {"u": "v", "v": f"{speed_squared}*laplace(u) - u - u**3"}
    solver = pde.solvers.RungeKuttaSolver(pde.PDE(rates, bc={"value": 0}), adaptive=False)
    step = solver.make_stepper(start, dt=0.5 / cells)
    step(start.copy(), 0.0, 0.5 / cells)
    return start, step


def grid_solver(case: Case) -> Iterator[tuple[float, float]]:
    speed_squared = (case.problem.c**2).real
    # (0.3, 0.3) is the centre of a cell. The elliptic problem overflows on finer grids.
    for cells in (15, 45, 135) if speed_squared > 0 else (5, 15, 25):
        start, step = stepper(speed_squared, cells)
        state = start.copy()
        seconds, _ = timed(step, state, 0.0, float(case.t))
        error = abs(state[0].data[int(0.3 * cells), int(0.3 * cells)] - case.value)
        if np.isfinite(error):
            yield seconds, error


def curves(case: Case) -> dict[str, Curve]:
    found = {method: list(estimator(case, method)) for method in ("classic", "qmc", "guided")}
    return found | {"guide alone": list(guide_alone(case)), "py-pde": list(grid_solver(case))}


def best_within(curve: Curve, limit: float) -> str:
    errors = [error for seconds, error in curve if seconds <= limit]
    return f"{min(errors):.0e}" if errors else "none"


def main() -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        results = {str(case): curves(case) for case in CASES}
    figure, panels = plt.subplots(
        1, len(CASES), figsize=(11, 3.8), sharey=True, layout="constrained"
    )
    for panel, (title, found) in zip(panels, results.items(), strict=True):
        for name, curve in found.items():
            seconds, errors = np.reshape(sorted(curve), (-1, 2)).T
            panel.loglog(
                seconds,
                errors,
                "o-" if name in ("classic", "qmc", "guided") else "s--",
                ms=4,
                label=name,
            )
        panel.set(title=title, xlabel="seconds, one thread", ylim=(3e-13, 10))
        panel.grid(alpha=0.3)
    panels[0].set_ylabel("error")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center")
    figure.savefig(ROOT / "docs/figures/time-against-accuracy.png", dpi=90)
    rows = (
        [title, *(best_within(curve, 1) for curve in found.values())]
        for title, found in results.items()
    )
    table(
        "The least error within a second, one thread", ["Case", *next(iter(results.values()))], rows
    )
