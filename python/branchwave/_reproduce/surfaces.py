"""Experiments 1 and 4: u_tt − c²Δu + u + u³ = 0 in the unit square at t = 0.5, for c = 1 and i."""

from functools import partial
from typing import Any

import numpy as np

from .._grid import grid
from .._input.numbers import Reals
from .._plot import new_figure
from .._plot.maps import draw_map
from .._plot.view import Axis
from .._problem import Problem
from .._solution import Solution
from .experiment import Experiment, difference, timed
from .grid_solvers import SineProblem, explicit

_TIME = 0.5
_SINES = "sin(pi*z1)*sin(pi*z2)"


def klein_gordon(experiment: Experiment) -> None:
    solution = _branching(experiment, c=1, atol=2e-4)
    finest = _finite_differences(experiment, solution, [10, 20, 50, 100])[100]

    figure = new_figure(13, 3.9)
    figure.suptitle("Defocusing Klein–Gordon: $u_{tt} - Δu + u + u^3 = 0$, t = 0.5")
    _surface(figure, 1, solution.value.real, f"branching ({solution.method})")
    gap = difference(solution.value.real, finest, 2)
    axes = _axes(gap)
    ax = figure.add_subplot(1, 3, 2, title="minus finite differences, 100² cells")
    draw_map(ax, *axes, gap, "difference", reliable=solution.reliable)
    ax = figure.add_subplot(1, 3, 3, title="standard error of branching")
    draw_map(ax, *axes, solution.stderr, "standard error", is_error=True)
    experiment.save_figure("", figure)


def focusing(experiment: Experiment) -> None:
    solution = _branching(experiment, c=1j, atol=2e-3)
    cells = [10, 15, 20, 25, 30] + ([] if experiment.coarse else [50, 100])
    grids = _finite_differences(experiment, solution, cells)

    figure = new_figure(13, 4.2)
    figure.suptitle("Focusing elliptic problem: $u_{tt} + Δu + u + u^3 = 0$, t = 0.5")
    _surface(figure, 1, solution.value.real, f"branching ({solution.method})")
    for position, count in (2, 15), (3, 25):
        _surface(figure, position, grids[count], f"finite differences, {count}² cells")
    experiment.save_figure("", figure)


def _branching(experiment: Experiment, c: complex, atol: float) -> Solution:
    problem = Problem(f="-u - u^3", phi=_SINES, psi=f"-{_SINES}", c=c, dim=2)
    x = np.linspace(0, 1, 11 if experiment.coarse else 101)
    atol *= 5 if experiment.coarse else 1
    return experiment.solve_sine(problem, *grid(x, x, t=_TIME), method="qmc", atol=atol)


def _finite_differences(
    experiment: Experiment, solution: Solution, cell_counts: list[int]
) -> dict[int, Reals]:
    """The solution on each grid, and a table of what refining does."""
    problem = SineProblem(dim=2, c_squared=(solution.problem.c**2).real, linear=-1, cubic=-1)
    grids: dict[int, Reals] = {}
    rows, coarser = [], np.full((2, 2), np.nan)
    for cells in cell_counts:
        result, seconds = timed(partial(explicit, problem, cells, [_TIME]))
        u = grids[cells] = result[..., 0]
        rows.append(
            {
                "cells": cells,
                "max_abs_u": np.abs(u).max(),
                "max_from_branching": np.abs(difference(u, solution.value.real, 2)).max(),
                "max_from_coarser_grid": np.abs(difference(u, coarser, 2)).max(),
                "cpu_seconds": seconds,
            }
        )
        coarser = u
    experiment.save_table("refinement", rows)
    experiment.save_arrays("grids", {f"cells_{cells}": u for cells, u in grids.items()})
    return grids


def _axes(u: Reals) -> tuple[Axis, Axis]:
    x = np.linspace(0, 1, len(u))
    return Axis("z1", x), Axis("z2", x)


def _surface(figure: Any, position: int, u: Reals, title: str) -> None:
    ax = figure.add_subplot(1, 3, position, projection="3d", title=title)
    x, y = _axes(u)
    ax.plot_surface(*np.meshgrid(x.values, y.values, indexing="ij"), u, cmap="viridis")
    ax.set(xlabel=x.label, ylabel=y.label, zlabel="u", xticks=[0, 0.5, 1], yticks=[0, 0.5, 1])
    ax.set_box_aspect(None, zoom=0.85)
