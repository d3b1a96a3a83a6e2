"""Experiment 3: u_tt + u_zz + u − u³ = 0 with sine data, beside explicit and implicit grids."""

from typing import Any

import numpy as np

from .._grid import grid
from .._input.numbers import Reals
from .._plot import new_figure
from .._problem import Problem
from .._solution import Solution
from .experiment import Experiment, difference
from .grid_solvers import SineProblem, explicit, linearly_implicit_euler

_PROBLEM = SineProblem(dim=1, c_squared=-1, linear=-1, cubic=1)
_INTERVAL = 0.05
_TIMES = np.arange(15) / 20


def run(experiment: Experiment) -> None:
    problem = Problem(f="u^3 - u", phi="sin(pi*z)", psi="-sin(pi*z)", c=1j)
    x = np.linspace(0, 1, 11 if experiment.coarse else 101)
    atol = 1e-3 if experiment.coarse else 1e-5
    solution = experiment.solve_sine(problem, *grid(x, t=_TIMES), method="guided", atol=atol)

    explicits = {f"{cells} cells": explicit(_PROBLEM, cells, _TIMES) for cells in (10, 20, 40, 100)}
    implicits = {
        f"{cells} cells, step {_INTERVAL / steps:g}": _implicit(cells, steps)
        for cells, steps in ((20, 5), (20, 50), (100, 1), (100, 5))
    }
    figure = new_figure(12, 7.5)
    figure.suptitle("Elliptic problem with sine data: $u_{tt} + u_{zz} + u - u^3 = 0$")
    schemes = (
        ("explicit", explicits, "40 cells", [0.2, 0.3, 0.35, 0.4]),
        ("linearly implicit Euler", implicits, "20 cells, step 0.001", [0.4, 0.5, 0.6, 0.7]),
    )
    rows, arrays = [], {"t": _TIMES}
    for (left, right), (scheme, grids, shown, times) in zip(
        figure.subplots(2, 2), schemes, strict=True
    ):
        _profiles(left, solution, grids[shown], times)
        left.set_title(f"branching (lines) and {scheme} (dots)\n{shown}", fontsize="medium")
        gaps = {
            name: np.abs(difference(u, solution.value.real, 1)).max(0) for name, u in grids.items()
        }
        _refinement(right, solution, gaps)
        right.set_title(f"{scheme}: the effect of the grid", fontsize="medium")
        for name, gap in gaps.items():
            at_times = {f"max_gap_t={t}": gap[_column(t)] for t in (0.1, 0.2, 0.3, 0.4, 0.55, 0.7)}
            rows.append({"scheme": scheme, "grid": name, **at_times})
            arrays[f"{scheme}, {name}"] = grids[name]
    experiment.save_table("refinement", rows)
    experiment.save_arrays("grids", arrays)
    experiment.save_figure("", figure)


def _implicit(cells: int, steps: int) -> Reals:
    """At `_TIMES`, with that many steps from one to the next."""
    u = linearly_implicit_euler(_PROBLEM, cells, _INTERVAL / steps, steps * (len(_TIMES) - 1))
    return u[:, ::steps]


def _column(t: float) -> int:
    return round(t / _INTERVAL)


def _profiles(ax: Any, solution: Solution, u: Reals, times: list[float]) -> None:
    for t in times:
        values = solution.value[:, _column(t)].real
        label = f"t = {t}" + ("" if solution.reliable[:, _column(t)].all() else " (unreliable)")
        (line,) = ax.plot(solution.z[:, 0].real, values, label=label)
        ax.plot(np.linspace(0, 1, len(u)), u[:, _column(t)], ".:", lw=0.6, color=line.get_color())
    ax.set(xlabel="z", ylabel="u")
    ax.legend()


def _refinement(ax: Any, solution: Solution, gaps: dict[str, Reals]) -> None:
    for name, gap in gaps.items():
        ax.semilogy(_TIMES[1:], gap[1:], ".-", label=name)
    ax.semilogy(_TIMES[1:], solution.stderr.max(0)[1:], "k--", label="standard error\nof branching")
    ax.set(xlabel="t", ylabel="largest difference from branching")
    ax.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
